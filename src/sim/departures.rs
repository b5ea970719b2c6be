//! Puts requested trips on to the network as soon as there is room for them.

use super::Simulation;
use super::agent::{Agent, AgentId};
use super::character::Character;
use super::claims::{Block, Claim, Order, fits_with};
use super::journey::Journey;
use super::leg::Leg;
use super::models::gipps::Leader;
use super::overtaking::ALONE_M;
use super::report::Ending;
use super::store::Slot;
use super::sway::Sway;
use super::trip::{Planned, Trip};
use crate::document::Mode;
use crate::network::{EASING_MS2, Place, Route};

/// Nobody sets out nearer than this to a walker in the road.
const WALKER_CLEARANCE_M: f64 = 3.0;

/// How often trips that found no room look again, if they are more than a few.
const RETRY_S: f64 = 0.5;
const FEW_WAITING: usize = 200;

/// At the edge of the map a vehicle comes in at speed, once it can have this share of its leader's.
const KEEPING_UP: f64 = 0.97;

impl Simulation {
    pub(super) fn request_trips(&mut self) {
        while let Some(planned) =
            self.trips
                .request(&self.guidance.guide, self.ticks, self.settings.step_s)
        {
            self.enqueue(planned);
        }
    }

    pub(super) fn enqueue(&mut self, planned: Planned) {
        if let Some(ledger) = &mut self.ledger {
            let entry = super::Entry {
                mode: planned.mode(),
                ends: planned.ends(&self.network),
                due_s: self.ticks as f64 * self.settings.step_s,
                end: None,
            };
            ledger.extend(planned.ids().map(|id| (id, entry)));
        }
        match planned {
            Planned::Ride(mut trip) => {
                self.keep_stages(trip.id, &mut trip.onward);
                self.tallies[trip.kind.mode()].requested += 1;
                self.waiting.push(trip);
            }
            Planned::Walk(mut outing) => {
                self.keep_stages(outing.id, &mut outing.onward);
                self.tallies[outing.mode()].requested += u64::from(outing.size);
                self.crowd.queue(outing);
            }
        }
    }

    pub(super) fn is_time_to_retry(&self, waiting: usize) -> bool {
        waiting > 0 && (waiting <= FEW_WAITING || self.every(RETRY_S))
    }

    pub(super) fn start_trips(&mut self) {
        if self.is_time_to_retry(self.waiting.len()) {
            let mut waiting = std::mem::take(&mut self.waiting);
            waiting.retain_mut(|trip| !self.start(trip));
            self.waiting = waiting;
        }
    }

    /// Says whether the trip started.
    fn start(&mut self, trip: &mut Trip) -> bool {
        let (place, character) = (
            trip.route.ends[0],
            Character::draw((trip.kind, trip.is_aggressive), trip.id, self.settings.seed)
                .at_pace(self.trips.conditions().pace()),
        );
        let bay = self.atlas.leg(place.link, trip.kind);
        let Some((position, speed_ms)) =
            self.way_in(&bay, place, &character)
                .and_then(|(position, speed_ms)| {
                    Some((
                        position,
                        speed_ms.min(self.crowd.departure_speed_ms(
                            &self.network,
                            &character,
                            place,
                        )?),
                    ))
                })
        else {
            return false;
        };
        let route = Route {
            tracks: std::mem::take(&mut trip.route.tracks),
            ..trip.route
        };
        let slot = self.launch(
            (trip.id, character),
            route,
            (position, speed_ms),
            Ending {
                length_m: 0.0,
                started_s: self.time_s(),
                delay_s: 0.0,
            },
        );
        self.agents[slot].accepted_s = trip.queued_s;
        self.tallies[trip.kind.mode()].active += 1;
        true
    }

    /// Puts a vehicle at the start of a route, at a place in the queue there and at no more than a
    /// speed.
    pub(super) fn launch(
        &mut self,
        (id, character): (AgentId, Character),
        route: Route,
        (position, speed_ms): (usize, f64),
        so_far: Ending,
    ) -> Slot {
        let journey = Journey::new(&mut self.atlas, &character, route, so_far.length_m);
        let leg = *journey.leg();
        let speed_ms = speed_ms.min(f64::from(
            journey
                .leg()
                .entry_ms
                .powi(2)
                .min(
                    journey.leg().exit_ms2
                        + 2.0 * EASING_MS2 * (journey.gate_m() - journey.odometer_m) as f32,
                )
                .sqrt(),
        ));
        let slot = self.agents.insert(Agent {
            id,
            mode: character.kind.mode(),
            character,
            journey,
            leaders: Default::default(),
            yields: self.spare_yields.take(16),
            trail: None,
            asks_s: 0.0,
            asks_early: false,

            speed_ms,
            change: None,
            pass: None,
            sway: character.kind.mode().is_rider().then(|| {
                Box::new(Sway::new(
                    character.kind,
                    character.cruising_ms,
                    so_far.length_m,
                    (id.0 % 97) as f64,
                ))
            }),
            hop: None,
            is_proxy: false,
            stop_m: f64::INFINITY,
            most_ms: f32::INFINITY,
            braking: false,
            refused_s: 0.0,
            refusal: None,
            is_announced: false,
            has_an_old_route: false,
            accepted_s: 0.0,
            stalled_s: 0.0,

            started_s: so_far.started_s,
            delay_s: so_far.delay_s,
            granted_delay_s: so_far.delay_s,
        });
        self.cut_in(
            leg.index,
            position,
            Claim::new(slot, &character, &leg, Order::default()),
        );
        slot
    }

    /// A vehicle's place in the queue, and its first speed.
    fn way_in(&self, bay: &Leg, place: Place, character: &Character) -> Option<(usize, f64)> {
        if !self.network.is_at_a_dead_end(place, 0) {
            return Some((self.gap_in_traffic(bay, place.at_m, character, 0.0)?.0, 0.0));
        }
        let open_ms = character
            .cruising_ms
            .min(character.limit_share * f64::from(bay.open_ms));
        let last = self
            .claims
            .on(bay.index)
            .last()
            .filter(|_| character.kind.mode() == Mode::Car);
        let wanted_ms = last.map_or(open_ms, |claim| {
            open_ms.min(KEEPING_UP * self.agents[claim.slot].speed_ms)
        });
        let gate = Leader {
            gap_m: bay.to_m - place.at_m,
            speed_ms: 0.0,
        };
        let wanted_ms = wanted_ms.min(character.driver.safe_speed_ms(open_ms, gate));
        let (position, safe_ms) = self.gap_in_traffic(bay, place.at_m, character, wanted_ms)?;
        (safe_ms >= wanted_ms).then_some((position, wanted_ms))
    }

    /// Where in the queue of a bay of the atlas a vehicle can come in, at a distance and a speed,
    /// without troubling anyone behind, and how fast those ahead let it go.
    pub(super) fn gap_in_traffic(
        &self,
        bay: &Leg,
        at_m: f64,
        character: &Character,
        speed_ms: f64,
    ) -> Option<(usize, f64)> {
        let (queue, motions) = (self.claims.on(bay.index), self.agents.motions());
        let gap_m = |claim: &Claim| (claim.at_m(motions) - at_m).abs() - claim.spacing_m(character);
        let (before, after) = queue.split_at(
            queue
                .iter()
                .take_while(|claim| claim.at_m(motions) > at_m)
                .count(),
        );

        let is_near_a_pass = |claim: &Claim| {
            claim.is_passing
                && (claim.at_m(motions) - at_m).abs()
                    < ALONE_M[usize::from(self.agents[claim.slot].mode.is_rider())]
        };
        (!queue.iter().any(is_near_a_pass)).then_some(())?;

        // A walker who is crossing must be behind or far enough ahead, and not be waiting for
        // someone whom this would hold up.
        let standoff_m = Block::standoff_m(character) + WALKER_CLEARANCE_M;
        let is_clear = |block: &Block| {
            (block.passing.is_empty() || after.is_empty())
                && (at_m > block.span_m[1] + standoff_m
                    || at_m + character.driver.stopping_m(speed_ms) + standoff_m < block.span_m[0])
        };
        self.claims
            .blocks(bay.index)
            .iter()
            .all(is_clear)
            .then_some(())?;

        // One who is on the way out of the bay already must stay first in line, and a change of
        // lane keeps its room.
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
        let safe_ms = before.last().map_or(Some(f64::INFINITY), |claim| {
            let leader = Leader {
                gap_m: gap_m(claim),
                speed_ms: motions[claim.slot.get()].speed_ms.into(),
            };
            (leader.gap_m >= 0.0).then(|| character.driver.safe_speed_ms(speed_ms, leader))
        })?;
        // Like one who joins from a side road, it leaves room for another.
        (clear_behind && fits_with(self.claims.berthed(bay.index), bay, character, 1))
            .then_some((before.len(), safe_ms))
    }
}
