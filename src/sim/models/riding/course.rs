//! What a rider is told of the route ahead, and of the room about it.

use crate::geometry::{Arcs, Point, Pose, wrap_angle};

/// An attraction point that is out of sight is brought nearer by this factor, again and again.
const NEARER: f64 = 0.75;
/// It comes no nearer than this.
const NEAREST_M: f64 = 1.2;

/// A path is checked in this many steps.
const CHECKS: u32 = 8;

/// The route as it lies before a rider, and the room about it.
pub trait Course {
    /// The pose so far along the route. It goes no further than the goal.
    fn ahead(&self, distance_m: f64) -> Pose;
    /// How far it is to the goal.
    fn left_m(&self) -> f64;
    /// Whether the middle of a bicycle may go along a line.
    fn is_clear(&self, line: [Point; 2]) -> bool;

    /// How far along the route the furthest point in sight lies, up to a limit.
    fn sight_m(&self, from: Point, most_m: f64) -> f64 {
        let mut distances_m = std::iter::successors(Some(most_m.min(self.left_m())), |it| {
            Some(it * NEARER).filter(|&it| it > NEAREST_M)
        });
        distances_m
            .find(|&it| self.is_clear([from, self.ahead(it).position]))
            .unwrap_or(NEAREST_M.min(self.left_m()))
    }
}

/// The sides of a lane or a pavement.
#[derive(Clone, Copy, Debug)]
pub struct Edges {
    /// A unit vector to its left.
    pub left: Point,
    /// From the rider to its right edge and to its left. One is negative for a rider outside.
    pub gaps_m: [f64; 2],
    /// 1 or −1 if its left or its right half is the rider's own, and 0 if all of it is.
    pub own_side: f64,
}

/// Whether a whole path may be ridden.
pub fn is_clear(path: &Arcs, course: &impl Course) -> bool {
    let length_m = path.length_m();
    let mut from = path.start.position;
    (1..=CHECKS).all(|check| {
        let to = path
            .at(length_m * f64::from(check) / f64::from(CHECKS))
            .position;
        course.is_clear([std::mem::replace(&mut from, to), to])
    })
}

/// The angle from a rider's heading to a point.
pub fn bearing_rad(pose: Pose, point: Point) -> f64 {
    if point == pose.position {
        0.0
    } else {
        wrap_angle((point - pose.position).to_angle() - pose.heading_rad)
    }
}
