//! What every edit of a road's shape shares: splicing a new stretch into it, and putting it back.

use super::connect::{Course, Crossed, Ending, PreviousRoad, connect};
use super::crossings::{Overpass, overpasses_of};
use super::error::SketchError;
use super::fit::Tangent;
use super::shaping::Shaper;
use super::snap::Target;
use super::tidy::{GUIDE_TOLERANCE_PIXELS, Ink};
use crate::document::{Document, MAX_ROAD_LENGTH_M, Road, RoadId, Sketch};
use crate::geometry::{Path, Spline, polyline};

/// An imported road is edited as if it had been drawn at this zoom.
const MAPPED_METRES_PER_PIXEL: f64 = 0.5;

/// A stretch that comes this close to the end of its road runs to the end.
pub const AT_END_M: f64 = 1.0;

/// A stretch that is warped is sampled once a pixel, and at least this many times.
const MIN_WARP_STEPS: f64 = 24.0;

/// A stretch that is warped is sampled no more than this many times.
const MAX_WARP_STEPS: f64 = 4000.0;

/// The road's sketch. An imported road is given one that describes it as it is.
pub fn sketch_of(road: &Road) -> Sketch {
    road.sketch.as_deref().cloned().unwrap_or_else(|| Sketch {
        guide: road.centre_line().points().collect(),
        pins: Vec::new(),
        metres_per_pixel: MAPPED_METRES_PER_PIXEL,
        max_grade: road
            .traits
            .kind
            .max_grade()
            .max(road.profile.steepest_grade(road.length_m())),
        easing: 0.0,
        max_deviation_m: None,
        stroke_m: 0.0,
        levelling: 0.0,
        meanders: false,
        height_pins: Vec::new(),
        overrules: Vec::new(),
    })
}

/// The road with the stretch between two distances replaced by `stretch`, which `guide` describes.
/// Its heights are stale until it is put back.
pub fn spliced(
    road: &Road,
    [from_m, to_m]: [f64; 2],
    stretch: Spline,
    guide: &[crate::geometry::Point],
) -> Road {
    let old = sketch_of(road);
    let centre = road.centre_line();
    let length_m = road.length_m();
    let [before, after] = [(0.0, from_m), (to_m, length_m)]
        .map(|(a_m, b_m)| (b_m > a_m).then(|| old.part(&centre, a_m, b_m).guide));
    let mut plan = if before.is_some() {
        road.plan.slice(0.0, from_m)
    } else {
        Spline {
            start: stretch.start,
            segments: Vec::new(),
        }
    };
    plan.extend(stretch.segments);
    plan.extend(road.plan.slice(to_m, length_m).segments);
    let middle = polyline::simplify(guide, GUIDE_TOLERANCE_PIXELS * old.metres_per_pixel);
    let guide = [
        before.unwrap_or_default(),
        middle,
        after.unwrap_or_default(),
    ]
    .concat();
    let mut pins = old.pins.clone();
    pins.retain(|&pin| !(from_m + AT_END_M..to_m - AT_END_M).contains(&centre.nearest(pin).at_m));
    Road {
        plan,
        sketch: Some(Sketch { guide, pins, ..old }.into()),
        ..road.clone()
    }
}

/// The road with each point of a stretch moved by `shift` of its distance. At an end of the road
/// the stretch has the tangent given for that end, and elsewhere the road's own.
pub fn warped(
    document: &Document,
    road: &Road,
    span_m: [f64; 2],
    ends: [Option<Tangent>; 2],
    shift: impl Fn(f64) -> crate::geometry::Point,
) -> Result<Road, SketchError> {
    let sketch = sketch_of(road);
    let [from_m, to_m] = span_m;
    let shaper = Shaper::new(document, &sketch, &road.traits).heedless_of_regions();
    let line: Path = road.plan.slice(from_m, to_m).path(|_| 0.0);
    let steps =
        ((to_m - from_m) / shaper.goal.pixel_m).clamp(MIN_WARP_STEPS, MAX_WARP_STEPS) as usize;
    let moved = (0..=steps)
        .map(|step| (to_m - from_m) * step as f64 / steps as f64)
        .map(|at_m| line.at(at_m).pose.position + shift(from_m + at_m));
    let ink = Ink::at_scale(&moved.collect::<Vec<_>>(), shaper.goal.pixel_m);
    let inner = [from_m > 0.0, to_m < road.length_m()];
    let tangents = [0, 1].map(|side| {
        if inner[side] {
            Some(Tangent::at(&road.plan, span_m[side]))
        } else {
            ends[side]
        }
    });
    let stretch = shaper
        .shape(&ink, &[], tangents)
        .ok_or(SketchError::NoRoom)?
        .plan;
    Ok(spliced(road, span_m, stretch, &ink.points))
}

/// Replaces roads by versions with other plans between the same nodes. They get heights, and
/// junctions with whatever they now cross.
pub fn rebuild(document: &mut Document, roads: Vec<(RoadId, Road)>) -> Result<(), SketchError> {
    rebuild_with(document, roads, |_| {})
}

/// The same, with a say in which of their crossings are overpasses. Left alone, those are the ones
/// that were.
pub fn rebuild_with(
    document: &mut Document,
    roads: Vec<(RoadId, Road)>,
    choose: impl FnOnce(&mut Vec<Overpass>),
) -> Result<(), SketchError> {
    if roads
        .iter()
        .any(|(_, road)| road.length_m() > MAX_ROAD_LENGTH_M / 2.0)
    {
        return Err(SketchError::TooLong);
    }
    let mut overpasses = overpasses_of(document, roads.iter().map(|(id, _)| *id));
    choose(&mut overpasses);
    let before = document.clone();
    for (id, _) in &roads {
        document.take_road(*id);
    }
    for (id, road) in roads {
        let [start, end] = [road.from, road.to].map(|node| Ending::Joins(Target::Node(node)));
        let previous = PreviousRoad {
            id: Some(id),
            dead_ends: [road.from, road.to]
                .map(|node| road.traits.layer == 0 && before.arms_at(node).len() == 1),
            overpasses: (overpasses.iter())
                .filter_map(|it| {
                    it.seen_from(id).map(|((id, _), was_beneath)| Crossed {
                        id,
                        road: before.roads()[&id].clone(),
                        position: it.position,
                        was_beneath,
                    })
                })
                .collect(),
        };
        let sketch = sketch_of(&road);
        let course = Course {
            plan: road.plan,
            start,
            end,
            pins: Vec::new(),
            snap_m: 0.0,
        };
        connect(document, course, sketch, road.traits, &previous);
    }
    Ok(())
}
