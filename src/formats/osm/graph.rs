//! Cuts ways into roads at the nodes that they share, and rounds their corners.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::access::{car_direction, is_roundabout};
use super::extract::{Extract, Way};
use super::notes::{Note, Notes};
use super::traits::road_traits;
use crate::document::{
    Direction, Document, DriveSide, MAX_ROAD_LENGTH_M, Node, NodeId, Profile, Road, RoadTraits,
};
use crate::formats::Projection;
use crate::geometry::{Point, Rounding, Spline, polyline, round_corners, wrap_angle};

/// Neighbouring nodes of a way that are closer than this are one node.
const SAME_NODE_M: f64 = 0.1;

/// Wobbles smaller than this are mapping noise.
const NOISE_M: f64 = 0.25;

/// How far a rounded corner may pass from its node.
const CORNER_CUT_M: f64 = 1.2;

/// A part of a way in which no node is missing.
struct Run {
    traits: RoadTraits,
    nodes: Vec<(i64, Point)>,
}

pub fn add_roads(
    document: &mut Document,
    extract: &Extract,
    projection: &Projection,
    notes: &mut Notes,
) {
    let mut runs = Vec::new();
    for way in extract.highways() {
        if let Some(traits) = road_traits(way, document.drive, notes) {
            let parts = unbroken_parts(way, extract, projection, notes);
            runs.extend(parts.into_iter().map(|nodes| Run {
                traits: traits.clone(),
                nodes,
            }));
        }
    }
    merge_coincident_nodes(&mut runs);

    let mut uses: FxHashMap<i64, u32> = FxHashMap::default();
    for (node, _) in runs.iter().flat_map(|run| &run.nodes) {
        *uses.entry(*node).or_default() += 1;
    }
    let mut made: FxHashMap<i64, NodeId> = FxHashMap::default();
    for Run { traits, nodes } in runs {
        let is_cut =
            |&index: &usize| index == 0 || index + 1 == nodes.len() || uses[&nodes[index].0] > 1;
        let cuts: Vec<usize> = (0..nodes.len()).filter(is_cut).collect();
        for pair in cuts.windows(2) {
            let Some(plan) = plan(&nodes[pair[0]..=pair[1]], &traits) else {
                notes.add(Note::NoShape, traits.osm_ways[0]);
                continue;
            };
            let [from, to] = [nodes[pair[0]], nodes[pair[1]]].map(|(id, position)| {
                *made.entry(id).or_insert_with(|| {
                    document.add_node(Node {
                        position,
                        height_m: 0.0,
                    })
                })
            });
            document.add_road(Road {
                from,
                to,
                traits: traits.clone(),
                plan,
                profile: Profile(vec![0.0; 2]),
                spans: Vec::new(),
                sketch: None,
            });
        }
    }
}

fn unbroken_parts(
    way: &Way,
    extract: &Extract,
    projection: &Projection,
    notes: &mut Notes,
) -> Vec<Vec<(i64, Point)>> {
    let place = |&node: &i64| Some((node, projection.place(extract.lonlat(node)?)?));
    let placed: Vec<Option<(i64, Point)>> = way.nodes.iter().map(place).collect();
    if placed.contains(&None) && extract.crop.is_none() {
        notes.add(Note::MissingNodes, way.id);
    }
    let parts = placed.split(Option::is_none).filter(|part| part.len() > 1);
    parts
        .map(|part| part.iter().flatten().copied().collect())
        .collect()
}

/// A road of no length cannot exist, but what meets at its two ends must stay joined.
fn merge_coincident_nodes(runs: &mut [Run]) {
    let mut merged: FxHashMap<i64, (i64, Point)> = FxHashMap::default();
    let survivor = |merged: &FxHashMap<i64, (i64, Point)>, node: (i64, Point)| {
        std::iter::successors(Some(node), |node| merged.get(&node.0).copied())
            .last()
            .unwrap_or(node)
    };
    for pair in runs.iter().flat_map(|run| run.nodes.windows(2)) {
        if pair[0].1.distance(pair[1].1) < SAME_NODE_M {
            let [kept, dropped] = [pair[0], pair[1]].map(|node| survivor(&merged, node));
            if let (true, Entry::Vacant(entry)) = (kept.0 != dropped.0, merged.entry(dropped.0)) {
                entry.insert(kept);
            }
        }
    }
    for run in runs {
        run.nodes
            .iter_mut()
            .for_each(|node| *node = survivor(&merged, *node));
        run.nodes.dedup_by_key(|node| node.0);
    }
}

fn plan(nodes: &[(i64, Point)], traits: &RoadTraits) -> Option<Spline> {
    let points: Vec<Point> = nodes.iter().map(|node| node.1).collect();
    let rounding = Rounding {
        max_cut_m: CORNER_CUT_M,
        min_radius_m: traits.lanes.reach_m() + 1.0,
        spiral_share: 0.0,
    };
    let plan = round_corners(&polyline::simplify(&points, NOISE_M), rounding)?;
    (SAME_NODE_M / 10.0..=MAX_ROAD_LENGTH_M)
        .contains(&plan.length_m())
        .then_some(plan)
}

/// Traffic keeps left where roundabouts turn clockwise. With none, it keeps right.
pub fn side_of_roundabouts(extract: &Extract) -> DriveSide {
    let rings = extract
        .highways()
        .filter(|way| is_roundabout(&way.tags) && car_direction(&way.tags) == Direction::Forward);
    let turn_rad = |way: &Way| {
        let points: Vec<Point> = way
            .nodes
            .iter()
            .filter_map(|&node| extract.lonlat(node))
            .collect();
        let turns_rad = points
            .windows(3)
            .map(|p| wrap_angle((p[2] - p[1]).to_angle() - (p[1] - p[0]).to_angle()));
        turns_rad.sum::<f64>()
    };
    if rings.map(turn_rad).sum::<f64>() < 0.0 {
        DriveSide::Left
    } else {
        DriveSide::Right
    }
}
