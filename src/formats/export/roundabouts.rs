//! Finds the roundabouts of a project, for the formats that name them.

use std::collections::BTreeSet;

use crate::document::{Document, NodeId, RoadId};

/// The roads of one ring, and the junctions on it.
pub struct Roundabout {
    pub nodes: BTreeSet<NodeId>,
    pub roads: BTreeSet<RoadId>,
}

/// In order of their first road. A ring that the edge of a map has cut counts too.
pub fn roundabouts(document: &Document) -> Vec<Roundabout> {
    let is_on_a_ring = |id: &RoadId| document.roads()[id].traits.roundabout;
    let mut found = Vec::new();
    let mut seen = BTreeSet::new();
    for (id, road) in document.roads().iter() {
        if road.traits.roundabout && !seen.contains(id) {
            let nodes = document.reach(road.from, |road, _| road.traits.roundabout);
            let arms = nodes.iter().flat_map(|&node| document.arms_at(node));
            let roads: BTreeSet<RoadId> = arms.map(|arm| arm.0).filter(is_on_a_ring).collect();
            seen.extend(roads.iter().copied());
            found.push(Roundabout {
                nodes: nodes.into_iter().collect(),
                roads,
            });
        }
    }
    found
}
