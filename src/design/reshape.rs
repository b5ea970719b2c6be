//! Moves junctions, and bends the roads that must follow them.

use std::collections::BTreeMap;

use super::error::{MIN_LENGTH_M, SketchError};
use super::rebuild::warped;
use super::tangents::kept_tangents;
use crate::document::{Document, End, NodeId, Road, RoadId};
use crate::geometry::{Point, smoothstep};

/// A move of a metre bends at least this many metres of road.
const BEND_RATIO: f64 = 8.0;

/// However small a move is, it bends this much road.
const LEAST_BENT_M: f64 = 200.0;

/// How much of a move is made at `t` of the way from where nothing moves. It is level at each end
/// at which a tangent is kept.
pub fn falloff(t: f64, [still_end, moving_end]: [bool; 2]) -> f64 {
    match (still_end, moving_end) {
        (true, true) => smoothstep(t),
        (true, false) => 2.0 * smoothstep(t / 2.0),
        (false, true) => 2.0 * smoothstep(0.5 + t / 2.0) - 1.0,
        (false, false) => t,
    }
}

/// The roads at the nodes of `moves`, but for `except`, bent to reach those nodes' new places.
pub fn arms_following(
    document: &Document,
    moves: &[(NodeId, Point)],
    except: &[RoadId],
) -> Result<BTreeMap<RoadId, Road>, SketchError> {
    let mut roads: BTreeMap<RoadId, Road> = BTreeMap::new();
    for &(node, position) in moves {
        let shift = position - document.nodes()[&node].position;
        for (id, end) in document
            .arms_at(node)
            .iter()
            .copied()
            .filter(|(id, _)| !except.contains(id))
        {
            let road = roads.get(&id).unwrap_or(&document.roads()[&id]);
            let tangents = kept_tangents(document, id);
            let length_m = road.length_m();
            let side = usize::from(end == End::Finish);
            let from_node_m = |at_m: f64| {
                if end == End::Start {
                    at_m
                } else {
                    length_m - at_m
                }
            };
            let pins_m = road
                .sketch
                .iter()
                .flat_map(|sketch| &sketch.pins)
                .map(|&pin| from_node_m(road.centre_line().nearest(pin).at_m));
            let free_m = pins_m.filter(|&pin_m| pin_m > MIN_LENGTH_M).fold(
                if road.from == road.to {
                    length_m / 2.0
                } else {
                    length_m
                },
                f64::min,
            );
            // A road that is not much longer than what must bend is bent as a whole.
            let wanted_m = (BEND_RATIO * shift.length()).max(LEAST_BENT_M);
            let bent_m = if free_m < 2.0 * wanted_m {
                free_m
            } else {
                wanted_m
            };
            let span_m = if end == End::Start {
                [0.0, bent_m]
            } else {
                [length_m - bent_m, length_m]
            };
            let level = [
                bent_m < length_m || tangents[1 - side].is_some(),
                tangents[side].is_some(),
            ];
            let bent = warped(document, road, span_m, tangents, |at_m| {
                shift * falloff(1.0 - from_node_m(at_m) / bent_m, level)
            })?;
            roads.insert(id, bent);
        }
    }
    Ok(roads)
}
