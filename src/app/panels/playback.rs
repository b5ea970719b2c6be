//! The bar below the map: play, speed, the clock, and the demand of each mode.

use eframe::egui::{self, Align2, FontId, Margin, Panel, TextStyle, Ui, Vec2};

use super::command_button::{Caption, CommandButton};
use crate::app::build_worker::BuildWorker;
use crate::app::command::Command;
use crate::app::icons::Icon;
use crate::app::project::Project;
use crate::app::slider::Slider;
use crate::app::style::{self, TARGET};
use crate::app::widgets::pad;
use crate::document::Mode;
use crate::sim::Snapshot;

const SPEEDS: [f64; 4] = [1.0, 3.0, 10.0, 30.0];

/// A slider's far end, in trips an hour. The rate is the cube of the way along it, so that a
/// village and a city can both be set finely.
const TOP_RATE: f64 = 20_000.0;

const SLIDER_GAP: f32 = 22.0;
const WIDEST_SLIDER: f32 = 240.0;

pub fn playback_bar(
    ui: &mut Ui,
    project: &mut Project,
    worker: &mut BuildWorker,
    traffic: &Snapshot,
    commands: &mut Vec<Command>,
) {
    let frame = style::panel(ui.style(), Margin::symmetric(16, 8));
    Panel::bottom("transport")
        .resizable(false)
        .exact_size(TARGET + 17.0)
        .frame(frame)
        .show(ui, |ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            ui.horizontal_centered(|ui| {
                let (icon, label) = if worker.is_playing() {
                    (Icon::PAUSE, "Pause")
                } else {
                    (Icon::PLAY, "Play")
                };
                CommandButton::new(icon, label, Command::PlayOrPause).show(
                    ui,
                    Caption::Hidden,
                    commands,
                );
                clock(ui, traffic.time_s());
                speeds(ui, worker);
                let width = (ui.available_width() / Mode::ALL.len() as f32 - SLIDER_GAP - 2.0)
                    .min(WIDEST_SLIDER);
                for mode in Mode::ALL {
                    ui.add_space(SLIDER_GAP);
                    demand(ui, width, mode, project, worker);
                }
            });
        });
}

fn clock(ui: &mut Ui, time_s: f64) {
    let seconds = time_s as u64;
    let text = format!(
        "{}:{:02}:{:02}",
        seconds / 3600,
        seconds / 60 % 60,
        seconds % 60
    );
    ui.add_sized(
        [84.0, TARGET],
        egui::Label::new(egui::RichText::new(text).font(FontId::proportional(17.0))),
    );
}

fn speeds(ui: &mut Ui, worker: &mut BuildWorker) {
    for speed in SPEEDS {
        let label = format!("{speed}×");
        let (button, colour) = pad(ui, Vec2::splat(TARGET), &label, worker.speed() == speed);
        ui.painter().text(
            button.rect.center(),
            Align2::CENTER_CENTER,
            label,
            TextStyle::Button.resolve(ui.style()),
            colour,
        );
        if button.clicked() {
            worker.play_at(speed);
        }
    }
}

/// Traffic answers at once, and the whole drag is one undo step.
fn demand(ui: &mut Ui, width: f32, mode: Mode, project: &mut Project, worker: &BuildWorker) {
    let rate = project.document().demand.per_hour[mode];
    let value = format!("{rate:.0} /h");
    let slider = Slider {
        colour: style::mode_colour(mode).into(),
        ..Slider::new(mode.label(), &value, (rate / TOP_RATE).cbrt())
    };
    if let Some((id, share)) = slider.show(ui, width) {
        project.adjust(id, |document| {
            document.set_trips_per_hour(mode, round_rate(TOP_RATE * share.powi(3)))
        });
        worker.try_demand(project.document().demand.clone());
    }
}

/// To two significant figures, and to whole trips.
fn round_rate(per_hour: f64) -> f64 {
    let unit = 10_f64.powf(per_hour.log10().floor() - 1.0).max(1.0);
    (per_hour / unit).round() * unit
}
