//! Brings the signals of a project that was saved in format 1 up to date. There a stage served
//! whole arms, and walkers always had a stage of their own.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::document::{
    ArmId, Document, Movement, NodeId, SignalPlan, SignalStage, WalkTimes, Walkers,
};
use crate::network::SignalUnit;

const STAGES: usize = 3;
const USUAL_GREEN_S: u8 = 30;
const LEAST_GREEN_S: u8 = 5;
const WALK_TIMES: WalkTimes = WalkTimes {
    walk_s: 8.0,
    clearance_s: 7.0,
};

/// The part of a project that later formats no longer have.
#[derive(Deserialize)]
pub struct OldSignals {
    rules: BTreeMap<NodeId, OldRules>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct OldRules {
    /// That of a unit's lowest node counted.
    timing: Timing,
    /// The arms that the designer had moved to a stage, counted from 0.
    stages: Vec<(ArmId, u8)>,
}

#[derive(Clone, Copy, Deserialize)]
struct Timing {
    is_fixed: bool,
    /// For the stages that had any arm, in order.
    greens_s: [u8; STAGES],
}

impl Default for Timing {
    fn default() -> Self {
        Self {
            is_fixed: false,
            greens_s: [USUAL_GREEN_S; STAGES],
        }
    }
}

impl OldSignals {
    /// Gives every unit of signals the plan that it had.
    pub fn restore(&self, document: &mut Document) {
        for &node in self.rules.keys() {
            if let Some(unit) = SignalUnit::around(document, node).filter(|it| it.id() == node) {
                let plan = self.plan(document, &unit);
                document.set_signal_plan(&[node], plan);
            }
        }
    }

    fn plan(&self, document: &Document, unit: &SignalUnit) -> SignalPlan {
        let mut stages: [Vec<Movement>; STAGES] = Default::default();
        for (usual, line) in unit.lines().into_iter().enumerate() {
            for arm @ (road, end) in line {
                let rules = self.rules.get(&document.roads()[&road].node(end));
                let chosen = rules.and_then(|rules| rules.stages.iter().find(|it| it.0 == arm));
                let stage = chosen.map_or(usual, |&(_, stage)| stage.into());
                stages[stage.min(STAGES - 1)].push(Movement::every_turn_from(arm));
            }
        }
        let timing = self.rules.get(&unit.id()).map(|it| it.timing);
        let timing = timing.unwrap_or_default();
        let used = stages.into_iter().filter(|go| !go.is_empty());
        let stage =
            |(go, green_s): (_, u8)| SignalStage::new(green_s.max(LEAST_GREEN_S).into(), go);
        SignalPlan {
            is_fixed: timing.is_fixed,
            stages: used.zip(timing.greens_s).map(stage).collect(),
            walkers: Walkers::OwnStage,
            walk_times: Some(WALK_TIMES),
            ..SignalPlan::default()
        }
    }
}
