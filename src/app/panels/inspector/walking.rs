//! Areas, obstacles and crossings, and how walkers avoid one another.

use eframe::egui::Ui;

use super::controls::{choice, fact, heading};
use crate::app::command::Command;
use crate::app::panels::context::PanelContext;
use crate::app::widgets::{button_row, toggle};
use crate::document::{Cover, WalkerModel};
use crate::geometry::polyline::ring_area_m2;

const OBSTACLES: [(Cover, &str); 3] = [
    (Cover::Wall, "Wall"),
    (Cover::Planter, "Planter"),
    (Cover::ParkedCar, "Parked car"),
];

const MODELS: [[(WalkerModel, &str); 3]; 2] = [
    [
        (WalkerModel::Ellipses, "Ellipses"),
        (WalkerModel::Steering, "Steering"),
        (WalkerModel::Priority, "Priority"),
    ],
    [
        (WalkerModel::EllipsesFit, "Turn to fit"),
        (WalkerModel::EllipsesFixed, "Never turn"),
        (WalkerModel::Discs, "Discs"),
    ],
];

pub fn new_obstacles(ui: &mut Ui, panel: &mut PanelContext) {
    heading(ui, "New obstacles");
    panel.settings.obstacle =
        choice(ui, OBSTACLES, panel.settings.obstacle).unwrap_or(panel.settings.obstacle);
}

pub fn new_crossings(ui: &mut Ui, panel: &mut PanelContext) {
    heading(ui, "New crossings");
    if let Some(pressed) = button_row(
        ui,
        &["Zebra", "With signals"],
        Some(panel.settings.crossings_have_signals.into()),
    ) {
        panel.settings.crossings_have_signals = pressed == 1;
    }
}

pub fn feature(ui: &mut Ui, panel: &mut PanelContext, index: usize) {
    let Some(feature) = panel.project.document().scenery.get(index) else {
        return;
    };
    heading(
        ui,
        OBSTACLES
            .iter()
            .find(|it| it.0 == feature.cover)
            .map_or("Area", |it| it.1),
    );
    if feature.cover == Cover::Square {
        fact(
            ui,
            "Size",
            &format!(
                "{:.0} m²",
                2.0 * ring_area_m2(&feature.outline).abs()
                    - feature
                        .rings()
                        .map(|ring| ring_area_m2(ring).abs())
                        .sum::<f64>()
            ),
        );
        let is_open = !feature.bars_riders;
        if toggle(ui, ui.available_width(), "Open to riders", is_open) {
            panel.project.change(|document| {
                if let Some(feature) =
                    std::sync::Arc::make_mut(&mut document.scenery).get_mut(index)
                {
                    feature.bars_riders = is_open;
                }
            });
        }
    }
    ui.weak("Shape moves it");
    if button_row(ui, &["Delete"], None).is_some() {
        panel.commands.push(Command::Delete);
    }
}

pub fn model(ui: &mut Ui, panel: &mut PanelContext) {
    ui.weak("Walkers avoid each other by");
    for row in MODELS {
        if let Some(model) = choice(ui, row, panel.project.document().demand.walker_model) {
            panel
                .project
                .change(|document| document.demand.walker_model = model);
        }
    }
}
