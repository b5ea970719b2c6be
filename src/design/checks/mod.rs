//! Holds roads against the project's standard. Imported roads exist already, so they are checked
//! only on request or once they have been edited.

mod heights;
mod junctions;
mod plan;
mod sight;

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::earthworks::{Corridor, Works};
use super::standard::Limits;
use crate::document::{Document, LaneUse, NodeId, Problem, RoadId};

/// A figure that misses its limit by less than this share is within the accuracy of measuring it.
const TOLERANCE: f64 = 0.02;

/// `works` are those of `document`.
pub fn check(document: &Document, works: &Works) -> Vec<Problem> {
    let checked: Vec<RoadId> = match document.criteria.checks_imported {
        true => document.roads().keys().copied().collect(),
        false => document.edited_roads().map(|(id, _)| id).collect(),
    };
    let corridors = checked.par_iter().map(|id| &works.corridors()[id]);
    let of_roads = corridors.flat_map_iter(|corridor| {
        corridor
            .problems
            .get_or_init(|| of_road(document, corridor))
            .clone()
    });
    let nodes: BTreeSet<NodeId> = checked
        .iter()
        .map(|id| &document.roads()[id])
        .flat_map(|road| [road.from, road.to])
        .collect();
    [
        of_roads.collect(),
        junctions::loose_ends(document, &nodes),
        junctions::angles(document, &nodes, |road| {
            document.criteria.checks_imported || road.is_edited()
        }),
        junctions::clearances(document, checked),
    ]
    .concat()
}

fn of_road(document: &Document, corridor: &Corridor) -> Vec<Problem> {
    let road = &*corridor.road;
    let standard = document.criteria.standard;
    // A roundabout is meant to slow its traffic, and a path has no design speed.
    let has_speed = road.traits.lanes.has(LaneUse::Car) && !road.traits.roundabout;
    let limits = has_speed.then(|| Limits::new(standard, road.traits.speed_kmh));
    let mut problems = plan::radii(road, limits);
    problems.extend(plan::missed_pin(road));
    problems.extend(heights::grade(road, standard));
    if let Some(limits) = limits {
        problems.extend(plan::spiral(road, limits));
        problems.extend(heights::curves(road, limits));
        problems.extend(sight::stopping_sight(corridor, limits));
    }
    problems
}
