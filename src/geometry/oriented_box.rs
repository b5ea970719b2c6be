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
        let (between, [own, others]) = (other.centre - self.centre, [self.half_m, other.half_m]);
        let (cosine, sine) = (
            self.axis.dot(other.axis).abs(),
            self.axis.perp_dot(other.axis).abs(),
        );
        self.axis.perp_dot(between).abs() < own.y + others.x * sine + others.y * cosine
            && other.axis.perp_dot(between).abs() < others.y + own.x * sine + own.y * cosine
            && self.axis.dot(between).abs() < own.x + others.x * cosine + others.y * sine
            && other.axis.dot(between).abs() < others.x + own.x * cosine + own.y * sine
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
