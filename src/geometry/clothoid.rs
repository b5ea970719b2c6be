//! One piece of curve whose curvature is linear in distance: a line, an arc or a spiral.

use serde::{Deserialize, Serialize};

use super::{Point, Pose};

/// Gauss–Legendre nodes and weights on 0..1.
const GAUSS_3: [(f64, f64); 3] = [
    (0.112_701_665_379_258_3, 5.0 / 18.0),
    (0.5, 8.0 / 18.0),
    (0.887_298_334_620_741_7, 5.0 / 18.0),
];
const GAUSS_5: [(f64, f64); 5] = [
    (0.046_910_077_030_668, 0.118_463_442_528_094_5),
    (0.230_765_344_947_158_5, 0.239_314_335_249_683_2),
    (0.5, 0.284_444_444_444_444_4),
    (0.769_234_655_052_841_5, 0.239_314_335_249_683_2),
    (0.953_089_922_969_332, 0.118_463_442_528_094_5),
];

/// The most turning that one panel of a quadrature covers.
const PANEL_TURN_RAD: f64 = 0.75;

/// Curves that part by less than this over their length are the same.
const SAME_CURVE_M: f64 = 1e-7;
/// Shorter curves are compared as if they were this long.
const LEAST_LEVER_M: f64 = 10.0;

/// Up to this angle, five terms of the series for a sine and a cosine are exact to rounding.
const SERIES_LIMIT_RAD: f64 = 0.25;

/// Bounds the work on a piece that winds far more than any road does.
const MAX_PANELS: usize = 256;

/// A quadrature rule.
#[derive(Clone, Copy)]
pub struct Rule(&'static [(f64, f64)]);

impl Rule {
    /// A position is exact to about 1e-9 of the length.
    pub const FINE: Self = Self(&GAUSS_5);
    /// To about 1e-5.
    pub const QUICK: Self = Self(&GAUSS_3);

    /// Distances and weights that integrate a smooth function along `length_m` of curve that turns
    /// by at most `turn_rad`.
    pub fn points(self, length_m: f64, turn_rad: f64) -> impl Iterator<Item = (f64, f64)> {
        let panels = ((turn_rad / PANEL_TURN_RAD).ceil() as usize).clamp(1, MAX_PANELS);
        let panel_m = length_m / panels as f64;
        (0..panels).flat_map(move |panel| {
            self.0
                .iter()
                .map(move |(node, weight)| ((panel as f64 + node) * panel_m, weight * panel_m))
        })
    }
}

/// Curvatures are in 1/m, and positive curvature turns left.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Segment {
    pub length_m: f64,
    pub curvature_start: f64,
    pub curvature_end: f64,
}

impl Segment {
    pub fn spiral(length_m: f64, curvature_start: f64, curvature_end: f64) -> Self {
        Self {
            length_m,
            curvature_start,
            curvature_end,
        }
    }

    pub fn arc(length_m: f64, curvature: f64) -> Self {
        Self::spiral(length_m, curvature, curvature)
    }

    pub fn line(length_m: f64) -> Self {
        Self::arc(length_m, 0.0)
    }

    pub fn curvature_at(self, at_m: f64) -> f64 {
        let change = self.curvature_end - self.curvature_start;
        self.curvature_start + change * (at_m / self.length_m)
    }

    pub fn max_curvature(self) -> f64 {
        self.curvature_start.abs().max(self.curvature_end.abs())
    }

    /// The change of heading over the first `at_m`.
    pub fn turn_rad(self, at_m: f64) -> f64 {
        0.5 * (self.curvature_start + self.curvature_at(at_m)) * at_m
    }

    /// The pose `at_m` along the segment when it begins at `start`.
    pub fn pose_at(self, start: Pose, at_m: f64) -> Pose {
        let turn_rad = self.turn_rad(at_m);
        let chord = if self.curvature_start != self.curvature_end {
            let points = Rule::FINE.points(at_m, self.max_curvature() * at_m);
            start.direction().rotate(
                points
                    .map(|(s, weight)| unit_vector(self.turn_rad(s)) * weight)
                    .sum(),
            )
        } else if turn_rad == 0.0 {
            start.direction() * at_m
        } else {
            let half_rad = turn_rad / 2.0;
            Point::from_angle(start.heading_rad + half_rad) * (at_m * half_rad.sin() / half_rad)
        };
        Pose::new(start.position + chord, start.heading_rad + turn_rad)
    }

    pub fn is_line(self) -> bool {
        self.max_curvature() == 0.0
    }

    #[cfg(feature = "gui")]
    pub fn is_arc(self) -> bool {
        self.curvature_start == self.curvature_end && !self.is_line()
    }

    /// This segment and the next as one, if they are one to within rounding error.
    pub fn joined(self, next: Self) -> Option<Self> {
        let whole = Self::spiral(
            self.length_m + next.length_m,
            self.curvature_start,
            next.curvature_end,
        );
        let lever_m2 = whole.length_m.max(LEAST_LEVER_M).powi(2);
        let is_on_it = |curvature: f64| {
            (curvature - whole.curvature_at(self.length_m)).abs() * lever_m2 < SAME_CURVE_M
        };
        let is_straight = whole.max_curvature() * lever_m2 < SAME_CURVE_M;
        (is_on_it(self.curvature_end) && is_on_it(next.curvature_start)).then_some(if is_straight {
            Self::line(whole.length_m)
        } else {
            whole
        })
    }

    pub fn end(self, start: Pose) -> Pose {
        self.pose_at(start, self.length_m)
    }
}

/// Most spirals turn so little that a short series is exact to rounding, and several times as quick
/// as a sine.
fn unit_vector(angle_rad: f64) -> Point {
    if angle_rad.abs() > SERIES_LIMIT_RAD {
        return Point::from_angle(angle_rad);
    }
    // The Taylor series of the cosine and of the sine over the angle, side by side in Horner's form.
    let terms = [
        [90.0, 110.0],
        [56.0, 72.0],
        [30.0, 42.0],
        [12.0, 20.0],
        [2.0, 6.0],
    ]
    .map(|divisors| Point::from(divisors).recip());
    terms.into_iter().fold(Point::ONE, |sum, term| {
        1.0 - angle_rad * angle_rad * term * sum
    }) * Point::new(1.0, angle_rad)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    #[test]
    fn a_spiral_follows_the_tabulated_fresnel_integrals() {
        // With curvature πs, the position at s is (C(s), S(s)).
        let spiral = Segment::spiral(2.0, 0.0, 2.0 * PI);
        for (s, fresnel) in [
            (1.0, [0.779_893_4, 0.438_259_1]),
            (2.0, [0.488_253_4, 0.343_415_7]),
        ] {
            let position = spiral.pose_at(Pose::default(), s).position;
            assert!(
                position.distance(fresnel.into()) < 1e-7,
                "{position} at {s}"
            );
        }
    }

    #[test]
    fn half_a_circle_ends_a_diameter_away() {
        let end = Segment::arc(50.0 * PI, -1.0 / 50.0).end(Pose::default());
        assert!(end.position.distance(Point::new(0.0, -100.0)) < 1e-9);
        assert!((end.heading_rad + PI).abs() < 1e-12);
    }
}
