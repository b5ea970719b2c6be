//! Seconds across a diagram of signals.

use eframe::egui::{Align2, FontId, Rect, Shape, Stroke, Ui, pos2, vec2};

use crate::app::style::ACCENT;

/// The room that the labels take under a diagram.
pub const AXIS_HEIGHT: f32 = 18.0;

/// Labels are at least this far apart, at the first of these steps that allows it.
const LABELS_APART: f32 = 44.0;
const STEPS_S: [f64; 8] = [5.0, 10.0, 20.0, 30.0, 60.0, 120.0, 600.0, 3600.0];

#[derive(Clone, Copy)]
pub struct TimeAxis {
    /// Where the diagram is drawn.
    pub area: Rect,
    /// The time at its right edge. That at its left is 0.
    pub span_s: f64,
}

impl TimeAxis {
    pub fn x(self, time_s: f64) -> f32 {
        self.area.left() + self.area.width() * (time_s / self.span_s) as f32
    }

    pub fn seconds_in(self, width: f32) -> f64 {
        self.span_s * f64::from(width / self.area.width().max(1.0))
    }

    pub fn paint_labels(self, ui: &Ui) {
        let least_s = self.seconds_in(LABELS_APART);
        let step_s = STEPS_S.into_iter().find(|&it| it >= least_s);
        let step_s = step_s.unwrap_or(self.span_s);
        let colour = ui.visuals().weak_text_color();
        for step in 0..=(self.span_s / step_s) as u32 {
            let time_s = f64::from(step) * step_s;
            let foot = pos2(self.x(time_s), self.area.bottom());
            ui.painter()
                .vline(foot.x, foot.y..=foot.y + 3.0, Stroke::new(1.0, colour));
            let label = format!("{time_s:.0}{}", if step == 0 { " s" } else { "" });
            let font = FontId::proportional(11.0);
            let place = foot + vec2(0.0, 4.0);
            ui.painter()
                .text(place, Align2::CENTER_TOP, label, font, colour);
        }
    }

    /// The line that marks the present.
    pub fn paint_now(self, ui: &Ui, time_s: f64) {
        let top = pos2(self.x(time_s), self.area.top());
        let stroke = Stroke::new(2.0, ACCENT);
        ui.painter().vline(top.x, self.area.y_range(), stroke);
        let corners = [vec2(-5.0, -3.0), vec2(5.0, -3.0), vec2(0.0, 4.0)].map(|it| top + it);
        ui.painter().add(Shape::convex_polygon(
            corners.to_vec(),
            ACCENT,
            Stroke::NONE,
        ));
    }
}
