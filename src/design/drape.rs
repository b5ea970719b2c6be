//! Gives heights to a whole network at once: to an imported map, or when the terrain changes.
//!
//! The junctions come first, so that all their roads agree there. They start on the ground, and are
//! moved until no road between them need be too steep, and every overpass has room.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::crossings::{Overpass, overpasses};
use super::grading::{HeightConstraints, LAYER_M, grade, max_grade};
use super::standard::{DECK_M, headroom_m};
use crate::document::{Document, IdMap, NodeId, Road, RoadId, Structure};

/// Each of this many rounds meets every demand on the junctions' heights in turn.
const ROUNDS: usize = 300;

/// This many further rounds heed the grades alone.
const LAST_ROUNDS: usize = 200;

/// Junctions leave a road this share of its grade limit spare, for its vertical curves.
const SPARE_GRADE: f64 = 0.1;

/// A junction within a bridge or a tunnel is this many times as easy to move as one on the ground.
const SPANNING_EASE: f64 = 20.0;

/// Lays every road on the ground, or spans it between its ends. Roads agree at their nodes.
pub fn drape(document: &mut Document) {
    let overpasses = overpasses(document);
    let mut junctions = Junctions::on_the_ground(document);
    if document.terrain.is_some() {
        junctions.settle(document, &overpasses);
    }
    for (id, &at) in junctions.index.iter() {
        document.set_node_height(*id, junctions.heights_m[at]);
    }
    let mut passes: BTreeMap<RoadId, Vec<Overpass>> = BTreeMap::new();
    for &overpass in &overpasses {
        // The road that is further from the ground's layer gives way. The other is laid before it.
        let yielding = [overpass.upper.0, overpass.lower.0]
            .into_iter()
            .max_by_key(|id| (turn(&document.roads()[id]), *id == overpass.upper.0));
        passes
            .entry(yielding.unwrap_or(overpass.upper.0))
            .or_default()
            .push(overpass);
    }
    let is_laid = |id: &RoadId, road: &Road| {
        let heights_m = [road.from, road.to].map(|node| document.nodes()[&node].height_m);
        let is_level = heights_m
            .iter()
            .chain(&road.profile.0)
            .all(|&height_m| height_m == 0.0);
        document.terrain.is_none()
            && is_level
            && road.traits.layer == 0
            && road.sketch.is_none()
            && !passes.contains_key(id)
    };
    let mut order: Vec<(RoadId, (u8, bool))> = document
        .roads()
        .iter()
        .filter(|(id, road)| !is_laid(id, road))
        .map(|(&id, road)| (id, turn(road)))
        .collect();
    order.sort_by_key(|entry| entry.1);
    for batch in order.chunk_by(|a, b| a.1 == b.1) {
        let laid = |&(id, _): &(RoadId, _)| {
            (
                id,
                lay(document, id, passes.get(&id).map_or(&[], Vec::as_slice)),
            )
        };
        for (id, road) in batch.par_iter().map(laid).collect::<Vec<_>>() {
            document.put_road(id, road);
        }
    }
}

/// Roads are laid in this order.
fn turn(road: &Road) -> (u8, bool) {
    let layers = road
        .runs()
        .into_iter()
        .map(|run| (run.layer.unsigned_abs(), run.layer > 0));
    layers.max().unwrap_or_default()
}

fn lay(document: &Document, id: RoadId, overpasses: &[Overpass]) -> Road {
    let road = &document.roads()[&id];
    let ends_m = [road.from, road.to].map(|node| document.nodes()[&node].height_m);
    let passings = overpasses.iter().filter_map(|it| it.passing(document, id));
    let constraints = HeightConstraints {
        junctions: vec![(0.0, ends_m[0]), (road.length_m(), ends_m[1])],
        passings: passings.collect(),
        ..HeightConstraints::default()
    };
    let (mut profile, spans) = grade(document, road, &constraints);
    profile.set_ends(ends_m);
    Road {
        profile,
        spans,
        ..Road::clone(road)
    }
}

/// `Σ factor · height ≥ least_m`, over a few junctions.
struct Demand {
    terms: Vec<(usize, f64)>,
    least_m: f64,
}

struct Junctions {
    index: IdMap<NodeId, usize>,
    heights_m: Vec<f64>,
    /// For each junction that only bridges, or only tunnels, lead to.
    within: Vec<Option<Structure>>,
}

impl Junctions {
    /// With no terrain, each is at the mean height of its roads' layers.
    fn on_the_ground(document: &Document) -> Self {
        let mut junctions = Self {
            index: IdMap::default(),
            heights_m: Vec::new(),
            within: Vec::new(),
        };
        for (&id, arms) in document.arms().iter() {
            let traits = || arms.iter().map(|(road, _)| &document.roads()[road].traits);
            let layer = traits().map(|it| f64::from(it.layer)).sum::<f64>() / arms.len() as f64;
            let terrain = document.terrain.as_ref();
            junctions.index.insert(id, junctions.heights_m.len());
            junctions
                .heights_m
                .push(terrain.map_or(layer * LAYER_M, |it| {
                    it.height_m(document.nodes()[&id].position)
                }));
            let is_all = |structure: &Structure| {
                arms.len() > 1 && traits().all(|it| it.structure == *structure)
            };
            junctions.within.push(
                [Structure::Bridge, Structure::Tunnel]
                    .into_iter()
                    .find(is_all),
            );
        }
        junctions
    }

    fn ends(&self, road: &Road) -> [usize; 2] {
        [road.from, road.to].map(|node| self.index[&node])
    }

    fn settle(&mut self, document: &Document, overpasses: &[Overpass]) {
        let ground_m = self.heights_m.clone();
        let mut spanned: BTreeMap<usize, Vec<(usize, f64)>> = BTreeMap::new();
        let mut grades = Vec::new();
        for road in document
            .roads()
            .values()
            .filter(|road| road.from != road.to)
        {
            let [a, b] = self.ends(road);
            for (own, other) in [(a, b), (b, a)] {
                if self.within[own].is_some() {
                    spanned
                        .entry(own)
                        .or_default()
                        .push((other, 1.0 / road.length_m()));
                }
                let least_m = -(1.0 - SPARE_GRADE) * max_grade(road) * road.length_m();
                grades.extend(least_m.is_finite().then(|| Demand {
                    terms: vec![(own, 1.0), (other, -1.0)],
                    least_m,
                }));
            }
        }
        // Within a structure, each junction goes to the straight line between its neighbours.
        for (&own, neighbours) in (0..10 * ROUNDS).flat_map(|_| &spanned) {
            let weight: f64 = neighbours.iter().map(|it| it.1).sum();
            let line_m = neighbours
                .iter()
                .map(|&(other, weight)| weight * self.heights_m[other])
                .sum::<f64>()
                / weight;
            self.heights_m[own] = match self.within[own] {
                Some(Structure::Tunnel) => line_m.min(ground_m[own] - LAYER_M),
                _ => line_m.max(ground_m[own]),
            };
        }
        let clearances: Vec<Demand> = overpasses
            .iter()
            .filter_map(|it| self.clearance(document, it))
            .collect();
        for round in 0..ROUNDS + LAST_ROUNDS {
            let demands = clearances.iter().filter(|_| round < ROUNDS).chain(&grades);
            if demands.map(|demand| self.meet(demand)).fold(0.0, f64::max) < 1e-3 {
                break;
            }
        }
    }

    /// A mapped structure runs straight between its junctions, and a road on the ground is where
    /// that is. A sketched road makes its own room.
    fn clearance(&self, document: &Document, overpass: &Overpass) -> Option<Demand> {
        let least_m = DECK_M
            + headroom_m(
                document.criteria.standard,
                &document.roads()[&overpass.lower.0].traits,
            );
        let mut demand = Demand {
            terms: Vec::new(),
            least_m,
        };
        for ((id, at_m), sign) in [(overpass.upper, 1.0), (overpass.lower, -1.0)] {
            let road = &document.roads()[&id];
            let share = at_m / document.roads()[&id].length_m();
            match road.traits.structure {
                Structure::Ground => demand.least_m -= sign * document.ground_m(overpass.position),
                _ => demand.terms.extend(
                    self.ends(road)
                        .into_iter()
                        .zip([sign * (1.0 - share), sign * share]),
                ),
            }
        }
        (!demand.terms.is_empty()).then_some(demand)
    }

    /// Moves the junctions as little as meets `demand`, and gives by how much it was missed.
    fn meet(&mut self, demand: &Demand) -> f64 {
        let missed_m = demand.least_m
            - demand
                .terms
                .iter()
                .map(|&(at, factor)| factor * self.heights_m[at])
                .sum::<f64>();
        if missed_m > 0.0 {
            let ease = |at: usize| {
                if self.within[at].is_some() {
                    SPANNING_EASE
                } else {
                    1.0
                }
            };
            let give: f64 = demand
                .terms
                .iter()
                .map(|&(at, factor)| ease(at) * factor * factor)
                .sum();
            for &(at, factor) in &demand.terms {
                self.heights_m[at] += missed_m * ease(at) * factor / give;
            }
        }
        missed_m
    }
}
