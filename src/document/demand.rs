//! How many trips each mode makes, and between which places.

use serde::{Deserialize, Serialize};

use super::{Conditions, Mode, PerMode, Riding};
use crate::geometry::Point;

/// Far above any city's demand for one mode. It keeps a slip of the keyboard from filling memory.
pub const MAX_TRIPS_PER_HOUR: f64 = 1e6;

/// Trips from one place to another.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Flow {
    #[serde(default = "Flow::default_mode")]
    pub mode: Mode,
    pub from: Point,
    pub to: Point,
    #[serde(default)]
    pub radius_m: f64,
    #[serde(default = "Flow::default_per_hour")]
    pub per_hour: f64,
    /// The flow stops after this many trips.
    #[serde(default)]
    pub count: Option<u64>,
    /// In place of the project's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shares: Option<Shares>,
}

impl Flow {
    fn default_mode() -> Mode {
        Mode::Car
    }

    fn default_per_hour() -> f64 {
        300.0
    }
}

/// Who the travellers are. Each is a share of its mode's trips.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Shares {
    pub vans: f64,
    pub lorries: f64,
    pub buses: f64,
    /// Of walkers: those who go with others, and those in a hurry.
    pub groups: f64,
    pub hurried: f64,
    /// Of e-scooter riders: those who go far above the legal speed.
    pub aggressive: f64,
}

/// How walkers avoid one another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum WalkerModel {
    /// Elliptical ORCA, with shoulder turns, side steps and backing off.
    #[default]
    #[value(aliases = ["eorca", "orca"])]
    Ellipses,
    /// The same, but bodies turn only to fit a gap.
    EllipsesFit,
    /// The same, but bodies never turn.
    EllipsesFixed,
    /// ORCA for discs as wide as the shoulders.
    Discs,
    /// Weighted steering behaviours.
    Steering,
    /// Rules for who waits or turns.
    Priority,
}

impl Default for Shares {
    fn default() -> Self {
        Self {
            vans: 0.12,
            lorries: 0.03,
            buses: 0.01,
            groups: 0.2,
            hurried: 0.02,
            aggressive: 0.1,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Demand {
    /// Background trips an hour, spread over the whole network.
    pub per_hour: PerMode<f64>,
    pub flows: Vec<Flow>,
    #[serde(default)]
    pub shares: Shares,
    #[serde(default)]
    pub walker_model: WalkerModel,
    #[serde(default)]
    pub riding: Riding,
    #[serde(default)]
    pub conditions: Conditions,
}

impl Default for Demand {
    /// Enough to bring a first few roads to life without jamming them.
    fn default() -> Self {
        Self {
            per_hour: PerMode {
                car: 400.0,
                walk: 200.0,
                bike: 80.0,
                scooter: 0.0,
            },
            flows: Vec::new(),
            shares: Shares::default(),
            walker_model: WalkerModel::default(),
            riding: Riding::default(),
            conditions: Conditions::default(),
        }
    }
}
