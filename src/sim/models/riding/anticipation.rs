//! Keeps a rider clear of others: a swerve to the proper side in good time, then ORCA (Rosman 3.5),
//! and a speed from which they can stop.

use glam::{Vec2, Vec4};
use smallvec::SmallVec;

use crate::geometry::Point;
use crate::network::Kind;
use crate::sim::models::Hull;
use crate::sim::models::orca::{Ellipse, Ellipses, Limit, Vectors, best_velocity};

/// A rider means to miss others by this much, and swerves for that from so long before, by no more
/// than the angle.
const BERTH_M: f64 = 0.45;
const SWERVE_S: f64 = 4.0;
const MOST_SWERVE_RAD: f64 = 0.9;

/// The proper side is taken, unless the other is nearer by this much.
const PROPER_M: f64 = 0.35;

/// ORCA heeds so many, each grown by the second figure. A wall is approached over the third.
const HEEDED: usize = 12;
const GROWN_M: f64 = 0.06;
const WALL_S: f64 = 0.8;

/// A rider plans to brake this hard, after this long, and to stand so far short.
const PLANNED_MS2: f64 = 2.4;
const REACTION_S: f64 = 0.25;
const SHORT_M: f64 = 0.2;

/// Someone who keeps this far to the side slows nobody.
const CLEAR_M: f64 = 2.5;

/// For each metre by which someone will be missed, they may be passed so much faster.
const PASSING_PER_S: f64 = 9.0;

/// Turns a wanted velocity so that it misses whoever it would meet first. `kerb_side` is 1 where
/// traffic keeps left, and `room_m` is how far the rider can go to the right and to the left.
pub fn swerve(
    own: &Hull,
    wanted: Point,
    others: &[Hull],
    kerb_side: f64,
    room_m: [f64; 2],
) -> Point {
    // Whoever comes up from behind must find their own way past.
    let ahead = others
        .iter()
        .filter(|it| (it.centre - own.centre).dot(wanted) > 0.0);
    let threats = ahead.filter_map(|other| {
        let (offset, (along, closing_ms)) = (
            other.centre - own.centre,
            (wanted - other.velocity).normalize_and_length(),
        );
        let (ahead_m, left_m, width_m) = (
            along.dot(offset),
            along.perp_dot(offset),
            own.radius_m + other.reach_m(along.perp()),
        );
        let in_s =
            (ahead_m - other.reach_m(along) - own.half_m().x).max(0.0) / closing_ms.max(1e-3);
        (ahead_m > 0.0 && left_m.abs() < width_m + BERTH_M && in_s < SWERVE_S)
            .then_some((in_s, other, along, closing_ms, ahead_m, left_m, width_m))
    });
    let Some((_, other, along, closing_ms, ahead_m, left_m, width_m)) =
        threats.min_by(|a, b| a.0.total_cmp(&b.0))
    else {
        return wanted;
    };
    let (way, speed_ms) = wanted.normalize_and_length();
    // Someone oncoming is passed on the kerb's side, someone slower on the other, and someone who
    // crosses behind.
    let (with_ms, across_ms) = (other.velocity.dot(way), way.perp_dot(other.velocity));
    let proper = if across_ms.abs() > with_ms.abs().max(0.5) {
        -across_ms.signum() * 3.0
    } else if with_ms < -0.2 {
        kerb_side
    } else {
        -kerb_side
    };
    let shift_m = |side: f64| side * left_m + width_m;
    let fits = |side: &f64| shift_m(*side) < room_m[usize::from(*side > 0.0)];
    let first = (proper * PROPER_M - left_m).signum();
    let Some(side) = [first, -first].into_iter().find(fits) else {
        return wanted;
    };
    let shift_m = (shift_m(side) + BERTH_M).min(room_m[usize::from(side > 0.0)]);
    let turn_rad = shift_m
        .atan2((ahead_m - other.reach_m(along) - own.half_m().x).max(0.5))
        .min(MOST_SWERVE_RAD);
    (other.velocity + Point::from_angle(side * turn_rad).rotate(along) * closing_ms)
        .clamp_length_max(speed_ms)
}

/// The velocity nearest to the wanted one that ORCA allows. `others` are in order of distance.
pub fn reciprocate(
    own: &Hull,
    wanted: Point,
    others: &[Hull],
    walls: &[(Point, f64)],
    horizon_s: f64,
) -> Point {
    // An ellipse holds a box only if it is larger by the root of two.
    let shape = |it: &Hull| {
        Ellipse::new(
            it.axis.as_vec2(),
            (it.half_m() * if it.core_m.y > 0.0 { 1.2 } else { 1.0 } + GROWN_M).as_vec2(),
        )
    };
    let mut limits: SmallVec<[Limit; 32]> = walls
        .iter()
        .map(|&(way, gap_m)| Limit {
            way: way.as_vec2(),
            most_ms: (gap_m / WALL_S).max(-0.15 * wanted.length()) as f32,
        })
        .collect();
    for some in others[..others.len().min(HEEDED)].chunks(4) {
        let four: [&Hull; 4] = std::array::from_fn(|lane| &some[lane.min(some.len() - 1)]);
        let shares = four.map(|it| match it.kind {
            _ if (it.centre - own.centre).dot(own.axis) < -own.half_m().x => 0.1,
            Kind::Bicycle | Kind::Scooter if it.velocity.length_squared() > 1.0 => 0.6,
            _ => 1.0,
        });
        let (ways, most_ms) = Ellipses::of(four.map(shape))
            .plus(shape(own), 1.0)
            .avoidance(
                Vectors::of(four.map(|it| (it.centre - own.centre).as_vec2())),
                own.velocity.as_vec2(),
                Vectors::of(four.map(|it| it.velocity.as_vec2())),
                Vec4::from_array(shares),
                horizon_s as f32,
            );
        limits.extend((0..some.len()).map(|lane| Limit {
            way: ways.at(lane),
            most_ms: most_ms[lane],
        }));
    }
    best_velocity(
        &limits,
        walls.len(),
        wanted.as_vec2(),
        wanted.length() as f32 + 1e-3,
    )
    .unwrap_or(Vec2::ZERO)
    .as_dvec2()
}

/// The speed from which one can stand within a distance.
pub fn stopping_ms(distance_m: f64) -> f64 {
    let lag_ms = PLANNED_MS2 * REACTION_S;
    (lag_ms * lag_ms + 2.0 * PLANNED_MS2 * distance_m.max(0.0)).sqrt() - lag_ms
}

/// The speed from which the rider can stop short of all who will be in the way, and that leaves
/// time for those who nearly are.
pub fn safe_speed_ms(own: &Hull, others: &[Hull]) -> f64 {
    let limit_ms = |other: &Hull| {
        let offset = other.centre - own.centre;
        let aside_m = own.axis.perp_dot(offset).abs() - other.half_m().x - own.radius_m;
        // Most are behind, or too far to the side to matter.
        (offset.dot(own.axis) > -other.half_m().x
            && (aside_m < CLEAR_M || own.axis.perp_dot(other.velocity).abs() > 0.3))
            .then_some(())?;
        let (towards, gap_m) = own.gap_to(other);
        (towards.dot(own.axis) > 0.05).then_some(())?;
        let (with_ms, across_ms) = (
            other.velocity.dot(own.axis),
            own.axis.perp_dot(other.velocity),
        );
        let length_m = own.half_m().x + other.reach_m(own.axis);
        let ahead_m = (offset.dot(own.axis) - length_m).max(gap_m * towards.dot(own.axis));
        // Where they will be to the side, from a little before the two meet until they have passed.
        let closing_ms = (own.velocity.length() - with_ms).max(1.0);
        let [early_m, late_m] = [0.6 * ahead_m, 1.2 * ahead_m + length_m]
            .map(|it| own.axis.perp_dot(offset) + across_ms * it / closing_ms);
        let miss_m = if early_m * late_m < 0.0 {
            0.0
        } else {
            early_m.abs().min(late_m.abs())
        } - own.radius_m
            - other.reach_m(own.axis.perp());
        let own_ms =
            stopping_ms(ahead_m - SHORT_M + with_ms.max(0.0).powi(2) / (3.0 * PLANNED_MS2));
        let own_ms = if with_ms < 0.0 {
            (stopping_ms(ahead_m - SHORT_M) + with_ms).max(stopping_ms((ahead_m - SHORT_M) / 3.0))
        } else {
            own_ms
        };
        Some(own_ms + PASSING_PER_S * miss_m.max(0.0))
    };
    others
        .iter()
        .filter_map(limit_ms)
        .fold(f64::INFINITY, f64::min)
}
