//! Which part of the map is shown, and how large.

use super::units::Units;
use crate::geometry::{Bounds, Point};

/// From a view of single walkers to one of a small country.
const METRES_PER_PIXEL: std::ops::RangeInclusive<f64> = 0.01..=500.0;

/// Closer than this, roads are surfaces. Further out, they are lines.
const SURFACE_METRES_PER_PIXEL: f64 = 1.25;

/// A scale bar is no longer than this.
const SCALE_BAR_PX: f64 = 130.0;

/// Pixels are counted from the top left corner, with y down.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    pub centre: Point,
    pub metres_per_pixel: f64,
    pub size_px: Point,
}

impl View {
    /// The closest view that holds all of `area`.
    pub fn of(area: Bounds, size_px: Point) -> Self {
        let metres_per_pixel = (area.size() / size_px.max(Point::ONE)).max_element();
        Self {
            centre: area.centre(),
            metres_per_pixel: within_limits(metres_per_pixel),
            size_px,
        }
    }

    pub fn shows_surfaces(self) -> bool {
        self.metres_per_pixel < SURFACE_METRES_PER_PIXEL
    }

    pub fn bounds(self) -> Bounds {
        Bounds::of([Point::ZERO, self.size_px].map(|corner| self.to_map(corner)))
    }

    pub fn to_screen(self, point: Point) -> Point {
        (point - self.centre) / self.pixel_m() + self.size_px / 2.0
    }

    pub fn to_map(self, pixel: Point) -> Point {
        self.centre + (pixel - self.size_px / 2.0) * self.pixel_m()
    }

    fn pixel_m(self) -> Point {
        Point::new(self.metres_per_pixel, -self.metres_per_pixel)
    }

    /// The length in pixels and the caption of a bar of some round length.
    pub fn scale_bar(self) -> (f64, String) {
        self.scale_bar_in(Units::Metric)
    }

    pub fn scale_bar_in(self, units: Units) -> (f64, String) {
        let most_m = SCALE_BAR_PX * self.metres_per_pixel;
        let unit = if most_m < units.long().1 {
            units.short()
        } else {
            units.long()
        };
        let decade = 10_f64.powf(unit.count(most_m).log10().floor());
        let length = [5.0, 2.0]
            .map(|step| step * decade)
            .into_iter()
            .find(|&it| it <= unit.count(most_m))
            .unwrap_or(decade);
        (
            length * unit.1 / self.metres_per_pixel,
            format!("{length} {}", unit.0),
        )
    }
}

#[cfg(feature = "gui")]
impl View {
    /// Moves the map with the pointer.
    pub fn pan(&mut self, by_px: Point) {
        let limit_m = Point::splat(crate::document::MAX_COORDINATE_M);
        self.centre = (self.centre - by_px * self.pixel_m()).clamp(-limit_m, limit_m);
    }

    /// Magnifies by `factor`, keeping what is under `pixel` there.
    pub fn zoom_at(&mut self, pixel: Point, factor: f64) {
        let anchor = self.to_map(pixel);
        self.metres_per_pixel = within_limits(self.metres_per_pixel / factor);
        self.pan(pixel - self.to_screen(anchor));
    }
}

fn within_limits(metres_per_pixel: f64) -> f64 {
    metres_per_pixel
        .max(*METRES_PER_PIXEL.start())
        .min(*METRES_PER_PIXEL.end())
}
