//! What the signals show.

use smallvec::SmallVec;

use crate::document::NodeId;
use crate::network::{Aspect, GroupId, Plan, Purpose, Right, Stage};

/// What a signal tells a driver or a rider.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Indication {
    /// Red or amber.
    Stop,
    /// Green, and nobody who has green too comes first.
    Protected,
    /// Green, but give way to oncoming traffic, walkers and cycle tracks.
    Permitted,
    /// Red, but stop, give way to everyone, and then turn.
    TurnOnRed,
}

/// The latest green of a crossing under actuated control.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Walk {
    pub crossing: GroupId,
    pub until_s: f64,
}

/// Where an actuated controller is in its plan. A fixed plan goes by the clock, and ignores this.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Phase {
    /// The index of the stage that has green, or will have after the intergreen.
    pub stage: usize,
    pub previous_stage: usize,
    pub green_from_s: f64,
    pub walks: SmallVec<[Walk; 4]>,
}

impl Phase {
    /// Green for the first stage of traffic, since the run began.
    pub fn at_rest(plan: &Plan) -> Self {
        let mut stages = plan.stages.iter();
        let stage = stages.position(|it| it.purpose == Purpose::Traffic);
        Self {
            stage: stage.unwrap_or(0),
            previous_stage: stage.unwrap_or(0),
            green_from_s: 0.0,
            walks: SmallVec::new(),
        }
    }

    pub fn has_ever_changed(&self) -> bool {
        self.green_from_s > 0.0 || !self.walks.is_empty()
    }

    pub fn aspect(&self, plan: &Plan, group: GroupId, time_s: f64) -> Aspect {
        if plan.explicit.is_fixed {
            return plan.aspect_in_cycle(group, plan.time_in_cycle_s(time_s));
        }
        if plan[group].is_a_crossing() {
            return match self.walks.iter().find(|it| it.crossing == group) {
                Some(walk) if time_s < walk.until_s => Aspect::Green(Right::Protected),
                Some(walk) if time_s < walk.until_s + plan[group].clearance_s() => Aspect::Amber,
                _ => Aspect::Red,
            };
        }
        // The window may ask about a plan that the simulation has not been given yet.
        let stages = [self.previous_stage, self.stage].map(|index| plan.stages.get(index));
        let [Some(previous), Some(stage)] = stages else {
            return Aspect::Red;
        };
        if time_s < self.green_from_s {
            let ended_s = time_s - (self.green_from_s - previous.intergreen_s());
            previous.aspect_after(group, Some(stage), ended_s)
        } else {
            stage.right(group).map_or(Aspect::Red, Aspect::Green)
        }
    }

    pub fn indication(&self, plan: &Plan, group: GroupId, time_s: f64) -> Indication {
        match self.aspect(plan, group, time_s) {
            Aspect::Green(Right::Protected) => Indication::Protected,
            Aspect::Green(Right::Permitted) => Indication::Permitted,
            Aspect::Red if plan.allows_turn_on_red(group, self.running_stage(plan, time_s)) => {
                Indication::TurnOnRed
            }
            Aspect::Amber | Aspect::Red => Indication::Stop,
        }
    }

    /// The stage whose green or intergreen is under way.
    fn running_stage<'a>(&self, plan: &'a Plan, time_s: f64) -> &'a Stage {
        let index = if plan.explicit.is_fixed {
            plan.stage_in_cycle(plan.time_in_cycle_s(time_s)).0
        } else if time_s < self.green_from_s {
            self.previous_stage
        } else {
            self.stage
        };
        &plan.stages[index]
    }
}

/// A picture of all signals at one time.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Lights {
    /// In order of unit. Those that have always been at rest are left out.
    pub(super) phases: Vec<(NodeId, Phase)>,
}

impl Lights {
    #[cfg(any(test, feature = "gui"))]
    pub fn aspect(&self, plan: &Plan, group: GroupId, time_s: f64) -> Aspect {
        match self.phases.binary_search_by_key(&plan.unit, |it| it.0) {
            Ok(index) => self.phases[index].1.aspect(plan, group, time_s),
            Err(_) => Phase::at_rest(plan).aspect(plan, group, time_s),
        }
    }

    /// The present, as a time in the plan's cycle. An actuated green that runs on waits at its end.
    #[cfg(feature = "gui")]
    pub fn time_in_cycle_s(&self, plan: &Plan, time_s: f64) -> f64 {
        if plan.explicit.is_fixed {
            return plan.time_in_cycle_s(time_s);
        }
        let found = self.phases.iter().find(|it| it.0 == plan.unit);
        let phase = found.map_or_else(|| Phase::at_rest(plan), |it| it.1.clone());
        let start_s = |index: usize| {
            plan.stages
                .iter()
                .take(index)
                .map(Stage::duration_s)
                .sum::<f64>()
        };
        let into_s = time_s - phase.green_from_s;
        if into_s < 0.0 {
            (start_s(phase.previous_stage + 1) + into_s).max(0.0)
        } else {
            let green_s = plan.stages.get(phase.stage).map_or(0.0, |it| it.green_s);
            start_s(phase.stage) + into_s.min(green_s)
        }
    }
}
