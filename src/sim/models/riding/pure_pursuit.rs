//! Pure pursuit (Rosman 2015, 4.2): steer straight for a point, or for a velocity.

use std::f64::consts::FRAC_PI_2;

use super::bicycle_model::{cornering_ms, wheelbase_m};
use super::course::bearing_rad;
use super::rider::{Control, Rider, Scene};
use crate::document::Riding;
use crate::geometry::Point;

/// The handlebar is turned no further than this, short of where its tangent has a pole.
const MOST_HANDLEBAR_RAD: f64 = 1.2;

/// A slower velocity has no direction to steer for.
const LEAST_MS: f64 = 0.05;

/// Sets the handlebar to the angle of a bearing, as Rosman does, but never turns past that bearing
/// within the step.
pub fn curvature(rider: &Rider, bearing_rad: f64, scene: &Scene) -> f64 {
    (bearing_rad.abs().min(MOST_HANDLEBAR_RAD).tan() / wheelbase_m(rider.kind))
        .min(bearing_rad.abs() / rider.step_m(scene))
        .copysign(bearing_rad)
}

/// The speed at which a point can still be turned to.
pub fn turning_ms(rider: &Rider, point: Point, riding: &Riding) -> f64 {
    let sine = bearing_rad(rider.pose, point).abs().min(FRAC_PI_2).sin();
    let radius_m = rider.pose.position.distance(point) / (2.0 * sine).max(1e-6);
    cornering_ms(rider.kind, riding, radius_m)
}

/// Steers towards a velocity, and takes less of its speed the further that is from straight ahead.
pub fn towards(rider: &Rider, velocity: Point, scene: &Scene) -> Control {
    let angle_rad = if velocity.length() > LEAST_MS {
        rider.pose.direction().angle_to(velocity)
    } else {
        0.0
    };
    Control {
        curvature: curvature(rider, angle_rad, scene),
        speed_ms: velocity.length() * angle_rad.cos().max(0.0).powi(2),
        preferred: velocity,
    }
}
