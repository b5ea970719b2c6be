//! Casts a sensor's rays among bodies and walls, and reports what they meet, with errors (Best
//! 3.6.1.2).

use std::f64::consts::TAU;

use rand::RngExt;
use rand_pcg::Pcg32;

use crate::document::Sensor;
use crate::geometry::{OrientedBox, Point, Pose};
use crate::network::LEVEL_SEPARATION_M;
use crate::sim::autonomy::object::{Class, Object};

/// A sensor sees its own level, and this much further up and down for each metre of distance.
const ELEVATION_SLOPE: f64 = 0.2;

/// The error of a reported speed, for each metre of error in a position.
const SPEED_NOISE_PER_S: f64 = 2.0;

#[derive(Clone, Copy)]
pub struct Ray {
    pub direction: Point,
    pub length_m: f64,
    #[cfg_attr(
        not(feature = "gui"),
        expect(dead_code, reason = "only the window draws rays")
    )]
    pub has_returned: bool,
    /// The index of the object that it met, unless that is a wall.
    object: Option<usize>,
}

/// One sweep of a sensor.
#[derive(Clone, Default)]
pub struct Scan {
    pub origin: Point,
    pub rays: Vec<Ray>,
    first_rad: f64,
    spacing_rad: f64,
}

/// Nearly normal: the sum of three uniform draws.
fn noise(random: &mut Pcg32, deviation: f64) -> f64 {
    2.0 * deviation * (0..3).map(|_| random.random::<f64>() - 0.5).sum::<f64>()
}

impl Scan {
    /// `sight` is the share of its range that the weather leaves. Each sweep falls a little
    /// differently, so that a small object cannot hide between two rays.
    pub fn begin(&mut self, sensor: &Sensor, pose: Pose, sight: f64, random: &mut Pcg32) {
        let angle_rad = sensor.angle_deg.to_radians();
        self.origin = pose.position;
        self.spacing_rad = angle_rad / sensor.rays.round();
        self.first_rad = pose.heading_rad + sensor.heading_deg.to_radians() - angle_rad / 2.0
            + self.spacing_rad * random.random::<f64>();
        let turn = Point::from_angle(self.spacing_rad);
        let directions = std::iter::successors(Some(Point::from_angle(self.first_rad)), |it| {
            Some(it.rotate(turn))
        });
        self.rays.clear();
        self.rays.extend(
            directions
                .take(sensor.rays.round() as usize)
                .map(|direction| Ray {
                    direction,
                    length_m: sight * sensor.range_m,
                    has_returned: false,
                    object: None,
                }),
        );
    }

    /// Shortens the rays that meet an edge. Only those between its two ends are looked at.
    pub fn block(&mut self, edge: [Point; 2], object: Option<usize>) {
        let [a, b] = edge.map(|it| it - self.origin);
        let [a, b] = if a.perp_dot(b) < 0.0 { [b, a] } else { [a, b] };
        let from_rad = (a.to_angle() - self.first_rad).rem_euclid(TAU);
        let width_rad = a.perp_dot(b).atan2(a.dot(b));
        for from_rad in [from_rad, from_rad - TAU] {
            let [first, end] = [from_rad, from_rad + width_rad]
                .map(|it| ((it / self.spacing_rad).ceil() as usize).min(self.rays.len()));
            for ray in &mut self.rays[first..end.max(first)] {
                let length_m = a.perp_dot(b) / ray.direction.perp_dot(b - a);
                if length_m < ray.length_m {
                    *ray = Ray {
                        length_m,
                        has_returned: true,
                        object,
                        ..*ray
                    };
                }
            }
        }
    }

    /// Casts the rays against the objects, and gives the indices of those that are met.
    ///
    /// Debris lies too low to hide anything, so it comes last, and has only the rays that nothing
    /// else has met before it.
    pub fn look(&mut self, objects: &[Object], z_m: f64, range_m: f64) -> Vec<usize> {
        let mut seen = Vec::new();
        for is_low in [false, true] {
            for (index, object) in objects
                .iter()
                .enumerate()
                .filter(|it| (it.1.class == Class::Obstruction) == is_low)
            {
                let distance_m = object.outline.centre.distance(self.origin);
                if distance_m < range_m + object.outline.half_m.x
                    && (object.z_m - z_m).abs() < LEVEL_SEPARATION_M + ELEVATION_SLOPE * distance_m
                {
                    let [a, b, c, d] = object.outline.corners();
                    // Whatever meets a rectangle meets one of its diagonals.
                    self.block([a, c], Some(index));
                    self.block([b, d], Some(index));
                }
            }
            seen.extend(self.rays.iter().filter_map(|it| it.object));
        }
        seen.sort_unstable();
        seen.dedup();
        seen
    }
}

/// An object as a sensor reports it.
pub fn report(object: &Object, sensor: &Sensor, random: &mut Pcg32) -> Object {
    let centre = object.outline.centre
        + Point::new(noise(random, sensor.noise_m), noise(random, sensor.noise_m));
    let is_mistaken = random.random::<f64>() < sensor.misclassification;
    let class = if is_mistaken {
        Class::ALL
            [(object.class as usize + random.random_range(1..Class::ALL.len())) % Class::ALL.len()]
    } else {
        object.class
    };
    Object {
        class,
        outline: OrientedBox {
            centre,
            ..object.outline
        },
        speed_ms: object.speed_ms + noise(random, SPEED_NOISE_PER_S * sensor.noise_m),
        ..*object
    }
}
