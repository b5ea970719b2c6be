//! Gives one arc of a road another radius.

use crate::design::fit::{Goal, refit_with_arc};
use crate::design::rebuild::{kept_tangents, rebuild, spliced};
use crate::design::shaping::plain_goal;
use crate::design::sketch::SketchError;
use crate::document::{Document, RoadId};
use crate::geometry::{Point, Segment, Spline};

/// The solver is led to a new radius in steps of no more than this factor.
const RADIUS_STEP: f64 = 1.25;

/// `index` is that of an arc among the road's segments. The road's ends stay.
pub fn set_radius(
    document: &mut Document,
    id: RoadId,
    index: usize,
    radius_m: f64,
) -> Result<(), SketchError> {
    let road = &document.roads()[&id];
    let arc = road
        .plan
        .segments
        .get(index)
        .filter(|segment| segment.is_arc())
        .ok_or(SketchError::NoRoom)?;
    let least_m = road.traits.lanes.width_m() / 2.0;
    if !(least_m..=1e6).contains(&radius_m) {
        return Err(SketchError::Invalid(format!(
            "this road's radius must be at least {least_m:.1} m"
        )));
    }
    let [start, end] = kept_tangents(document, id);
    let plain = plain_goal(&crate::design::rebuild::sketch_of(road), &road.traits);
    let goal = Goal {
        start,
        end,
        min_radius_m: plain.min_radius_m.min(radius_m),
        ..plain
    };
    let factor = radius_m * arc.max_curvature();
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
    let (gap, [a, b]) = (
        plan.end().position - scaled.end().position,
        [directions[before], directions[after]],
    );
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
    let (mut plan, steps) = (
        plan.clone(),
        (factor.ln().abs() / RADIUS_STEP.ln()).ceil().max(1.0),
    );
    let first = plan.segments[index].curvature_start;
    for step in 1..=steps as i32 {
        let curvature = first / factor.powf(f64::from(step) / steps);
        plan = refit_with_arc(&plan, index, curvature, goal)?;
        index = plan
            .segments
            .iter()
            .position(|segment| segment.is_arc() && segment.curvature_start == curvature)?;
    }
    Some(plan)
}
