//! Draws water, woods, parks, squares, buildings and obstacles.

use glam::DVec3;

use super::Colour;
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
        Cover::Wall | Cover::Planter | Cover::ParkedCar => {
            return obstacle(sheet, palette, feature);
        }
        Cover::Square | Cover::Yard => (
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

/// The colours of an obstacle's body and of its top.
pub fn obstacle_colours(palette: &Palette, cover: Cover) -> [Colour; 2] {
    match cover {
        Cover::Planter => [palette.wall, palette.fill.mixed(palette.parapet, 0.2)],
        Cover::ParkedCar => [palette.parking, palette.parapet],
        _ => [palette.parapet; 2],
    }
}

/// It is drawn over the pavements, unlike the rest of the land.
fn obstacle(sheet: &mut Sheet, palette: &Palette, feature: &Feature) {
    let outline = pierced(feature);
    let [body, top] = obstacle_colours(palette, feature.cover);
    let level = sheet.level.replace(0);
    sheet.ring(
        Coat::ObstacleRim,
        palette.parapet,
        Pen::pixels(1.2),
        &outline,
    );
    if let [a, b, c, d] = outline[..] {
        let [along, across] = if feature.cover == Cover::ParkedCar {
            [0.22, 0.12]
        } else {
            [0.13 / a.distance(b).max(0.3), 0.13]
        };
        let at = |x: f64, y: f64| a.lerp(b, x).lerp(d.lerp(c, x), y);
        sheet.fill(
            Coat::ObstacleTop,
            top,
            [
                at(along, across),
                at(1.0 - along, across),
                at(1.0 - along, 1.0 - across),
                at(along, 1.0 - across),
            ],
        );
    }
    sheet.fill(Coat::Obstacle, body, outline);
    sheet.level = level;
}

/// One outline that goes out to each hole, round it the other way, and back.
pub fn pierced(feature: &Feature) -> Vec<DVec3> {
    let mut points = feature.outline.clone();
    let sign = ring_area_m2(&feature.outline).signum();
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
