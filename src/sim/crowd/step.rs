//! The crowd's part of a step of the simulation.

use super::avoidance::{self, Neighbours, Surroundings};
use super::bodies::WalkerIndex;
use super::crossing::{self, Crossings};
use super::environment::Environment;
use super::walker::Walker;
use super::{Crowd, riders};
use crate::document::{Mode, Riding};
use crate::network::WalkPreference;
use crate::sim::interaction::Constraints;
use crate::sim::travellers::{Outcome, TripEnd, is_time_to_retry};

/// The crowd takes as many steps within one of the vehicles' as keeps each below this.
const LONGEST_STEP_S: f64 = 0.125;

/// Working memory for one task.
#[derive(Default)]
pub struct Scratch {
    walking: avoidance::Scratch,
    riding: riders::Perception,
}

impl Crowd {
    /// Moves everyone through one of the vehicles' steps, and constrains the vehicles that must
    /// mind them.
    pub fn step(&mut self, environment: &mut Environment, constraints: &mut Constraints) {
        self.shared_lanes.find_vehicles(environment.traffic);
        self.refill_grids();
        self.stop_long_vehicles(environment.traffic, constraints);
        let before = self.walkers.count();
        if is_time_to_retry(environment.clock, self.waiting.len()) {
            self.start_departures(environment);
        }
        if self.walkers.count() > before {
            self.refill_grids();
        }
        self.take_substeps(environment);
        if self.shared_lanes.exist() {
            self.refill_grids();
        }
        for index in self.walkers.indices() {
            if let Some(walker) = self.take_if_in_need(index) {
                self.attend_to(index, walker, environment);
            }
        }
        self.slow_shared_lane_vehicles(environment, constraints);
    }

    /// As many as make one of the vehicles' steps. The grids must be up to date.
    fn take_substeps(&mut self, environment: &mut Environment) {
        let steps = (environment.clock.step_s() / LONGEST_STEP_S).ceil();
        let step_s = (environment.clock.step_s() / steps) as f32;
        let links = environment.traffic.links();
        let side = links.network().drive().kerb_sign() as f32;
        for step in 0..steps as usize {
            if step > 0 {
                self.refill_grids();
            }
            self.take_substep(links.riding(), side, step_s);
        }
        environment.travellers.count_steps(Mode::Walk, steps as u64);
        for (_, rider) in self.walkers.riders() {
            // One update is counted with the vehicles.
            environment
                .travellers
                .count_updates(rider.mode(), steps as u64 - 1);
        }
    }

    /// Walkers move and riders decide, all at once. Then the riders move, one by one.
    fn take_substep(&mut self, riding: &Riding, side: f32, step_s: f32) {
        let model = self.model;
        let surroundings = Surroundings {
            snapshots: &self.snapshot_grid,
            wheeled: &self.wheeled_grid,
            riding,
            model,
            side,
            step_s,
            steps: self.steps,
        };
        self.walkers
            .in_batches(&mut self.scratches, |batch, scratch| {
                let mut near = Neighbours::none();
                batch.update(model, |walker| {
                    if let Some(rider) = walker.rider() {
                        let decision =
                            riders::decide(walker, rider, &surroundings, &mut scratch.riding);
                        walker.adopt(&decision);
                    } else {
                        surroundings.walk(walker, &mut near, &mut scratch.walking);
                    }
                });
            });
        if !self.walkers.rider_indices().is_empty() {
            self.snapshot_grid.refill(self.walkers.snapshots());
            self.move_riders(riding, side, step_s);
        }
        self.steps += 1;
    }

    /// The snapshot grid must be that after the walkers' step.
    fn move_riders(&mut self, riding: &Riding, side: f32, step_s: f32) {
        let model = self.model;
        for number in 0..self.walkers.rider_indices().len() {
            let index = self.walkers.rider_indices()[number];
            if let Some(walker) = self.walkers.get_mut(index)
                && !walker.tracker().has_arrived()
                && let Some(rider) = walker.rider()
            {
                let surroundings = Surroundings {
                    snapshots: &self.snapshot_grid,
                    wheeled: &self.wheeled_grid,
                    riding,
                    model,
                    side,
                    step_s,
                    steps: self.steps,
                };
                let from = rider.model().pose.position;
                let moved = riders::moved(walker, rider, &surroundings);
                let velocity = (moved.pose.position - from) / f64::from(step_s);
                walker.ride(&moved, velocity.as_vec2(), step_s);
                if let Some(body) = walker.wheeled(index) {
                    self.wheeled_grid.update(from, body.id, body.hull);
                }
                self.walkers.retake_snapshot(index, model);
            }
        }
    }

    fn take_if_in_need(&mut self, index: WalkerIndex) -> Option<Walker> {
        if self.walkers.snapshot(index)?.needs_attention {
            self.walkers.take(index)
        } else {
            None
        }
    }

    /// Does what cannot be done in parallel for a walker who has been taken out of the crowd, and
    /// puts them back unless their trip is over.
    fn attend_to(&mut self, index: WalkerIndex, mut walker: Walker, environment: &mut Environment) {
        walker.right_of_way_mut().forget_vehicles();
        if walker.tracker().has_arrived() {
            return self.end_trip(index, &walker, Outcome::Arrived, environment);
        }
        if walker.progress().needs_rescue() {
            return self.end_trip(index, &walker, Outcome::Rescued, environment);
        }
        let mut crossings = Crossings::new(environment, &mut self.spare_lists);
        if crossing::gives_up_mid_block(&walker) {
            crossings.find_another_way(&mut walker, WalkPreference::Crossings);
        } else if walker.tracker().is_lost() {
            crossings.find_another_way(&mut walker, WalkPreference::Comfort);
        }
        crossings.work_on_crossing(&mut walker);
        self.walkers.put(index, walker, self.model);
    }

    /// For a walker who has been taken out of the crowd.
    pub(super) fn end_trip(
        &mut self,
        index: WalkerIndex,
        walker: &Walker,
        outcome: Outcome,
        environment: &mut Environment,
    ) {
        if let Some(attempt) = walker.crossing().attempt() {
            Crossings::new(environment, &mut self.spare_lists).release_attempt(attempt);
        }
        self.walkers.release(index);
        environment.travellers.finish(TripEnd {
            id: walker.id(),
            outcome,
            time_s: environment.clock.time_s(),
            position: walker.position(),
            progress: walker.totals(),
        });
    }
}
