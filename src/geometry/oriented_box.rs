//! Rectangles at any angle.

use super::{Bounds, Point};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OrientedBox {
    pub centre: Point,
    /// A unit vector along the length.
    pub axis: Point,
    /// Half the length and half the width.
    pub half_m: Point,
}

impl OrientedBox {
    /// How far the box reaches from its centre along the unit vector `direction`.
    fn reach_m(&self, direction: Point) -> f64 {
        self.half_m.x * self.axis.dot(direction).abs()
            + self.half_m.y * self.axis.perp_dot(direction).abs()
    }

    /// By the separating axis theorem.
    pub fn overlaps(&self, other: &Self) -> bool {
        let between = other.centre - self.centre;
        [self.axis.perp(), other.axis.perp(), self.axis, other.axis]
            .into_iter()
            .all(|axis| between.dot(axis).abs() < self.reach_m(axis) + other.reach_m(axis))
    }

    pub fn bounds(&self) -> Bounds {
        let reach = Point::new(self.reach_m(Point::X), self.reach_m(Point::Y));
        Bounds {
            min: self.centre - reach,
            max: self.centre + reach,
        }
    }

    pub fn corners(&self) -> [Point; 4] {
        [[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]]
            .map(|signs| self.centre + self.axis.rotate(self.half_m * Point::from(signs)))
    }
}
