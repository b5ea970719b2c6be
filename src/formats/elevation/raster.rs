//! A grid of heights as a file gives it, in the file's own coordinates.

use std::collections::VecDeque;

use crate::formats::error::Fault;
use crate::geometry::{Bounds, Point};

/// Heights outside this range mark a void, whatever the file declares.
const ON_EARTH_M: std::ops::RangeInclusive<f32> = -9000.0..=9000.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Units {
    Degrees,
    Metres,
}

pub struct Raster {
    pub units: Units,
    /// The position of the first height.
    pub north_west: Point,
    pub cell: f64,
    /// At least two, and at least two whole rows of them.
    pub columns: usize,
    /// Row by row from the north.
    pub heights_m: Vec<f32>,
}

impl Raster {
    fn last_cell(&self) -> Point {
        Point::new(
            self.columns as f64,
            (self.heights_m.len() / self.columns) as f64,
        ) - 1.0
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::of([
            self.north_west,
            self.north_west + self.last_cell() * Point::new(self.cell, -self.cell),
        ])
    }

    /// Bilinear. Outside the grid, its edge carries on level.
    pub fn height_m(&self, place: Point) -> f64 {
        let cell = ((place - self.north_west) / Point::new(self.cell, -self.cell))
            .clamp(Point::ZERO, self.last_cell());
        let corner = cell.floor().min(self.last_cell() - 1.0);
        let (first, t) = (
            corner.y as usize * self.columns + corner.x as usize,
            cell - corner,
        );
        let along = |at: usize| {
            f64::from(self.heights_m[at]) * (1.0 - t.x) + f64::from(self.heights_m[at + 1]) * t.x
        };
        along(first) * (1.0 - t.y) + along(first + self.columns) * t.y
    }

    fn neighbours(&self, index: usize) -> impl Iterator<Item = usize> + use<> {
        let (column, below) = (index % self.columns, index + self.columns);
        let west = (column > 0).then(|| index - 1);
        let east = (column + 1 < self.columns).then_some(index + 1);
        let south = (below < self.heights_m.len()).then_some(below);
        [west, east, index.checked_sub(self.columns), south]
            .into_iter()
            .flatten()
    }

    fn is_known(&self, index: usize) -> bool {
        ON_EARTH_M.contains(&self.heights_m[index])
    }

    /// Fills each void from its rim inwards with the mean of its neighbours, and counts the cells.
    pub fn fill_voids(&mut self) -> Result<usize, Fault> {
        let voids: Vec<usize> = (0..self.heights_m.len())
            .filter(|&index| !self.is_known(index))
            .collect();
        if voids.len() == self.heights_m.len() {
            return Err(Fault::new("it holds no heights"));
        }
        let on_rim = |index: &usize| self.neighbours(*index).any(|other| self.is_known(other));
        let mut rim: VecDeque<usize> = voids.iter().copied().filter(on_rim).collect();
        while let Some(index) = rim.pop_front() {
            if !self.is_known(index) {
                let (known, unknown): (Vec<usize>, Vec<usize>) =
                    self.neighbours(index).partition(|&at| self.is_known(at));
                self.heights_m[index] =
                    known.iter().map(|&at| self.heights_m[at]).sum::<f32>() / known.len() as f32;
                rim.extend(unknown);
            }
        }
        Ok(voids.len())
    }
}
