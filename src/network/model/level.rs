//! When two things at one place on the map are on the same level.

/// Things that differ in height by this much or more pass over one another.
///
/// The lowest bridge that is built to a standard, over a path, has 2.7 m of headroom and then its
/// deck, so it is always on another level. Ways that do meet differ by much less, even on a ramp or
/// a hillside.
pub const LEVEL_SEPARATION_M: f64 = 2.8;

pub fn is_same_level(a_z_m: f64, b_z_m: f64) -> bool {
    (a_z_m - b_z_m).abs() < LEVEL_SEPARATION_M
}
