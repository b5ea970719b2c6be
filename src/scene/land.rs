//! Draws water, woods, parks, squares and buildings.

use glam::DVec3;

use super::shape::{Coat, Pen, Sheet};
use super::theme::Palette;
use crate::document::{Cover, Feature};
use crate::geometry::polyline::ring_area_m2;

/// Where a shadow falls, away from the light that shades the hills.
pub const SHADOW_M: DVec3 = DVec3::new(1.1, -1.1, 0.0);

pub fn feature(sheet: &mut Sheet, palette: &Palette, feature: &Feature) {
    let rings: Vec<Vec<DVec3>> = feature
        .rings()
        .map(|ring| ring.iter().map(|point| point.extend(0.0)).collect())
        .collect();
    let (coat, colour, rim) = match feature.cover {
        Cover::Park => (Coat::Park, palette.park, None),
        Cover::Square => (
            Coat::Square,
            palette.pavement,
            Some((Coat::Square, palette.edge, 0.8)),
        ),
        Cover::Wood => (Coat::Wood, palette.wood, None),
        Cover::Water => (
            Coat::Water,
            palette.water,
            Some((Coat::Shore, palette.shore, 1.8)),
        ),
        Cover::Building => (
            Coat::Roof,
            palette.building,
            Some((Coat::Wall, palette.wall, 0.8)),
        ),
    };
    for ((coat, colour, width_px), ring) in rim.into_iter().cycle().zip(&rings) {
        sheet.ring(coat, colour, Pen::pixels(width_px), ring);
    }
    let outline = pierced(feature);
    if feature.cover == Cover::Building {
        sheet.fill(
            Coat::BuildingShadow,
            palette.shadow,
            outline.iter().map(|&corner| corner + SHADOW_M),
        );
    }
    sheet.fill(coat, colour, outline);
}

/// One outline that goes out to each hole, round it the other way, and back.
pub fn pierced(feature: &Feature) -> Vec<DVec3> {
    let (mut points, sign) = (
        feature.outline.clone(),
        ring_area_m2(&feature.outline).signum(),
    );
    for mut hole in feature.holes.iter().cloned() {
        if ring_area_m2(&hole).signum() == sign {
            hole.reverse();
        }
        points.extend(
            feature
                .outline
                .first()
                .into_iter()
                .chain(&hole)
                .chain(hole.first()),
        );
    }
    points.into_iter().map(|point| point.extend(0.0)).collect()
}
