//! Moves every vehicle by one step. Each decides from everyone's old motions, so the result is the
//! same in any order and on any number of threads.

use super::car_following::CarFollowing;
use super::cells::{Detail, Resolution};
use super::events::{Events, Intent};
use super::lane_changing::LaneChoice;
use super::overtaking;
use super::traffic::Traffic;
use super::vehicle::{PULLING_AWAY_MS, Vehicle};
use crate::sim::clock::Clock;
use crate::sim::interaction::Constraints;
use crate::sim::reservations::{Reservations, Slot};

/// A vehicle that is further than this from its stop line does not yet look at it.
const HORIZON_S: f64 = 7.0;

pub struct Movement {
    seed: u64,
    resolution: Resolution,
}

impl Movement {
    pub fn new(seed: u64, detail: Detail) -> Self {
        let resolution = Resolution {
            detail,
            detailed_area: None,
        };
        Self { seed, resolution }
    }

    /// From now on, vehicles beyond `area` move by cells. `None` is no such limit.
    #[cfg(any(test, feature = "gui"))]
    pub fn set_detailed_area(&mut self, area: Option<crate::geometry::Bounds>) {
        self.resolution.detailed_area = area;
    }

    /// Replaces `events` by those of this step.
    pub fn advance(
        &self,
        clock: Clock,
        traffic: &mut Traffic,
        constraints: &Constraints,
        may_be_deadlocked: impl Fn(&Vehicle) -> bool + Sync,
        events: &mut Events,
    ) {
        let links = &traffic.links;
        let reservations = &traffic.reservations;
        let has_riders = traffic.vehicles.has_riders();
        let following = CarFollowing {
            links,
            clock,
            seed: self.seed,
            resolution: self.resolution,
        };
        traffic
            .vehicles
            .act(events, |slot, vehicle, motions, batch| {
                let next = following.decide(vehicle, constraints.on(slot, vehicle.id()), motions);
                vehicle.make_move(&next, links, clock, |it| batch.releases.push((slot, it)));

                let mut intend = |intent| batch.intents.push((slot, intent));
                if vehicle.pass().is_some() {
                    intend(Intent::GoOnPassing);
                } else if vehicle.is_proxy() {
                    // Its test vehicle chooses the lane.
                } else if has_riders && overtaking::looks_for_a_chance(vehicle, clock) {
                    intend(Intent::BeginPass);
                } else if LaneChoice::is_due(vehicle, clock) {
                    let choice = LaneChoice {
                        network: links.network(),
                        reservations,
                        motions,
                        slot,
                        vehicle,
                    };
                    if let Some(lane) = choice.better_lane() {
                        intend(Intent::ChangeLane(lane));
                    }
                }
                if vehicle.approach_mut().look(clock) {
                    if vehicle.passages_to_announce().next().is_some() {
                        intend(Intent::Announce);
                    }
                    if looks_at_the_junction(slot, vehicle, reservations, clock) {
                        intend(Intent::Approach);
                    }
                }
                if may_be_deadlocked(vehicle) {
                    intend(Intent::BreakDeadlock);
                }
            });
    }
}

/// Whether a vehicle waits inside a junction, or is next at its stop line and near it.
fn looks_at_the_junction(
    slot: Slot,
    vehicle: &Vehicle,
    reservations: &Reservations,
    clock: Clock,
) -> bool {
    let journey = vehicle.journey();
    let horizon_m = HORIZON_S * vehicle.speed_ms().max(PULLING_AWAY_MS);
    vehicle.approach().waiting_place().is_some()
        || journey.to_stop_line_m() <= vehicle.asking_m(clock.step_s()).max(horizon_m)
            && vehicle.may_ask()
            && reservations.first_in(journey.storage().index) == Some(slot)
}
