//! Walkers, and riders who are off the lanes: free bodies in the plane. Walkers have one grid and
//! one route finder, whichever model they avoid each other by.

mod alongside;
mod carry;
mod dash;
mod facing;
mod figures;
mod hulls;
mod itinerary;
mod kerb;
mod lead;
mod minding;
mod mount;
mod neighbours;
mod overhang;
mod priority;
mod rolling;
mod saddle;
mod setting_out;
mod spurs;
mod steering;
mod stride;
mod trail;
mod view;
mod walker;
mod wish;

use rayon::prelude::*;

pub use self::itinerary::Itinerary;
pub use self::saddle::Saddle;
pub use self::setting_out::Outing;

use self::dash::GIVING_UP_S;
use self::figures::{Figure, Figures};
use self::itinerary::Over;
use self::stride::{Scratch, Surroundings};
use self::walker::{ASK_M, Passing, Walker};
use super::Simulation;

use super::report::Outcome;
use super::store::Slot;
use crate::document::{Mode, Riding, WalkerModel};
use crate::geometry::Bounds;
use crate::network::{Heed, LinkIndex};

/// Walkers take as many steps within one of the vehicles' as keeps each below this.
const MAX_STEP_S: f64 = 0.125;

/// With fewer than this, a second thread costs more than it saves.
const PARALLEL_WALKERS: usize = 512;
/// So many places are one thread's task.
const CHUNK: usize = 128;

/// A walker who is free to go on and has not, for this long, is wedged.
const WEDGED_S: f32 = 300.0;

#[derive(Default)]
pub struct Crowd {
    /// A place is used again once its walker has gone.
    walkers: Vec<Option<Walker>>,
    free: Vec<usize>,
    /// For each place, and then as a grid.
    latest: Vec<Option<Figure>>,
    figures: Figures,
    /// The places of riders, in order.
    mounted: Vec<usize>,
    hulls: hulls::Hulls,
    /// The links that are part of open ground, in order, and the vehicles that have a claim on one.
    shared: Option<Vec<LinkIndex>>,
    drivers: Vec<Slot>,
    /// Those who have not yet found room to start.
    pub waiting: Vec<Outing>,
    /// What each that is on the move may soon sweep over.
    long_vehicles: Vec<Bounds>,
    /// One for each task.
    scratches: Vec<Scratch>,
    /// The memory of crossings that are over.
    spare_passings: Vec<Option<Box<Passing>>>,
    steps: u64,
}

impl Crowd {
    fn count(&self) -> usize {
        self.walkers.len() - self.free.len()
    }

    fn refill(&mut self) {
        self.figures.refill(&self.latest);
        self.hulls.refill(
            self.mounted
                .iter()
                .filter_map(|&place| self.walkers[place].as_ref()?.wheeled(place)),
        );
    }

    fn vacate(&mut self, place: usize) {
        self.latest[place] = None;
        self.free.push(place);
        self.mounted.retain(|&it| it != place);
    }

    fn vacancy(&mut self) -> usize {
        self.free.pop().unwrap_or_else(|| {
            self.walkers.push(None);
            self.latest.push(None);
            self.walkers.len() - 1
        })
    }

    fn put(&mut self, place: usize, walker: Walker, model: WalkerModel) {
        (self.latest[place], self.walkers[place]) =
            (Some(walker.figure(place, model)), Some(walker));
    }

    fn step(&mut self, model: WalkerModel, riding: &Riding, side: f32, step_s: f32) {
        let surroundings = Surroundings {
            figures: &self.figures,
            hulls: &self.hulls,
            riding,
            model,
            side,
            step_s,
            steps: self.steps,
        };
        self.scratches
            .resize_with(self.walkers.len().div_ceil(CHUNK), Scratch::default);
        type Chunk<'a> = (
            usize,
            (
                (&'a mut [Option<Walker>], &'a mut [Option<Figure>]),
                &'a mut Scratch,
            ),
        );
        let step = |(chunk, ((walkers, figures), scratch)): Chunk| {
            let mut near = neighbours::Neighbours::none();
            for ((walker, figure), place) in walkers
                .iter_mut()
                .zip(figures)
                .zip(chunk * CHUNK..)
                .filter(|it| it.0.1.is_some())
            {
                if let Some(walker) = walker.as_mut().filter(|it| !it.has_arrived) {
                    if surroundings.steer(walker, &mut scratch.view).is_none() {
                        surroundings.step(walker, &mut near, scratch);
                    }
                    *figure = Some(walker.figure(place, model));
                }
            }
        };
        if self.count() + 8 * self.mounted.len() < PARALLEL_WALKERS {
            self.walkers
                .chunks_mut(CHUNK)
                .zip(self.latest.chunks_mut(CHUNK))
                .zip(&mut self.scratches)
                .enumerate()
                .for_each(step);
        } else {
            self.walkers
                .par_chunks_mut(CHUNK)
                .zip(self.latest.par_chunks_mut(CHUNK))
                .zip(&mut self.scratches)
                .enumerate()
                .for_each(step);
        }
        if !self.mounted.is_empty() {
            self.figures.refill(&self.latest);
            self.move_riders(riding, side, step_s);
        }
        self.steps += 1;
    }
}

impl Simulation {
    pub(super) fn move_walkers(&mut self) {
        self.free_the_drivers();
        if self.crowd.count() == 0 && self.crowd.waiting.is_empty() {
            return;
        }
        self.dock_riders();
        self.find_the_drivers();
        self.crowd.refill();
        self.mind_long_vehicles();
        let before = self.crowd.count();
        if self.is_time_to_retry(self.crowd.waiting.len()) {
            self.set_out();
        }
        let steps = (self.settings.step_s / MAX_STEP_S).ceil();
        for step in 0..steps as usize {
            if step > 0 || self.crowd.count() > before {
                self.crowd.refill();
            }
            self.crowd.step(
                self.trips.walker_model(),
                &self.atlas.riding,
                self.network.drive().kerb_sign() as f32,
                (self.settings.step_s / steps) as f32,
            );
            self.tallies[Mode::Walk].updates += self.tallies[Mode::Walk].active;
        }
        for rider in self
            .crowd
            .mounted
            .iter()
            .filter_map(|&place| self.crowd.walkers[place].as_ref())
        {
            // One is counted with the vehicles.
            self.tallies[rider.mode()].updates += steps as u64 - 1;
        }
        if self.crowd.shared.as_ref().is_some_and(|it| !it.is_empty()) {
            self.crowd.refill();
        }
        for place in 0..self.crowd.latest.len() {
            if let Some(mut walker) = self.crowd.latest[place]
                .filter(|it| it.needs_attention)
                .and_then(|_| self.crowd.walkers[place].take())
            {
                let outcome = self.attend_to(&mut walker);
                self.settle(place, walker, outcome);
            }
        }
        self.mind_the_crowd();
    }

    /// Says if their trip is over.
    fn attend_to(&mut self, walker: &mut Walker) -> Option<Outcome> {
        walker.overhang = None;
        if walker.has_arrived || walker.wedged_s > WEDGED_S {
            return Some(if walker.has_arrived {
                Outcome::Arrived
            } else {
                Outcome::Rescued
            });
        }
        let gives_up = matches!(walker.passing.as_deref(), Some(Passing::Street(dash)) if !dash.has_set_out)
            && walker.refused_s > GIVING_UP_S;
        if gives_up || walker.is_lost {
            walker
                .passing
                .take()
                .into_iter()
                .for_each(|passing| self.end_passing(passing));
            if self
                .find_another_way(
                    walker,
                    if gives_up {
                        Heed::Crossings
                    } else {
                        Heed::Comfort
                    },
                )
                .is_none()
            {
                walker.is_lost = false;
                walker.expect_crossing(walker.crossing, walker.range_m[0]);
            }
        }
        let crossing = walker
            .next_crossing()
            .filter(|it| walker.passing.is_some() || it.span_m[0] < walker.reading_m + ASK_M)?;
        let (span_m, street) = (
            crossing.span_m,
            if let Over::Street(line) = crossing.over {
                Some(line)
            } else {
                None
            },
        );
        let mut passing = walker
            .passing
            .take()
            .unwrap_or_else(|| self.begin_passing(walker));
        if walker.reading_m >= span_m[1] && walker.range_m[1] > span_m[0] {
            self.end_passing(passing);
            walker.expect_crossing(walker.crossing + 1, span_m[1]);
            return None;
        }
        self.agents
            .move_reserved(passing.slot(), walker.reading_m.into());
        match (&mut *passing, street) {
            (Passing::Zones(passage), _) => {
                if self.cross_zones(walker, passage, span_m).is_none() {
                    self.end_passing(passing);
                    return None;
                }
            }
            (Passing::Street(dash), line) => line
                .into_iter()
                .for_each(|line| self.cross_street(walker, dash, line, span_m)),
        }
        walker.passing = Some(passing);
        None
    }

    /// Puts back a walker who was taken out of the crowd, unless their trip is over.
    fn settle(&mut self, place: usize, walker: Walker, outcome: Option<Outcome>) {
        let Some(outcome) = outcome else {
            return self.crowd.put(place, walker, self.trips.walker_model());
        };
        walker
            .passing
            .as_deref()
            .inspect(|passing| self.leave_the_road(passing));
        self.crowd.vacate(place);
        self.onward.remove(&walker.id);
        if self.crowd.count() == 0 {
            self.agents
                .long()
                .to_vec()
                .into_iter()
                .for_each(|slot| self.agents[slot].stop_m = f64::INFINITY);
        }
        self.record(
            (walker.id, walker.mode()),
            outcome,
            walker.position(),
            walker.so_far(),
        );
    }
}
