//! The fastest route over the tracks, by A*.

use glam::Vec2;

use super::graph::{Graph, TrackIndex, TrackSummary};
use super::landmarks::NO_WAY_S;
use super::route::Route;
use super::turn_restrictions::{Pending, State, States};
use crate::document::Mode;
use crate::network::Network;
use crate::network::model::Place;
use crate::network::shortest_path::{Node, ShortestPaths};

/// Further than this from both ends of a trip, a guided search puts off back streets. Most of a
/// city is back streets, and few long routes use them.
const LOCAL_M: f32 = 1000.0;
/// A back street that is put off is tried only if nothing else promises to be within this of it.
const PUT_OFF_S: f32 = 180.0;

/// Origins lie part of the way along their tracks, so they are not nodes of the search. A path that
/// begins at one comes via this number plus the origin's index.
const FIRST_ORIGIN: Node = 1 << 31;

/// How a search is to go.
#[derive(Clone, Copy)]
pub enum Search {
    /// For the cheapest route, by any costs.
    Exact,
    /// For one that is nearly the cheapest, by costs that are about so many times those of the
    /// empty network, or more.
    Guided(f32),
}

/// Working memory that is kept between searches, so that each costs only what it visits.
#[derive(Default)]
pub struct Router {
    /// The cost of reaching the start of each track, and the node before it.
    paths: ShortestPaths<f32, Node>,
    states: States,
}

/// An origin or a goal.
#[derive(Clone, Copy)]
struct Endpoint {
    track: TrackIndex,
    place: Place,
    /// The cost from the start of the track to the place.
    along_s: f32,
}

/// What stays the same throughout one search.
struct Query<'a, C, E> {
    network: &'a Network,
    graph: &'a Graph,
    mode: Mode,
    origins: &'a [Endpoint],
    goals: &'a [Endpoint],
    /// The cost of a whole track.
    cost_s: C,
    /// An estimate of the cost from the start of a track to the nearest goal.
    left_s: E,
}

/// The cheapest arrival at a goal so far.
struct Best {
    cost_s: f32,
    /// The node of the goal's track, and the goal.
    arrival: Option<(Node, Place)>,
}

impl Best {
    fn consider(&mut self, cost_s: f32, node: Node, goal: Place) {
        if cost_s < self.cost_s {
            self.cost_s = cost_s;
            self.arrival = Some((node, goal));
        }
    }
}

/// A node of the search, with what it stands for and a cost.
#[derive(Clone, Copy)]
struct Visit {
    node: Node,
    state: State,
    cost_s: f32,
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
        let endpoint = |&place: &Place| {
            let track = graph.index(place.link.track())?;
            let share = place.at_m as f32 / graph.summary(track).length_m.max(1e-6);
            Some(Endpoint {
                track,
                place,
                along_s: cost_s(track) * share.clamp(0.0, 1.0),
            })
        };
        let origins: Vec<_> = origins.iter().filter_map(endpoint).collect();
        let goals: Vec<_> = goals.iter().filter_map(endpoint).collect();
        let ends = [origins.first()?, goals.first()?].map(|it| graph.summary(it.track).start);
        let is_put_off = |track: &TrackSummary| {
            let is_far = |end: &Vec2| end.distance_squared(track.start) > LOCAL_M * LOCAL_M;
            track.is_a_back_street && ends.iter().all(is_far)
        };
        let last_s = goals.iter().map(|it| it.along_s).fold(f32::MAX, f32::min);
        let guide = match search {
            Search::Exact => None,
            Search::Guided(factor) => {
                let goal_tracks = goals.iter().map(|it| it.track);
                Some((factor, network.landmarks(mode).towards(goal_tracks)))
            }
        };
        let left_s = |track| {
            let Some((factor, bound_s)) = &guide else {
                return 0.0;
            };
            let put_off_s = if is_put_off(graph.summary(track)) {
                PUT_OFF_S
            } else {
                0.0
            };
            last_s + factor * bound_s(track) + put_off_s
        };
        self.run(&Query {
            network,
            graph,
            mode,
            origins: &origins,
            goals: &goals,
            cost_s: &cost_s,
            left_s,
        })
    }

    fn run(
        &mut self,
        query: &Query<impl Fn(TrackIndex) -> f32, impl Fn(TrackIndex) -> f32>,
    ) -> Option<Route> {
        self.paths.begin(query.graph.len());
        self.states.begin(query.graph.len());
        let goals_on = |track: TrackIndex| query.goals.iter().filter(move |it| it.track == track);
        let mut best = Best {
            cost_s: f32::INFINITY,
            arrival: None,
        };
        for (origin, node) in query.origins.iter().zip(FIRST_ORIGIN..) {
            for goal in goals_on(origin.track) {
                if goal.place.at_m >= origin.place.at_m && goal.place.link >= origin.place.link {
                    best.consider(goal.along_s - origin.along_s, node, goal.place);
                }
            }
            let state = State::unrestricted(origin.track);
            let cost_s = ((query.cost_s)(origin.track) - origin.along_s).max(0.0);
            self.expand(
                query,
                Visit {
                    node,
                    state,
                    cost_s,
                },
            );
        }
        while let Some((node, entry_s)) = self.paths.settle_next(best.cost_s) {
            let state = self.states.state(node);
            for goal in goals_on(state.track) {
                best.consider(entry_s + goal.along_s, node, goal.place);
            }
            let cost_s = entry_s + (query.cost_s)(state.track);
            self.expand(
                query,
                Visit {
                    node,
                    state,
                    cost_s,
                },
            );
        }
        let (node, goal) = best.arrival?;
        Some(self.trace(query.graph, query.origins, node, goal))
    }

    /// Goes on from a track. The cost of `from` is that of reaching the track's end.
    fn expand(
        &mut self,
        query: &Query<impl Fn(TrackIndex) -> f32, impl Fn(TrackIndex) -> f32>,
        from: Visit,
    ) {
        let graph = query.graph;
        for &next in graph.next.of(from.state.track) {
            let mut entered = self.enter(query, from, next);
            // A connector leads to one lane, so it need not wait in the queue.
            if let Some(connector) = entered
                && let &[lane] = graph.next.of(next)
                && query.goals.iter().all(|goal| goal.track != next)
            {
                let cost_s = connector.cost_s + (query.cost_s)(next);
                entered = self.enter(
                    query,
                    Visit {
                        cost_s,
                        ..connector
                    },
                    lane,
                );
            }
            if let Some(visit) = entered {
                let left_s = (query.left_s)(visit.state.track);
                if left_s < NO_WAY_S / 2.0 {
                    self.paths.enqueue(visit.node, visit.cost_s + left_s);
                }
            }
        }
    }

    /// Passes from the end of one track to the start of the next. `None` if that is banned, or no
    /// better than a way that is known.
    #[inline(always)]
    fn enter<C, E>(
        &mut self,
        query: &Query<C, E>,
        from: Visit,
        track: TrackIndex,
    ) -> Option<Visit> {
        let mut state = State::unrestricted(track);
        let mut node = track.0;
        let before = from.state.pending;
        if before != Pending::NONE || query.graph.summary(track).begins_a_restriction {
            let id = query.graph.track(track);
            state.pending = self
                .states
                .pending_on(query.network, query.mode, before, id)?;
            node = self.states.node(state);
            self.paths.grow(self.states.count());
        }
        let cost_s = from.cost_s;
        let is_better = cost_s < NO_WAY_S && self.paths.relax(node, cost_s, from.node);
        is_better.then_some(Visit {
            node,
            state,
            cost_s,
        })
    }

    /// The route that ends at `goal`, on the track of `node`.
    fn trace(&self, graph: &Graph, origins: &[Endpoint], mut node: Node, goal: Place) -> Route {
        let mut backwards = Vec::new();
        while node < FIRST_ORIGIN {
            backwards.push(graph.track(self.states.state(node).track));
            node = self.paths.via(node);
        }
        let origin = origins[(node - FIRST_ORIGIN) as usize].place;
        // Collected anew, so that the route has no room to spare.
        let tracks = [origin.link.track()]
            .into_iter()
            .chain(backwards.into_iter().rev())
            .collect();
        Route {
            tracks,
            ends: [origin, goal],
        }
    }
}
