//! Coordinates the signals of a street: one cycle for all, and offsets that make a green wave.

use std::sync::Arc;

use super::bandwidth::{self, Favour, Greens, Way};
use super::corridor::Corridor;
use super::timing::{Split, counted};
use super::webster;
use crate::network::{Network, Plan};
use crate::sim::output::Readings;
use crate::study::performance::Performance;

/// In a shorter cycle, the intergreens and the side streets' minimum greens leave little for a band.
const SHORTEST_CYCLE_S: u32 = 60;

/// The search for offsets grows with the square of the cycle, and a longer one is of no use.
const LONGEST_CYCLE_S: u32 = 300;

/// The street with new plans, all fixed. The cycle is the longest that any of its junctions needs
/// by Webster's method. One that has counted too few cars keeps the proportions of its greens.
///
/// With no `favour`, it is chosen for the flow each way. The result is `None` if a junction's
/// shortest greens and intergreens already make too long a cycle.
pub fn coordinate(
    corridor: &Corridor,
    network: &Network,
    readings: &Readings,
    favour: Option<Favour>,
) -> Option<Corridor> {
    let plans = || corridor.signals.iter().map(|it| &*it.plan);
    let counts: Vec<_> = plans().map(|it| counted(network, it, readings)).collect();
    let (splits, cycles_s): (Vec<Split>, Vec<u32>) = plans().zip(&counts).map(own_timing).unzip();
    let cycle_s = cycles_s
        .into_iter()
        .max()
        .filter(|&it| it <= LONGEST_CYCLE_S)?
        .max(SHORTEST_CYCLE_S);
    let timed: Vec<Plan> = splits.iter().map(|it| it.timed(cycle_s)).collect();
    let greens: Vec<Greens> = (corridor.signals.iter().zip(&timed))
        .map(|(signal, plan)| signal.ways.map(|way| Some(way?.green(plan))))
        .collect();
    let favour = favour.unwrap_or_else(|| {
        let flows = Way::BOTH.map(|way| through_flow(corridor, &counts, way));
        bandwidth::best_favour(&greens, cycle_s, flows)
    });
    let offsets_s = bandwidth::widest(&greens, cycle_s, favour).offsets_s;
    let mut coordinated = corridor.clone();
    for ((signal, mut plan), offset_s) in coordinated.signals.iter_mut().zip(timed).zip(&offsets_s)
    {
        plan.explicit.offset_s = ((offset_s + cycle_s - offsets_s[0]) % cycle_s).into();
        signal.plan = Arc::new(plan);
    }
    Some(coordinated)
}

/// How a junction would share its cycle, and the cycle that it would have alone.
fn own_timing<'a>((plan, count): (&'a Plan, &Option<Performance>)) -> (Split<'a>, u32) {
    let split = match count {
        Some(count) => Split::for_traffic(plan, count),
        None => Split::as_it_is(plan),
    };
    let cycle_s = match count {
        Some(_) => webster::cycle_s(&split.demands),
        None => (plan.cycle_s().ceil() as u32)
            .min(*webster::CYCLES_S.end())
            .max(webster::least_cycle_s(&split.demands)),
    };
    (split, cycle_s)
}

/// The demand that follows the street one way, summed over its signals. With nothing counted, a
/// car is assumed at each, so that the two ways weigh the same.
fn through_flow(corridor: &Corridor, counts: &[Option<Performance>], way: Way) -> f64 {
    let flows = corridor
        .signals
        .iter()
        .zip(counts)
        .filter_map(|(signal, count)| {
            let arms = signal.plan[signal.ways[way as usize]?.group]
                .vehicles()?
                .arms;
            Some(count.as_ref().map_or(1.0, |it| it.demand_per_hour(arms)))
        });
    flows.sum()
}
