//! Checks of a road's plan: its radii, its spirals and its pins.

use super::TOLERANCE;
use crate::design::standard::Limits;
use crate::document::{Problem, ProblemKind, Road};

/// A road that passes this close to a pin passes through it.
const PIN_TOLERANCE_M: f64 = 0.1;

/// A smaller change of sideways acceleration needs no spiral: a driver makes one within the lane.
const GENTLE_MS2: f64 = 1.3;

/// One for each bend that is too tight for the road's speed, or for its own width.
pub fn radii(road: &Road, limits: Option<Limits>) -> Vec<Problem> {
    let by_width_m = road.traits.lanes.width_m() / 2.0;
    let limit_m = limits.map_or(by_width_m, |limits| limits.radius_m.max(by_width_m));
    let knots = road.plan.placed().flat_map(|(from_m, _, it)| {
        [
            (from_m, it.curvature_start),
            (from_m + it.length_m, it.curvature_end),
        ]
    });
    let knots: Vec<(f64, f64)> = knots.collect();
    let hand =
        |curvature: f64| (curvature.abs() * limit_m > 1.0 + TOLERANCE).then_some(curvature > 0.0);
    let bends = knots
        .chunk_by(|a, b| hand(a.1) == hand(b.1))
        .filter(|bend| hand(bend[0].1).is_some());
    let problem = |bend: &[(f64, f64)]| {
        let radius_m = 1.0 / bend.iter().map(|knot| knot.1.abs()).fold(0.0, f64::max);
        let message = match limits.filter(|_| limit_m > by_width_m) {
            Some(Limits { speed_kmh, .. }) => format!(
                "A bend has a radius of {radius_m:.0} m, but {speed_kmh:.0} km/h needs \
                 {limit_m:.0} m. Raise the easing, or lower the speed."
            ),
            None => format!(
                "A bend has a radius of {radius_m:.1} m, but a road this wide needs \
                 {limit_m:.1} m. Draw it wider."
            ),
        };
        let position = road
            .plan
            .pose_at(bend[0].0.midpoint(bend[bend.len() - 1].0))
            .position;
        Problem::new(ProblemKind::RadiusTooSmall, position, message).measured(radius_m, limit_m)
    };
    bends.map(problem).collect()
}

/// The most abrupt change of curvature, among those into bends that are wide enough in themselves.
pub fn spiral(road: &Road, limits: Limits) -> Option<Problem> {
    let mut changes = Vec::new();
    let mut before = None;
    for (from_m, _, it) in road.plan.placed() {
        changes.extend(
            before
                .replace(it.curvature_end)
                .map(|before| (from_m, 0.0, [before, it.curvature_start])),
        );
        changes.push((
            from_m + it.length_m / 2.0,
            it.length_m,
            [it.curvature_start, it.curvature_end],
        ));
    }
    let judged = changes.into_iter().filter(|(_, _, [from, to])| {
        (to - from).abs() * road.speed_ms().powi(2) > GENTLE_MS2
            && from.abs().max(to.abs()) * limits.radius_m <= 1.0 + TOLERANCE
    });
    let needs =
        judged.map(|(at_m, length_m, [from, to])| (at_m, length_m, limits.spiral_m(to - from)));
    let (at_m, length_m, limit_m) = needs.min_by(|a, b| (a.1 / a.2).total_cmp(&(b.1 / b.2)))?;
    (length_m < limit_m * (1.0 - TOLERANCE)).then(|| {
        let message = format!(
            "A bend is entered over a spiral of {length_m:.0} m, but {:.0} km/h needs \
             {limit_m:.0} m. Raise the easing.",
            limits.speed_kmh
        );
        Problem::new(
            ProblemKind::SpiralTooShort,
            road.plan.pose_at(at_m).position,
            message,
        )
        .measured(length_m, limit_m)
    })
}

pub fn missed_pin(road: &Road) -> Option<Problem> {
    let missed = road
        .sketch
        .as_ref()?
        .pins
        .iter()
        .find(|&&pin| road.centre_line().distance_m(pin) > PIN_TOLERANCE_M)?;
    let message =
        "This road has no room to bend through its pin. Move the pin, or tap it with the Pin tool.";
    Some(Problem::new(
        ProblemKind::PinMissed,
        *missed,
        message.to_owned(),
    ))
}
