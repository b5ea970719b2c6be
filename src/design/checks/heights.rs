//! Checks of a road's profile: its grade, its crests and its sags.

use crate::design::standard::{Limits, steepest_grade};
use crate::document::{Problem, ProblemKind, Road, Standard};

const GRADE_TOLERANCE: f64 = 1e-4;

/// A vertical curve is measured over this distance to each side.
const CURVE_BASE_M: f64 = 20.0;

/// A vertical curve is measured to within this share.
const CURVE_TOLERANCE: f64 = 0.08;

pub fn grade(road: &Road, standard: Standard) -> Option<Problem> {
    let own = road
        .sketch
        .as_ref()
        .map_or(road.traits.kind.max_grade(), |sketch| sketch.max_grade);
    let limit = steepest_grade(standard, &road.traits).map_or(own, |limit| limit.min(own));
    let length_m = road.length_m();
    let heights_m = &road.profile.0;
    let grade = road.profile.steepest_grade(length_m);
    let spacing_m = road.profile.spacing_m(length_m);
    if grade <= limit + GRADE_TOLERANCE {
        return None;
    }
    let is_steepest = |&step: &usize| {
        (heights_m[step + 1] - heights_m[step]).abs() / spacing_m > grade - GRADE_TOLERANCE
    };
    let steepest: Vec<usize> = (0..heights_m.len() - 1).filter(is_steepest).collect();
    let remedy = match &road.sketch {
        Some(_) if grade > own + GRADE_TOLERANCE => format!(
            "The junctions or height pins that hold it are too far apart in height: draw \
             it about {:.0} m longer, or move one of them",
            (steepest.len() as f64 * spacing_m * (grade / own.max(0.01) - 1.0)).max(1.0)
        ),
        _ => "Lower its grade limit".to_owned(),
    };
    let message = format!(
        "This road climbs at {:.1}%, but its limit is {:.1}%. {remedy}.",
        (1000.0 * (grade - GRADE_TOLERANCE)).ceil() / 10.0,
        100.0 * limit
    );
    let position = road
        .plan
        .pose_at((*steepest.get(steepest.len() / 2)? as f64 + 0.5) * spacing_m)
        .position;
    Some(Problem::new(ProblemKind::GradeTooSteep, position, message).measured(grade, limit))
}

/// The sharpest crest and the sharpest sag.
pub fn curves(road: &Road, limits: Limits) -> Vec<Problem> {
    let heights_m = &road.profile.0;
    let spacing_m = road.profile.spacing_m(road.length_m());
    let steps = ((CURVE_BASE_M / spacing_m).round() as usize).clamp(1, heights_m.len() / 2);
    let bends = heights_m
        .windows(2 * steps + 1)
        .enumerate()
        .map(|(first, it)| {
            (
                (first + steps) as f64 * spacing_m,
                (it[0] - 2.0 * it[steps] + it[2 * steps]) / (steps as f64 * spacing_m).powi(2),
            )
        });
    let kinds = [
        (ProblemKind::CrestTooSharp, "crest", -1.0, limits.crest_k),
        (ProblemKind::SagTooSharp, "sag", 1.0, limits.sag_k),
    ];
    let problem = |(kind, name, sign, limit): (ProblemKind, &str, f64, f64)| {
        let (at_m, curvature) = bends
            .clone()
            .map(|(at_m, it)| (at_m, sign * it))
            .max_by(|a, b| a.1.total_cmp(&b.1))?;
        let k = 0.01 / curvature;
        (curvature > 0.0 && k < limit * (1.0 - CURVE_TOLERANCE)).then(|| {
            let message = format!(
                "A {name} has a K of {k:.1}, but {:.0} km/h needs {limit:.1}. Give it \
                 more room from the heights that hold it, or lower the speed.",
                limits.speed_kmh
            );
            Problem::new(kind, road.plan.pose_at(at_m).position, message).measured(k, limit)
        })
    };
    kinds.into_iter().filter_map(problem).collect()
}
