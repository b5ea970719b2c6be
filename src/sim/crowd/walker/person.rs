//! What is drawn once for each walker: their size, their speed and their temper.

use std::ops::Range;

use glam::Vec2;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use crate::document::{Mode, WalkerModel};
use crate::sim::travellers::TravellerId;

/// Best's average half depth and half width.
const HALF_M: Vec2 = Vec2::new(0.149, 0.2286);
/// A walker's depth is that times a factor in this range.
const DEPTH_FACTOR: Range<f32> = 0.82..0.94;
/// Their width is that times a factor in this range.
const WIDTH_FACTOR: Range<f32> = 0.91..1.09;

/// Added to the usual speed, so that speeds spread about as Weidmann's do.
const SPEED_SPREAD_MS: Range<f32> = -0.56..0.56;
/// Someone in a hurry jogs.
const HURRIED_MS: Range<f32> = 2.2..3.2;

/// The range of [`Person::aside`].
const ASIDE: Range<f32> = 0.1..0.8;
/// The range of [`Person::caution`].
const CAUTION: Range<f32> = 1.0..1.7;

#[derive(Clone, Copy, Debug)]
pub struct Person {
    /// Half the depth of the chest and half the width of the shoulders.
    pub half_m: Vec2,
    pub cruising_ms: f32,
    /// The share of a path's slack by which they keep to the side.
    pub aside: f32,
    /// A factor on the time that they allow to cross a street.
    pub caution: f64,
    pub is_hurried: bool,
}

impl Person {
    /// Drawn from the walker's own random stream, each value from a triangular distribution.
    pub fn draw(id: TravellerId, seed: u64, is_hurried: bool) -> Self {
        let mut random = Pcg32::seed_from_u64(seed.rotate_left(32) ^ id.0);
        let mut between = |range: Range<f32>| {
            random
                .random_range(range.clone())
                .midpoint(random.random_range(range))
        };
        Self {
            half_m: HALF_M * Vec2::new(between(DEPTH_FACTOR), between(WIDTH_FACTOR)),
            cruising_ms: if is_hurried {
                between(HURRIED_MS)
            } else {
                Mode::Walk.cruising_ms() as f32 + between(SPEED_SPREAD_MS)
            },
            aside: between(ASIDE),
            caution: between(CAUTION).into(),
            is_hurried,
        }
    }

    /// Half the depth and half the width of the body, as a model has it.
    pub fn half_size_m(&self, model: WalkerModel) -> Vec2 {
        if model == WalkerModel::Discs {
            Vec2::splat(self.half_m.y)
        } else {
            self.half_m
        }
    }
}
