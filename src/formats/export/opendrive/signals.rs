//! Signal heads and their controllers. The movements of an arm that always have green together
//! share a head, and the heads of a unit that always do share a controller.

use std::collections::{BTreeMap, BTreeSet};

use crate::document::{ArmId, DriveSide, Id, NodeId};
use crate::formats::xml::Xml;
use crate::network::{Bound, Plan, TrackId};

/// OpenDRIVE's types of traffic light: three plain lamps, and three with arrows.
const PLAIN: &str = "1000001";
const ARROWS: &str = "1000011";
pub const NO_SUBTYPE: i32 = -1;

/// A connector that has become a connecting road.
pub struct Exported {
    pub node: NodeId,
    /// The id of the lane that it leaves.
    pub lane: i32,
}

/// A signal head, or a sign.
pub struct Head {
    pub id: String,
    pub kind: &'static str,
    pub subtype: i32,
    /// The lowest and the highest id of the lanes that it is for.
    pub lanes: [i32; 2],
}

#[derive(Default)]
struct Controller {
    heads: Vec<String>,
    nodes: BTreeSet<NodeId>,
}

/// The indexes of the stages in which a movement has green.
type Stages = Vec<usize>;

/// The movements of one head.
#[derive(Default)]
struct Movements {
    bounds: BTreeSet<Bound>,
    connectors: BTreeSet<TrackId>,
}

#[derive(Default)]
pub struct Signals {
    heads: BTreeMap<ArmId, Vec<Head>>,
    /// The ids of the heads that rule each connector.
    references: BTreeMap<TrackId, Vec<String>>,
    /// By unit. They are numbered from 1 in this order.
    controllers: BTreeMap<(NodeId, Stages), Controller>,
}

/// Of the sign or the first signal head on an arm.
pub fn signal_id((road, end): ArmId) -> u64 {
    2 * u64::from(road.number()) + end as u64
}

impl Signals {
    pub fn add(&mut self, plan: &Plan, exported: &BTreeMap<TrackId, Exported>, drive: DriveSide) {
        for (arm, by_stages) in movements_by_head(plan, exported) {
            let has_arrows = by_stages.len() > 1;
            for (index, (stages, movements)) in by_stages.into_iter().enumerate() {
                let id = match index {
                    0 => signal_id(arm).to_string(),
                    _ => format!("{}.{index}", signal_id(arm)),
                };
                let controller = self.controllers.entry((plan.unit, stages)).or_default();
                controller.heads.push(id.clone());
                let mut lanes = [i32::MAX, i32::MIN];
                for connector in movements.connectors {
                    let Exported { node, lane } = exported[&connector];
                    lanes = [lanes[0].min(lane), lanes[1].max(lane)];
                    controller.nodes.insert(node);
                    let references = self.references.entry(connector).or_default();
                    references.push(id.clone());
                }
                let arrows = arrows(&movements.bounds, drive).filter(|_| has_arrows);
                self.heads.entry(arm).or_default().push(Head {
                    id,
                    kind: if arrows.is_some() { ARROWS } else { PLAIN },
                    subtype: arrows.unwrap_or(NO_SUBTYPE),
                    lanes,
                });
            }
        }
    }

    pub fn heads_on(&self, arm: ArmId) -> &[Head] {
        self.heads.get(&arm).map_or(&[], Vec::as_slice)
    }

    /// For the connecting road of a connector, whose one lane has this id.
    pub fn write_references(&self, xml: &mut Xml, connector: TrackId, lane: i32) {
        let Some(heads) = self.references.get(&connector) else {
            return;
        };
        xml.with("signals", &[], |xml| {
            for id in heads {
                xml.with(
                    "signalReference",
                    &[("s", &0), ("t", &0), ("id", id), ("orientation", &"+")],
                    |xml| xml.empty("validity", &[("fromLane", &lane), ("toLane", &lane)]),
                );
            }
        });
    }

    /// Gives the ids of the controllers of each junction.
    pub fn write_controllers(&self, xml: &mut Xml) -> BTreeMap<NodeId, Vec<usize>> {
        let mut controlled = BTreeMap::<NodeId, Vec<usize>>::new();
        for (id, ((_, stages), controller)) in (1..).zip(&self.controllers) {
            let first_stage = stages.first().unwrap_or(&0);
            xml.with(
                "controller",
                &[("id", &id), ("sequence", first_stage)],
                |xml| {
                    for head in &controller.heads {
                        xml.empty("control", &[("signalId", head)]);
                    }
                },
            );
            for &node in &controller.nodes {
                controlled.entry(node).or_default().push(id);
            }
        }
        controlled
    }
}

/// By arm. A movement that has no connecting road is left out.
fn movements_by_head(
    plan: &Plan,
    exported: &BTreeMap<TrackId, Exported>,
) -> BTreeMap<ArmId, BTreeMap<Stages, Movements>> {
    let mut by_arm = BTreeMap::<ArmId, BTreeMap<Stages, Movements>>::new();
    for (id, group) in plan.groups() {
        let Some(vehicles) = group.vehicles() else {
            continue;
        };
        let stages: Stages = (0..plan.stages.len())
            .filter(|&index| plan.stages[index].serves(id))
            .collect();
        for connector in group.tracks.iter().filter(|it| exported.contains_key(it)) {
            let by_stages = by_arm.entry(vehicles.arms[0]).or_default();
            let movements = by_stages.entry(stages.clone()).or_default();
            movements.bounds.insert(vehicles.bound);
            movements.connectors.insert(*connector);
        }
    }
    by_arm
}

/// The subtype of a light with arrows for these ways, if there is one.
fn arrows(bounds: &BTreeSet<Bound>, drive: DriveSide) -> Option<i32> {
    let [left, right] = match drive {
        DriveSide::Left => [Bound::KerbTurn, Bound::FarTurn],
        DriveSide::Right => [Bound::FarTurn, Bound::KerbTurn],
    };
    match [left, Bound::Straight, right].map(|it| bounds.contains(&it)) {
        [true, false, false] => Some(10),
        [false, false, true] => Some(20),
        [false, true, false] => Some(30),
        [true, true, false] => Some(40),
        [false, true, true] => Some(50),
        _ => None,
    }
}
