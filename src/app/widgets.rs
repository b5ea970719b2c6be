//! Buttons that are large enough for a finger, and that a screen reader can name.

use eframe::egui::{
    self, Align2, Color32, Rect, Response, Role, Sense, Ui, Vec2, WidgetInfo, vec2,
};

use super::style::{ROUNDING, TARGET, card};

/// The background of a button, and the colour for what goes on it.
pub fn pad(ui: &mut Ui, size: Vec2, label: &str, selected: bool) -> (Response, Color32) {
    let (area, response) = ui.allocate_exact_size(size, Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Button, ui.is_enabled(), selected, label));
    let visuals = ui.visuals();
    if selected {
        ui.painter()
            .rect_filled(area, ROUNDING, visuals.selection.bg_fill);
    } else if response.hovered() || response.has_focus() {
        ui.painter()
            .rect_filled(area, ROUNDING, visuals.faint_bg_color);
    }
    (
        response,
        if selected {
            visuals.selection.stroke.color
        } else {
            visuals.text_color()
        },
    )
}

pub fn text_button(ui: &mut Ui, label: &str) -> bool {
    ui.add(egui::Button::new(label).min_size(vec2(2.0 * TARGET, TARGET)))
        .clicked()
}

/// Floats `contents` over the map, at one of the corners or edges of `area`.
pub fn float(ui: &Ui, name: &str, area: Rect, place: Align2, contents: impl FnOnce(&mut Ui)) {
    let floating = egui::Area::new(egui::Id::unique(name))
        .pivot(place)
        .fixed_pos(place.pos_in_rect(&area.shrink(14.0)));
    floating.show(ui.ctx(), contents);
}

/// A card in the middle of the window, behind which nothing can be pressed.
pub fn modal(context: &egui::Context, name: &str) -> egui::Modal {
    egui::Modal::new(egui::Id::unique(name)).frame(card(&context.global_style()).inner_margin(20))
}

pub fn toggle(ui: &mut Ui, width: f32, label: &str, is_on: bool) -> bool {
    ui.add_sized([width, TARGET], egui::Button::new(label).selected(is_on))
        .clicked()
}

/// Buttons that share the width of the panel. Gives the index of the one that was pressed.
pub fn button_row(ui: &mut Ui, labels: &[&str], chosen: Option<usize>) -> Option<usize> {
    const GAP: f32 = 4.0;
    let width = (ui.available_width() + GAP) / labels.len() as f32 - GAP;
    let row = ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = GAP;
        ui.spacing_mut().button_padding.x = 2.0;
        let pressed = labels
            .iter()
            .enumerate()
            .filter(|&(index, label)| toggle(ui, width, label, chosen == Some(index)));
        pressed
            .map(|(index, _)| index)
            .fold(None, |_, index| Some(index))
    });
    row.inner
}

/// A row of a grid: a label, and the number that it names.
pub fn field(ui: &mut Ui, label: &str, field: egui::DragValue) {
    let label = ui.label(label);
    ui.add_sized(vec2(2.5 * TARGET, TARGET), field)
        .labelled_by(label.id);
    ui.end_row();
}
