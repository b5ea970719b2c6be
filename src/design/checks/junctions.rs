//! Checks of the places where roads end, meet or cross.

use std::collections::BTreeSet;

use super::TOLERANCE;
use crate::design::crossings::overpasses_of;
use crate::design::profile::STRANDED_M;
use crate::design::standard::headroom_m;
use crate::document::{
    ArmId, Direction, Document, End, LaneUse, NodeId, Problem, ProblemKind, Road, RoadClass, RoadId,
};

/// At a sharper angle a driver who gives way has to look back over the shoulder.
const LEAST_ANGLE_DEG: f64 = 60.0;

/// An arm's direction is judged this far along it.
const BEARING_M: f64 = 15.0;

/// The dead ends that the grade limit has left in the air or in the hill.
pub fn loose_ends(document: &Document, nodes: &BTreeSet<NodeId>) -> Vec<Problem> {
    let problem = |id: &NodeId| {
        let road = &document.roads()[&<[ArmId; 1]>::try_from(document.arms_at(*id)).ok()?[0].0];
        let sketch = road.sketch.as_ref().filter(|_| road.traits.layer == 0)?;
        let node = document.nodes()[id];
        let above_m = node.height_m - document.ground_m(node.position);
        let is_pinned = sketch
            .height_pins
            .iter()
            .any(|pin| pin.position.distance(node.position) < 1.0);
        (above_m.abs() > STRANDED_M && !is_pinned).then(|| {
            let message = format!(
                "This road ends {:.0} m {} the ground, and may climb at no more than \
                 {:.1}%. Draw a longer way round, or raise its grade limit.",
                above_m.abs(),
                if above_m > 0.0 { "above" } else { "below" },
                100.0 * sketch.max_grade
            );
            Problem::new(ProblemKind::EndOffGround, node.position, message)
                .measured(above_m.abs(), STRANDED_M)
        })
    };
    nodes.iter().filter_map(problem).collect()
}

/// The sharpest angle at each junction. Merges, forks and roundabouts are meant to be sharp.
pub fn angles(
    document: &Document,
    nodes: &BTreeSet<NodeId>,
    is_checked: impl Fn(&Road) -> bool,
) -> Vec<Problem> {
    let road = |arm: &ArmId| &*document.roads()[&arm.0];
    let is_two_way = |road: &Road| {
        let ways = || {
            road.traits
                .lanes
                .0
                .iter()
                .filter(|lane| lane.usage == LaneUse::Car)
                .flat_map(|lane| lane.direction.ways())
        };
        [Direction::Forward, Direction::Backward]
            .iter()
            .all(|way| ways().any(|it| it == way))
    };
    let problem = |&node: &NodeId| {
        let mut arms = document.arms_at(node).to_vec();
        arms.retain(|arm| road(arm).traits.lanes.has(LaneUse::Car));
        let is_judged = arms.len() > 2
            && arms.iter().any(|arm| is_checked(road(arm)))
            && arms.iter().all(|arm| {
                !road(arm).traits.roundabout && road(arm).traits.class != RoadClass::Motorway
            });
        arms.retain(|arm| is_judged && is_two_way(road(arm)));
        let position = document.nodes()[&node].position;
        let outward = |arm: &ArmId| {
            let length_m = road(arm).length_m();
            let out_m = BEARING_M.min(road(arm).length_m() / 2.0);
            road(arm)
                .plan
                .pose_at(if arm.1 == End::Start {
                    out_m
                } else {
                    length_m - out_m
                })
                .position
                - position
        };
        let pairs = arms
            .iter()
            .enumerate()
            .flat_map(|(index, a)| arms[..index].iter().map(move |b| [a, b]));
        let pairs = pairs.filter(|pair| pair.iter().any(|arm| is_checked(road(arm))));
        let angle_deg = pairs
            .map(|[a, b]| outward(a).angle_to(outward(b)).abs().to_degrees())
            .reduce(f64::min)?;
        (angle_deg < LEAST_ANGLE_DEG * (1.0 - TOLERANCE)).then(|| {
            let message = format!(
                "Two roads meet at {angle_deg:.0}°, but drivers need \
                 {LEAST_ANGLE_DEG:.0}° to see each other. Bend one to meet squarely, or \
                 make a roundabout."
            );
            Problem::new(ProblemKind::AngleTooSharp, position, message)
                .measured(angle_deg.to_radians(), LEAST_ANGLE_DEG.to_radians())
        })
    };
    nodes.iter().filter_map(problem).collect()
}

pub fn clearances(document: &Document, roads: Vec<RoadId>) -> Vec<Problem> {
    let low = overpasses_of(document, roads)
        .into_iter()
        .filter_map(|overpass| {
            let clearance_m = overpass.clearance_m(document).max(0.0);
            let limit_m = headroom_m(
                document.criteria.standard,
                &document.roads()[&overpass.lower.0].traits,
            );
            (clearance_m < limit_m * (1.0 - TOLERANCE)).then(|| {
                let message = format!(
                    "An overpass leaves {clearance_m:.1} m of headroom, but the road beneath \
                     needs {limit_m:.1} m. Give either road a longer run from its junctions, \
                     or raise its grade limit."
                );
                Problem::new(ProblemKind::ClearanceTooLow, overpass.position, message)
                    .measured(clearance_m, limit_m)
            })
        });
    low.collect()
}
