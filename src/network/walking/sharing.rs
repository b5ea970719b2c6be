//! Open ground as riders and drivers have it: the lanes that are part of it, the road ends that
//! lead into it, and the way across.

use std::sync::{Arc, OnceLock};

use super::ground::{Band, Ground};
use super::{Spot, WalkMap};
use crate::document::{Cover, End, Feature, Mode, RoadKind, Structure};
use crate::geometry::{Point, Pose};
use crate::network::{LinkKind, Network, Piece, PieceId, Place, RIDER_SLACK_M, Stretch, TrackId};

/// From the middle of a bicycle to a wall and to a post. The first pair keeps the clearances of
/// Rosman's table 1. The others serve where there is no such way, or it is longer by more than a
/// share and a distance.
const CLEARANCES_M: [[f64; 2]; 3] = [[1.3, 1.05], [0.7; 2], [0.38; 2]];
const DETOUR: [f64; 2] = [1.3, 4.0];

/// A road that ends this near to a square leads into it, and so much of it is open ground.
pub const MEETING_M: f64 = 2.5;
const APRON_M: f64 = 18.0;

/// Where riders come out of a road that ends at a square, and where they go into it.
#[derive(Clone, Copy, Debug)]
pub struct Portal {
    pub is_exit: bool,
    pub place: Place,
    pub pose: Pose,
}

/// A way across a ground.
pub struct Ride {
    pub ground: Arc<Ground>,
    pub points: Vec<Point>,
    /// What it keeps from walls and from posts.
    pub clearances_m: [f64; 2],
}

/// Of a square that is open to riders.
#[derive(Debug, Default)]
pub struct Sharing {
    /// Those whose lanes are part of the ground.
    pub pieces: Vec<PieceId>,
    /// The roads that end at it.
    pub ends: Vec<(PieceId, End)>,
    narrowed: [OnceLock<Ground>; 3],
}

fn is_a_shared_street(stretch: &Stretch) -> bool {
    stretch.road.traits.kind == RoadKind::Shared
}

/// A shared street that was sketched is open ground from side to side.
pub fn shared_streets(network: &Network) -> Vec<Feature> {
    let streets = network.pieces().filter_map(|it| it.stretch()).filter(|it| {
        is_a_shared_street(it)
            && it.road.sketch.is_some()
            && it.road.spans.is_empty()
            && it.road.traits.structure == Structure::Ground
    });
    let area = |stretch: &Stretch| {
        let [left, right] = [1.0, -1.0].map(|side| {
            stretch
                .centre
                .offset(side * stretch.road.traits.lanes.width_m() / 2.0)
        });
        Feature::new(
            Cover::Square,
            crate::geometry::polyline::simplify(
                &right
                    .points()
                    .chain(left.points().rev())
                    .collect::<Vec<_>>(),
                0.05,
            ),
        )
    };
    streets.map(area).collect()
}

impl Sharing {
    /// Among the `pieces` about a square. `meets` tells whether a point with its height is at it.
    pub fn new(network: &Network, pieces: &[&Piece], meets: impl Fn(Point, f64) -> bool) -> Self {
        let mut sharing = Self::default();
        for (piece, stretch) in pieces
            .iter()
            .filter(|it| it.is_driven)
            .filter_map(|it| Some((it, it.stretch()?)))
        {
            for (end, tip) in End::BOTH
                .into_iter()
                .zip([stretch.centre.first(), stretch.centre.last()])
            {
                let node = stretch.road.node(end);
                if network.source.arms_at(node).len() == 1 && meets(tip.pose.position, tip.z_m) {
                    sharing.ends.push((piece.id, end));
                    sharing.pieces.extend([piece.id, node.into()]);
                }
            }
        }
        let is_shared = |piece: &Piece| match piece.stretch() {
            Some(stretch) => is_a_shared_street(stretch),
            None => piece
                .joined()
                .filter_map(|it| network.piece(it))
                .filter(|it| it.is_driven)
                .all(|it| it.stretch().is_some_and(is_a_shared_street)),
        };
        sharing.pieces.extend(
            pieces
                .iter()
                .filter(|it| it.is_driven && is_shared(it))
                .map(|it| it.id),
        );
        sharing
    }

    pub fn aprons(&self, network: &Network) -> impl Iterator<Item = Band> {
        self.ends.iter().filter_map(|&(piece, end)| {
            let stretch = network.piece(piece)?.stretch()?;
            let line = if end == End::Start {
                (*stretch.centre).clone()
            } else {
                stretch.centre.reversed()
            };
            Some(Band {
                points: line
                    .slice(0.0, APRON_M.min(line.length_m()))
                    .points()
                    .collect(),
                reach_m: stretch.road.traits.lanes.kerb_m().max(MEETING_M),
            })
        })
    }
}

impl WalkMap {
    fn sharing(&self, ground: u32) -> Option<&Sharing> {
        self.squares[ground as usize].0.sharing.as_ref()
    }

    /// Those that are open to riders.
    pub fn ridden_grounds(&self) -> impl Iterator<Item = (u32, &Arc<Ground>, f64)> {
        self.grounds().filter(|it| self.sharing(it.0).is_some())
    }

    /// Those on whose lanes anyone may stand.
    pub fn shared_pieces(&self) -> impl Iterator<Item = PieceId> {
        self.squares
            .iter()
            .flat_map(|it| &it.0.sharing)
            .flat_map(|it| it.pieces.iter().copied())
    }

    /// The ground that a rider could stand in at a point.
    pub fn ground_for_riders(&self, point: Point) -> Option<u32> {
        self.ridden_grounds()
            .find(|it| it.1.holds(point, 0.0))
            .map(|it| it.0)
    }

    /// The shortest of the roomiest ways. `None` if there is none wide enough.
    pub fn ride(&self, index: u32, ends: [Point; 2]) -> Option<Ride> {
        let (ground, sharing) = (self.ground(index), self.sharing(index)?);
        let way = |tier: usize| {
            let points = sharing.narrowed[tier]
                .get_or_init(|| ground.narrowed(CLEARANCES_M[tier]))
                .shortest_way(ends)?;
            points
                .windows(2)
                .all(|it| ground.is_clear([it[0], it[1]], 0.0))
                .then(|| Ride {
                    ground: ground.clone(),
                    points,
                    clearances_m: CLEARANCES_M[tier],
                })
        };
        let length_m = |ride: &Ride| crate::geometry::polyline::length_m(&ride.points);
        let tightest = way(CLEARANCES_M.len() - 1)?;
        let roomy = (0..CLEARANCES_M.len() - 1)
            .filter_map(way)
            .find(|it| length_m(it) < DETOUR[0] * length_m(&tightest) + DETOUR[1]);
        Some(roomy.unwrap_or(tightest))
    }
}

impl Ground {
    /// By Dijkstra's method on the corners. An end that lies outside is joined to the nearest place
    /// inside.
    fn shortest_way(&self, ends: [Point; 2]) -> Option<Vec<Point>> {
        let [from, to] = [self.place_near(ends[0])?, self.place_near(ends[1])?];
        let points: Vec<Point> = [from, to]
            .into_iter()
            .chain(self.corners.iter().map(|it| it.position))
            .collect();
        // For each, the length of the best way to it, the point before, and whether that is final.
        let mut labels = vec![(f64::INFINITY, 0, false); points.len()];
        labels[0].0 = 0.0;
        while !labels[1].2 {
            let estimate_m = |at: usize| labels[at].0 + points[at].distance(to);
            let nearest = (0..points.len())
                .filter(|&at| !labels[at].2 && labels[at].0.is_finite())
                .min_by(|&a, &b| estimate_m(a).total_cmp(&estimate_m(b)))?;
            labels[nearest].2 = true;
            for (next, &point) in points.iter().enumerate() {
                let length_m = labels[nearest].0 + points[nearest].distance(point);
                let turns = || next < 2 || self.corners[next - 2].leads_to(points[nearest]);
                if length_m < labels[next].0.min(labels[1].0)
                    && turns()
                    && self.is_clear([points[nearest], point], super::ground::SQUEEZE_M - 0.003)
                {
                    labels[next] = (length_m, nearest, false);
                }
            }
        }
        let back = std::iter::successors(Some(1), |&at| (at > 0).then(|| labels[at].1))
            .map(|at| points[at]);
        let mut way: Vec<Point> = [ends[1]].into_iter().chain(back).chain([ends[0]]).collect();
        way.reverse();
        way.dedup();
        way.resize(way.len().max(2), ends[1]);
        Some(way)
    }
}

impl Network {
    /// The nearest to a point of a ridden ground's portals that are exits from the lanes, or of
    /// those that are not.
    pub(crate) fn portal_at(&self, point: Point, mode: Mode, is_exit: bool) -> Option<Portal> {
        let ground = self.walk_map().ground_for_riders(point)?;
        let gap_m = |portal: &Portal| portal.pose.position.distance(point);
        self.portals(ground, mode)
            .filter(|it| it.is_exit == is_exit)
            .min_by(|a, b| gap_m(a).total_cmp(&gap_m(b)))
    }

    /// Whether it may have ground that is open to riders. Unlike the walking map, this is quickly
    /// known.
    pub(crate) fn may_have_ridden_ground(&self) -> bool {
        self.scenery()
            .iter()
            .any(|it| it.cover == Cover::Square && !it.bars_riders)
            || self
                .pieces()
                .filter_map(|it| it.stretch())
                .any(|it| is_a_shared_street(it) && it.road.sketch.is_some())
    }

    pub(crate) fn portals(&self, ground: u32, mode: Mode) -> impl Iterator<Item = Portal> {
        let map = self.walk_map();
        let lanes = map
            .sharing(ground)
            .into_iter()
            .flat_map(|it| &it.ends)
            .flat_map(move |&(piece, end)| {
                let tracks = self
                    .piece(piece)
                    .into_iter()
                    .flat_map(|it| it.tracks.iter().zip(0..))
                    .filter(move |it| it.0.modes.contains(mode));
                tracks.map(move |(track, index)| {
                    (TrackId { piece, index }, track.ports[1].end == end)
                })
            });
        lanes.filter_map(move |(lane, is_exit)| {
            let mut bays = self
                .links_along(lane)
                .filter(|it| it.1.kind == LinkKind::Storage);
            let place = match is_exit {
                true => bays.next_back().map(|(link, bay)| Place {
                    link,
                    at_m: bay.end_m() - 0.5,
                }),
                false => bays.next().map(|(link, bay)| Place {
                    link,
                    at_m: bay.start_m() + 2.0,
                }),
            }?;
            let room_m =
                f64::from(self.track(lane).room_left_m).clamp(-RIDER_SLACK_M, RIDER_SLACK_M);
            let pose = self
                .track(lane)
                .path_for(mode)
                .at(place.at_m)
                .pose
                .shifted(room_m / 2.0);
            [-0.6, 0.6]
                .iter()
                .all(|&ahead_m| map.ground(ground).holds(pose.local(ahead_m, 0.0), 0.35))
                .then_some(Portal {
                    is_exit,
                    place,
                    pose,
                })
        })
    }

    /// The nearest place to a point at which a bicycle can stand in the open, if that is nearer
    /// than `within_m`.
    pub(crate) fn spot_for_riders(&self, point: Point, within_m: f64) -> Option<Spot> {
        let map = self.walk_map();
        let near = map
            .ridden_grounds()
            .filter(|it| it.1.bounds.grown(within_m.min(1e9)).contains(point))
            .filter_map(|(index, ground, _)| {
                let narrowed = |tier: usize| {
                    map.sharing(index)?.narrowed[tier]
                        .get_or_init(|| ground.narrowed(CLEARANCES_M[tier]))
                        .place_near(point)
                        .filter(|it| it.distance(point) <= within_m)
                };
                Some((
                    index,
                    Some(point)
                        .filter(|&it| ground.holds(it, CLEARANCES_M[1][0]))
                        .or_else(|| narrowed(1))
                        .or_else(|| narrowed(2))?,
                ))
            });
        near.min_by(|a, b| a.1.distance(point).total_cmp(&b.1.distance(point)))
            .map(|(index, place)| Spot::In(index, place))
    }
}
