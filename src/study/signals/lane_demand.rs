//! What the traffic of a unit of signals asks of each lane, with the Highway Capacity Manual's
//! saturation flows.

use super::webster::LaneDemand;
use crate::network::{Bound, GroupId, Plan, Port, Right, Stage};
use crate::study::performance::Performance;

/// Of a lane that goes straight on. The manual has 1,750 to 1,900.
const SATURATION_PER_HOUR: f64 = 1800.0;
/// A turn towards the kerb counts as so many cars that go straight on.
const KERB_TURN_CARS: f64 = 1.18;
/// So does a turn across oncoming traffic that has red.
const PROTECTED_TURN_CARS: f64 = 1.05;

/// The gap in oncoming traffic that a turn needs, and the further time for each that follows.
const CRITICAL_GAP_S: f64 = 4.5;
const FOLLOW_UP_S: f64 = 2.5;

/// Two turn at the end of each green without a gap, which is this many in the longest cycle.
const CLEARING_PER_HOUR: f64 = 60.0;

/// An opposed turn is heavy if it has more than can clear at the end of a usual cycle,
const HEAVY_TURN_PER_HOUR: f64 = 100.0;
/// and its flow times that of an oncoming lane is more than this.
const HEAVY_CROSS_PRODUCT: f64 = 50_000.0;

/// Traffic is oncoming if the cosine of the angle between the two entries is below this.
const ONCOMING_COSINE: f64 = -0.7;

/// A movement of cars.
struct Stream<'a> {
    group: GroupId,
    bound: Bound,
    lanes: &'a [Port],
    per_hour: f64,
}

/// The oncoming traffic that a turn gives way to.
#[derive(Clone, Copy, Default)]
struct Opposition {
    per_hour: f64,
    per_lane_hour: f64,
}

/// The movements of a plan, with their demand.
pub struct Streams<'a> {
    plan: &'a Plan,
    all: Vec<Stream<'a>>,
}

/// How many turn in an hour of green, through the gaps of a random oncoming flow.
fn permitted_per_hour(oncoming_per_hour: f64) -> f64 {
    let rate = oncoming_per_hour.max(1.0) / 3600.0;
    3600.0 * rate * (-rate * CRITICAL_GAP_S).exp() / (1.0 - (-rate * FOLLOW_UP_S).exp())
}

/// Adds an amount to some levels, the lowest first, as drivers choose the shortest queue.
fn fill_evenly(levels: &mut [f64], among: &[usize], amount: f64) {
    let mut sorted: Vec<f64> = among.iter().map(|&lane| levels[lane]).collect();
    sorted.sort_by(f64::total_cmp);
    let level_over = |count: usize| (amount + sorted[..count].iter().sum::<f64>()) / count as f64;
    let level = (1..=sorted.len())
        .map(level_over)
        .fold(f64::INFINITY, f64::min);
    for &lane in among {
        levels[lane] = levels[lane].max(level);
    }
}

impl<'a> Streams<'a> {
    pub fn new(plan: &'a Plan, performance: &Performance) -> Self {
        let streams = plan.groups().filter_map(|(id, group)| {
            let vehicles = group.vehicles().filter(|it| !it.lanes.is_empty())?;
            Some(Stream {
                group: id,
                bound: vehicles.bound,
                lanes: &vehicles.lanes,
                per_hour: performance.demand_per_hour(vehicles.arms),
            })
        });
        Self {
            plan,
            all: streams.collect(),
        }
    }

    /// The turns that have a lane of their own, and too few gaps in some stage.
    pub fn heavy_turns(&self) -> impl Iterator<Item = GroupId> {
        let heavy = self.all.iter().filter(|turn| {
            let oncoming = self.worst_opposition(turn, &self.plan.stages);
            self.has_its_own_lane(turn)
                && turn.per_hour > HEAVY_TURN_PER_HOUR
                && turn.per_hour * oncoming.unwrap_or_default().per_lane_hour > HEAVY_CROSS_PRODUCT
        });
        heavy.map(|turn| turn.group)
    }

    /// Whether a movement has green in a stage, and no oncoming traffic to give way to.
    pub fn is_unopposed(&self, group: GroupId, stage: &Stage) -> bool {
        let mut own = self.all.iter().filter(|it| it.group == group);
        stage.serves(group) && own.all(|it| self.opposition(it, stage).is_none())
    }

    pub fn lane_demands(&self) -> Vec<LaneDemand> {
        let mut streams: Vec<&Stream> = self.all.iter().filter(|it| it.per_hour > 0.0).collect();
        // Those with the least choice take their lanes first.
        streams.sort_by_key(|it| it.lanes.len());
        let mut lanes: Vec<Port> = Vec::new();
        for lane in streams.iter().flat_map(|it| it.lanes) {
            if !lanes.contains(lane) {
                lanes.push(*lane);
            }
        }
        let mut ratios = vec![0.0; lanes.len()];
        for stream in &streams {
            let own: Vec<usize> = (0..lanes.len())
                .filter(|&lane| stream.lanes.contains(&lanes[lane]))
                .collect();
            fill_evenly(&mut ratios, &own, self.flow_ratio(stream));
        }
        let demand = |(lane, flow_ratio): (&Port, f64)| {
            let users = streams.iter().filter(|it| it.lanes.contains(lane));
            LaneDemand {
                flow_ratio,
                stages: self.stages_of_a_lane(users.copied().collect()),
            }
        };
        lanes.iter().zip(ratios).map(demand).collect()
    }

    fn has_its_own_lane(&self, turn: &Stream) -> bool {
        turn.lanes.iter().any(|lane| {
            let mut users = self.all.iter().filter(|it| it.lanes.contains(lane));
            users.all(|it| it.bound == Bound::FarTurn)
        })
    }

    fn opposition(&self, turn: &Stream, stage: &Stage) -> Option<Opposition> {
        if turn.bound != Bound::FarTurn || stage.right(turn.group) != Some(Right::Permitted) {
            return None;
        }
        let arriving = |it: &Stream| self.plan[it.group].line.first().pose.direction();
        let oncoming = self.all.iter().filter(|it| {
            stage.serves(it.group)
                && it.bound != Bound::FarTurn
                && arriving(it).dot(arriving(turn)) < ONCOMING_COSINE
        });
        let lanes = oncoming.clone().map(|it| it.lanes.len()).max()?;
        let per_hour: f64 = oncoming.map(|it| it.per_hour).sum();
        Some(Opposition {
            per_hour,
            per_lane_hour: per_hour / lanes as f64,
        })
    }

    fn worst_opposition<'s>(
        &self,
        turn: &Stream,
        stages: impl IntoIterator<Item = &'s Stage>,
    ) -> Option<Opposition> {
        let oppositions = stages
            .into_iter()
            .filter_map(|it| self.opposition(turn, it));
        oppositions.max_by(|a, b| a.per_hour.total_cmp(&b.per_hour))
    }

    /// The stages that are to carry a movement. A turn with its own lane and a stage that protects
    /// it is not left to depend on gaps.
    fn stages_of(&self, stream: &Stream) -> Vec<usize> {
        let stages = &self.plan.stages;
        let serving = (0..stages.len()).filter(|&index| stages[index].serves(stream.group));
        let is_unopposed = |index: &usize| self.opposition(stream, &stages[*index]).is_none();
        let is_protected =
            self.has_its_own_lane(stream) && serving.clone().any(|it| is_unopposed(&it));
        serving
            .filter(|it| !is_protected || is_unopposed(it))
            .collect()
    }

    /// A lane flows while all who use it have green. If they never do, its busiest movement counts.
    fn stages_of_a_lane(&self, mut users: Vec<&Stream>) -> Vec<usize> {
        users.sort_by(|a, b| b.per_hour.total_cmp(&a.per_hour));
        let each = users.into_iter().map(|it| self.stages_of(it));
        let common = each.reduce(|so_far, next| {
            let shared: Vec<usize> = next.into_iter().filter(|it| so_far.contains(it)).collect();
            if shared.is_empty() { so_far } else { shared }
        });
        common.unwrap_or_default()
    }

    /// The share of the time for which a movement would need one lane's green.
    fn flow_ratio(&self, stream: &Stream) -> f64 {
        let straight = stream.per_hour / SATURATION_PER_HOUR;
        let stages = self.stages_of(stream).into_iter();
        let opposition = self.worst_opposition(stream, stages.map(|it| &self.plan.stages[it]));
        match (stream.bound, opposition) {
            (Bound::Straight, _) => straight,
            (Bound::KerbTurn, _) => straight * KERB_TURN_CARS,
            (Bound::FarTurn, None) => straight * PROTECTED_TURN_CARS,
            (Bound::FarTurn, Some(oncoming)) if self.has_its_own_lane(stream) => {
                // It has gaps only once the oncoming queue has cleared.
                let blocked = (oncoming.per_lane_hour / SATURATION_PER_HOUR).min(1.0);
                let in_gaps_per_hour = (stream.per_hour - CLEARING_PER_HOUR).max(0.0);
                blocked + (1.0 - blocked) * in_gaps_per_hour / permitted_per_hour(oncoming.per_hour)
            }
            (Bound::FarTurn, Some(oncoming)) => {
                stream.per_hour / permitted_per_hour(oncoming.per_hour)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn traffic_spreads_over_its_lanes_and_keeps_out_of_one_that_turns_have_filled() {
        let mut levels = [0.125, 0.0, 0.75];
        fill_evenly(&mut levels, &[0, 1, 2], 0.375);
        assert_eq!(levels, [0.25, 0.25, 0.75]);
    }

    #[test]
    fn a_permitted_turn_has_the_manuals_saturation_flow() {
        // 3600 / 2.5 with nobody coming, and 600 e^−0.75 / (1 − e^−0.4167) against 600.
        assert!((permitted_per_hour(0.0) - 1440.0).abs() < 2.0);
        assert!((permitted_per_hour(600.0) - 831.7).abs() < 0.5);
    }
}
