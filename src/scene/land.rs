//! Draws relief, contours, water, woods, parks and buildings.

use std::ops::RangeInclusive;

use glam::DVec3;

use super::shape::{Coat, Figure, Pen, Relief, Sheet};
use super::theme::Palette;
use crate::document::{Cover, Feature};
use crate::geometry::{Point, polyline};
use crate::terrain::{Heightmap, contour_interval_m, contours, hillshade};

/// Turns a difference in lighting into opacity.
const SHADE_GAIN: f64 = 1.7;

/// The relief fades out over this share of the terrain's size, so that the map has no hard edge.
const FADE_SHARE: f64 = 0.04;

/// Every so many contours, one is drawn heavier.
const INDEX_CONTOUR: i64 = 5;

/// Where a shadow falls, away from the light that shades the hills.
pub const SHADOW_M: DVec3 = DVec3::new(1.1, -1.1, 0.0);

/// The shading of the corners in a block of columns and rows.
pub fn relief(
    sheet: &mut Sheet,
    palette: &Palette,
    map: &Heightmap,
    [columns, rows]: [RangeInclusive<usize>; 2],
) {
    let ((low_m, high_m), bounds) = (map.range_m(), map.bounds());
    let corner = |column: usize, row: usize| {
        let (height_m, light) = (
            map.corner_m(column, row),
            SHADE_GAIN * hillshade(map, column, row),
        );
        let lighting = if light < 0.0 {
            palette.shade.faded(-light)
        } else {
            palette.sunlight.faded(light)
        };
        let tint = palette
            .upland
            .faded(((height_m - low_m) / (high_m - low_m).max(30.0)).sqrt());
        let position = map.position(column, row);
        let inside_m = (position - bounds.min)
            .min(bounds.max - position)
            .min_element();
        (
            lighting
                .over(tint)
                .faded(inside_m / (FADE_SHARE * bounds.size().min_element())),
            height_m,
        )
    };
    let corners = rows
        .clone()
        .flat_map(|row| columns.clone().map(move |column| corner(column, row)));
    let relief = Relief {
        origin: map.position(*columns.start(), *rows.start()),
        cell_m: map.cell_m(),
        columns: columns.clone().count(),
        corners: corners.collect(),
    };
    sheet.add(Coat::Relief, Figure::Relief(relief));
}

pub fn contour_lines(sheet: &mut Sheet, palette: &Palette, map: &Heightmap) {
    let ((low_m, high_m), interval_m) = (map.range_m(), contour_interval_m(map));
    for step in (low_m / interval_m).ceil() as i64..=(high_m / interval_m).floor() as i64 {
        let level_m = step as f64 * interval_m;
        let pen = Pen::pixels(if step % INDEX_CONTOUR == 0 { 1.2 } else { 0.6 });
        for line in contours(map, level_m) {
            let rounded = polyline::cut_corners(&polyline::cut_corners(&line));
            let points = polyline::simplify(&rounded, map.cell_m() / 200.0);
            sheet.line(
                Coat::Contour,
                palette.contour,
                pen,
                points.into_iter().map(|point| point.extend(level_m)),
            );
        }
    }
}

pub fn feature(
    sheet: &mut Sheet,
    palette: &Palette,
    feature: &Feature,
    ground_m: impl Fn(Point) -> f64,
) {
    let outline: Vec<DVec3> = feature
        .outline
        .iter()
        .map(|&point| point.extend(ground_m(point)))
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
