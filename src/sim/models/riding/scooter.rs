//! An e-scooter's rider (Masi 2025, 3): turns the driving force and the social forces into steering
//! and speed. The guarded model adds collision avoidance.

use super::bicycle_model::GRAVITY_MS2;
use super::collision_avoidance::{avoiding_velocity, stopping_ms};
use super::course::Course;
use super::pure_pursuit;
use super::rider::{Control, PEDALLING_MS2, Rider, Scene};
use super::social_force::{self, ATTENTION_M};
use crate::geometry::Point;

/// The most acceleration that the motor gives.
const MOTOR_MS2: f64 = 2.5;
/// However steep the climb, gravity takes no more than this share of the driving force at rest.
const MOST_GRAVITY_SHARE: f64 = 0.7;

/// A blind corner is approached this much faster than would let the rider stop at it.
const BLIND_CORNER_MS: f64 = 1.5;

/// A side force turns the scooter as if it had at least this speed.
const LEAST_YAWING_MS: f64 = 1.0;
/// A yaw rate becomes a curvature as if the scooter had at least this speed.
const LEAST_STEERING_MS: f64 = 0.5;

/// How far a guarded rider looks ahead for others.
const HORIZON_S: f64 = 2.5;
/// They check the heading that the forces would give them after this time.
const HEADING_AHEAD_S: f64 = 0.5;
/// That heading is within this of the present one.
const MOST_TURN_RAD: f64 = 0.3;
/// They check the speed that the motor could give them after this time.
const SPEED_AHEAD_S: f64 = 1.0;
/// Up to this speed a rider can head any way, and can gain speed against the forces.
const MANOEUVRING_MS: f64 = 2.0;

pub fn control(rider: &Rider, course: &impl Course, scene: &Scene) -> Control {
    let scooting = scene.riding.scooter;
    let own = rider.hull();
    let (target, allowed_ms) = look_ahead(rider, course, scene);
    let desired_ms = rider.cruising_ms.min(allowed_ms);
    let preferred = (target - own.centre).normalize_or(own.axis) * desired_ms;
    let pushes = social_force::of_others(&own, scene.others, &scooting)
        + social_force::of_walls(&own, scene.walls)
        + scene
            .edges
            .map_or(Point::ZERO, |it| social_force::of_edges(it, own.velocity));
    let force = (preferred - own.velocity) / scooting.relaxation_s + pushes;

    // The force along the scooter drives it, and that across only turns it.
    let most_grade = MOST_GRAVITY_SHARE * rider.cruising_ms / (scooting.relaxation_s * GRAVITY_MS2);
    let along_ms2 = force.dot(own.axis) - GRAVITY_MS2 * scene.grade.min(most_grade);
    let yaw_rad_s = scooting.leverage * own.axis.perp_dot(force)
        / rider.speed_ms.max(desired_ms).max(LEAST_YAWING_MS);
    let speed_ms = (rider.speed_ms + along_ms2.min(MOTOR_MS2) * scene.step_s)
        .min(allowed_ms.max(rider.braked_ms(scene)));
    let forced = Control {
        curvature: yaw_rad_s / rider.speed_ms.max(LEAST_STEERING_MS),
        speed_ms,
        preferred,
    };
    if rider.is_guarded(scene.riding) {
        guard(rider, forced, yaw_rad_s, scene)
    } else {
        forced
    }
}

/// The furthest point of the route that is in sight, and the speed at which to approach it.
fn look_ahead(rider: &Rider, course: &impl Course, scene: &Scene) -> (Point, f64) {
    let most_m = ATTENTION_M.min(scene.sight_m);
    let distance_m = course.sight_m(rider.pose.position, most_m);
    let target = course.ahead(distance_m).position;
    let is_blind = distance_m < most_m.min(course.left_m());
    let blind_ms = if is_blind {
        BLIND_CORNER_MS + stopping_ms(distance_m)
    } else {
        f64::INFINITY
    };
    (
        target,
        blind_ms.min(pure_pursuit::turning_ms(rider, target, scene.riding)),
    )
}

/// Overrules the forces if they would lead the rider into someone.
fn guard(rider: &Rider, forced: Control, yaw_rad_s: f64, scene: &Scene) -> Control {
    let axis = rider.pose.direction();
    let heading = if rider.speed_ms > MANOEUVRING_MS {
        axis
    } else {
        forced.preferred.normalize_or(axis)
    };
    let turn_rad = (yaw_rad_s * HEADING_AHEAD_S).clamp(-MOST_TURN_RAD, MOST_TURN_RAD);
    let meant_ms = forced
        .preferred
        .length()
        .min(rider.speed_ms + MOTOR_MS2 * SPEED_AHEAD_S);
    let meant = Point::from_angle(turn_rad).rotate(heading) * meant_ms;
    let Some(clear) = avoiding_velocity(rider, meant, scene, HORIZON_S) else {
        return forced;
    };
    let mut control = pure_pursuit::towards(rider, clear, scene);
    let least_ms = rider.braked_ms(scene);
    let pushing_off_ms = rider.speed_ms.min(MANOEUVRING_MS) + PEDALLING_MS2 * scene.step_s;
    control.speed_ms = control
        .speed_ms
        .clamp(least_ms, forced.speed_ms.max(pushing_off_ms).max(least_ms));
    control
}
