//! What a design is judged by: a standard, and the prices of its works.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum Standard {
    /// Based on AASHTO's Green Book (United States)
    #[default]
    Aashto,
    /// Based on DMRB CD 109 (trunk roads in the United Kingdom)
    Dmrb,
}

/// Prices, in whatever currency the designer thinks in.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rates {
    pub cut_per_m3: f64,
    pub fill_per_m3: f64,
    pub paving_per_m2: f64,
    /// For each square metre of road that they carry, on top of its paving.
    pub bridge_per_m2: f64,
    pub tunnel_per_m2: f64,
}

impl Rates {
    pub const RANGE: std::ops::RangeInclusive<f64> = 0.0..=1e9;

    pub fn each_mut(&mut self) -> [&mut f64; 5] {
        [
            &mut self.cut_per_m3,
            &mut self.fill_per_m3,
            &mut self.paving_per_m2,
            &mut self.bridge_per_m2,
            &mut self.tunnel_per_m2,
        ]
    }
}

impl Default for Rates {
    /// Round figures of the right order in euros, to be replaced by local ones.
    fn default() -> Self {
        Self {
            cut_per_m3: 12.0,
            fill_per_m3: 10.0,
            paving_per_m2: 90.0,
            bridge_per_m2: 2500.0,
            tunnel_per_m2: 4000.0,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct DesignCriteria {
    pub standard: Standard,
    /// Whether imported roads are checked even though they have not been edited.
    pub checks_imported: bool,
    pub rates: Rates,
}
