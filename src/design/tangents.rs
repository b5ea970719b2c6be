//! The tangents with which roads leave their junctions, and which of them an edit must keep.

use super::fit::Tangent;
use crate::document::{ArmId, Document, End, RoadId};
use crate::geometry::Spline;

/// Two arms that are within this of one straight line are one street.
const CONTINUES_RAD: f64 = 0.35;

/// The tangent with which one leaves the node at `end`, along the road.
pub fn outward(plan: &Spline, end: End) -> Tangent {
    match end {
        End::Start => Tangent::at(plan, 0.0),
        End::Finish => Tangent::at(plan, plan.length_m()).reversed(),
    }
}

/// The arm that carries straight on from `arm` across its junction, if any does.
pub fn continuation(document: &Document, arm: ArmId, within_rad: f64) -> Option<ArmId> {
    let tangent = |(id, end): ArmId| outward(&document.roads()[&id].plan, end);
    let others = document
        .arms_at(document.roads()[&arm.0].node(arm.1))
        .iter()
        .copied()
        .filter(|&other| other != arm);
    let kinks = others.map(|other| (tangent(other).kink_rad(tangent(arm).reversed()), other));
    kinks
        .filter(|kink| kink.0 < within_rad)
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, other)| other)
}

fn is_square(document: &Document, (id, end): ArmId) -> bool {
    let arms = document.arms_at(document.roads()[&id].node(end));
    let own = outward(&document.roads()[&id].plan, end);
    arms.len() > 2
        && arms.iter().any(|(other, end)| {
            (outward(&document.roads()[other].plan, *end).kink_rad(own)
                - std::f64::consts::FRAC_PI_2)
                .abs()
                < 1e-6
        })
}

/// The tangents at its start and its finish that a road must keep, because another carries on from
/// it or it is square to a street.
pub fn kept_tangents(document: &Document, id: RoadId) -> [Option<Tangent>; 2] {
    let plan = &document.roads()[&id].plan;
    [(End::Start, 0.0), (End::Finish, plan.length_m())].map(|(end, at_m)| {
        (continuation(document, (id, end), CONTINUES_RAD).is_some()
            || is_square(document, (id, end)))
        .then(|| Tangent::at(plan, at_m))
    })
}
