//! The units that figures are shown in. Files and the command line are always metric.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Units {
    #[default]
    Metric,
    Imperial,
}

/// A unit's symbol, and its size in metres or in metres a second.
#[derive(Clone, Copy)]
pub struct Unit(pub &'static str, pub f64);

impl Unit {
    pub fn count(self, value: f64) -> f64 {
        value / self.1
    }

    pub fn text(self, value: f64, decimals: usize) -> String {
        format!("{:.decimals$} {}", self.count(value), self.0)
    }
}

impl Units {
    pub fn short(self) -> Unit {
        match self {
            Self::Metric => Unit("m", 1.0),
            Self::Imperial => Unit("ft", 0.3048),
        }
    }

    pub fn long(self) -> Unit {
        match self {
            Self::Metric => Unit("km", 1000.0),
            Self::Imperial => Unit("mi", 1609.344),
        }
    }

    pub fn speed(self) -> Unit {
        Unit(
            if self == Self::Metric { "km/h" } else { "mph" },
            self.long().1 / 3600.0,
        )
    }

    pub fn distance(self, length_m: f64) -> String {
        if self.short().count(length_m) < 1000.0 {
            self.short().text(length_m, 0)
        } else {
            self.long().text(length_m, 2)
        }
    }
}

/// To three figures, which is more than an estimate deserves, with its thousands apart.
pub fn round_figure(figure: f64) -> String {
    let unit = 10_f64.powf((figure.max(1.0).log10().floor() - 2.0).max(0.0));
    let digits = format!("{:.0}", (figure / unit).round() * unit);
    let groups: Vec<_> = digits
        .as_bytes()
        .rchunks(3)
        .rev()
        .map(String::from_utf8_lossy)
        .collect();
    groups.join(",")
}
