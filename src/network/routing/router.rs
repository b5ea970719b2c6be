//! The fastest way over the tracks, by A*.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::graph::{Graph, TrackIndex, TrackSummary};
use super::landmarks::NO_WAY_S;
use super::route::Route;
use crate::document::{ArmId, Mode};
use crate::network::Network;
use crate::network::model::{Place, TrackId};

/// How a search is to go.
#[derive(Clone, Copy)]
pub enum Search {
    /// For the cheapest route, by any costs.
    Exact,
    /// For one that is nearly the cheapest, by costs that are about so many times those of the
    /// empty network, or more.
    Guided(f32),
}

/// Further than this from both ends of a trip, a guided search tries a back street only if nothing
/// else promises to be within the second figure of it. Most of a city is back streets, and few long
/// routes use them.
const LOCAL_M: f32 = 1000.0;
const PUT_OFF_S: f32 = 180.0;

/// A track with nothing pending has its index. The few other states come after those.
type State = u32;

/// Marks the origin with the index in the lower bits.
const ORIGIN: State = 1 << 31;

#[derive(Clone, Copy, Default)]
struct Label {
    /// The search that wrote this label. Older labels are empty.
    search: u32,
    /// The cost of reaching the start of the track.
    cost_s: f32,
    before: State,
    is_settled: bool,
}

/// Working memory that is kept between searches, so that each costs only what it visits.
#[derive(Default)]
pub struct Router {
    labels: Vec<Label>,
    /// Tracks that have been reached part of the way through a restriction, each with an index into
    /// `pending`.
    restricted: Vec<(TrackIndex, u16)>,
    /// Each is the ways on that would complete a restriction. The first is empty.
    pending: Vec<Vec<Vec<ArmId>>>,
    /// The bits of an estimate, which sort as it does, and then a state.
    open: BinaryHeap<Reverse<u64>>,
    search: u32,
}

/// What stays the same throughout one search.
struct Query<'a, C, E> {
    network: &'a Network,
    graph: &'a Graph,
    mode: Mode,
    /// Each with the cost of getting there along its track.
    goals: &'a [(TrackIndex, Place, f32)],
    cost_s: C,
    left_s: E,
}

impl Router {
    /// A route from any of `origins` to any of `goals`, which lie close together. `cost_s` is that
    /// of a whole track.
    pub fn find(
        &mut self,
        network: &Network,
        mode: Mode,
        [origins, goals]: [&[Place]; 2],
        search: Search,
        cost_s: impl Fn(TrackIndex) -> f32,
    ) -> Option<Route> {
        let graph = network.graph(mode);
        let locate = |&place: &Place| {
            let track = graph.index(place.link.track())?;
            Some((
                track,
                place,
                cost_s(track)
                    * (place.at_m as f32 / graph.stage(track).length_m.max(1e-6)).clamp(0.0, 1.0),
            ))
        };
        let [origins, goals] =
            [origins, goals].map(|places| places.iter().filter_map(locate).collect::<Vec<_>>());
        goals.first()?;
        let last_s = goals.iter().map(|goal| goal.2).fold(f32::MAX, f32::min);
        let guide = match search {
            Search::Exact => None,
            Search::Guided(factor) => Some((
                factor,
                network
                    .landmarks(mode)
                    .towards(goals.iter().map(|goal| goal.0)),
            )),
        };
        let ends = [origins.first()?, &goals[0]].map(|it| graph.stage(it.0).start);
        let is_put_off = |stage: &TrackSummary| {
            stage.is_a_back_street
                && ends
                    .iter()
                    .all(|end| end.distance_squared(stage.start) > LOCAL_M * LOCAL_M)
        };
        let left_s = |track| {
            guide.as_ref().map_or(0.0, |(factor, bound_s)| {
                last_s
                    + factor * bound_s(track)
                    + if is_put_off(graph.stage(track)) {
                        PUT_OFF_S
                    } else {
                        0.0
                    }
            })
        };
        self.run(
            &Query {
                network,
                graph,
                mode,
                goals: &goals,
                cost_s: &cost_s,
                left_s,
            },
            &origins,
        )
    }

    fn run(
        &mut self,
        query: &Query<impl Fn(TrackIndex) -> f32, impl Fn(TrackIndex) -> f32>,
        origins: &[(TrackIndex, Place, f32)],
    ) -> Option<Route> {
        let graph = query.graph;
        self.reset(graph);
        // The cost of the best way so far, its last state and its goal.
        let (mut best_s, mut best) = (f32::INFINITY, None);
        for (&(track, origin, before_s), state) in origins.iter().zip(ORIGIN..) {
            for &(_, goal, along_s) in query.goals.iter().filter(|goal| {
                goal.0 == track && goal.1.at_m >= origin.at_m && goal.1.link >= origin.link
            }) {
                if along_s - before_s < best_s {
                    (best_s, best) = (along_s - before_s, Some((state, goal)));
                }
            }
            self.expand(
                query,
                state,
                (track, 0),
                ((query.cost_s)(track) - before_s).max(0.0),
            );
        }

        while let Some(Reverse(entry)) = self
            .open
            .pop()
            .filter(|entry| f32::from_bits((entry.0 >> 32) as u32) < best_s)
        {
            let (state, label) = (entry as State, &mut self.labels[entry as State as usize]);
            if std::mem::replace(&mut label.is_settled, true) {
                continue;
            }
            let (entry_s, (track, pending)) = (label.cost_s, self.meaning(graph, state));
            for &(_, goal, along_s) in query.goals.iter().filter(|goal| goal.0 == track) {
                if entry_s + along_s < best_s {
                    (best_s, best) = (entry_s + along_s, Some((state, goal)));
                }
            }
            self.expand(
                query,
                state,
                (track, pending),
                entry_s + (query.cost_s)(track),
            );
        }
        let ((mut state, goal), mut tracks) = (best?, Vec::new());
        while state < ORIGIN {
            tracks.push(graph.track(self.meaning(graph, state).0));
            state = self.labels[state as usize].before;
        }
        let origin = origins[(state - ORIGIN) as usize].1;
        let tracks = [origin.link.track()]
            .into_iter()
            .chain(tracks.into_iter().rev())
            .collect();
        Some(Route {
            tracks,
            ends: [origin, goal],
        })
    }

    /// Goes on from the end of a track, which costs `cost_s` to reach.
    fn expand(
        &mut self,
        query: &Query<impl Fn(TrackIndex) -> f32, impl Fn(TrackIndex) -> f32>,
        from: State,
        (track, pending): (TrackIndex, u16),
        cost_s: f32,
    ) {
        let graph = query.graph;
        let enter =
            |router: &mut Self, from: State, pending: u16, track: TrackIndex, cost_s: f32| {
                let pending = match pending > 0 || graph.stage(track).is_guarded {
                    true => {
                        router.pending_on(query.network, query.mode, pending, graph.track(track))?
                    }
                    false => 0,
                };
                let state = router.state(graph, track, pending);
                let label = &mut router.labels[state as usize];
                (cost_s < NO_WAY_S
                    && (label.search != router.search
                        || cost_s < label.cost_s && !label.is_settled))
                    .then(|| {
                        *label = Label {
                            search: router.search,
                            cost_s,
                            before: from,
                            is_settled: false,
                        };
                        (state, pending, track, cost_s)
                    })
            };
        for &next in graph.next.of(track) {
            // A turn leads to one lane, so it need not wait in the heap.
            let reached = match (
                enter(self, from, pending, next, cost_s),
                graph.next.of(next),
            ) {
                (Some((state, pending, ..)), &[only])
                    if query.goals.iter().all(|goal| goal.0 != next) =>
                {
                    enter(self, state, pending, only, cost_s + (query.cost_s)(next))
                }
                (reached, _) => reached,
            };
            if let Some((state, _, track, cost_s)) = reached {
                let left_s = (query.left_s)(track);
                if left_s < NO_WAY_S / 2.0 {
                    self.open.push(Reverse(
                        u64::from((cost_s + left_s).to_bits()) << 32 | u64::from(state),
                    ));
                }
            }
        }
    }

    fn reset(&mut self, graph: &Graph) {
        if self.search == u32::MAX {
            *self = Self::default();
        }
        self.labels
            .resize(self.labels.len().max(graph.len()), Label::default());
        self.restricted.clear();
        self.pending.resize(1, Vec::new());
        self.open.clear();
        self.search += 1;
    }

    fn state(&mut self, graph: &Graph, track: TrackIndex, pending: u16) -> State {
        if pending == 0 {
            return track.0;
        }
        let known = self
            .restricted
            .iter()
            .position(|&it| it == (track, pending));
        let state = graph.len() + known.unwrap_or(self.restricted.len());
        self.restricted
            .extend(known.is_none().then_some((track, pending)));
        self.labels
            .resize(self.labels.len().max(state + 1), Label::default());
        state as State
    }

    fn meaning(&self, graph: &Graph, state: State) -> (TrackIndex, u16) {
        (state as usize)
            .checked_sub(graph.len())
            .map_or((TrackIndex(state), 0), |extra| self.restricted[extra])
    }

    /// What is pending once `track` has been entered. `None` if that would complete a restriction.
    fn pending_on(
        &mut self,
        network: &Network,
        mode: Mode,
        before: u16,
        track: TrackId,
    ) -> Option<u16> {
        let Some(junction) = network.piece_of(track).junction().map(|it| &it.site) else {
            return Some(before);
        };
        let turn @ [_, out] = network.track(track).ports.map(|port| port.arm());
        // A road that has been split since is still the same way.
        let ways = turn.map(|arm| {
            junction
                .arms
                .iter()
                .find(|it| it.0 == arm)
                .map(|it| &it.1.traits.osm_ways)
        });
        let carries_on = turn[0] != out && junction.arms.len() == 2
            || ways[0] == ways[1] && ways[0].is_some_and(|it| !it.is_empty());
        let kept = self.pending[usize::from(before)]
            .iter()
            .filter_map(|rest| rest.strip_prefix(&[out]).or(carries_on.then_some(rest)));
        let begun = junction
            .rules
            .restrictions
            .iter()
            .filter(|it| it.modes.contains(mode))
            .filter_map(|it| it.arms.strip_prefix(&turn));
        let after: Vec<Vec<ArmId>> = kept.chain(begun).map(<[ArmId]>::to_vec).collect();
        if after.iter().any(Vec::is_empty) {
            return None;
        }
        let index = self
            .pending
            .iter()
            .position(|known| *known == after)
            .unwrap_or_else(|| {
                self.pending.push(after);
                self.pending.len() - 1
            });
        Some(index.try_into().unwrap_or(0))
    }
}
