//! The fields, headings and buttons that the inspector's sections are made of.

use eframe::egui::{Align, DragValue, Id, Layout, RichText, Ui, vec2};

use crate::app::style::{self, TARGET};
use crate::app::widgets::{button_row, toggle};
use crate::geometry::Point;
use crate::scene::View;

/// A problem is shown at least this closely.
const PROBLEM_METRES_PER_PIXEL: f64 = 0.3;

/// A labelled number to type or drag. Gives the field's id and the new value, if there is one.
pub fn number(ui: &mut Ui, label: &str, value: f64, style: NumberStyle) -> Option<(Id, f64)> {
    // Lengths and speeds come and go in metric units, and are shown in the user's.
    let (unit, size) = match (style.unit, style::units()) {
        (" m", units) => (format!(" {}", units.short().0), units.short().1),
        (" km/h", units) => (format!(" {}", units.speed().0), units.long().1 / 1000.0),
        (other, _) => (other.to_owned(), 1.0),
    };
    let mut edited = value / size;
    let value = value / size;
    let least = *style.range.start();
    let most = *style.range.end();
    let row = ui.allocate_ui_with_layout(
        vec2(ui.available_width(), TARGET),
        Layout::left_to_right(Align::Center),
        |ui| {
            let label = ui.label(label);
            ui.spacing_mut().interact_size = vec2(2.0 * TARGET, TARGET);
            let field = DragValue::new(&mut edited)
                .range(least / size..=most / size)
                .speed(style.per_point / size)
                .max_decimals(style.decimals)
                .suffix(unit);
            let field = field
                .update_while_editing(false)
                .clamp_existing_to_range(false);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                ui.add(field).labelled_by(label.id)
            })
            .inner
        },
    );
    // Opening a field and leaving it gives back the value as it was shown, which is no change.
    let is_new =
        edited.is_finite() && (edited - value).abs() > 0.501 * 0.1_f64.powi(style.decimals as i32);
    is_new.then_some((row.inner.id, (edited * size).clamp(least, most)))
}

pub struct NumberStyle {
    pub range: std::ops::RangeInclusive<f64>,
    /// How much a drag changes it. With 0, it can only be typed.
    pub per_point: f64,
    pub decimals: usize,
    pub unit: &'static str,
}

impl NumberStyle {
    pub const fn metres(
        range: std::ops::RangeInclusive<f64>,
        per_point: f64,
        decimals: usize,
    ) -> Self {
        Self {
            range,
            per_point,
            decimals,
            unit: " m",
        }
    }
}

/// A button that shows or hides what few users need.
pub fn fold(ui: &mut Ui, label: &str, inside: impl FnOnce(&mut Ui)) {
    let id = Id::unique(("fold", label));
    let was_open = ui.data(|data| data.get_temp(id)).unwrap_or(false);
    let is_open = was_open ^ toggle(ui, ui.available_width(), label, was_open);
    ui.data_mut(|data| data.insert_temp(id, is_open));
    if is_open {
        inside(ui);
    }
}

pub fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(14.0);
    ui.label(
        RichText::new(text.to_uppercase())
            .small()
            .extra_letter_spacing(0.8)
            .color(ui.visuals().weak_text_color()),
    );
}

pub fn fact(ui: &mut Ui, name: &str, value: &str) {
    ui.horizontal(|ui| {
        ui.label(name);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| ui.label(value));
    });
}

/// Gives the one that was pressed, unless it is the `chosen` one.
pub fn choice<T: Copy + PartialEq, const N: usize>(
    ui: &mut Ui,
    options: [(T, &str); N],
    chosen: T,
) -> Option<T> {
    button_row(
        ui,
        &options.map(|it| it.1),
        options.iter().position(|it| it.0 == chosen),
    )
    .map(|index| options[index].0)
    .filter(|&it| it != chosen)
}

pub fn go_to(view: &mut View, place: Point) {
    view.centre = place;
    view.metres_per_pixel = view.metres_per_pixel.min(PROBLEM_METRES_PER_PIXEL);
}
