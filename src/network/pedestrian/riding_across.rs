//! How riders get into open ground, across it and out of it.

use std::sync::Arc;

use super::ground::Ground;
use super::shared_space::{Clearance, SharedSpace};
use super::walk::Spot;
use super::walk_map::WalkMap;
use crate::document::{End, Mode};
use crate::geometry::{Point, Pose, polyline};
use crate::network::Network;
use crate::network::model::{PieceId, Place, RIDER_SLACK_M, TrackId};

/// A rider takes a roomier way if it is no more than this many times as long as the tightest, plus
/// [`DETOUR_M`].
const DETOUR_FACTOR: f64 = 1.3;
const DETOUR_M: f64 = 4.0;

/// Riders leave a lane this far before the end of its last storage link.
const EXIT_SETBACK_M: f64 = 0.5;
/// Riders join a lane this far after the start of its first storage link.
const ENTRY_SETBACK_M: f64 = 2.0;
/// At a portal both wheels are on the ground. They are this far from the middle of the bicycle.
const WHEEL_M: f64 = 0.6;
/// At a portal both wheels are this far from any wall.
const WHEEL_CLEARANCE_M: f64 = 0.35;

/// Where riders come out of a road that ends at a square, and where they go into it.
#[derive(Clone, Copy, Debug)]
pub struct Portal {
    /// It leads out of the road, and into the square.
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
        self.areas[ground as usize].0.shared_space.as_ref()
    }

    /// The grounds that are open to riders, as [`grounds`](Self::grounds) gives them.
    pub fn ridden_grounds(&self) -> impl Iterator<Item = (u32, &Arc<Ground>, f64)> {
        self.grounds()
            .filter(|&(index, ..)| self.shared_space(index).is_some())
    }

    /// The pieces on whose lanes anyone may stand.
    pub fn shared_pieces(&self) -> impl Iterator<Item = PieceId> {
        let spaces = self.areas.iter().flat_map(|(area, _)| &area.shared_space);
        spaces.flat_map(|it| it.pieces.iter().copied())
    }

    /// The ground that a rider could stand in at a point.
    pub fn ground_for_riders(&self, point: Point) -> Option<u32> {
        let (index, ..) = self
            .ridden_grounds()
            .find(|(_, ground, _)| ground.holds(point, 0.0))?;
        Some(index)
    }

    /// The shortest way with the most room that is no great detour. `None` if there is none wide
    /// enough.
    pub fn ride(&self, index: u32, ends: [Point; 2]) -> Option<Ride> {
        let ground = self.ground(index);
        let space = self.shared_space(index)?;
        let way = |clearance: Clearance| {
            let points = space.narrowed(ground, clearance).shortest_way(ends)?;
            let is_clear = points.array_windows().all(|&leg| ground.is_clear(leg, 0.0));
            is_clear.then(|| Ride {
                ground: ground.clone(),
                points,
                clearances_m: [clearance.wall_m(), clearance.post_m()],
            })
        };
        let tightest = way(Clearance::Tight)?;
        let longest_m = DETOUR_FACTOR * polyline::length_m(&tightest.points) + DETOUR_M;
        let roomier = [Clearance::Roomy, Clearance::Modest]
            .into_iter()
            .filter_map(way)
            .find(|ride| polyline::length_m(&ride.points) < longest_m);
        Some(roomier.unwrap_or(tightest))
    }
}

impl Network {
    pub(crate) fn portals(&self, ground: u32, mode: Mode) -> impl Iterator<Item = Portal> {
        let map = self.walk_map();
        let ends = map.shared_space(ground).into_iter().flat_map(|it| &it.ends);
        let portals = ends.flat_map(move |&(piece, end)| {
            let lanes = self
                .piece(piece)
                .into_iter()
                .flat_map(move |it| it.tracks_open_to(mode));
            lanes.filter_map(move |(lane, _)| self.portal(lane, end, mode))
        });
        portals.filter(move |portal| {
            let wheels = [-WHEEL_M, WHEEL_M].map(|ahead_m| portal.pose.local(ahead_m, 0.0));
            wheels
                .into_iter()
                .all(|wheel| map.ground(ground).holds(wheel, WHEEL_CLEARANCE_M))
        })
    }

    /// Where riders leave or join a lane, at one end of its road.
    fn portal(&self, lane: TrackId, end: End, mode: Mode) -> Option<Portal> {
        let track = self.track(lane);
        let is_exit = track.ports[1].end == end;
        let place = if is_exit {
            let (link, storage) = self.storage_links(lane).next_back()?;
            Place {
                link,
                at_m: storage.end_m() - EXIT_SETBACK_M,
            }
        } else {
            let (link, storage) = self.storage_links(lane).next()?;
            Place {
                link,
                at_m: storage.start_m() + ENTRY_SETBACK_M,
            }
        };
        let room_m = f64::from(track.room_left_m).clamp(-RIDER_SLACK_M, RIDER_SLACK_M);
        let pose = track
            .path_for(mode)
            .at(place.at_m)
            .pose
            .shifted(room_m / 2.0);
        Some(Portal {
            is_exit,
            place,
            pose,
        })
    }

    /// The nearest place to a point at which a bicycle can stand in the open, if that is nearer
    /// than `within_m`.
    pub(crate) fn spot_for_riders(&self, point: Point, within_m: f64) -> Option<Spot> {
        let map = self.walk_map();
        let place_in = |index: u32, ground: &Ground| {
            if ground.holds(point, Clearance::Modest.wall_m()) {
                return Some(point);
            }
            let space = map.shared_space(index)?;
            [Clearance::Modest, Clearance::Tight]
                .into_iter()
                .filter_map(|clearance| space.narrowed(ground, clearance).place_near(point))
                .find(|place| place.distance(point) <= within_m)
        };
        // Empty bounds cannot be grown by an infinite margin.
        let margin_m = within_m.min(1e9);
        map.ridden_grounds()
            .filter(|(_, ground, _)| ground.bounds.grown(margin_m).contains(point))
            .filter_map(|(index, ground, _)| Some((index, place_in(index, ground)?)))
            .min_by(|a, b| a.1.distance(point).total_cmp(&b.1.distance(point)))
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
