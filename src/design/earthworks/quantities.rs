//! What a road takes to build, and what that costs.

use serde::Serialize;

use super::corridor::Corridor;
use crate::document::{Rates, Structure};

/// The earth that is moved, and the paving and the structures that are built.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Quantities {
    /// Dug out of the ground, tunnels not counted.
    pub cut_m3: f64,
    /// Built up on the ground.
    pub fill_m3: f64,
    /// The length of all bridges.
    pub bridge_m: f64,
    /// The length of all tunnels.
    pub tunnel_m: f64,
    #[serde(skip)]
    paving_m2: f64,
    #[serde(skip)]
    bridge_m2: f64,
    #[serde(skip)]
    tunnel_m2: f64,
}

impl Quantities {
    pub(crate) fn cost(&self, rates: &Rates) -> f64 {
        self.cut_m3 * rates.cut_per_m3
            + self.fill_m3 * rates.fill_per_m3
            + self.paving_m2 * rates.paving_per_m2
            + self.bridge_m2 * rates.bridge_per_m2
            + self.tunnel_m2 * rates.tunnel_per_m2
    }
}

impl std::iter::Sum for Quantities {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |a, b| Self {
            cut_m3: a.cut_m3 + b.cut_m3,
            fill_m3: a.fill_m3 + b.fill_m3,
            bridge_m: a.bridge_m + b.bridge_m,
            tunnel_m: a.tunnel_m + b.tunnel_m,
            paving_m2: a.paving_m2 + b.paving_m2,
            bridge_m2: a.bridge_m2 + b.bridge_m2,
            tunnel_m2: a.tunnel_m2 + b.tunnel_m2,
        })
    }
}

impl Corridor {
    /// Volumes are by the mean of each two neighbouring sections.
    pub fn quantities(&self) -> Quantities {
        let width_m = self.road.traits.lanes.width_m();
        let mut sum = Quantities::default();
        let runs = if self.is_flush() { &[] } else { self.runs() };
        for pair in runs.iter().flat_map(|run| run.sections.windows(2)) {
            let length_m = pair[1].at.at_m - pair[0].at.at_m;
            sum.cut_m3 += length_m * pair[0].cut_m2.midpoint(pair[1].cut_m2);
            sum.fill_m3 += length_m * pair[0].fill_m2.midpoint(pair[1].fill_m2);
        }
        for span in self.road.runs() {
            match span.structure {
                Structure::Ground => {}
                Structure::Bridge => sum.bridge_m += span.length_m(),
                Structure::Tunnel => sum.tunnel_m += span.length_m(),
            }
        }
        Quantities {
            paving_m2: width_m * self.road.length_m(),
            bridge_m2: width_m * sum.bridge_m,
            tunnel_m2: width_m * sum.tunnel_m,
            ..sum
        }
    }
}
