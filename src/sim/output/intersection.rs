//! What an engineer reads as one junction: the ring of a roundabout, the junctions that one signal
//! controller runs, or a single junction at which somebody must give way.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use crate::document::{ArmId, NodeId, Road, RoadId};
use crate::network::{Control, Junction, Network, RightOfWay, Role, TrackId};

#[derive(Clone, Debug, PartialEq)]
pub struct Intersection {
    /// In order. There is at least one.
    pub nodes: Vec<NodeId>,
    /// The arms that lead in or out, in order. The roads between its own nodes are left out.
    pub arms: Vec<ArmId>,
    pub has_signals: bool,
}

/// The arm by which vehicles enter an intersection, and the one by which they leave it.
pub type EntryAndExit = [ArmId; 2];

fn junction_at(network: &Network, node: NodeId) -> Option<&Junction> {
    network.piece(node.into())?.junction()
}

/// Whether a road between two junctions lies inside an intersection.
fn is_inner(id: RoadId, road: &Road, [near, far]: [&Junction; 2]) -> bool {
    match (&near.site.signals, &far.site.signals) {
        (Some(near), Some(far)) => {
            let mut entries = near.entries.iter().chain(&far.entries);
            near.unit == far.unit && entries.all(|entry| entry.0 != id)
        }
        (None, None) => road.traits.roundabout,
        _ => false,
    }
}

impl Intersection {
    /// The one that a node is part of. There is none where a road merely carries on or ends.
    pub fn at(network: &Network, node: NodeId) -> Option<Self> {
        let mut junctions = vec![junction_at(network, node)?];
        let mut arms = Vec::new();
        let mut done = 0;
        while let Some(&near) = junctions.get(done) {
            for (arm, road) in &near.site.arms {
                let far = junction_at(network, road.node(arm.1.other()));
                match far.filter(|far| is_inner(arm.0, road, [near, far])) {
                    None => arms.push(*arm),
                    Some(far) if junctions.iter().any(|it| it.site.id == far.site.id) => {}
                    Some(far) => junctions.push(far),
                }
            }
            done += 1;
        }
        let mut nodes: Vec<NodeId> = junctions.iter().map(|it| it.site.id).collect();
        nodes.sort_unstable();
        arms.sort_unstable();
        let is_controlled = junctions.iter().any(|it| it.control != Control::None);
        is_controlled.then(|| Self {
            nodes,
            arms,
            has_signals: junctions[0].site.signals.is_some(),
        })
    }

    /// The ways through it that are open to cars, but for turning back.
    #[cfg(feature = "gui")]
    pub fn movements(&self, network: &Network) -> Vec<EntryAndExit> {
        let pieces = self.nodes.iter().filter_map(|&it| network.piece(it.into()));
        let turns: Vec<[ArmId; 2]> = pieces
            .flat_map(|piece| &piece.tracks)
            .filter(|track| track.modes.contains(crate::document::Mode::Car))
            .map(|track| track.ports.map(|port| port.arm()))
            .collect();
        let mut movements = Vec::new();
        for &entry in &self.arms {
            let mut arrivals = vec![entry];
            let mut done = 0;
            while let Some(&arrival) = arrivals.get(done) {
                for &[_, to] in turns.iter().filter(|it| it[0] == arrival && it[1] != entry) {
                    let far_end = (to.0, to.1.other());
                    if self.arms.contains(&to) {
                        movements.push([entry, to]);
                    } else if !arrivals.contains(&far_end) {
                        arrivals.push(far_end);
                    }
                }
                done += 1;
            }
        }
        movements.sort_unstable();
        movements.dedup();
        movements
    }

    /// Its lowest node, which stands for it.
    pub fn id(&self) -> NodeId {
        self.nodes[0]
    }
}

/// The part of a route that lies in one intersection.
#[derive(Clone, Debug)]
pub struct Traversal {
    pub intersection: NodeId,
    pub arms: EntryAndExit,
    /// The places in the route of its first connector and its last.
    pub connectors: RangeInclusive<usize>,
    /// Whether it follows the main road, and so gives way to nobody.
    pub has_priority: bool,
}

/// Finds the intersections on routes, and remembers which node is part of which.
#[derive(Default)]
pub struct Intersections(FxHashMap<NodeId, Option<NodeId>>);

impl Intersections {
    fn id_at(&mut self, network: &Network, node: NodeId) -> Option<NodeId> {
        let find = || Some(Intersection::at(network, node)?.id());
        *self.0.entry(node).or_insert_with(find)
    }

    /// The intersection that one track of a route enters, if it is a connector of any.
    pub fn traversal(
        &mut self,
        network: &Network,
        route: &[TrackId],
        first: usize,
    ) -> Option<Traversal> {
        let junction = |index: usize| network.piece_of(*route.get(index)?).junction();
        let road = |index: usize| network.piece_of(*route.get(index)?).stretch();
        let entered = junction(first)?;
        let intersection = self.id_at(network, entered.site.id)?;
        let mut last = first;
        let mut near = entered;
        while let Some((between, far)) = road(last + 1).zip(junction(last + 2))
            && is_inner(between.id, &between.road, [near, far])
        {
            near = far;
            last += 2;
        }
        let entry = network.track(route[first]);
        let exit = network.track(route[last]);
        Some(Traversal {
            intersection,
            arms: [entry.ports[0].arm(), exit.ports[1].arm()],
            connectors: first..=last,
            has_priority: entered.control == Control::Priority
                && matches!(
                    entry.role,
                    Role::Connector {
                        right_of_way: RightOfWay::Priority,
                        ..
                    }
                ),
        })
    }
}
