//! What the designer, or the map, has decided about a junction.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::defaults::is_default;
use super::{ArmId, Document, LaneUse, Modes, NodeId, Road, RoadClass, SignalPlan};

/// Junctions that a road shorter than this joins are one place, with one control.
const CLOSE_M: f64 = 22.0;

/// No more junctions than this are counted as one place.
const MAX_CLOSE: usize = 16;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Regime {
    /// Side roads give way, or equal streets to the right where the project has that rule.
    #[default]
    Priority,
    /// Side roads stop, and then give way.
    Stop,
    AllWayStop,
    Signal,
    MiniRoundabout,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Sign {
    GiveWay,
    Stop,
}

/// A place where walkers cross a road that merely carries on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Crossing {
    Marked,
    Unmarked,
}

/// A way through one junction or several that some modes may not take.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Restriction {
    /// The arm by which one arrives, and then the one by which one leaves each junction in turn.
    pub arms: Vec<ArmId>,
    pub modes: Modes,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Rules {
    #[serde(skip_serializing_if = "is_default")]
    pub regime: Regime,
    /// For all the signals of its unit.
    #[serde(skip_serializing_if = "is_default")]
    pub signal: SignalPlan,
    /// From one arm into another, for every vehicle.
    #[serde(skip_serializing_if = "is_default")]
    pub banned: BTreeSet<[ArmId; 2]>,
    /// Those that begin here, and spare some vehicles or run through further junctions.
    #[serde(skip_serializing_if = "is_default")]
    pub restrictions: Vec<Restriction>,
    #[serde(skip_serializing_if = "is_default")]
    pub signs: Vec<(ArmId, Sign)>,
    #[serde(skip_serializing_if = "is_default")]
    pub crossing: Option<Crossing>,
    /// The arms that the map gives a marked crossing, near their mouths.
    #[serde(skip_serializing_if = "is_default")]
    pub zebras: Vec<ArmId>,
    /// Whom a barrier here keeps from passing.
    #[serde(skip_serializing_if = "is_default")]
    pub closed: Modes,
}

impl Rules {
    pub fn sign(&self, arm: ArmId) -> Option<Sign> {
        self.signs
            .iter()
            .find(|sign| sign.0 == arm)
            .map(|sign| sign.1)
    }

    /// The modes that may not go from one arm into another.
    pub fn barred(&self, turn: [ArmId; 2]) -> Modes {
        let plain = if self.banned.contains(&turn) {
            Modes::ALL
        } else {
            self.closed
        };
        self.restrictions
            .iter()
            .filter(|it| it.arms == turn)
            .fold(plain, |modes, it| modes.or(it.modes))
    }

    pub(super) fn arms(&self) -> impl Iterator<Item = ArmId> {
        let restricted = self.restrictions.iter().flat_map(|it| &it.arms);
        self.banned
            .iter()
            .flatten()
            .chain(restricted)
            .chain(&self.zebras)
            .copied()
            .chain(self.signs.iter().map(|sign| sign.0))
            .chain(self.signal.arms())
    }

    /// Gives each arm its new name. What speaks of an arm that has none is dropped.
    pub(super) fn rename(&mut self, rename: impl Fn(ArmId) -> Option<ArmId>) {
        self.banned = self
            .banned
            .iter()
            .filter_map(|&[from, to]| Some([rename(from)?, rename(to)?]))
            .collect();
        self.signs = self
            .signs
            .iter()
            .filter_map(|&(arm, sign)| Some((rename(arm)?, sign)))
            .collect();
        self.signal.rename(&rename);
        self.zebras = self.zebras.iter().filter_map(|&arm| rename(arm)).collect();
        let renamed = |it: &Restriction| {
            Some(Restriction {
                arms: it
                    .arms
                    .iter()
                    .map(|&arm| rename(arm))
                    .collect::<Option<_>>()?,
                ..*it
            })
        };
        self.restrictions = self.restrictions.iter().filter_map(renamed).collect();
    }
}

impl Document {
    pub(crate) fn regime(&self, node: NodeId) -> Regime {
        self.rules
            .get(&node)
            .map(|rules| rules.regime)
            .unwrap_or_default()
    }

    /// The nodes that can be reached from `node` over the roads that `leads` on to a node, `node`
    /// first.
    pub(crate) fn reach(&self, node: NodeId, leads: impl Fn(&Road, NodeId) -> bool) -> Vec<NodeId> {
        let mut nodes = vec![node];
        let mut done = 0;
        while let Some(&from) = nodes.get(done) {
            for &(id, end) in self.arms_at(from) {
                let road = &self.roads()[&id];
                let other = self.roads()[&id].node(end.other());
                if leads(road, other) && !nodes.contains(&other) {
                    nodes.push(other);
                }
            }
            done += 1;
        }
        nodes
    }

    /// Gives a unit of signals a plan. The lowest of its `nodes` holds it.
    pub(crate) fn set_signal_plan(&mut self, nodes: &[NodeId], plan: SignalPlan) {
        for node in nodes {
            if let Some(rules) = self.rules.get_mut(node) {
                rules.signal = SignalPlan::default();
            }
        }
        let present = nodes.iter().filter(|it| self.nodes.contains_key(it));
        if let Some(&lowest) = present.min() {
            self.rules.get_or_default(lowest).signal = plan;
        }
    }

    /// Moves the plan of a node that is gone to another junction of its unit, if the plan names one.
    pub(super) fn bequeath_signal_plan(&mut self, plan: SignalPlan) {
        let junction = |(road, end): ArmId| Some(self.roads.get(&road)?.node(end));
        if let Some(heir) = plan.arms().filter_map(junction).min() {
            self.set_signal_plan(&[heir], plan);
        }
    }

    /// Sets a junction's control. Signals are set and taken away for all the junctions of a divided
    /// road's crossing at once.
    pub(crate) fn set_regime(&mut self, node: NodeId, regime: Regime) {
        let is_street = |road: &Road| {
            road.traits.lanes.has(LaneUse::Car) && road.traits.class > RoadClass::Service
        };
        let is_junction = |node| {
            self.arms_at(node)
                .iter()
                .filter(|arm| is_street(&self.roads()[&arm.0]))
                .count()
                > 2
        };
        let mut nodes = self.reach(node, |road, other| {
            is_street(road) && road.length_m() < CLOSE_M && is_junction(other)
        });
        if nodes.len() > MAX_CLOSE || ![regime, self.regime(node)].contains(&Regime::Signal) {
            nodes.truncate(1);
        }
        for node in nodes {
            self.rules.get_or_default(node).regime = regime;
        }
    }
}
