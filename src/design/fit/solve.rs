//! Levenberg–Marquardt within the parameters' bounds, then an exact landing on the end.

use nalgebra::{DMatrix, DVector};

use super::model::Model;
use super::residuals::{Linearised, Measure, worst_place_m};
use super::{Goal, Samples};
use crate::geometry::{Path, Spline};

const HEADING_ITERATIONS: usize = 5;
const POSITION_ITERATIONS: usize = 40;
const LANDING_ITERATIONS: usize = 25;

/// Descent stops when a step saves less than this share of the cost.
const STALL: f64 = 1e-2;
/// It stops too when a step is worth less than this share of the distance between samples.
const UNSEEN_STEPS: f64 = 0.02;

/// A curve whose root mean square miss is above this is tried with another knot.
const CLOSE_PIXELS: f64 = 0.9;

/// A new knot is kept if it leaves no more than this share of the cost.
const WORTHWHILE_SHARE: f64 = 0.6;

/// No curve is given more new knots than this.
const MAX_SPLITS: usize = 6;

const LANDED_M: f64 = 1e-7;

/// After a step that does not lower the cost, the damping is multiplied by this.
const DAMPING_RISE: f64 = 5.0;

/// After a step that lowers the cost, the damping is divided by this.
const DAMPING_FALL: f64 = 8.0;

/// A curve may be this many times as long as its stroke before the rest counts as a detour.
const FREE_LENGTH_RATIO: f64 = 1.05;

pub struct Fitted {
    pub spline: Spline,
    /// The furthest that any sample lies from the curve.
    pub miss_m: f64,
}

/// `None` if the curve could not be brought on to its end, or has too short a spiral.
pub fn solve(mut model: Model, samples: &Samples, goal: Goal) -> Option<Fitted> {
    descend(&mut model, samples, Measure::Heading, HEADING_ITERATIONS);
    descend(&mut model, samples, Measure::Position, POSITION_ITERATIONS);
    split_where_worst(&mut model, samples, goal);
    if !land(&mut model, samples) {
        return None;
    }
    if model.has_abrupt_spiral() {
        descend(&mut model, samples, Measure::Position, POSITION_ITERATIONS);
        if !land(&mut model, samples) {
            return None;
        }
    }
    let Spline { start, segments } = model.spline();
    let mut spline = Spline {
        start,
        segments: Vec::new(),
    };
    spline.extend(segments);
    if model.has_abrupt_spiral() {
        return None;
    }
    let drawn_m = samples.step_m * samples.headings_rad.len() as f64;
    // A curve can pass close to every sample and still make a detour between two of them.
    let detour_m = spline.length_m() - FREE_LENGTH_RATIO * drawn_m;
    if detour_m > drawn_m {
        return None;
    }
    let miss_m = worst_miss_m(&spline.path(|_| 0.0), samples).max(detour_m / 2.0);
    Some(Fitted { miss_m, spline })
}

fn worst_miss_m(path: &Path, samples: &Samples) -> f64 {
    let step_m = path.length_m() / samples.headings_rad.len() as f64;
    samples
        .points
        .iter()
        .enumerate()
        .fold(0.0, |worst_m: f64, (index, &point)| {
            // Most samples are shown to be no worse by one look at about the right place.
            let guess = path.at(index as f64 * step_m);
            let beside =
                path.at(guess.at_m + (point - guess.pose.position).dot(guess.pose.direction()));
            if beside.pose.position.distance(point) <= worst_m {
                worst_m
            } else {
                worst_m.max(path.distance_m(point))
            }
        })
}

/// Pieces that each fit well may have too little freedom between them once they are joined.
fn split_where_worst(model: &mut Model, samples: &Samples, goal: Goal) {
    let close_m2 = (CLOSE_PIXELS * goal.pixel_m).powi(2) * samples.points.len() as f64;
    let mut cost = Measure::Position.cost(model, samples);
    for _ in 0..MAX_SPLITS {
        if cost < close_m2 {
            return;
        }
        let mut finer = model.split_at(worst_place_m(model, samples), 1.0 / goal.min_radius_m);
        descend(&mut finer, samples, Measure::Position, POSITION_ITERATIONS);
        let finer_cost = Measure::Position.cost(&finer, samples);
        if finer_cost > WORTHWHILE_SHARE * cost {
            return;
        }
        *model = finer;
        cost = finer_cost;
    }
}

fn descend(model: &mut Model, samples: &Samples, measure: Measure, iterations: usize) {
    let mut damping = 1e-3;
    for _ in 0..iterations {
        let mut system = measure.linearise(model, samples);
        let cost = system.residuals.norm_squared();
        let downhill = -(&system.gradients * &system.residuals);
        let held = held_by_bounds(model, &downhill);
        let normal = normal_matrix(&mut system, &held);
        let downhill = -(&system.gradients * &system.residuals);
        let mut tries = (0..10).filter_map(|_| {
            let tried = damping;
            damping *= DAMPING_RISE;
            let moved = stepped(model, &damped(&normal, tried).cholesky()?.solve(&downhill));
            Some((measure.cost(&moved, samples), moved, tried))
        });
        let Some((new_cost, moved, tried)) = tries.find(|(new_cost, ..)| *new_cost < cost) else {
            return;
        };
        *model = moved;
        damping = (tried / DAMPING_FALL).max(1e-10);
        let unseen = measure == Measure::Position
            && cost - new_cost
                < (UNSEEN_STEPS * samples.step_m).powi(2) * samples.points.len() as f64;
        // The spirals' penalty must be met exactly, however little of the cost it is.
        if (unseen || (cost - new_cost < STALL * cost && tried < 1e-3))
            && !model.has_abrupt_spiral()
        {
            return;
        }
    }
}

/// Newton's method on the end conditions, by the steps that disturb the fit least.
/// Says whether it landed.
fn land(model: &mut Model, samples: &Samples) -> bool {
    let mut held: Vec<bool> = model.parameters.iter().map(|p| p.low == p.high).collect();
    let mut fit = Measure::Position.linearise(model, samples);
    for _ in 0..LANDING_ITERATIONS {
        let mut end = Measure::End.linearise(model, samples);
        if end.residuals.norm() < LANDED_M {
            return true;
        }
        hold(&mut end, &held);
        let Some(stiffness) = damped(&normal_matrix(&mut fit, &held), 1e-5).cholesky() else {
            return false;
        };
        let spread = stiffness.solve(&end.gradients);
        let Some(compliance) = damped(&end.gradients.tr_mul(&spread), 1e-12).cholesky() else {
            return false;
        };
        let forces = compliance.solve(&end.residuals);
        let step = -(spread * forces);
        *model = stepped(model, &step);
        for (held, now) in held.iter_mut().zip(held_by_bounds(model, &step)) {
            *held |= now;
        }
    }
    false
}

/// Which parameters cannot move in `direction`.
fn held_by_bounds(model: &Model, direction: &DVector<f64>) -> Vec<bool> {
    let pairs = model.parameters.iter().zip(direction.iter());
    pairs
        .map(|(p, &way)| (way <= 0.0 && p.value <= p.low) || (way >= 0.0 && p.value >= p.high))
        .collect()
}

fn hold(system: &mut Linearised, held: &[bool]) {
    for (mut row, _) in system
        .gradients
        .row_iter_mut()
        .zip(held)
        .filter(|(_, held)| **held)
    {
        row.fill(0.0);
    }
}

fn normal_matrix(system: &mut Linearised, held: &[bool]) -> DMatrix<f64> {
    hold(system, held);
    &system.gradients * system.gradients.transpose()
}

/// Marquardt's scaling, with a floor for parameters that move nothing.
fn damped(matrix: &DMatrix<f64>, damping: f64) -> DMatrix<f64> {
    let diagonal = matrix
        .diagonal()
        .map(|entry| entry + damping * (entry + 1e-3));
    let mut damped = matrix.clone();
    damped.set_diagonal(&diagonal);
    damped
}

fn stepped(model: &Model, step: &DVector<f64>) -> Model {
    let mut moved = model.clone();
    for (parameter, change) in moved.parameters.iter_mut().zip(step.iter()) {
        parameter.value = (parameter.value + change)
            .max(parameter.low)
            .min(parameter.high);
    }
    moved
}
