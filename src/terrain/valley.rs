//! A river valley with room for a town.

use super::Heightmap;
use super::noise::Noise;
use crate::geometry::{Bounds, Point, smoothstep};

const HALF_SIZE_M: Point = Point::new(1900.0, 1300.0);
const CELL_M: f64 = 12.5;
const RIVER_HEIGHT_M: f64 = 412.0;
const RIVER_GRADE: f64 = 0.004;
const RIVER_HALF_WIDTH_M: f64 = 11.0;
const BANK_HEIGHT_M: f64 = 2.5;
/// The floor is nearly level for this far on each side of the valley's axis.
const FLOOR_M: f64 = 110.0;
/// The sides reach their full height over this distance.
const SIDE_M: f64 = 640.0;

/// How far the valley's sides rise above its floor, before the hills vary that.
const RELIEF_M: f64 = 135.0;

/// A river valley that runs from west to east through the origin.
#[derive(Clone, Copy, Debug)]
pub struct Valley(pub Noise);

impl Valley {
    pub fn heightmap(self) -> Heightmap {
        let bounds = Bounds {
            min: -HALF_SIZE_M,
            max: HALF_SIZE_M,
        };
        Heightmap::from_fn(bounds, CELL_M, |point| self.height_m(point))
    }

    /// The outline of the river.
    pub fn river(self) -> Vec<Point> {
        let steps = (2.0 * HALF_SIZE_M.x / 8.0) as usize;
        let bank = |side: f64| {
            (0..=steps).map(move |step| {
                let x = HALF_SIZE_M.x * (2.0 * step as f64 / steps as f64 - 1.0);
                let swell = 1.0 + 0.3 * self.0.at(Point::new(x / 130.0, side * 7.3));
                Point::new(x, river_y_m(x) + side * RIVER_HALF_WIDTH_M * swell)
            })
        };
        bank(1.0).chain(bank(-1.0).rev()).collect()
    }

    fn height_m(self, point: Point) -> f64 {
        let from_river_m = (point.y - river_y_m(point.x)).abs();
        let bank_m = BANK_HEIGHT_M * smoothstep(from_river_m / (3.0 * RIVER_HALF_WIDTH_M));
        let warped = point + 90.0 * self.0.warp(point / 520.0);
        let from_axis_m = (warped.y - axis_y_m(point.x)).abs();
        let side = smoothstep((from_axis_m - FLOOR_M) / SIDE_M);
        let hills = 0.9 + 0.55 * self.0.fractal(warped / 640.0);
        let swell_m =
            4.0 * smoothstep(from_river_m / 250.0) * (1.0 + self.0.fractal(point / 330.0));
        RIVER_HEIGHT_M - RIVER_GRADE * point.x + bank_m + swell_m + RELIEF_M * side * hills
    }
}

fn axis_y_m(x_m: f64) -> f64 {
    90.0 * (x_m / 620.0).sin()
}

/// The river meanders about the axis, south of the middle, and leaves room for a town.
fn river_y_m(x_m: f64) -> f64 {
    axis_y_m(x_m) - 70.0 + 32.0 * (x_m / 135.0 + 0.6).sin()
}
