//! A junction: what it is built from, how it is controlled, and what it asks of each of its roads.

use std::sync::Arc;

use serde::Serialize;

use crate::document::{ArmId, LaneUse, Node, NodeId, Road, Rules, Structure};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Control {
    None,
    Priority,
    AllWayStop,
    Signal,
    Roundabout,
}

/// What the vehicles that arrive on an arm must do, or the walkers at a crossing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Duty {
    #[default]
    None,
    GiveWay,
    Stop,
    Signal,
}

/// What a junction asks of one of its roads.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Mouth {
    /// How much of the road's length the junction takes.
    pub trim_m: f64,
    pub zebra: bool,
    pub duty: Duty,
    pub is_at_a_roundabout: bool,
}

/// One junction's part in a unit of signals.
#[derive(Clone, Debug, PartialEq)]
pub struct Signals {
    /// The unit's lowest node.
    pub unit: NodeId,
    /// Its arms by which vehicles enter the unit.
    pub entries: Vec<ArmId>,
    /// Whether its crossings have signals.
    pub is_walked: bool,
    /// The junctions of streets that it is paved together with.
    pub neighbours: Vec<Node>,
}

/// All that a junction is built from.
#[derive(Debug, PartialEq)]
pub struct Site {
    pub id: NodeId,
    pub node: Node,
    /// Without their signal plan, so that retiming rebuilds nothing.
    pub rules: Arc<Rules>,
    /// The project's rule for equal streets.
    pub has_priority_to_the_right: bool,
    /// In order of id.
    pub arms: Vec<(ArmId, Arc<Road>)>,
    pub signals: Option<Box<Signals>>,
}

#[derive(Debug, PartialEq)]
pub struct Junction {
    pub site: Site,
    /// One for each arm.
    pub mouths: Vec<Mouth>,
    pub control: Control,
}

impl Junction {
    pub fn mouth(&self, arm: ArmId) -> Mouth {
        let index = self.site.arms.iter().position(|(id, _)| *id == arm);
        index.map(|index| self.mouths[index]).unwrap_or_default()
    }

    /// Its layer and its structure. It is on the layer nearest to the ground, and in a tunnel or on
    /// a bridge only if all of its roads are.
    pub fn level(&self) -> (i8, Structure) {
        let levels = self
            .site
            .arms
            .iter()
            .map(|((_, end), road)| road.level_at(road.distance_to(*end)));
        let shared = levels.reduce(|(layer, structure), (other_layer, other_structure)| {
            let layer = std::cmp::min_by_key(layer, other_layer, |it| it.unsigned_abs());
            if structure == other_structure {
                (layer, structure)
            } else {
                (layer, Structure::Ground)
            }
        });
        shared.unwrap_or((0, Structure::Ground))
    }

    /// The road whose surface the junction shares, which is its most important one.
    pub fn leading_road(&self) -> Option<&Road> {
        let roads = self.site.arms.iter().map(|(_, road)| &**road);
        roads.max_by_key(|road| {
            (
                road.traits.lanes.has(LaneUse::Car),
                road.traits.lanes.has_carriageway(),
                road.traits.class,
            )
        })
    }
}
