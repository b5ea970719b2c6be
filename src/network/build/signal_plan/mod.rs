//! Compiles the plan of a unit of signals, once its junctions have been built.

mod default_stages;
mod groups;
mod problems;
mod staging;
mod unit;

pub use unit::{SignalUnit, linked_signals};

use self::default_stages::default_stages;
use self::groups::Groups;
use self::staging::Staging;
use crate::document::{Problem, SignalPlan, SignalStage, Walkers};
use crate::network::Network;
use crate::network::model::{Plan, Purpose, RIDDEN_GREEN_S, WALK_S};

pub fn compile_plan(unit: &SignalUnit, network: &Network) -> Plan {
    let given = unit.given_plan();
    let groups = Groups::of(unit, network);
    let is_default = given.stages.is_empty();
    let stages = if is_default {
        default_stages(unit, &groups)
    } else {
        given.stages.clone()
    };
    let mut staging = Staging::new(&groups, stages);
    let mut problems = Vec::new();
    if !is_default {
        let stages = staging.stages.iter().enumerate();
        problems.extend(stages.filter_map(|(at, it)| problems::crossing_streams(&groups, at, it)));
        problems.extend(serve_all_traffic(&mut staging, &groups));
    }
    staging.spell_out();
    staging.mark_protected_turns();

    let waiting: Vec<usize> = groups
        .walkers_and_riders()
        .filter(|&group| !staging.is_served(group))
        .collect();
    if given.walkers == Walkers::OwnStage && unit.is_walked() {
        staging.add_walkers_own(waiting, given.walk_times);
    } else {
        let is_cycle_set = given.is_fixed && !is_default;
        problems.extend(serve_in_parallel(
            &mut staging,
            &groups,
            &waiting,
            is_cycle_set,
        ));
    }
    if staging.stages.is_empty() {
        staging.add(SignalStage::new(WALK_S, Vec::new()));
    }
    if is_default {
        leave_time_to_cross(&mut staging);
    }

    let drafts = staging.stages.iter();
    let explicit = drafts
        .clone()
        .filter(|it| it.purpose != Purpose::WalkersOwn);
    Plan {
        unit: unit.id(),
        nodes: unit.nodes().to_vec(),
        explicit: SignalPlan {
            stages: explicit.map(|it| it.given.clone()).collect(),
            ..given
        },
        stages: drafts.map(|it| staging.compiled(it)).collect(),
        groups: groups.all,
        problems,
    }
}

/// Finds a stage for each movement from a street that has none, so that nobody has red for ever.
fn serve_all_traffic(staging: &mut Staging, groups: &Groups) -> Vec<Problem> {
    let mut problems = Vec::new();
    let mut traffic: Vec<_> = groups.street_traffic().collect();
    // Those who go straight on have the fewest stages to choose from, and the turns follow them.
    traffic.sort_by_key(|(_, vehicles)| vehicles.bound);
    for (group, vehicles) in traffic {
        if !staging.is_served(group) {
            let stage = staging.serve_somehow(group);
            let has_cars = !vehicles.lanes.is_empty();
            problems.extend(has_cars.then(|| problems::unserved(&groups.all[group], stage)));
        }
    }
    problems
}

/// Lets crossings and cycle tracks go with the traffic beside them. Those that have none, as in the
/// middle of a block, get a stage without traffic, unless the designer has set the cycle.
fn serve_in_parallel(
    staging: &mut Staging,
    groups: &Groups,
    waiting: &[usize],
    is_cycle_set: bool,
) -> Vec<Problem> {
    for &group in waiting {
        staging.serve_with_parallel_traffic(group);
    }
    let mut stranded = waiting.to_vec();
    stranded.retain(|&group| !staging.is_served(group));
    if is_cycle_set {
        let serve = |group| problems::stranded(&groups.all[group], staging.serve_somehow(group));
        return stranded.into_iter().map(serve).collect();
    }
    if !stranded.is_empty() {
        let has_riders = stranded.iter().any(|&it| !groups.all[it].is_a_crossing());
        let least_s = if has_riders { RIDDEN_GREEN_S } else { WALK_S };
        let green_s = green_to_cross_s(staging, waiting).max(least_s);
        staging.add(SignalStage::new(green_s, Vec::new()));
        if let Some(added) = staging.stages.last_mut() {
            added.green = waiting.to_vec();
        }
    }
    Vec::new()
}

/// The green in which walkers have their usual time to set out on some crossings, and are over by
/// the end of the usual amber.
fn green_to_cross_s(staging: &Staging, groups: &[usize]) -> f64 {
    let green_s = WALK_S + staging.longest_clearance_s(groups) - SignalStage::AMBER_S;
    green_s.min(*SignalStage::GREEN_RANGE_S.end())
}

/// Lengthens any stage of traffic that is too short for its crossings.
fn leave_time_to_cross(staging: &mut Staging) {
    for index in 0..staging.stages.len() {
        let least_s = green_to_cross_s(staging, &staging.stages[index].green);
        let stage = &mut staging.stages[index];
        if stage.purpose == Purpose::Traffic {
            stage.given.green_s = stage.given.green_s.max(least_s);
        }
    }
}
