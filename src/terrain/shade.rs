//! Relief shading.

use glam::DVec3;

use super::Heightmap;

/// Towards a light in the north-west, 45° up: by convention, so that hills do not read as hollows.
const LIGHT: DVec3 = DVec3::new(-0.5, 0.5, std::f64::consts::FRAC_1_SQRT_2);

/// How much brighter (above 0) or darker than level ground a corner of the grid is lit.
pub fn hillshade(map: &Heightmap, column: usize, row: usize) -> f64 {
    let (west, south) = (column.saturating_sub(1), row.saturating_sub(1));
    let east_m = map.corner_m(column + 1, row) - map.corner_m(west, row);
    let north_m = map.corner_m(column, row + 1) - map.corner_m(column, south);
    DVec3::new(-east_m, -north_m, 2.0 * map.cell_m())
        .normalize()
        .dot(LIGHT)
        - LIGHT.z
}
