//! Rectangles at any angle, and whether they overlap, by the separating axis theorem.
//!
//! [`SlidingBoxes`] makes the same test on four moving boxes at once, in single precision.

use glam::{Vec2, Vec4};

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
    /// Boxes that merely touch do not overlap.
    pub fn overlaps(&self, other: &Self) -> bool {
        let between = other.centre - self.centre;
        let own = self.half_m;
        let others = other.half_m;
        let cosine = self.axis.dot(other.axis).abs();
        let sine = self.axis.perp_dot(other.axis).abs();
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

/// A box that keeps its heading while its centre moves along a straight line.
#[derive(Clone, Copy, Debug)]
pub struct SlidingBox {
    pub start: Vec2,
    pub moved: Vec2,
    /// A unit vector along the length.
    pub axis: Vec2,
    /// Half the length and half the width.
    pub half_m: Vec2,
}

impl SlidingBox {
    /// Overlaps nothing. It fills the spare places of [`SlidingBoxes`].
    pub const NOTHING: Self = Self {
        start: Vec2::ZERO,
        moved: Vec2::ZERO,
        axis: Vec2::X,
        half_m: Vec2::splat(-1e9),
    };

    /// Half the size of its hull: the box of the same heading that holds it all the way.
    #[inline]
    fn hull_half_m(&self) -> Vec2 {
        let slid = Vec2::new(self.axis.dot(self.moved), self.axis.perp_dot(self.moved));
        self.half_m + slid.abs() / 2.0
    }

    #[inline]
    fn hull_centre(&self) -> Vec2 {
        self.start + self.moved / 2.0
    }
}

/// Four vectors, coordinate by coordinate.
#[derive(Clone, Copy, Debug)]
struct Vec2x4 {
    x: Vec4,
    y: Vec4,
}

impl Vec2x4 {
    #[inline]
    fn new([a, b, c, d]: [Vec2; 4]) -> Self {
        Self {
            x: Vec4::new(a.x, b.x, c.x, d.x),
            y: Vec4::new(a.y, b.y, c.y, d.y),
        }
    }

    #[inline]
    fn splat(vector: Vec2) -> Self {
        Self {
            x: Vec4::splat(vector.x),
            y: Vec4::splat(vector.y),
        }
    }

    #[inline]
    fn dot(self, other: Self) -> Vec4 {
        self.x * other.x + self.y * other.y
    }

    #[inline]
    fn perp_dot(self, other: Self) -> Vec4 {
        self.x * other.y - self.y * other.x
    }
}

/// Four sliding boxes, field by field, so that SIMD instructions test them together.
#[derive(Debug)]
pub struct SlidingBoxes {
    start: Vec2x4,
    moved: Vec2x4,
    axis: Vec2x4,
    half_m: Vec2x4,
}

impl SlidingBoxes {
    #[inline]
    pub fn new(boxes: [&SlidingBox; 4]) -> Self {
        Self {
            start: Vec2x4::new(boxes.map(|it| it.start)),
            moved: Vec2x4::new(boxes.map(|it| it.moved)),
            axis: Vec2x4::new(boxes.map(|it| it.axis)),
            half_m: Vec2x4::new(boxes.map(|it| it.half_m)),
        }
    }

    /// The shares of its slide from which and until which each box overlaps the hull of `other`.
    /// For a box that never does, the one is not below the other. `None` if none of them does.
    ///
    /// Each of the four separating axes allows one interval, which is found in closed form.
    #[inline]
    pub fn overlap_shares(&self, other: &SlidingBox) -> Option<[Vec4; 2]> {
        /// Stands in for no movement along an axis, which cannot be divided by.
        const LEAST_RATE_M: f32 = 1e-6;
        let centre = Vec2x4::splat(other.hull_centre());
        let axis = Vec2x4::splat(other.axis);
        let hull = Vec2x4::splat(other.hull_half_m());
        let own = self.half_m;
        let apart = Vec2x4 {
            x: self.start.x - centre.x,
            y: self.start.y - centre.y,
        };
        let cosine = axis.dot(self.axis).abs();
        let sine = axis.perp_dot(self.axis).abs();
        let mut from = Vec4::ZERO;
        let mut to = Vec4::ONE;
        // Along one axis the centres are `gap + rate · share` apart, and the boxes overlap while
        // that is within `reach`.
        let mut limit = |gap: Vec4, rate: Vec4, reach: Vec4| {
            let ahead = Vec4::select(rate.cmplt(Vec4::ZERO), gap, -gap);
            let per_m = rate.abs().max(Vec4::splat(LEAST_RATE_M)).recip();
            from = from.max((ahead - reach) * per_m);
            to = to.min((ahead + reach) * per_m);
            from.cmplt(to).any()
        };
        let overlaps = limit(
            axis.perp_dot(apart),
            axis.perp_dot(self.moved),
            hull.y + own.x * sine + own.y * cosine,
        ) && limit(
            self.axis.perp_dot(apart),
            self.axis.perp_dot(self.moved),
            own.y + hull.x * sine + hull.y * cosine,
        ) && limit(
            axis.dot(apart),
            axis.dot(self.moved),
            hull.x + own.x * cosine + own.y * sine,
        ) && limit(
            self.axis.dot(apart),
            self.axis.dot(self.moved),
            own.x + hull.x * cosine + hull.y * sine,
        );
        overlaps.then_some([from, to])
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{FRAC_PI_4, SQRT_2};

    use geo::Intersects;
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64;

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

    /// A fifth of them stand still.
    fn random_box(random: &mut Pcg64) -> SlidingBox {
        let moves = random.random_bool(0.8);
        let axis = Vec2::from_angle(random.random_range(0.0..std::f32::consts::TAU));
        let mut within = |least: f32, most: f32| {
            Vec2::new(
                random.random_range(least..most),
                random.random_range(least..most),
            )
        };
        SlidingBox {
            start: within(-5.0, 5.0),
            moved: if moves { within(-6.0, 6.0) } else { Vec2::ZERO },
            axis,
            half_m: within(0.2, 2.5),
        }
    }

    fn at(sliding: &SlidingBox, share: f32) -> OrientedBox {
        OrientedBox {
            centre: (sliding.start + sliding.moved * share).as_dvec2(),
            axis: sliding.axis.as_dvec2(),
            half_m: sliding.half_m.as_dvec2(),
        }
    }

    #[test]
    fn boxes_overlap_when_their_polygons_intersect() {
        let mut random = Pcg64::seed_from_u64(1);
        let polygon = |it: OrientedBox| {
            let corners = it.corners().map(|corner| (corner.x, corner.y));
            geo::Polygon::new(corners.into_iter().collect(), Vec::new())
        };
        for _ in 0..2000 {
            let a = at(&random_box(&mut random), 0.0);
            let b = at(&random_box(&mut random), 0.0);
            assert_eq!(a.overlaps(&b), polygon(a).intersects(&polygon(b)));
        }
    }

    #[test]
    fn four_sliding_boxes_overlap_just_when_each_alone_does() {
        const ROUNDING_M: f64 = 1e-4;
        let mut random = Pcg64::seed_from_u64(2);
        let mut overlap_count = 0;
        for _ in 0..500 {
            let four: [_; 4] = std::array::from_fn(|_| random_box(&mut random));
            let other = random_box(&mut random);
            let hull = |more_m: f64| OrientedBox {
                half_m: other.hull_half_m().as_dvec2() + more_m,
                ..at(&other, 0.5)
            };
            let shares = SlidingBoxes::new(four.each_ref()).overlap_shares(&other);
            for (index, sliding) in four.iter().enumerate() {
                for share in (0..50_u8).map(|step| (f32::from(step) + 0.5) / 50.0) {
                    if shares.is_some_and(|[from, to]| from[index] < share && share < to[index]) {
                        overlap_count += 1;
                        assert!(at(sliding, share).overlaps(&hull(ROUNDING_M)));
                    } else {
                        assert!(!at(sliding, share).overlaps(&hull(-ROUNDING_M)));
                    }
                }
            }
        }
        assert!(overlap_count > 1000);
    }

    #[test]
    fn the_filler_overlaps_nothing() {
        let other = random_box(&mut Pcg64::seed_from_u64(3));
        let fillers = SlidingBoxes::new([&SlidingBox::NOTHING; 4]);
        assert_eq!(fillers.overlap_shares(&other), None);
    }
}
