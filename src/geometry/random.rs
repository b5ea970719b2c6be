//! Points drawn at random.

use std::f64::consts::TAU;

use rand::RngExt;

use super::Point;

/// A point of a disc, any being as likely as any other.
pub fn point_in_disc(centre: Point, radius_m: f64, random: &mut impl RngExt) -> Point {
    let distance_m = radius_m * random.random::<f64>().sqrt();
    centre + distance_m * Point::from_angle(random.random_range(0.0..TAU))
}
