//! Works out signal plans. Junctions that are too close to queue between are one control unit, with
//! one plan: the arms that lie along one line have green together unless the designer parts them,
//! and walkers have a stage of their own.

use std::f64::consts::PI;

use super::cross_section::directed_lanes;
use crate::document::{ArmId, Document, LaneUse, MAX_STAGES, Mode, NodeId, Regime};
use crate::geometry::{Bounds, wrap_angle};
use crate::network::model::{Plan, Signal, Signals};

/// Arms that are within this of one line share a stage.
const ALIGNED_RAD: f64 = 0.6;

/// Signals that a road shorter than the first figure joins are one unit. If that unit would be too
/// large, the next figure is tried.
const LINKS_M: [f64; 4] = [36.0, 24.0, 14.0, 0.0];

const MAX_UNIT_M: f64 = 130.0;

/// Between junctions of a unit that are nearer than this there is no room for an island.
const PAVED_M: f64 = 18.0;

fn linked_within(document: &Document, node: NodeId, longest_m: f64) -> Vec<NodeId> {
    document.reach(node, |road, other| {
        document.regime(other) == Regime::Signal
            && road.traits.lanes.has(LaneUse::Car)
            && road.length_m() < longest_m
    })
}

/// Every junction on which the signals at `node` depend.
pub fn linked(document: &Document, node: NodeId) -> Vec<NodeId> {
    if document.regime(node) == Regime::Signal {
        linked_within(document, node, LINKS_M[0])
    } else {
        Vec::new()
    }
}

/// `None` if the junction has no signals.
pub fn plan(document: &Document, node: NodeId) -> Option<Box<Signals>> {
    (document.regime(node) == Regime::Signal).then_some(())?;
    let size_m = |nodes: &[NodeId]| {
        Bounds::of(nodes.iter().map(|id| document.nodes()[id].position))
            .size()
            .length()
    };
    let mut units = LINKS_M
        .into_iter()
        .map(|longest_m| (linked_within(document, node, longest_m), longest_m));
    let (mut unit, longest_m) = units.find(|(nodes, _)| size_m(nodes) <= MAX_UNIT_M)?;
    unit.sort_unstable();

    let arms = unit
        .iter()
        .flat_map(|&id| document.arms_at(id))
        .map(|&arm| (arm, &*document.roads()[&arm.0]));
    let is_walked = arms.clone().any(|(_, road)| {
        road.traits.access.contains(Mode::Walk) || !road.traits.lanes.has(LaneUse::Car)
    });
    let mut entries: Vec<_> = arms
        .filter(|(arm, road)| {
            let is_inside = unit.contains(&road.node(arm.1.other())) && road.length_m() < longest_m;
            !is_inside
                && directed_lanes(&road.traits, document.drive)
                    .iter()
                    .any(|strip| strip.arrives_at() == arm.1)
        })
        .collect();
    entries.sort_by_key(|(_, road)| std::cmp::Reverse(road.traits.class));

    // Each stage is a line, by its bearing. Cycle tracks go with the walkers.
    let mut lines_rad: Vec<f64> = Vec::new();
    let stage = |&(arm, road): &(ArmId, &crate::document::Road)| {
        let bearing_rad = road.plan.pose_at(road.distance_to(arm.1)).heading_rad;
        let askew = lines_rad
            .iter()
            .map(|line_rad| wrap_angle(2.0 * (line_rad - bearing_rad)).abs() / 2.0)
            .enumerate();
        let (nearest, askew_rad) = askew.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, PI));
        let stage = match road.traits.lanes.has(LaneUse::Car) {
            false => None,
            true if askew_rad < ALIGNED_RAD || lines_rad.len() == MAX_STAGES => Some(nearest),
            true => {
                lines_rad.push(bearing_rad);
                Some(lines_rad.len() - 1)
            }
        };
        let chosen = document
            .rules
            .get(&road.node(arm.1))
            .and_then(|rules| rules.stages.iter().find(|it| it.0 == arm));
        (
            arm,
            stage.map(|stage| chosen.map_or(stage, |it| usize::from(it.1).min(MAX_STAGES - 1))),
        )
    };
    let stages: Vec<(ArmId, Option<usize>)> = entries.iter().map(stage).collect();
    // A stage that the designer has emptied is left out.
    let used: [bool; MAX_STAGES] =
        std::array::from_fn(|stage| stages.iter().any(|it| it.1 == Some(stage)));
    let used_before = |stage: usize| used[..stage].iter().filter(|&&it| it).count() as u8;

    let signal =
        |stage: Option<usize>| stage.map_or(Signal::WALK, |stage| Signal(used_before(stage)));
    let is_walked = is_walked || stages.iter().any(|it| it.1.is_none());
    let timing = document
        .rules
        .get(&unit[0])
        .map(|rules| rules.timing)
        .unwrap_or_default();
    let own = stages
        .into_iter()
        .filter(|(arm, _)| document.arms_at(node).contains(arm));
    let streets = |node| {
        document
            .arms_at(node)
            .iter()
            .map(|&(id, end)| (&document.roads()[&id], end))
            .filter(|(road, _)| road.traits.lanes.has(LaneUse::Car) && !road.traits.roundabout)
    };
    let near = streets(node)
        .filter(|(road, _)| road.length_m() < PAVED_M && streets(node).count() > 2)
        .map(|(road, end)| road.node(end.other()));
    let neighbours = near.filter(|other| unit.contains(other) && streets(*other).count() > 2);
    Some(Box::new(Signals {
        neighbours: neighbours.map(|other| document.nodes()[&other]).collect(),
        unit: unit[0],
        arms: own.map(|(arm, stage)| (arm, signal(stage))).collect(),
        walk: is_walked.then_some(Signal::WALK),
        plan: Plan {
            driven_stages: used_before(MAX_STAGES),
            is_walked,
            timing,
        },
    }))
}
