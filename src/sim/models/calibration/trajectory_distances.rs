//! Five measures of how a simulated track differs from an observed one (Rosman 2015, 5.3).

use serde::Serialize;

use crate::geometry::{Point, polyline, wrap_angle};

/// Tracks are compared at points this far apart.
const SPACING_M: f64 = 0.5;
/// A long track is compared at no more points than this.
const MOST_POINTS: usize = 200;

/// Turning is counted between points this far apart, or the noise of an observation would be most
/// of it.
const TURNING_M: f64 = 2.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Distances {
    pub frechet_m: f64,
    /// The sum of the distances from the simulated points to the observed track.
    pub minkowski_m: f64,
    /// The mean of those distances.
    pub minkowski_normalised_m: f64,
    /// How much more the simulated track turns than the observed one.
    pub turned_deg: f64,
    /// How much longer it is.
    pub length_m: f64,
}

fn spaced(points: &[Point], spacing_m: f64) -> Vec<Point> {
    polyline::resample(
        points,
        ((polyline::length_m(points) / spacing_m).ceil() as usize).clamp(1, MOST_POINTS),
    )
}

/// The discrete Fréchet distance, by Eiter and Mannila's recurrence: the shortest lead on which two
/// can walk the tracks without going back.
pub fn frechet_m(a: &[Point], b: &[Point]) -> f64 {
    let a = spaced(a, SPACING_M);
    let b = spaced(b, SPACING_M);
    let mut row = vec![f64::INFINITY; b.len()];
    for (index, point) in a.iter().enumerate() {
        let mut diagonal = if index == 0 { 0.0 } else { f64::INFINITY };
        let mut left = f64::INFINITY;
        for (cell, other) in row.iter_mut().zip(&b) {
            left = point
                .distance_squared(*other)
                .max(left.min(*cell).min(diagonal));
            diagonal = std::mem::replace(cell, left);
        }
    }
    row[b.len() - 1].sqrt()
}

/// The mean distance from the points of one track to the other, and the number of those points.
pub fn mean_m(simulated: &[Point], observed: &[Point]) -> (f64, usize) {
    let points = spaced(simulated, SPACING_M);
    let observed = spaced(observed, SPACING_M);
    let gap_m = |point: &Point| {
        observed
            .windows(2)
            .map(|it| {
                it[0]
                    .lerp(it[1], polyline::nearest_fraction(it[0], it[1], *point))
                    .distance_squared(*point)
            })
            .fold(f64::INFINITY, f64::min)
            .sqrt()
    };
    (
        points.iter().map(gap_m).sum::<f64>() / points.len() as f64,
        points.len(),
    )
}

fn turned_rad(points: &[Point]) -> f64 {
    spaced(points, TURNING_M)
        .windows(3)
        .map(|it| wrap_angle((it[2] - it[1]).to_angle() - (it[1] - it[0]).to_angle()).abs())
        .sum()
}

impl Distances {
    pub fn between(simulated: &[Point], observed: &[Point]) -> Self {
        let (mean_m, count) = mean_m(simulated, observed);
        let length_m = |points| polyline::length_m(&spaced(points, TURNING_M));
        Self {
            frechet_m: frechet_m(simulated, observed),
            minkowski_m: mean_m * count as f64,
            minkowski_normalised_m: mean_m,
            turned_deg: (turned_rad(simulated) - turned_rad(observed)).to_degrees(),
            length_m: length_m(simulated) - length_m(observed),
        }
    }

    pub fn mean(all: &[Self]) -> Self {
        let mean =
            |field: fn(&Self) -> f64| all.iter().map(field).sum::<f64>() / all.len().max(1) as f64;
        Self {
            frechet_m: mean(|it| it.frechet_m),
            minkowski_m: mean(|it| it.minkowski_m),
            minkowski_normalised_m: mean(|it| it.minkowski_normalised_m),
            turned_deg: mean(|it| it.turned_deg),
            length_m: mean(|it| it.length_m),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn line(points: &[[f64; 2]]) -> Vec<Point> {
        points.iter().map(|&it| it.into()).collect()
    }

    #[test]
    fn a_roof_differs_from_its_beam_by_its_height_its_angle_and_its_length() {
        let found = Distances::between(
            &line(&[[0.0, 0.0], [16.0, 12.0], [32.0, 0.0]]),
            &line(&[[0.0, 0.0], [32.0, 0.0]]),
        );
        assert!(
            (found.frechet_m - 12.0).abs() < 1e-6
                && (found.minkowski_normalised_m - 6.0).abs() < 0.1
        );
        assert!(
            (found.turned_deg - 2.0 * 0.75_f64.atan().to_degrees()).abs() < 1e-6
                && (found.length_m - 8.0).abs() < 1e-6
        );
    }

    #[test]
    fn going_back_counts_though_the_line_is_the_same() {
        let straight = line(&[[0.0, 0.0], [20.0, 0.0]]);
        let to_and_fro = line(&[[0.0, 0.0], [15.0, 0.0], [5.0, 0.0], [20.0, 0.0]]);
        assert!((frechet_m(&straight, &to_and_fro) - 5.0).abs() < 1e-6);
    }
}
