//! Gives heights to a whole network at once: to an imported map, or when the terrain changes.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::connect::SMOOTHING_M;
use super::profile::{Fairing, fair_heights};
use crate::document::{Document, NodeId, Profile, Road, RoadId, Structure};

/// From one layer's surface to the next: the clearance for a lorry, and a deck.
const LAYER_M: f64 = 6.0;

/// A mapped road lies on the ground as it is, so only the grid's own noise is ironed out.
const MAPPED_SMOOTHING_M: f64 = 8.0;

/// Lays every road on the ground, or its layer above or below. Roads agree at their nodes.
pub fn drape(document: &mut Document) {
    let node_height_m = |(id, arms): (NodeId, Vec<_>)| {
        let lifts_m = arms.iter().map(|(road, _)| lift_m(&document.roads()[road]));
        let lift_m = lifts_m.sum::<f64>() / arms.len() as f64;
        (
            id,
            document.ground_m(document.nodes()[&id].position) + lift_m,
        )
    };
    let nodes: BTreeMap<NodeId, f64> = document.arms().into_iter().map(node_height_m).collect();
    let profiles: BTreeMap<RoadId, Profile> = (document.roads().par_iter())
        .map(|(&id, road)| {
            (
                id,
                profile(document, road, [nodes[&road.from], nodes[&road.to]]),
            )
        })
        .collect();
    document.set_heights(nodes, profiles);
}

fn lift_m(road: &Road) -> f64 {
    f64::from(road.traits.layer) * LAYER_M
}

/// The heights of one road between those of its ends.
pub fn profile(document: &Document, road: &Road, ends_m: [f64; 2]) -> Profile {
    let (length_m, lift_m) = (road.length_m(), lift_m(road));
    if document.terrain.is_none() && ends_m == [lift_m; 2] {
        return Profile::from_fn(length_m, |_| lift_m);
    }
    let line = road
        .plan
        .path(|at_m| ends_m[0] + (ends_m[1] - ends_m[0]) * at_m / length_m);
    let wanted_m = |at_m: f64| {
        let chord = line.at(at_m);
        let layer_m = document.ground_m(chord.pose.position) + lift_m;
        match road.traits.structure {
            Structure::Ground => layer_m,
            Structure::Bridge => layer_m.max(chord.z_m),
            Structure::Tunnel => layer_m.min(chord.z_m),
        }
    };
    let (smoothing_m, max_grade) = match &road.sketch {
        Some(sketch) => (SMOOTHING_M, sketch.max_grade),
        None => (MAPPED_SMOOTHING_M, f64::INFINITY),
    };
    let pins = [(0.0, ends_m[0]), (length_m, ends_m[1])];
    let faired = Profile(fair_heights(
        &Fairing {
            length_m,
            smoothing_m,
            max_grade,
            pins: &pins,
        },
        wanted_m,
    ));
    let mut profile = Profile::from_fn(length_m, |at_m| faired.height_m(at_m / length_m));
    profile.set_ends(ends_m);
    profile
}
