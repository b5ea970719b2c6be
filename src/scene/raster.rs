//! Paints shapes into pixels, without a GPU.

use glam::DVec3;
use tiny_skia::{
    Color, FillRule, FilterQuality, LineCap, LineJoin, Paint, PathBuilder, Pattern, Pixmap, Rect,
    SpreadMode, Stroke, Transform,
};

use super::shape::{Figure, Relief};
use super::{Colour, Shape, View};
use crate::geometry::Point;

fn colour(Colour([red, green, blue, alpha]): Colour) -> Color {
    Color::from_rgba8(red, green, blue, alpha)
}

impl Colour {
    pub fn paint(self) -> Paint<'static> {
        let mut paint = Paint::default();
        paint.set_color(colour(self));
        paint
    }
}

pub struct Raster {
    pub pixmap: Pixmap,
    view: View,
}

impl Raster {
    /// `None` if the view has no size.
    pub fn of(view: View, background: Colour, mut shapes: Vec<Shape>) -> Option<Self> {
        let mut raster = Self {
            pixmap: Pixmap::new(view.size_px.x as u32, view.size_px.y as u32)?,
            view,
        };
        raster.pixmap.fill(colour(background));
        shapes.retain(|shape| shape.layer.shows_at(view.metres_per_pixel));
        shapes.sort_by_key(|shape| shape.layer);
        for shape in &shapes {
            raster.figure(&shape.figure);
        }
        Some(raster)
    }

    fn path(&self, points: &[DVec3], closed: bool) -> Option<tiny_skia::Path> {
        let mut pixels = points
            .iter()
            .map(|point| self.view.to_screen(point.truncate()).as_vec2());
        let first = pixels.next()?;
        let mut path = PathBuilder::new();
        path.move_to(first.x, first.y);
        for next in pixels {
            path.line_to(next.x, next.y);
        }
        if closed {
            path.close();
        }
        path.finish()
    }

    fn figure(&mut self, figure: &Figure) {
        let pixel_m = self.view.metres_per_pixel;
        let unmoved = Transform::identity();
        match figure {
            Figure::Fill(outline, with) => {
                let Some(path) = self.path(outline, true) else {
                    return;
                };
                let paint = with.paint();
                self.pixmap
                    .fill_path(&path, &paint, FillRule::Winding, unmoved, None);
            }
            Figure::Strip(points, across, with) => {
                let outline = points
                    .iter()
                    .step_by(*across)
                    .chain(points.iter().rev().step_by(*across))
                    .copied();
                self.figure(&Figure::Fill(outline.collect(), *with));
            }
            Figure::Line(points, with, pen) => {
                let stroke = Stroke {
                    width: (pen.width_at_m(pixel_m) / pixel_m) as f32,
                    line_cap: if pen.round_ends {
                        LineCap::Round
                    } else {
                        LineCap::Butt
                    },
                    line_join: LineJoin::Round,
                    ..Stroke::default()
                };
                let Some(path) = self.path(points, points.first() == points.last()) else {
                    return;
                };
                self.pixmap
                    .stroke_path(&path, &with.paint(), &stroke, unmoved, None);
            }
            Figure::Relief(relief) => self.relief(relief),
        }
    }

    /// The corners are the pixels of a small image, which is stretched over the grid.
    fn relief(
        &mut self,
        Relief {
            origin,
            cell_m,
            columns,
            corners,
        }: &Relief,
    ) {
        let Some(mut image) = Pixmap::new(*columns as u32, (corners.len() / columns) as u32) else {
            return;
        };
        for (pixel, corner) in image.pixels_mut().iter_mut().zip(corners) {
            *pixel = colour(*corner).premultiply().to_color_u8();
        }
        let south_west = self.view.to_screen(*origin).as_vec2();
        let cell_px = (cell_m / self.view.metres_per_pixel) as f32;
        let placed = Transform::from_row(cell_px, 0.0, 0.0, -cell_px, south_west.x, south_west.y)
            .pre_translate(-0.5, -0.5);
        let shader = Pattern::new(
            image.as_ref(),
            SpreadMode::Pad,
            FilterQuality::Bilinear,
            1.0,
            placed,
        );
        // Whole pixels, so that neighbouring grids neither overlap nor leave a gap.
        let cells = Point::new(f64::from(image.width() - 1), f64::from(image.height() - 1));
        let [from, to] = [*origin, origin + cells * *cell_m].map(|at| {
            self.view
                .to_screen(at)
                .round()
                .clamp(Point::ZERO, self.view.size_px)
                .as_vec2()
        });
        let Some(area) = Rect::from_ltrb(from.x, to.y, to.x, from.y) else {
            return;
        };
        self.pixmap.fill_rect(
            area,
            &Paint {
                shader,
                anti_alias: false,
                ..Paint::default()
            },
            Transform::identity(),
            None,
        );
    }
}
