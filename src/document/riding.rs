//! How cyclists and e-scooter riders behave: their models, and the parameters that can be fitted to
//! observed tracks.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::Mode;

/// How a cyclist finds the way to the point that they are looking at.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum CyclistModel {
    /// The shortest clear path of arcs and lines.
    #[default]
    Dubins,
    /// Steering straight at it.
    #[value(alias = "pursuit")]
    PurePursuit,
    /// A random tree of short rides.
    Rrt,
}

/// Whether e-scooter riders look ahead.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum ScooterModel {
    /// Social forces, with the anticipation that prevents crashes.
    #[default]
    Guarded,
    /// Social forces alone. Off the carriageway, these riders run into people.
    Unguarded,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Cycling {
    /// How far ahead the attraction point lies.
    pub look_ahead_m: f64,
    /// The largest steering angle times the speed.
    pub steering_rad_ms: f64,
    /// How far a rider strays to either side in keeping their balance.
    pub weave_m: f64,
    /// How far ahead others are avoided.
    pub horizon_s: f64,
}

/// Rosman's, but for the weaving that he lacks.
impl Default for Cycling {
    fn default() -> Self {
        Self {
            look_ahead_m: 15.0,
            steering_rad_ms: 0.6,
            weave_m: 0.07,
            horizon_s: 2.5,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Scooting {
    /// τ, the time in which the wanted velocity is taken up.
    pub relaxation_s: f64,
    /// How many times more a force across the scooter does than one along it. It stands for the
    /// force's arm.
    pub leverage: f64,
    /// α and κ, the strength and the range of the social force.
    pub social_ms2: f64,
    pub social_range_m: f64,
    /// λ, the share of that force that comes from someone who is drawing away.
    pub isotropy: f64,
    /// μ. The smaller it is, the nearer someone seems who closes in fast.
    pub velocity_scale_per_s: f64,
}

/// Masi's table 5.1, but for the leverage, which he does not give.
impl Default for Scooting {
    fn default() -> Self {
        Self {
            relaxation_s: 1.61,
            leverage: 2.5,
            social_ms2: 13.5,
            social_range_m: 0.46,
            isotropy: 0.03,
            velocity_scale_per_s: 5.91,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Riding {
    pub cyclist_model: CyclistModel,
    pub scooter_model: ScooterModel,
    pub scooters_on_pavements: bool,
    pub cyclist: Cycling,
    pub scooter: Scooting,
}

impl Riding {
    /// With the models that they were fitted for. Where scooters may go is the project's own
    /// matter.
    pub fn with_the_parameters_of(self, other: Self) -> Self {
        Self {
            scooters_on_pavements: self.scooters_on_pavements,
            ..other
        }
    }
}

/// One number of a rider's model.
pub struct Parameter {
    pub name: &'static str,
    pub range: RangeInclusive<f64>,
    /// Whether it has an effect only when others are about.
    pub is_social: bool,
    pub field: fn(&mut Riding) -> &mut f64,
}

const fn parameter(
    name: &'static str,
    range: RangeInclusive<f64>,
    is_social: bool,
    field: fn(&mut Riding) -> &mut f64,
) -> Parameter {
    Parameter {
        name,
        range,
        is_social,
        field,
    }
}

static CYCLING: [Parameter; 4] = [
    parameter("look_ahead_m", 3.0..=30.0, false, |it| {
        &mut it.cyclist.look_ahead_m
    }),
    parameter("steering_rad_ms", 0.2..=1.2, false, |it| {
        &mut it.cyclist.steering_rad_ms
    }),
    parameter("weave_m", 0.0..=0.2, false, |it| &mut it.cyclist.weave_m),
    parameter("horizon_s", 1.0..=5.0, true, |it| &mut it.cyclist.horizon_s),
];

static SCOOTING: [Parameter; 6] = [
    parameter("relaxation_s", 0.4..=4.0, false, |it| {
        &mut it.scooter.relaxation_s
    }),
    parameter("leverage", 1.0..=6.0, false, |it| &mut it.scooter.leverage),
    parameter("social_ms2", 0.0..=30.0, true, |it| {
        &mut it.scooter.social_ms2
    }),
    parameter("social_range_m", 0.1..=1.5, true, |it| {
        &mut it.scooter.social_range_m
    }),
    parameter("isotropy", 0.0..=1.0, true, |it| &mut it.scooter.isotropy),
    parameter("velocity_scale_per_s", 1.0..=20.0, true, |it| {
        &mut it.scooter.velocity_scale_per_s
    }),
];

impl Parameter {
    /// None for a mode that is not ridden.
    pub fn of(mode: Mode) -> &'static [Self] {
        match mode {
            Mode::Bike => &CYCLING,
            Mode::Scooter => &SCOOTING,
            Mode::Car | Mode::Walk => &[],
        }
    }

    pub fn value(&self, mut riding: Riding) -> f64 {
        *(self.field)(&mut riding)
    }
}
