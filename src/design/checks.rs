//! Finds sketched roads that could not be built as they were drawn. Imported roads exist already.

use super::easing::design_radius_m;
use crate::document::{Document, Problem, ProblemKind, Road};

/// A road that passes this close to a pin passes through it.
const PIN_TOLERANCE_M: f64 = 0.1;

/// A grade may pass its limit by this much, which is the solver's accuracy.
const GRADE_TOLERANCE: f64 = 0.002;

pub fn check(document: &Document) -> Vec<Problem> {
    let sketched = document
        .roads()
        .values()
        .filter(|road| road.sketch.is_some());
    sketched
        .flat_map(|road| [radius(road), grade(road), pins(road)])
        .flatten()
        .collect()
}

fn radius(road: &Road) -> Option<Problem> {
    let radius_m = 1.0 / road.plan.max_curvature();
    let engineered = road
        .sketch
        .as_ref()
        .is_some_and(|sketch| sketch.easing == 1.0);
    let by_speed_m = if engineered {
        design_radius_m(road.traits.speed_kmh)
    } else {
        0.0
    };
    let limit_m = by_speed_m.max(road.traits.lanes.width_m() / 2.0);
    let (_, pose, _) = road
        .plan
        .placed()
        .find(|(.., segment)| segment.max_curvature() * limit_m > 1.0 + 1e-6)?;
    Some(Problem {
        kind: ProblemKind::RadiusTooSmall,
        message: format!(
            "A bend has a radius of {radius_m:.1} m, but this road needs {limit_m:.1} m. Draw it wider."
        ),
        position: pose.position,
    })
}

fn grade(road: &Road) -> Option<Problem> {
    let (grade, limit) = (
        road.profile.steepest_grade(road.length_m()),
        road.sketch.as_ref()?.max_grade,
    );
    (grade > limit + GRADE_TOLERANCE).then(|| Problem {
        kind: ProblemKind::GradeTooSteep,
        message: format!(
            "This road climbs at {:.1}% between its junctions, but its limit is {:.0}%. Draw a longer way round.",
            100.0 * grade,
            100.0 * limit
        ),
        position: road.plan.pose_at(road.length_m() / 2.0).position,
    })
}

fn pins(road: &Road) -> Option<Problem> {
    let missed = road
        .sketch
        .as_ref()?
        .pins
        .iter()
        .find(|&&pin| road.centre_line().distance_m(pin) > PIN_TOLERANCE_M)?;
    Some(Problem {
        kind: ProblemKind::PinMissed,
        message: "This road has no room to bend through its pin. Move the pin, or tap it with the Pin tool.".to_owned(),
        position: *missed,
    })
}
