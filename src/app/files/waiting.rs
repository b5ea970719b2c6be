//! What the window shows while a file is read or written.

use std::path::Path;

use eframe::egui::{self, Align2, Rect, Ui};

use super::{Files, State};
use crate::app::{style, widgets};

fn busy(ui: &mut Ui, doing: &str, path: &Path) {
    ui.spinner();
    ui.label(format!(
        "{doing} {}…",
        path.file_name().unwrap_or_default().display()
    ));
}

fn writing(ui: &Ui, area: Rect, path: &Path) {
    widgets::float(ui, "writing", area, Align2::LEFT_TOP, |ui| {
        style::card(ui.style()).show(ui, |ui| ui.horizontal(|ui| busy(ui, "Writing", path)));
    });
}

impl Files {
    /// While a file is being read, the user can call that off but cannot edit what it will replace.
    pub fn show_progress(&mut self, ui: &Ui, area: Rect) {
        let (path, share) = match &self.state {
            State::Opening(task) | State::Laying(task) => (task.path(), task.share()),
            State::Fitting(task) => (task.path(), task.share()),
            State::Surveying(task, _) => (task.path(), task.share()),
            State::Saving(task, _) => return writing(ui, area, task.path()),
            State::Exporting(task) => return writing(ui, area, task.path()),
            _ => return,
        };
        let answer = widgets::modal(&self.context, "opening").show(ui.ctx(), |ui| {
            ui.spacing_mut().interact_size.y = style::TARGET;
            let row = ui.horizontal(|ui| {
                busy(
                    ui,
                    if matches!(self.state, State::Fitting(_)) {
                        "Fitting to"
                    } else {
                        "Opening"
                    },
                    path,
                );
                widgets::text_button(ui, "Cancel")
            });
            if let Some(share) = share {
                ui.add(
                    egui::ProgressBar::new(share)
                        .fill(style::ACCENT)
                        .desired_width(row.response.rect.width())
                        .desired_height(6.0),
                );
            }
            row.inner
        });
        if answer.inner {
            self.state = State::Idle;
        }
    }
}
