//! Smooth heights along a road (Applegate, equation 4.1.2).
//!
//! The three terms are squares of differences between neighbouring heights, so their minimum is
//! the solution of one banded linear system. The paper reaches it by small increments.

use crate::geometry::Banded;

/// The distance between the heights that are solved for.
const STATION_M: f64 = 5.0;
const MIN_STEPS: usize = 8;

/// A pinned height outweighs the grade limit, which outweighs the ground.
const PIN_WEIGHT: f64 = 1e12;

/// The grade limit is a penalty on the steps that break it, stiffened in these stages.
const LIMIT_WEIGHTS: [f64; 7] = [1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9];
const PASSES_PER_STAGE: usize = 8;

pub struct Fairing<'a> {
    pub length_m: f64,
    /// Bumps much shorter than this are ironed out.
    pub smoothing_m: f64,
    pub max_grade: f64,
    /// Distances, and the heights that the road must have there.
    pub pins: &'a [(f64, f64)],
}

/// Evenly spaced heights, ends included, that stay near `wanted_m` of the distance.
pub fn fair_heights(fairing: &Fairing, wanted_m: impl Fn(f64) -> f64) -> Vec<f64> {
    let steps = ((fairing.length_m / STATION_M).ceil() as usize).max(MIN_STEPS);
    let step_m = fairing.length_m / steps as f64;
    let grade = [-1.0 / step_m, 1.0 / step_m];
    let bend = [1.0, -2.0, 1.0].map(|factor| factor / (step_m * step_m));
    // Smoothing over many steps would make the system too stiff to solve accurately.
    let smoothing_m = fairing.smoothing_m.min(50.0 * step_m);

    let mut system = Banded::new(steps + 1);
    for station in 0..=steps {
        system.add(station, &[1.0], wanted_m(station as f64 * step_m), 1.0);
        system.add(station, &grade, 0.0, (smoothing_m / 3.0).powi(2));
        system.add(station, &bend, 0.0, smoothing_m.powi(4));
    }
    for &(at_m, height_m) in fairing.pins {
        let station = ((at_m / step_m) as usize).min(steps - 1);
        let share = at_m / step_m - station as f64;
        system.add(station, &[1.0 - share, share], height_m, PIN_WEIGHT);
    }

    let too_steep = |heights_m: &[f64]| -> Vec<(usize, f64)> {
        let grades = heights_m
            .windows(2)
            .map(|pair| (pair[1] - pair[0]) / step_m)
            .enumerate();
        let steep = grades.filter(|(_, grade)| grade.abs() > fairing.max_grade);
        steep
            .map(|(station, grade)| (station, fairing.max_grade.copysign(grade)))
            .collect()
    };
    let mut heights_m = system.clone().solve();
    let mut steep = too_steep(&heights_m);
    for weight in LIMIT_WEIGHTS {
        for _ in 0..if steep.is_empty() {
            0
        } else {
            PASSES_PER_STAGE
        } {
            let mut limited = system.clone();
            for &(station, limit) in &steep {
                limited.add(station, &grade, limit, weight);
            }
            heights_m = limited.solve();
            if std::mem::replace(&mut steep, too_steep(&heights_m)) == steep {
                break;
            }
        }
    }
    heights_m
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wave_is_damped_as_the_filter_of_the_three_terms_predicts() {
        let fairing = Fairing {
            length_m: 4000.0,
            smoothing_m: 24.0,
            max_grade: 1.0,
            pins: &[],
        };
        let per_m = std::f64::consts::TAU / 200.0;
        let heights_m = fair_heights(&fairing, |at_m| (per_m * at_m).cos());
        let gain = 1.0 / (1.0 + (8.0 * per_m).powi(2) + (24.0 * per_m).powi(4));
        assert!(
            (heights_m[400] - gain).abs() < 0.005,
            "{} against {gain}",
            heights_m[400]
        );
    }

    #[test]
    fn a_cliff_is_climbed_at_the_grade_limit_between_pinned_ends() {
        let pins = [(0.0, 0.0), (1000.0, 40.0)];
        let fairing = Fairing {
            length_m: 1000.0,
            smoothing_m: 24.0,
            max_grade: 0.06,
            pins: &pins,
        };
        let heights_m = fair_heights(&fairing, |at_m| if at_m < 500.0 { 0.0 } else { 40.0 });
        assert!(
            heights_m
                .windows(2)
                .all(|pair| (pair[1] - pair[0]).abs() <= 0.0601 * STATION_M)
        );
        assert!(heights_m[0].abs() < 1e-4 && (heights_m[200] - 40.0).abs() < 1e-4);
    }
}
