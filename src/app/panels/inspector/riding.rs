//! How cyclists and e-scooter riders behave.

use eframe::egui::Ui;

use super::controls::choice;
use crate::app::command::Command;
use crate::app::files::Request;
use crate::app::panels::context::PanelContext;
use crate::app::widgets::{button_row, toggle};
use crate::document::{CyclistModel, Mode, Riding, ScooterModel};

const CYCLISTS: [(CyclistModel, &str); 3] = [
    (CyclistModel::Dubins, "Dubins"),
    (CyclistModel::PurePursuit, "Pursuit"),
    (CyclistModel::Rrt, "RRT"),
];
const SCOOTERS: [(ScooterModel, &str); 2] = [
    (ScooterModel::Guarded, "Look ahead"),
    (ScooterModel::Unguarded, "Do not"),
];

pub fn models(ui: &mut Ui, panel: &mut PanelContext) {
    let before = panel.project.document().demand.riding;
    let mut riding = before;
    riding.scooters_on_pavements ^= toggle(
        ui,
        ui.available_width(),
        "E-scooters may use pavements",
        riding.scooters_on_pavements,
    );
    ui.weak("Cyclists plan by");
    riding.cyclist_model =
        choice(ui, CYCLISTS, riding.cyclist_model).unwrap_or(riding.cyclist_model);
    ui.weak("E-scooter riders");
    riding.scooter_model =
        choice(ui, SCOOTERS, riding.scooter_model).unwrap_or(riding.scooter_model);
    ui.weak("Fit to observed tracks");
    if let Some(pressed) = button_row(ui, &["Cyclists…", "E-scooters…"], None) {
        panel.commands.push(Command::File(Request::Calibrate(
            [Mode::Bike, Mode::Scooter][pressed],
        )));
    }
    let usual = Riding {
        cyclist: Default::default(),
        scooter: Default::default(),
        ..riding
    };
    if riding != usual && button_row(ui, &["Forget the fit"], None).is_some() {
        riding = usual;
    }
    if riding != before {
        panel
            .project
            .change(|document| document.demand.riding = riding);
    }
}
