//! The best walk between two spots, by A*.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::ground::SQUEEZE_M;
use super::walk::{Spot, Stride, Walk};
use super::walk_map::{Edge, EdgeKind, IN_THE_ROAD, UNPROTECTED, WalkMap};
use crate::geometry::Point;
use crate::network::Network;
use crate::network::model::TrackId;

/// A walker takes what is left to be this many times the straight line, which is about what streets
/// make of it.
const HASTE: f64 = 1.2;

/// Of two ways that are as good, one takes that which crosses the street at once, and can slant
/// over it.
const SOONER: f64 = 0.97;

#[derive(Clone, Copy, PartialEq)]
pub enum Heed {
    /// The shortest walk that keeps to the crossings.
    LengthAlone,
    /// The pleasantest that does.
    Crossings,
    /// The same, with no steps.
    Wheels,
    /// The pleasantest of all.
    Comfort,
    /// That of someone who crosses wherever it is quickest.
    Haste,
}

#[derive(Clone, Copy, Default)]
struct Label {
    /// The search that wrote it. Older labels are empty.
    search: u64,
    cost_m: f64,
    /// The node before and its edge, or else no node and the number of a start.
    before: (Option<u32>, u32),
    is_settled: bool,
}

#[derive(Default)]
struct Memory {
    search: u64,
    labels: Vec<Label>,
    open: BinaryHeap<Reverse<(u64, u32)>>,
}

thread_local! {
    static MEMORY: RefCell<Memory> = RefCell::default();
}

/// A spot that stands in for one end of the walk, with the crossing that it takes to get there.
#[derive(Clone, Copy)]
pub(super) struct End {
    spot: Spot,
    cost_m: f64,
    across: Option<Stride>,
}

/// From an end to a node.
pub(super) struct Access {
    end: End,
    pub node: u32,
    cost_m: f64,
    pub stride: Stride,
}

pub(super) struct Query<'a> {
    pub network: &'a Network,
    pub map: &'a WalkMap,
    pub heed: Heed,
}

impl Network {
    /// `None` if there is no way.
    pub(crate) fn walk(&self, [origin, goal]: [Spot; 2], heed: Heed) -> Option<Walk> {
        let query = Query {
            network: self,
            map: self.walk_map(),
            heed,
        };
        let ends = [query.ends(origin, SOONER), query.ends(goal, 1.0)];
        let pairs = ends[0]
            .iter()
            .flat_map(|from| ends[1].iter().map(move |to| (from, to)));
        let direct = pairs.filter_map(|(from, to)| {
            let (cost_m, stride) = query.between(from.spot, to.spot)?;
            Some((
                from.cost_m + cost_m + to.cost_m,
                [from.across, Some(stride), to.across.map(Stride::reversed)]
                    .into_iter()
                    .flatten()
                    .collect::<Vec<_>>(),
            ))
        });
        let direct = direct.min_by(|a, b| a.0.total_cmp(&b.0));
        let is_straight = direct
            .as_ref()
            .is_some_and(|it| it.0 <= origin.position(self).distance(goal.position(self)) + 1e-6);
        let search = |memory: &mut Memory| {
            query.search(
                memory,
                &ends.map(|ends| query.accesses(&ends)),
                goal.position(self),
                direct.as_ref().map_or(f64::INFINITY, |it| it.0),
            )
        };
        let found = (!is_straight)
            .then(|| MEMORY.with_borrow_mut(search))
            .flatten();
        Some(Walk {
            origin,
            strides: found.or(direct.map(|it| it.1))?,
        })
    }
}

impl Network {
    /// Each stride that can be begun within `most_m`, with the length of the shortest walk to its
    /// start.
    #[cfg(feature = "gui")]
    pub(in crate::network) fn walks_from(&self, point: Point, most_m: f64) -> Vec<(Stride, f64)> {
        let (map, mut strides, mut open) = (self.walk_map(), Vec::new(), BinaryHeap::new());
        let (query, mut lengths_m) = (
            Query {
                network: self,
                map,
                heed: Heed::LengthAlone,
            },
            vec![f64::INFINITY; map.points.len()],
        );
        let mut reach = |open: &mut BinaryHeap<_>, node: u32, length_m: f64| {
            let is_shorter = length_m < lengths_m[node as usize];
            if is_shorter {
                lengths_m[node as usize] = length_m;
                open.push(Reverse((length_m.to_bits(), node)));
            }
            is_shorter
        };
        let ends = self
            .nearest_spot(point)
            .map(|spot| query.ends(spot, 1.0))
            .unwrap_or_default();
        for access in query.accesses(&ends) {
            reach(&mut open, access.node, access.stride.length_m());
            strides.push((access.stride, 0.0));
        }
        let mut is_done = vec![false; map.points.len()];
        while let Some(Reverse((bits, node))) =
            open.pop().filter(|it| f64::from_bits(it.0.0) < most_m)
        {
            if std::mem::replace(&mut is_done[node as usize], true) {
                continue;
            }
            let edges = &map.edges
                [map.starts[node as usize] as usize..map.starts[node as usize + 1] as usize];
            for edge in edges
                .iter()
                .filter(|it| !matches!(it.by, EdgeKind::Street(_)))
            {
                let (stride, from_m) = (query.stride(node, edge), f64::from_bits(bits));
                // Open ground has a line of sight between most of its corners, of which few are
                // wanted.
                if reach(&mut open, edge.to, from_m + stride.length_m())
                    || matches!(edge.by, EdgeKind::Line(..)) && !is_done[edge.to as usize]
                {
                    strides.push((stride, from_m));
                }
            }
        }
        strides
    }
}

impl Query<'_> {
    /// For each metre of crossing a street away from its crossings.
    fn crossing_factor(&self) -> f64 {
        match self.heed {
            Heed::LengthAlone | Heed::Crossings | Heed::Wheels => f64::INFINITY,
            Heed::Comfort => IN_THE_ROAD + UNPROTECTED,
            Heed::Haste => 1.0,
        }
    }

    fn is_barred(&self, line: TrackId) -> bool {
        self.heed == Heed::Wheels
            && self
                .network
                .piece_of(line)
                .stretch()
                .is_some_and(|it| it.road.traits.has_steps)
    }

    pub fn ends(&self, spot: Spot, factor: f64) -> Vec<End> {
        let plain = |spot| End {
            spot,
            cost_m: 0.0,
            across: None,
        };
        let Spot::On(line, at_m) = spot else {
            return vec![plain(spot)];
        };
        let here = self.network.track(line).path.at(at_m);
        let opposite = self
            .crossing_factor()
            .is_finite()
            .then(|| self.map.opposite(self.network, line, at_m))
            .flatten()
            .map(|(other, at_m)| {
                let across = Stride::Across {
                    line,
                    ends: [
                        here.pose.position,
                        Spot::On(other, at_m).position(self.network),
                    ],
                };
                End {
                    spot: Spot::On(other, at_m),
                    cost_m: factor * self.crossing_factor() * across.length_m(),
                    across: Some(across),
                }
            });
        [plain(spot)]
            .into_iter()
            .chain(opposite)
            .chain(
                self.map
                    .spot_in_the_open(here.pose.position, Some(here.z_m), 2.0 * SQUEEZE_M)
                    .map(plain),
            )
            .collect()
    }

    /// Two spots on one line, or in sight of each other.
    fn between(&self, from: Spot, to: Spot) -> Option<(f64, Stride)> {
        match (from, to) {
            (Spot::On(line, a_m), Spot::On(other, b_m))
                if line == other && !self.is_barred(line) =>
            {
                let cost_m = self.map.along_m(self.network, line, [a_m, b_m])?;
                Some((
                    if self.heed == Heed::LengthAlone {
                        (b_m - a_m).abs()
                    } else {
                        cost_m
                    },
                    Stride::Along {
                        line,
                        span_m: [a_m, b_m],
                    },
                ))
            }
            (Spot::In(index, a), Spot::In(other, b)) if index == other => {
                let ground = self.map.ground(index);
                // Someone under way may be nearer to a wall than any route is.
                ground
                    .is_clear([a, b], SQUEEZE_M.min(ground.clearance_m(a)) - 0.003)
                    .then(|| {
                        (
                            a.distance(b),
                            Stride::Over {
                                ground: index,
                                ends: [a, b],
                                room: Point::ZERO,
                            },
                        )
                    })
            }
            _ => None,
        }
    }

    pub fn accesses(&self, ends: &[End]) -> Vec<Access> {
        let mut accesses = Vec::new();
        for &end in ends {
            let mut add = |node: u32, spot: Spot, corner: Point| {
                if let Some((cost_m, mut stride)) = self.between(end.spot, spot) {
                    if let Stride::Over { room, .. } = &mut stride {
                        *room = corner;
                    }
                    accesses.push(Access {
                        end,
                        node,
                        cost_m: end.cost_m + cost_m,
                        stride,
                    });
                }
            };
            match end.spot {
                Spot::On(line, at_m) => {
                    let after = self
                        .map
                        .stops
                        .partition_point(|it| (it.0, f64::from(it.1)) < (line, at_m));
                    let near = self
                        .map
                        .stops
                        .iter()
                        .skip(after.saturating_sub(1))
                        .take(2)
                        .filter(|it| it.0 == line);
                    near.for_each(|&(_, at_m, node)| {
                        add(node, Spot::On(line, at_m.into()), Point::ZERO)
                    });
                }
                Spot::In(index, from) => {
                    let (square, nodes) = &self.map.squares[index as usize];
                    for (at, (&point, &node)) in square.points.iter().zip(nodes).enumerate() {
                        match square.ground.corners.get(at) {
                            Some(corner) if !corner.leads_to(from) => {}
                            corner => add(
                                node,
                                Spot::In(index, point),
                                corner.map_or(Point::ZERO, |it| it.room),
                            ),
                        }
                    }
                }
            }
        }
        accesses
    }

    fn cost_m(&self, edge: &Edge) -> f64 {
        match edge.by {
            EdgeKind::Line(_, [a_m, b_m]) if self.heed == Heed::LengthAlone => {
                (b_m - a_m).abs().into()
            }
            EdgeKind::Line(line, _) if self.is_barred(line) => f64::INFINITY,
            EdgeKind::Street(_) => {
                f64::from(edge.cost_m) * self.crossing_factor() / (IN_THE_ROAD + UNPROTECTED)
            }
            _ => edge.cost_m.into(),
        }
    }

    pub fn stride(&self, from: u32, edge: &Edge) -> Stride {
        let ends = [from, edge.to].map(|node| self.map.points[node as usize]);
        match edge.by {
            EdgeKind::Line(line, span_m) => Stride::Along {
                line,
                span_m: span_m.map(f64::from),
            },
            EdgeKind::Ground(ground, point) => Stride::Over {
                ground,
                ends,
                room: self
                    .map
                    .ground(ground)
                    .corners
                    .get(point as usize)
                    .map_or(Point::ZERO, |it| it.room),
            },
            EdgeKind::Street(line) => Stride::Across { line, ends },
        }
    }

    /// A walk that costs less than `best_m`.
    fn search(
        &self,
        Memory {
            search,
            labels,
            open,
        }: &mut Memory,
        [starts, finishes]: &[Vec<Access>; 2],
        goal: Point,
        mut best_m: f64,
    ) -> Option<Vec<Stride>> {
        let (map, mut best) = (self.map, None);
        // On open ground the straight line is all there is to go, so there the search must be
        // exact.
        let is_exact = self.heed == Heed::LengthAlone
            || starts
                .iter()
                .chain(finishes)
                .all(|it| matches!(it.stride, Stride::Over { .. }));
        *search += 1;
        labels.resize(labels.len().max(map.points.len()), Label::default());
        open.clear();
        let reach =
            |labels: &mut [Label], open: &mut BinaryHeap<_>, node: u32, cost_m: f64, before| {
                let label = &mut labels[node as usize];
                if cost_m.is_finite()
                    && (label.search != *search || cost_m < label.cost_m && !label.is_settled)
                {
                    *label = Label {
                        search: *search,
                        cost_m,
                        before,
                        is_settled: false,
                    };
                    open.push(Reverse((
                        (cost_m
                            + map.points[node as usize].distance(goal)
                                * if is_exact { 1.0 } else { HASTE })
                        .to_bits(),
                        node,
                    )));
                }
            };
        for (start, index) in starts.iter().zip(0..).filter(|(start, _)| {
            finishes
                .iter()
                .any(|it| map.parts[it.node as usize] == map.parts[start.node as usize])
        }) {
            reach(labels, open, start.node, start.cost_m, (None, index));
        }
        while let Some(Reverse((_, node))) = open.pop().filter(|it| f64::from_bits(it.0.0) < best_m)
        {
            if std::mem::replace(&mut labels[node as usize].is_settled, true) {
                continue;
            }
            let cost_m = labels[node as usize].cost_m;
            for finish in finishes.iter().filter(|it| it.node == node) {
                if cost_m + finish.cost_m < best_m {
                    (best_m, best) = (cost_m + finish.cost_m, Some(finish));
                }
            }
            for at in map.starts[node as usize]..map.starts[node as usize + 1] {
                let edge = &map.edges[at as usize];
                reach(
                    labels,
                    open,
                    edge.to,
                    cost_m + self.cost_m(edge),
                    (Some(node), at),
                );
            }
        }
        let (finish, mut before) = (best?, labels[best?.node as usize].before);
        let mut strides: Vec<Stride> = finish
            .end
            .across
            .into_iter()
            .chain([finish.stride])
            .map(Stride::reversed)
            .collect();
        while let (Some(node), at) = before {
            strides.push(self.stride(node, &map.edges[at as usize]));
            before = labels[node as usize].before;
        }
        let start = &starts[before.1 as usize];
        strides.extend([start.stride].into_iter().chain(start.end.across));
        strides.reverse();
        Some(strides)
    }
}
