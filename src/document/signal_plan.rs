//! A signal plan as the designer gives it: stages, each with its times and its movements.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::defaults::is_default;
use super::road::ArmId;

/// A way through a unit of signals: from an arm that leads into it, to one that leads out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Movement {
    pub from: ArmId,
    /// `None` is every turn from that arm.
    #[serde(default, skip_serializing_if = "is_default")]
    pub to: Option<ArmId>,
}

impl Movement {
    pub fn every_turn_from(from: ArmId) -> Self {
        Self { from, to: None }
    }

    pub fn includes(self, [from, to]: [ArmId; 2]) -> bool {
        self.from == from && self.to.is_none_or(|own| own == to)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SignalStage {
    /// Under actuated control, the longest that the green goes on once another stage is wanted.
    pub green_s: f64,
    pub amber_s: f64,
    pub all_red_s: f64,
    /// A stage with none is for walkers and cycle tracks alone.
    pub go: Vec<Movement>,
}

impl SignalStage {
    pub const AMBER_S: f64 = 3.0;
    pub const ALL_RED_S: f64 = 2.0;

    pub const GREEN_RANGE_S: RangeInclusive<f64> = 1.0..=3600.0;
    /// For the amber, and for the all-red.
    pub const CHANGE_RANGE_S: RangeInclusive<f64> = 0.0..=120.0;

    /// With the usual amber and all-red.
    pub fn new(green_s: f64, go: Vec<Movement>) -> Self {
        Self {
            green_s,
            amber_s: Self::AMBER_S,
            all_red_s: Self::ALL_RED_S,
            go,
        }
    }
}

/// When walkers, and riders on cycle tracks, have green.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Walkers {
    /// With the traffic that runs beside their crossing. Drivers who turn give way to them.
    #[default]
    Parallel,
    /// In a last stage, in which all other traffic has red.
    OwnStage,
}

/// The times of the walkers' own stage.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct WalkTimes {
    /// How long walkers may set out for.
    pub walk_s: f64,
    /// How long they then have to finish, before any vehicle may go.
    pub clearance_s: f64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SignalPlan {
    /// Fixed signals run by the clock. Actuated ones give green to a stage that someone waits for,
    /// while its traffic keeps coming.
    #[serde(skip_serializing_if = "is_default")]
    pub is_fixed: bool,
    /// A time at which the first stage's green begins, if the plan is fixed.
    #[serde(skip_serializing_if = "is_default")]
    pub offset_s: f64,
    /// In order. With none, the compiler chooses stages that suit the junction.
    #[serde(skip_serializing_if = "is_default")]
    pub stages: Vec<SignalStage>,
    #[serde(skip_serializing_if = "is_default")]
    pub walkers: Walkers,
    /// Without them, the walkers' own stage is timed for the longest crossing.
    #[serde(skip_serializing_if = "is_default")]
    pub walk_times: Option<WalkTimes>,
    /// Whether a driver may stop at red, and then turn towards the kerb if the way is clear.
    #[serde(skip_serializing_if = "is_default")]
    pub turn_on_red: bool,
}

impl SignalPlan {
    /// Far more than any controller has. It bounds the work of compiling a plan.
    pub const MAX_STAGES: usize = 100;
    /// A day either way.
    pub const OFFSET_RANGE_S: RangeInclusive<f64> = -86_400.0..=86_400.0;

    pub(super) fn arms(&self) -> impl Iterator<Item = ArmId> {
        let movements = self.stages.iter().flat_map(|stage| &stage.go);
        movements.flat_map(|it| [it.from].into_iter().chain(it.to))
    }

    /// Gives each arm its new name. A movement that has lost an arm is dropped, and so is a stage
    /// that has lost its last movement.
    pub(super) fn rename(&mut self, rename: impl Fn(ArmId) -> Option<ArmId>) {
        let renamed = |it: &Movement| {
            let from = rename(it.from)?;
            match it.to {
                Some(to) => Some(Movement {
                    from,
                    to: Some(rename(to)?),
                }),
                None => Some(Movement::every_turn_from(from)),
            }
        };
        let had_traffic = self.arms().next().is_some();
        self.stages.retain_mut(|stage| {
            let is_for_walkers = stage.go.is_empty();
            stage.go = stage.go.iter().filter_map(renamed).collect();
            is_for_walkers || !stage.go.is_empty()
        });
        if had_traffic && self.arms().next().is_none() {
            self.stages.clear();
        }
    }
}
