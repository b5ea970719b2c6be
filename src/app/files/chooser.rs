//! Asks for a file: with the system's dialog, or with a typed path where the system has none.

use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::task::{Context, Poll, Waker};
use std::time::{Duration, Instant};

use eframe::egui::{self, Key};
use rfd::{AsyncFileDialog, FileHandle};

use super::request::SaveRequest;
use crate::app::project::Project;
use crate::app::{style, widgets};
use crate::formats::has_ending;

/// A dialog that could not be shown ends just as a cancelled one does, but sooner than anyone
/// could have cancelled it.
const QUICKEST_CANCEL: Duration = Duration::from_millis(600);

const POLL_PERIOD: Duration = Duration::from_millis(50);

const OPENED_ENDINGS: [&str; 7] = ["roads", "pbf", "osm", "xml", "json", "geojson", "bz2"];
const TERRAIN_ENDINGS: [&str; 10] = [
    "hgt", "zip", "gz", "asc", "tif", "tiff", "png", "HGT", "TIF", "ASC",
];

pub const PICTURE_ENDINGS: [&str; 3] = ["png", "jpg", "jpeg"];

#[derive(Clone, Copy, PartialEq)]
pub enum Chooser {
    Native,
    Typed,
}

#[derive(Clone, PartialEq)]
pub enum Purpose {
    Open,
    Save,
    SaveOther(SaveRequest),
    Trace,
    Terrain,
    Tracks(crate::document::Mode),
}

impl Purpose {
    fn title(&self) -> &'static str {
        match self {
            Self::Open => "Open a project, map or terrain",
            Self::Trace => "Lay a picture under the map",
            Self::Terrain => "Lay the project on terrain",
            Self::Tracks(_) => "Fit riders to observed tracks, or load their parameters",
            Self::Save => "Save the project",
            Self::SaveOther(save_request) => save_request.title,
        }
    }

    /// Those that the file may have, if it is one that is written.
    fn endings(&self) -> &[&'static str] {
        match self {
            Self::Open | Self::Trace | Self::Terrain | Self::Tracks(_) => &[],
            Self::Save => &["roads"],
            Self::SaveOther(save_request) => &save_request.endings,
        }
    }

    fn ending(&self) -> Option<&'static str> {
        self.endings().first().copied()
    }

    /// Adds the ending if the user left it out.
    fn completed(&self, path: &Path) -> PathBuf {
        let missing = self.ending().filter(|_| !has_ending(path, self.endings()));
        missing.map_or_else(
            || path.to_owned(),
            |ending| path.with_added_extension(ending),
        )
    }
}

pub enum Answer {
    Pending,
    Chosen(PathBuf),
    /// Several tiles of terrain, or files of tracks.
    Many(Vec<PathBuf>),
    Cancelled,
}

type Choice = Pin<Box<dyn Future<Output = Option<Vec<FileHandle>>>>>;

fn one(choice: impl Future<Output = Option<FileHandle>> + 'static) -> Choice {
    Box::pin(async { choice.await.map(|file| vec![file]) })
}

pub struct Dialog {
    pub purpose: Purpose,
    native: Option<Choice>,
    opened: Instant,
    /// For how long the native dialog is known to have been open.
    seen_open: Duration,
    typed: String,
}

impl Dialog {
    pub fn open(chooser: Chooser, purpose: Purpose, project: &Project) -> Self {
        let folder = project
            .path()
            .and_then(Path::parent)
            .and_then(|folder| std::path::absolute(folder).ok());
        let folder = folder
            .or_else(|| std::env::current_dir().ok())
            .unwrap_or_default();
        let name = purpose
            .ending()
            .map(|ending| format!("{}.{ending}", project.name()))
            .unwrap_or_default();
        let native = (chooser == Chooser::Native).then(|| {
            let dialog = AsyncFileDialog::new()
                .set_title(purpose.title())
                .set_directory(&folder);
            match purpose.ending() {
                Some(ending) => one(dialog
                    .add_filter(ending, &[ending])
                    .set_file_name(&name)
                    .save_file()),
                None if purpose == Purpose::Trace => {
                    one(dialog.add_filter("Pictures", &PICTURE_ENDINGS).pick_file())
                }
                None if matches!(purpose, Purpose::Tracks(_)) => Box::pin(
                    dialog
                        .add_filter(
                            "Tracks or parameters",
                            &["csv", "tsv", "txt", "json", "CSV"],
                        )
                        .pick_files(),
                ),
                None if purpose == Purpose::Terrain => Box::pin(
                    dialog
                        .add_filter("Elevation files", &TERRAIN_ENDINGS)
                        .pick_files(),
                ),
                None => one(dialog
                    .add_filter(
                        "Projects, maps and terrain",
                        &[&OPENED_ENDINGS[..], &TERRAIN_ENDINGS].concat(),
                    )
                    .pick_file()),
            }
        });
        let typed = folder.join(name).display().to_string();
        Self {
            purpose,
            native,
            opened: Instant::now(),
            seen_open: Duration::ZERO,
            typed,
        }
    }

    pub fn show(&mut self, context: &egui::Context) -> Answer {
        let Some(native) = &mut self.native else {
            return self.show_prompt(context);
        };
        context.request_repaint_after(POLL_PERIOD);
        match native
            .as_mut()
            .poll(&mut Context::from_waker(Waker::noop()))
        {
            Poll::Pending => {
                self.seen_open = self.opened.elapsed();
                let waiting = widgets::modal(context, "choosing");
                waiting.show(context, |ui| ui.label("Choose a file in the other window."));
                return Answer::Pending;
            }
            Poll::Ready(Some(files)) => {
                let [file] = &files[..] else {
                    return Answer::Many(files.iter().map(|file| file.path().to_owned()).collect());
                };
                let path = self.purpose.completed(file.path());
                if path == file.path() || !path.exists() {
                    return Answer::Chosen(path);
                }
                // With its ending it is another file, which the user has not agreed to replace.
                self.typed = path.display().to_string();
            }
            Poll::Ready(None) if self.seen_open > QUICKEST_CANCEL => return Answer::Cancelled,
            Poll::Ready(None) => {}
        }
        self.native = None;
        Answer::Pending
    }

    fn show_prompt(&mut self, context: &egui::Context) -> Answer {
        let prompt = widgets::modal(context, "path");
        let answer = prompt.show(context, |ui| {
            let title = ui.heading(self.purpose.title());
            let field = egui::TextEdit::singleline(&mut self.typed)
                .desired_width(520.0)
                .margin(12);
            let field = ui.add(field).labelled_by(title.id);
            let entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
            if ui.memory(|memory| memory.focused().is_none()) {
                field.request_focus();
            }
            let path = self.purpose.completed(Path::new(self.typed.trim()));
            let replaces = self.purpose.ending().is_some() && path.exists();
            ui.colored_label(
                style::WARNING,
                if replaces {
                    "A file of this name exists. Press Replace to write over it."
                } else {
                    ""
                },
            );
            let buttons = [if replaces { "Replace" } else { "OK" }, "Cancel"];
            match ui
                .horizontal(|ui| buttons.map(|label| widgets::text_button(ui, label)))
                .inner
            {
                [confirmed, _] if confirmed || (entered && !replaces) => Answer::Chosen(path),
                [_, true] => Answer::Cancelled,
                _ => Answer::Pending,
            }
        });
        if answer.should_close() {
            Answer::Cancelled
        } else {
            answer.inner
        }
    }
}
