//! A road's heights.

use serde::{Deserialize, Serialize};

/// Heights at even distances from one end of a road to the other: at least two.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Profile(pub Vec<f64>);

impl Profile {
    /// Heights are never further apart than this.
    pub const MAX_SPACING_M: f64 = 10.0;

    /// At least four, so that even a short bridge can rise between its ends.
    pub fn steps(length_m: f64) -> usize {
        ((length_m / Self::MAX_SPACING_M).ceil() as usize).max(4)
    }

    /// Samples `height_m` by distance along a road of `length_m`.
    pub fn from_fn(length_m: f64, mut height_m: impl FnMut(f64) -> f64) -> Self {
        let steps = Self::steps(length_m);
        Self(
            (0..=steps)
                .map(|step| height_m(length_m * step as f64 / steps as f64))
                .collect(),
        )
    }

    pub fn set_ends(&mut self, [first_m, last_m]: [f64; 2]) {
        if let [first, .., last] = &mut self.0[..] {
            *first = first_m;
            *last = last_m;
        }
    }

    pub fn spacing_m(&self, length_m: f64) -> f64 {
        length_m / (self.0.len() - 1) as f64
    }

    /// The height at a `fraction` of the way along.
    pub fn height_m(&self, fraction: f64) -> f64 {
        let place = fraction.clamp(0.0, 1.0) * (self.0.len() - 1) as f64;
        let step = (place as usize).min(self.0.len() - 2);
        self.0[step] + (self.0[step + 1] - self.0[step]) * (place - step as f64)
    }

    pub fn steepest_grade(&self, length_m: f64) -> f64 {
        let rises_m = self.0.windows(2).map(|pair| (pair[1] - pair[0]).abs());
        rises_m.fold(0.0, f64::max) / self.spacing_m(length_m)
    }
}
