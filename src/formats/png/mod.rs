//! Draws a scene into a PNG, without a GPU.

mod lettering;

use std::path::Path;

use glam::DVec3;
use rayon::prelude::*;
use tiny_skia::{
    Color, FillRule, FilterQuality, LineCap, LineJoin, Paint, PathBuilder, Pattern, Pixmap, Rect,
    SpreadMode, Stroke, Transform,
};

use self::lettering::Lettering;
use super::error::{Fault, FileError};
use super::write_atomically;
use crate::geometry::Point;
use crate::scene::{Colour, Figure, LABEL_PX, Relief, Scene, Shape, View};

/// From the edge of the picture to the scale bar and the credit.
const MARGIN_PX: f64 = 18.0;

pub fn write(
    path: &Path,
    scene: &Scene,
    view: View,
    credit: Option<&str>,
) -> Result<(), FileError> {
    let picture = draw(scene, view, credit)
        .ok_or_else(|| Fault::new("the picture has no size").writing(path))?;
    write_atomically(path, |out| out.write_all(&picture.encode_png()?))
}

fn draw(scene: &Scene, view: View, credit: Option<&str>) -> Option<Pixmap> {
    let mut canvas = Canvas {
        pixmap: Pixmap::new(view.size_px.x as u32, view.size_px.y as u32)?,
        view,
    };
    canvas.pixmap.fill(colour(scene.theme.palette().ground));
    let tiles: Vec<_> = scene.tiles_in(view).collect();
    let mut shapes: Vec<Shape> = tiles
        .par_iter()
        .flat_map_iter(|tile| tile.shapes())
        .collect();
    shapes.retain(|shape| shape.layer.shows_at(view.metres_per_pixel));
    shapes.sort_by_key(|shape| shape.layer);
    for shape in &shapes {
        canvas.figure(&shape.figure);
    }
    canvas.annotate(scene, credit)?;
    Some(canvas.pixmap)
}

fn colour(Colour([red, green, blue, alpha]): Colour) -> Color {
    Color::from_rgba8(red, green, blue, alpha)
}

fn paint(with: Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color(colour(with));
    paint
}

struct Canvas {
    pixmap: Pixmap,
    view: View,
}

impl Canvas {
    fn path(&self, points: &[DVec3], closed: bool) -> Option<tiny_skia::Path> {
        let mut pixels = points
            .iter()
            .map(|point| self.view.to_screen(point.truncate()).as_vec2());
        let (first, mut path) = (pixels.next()?, PathBuilder::new());
        path.move_to(first.x, first.y);
        pixels.for_each(|next| path.line_to(next.x, next.y));
        if closed {
            path.close();
        }
        path.finish()
    }

    fn figure(&mut self, figure: &Figure) -> Option<()> {
        let (pixel_m, unmoved) = (self.view.metres_per_pixel, Transform::identity());
        match figure {
            Figure::Fill(outline, with) => {
                let (path, paint) = (self.path(outline, true)?, paint(*with));
                self.pixmap
                    .fill_path(&path, &paint, FillRule::Winding, unmoved, None);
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
                let path = self.path(points, points.first() == points.last())?;
                self.pixmap
                    .stroke_path(&path, &paint(*with), &stroke, unmoved, None);
            }
            Figure::Relief(relief) => self.relief(relief)?,
        }
        Some(())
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
    ) -> Option<()> {
        let mut image = Pixmap::new(*columns as u32, (corners.len() / columns) as u32)?;
        for (pixel, corner) in image.pixels_mut().iter_mut().zip(corners) {
            *pixel = colour(corner.0).premultiply().to_color_u8();
        }
        let (south_west, cell_px) = (
            self.view.to_screen(*origin).as_vec2(),
            (cell_m / self.view.metres_per_pixel) as f32,
        );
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
        let area = Rect::from_ltrb(from.x, to.y, to.x, from.y)?;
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
        Some(())
    }

    /// Road names, the scale bar and the map's credit.
    fn annotate(&mut self, scene: &Scene, credit: Option<&str>) -> Option<()> {
        let palette = scene.theme.palette();
        let lettering = Lettering::new(LABEL_PX, paint(palette.text), paint(palette.halo))?;
        for label in scene
            .names
            .place(self.view, |text| lettering.width_px(text))
        {
            lettering.write(&mut self.pixmap, label.text, label.centre_px, label.axis);
        }
        let (corner, (bar_px, caption)) = (self.view.size_px - MARGIN_PX, self.view.scale_bar());
        let bar = Rect::from_xywh(MARGIN_PX as f32, corner.y as f32, bar_px as f32, 2.0)?;
        self.pixmap
            .fill_rect(bar, &paint(palette.text), Transform::identity(), None);
        lettering.write(
            &mut self.pixmap,
            &caption,
            Point::new(MARGIN_PX + bar_px / 2.0, corner.y - LABEL_PX),
            Point::X,
        );
        if let Some(credit) = credit {
            lettering.write(
                &mut self.pixmap,
                credit,
                corner - Point::X * lettering.width_px(credit) / 2.0,
                Point::X,
            );
        }
        Some(())
    }
}
