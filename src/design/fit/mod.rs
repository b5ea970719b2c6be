//! Fits a curvature-continuous spline to a stroke (Applegate 4.1.3 and 4.1.4).
//!
//! [`pieces`] finds the lines, arcs and spirals in the stroke, [`model`] joins them into a chain
//! that is G2 whatever its parameters, and [`solve`] moves those parameters on to the stroke.

mod model;
mod pieces;
mod residuals;
mod solve;

mod windows;

use self::model::Model;
use self::solve::{Fitted, solve};
use crate::geometry::{Point, Pose, Rounding, Spline, polyline, round_corners, wrap_angle};

/// The distance between the samples of a stroke.
const SAMPLE_PIXELS: f64 = 2.0;

/// However short a stroke is, it is sampled in this many steps.
const MIN_STEPS: usize = 12;

/// However long a stroke is, it is sampled in no more steps than this.
const MAX_STEPS: usize = 220;

/// Samples are rounded to this.
const GRAIN_M: f64 = 1.0 / 4096.0;

/// One way of splitting a stroke into pieces.
struct Attempt {
    /// A factor on the cost of a piece. The lower it is, the more pieces there are.
    charge: f64,
    /// How many times the stroke is smoothed before its headings are read: at a cusp, a tremor can
    /// pass for a full turn.
    smoothing_passes: usize,
}

/// They are tried in turn until one fits well. Most strokes need only one.
const ATTEMPTS: [Attempt; 5] = [
    Attempt {
        charge: 1.0,
        smoothing_passes: 0,
    },
    Attempt {
        charge: 0.3,
        smoothing_passes: 0,
    },
    Attempt {
        charge: 0.08,
        smoothing_passes: 0,
    },
    Attempt {
        charge: 1.0,
        smoothing_passes: 4,
    },
    Attempt {
        charge: 0.3,
        smoothing_passes: 20,
    },
];

/// A fit whose worst miss is within this many pixels, plus half the least radius, ends the search.
const GOOD_MISS_PIXELS: f64 = 4.0;

/// A fit that misses by this many times as much has gone astray.
const ASTRAY: f64 = 5.0;

/// How a curve must leave or reach one of its ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tangent {
    pub heading_rad: f64,
    pub curvature: f64,
}

impl Tangent {
    pub fn at(plan: &Spline, at_m: f64) -> Self {
        let (pose, curvature) = plan.state_at(at_m);
        Self {
            heading_rad: pose.heading_rad,
            curvature,
        }
    }

    pub fn reversed(self) -> Self {
        Self {
            heading_rad: self.heading_rad + std::f64::consts::PI,
            curvature: -self.curvature,
        }
    }

    /// The angle between the two headings.
    pub fn kink_rad(self, other: Self) -> f64 {
        wrap_angle(self.heading_rad - other.heading_rad).abs()
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Goal {
    pub pixel_m: f64,
    pub min_radius_m: f64,
    /// The least length of a spiral for each unit of change in its curvature: the square of the
    /// clothoid parameter.
    pub spiral_m2: f64,
    pub start: Option<Tangent>,
    pub end: Option<Tangent>,
}

impl Goal {
    pub fn new(pixel_m: f64, min_radius_m: f64) -> Self {
        Self {
            pixel_m,
            min_radius_m,
            spiral_m2: 0.0,
            start: None,
            end: None,
        }
    }

    /// A fit that misses by no more than this ends the search.
    fn good_miss_m(self) -> f64 {
        GOOD_MISS_PIXELS * self.pixel_m + self.min_radius_m / 2.0
    }
}

/// The stroke at even steps.
struct Samples {
    points: Vec<Point>,
    /// One for each step, without jumps of a full turn.
    headings_rad: Vec<f64>,
    step_m: f64,
    /// The last point exactly. `points` are rounded, but for the first.
    end: Point,
}

impl Samples {
    fn at_scale(stroke: &[Point], pixel_m: f64) -> Self {
        let steps = polyline::length_m(stroke) / (SAMPLE_PIXELS * pixel_m);
        Self::new(stroke, (steps.round() as usize).clamp(MIN_STEPS, MAX_STEPS))
    }

    fn new(stroke: &[Point], steps: usize) -> Self {
        // Jitter adds length. Smoothing a finer copy first keeps that from distorting the steps.
        let mut fine = polyline::resample(stroke, 2 * steps);
        // On a scribble the solver magnifies the last bits of its input, so those are dropped.
        for point in fine.iter_mut().skip(1) {
            *point = (*point / GRAIN_M).round() * GRAIN_M;
        }
        polyline::smooth(&mut fine, 2);
        let points = polyline::resample(&fine, steps);
        let step_m = polyline::length_m(&fine) / steps as f64;
        Self {
            headings_rad: headings_rad(points.clone(), 0),
            points,
            step_m,
            end: stroke[stroke.len() - 1],
        }
    }
}

fn headings_rad(mut points: Vec<Point>, smoothing_passes: usize) -> Vec<f64> {
    polyline::smooth(&mut points, smoothing_passes);
    let chords = points.windows(2).map(|pair| (pair[1] - pair[0]).to_angle());
    let unwrapped = chords.scan(0.0, |heading_rad, chord_rad| {
        *heading_rad += wrap_angle(chord_rad - *heading_rad);
        Some(*heading_rad)
    });
    unwrapped.collect()
}

/// A spline from exactly the first point to exactly the last, that meets `goal`. `None` if the
/// solver finds none.
pub fn fit(stroke: &[Point], goal: Goal) -> Option<Spline> {
    // The stroke is fitted in a frame of its own, so that where it lies makes no difference.
    let origin = *stroke.first()?;
    let turn_rad = (stroke[stroke.len() / 3] - origin).to_angle();
    let stroke: Vec<Point> = stroke
        .iter()
        .map(|point| Point::from_angle(-turn_rad).rotate(point - origin))
        .collect();
    let [start, end] = [goal.start, goal.end].map(|tangent| {
        tangent.map(|it| Tangent {
            heading_rad: it.heading_rad - turn_rad,
            ..it
        })
    });
    let goal = Goal { start, end, ..goal };
    let length_m = polyline::length_m(&stroke);
    let plan = match length_m {
        _ if !(1e-2..f64::INFINITY).contains(&length_m) => None,
        _ if length_m > windows::LONGEST_PIXELS * goal.pixel_m => windows::fit(&stroke, goal),
        _ => fit_at_once(&stroke, goal),
    }?;
    Some(Spline {
        start: Pose::new(origin, wrap_angle(plan.start.heading_rad + turn_rad)),
        ..plan
    })
}

fn fit_at_once(stroke: &[Point], goal: Goal) -> Option<Spline> {
    let mut samples = Samples::at_scale(stroke, goal.pixel_m);
    let good_m = goal.good_miss_m();
    let mut best: Option<Fitted> = None;
    for Attempt {
        charge,
        smoothing_passes,
    } in ATTEMPTS
    {
        samples.headings_rad = headings_rad(samples.points.clone(), smoothing_passes);
        let pieces = pieces::find(&samples, goal.pixel_m, charge);
        let fitted = solve(Model::join(&pieces, &samples, goal), &samples, goal);
        best = best
            .into_iter()
            .chain(fitted)
            .min_by(|a, b| a.miss_m.total_cmp(&b.miss_m));
        if best.as_ref().is_some_and(|best| best.miss_m <= good_m) {
            break;
        }
    }
    best.filter(|best| best.miss_m <= ASTRAY * good_m)
        .map(|best| best.spline)
}

/// For a scribble that the solver cannot follow: a G2 curve between the same two ends, by rounding
/// its corners. It keeps the least radius of `goal`, and not its tangents.
pub fn approximate(stroke: &[Point], goal: Goal) -> Option<Spline> {
    let rounding = Rounding {
        max_cut_m: goal.pixel_m,
        min_radius_m: goal.min_radius_m,
        least_eased_rad: 0.0,
        spiral_share: 0.4,
    };
    let rounded = |misses: f64| {
        round_corners(
            &polyline::simplify(stroke, misses * goal.good_miss_m()),
            rounding,
        )
    };
    [0.5, 1.0, 2.0]
        .into_iter()
        .filter_map(rounded)
        .find(|plan| plan.max_curvature() * goal.min_radius_m < 1.0 + 1e-6)
}

/// The curve nearest to `plan` in which the arc at `index` has another curvature. If that segment
/// is a spiral, an arc is put in after it.
#[cfg(feature = "gui")]
pub fn refit_with_arc(plan: &Spline, index: usize, curvature: f64, goal: Goal) -> Option<Spline> {
    let samples = Samples::new(&plan.path(|_| 0.0).points().collect::<Vec<_>>(), MAX_STEPS);
    let first_rad = *samples.headings_rad.first()?;
    let turns_rad =
        first_rad + wrap_angle(plan.start.heading_rad - first_rad) - plan.start.heading_rad;
    let mut pieces: Vec<_> = plan
        .placed()
        .map(|(_, start, segment)| pieces::Piece::of(segment, start.heading_rad + turns_rad))
        .collect();
    let before = *pieces.get(index)?;
    let is_arc = plan.segments[index].is_arc();
    if !is_arc {
        let arc = crate::geometry::Segment::arc(samples.step_m, curvature);
        pieces.insert(
            index + 1,
            pieces::Piece::of(arc, before.heading_rad(before.length_m)),
        );
    }
    pieces[index + usize::from(!is_arc)].hold_at(curvature);
    // With no scale to judge by, the solver adds no knots of its own.
    let goal = Goal {
        pixel_m: f64::INFINITY,
        ..goal
    };
    solve(Model::join(&pieces, &samples, goal), &samples, goal).map(|fitted| fitted.spline)
}
