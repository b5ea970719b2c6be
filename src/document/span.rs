//! The bridges and tunnels along a road.

use serde::{Deserialize, Serialize};

use super::{Road, Structure};

/// Anything shorter is rounding error.
const SLIVER_M: f64 = 1e-3;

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

impl Road {
    fn plain_run(&self) -> Span {
        Span {
            from_m: 0.0,
            to_m: self.length_m(),
            structure: self.traits.structure,
            layer: self.traits.layer,
        }
    }

    /// The whole road, as its spans and the stretches between them: at least one.
    pub fn runs(&self) -> Vec<Span> {
        let (plain, mut runs, mut reached_m) = (self.plain_run(), Vec::new(), 0.0);
        for &span in &self.spans {
            runs.extend(plain.within(reached_m, span.from_m));
            runs.push(span);
            reached_m = span.to_m;
        }
        runs.extend(
            plain
                .within(reached_m, plain.to_m)
                .or(runs.is_empty().then_some(plain)),
        );
        runs
    }

    /// How the road is built at a distance along it.
    pub fn level_at(&self, at_m: f64) -> (i8, Structure) {
        let span = self
            .spans
            .iter()
            .find(|span| (span.from_m - SLIVER_M..=span.to_m + SLIVER_M).contains(&at_m));
        span.map_or((self.traits.layer, self.traits.structure), |span| {
            (span.layer, span.structure)
        })
    }

    /// Whether any of it is above or below the ground's layer.
    pub fn leaves_the_ground(&self) -> bool {
        self.traits.layer != 0 || !self.spans.is_empty()
    }
}
