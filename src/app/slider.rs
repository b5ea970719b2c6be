//! A slider with its name and its value above it, all of which can be pressed.

use eframe::egui::{
    self, Align2, Color32, Rect, Response, Sense, Stroke, TextStyle, Ui, WidgetInfo, pos2, vec2,
};

use super::style::{ACCENT, TARGET};

const HANDLE_RADIUS: f32 = 7.0;

/// One press of an arrow key moves the handle by this share of the way.
const KEY_STEP: f64 = 0.05;

pub struct Slider<'a> {
    pub label: &'a str,
    pub value: &'a str,
    /// How far along the handle is, from 0 to 1.
    pub share: f64,
    /// Where the coloured part of the groove begins.
    pub origin: f64,
    pub colour: Color32,
}

impl<'a> Slider<'a> {
    pub fn new(label: &'a str, value: &'a str, share: f64) -> Self {
        Self {
            label,
            value,
            share,
            origin: 0.0,
            colour: ACCENT,
        }
    }

    /// Gives the slider's id and the share that the user has moved it to, if they have.
    pub fn show(self, ui: &mut Ui, width: f32) -> Option<(egui::Id, f64)> {
        let (area, _) = ui.allocate_exact_size(vec2(width, TARGET), Sense::hover());
        // Named, so that it keeps the pointer while what is above it comes and goes.
        let response = ui.interact(
            area,
            egui::Id::unique(("slider", self.label)),
            Sense::click_and_drag(),
        );
        response.widget_info(|| WidgetInfo::slider(true, self.share, self.label));
        let rail = Rect::from_x_y_ranges(
            area.x_range().shrink(HANDLE_RADIUS),
            area.bottom() - 12.0..=area.bottom() - 12.0,
        );
        self.paint(ui, &response, rail);
        self.wanted_share(ui, &response, rail)
            .map(|share| (response.id, share.clamp(0.0, 1.0)))
    }

    fn wanted_share(&self, ui: &Ui, response: &Response, rail: Rect) -> Option<f64> {
        if let Some(pointer) = response.interact_pointer_pos() {
            let has_moved = ui.input(|input| {
                input.pointer.any_pressed() || input.pointer.delta() != egui::Vec2::ZERO
            });
            return has_moved.then(|| f64::from((pointer.x - rail.left()) / rail.width()));
        }
        let filter = egui::EventFilter {
            horizontal_arrows: true,
            ..Default::default()
        };
        ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, filter));
        let presses = |key| ui.input(|input| input.num_presses(key)) as f64;
        let steps = presses(egui::Key::ArrowRight) - presses(egui::Key::ArrowLeft);
        (response.has_focus() && steps != 0.0).then_some(self.share + steps * KEY_STEP)
    }

    fn paint(&self, ui: &Ui, response: &Response, rail: Rect) {
        let painter = ui.painter();
        let visuals = ui.visuals();
        let area = response.rect;
        let font = TextStyle::Body.resolve(ui.style());
        painter.text(
            area.left_top() + vec2(0.0, 3.0),
            Align2::LEFT_TOP,
            self.label,
            font.clone(),
            visuals.text_color(),
        );
        painter.text(
            area.right_top() + vec2(0.0, 3.0),
            Align2::RIGHT_TOP,
            self.value,
            font,
            visuals.weak_text_color(),
        );
        let [origin, handle] = [self.origin, self.share].map(|share| {
            pos2(
                rail.left() + share.clamp(0.0, 1.0) as f32 * rail.width(),
                rail.top(),
            )
        });
        painter.rect_filled(rail.expand(2.0), 2.0, visuals.widgets.hovered.bg_fill);
        painter.rect_filled(
            Rect::from_two_pos(origin, handle).expand(2.0),
            2.0,
            self.colour,
        );
        let radius = HANDLE_RADIUS
            + if response.hovered() || response.has_focus() {
                2.0
            } else {
                0.0
            };
        painter.circle(
            handle,
            radius,
            self.colour,
            Stroke::new(2.0, visuals.panel_fill),
        );
    }
}
