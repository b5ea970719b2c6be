//! What a vehicle can do at each speed, found by driving its model flat out and fitting piecewise
//! quadratics (Best 3.4.6).

use nalgebra::{Matrix3, Vector3};

use super::chassis::{Chassis, Controls, GRAVITY_MS2, Specification, Surface};
use crate::geometry::Point;

/// The model is stepped and sampled at this interval.
const SAMPLE_S: f64 = 1.0 / 60.0;
/// The curves reach up to this speed.
const TOP_MS: f64 = 42.0;
/// A run ends after this long, since a weak vehicle never reaches the top speed.
const LONGEST_S: f64 = 90.0;
/// A curve is so many quadratics, over equal ranges of speed.
const PIECES: usize = 7;
/// No limit is lower, so that it can be divided by.
const LEAST_VALUE: f64 = 0.05;

/// A limit as a function of speed.
#[derive(Clone, Debug)]
pub struct Curve([Vector3<f64>; PIECES]);

#[derive(Clone, Debug)]
pub struct Limits {
    pub acceleration_ms2: Curve,
    pub braking_ms2: Curve,
    pub steering_rad_s: Curve,
    pub friction: f64,
}

/// The piece that holds a speed, and the powers of how far into it that is.
fn locate(speed_ms: f64) -> (usize, Vector3<f64>) {
    let along = speed_ms.clamp(0.0, TOP_MS) / TOP_MS * PIECES as f64;
    let piece = (along as usize).min(PIECES - 1);
    let into = along - piece as f64;
    (piece, Vector3::new(1.0, into, into * into))
}

impl Curve {
    /// By least squares, to pairs of a speed and a value. It is zero at speeds never reached.
    fn fit(samples: impl Iterator<Item = (f64, f64)>) -> Self {
        let mut sums = [(Matrix3::identity() * 1e-9, Vector3::zeros()); PIECES];
        for (speed_ms, value) in samples {
            let (piece, powers) = locate(speed_ms);
            sums[piece].0 += powers * powers.transpose();
            sums[piece].1 += powers * value;
        }
        Self(sums.map(|(squares, products)| {
            squares
                .cholesky()
                .map_or_else(Vector3::zeros, |it| it.solve(&products))
        }))
    }

    pub fn at(&self, speed_ms: f64) -> f64 {
        let (piece, powers) = locate(speed_ms);
        self.0[piece].dot(&powers).max(LEAST_VALUE)
    }
}

impl Limits {
    /// The most acceleration that the tyres can give, in any direction.
    pub fn grip_ms2(&self) -> f64 {
        self.friction * GRAVITY_MS2
    }

    pub fn profile(car: &Specification, friction: f64) -> Self {
        let at_speed = |speed_ms: f64| Chassis {
            velocity: Point::X * speed_ms,
            ..Chassis::default()
        };
        let after = |mut chassis: Chassis, controls: Controls| {
            chassis.step(
                car,
                controls,
                Surface {
                    friction,
                    grade: 0.0,
                },
                SAMPLE_S,
            );
            chassis
        };
        let run = |from_ms: f64, throttle: f64| {
            let states = std::iter::successors(Some(at_speed(from_ms)), |&it| {
                Some(after(
                    it,
                    Controls {
                        throttle,
                        steering: 0.0,
                    },
                ))
            });
            let under_way = states
                .skip(1)
                .take((LONGEST_S / SAMPLE_S) as usize)
                .take_while(|it| it.speed_ms() > 0.0 && it.speed_ms() <= TOP_MS);
            Curve::fit(under_way.map(|it| (it.speed_ms(), it.acceleration_ms2.x * throttle)))
        };
        let turning = |speed_ms: f64| {
            let full_left = Controls {
                throttle: 0.0,
                steering: 1.0,
            };
            let turned_rad = after(at_speed(speed_ms), full_left).steering_rad;
            (speed_ms, turned_rad / SAMPLE_S)
        };
        Self {
            acceleration_ms2: run(0.0, 1.0),
            braking_ms2: run(TOP_MS, -1.0),
            steering_rad_s: Curve::fit(
                (0..=2 * TOP_MS as u32).map(|it| turning(f64::from(it) / 2.0)),
            ),
            friction,
        }
    }
}
