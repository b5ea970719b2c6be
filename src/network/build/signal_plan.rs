//! Works out signal plans. Junctions that are too close to queue between are one control unit, with
//! one plan: the arms that lie along one line have green together unless the designer parts them,
//! and walkers have a stage of their own.

use std::cmp::Reverse;

use super::cross_section::directed_lanes;
use crate::document::{
    ArmId, Document, End, LaneUse, MAX_STAGES, Mode, Node, NodeId, Regime, Road,
};
use crate::geometry::{Bounds, wrap_angle};
use crate::network::model::{Plan, Signal, Signals};

/// Arms that are within this of one line share a stage.
const ALIGNED_RAD: f64 = 0.6;

/// Signals that are joined by a shorter road than this are one unit.
const INNER_ROAD_M: f64 = 36.0;
/// Where that makes a unit too large, these lengths are tried in turn.
const SHORTER_INNER_ROADS_M: [f64; 3] = [24.0, 14.0, 0.0];
/// The largest diagonal of a unit.
const MAX_UNIT_M: f64 = 130.0;

/// Between junctions of a unit that are nearer than this there is no room for an island.
const PAVED_M: f64 = 18.0;

fn joined_within(document: &Document, node: NodeId, inner_road_m: f64) -> Vec<NodeId> {
    document.reach(node, |road, other| {
        document.regime(other) == Regime::Signal
            && road.traits.lanes.has(LaneUse::Car)
            && road.length_m() < inner_road_m
    })
}

/// Every junction on which the signals at `node` depend.
pub fn signal_group(document: &Document, node: NodeId) -> Vec<NodeId> {
    if document.regime(node) == Regime::Signal {
        joined_within(document, node, INNER_ROAD_M)
    } else {
        Vec::new()
    }
}

/// `None` if the junction has no signals.
pub fn signal_plan(document: &Document, node: NodeId) -> Option<Box<Signals>> {
    if document.regime(node) != Regime::Signal {
        return None;
    }
    let unit = Unit::around(document, node)?;
    let stages = unit.stages();
    let is_walked = stages.iter().any(|(_, stage)| stage.is_none())
        || unit.arms().any(|(_, road)| {
            road.traits.access.contains(Mode::Walk) || !road.traits.lanes.has(LaneUse::Car)
        });
    // A stage that the designer has emptied is left out.
    let is_used = |stage: &usize| stages.iter().any(|it| it.1 == Some(*stage));
    let used_before = |stage: usize| (0..stage).filter(is_used).count() as u8;
    let signal =
        |stage: Option<usize>| stage.map_or(Signal::WALK, |stage| Signal(used_before(stage)));
    let own = stages
        .iter()
        .filter(|(arm, _)| document.arms_at(node).contains(arm));
    let first = unit.nodes[0];
    Some(Box::new(Signals {
        neighbours: unit.paved_neighbours(node),
        unit: first,
        arms: own.map(|&(arm, stage)| (arm, signal(stage))).collect(),
        walk: is_walked.then_some(Signal::WALK),
        plan: Plan {
            driven_stages: used_before(MAX_STAGES),
            is_walked,
            timing: document
                .rules
                .get(&first)
                .map(|it| it.timing)
                .unwrap_or_default(),
        },
    }))
}

/// The junctions that one controller runs.
struct Unit<'a> {
    document: &'a Document,
    /// In order.
    nodes: Vec<NodeId>,
    /// A shorter road between two of them lies inside the unit.
    inner_road_m: f64,
}

impl<'a> Unit<'a> {
    fn around(document: &'a Document, node: NodeId) -> Option<Self> {
        for inner_road_m in [INNER_ROAD_M].into_iter().chain(SHORTER_INNER_ROADS_M) {
            let mut nodes = joined_within(document, node, inner_road_m);
            let bounds = Bounds::of(nodes.iter().map(|id| document.nodes()[id].position));
            if bounds.size().length() <= MAX_UNIT_M {
                nodes.sort_unstable();
                return Some(Self {
                    document,
                    nodes,
                    inner_road_m,
                });
            }
        }
        None
    }

    fn arms(&self) -> impl Iterator<Item = (ArmId, &Road)> {
        let arms = self.nodes.iter().flat_map(|&id| self.document.arms_at(id));
        arms.map(|&arm| (arm, &*self.document.roads()[&arm.0]))
    }

    /// Whether vehicles come into the unit by an end of a road.
    fn is_entered_by(&self, road: &Road, end: End) -> bool {
        let is_inside =
            self.nodes.contains(&road.node(end.other())) && road.length_m() < self.inner_road_m;
        !is_inside
            && directed_lanes(&road.traits, self.document.drive)
                .iter()
                .any(|it| it.arrives_at() == end)
    }

    /// Each arm by which vehicles enter, with its stage. Cycle tracks have none, and go with the
    /// walkers.
    fn stages(&self) -> Vec<(ArmId, Option<usize>)> {
        let mut entries: Vec<_> = self
            .arms()
            .filter(|&((_, end), road)| self.is_entered_by(road, end))
            .collect();
        entries.sort_by_key(|(_, road)| Reverse(road.traits.class));
        let mut lines_rad = Vec::new();
        let stage = |(arm @ (_, end), road): (ArmId, &Road)| {
            if !road.traits.lanes.has(LaneUse::Car) {
                return (arm, None);
            }
            let bearing_rad = road.plan.pose_at(road.distance_to(end)).heading_rad;
            let usual = line_for(&mut lines_rad, bearing_rad);
            let rules = self.document.rules.get(&road.node(end));
            let chosen = rules.and_then(|rules| rules.stages.iter().find(|it| it.0 == arm));
            (
                arm,
                Some(chosen.map_or(usual, |it| usize::from(it.1).min(MAX_STAGES - 1))),
            )
        };
        entries.into_iter().map(stage).collect()
    }

    /// The junctions of streets that are too near to one for an island to lie between.
    fn paved_neighbours(&self, node: NodeId) -> Vec<Node> {
        let document = self.document;
        let streets = |node| {
            document
                .arms_at(node)
                .iter()
                .map(|&(id, end)| (&document.roads()[&id], end))
                .filter(|(road, _)| road.traits.lanes.has(LaneUse::Car) && !road.traits.roundabout)
        };
        let joins_streets = |node| streets(node).count() > 2;
        streets(node)
            .filter(|(road, _)| road.length_m() < PAVED_M && joins_streets(node))
            .map(|(road, end)| road.node(end.other()))
            .filter(|&other| self.nodes.contains(&other) && joins_streets(other))
            .map(|other| document.nodes()[&other])
            .collect()
    }
}

/// Each stage is a line through the unit, known by its bearing. This gives the one that an arm lies
/// along, and adds one if there is none and there is room.
fn line_for(lines_rad: &mut Vec<f64>, bearing_rad: f64) -> usize {
    let askews_rad = lines_rad
        .iter()
        .map(|line_rad| wrap_angle(2.0 * (line_rad - bearing_rad)).abs() / 2.0);
    if let Some((nearest, askew_rad)) = askews_rad.enumerate().min_by(|a, b| a.1.total_cmp(&b.1))
        && (askew_rad < ALIGNED_RAD || lines_rad.len() == MAX_STAGES)
    {
        return nearest;
    }
    lines_rad.push(bearing_rad);
    lines_rad.len() - 1
}
