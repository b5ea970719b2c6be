//! A cyclist's local plan: an attraction point on the route, and a Dubins path to it (Rosman 2015,
//! 3.3, 3.4 and 4.1).

use smallvec::SmallVec;

use super::course::{Course, bearing_rad, is_clear};
use crate::geometry::{Arcs, Pose, WORDS};

/// A path is a detour if it is longer than this multiple of the way along the route, plus an
/// allowance for the turn towards it.
const DETOUR_FACTOR: f64 = 1.15;
/// That allowance, as a multiple of the arc of the turn.
const TURN_ALLOWANCE: f64 = 1.5;

/// The corner rule aims this far beyond where its circle touches the route, for rounding.
const CORNER_MARGIN_M: f64 = 0.1;

/// The shortest clear path to the point so far along the route. `None` means that the rider must
/// brake.
pub fn plan(pose: Pose, course: &impl Course, distance_m: f64, radius_m: f64) -> Option<Arcs> {
    let target = course.ahead(distance_m);
    let best = |paths: &mut dyn Iterator<Item = Arcs>, distance_m: f64| {
        let most_m = DETOUR_FACTOR * distance_m.max(pose.position.distance(target.position))
            + TURN_ALLOWANCE
                * radius_m
                * bearing_rad(pose, target.position)
                    .abs()
                    .min(std::f64::consts::PI * distance_m / (2.0 * radius_m));
        let mut paths: SmallVec<[Arcs; 6]> = paths.filter(|it| it.length_m() < most_m).collect();
        paths.sort_unstable_by(|a, b| a.length_m().total_cmp(&b.length_m()));
        paths.into_iter().find(|it| is_clear(it, course))
    };
    let to_pose = |distance_m: f64| {
        best(
            &mut WORDS
                .into_iter()
                .filter_map(|word| Arcs::dubins(word, [pose, course.ahead(distance_m)], radius_m)),
            distance_m,
        )
    };
    to_pose(distance_m).or_else(|| {
        if distance_m < course.left_m() {
            to_pose(distance_m + round_the_corner_m(pose, target, radius_m)?)
        } else {
            // The goal rule: any heading will do there.
            let to_point = |side| Arcs::to_point(side, pose, target.position, radius_m);
            best(
                &mut [1.0, -1.0].into_iter().filter_map(to_point),
                distance_m,
            )
        }
    })
}

/// The corner rule: how much further along the route a circle touches it that also touches the
/// rider's own turning circle.
fn round_the_corner_m(pose: Pose, target: Pose, radius_m: f64) -> Option<f64> {
    let side = pose
        .direction()
        .perp_dot(target.position - pose.position)
        .signum();
    let offset = pose.local(0.0, side * radius_m) - target.position;
    let across_m = target.direction().perp_dot(offset) + side * radius_m;
    let along_m = (4.0 * radius_m * radius_m - across_m * across_m)
        .max(0.0)
        .sqrt();
    Some(target.direction().dot(offset) + along_m + CORNER_MARGIN_M).filter(|&it| it > 0.0)
}
