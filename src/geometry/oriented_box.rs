//! Rectangles at any angle.

use super::Point;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OrientedBox {
    pub centre: Point,
    /// A unit vector along the length.
    pub axis: Point,
    /// Half the length and half the width.
    pub half_m: Point,
}

impl OrientedBox {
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

    pub fn corners(&self) -> [Point; 4] {
        [[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]]
            .map(|signs| self.centre + self.axis.rotate(self.half_m * Point::from(signs)))
    }
}
