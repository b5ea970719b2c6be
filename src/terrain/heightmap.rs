//! A regular grid of ground heights.

use std::ops::Range;
use std::sync::Arc;

use base64::prelude::*;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::geometry::{Bounds, Point};

/// Heights beyond this are not on Earth: they are voids or damage.
const MAX_HEIGHT_M: f32 = 20_000.0;

/// Corners along each side of a block. Versions of a map share the blocks in which they agree.
const BLOCK: usize = 64;

/// The corners of square cells, row by row from the south-west: at least two each way.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lattice {
    pub origin: Point,
    pub cell_m: f64,
    pub columns: usize,
    pub rows: usize,
}

impl Lattice {
    pub fn over(bounds: Bounds, cell_m: f64) -> Self {
        let count = |span_m: f64| ((span_m / cell_m - 1e-6).ceil() as usize).max(1) + 1;
        Self {
            origin: bounds.min,
            cell_m,
            columns: count(bounds.size().x),
            rows: count(bounds.size().y),
        }
    }

    pub fn len(self) -> usize {
        self.columns * self.rows
    }

    pub fn position(self, column: usize, row: usize) -> Point {
        self.origin + Point::new(column as f64, row as f64) * self.cell_m
    }

    pub fn position_of(self, index: usize) -> Point {
        self.position(index % self.columns, index / self.columns)
    }

    pub fn bounds(self) -> Bounds {
        Bounds {
            min: self.origin,
            max: self.position(self.columns - 1, self.rows - 1),
        }
    }

    fn last_corner(self) -> Point {
        Point::new((self.columns - 1) as f64, (self.rows - 1) as f64)
    }

    /// A point in columns and rows. One that is outside is brought to the nearest edge.
    fn place(self, point: Point) -> Point {
        ((point - self.origin) / self.cell_m).clamp(Point::ZERO, self.last_corner())
    }

    /// The columns and the rows of the corners within `area`.
    pub fn within(self, area: Bounds) -> [Range<usize>; 2] {
        let [from, to] = [area.min, area.max].map(|at| (at - self.origin) / self.cell_m);
        let from = from.ceil();
        let to = (to.floor() + 1.0).min(self.last_corner() + 1.0);
        [
            from.x as usize..to.x as usize,
            from.y as usize..to.y as usize,
        ]
    }

    /// Whether its size and its place are usable.
    pub fn is_sound(self) -> bool {
        self.columns.min(self.rows) >= 2
            && self.columns.checked_mul(self.rows).is_some()
            && (0.01..=10_000.0).contains(&self.cell_m)
            && self.origin.abs().cmplt(Point::splat(1e8)).all()
    }
}

/// A height at each corner of a lattice.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(into = "Saved", try_from = "Saved")]
pub struct Heightmap {
    lattice: Lattice,
    blocks: Vec<Arc<[f32]>>,
}

/// The Catmull–Rom curve through four evenly spaced values, between the middle two.
pub fn cubic([a, b, c, d]: [f64; 4], t: f64) -> f64 {
    b + 0.5 * t * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)))
}

impl Heightmap {
    /// `heights_m` has one for each corner, in order.
    pub fn new(lattice: Lattice, heights_m: &[f32]) -> Self {
        let across = lattice.columns.div_ceil(BLOCK);
        let block = |index: usize| {
            let corner = |within: usize| {
                let column = (index % across * BLOCK + within % BLOCK).min(lattice.columns - 1);
                let row = (index / across * BLOCK + within / BLOCK).min(lattice.rows - 1);
                heights_m[row * lattice.columns + column]
            };
            (0..BLOCK * BLOCK).map(corner).collect()
        };
        let blocks = (0..across * lattice.rows.div_ceil(BLOCK))
            .into_par_iter()
            .map(block)
            .collect();
        Self { lattice, blocks }
    }

    /// Samples `height_m` over `bounds`.
    pub fn from_fn(bounds: Bounds, cell_m: f64, height_m: impl Fn(Point) -> f64) -> Self {
        let lattice = Lattice::over(bounds, cell_m);
        let heights_m = (0..lattice.len()).map(|index| height_m(lattice.position_of(index)) as f32);
        Self::new(lattice, &heights_m.collect::<Vec<_>>())
    }

    pub fn lattice(&self) -> Lattice {
        self.lattice
    }

    pub fn bounds(&self) -> Bounds {
        self.lattice.bounds()
    }

    /// The block that holds a corner, and the corner's place in it.
    fn address(&self, column: usize, row: usize) -> (usize, usize) {
        let Lattice { columns, rows, .. } = self.lattice;
        let column = column.min(columns - 1);
        let row = row.min(rows - 1);
        (
            row / BLOCK * columns.div_ceil(BLOCK) + column / BLOCK,
            row % BLOCK * BLOCK + column % BLOCK,
        )
    }

    /// The height at a corner. Beyond the far edges it is the edge's.
    pub fn corner_m(&self, column: usize, row: usize) -> f64 {
        let (block, within) = self.address(column, row);
        f64::from(self.blocks[block][within])
    }

    #[cfg(feature = "gui")]
    pub(super) fn set_corner(&mut self, column: usize, row: usize, height_m: f64) {
        let (block, within) = self.address(column, row);
        Arc::make_mut(&mut self.blocks[block])[within] =
            (height_m as f32).clamp(-MAX_HEIGHT_M, MAX_HEIGHT_M);
    }

    /// The bilinear height. Outside the grid, the nearest edge carries on level.
    pub fn height_m(&self, point: Point) -> f64 {
        let cell = self.lattice.place(point);
        let column = cell.x as usize;
        let row = cell.y as usize;
        let t = cell - Point::new(column as f64, row as f64);
        let along =
            |row| self.corner_m(column, row) * (1.0 - t.x) + self.corner_m(column + 1, row) * t.x;
        along(row) * (1.0 - t.y) + along(row + 1) * t.y
    }

    /// The bicubic height, which shows no creases between cells when it is lit.
    pub fn smooth_height_m(&self, point: Point) -> f64 {
        let cell = self.lattice.place(point);
        let column = cell.x as usize;
        let row = cell.y as usize;
        let t = cell - Point::new(column as f64, row as f64);
        let around = |at: usize| [at.saturating_sub(1), at, at + 1, at + 2];
        let along = |row| cubic(around(column).map(|column| self.corner_m(column, row)), t.x);
        cubic(around(row).map(along), t.y)
    }

    /// The lowest and the highest height.
    pub fn range_m(&self) -> (f64, f64) {
        self.heights_m()
            .map(f64::from)
            .fold((f64::MAX, f64::MIN), |(low, high), z| {
                (low.min(z), high.max(z))
            })
    }

    fn heights_m(&self) -> impl Iterator<Item = f32> {
        let row = move |row| {
            (0..self.lattice.columns).map(move |column| self.corner_m(column, row) as f32)
        };
        (0..self.lattice.rows).flat_map(row)
    }

    /// Whether two maps, either of which may be missing, are known to agree throughout `area`.
    pub fn agree_within(maps: [Option<&Self>; 2], area: Bounds) -> bool {
        let [Some(a), Some(b)] = maps else {
            return maps.iter().all(Option::is_none);
        };
        let area = area.grown(2.0 * a.lattice.cell_m);
        let [from, to] = [area.min, area.max].map(|at| a.lattice.place(at).as_usizevec2() / BLOCK);
        let across = a.lattice.columns.div_ceil(BLOCK);
        let mut blocks = (from.y..=to.y).flat_map(|y| (from.x..=to.x).map(move |x| y * across + x));
        std::ptr::eq(a, b)
            || (a.lattice == b.lattice
                && blocks.all(|at| Arc::ptr_eq(&a.blocks[at], &b.blocks[at])))
    }
}

#[derive(Serialize, Deserialize)]
struct Saved {
    lattice: Lattice,
    /// Base64 of little-endian f32: exact, and a third of the size of decimal text.
    heights_m: String,
}

impl From<Heightmap> for Saved {
    fn from(map: Heightmap) -> Self {
        let bytes: Vec<u8> = map.heights_m().flat_map(f32::to_le_bytes).collect();
        Self {
            lattice: map.lattice,
            heights_m: BASE64_STANDARD.encode(bytes),
        }
    }
}

impl TryFrom<Saved> for Heightmap {
    type Error = &'static str;

    fn try_from(Saved { lattice, heights_m }: Saved) -> Result<Self, Self::Error> {
        let bytes = BASE64_STANDARD.decode(heights_m).unwrap_or_default();
        let heights_m: Vec<f32> = bytes
            .as_chunks()
            .0
            .iter()
            .map(|&word| f32::from_le_bytes(word))
            .collect();
        let is_sound = lattice.is_sound()
            && lattice.len() == heights_m.len()
            && heights_m
                .iter()
                .all(|height_m| height_m.abs() <= MAX_HEIGHT_M);
        is_sound
            .then(|| Self::new(lattice, &heights_m))
            .ok_or("the terrain's size or heights are unusable")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_plane_is_sampled_exactly_and_carries_on_level_outside() {
        let plane = |point: Point| 100.0 + 0.25 * point.x - 0.5 * point.y;
        let map = Heightmap::from_fn(Bounds::around(Point::ZERO, 40.0), 0.5, plane);
        for point in [[3.3, -17.1], [-8.2, 23.7]].map(Point::from) {
            assert!((map.height_m(point) - plane(point)).abs() < 1e-9);
            assert!((map.smooth_height_m(point) - plane(point)).abs() < 1e-9);
        }
        assert_eq!(map.height_m(Point::new(500.0, 0.0)), 110.0);
    }
}
