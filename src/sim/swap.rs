//! Changes the network between two ticks, and carries everyone over to it.
//!
//! An agent on a piece that the edit left alone keeps its place exactly, and its route if all of
//! that survives. Others are found again by their pose, and rerouted. Then all grants are made
//! afresh, in an order that agrees with where the bodies stand.

use std::sync::Arc;

use super::Simulation;
use super::agent::Slot;
use super::claims::{Claim, Claims};
use super::journey::Journey;
use super::lane_change::LaneChange;
use super::report::Outcome;
use crate::document::{Document, Mode};
use crate::geometry::{Bounds, Vertex, wrap_angle};
use crate::network::{LinkId, LinkKind, Network, PieceId, Place, Route, TrackId, WALKER_SLACK_M};

/// A vehicle is taken to be on a new track that passes this closely and this nearly its way.
const SAME_LANE_M: f64 = 0.3;
const SAME_HEADING_RAD: f64 = 0.25;
const SAME_LEVEL_M: f64 = 2.0;

/// Two networks, which may share pieces.
struct Change<'a> {
    old: &'a Network,
    new: &'a Network,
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
        (self.new.link(ends[1].link).kind == LinkKind::Bay).then(|| Route {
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
        let on_it = if mode == Mode::Walk {
            gap_m < WALKER_SLACK_M
        } else {
            gap_m < SAME_LANE_M && turn_rad.abs() < SAME_HEADING_RAD
        };
        (on_it && (was_on == Some(track.piece) || (near.z_m - body.z_m).abs() < SAME_LEVEL_M))
            .then(|| network.place_on(track, near.at_m))
    });
    places.collect()
}

impl Simulation {
    /// Carries on with the network and the demand of an edited document. Agents who are left with
    /// no road under them, or no way on, are counted as removed.
    pub fn edit(&mut self, network: Arc<Network>, document: &Document) {
        self.trips.set_demand(document.demand.clone());
        if Arc::ptr_eq(&network, &self.network) {
            return;
        }
        let old = std::mem::replace(&mut self.network, network.clone());
        let change = Change {
            old: &old,
            new: &network,
        };
        self.atlas = super::atlas::Atlas::new(network.clone());
        self.trips.forget_places();
        self.guidance.forget_queues();
        self.lights.set_network(&network);
        self.claims = Claims::new(&network);
        self.carry_waiting_trips(&change);
        for slot in self.agents.slots() {
            self.carry_agent(slot, &change);
        }
        self.grant_afresh();
        for slot in self.agents.slots() {
            self.resume_change(slot);
        }
    }

    /// Starts a few trips on the roads that `old` did not have, so that they are in use at once.
    #[cfg(feature = "gui")]
    pub(super) fn enliven(&mut self, old: &Network) {
        use super::places::{Urn, is_bay_for};

        /// About as long as traffic would take to find the road by itself.
        const CATCH_UP_S: f64 = 180.0;
        let (network, changes) = (&*self.network, self.network.changes(old));
        let origins = crate::document::PerMode::from_fn(|mode| {
            let is_new = |&(id, link): &(LinkId, &crate::network::Link)| {
                let middle = || {
                    network
                        .track_of(id)
                        .path_for(mode)
                        .at(link.start_m().midpoint(link.end_m()))
                };
                is_bay_for(link, mode)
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
            .catch_up(network, &mut self.guidance, &origins, CATCH_UP_S)
        {
            self.tallies[trip.mode].requested += 1;
            self.waiting.push(trip);
        }
    }

    fn carry_waiting_trips(&mut self, change: &Change) {
        let (old, new) = (change.old, change.new);
        self.waiting.retain_mut(|trip| {
            let kept = change
                .route(&trip.route.tracks, trip.route.ends)
                .filter(|route| new.link(route.ends[0].link).kind == LinkKind::Bay);
            let route = kept.or_else(|| {
                let ends = trip
                    .route
                    .ends
                    .map(|end| new.nearest_bays(trip.mode, old.vertex(end).pose.position));
                self.guidance
                    .route(new, trip.mode, trip.id, [&ends[0], &ends[1]])
            });
            self.tallies[trip.mode].removed += u64::from(route.is_none());
            route.map(|route| trip.route = route).is_some()
        });
    }

    fn carry_agent(&mut self, slot: Slot, change: &Change) {
        let Some(agent) = self.agents.get(slot) else {
            return;
        };
        let (journey, mode, new) = (&agent.journey, agent.mode, change.new);
        let route = change
            .route(
                &journey.route().tracks[journey.leg().step as usize..],
                [journey.place(), journey.goal()],
            )
            .or_else(|| {
                let origins = change.places(mode, journey.place(), agent.vertex(change.old));
                let goals = new.nearest_bays(mode, change.old.vertex(journey.goal()).pose.position);
                self.guidance.route(new, mode, agent.id, [&origins, &goals])
            });
        match route {
            Some(route) => {
                let agent = &mut self.agents[slot];
                agent.journey = Journey::new(
                    &mut self.atlas,
                    (mode, agent.character),
                    route,
                    agent.journey.odometer_m,
                );
                agent.yields.clear();
                agent.hop = None;
                agent.change.take_if(|it| !change.keeps(it.track));
                (agent.refusal, agent.is_announced, agent.has_an_old_route) = (None, false, true);
            }
            None => {
                self.agents.remove(slot);
                self.tallies[mode].removed += 1;
            }
        }
    }

    /// Berths those who stand in bays, front first. Those in zones follow, each as soon as nobody
    /// who is still without a grant stands in their way. If none can, one is removed.
    fn grant_afresh(&mut self) {
        let mut standing: Vec<(Slot, Place)> = self
            .agents
            .iter()
            .map(|(slot, agent)| (slot, agent.journey.place()))
            .collect();
        standing.sort_by(|a, b| a.1.link.cmp(&b.1.link).then(b.1.at_m.total_cmp(&a.1.at_m)));
        let (berthed, mut pending): (Vec<_>, Vec<_>) = standing
            .into_iter()
            .partition(|(_, place)| self.network.link(place.link).kind == LinkKind::Bay);
        for (slot, _) in berthed {
            self.grant(slot, 0..=0, &[]);
        }
        while !pending.is_empty() {
            let (blocked, free): (Vec<_>, Vec<_>) = pending
                .iter()
                .partition(|(slot, _)| self.obstruction(*slot, &pending).is_some());
            pending = blocked;
            if free.is_empty() {
                let slot = self.in_a_cycle(&pending);
                pending.retain(|entry| entry.0 != slot);
                self.agents[slot].change = None;
                self.retire(slot, Outcome::Removed);
            }
            for (slot, _) in free {
                let (journey, mut owed) = (&self.agents[slot].journey, Vec::new());
                self.all_meetings(
                    slot,
                    &journey.legs[journey.passage_from(0)],
                    |leg, conflict, queue| {
                        owed.extend(self.yields(slot, leg, conflict, queue));
                        true
                    },
                );
                self.grant(slot, journey.passage_from(0), &owed);
            }
        }
    }

    /// Gives a driver who is changing lanes their claim on the old one again, if that is still a bay.
    fn resume_change(&mut self, slot: Slot) {
        let Some((odometer_m, change)) = self
            .agents
            .get(slot)
            .and_then(|agent| Some((agent.journey.odometer_m, agent.change?)))
        else {
            return;
        };
        let at_m = odometer_m - change.zero_m;
        let link = self.network.place_on(change.track, at_m).link;
        let bay = self.network.numbering().of(link);
        self.agents[slot].change = (self.network.link(link).kind == LinkKind::Bay).then(|| {
            let position = self
                .claims
                .on(bay)
                .iter()
                .take_while(|claim| {
                    self.agents[claim.slot].journey.odometer_m - claim.zero_m > at_m
                })
                .count();
            self.claims.insert(
                bay,
                position,
                Claim {
                    slot,
                    zero_m: change.zero_m,
                    berthed: false,
                },
            );
            LaneChange { bay, ..change }
        });
    }

    /// Follows obstructions for as many steps as there are agents, which must end on a cycle.
    fn in_a_cycle(&self, pending: &[(Slot, Place)]) -> Slot {
        pending.iter().fold(pending[0].0, |slot, _| {
            self.obstruction(slot, pending).unwrap_or(slot)
        })
    }

    /// One of `pending`, which is in order of link, who could not yield to the agent.
    fn obstruction(&self, slot: Slot, pending: &[(Slot, Place)]) -> Option<Slot> {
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
                let ahead =
                    on(leg.link).find(|(_, other)| !agent.is_walker() && other.at_m > own_m);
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
