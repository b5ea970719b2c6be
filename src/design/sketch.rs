//! Turns a stroke into a plan that meets whatever its ends were drawn to.

use std::f64::consts::{PI, TAU};

use super::connect::{Course, Ending, connect};
use super::fit::{Goal, Tangent, fit};
use super::snap::{Nearby, SNAP_PIXELS, Snap, Target, roads_near, snap};
use super::tidy::Ink;
use crate::document::{Document, End, MAX_ROAD_LENGTH_M, NodeId, RoadKind, RoadTraits, Stroke};
use crate::geometry::{Bounds, Path, Point, Spline, polyline, wrap_angle};

/// The tightest bend, as a share of the road's width: the inner edge keeps a radius of its own.
const MIN_RADIUS_IN_WIDTHS: f64 = 0.6;

/// Anything shorter on the screen is a tap, and anything shorter on the ground is no road.
const MIN_LENGTH_PIXELS: f64 = 5.0;
const MIN_LENGTH_M: f64 = 3.0;

/// A stroke that meets a road's end, or its own start, more squarely than this means a corner.
const SMOOTH_JOIN_RAD: f64 = 0.9;

/// A stroke that has more than this share of its length on road that exists adds nothing.
const MAX_RETRACED_SHARE: f64 = 0.7;

/// Nodes that a road is steered through are this many least radii apart, so that it has room to.
const PIN_SPACING_RADII: f64 = 4.0;

/// A one-way loop that is shorter than this is a roundabout.
const MAX_ROUNDABOUT_M: f64 = 350.0;

/// Why a stroke made no road.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SketchError {
    /// A tap, or a stroke of a few pixels.
    #[error("the stroke is too short to be a road")]
    TooShort,
    /// Longer than any one road may be.
    #[error("the stroke is longer than {} km", MAX_ROAD_LENGTH_M / 2000.0)]
    TooLong,
    /// It would lie on top of a road, or of itself.
    #[error("the stroke runs along a road that is already there, or back along itself")]
    Retraced,
    /// One of its numbers is not finite or is out of range.
    #[error("{0}")]
    Invalid(String),
}

impl Document {
    /// Adds the road that `stroke` describes, joined to the roads that it touches or crosses.
    ///
    /// # Errors
    /// If the stroke makes no road. The document is then unchanged.
    pub fn sketch(&mut self, stroke: &Stroke) -> Result<(), SketchError> {
        stroke.validate().map_err(SketchError::Invalid)?;
        let span_m = Bounds::of(stroke.points.iter().copied())
            .size()
            .max_element();
        if span_m < MIN_LENGTH_M.max(MIN_LENGTH_PIXELS * stroke.metres_per_pixel) {
            return Err(SketchError::TooShort);
        }
        if polyline::length_m(&stroke.points) > MAX_ROAD_LENGTH_M / 2.0 {
            return Err(SketchError::TooLong);
        }
        let mut traits = RoadTraits {
            name: stroke.name.clone(),
            ..stroke.kind.traits(self.drive)
        };
        let course = lay_out(self, stroke, &traits)?;
        traits.roundabout = stroke.kind == RoadKind::OneWay
            && course.end == Ending::Loop
            && course.plan.length_m() < MAX_ROUNDABOUT_M;
        connect(self, course, stroke, traits);
        Ok(())
    }
}

fn lay_out(
    document: &Document,
    stroke: &Stroke,
    traits: &RoadTraits,
) -> Result<Course, SketchError> {
    let snap_m = SNAP_PIXELS * stroke.metres_per_pixel;
    let min_radius_m = MIN_RADIUS_IN_WIDTHS * traits.lanes.width_m();
    let mut ink = Ink::new(&stroke.points, snap_m);
    if retraces(document, &ink.points, traits.lanes.kerb_m()) {
        return Err(SketchError::Retraced);
    }
    let length_m = polyline::length_m(&ink.points);
    let can_loop = length_m > (TAU * min_radius_m).max(5.0 * snap_m);
    let closes = can_loop && ink.closest_approach(ink.first()).1 <= 1.5 * snap_m;

    ink.points.reverse();
    let (start, leaving) = finish(document, &mut ink, snap_m, !closes);
    ink.points.reverse();
    let (end, arriving) = if closes {
        ink.end_at(ink.first());
        (Ending::Loop, None)
    } else {
        finish(document, &mut ink, snap_m, true)
    };
    let span_m = ink.first().distance(ink.last());
    if span_m < MIN_LENGTH_M && !can_loop {
        return Err(SketchError::TooShort);
    }

    let start_tangent = leaving.map(reversed);
    let mut goal = Goal {
        pixel_m: stroke.metres_per_pixel,
        min_radius_m,
        start: start_tangent,
        end: arriving,
    };
    if closes {
        goal.start = None;
    }
    let mut plan = fit(&ink.points, goal).ok_or(SketchError::TooShort)?;
    if let Some(seam) = seam(&plan).filter(|_| closes) {
        (goal.start, goal.end) = (Some(seam), Some(seam));
        if !is_seamless(&plan) {
            plan = fit(&ink.points, goal).unwrap_or(plan);
        }
    }
    let pins = nodes_on_the_way(document, &plan, traits.lanes.reach_m(), min_radius_m);
    let (plan, pins) = through(document, &plan, &pins, goal).unwrap_or((plan, Vec::new()));
    Ok(Course {
        plan,
        start,
        end,
        pins,
        snap_m,
    })
}

/// Brings the end of `ink` to what it touches. Gives the tangent too, if it continues a road.
fn finish(
    document: &Document,
    ink: &mut Ink,
    snap_m: f64,
    may_self_join: bool,
) -> (Ending, Option<Tangent>) {
    let Some(Snap { target, position }) = snap(document, ink.last(), snap_m) else {
        let crossed = may_self_join && ink.cross_own_course();
        return (
            if crossed {
                Ending::AcrossItself
            } else {
                Ending::Free
            },
            None,
        );
    };
    ink.end_at(position);
    let onward = match target {
        Target::Node(node) => into_dead_end(document, node),
        Target::Road { .. } => None,
    };
    let smooth = |onward: &Tangent| {
        wrap_angle(onward.heading_rad - ink.arrival_rad()).abs() < SMOOTH_JOIN_RAD
    };
    (Ending::Joins(target), onward.filter(smooth))
}

/// The tangent with which one enters the only road at `node`.
fn into_dead_end(document: &Document, node: NodeId) -> Option<Tangent> {
    let ends = document
        .roads()
        .values()
        .flat_map(|road| End::BOTH.map(|end| (road, end)));
    match ends
        .filter(|(road, end)| road.node(*end) == node)
        .collect::<Vec<_>>()[..]
    {
        [(road, End::Start)] => Some(tangent_at(&road.plan, 0.0)),
        [(road, End::Finish)] => Some(reversed(tangent_at(&road.plan, road.length_m()))),
        _ => None,
    }
}

fn tangent_at(plan: &Spline, at_m: f64) -> Tangent {
    let (pose, curvature) = plan.state_at(at_m);
    Tangent {
        heading_rad: pose.heading_rad,
        curvature,
    }
}

fn reversed(tangent: Tangent) -> Tangent {
    Tangent {
        heading_rad: tangent.heading_rad + PI,
        curvature: -tangent.curvature,
    }
}

/// The tangent that both ends of a loop should share, unless it was drawn with a corner there.
fn seam(plan: &Spline) -> Option<Tangent> {
    let (start, end) = (tangent_at(plan, 0.0), tangent_at(plan, plan.length_m()));
    let kink_rad = wrap_angle(start.heading_rad - end.heading_rad);
    (kink_rad.abs() < SMOOTH_JOIN_RAD).then_some(Tangent {
        heading_rad: end.heading_rad + kink_rad / 2.0,
        curvature: start.curvature.midpoint(end.curvature),
    })
}

fn is_seamless(plan: &Spline) -> bool {
    let (start, end) = (tangent_at(plan, 0.0), tangent_at(plan, plan.length_m()));
    wrap_angle(start.heading_rad - end.heading_rad).abs() < 1e-7 && start.curvature == end.curvature
}

/// Whether most of the stroke lies within `kerb_m` of a road or of its own other parts.
fn retraces(document: &Document, points: &[Point], kerb_m: f64) -> bool {
    const PROBES: usize = 100;
    let probes = polyline::resample(points, PROBES);
    let line = Path::through(points);
    let area = line.bounds();
    let roads: Vec<Nearby> = roads_near(document, area)
        .filter(Nearby::is_at_grade)
        .collect();
    // Only a road that can carry the same traffic makes the stroke needless.
    let wide = |near: &&Nearby| near.road.traits.lanes.kerb_m() >= kerb_m / 2.0;
    let on_road = |point| {
        roads
            .iter()
            .filter(wide)
            .any(|near| near.centre.distance_m(point) < kerb_m)
    };
    let on_itself = |index: usize, point| {
        let (at_m, apart_m) = (line.length_m() * index as f64 / PROBES as f64, 4.0 * kerb_m);
        let others = [(0.0, at_m - apart_m), (at_m + apart_m, line.length_m())];
        others
            .into_iter()
            .any(|(a, b)| a < b && line.slice(a, b).distance_m(point) < kerb_m)
    };
    let covered = probes
        .iter()
        .enumerate()
        .filter(|&(i, &point)| on_road(point) || on_itself(i, point));
    covered.count() as f64 > MAX_RETRACED_SHARE * PROBES as f64
}

/// The nodes that the road's surface would cover, with their distances along it, in order.
fn nodes_on_the_way(
    document: &Document,
    plan: &Spline,
    reach_m: f64,
    min_radius_m: f64,
) -> Vec<(f64, NodeId)> {
    let line = plan.path(|_| 0.0);
    let roads = roads_near(document, line.bounds().grown(reach_m)).filter(Nearby::is_at_grade);
    let nodes = roads.flat_map(|near| End::BOTH.map(|end| near.road.node(end)));
    let measured = nodes.map(|id| (line.distance_m(document.nodes()[&id].position), id));
    let mut covered: Vec<(f64, NodeId)> = measured.filter(|&(gap_m, _)| gap_m <= reach_m).collect();
    covered.sort_by(|a, b| a.0.total_cmp(&b.0));

    let mut pins: Vec<(f64, NodeId)> = Vec::new();
    for (gap_m, id) in covered {
        let at_m = line.nearest(document.nodes()[&id].position).at_m;
        let room_m = (PIN_SPACING_RADII * min_radius_m).max(8.0 * gap_m);
        let mut taken = pins.iter().map(|pin| pin.0).chain([0.0, line.length_m()]);
        if taken.all(|taken_m| (taken_m - at_m).abs() >= room_m) {
            pins.push((at_m, id));
        }
    }
    pins.sort_by(|a, b| a.0.total_cmp(&b.0));
    pins
}

/// Refits `plan` from pin to pin, keeping its tangent at each. Gives the pins' new distances too.
fn through(
    document: &Document,
    plan: &Spline,
    pins: &[(f64, NodeId)],
    goal: Goal,
) -> Option<(Spline, Vec<(f64, NodeId)>)> {
    pins.first()?;
    let mut joined: Option<Spline> = None;
    let mut reached = Vec::new();
    let mut from = (0.0, plan.start.position, goal.start);
    let stops = pins.iter().map(|&(at_m, id)| {
        (
            at_m,
            document.nodes()[&id].position,
            Some(tangent_at(plan, at_m)),
        )
    });
    for to in stops.chain([(plan.length_m(), plan.end().position, goal.end)]) {
        let points: Vec<Point> = plan.slice(from.0, to.0).path(|_| 0.0).points().collect();
        let mut ink = Ink::new(&points, goal.pixel_m * SNAP_PIXELS);
        for end in [to.1, from.1] {
            ink.end_at(end);
            ink.points.reverse();
        }
        let part = fit(
            &ink.points,
            Goal {
                start: from.2,
                end: to.2,
                ..goal
            },
        )?;
        let joined = joined.get_or_insert(Spline {
            start: part.start,
            segments: Vec::new(),
        });
        joined.segments.extend(part.segments);
        if joined.end().position.distance(to.1) > 1e-3 {
            return None;
        }
        reached.push(joined.length_m());
        from = to;
    }
    Some((
        joined?,
        reached
            .into_iter()
            .zip(pins.iter().map(|pin| pin.1))
            .collect(),
    ))
}
