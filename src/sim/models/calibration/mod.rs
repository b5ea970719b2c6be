//! Fits a rider model's parameters to observed tracks (Masi 2025, 5.1), and tests them on tracks
//! that were held out.

mod differential_evolution;
mod replay;
mod trajectory_distances;

use std::collections::BTreeMap;

use rayon::prelude::*;
use serde::Serialize;

pub use self::replay::Observed;
pub use self::trajectory_distances::Distances;

use self::replay::{Replay, STEP_S};
use self::trajectory_distances::{frechet_m, mean_m};
use crate::document::{Mode, Parameter, Riding};
use crate::geometry::Point;

/// One track in so many is held out.
const HOLD_OUT: usize = 3;

/// No more are fitted to, or it would take long and gain nothing.
const MOST_FITTED: usize = 300;

/// The usual length of the search.
pub const GENERATIONS: u32 = 30;

pub struct Study<'a> {
    /// Each is the travellers who were observed together.
    pub recordings: &'a [Vec<Observed>],
    pub mode: Mode,
    /// The models, and the parameters to start from.
    pub riding: Riding,
    pub generations: u32,
    pub seed: u64,
}

#[derive(Clone, Debug, Serialize)]
pub struct Calibration {
    pub mode: Mode,
    pub fitted_tracks: usize,
    pub held_out_tracks: usize,
    /// Tracks in which the rider hardly moved.
    pub skipped_tracks: usize,
    /// The means over the tracks that were held out.
    pub before: Distances,
    pub after: Distances,
    /// The fitted values. Social parameters are left out if no rider had company.
    pub parameters: BTreeMap<&'static str, f64>,
    #[serde(skip)]
    pub riding: Riding,
}

#[derive(Debug, thiserror::Error)]
#[error("it has {usable} usable tracks of {}, and at least {HOLD_OUT} are needed. A track must end more than 3 m from its start", if *mode == Mode::Bike { "cyclists" } else { "e-scooters" })]
pub struct TooFewTracks {
    usable: usize,
    mode: Mode,
}

/// How far the shapes differ. For a scooter, Masi's equation 5.1 is added, which compares places at
/// equal times. A cyclist's parameters have no bearing on the times.
fn error_m(replay: &Replay, mode: Mode, points: &[Point]) -> f64 {
    let times_s = (0..)
        .map(|step| replay.observed.span_s()[0] + STEP_S * f64::from(step))
        .take_while(|_| mode == Mode::Scooter);
    let timing_m = points
        .iter()
        .zip(times_s)
        .map(|(point, time_s)| point.distance(replay.observed.at(time_s)))
        .sum::<f64>()
        / points.len() as f64;
    frechet_m(points, &replay.track) + mean_m(points, &replay.track).0 + timing_m
}

/// The tracks to fit to, and those that are held out for the test.
fn hold_out<'a>(replays: &'a [Replay<'a>]) -> (Vec<&'a Replay<'a>>, Vec<&'a Replay<'a>>) {
    let part = |is_held: bool| {
        replays
            .iter()
            .enumerate()
            .filter(move |(index, _)| (index % HOLD_OUT == HOLD_OUT - 1) == is_held)
            .map(|(_, replay)| replay)
    };
    let stride = part(false).count().div_ceil(MOST_FITTED);
    (part(false).step_by(stride).collect(), part(true).collect())
}

/// Sets each parameter to a share of its range, to three decimals.
fn with_parameters(mut riding: Riding, parameters: &[&Parameter], shares: &[f64]) -> Riding {
    for (parameter, share) in parameters.iter().zip(shares) {
        let low = *parameter.range.start();
        let high = *parameter.range.end();
        let value = (1000.0 * (low + (high - low) * share)).round() / 1000.0;
        *(parameter.field)(&mut riding) = value.clamp(low, high);
    }
    riding
}

fn mean_distances(replays: &[&Replay], riding: &Riding) -> Distances {
    let each: Vec<_> = replays
        .par_iter()
        .map(|it| Distances::between(&it.ride(riding), &it.track))
        .collect();
    Distances::mean(&each)
}

impl Study<'_> {
    /// `goes_on` is told the share that is done, and may stop the search.
    pub fn calibrate(&self, goes_on: impl Fn(f64) -> bool) -> Result<Calibration, TooFewTracks> {
        let riders = || {
            self.recordings.iter().flat_map(|all| {
                all.iter()
                    .filter(|it| it.kind.mode() == self.mode)
                    .map(move |it| (it, all))
            })
        };
        let replays: Vec<Replay> = riders()
            .filter_map(|(rider, all)| Replay::new(rider, all))
            .collect();
        if replays.len() < HOLD_OUT {
            return Err(TooFewTracks {
                usable: replays.len(),
                mode: self.mode,
            });
        }
        let (fitted, held) = hold_out(&replays);
        let has_company = fitted.iter().any(|it| !it.others.is_empty());
        let free: Vec<&Parameter> = Parameter::of(self.mode)
            .iter()
            .filter(|it| has_company || !it.is_social)
            .collect();
        let riding_at = |shares: &[f64]| with_parameters(self.riding, &free, shares);
        let first = free
            .iter()
            .map(|it| {
                (it.value(self.riding) - it.range.start()) / (it.range.end() - it.range.start())
            })
            .collect();
        let cost = |shares: &[f64]| {
            fitted
                .iter()
                .map(|replay| error_m(replay, self.mode, &replay.ride(&riding_at(shares))))
                .sum()
        };
        let riding = riding_at(&differential_evolution::minimise(
            first,
            self.generations,
            self.seed,
            cost,
            goes_on,
        ));
        Ok(Calibration {
            mode: self.mode,
            fitted_tracks: fitted.len(),
            held_out_tracks: held.len(),
            skipped_tracks: riders().count() - replays.len(),
            before: mean_distances(&held, &self.riding),
            after: mean_distances(&held, &riding),
            parameters: free.iter().map(|it| (it.name, it.value(riding))).collect(),
            riding,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Pose;
    use crate::network::Kind;

    /// Rides round corners, by a rider with the `truth` for parameters.
    fn recovered(kind: Kind, truth: Riding) -> Calibration {
        let record = |trip: u32| {
            let turn_rad = 0.6 + 0.1 * f64::from(trip);
            let speed_ms = 4.0 + 0.5 * f64::from(trip % 4);
            let corner = Pose::new(
                Point::new(45.0, 0.0),
                if trip.is_multiple_of(2) {
                    turn_rad
                } else {
                    -turn_rad
                },
            );
            let samples = vec![
                (0.0, Point::ZERO),
                (1.0, Point::X),
                (1.0 + 44.0 / speed_ms, corner.position),
                (1.0 + 99.0 / speed_ms, corner.local(55.0, 0.0)),
            ];
            let mut outline = Observed { kind, samples };
            outline.samples = (0..=(outline.span_s()[1] * 10.0) as u32)
                .map(|step| f64::from(step) / 10.0)
                .map(|time_s| (time_s, outline.at(time_s)))
                .collect();
            let points = Replay::new(&outline, &[]).unwrap().ride(&truth);
            vec![Observed {
                kind,
                samples: points
                    .into_iter()
                    .zip(0..)
                    .map(|(point, step)| (STEP_S * f64::from(step), point))
                    .collect(),
            }]
        };
        Study {
            recordings: &(0..9).map(record).collect::<Vec<_>>(),
            mode: kind.mode(),
            riding: Riding::default(),
            generations: 25,
            seed: 1,
        }
        .calibrate(|_| true)
        .unwrap()
    }

    #[test]
    fn a_cyclists_parameters_are_recovered_from_simulated_tracks() {
        let mut truth = Riding::default();
        truth.cyclist.look_ahead_m = 7.0;
        truth.cyclist.steering_rad_ms = 0.9;
        truth.cyclist.weave_m = 0.0;
        let Calibration {
            riding: Riding { cyclist, .. },
            before,
            after,
            ..
        } = recovered(Kind::Bicycle, truth);
        assert!(
            (cyclist.look_ahead_m - 7.0).abs() < 0.7
                && (cyclist.steering_rad_ms - 0.9).abs() < 0.1
                && cyclist.weave_m < 0.02,
            "{cyclist:?}"
        );
        assert!(
            after.frechet_m < before.frechet_m / 2.0,
            "{before:?} {after:?}"
        );
    }

    #[test]
    fn a_scooters_parameters_are_recovered_from_simulated_tracks() {
        let mut truth = Riding::default();
        truth.scooter.relaxation_s = 2.4;
        truth.scooter.leverage = 4.5;
        let scooter = recovered(Kind::Scooter, truth).riding.scooter;
        assert!(
            (scooter.relaxation_s - 2.4).abs() < 0.24 && (scooter.leverage - 4.5).abs() < 0.45,
            "{scooter:?}"
        );
    }
}
