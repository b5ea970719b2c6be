//! From "as drawn" to "engineered": the radii and spirals that a speed asks for.

use super::fit::Goal;
use super::standard::Limits;
use crate::geometry::{Point, polyline};

/// How fast sideways acceleration may build up along a spiral: the gentle end of the usual range.
const JERK_MS3: f64 = 0.6;

/// An eased road ignores detail that is smaller than this share of its least radius.
const PIXEL_IN_RADII: f64 = 1.0 / 60.0;

const STEPS_PER_RADIUS: f64 = 8.0;
const RELAXING_ROUNDS: usize = 40;

/// However short a line is, it is relaxed in this many steps.
const MIN_STEPS: usize = 48;

/// However long a line is, it is relaxed in no more steps than this.
const MAX_STEPS: usize = 4000;

/// Stiffness is the number of steps over which a line is smoothed. No point has less than this.
const LEAST_STIFFNESS: f64 = 0.5;

/// However long its spirals are, a line starts with no more stiffness than this.
const MOST_STARTING_STIFFNESS: f64 = 20.0;

/// No bend is stiffened beyond this.
const MOST_STIFFNESS: f64 = 60.0;

/// Relaxing stops once no bend has more than this many times the curvature that is allowed.
const RELAXED_EXCESS: f64 = 1.05;

/// Each round multiplies a bend's stiffness by this power of its excess curvature.
const STIFFENING_POWER: f64 = 0.3;

/// A bend is stiffened as if it had at most this many times the curvature that is allowed.
const MOST_EXCESS: f64 = 4.0;

/// `goal`, taken a `share` of the way to what `limits` ask for.
pub fn eased_goal(goal: Goal, limits: Limits, share: f64) -> Goal {
    let min_radius_m =
        goal.min_radius_m * (limits.radius_m / goal.min_radius_m).max(1.0).powf(share);
    Goal {
        pixel_m: goal.pixel_m.max(min_radius_m * PIXEL_IN_RADII),
        min_radius_m,
        spiral_m2: (limits.speed_kmh / 3.6).powi(3) / JERK_MS3 * share.powi(3),
        ..goal
    }
}

/// Irons out the bends of `points` that are tighter than `goal` allows, and leaves the rest.
pub fn relax(points: &[Point], pins: &[Point], goal: Goal) -> Vec<Point> {
    let length_m = polyline::length_m(points);
    let steps =
        ((length_m * STEPS_PER_RADIUS / goal.min_radius_m) as usize).clamp(MIN_STEPS, MAX_STEPS);
    let drawn = polyline::resample(points, steps);
    let step_m = length_m / steps as f64;
    let held: Vec<usize> = pins
        .iter()
        .map(|&pin| polyline::closest_index(&drawn, pin))
        .collect();
    // Over less than the length of a spiral, curvature cannot change by much.
    let least = (goal.spiral_m2 / goal.min_radius_m / step_m / 2.0)
        .clamp(LEAST_STIFFNESS, MOST_STARTING_STIFFNESS);
    let mut stiffness = vec![least; drawn.len() + 1];
    let mut relaxed = Vec::new();
    for _ in 0..RELAXING_ROUNDS {
        relaxed = polyline::fair(&drawn, &held, |index| stiffness[index]);
        let excess: Vec<f64> = polyline::curvatures(&relaxed)
            .iter()
            .map(|curvature| curvature.abs() * goal.min_radius_m)
            .collect();
        if excess.iter().all(|&excess| excess < RELAXED_EXCESS) {
            break;
        }
        for (stiffness, excess) in stiffness.iter_mut().zip(excess) {
            *stiffness = (*stiffness * excess.clamp(1.0, MOST_EXCESS).powf(STIFFENING_POWER))
                .min(MOST_STIFFNESS);
        }
    }
    relaxed
}
