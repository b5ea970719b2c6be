//! A position with a heading.

use std::f64::consts::{PI, TAU};

use serde::{Deserialize, Serialize};

use super::Point;

/// A position, and a heading anticlockwise from +x.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Pose {
    pub position: Point,
    pub heading_rad: f64,
}

impl Pose {
    pub fn new(position: Point, heading_rad: f64) -> Self {
        Self {
            position,
            heading_rad,
        }
    }

    pub fn direction(self) -> Point {
        Point::from_angle(self.heading_rad)
    }

    /// The pose moved sideways: to its left if `left_m` is positive.
    pub fn shifted(self, left_m: f64) -> Self {
        Self::new(
            self.position + self.direction().perp() * left_m,
            self.heading_rad,
        )
    }

    pub fn reversed(self) -> Self {
        Self::new(self.position, self.heading_rad + PI)
    }

    /// The point `ahead_m` in front of the pose and `left_m` to its left.
    pub fn local(self, ahead_m: f64, left_m: f64) -> Point {
        self.position + self.direction().rotate(Point::new(ahead_m, left_m))
    }

    /// Interpolates, turning the short way round.
    pub fn lerp(self, other: Self, t: f64) -> Self {
        let turn_rad = wrap_angle(other.heading_rad - self.heading_rad);
        Self::new(
            self.position.lerp(other.position, t),
            self.heading_rad + turn_rad * t,
        )
    }
}

/// The same angle within −π..π.
pub fn wrap_angle(angle_rad: f64) -> f64 {
    if angle_rad.abs() <= PI {
        return angle_rad;
    }
    (angle_rad + PI).rem_euclid(TAU) - PI
}
