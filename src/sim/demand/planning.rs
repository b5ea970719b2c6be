//! Plans one trip of any mode. Only possible trips are made.

use rand::SeedableRng;
use rand_pcg::Pcg32;

use super::trip::{PlannedTrip, Planning, TripRequest};
use super::{drives, rides, walks};
use crate::document::{Flow, Mode};
use crate::geometry::Point;

/// A trip is impossible if it would have to start or end this much further from its place than in
/// the baseline.
const STRANDED_M: f64 = 60.0;

pub fn plan(planning: Planning) -> Option<PlannedTrip> {
    let random = &mut Pcg32::seed_from_u64(planning.request.seed);
    match planning.request.mode {
        Mode::Walk => walks::plan(planning, random),
        Mode::Car => drives::plan(planning, random),
        Mode::Bike | Mode::Scooter => rides::plan(planning, random),
    }
}

/// The trip between the places that the same request has on another design, so that the two designs
/// can be compared trip by trip.
pub fn plan_as_in(baseline: Planning, planning: Planning) -> Option<PlannedTrip> {
    let request = planning.request;
    let baseline_ends = plan(baseline).map(|it| it.ends(baseline.routes.network()));
    let between = |[from, to]: [Point; 2]| Flow {
        mode: request.mode,
        from,
        to,
        radius_m: 0.0,
        per_hour: 0.0,
        count: None,
        shares: None,
    };
    let flow = request.flow.clone().or(baseline_ends.map(between))?;
    let wanted = [flow.from, flow.to];
    let request = &TripRequest {
        flow: Some(flow),
        ..request.clone()
    };
    let trip = plan(Planning {
        request,
        ..planning
    })?;
    let ends = trip.ends(planning.routes.network());
    let is_stranded = |before: [Point; 2]| {
        let gap_m = |points: [Point; 2], end: usize| points[end].distance(wanted[end]);
        (0..2).any(|end| gap_m(ends, end) > gap_m(before, end) + STRANDED_M)
    };
    (!baseline_ends.is_some_and(is_stranded)).then_some(trip)
}
