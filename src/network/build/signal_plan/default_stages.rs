//! The stages of a unit for which the designer has given none.

use super::groups::Groups;
use super::unit::SignalUnit;
use crate::document::{ArmId, Movement, SignalStage};
use crate::network::model::{Bound, Port, Vehicles};

/// Two such stages make a cycle of 70 s, which suits most town junctions.
const GREEN_S: f64 = 30.0;
/// Enough for a queue of five or six cars.
const TURN_GREEN_S: f64 = 12.0;

/// A stage for each line through the unit. Where an opposed turn has a lane of its own, a stage
/// that protects it leads that of its line.
pub fn default_stages(unit: &SignalUnit, groups: &Groups) -> Vec<SignalStage> {
    let mut stages = Vec::new();
    let mut last = None;
    for line in unit.lines() {
        let turns = turn_stage(&line, groups);
        // Offsets count from the first stage, so the main street's turns end the cycle.
        if stages.is_empty() {
            last = turns;
        } else {
            stages.extend(turns);
        }
        let go = line.into_iter().map(Movement::every_turn_from);
        stages.push(SignalStage::new(GREEN_S, go.collect()));
    }
    stages.extend(last);
    stages
}

/// For the opposed turns of a line that have their own lanes. If they all come from one arm, the
/// rest of its traffic goes with them.
fn turn_stage(line: &[ArmId], groups: &Groups) -> Option<SignalStage> {
    let traffic = groups
        .street_traffic()
        .filter(|(_, it)| line.contains(&it.arms[0]));
    let is_only_for_turns = |lane: &Port| {
        let mut users = traffic.clone().filter(|(_, it)| it.lanes.contains(lane));
        users.all(|(_, it)| it.bound == Bound::FarTurn)
    };
    let is_opposed = |turn: usize| {
        let mut straight = traffic.clone().filter(|it| it.1.bound == Bound::Straight);
        straight.any(|(other, it)| !it.lanes.is_empty() && groups.gives_way(turn, other))
    };
    let turns: Vec<&Vehicles> = traffic
        .clone()
        .filter(|&(index, it)| it.lanes.iter().any(is_only_for_turns) && is_opposed(index))
        .map(|(_, it)| it)
        .collect();
    let first_arm = turns.first()?.arms[0];
    let go = if turns.iter().all(|it| it.arms[0] == first_arm) {
        vec![Movement::every_turn_from(first_arm)]
    } else {
        let movement = |[from, to]: [ArmId; 2]| Movement { from, to: Some(to) };
        turns.iter().map(|it| movement(it.arms)).collect()
    };
    Some(SignalStage::new(TURN_GREEN_S, go))
}
