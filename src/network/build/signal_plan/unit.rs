//! Units of signals. Junctions that are too close to queue between have one controller.

use std::cmp::Reverse;

use crate::document::{ArmId, Document, LaneUse, Mode, Node, NodeId, Regime, Road, SignalPlan};
use crate::geometry::{Bounds, wrap_angle};
use crate::network::build::cross_section::directed_lanes;
use crate::network::model::Signals;

/// Arms that are within this of one line lie along it.
pub const ALIGNED_RAD: f64 = 0.6;

/// With a stage for each of more lines than this, a cycle would be longer than anyone waits.
const MAX_LINES: usize = 3;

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
pub fn linked_signals(document: &Document, node: NodeId) -> Vec<NodeId> {
    if document.regime(node) == Regime::Signal {
        joined_within(document, node, INNER_ROAD_M)
    } else {
        Vec::new()
    }
}

/// The angle between two lines, whichever way along them their bearings point.
pub fn askew_rad(bearing_rad: f64, other_rad: f64) -> f64 {
    wrap_angle(2.0 * (bearing_rad - other_rad)).abs() / 2.0
}

/// The junctions that one controller runs.
pub struct SignalUnit<'a> {
    document: &'a Document,
    /// In order. There is at least one.
    nodes: Vec<NodeId>,
    /// A shorter road between two of them lies inside the unit.
    inner_road_m: f64,
}

impl<'a> SignalUnit<'a> {
    /// `None` if the junction has no signals.
    pub fn around(document: &'a Document, node: NodeId) -> Option<Self> {
        if document.regime(node) != Regime::Signal || !document.nodes().contains_key(&node) {
            return None;
        }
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

    /// The lowest node, which stands for the unit.
    pub fn id(&self) -> NodeId {
        self.nodes[0]
    }

    pub fn nodes(&self) -> &[NodeId] {
        &self.nodes
    }

    /// The designer's plan. It is put on the lowest node, but a lower one may have joined since.
    pub(super) fn given_plan(&self) -> SignalPlan {
        let rules = self
            .nodes
            .iter()
            .filter_map(|it| self.document.rules.get(it));
        let mut plans = rules.map(|rules| &rules.signal);
        let given = plans.find(|&plan| *plan != SignalPlan::default());
        given.cloned().unwrap_or_default()
    }

    pub(super) fn road(&self, (road, _): ArmId) -> &'a Road {
        &self.document.roads()[&road]
    }

    fn arms(&self) -> impl Iterator<Item = ArmId> {
        let arms = self.nodes.iter().flat_map(|&id| self.document.arms_at(id));
        arms.copied()
    }

    /// Whether an arm's road lies between two of the unit's junctions.
    pub(super) fn is_inner(&self, arm: ArmId) -> bool {
        let road = self.road(arm);
        self.nodes.contains(&road.node(arm.1.other())) && road.length_m() < self.inner_road_m
    }

    /// The arms by which vehicles come into the unit.
    pub fn entries(&self) -> impl Iterator<Item = ArmId> {
        self.arms().filter(|&arm| self.has_outer_lane(arm, true))
    }

    /// The arms by which vehicles leave the unit.
    pub fn exits(&self) -> impl Iterator<Item = ArmId> {
        self.arms().filter(|&arm| self.has_outer_lane(arm, false))
    }

    fn has_outer_lane(&self, arm: ArmId, is_arriving: bool) -> bool {
        !self.is_inner(arm)
            && directed_lanes(&self.road(arm).traits, self.document.drive)
                .iter()
                .any(|lane| (lane.arrives_at() == arm.1) == is_arriving)
    }

    pub(super) fn is_a_street(&self, arm: ArmId) -> bool {
        self.road(arm).traits.lanes.has(LaneUse::Car)
    }

    /// Whether walkers, or riders on a cycle track, may come to the unit.
    pub(super) fn is_walked(&self) -> bool {
        self.arms()
            .any(|arm| self.road(arm).traits.access.contains(Mode::Walk) || !self.is_a_street(arm))
    }

    /// The streets by which vehicles enter, in the sets that lie along one line through the unit.
    /// The line of the most important street comes first.
    pub fn lines(&self) -> Vec<Vec<ArmId>> {
        let mut streets: Vec<_> = self.entries().filter(|&it| self.is_a_street(it)).collect();
        streets.sort_by_key(|&arm| Reverse(self.road(arm).traits.class));
        let mut bearings_rad: Vec<f64> = Vec::new();
        let mut lines: Vec<Vec<ArmId>> = Vec::new();
        for arm in streets {
            let road = self.road(arm);
            let bearing_rad = road.plan.pose_at(road.distance_to(arm.1)).heading_rad;
            let askews_rad = bearings_rad.iter().map(|&it| askew_rad(it, bearing_rad));
            match askews_rad.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)) {
                Some((nearest, by_rad)) if by_rad < ALIGNED_RAD || lines.len() == MAX_LINES => {
                    lines[nearest].push(arm);
                }
                _ => {
                    bearings_rad.push(bearing_rad);
                    lines.push(vec![arm]);
                }
            }
        }
        lines
    }

    /// What one of its junctions must know of the unit in order to be built.
    pub(in crate::network::build) fn signals_at(&self, node: NodeId) -> Signals {
        let own = self.document.arms_at(node).iter().copied();
        Signals {
            unit: self.id(),
            entries: own.filter(|&arm| self.has_outer_lane(arm, true)).collect(),
            is_walked: self.is_walked(),
            neighbours: self.paved_neighbours(node),
        }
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
