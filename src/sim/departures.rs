//! Puts requested trips on to the network as soon as there is room for them.

use super::Simulation;
use super::agent::{Agent, Character, Slot};
use super::claims::{Claim, queue_fits};
use super::demand::Trip;
use super::journey::Journey;
use super::steering::Intent;
use crate::geometry::Point;
use crate::network::{Place, WALKER_RADIUS_M};

/// How often a trip that found no room looks again.
const RETRY_S: f64 = 0.5;

/// A walker sets out only with this much space between centres.
const WALKER_ROOM_M: f64 = 3.0 * WALKER_RADIUS_M;

impl Simulation {
    pub(super) fn request_trips(&mut self) {
        let known = self.waiting.len();
        self.trips.request(
            &self.network,
            &mut self.router,
            self.settings.step_s,
            &mut self.waiting,
        );
        for trip in &self.waiting[known..] {
            self.tallies[trip.mode].requested += 1;
        }
    }

    pub(super) fn start_trips(&mut self) {
        if self.waiting.is_empty() || !self.every(RETRY_S) {
            return;
        }
        self.locate_walkers();
        let mut set_out = Vec::new();
        let mut waiting = std::mem::take(&mut self.waiting);
        waiting.retain(|trip| !self.start(trip, &mut set_out));
        self.waiting = waiting;
    }

    /// Says whether the trip started. `set_out` holds the walkers that the grid does not yet.
    fn start(&mut self, trip: &Trip, set_out: &mut Vec<Point>) -> bool {
        let place = Place {
            link: trip.route.links[0],
            at_m: trip.route.from_m,
        };
        let character = Character::draw(trip.mode, trip.id, self.settings.seed);
        let track = self.network.track_of(place.link);
        let mut vertex = track.path_for(trip.mode).at(place.at_m);
        let queue_position = if track.is_walked() {
            vertex.pose = vertex
                .pose
                .shifted(self.network.drive().kerb_sign() * character.aside_m);
            let here = vertex.pose.position;
            let others = self
                .walkers_near(here, vertex.z_m)
                .map(|(_, other)| other.pose.position);
            if others
                .chain(set_out.iter().copied())
                .any(|other| other.distance(here) < WALKER_ROOM_M)
            {
                return false;
            }
            set_out.push(here);
            None
        } else {
            let Some(position) = self.gap_in_traffic(place, &character) else {
                return false;
            };
            Some(position)
        };
        let journey = Journey::new(&self.network, &trip.route, 0.0);
        let zero_m = journey.leg().zero_m;
        let slot = self.agents.insert(Agent {
            id: trip.id,
            mode: trip.mode,
            character,
            journey,
            yields: Vec::new(),
            pose: vertex.pose,
            z_m: vertex.z_m,
            speed_ms: 0.0,
            velocity: Point::ZERO,
            intent: Intent::default(),
            braking: false,
            refused_s: 0.0,
            blocked_by: None,
            stalled_s: 0.0,
            furthest_m: 0.0,
            started_s: self.time_s(),
            delay_s: 0.0,
        });
        if let Some(position) = queue_position {
            self.claims.insert(
                place.link,
                position,
                Claim {
                    slot,
                    zero_m,
                    berthed: true,
                },
            );
        }
        true
    }

    /// Where in the bay's queue a vehicle can pull out at `place` without troubling anyone.
    fn gap_in_traffic(&self, place: Place, character: &Character) -> Option<usize> {
        let queue = self.claims.on(place.link);
        let ahead_m =
            |claim: &Claim| self.agents[claim.slot].journey.odometer_m - claim.zero_m - place.at_m;
        let footprint_m = |slot: Slot| self.agents[slot].character.footprint_m();
        let spacing_m = |claim: &Claim| footprint_m(claim.slot).midpoint(character.footprint_m());
        let position = queue
            .iter()
            .take_while(|claim| ahead_m(claim) > 0.0)
            .count();

        let beyond = self
            .network
            .further_along(place.link)
            .filter_map(|link| self.claims.on(link).back());
        let mut leaders = queue.range(..position).chain(beyond);
        let clear_ahead = leaders.all(|claim| ahead_m(claim) >= spacing_m(claim));
        // One who has been granted the way out of the bay already must stay first in line.
        let clear_behind = queue.get(position).is_none_or(|claim| {
            let follower = &self.agents[claim.slot];
            let stopping_m = follower
                .character
                .driver
                .stopping_m(follower.speed_ms + 1.0);
            claim.berthed && -ahead_m(claim) >= spacing_m(claim) + stopping_m
        });
        let berthed = |claim: &Claim| claim.berthed.then(|| footprint_m(claim.slot));
        // Like one who joins from a side road, it leaves room for another.
        let footprints_m = (queue.range(..position).filter_map(berthed))
            .chain(std::iter::repeat_n(
                character.footprint_m(),
                if queue.is_empty() { 1 } else { 2 },
            ))
            .chain(queue.range(position..).filter_map(berthed));
        (clear_ahead
            && clear_behind
            && queue_fits(footprints_m, self.network.link(place.link).length_m()))
        .then_some(position)
    }
}
