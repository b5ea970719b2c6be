//! Fits a curvature-continuous spline to a stroke (Applegate 4.1.3 and 4.1.4).
//!
//! [`pieces`] finds the lines, arcs and spirals in the stroke, [`model`] joins them into a chain
//! that is G2 whatever its parameters, and [`solve`] moves those parameters on to the stroke.

mod model;
mod pieces;
mod residuals;
mod solve;

use crate::geometry::{Point, Rounding, Spline, polyline, round_corners, wrap_angle};

/// The distance between samples, in pixels.
const SAMPLE_PIXELS: f64 = 2.0;
const MIN_STEPS: usize = 12;
/// A longer stroke is sampled more coarsely, since finding its pieces is quadratic.
const MAX_STEPS: usize = 900;

/// Detail far below the least radius cannot be built, however close the zoom was.
const FINEST_PIXEL_IN_RADII: f64 = 1.0 / 15.0;

/// Each attempt charges less for a piece than the one before.
const PIECE_CHARGES: [f64; 3] = [1.0, 0.3, 0.08];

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

#[derive(Clone, Copy, Debug)]
pub struct Goal {
    pub pixel_m: f64,
    pub min_radius_m: f64,
    pub start: Option<Tangent>,
    pub end: Option<Tangent>,
}

/// The stroke at even steps.
struct Samples {
    points: Vec<Point>,
    /// One for each step, without jumps of a full turn.
    headings_rad: Vec<f64>,
    step_m: f64,
}

impl Samples {
    fn new(stroke: &[Point], pixel_m: f64) -> Self {
        let steps = polyline::length_m(stroke) / (SAMPLE_PIXELS * pixel_m);
        let steps = (steps.round() as usize).clamp(MIN_STEPS, MAX_STEPS);
        // Jitter adds length. Smoothing a finer copy first keeps that from distorting the steps.
        let mut fine = polyline::resample(stroke, 2 * steps);
        polyline::smooth(&mut fine, 2);
        let points = polyline::resample(&fine, steps);
        let chords = points.windows(2).map(|pair| (pair[1] - pair[0]).to_angle());
        let headings_rad = chords.scan(0.0, |heading_rad, chord_rad| {
            *heading_rad += wrap_angle(chord_rad - *heading_rad);
            Some(*heading_rad)
        });
        let step_m = polyline::length_m(&fine) / steps as f64;
        Self {
            headings_rad: headings_rad.collect(),
            points,
            step_m,
        }
    }
}

/// A spline from exactly the first point to exactly the last. `None` if they span no length.
pub fn fit(stroke: &[Point], goal: Goal) -> Option<Spline> {
    let pixel_m = goal.pixel_m.max(goal.min_radius_m * FINEST_PIXEL_IN_RADII);
    if polyline::length_m(stroke) < 1e-3 {
        return None;
    }
    let samples = Samples::new(stroke, pixel_m);
    let pixel_m = pixel_m.max(samples.step_m / (4.0 * SAMPLE_PIXELS));
    let good_m = GOOD_MISS_PIXELS * pixel_m + goal.min_radius_m / 2.0;
    let mut best: Option<solve::Fitted> = None;
    for charge in PIECE_CHARGES {
        let pieces = pieces::find(&samples, pixel_m, charge);
        let fitted = solve::solve(model::Model::join(&pieces, &samples, goal), &samples);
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
        .or_else(|| {
            // A scribble that the solver cannot follow still gives a G2 road between the same ends.
            let rounding = Rounding {
                max_cut_m: pixel_m,
                min_radius_m: goal.min_radius_m,
                spiral_share: 0.4,
            };
            round_corners(&polyline::simplify(&samples.points, good_m / 2.0), rounding)
        })
}
