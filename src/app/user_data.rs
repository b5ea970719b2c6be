//! What outlasts the window: preferences, and work that was left unsaved.

use std::path::{Path, PathBuf};
use std::sync::mpsc::TryRecvError;

use eframe::egui::{self, Theme};

use super::autosave::Autosave;
use super::job::Job;
use super::notices::Notices;
use super::project::Project;
use super::{style, widgets};
use crate::formats::preferences::Preferences;
use crate::formats::recovery::RecoveryFolder;
use crate::formats::{self, FileError, Opened};

pub struct UserData {
    pub preferences: Preferences,
    /// Their file, and what it holds.
    written: (PathBuf, Preferences),
    pub autosave: Autosave,
    /// The first is being offered, or opened.
    abandoned: Vec<RecoveryFolder>,
    opening: Option<Job<Result<Opened, FileError>>>,
}

impl UserData {
    /// The system's folder for a program's data, unless `ROADSKETCH_HOME` names another.
    pub fn usual_folder() -> PathBuf {
        let own = directories::ProjectDirs::from("", "", "roadsketch")
            .map(|it| it.data_local_dir().to_owned());
        std::env::var_os("ROADSKETCH_HOME")
            .filter(|it| !it.is_empty())
            .map(PathBuf::from)
            .or(own)
            .unwrap_or_else(|| std::env::temp_dir().join("roadsketch"))
    }

    pub fn new(folder: &Path, context: &egui::Context) -> Self {
        let file = folder.join("preferences.json");
        let unsaved = folder.join("unsaved");
        let preferences = Preferences::read(&file);
        style::set_units(preferences.units);
        if let Some(is_dark) = preferences.is_dark {
            context.set_theme(if is_dark { Theme::Dark } else { Theme::Light });
        }
        Self {
            written: (file, preferences.clone()),
            preferences,
            abandoned: RecoveryFolder::abandoned(&unsaved),
            autosave: Autosave::new(unsaved),
            opening: None,
        }
    }

    pub fn is_asking(&self) -> bool {
        !self.abandoned.is_empty()
    }

    /// Preferences that cannot be written still hold for today.
    pub fn write_preferences(&mut self) {
        if self.written.1 != self.preferences {
            self.written.1 = self.preferences.clone();
            self.preferences.write(&self.written.0).ok();
        }
    }

    /// Offers work that an earlier editor left, and gives it once it has been accepted and read.
    pub fn offer_recovery(
        &mut self,
        context: &egui::Context,
        notices: &mut Notices,
    ) -> Option<Project> {
        let (label, path) = self
            .abandoned
            .first()
            .map(|it| (it.label(), it.project()))?;
        let card = widgets::modal(context, "recovery").show(context, |ui| {
            ui.heading(format!("Recover your work on {}?", label.name));
            ui.weak("roadsketch stopped before it was saved.");
            ui.add_space(12.0);
            ui.add_enabled_ui(self.opening.is_none(), |ui| {
                ui.horizontal(|ui| {
                    ["Recover", "Not now", "Discard it"].map(|it| widgets::text_button(ui, it))
                })
                .inner
            })
            .inner
        });
        match (self.opening.as_ref().map(Job::poll), card.inner) {
            (None, [true, ..]) => {
                self.opening = Some(Job::spawn(context, move |_| formats::open(path)))
            }
            (None, [_, true, _]) => drop(self.abandoned.remove(0)),
            (None, [.., true]) => self.abandoned.remove(0).discard(),
            (None | Some(Err(TryRecvError::Empty)), _) => {}
            (Some(outcome), _) => {
                // The others are offered the next time.
                let recovery = self.abandoned.drain(..).next()?;
                self.opening = None;
                let opened = outcome
                    .ok()?
                    .inspect_err(|error| notices.error(&error.to_string()))
                    .ok()?;
                let project = Project::recovered(opened, label);
                self.autosave.adopt(recovery, &project);
                return Some(project);
            }
        }
        None
    }
}
