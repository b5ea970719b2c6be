//! Webster's method: the cycle of least delay, and greens in proportion to the flow ratios.
//!
//! A *flow ratio* is a lane's flow over its saturation flow, and so the share of the time for which
//! it needs green. A green is taken to be as long as its effective green: the 2 s that are lost at
//! its start are made up in the amber.

use std::ops::RangeInclusive;

/// A shorter cycle leaves no time to react to chance, and people do not wait through a longer one.
pub const CYCLES_S: RangeInclusive<u32> = 30..=120;

/// Where minimum greens take time from the busy stages, the cycle is lengthened until those are no
/// more saturated than this, or than they would have been without the minimums.
const PRACTICAL_SATURATION: f64 = 0.85;

/// What one stage asks of the cycle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StageDemand {
    /// That of its critical lane.
    pub flow_ratio: f64,
    pub least_green_s: u32,
    /// The time after its green in which nothing flows.
    pub lost_s: u32,
}

/// What one lane asks of the stages in which it has green.
#[derive(Clone, Debug, PartialEq)]
pub struct LaneDemand {
    pub flow_ratio: f64,
    pub stages: Vec<usize>,
}

/// The critical flow ratio of each of `count` stages. A lane that has green in several is served by
/// what they need for other lanes, and the rest is added to the one that helps the most lanes.
pub fn critical_ratios(lanes: &[LaneDemand], count: usize) -> Vec<f64> {
    let mut ratios = vec![0.0; count];
    let shortfall = |lane: &LaneDemand, ratios: &[f64]| {
        let served: f64 = lane.stages.iter().map(|&stage| ratios[stage]).sum();
        (lane.flow_ratio - served).max(0.0)
    };
    let mut in_order: Vec<&LaneDemand> = lanes.iter().collect();
    in_order.sort_by_key(|lane| lane.stages.len());
    for lane in in_order {
        let wanted = |stage: &&usize| -> f64 {
            let served = lanes.iter().filter(|it| it.stages.contains(stage));
            served.map(|it| shortfall(it, &ratios)).sum()
        };
        let stages = lane.stages.iter();
        if let Some(&stage) = stages.max_by(|a, b| wanted(a).total_cmp(&wanted(b))) {
            ratios[stage] += shortfall(lane, &ratios);
        }
    }
    ratios
}

/// Webster's Y. At 1 or more, no cycle carries the traffic.
pub fn total_ratio(stages: &[StageDemand]) -> f64 {
    stages.iter().map(|it| it.flow_ratio).sum()
}

fn lost_s(stages: &[StageDemand]) -> u32 {
    stages.iter().map(|it| it.lost_s).sum()
}

/// The cycle in which every stage has its minimum green.
pub fn least_cycle_s(stages: &[StageDemand]) -> u32 {
    stages.iter().map(|it| it.least_green_s + it.lost_s).sum()
}

/// Webster's (1.5 L + 5) / (1 − Y), within [`CYCLES_S`], and lengthened for the minimum greens.
pub fn cycle_s(stages: &[StageDemand]) -> u32 {
    let longest_s = *CYCLES_S.end();
    let lost_s = f64::from(lost_s(stages));
    let ratio = total_ratio(stages);
    let optimum_s = ((1.5 * lost_s + 5.0) / (1.0 - ratio).max(0.0))
        .clamp(f64::from(*CYCLES_S.start()), f64::from(longest_s))
        .round();
    let most_saturation = (ratio * optimum_s / (optimum_s - lost_s)).max(PRACTICAL_SATURATION);
    let is_enough = |&cycle_s: &u32| {
        let needed_s = stages.iter().map(|it| {
            (it.flow_ratio * f64::from(cycle_s) / most_saturation).max(it.least_green_s.into())
        });
        // Half a second is lost in rounding the greens anyway.
        lost_s + needed_s.sum::<f64>() < f64::from(cycle_s) + 0.5
    };
    let enough_s = (optimum_s as u32..longest_s).find(is_enough);
    enough_s.unwrap_or(longest_s).max(least_cycle_s(stages))
}

/// Shares out a cycle in proportion to the flow ratios, in whole seconds, with no green below its
/// minimum. Each second goes to the stage that is then the most saturated.
pub fn greens_s(stages: &[StageDemand], cycle_s: u32) -> Vec<u32> {
    let mut greens_s: Vec<u32> = stages.iter().map(|it| it.least_green_s).collect();
    for _ in least_cycle_s(stages)..cycle_s {
        let need = |&stage: &usize| stages[stage].flow_ratio / (f64::from(greens_s[stage]) + 0.5);
        let neediest = (0..stages.len())
            .rev()
            .max_by(|a, b| need(a).total_cmp(&need(b)));
        if let Some(stage) = neediest {
            greens_s[stage] += 1;
        }
    }
    greens_s
}

/// The degree of saturation of the busiest stage: its flow over its capacity.
pub fn saturation(stages: &[StageDemand], greens_s: &[u32]) -> f64 {
    let cycle_s = f64::from(lost_s(stages) + greens_s.iter().sum::<u32>());
    let saturations = stages
        .iter()
        .zip(greens_s)
        .map(|(stage, &green_s)| stage.flow_ratio * cycle_s / f64::from(green_s.max(1)));
    saturations.fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stages<const N: usize>(ratios_and_minimums: [(f64, u32); N]) -> [StageDemand; N] {
        ratios_and_minimums.map(|(flow_ratio, least_green_s)| StageDemand {
            flow_ratio,
            least_green_s,
            lost_s: 5,
        })
    }

    #[test]
    fn the_cycle_and_the_greens_are_those_worked_by_hand() {
        // (1.5 × 10 + 5) / (1 − 0.6) = 50, and its 40 s of green are shared 2 to 1.
        let two = stages([(0.4, 5), (0.2, 5)]);
        assert_eq!(cycle_s(&two), 50);
        assert_eq!(greens_s(&two, 50), [27, 13]);
        assert!((saturation(&two, &[27, 13]) - 0.2 * 50.0 / 13.0).abs() < 1e-9);
        // (1.5 × 15 + 5) / (1 − 0.75) = 110, and 95 s make 44.3, 31.7 and 19.
        let three = stages([(0.35, 5), (0.25, 5), (0.15, 5)]);
        assert_eq!(cycle_s(&three), 110);
        assert_eq!(greens_s(&three, 110), [44, 32, 19]);
    }

    #[test]
    fn a_long_crossing_lengthens_the_cycle_so_that_the_main_road_still_has_enough() {
        // Webster's 44 s would give the side road 3 s. With 20 s for its walkers,
        // C = 10 + 20 + 0.5 C / 0.85 = 72.9, less what rounding allows.
        let stages = stages([(0.5, 5), (0.05, 20)]);
        let cycle_s = cycle_s(&stages);
        assert!((72..=73).contains(&cycle_s), "{cycle_s}");
        assert_eq!(greens_s(&stages, cycle_s), [cycle_s - 30, 20]);
    }

    #[test]
    fn an_overloaded_junction_gets_the_longest_cycle_and_an_empty_one_the_shortest() {
        let overloaded = stages([(0.7, 5), (0.4, 5)]);
        assert_eq!(cycle_s(&overloaded), 120);
        assert_eq!(greens_s(&overloaded, 120), [70, 40]);
        assert!((saturation(&overloaded, &[70, 40]) - 1.2).abs() < 1e-9);
        assert_eq!(cycle_s(&stages([(0.0, 5), (0.0, 5)])), 30);
        assert_eq!(cycle_s(&stages([(0.1, 70), (0.1, 60)])), 140);
    }

    #[test]
    fn a_lane_with_green_in_two_stages_is_counted_once() {
        let lane = |flow_ratio, stages: &[usize]| LaneDemand {
            flow_ratio,
            stages: stages.to_vec(),
        };
        // One way runs in stages 0 and 1, beside a leading turn and then the oncoming traffic.
        let ratios = critical_ratios(
            &[
                lane(0.5, &[0, 1]),
                lane(0.125, &[0]),
                lane(0.25, &[1]),
                lane(0.125, &[2]),
                lane(0.25, &[2]),
            ],
            3,
        );
        assert_eq!(ratios[0] + ratios[1], 0.5);
        assert!(ratios[0] >= 0.125 && ratios[1] >= 0.25 && ratios[2] == 0.25);
        let chained = critical_ratios(&[lane(0.25, &[0, 1]), lane(0.25, &[1, 2])], 3);
        assert_eq!(chained, [0.0, 0.25, 0.0]);
    }
}
