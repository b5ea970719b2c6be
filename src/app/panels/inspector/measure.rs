//! The choice of a map layer, and what a tap with the Measure tool has found.

use eframe::egui::{Grid, Ui};

use super::controls::{choice, heading};
use super::travel::mode_row;
use crate::app::analysis::Shown;
use crate::app::command::Command;
use crate::app::panels::context::PanelContext;
use crate::app::project::Selection;
use crate::app::style::units;
use crate::app::widgets::button_row;
use crate::document::Mode;
use crate::study::Layer;

const LAYERS: [(Option<Layer>, &str); 8] = [
    (None, "No layer"),
    (Some(Layer::Speed), "Speed"),
    (Some(Layer::Volume), "Volume"),
    (Some(Layer::Delay), "Junction delay"),
    (Some(Layer::Queues), "Queues"),
    (Some(Layer::Crowding), "Crowding"),
    (Some(Layer::NearMisses), "Near misses"),
    (Some(Layer::Rescues), "Rescues"),
];

pub fn show(ui: &mut Ui, panel: &mut PanelContext) {
    heading(ui, "Map layer");
    for row in LAYERS.as_chunks::<2>().0 {
        if let Some(shown) = choice(
            ui,
            row.map(|(layer, label)| (layer.map(Shown::Layer), label)),
            panel.analysis.shown,
        ) {
            panel.analysis.show(shown);
        }
    }
    if matches!(
        panel.analysis.shown,
        Some(Shown::Layer(Layer::Volume) | Shown::Reach(_))
    ) {
        panel.analysis.mode = mode_row(ui, panel.analysis.mode).unwrap_or(panel.analysis.mode);
    }
    heading(ui, "A tap on the map");
    let counts = &mut panel.settings.places_counters;
    *counts = choice(
        ui,
        [(true, "Counts a road"), (false, "Shows reach")],
        *counts,
    )
    .unwrap_or(*counts);
    if matches!(panel.project.selection, Selection::Counter(_))
        && button_row(ui, &["Delete the counter"], None).is_some()
    {
        panel.commands.push(Command::Delete);
    }
    if let Some(reach) = panel.analysis.reach() {
        heading(ui, &format!("Furthest reach, {}", units().long().0));
        Grid::new("reach").min_col_width(46.0).show(ui, |ui| {
            for heading in ["", "5 min", "10 min", "15 min"] {
                ui.weak(heading);
            }
            for mode in Mode::ALL {
                ui.end_row();
                ui.label(mode.label());
                for distance_m in reach.furthest_m[mode] {
                    ui.label(format!("{:.2}", units().long().count(distance_m)));
                }
            }
        });
    }
}
