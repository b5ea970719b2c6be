//! A smooth connection between two poses, as a cubic Bézier curve.

use super::{Point, Pose, wrap_angle};

/// Between these turns, the corner where the two tangents meet is a good guide to the shape.
const CORNER_TURNS_RAD: std::ops::Range<f64> = 0.2..2.6;

/// The corner is no guide if it lies nearer to either end than this share of the chord.
const LEAST_LEG_SHARE: f64 = 0.15;

/// Added to the number of steps before it is rounded down, so that even a straight has one.
const SPARE_STEPS: f64 = 1.25;

/// Enough steps for each to turn by about `step_rad`.
pub fn blend_steps(from: Pose, to: Pose, step_rad: f64) -> usize {
    let chord_rad = (to.position - from.position).to_angle();
    let bend_rad = wrap_angle(chord_rad - from.heading_rad).abs()
        + wrap_angle(to.heading_rad - chord_rad).abs();
    (bend_rad / step_rad + SPARE_STEPS) as usize
}

/// `steps + 1` poses from one to the other. A symmetric pair gives very nearly a circular arc.
pub fn blend(from: Pose, to: Pose, steps: usize) -> Vec<Pose> {
    let (out_m, in_m) = blend_handles_m(from, to);
    // The control points.
    let a = from.position;
    let b = from.local(out_m, 0.0);
    let c = to.local(-in_m, 0.0);
    let d = to.position;
    let inner = (1..steps).map(|step| {
        let t = step as f64 / steps as f64;
        let middle = b.lerp(c, t);
        let early = a.lerp(b, t).lerp(middle, t);
        let late = middle.lerp(c.lerp(d, t), t);
        Pose::new(
            early.lerp(late, t),
            if late == early {
                from.heading_rad
            } else {
                (late - early).to_angle()
            },
        )
    });
    [from].into_iter().chain(inner).chain([to]).collect()
}

/// How far its inner control points lie from its two ends.
pub fn blend_handles_m(from: Pose, to: Pose) -> (f64, f64) {
    let chord: Point = to.position - from.position;
    let turn_rad = wrap_angle(to.heading_rad - from.heading_rad);
    let quarter_rad = turn_rad.abs() / 4.0;
    if CORNER_TURNS_RAD.contains(&turn_rad.abs()) {
        let out_m = chord.perp_dot(to.direction()) / turn_rad.sin();
        let in_m = from.direction().perp_dot(chord) / turn_rad.sin();
        if out_m.min(in_m) > LEAST_LEG_SHARE * chord.length() {
            let share = 4.0 / 3.0 * quarter_rad.tan() / (2.0 * quarter_rad).tan();
            return (out_m * share, in_m * share);
        }
    }
    let handle_m = chord.length() / (3.0 * quarter_rad.cos().powi(2));
    (handle_m, handle_m)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_symmetric_blend_stays_close_to_its_circle() {
        for turn_rad in [0.1, 1.0, 1.57, 3.1] {
            let centre = Point::new(0.0, 10.0);
            let end = centre + Point::from_angle(turn_rad).rotate(Point::new(0.0, -10.0));
            for pose in blend(Pose::default(), Pose::new(end, turn_rad), 16) {
                assert!((pose.position.distance(centre) - 10.0).abs() < 0.2);
            }
        }
    }
}
