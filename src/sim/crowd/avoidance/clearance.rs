//! The room that a walker has in each direction. These are hard limits, whatever the model.

use glam::{Vec2, Vec4};

use super::neighbours::{Quad, set_lanes};
use crate::geometry::Bounds;
use crate::network::WALKER_RADIUS_M;
use crate::sim::crowd::walker::Walker;
use crate::sim::models::Hull;
use crate::sim::models::orca::{Ellipse, Ellipses};

/// Walls and wheels limit a walker from this far.
const WALL_M: f32 = 1.3;
/// The room to them is used up over no less than this time.
const WALL_S: f32 = 0.18;
/// The room to a vehicle's swept path is used up over no less than this time.
const SWEPT_PATH_S: f32 = 1.0;

/// Kept between two bodies.
const BODY_GAP_M: f32 = 0.015;
/// Kept from a wall.
const WALL_GAP_M: f32 = 0.002;
/// Kept from a rider or a vehicle.
const WHEELS_GAP_M: f32 = 0.05;

/// With less room than this, a walker is up against something.
const TOUCHING_M: f32 = 0.03;

/// Something that a body may come only so much nearer to.
#[derive(Clone, Copy)]
pub struct Clearance {
    /// A unit vector towards it.
    pub way: Vec2,
    pub room_m: f32,
    /// The least time in which that room may be used.
    within_s: f32,
    /// How far the body reaches that way, if turning it uses room too.
    reach_m: Option<f32>,
}

impl Clearance {
    pub fn is_touching(&self) -> bool {
        self.room_m < TOUCHING_M
    }

    /// The fastest that a body may approach it, if it turns to have this shape.
    pub fn most_ms(&self, shape: Ellipse, step_s: f32) -> f32 {
        let turning_m = self
            .reach_m
            .map_or(0.0, |reach_m| shape.reach_m(self.way) - reach_m - 1e-6);
        let room_m = self.room_m - turning_m;
        room_m / if room_m > 0.0 { self.within_s } else { step_s }
    }

    /// To a rider or a vehicle, if it is near. Those move after the walkers, so the whole gap may
    /// be used.
    pub fn to_wheels(own: &Hull, shape: Ellipse, other: &Hull, step_s: f32) -> Option<Self> {
        let (way, gap_m) = own.gap_to(other);
        let way = way.as_vec2();
        let distance_m = (gap_m + own.radius_m) as f32;
        (distance_m < WALL_M).then(|| Self {
            way,
            room_m: (distance_m - WALKER_RADIUS_M as f32 - WHEELS_GAP_M).max(0.0),
            within_s: WALL_S.max(step_s),
            reach_m: (distance_m < WALKER_RADIUS_M as f32).then(|| shape.reach_m(way)),
        })
    }
}

/// Adds the room to a vehicle's swept path, and to the edge of the path or the walls near by. Those
/// walls are also added to `walls`, as seen from where the walker stands.
pub fn add_edges(
    walker: &mut Walker,
    shape: Ellipse,
    step_s: f32,
    walls: &mut Vec<[Vec2; 2]>,
    clearances: &mut Vec<Clearance>,
) {
    if let Some(path) = walker.right_of_way().swept_path() {
        clearances.push(Clearance {
            way: path.towards,
            room_m: path.room_m.max(0.0),
            within_s: SWEPT_PATH_S,
            reach_m: None,
        });
    }
    let within_s = WALL_S.max(step_s);
    let tracker = walker.tracker();
    let Some(ground) = tracker.ground() else {
        let tether = tracker.tether();
        let (way, distance_m) = (tracker.place() - tether.anchor).normalize_and_length();
        clearances.push(Clearance {
            way,
            room_m: (tether.slack_m - distance_m).max(0.0),
            within_s,
            reach_m: None,
        });
        return;
    };
    if !tracker.may_have_walls_within(WALL_M) {
        return;
    }
    let position = tracker.position();
    walls.extend(
        ground
            .walls_within(Bounds::around(position, WALL_M.into()))
            .map(|wall| wall.map(|end| (end - position).as_vec2())),
    );
    if walls.is_empty() {
        let distance_m = ground.clearance_m(position) as f32;
        walker.tracker_mut().note_nearest_wall(distance_m);
    }
    for &wall in walls.iter() {
        let foot = shape.nearest_on(wall);
        if foot.length_squared() < WALL_M * WALL_M {
            let way = shape.normal(foot).normalize_or(Vec2::X);
            let reach_m = shape.reach_m(way);
            clearances.push(Clearance {
                way,
                room_m: (foot.dot(way) - reach_m - WALL_GAP_M).max(0.0),
                within_s,
                reach_m: Some(reach_m),
            });
        }
    }
}

/// Adds half the gap to each neighbour who is within `reach_m`.
pub fn add_neighbours(
    shape: Ellipse,
    near: &[Quad],
    reach_m: f32,
    step_s: f32,
    clearances: &mut Vec<Clearance>,
) {
    for quad in near {
        let is_near = quad
            .offset
            .dot(quad.offset)
            .cmplt(Vec4::splat(reach_m * reach_m));
        let way = quad.shape.plus(shape, 1.0).normal(quad.offset).normalized();
        let own_m = Ellipses::of([shape; 4]).reach_m(way);
        let gap_m = quad.offset.dot(way) - own_m - quad.shape.reach_m(way) - BODY_GAP_M;
        let room_m = gap_m.max(Vec4::ZERO) / 2.0;
        clearances.extend(set_lanes(is_near).map(|at| Clearance {
            way: way.at(at),
            room_m: room_m[at],
            within_s: step_s,
            reach_m: Some(own_m[at]),
        }));
    }
}
