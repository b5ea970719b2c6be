//! The bridges and tunnels along a road.

use serde::{Deserialize, Serialize};

/// Anything shorter is rounding error.
pub(super) const SLIVER_M: f64 = 1e-3;

/// In drawing order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Structure {
    Tunnel,
    Ground,
    Bridge,
}

/// A stretch of road that is built in one way.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Span {
    pub from_m: f64,
    pub to_m: f64,
    pub structure: Structure,
    /// It is drawn over whatever is on a lower layer. The ground is 0.
    pub layer: i8,
}

impl Span {
    /// On the layer next to the ground.
    pub fn new([from_m, to_m]: [f64; 2], structure: Structure) -> Self {
        let layer = match structure {
            Structure::Tunnel => -1,
            Structure::Ground => 0,
            Structure::Bridge => 1,
        };
        Self {
            from_m,
            to_m,
            structure,
            layer,
        }
    }

    pub fn length_m(self) -> f64 {
        self.to_m - self.from_m
    }

    pub fn holds(self, at_m: f64) -> bool {
        (self.from_m..=self.to_m).contains(&at_m)
    }

    /// Its part between two distances, if it has one.
    pub fn within(self, from_m: f64, to_m: f64) -> Option<Self> {
        let part = Self {
            from_m: self.from_m.max(from_m),
            to_m: self.to_m.min(to_m),
            ..self
        };
        (part.length_m() > SLIVER_M).then_some(part)
    }

    pub fn moved(self, by_m: f64) -> Self {
        Self {
            from_m: self.from_m + by_m,
            to_m: self.to_m + by_m,
            ..self
        }
    }
}
