//! Changes the network between two ticks, and carries everyone over to it.
//!
//! An agent on a piece that the edit left alone keeps its place exactly, and its route if all of
//! that survives. Others are found again by their pose, and rerouted. Then all grants are made
//! afresh, in an order that agrees with where the bodies stand.

use std::sync::Arc;

use super::Simulation;
use super::agent::Trail;
use super::claims::{Claim, Claims, Order};
use super::journey::Journey;
use super::lane_change::LaneChange;
use super::report::Outcome;
use super::store::Slot;
use crate::document::{Document, Mode};
use crate::geometry::{Bounds, Vertex, wrap_angle};
use crate::network::{Kind, LinkId, LinkIndex, LinkKind, Network, PieceId, Place, Route, TrackId};

/// A vehicle is taken to be on a new track that passes this closely and this nearly its way.
const SAME_LANE_M: f64 = 0.3;
const SAME_HEADING_RAD: f64 = 0.25;
const SAME_LEVEL_M: f64 = 2.0;

/// A long vehicle in a junction cannot be fitted into a change that is nearer than this.
const LONG_REACH_M: f64 = 12.0;

/// Two networks, which may share pieces.
struct Change<'a> {
    old: &'a Network,
    new: &'a Network,
    /// Of the pieces that are new, rebuilt or gone.
    areas: Vec<Bounds>,
}

impl Change<'_> {
    fn keeps(&self, track: TrackId) -> bool {
        self.new
            .piece(track.piece)
            .is_some_and(|piece| piece.key == self.old.piece_of(track).key)
    }

    /// The same route on the new network, if all of its tracks are there and it ends in a bay.
    fn route(&self, tracks: &[TrackId], ends: [Place; 2]) -> Option<Route> {
        tracks
            .iter()
            .all(|&track| self.keeps(track))
            .then_some(())?;
        // A place at the very start of a bay is not to fall into the zone before it.
        let ends = ends.map(|end| Place {
            at_m: end.at_m,
            ..self.new.place_on(
                end.link.track(),
                end.at_m
                    .max(self.old.link(end.link).start_m() + 1e-3)
                    .min(self.old.link(end.link).end_m()),
            )
        });
        (self.new.link(ends[1].link).kind == LinkKind::Storage).then(|| Route {
            tracks: tracks.to_vec(),
            ends,
        })
    }

    /// The places on the new network at which a body may be said to stand.
    fn places(&self, mode: Mode, old: Place, body: Vertex) -> Vec<Place> {
        match self.keeps(old.link.track()) {
            true => vec![self.new.place_on(old.link.track(), old.at_m)],
            false => places_under(self.new, mode, body, Some(old.link.track().piece)),
        }
    }
}

/// On the piece that it `was_on`, the body goes with any change of height.
fn places_under(
    network: &Network,
    mode: Mode,
    body: Vertex,
    was_on: Option<PieceId>,
) -> Vec<Place> {
    let position = body.pose.position;
    let mut tracks: Vec<TrackId> = network
        .tracks_within(Bounds::around(position, 0.0), mode)
        .collect();
    tracks.sort_unstable();
    let places = tracks.into_iter().filter_map(|track| {
        let near = network.track(track).path_for(mode).nearest(position);
        let (gap_m, turn_rad) = (
            near.pose.position.distance(position),
            wrap_angle(near.pose.heading_rad - body.pose.heading_rad),
        );
        let on_it =
            gap_m < SAME_LANE_M && (mode == Mode::Walk || turn_rad.abs() < SAME_HEADING_RAD);
        (on_it && (was_on == Some(track.piece) || (near.z_m - body.z_m).abs() < SAME_LEVEL_M))
            .then(|| network.place_on(track, near.at_m))
    });
    places.collect()
}

impl Simulation {
    /// Carries on with the network and the demand of an edited document. Agents who are left with
    /// no road under them, or no way on, are counted as removed.
    pub fn edit(&mut self, network: Arc<Network>, document: &Document) {
        self.set_demand(document.demand.clone());
        self.atlas.riding = document.demand.riding;
        self.meter
            .iter_mut()
            .for_each(|it| it.follow_edit([&self.network, &network], &document.counters));
        self.revise_drives(&network, document);
        if Arc::ptr_eq(&network, &self.network) {
            return;
        }
        let old = std::mem::replace(&mut self.network, network.clone());
        let pieces = network
            .changes(&old)
            .into_iter()
            .flat_map(|id| [old.piece(id), network.piece(id)]);
        let change = Change {
            old: &old,
            new: &network,
            areas: pieces.flatten().map(|it| it.bounds).collect(),
        };
        network.inherit_swept_paths(&old, &change.areas);
        self.atlas = super::atlas::Atlas::new(network.clone(), document.demand.riding);
        self.guidance = super::guidance::Guidance::new(network.clone());
        self.trips.book_again(&self.guidance.guide);
        self.lights.set_network(&network);
        self.claims = Claims::new(&network);
        self.carry_waiting_trips(&change);
        let precedents = self.long_precedents();
        for slot in self.agents.slots() {
            self.carry_agent(slot, &change);
        }
        self.carry_walkers(&old);
        self.grant_afresh(&precedents);
        self.remove_walkers_who_are_cut_off();
        for slot in self.agents.slots() {
            self.resume_change(slot);
            self.resume_trail(slot);
            self.hold_the_road(slot);
        }
        for place in 0..self.agents.filled().len() {
            self.find_leaders(self.agents.filled()[place]);
        }
    }

    /// Those under way take up the weather from their next stretch of road on.
    pub(super) fn set_demand(&mut self, demand: crate::document::Demand) {
        let change = demand.conditions.pace() / self.trips.conditions().pace();
        for place in 0..self.agents.filled().len() {
            let slot = self.agents.filled()[place];
            self.agents[slot].character = self.agents[slot].character.at_pace(change);
        }
        self.trips.set_demand(demand);
    }

    /// Each agent with one that it yields to, where either is a long vehicle. In order.
    fn long_precedents(&self) -> Vec<(Slot, Slot)> {
        let is_long = |slot: Slot| {
            self.agents
                .get(slot)
                .is_some_and(|it| it.character.kind.is_long())
        };
        let duties = self.agents.iter().flat_map(|(slot, agent)| {
            agent
                .yields
                .iter()
                .chain(&agent.leaders)
                .map(move |duty| (slot, duty))
        });
        let mut pairs: Vec<_> = duties
            .filter(|(slot, duty)| {
                duty.other(self.agents.motions()).is_some()
                    && (is_long(*slot) || is_long(duty.slot))
            })
            .map(|(slot, duty)| (slot, duty.slot))
            .collect();
        pairs.sort_unstable();
        pairs
    }

    /// Starts a few trips on the roads that `old` did not have, so that they are in use at once.
    #[cfg(feature = "gui")]
    pub(super) fn enliven(&mut self, old: &Network) {
        use super::places::{Urn, is_storage_for};

        /// About as long as traffic would take to find the road by itself.
        const CATCH_UP_S: f64 = 180.0;
        let (network, changes) = (&*self.network.clone(), self.network.changes(old));
        let origins = crate::document::PerMode::from_fn(|mode| {
            let is_new = |&(id, link): &(LinkId, &crate::network::Link)| {
                let middle = || {
                    network
                        .track_of(id)
                        .path_for(mode)
                        .at(link.start_m().midpoint(link.end_m()))
                };
                is_storage_for(link, mode)
                    && places_under(old, mode, middle(), Some(id.track().piece)).is_empty()
            };
            let built = changes
                .iter()
                .filter(|&&piece| network.piece(piece).is_some());
            let mut urn = Urn::default();
            built
                .flat_map(|&piece| network.links_on(piece))
                .filter(is_new)
                .for_each(|(id, link)| urn.add(id, link.length_m()));
            urn
        });
        for trip in self
            .trips
            .catch_up(&self.guidance.guide, &origins, CATCH_UP_S)
        {
            self.enqueue(trip);
        }
    }

    fn carry_waiting_trips(&mut self, change: &Change) {
        let (old, new) = (change.old, change.new);
        self.waiting.retain_mut(|trip| {
            let (kind, mode) = (trip.kind, trip.kind.mode());
            let kept = change
                .route(&trip.route.tracks, trip.route.ends)
                .filter(|route| new.link(route.ends[0].link).kind == LinkKind::Storage);
            let route = kept.or_else(|| {
                let ends = trip
                    .route
                    .ends
                    .map(|end| new.nearest_storage(mode, old.vertex(end).pose.position));
                self.guidance
                    .guide
                    .route(mode, trip.id, [&ends[0], &ends[1]], &[])
            });
            let fits = |route: &Route| {
                new.standing_place(kind, route.ends[0]) == Some(route.ends[0])
                    && new.fitted(kind, route.clone()).as_ref() == Some(route)
            };
            if kind.is_long() && !route.as_ref().is_some_and(fits) {
                trip.kind = Kind::Van;
            }
            self.tallies[mode].removed += u64::from(route.is_none());
            route.map(|route| trip.route = route).is_some()
        });
    }

    fn carry_agent(&mut self, slot: Slot, change: &Change) {
        let Some(agent) = self.agents.get(slot) else {
            return;
        };
        let (journey, mode, kind, new) =
            (&agent.journey, agent.mode, agent.character.kind, change.new);
        let kept = change.route(
            &journey.route().tracks[journey.leg().step as usize..],
            [journey.place(), journey.goal()],
        );
        let route = kept.and_then(|route| new.fitted(kind, route)).or_else(|| {
            let origins = change.places(
                mode,
                journey.place(),
                if mode.is_rider() || agent.pass.is_some() {
                    journey.vertex(change.old, mode, journey.odometer_m)
                } else {
                    agent.vertex(change.old)
                },
            );
            let goals = new.nearest_storage(mode, change.old.vertex(journey.goal()).pose.position);
            self.guidance
                .guide
                .route_for(kind, agent.id, [&origins, &goals], &[])
        });
        let is_safe = |route: &Route| {
            let (origin, area) = (
                route.ends[0],
                Bounds::around(new.vertex(route.ends[0]).pose.position, LONG_REACH_M),
            );
            new.link(origin.link).kind == LinkKind::Storage
                && new.standing_place(kind, origin) == Some(origin)
                || !change.areas.iter().any(|it| it.intersects(area))
        };
        let Some(route) = route.filter(|route| !kind.is_long() || is_safe(route)) else {
            return self.forget(
                slot,
                Outcome::Removed,
                Some(agent.vertex(change.old).pose.position),
            );
        };
        let agent = &mut self.agents[slot];
        agent.journey = Journey::new(
            &mut self.atlas,
            &agent.character,
            route,
            agent.journey.odometer_m,
        );
        if let Some(pass) = agent.pass {
            agent.pass = pass.carried(new, agent);
            if agent.pass.is_none() {
                return self.forget(slot, Outcome::Removed, None);
            }
        }
        agent.yields.clear();
        agent.hop = None;
        // These have their bays in the new network, but no claims yet.
        let bay = |track: TrackId, at_m: f64| {
            change
                .keeps(track)
                .then(|| new.numbering().of(new.place_on(track, at_m).link))
        };
        agent.change = agent.change.and_then(|it| {
            Some(LaneChange {
                bay: bay(it.track, agent.journey.odometer_m - it.zero_m)?,
                ..it
            })
        });
        agent.trail = agent.trail.and_then(|it| {
            Some(Trail {
                bay: bay(it.track, 0.0)?,
                ..it
            })
        });
        (agent.refusal, agent.is_announced, agent.has_an_old_route) = (None, false, true);
    }

    /// Berths those who stand in bays, front first. Those in zones follow, each as soon as nobody
    /// who is still without a grant stands in their way. If none can, one is removed.
    fn grant_afresh(&mut self, precedents: &[(Slot, Slot)]) {
        let mut standing: Vec<(Slot, Place)> = self
            .agents
            .iter()
            .map(|(slot, agent)| (slot, agent.journey.place()))
            .collect();
        standing.sort_by(|a, b| a.1.link.cmp(&b.1.link).then(b.1.at_m.total_cmp(&a.1.at_m)));
        let (berthed, mut pending): (Vec<_>, Vec<_>) = standing
            .into_iter()
            .partition(|&(slot, _)| self.agents[slot].journey.leg().kind == LinkKind::Storage);
        for (slot, _) in berthed {
            self.grant(slot, 0..=0, Order::LAST, &[]);
        }
        while !pending.is_empty() {
            let (blocked, free): (Vec<_>, Vec<_>) = pending
                .iter()
                .partition(|(slot, _)| self.obstruction(*slot, &pending, precedents).is_some());
            pending = blocked;
            if free.is_empty() {
                let slot = self.in_a_cycle(&pending, precedents);
                pending.retain(|entry| entry.0 != slot);
                self.retire(slot, Outcome::Removed);
            }
            for (slot, _) in free {
                let (journey, mut meetings) = (&self.agents[slot].journey, Vec::new());
                self.find_meetings(
                    slot,
                    self.agents[slot].character.kind.is_long(),
                    &journey.legs[journey.passage_from(0)],
                    &mut meetings,
                    |_, _| false,
                );
                self.grant(slot, journey.passage_from(0), Order::LAST, &meetings);
            }
        }
    }

    /// Gives a driver who is changing lanes their claim on the old one again, if that is still a
    /// bay.
    fn resume_change(&mut self, slot: Slot) -> Option<()> {
        let agent = self.agents.get(slot)?;
        let (change, odometer_m) = (agent.change?, agent.journey.odometer_m);
        self.agents[slot].change = None;
        (self
            .network
            .link(
                self.network
                    .place_on(change.track, odometer_m - change.zero_m)
                    .link,
            )
            .kind
            == LinkKind::Storage)
            .then_some(())?;
        self.agents[slot].change = Some(change);
        self.claim_in_passing(slot, change.bay, [change.zero_m, change.span_m[1]]);
        Some(())
    }

    /// The same for the bay that a vehicle has just left.
    fn resume_trail(&mut self, slot: Slot) -> Option<()> {
        let agent = self.agents.get(slot)?;
        let (character, leg, odometer_m) = (
            agent.character,
            *agent.journey.leg(),
            agent.journey.odometer_m,
        );
        let (track, zero_m) = self.agents[slot]
            .trail
            .take()
            .map_or((leg.link.track(), leg.zero_m), |it| (it.track, it.zero_m));
        let bay = self.atlas.legs(track, character.kind).iter().rfind(|it| {
            it.kind == LinkKind::Storage && it.link != leg.link && zero_m + it.to_m <= odometer_m
        })?;
        let trail = Some(Trail {
            track,
            bay: bay.index,
            zero_m,
            until_m: zero_m + bay.claimed_until_m(&character),
        })
        .filter(|it| it.until_m > odometer_m)?;
        self.agents[slot].trail = Some(trail);
        self.claim_in_passing(slot, trail.bay, [zero_m, trail.until_m]);
        Some(())
    }

    fn claim_in_passing(&mut self, slot: Slot, bay: LinkIndex, [zero_m, until_m]: [f64; 2]) {
        let (agent, motions) = (&self.agents[slot], self.agents.motions());
        let claim = Claim {
            zero_m,
            until_m,
            berthed: false,
            ..Claim::new(
                slot,
                &agent.character,
                agent.journey.leg(),
                Order::default(),
            )
        };
        let position = self
            .claims
            .on(bay)
            .iter()
            .take_while(|other| other.at_m(motions) > claim.at_m(motions))
            .count();
        self.claims.insert(bay, position, claim);
    }

    /// Follows obstructions for as many steps as there are agents, which must end on a cycle.
    fn in_a_cycle(&self, pending: &[(Slot, Place)], precedents: &[(Slot, Slot)]) -> Slot {
        pending.iter().fold(pending[0].0, |slot, _| {
            self.obstruction(slot, pending, precedents).unwrap_or(slot)
        })
    }

    /// One of `pending`, which is in order of link, who could not yield to the agent.
    fn obstruction(
        &self,
        slot: Slot,
        pending: &[(Slot, Place)],
        precedents: &[(Slot, Slot)],
    ) -> Option<Slot> {
        let mut firsts = precedents[precedents.partition_point(|it| it.0 < slot)..]
            .iter()
            .take_while(|it| it.0 == slot);
        if let Some(&(_, first)) = firsts.find(|it| pending.iter().any(|entry| entry.0 == it.1)) {
            return Some(first);
        }
        let agent = &self.agents[slot];
        let on = |link: LinkId| {
            let from = pending.partition_point(|entry| entry.1.link < link);
            pending[from..]
                .iter()
                .take_while(move |entry| entry.1.link == link)
                .filter(move |entry| entry.0 != slot)
        };
        agent.journey.legs[agent.journey.passage_from(0)]
            .iter()
            .find_map(|leg| {
                let own_m = agent.journey.odometer_m - leg.zero_m;
                let ahead = on(leg.link).find(|(_, other)| other.at_m > own_m);
                let mut conflicts = self
                    .network
                    .conflicts(leg.link)
                    .iter()
                    .filter(|conflict| own_m < conflict.own_span_m()[1]);
                let inside = || {
                    conflicts.find_map(|conflict| {
                        let [from_m, to_m] = conflict.other_span_m();
                        on(conflict.other).find(|(_, other)| {
                            other.at_m > from_m.max(own_m - conflict.own_lead_m()) + 1e-6
                                && other.at_m < to_m
                        })
                    })
                };
                ahead.or_else(inside).map(|entry| entry.0)
            })
    }
}
