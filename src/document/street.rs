//! Joins roads into whole streets (Applegate 3.1).
//!
//! The paper carries a road on through a junction along the edge that turns least, if that is by
//! under 40°. Here a roundabout's ring, a shared name and a shared class come before straightness.

use std::sync::Arc;

use rayon::prelude::*;

use super::{ArmId, Document, End, IdMap, NodeId, Road, RoadId};
use crate::geometry::Point;

const CONTINUES_RAD: f64 = 40.0_f64.to_radians();

/// One name carries a street round a corner of up to this.
const NAMED_RAD: f64 = 110.0_f64.to_radians();

/// An arm's direction is judged this far along it.
const BEARING_M: f64 = 12.0;

fn outward(road: &Road, end: End, node: Point) -> Point {
    let out_m = BEARING_M.min(road.length_m() / 2.0);
    road.plan
        .pose_at((road.distance_to(end) - out_m).abs())
        .position
        - node
}

impl Document {
    /// The pairs of arms at a node that are one street. Paths and carriageways are never joined.
    fn continuations(&self, node: NodeId) -> Vec<[ArmId; 2]> {
        let arms = self.arms_at(node);
        let position = self.nodes()[&node].position;
        let roads: Vec<&Road> = arms.iter().map(|arm| &*self.roads()[&arm.0]).collect();
        let is_driven = |index: usize| roads[index].traits.lanes.has(super::LaneUse::Car);
        let ways: Vec<Point> = arms
            .iter()
            .zip(&roads)
            .map(|(arm, road)| outward(road, arm.1, position))
            .collect();
        let mut offers = Vec::new();
        for (a, b) in (0..arms.len())
            .flat_map(|a| (0..a).map(move |b| (b, a)))
            .filter(|&(a, b)| is_driven(a) == is_driven(b))
        {
            let first = &roads[a].traits;
            let second = &roads[b].traits;
            let turn_rad = ways[a].angle_to(-ways[b]).abs();
            let is_named = first.name.is_some() && second.name.is_some();
            let is_ring = first.roundabout && second.roundabout;
            let is_namesake = is_named && first.name == second.name;
            let is_alone = (0..arms.len())
                .filter(|&other| is_driven(other) == is_driven(a))
                .count()
                == 2;
            let continues = match (first.roundabout, second.roundabout) {
                (true, true) => true,
                (false, false) if is_namesake => is_alone || turn_rad < NAMED_RAD,
                (false, false) => !is_named && (is_alone || turn_rad < CONTINUES_RAD),
                _ => false,
            };
            offers.extend(continues.then_some((
                (is_ring, is_namesake, first.class == second.class),
                turn_rad,
                [arms[a], arms[b]],
            )));
        }
        offers.sort_by(|a, b| b.0.cmp(&a.0).then(a.1.total_cmp(&b.1)));
        let mut pairs: Vec<[ArmId; 2]> = Vec::new();
        for (.., pair) in offers {
            if !pairs
                .as_flattened()
                .iter()
                .any(|taken| pair.contains(taken))
            {
                pairs.push(pair);
            }
        }
        pairs
    }

    /// The roads of the street that `id` is part of, given the arm that carries on from each.
    fn street_along(id: RoadId, onward: impl Fn(ArmId) -> Option<ArmId>) -> Vec<RoadId> {
        let mut roads = vec![id];
        for end in End::BOTH {
            let mut arm = (id, end);
            while let Some((next, entered)) = onward(arm) {
                if next == id {
                    return roads;
                }
                roads.push(next);
                arm = (next, entered.other());
            }
        }
        roads
    }

    /// Tells each carriageway how long its street is.
    pub(crate) fn measure_streets(&mut self) {
        let driven: Vec<RoadId> = self
            .roads
            .iter()
            .filter(|(_, road)| road.traits.lanes.has(super::LaneUse::Car))
            .map(|(&id, _)| id)
            .collect();
        let nodes: IdMap<NodeId, ()> = driven
            .iter()
            .flat_map(|id| End::BOTH.map(|end| (self.roads[id].node(end), ())))
            .collect();
        let pairs: Vec<_> = nodes
            .par_iter()
            .map(|(&node, ())| (node, self.continuations(node)))
            .collect();
        let pairs: IdMap<NodeId, _> = pairs.into_iter().collect();
        let mut lengths_m: IdMap<RoadId, u32> = IdMap::default();
        for id in driven {
            if !lengths_m.contains_key(&id) {
                let street = Self::street_along(id, |arm| {
                    partner(&pairs[&self.roads[&arm.0].node(arm.1)], arm)
                });
                let length_m: f64 = street.iter().map(|id| self.roads[id].length_m()).sum();
                lengths_m.extend(street.into_iter().map(|id| (id, length_m as u32)));
            }
            if let Some(road) = self.roads.get_mut(&id) {
                Arc::make_mut(road).traits.street_m = lengths_m[&id];
            }
        }
    }

    #[cfg(any(test, feature = "gui"))]
    pub(crate) fn street(&self, id: RoadId) -> Vec<RoadId> {
        Self::street_along(id, |arm| {
            partner(&self.continuations(self.roads()[&arm.0].node(arm.1)), arm)
        })
    }
}

fn partner(pairs: &[[ArmId; 2]], arm: ArmId) -> Option<ArmId> {
    pairs
        .iter()
        .find(|pair| pair.contains(&arm))
        .map(|&[a, b]| if a == arm { b } else { a })
}

#[cfg(test)]
mod tests {
    use crate::Stroke;
    use crate::testing::*;

    #[test]
    fn a_street_carries_on_through_a_junction_by_the_forty_degree_rule_or_by_its_name() {
        for (degrees, name, roads) in [
            (35.0, None, 2),
            (45.0, None, 1),
            (80.0, Some("High Street"), 2),
        ] {
            let named = |stroke| Stroke {
                name: name.map(str::to_owned),
                ..stroke
            };
            let onward = crate::geometry::Point::from_angle(f64::to_radians(degrees)) * 200.0;
            let document = drawn([
                named(line([-200.0, 0.0], [0.0, 0.0])),
                line([0.0, -200.0], [0.0, 0.0]),
                named(line(onward.into(), [0.0, 0.0])),
            ]);
            assert_eq!(
                document
                    .street(*document.roads().keys().next().unwrap())
                    .len(),
                roads
            );
        }
    }
}
