//! The crowd's part of a step of the simulation.

use super::avoidance::{self, Neighbours, Surroundings};
use super::bodies::WalkerIndex;
use super::walker::Walker;
use super::{Crowd, crossing, riders};
use crate::document::{Mode, Riding, WalkerModel};
use crate::network::Heed;
use crate::sim::Simulation;
use crate::sim::relay::Docking;
use crate::sim::report::Outcome;

/// The crowd takes as many steps within one of the vehicles' as keeps each below this.
const LONGEST_STEP_S: f64 = 0.125;

/// Working memory for one task.
#[derive(Default)]
pub struct Scratch {
    walking: avoidance::Scratch,
    riding: riders::Perception,
}

impl Crowd {
    /// Walkers move and riders decide, all at once. Then the riders move, one by one.
    fn step(&mut self, model: WalkerModel, riding: &Riding, side: f32, step_s: f32) {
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
            self.move_riders(model, riding, side, step_s);
        }
        self.steps += 1;
    }

    /// The snapshot grid must be that after the walkers' step.
    fn move_riders(&mut self, model: WalkerModel, riding: &Riding, side: f32, step_s: f32) {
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
}

impl Simulation {
    pub(in crate::sim) fn move_walkers(&mut self) {
        self.release_shared_lane_drivers();
        if self.crowd.walkers.count() == 0 && self.crowd.waiting.is_empty() {
            return;
        }
        self.hand_over_riders();
        self.find_shared_lane_drivers();
        self.crowd.refill_grids();
        self.stop_long_vehicles_for_walkers();
        let before = self.crowd.walkers.count();
        if self.is_time_to_retry(self.crowd.waiting.len()) {
            self.start_departures();
        }
        if self.crowd.walkers.count() > before {
            self.crowd.refill_grids();
        }
        self.take_crowd_steps();
        if self.crowd.shared_lanes.exist() {
            self.crowd.refill_grids();
        }
        for index in self.crowd.walkers.indices() {
            if let Some(walker) = self.crowd.take_if_in_need(index) {
                self.attend_to(index, walker);
            }
        }
        self.slow_shared_lane_drivers();
    }

    /// Hands over the riders who have reached the lane that they were making for.
    fn hand_over_riders(&mut self) {
        for number in (0..self.crowd.walkers.rider_indices().len()).rev() {
            let index = self.crowd.walkers.rider_indices()[number];
            let Some(walker) = self.crowd.walkers.get(index) else {
                continue;
            };
            let Some(rider) = walker.rider() else {
                continue;
            };
            let Some(lane_entry) = rider.plan().lane_entry else {
                continue;
            };
            let traveller = (walker.id(), *rider.parameters());
            let motion = (rider.model().pose, rider.model().speed_ms);
            let so_far = walker.totals().so_far();
            match self.dock(traveller, lane_entry, motion, so_far) {
                Docking::Done => self.crowd.walkers.release(index),
                Docking::Impossible => {
                    if let Some(walker) = self.crowd.walkers.take(index) {
                        self.end_walk(index, &walker, Outcome::Removed);
                    }
                }
                Docking::NotYet => {}
            }
        }
    }

    /// As many as make one of the vehicles'. The grids must be up to date.
    fn take_crowd_steps(&mut self) {
        let steps = (self.settings.step_s / LONGEST_STEP_S).ceil();
        for step in 0..steps as usize {
            if step > 0 {
                self.crowd.refill_grids();
            }
            self.crowd.step(
                self.trips.walker_model(),
                &self.atlas.riding,
                self.network.drive().kerb_sign() as f32,
                (self.settings.step_s / steps) as f32,
            );
            self.tallies[Mode::Walk].updates += self.tallies[Mode::Walk].active;
        }
        for (_, rider) in self.crowd.walkers.riders() {
            // One update is counted with the vehicles.
            self.tallies[rider.mode()].updates += steps as u64 - 1;
        }
    }

    /// Does what cannot be done in parallel for a walker who has been taken out of the crowd, and
    /// puts them back unless their trip is over.
    fn attend_to(&mut self, index: WalkerIndex, mut walker: Walker) {
        walker.right_of_way_mut().forget_vehicles();
        if walker.tracker().has_arrived() {
            self.end_walk(index, &walker, Outcome::Arrived);
        } else if walker.progress().needs_rescue() {
            self.end_walk(index, &walker, Outcome::Rescued);
        } else {
            if crossing::gives_up_mid_block(&walker) {
                self.find_another_way(&mut walker, Heed::Crossings);
            } else if walker.tracker().is_lost() {
                self.find_another_way(&mut walker, Heed::Comfort);
            }
            self.work_on_crossing(&mut walker);
            self.crowd
                .walkers
                .put(index, walker, self.trips.walker_model());
        }
    }

    fn find_another_way(&mut self, walker: &mut Walker, heed: Heed) {
        if let Some(attempt) = walker.crossing_mut().take_attempt() {
            self.end_attempt(attempt);
        }
        if walker.reroute(&self.network, heed).is_none() {
            walker.tracker_mut().keep_trying();
            walker.approach_crossing_afresh();
        }
    }

    /// Records the end of the trip of a walker who has been taken out of the crowd.
    pub(super) fn end_walk(&mut self, index: WalkerIndex, walker: &Walker, outcome: Outcome) {
        if let Some(attempt) = walker.crossing().attempt() {
            self.release_attempt(attempt);
        }
        self.crowd.walkers.release(index);
        self.onward.remove(&walker.id());
        if self.crowd.walkers.count() == 0 {
            self.release_long_vehicles();
        }
        self.record(
            (walker.id(), walker.mode()),
            outcome,
            walker.position(),
            walker.totals().so_far(),
        );
    }
}
