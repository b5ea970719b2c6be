//! A layer of measurements over the map, and its legend.

use eframe::egui::{self, Align2, Color32, FontId, Rect, Sense, Stroke, Ui, Vec2, vec2};

use super::OverlayPainter;
use crate::app::icons::Icon;
use crate::app::{style, widgets};
use crate::geometry::Path;
use crate::study::{Glyph, Overlay};

/// egui makes each mark's triangles anew for every frame, so of a whole city only those that matter
/// most are drawn.
const MOST_MARKS: usize = 12_000;

/// Further out than this, discs are small and have no label.
const LABELLED_PIXEL_M: f64 = 2.5;

/// The colour that can be read on another.
fn ink_on(colour: Color32) -> Color32 {
    if colour.intensity() > 0.55 {
        Color32::from_gray(20)
    } else {
        Color32::WHITE
    }
}

impl OverlayPainter {
    pub(super) fn layer(&self, overlay: &Overlay) {
        let area = self.viewport.bounds();
        let pixel_m = self.view.metres_per_pixel;
        // A veil, so that the map's own colours are not taken for the layer's.
        self.painter
            .rect_filled(self.area, 0.0, self.palette.ground.faded(0.45));
        let seen: Vec<_> = overlay
            .marks
            .iter()
            .filter(|it| it.bounds.intersects(area))
            .take(MOST_MARKS)
            .collect();
        let scale = (1.5 / pixel_m).sqrt().clamp(0.5, 1.8);
        for mark in seen.into_iter().rev() {
            let colour = overlay.legend[mark.class].0.into();
            match &mark.glyph {
                Glyph::Line {
                    points,
                    width_px,
                    aside,
                } => {
                    let width_px = scale * width_px;
                    let line =
                        Path::through(&points.iter().map(|it| it.truncate()).collect::<Vec<_>>());
                    let left_m = aside * (width_px + 1.0) * pixel_m;
                    let shifted = line
                        .vertices()
                        .iter()
                        .zip(points)
                        .map(|(at, point)| at.pose.local(0.0, left_m).extend(point.z));
                    self.line(shifted, width_px as f32, colour);
                }
                Glyph::Disc {
                    centre,
                    radius_px,
                    label,
                } => {
                    let centre = self.at(*centre);
                    let is_labelled = pixel_m < LABELLED_PIXEL_M;
                    let radius = *radius_px as f32 * if is_labelled { 1.0 } else { 0.4 };
                    self.painter.circle(
                        centre,
                        radius,
                        colour,
                        Stroke::new(1.0, self.palette.text),
                    );
                    if is_labelled {
                        self.painter.text(
                            centre,
                            Align2::CENTER_CENTER,
                            label,
                            FontId::proportional(12.0),
                            ink_on(colour),
                        );
                    }
                }
                Glyph::Cell => {
                    let side = (mark.bounds.size().x
                        / self.viewport.pixel_m_at(mark.bounds.centre()))
                    .max(3.0) as f32;
                    self.painter.rect_filled(
                        Rect::from_center_size(self.at(mark.bounds.centre()), Vec2::splat(side)),
                        0.0,
                        colour.gamma_multiply(0.85),
                    );
                }
            }
        }
    }
}

/// Says whether the user has put the layer away.
pub fn legend(ui: &Ui, area: Rect, overlay: &Overlay) -> bool {
    let mut is_closed = false;
    widgets::float(
        ui,
        "legend",
        area.shrink2(Vec2::Y * 34.0),
        Align2::LEFT_BOTTOM,
        |ui| {
            style::card(ui.style()).show(ui, |ui| {
                ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
                ui.spacing_mut().item_spacing.y = 0.0;
                ui.horizontal(|ui| {
                    ui.set_height(style::TARGET);
                    ui.label(&overlay.title);
                    let (close, colour) =
                        widgets::pad(ui, Vec2::splat(style::TARGET), "Hide the layer", false);
                    Icon::CLOSE.paint(ui.painter(), close.rect.center(), colour);
                    is_closed = close.clicked();
                });
                for (colour, label) in &overlay.legend {
                    ui.horizontal(|ui| {
                        let (swatch, _) = ui.allocate_exact_size(vec2(24.0, 10.0), Sense::hover());
                        ui.painter().rect_filled(swatch, 2.0, *colour);
                        ui.weak(label);
                    });
                }
            });
        },
    );
    is_closed
}
