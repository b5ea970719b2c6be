//! How space is divided: into square cells, and into levels.

use crate::geometry::Point;

/// Bodies whose heights differ by this much are on different levels, and ignore each other.
const OTHER_LEVEL_M: f32 = 2.8;

/// Added to columns and rows to make them positive. Casting then rounds down, and is quicker.
const CELL_OFFSET: f64 = 1e9;

/// The column and the row of a point.
pub fn cell(point: Point, size_m: f64) -> [u32; 2] {
    (point / size_m + CELL_OFFSET)
        .to_array()
        .map(|it| it as u32)
}

pub fn are_level(z_m: f32, other_z_m: f32) -> bool {
    (z_m - other_z_m).abs() < OTHER_LEVEL_M
}
