//! The figures of a whole terrain by which its patches are tinted and contoured.

use crate::geometry::Point;
use crate::terrain::Heightmap;

/// A terrain is judged by this many samples each way.
const SAMPLES: usize = 48;

/// On its usual slope, contours are about this many cells of a patch apart.
const CONTOUR_CELLS: f64 = 3.5;

/// However close the view, no more contours than this span the relief.
const MOST_CONTOURS: f64 = 150.0;

const INTERVALS_M: [f64; 10] = [1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0, 500.0, 1000.0];

/// They are rounded, so that a touch of a brush seldom changes them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Style {
    pub low_m: f64,
    pub relief_m: f64,
    usual_slope: f64,
}

impl Style {
    pub fn of(terrain: Option<&Heightmap>) -> Self {
        let mut low_m = f64::MAX;
        let mut high_m = f64::MIN;
        let mut slopes = 0.0;
        for index in 0..SAMPLES * SAMPLES {
            let share =
                Point::new((index % SAMPLES) as f64, (index / SAMPLES) as f64) / SAMPLES as f64;
            let [here_m, east_m, north_m] = [Point::ZERO, Point::X, Point::Y].map(|step| {
                terrain.map_or(0.0, |map| {
                    map.height_m(map.bounds().min + share * map.bounds().size() + step)
                })
            });
            low_m = low_m.min(here_m);
            high_m = high_m.max(here_m);
            slopes += (east_m - here_m).hypot(north_m - here_m);
        }
        let rounded = |figure: f64| 2_f64.powf((2.0 * figure.log2()).round() / 2.0);
        let relief_m = rounded((high_m - low_m).max(30.0));
        Self {
            low_m: (8.0 * low_m / relief_m).floor() * relief_m / 8.0,
            relief_m,
            usual_slope: rounded((slopes / (SAMPLES * SAMPLES) as f64).max(0.05)),
        }
    }

    /// A round interval for a patch with cells of `cell_m`.
    pub fn contour_interval_m(self, cell_m: f64) -> f64 {
        let wanted_m = (self.usual_slope * CONTOUR_CELLS * cell_m)
            .max((self.relief_m / MOST_CONTOURS).min(5.0));
        let wanted_m = wanted_m.min(self.relief_m / 12.0);
        INTERVALS_M
            .into_iter()
            .find(|&step_m| step_m >= wanted_m)
            .unwrap_or(2000.0)
    }
}
