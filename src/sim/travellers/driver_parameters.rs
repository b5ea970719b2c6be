//! What differs from one driver or rider to the next, and lasts for the trip.

use std::ops::Range;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use super::traveller::TravellerId;
use crate::network::{Body, Kind};
use crate::sim::models::gipps::Driver;

/// Between two cars in a standing queue.
pub const CAR_GAP_M: f64 = 2.0;
/// Between a standing rider and whoever is in front.
const RIDER_GAP_M: f64 = 0.9;

/// The hardest that anyone plans to brake.
const BRAKING_MS2: f64 = 3.0;
const REACTION_S: Range<f64> = 0.55..0.85;

/// A car's length, as a share of the longest.
const CAR_LENGTH_SHARE: Range<f64> = 0.82..1.0;
/// A cyclist's speed, as a share of the usual one.
const CYCLIST_SPEED_SHARE: Range<f64> = 0.5..1.5;

/// Masi's top speeds for a scooter, 25 km/h and for an aggressive rider 50.
const SCOOTER_TOP_MS: f64 = 6.94;
const AGGRESSIVE_TOP_MS: f64 = 13.89;
const SLOWEST_SCOOTER_MS: f64 = 3.9;

/// The share of a speed limit at which drivers go.
const LIMIT_SHARE: Range<f64> = 0.85..1.05;
/// An aggressive rider goes this many times as fast under a limit.
const AGGRESSIVE_SPEEDING: f64 = 1.5;

/// Factors on the critical gap: between drivers, for a lorry or a bus, and for an aggressive rider.
const CAUTION: Range<f64> = 0.8..1.2;
const LONG_VEHICLE_CAUTION: f64 = 1.2;
const AGGRESSIVE_CAUTION: f64 = 0.8;

#[derive(Clone, Copy, Debug)]
pub struct DriverParameters {
    pub kind: Kind,
    pub body: Body,
    /// Those of the car-following model.
    pub following: Driver,
    /// The speed chosen on an open way.
    pub cruising_ms: f64,
    /// The share of a speed limit that is taken up.
    pub limit_share: f64,
    /// Kept to the body in front when standing.
    pub standing_gap_m: f64,
    /// A factor on the critical gaps that they wait for.
    pub caution: f64,
}

impl DriverParameters {
    /// Drawn from the traveller's own random stream, so that nothing else in the run affects them.
    pub fn draw(kind: Kind, is_aggressive: bool, id: TravellerId, seed: u64) -> Self {
        let mut random = Pcg32::seed_from_u64(seed.rotate_left(32) ^ id.0);
        // The mean of two draws, so that the extremes are rare.
        let mut between = |range: Range<f64>| {
            random
                .random_range(range.clone())
                .midpoint(random.random_range(range))
        };
        let mut body = kind.body();
        if kind == Kind::Car {
            body.length_m *= between(CAR_LENGTH_SHARE);
        }
        let acceleration_ms2 = between(match kind {
            Kind::Car => 1.7..2.6,
            Kind::Van => 1.5..2.1,
            Kind::Lorry => 1.0..1.4,
            Kind::Bus => 1.1..1.4,
            Kind::Scooter if is_aggressive => 2.0..2.5,
            Kind::Scooter => 1.3..1.9,
            Kind::Bicycle | Kind::Walker => 1.0..1.5,
        });
        let usual_ms = kind.mode().cruising_ms();
        let cruising_ms = match kind {
            Kind::Car => usual_ms,
            Kind::Van => between(30.0..36.0),
            Kind::Lorry => between(24.0..26.0),
            Kind::Bus => between(26.0..28.0),
            Kind::Scooter if is_aggressive => between(SCOOTER_TOP_MS..AGGRESSIVE_TOP_MS),
            Kind::Scooter => between(SLOWEST_SCOOTER_MS..SCOOTER_TOP_MS),
            Kind::Bicycle | Kind::Walker => usual_ms * between(CYCLIST_SPEED_SHARE),
        };
        let speeding = if is_aggressive {
            AGGRESSIVE_SPEEDING
        } else {
            1.0
        };
        let caution = if kind.is_long() {
            LONG_VEHICLE_CAUTION
        } else if is_aggressive {
            AGGRESSIVE_CAUTION
        } else {
            1.0
        };
        Self {
            kind,
            body,
            following: Driver {
                acceleration_ms2,
                braking_ms2: BRAKING_MS2,
                reaction_s: between(REACTION_S),
            },
            cruising_ms,
            limit_share: between(LIMIT_SHARE) * speeding,
            standing_gap_m: if kind.mode().is_rider() {
                RIDER_GAP_M
            } else {
                CAR_GAP_M
            },
            caution: between(CAUTION) * caution,
        }
    }

    /// A driver who goes this many times as fast, for the weather. Riders keep their speed.
    pub fn at_pace(mut self, pace: f64) -> Self {
        if !self.kind.mode().is_rider() {
            self.limit_share *= pace;
        }
        self
    }

    /// The length of a queue that the vehicle takes up.
    pub fn footprint_m(&self) -> f64 {
        self.body.length_m + self.standing_gap_m
    }
}
