//! Rectangles at any angle.

use super::Point;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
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

    /// How far it reaches from its centre along a unit vector.
    pub fn reach_m(&self, way: Point) -> f64 {
        self.half_m.x * self.axis.dot(way).abs() + self.half_m.y * self.axis.perp_dot(way).abs()
    }

    /// The widest gap between the two along any of their four axes, which is below zero if they
    /// overlap. It is their distance when a corner faces an edge, and less when two corners face
    /// each other.
    pub fn gap_m(&self, other: &Self) -> f64 {
        let between = other.centre - self.centre;
        let cosine = self.axis.dot(other.axis).abs();
        let sine = self.axis.perp_dot(other.axis).abs();
        let on_the_axes_of = |own: &Self, other: &Self| {
            let reach_m = own.half_m
                + Point::new(
                    other.half_m.x * cosine + other.half_m.y * sine,
                    other.half_m.x * sine + other.half_m.y * cosine,
                );
            let apart_m = Point::new(own.axis.dot(between), own.axis.perp_dot(between)).abs();
            (apart_m - reach_m).max_element()
        };
        on_the_axes_of(self, other).max(on_the_axes_of(other, self))
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{FRAC_PI_4, SQRT_2};

    use super::*;

    fn square(centre: Point, heading_rad: f64) -> OrientedBox {
        OrientedBox {
            centre,
            axis: Point::from_angle(heading_rad),
            half_m: Point::ONE,
        }
    }

    #[test]
    fn a_box_reaches_as_far_as_its_furthest_corner() {
        let plank = OrientedBox {
            half_m: Point::new(4.0, 3.0),
            ..square(Point::ZERO, 0.0)
        };
        assert_eq!(plank.reach_m(Point::NEG_X), 4.0);
        assert_eq!(plank.reach_m(Point::Y), 3.0);
        assert!((plank.reach_m(Point::new(0.8, -0.6)) - 5.0).abs() < 1e-12);
    }

    #[test]
    fn the_gap_from_a_corner_to_an_edge_is_exact_and_negative_in_an_overlap() {
        let upright = square(Point::ZERO, 0.0);
        for apart_m in [2.0, 5.0] {
            let diamond = square(Point::X * apart_m, FRAC_PI_4);
            let gap_m = upright.gap_m(&diamond);
            assert!((gap_m - (apart_m - 1.0 - SQRT_2)).abs() < 1e-12);
            assert_eq!(gap_m, diamond.gap_m(&upright));
            assert_eq!(gap_m < 0.0, upright.overlaps(&diamond));
        }
    }

    #[test]
    fn the_gap_between_two_corners_is_its_longer_side() {
        let other = square(Point::new(5.0, 6.0), 0.0);
        assert_eq!(square(Point::ZERO, 0.0).gap_m(&other), 4.0);
    }
}
