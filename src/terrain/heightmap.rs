//! A regular grid of ground heights.

use serde::{Deserialize, Serialize};

use crate::geometry::{Bounds, Point};

/// Heights beyond this are not on Earth: they are voids or damage.
const MAX_HEIGHT_M: f32 = 20_000.0;

/// Heights at the corners of square cells, row by row from the south-west.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Heightmap {
    origin: Point,
    cell_m: f64,
    columns: usize,
    rows: usize,
    #[serde(with = "packed")]
    heights_m: Vec<f32>,
}

impl Heightmap {
    /// Samples `height_m` over `bounds`.
    pub fn from_fn(bounds: Bounds, cell_m: f64, height_m: impl Fn(Point) -> f64) -> Self {
        let count = |span_m: f64| ((span_m / cell_m - 1e-9).ceil() as usize).max(1) + 1;
        let (columns, rows) = (count(bounds.size().x), count(bounds.size().y));
        let mut map = Self {
            origin: bounds.min,
            cell_m,
            columns,
            rows,
            heights_m: Vec::new(),
        };
        map.heights_m = (0..columns * rows)
            .map(|index| height_m(map.position(index % columns, index / columns)) as f32)
            .collect();
        map
    }

    /// Whether the grid is as large as it says, and all its numbers are usable.
    pub fn is_sound(&self) -> bool {
        self.columns.min(self.rows) >= 2
            && self.columns.checked_mul(self.rows) == Some(self.heights_m.len())
            && (0.01..=10_000.0).contains(&self.cell_m)
            && self.origin.abs().max_element() < 1e8
            && self
                .heights_m
                .iter()
                .all(|height| height.abs() <= MAX_HEIGHT_M)
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn cell_m(&self) -> f64 {
        self.cell_m
    }

    pub fn position(&self, column: usize, row: usize) -> Point {
        self.origin + Point::new(column as f64, row as f64) * self.cell_m
    }

    pub fn bounds(&self) -> Bounds {
        Bounds {
            min: self.origin,
            max: self.position(self.columns - 1, self.rows - 1),
        }
    }

    /// The height at a corner. Beyond the far edges it is the edge's.
    pub fn corner_m(&self, column: usize, row: usize) -> f64 {
        let index = row.min(self.rows - 1) * self.columns + column.min(self.columns - 1);
        f64::from(self.heights_m[index])
    }

    /// The bilinear height. Outside the grid, the nearest edge carries on level.
    pub fn height_m(&self, point: Point) -> f64 {
        let last = Point::new((self.columns - 1) as f64, (self.rows - 1) as f64);
        let cell = ((point - self.origin) / self.cell_m).clamp(Point::ZERO, last);
        let (column, row, t) = (cell.x as usize, cell.y as usize, cell.fract());
        let along =
            |row| self.corner_m(column, row) * (1.0 - t.x) + self.corner_m(column + 1, row) * t.x;
        along(row) * (1.0 - t.y) + along(row + 1) * t.y
    }

    /// The lowest and the highest height.
    pub fn range_m(&self) -> (f64, f64) {
        let heights = self.heights_m.iter().map(|&height| f64::from(height));
        heights.fold((f64::MAX, f64::MIN), |(low, high), z| {
            (low.min(z), high.max(z))
        })
    }
}

/// Heights as base64 of little-endian f32: exact, and a third of the size of decimal text.
mod packed {
    use base64::prelude::*;
    use serde::{Deserialize, Deserializer, Serializer, de::Error};

    pub fn serialize<S: Serializer>(heights: &[f32], serializer: S) -> Result<S::Ok, S::Error> {
        let bytes: Vec<u8> = heights
            .iter()
            .flat_map(|height| height.to_le_bytes())
            .collect();
        serializer.serialize_str(&BASE64_STANDARD.encode(bytes))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<f32>, D::Error> {
        let text = String::deserialize(deserializer)?;
        let bytes = BASE64_STANDARD.decode(text).map_err(D::Error::custom)?;
        Ok(bytes
            .as_chunks()
            .0
            .iter()
            .map(|&word| f32::from_le_bytes(word))
            .collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_plane_is_sampled_exactly_and_carries_on_level_outside() {
        let plane = |point: Point| 100.0 + 0.25 * point.x - 0.5 * point.y;
        let map = Heightmap::from_fn(Bounds::around(Point::ZERO, 40.0), 8.0, plane);
        assert!(
            (map.height_m(Point::new(3.3, -17.1)) - plane(Point::new(3.3, -17.1))).abs() < 1e-9
        );
        assert_eq!(map.height_m(Point::new(500.0, 0.0)), 110.0);
    }
}
