//! Places where one road passes over another.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::profile::Bound;
use super::standard::{DECK_M, headroom_m};
use crate::document::{Document, Road, RoadId, Span, Standard, Structure};
use crate::geometry::{Bounds, Path, Point};

/// Roads on one layer that are closer than this in height are at grade.
const AT_GRADE_M: f64 = 2.5;

/// Roads that share a junction may graze each other this near to it.
const FORK_M: f64 = 12.0;

/// A crossing that is more skew than this sine is treated as if it were not.
const LEAST_SINE: f64 = 0.25;

/// A place on a road.
pub type Station = (RoadId, f64);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Overpass {
    pub upper: Station,
    pub lower: Station,
    pub position: Point,
}

/// What an overpass asks of one of its two roads.
#[derive(Clone, Copy, Debug)]
pub struct Passing {
    pub bound: Bound,
    other: (i8, Structure),
}

impl Passing {
    /// For `own` to pass over or under `other`, at a distance along each.
    pub fn new(
        standard: Standard,
        (own, at_m): (&Road, f64),
        (other, other_m): (&Road, f64),
        is_over: bool,
    ) -> Self {
        let turn_rad = own.plan.pose_at(at_m).heading_rad - other.plan.pose_at(other_m).heading_rad;
        let sine = turn_rad.sin().abs().max(LEAST_SINE);
        let cosine = turn_rad.cos().abs();
        let [own_m, others_m] = [own, other].map(|road| road.traits.lanes.reach_m());
        let half_m = (others_m + own_m * cosine) / sine;
        let others_half_m = (own_m + others_m * cosine) / sine;
        let heights_m =
            [-others_half_m, 0.0, others_half_m].map(|by_m| other.height_m(other_m + by_m));
        let height_m = match is_over {
            true => {
                heights_m.into_iter().fold(f64::MIN, f64::max)
                    + DECK_M
                    + headroom_m(standard, &other.traits)
            }
            false => {
                heights_m.into_iter().fold(f64::MAX, f64::min)
                    - DECK_M
                    - headroom_m(standard, &own.traits)
            }
        };
        Self {
            bound: Bound {
                span_m: [at_m - half_m, at_m + half_m],
                height_m,
                is_floor: is_over,
            },
            other: other.level_at(other_m),
        }
    }

    /// The bridge or the tunnel that this road needs, unless the other has one.
    pub fn span(&self, margin_m: f64) -> Option<Span> {
        let (structure, layer) = match (self.bound.is_floor, self.other) {
            (true, (_, Structure::Tunnel)) | (false, (_, Structure::Bridge)) => return None,
            (true, (layer, _)) => (Structure::Bridge, layer.max(0).saturating_add(1)),
            (false, (layer, _)) => (Structure::Tunnel, layer.min(0).saturating_sub(1)),
        };
        let [from_m, to_m] = self.bound.span_m;
        Some(Span {
            from_m: from_m - margin_m,
            to_m: to_m + margin_m,
            structure,
            layer,
        })
    }
}

impl Overpass {
    /// The other road, and whether `id` is on top of it.
    pub fn seen_from(self, id: RoadId) -> Option<(Station, bool)> {
        match (self.upper.0 == id, self.lower.0 == id) {
            (true, _) => Some((self.lower, true)),
            (_, true) => Some((self.upper, false)),
            _ => None,
        }
    }

    /// What it asks of the road `id`, if that has a part in it.
    pub fn passing(self, document: &Document, id: RoadId) -> Option<Passing> {
        let (other, is_over) = self.seen_from(id)?;
        let [own, other] = [if is_over { self.upper } else { self.lower }, other]
            .map(|(id, at_m)| (&*document.roads()[&id], at_m));
        Some(Passing::new(
            document.criteria.standard,
            own,
            other,
            is_over,
        ))
    }

    /// From the lower road's surface to the underside of the upper.
    pub fn clearance_m(self, document: &Document) -> f64 {
        let [upper_m, lower_m] =
            [self.upper, self.lower].map(|(id, at_m)| document.roads()[&id].height_m(at_m));
        upper_m - lower_m - DECK_M
    }
}

/// Every overpass in which one of the roads `ids` has a part.
pub fn overpasses_of(document: &Document, ids: impl IntoIterator<Item = RoadId>) -> Vec<Overpass> {
    let ids: BTreeSet<RoadId> = ids
        .into_iter()
        .filter(|id| document.roads().contains_key(id))
        .collect();
    let of_one = |&id: &RoadId| {
        let road = &document.roads()[&id];
        let line = document.roads()[&id].centre_line();
        let near = document
            .roads_within(line.bounds())
            .filter(|(other, _)| **other > id || !ids.contains(other));
        let near = near.filter(|(_, other)| road.leaves_the_ground() || other.leaves_the_ground());
        let area = line.bounds();
        let is_near = |road: &Road| {
            let [from, to] = [road.from, road.to].map(|node| document.nodes()[&node].position);
            Bounds::around(from.midpoint(to), road.length_m() / 2.0).intersects(area)
        };
        near.filter(|(_, other)| is_near(other))
            .flat_map(|(&other, _)| between(document, (id, &line), other))
            .collect::<Vec<_>>()
    };
    ids.par_iter().flat_map_iter(of_one).collect()
}

pub fn overpasses(document: &Document) -> Vec<Overpass> {
    let raised = document
        .roads()
        .iter()
        .filter(|(_, road)| road.leaves_the_ground());
    overpasses_of(document, raised.map(|(&id, _)| id))
}

fn between(document: &Document, (id, line): (RoadId, &Path), other_id: RoadId) -> Vec<Overpass> {
    let road = &document.roads()[&id];
    let other = &document.roads()[&other_id];
    let shared = [road.from, road.to]
        .into_iter()
        .filter(|node| [other.from, other.to].contains(node));
    let overpass = |(at_m, other_m): (f64, f64)| {
        let position = line.at(at_m).pose.position;
        let rise_m = road.height_m(at_m) - other.height_m(other_m);
        let layers = road.level_at(at_m).0.cmp(&other.level_at(other_m).0);
        let is_apart = (layers.is_ne() || rise_m.abs() > AT_GRADE_M)
            && shared
                .clone()
                .all(|node| document.nodes()[&node].position.distance(position) > FORK_M);
        let own = (id, at_m);
        let others = (other_id, other_m);
        let (upper, lower) = if layers.then(rise_m.total_cmp(&0.0)).is_gt() {
            (own, others)
        } else {
            (others, own)
        };
        is_apart.then_some(Overpass {
            upper,
            lower,
            position,
        })
    };
    line.crossings(&other.centre_line())
        .into_iter()
        .filter_map(overpass)
        .collect()
}
