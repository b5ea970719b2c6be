//! A street as a row of signals: where each stands, how long it takes to drive there, and which of
//! its movements follow the street.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::bandwidth::{self, Way, Window};
use crate::document::{ArmId, End, NodeId, Road, RoadId};
use crate::geometry::Point;
use crate::network::{Aspect, GroupId, Network, Plan};

/// The other carriageway of a street runs within this cosine of the opposite direction.
const PARALLEL_COSINE: f64 = 0.8;

/// Cycles that differ by less than this are one.
const SAME_CYCLE_S: f64 = 1e-3;

/// How the traffic of one way passes a signal.
#[derive(Clone, Copy, Debug)]
pub struct Passing {
    pub group: GroupId,
    /// The time that it takes to get there from the end at which that way begins.
    pub travel_s: f64,
}

#[derive(Clone, Debug)]
pub struct CorridorSignal {
    pub plan: Arc<Plan>,
    /// Along the way out.
    pub at_m: f64,
    /// By [`Way`]. A one-way street has only one.
    pub ways: [Option<Passing>; 2],
}

#[derive(Clone, Debug)]
pub struct Corridor {
    /// Along the way out. There are at least two.
    pub signals: Vec<CorridorSignal>,
    /// From the start of the way out to its end. It leads more east than west, or else north.
    pub direction: Point,
}

/// A road of the street, with the end by which the way out enters it.
#[derive(Clone, Copy)]
struct Leg<'a> {
    id: RoadId,
    road: &'a Road,
    entered: End,
}

/// One end of a road of the street, with the direction in which the road leaves its node there.
#[derive(Clone, Copy)]
struct Mouth {
    arm: ArmId,
    outward: Point,
}

impl Leg<'_> {
    fn mouth(self, end: End) -> Mouth {
        let along = self
            .road
            .plan
            .pose_at(self.road.distance_to(end))
            .direction();
        Mouth {
            arm: (self.id, end),
            outward: if end == End::Start { along } else { -along },
        }
    }

    fn position(self, end: End) -> Point {
        self.road.plan.pose_at(self.road.distance_to(end)).position
    }

    fn travel_s(self) -> f64 {
        self.road.length_m() / self.road.speed_ms()
    }
}

/// `None` unless the roads make one line with two ends.
fn in_order<'a>(network: &'a Network, roads: &[RoadId]) -> Option<Vec<Leg<'a>>> {
    let mut leaving = BTreeMap::<NodeId, Vec<Leg>>::new();
    for &id in roads {
        let road = &*network.piece(id.into())?.stretch()?.road;
        for entered in End::BOTH {
            let leg = Leg { id, road, entered };
            leaving.entry(road.node(entered)).or_default().push(leg);
        }
    }
    let mut ends = leaving.values().filter(|it| it.len() == 1).map(|it| it[0]);
    let (one, other) = ends.next().zip(ends.next())?;
    let apart = other.position(other.entered) - one.position(one.entered);
    let is_eastward_or_northward = if apart.x.abs() > apart.y.abs() {
        apart.x > 0.0
    } else {
        apart.y > 0.0
    };
    let first = if is_eastward_or_northward { one } else { other };
    let next = |leg: &Leg<'a>| match leaving[&leg.road.node(leg.entered.other())][..] {
        [a, b] => Some(if a.id == leg.id { b } else { a }),
        _ => None,
    };
    let legs: Vec<Leg> = std::iter::successors(Some(first), next).collect();
    (legs.len() == roads.len()).then_some(legs)
}

/// The movement that comes from one mouth and goes to the other, or runs beside them. Where the
/// street ends, it is the straightest.
fn through_movement(plan: &Plan, from: Option<Mouth>, to: Option<Mouth>) -> Option<GroupId> {
    let candidates = plan.groups().filter_map(|(id, group)| {
        let vehicles = group.vehicles().filter(|it| !it.lanes.is_empty())?;
        let outwards = [
            -group.line.first().pose.direction(),
            group.line.last().pose.direction(),
        ];
        let mut own_arms = 0;
        for (side, mouth) in [from, to].into_iter().enumerate() {
            match mouth {
                Some(it) if it.arm == vehicles.arms[side] => own_arms += 1,
                Some(it) if it.outward.dot(outwards[side]) < PARALLEL_COSINE => return None,
                _ => {}
            }
        }
        Some((own_arms, Reverse(vehicles.bound), id))
    });
    candidates.max().map(|(.., id)| id)
}

impl Corridor {
    /// `None` unless the roads make one line, on which cars pass two units of signals or more.
    pub fn along(network: &Network, roads: &[RoadId]) -> Option<Self> {
        let legs = in_order(network, roads)?;
        let (first, last) = legs.first().zip(legs.last())?;
        let onward = legs.iter().map(|it| it.road.node(it.entered.other()));
        let nodes = [first.road.node(first.entered)].into_iter().chain(onward);
        let plans: Vec<(usize, &Arc<Plan>)> = nodes
            .enumerate()
            .filter_map(|(index, node)| Some((index, network.signal_plan(node)?)))
            .collect();
        let mut signals: Vec<CorridorSignal> = Vec::new();
        for unit in plans.chunk_by(|a, b| a.1.unit == b.1.unit) {
            let (entered, plan) = unit[0];
            let before = &legs[..entered];
            let after = &legs[unit[unit.len() - 1].0..];
            let behind = before.last().map(|it| it.mouth(it.entered.other()));
            let ahead = after.first().map(|it| it.mouth(it.entered));
            let passing = |from, to, driven: &[Leg]| {
                Some(Passing {
                    group: through_movement(plan, from, to)?,
                    travel_s: driven.iter().map(|it| it.travel_s()).sum(),
                })
            };
            // A unit has one offset, though a winding street may come back to it.
            if signals.iter().all(|it| it.plan.unit != plan.unit) {
                signals.push(CorridorSignal {
                    plan: plan.clone(),
                    at_m: before.iter().map(|it| it.road.length_m()).sum(),
                    ways: [
                        passing(behind, ahead, before),
                        passing(ahead, behind, after),
                    ],
                });
            }
        }
        signals.retain(|it| it.ways.iter().any(Option::is_some));
        (signals.len() > 1).then(|| Self {
            signals,
            direction: last.position(last.entered.other()) - first.position(first.entered),
        })
    }

    /// The cycle that all its signals keep to, if they are fixed and have the same.
    pub fn common_cycle_s(&self) -> Option<f64> {
        let cycle_s = self.signals[0].plan.cycle_s();
        let keeps_it = |it: &CorridorSignal| {
            it.plan.explicit.is_fixed && (it.plan.cycle_s() - cycle_s).abs() < SAME_CYCLE_S
        };
        self.signals.iter().all(keeps_it).then_some(cycle_s)
    }

    /// The signals that one way passes.
    pub fn passings(&self, way: Way) -> impl Iterator<Item = (&CorridorSignal, Passing)> {
        let signals = self.signals.iter();
        signals.filter_map(move |it| Some((it, it.ways[way as usize]?)))
    }

    /// The times at which a driver can enter the street and pass every signal at green.
    pub fn band(&self, way: Way) -> Option<Window> {
        let greens = self.passings(way).map(|(signal, passing)| {
            passing
                .green(&signal.plan)
                .later_by(signal.plan.explicit.offset_s)
        });
        bandwidth::band(&greens.collect::<Vec<_>>(), self.common_cycle_s()?)
    }
}

impl Passing {
    /// Its longest green at an offset of 0, as the times at which to enter the street to meet it.
    pub(super) fn green(self, plan: &Plan) -> Window {
        let intervals_s = plan.intervals_s();
        let is_green = |[from_s, to_s]: &&[f64; 2]| {
            let aspect = plan.aspect_in_cycle(self.group, from_s.midpoint(*to_s));
            matches!(aspect, Aspect::Green(_))
        };
        let from = |first: usize| {
            let round = intervals_s[first..].iter().chain(&intervals_s[..first]);
            Window {
                from_s: intervals_s[first][0] - self.travel_s,
                length_s: round.take_while(is_green).map(|it| it[1] - it[0]).sum(),
            }
        };
        let greens = (0..intervals_s.len()).map(from);
        let longest = greens.max_by(|a, b| a.length_s.total_cmp(&b.length_s));
        longest.unwrap_or_default()
    }
}
