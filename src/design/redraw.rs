//! A stroke over a street gives that stretch of it a new course, across its junctions too.

use super::error::SketchError;
use super::fit::Tangent;
use super::rebuild::{AT_END_M, rebuild, spliced};
use super::reshape::arms_following;
use super::shaping::Shaper;
use super::snap::{SNAP_PIXELS, places_near};
use super::tangents::{continuation, kept_tangents};
use super::tidy::Ink;
use crate::document::{Document, End, RoadId, Sketch};
use crate::geometry::{Path, Point, Spline, polyline, wrap_angle};

/// How far a stroke may depart from a road and still be a correction of it.
struct Correction {
    /// It sets off and arrives within this angle of the road.
    angle_rad: f64,
    /// It stays within this many snapping radii of the road.
    gap_radii: f64,
}

/// Unless the road is selected, a stroke redraws it only if it keeps within one of these. Anything
/// bolder is a new road.
const CORRECTIONS: [Correction; 2] = [
    Correction {
        angle_rad: 0.3,
        gap_radii: 6.0,
    },
    Correction {
        angle_rad: 0.8,
        gap_radii: 2.0,
    },
];

/// A street carries on across a junction within this angle: the 40° of Applegate's section 3.1.
const STREET_KINK_RAD: f64 = 0.7;

/// Among close roads, this many of the nearest are tried at each end of the stroke.
const CANDIDATES: usize = 4;

/// A stroke that stays within this many pixels of the road changes nothing.
const LEAST_CHANGE_PIXELS: f64 = 2.0;

/// The way along the street may be this many times as long as the stroke.
const MAX_DETOUR: f64 = 4.0;

/// The part of one road that is drawn over.
#[derive(Clone, Copy)]
struct Leg {
    id: RoadId,
    /// The end that the stroke runs towards.
    towards: End,
    /// In the road's own direction.
    span_m: [f64; 2],
}

impl Leg {
    fn length_m(self) -> f64 {
        self.span_m[1] - self.span_m[0]
    }

    /// Between the road's direction and the stroke's.
    fn turned(self, plan: Spline) -> Spline {
        if self.towards == End::Finish {
            plan
        } else {
            plan.reversed()
        }
    }

    fn plan(self, document: &Document) -> Spline {
        self.turned(
            document.roads()[&self.id]
                .plan
                .slice(self.span_m[0], self.span_m[1]),
        )
    }

    /// Its tangent at one end of the stroke, unless that is a free end of the road.
    fn tangent(self, document: &Document, at_stroke_start: bool) -> Option<Tangent> {
        let road = &document.roads()[&self.id];
        let side = usize::from(at_stroke_start != (self.towards == End::Finish));
        let is_inner = self.span_m[side] > 0.0 && self.span_m[side] < road.length_m();
        let plan = self.plan(document);
        (is_inner || kept_tangents(document, self.id)[side].is_some()).then(|| {
            Tangent::at(
                &plan,
                if at_stroke_start {
                    0.0
                } else {
                    plan.length_m()
                },
            )
        })
    }
}

pub struct Redraw {
    legs: Vec<Leg>,
    guide: Vec<Point>,
    pub plan: Spline,
}

impl Redraw {
    /// `None` if the stroke is not meant as one.
    pub fn new(
        document: &Document,
        ink: &Ink,
        sketch: &Sketch,
        selected: &[RoadId],
    ) -> Option<Result<Self, SketchError>> {
        let snap_m = SNAP_PIXELS * sketch.metres_per_pixel;
        let candidates = |point| {
            let places = places_near(document, point, snap_m);
            let chosen: Vec<_> = places
                .iter()
                .copied()
                .filter(|place| selected.contains(&place.0))
                .collect();
            if chosen.is_empty() { places } else { chosen }
                .into_iter()
                .take(CANDIDATES)
                .collect::<Vec<_>>()
        };
        let [starts, goals] = [ink.first(), ink.last()].map(candidates);
        let drawn_m = polyline::length_m(&ink.points);
        let pairs = starts.iter().flat_map(|&from| {
            goals
                .iter()
                .flat_map(move |&to| End::BOTH.map(|towards| (from, to, towards)))
        });
        let ways = pairs.filter_map(|(from, to, towards)| {
            legs(document, from, to, towards, MAX_DETOUR * drawn_m)
        });
        let course = |legs: &[Leg]| {
            Path::through(
                &legs
                    .iter()
                    .flat_map(|leg| {
                        leg.plan(document)
                            .path(|_| 0.0)
                            .points()
                            .collect::<Vec<_>>()
                    })
                    .collect::<Vec<_>>(),
            )
        };
        let gap_m = |old: &Path| {
            polyline::resample(&ink.points, 60)
                .into_iter()
                .map(|point| old.distance_m(point))
                .fold(0.0, f64::max)
        };
        let (gap_m, legs) = ways
            .map(|legs| (gap_m(&course(&legs)), legs))
            .min_by(|a, b| a.0.total_cmp(&b.0))?;
        let first = legs[0].plan(document).start;
        let last = legs[legs.len() - 1].plan(document).end();

        let mut backwards = ink.clone();
        backwards.points.reverse();
        let angles_rad = [
            backwards.arrival_rad() - first.reversed().heading_rad,
            ink.arrival_rad() - last.heading_rad,
        ];
        let is_within = |most: &Correction| {
            gap_m < most.gap_radii * snap_m
                && angles_rad
                    .iter()
                    .all(|&it| wrap_angle(it).abs() < most.angle_rad)
        };
        let corrects = CORRECTIONS.iter().any(is_within);
        let is_chosen = legs.iter().any(|leg| selected.contains(&leg.id));
        if !(corrects || is_chosen) || first.position.distance(last.position) < 2.0 * snap_m {
            return None;
        }
        if gap_m < LEAST_CHANGE_PIXELS * sketch.metres_per_pixel {
            return Some(Err(SketchError::Retraced));
        }
        let tangents = [
            legs[0].tangent(document, true),
            legs[legs.len() - 1].tangent(document, false),
        ];
        let ink = ink
            .clone()
            .between(first.position, last.position)
            .leaning_into(tangents);
        let shaped = Shaper::new(document, sketch, &document.roads()[&legs[0].id].traits).shape(
            &ink,
            &sketch.pins,
            tangents,
        );
        Some(
            shaped
                .map(|shaped| Self {
                    legs,
                    guide: ink.points,
                    plan: shaped.plan,
                })
                .ok_or(SketchError::NoRoom),
        )
    }

    /// The junctions along the way move on to the new course, and their side roads follow.
    pub fn apply(self, document: &mut Document) -> Result<(), SketchError> {
        let line = self.plan.path(|_| 0.0);
        let guide = Path::through(&self.guide);
        let mut roads = Vec::new();
        let mut moves = Vec::new();
        let mut from_m = 0.0;
        let mut left_m = self.legs.iter().map(|leg| leg.length_m()).sum::<f64>();
        for (index, leg) in self.legs.iter().enumerate() {
            let road = &document.roads()[&leg.id];
            let mut to_m = line.length_m();
            if index + 1 < self.legs.len() {
                // The nearest place to the junction, within reason of its share of the way.
                let node = road.node(leg.towards);
                let fair_m = from_m + (to_m - from_m) * leg.length_m() / left_m;
                let low_m = from_m.midpoint(fair_m);
                let high_m = fair_m.midpoint(to_m);
                to_m = low_m
                    + line
                        .slice(low_m, high_m)
                        .nearest(document.nodes()[&node].position)
                        .at_m;
                moves.push((node, self.plan.pose_at(to_m).position));
            }
            let share = guide.length_m() / line.length_m();
            let mut points: Vec<Point> =
                guide.slice(from_m * share, to_m * share).points().collect();
            if leg.towards == End::Start {
                points.reverse();
            }
            roads.push((
                leg.id,
                spliced(
                    road,
                    leg.span_m,
                    leg.turned(self.plan.slice(from_m, to_m)),
                    &points,
                ),
            ));
            from_m = to_m;
            left_m -= leg.length_m();
        }
        let redrawn: Vec<RoadId> = self.legs.iter().map(|leg| leg.id).collect();
        roads.extend(arms_following(document, &moves, &redrawn)?);
        let mut draft = document.clone();
        for (node, position) in moves {
            draft.move_node(node, position);
        }
        rebuild(&mut draft, roads).map(|()| *document = draft)
    }
}

/// The way from one place on a road to another, going straight on at every junction.
fn legs(
    document: &Document,
    (mut id, mut at_m): (RoadId, f64),
    goal: (RoadId, f64),
    mut towards: End,
    longest_m: f64,
) -> Option<Vec<Leg>> {
    let mut legs: Vec<Leg> = Vec::new();
    loop {
        let length_m = document.roads()[&id].length_m();
        let ends_here = id == goal.0 && (goal.1 >= at_m) == (towards == End::Finish);
        let far_m = if ends_here {
            goal.1
        } else if towards == End::Finish {
            length_m
        } else {
            0.0
        };
        let snapped = |at_m: f64| {
            if at_m < AT_END_M {
                0.0
            } else if at_m > length_m - AT_END_M {
                length_m
            } else {
                at_m
            }
        };
        let leg = Leg {
            id,
            towards,
            span_m: [at_m.min(far_m), at_m.max(far_m)].map(snapped),
        };
        if legs.iter().any(|earlier| earlier.id == id)
            || legs.iter().map(|leg| leg.length_m()).sum::<f64>() + leg.length_m() > longest_m
        {
            return None;
        }
        legs.extend((leg.length_m() > 0.0).then_some(leg));
        if ends_here {
            return Some(legs).filter(|legs| !legs.is_empty());
        }
        let (next, entered) = continuation(document, (id, towards), STREET_KINK_RAD)?;
        id = next;
        towards = entered.other();
        at_m = if entered == End::Start {
            0.0
        } else {
            document.roads()[&id].length_m()
        };
    }
}
