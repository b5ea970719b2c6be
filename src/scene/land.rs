//! Draws water, woods, parks and buildings.

use glam::DVec3;

use super::shape::{Coat, Pen, Sheet};
use super::theme::Palette;
use crate::document::{Cover, Feature};

/// Where a shadow falls, away from the light that shades the hills.
pub const SHADOW_M: DVec3 = DVec3::new(1.1, -1.1, 0.0);

pub fn feature(sheet: &mut Sheet, palette: &Palette, feature: &Feature) {
    let outline: Vec<DVec3> = feature
        .outline
        .iter()
        .map(|point| point.extend(0.0))
        .collect();
    match feature.cover {
        Cover::Park => sheet.fill(Coat::Park, palette.park, outline),
        Cover::Wood => sheet.fill(Coat::Wood, palette.wood, outline),
        Cover::Water => {
            sheet.ring(Coat::Shore, palette.shore, Pen::pixels(1.8), &outline);
            sheet.fill(Coat::Water, palette.water, outline);
        }
        Cover::Building => {
            sheet.fill(
                Coat::BuildingShadow,
                palette.shadow,
                outline.iter().map(|&corner| corner + SHADOW_M),
            );
            sheet.ring(Coat::Wall, palette.wall, Pen::pixels(0.8), &outline);
            sheet.fill(Coat::Roof, palette.building, outline);
        }
    }
}
