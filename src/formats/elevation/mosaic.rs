//! Resamples the rasters of one or more files on to a project's grid.

use rayon::prelude::*;

use super::raster::Raster;
use super::site::Link;
use crate::geometry::Point;
use crate::terrain::Lattice;

/// Projecting is slow, so it is done exactly at corners this far apart, and linearly between them.
/// The error is below a decimetre.
const EXACT_M: f64 = 1000.0;

/// On a fine grid, the corners that are projected exactly are at most this many cells apart.
const MAX_EXACT_CELLS: usize = 32;

/// A raster, and where the project's corners are in it.
pub struct Warped {
    raster: Raster,
    step: usize,
    across: usize,
    /// The raster's column and row at every `step`th corner. NaN where its projection does not
    /// reach.
    cells: Vec<Point>,
}

impl Warped {
    pub fn new(raster: Raster, link: &Link, lattice: Lattice) -> Self {
        let step = ((EXACT_M / lattice.cell_m) as usize).clamp(1, MAX_EXACT_CELLS);
        let across = lattice.columns / step + 2;
        let cell = |at: usize| {
            link.cell(lattice.position(at % across * step, at / across * step))
                .unwrap_or(Point::NAN)
        };
        Self {
            raster,
            step,
            across,
            cells: (0..across * (lattice.rows / step + 2)).map(cell).collect(),
        }
    }

    fn sample(&self, column: usize, row: usize) -> Option<(f64, f64)> {
        let share = |at: usize| (at % self.step) as f64 / self.step as f64;
        let along = |first: usize| self.cells[first].lerp(self.cells[first + 1], share(column));
        let first = row / self.step * self.across + column / self.step;
        let cell = along(first).lerp(along(first + self.across), share(row));
        cell.is_finite().then(|| self.raster.sample(cell))
    }
}

/// The height at each corner, from the first raster that has one there. A void in all is NaN.
pub fn resample(rasters: &[Warped], lattice: Lattice) -> Vec<f32> {
    let mut heights_m = vec![f32::NAN; lattice.len()];
    heights_m
        .par_chunks_mut(lattice.columns)
        .enumerate()
        .for_each(|(row, heights_m)| {
            for (column, height_m) in heights_m.iter_mut().enumerate() {
                *height_m = join(
                    rasters
                        .iter()
                        .filter_map(|raster| raster.sample(column, row)),
                ) as f32;
            }
        });
    heights_m
}

/// Of heights with their distances outside their rasters. The gap between the outermost heights of
/// two tiles is bridged, and beyond all tiles the nearest edge carries on level.
fn join(samples: impl Iterator<Item = (f64, f64)>) -> f64 {
    let mut sum_m = 0.0;
    let mut weights = 0.0;
    let mut nearest = (f64::NAN, f64::INFINITY);
    for (height_m, outside) in samples {
        if outside < 1.0 && !height_m.is_nan() {
            if outside < 1e-6 {
                return height_m;
            }
            sum_m += height_m * (1.0 - outside);
            weights += 1.0 - outside;
        }
        if outside < nearest.1 {
            nearest = (height_m, outside);
        }
    }
    if weights > 0.0 {
        sum_m / weights
    } else {
        nearest.0
    }
}
