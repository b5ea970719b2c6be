//! How the pen draws: the kind of road, and how freely it may leave the stroke.

use eframe::egui::{self, Align2, Id, Ui, vec2};

use super::controls::heading;
use super::{heights, section};
use crate::app::settings::Settings;
use crate::app::slider::Slider;
use crate::app::style::{self, distance_text};
use crate::app::widgets::{pad, toggle};
use crate::document::{DriveSide, RoadKind};

/// The deviation slider's last stop before "no limit". The limit is the square of the way along.
const TOP_DEVIATION_M: f64 = 500.0;

pub fn show(ui: &mut Ui, settings: &mut Settings, drive: DriveSide) {
    heading(ui, "Road to draw");
    kinds(ui, &mut settings.kind, drive);
    if let Some((_, easing)) = easing_slider(ui, settings.easing) {
        settings.easing = easing;
    }
    if let Some((_, limit_m)) = deviation_slider(ui, settings.max_deviation_m) {
        settings.max_deviation_m = limit_m;
    }
    if let Some((_, levelling)) = heights::levelling_slider(ui, settings.levelling) {
        settings.levelling = levelling;
    }
    settings.meanders ^= heights::meander_toggle(ui, settings.meanders);
    ghosts(ui, settings);
}

pub fn ghosts(ui: &mut Ui, settings: &mut Settings) {
    settings.ghosts ^= toggle(ui, ui.available_width(), "Show strokes", settings.ghosts);
}

fn kinds(ui: &mut Ui, chosen: &mut RoadKind, drive: DriveSide) {
    let size = vec2((ui.available_width() - 4.0) / 2.0, 54.0);
    let palette = style::map_theme(ui.ctx()).palette();
    egui::Grid::new("kinds").spacing([4.0, 2.0]).show(ui, |ui| {
        for pair in RoadKind::ALL.chunks(2) {
            for &kind in pair {
                let (button, colour) = pad(ui, size, kind.label(), kind == *chosen);
                let (picture, caption) = button.rect.shrink(6.0).split_top_bottom_at_fraction(0.55);
                section::paint(ui.painter(), picture, &kind.traits(drive), palette, 4.2);
                let font = egui::FontId::proportional(13.0);
                ui.painter().text(
                    caption.center_bottom() + vec2(0.0, 2.0),
                    Align2::CENTER_BOTTOM,
                    kind.label(),
                    font,
                    colour,
                );
                if button.clicked() {
                    *chosen = kind;
                }
            }
            ui.end_row();
        }
    });
}

pub fn easing_slider(ui: &mut Ui, easing: f64) -> Option<(Id, f64)> {
    let value = match easing {
        0.0 => "As drawn".to_owned(),
        1.0 => "Engineered".to_owned(),
        _ => format!("{:.0}% engineered", 100.0 * easing),
    };
    let moved = Slider::new("Easing", &value, easing).show(ui, ui.available_width());
    moved
        .map(|(id, share)| (id, (20.0 * share).round() / 20.0))
        .filter(|(_, wanted)| *wanted != easing)
}

pub fn deviation_slider(ui: &mut Ui, limit_m: Option<f64>) -> Option<(Id, Option<f64>)> {
    let value = limit_m.map_or("No limit".to_owned(), distance_text);
    let moved = Slider::new(
        "Deviation",
        &value,
        limit_m.map_or(1.0, |limit_m| (limit_m / TOP_DEVIATION_M).sqrt()),
    )
    .show(ui, ui.available_width());
    moved
        .map(|(id, share)| {
            (
                id,
                (share < 0.98).then(|| (TOP_DEVIATION_M * share * share).round()),
            )
        })
        .filter(|(_, wanted)| *wanted != limit_m)
}
