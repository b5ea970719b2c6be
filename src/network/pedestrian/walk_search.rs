//! The best walk between two spots, by A*, and everywhere that a walk of some length can lead.

use std::cell::RefCell;

use super::ground::{SIGHT_TOLERANCE_M, SQUEEZE_M};
use super::walk::{Spot, Stride, Walk};
use super::walk_map::{Edge, EdgeKind, IN_THE_ROAD, UNPROTECTED, WalkMap};
use crate::geometry::Point;
use crate::network::Network;
use crate::network::model::TrackId;
use crate::network::shortest_path::{Node, ShortestPaths};

/// A search takes what is left to be this many times the straight line, which is about what streets
/// make of it.
const DETOUR_FACTOR: f64 = 1.2;

/// A factor on the cost of crossing the street at the start of a walk. Of two ways that are as
/// good, a walker takes the one that crosses at once, and can slant over.
const EARLY_CROSSING_FACTOR: f64 = 0.97;

/// What a walker looks for in a route.
#[derive(Clone, Copy, PartialEq)]
pub enum WalkPreference {
    /// The shortest walk that keeps to the crossings.
    LengthAlone,
    /// The pleasantest walk that keeps to the crossings.
    Crossings,
    /// The pleasantest walk that keeps to the crossings and has no steps.
    Wheels,
    /// The pleasantest walk of all.
    Comfort,
    /// The walk of someone who crosses wherever it is quickest.
    Haste,
}

/// How a node was reached.
#[derive(Clone, Copy)]
enum Via {
    /// By the access with this index.
    Start(u32),
    Edge {
        from: Node,
        index: u32,
    },
}

impl Default for Via {
    fn default() -> Self {
        Self::Start(0)
    }
}

thread_local! {
    static PATHS: RefCell<ShortestPaths<f64, Via>> = RefCell::default();
}

/// A spot that stands in for one end of the walk, with the crossing that it takes to get there.
#[derive(Clone, Copy)]
struct Endpoint {
    spot: Spot,
    cost_m: f64,
    across: Option<Stride>,
}

impl Endpoint {
    fn at(spot: Spot) -> Self {
        Self {
            spot,
            cost_m: 0.0,
            across: None,
        }
    }
}

/// The way from one end of the walk to a node of the map.
struct Access {
    across: Option<Stride>,
    stride: Stride,
    node: Node,
    cost_m: f64,
}

struct Query<'a> {
    network: &'a Network,
    map: &'a WalkMap,
    preference: WalkPreference,
}

impl Network {
    /// `None` if there is no way.
    pub(crate) fn walk(
        &self,
        [origin, goal]: [Spot; 2],
        preference: WalkPreference,
    ) -> Option<Walk> {
        let query = Query::new(self, preference);
        let origins = query.endpoints(origin, EARLY_CROSSING_FACTOR);
        let goals = query.endpoints(goal, 1.0);
        let direct = query.direct_walk(&origins, &goals);
        let direct_m = direct.as_ref().map_or(f64::INFINITY, |(cost_m, _)| *cost_m);
        let target = goal.position(self);
        let is_straight =
            direct.is_some() && direct_m <= origin.position(self).distance(target) + 1e-6;
        let better = if is_straight {
            None
        } else {
            let starts = query.accesses(&origins);
            let finishes = query.accesses(&goals);
            PATHS.with_borrow_mut(|paths| query.search(paths, &starts, &finishes, target, direct_m))
        };
        let strides = better.or(direct.map(|(_, strides)| strides))?;
        Some(Walk { origin, strides })
    }

    /// Each stride that can be begun within `most_m` of a point, with the length of the shortest
    /// walk to its start.
    #[cfg(feature = "gui")]
    pub(in crate::network) fn strides_within(
        &self,
        point: Point,
        most_m: f64,
    ) -> Vec<(Stride, f64)> {
        let query = Query::new(self, WalkPreference::LengthAlone);
        let Some(origin) = self.nearest_spot(point) else {
            return Vec::new();
        };
        let mut strides = Vec::new();
        let mut paths = ShortestPaths::<f64>::default();
        paths.begin(query.map.points.len());
        for access in query.accesses(&query.endpoints(origin, 1.0)) {
            paths.offer(access.node, access.stride.length_m(), ());
            strides.push((access.stride, 0.0));
        }
        while let Some((node, from_m)) = paths.settle_next(most_m) {
            for (_, edge) in query.map.edges_from(node) {
                if matches!(edge.kind, EdgeKind::Street(_)) {
                    continue;
                }
                let stride = query.stride(node, edge);
                let is_shortest = paths.offer(edge.to, from_m + stride.length_m(), ());
                // Every line is wanted once. Open ground has a line of sight between most of its
                // corners, of which only the useful ones are wanted.
                let is_new_line =
                    matches!(edge.kind, EdgeKind::Line(..)) && !paths.is_settled(edge.to);
                if is_shortest || is_new_line {
                    strides.push((stride, from_m));
                }
            }
        }
        strides
    }
}

impl<'a> Query<'a> {
    fn new(network: &'a Network, preference: WalkPreference) -> Self {
        Self {
            network,
            map: network.walk_map(),
            preference,
        }
    }

    /// The cost of each metre of a mid-block crossing.
    fn crossing_factor(&self) -> f64 {
        match self.preference {
            WalkPreference::LengthAlone | WalkPreference::Crossings | WalkPreference::Wheels => {
                f64::INFINITY
            }
            WalkPreference::Comfort => IN_THE_ROAD + UNPROTECTED,
            WalkPreference::Haste => 1.0,
        }
    }

    fn is_barred(&self, line: TrackId) -> bool {
        self.preference == WalkPreference::Wheels
            && self
                .network
                .piece_of(line)
                .stretch()
                .is_some_and(|it| it.road.traits.has_steps)
    }

    /// The spot itself, the one opposite it, and the same place in any open ground that it lies in.
    /// `factor` scales the cost of crossing.
    fn endpoints(&self, spot: Spot, factor: f64) -> Vec<Endpoint> {
        let Spot::On(line, at_m) = spot else {
            return vec![Endpoint::at(spot)];
        };
        let here = self.network.track(line).path.at(at_m);
        let position = here.pose.position;
        let mut endpoints = Vec::with_capacity(3);
        endpoints.push(Endpoint::at(spot));
        if self.crossing_factor().is_finite()
            && let Some((other, other_m)) = self.map.opposite(self.network, line, at_m)
        {
            let opposite = Spot::On(other, other_m);
            let across = Stride::Across {
                line,
                ends: [position, opposite.position(self.network)],
            };
            endpoints.push(Endpoint {
                spot: opposite,
                cost_m: factor * self.crossing_factor() * across.length_m(),
                across: Some(across),
            });
        }
        let in_the_open = self
            .map
            .spot_in_the_open(position, Some(here.z_m), 2.0 * SQUEEZE_M);
        endpoints.extend(in_the_open.map(Endpoint::at));
        endpoints
    }

    /// The cheapest walk that passes no node of the map, with its cost.
    fn direct_walk(&self, origins: &[Endpoint], goals: &[Endpoint]) -> Option<(f64, Vec<Stride>)> {
        let pairs = origins
            .iter()
            .flat_map(|from| goals.iter().map(move |to| (from, to)));
        let walks = pairs.filter_map(|(from, to)| {
            let (cost_m, stride) = self.between(from.spot, to.spot)?;
            let strides = [from.across, Some(stride), to.across.map(Stride::reversed)];
            Some((from.cost_m + cost_m + to.cost_m, strides))
        });
        let (cost_m, strides) = walks.min_by(|a, b| a.0.total_cmp(&b.0))?;
        Some((cost_m, strides.into_iter().flatten().collect()))
    }

    /// The stride between two spots on one line, or in sight of each other, with its cost.
    fn between(&self, from: Spot, to: Spot) -> Option<(f64, Stride)> {
        match (from, to) {
            (Spot::On(line, a_m), Spot::On(other, b_m))
                if line == other && !self.is_barred(line) =>
            {
                let span_m = [a_m, b_m];
                let stride = Stride::Along { line, span_m };
                let felt_m = self.map.along_m(self.network, line, span_m)?;
                let cost_m = match self.preference {
                    WalkPreference::LengthAlone => stride.length_m(),
                    _ => felt_m,
                };
                Some((cost_m, stride))
            }
            (Spot::In(index, a), Spot::In(other, b)) if index == other => {
                let ground = self.map.ground(index);
                // Someone under way may be nearer to a wall than any route is.
                let clearance_m = SQUEEZE_M.min(ground.clearance_m(a)) - SIGHT_TOLERANCE_M;
                let stride = Stride::Over {
                    ground: index,
                    ends: [a, b],
                    room: Point::ZERO,
                };
                ground
                    .is_clear([a, b], clearance_m)
                    .then(|| (stride.length_m(), stride))
            }
            _ => None,
        }
    }

    /// The ways to the nodes next to each endpoint on its line, or in sight of it on its ground.
    fn accesses(&self, endpoints: &[Endpoint]) -> Vec<Access> {
        let mut accesses = Vec::new();
        for endpoint in endpoints {
            let mut add = |node: Node, spot: Spot, corner_room: Point| {
                let Some((cost_m, mut stride)) = self.between(endpoint.spot, spot) else {
                    return;
                };
                if let Stride::Over { room, .. } = &mut stride {
                    *room = corner_room;
                }
                accesses.push(Access {
                    across: endpoint.across,
                    stride,
                    node,
                    cost_m: endpoint.cost_m + cost_m,
                });
            };
            match endpoint.spot {
                Spot::On(line, at_m) => {
                    for near in self.map.nodes_about(line, at_m) {
                        add(near.node, Spot::On(line, near.at_m.into()), Point::ZERO);
                    }
                }
                Spot::In(index, from) => {
                    let (area, nodes) = &self.map.areas[index as usize];
                    for (at, (&point, &node)) in area.points.iter().zip(nodes).enumerate() {
                        let corner = area.ground.corners.get(at);
                        if corner.is_none_or(|it| it.leads_to(from)) {
                            let room = corner.map_or(Point::ZERO, |it| it.room);
                            add(node, Spot::In(index, point), room);
                        }
                    }
                }
            }
        }
        accesses
    }

    fn cost_m(&self, edge: &Edge) -> f64 {
        match edge.kind {
            EdgeKind::Line(_, [a_m, b_m]) if self.preference == WalkPreference::LengthAlone => {
                (b_m - a_m).abs().into()
            }
            EdgeKind::Line(line, _) if self.is_barred(line) => f64::INFINITY,
            EdgeKind::Street(_) => {
                f64::from(edge.cost_m) * self.crossing_factor() / (IN_THE_ROAD + UNPROTECTED)
            }
            _ => edge.cost_m.into(),
        }
    }

    fn stride(&self, from: Node, edge: &Edge) -> Stride {
        let ends = [from, edge.to].map(|node| self.map.points[node as usize]);
        match edge.kind {
            EdgeKind::Line(line, span_m) => Stride::Along {
                line,
                span_m: span_m.map(f64::from),
            },
            EdgeKind::Ground(ground, point) => {
                let corner = self.map.ground(ground).corners.get(point as usize);
                Stride::Over {
                    ground,
                    ends,
                    room: corner.map_or(Point::ZERO, |it| it.room),
                }
            }
            EdgeKind::Street(line) => Stride::Across { line, ends },
        }
    }

    /// A walk that costs less than `best_m`.
    fn search(
        &self,
        paths: &mut ShortestPaths<f64, Via>,
        starts: &[Access],
        finishes: &[Access],
        goal: Point,
        mut best_m: f64,
    ) -> Option<Vec<Stride>> {
        let map = self.map;
        // On open ground the straight line is all there is to go, so there the search must be
        // exact.
        let is_in_the_open = |it: &Access| matches!(it.stride, Stride::Over { .. });
        let is_exact = self.preference == WalkPreference::LengthAlone
            || starts.iter().chain(finishes).all(is_in_the_open);
        let detour = if is_exact { 1.0 } else { DETOUR_FACTOR };
        let offer = |paths: &mut ShortestPaths<f64, Via>, node: Node, cost_m: f64, via: Via| {
            if paths.relax(node, cost_m, via) {
                let left_m = map.points[node as usize].distance(goal) * detour;
                paths.enqueue(node, cost_m + left_m);
            }
        };
        paths.begin(map.points.len());
        let part = |access: &Access| map.parts[access.node as usize];
        for (start, index) in starts.iter().zip(0..) {
            if finishes.iter().any(|finish| part(finish) == part(start)) {
                offer(paths, start.node, start.cost_m, Via::Start(index));
            }
        }
        let mut best = None;
        while let Some((from, cost_m)) = paths.settle_next(best_m) {
            for finish in finishes.iter().filter(|it| it.node == from) {
                if cost_m + finish.cost_m < best_m {
                    best_m = cost_m + finish.cost_m;
                    best = Some(finish);
                }
            }
            for (index, edge) in map.edges_from(from) {
                offer(
                    paths,
                    edge.to,
                    cost_m + self.cost_m(edge),
                    Via::Edge { from, index },
                );
            }
        }
        Some(self.trace(paths, starts, best?))
    }

    fn trace(
        &self,
        paths: &ShortestPaths<f64, Via>,
        starts: &[Access],
        finish: &Access,
    ) -> Vec<Stride> {
        let last = finish.across.into_iter().chain([finish.stride]);
        let mut strides: Vec<Stride> = last.map(Stride::reversed).collect();
        let mut node = finish.node;
        let start = loop {
            match paths.via(node) {
                Via::Start(index) => break &starts[index as usize],
                Via::Edge { from, index } => {
                    strides.push(self.stride(from, &self.map.edges[index as usize]));
                    node = from;
                }
            }
        };
        strides.extend([start.stride].into_iter().chain(start.across));
        strides.reverse();
        strides
    }
}
