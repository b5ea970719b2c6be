//! Turns a sparse polyline into a spline by rounding each corner in closed form.

use super::{Point, Pose, Segment, Spline, wrap_angle};

/// Points closer than this are one point.
const SAME_POINT_M: f64 = 0.01;

/// A segment shorter than this is rounding error, and is left out.
const SLIVER_M: f64 = 1e-7;

/// A corner that doubles back further than this is opened a little, so that it has a radius.
const MAX_TURN_RAD: f64 = 3.0;

#[derive(Clone, Copy, Debug)]
pub struct Rounding {
    /// How far a curve may pass from its corner, unless `min_radius_m` needs more.
    pub max_cut_m: f64,
    /// Kept wherever the legs are long enough for it.
    pub min_radius_m: f64,
    /// The share of each turn that is made on spirals. Above 0, curvature is continuous.
    pub spiral_share: f64,
    /// A smaller turn has no spirals.
    pub least_eased_rad: f64,
}

/// The rounded line, with the same two ends. `None` if there are not two distinct points.
pub fn round_corners(points: &[Point], rounding: Rounding) -> Option<Spline> {
    let points = distinct_corners(points);
    let legs: Vec<Point> = points.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let start = Pose::new(*points.first()?, legs.first()?.to_angle());
    let corners: Vec<Corner> = legs
        .windows(2)
        .map(|pair| Corner::new(pair[0], pair[1], rounding))
        .collect();
    let wanted_m = |index: Option<usize>| {
        index
            .and_then(|index| corners.get(index))
            .map_or(0.0, |corner| corner.wanted_tangent_m)
    };

    let mut segments = Vec::new();
    let mut used_m = 0.0;
    for (index, leg) in legs.iter().enumerate() {
        // A corner may take half of a leg, and whatever the corner at its other end leaves.
        let room_m = |leg: &Point, other_m: f64| (leg.length() - other_m).max(leg.length() / 2.0);
        let tangent_m = legs.get(index + 1).map_or(0.0, |next| {
            wanted_m(Some(index))
                .min(room_m(leg, wanted_m(index.checked_sub(1))))
                .min(room_m(next, wanted_m(Some(index + 1))))
        });
        segments.push(Segment::line(leg.length() - used_m - tangent_m));
        if let Some(corner) = corners.get(index) {
            segments.extend(corner.curve(tangent_m));
        }
        used_m = tangent_m;
    }
    segments.retain(|segment| segment.length_m > SLIVER_M);
    // Copied, so that the allocation has no room to spare.
    Some(Spline {
        start,
        segments: segments.clone(),
    })
}

/// Drops repeated points, and the tips of spikes that no curve can round.
fn distinct_corners(points: &[Point]) -> Vec<Point> {
    let mut kept: Vec<Point> = Vec::with_capacity(points.len());
    for &point in points {
        while let [.., a, b] = kept[..] {
            let repeated = b.distance(point) < SAME_POINT_M;
            if !repeated && (b - a).angle_to(point - b).abs() <= MAX_TURN_RAD {
                break;
            }
            kept.pop();
        }
        if kept
            .last()
            .is_none_or(|last| last.distance(point) >= SAME_POINT_M)
        {
            kept.push(point);
        }
    }
    kept
}

struct Corner {
    /// Spiral, arc and spiral at a radius of 1.
    unit: [Segment; 3],
    /// From the corner to either end of the unit curve.
    unit_tangent: f64,
    wanted_tangent_m: f64,
}

impl Corner {
    fn new(arriving: Point, leaving: Point, rounding: Rounding) -> Self {
        let turn_rad = wrap_angle(leaving.to_angle() - arriving.to_angle());
        let angle = turn_rad.abs();
        let side = turn_rad.signum();
        let spiral = if angle < rounding.least_eased_rad {
            0.0
        } else {
            angle * rounding.spiral_share
        };
        let unit = [
            Segment::spiral(spiral, 0.0, side),
            Segment::arc(angle - spiral, side),
            Segment::spiral(spiral, side, 0.0),
        ];
        let parts = unit.iter().filter(|segment| segment.length_m > 0.0);
        let chord = parts
            .fold(Pose::default(), |pose, part| part.end(pose))
            .position
            .length();
        let unit_tangent = chord / (2.0 * (angle / 2.0).cos());
        let radius_m = rounding.max_cut_m / (1.0 / (angle / 2.0).cos() - 1.0).max(1e-12);
        let wanted_tangent_m = unit_tangent * radius_m.max(rounding.min_radius_m);
        Self {
            unit,
            unit_tangent,
            wanted_tangent_m,
        }
    }

    fn curve(&self, tangent_m: f64) -> [Segment; 3] {
        if self.unit_tangent == 0.0 {
            return [Segment::line(0.0); 3];
        }
        let radius_m = tangent_m / self.unit_tangent;
        self.unit.map(|unit| {
            Segment::spiral(
                unit.length_m * radius_m,
                unit.curvature_start / radius_m,
                unit.curvature_end / radius_m,
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_right_angle_becomes_a_quarter_circle_of_the_least_radius() {
        let points = [[0.0, 0.0], [100.0, 0.0], [100.0, 100.0]].map(Point::from);
        let rounding = Rounding {
            max_cut_m: 1.0,
            min_radius_m: 10.0,
            least_eased_rad: 0.0,
            spiral_share: 0.0,
        };
        let spline = round_corners(&points, rounding).unwrap();
        assert!((spline.length_m() - (180.0 + 5.0 * std::f64::consts::PI)).abs() < 1e-9);
    }

    #[test]
    fn rounding_keeps_both_ends_despite_repeats_and_spikes() {
        let points = [
            [0.0, 0.0],
            [0.0, 0.0],
            [9.0, 0.0],
            [30.0, 0.0],
            [20.0, 0.0],
            [22.0, 3.0],
            [50.0, 9.0],
        ]
        .map(Point::from);
        for spiral_share in [0.0, 0.5] {
            let rounding = Rounding {
                max_cut_m: 1.0,
                min_radius_m: 5.0,
                least_eased_rad: 0.0,
                spiral_share,
            };
            let spline = round_corners(&points, rounding).unwrap();
            assert!(spline.end().position.distance(points[6]) < 1e-6);
        }
    }
}
