//! From a line that the designer meant to a plan: through its pins, past the regions and the hills,
//! eased, and fitted.

use super::easing::{eased_goal, relax};
use super::fit::{Goal, Tangent, approximate, fit};
use super::influence::deflect;
use super::meander::Meander;
use super::snap::SNAP_PIXELS;
use super::standard::Limits;
use super::tidy::Ink;
use crate::document::{Document, Region, RoadTraits, Sketch};
use crate::geometry::{Path, Point, Spline, polyline, smoothstep};
use crate::terrain::Heightmap;

/// The tightest bend, as a share of the road's width: the inner edge keeps a radius of its own.
const MIN_RADIUS_IN_WIDTHS: f64 = 0.6;

/// Detail far below the least radius cannot be built, however close the zoom was.
const FINEST_PIXEL_IN_RADII: f64 = 1.0 / 15.0;

/// If a road's ends leave no room for all of its easing, it gets the first of these shares that
/// fits.
const EASING_SHARES: [f64; 5] = [1.0, 0.85, 0.7, 0.5, 0.25];

/// A stroke with more detail than its road can follow is ironed out, and judged this much more
/// coarsely.
const COARSENINGS: [f64; 3] = [1.5, 3.0, 6.0];

/// A pin that is a metre off the stroke bends this many metres of it, to each side.
const PIN_BLEND_RATIO: f64 = 5.0;

/// Solves the plans of one road.
pub struct Shaper<'a> {
    regions: Vec<&'a Region>,
    sketch: &'a Sketch,
    limits: Limits,
    width_m: f64,
    /// If the road is to meander over it.
    terrain: Option<&'a Heightmap>,
    /// With free ends, and no easing.
    pub goal: Goal,
}

/// A plan, and the goal that it meets.
pub struct Shaped {
    pub plan: Spline,
    pub goal: Goal,
}

pub fn plain_goal(sketch: &Sketch, traits: &RoadTraits) -> Goal {
    let min_radius_m = MIN_RADIUS_IN_WIDTHS * traits.lanes.width_m();
    Goal::new(
        sketch
            .metres_per_pixel
            .max(min_radius_m * FINEST_PIXEL_IN_RADII),
        min_radius_m,
    )
}

impl<'a> Shaper<'a> {
    pub fn new(document: &'a Document, sketch: &'a Sketch, traits: &RoadTraits) -> Self {
        let regions = document.regions.values().map(|region| &**region).collect();
        Self {
            regions,
            sketch,
            limits: Limits::new(document.criteria.standard, traits.speed_kmh),
            width_m: traits.lanes.width_m(),
            terrain: document.terrain.as_deref().filter(|_| sketch.meanders),
            goal: plain_goal(sketch, traits),
        }
    }

    /// For an edit by hand, which puts the road exactly where it is wanted.
    pub fn heedless_of_regions(self) -> Self {
        Self {
            regions: Vec::new(),
            terrain: None,
            ..self
        }
    }

    /// The plan for `ink`, with the same two ends and with the given tangents there.
    pub fn shape(
        &self,
        ink: &Ink,
        pins: &[Point],
        tangents: [Option<Tangent>; 2],
    ) -> Option<Shaped> {
        let knots = |shaped: &Shaped| shaped.plan.path(|_| 0.0).knots();
        let shaped = self.shape_among(&self.regions, ink, pins, tangents)?;
        if self.regions.is_empty() || knots(&shaped) == 0 {
            return Some(shaped);
        }
        // Two close branches of a stroke can be pressed across each other. No region is worth a
        // knot.
        [Some(shaped), self.shape_among(&[], ink, pins, tangents)]
            .into_iter()
            .flatten()
            .min_by_key(knots)
    }

    fn shape_among(
        &self,
        regions: &[&Region],
        ink: &Ink,
        pins: &[Point],
        [start, end]: [Option<Tangent>; 2],
    ) -> Option<Shaped> {
        let goal = Goal {
            start,
            end,
            ..self.goal
        };
        let limit_m = self.sketch.max_deviation_m.unwrap_or(f64::INFINITY);
        let (pinned, held) = pull_to_pins(&ink.points, pins);
        let mut ink = ink.clone();
        ink.points = deflect(&pinned, &held, regions, limit_m);
        if let Some(terrain) = self.terrain {
            let radius_m = self.limits.radius_m.max(goal.min_radius_m);
            let meander = Meander {
                terrain,
                regions,
                sketch: self.sketch,
                width_m: self.width_m,
                radius_m,
            };
            ink.points = meander.bend(&ink.points, &pinned, &held);
        }
        let points = ink.leaning_into([start, end]).points;
        let eased = |share: f64| {
            let goal = eased_goal(goal, self.limits, share * self.sketch.easing);
            let plan = through_pins(fit(&relax(&points, pins, goal), goal)?, pins, goal)?;
            let strays = limit_m.is_finite()
                && furthest_m(&plan, &pinned) > limit_m + SNAP_PIXELS * self.goal.pixel_m / 4.0;
            (!strays).then_some(Shaped { plan, goal })
        };
        let shares = if self.sketch.easing > 0.0 {
            &EASING_SHARES[..]
        } else {
            &[]
        };
        shares.iter().copied().find_map(eased).or_else(|| {
            let plan = fit(&points, goal)?;
            Some(Shaped {
                plan: through_pins(plan.clone(), pins, goal).unwrap_or(plan),
                goal,
            })
        })
    }

    /// Any plan at all between the ink's ends, giving up the tangents if it must.
    pub fn shape_somehow(
        &self,
        ink: &Ink,
        pins: &[Point],
        tangents: [Option<Tangent>; 2],
    ) -> Option<Shaped> {
        let freely = || {
            self.shape(ink, pins, [None; 2])
                .filter(|_| tangents != [None; 2])
        };
        let roughly = || {
            let relaxed = relax(&ink.points, &[], self.goal);
            let coarser = |factor: f64| {
                fit(
                    &relaxed,
                    Goal {
                        pixel_m: factor * self.goal.pixel_m,
                        ..self.goal
                    },
                )
            };
            let plan = COARSENINGS
                .into_iter()
                .find_map(coarser)
                .or_else(|| approximate(&ink.points, self.goal))?;
            Some(Shaped {
                plan,
                goal: self.goal,
            })
        };
        self.shape(ink, pins, tangents)
            .or_else(freely)
            .or_else(roughly)
    }
}

fn furthest_m(plan: &Spline, points: &[Point]) -> f64 {
    let line = Path::through(&polyline::resample(points, points.len().min(400)));
    plan.path(|_| 0.0)
        .points()
        .map(|point| line.distance_m(point))
        .fold(0.0, f64::max)
}

/// Bends evenly spaced points on to the pins. Gives the indices of those that are now on them.
fn pull_to_pins(points: &[Point], pins: &[Point]) -> (Vec<Point>, Vec<usize>) {
    let mut anchors: Vec<(usize, Point)> = pins
        .iter()
        .map(|&pin| {
            (
                polyline::closest_index(points, pin).clamp(1, points.len() - 2),
                pin,
            )
        })
        .collect();
    anchors.sort_by_key(|anchor| anchor.0);
    anchors.dedup_by_key(|anchor| anchor.0);
    let held = anchors.iter().map(|anchor| anchor.0).collect::<Vec<_>>();
    let mut pulled = points.to_vec();
    let step_m = polyline::length_m(points) / (points.len() - 1) as f64;
    for (order, &(at, pin)) in anchors.iter().enumerate() {
        let shift = pin - points[at];
        let neighbours = [
            order.checked_sub(1).map_or(0, |before| held[before]),
            held.get(order + 1).copied().unwrap_or(points.len() - 1),
        ];
        let spans = neighbours.map(|index| {
            (index.abs_diff(at) as f64)
                .min((PIN_BLEND_RATIO * shift.length() / step_m).max(points.len() as f64 / 4.0))
        });
        for (index, point) in pulled.iter_mut().enumerate() {
            *point += shift
                * smoothstep(1.0 - index.abs_diff(at) as f64 / spans[usize::from(index > at)]);
        }
    }
    (pulled, held)
}

fn through_pins(plan: Spline, pins: &[Point], goal: Goal) -> Option<Spline> {
    let line = plan.path(|_| 0.0);
    let mut stops: Vec<(f64, Point)> = pins
        .iter()
        .map(|&pin| (line.nearest(pin).at_m, pin))
        .collect();
    stops.sort_by(|a, b| a.0.total_cmp(&b.0));
    // A pin on top of another, or of an end, leaves no room for a curve between them.
    stops.retain(|stop| (1.0..line.length_m() - 1.0).contains(&stop.0));
    stops.dedup_by(|a, b| a.0 - b.0 < 1.0);
    let is_met = |&(at_m, pin): &(f64, Point)| {
        plan.pose_at(plan.refine_nearest(pin, at_m))
            .position
            .distance(pin)
            < 1e-6
    };
    if stops.iter().all(is_met) {
        Some(plan)
    } else {
        through(&plan, &stops, goal).map(|(plan, _)| plan)
    }
}

/// Refits `plan` from stop to stop, keeping its tangent at each. A stop is a distance along the
/// plan and the point to pass there. Gives the stops' new distances too.
pub fn through(plan: &Spline, stops: &[(f64, Point)], goal: Goal) -> Option<(Spline, Vec<f64>)> {
    let mut joined: Option<Spline> = None;
    let mut reached_m = Vec::new();
    let mut from = (0.0, plan.start.position, goal.start);
    let inner = stops
        .iter()
        .map(|&(at_m, point)| (at_m, point, Some(Tangent::at(plan, at_m))));
    for to in inner.chain([(plan.length_m(), plan.end().position, goal.end)]) {
        let ink = Ink::along(&plan.slice(from.0, to.0), goal.pixel_m).between(from.1, to.1);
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
        joined.extend(part.segments);
        reached_m.push(joined.length_m());
        from = to;
    }
    Some((joined?, reached_m))
}
