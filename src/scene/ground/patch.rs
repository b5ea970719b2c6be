//! One square of ground: its heights, its colours and its contours.

use glam::DVec3;

use super::{CELLS, Key, Site};
use crate::design::{Corridor, Finished};
use crate::geometry::{Point, polyline};
use crate::scene::shape::{Coat, Figure, Pen, Relief, Sheet};
use crate::scene::{Colour, Shape};
use crate::terrain::{Lattice, contours};

/// Towards a light in the north-west, 45° up: by convention, so that hills do not read as hollows.
const LIGHT: DVec3 = DVec3::new(-0.5, 0.5, std::f64::consts::FRAC_1_SQRT_2);

/// Turns a difference in lighting into opacity.
const SHADE_GAIN: f64 = 1.7;

/// The relief fades out over this share of the terrain's size, so that the map has no hard edge.
const FADE_SHARE: f64 = 0.02;

/// Every so many contours, one is drawn heavier.
const INDEX_CONTOUR: i64 = 5;

/// Earthworks have their full colour where they are this deep.
const TINTED_M: f64 = 1.2;

/// The benches of mapped roads are too small to show in larger cells.
const MAPPED_CELL_M: f64 = 8.0;

/// Corners along each side. There is one more all round than is shown, from which slopes are taken.
const SIDE: usize = CELLS + 3;

pub struct Patch<'a> {
    pub site: &'a Site,
    /// The corners that are shown.
    pub lattice: Lattice,
    ground_m: Vec<f64>,
    finished: Finished,
    is_bare: bool,
}

impl<'a> Patch<'a> {
    /// A road that moves no earth still needs a bed in 3D, and so `counts` there.
    pub fn new(site: &'a Site, key: Key, counts: impl Fn(&Corridor) -> bool) -> Self {
        let lattice = key.lattice();
        let reach = key.reach();
        let bordered = Lattice {
            origin: lattice.origin - lattice.cell_m,
            columns: SIDE,
            rows: SIDE,
            ..lattice
        };
        let height_m = |at: usize| {
            site.terrain
                .as_ref()
                .map_or(0.0, |map| map.smooth_height_m(bordered.position_of(at)))
        };
        let ground_m: Vec<f64> = (0..bordered.len()).map(height_m).collect();
        let corridors = site.works.within(reach);
        let shows = |it: &&Corridor| {
            counts(it) && (it.road.sketch.is_some() || lattice.cell_m <= MAPPED_CELL_M)
        };
        let mut corridors = corridors.filter(shows).peekable();
        let is_bare = site.terrain.is_none() && corridors.peek().is_none();
        Self {
            site,
            lattice,
            finished: Finished::new(bordered, &ground_m, corridors),
            ground_m,
            is_bare,
        }
    }

    /// From the index of a corner that is shown to its place in the heights.
    fn inner(index: usize) -> usize {
        (index / (CELLS + 1) + 1) * SIDE + index % (CELLS + 1) + 1
    }

    /// The height at which a corner leaves every road clear.
    #[cfg(feature = "gui")]
    pub fn mesh_m(&self, index: usize) -> f64 {
        self.finished.heights_m[Self::inner(index)].min(self.finished.beds_m[Self::inner(index)])
    }

    pub fn normal(&self, index: usize) -> DVec3 {
        let at = Self::inner(index);
        let z_m = &self.finished.heights_m;
        DVec3::new(
            z_m[at - 1] - z_m[at + 1],
            z_m[at - SIDE] - z_m[at + SIDE],
            2.0 * self.lattice.cell_m,
        )
        .normalize()
    }

    /// The colour of a corner's height, with `surface` over that, and its earthworks over both.
    pub fn tint(&self, index: usize, surface: Colour) -> Colour {
        let at = Self::inner(index);
        let style = self.site.style;
        let palette = self.site.theme.palette();
        let ground_m = self.ground_m[at];
        let moved_m = self.finished.heights_m[at] - self.ground_m[at];
        let upland = if self.site.terrain.is_some() {
            ((ground_m - style.low_m) / style.relief_m).max(0.0).sqrt()
        } else {
            0.0
        };
        let works = if moved_m < 0.0 {
            palette.cut
        } else {
            palette.fill
        };
        works
            .faded(moved_m.abs() / TINTED_M)
            .over(surface.over(palette.upland.faded(upland)))
    }

    pub fn relief(&self, colour: impl Fn(usize) -> Colour) -> Figure {
        let Lattice {
            origin,
            cell_m,
            columns,
            ..
        } = self.lattice;
        Figure::Relief(Relief {
            origin,
            cell_m,
            columns,
            corners: (0..self.lattice.len()).map(colour).collect(),
        })
    }

    /// How it is drawn in plan.
    pub fn in_plan(site: &'a Site, key: Key) -> Vec<Shape> {
        Self::new(site, key, |corridor| !corridor.is_flush()).shapes()
    }

    fn shapes(&self) -> Vec<Shape> {
        let mut shapes = Vec::new();
        let palette = self.site.theme.palette();
        let area = self.site.area;
        if self.is_bare {
            return shapes;
        }
        let colour = |index: usize| {
            let light = (SHADE_GAIN * (self.normal(index).dot(LIGHT) - LIGHT.z)).tanh();
            let lighting = if light < 0.0 {
                palette.shade.faded(-light)
            } else {
                palette.sunlight.faded(light)
            };
            let position = self.lattice.position_of(index);
            let inside_m = (position - area.min).min(area.max - position).min_element();
            lighting
                .over(self.tint(index, Colour::CLEAR))
                .faded(inside_m / (FADE_SHARE * area.size().min_element()))
        };
        let sheet = &mut Sheet {
            shapes: &mut shapes,
            level: None,
        };
        sheet.add(Coat::Relief, self.relief(colour));
        if self.site.terrain.is_some() {
            self.contours(sheet);
        }
        shapes
    }

    fn contours(&self, sheet: &mut Sheet) {
        let heights_m: Vec<f64> = (0..self.lattice.len())
            .map(|index| self.finished.heights_m[Self::inner(index)])
            .collect();
        let (low_m, high_m) = heights_m
            .iter()
            .fold((f64::MAX, f64::MIN), |(low, high), &z| {
                (low.min(z), high.max(z))
            });
        let interval_m = self.site.style.contour_interval_m(self.lattice.cell_m);
        let colour = self.site.theme.palette().contour;
        for step in (low_m / interval_m).floor() as i64..=(high_m / interval_m).floor() as i64 {
            // A little above the round height, where level ground and rounding error cannot make
            // specks.
            let level_m = step as f64 * interval_m + 0.05;
            let pen = Pen::pixels(if step % INDEX_CONTOUR == 0 { 1.2 } else { 0.6 });
            for line in contours(self.lattice, &heights_m, level_m) {
                let is_inside = |a: &Point, b: &Point| {
                    self.site.area.contains(*a) && self.site.area.contains(*b)
                };
                for part in line.chunk_by(is_inside).filter(|part| part.len() > 1) {
                    let points = polyline::simplify(part, self.lattice.cell_m / 40.0);
                    sheet.line(
                        Coat::Contour,
                        colour,
                        pen,
                        points.into_iter().map(|point| point.extend(level_m)),
                    );
                }
            }
        }
    }
}
