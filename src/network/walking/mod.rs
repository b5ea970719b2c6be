//! Everywhere that one can walk, as one graph: along pavements, paths and crossings, over open
//! ground, and across streets.

mod cuts;
mod ground;
mod search;
mod sharing;
#[cfg(feature = "gui")]
mod spread;
mod squares;

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

pub use cuts::Cut;
pub use ground::{Ground, POST_M};
pub use search::{Heed, Walk};
pub use sharing::Ride;

use self::squares::{LEVEL_M, Square};
use super::{LinkKind, Network, Place, Role, TrackId};
use crate::document::Mode;
use crate::geometry::{Bounds, Point};

/// What walkers make of a stretch, as factors on its length. They avoid being in the carriageway,
/// and take the verge only where the footway beside it does not serve. Open ground is a little
/// better than a path across it.
const IN_THE_ROAD: f64 = 4.0;
const ON_A_VERGE: f64 = 2.0;
const ON_A_PATH: f64 = 1.02;
const ON_STEPS: f64 = 2.0;
/// A stretch among vehicles that is longer than the second figure, and no crossing, is walked along
/// their way and holds them up.
const ALONG_THE_ROAD: f64 = 14.0;
const LONGEST_CROSSING_M: f64 = 12.0;
/// Crossing away from a crossing is worth this much more of a detour for each metre of it.
const UNPROTECTED: f64 = 3.0;

/// A street that is longer than this is crossed in its middle, by those who do not start or end on
/// it.
const CROSSED_STREET_M: f64 = 40.0;

/// The same walking line the other way.
fn turned(line: TrackId) -> TrackId {
    TrackId {
        index: line.index + 1,
        ..line
    }
}

/// Somewhere to stand.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Spot {
    /// At a distance along a line, which is the first of its two tracks.
    On(TrackId, f64),
    /// In one of the grounds.
    In(u32, Point),
}

impl Spot {
    pub fn on(network: &Network, place: Place) -> Self {
        let (track, path) = (place.link.track(), &network.track_of(place.link).path);
        match path.is_reversed() {
            true => Self::On(
                TrackId {
                    index: track.index - 1,
                    ..track
                },
                path.length_m() - place.at_m,
            ),
            false => Self::On(track, place.at_m),
        }
    }

    pub fn position(self, network: &Network) -> Point {
        match self {
            Self::On(line, at_m) => network.track(line).path.at(at_m).pose.position,
            Self::In(_, point) => point,
        }
    }
}

/// One part of a walk.
#[derive(Clone, Copy, Debug)]
pub enum Stride {
    /// The span falls if the line is walked backwards.
    Along { line: TrackId, span_m: [f64; 2] },
    /// `room` is how wide a berth the corner at its end can be given.
    Over {
        ground: u32,
        ends: [Point; 2],
        room: Point,
    },
    /// From one side of a street to the other.
    Across { line: TrackId, ends: [Point; 2] },
}

impl Stride {
    pub fn length_m(&self) -> f64 {
        match self {
            Self::Along { span_m, .. } => (span_m[1] - span_m[0]).abs(),
            Self::Over { ends, .. } | Self::Across { ends, .. } => ends[0].distance(ends[1]),
        }
    }

    /// The track that is walked and the rising span on it.
    pub fn directed(network: &Network, line: TrackId, span_m: [f64; 2]) -> (TrackId, [f64; 2]) {
        match span_m[1] >= span_m[0] {
            true => (line, span_m),
            false => (
                turned(line),
                span_m.map(|at_m| network.track(line).path.length_m() - at_m),
            ),
        }
    }
}

#[derive(Clone, Copy, Debug)]
enum By {
    Line(TrackId, [f32; 2]),
    /// With the number of the point that it leads to.
    Ground(u32, u32),
    Street(TrackId),
}

#[derive(Clone, Copy, Debug)]
struct Edge {
    to: u32,
    cost_m: f32,
    by: By,
}

/// Which of some things are joined.
pub struct Parts(Vec<u32>);

impl Parts {
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    pub fn of(&mut self, mut item: u32) -> u32 {
        while self.0[item as usize] != item {
            self.0[item as usize] = self.0[self.0[item as usize] as usize];
            item = self.0[item as usize];
        }
        item
    }

    pub fn join(&mut self, a: u32, b: u32) {
        let (a, b) = (self.of(a), self.of(b));
        self.0[a.max(b) as usize] = a.min(b);
    }
}

/// Squares, by a key of what they were made from.
type Known = FxHashMap<u64, Arc<Square>>;

/// A network's map, which is made when it is first needed, and the squares of the last version that
/// had one.
#[derive(Debug, Default)]
pub struct Cache {
    map: OnceLock<WalkMap>,
    earlier: Arc<Known>,
}

impl Cache {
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
    points: Vec<Point>,
    /// For each node, the lowest that it is joined to.
    parts: Vec<u32>,
    /// Where each node's edges begin, and the last one's end.
    starts: Vec<u32>,
    edges: Vec<Edge>,
    /// The nodes on each line, in order of line and distance.
    stops: Vec<(TrackId, f32, u32)>,
    /// Each with the nodes of its points.
    squares: Vec<(Arc<Square>, Vec<u32>)>,
    blocked: FxHashMap<TrackId, Vec<[f64; 2]>>,
    known: Arc<Known>,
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
        let squares = squares::squares(network, &network.walking.earlier);
        for ((_, square), index) in squares.iter().zip(0..) {
            let nodes: Vec<u32> = square
                .points
                .iter()
                .map(|&point| map.add_node(point))
                .collect();
            map.stops.extend(
                square
                    .gates
                    .iter()
                    .zip(&nodes[square.ground.corners.len()..])
                    .map(|(&(line, at_m), &node)| (line, at_m as f32, node)),
            );
            square
                .blocked
                .iter()
                .for_each(|&(line, span_m)| map.blocked.entry(line).or_default().push(span_m));
            for [a, b] in square.sights.iter().flat_map(|&[a, b]| [[a, b], [b, a]]) {
                let cost_m = square.points[a as usize].distance(square.points[b as usize]) as f32;
                edges.push((
                    nodes[a as usize],
                    Edge {
                        to: nodes[b as usize],
                        cost_m,
                        by: By::Ground(index, b),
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
                        by: By::Street(sides[0].0),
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
                                    by: By::Line(from.0, [from.1, to.1]),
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

    fn is_blocked(&self, line: TrackId, [a_m, b_m]: [f64; 2]) -> bool {
        self.blocked.get(&line).is_some_and(|spans| {
            spans
                .iter()
                .any(|it| it[0] < a_m.max(b_m) && it[1] > a_m.min(b_m))
        })
    }

    fn opposite(&self, network: &Network, line: TrackId, at_m: f64) -> Option<(TrackId, f64)> {
        // The way across may slant, and obstacles stand along the kerb.
        network.opposite(line, at_m).filter(|&other| {
            [(line, at_m), other]
                .iter()
                .all(|&(line, at_m)| !self.is_blocked(line, [at_m - 15.0, at_m + 15.0]))
        })
    }

    /// What a walker makes of a part of a line. `None` if an obstacle stands on it.
    fn along_m(&self, network: &Network, line: TrackId, [a_m, b_m]: [f64; 2]) -> Option<f64> {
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

    /// The nearest place at which a walk can start or end.
    pub(crate) fn nearest_spot(&self, point: Point) -> Option<Spot> {
        let map = self.walk_map();
        if let Some(spot) = map.spot_in_the_open(point, None, ground::SQUEEZE_M) {
            return Some(spot);
        }
        let on_a_line = self
            .nearest_storage(Mode::Walk, point)
            .first()
            .map(|&place| Spot::on(self, place));
        let gap_m = |spot: &Spot| spot.position(self).distance(point);
        let area = Bounds::around(point, on_a_line.as_ref().map_or(1e12, gap_m) + 2.0);
        let in_the_open = map
            .grounds()
            .filter(|it| it.1.bounds.intersects(area))
            .filter_map(|(index, ground, _)| Some(Spot::In(index, ground.place_near(point)?)));
        let on_a_line = on_a_line.filter(|spot| match *spot {
            Spot::On(line, at_m) => !map.is_blocked(line, [at_m; 2]),
            Spot::In(..) => true,
        });
        on_a_line
            .into_iter()
            .chain(in_the_open)
            .min_by(|a, b| gap_m(a).total_cmp(&gap_m(b)))
    }

    /// The height to which an edit has taken the way that a walker stood on in `old`.
    pub(crate) fn carried_height_m(&self, old: &Self, point: Point, z_m: f64) -> Option<f64> {
        match old.spot_under(point, z_m)?.0 {
            Spot::On(was_on, _) => self
                .tracks_within(Bounds::around(point, 0.0), Mode::Walk)
                .find(|it| it.piece == was_on.piece)
                .map(|it| self.track(it).path.nearest(point).z_m),
            Spot::In(..) => self
                .walk_map()
                .grounds()
                .find(|it| it.1.holds(point, 0.0))
                .map(|it| it.1.height_m(point)),
        }
    }

    /// Where a walker who is already under way can be said to stand, and whether that is in the
    /// road.
    pub(crate) fn spot_under(&self, point: Point, z_m: f64) -> Option<(Spot, bool)> {
        let lines = self
            .tracks_within(Bounds::around(point, 0.0), Mode::Walk)
            .filter(|&it| !self.track(it).path.is_reversed());
        let under = lines.flat_map(|line| {
            let (track, nearest_m) = (self.track(line), self.track(line).path.nearest(point).at_m);
            self.links_along(line).filter_map(move |(_, link)| {
                let at_m = nearest_m.clamp(link.start_m(), link.end_m());
                let (near, slack_m) = (track.path.at(at_m), f64::from(track.slack_m));
                let beyond_m = near.pose.position.distance(point) - slack_m;
                (beyond_m < 0.02 && (near.z_m - z_m).abs() < LEVEL_M).then_some((
                    link.kind == LinkKind::ConflictArea,
                    beyond_m,
                    line,
                    at_m,
                ))
            })
        });
        let best = under.min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)).then(a.2.cmp(&b.2)));
        self.walk_map()
            .spot_in_the_open(point, Some(z_m), 0.05)
            .map(|spot| (spot, false))
            .or(best.map(|it| (Spot::On(it.2, it.3), it.0)))
    }
}
