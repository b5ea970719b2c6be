//! Cuts ways into roads at the nodes that they share, and rounds their corners.

use std::collections::hash_map::Entry;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::map::Spot;
use super::marks::Marks;
use super::notes::{Note, Notes};
use super::runs::Run;
use crate::design::overpasses_of;
use crate::document::{
    Document, LaneUse, MAX_ROAD_LENGTH_M, Node, NodeId, Profile, Road, RoadId, RoadTraits,
    Structure,
};
use crate::geometry::{Point, Rounding, Spline, polyline, round_corners};

/// Neighbouring nodes of a way that are closer than this are one node.
const SAME_NODE_M: f64 = 0.1;

/// Wobbles smaller than this are mapping noise.
const NOISE_M: f64 = 0.25;

/// How far a rounded corner may pass from its node.
const CORNER_CUT_M: f64 = 1.2;

/// Walkers turn on the spot.
const FOOTWAY_RADIUS_M: f64 = 0.2;

/// The share of a street's turns that is made on spirals.
const SPIRAL_SHARE: f64 = 0.2;

/// A slighter corner is rounded so widely that an arc alone will do.
const LEAST_EASED_RAD: f64 = 0.3;

/// Roads are numbered by squares of this size, so that neighbours have neighbouring ids.
const ORDER_CELL_M: f64 = 64.0;

/// Where the things of a map are in the project.
#[derive(Default)]
pub struct Graph {
    pub nodes: FxHashMap<i64, NodeId>,
    /// The marks that lie along a road, and how far.
    pub stations: FxHashMap<i64, (RoadId, f64)>,
}

pub fn add_roads(
    document: &mut Document,
    mut runs: Vec<Run>,
    marks: &Marks,
    notes: &mut Notes,
) -> Graph {
    let merged = merge_coincident_nodes(&mut runs);
    for run in runs.iter().filter(|run| run.spots.len() < 2) {
        notes.add(Note::NoShape, run.way(), run.spots[0].1);
    }
    let mut uses: FxHashMap<i64, u32> =
        FxHashMap::with_capacity_and_hasher(3 * runs.len(), Default::default());
    for (node, _) in runs.iter().flat_map(|run| &run.spots) {
        *uses.entry(*node).or_default() += 1;
    }
    let parts = runs.par_iter().flat_map_iter(|run| {
        let cuts = cuts(run, &uses, marks);
        (1..cuts.len()).map(move |cut| (run, &run.spots[cuts[cut - 1]..=cuts[cut]]))
    });
    let mut parts: Vec<_> = parts
        .map(|(run, spots)| (order(spots[0].1), run, spots, plan(spots, &run.traits)))
        .collect();
    parts.par_sort_by_key(|part| part.0);

    let mut graph = Graph::default();
    for (_, run, spots, plan) in parts {
        let Some(plan) = plan else {
            notes.add(Note::NoShape, run.way(), spots[0].1);
            continue;
        };
        let [from, to] = [spots[0], spots[spots.len() - 1]].map(|(id, position)| {
            *graph.nodes.entry(id).or_insert_with(|| {
                document.add_node(Node {
                    position,
                    height_m: 0.0,
                })
            })
        });
        let length_m = plan.length_m();
        let id = document.add_road(Road {
            from,
            to,
            traits: run.traits.clone(),
            plan,
            profile: Profile(vec![0.0; 2]),
            spans: Vec::new(),
            sketch: None,
        });
        for index in (1..spots.len() - 1).filter(|&index| marks.contains_key(&spots[index].0)) {
            graph.stations.insert(
                spots[index].0,
                (id, length_m * span_m(&spots[..=index]) / span_m(spots)),
            );
        }
    }
    for (&dropped, &kept) in &merged {
        let node = graph.nodes.get(&survivor(&merged, kept).0).copied();
        graph.nodes.extend(node.map(|node| (dropped, node)));
    }
    graph
}

/// A layer only says what is on top. So a way that is no bridge or tunnel, and crosses nothing, is
/// on the ground.
pub fn ground_idle_layers(document: &mut Document) {
    let layered = document
        .roads()
        .iter()
        .filter(|(_, road)| road.traits.structure == Structure::Ground && road.traits.layer != 0);
    let layered: Vec<RoadId> = layered.map(|(&id, _)| id).collect();
    let way = |id: RoadId| document.roads()[&id].traits.osm_ways[0];
    let crossing: FxHashSet<i64> = overpasses_of(document, layered.iter().copied())
        .iter()
        .flat_map(|it| [it.upper.0, it.lower.0].map(way))
        .collect();
    let idle: Vec<RoadId> = layered
        .into_iter()
        .filter(|&id| !crossing.contains(&way(id)))
        .collect();
    for id in idle {
        let mut road = Road::clone(&document.roads()[&id]);
        road.traits.layer = 0;
        document.put_road(id, road);
    }
}

fn span_m(spots: &[Spot]) -> f64 {
    spots
        .windows(2)
        .map(|pair| pair[0].1.distance(pair[1].1))
        .sum()
}

/// The indices of the nodes at which roads end: those that are shared, and those whose marks need a
/// node.
fn cuts(run: &Run, uses: &FxHashMap<i64, u32>, marks: &Marks) -> Vec<usize> {
    let spots = &run.spots;
    let last = run.spots.len() - 1;
    let mut cuts: Vec<usize> = (0..=last)
        .filter(|&index| index == 0 || index == last || uses[&spots[index].0] > 1)
        .collect();
    for index in 1..last {
        if let Some(room_m) = marks
            .get(&spots[index].0)
            .and_then(|mark| mark.room_for_a_node_m(&run.traits))
            && let Err(place) = cuts.binary_search(&index)
            && span_m(&spots[cuts[place - 1]..=index]).min(span_m(&spots[index..=cuts[place]]))
                >= room_m
        {
            cuts.insert(place, index);
        }
    }
    cuts
}

/// The place of a point on a Z-shaped curve that fills the plane.
fn order(point: Point) -> u64 {
    let [x, y] = (point / ORDER_CELL_M + f64::from(1 << 20))
        .to_array()
        .map(|cell| cell as u64);
    (0..22).fold(0, |code, bit| {
        code | (x >> bit & 1) << (2 * bit) | (y >> bit & 1) << (2 * bit + 1)
    })
}

fn survivor(merged: &FxHashMap<i64, Spot>, spot: Spot) -> Spot {
    std::iter::successors(Some(spot), |spot| merged.get(&spot.0).copied())
        .last()
        .unwrap_or(spot)
}

/// A road of no length cannot exist, but what meets at its two ends must stay joined. Gives what
/// has become of each node that has gone.
fn merge_coincident_nodes(runs: &mut [Run]) -> FxHashMap<i64, Spot> {
    let mut merged = FxHashMap::default();
    for pair in runs.iter().flat_map(|run| run.spots.windows(2)) {
        if pair[0].1.distance(pair[1].1) < SAME_NODE_M {
            let [kept, dropped] = [pair[0], pair[1]].map(|spot| survivor(&merged, spot));
            if kept.0 != dropped.0
                && let Entry::Vacant(entry) = merged.entry(dropped.0)
            {
                entry.insert(kept);
            }
        }
    }
    for run in runs {
        for spot in &mut run.spots {
            *spot = survivor(&merged, *spot);
        }
        run.spots.dedup_by_key(|spot| spot.0);
    }
    merged
}

fn plan(spots: &[Spot], traits: &RoadTraits) -> Option<Spline> {
    let points: Vec<Point> = spots.iter().map(|spot| spot.1).collect();
    let rounding = Rounding {
        max_cut_m: CORNER_CUT_M,
        min_radius_m: match (
            traits.lanes.has(LaneUse::Car),
            traits.lanes.has_carriageway(),
        ) {
            (true, _) => traits.lanes.reach_m() + 1.0,
            (false, true) => traits.lanes.reach_m() + 0.1,
            (false, false) => FOOTWAY_RADIUS_M,
        },
        least_eased_rad: LEAST_EASED_RAD,
        spiral_share: if traits.lanes.has(LaneUse::Car) {
            SPIRAL_SHARE
        } else {
            0.0
        },
    };
    let plan = round_corners(&polyline::simplify(&points, NOISE_M), rounding)?;
    (SAME_NODE_M / 10.0..=MAX_ROAD_LENGTH_M)
        .contains(&plan.length_m())
        .then_some(plan)
}
