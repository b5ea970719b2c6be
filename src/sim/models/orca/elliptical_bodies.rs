//! A body seen from above, and the velocities that keep two apart (Best 2018, 2.4).
//!
//! An ellipse is the points x with xᵀ S⁻¹ x ≤ 1. Its reach in any direction is a closed form, and
//! the Minkowski sum of two lies within the ellipse of 2 (S₁ + S₂), so no table of sums is needed.

use glam::{Vec2, Vec4};

use super::simd::{Vectors, roots};

/// The entries of the symmetric matrix S.
#[derive(Clone, Copy, Debug)]
pub struct Ellipse {
    xx: f32,
    xy: f32,
    yy: f32,
}

impl Ellipse {
    pub const POINT: Self = Self {
        xx: 0.0,
        xy: 0.0,
        yy: 0.0,
    };

    /// `half_m` is half the depth and half the width.
    pub fn new(facing: Vec2, half_m: Vec2) -> Self {
        let across = half_m.y * half_m.y;
        let more = half_m.x * half_m.x - half_m.y * half_m.y;
        Self {
            xx: across + more * facing.x * facing.x,
            xy: more * facing.x * facing.y,
            yy: across + more * facing.y * facing.y,
        }
    }

    /// How far it reaches along a unit vector.
    pub fn reach_m(self, way: Vec2) -> f32 {
        (self.xx * way.x * way.x + 2.0 * self.xy * way.x * way.y + self.yy * way.y * way.y).sqrt()
    }

    /// The outward normal of its outline in the direction of a point. It is S⁻¹ times that, times
    /// the determinant.
    pub fn normal(self, point: Vec2) -> Vec2 {
        Vec2::new(
            self.yy * point.x - self.xy * point.y,
            self.xx * point.y - self.xy * point.x,
        )
    }

    /// The point of a wall that the ellipse would touch first if it grew.
    pub fn nearest_on(self, [a, b]: [Vec2; 2]) -> Vec2 {
        let normal = self.normal(b - a);
        a + (b - a) * (-normal.dot(a) / normal.dot(b - a).max(1e-12)).clamp(0.0, 1.0)
    }
}

/// Four ellipses, field by field.
#[derive(Clone, Copy)]
pub struct Ellipses {
    xx: Vec4,
    xy: Vec4,
    yy: Vec4,
}

impl Ellipses {
    pub fn of(four: [Ellipse; 4]) -> Self {
        Self {
            xx: Vec4::from_array(four.map(|it| it.xx)),
            xy: Vec4::from_array(four.map(|it| it.xy)),
            yy: Vec4::from_array(four.map(|it| it.yy)),
        }
    }

    /// Ellipses that hold the Minkowski sum of each with another, `grown` by a factor.
    pub fn plus(self, other: Ellipse, grown: f32) -> Self {
        let factor = 2.0 * grown * grown;
        Self {
            xx: factor * (self.xx + other.xx),
            xy: factor * (self.xy + other.xy),
            yy: factor * (self.yy + other.yy),
        }
    }

    pub fn reach_m(self, way: Vectors) -> Vec4 {
        roots(self.xx * way.x * way.x + 2.0 * self.xy * way.x * way.y + self.yy * way.y * way.y)
    }

    pub fn normal(self, point: Vectors) -> Vectors {
        Vectors {
            x: self.yy * point.x - self.xy * point.y,
            y: self.xx * point.y - self.xy * point.x,
        }
    }

    /// The ORCA half-planes of one body against others, of which these are the sums: a direction,
    /// and the most velocity along it. The body takes a `share` of the change that keeps it clear
    /// for `horizon_s`.
    pub fn avoidance(
        self,
        offset: Vectors,
        own: Vec2,
        others: Vectors,
        share: Vec4,
        horizon_s: f32,
    ) -> (Vectors, Vec4) {
        let own = Vectors::splat(own);
        let determinant = self.xx * self.yy - self.xy * self.xy;
        let towards = self.normal(offset);
        let closing = own.plus(others, Vec4::NEG_ONE);
        let clear = offset.dot(towards) - determinant;
        let beyond = closing.plus(offset, Vec4::splat(-1.0 / horizon_s));
        let along = beyond.dot(towards);
        let outward = self.normal(beyond);
        // Either the front of the velocity obstacle is nearest, or one of its legs. For bodies that
        // touch, the legs lie flat.
        let is_front = clear.cmpgt(Vec4::ZERO)
            & along.cmplt(Vec4::ZERO)
            & (along * along).cmpgt(determinant * beyond.dot(outward));
        let leg = towards.plus(
            offset.perp(),
            -roots(clear.max(Vec4::ZERO)).copysign(offset.perp().dot(beyond)),
        );
        let way = Vectors::select(is_front, outward.times(Vec4::NEG_ONE), leg).normalized();
        let spare_ms = (way.dot(offset) - self.reach_m(way)) / horizon_s - closing.dot(way);
        (way, own.dot(way) + share * spare_ms)
    }
}

#[cfg(test)]
mod tests {
    use geo::Intersects;
    use proptest::prelude::*;

    use super::super::linear_program::{HalfPlane, best_velocity};
    use super::*;

    const HALF_M: Vec2 = Vec2::new(0.149, 0.2286);

    fn outline(centre: Vec2, facing: Vec2) -> geo::Polygon {
        let corners = (0..48).map(|step| {
            centre
                + facing
                    .rotate(HALF_M * Vec2::from_angle(step as f32 * std::f32::consts::TAU / 48.0))
        });
        geo::Polygon::new(
            corners
                .map(|it| <(f64, f64)>::from(it.as_dvec2()))
                .collect(),
            Vec::new(),
        )
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(300))]

        #[test]
        fn two_who_keep_to_their_half_planes_do_not_touch_within_the_horizon(
            angles in [0.0..6.3_f32, 0.0..6.3, 0.0..6.3, -0.6..0.6, -0.6..0.6],
            distance_m in 0.47..2.0_f32,
        ) {
            let (facings, offset) = (
                [0, 1].map(|at| Vec2::from_angle(angles[at])),
                distance_m * Vec2::from_angle(angles[2]),
            );
            let preferred = [
                1.3 * Vec2::from_angle(angles[2] + angles[3]),
                -1.3 * Vec2::from_angle(angles[2] + angles[4]),
            ];
            let sum = Ellipses::of([Ellipse::new(facings[0], HALF_M); 4])
                .plus(Ellipse::new(facings[1], HALF_M), 1.0);
            let [a, b] =
                [(offset, preferred), (-offset, [preferred[1], preferred[0]])].map(|(offset, both)| {
                    let (way, most_ms) = sum.avoidance(
                        Vectors::splat(offset),
                        both[0],
                        Vectors::splat(both[1]),
                        Vec4::splat(0.5),
                        1.0,
                    );
                    best_velocity(
                        &[HalfPlane {
                            way: way.at(0),
                            most_ms: most_ms.x,
                        }],
                        1,
                        both[0],
                        3.0,
                    )
                    .unwrap()
                });
            for time_s in (0..=50).map(|step| step as f32 / 50.0) {
                prop_assert!(!outline(a * time_s, facings[0]).intersects(&outline(
                    offset + b * time_s + 1e-3 * offset.normalize(),
                    facings[1]
                )));
            }
        }
    }
}
