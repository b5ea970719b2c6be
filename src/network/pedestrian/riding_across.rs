//! How riders get into open ground, across it and out of it.

use std::sync::Arc;

use super::ground::Ground;
use super::shared_space::SharedSpace;
use super::walk::Spot;
use super::walk_map::WalkMap;
use crate::document::Mode;
use crate::geometry::{Point, Pose};
use crate::network::Network;
use crate::network::model::{LinkKind, PieceId, Place, RIDER_SLACK_M, TrackId};

/// From the middle of a bicycle to a wall and to a post. The first pair keeps the clearances of
/// Rosman's table 1. The others serve where there is no such way, or it is longer by more than a
/// share and a distance.
const CLEARANCES_M: [[f64; 2]; 3] = [[1.3, 1.05], [0.7; 2], [0.38; 2]];
const DETOUR: [f64; 2] = [1.3, 4.0];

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

impl WalkMap {
    fn shared_space(&self, ground: u32) -> Option<&SharedSpace> {
        self.squares[ground as usize].0.shared_space.as_ref()
    }

    /// Those that are open to riders.
    pub fn ridden_grounds(&self) -> impl Iterator<Item = (u32, &Arc<Ground>, f64)> {
        self.grounds()
            .filter(|it| self.shared_space(it.0).is_some())
    }

    /// Those on whose lanes anyone may stand.
    pub fn shared_pieces(&self) -> impl Iterator<Item = PieceId> {
        self.squares
            .iter()
            .flat_map(|it| &it.0.shared_space)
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
        let (ground, shared_space) = (self.ground(index), self.shared_space(index)?);
        let way = |tier: usize| {
            let points = shared_space.narrowed[tier]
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

impl Network {
    pub(crate) fn portals(&self, ground: u32, mode: Mode) -> impl Iterator<Item = Portal> {
        let map = self.walk_map();
        let lanes = map
            .shared_space(ground)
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
                    map.shared_space(index)?.narrowed[tier]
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

    /// The nearest to a point of a ridden ground's portals that are exits from the lanes, or of
    /// those that are not.
    pub(crate) fn portal_at(&self, point: Point, mode: Mode, is_exit: bool) -> Option<Portal> {
        let ground = self.walk_map().ground_for_riders(point)?;
        let gap_m = |portal: &Portal| portal.pose.position.distance(point);
        self.portals(ground, mode)
            .filter(|it| it.is_exit == is_exit)
            .min_by(|a, b| gap_m(a).total_cmp(&gap_m(b)))
    }
}
