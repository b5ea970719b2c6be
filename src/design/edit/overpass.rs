//! Switches a crossing between a junction and an overpass.

use super::topology::join_arms;
use crate::design::crossings::{Overpass, overpasses_of};
use crate::design::error::SketchError;
use crate::design::rebuild::rebuild_with;
use crate::design::snap::places_near;
use crate::design::tangents::continuation;
use crate::document::{ArmId, Document, NodeId, Road, RoadId, Structure};
use crate::geometry::Point;

/// Two arms that are within this of one straight line can be one road.
const THROUGH_RAD: f64 = 0.9;

/// An overpass with less headroom than this is refused. With more but too little, it is a problem.
const LEAST_CLEARANCE_M: f64 = 2.0;

/// The two roads that run through a crossroads, each as its two arms. The lesser comes first.
pub fn through_roads(document: &Document, node: NodeId) -> Option<[[ArmId; 2]; 2]> {
    let arms = <[ArmId; 4]>::try_from(document.arms_at(node)).ok()?;
    let first = [arms[0], continuation(document, arms[0], THROUGH_RAD)?];
    let rest = arms.into_iter().find(|arm| !first.contains(arm))?;
    let mut pairs = [[rest, continuation(document, rest, THROUGH_RAD)?], first];
    let traits = |arm: ArmId| &document.roads()[&arm.0].traits;
    let ids: std::collections::BTreeSet<RoadId> =
        pairs.as_flattened().iter().map(|arm| arm.0).collect();
    let can_join = |&[a, b]: &[ArmId; 2]| {
        traits(a).kind == traits(b).kind
            && traits(a).layer == traits(b).layer
            && !traits(a).roundabout
    };
    pairs.sort_by_key(|pair| traits(pair[0]).class);
    (ids.len() == 4 && pairs.iter().all(can_join)).then_some(pairs)
}

/// Takes the lesser road of a crossroads over the other.
pub fn make_overpass(document: &mut Document, node: NodeId) -> Result<(), SketchError> {
    let refusal = || {
        SketchError::Invalid(
            "only a crossroads of two roads that each run straight through can be an overpass"
                .to_owned(),
        )
    };
    let pairs = through_roads(document, node).ok_or_else(refusal)?;
    let position = document.nodes()[&node].position;
    lift(document, pairs, position)
}

/// The first road climbs as far as it can, and the second dips for the rest.
fn lift(
    document: &mut Document,
    [upper, lower]: [[ArmId; 2]; 2],
    position: Point,
) -> Result<(), SketchError> {
    let upper = join_arms(document, upper)?;
    let lower = join_arms(document, lower)?;
    let station = |id: RoadId| {
        (
            id,
            document.roads()[&id].centre_line().nearest(position).at_m,
        )
    };
    let overpass = Overpass {
        upper: station(upper),
        lower: station(lower),
        position,
    };
    for (id, _) in [overpass.upper, overpass.lower] {
        let road = on_the_ground(document, id);
        rebuild_with(document, vec![(id, road)], |overpasses| {
            overpasses.retain(|other| !is_same(other, &overpass));
            overpasses.push(overpass);
        })?;
    }
    match overpass_at(document, position, 1.0).map(|it| it.clearance_m(document)) {
        Some(clearance_m) if clearance_m < LEAST_CLEARANCE_M => Err(SketchError::Invalid(
            "the next junctions are too near for either road to climb over the other. \
             Raise a grade limit, or move them"
                .to_owned(),
        )),
        _ => Ok(()),
    }
}

fn is_same(a: &Overpass, b: &Overpass) -> bool {
    a.position.distance(b.position) < 1.0
}

/// A mapped bridge or tunnel is one from end to end. Here it gets structures only where it needs
/// them.
fn on_the_ground(document: &Document, id: RoadId) -> Road {
    let mut road = Road::clone(&document.roads()[&id]);
    road.traits.structure = Structure::Ground;
    road.traits.layer = 0;
    road
}

/// The overpass that is nearest to `point`, within `radius_m` or on its surface.
pub fn overpass_at(document: &Document, point: Point, radius_m: f64) -> Option<Overpass> {
    let near: Vec<RoadId> = places_near(document, point, radius_m)
        .into_iter()
        .map(|place| place.0)
        .collect();
    let found = overpasses_of(document, near.iter().copied()).into_iter();
    let reach_m = |it: &Overpass| radius_m + document.roads()[&it.upper.0].traits.lanes.reach_m();
    found
        .filter(|it| it.position.distance(point) <= reach_m(it))
        .min_by(|a, b| {
            a.position
                .distance(point)
                .total_cmp(&b.position.distance(point))
        })
}

/// Puts the lower road on top.
pub fn swap_levels(document: &mut Document, overpass: Overpass) -> Result<(), SketchError> {
    let heading = |road: &Road, at: Point| road.centre_line().nearest(at).pose.direction();
    let lower = heading(&document.roads()[&overpass.lower.0], overpass.position);
    let node = make_junction(document, overpass)?;
    let pairs = through_roads(document, node).ok_or(SketchError::NoRoom)?;
    let was_lower = |arm: &ArmId| {
        heading(&document.roads()[&arm.0], overpass.position)
            .perp_dot(lower)
            .abs()
            < 0.1
    };
    let pairs = if pairs[0].iter().any(was_lower) {
        pairs
    } else {
        [pairs[1], pairs[0]]
    };
    lift(document, pairs, overpass.position)
}

/// Both roads come back to the heights that they would have alone, and meet.
pub fn make_junction(document: &mut Document, overpass: Overpass) -> Result<NodeId, SketchError> {
    let roads = [overpass.lower.0, overpass.upper.0].map(|id| (id, on_the_ground(document, id)));
    rebuild_with(document, roads.into(), |overpasses| {
        overpasses.retain(|other| !is_same(other, &overpass))
    })?;
    let met = document
        .nodes()
        .iter()
        .find(|(_, node)| node.position.distance(overpass.position) < 1.0);
    met.map(|(&id, _)| id).ok_or_else(|| {
        SketchError::Invalid("these roads are too far apart in height to meet".to_owned())
    })
}
