//! What differs from one driver or rider to the next, and lasts for the trip.

use std::ops::Range;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;

use super::agent::AgentId;
use super::models::gipps::Driver;
use crate::network::{Body, Kind};

/// Between two cars in a standing queue.
pub const CAR_GAP_M: f64 = 2.0;
const RIDER_GAP_M: f64 = 0.9;

#[derive(Clone, Copy, Debug)]
pub struct Character {
    pub kind: Kind,
    pub body: Body,
    pub driver: Driver,
    /// The speed chosen on an open way, and the share of a speed limit that is taken up.
    pub cruising_ms: f64,
    pub limit_share: f64,
    /// Kept to the body in front when standing.
    pub gap_m: f64,
    /// A factor on the gaps in traffic that it waits for.
    pub caution: f64,
    pub is_aggressive: bool,
}

impl Character {
    /// Drawn from the agent's own random stream, so that nothing else in the run affects it.
    pub fn draw((kind, is_aggressive): (Kind, bool), id: AgentId, seed: u64) -> Self {
        let mut random = Pcg32::seed_from_u64(seed.rotate_left(32) ^ id.0);
        // The mean of two draws, so that the extremes are rare.
        let mut between = |range: Range<f64>| {
            random
                .random_range(range.clone())
                .midpoint(random.random_range(range))
        };
        let (mut body, usual_ms) = (kind.body(), kind.mode().cruising_ms());
        let (acceleration_ms2, cruising_ms, gap_m) = match kind {
            Kind::Car => {
                body.length_m *= between(0.82..1.0);
                (between(1.7..2.6), usual_ms, CAR_GAP_M)
            }
            Kind::Van => (between(1.5..2.1), between(30.0..36.0), CAR_GAP_M),
            Kind::Lorry => (between(1.0..1.4), between(24.0..26.0), CAR_GAP_M),
            Kind::Bus => (between(1.1..1.4), between(26.0..28.0), CAR_GAP_M),
            // Up to Masi's two top speeds, 25 and 50 km/h.
            Kind::Scooter if is_aggressive => {
                (between(2.0..2.5), between(6.94..13.89), RIDER_GAP_M)
            }
            Kind::Scooter => (between(1.3..1.9), between(3.9..6.94), RIDER_GAP_M),
            _ => (between(1.0..1.5), usual_ms * between(0.5..1.5), RIDER_GAP_M),
        };
        Self {
            kind,
            body,
            driver: Driver {
                acceleration_ms2,
                braking_ms2: 3.0,
                reaction_s: between(0.55..0.85),
            },
            cruising_ms,
            limit_share: between(0.85..1.05) * if is_aggressive { 1.5 } else { 1.0 },
            gap_m,
            is_aggressive,
            caution: between(0.8..1.2)
                * if kind.is_long() {
                    1.2
                } else if is_aggressive {
                    0.8
                } else {
                    1.0
                },
        }
    }

    /// A driver who goes this many times as fast, for the weather.
    pub fn at_pace(self, pace: f64) -> Self {
        Self {
            limit_share: self.limit_share
                * if self.kind.mode().is_rider() {
                    1.0
                } else {
                    pace
                },
            ..self
        }
    }

    /// The length of a queue that this agent takes up.
    pub fn footprint_m(&self) -> f64 {
        self.body.length_m + self.gap_m
    }
}
