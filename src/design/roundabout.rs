//! Makes a roundabout of a junction.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::connect::{Course, Ending, PreviousRoad, connect};
use super::error::SketchError;
use super::snap::{Nearby, Target, roads_near};
use super::tidy::Ink;
use crate::document::{
    CrossSection, Direction, Document, End, Lane, LaneUse, NodeId, Road, RoadKind, RoadTraits,
    Stroke,
};
use crate::geometry::{Bounds, Point, Pose, Segment, Spline, polyline};

/// The radius of the ring's lane, within what a car can turn and what is still a junction.
pub const RADII_M: std::ops::RangeInclusive<f64> = 11.0..=45.0;

/// From far out, a circle that is small on the screen means a roundabout too.
const SMALL_PIXELS: f64 = 25.0;

/// A drawn circle's distances from its middle are all within this share of their mean.
const ROUNDNESS: f64 = 0.35;

const RING_LANE_M: f64 = 5.0;
/// Each of two lanes is narrower, since a lorry may take a part of the other.
const PAIRED_RING_LANE_M: f64 = 4.5;
/// The inner of two lanes would be too tight on a smaller ring.
const LEAST_TWO_LANE_RADIUS_M: f64 = 16.0;
const RING_KMH: f64 = 30.0;

/// How many times a stroke goes round if it is meant as a ring.
const RING_TURNS: std::ops::Range<f64> = 0.85..1.5;

/// A ring is meant for a junction that is within this share of its radius from its middle.
const OFF_CENTRE_RADII: f64 = 0.6;

pub struct Ring {
    pub node: NodeId,
    pub plan: Spline,
    radius_m: f64,
}

impl Ring {
    pub fn new(document: &Document, node: NodeId, radius_m: f64) -> Self {
        Self {
            node,
            plan: circle(document, node, radius_m, 0.0),
            radius_m,
        }
    }

    /// The ring that `ink` means, if it is a small circle round a junction of streets.
    pub fn drawn(document: &Document, ink: &Ink, pixel_m: f64) -> Option<Self> {
        let middle = Bounds::of(ink.points.iter().copied()).centre();
        let probes = polyline::resample(&ink.points, 48);
        let radius_m = probes
            .iter()
            .map(|point| point.distance(middle))
            .sum::<f64>()
            / probes.len() as f64;
        let turned_rad: f64 = probes
            .windows(2)
            .map(|pair| (pair[0] - middle).angle_to(pair[1] - middle))
            .sum();
        let is_round = probes
            .iter()
            .all(|point| (point.distance(middle) / radius_m - 1.0).abs() < ROUNDNESS);
        if !(is_round
            && RING_TURNS.contains(&(turned_rad.abs() / TAU))
            && radius_m <= RADII_M.end().max(SMALL_PIXELS * pixel_m))
        {
            return None;
        }
        let gap_m = |node: &NodeId| document.nodes()[node].position.distance(middle);
        let nodes = roads_near(document, Bounds::around(middle, radius_m))
            .flat_map(|near| End::BOTH.map(|end| near.road.node(end)));
        let node = nodes
            .filter(|node| gap_m(node) < OFF_CENTRE_RADII * radius_m && suits(document, *node))
            .min_by(|a, b| gap_m(a).total_cmp(&gap_m(b)))?;
        Some(Self::new(
            document,
            node,
            radius_m.clamp(*RADII_M.start(), *RADII_M.end()),
        ))
    }

    /// Cuts back every road at the ring, and removes what was inside it.
    pub fn apply(self, document: &mut Document) -> Result<(), SketchError> {
        let centre = document.nodes()[&self.node].position;
        let line = self.plan.path(|_| 0.0);
        let at_grade = |document| roads_near(document, line.bounds()).filter(Nearby::is_at_grade);
        let crossing = |near: Nearby| {
            let (_, at_m) = self
                .plan
                .refine_crossing(&near.road.plan, *line.crossings(&near.centre).first()?)?;
            (1.0..near.road.length_m() - 1.0).contains(&at_m).then(|| {
                (
                    Target::Road { id: near.id, at_m },
                    near.road.plan.pose_at(at_m).position,
                )
            })
        };
        // The ring begins on one of its arms, so that it has no node but its junctions.
        let (target, start) = at_grade(document)
            .find_map(crossing)
            .ok_or(SketchError::NoRoom)?;
        let plan = circle(
            document,
            self.node,
            self.radius_m,
            (start - centre).to_angle(),
        );
        let stroke = Stroke {
            metres_per_pixel: 0.2,
            ..Stroke::new(plan.path(|_| 0.0).points())
        };
        let traits = ring_traits(document, self.node, self.radius_m);
        let course = Course {
            plan,
            start: Ending::Joins(target),
            end: Ending::Loop,
            pins: Vec::new(),
            snap_m: 0.0,
        };
        connect(
            document,
            course,
            stroke.to_sketch(),
            traits,
            &PreviousRoad::default(),
        );
        let is_inside = |near: &Nearby| {
            near.centre
                .at(near.centre.length_m() / 2.0)
                .pose
                .position
                .distance(centre)
                < self.radius_m - 0.05
        };
        let inside: Vec<_> = roads_near(document, line.bounds())
            .filter(|near| near.is_at_grade() && is_inside(near))
            .map(|near| near.id)
            .collect();
        document.remove_roads(inside);
        Ok(())
    }
}

fn arms(document: &Document, node: NodeId) -> Vec<&Road> {
    document
        .arms_at(node)
        .iter()
        .copied()
        .map(|(id, _)| &*document.roads()[&id])
        .collect()
}

/// Whether three or more streets meet at `node`, on the ground and not on a ring already.
pub fn suits(document: &Document, node: NodeId) -> bool {
    let arms = arms(document, node);
    arms.iter()
        .filter(|road| road.traits.lanes.has(LaneUse::Car))
        .count()
        >= 3
        && arms
            .iter()
            .all(|road| road.traits.layer == 0 && !road.traits.roundabout)
}

fn circle(document: &Document, node: NodeId, radius_m: f64, from_rad: f64) -> Spline {
    let side = -document.drive.kerb_sign();
    let start = Pose::new(
        document.nodes()[&node].position + Point::from_angle(from_rad) * radius_m,
        from_rad + side * FRAC_PI_2,
    );
    Spline {
        start,
        segments: vec![Segment::arc(TAU * radius_m, side / radius_m)],
    }
}

/// One wide lane, or two if there is room and two of the arms have four. It has a pavement outside it
/// if any of the arms has one.
fn ring_traits(document: &Document, node: NodeId, radius_m: f64) -> RoadTraits {
    let arms = arms(document, node);
    let car_lanes = |road: &Road| {
        road.traits
            .lanes
            .0
            .iter()
            .filter(|it| it.usage == LaneUse::Car)
            .count()
    };
    let wide_arms = arms.iter().filter(|road| car_lanes(road) >= 4).count();
    let widths_m: &[f64] = if wide_arms >= 2 && radius_m >= LEAST_TWO_LANE_RADIUS_M {
        &[PAIRED_RING_LANE_M; 2]
    } else {
        &[RING_LANE_M]
    };
    let plain = RoadKind::OneWay.traits(document.drive);
    let pavement = arms
        .iter()
        .any(|road| road.traits.lanes.has(LaneUse::Walk))
        .then_some(Lane::PAVEMENT);
    RoadTraits {
        class: arms
            .iter()
            .map(|road| road.traits.class)
            .max()
            .unwrap_or(plain.class),
        speed_kmh: RING_KMH,
        lanes: CrossSection::for_side(
            widths_m
                .iter()
                .map(|&width_m| Lane::car(Direction::Forward, width_m))
                .chain(pavement)
                .collect(),
            document.drive,
        ),
        roundabout: true,
        ..plain
    }
}
