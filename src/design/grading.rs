//! Gives one road its heights and its structures.

use super::crossings::Passing;
use super::profile::Fairing;
use super::standard::Limits;
use super::structures::{ABUTMENT_M, Site, water_spans};
use crate::document::{Document, LaneUse, Profile, Road, RoadClass, Span, Structure};
use crate::geometry::Path;

/// The length of the bumps that a road irons out when it follows the ground.
const FOLLOWING_SMOOTHING_M: f64 = 10.0;

/// The length of the bumps that a road irons out when it cuts through the ground.
const CUTTING_SMOOTHING_M: f64 = 450.0;

/// A mapped road lies on the ground as it is, so only the grid's own noise is ironed out.
const MAPPED_SMOOTHING_M: f64 = 8.0;

/// Where a mapped main road seems steeper than this, the terrain is too coarse to show its bench.
const MAPPED_MAIN_MAX_GRADE: f64 = 0.16;

/// The steepest grade that is believed of a mapped road below the tertiary class.
const MAPPED_MINOR_MAX_GRADE: f64 = 0.3;

/// Without terrain, from one layer's surface to the next: the clearance for a lorry, and a deck.
pub const LAYER_M: f64 = 6.5;

/// A bridge or a tunnel moves no earth, so there the ground hardly counts.
const WEIGHT_IN_A_SPAN: f64 = 1e-4;

/// What a road's heights must agree with.
#[derive(Clone, Default)]
pub struct HeightConstraints {
    /// Distances, and the heights of the junctions there.
    pub junctions: Vec<(f64, f64)>,
    pub passings: Vec<Passing>,
    /// Of the roads that it carries on from.
    pub end_grades: [Option<f64>; 2],
}

pub fn max_grade(road: &Road) -> f64 {
    match &road.sketch {
        Some(sketch) => sketch.max_grade,
        None if road.traits.lanes.has(LaneUse::Car)
            || road.traits.structure != Structure::Ground =>
        {
            if road.traits.class < RoadClass::Tertiary {
                MAPPED_MINOR_MAX_GRADE
            } else {
                MAPPED_MAIN_MAX_GRADE
            }
        }
        None => f64::INFINITY,
    }
}

pub fn smoothing_m(levelling: f64) -> f64 {
    FOLLOWING_SMOOTHING_M * (CUTTING_SMOOTHING_M / FOLLOWING_SMOOTHING_M).powf(levelling)
}

/// The profile and the spans of `road`, whose own are not looked at.
pub fn grade(
    document: &Document,
    road: &Road,
    constraints: &HeightConstraints,
) -> (Profile, Vec<Span>) {
    let line = road.plan.path(|_| 0.0);
    let fairing = fairing(document, road, &line, constraints);
    let ground_m = |at_m: f64| document.ground_m(line.at(at_m).pose.position);
    let Some(sketch) = road.sketch.as_ref().filter(|_| road.traits.layer == 0) else {
        return (as_mapped(document, road, &fairing, ground_m), Vec::new());
    };
    let waters = water_spans(document, &line);
    let wanted_m = |at_m: f64| match waters.iter().find(|span| span.holds(at_m)) {
        Some(span) => ground_m(span.from_m - ABUTMENT_M).max(ground_m(span.to_m + ABUTMENT_M)),
        None => ground_m(at_m),
    };
    let site = Site {
        document,
        line: &line,
        sketch,
        waters: &waters,
        passings: &constraints.passings,
    };
    let first = fairing.solve(|at_m| (wanted_m(at_m), 1.0));
    let spans = site.spans(&first);
    let is_free = |at_m: f64| {
        spans.iter().any(|span| span.holds(at_m)) && !waters.iter().any(|span| span.holds(at_m))
    };
    if spans == waters {
        return (first, spans);
    }
    let second = fairing.solve(|at_m| {
        (
            wanted_m(at_m),
            if is_free(at_m) { WEIGHT_IN_A_SPAN } else { 1.0 },
        )
    });
    let spans = site.spans(&second);
    (second, spans)
}

fn fairing(
    document: &Document,
    road: &Road,
    line: &Path,
    constraints: &HeightConstraints,
) -> Fairing {
    let length_m = line.length_m();
    let max_grade = max_grade(road);
    let mut fairing = Fairing {
        length_m,
        smoothing_m: MAPPED_SMOOTHING_M,
        max_grade,
        pins: constraints.junctions.clone(),
        bounds: constraints
            .passings
            .iter()
            .map(|passing| passing.bound)
            .collect(),
        end_grades: constraints
            .end_grades
            .map(|grade| grade.map(|it| it.clamp(-max_grade, max_grade))),
        ..Fairing::default()
    };
    if let Some(sketch) = &road.sketch {
        let limits = Limits::new(document.criteria.standard, road.traits.speed_kmh);
        fairing.smoothing_m = smoothing_m(sketch.levelling);
        fairing.radii_m = [limits.crest_k, limits.sag_k].map(|k| 100.0 * k);
        for pin in &sketch.height_pins {
            let at_m = line.nearest(pin.position).at_m;
            // Two heights within one step could not both be met.
            if fairing
                .pins
                .iter()
                .all(|other| (other.0 - at_m).abs() >= Profile::MAX_SPACING_M.min(length_m / 4.0))
            {
                fairing.pins.push((at_m, pin.height_m));
            }
        }
    }
    fairing.landings_m = [line.first(), line.last()].map(|end| {
        let is_loose = fairing
            .pins
            .iter()
            .all(|pin| (pin.0 - end.at_m).abs() > 1e-3);
        is_loose.then(|| document.ground_m(end.pose.position))
    });
    fairing
}

/// A road on the ground follows it, and a bridge or a tunnel spans straight between its ends. With
/// no terrain to span, each keeps to the height of its layer.
fn as_mapped(
    document: &Document,
    road: &Road,
    fairing: &Fairing,
    ground_m: impl Fn(f64) -> f64,
) -> Profile {
    let ends_m =
        [fairing.pins.first(), fairing.pins.last()].map(|pin| pin.map_or(0.0, |pin| pin.1));
    let chord_m = |at_m: f64| ends_m[0] + (ends_m[1] - ends_m[0]) * at_m / fairing.length_m;
    let layer_m = f64::from(road.traits.layer) * LAYER_M;
    fairing.solve(
        |at_m| match (road.traits.structure, document.terrain.is_some()) {
            (Structure::Ground, true) => (ground_m(at_m), 1.0),
            (_, true) => (chord_m(at_m), WEIGHT_IN_A_SPAN),
            (Structure::Ground, false) => (layer_m, 1.0),
            (Structure::Bridge, false) => (layer_m.max(chord_m(at_m)), 1.0),
            (Structure::Tunnel, false) => (layer_m.min(chord_m(at_m)), 1.0),
        },
    )
}
