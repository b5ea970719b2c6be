//! Puts requested trips on to the network as soon as there is room for them.

use super::Simulation;
use super::agent::{Agent, Character, Gait};
use super::claims::{Claim, queue_fits};
use super::demand::Trip;
use super::gipps::Leader;
use super::journey::Journey;
use super::steering::Intent;
use crate::document::Mode;
use crate::geometry::Point;
use crate::network::{EASING_MS2, Place, WALKER_RADIUS_M};

/// How often trips that found no room look again, if they are more than a few.
const RETRY_S: f64 = 0.5;
const FEW_WAITING: usize = 200;

/// At the edge of the map a vehicle comes in at speed, once it can have this share of its leader's.
const KEEPING_UP: f64 = 0.97;

/// A walker sets out only with this much space between centres.
const WALKER_ROOM_M: f64 = 3.0 * WALKER_RADIUS_M;

/// With fewer than this, a second thread costs more than it saves.
const PARALLEL_VEHICLES: usize = 300;

impl Simulation {
    /// In a city, routing the new trips takes about as long as moving everyone, so it is done beside that.
    pub(super) fn request_trips_during(&mut self, movement: impl FnOnce(&mut Self) + Send) {
        let (mut trips, mut guidance) = (
            std::mem::take(&mut self.trips),
            std::mem::take(&mut self.guidance),
        );
        let (network, step_s, mut requested) =
            (self.network.clone(), self.settings.step_s, Vec::new());
        let mut routing = || trips.request(&network, &mut guidance, step_s, &mut requested);
        if self.agents.of(Gait::Rolling).len() < PARALLEL_VEHICLES {
            routing();
            movement(self);
        } else {
            rayon::join(|| movement(self), routing);
        }
        requested
            .iter()
            .for_each(|trip| self.tallies[trip.mode].requested += 1);
        self.waiting.append(&mut requested);
        (self.trips, self.guidance) = (trips, guidance);
    }

    pub(super) fn start_trips(&mut self) {
        if self.waiting.is_empty() || self.waiting.len() > FEW_WAITING && !self.every(RETRY_S) {
            return;
        }
        if self.waiting.iter().any(|trip| trip.mode == Mode::Walk) {
            self.locate_walkers();
        }
        let mut set_out = Vec::new();
        let mut waiting = std::mem::take(&mut self.waiting);
        waiting.retain(|trip| !self.start(trip, &mut set_out));
        self.waiting = waiting;
    }

    /// Says whether the trip started. `set_out` holds the walkers that the grid does not yet.
    fn start(&mut self, trip: &Trip, set_out: &mut Vec<Point>) -> bool {
        let place = trip.route.ends[0];
        let character = Character::draw(trip.mode, trip.id, self.settings.seed);
        let track = self.network.track_of(place.link);
        let mut vertex = track.path_for(trip.mode).at(place.at_m);
        let mut speed_ms = 0.0;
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
            let Some((position, entry_ms)) = self.way_in(place, trip.mode, &character) else {
                return false;
            };
            speed_ms = entry_ms;
            Some(position)
        };
        let journey = Journey::new(
            &mut self.atlas,
            (trip.mode, character),
            trip.route.clone(),
            0.0,
        );
        let (zero_m, bay) = (journey.leg().zero_m, journey.leg().index);
        let speed_ms = speed_ms.min(f64::from(
            journey
                .leg()
                .entry_ms
                .powi(2)
                .min(journey.leg().exit_ms2 + 2.0 * EASING_MS2 * journey.gate_m() as f32)
                .sqrt(),
        ));
        let slot = self.agents.insert(Agent {
            id: trip.id,
            mode: trip.mode,
            character,
            journey,
            yields: Vec::new(),
            pose: vertex.pose,
            z_m: vertex.z_m,
            speed_ms,
            change: None,
            hop: None,
            velocity: Point::ZERO,
            intent: Intent::default(),
            braking: false,
            refused_s: 0.0,
            refusal: None,
            is_announced: false,
            has_an_old_route: false,
            accepted_s: trip.queued_s,
            stalled_s: 0.0,
            furthest_m: 0.0,
            started_s: self.time_s(),
            delay_s: 0.0,
            granted_delay_s: 0.0,
        });
        if let Some(position) = queue_position {
            self.claims.insert(
                bay,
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

    /// A vehicle's place in the queue, and its first speed.
    fn way_in(&self, place: Place, mode: Mode, character: &Character) -> Option<(usize, f64)> {
        if !self.network.is_at_a_dead_end(place, 0) {
            return Some((self.gap_in_traffic(place, character, 0.0)?.0, 0.0));
        }
        let (bay, driver) = (self.network.link(place.link), character.driver);
        let open_ms = character
            .cruising_ms
            .min(character.limit_share * f64::from(self.network.track_of(place.link).limit_ms));
        let last = self
            .claims
            .on(self.network.numbering().of(place.link))
            .last()
            .filter(|_| mode == Mode::Car);
        let wanted_ms = last.map_or(open_ms, |claim| {
            open_ms.min(KEEPING_UP * self.agents[claim.slot].speed_ms)
        });
        let gate = Leader {
            gap_m: bay.end_m() - place.at_m,
            speed_ms: 0.0,
        };
        let wanted_ms = wanted_ms.min(driver.safe_speed_ms(open_ms, gate));
        let (position, safe_ms) = self.gap_in_traffic(place, character, wanted_ms)?;
        (safe_ms >= wanted_ms).then_some((position, wanted_ms))
    }

    /// Where in the bay's queue a vehicle can come in at `place` and at a speed without troubling anyone behind, and
    /// how fast those ahead let it go.
    pub(super) fn gap_in_traffic(
        &self,
        place: Place,
        character: &Character,
        speed_ms: f64,
    ) -> Option<(usize, f64)> {
        let numbering = self.network.numbering();
        let queue = self.claims.on(numbering.of(place.link));
        let ahead_m =
            |claim: &Claim| self.agents[claim.slot].journey.odometer_m - claim.zero_m - place.at_m;
        let footprint_m = |claim: &Claim| self.agents[claim.slot].character.footprint_m();
        let gap_m = |claim: &Claim| {
            ahead_m(claim).abs() - footprint_m(claim).midpoint(character.footprint_m())
        };
        let (before, after) = queue.split_at(
            queue
                .iter()
                .take_while(|claim| ahead_m(claim) > 0.0)
                .count(),
        );

        // One who is on the way out of the bay already must stay first in line, and a change of lane keeps its room.
        let clear_behind = after.first().is_none_or(|claim| {
            let (follower, gap_m) = (&self.agents[claim.slot], gap_m(claim));
            let safe_ms = follower
                .character
                .driver
                .safe_speed_ms(follower.speed_ms + 1.0, Leader { gap_m, speed_ms });
            claim.berthed
                && follower.change.is_none()
                && gap_m > 0.0
                && safe_ms >= follower.speed_ms - if speed_ms > 0.0 { 0.5 } else { -1.0 }
        });
        clear_behind.then_some(())?;
        let further = self
            .network
            .links_along(place.link.track())
            .filter(|it| it.0 > place.link);
        let mut safe_ms = f64::INFINITY;
        for claim in before.last().into_iter().chain(
            further
                .filter_map(|it| self.claims.on(numbering.of(it.0)).last())
                .take(1),
        ) {
            (gap_m(claim) >= 0.0).then_some(())?;
            safe_ms = safe_ms.min(character.driver.safe_speed_ms(
                speed_ms,
                Leader {
                    gap_m: gap_m(claim),
                    speed_ms: self.agents[claim.slot].speed_ms,
                },
            ));
        }
        let berthed = |claim: &Claim| claim.berthed.then(|| footprint_m(claim));
        // Like one who joins from a side road, it leaves room for another.
        let own = std::iter::repeat_n(
            character.footprint_m(),
            if queue.is_empty() { 1 } else { 2 },
        );
        let footprints_m = before
            .iter()
            .filter_map(berthed)
            .chain(own)
            .chain(after.iter().filter_map(berthed));
        queue_fits(footprints_m, self.network.link(place.link).length_m())
            .then_some((before.len(), safe_ms))
    }
}
