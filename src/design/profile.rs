//! Smooth heights along a road (Applegate, equation 4.1.2), under limits of grade and curvature.
//!
//! The three terms are squares of differences between neighbouring heights, and every limit ties at
//! most three of them. So the minimum is found by a few banded solves. The paper reaches it by
//! small increments.

use crate::document::Profile;
use crate::geometry::{Banded, Limit};

/// A pinned height outweighs every limit.
const PIN_WEIGHT: f64 = 1e13;

/// The price of a metre by which each kind of limit is broken, which orders them.
const GRADE_PRICE: f64 = 1e10;
const CLEARANCE_PRICE: f64 = 1e8;
const END_GRADE_PRICE: f64 = 3e7;
const CURVE_PRICE: f64 = 1e7;
const LANDING_PRICE: f64 = 1e5;

/// An end that is further than this above or below the ground leads nowhere.
pub const STRANDED_M: f64 = 3.0;

/// The shares of their least radii that vertical curves are tried with, to land an end.
const SHARPER: [f64; 2] = [0.4, 0.12];

/// Smoothing over more steps would make the system too stiff to solve accurately.
const MAX_SMOOTHING_STEPS: f64 = 50.0;

/// A stretch over which the road must keep above or below a height.
#[derive(Clone, Copy, Debug)]
pub struct Bound {
    pub span_m: [f64; 2],
    pub height_m: f64,
    pub is_floor: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Fairing {
    pub length_m: f64,
    /// Bumps much shorter than this are ironed out.
    pub smoothing_m: f64,
    /// It is passed only between two pins that leave no choice.
    pub max_grade: f64,
    /// The least radii of a crest and of a sag. 0 is no limit.
    pub radii_m: [f64; 2],
    /// Distances, and the heights that the road must have there.
    pub pins: Vec<(f64, f64)>,
    pub bounds: Vec<Bound>,
    /// The heights that the two ends come to, if the limits let them.
    pub landings_m: [Option<f64>; 2],
    pub end_grades: [Option<f64>; 2],
}

impl Fairing {
    /// `wanted` gives, by distance, the height to stay near and how much that counts, up to 1.
    /// Vertical curves are made sharper than their limits only if that brings a stranded end down
    /// to the ground.
    pub fn solve(&self, wanted: impl Fn(f64) -> (f64, f64)) -> Profile {
        let is_stranded = |profile: &Profile| {
            let mut ends = self.landings_m.iter().zip([0.0, 1.0]);
            ends.any(|(landing_m, at)| {
                landing_m.is_some_and(|it| (profile.height_m(at) - it).abs() > STRANDED_M)
            })
        };
        let profile = self.solve_once(&wanted);
        if !is_stranded(&profile) || (self.pins.is_empty() && self.bounds.is_empty()) {
            return profile;
        }
        let mut sharper = SHARPER.into_iter().map(|share| {
            Self {
                radii_m: self.radii_m.map(|it| share * it),
                ..self.clone()
            }
            .solve_once(&wanted)
        });
        sharper.find(|it| !is_stranded(it)).unwrap_or(profile)
    }

    fn solve_once(&self, wanted: &impl Fn(f64) -> (f64, f64)) -> Profile {
        let steps = Profile::steps(self.length_m);
        let step_m = self.length_m / steps as f64;
        let smoothing = (self.smoothing_m / step_m).min(MAX_SMOOTHING_STEPS);
        // Heights are solved for from here, so that the large weights do not cost accuracy.
        let datum_m = self.pins.first().map_or_else(|| wanted(0.0).0, |pin| pin.1);

        let mut system = Banded::new(steps + 1);
        for station in 0..=steps {
            let (height_m, weight) = wanted(station as f64 * step_m);
            system.add(station, &[1.0], height_m - datum_m, weight);
            system.add(station, &[-1.0, 1.0], 0.0, (smoothing / 3.0).powi(2));
            system.add(station, &[1.0, -2.0, 1.0], 0.0, smoothing.powi(4));
        }
        for &(at_m, height_m) in &self.pins {
            let station = ((at_m / step_m) as usize).min(steps - 1);
            let share = at_m / step_m - station as f64;
            system.add(
                station,
                &[1.0 - share, share],
                height_m - datum_m,
                PIN_WEIGHT,
            );
        }

        let rises_m = self.greatest_rises_m(steps, step_m);
        let mut heights_m = system.solve_within(&self.limits(&rises_m, step_m, datum_m));
        // The solver comes within a hair of the limit from either side. This makes it exact.
        for (step, rise_m) in rises_m.into_iter().enumerate() {
            heights_m[step + 1] = heights_m[step + 1]
                .min(heights_m[step] + rise_m)
                .max(heights_m[step] - rise_m);
        }
        Profile(
            heights_m
                .into_iter()
                .map(|height_m| datum_m + height_m)
                .collect(),
        )
    }

    /// For each step. Between pins that are too far apart in height, it is what an even slope
    /// needs.
    fn greatest_rises_m(&self, steps: usize, step_m: f64) -> Vec<f64> {
        let mut rises_m = vec![self.max_grade * step_m; steps];
        let mut pins = self.pins.clone();
        pins.sort_by(|a, b| a.0.total_cmp(&b.0));
        for pair in pins.windows(2) {
            let needed = (pair[1].1 - pair[0].1).abs() / (pair[1].0 - pair[0].0).max(1e-3);
            let between =
                (pair[0].0 / step_m) as usize..((pair[1].0 / step_m).ceil() as usize).min(steps);
            for rise_m in rises_m.get_mut(between).unwrap_or_default() {
                *rise_m = rise_m.max(needed * step_m * (1.0 + 1e-6));
            }
        }
        rises_m
    }

    fn limits(&self, rises_m: &[f64], step_m: f64, datum_m: f64) -> Vec<Limit<'static>> {
        let steps = rises_m.len();
        let mut limits = Vec::new();
        let mut add = |first, factors: &'static [f64], most: f64, price| {
            limits.extend(most.is_finite().then_some(Limit {
                first,
                factors,
                most,
                price,
            }));
        };
        for (station, &rise_m) in rises_m.iter().enumerate() {
            add(station, &[-1.0, 1.0], rise_m, GRADE_PRICE);
            add(station, &[1.0, -1.0], rise_m, GRADE_PRICE);
        }
        for station in 0..steps - 1 {
            add(
                station,
                &[-1.0, 2.0, -1.0],
                step_m * step_m / self.radii_m[0],
                CURVE_PRICE,
            );
            add(
                station,
                &[1.0, -2.0, 1.0],
                step_m * step_m / self.radii_m[1],
                CURVE_PRICE,
            );
        }
        for (station, grade) in [0, steps - 1].into_iter().zip(self.end_grades) {
            if let Some(grade) = grade {
                add(station, &[-1.0, 1.0], grade * step_m, END_GRADE_PRICE);
                add(station, &[1.0, -1.0], -grade * step_m, END_GRADE_PRICE);
            }
        }
        for (station, height_m) in [0, steps].into_iter().zip(self.landings_m) {
            if let Some(height_m) = height_m {
                add(station, &[1.0], height_m - datum_m, LANDING_PRICE);
                add(station, &[-1.0], datum_m - height_m, LANDING_PRICE);
            }
        }
        for bound in &self.bounds {
            let [from, to] = bound.span_m.map(|at_m| at_m / step_m);
            for station in from as usize..=(to.ceil() as usize).min(steps) {
                match bound.is_floor {
                    true => add(station, &[-1.0], datum_m - bound.height_m, CLEARANCE_PRICE),
                    false => add(station, &[1.0], bound.height_m - datum_m, CLEARANCE_PRICE),
                }
            }
        }
        limits
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plain(length_m: f64, max_grade: f64) -> Fairing {
        Fairing {
            length_m,
            smoothing_m: 24.0,
            max_grade,
            ..Fairing::default()
        }
    }

    fn cliff(at_m: f64) -> (f64, f64) {
        (if at_m < 505.0 { 0.0 } else { 40.0 }, 1.0)
    }

    #[test]
    fn a_wave_is_damped_as_the_filter_of_the_three_terms_predicts() {
        let per_m = std::f64::consts::TAU / 200.0;
        let profile = plain(4000.0, 1.0).solve(|at_m| ((per_m * at_m).cos(), 1.0));
        let gain = 1.0 / (1.0 + (8.0 * per_m).powi(2) + (24.0 * per_m).powi(4));
        assert!(
            (profile.height_m(0.5) - gain).abs() < 0.005,
            "{} against {gain}",
            profile.height_m(0.5)
        );
    }

    #[test]
    fn a_cliff_is_climbed_at_the_grade_limit_half_in_fill_and_half_in_cut() {
        let profile = Fairing {
            pins: vec![(0.0, 0.0), (1000.0, 40.0)],
            ..plain(1000.0, 0.06)
        }
        .solve(cliff);
        assert!((0.05999..0.06 + 1e-12).contains(&profile.steepest_grade(1000.0)));
        assert!(
            [(0.0, 0.0), (1.0, 40.0)]
                .iter()
                .all(|&(at, z_m)| (profile.height_m(at) - z_m).abs() < 1e-4)
        );
        assert!((profile.height_m(0.505) - 20.0).abs() < 0.01);
    }

    #[test]
    fn pins_that_are_too_far_apart_in_height_are_joined_by_an_even_slope() {
        let profile = Fairing {
            pins: vec![(0.0, 0.0), (1000.0, 100.0)],
            ..plain(1000.0, 0.06)
        }
        .solve(cliff);
        assert!((profile.steepest_grade(1000.0) - 0.1).abs() < 1e-4);
    }

    #[test]
    fn an_end_beyond_a_ramp_comes_down_to_the_ground_though_its_crest_must_be_sharper() {
        let ramp = Fairing {
            pins: vec![(0.0, 0.0), (80.0, 6.0)],
            radii_m: [2600.0; 2],
            landings_m: [None, Some(0.0)],
            ..plain(250.0, 0.08)
        };
        assert!(ramp.solve(|_| (0.0, 1.0)).height_m(1.0).abs() < STRANDED_M);
    }

    #[test]
    fn the_top_of_a_roof_is_rounded_by_a_parabola_of_the_least_radius() {
        let roof = |at_m: f64| (-0.05 * (at_m - 1000.0).abs(), 1.0);
        let profile = Fairing {
            radii_m: [5000.0; 2],
            ..plain(2000.0, 0.08)
        }
        .solve(roof);
        let drop_m = profile.height_m(0.5) - profile.height_m(0.55);
        assert!(
            (drop_m - 100.0 * 100.0 / (2.0 * 5000.0)).abs() < 1e-3,
            "{drop_m}"
        );
    }
}
