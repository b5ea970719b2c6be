//! How space is divided into levels.

/// Bodies whose heights differ by this much are on different levels, and ignore each other.
const OTHER_LEVEL_M: f32 = 2.8;

pub fn are_level(z_m: f32, other_z_m: f32) -> bool {
    (z_m - other_z_m).abs() < OTHER_LEVEL_M
}
