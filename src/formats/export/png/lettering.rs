//! Writes text into a picture, in the editor's own typeface.

use ab_glyph::{Font, FontRef, GlyphId, OutlineCurve};
use tiny_skia::{FillRule, LineJoin, Paint, PathBuilder, Pixmap, Stroke, Transform};

use crate::geometry::Point;

const HALO_PX: f32 = 3.0;

/// The typeface is light. A thin stroke round each letter keeps it legible on a map.
const WEIGHT_PX: f32 = 0.35;

/// From the baseline to the middle of a line of text, as a share of the size.
const MIDDLE: f32 = 0.33;

pub struct Lettering {
    font: FontRef<'static>,
    size_px: f32,
    px_per_unit: f32,
    ink: Paint<'static>,
    halo: Paint<'static>,
}

impl Lettering {
    pub fn new(size_px: f64, ink: Paint<'static>, halo: Paint<'static>) -> Option<Self> {
        let font = FontRef::try_from_slice(epaint_default_fonts::UBUNTU_LIGHT).ok()?;
        let size_px = size_px as f32;
        Some(Self {
            px_per_unit: size_px / font.units_per_em()?,
            font,
            size_px,
            ink,
            halo,
        })
    }

    /// Characters that the typeface lacks are left out.
    fn glyphs(&self, text: &str) -> impl Iterator<Item = GlyphId> {
        text.chars()
            .map(|character| self.font.glyph_id(character))
            .filter(|glyph| glyph.0 != 0)
    }

    pub fn width_px(&self, text: &str) -> f64 {
        f64::from(
            self.px_per_unit
                * self
                    .glyphs(text)
                    .map(|glyph| self.font.h_advance_unscaled(glyph))
                    .sum::<f32>(),
        )
    }

    pub fn write(&self, pixmap: &mut Pixmap, text: &str, centre_px: Point, axis: Point) {
        let Some(path) = self.outline(text) else {
            return;
        };
        let centre = centre_px.as_vec2();
        let axis = axis.as_vec2();
        let placed = Transform::from_row(axis.x, axis.y, -axis.y, axis.x, centre.x, centre.y);
        let stroke = |width| Stroke {
            width,
            line_join: LineJoin::Round,
            ..Stroke::default()
        };
        pixmap.stroke_path(&path, &self.halo, &stroke(HALO_PX), placed, None);
        pixmap.stroke_path(&path, &self.ink, &stroke(WEIGHT_PX), placed, None);
        pixmap.fill_path(&path, &self.ink, FillRule::Winding, placed, None);
    }

    /// In pixels about the middle of the text.
    fn outline(&self, text: &str) -> Option<tiny_skia::Path> {
        let mut path = PathBuilder::new();
        let mut left_px = -self.width_px(text) as f32 / 2.0;
        for glyph in self.glyphs(text) {
            let px = |at: ab_glyph::Point| {
                tiny_skia::Point::from_xy(
                    left_px + at.x * self.px_per_unit,
                    MIDDLE * self.size_px - at.y * self.px_per_unit,
                )
            };
            for curve in self
                .font
                .outline(glyph)
                .into_iter()
                .flat_map(|outline| outline.curves)
            {
                let [a, b, c, d] = as_cubic(&curve).map(px);
                if path.last_point() != Some(a) {
                    path.move_to(a.x, a.y);
                }
                path.cubic_to(b.x, b.y, c.x, c.y, d.x, d.y);
            }
            left_px += self.px_per_unit * self.font.h_advance_unscaled(glyph);
        }
        path.finish()
    }
}

fn as_cubic(curve: &OutlineCurve) -> [ab_glyph::Point; 4] {
    let towards = |end: ab_glyph::Point, control: ab_glyph::Point| {
        ab_glyph::point(
            (end.x + 2.0 * control.x) / 3.0,
            (end.y + 2.0 * control.y) / 3.0,
        )
    };
    match *curve {
        OutlineCurve::Line(a, b) => [a, a, b, b],
        OutlineCurve::Quad(a, control, b) => [a, towards(a, control), towards(b, control), b],
        OutlineCurve::Cubic(a, b, c, d) => [a, b, c, d],
    }
}
