//! A grid of heights as a file gives it, in the file's own coordinates.

use std::ops::Range;

use glam::DAffine2;

use crate::formats::Projection;
use crate::formats::error::Fault;
use crate::geometry::{Bounds, Point};
use crate::terrain::cubic;

/// Heights outside this range mark a void, whatever the file declares.
const ON_EARTH_M: std::ops::RangeInclusive<f32> = -9000.0..=9000.0;

/// Where a file's heights are. It is known before any of them is read.
pub struct Header {
    pub columns: usize,
    pub rows: usize,
    /// From a column and a row to the place of that height.
    pub placement: DAffine2,
    /// `None` if it is not known where on Earth that is. Places are then in metres.
    pub projection: Option<Projection>,
    /// What had to be assumed, in sentences for the user.
    pub assumed: Option<String>,
}

impl Header {
    /// A grid whose rows run from the north.
    pub fn north_up(
        [columns, rows]: [usize; 2],
        north_west: Point,
        cell: Point,
        projection: Option<Projection>,
    ) -> Self {
        let placement = DAffine2::from_cols(Point::X * cell.x, Point::NEG_Y * cell.y, north_west);
        Self {
            columns,
            rows,
            placement,
            projection,
            assumed: None,
        }
    }

    pub fn validate(&self) -> Result<(), Fault> {
        if self.columns.min(self.rows) < 2 {
            return Err(Fault::new("it needs at least two rows and two columns"));
        }
        let is_usable =
            self.placement.is_finite() && self.placement.matrix2.determinant().is_normal();
        is_usable.then_some(()).ok_or_else(unusable)
    }

    /// The columns and rows that it has.
    pub fn cells(&self) -> Bounds {
        Bounds {
            min: Point::ZERO,
            max: Point::new(self.columns as f64, self.rows as f64) - 1.0,
        }
    }
}

pub fn unusable() -> Fault {
    Fault::new("its position or its cell size is unusable")
}

/// The part of a file that is read.
#[derive(Clone)]
pub struct Window {
    pub columns: Range<usize>,
    pub rows: Range<usize>,
}

impl Window {
    pub fn len(&self) -> usize {
        self.columns.len().saturating_mul(self.rows.len())
    }
}

/// An elevation file whose header has been read.
pub trait Reader {
    /// Puts the heights of the raster's window into it.
    fn read(self: Box<Self>, raster: &mut Raster) -> Result<(), Fault>;
}

/// The heights within a window, which is not empty. A void is NaN.
pub struct Raster {
    pub window: Window,
    heights_m: Vec<f32>,
}

impl Raster {
    pub fn void(window: Window) -> Self {
        Self {
            heights_m: vec![f32::NAN; window.len()],
            window,
        }
    }

    /// Takes a height by its place in the file. One that is outside the window is dropped.
    pub fn put(&mut self, column: usize, row: usize, height_m: f32) {
        let Window { columns, rows } = &self.window;
        if columns.contains(&column) && rows.contains(&row) && ON_EARTH_M.contains(&height_m) {
            self.heights_m[(row - rows.start) * columns.len() + column - columns.start] = height_m;
        }
    }

    pub fn voids(&self) -> usize {
        self.heights_m
            .iter()
            .filter(|height_m| height_m.is_nan())
            .count()
    }

    /// The height at a column and a row of the file, and how many cells outside the window that is.
    /// It is bicubic, so it passes through the file's heights, and bilinear beside an edge or a
    /// void.
    pub fn sample(&self, cell: Point) -> (f64, f64) {
        let columns = self.window.columns.len();
        let rows = self.window.rows.len();
        let wanted = cell
            - Point::new(
                self.window.columns.start as f64,
                self.window.rows.start as f64,
            );
        let cell = wanted.clamp(Point::ZERO, Point::new(columns as f64, rows as f64) - 1.0);
        let column = cell.x as usize;
        let row = cell.y as usize;
        let t = cell - Point::new(column as f64, row as f64);
        let outside = (wanted - cell).abs().max_element();
        if column > 0 && row > 0 && column + 2 < columns && row + 2 < rows {
            let along = |row: usize| {
                let four = &self.heights_m[row * columns + column - 1..][..4];
                cubic([four[0], four[1], four[2], four[3]].map(f64::from), t.x)
            };
            let height_m = cubic(
                [along(row - 1), along(row), along(row + 1), along(row + 2)],
                t.y,
            );
            if !height_m.is_nan() {
                return (height_m, outside);
            }
        }
        let mut sum_m = 0.0;
        let mut known = 0.0;
        for (row, row_share) in [(row, 1.0 - t.y), ((row + 1).min(rows - 1), t.y)] {
            for (column, share) in [(column, 1.0 - t.x), ((column + 1).min(columns - 1), t.x)] {
                let height_m = f64::from(self.heights_m[row * columns + column]);
                if !height_m.is_nan() {
                    sum_m += height_m * share * row_share;
                    known += share * row_share;
                }
            }
        }
        (if known > 0.5 { sum_m / known } else { f64::NAN }, outside)
    }
}
