//! A test drive as the designer has set it up, and the weather that all traffic is in.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::geometry::Point;

pub const MAX_HAZARDS_PER_KM: f64 = 50.0;
pub const MAX_SENSORS: usize = 12;

/// The share of their range that sensors have at night.
const SIGHT_AT_NIGHT: f64 = 0.8;

/// The share of their range that sensors owe to full daylight.
const SIGHT_FROM_DAYLIGHT: f64 = 0.2;

/// The share of their speed that drivers keep at night.
const PACE_AT_NIGHT: f64 = 0.95;

/// The share of their speed that drivers owe to full daylight.
const PACE_FROM_DAYLIGHT: f64 = 0.05;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum Weather {
    #[default]
    Dry,
    Rain,
    Fog,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Conditions {
    pub weather: Weather,
    /// The time of day, which stands still.
    pub hour: f64,
}

impl Default for Conditions {
    fn default() -> Self {
        Self {
            weather: Weather::Dry,
            hour: 12.0,
        }
    }
}

impl Conditions {
    /// From 0 at night to 1 by day. Dawn is from 5 to 7, and dusk from 18 to 20.
    pub fn daylight(self) -> f64 {
        ((self.hour - 5.0).min(20.0 - self.hour) / 2.0).clamp(0.0, 1.0)
    }

    /// A factor on the friction of tyres.
    pub fn grip(self) -> f64 {
        match self.weather {
            Weather::Dry => 1.0,
            Weather::Rain => 0.62,
            Weather::Fog => 0.9,
        }
    }

    /// A factor on the range of sensors.
    pub fn sight(self) -> f64 {
        let by_weather = match self.weather {
            Weather::Dry => 1.0,
            Weather::Rain => 0.7,
            Weather::Fog => 0.35,
        };
        by_weather * (SIGHT_AT_NIGHT + SIGHT_FROM_DAYLIGHT * self.daylight())
    }

    /// A factor on the speed that ordinary drivers choose.
    pub fn pace(self) -> f64 {
        let by_weather = match self.weather {
            Weather::Dry => 1.0,
            Weather::Rain => 0.88,
            Weather::Fog => 0.72,
        };
        by_weather * (PACE_AT_NIGHT + PACE_FROM_DAYLIGHT * self.daylight())
    }
}

/// Best's three (3.7.1).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Vehicle {
    #[default]
    Hatchback,
    #[value(alias = "sports")]
    SportsCar,
    Suv,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum Driver {
    /// It changes lanes and swerves, and knows what its sensors report.
    #[default]
    Autonovi,
    /// It keeps its lane, chooses only its speed, and sees everything.
    Basic,
    /// The keyboard.
    #[value(skip)]
    Manual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum HazardKind {
    Debris,
    Pothole,
    WalkerStepsOut,
    /// One who merely rides on.
    Cyclist,
    CyclistSwerves,
    CyclistStops,
    /// Across the nearest lane.
    CarPullsOut,
    /// Across that and half of the next.
    CarBlocksTheRoad,
    CarBrakes,
    SlowCar,
}

/// It belongs to the lane that is nearest to it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Hazard {
    pub kind: HazardKind,
    pub at: Point,
}

/// A fan of rays from the middle of the vehicle. One that goes all the way round is a lidar.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Sensor {
    /// Anticlockwise from straight ahead.
    pub heading_deg: f64,
    pub angle_deg: f64,
    pub rays: f64,
    pub range_m: f64,
    pub rate_hz: f64,
    /// The standard deviation of a position. That of a speed is twice this in a second.
    pub noise_m: f64,
    pub delay_s: f64,
    /// The share of reports that are of the wrong kind.
    pub misclassification: f64,
}

impl Default for Sensor {
    /// The lidar.
    fn default() -> Self {
        Self {
            heading_deg: 0.0,
            angle_deg: 360.0,
            rays: 720.0,
            range_m: 80.0,
            rate_hz: 10.0,
            noise_m: 0.03,
            delay_s: 0.1,
            misclassification: 0.02,
        }
    }
}

/// One of the numbers of a sensor.
#[cfg_attr(
    not(feature = "gui"),
    expect(dead_code, reason = "only the window shows it")
)]
pub struct Setting {
    pub label: &'static str,
    pub unit: &'static str,
    pub range: RangeInclusive<f64>,
    pub decimals: usize,
    pub field: fn(&mut Sensor) -> &mut f64,
}

impl Setting {
    const fn new(
        [label, unit]: [&'static str; 2],
        range: RangeInclusive<f64>,
        decimals: usize,
        field: fn(&mut Sensor) -> &mut f64,
    ) -> Self {
        Self {
            label,
            unit,
            range,
            decimals,
            field,
        }
    }
}

impl Sensor {
    pub const DELAYS_S: RangeInclusive<f64> = 0.0..=5.0;

    pub const SETTINGS: [Setting; 8] = [
        Setting::new(["Range", " m"], 1.0..=500.0, 0, |it| &mut it.range_m),
        Setting::new(["Angle", "°"], 1.0..=360.0, 0, |it| &mut it.angle_deg),
        Setting::new(["Heading", "°"], -180.0..=180.0, 0, |it| {
            &mut it.heading_deg
        }),
        Setting::new(["Rays", ""], 1.0..=4000.0, 0, |it| &mut it.rays),
        Setting::new(["Rate", " Hz"], 0.5..=10.0, 1, |it| &mut it.rate_hz),
        Setting::new(["Noise", " m"], 0.0..=2.0, 2, |it| &mut it.noise_m),
        Setting::new(["Delay", " s"], Self::DELAYS_S, 2, |it| &mut it.delay_s),
        Setting::new(["Misclassification", ""], 0.0..=1.0, 2, |it| {
            &mut it.misclassification
        }),
    ];
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct TestDrive {
    /// The start, and then each place to drive to.
    pub stops: Vec<Point>,
    pub vehicle: Vehicle,
    pub driver: Driver,
    pub sensors: Vec<Sensor>,
    pub hazards: Vec<Hazard>,
    /// Debris and potholes that are scattered along the way.
    pub hazards_per_km: f64,
}

impl Default for TestDrive {
    fn default() -> Self {
        let far_ahead = Sensor {
            angle_deg: 24.0,
            rays: 160.0,
            range_m: 180.0,
            rate_hz: 5.0,
            noise_m: 0.06,
            misclassification: 0.05,
            ..Sensor::default()
        };
        Self {
            stops: Vec::new(),
            vehicle: Vehicle::default(),
            driver: Driver::default(),
            sensors: vec![Sensor::default(), far_ahead],
            hazards: Vec::new(),
            hazards_per_km: 0.0,
        }
    }
}
