//! Times one unit of signals for the traffic that has been counted at it.

use super::lane_demand::Streams;
use super::webster::{self, StageDemand};
use crate::document::{Document, Movement, SignalPlan, SignalStage};
use crate::network::{GroupId, Network, Plan, Purpose, WALK_S};
use crate::sim::output::{Intersection, Readings};
use crate::study::performance::Performance;

/// The shortest green in which a queue gets moving.
const LEAST_GREEN_S: f64 = 6.0;

/// A shorter count than this, or one of fewer cars, is mostly chance.
const LEAST_COUNT_S: f64 = 60.0;
const LEAST_CARS: f64 = 10.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Retiming {
    /// It is fixed.
    pub plan: SignalPlan,
    pub cycle_s: u32,
    /// Demand over capacity, on the busiest lane. Above 1, no timing of these stages will do.
    pub saturation: f64,
}

/// Webster's timing, with a stage for each heavy opposed turn that has its own lane, and none for a
/// light one. It is `None` until enough cars have been counted. `network` is that of `document`.
pub fn time_for_traffic(
    document: &Document,
    network: &Network,
    plan: &Plan,
    readings: &Readings,
) -> Option<Retiming> {
    let performance = counted(network, plan, readings)?;
    let mut restaged = document.clone();
    restaged.set_signal_plan(&plan.nodes, with_turn_stages(plan, &performance));
    let network = network.recompile(&restaged);
    let plan = network.signal_plan(plan.unit)?;
    let split = Split::for_traffic(plan, &performance);
    let cycle_s = webster::cycle_s(&split.demands);
    Some(Retiming {
        plan: split.timed(cycle_s).explicit,
        cycle_s,
        saturation: webster::saturation(
            &split.demands,
            &webster::greens_s(&split.demands, cycle_s),
        ),
    })
}

/// `None` if too little has been counted to go by.
pub(super) fn counted(network: &Network, plan: &Plan, readings: &Readings) -> Option<Performance> {
    let performance = Performance::of(&Intersection::at(network, plan.unit)?, readings);
    let cars = performance.whole.demand_per_hour * performance.counted_s / 3600.0;
    (performance.counted_s >= LEAST_COUNT_S && cars >= LEAST_CARS).then_some(performance)
}

fn with_turn_stages(plan: &Plan, performance: &Performance) -> SignalPlan {
    let streams = Streams::new(plan, performance);
    let heavy: Vec<GroupId> = streams.heavy_turns().collect();
    let is_protected = |turn: GroupId| plan.stages.iter().any(|it| streams.is_unopposed(turn, it));
    let mut unprotected = heavy.clone();
    unprotected.retain(|&turn| !is_protected(turn));
    let mut stages = Vec::new();
    let mut last = None;
    for (stage, given) in plan.stages.iter().zip(&plan.explicit.stages) {
        let turns: Vec<GroupId> = unprotected.extract_if(.., |it| stage.serves(*it)).collect();
        // The offset counts from the first stage, so the turns that lead it end the cycle.
        if stages.is_empty() {
            last = turn_stage(plan, given, &turns);
        } else {
            stages.extend(turn_stage(plan, given, &turns));
        }
        if stage.purpose != Purpose::ProtectedTurn
            || heavy.iter().any(|&turn| streams.is_unopposed(turn, stage))
        {
            stages.push(given.clone());
        }
    }
    stages.extend(last);
    SignalPlan {
        is_fixed: true,
        stages,
        ..plan.explicit.clone()
    }
}

/// A stage that protects some turns of `opposed`. If they all come from one arm, the rest of its
/// traffic goes with them.
fn turn_stage(plan: &Plan, opposed: &SignalStage, turns: &[GroupId]) -> Option<SignalStage> {
    let arms = || {
        turns
            .iter()
            .filter_map(|&it| Some(plan[it].vehicles()?.arms))
    };
    let [entry, _] = arms().next()?;
    let is_one_entry = arms().all(|[from, _]| from == entry);
    let goes =
        |it: &&Movement| is_one_entry && it.from == entry || arms().any(|turn| it.includes(turn));
    let go = opposed.go.iter().filter(goes).copied().collect();
    Some(SignalStage::new(LEAST_GREEN_S, go))
}

/// How a plan's cycle is to be shared among its stages of traffic. Those for walkers keep their
/// times, and count as lost.
pub(super) struct Split<'a> {
    plan: &'a Plan,
    /// The index of each stage of traffic.
    stages: Vec<usize>,
    pub demands: Vec<StageDemand>,
}

impl<'a> Split<'a> {
    pub fn for_traffic(plan: &'a Plan, performance: &Performance) -> Self {
        let lanes = Streams::new(plan, performance).lane_demands();
        Self::new(plan, &webster::critical_ratios(&lanes, plan.stages.len()))
    }

    /// In the proportions that the greens now have.
    pub fn as_it_is(plan: &'a Plan) -> Self {
        let shares = plan.stages.iter().map(|it| it.green_s / plan.cycle_s());
        Self::new(plan, &shares.collect::<Vec<_>>())
    }

    fn new(plan: &'a Plan, ratios: &[f64]) -> Self {
        let has_traffic = |&index: &usize| {
            matches!(
                plan.stages[index].purpose,
                Purpose::Traffic | Purpose::ProtectedTurn
            )
        };
        let stages: Vec<usize> = (0..plan.stages.len()).filter(has_traffic).collect();
        let demand = |&index: &usize| {
            let later = (1..plan.stages.len()).map(|ahead| (index + ahead) % plan.stages.len());
            let for_walkers = later.take_while(|it| !has_traffic(it));
            let walked_s: f64 = for_walkers.map(|it| plan.stages[it].duration_s()).sum();
            StageDemand {
                flow_ratio: ratios[index],
                least_green_s: least_green_s(plan, index, ratios).ceil() as u32,
                lost_s: (plan.stages[index].intergreen_s() + walked_s).ceil() as u32,
            }
        };
        Self {
            plan,
            demands: stages.iter().map(demand).collect(),
            stages,
        }
    }

    /// The plan, fixed, with a cycle that is no shorter than its minimum greens allow.
    pub fn timed(&self, cycle_s: u32) -> Plan {
        let mut plan = self.plan.clone();
        let greens_s = webster::greens_s(&self.demands, cycle_s);
        for (&index, green_s) in self.stages.iter().zip(greens_s) {
            plan.stages[index].green_s = green_s.into();
        }
        // Lost times were rounded up.
        let spare_s = f64::from(cycle_s) - plan.cycle_s();
        plan.stages[self.stages.first().copied().unwrap_or(0)].green_s += spare_s;
        let range_s = SignalStage::GREEN_RANGE_S;
        for (given, stage) in plan.explicit.stages.iter_mut().zip(&plan.stages) {
            given.green_s = stage.green_s.clamp(*range_s.start(), *range_s.end());
        }
        plan.explicit.is_fixed = true;
        plan
    }
}

/// Walkers must have their time to set out and get over, in the longest stage that serves them.
fn least_green_s(plan: &Plan, index: usize, ratios: &[f64]) -> f64 {
    let stage = &plan.stages[index];
    let crossings = plan.groups().filter(|&(id, group)| {
        let serving = (0..plan.stages.len()).filter(|&it| plan.stages[it].serves(id));
        group.is_a_crossing()
            && serving.max_by(|&a, &b| ratios[a].total_cmp(&ratios[b])) == Some(index)
    });
    crossings
        .map(|(_, crossing)| WALK_S + stage.walk_ends_early_s(crossing))
        .fold(LEAST_GREEN_S, f64::max)
}
