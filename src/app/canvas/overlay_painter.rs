//! Draws lines, handles and captions over the map, in the map's own coordinates.

use eframe::egui::epaint::TextShape;
use eframe::egui::{
    self, Align2, Color32, FontId, Painter, Pos2, Rect, Stroke, Ui, Vec2, emath::Rot2, vec2,
};

use crate::app::style::ACCENT;
use crate::app::viewport::{Spot, Viewport};
use crate::geometry::{Bounds, Point};
use crate::scene::{LABEL_PX, Palette, View};

/// Where something is put that is behind the eye.
const NOWHERE_PX: Point = Point::splat(-1e6);

/// In 3D, a line on the ground is given a corner at least this often, to follow the ground.
const DRAPING_PX: f64 = 12.0;

/// A line is given no more corners than this between two of its own.
const MAX_DRAPING_STEPS: f64 = 100.0;

const HANDLE_RADIUS: f32 = 6.0;

/// From the pointer to its caption, clear of a hand that holds a pen from below.
const CAPTION_OFFSET: Vec2 = vec2(18.0, -34.0);

pub struct OverlayPainter {
    pub painter: Painter,
    pub area: Rect,
    pub view: View,
    pub viewport: Viewport,
    pub palette: &'static Palette,
    /// Whether the map under it shows the project as it now is.
    pub is_up_to_date: bool,
    /// A driver's view has none.
    pub has_a_scale: bool,
}

/// From the window's points to pixels from the canvas's corner.
pub fn from_screen(area: Rect, at: Pos2) -> Point {
    Point::new((at.x - area.min.x).into(), (at.y - area.min.y).into())
}

pub fn to_screen(area: Rect, pixel: Point) -> Pos2 {
    area.min + vec2(pixel.x as f32, pixel.y as f32)
}

/// Whether `at` is on the map, and not on something that floats over it.
pub fn is_on_canvas(ui: &Ui, area: Rect, at: Pos2) -> bool {
    area.contains(at)
        && ui
            .ctx()
            .layer_id_at(at)
            .is_none_or(|layer| layer == ui.layer_id())
}

/// Steps that are much shorter than a line is wide would fold its edges over, and are left out.
fn thinned(mut line: Vec<Pos2>, width: f32) -> Vec<Pos2> {
    let last = line.pop();
    let least = (width / 2.0).min(12.0);
    line.dedup_by(|next, kept| next.distance(*kept) < least);
    if line.len() > 1 {
        line.pop_if(|kept| last.is_some_and(|last| last.distance(*kept) < least));
    }
    line.extend(last);
    line
}

impl OverlayPainter {
    pub fn at(&self, spot: impl Spot) -> Pos2 {
        to_screen(
            self.area,
            self.viewport.to_screen(spot).unwrap_or(NOWHERE_PX),
        )
    }

    /// Where on the map the pointer is, if it is on it.
    pub fn hover(&self, ui: &Ui) -> Option<Point> {
        let at = ui
            .ctx()
            .pointer_hover_pos()
            .filter(|&at| is_on_canvas(ui, self.area, at))?;
        Some(self.viewport.to_map(from_screen(self.area, at)))
    }

    pub fn shows(&self, bounds: Bounds) -> bool {
        self.viewport.bounds().intersects(bounds)
    }

    /// The parts of a line that are before the eye.
    fn screen_lines<S: Spot>(&self, spots: impl Iterator<Item = S>, width: f32) -> Vec<Vec<Pos2>> {
        let mut pixels = Vec::new();
        let mut last = None::<S>;
        for spot in spots {
            if let Some(last) = last
                .replace(spot)
                .filter(|_| self.viewport.camera.is_some())
            {
                let length_px = last
                    .raised(&self.viewport)
                    .distance(spot.raised(&self.viewport))
                    / self.view.metres_per_pixel;
                let steps = (length_px / DRAPING_PX).min(MAX_DRAPING_STEPS).ceil();
                pixels.extend((1..steps as usize).map(|step| {
                    self.viewport
                        .to_screen(last.towards(spot, step as f64 / steps))
                }));
            }
            pixels.push(self.viewport.to_screen(spot));
        }
        let parts = pixels.split(Option::is_none).map(|part| {
            part.iter()
                .flatten()
                .map(|&pixel| to_screen(self.area, pixel))
                .collect()
        });
        parts.map(|part| thinned(part, width)).collect()
    }

    pub fn line(&self, spots: impl Iterator<Item = impl Spot>, width: f32, colour: Color32) {
        for line in self.screen_lines(spots, width) {
            self.painter.line(line, Stroke::new(width, colour));
        }
    }

    /// A line whose width is on the map. In 3D it has no one width, and is a broad line.
    pub fn ribbon(&self, spots: impl Iterator<Item = impl Spot>, width_m: f64, colour: Color32) {
        let widest = if self.viewport.camera.is_some() {
            10.0
        } else {
            f64::INFINITY
        };
        self.line(
            spots,
            (width_m / self.view.metres_per_pixel).clamp(5.0, widest) as f32,
            colour,
        );
    }

    pub fn dashed(&self, spots: impl Iterator<Item = impl Spot>, width: f32, colour: Color32) {
        // Close in, most of a line is far outside the window, and would be a great many dashes.
        let is_seen = |a: &Pos2, b: &Pos2| {
            Rect::from_two_pos(*a, *b).intersects(self.area)
                && a.distance(*b) < 20.0 * self.area.width()
        };
        for run in self
            .screen_lines(spots, 4.0)
            .iter()
            .flat_map(|line| line.chunk_by(is_seen))
        {
            self.painter.extend(egui::Shape::dashed_line(
                run,
                Stroke::new(width, colour),
                6.0,
                4.0,
            ));
        }
    }

    pub fn handle(&self, point: impl Spot) {
        self.painter.circle(
            self.at(point),
            HANDLE_RADIUS,
            Color32::WHITE,
            Stroke::new(2.5, ACCENT),
        );
    }

    /// White text on a lozenge.
    pub fn badge(&self, centre: Pos2, text: &str, colour: Color32) {
        let galley = self.painter.layout_no_wrap(
            text.to_owned(),
            FontId::proportional(13.0),
            Color32::WHITE,
        );
        let place = Align2::CENTER_CENTER.anchor_size(centre, galley.size());
        self.painter
            .rect_filled(place.expand2(vec2(8.0, 4.0)), 12.0, colour);
        self.painter.galley(place.min, galley, Color32::WHITE);
    }

    /// A note beside the pointer, that stays within the canvas.
    pub fn caption(&self, pointer: impl Spot, text: &str) {
        let half = self.text_size(text) * 0.55 + vec2(8.0, 6.0);
        let centre = self
            .area
            .shrink2(half)
            .clamp(self.at(pointer) + CAPTION_OFFSET + Vec2::X * half.x);
        self.badge(centre, text, Color32::from_black_alpha(205));

        self.painter
            .ctx()
            .accesskit_node_builder(egui::Id::unique("caption"), |node| {
                node.set_role(egui::Role::Label);
                node.set_value(text);
            });
    }

    pub fn text_size(&self, text: &str) -> Vec2 {
        self.painter
            .layout_no_wrap(
                text.to_owned(),
                FontId::proportional(LABEL_PX as f32),
                Color32::PLACEHOLDER,
            )
            .size()
    }

    /// Text with a halo, which is the same text drawn a little way off in every direction.
    pub fn write(&self, text: &str, centre: Pos2, angle_rad: f32) {
        let galley = self.painter.layout_no_wrap(
            text.to_owned(),
            FontId::proportional(LABEL_PX as f32),
            Color32::PLACEHOLDER,
        );
        let corner = centre - Rot2::from_angle(angle_rad) * (galley.size() / 2.0);
        let halo = (0..8_u8).map(|step| {
            (
                1.3 * Vec2::angled(f32::from(step) * std::f32::consts::FRAC_PI_4),
                self.palette.halo,
            )
        });
        for (offset, colour) in halo.chain([(Vec2::ZERO, self.palette.text); 2]) {
            self.painter.add(
                TextShape::new(corner + offset, galley.clone(), colour.into())
                    .with_angle(angle_rad),
            );
        }
    }
}
