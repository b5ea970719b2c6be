//! Turns a stroke into the course of a new road, which meets whatever its ends were drawn to.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::connect::{Course, Ending};
use super::error::{MIN_LENGTH_M, SketchError};
use super::fit::Tangent;
use super::shaping::{Shaped, Shaper, through};
use super::snap::{Nearby, SNAP_PIXELS, Snap, Target, roads_near, snap};
use super::tangents::outward;
use super::tidy::Ink;
use crate::document::{Document, End, NodeId, RoadKind, RoadTraits, Sketch};
use crate::geometry::{Path, Point, Spline, polyline, wrap_angle};

/// A stroke that meets a road's end, or its own start, more squarely than this means a corner.
const SMOOTH_JOIN_RAD: f64 = 0.9;

/// A T that is within this of a right angle is meant as one.
const NEARLY_SQUARE_RAD: f64 = 0.22;

/// A stroke closes if it comes back to within this many snapping radii of its start.
const CLOSING_RADII: f64 = 1.25;

/// A one-way loop that is shorter than this is a roundabout.
const MAX_ROUNDABOUT_M: f64 = 350.0;

/// A stroke that has more than this share of its length on road that exists adds nothing.
const MAX_RETRACED_SHARE: f64 = 0.7;

/// Nodes that a road is steered through are this many least radii apart, so that it has room to.
const NODE_SPACING_RADII: f64 = 4.0;

/// A stroke must be longer than this many snapping radii to close into a loop.
const SHORTEST_LOOP_RADII: f64 = 5.0;

/// A place on a stroke is retraced only by parts that are this many half widths further along it.
const RETRACING_KERBS: f64 = 4.0;

/// To be steered through a node, a road needs this much room for each metre that it must move
/// aside.
const NODE_SPACING_GAPS: f64 = 8.0;

/// Gives the ink too, with its ends where they were meant to be.
pub fn lay_out(
    document: &Document,
    mut ink: Ink,
    sketch: &Sketch,
    traits: &mut RoadTraits,
) -> Result<(Course, Ink), SketchError> {
    let shaper = Shaper::new(document, sketch, traits);
    let snap_m = SNAP_PIXELS * sketch.metres_per_pixel;
    if retraces(document, &ink.points, traits.lanes.kerb_m()) {
        return Err(SketchError::Retraced);
    }
    let can_loop = polyline::length_m(&ink.points)
        > (TAU * shaper.goal.min_radius_m).max(SHORTEST_LOOP_RADII * snap_m);
    let closes = can_loop && ink.closest_approach(ink.first()).1 <= CLOSING_RADII * snap_m;
    ink.points.reverse();
    let (start, leaving) = finish(document, &mut ink, snap_m, !closes);
    ink.points.reverse();
    let (end, arriving) = match (closes, start) {
        (false, _) => finish(document, &mut ink, snap_m, true),
        (true, Ending::Joins(_)) => {
            ink.end_at(ink.first());
            (Ending::Loop, None)
        }
        (true, _) => {
            ink = ink.close();
            (Ending::Loop, None)
        }
    };
    if ink.first().distance(ink.last()) < MIN_LENGTH_M && !can_loop {
        return Err(SketchError::TooShort);
    }

    let tangents = [leaving.filter(|_| !closes).map(Tangent::reversed), arriving];
    let mut draft = Draft {
        document,
        endings: [start, end],
        ink,
        snap_m,
    };
    let mut shaped = shaper
        .shape_somehow(&draft.ink, &sketch.pins, tangents)
        .ok_or(SketchError::NoRoom)?;
    if let Some(refined) = draft.refine(&shaped.plan, tangents) {
        shaped = shaper
            .shape(&draft.ink, &sketch.pins, refined)
            .unwrap_or(shaped);
    }
    let (plan, pins) = through_nodes(document, shaped, sketch, traits.lanes.reach_m());
    traits.roundabout =
        traits.kind == RoadKind::OneWay && closes && plan.length_m() < MAX_ROUNDABOUT_M;
    let [start, end] = draft.endings;
    Ok((
        Course {
            plan,
            start,
            end,
            pins,
            snap_m,
        },
        draft.ink,
    ))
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

fn into_dead_end(document: &Document, node: NodeId) -> Option<Tangent> {
    let [(id, end)] = document.arms_at(node)[..] else {
        return None;
    };
    Some(outward(&document.roads()[&id].plan, end))
}

/// A stroke whose ends have been found, and may yet be adjusted.
struct Draft<'a> {
    document: &'a Document,
    ink: Ink,
    endings: [Ending; 2],
    snap_m: f64,
}

impl Draft<'_> {
    /// The tangents that a first fit shows to be meant, unless it has them already: one at both
    /// ends of a loop, and a right angle at a T.
    fn refine(
        &mut self,
        plan: &Spline,
        given: [Option<Tangent>; 2],
    ) -> Option<[Option<Tangent>; 2]> {
        let fitted = [0.0, plan.length_m()].map(|at_m| Tangent::at(plan, at_m));
        let wanted = if self.endings[1] == Ending::Loop {
            let kink_rad = wrap_angle(fitted[0].heading_rad - fitted[1].heading_rad);
            let seam = Tangent {
                heading_rad: fitted[1].heading_rad + kink_rad / 2.0,
                curvature: fitted[0].curvature.midpoint(fitted[1].curvature),
            };
            [(kink_rad.abs() < SMOOTH_JOIN_RAD).then_some(seam); 2]
        } else {
            [0, 1]
                .map(|side| given[side].or_else(|| self.squared(self.endings[side], fitted[side])))
        };
        let is_met = |side: usize| {
            wanted[side].is_none_or(|it| {
                it.kink_rad(fitted[side]) < 1e-7 && it.curvature == fitted[side].curvature
            })
        };
        if is_met(0) && is_met(1) {
            return None;
        }
        let is_line = matches!(plan.segments[..], [only] if only.is_line());
        let slid = is_line
            && (0..2).any(|side| {
                !is_met(side) && wanted[1 - side].is_none() && self.slide_to_square(side)
            });
        Some(if slid { [None; 2] } else { wanted })
    }

    fn squared(&self, ending: Ending, fitted: Tangent) -> Option<Tangent> {
        let Ending::Joins(Target::Road { id, at_m }) = ending else {
            return None;
        };
        let along_rad = self.document.roads()[&id].plan.pose_at(at_m).heading_rad;
        let angle_rad = wrap_angle(fitted.heading_rad - along_rad);
        let square = Tangent {
            heading_rad: along_rad + FRAC_PI_2.copysign(angle_rad),
            curvature: 0.0,
        };
        (square.kink_rad(fitted) < NEARLY_SQUARE_RAD).then_some(square)
    }

    /// Makes a straight road square by sliding its T, if that is no further than a snap.
    fn slide_to_square(&mut self, side: usize) -> bool {
        let Ending::Joins(Target::Road { id, at_m }) = self.endings[side] else {
            return false;
        };
        let plan = &self.document.roads()[&id].plan;
        let mut ends = [self.ink.first(), self.ink.last()];
        let foot_m = (0..12).fold(at_m, |at_m, _| plan.refine_nearest(ends[1 - side], at_m));
        let foot = plan.pose_at(foot_m);
        let is_square = (ends[1 - side] - foot.position).dot(foot.direction()).abs() < 1e-6;
        let slides = is_square
            && (foot_m - at_m).abs() <= self.snap_m
            && (MIN_LENGTH_M..plan.length_m() - MIN_LENGTH_M).contains(&foot_m);
        if slides {
            ends[side] = foot.position;
            self.endings[side] = Ending::Joins(Target::Road { id, at_m: foot_m });
            self.ink = Ink::new(&ends, self.snap_m);
        }
        slides
    }
}

/// Whether most of the stroke lies within `kerb_m` of a road or of its own other parts.
fn retraces(document: &Document, points: &[Point], kerb_m: f64) -> bool {
    const PROBES: usize = 40;
    let line = Path::through(&polyline::resample(
        points,
        points.len().div_ceil(4).max(24),
    ));
    // Only a road that can carry the same traffic makes the stroke needless.
    let is_wide =
        |near: &Nearby| near.is_at_grade() && near.road.traits.lanes.kerb_m() >= kerb_m / 2.0;
    let roads: Vec<Nearby> = roads_near(document, line.bounds())
        .filter(is_wide)
        .collect();
    let is_covered = |&probe: &usize| {
        let at_m = line.length_m() * (probe as f64 + 0.5) / PROBES as f64;
        let apart_m = RETRACING_KERBS * kerb_m;
        let point = line.at(at_m).pose.position;
        let others = [(0.0, at_m - apart_m), (at_m + apart_m, line.length_m())];
        roads
            .iter()
            .any(|near| near.centre.distance_m(point) < kerb_m)
            || others
                .into_iter()
                .any(|(a, b)| a < b && line.slice(a, b).distance_m(point) < kerb_m)
    };
    (0..PROBES).filter(is_covered).count() as f64 > MAX_RETRACED_SHARE * PROBES as f64
}

/// Steers the plan through the nodes that the road's surface would cover. Gives their distances.
fn through_nodes(
    document: &Document,
    Shaped { plan, goal }: Shaped,
    sketch: &Sketch,
    reach_m: f64,
) -> (Spline, Vec<(f64, NodeId)>) {
    let line = plan.path(|_| 0.0);
    let position = |id: NodeId| document.nodes()[&id].position;
    let roads = roads_near(document, line.bounds().grown(reach_m)).filter(Nearby::is_at_grade);
    let nodes = roads.flat_map(|near| End::BOTH.map(|end| near.road.node(end)));
    let mut covered: Vec<(f64, NodeId)> = nodes
        .map(|id| (line.distance_m(position(id)), id))
        .filter(|&(gap_m, _)| gap_m <= reach_m)
        .collect();
    covered.sort_by(|a, b| a.0.total_cmp(&b.0));

    let mut stops: Vec<(f64, Point, Option<NodeId>)> = sketch
        .pins
        .iter()
        .map(|&pin| (line.nearest(pin).at_m, pin, None))
        .collect();
    for (gap_m, id) in covered {
        let at_m = line.nearest(position(id)).at_m;
        let room_m = (NODE_SPACING_RADII * reach_m).max(NODE_SPACING_GAPS * gap_m);
        if stops
            .iter()
            .map(|stop| stop.0)
            .chain([0.0, line.length_m()])
            .all(|taken_m| (taken_m - at_m).abs() >= room_m)
        {
            stops.push((at_m, position(id), Some(id)));
        }
    }
    stops.sort_by(|a, b| a.0.total_cmp(&b.0));
    let places: Vec<(f64, Point)> = stops.iter().map(|stop| (stop.0, stop.1)).collect();
    match (stops.len() > sketch.pins.len())
        .then(|| through(&plan, &places, goal))
        .flatten()
    {
        Some((plan, reached_m)) => (
            plan,
            reached_m
                .into_iter()
                .zip(stops)
                .filter_map(|(at_m, stop)| Some((at_m, stop.2?)))
                .collect(),
        ),
        None => (plan, Vec::new()),
    }
}
