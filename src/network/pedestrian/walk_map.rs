//! Everywhere that one can walk, as one graph: along pavements, paths and crossings, over open
//! ground, and across streets.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::ground::Ground;
use super::open_areas::{LEVEL_M, OpenArea, OpenAreasByKey, open_areas};
use super::walk::Spot;
use crate::geometry::Point;
use crate::network::Network;
use crate::network::disjoint_sets::Parts;
use crate::network::model::{LinkKind, Role, TrackId};
use crate::network::shortest_path::Node;

/// What walkers make of a stretch, as factors on its length. They avoid being in the carriageway,
/// and take the verge only where the footway beside it does not serve. Open ground is a little
/// better than a path across it.
pub const IN_THE_ROAD: f64 = 4.0;
const ON_A_VERGE: f64 = 2.0;
const ON_A_PATH: f64 = 1.02;
const ON_STEPS: f64 = 2.0;
/// A stretch among vehicles that is longer than the second figure, and no crossing, is walked along
/// their way and holds them up.
const ALONG_THE_ROAD: f64 = 14.0;
const LONGEST_CROSSING_M: f64 = 12.0;
/// Crossing away from a crossing is worth this much more of a detour for each metre of it.
pub const UNPROTECTED: f64 = 3.0;

/// A street that is longer than this is crossed in its middle, by those who do not start or end on
/// it.
const CROSSED_STREET_M: f64 = 40.0;

#[derive(Clone, Copy, Debug)]
pub enum EdgeKind {
    Line(TrackId, [f32; 2]),
    /// With the number of the point that it leads to.
    Ground(u32, u32),
    Street(TrackId),
}

#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub(super) to: u32,
    pub(super) cost_m: f32,
    pub(super) by: EdgeKind,
}

/// A network's map, which is made when it is first needed, and the squares of the last version that
/// had one.
#[derive(Debug, Default)]
pub struct WalkMapCache {
    map: OnceLock<WalkMap>,
    earlier: Arc<OpenAreasByKey>,
}

impl WalkMapCache {
    pub fn next(&self) -> Self {
        Self {
            map: OnceLock::new(),
            earlier: self
                .map
                .get()
                .map_or(&self.earlier, |map| &map.known)
                .clone(),
        }
    }
}

#[derive(Debug, Default)]
pub struct WalkMap {
    pub(super) points: Vec<Point>,
    /// For each node, the lowest that it is joined to.
    pub(super) parts: Vec<u32>,
    /// Where each node's edges begin, and the last one's end.
    starts: Vec<u32>,
    pub(super) edges: Vec<Edge>,
    /// The nodes on each line, in order of line and distance.
    pub(super) stops: Vec<(TrackId, f32, u32)>,
    /// Each with the nodes of its points.
    pub(super) squares: Vec<(Arc<OpenArea>, Vec<u32>)>,
    blocked: FxHashMap<TrackId, Vec<[f64; 2]>>,
    known: Arc<OpenAreasByKey>,
}

impl WalkMap {
    fn new(network: &Network) -> Self {
        let lines = network.pieces().flat_map(|piece| {
            piece.tracks.iter().zip(0..).map(|(track, index)| {
                (
                    TrackId {
                        piece: piece.id,
                        index,
                    },
                    track,
                )
            })
        });
        let lines: Vec<_> = lines
            .filter(|(_, track)| track.is_walked() && !track.path.is_reversed())
            .collect();
        let (mut map, mut ports, mut edges) = (Self::default(), FxHashMap::default(), Vec::new());
        for &(line, track) in &lines {
            for (port, at_m) in track.ports.into_iter().zip([0.0, track.path.length_m()]) {
                let node = *ports
                    .entry(port)
                    .or_insert_with(|| map.add_node(track.path.at(at_m).pose.position));
                map.stops.push((line, at_m as f32, node));
            }
        }
        let squares = open_areas(network, &network.walking.earlier);
        for ((_, square), index) in squares.iter().zip(0..) {
            let nodes: Vec<u32> = square
                .points
                .iter()
                .map(|&point| map.add_node(point))
                .collect();
            map.stops.extend(
                square
                    .entrances
                    .iter()
                    .zip(&nodes[square.ground.corners.len()..])
                    .map(|(&(line, at_m), &node)| (line, at_m as f32, node)),
            );
            square
                .blocked
                .iter()
                .for_each(|&(line, span_m)| map.blocked.entry(line).or_default().push(span_m));
            for [a, b] in square
                .sight_lines
                .iter()
                .flat_map(|&[a, b]| [[a, b], [b, a]])
            {
                let cost_m = square.points[a as usize].distance(square.points[b as usize]) as f32;
                edges.push((
                    nodes[a as usize],
                    Edge {
                        to: nodes[b as usize],
                        cost_m,
                        by: EdgeKind::Ground(index, b),
                    },
                ));
            }
            map.squares.push((square.clone(), nodes));
        }
        map.known = Arc::new(squares.into_iter().collect());
        let middles = lines.par_iter().filter(|(_, track)| {
            track.ports[0].index == 0 && track.path.length_m() > CROSSED_STREET_M
        });
        let middles: Vec<_> = middles
            .filter_map(|&(line, track)| {
                Some([
                    (line, track.path.length_m() / 2.0),
                    map.opposite(network, line, track.path.length_m() / 2.0)?,
                ])
            })
            .collect();
        for sides in middles {
            let [a, b] = sides.map(|(line, at_m)| {
                let node = map.add_node(Spot::On(line, at_m).position(network));
                map.stops.push((line, at_m as f32, node));
                node
            });
            let cost_m = ((IN_THE_ROAD + UNPROTECTED)
                * map.points[a as usize].distance(map.points[b as usize]))
                as f32;
            edges.extend([(a, b), (b, a)].map(|(from, to)| {
                (
                    from,
                    Edge {
                        to,
                        cost_m,
                        by: EdgeKind::Street(sides[0].0),
                    },
                )
            }));
        }
        map.stops
            .par_sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        edges.par_extend(
            map.stops
                .par_windows(2)
                .filter(|it| it[0].0 == it[1].0)
                .flat_map_iter(|it| {
                    let cost_m = map.along_m(network, it[0].0, [it[0].1.into(), it[1].1.into()]);
                    cost_m.into_iter().flat_map(|cost_m| {
                        [(it[0], it[1]), (it[1], it[0])].map(|(from, to)| {
                            (
                                from.2,
                                Edge {
                                    to: to.2,
                                    cost_m: cost_m as f32,
                                    by: EdgeKind::Line(from.0, [from.1, to.1]),
                                },
                            )
                        })
                    })
                }),
        );
        map.set_edges(edges);
        map
    }

    fn add_node(&mut self, point: Point) -> u32 {
        self.points.push(point);
        self.points.len() as u32 - 1
    }

    fn set_edges(&mut self, mut edges: Vec<(u32, Edge)>) {
        edges.par_sort_by_key(|it| it.0);
        let mut parts = Parts::new(self.points.len());
        for ((from, edge), at) in edges.iter().zip(0..) {
            self.starts.resize(*from as usize + 1, at);
            parts.join(*from, edge.to);
        }
        self.starts
            .resize(self.points.len() + 1, edges.len() as u32);
        self.parts = (0..self.points.len() as u32)
            .map(|node| parts.of(node))
            .collect();
        self.edges = edges.into_iter().map(|it| it.1).collect();
    }

    /// The edges that leave a node, each with its index.
    pub(super) fn edges_from(&self, node: Node) -> impl Iterator<Item = (u32, &Edge)> {
        let first = self.starts[node as usize];
        let end = self.starts[node as usize + 1];
        (first..end).zip(&self.edges[first as usize..end as usize])
    }

    pub(super) fn is_blocked(&self, line: TrackId, [a_m, b_m]: [f64; 2]) -> bool {
        self.blocked.get(&line).is_some_and(|spans| {
            spans
                .iter()
                .any(|it| it[0] < a_m.max(b_m) && it[1] > a_m.min(b_m))
        })
    }

    pub(super) fn opposite(
        &self,
        network: &Network,
        line: TrackId,
        at_m: f64,
    ) -> Option<(TrackId, f64)> {
        // The way across may slant, and obstacles stand along the kerb.
        network.opposite(line, at_m).filter(|&other| {
            [(line, at_m), other]
                .iter()
                .all(|&(line, at_m)| !self.is_blocked(line, [at_m - 15.0, at_m + 15.0]))
        })
    }

    /// What a walker makes of a part of a line. `None` if an obstacle stands on it.
    pub(super) fn along_m(
        &self,
        network: &Network,
        line: TrackId,
        [a_m, b_m]: [f64; 2],
    ) -> Option<f64> {
        let factor = match network.piece_of(line).stretch() {
            Some(stretch) if stretch.road.traits.has_steps => ON_STEPS,
            _ if network.track(line).is_makeshift => ON_A_VERGE,
            _ => ON_A_PATH,
        };
        let links = network.links_along(line).map(|(_, link)| {
            (link.end_m().min(a_m.max(b_m)) - link.start_m().max(a_m.min(b_m))).max(0.0)
                * match link.kind {
                    LinkKind::Storage => factor,
                    LinkKind::ConflictArea
                        if link.length_m() > LONGEST_CROSSING_M
                            && !matches!(network.track(line).role, Role::Crossing(_)) =>
                    {
                        ALONG_THE_ROAD
                    }
                    LinkKind::ConflictArea => IN_THE_ROAD,
                }
        });
        (!self.is_blocked(line, [a_m, b_m])).then(|| links.sum())
    }

    pub fn ground(&self, index: u32) -> &Arc<Ground> {
        &self.squares[index as usize].0.ground
    }

    /// Each with its number and the area that was drawn of it.
    pub fn grounds(&self) -> impl Iterator<Item = (u32, &Arc<Ground>, f64)> {
        self.squares
            .iter()
            .zip(0..)
            .map(|((square, _), index)| (index, &square.ground, square.area_m2))
    }

    /// The open ground that a point lies in, if it is on that level.
    pub fn spot_in_the_open(
        &self,
        point: Point,
        z_m: Option<f64>,
        clearance_m: f64,
    ) -> Option<Spot> {
        let holds = |ground: &Ground| {
            ground.holds(point, clearance_m)
                && z_m.is_none_or(|z_m| (z_m - ground.height_m(point)).abs() < LEVEL_M)
        };
        self.grounds()
            .find(|it| holds(it.1))
            .map(|it| Spot::In(it.0, point))
    }
}

impl Network {
    pub(crate) fn walk_map(&self) -> &WalkMap {
        self.walking.map.get_or_init(|| WalkMap::new(self))
    }
}
