//! Everywhere that one can walk, as one graph: along pavements, paths and crossings, over open
//! ground, and across streets.
//!
//! Costs are lengths as walkers feel them: the true length times a factor for the kind of place.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::ground::Ground;
use super::open_areas::{OpenArea, OpenAreasByKey, open_areas};
use super::walk::Spot;
use crate::geometry::Point;
use crate::network::disjoint_sets::DisjointSets;
use crate::network::model::{LinkKind, Role, Track, TrackId};
use crate::network::shortest_path::Node;
use crate::network::{Network, is_same_level};

/// Walkers avoid being in the carriageway.
pub const IN_THE_ROAD: f64 = 4.0;
/// A verge is taken only where the footway beside it does not serve.
const ON_A_VERGE: f64 = 2.0;
/// Open ground is a little better than a path across it.
const ON_A_PATH: f64 = 1.02;
const ON_STEPS: f64 = 2.0;
/// Walking along the vehicles' way holds them up.
const ALONG_THE_ROAD: f64 = 14.0;
/// A longer conflict area that is no crossing counts as walking along the vehicles' way.
const LONGEST_CROSSING_M: f64 = 12.0;
/// What a mid-block crossing adds to the factor for being in the road.
pub const UNPROTECTED: f64 = 3.0;

/// A street that is longer than this is crossed in its middle, by those who do not start or end on
/// it.
const CROSSED_STREET_M: f64 = 40.0;

/// A mid-block crossing may slant, so it needs this much of both kerbs to be free of obstacles,
/// each way.
const FREE_KERB_M: f64 = 15.0;

#[derive(Clone, Copy, Debug)]
pub enum EdgeKind {
    /// Along a walking line, between two distances.
    Line(TrackId, [f32; 2]),
    /// Over the open ground with this number, to the point of it with this index.
    Ground(u32, u32),
    /// Across the street that this line runs along.
    Street(TrackId),
}

#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub to: Node,
    pub cost_m: f32,
    pub kind: EdgeKind,
}

/// A node that lies on a walking line.
#[derive(Clone, Copy, Debug)]
pub struct LineNode {
    pub line: TrackId,
    pub at_m: f32,
    pub node: Node,
}

/// A network's map, which is made when it is first needed, and the open areas of the last version
/// that had one.
#[derive(Debug, Default)]
pub struct WalkMapCache {
    map: OnceLock<WalkMap>,
    earlier: Arc<OpenAreasByKey>,
}

impl WalkMapCache {
    /// The cache for the next version of the network.
    pub fn next(&self) -> Self {
        let earlier = self.map.get().map_or(&self.earlier, |map| &map.by_key);
        Self {
            map: OnceLock::new(),
            earlier: earlier.clone(),
        }
    }
}

#[derive(Debug, Default)]
pub struct WalkMap {
    /// By node.
    pub(super) points: Vec<Point>,
    /// For each node, the lowest that it is joined to.
    pub(super) parts: Vec<Node>,
    /// Where each node's edges begin, and then where the last one's end.
    starts: Vec<u32>,
    pub(super) edges: Vec<Edge>,
    /// In order of line and distance.
    line_nodes: Vec<LineNode>,
    /// By the number of their ground, each with the nodes of its points.
    pub(super) areas: Vec<(Arc<OpenArea>, Vec<Node>)>,
    /// The spans of each line that obstacles stand on.
    blocked: FxHashMap<TrackId, Vec<[f64; 2]>>,
    by_key: Arc<OpenAreasByKey>,
}

impl WalkMap {
    fn new(network: &Network) -> Self {
        let tracks = network.pieces().flat_map(|piece| piece.tracks_with_ids());
        let lines: Vec<_> = tracks
            .filter(|(_, track)| track.is_walked() && !track.path.is_reversed())
            .collect();
        let mut map = Self::default();
        // Each with the node that it leaves.
        let mut edges = Vec::new();
        map.add_line_ends(&lines);
        let areas = open_areas(network, &network.walking.earlier);
        for (_, area) in &areas {
            map.add_open_area(area, &mut edges);
        }
        map.by_key = Arc::new(areas.into_iter().collect());
        map.add_mid_block_crossings(network, &lines, &mut edges);
        map.join_along_lines(network, &mut edges);
        map.set_edges(edges);
        map
    }

    fn add_node(&mut self, point: Point) -> Node {
        self.points.push(point);
        self.points.len() as Node - 1
    }

    fn put_on_line(&mut self, node: Node, line: TrackId, at_m: f64) {
        self.line_nodes.push(LineNode {
            line,
            at_m: at_m as f32,
            node,
        });
    }

    /// Lines that end at one port share a node there.
    fn add_line_ends(&mut self, lines: &[(TrackId, &Track)]) {
        let mut ports = FxHashMap::default();
        for &(line, track) in lines {
            for (port, at_m) in track.ports.into_iter().zip([0.0, track.path.length_m()]) {
                let node = *ports
                    .entry(port)
                    .or_insert_with(|| self.add_node(track.path.at(at_m).pose.position));
                self.put_on_line(node, line, at_m);
            }
        }
    }

    fn add_open_area(&mut self, area: &Arc<OpenArea>, edges: &mut Vec<(Node, Edge)>) {
        let ground = self.areas.len() as u32;
        let nodes: Vec<Node> = area
            .points
            .iter()
            .map(|&point| self.add_node(point))
            .collect();
        let entrance_nodes = &nodes[area.ground.corners.len()..];
        for (&(line, at_m), &node) in area.entrances.iter().zip(entrance_nodes) {
            self.put_on_line(node, line, at_m);
        }
        for &(line, span_m) in &area.blocked {
            self.blocked.entry(line).or_default().push(span_m);
        }
        for [a, b] in area.sight_lines.iter().flat_map(|&[a, b]| [[a, b], [b, a]]) {
            let edge = Edge {
                to: nodes[b as usize],
                cost_m: area.points[a as usize].distance(area.points[b as usize]) as f32,
                kind: EdgeKind::Ground(ground, b),
            };
            edges.push((nodes[a as usize], edge));
        }
        self.areas.push((area.clone(), nodes));
    }

    fn add_mid_block_crossings(
        &mut self,
        network: &Network,
        lines: &[(TrackId, &Track)],
        edges: &mut Vec<(Node, Edge)>,
    ) {
        let crossings: Vec<_> = lines
            .par_iter()
            .filter(|(_, track)| {
                track.ports[0].index == 0 && track.path.length_m() > CROSSED_STREET_M
            })
            .filter_map(|&(line, track)| {
                let middle_m = track.path.length_m() / 2.0;
                Some([(line, middle_m), self.opposite(network, line, middle_m)?])
            })
            .collect();
        for sides @ [(street, _), _] in crossings {
            let [a, b] = sides.map(|(line, at_m)| {
                let node = self.add_node(Spot::On(line, at_m).position(network));
                self.put_on_line(node, line, at_m);
                node
            });
            let width_m = self.points[a as usize].distance(self.points[b as usize]);
            let cost_m = ((IN_THE_ROAD + UNPROTECTED) * width_m) as f32;
            let kind = EdgeKind::Street(street);
            edges.extend([(a, b), (b, a)].map(|(from, to)| (from, Edge { to, cost_m, kind })));
        }
    }

    /// Joins each node on a line to the next, unless an obstacle stands between them.
    fn join_along_lines(&mut self, network: &Network, edges: &mut Vec<(Node, Edge)>) {
        self.line_nodes
            .par_sort_by(|a, b| a.line.cmp(&b.line).then(a.at_m.total_cmp(&b.at_m)));
        let both_ways = |pair: &[LineNode]| {
            let line = pair[0].line;
            let cost_m =
                self.along_m(network, line, [pair[0].at_m.into(), pair[1].at_m.into()])? as f32;
            let edge = |from: LineNode, to: LineNode| {
                let kind = EdgeKind::Line(line, [from.at_m, to.at_m]);
                (
                    from.node,
                    Edge {
                        to: to.node,
                        cost_m,
                        kind,
                    },
                )
            };
            Some([edge(pair[0], pair[1]), edge(pair[1], pair[0])])
        };
        let neighbours = self
            .line_nodes
            .par_windows(2)
            .filter(|pair| pair[0].line == pair[1].line);
        edges.par_extend(neighbours.filter_map(both_ways).flatten_iter());
    }

    fn set_edges(&mut self, mut edges: Vec<(Node, Edge)>) {
        edges.par_sort_by_key(|(from, _)| *from);
        let mut parts = DisjointSets::new(self.points.len());
        for ((from, edge), at) in edges.iter().zip(0..) {
            self.starts.resize(*from as usize + 1, at);
            parts.join(*from, edge.to);
        }
        self.starts
            .resize(self.points.len() + 1, edges.len() as u32);
        self.parts = (0..self.points.len() as Node)
            .map(|node| parts.of(node))
            .collect();
        self.edges = edges.into_iter().map(|(_, edge)| edge).collect();
    }

    /// The edges that leave a node, each with its index.
    pub(super) fn edges_from(&self, node: Node) -> impl Iterator<Item = (u32, &Edge)> {
        let first = self.starts[node as usize];
        let end = self.starts[node as usize + 1];
        (first..end).zip(&self.edges[first as usize..end as usize])
    }

    /// The nodes on a line next before and next after a distance.
    pub(super) fn nodes_about(&self, line: TrackId, at_m: f64) -> impl Iterator<Item = &LineNode> {
        let after = self
            .line_nodes
            .partition_point(|it| (it.line, f64::from(it.at_m)) < (line, at_m));
        let near = self.line_nodes.iter().skip(after.saturating_sub(1)).take(2);
        near.filter(move |it| it.line == line)
    }

    pub(super) fn is_blocked(&self, line: TrackId, [a_m, b_m]: [f64; 2]) -> bool {
        let overlaps = |&[from_m, to_m]: &[f64; 2]| from_m < a_m.max(b_m) && to_m > a_m.min(b_m);
        self.blocked
            .get(&line)
            .is_some_and(|spans| spans.iter().any(overlaps))
    }

    /// The place on the other side of the street, if one may cross there and no obstacle is near.
    pub(super) fn opposite(
        &self,
        network: &Network,
        line: TrackId,
        at_m: f64,
    ) -> Option<(TrackId, f64)> {
        let is_free =
            |line, at_m: f64| !self.is_blocked(line, [at_m - FREE_KERB_M, at_m + FREE_KERB_M]);
        network
            .opposite(line, at_m)
            .filter(|&(other, other_m)| is_free(line, at_m) && is_free(other, other_m))
    }

    /// The cost of walking a part of a line, either way. `None` if an obstacle stands on it.
    pub(super) fn along_m(
        &self,
        network: &Network,
        line: TrackId,
        [a_m, b_m]: [f64; 2],
    ) -> Option<f64> {
        if self.is_blocked(line, [a_m, b_m]) {
            return None;
        }
        let track = network.track(line);
        let off_the_road = match network.piece_of(line).stretch() {
            Some(stretch) if stretch.road.traits.has_steps => ON_STEPS,
            _ if track.is_makeshift => ON_A_VERGE,
            _ => ON_A_PATH,
        };
        let is_a_crossing = matches!(track.role, Role::Crossing(_));
        let costs_m = network.links_along(line).map(|(_, link)| {
            let walked_m = link.end_m().min(a_m.max(b_m)) - link.start_m().max(a_m.min(b_m));
            let factor = match link.kind {
                LinkKind::Storage => off_the_road,
                _ if link.length_m() > LONGEST_CROSSING_M && !is_a_crossing => ALONG_THE_ROAD,
                _ => IN_THE_ROAD,
            };
            walked_m.max(0.0) * factor
        });
        Some(costs_m.sum())
    }

    pub fn ground(&self, index: u32) -> &Arc<Ground> {
        &self.areas[index as usize].0.ground
    }

    /// Each with its number and the area that was drawn of it.
    pub fn grounds(&self) -> impl Iterator<Item = (u32, &Arc<Ground>, f64)> {
        self.areas
            .iter()
            .zip(0..)
            .map(|((area, _), index)| (index, &area.ground, area.area_m2))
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
                && z_m.is_none_or(|z_m| is_same_level(z_m, ground.height_m(point)))
        };
        let (index, ..) = self.grounds().find(|(_, ground, _)| holds(ground))?;
        Some(Spot::In(index, point))
    }
}

impl Network {
    pub(crate) fn walk_map(&self) -> &WalkMap {
        self.walking.map.get_or_init(|| WalkMap::new(self))
    }
}
