//! Gives one bend of a road another radius.

use crate::design::error::SketchError;
use crate::design::fit::{Goal, refit_with_arc};
use crate::design::rebuild::{rebuild, spliced};
use crate::design::shaping::plain_goal;
use crate::design::tangents::kept_tangents;
use crate::document::{Document, RoadId};
use crate::geometry::{Point, Segment, Spline};

/// The solver is led to a new radius in steps of no more than this factor.
const RADIUS_STEP: f64 = 1.25;

/// An arc, or the point at which two spirals are at their tightest.
#[derive(Clone, Copy, Debug)]
pub struct Bend {
    /// Of the arc, or of the first spiral.
    index: usize,
    pub at_m: f64,
    pub radius_m: f64,
}

pub fn bends(plan: &Spline) -> Vec<Bend> {
    let bend = |(index, (from_m, _, segment)): (usize, (f64, _, Segment))| {
        let curvature = segment.curvature_end;
        let next = plan.segments.get(index + 1);
        let rises_from = |other: f64| (curvature - other) * curvature > 0.0;
        let peaks = rises_from(segment.curvature_start)
            && next.is_some_and(|next| {
                !next.is_line() && !next.is_arc() && rises_from(next.curvature_end)
            });
        let at_m = from_m + segment.length_m * if peaks { 1.0 } else { 0.5 };
        (peaks || segment.is_arc()).then(|| Bend {
            index,
            at_m,
            radius_m: 1.0 / curvature.abs(),
        })
    };
    plan.placed().enumerate().filter_map(bend).collect()
}

/// `bend` is one of the road's. Its ends stay.
pub fn set_radius(
    document: &mut Document,
    id: RoadId,
    bend: Bend,
    radius_m: f64,
) -> Result<(), SketchError> {
    let road = &document.roads()[&id];
    let index = bend.index;
    let least_m = road.traits.lanes.width_m() / 2.0;
    if !(least_m..=1e6).contains(&radius_m) {
        return Err(SketchError::Invalid(format!(
            "this road's radius must be at least {least_m:.1} m"
        )));
    }
    let [start, end] = kept_tangents(document, id);
    let plain = plain_goal(&crate::design::rebuild::sketch_of(road), &road.traits);
    // Nothing else on the road may become tighter than both the new radius and what is there
    // already.
    let others_m = bends(&road.plan)
        .into_iter()
        .filter(|other| other.index != index)
        .map(|other| other.radius_m);
    let ends_m = [0.0, road.length_m()].map(|at_m| 1.0 / road.plan.state_at(at_m).1.abs());
    let goal = Goal {
        start,
        end,
        min_radius_m: others_m.chain(ends_m).fold(radius_m, f64::min),
        ..plain
    };
    let factor = radius_m / bend.radius_m;
    let plan = between_straights(&road.plan, index, factor)
        .or_else(|| by_refitting(&road.plan, index, factor, goal));
    let plan = plan.ok_or(SketchError::NoRoom)?;
    let guide: Vec<Point> = plan.path(|_| 0.0).points().collect();
    let road = spliced(road, [0.0, road.length_m()], plan, &guide);
    rebuild(document, vec![(id, road)])
}

/// As a road designer would: the bend is scaled with its spirals, and the straights on both sides
/// keep their lines and give or take the length.
fn between_straights(plan: &Spline, index: usize, factor: f64) -> Option<Spline> {
    let is_spiral = |segment: &Segment| !segment.is_line() && !segment.is_arc();
    let before = plan.segments[..index]
        .iter()
        .rposition(|segment| !is_spiral(segment))?;
    let after = index
        + 1
        + plan.segments[index + 1..]
            .iter()
            .position(|segment| !is_spiral(segment))?;
    let mut scaled = plan.clone();
    for segment in &mut scaled.segments[before + 1..after] {
        *segment = Segment::spiral(
            segment.length_m * factor,
            segment.curvature_start / factor,
            segment.curvature_end / factor,
        );
    }
    let directions: Vec<Point> = plan
        .placed()
        .map(|(_, start, _)| start.direction())
        .collect();
    let gap = plan.end().position - scaled.end().position;
    let a = directions[before];
    let b = directions[after];
    for (at, more_m) in [
        (before, gap.perp_dot(b) / a.perp_dot(b)),
        (after, a.perp_dot(gap) / a.perp_dot(b)),
    ] {
        let length_m = plan.segments[at].length_m + more_m;
        scaled.segments[at] =
            Segment::line(Some(length_m).filter(|length_m| {
                plan.segments[at].is_line() && (1e-3..1e5).contains(length_m)
            })?);
    }
    Some(scaled)
}

fn by_refitting(plan: &Spline, mut index: usize, factor: f64, goal: Goal) -> Option<Spline> {
    let mut plan = plan.clone();
    let steps = (factor.ln().abs() / RADIUS_STEP.ln()).ceil().max(1.0);
    let first = plan.segments[index].curvature_end;
    for step in 1..=steps as i32 {
        let curvature = first / factor.powf(f64::from(step) / steps);
        let goal = Goal {
            min_radius_m: goal.min_radius_m.min(1.0 / curvature.abs()),
            ..goal
        };
        plan = refit_with_arc(&plan, index, curvature, goal)?;
        index = plan
            .segments
            .iter()
            .position(|segment| segment.is_arc() && segment.curvature_start == curvature)?;
    }
    Some(plan)
}
