//! Hands a rider over between a lane and the crowd, where a road ends at a square.

use super::Simulation;
use super::agent::AgentId;
use super::character::Character;
use super::claims::fits_with;
use super::crowd::{NewRider, RidePlan};
use super::leg::Leg;
use super::report::{Ending, Outcome};
use super::rides::Stage;
use super::store::Slot;
use crate::geometry::{Pose, wrap_angle};
use crate::network::{Place, RIDER_SLACK_M};

/// A rider is on a lane when this near to its portal, along it and across it, and when heading
/// within the angle of it.
const DOCKED_M: [f64; 2] = [1.5, 0.3];
const DOCKED_RAD: f64 = 0.25;

/// They must also be within this of the room that the lane gives.
const ASIDE_M: f64 = 0.06;

/// What comes of an attempt to leave the crowd.
pub enum Docking {
    Done,
    NotYet,
    /// An edit has taken the lane away, or the way on from it.
    Impossible,
}

impl Simulation {
    pub(super) fn keep_stages(&mut self, id: AgentId, stages: &mut Vec<Stage>) {
        if !stages.is_empty() {
            self.onward.insert(id, std::mem::take(stages));
        }
    }

    /// A vehicle has come to the end of its route, which may not be that of its trip.
    pub(super) fn arrive(&mut self, slot: Slot) {
        let agent = &self.agents[slot];
        let Some((stage, goes_on)) = self
            .onward
            .get_mut(&agent.id)
            .and_then(|it| Some((it.pop()?, !it.is_empty())))
        else {
            return self.retire(slot, Outcome::Arrived);
        };
        let (pose, character) = (agent.vertex(&self.network).pose, agent.character);
        let Some((plan, itinerary)) = RidePlan::in_the_open(
            &self.network,
            character.kind,
            character.is_aggressive,
            [pose.position, stage.to],
            goes_on,
        ) else {
            return self.retire(slot, Outcome::Removed);
        };
        self.disclaim(slot);
        if let Some(agent) = self.agents.remove(slot) {
            let rider = NewRider {
                id: agent.id,
                plan,
                itinerary,
                pose,
                speed_ms: agent.speed_ms,
                so_far: Ending {
                    length_m: agent.journey.odometer_m,
                    started_s: agent.started_s,
                    delay_s: agent.delay_s,
                },
            };
            self.crowd
                .spawn_rider(rider, self.settings.seed, self.trips.walker_model());
        }
    }

    /// The place in a bay before someone who has stopped for the rider, and would otherwise be
    /// waited for in turn.
    fn gap_in_a_queue(&self, bay: &Leg, at_m: f64, character: &Character) -> Option<(usize, f64)> {
        let (claims, motions) = (self.claims.on(bay.index), self.agents.motions());
        let (before, after) = claims.split_at(
            claims
                .iter()
                .take_while(|it| it.at_m(motions) > at_m)
                .count(),
        );
        let is_waiting = after
            .first()
            .is_some_and(|it| it.berthed && self.agents[it.slot].stalled_s > 1.0);
        let is_free = before
            .last()
            .is_none_or(|it| it.at_m(motions) - at_m > it.spacing_m(character));
        (is_waiting && is_free && fits_with(self.claims.berthed(bay.index), bay, character, 0))
            .then_some((before.len(), 0.0))
    }

    /// Puts a rider of the crowd on the lane at a `dock`, if they are there and it has room.
    pub(super) fn dock(
        &mut self,
        (id, character): (AgentId, Character),
        dock: Pose,
        (pose, speed_ms): (Pose, f64),
        so_far: Ending,
    ) -> Docking {
        let (offset, mode) = (pose.position - dock.position, character.kind.mode());
        let along_m = dock.direction().dot(offset);
        if along_m.abs() > DOCKED_M[0]
            || dock.direction().perp_dot(offset).abs() > DOCKED_M[1]
            || wrap_angle(pose.heading_rad - dock.heading_rad).abs() > DOCKED_RAD
        {
            return Docking::NotYet;
        }
        let Some(portal) = self
            .network
            .portal_at(dock.position, mode, false)
            .filter(|it| it.pose.position.distance(dock.position) < 0.1)
        else {
            return Docking::Impossible;
        };
        let place = Place {
            at_m: portal.place.at_m + along_m,
            ..portal.place
        };
        let (bay, line) = (
            self.atlas.leg(place.link, character.kind),
            self.network
                .track_of(place.link)
                .path_for(mode)
                .at(place.at_m)
                .pose,
        );
        let (left_m, room_m) = (
            line.direction().perp_dot(pose.position - line.position),
            f64::from(self.network.track_of(place.link).room_left_m)
                .clamp(-RIDER_SLACK_M, RIDER_SLACK_M),
        );
        let held_m = left_m.clamp(room_m.min(0.0), room_m.max(0.0));
        if (left_m - held_m).abs() > ASIDE_M {
            return Docking::NotYet;
        }
        let Some((position, safe_ms)) = self
            .gap_in_traffic(&bay, place.at_m, &character, speed_ms)
            .or_else(|| self.gap_in_a_queue(&bay, place.at_m, &character))
        else {
            return Docking::NotYet;
        };
        let route = self.onward.get_mut(&id).and_then(|stages| {
            let stage = stages.pop().filter(|it| !it.is_open)?;
            let goals = if stages.is_empty() {
                self.network.nearest_storage(mode, stage.to)
            } else {
                vec![self.network.portal_at(stage.to, mode, true)?.place]
            };
            self.guidance.guide.route(mode, id, [&[place], &goals], &[])
        });
        route.map_or(Docking::Impossible, |route| {
            let slot = self.launch(
                (id, character),
                route,
                (position, speed_ms.min(safe_ms)),
                so_far,
            );
            self.agents[slot].sway.iter_mut().for_each(|it| {
                it.set_aside(held_m, wrap_angle(pose.heading_rad - line.heading_rad))
            });

            Docking::Done
        })
    }
}
