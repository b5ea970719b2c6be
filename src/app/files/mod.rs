//! New, open, save, export and quit, none of which may block the window or lose work.

mod chooser;
mod task;

use std::path::{Path, PathBuf};

use eframe::egui::{self, Align2, Rect, Ui, ViewportCommand};

pub use chooser::Chooser;

use self::chooser::{Answer, Dialog, PICTURE_ENDINGS, Purpose};
use self::task::Task;
use super::notices::Notices;
use super::project::{Project, Selection};
use super::studio::Built;
use super::{style, widgets};
use crate::document::{Revision, Underlay};
use crate::formats::{self, FileError, Opened, picture, png};
use crate::geometry::Bounds;
use crate::scene::View;

#[derive(Clone, Debug, PartialEq)]
pub enum Request {
    New,
    Open,
    OpenPath(PathBuf),
    Save,
    SaveAs,
    Export,
    Trace,
    TracePath(PathBuf),
    Quit,
}

enum State {
    Idle,
    /// A request that may go ahead.
    Cleared(Request),
    /// A request that would drop unsaved changes.
    Confirming(Request),
    Choosing(Dialog),
    Emptying,
    Opening(Task<Opened>),
    Saving(Task<()>, Revision),
    Exporting(Task<()>),
    Tracing(Task<Underlay>),
    Quitting,
}

pub struct Files {
    context: egui::Context,
    chooser: Chooser,
    state: State,
    /// Where a new picture is laid.
    in_view: Bounds,
    /// What the user was about to do when they chose to save first.
    after_saving: Option<Request>,
}

impl Files {
    pub fn new(context: &egui::Context, chooser: Chooser) -> Self {
        Self {
            context: context.clone(),
            chooser,
            state: State::Idle,
            in_view: Bounds::EMPTY,
            after_saving: None,
        }
    }

    /// Whether the editor's keys must wait: for an answer, or for a file that will replace the project.
    pub fn holds_the_keys(&self) -> bool {
        matches!(
            self.state,
            State::Confirming(_) | State::Choosing(_) | State::Opening(_)
        )
    }

    pub fn is_working(&self) -> bool {
        matches!(
            self.state,
            State::Opening(_) | State::Tracing(_) | State::Saving(..) | State::Exporting(_)
        )
    }

    pub fn request(&mut self, request: Request, project: &Project) {
        let closes_project = matches!(
            request,
            Request::New | Request::Open | Request::OpenPath(_) | Request::Quit
        );
        match self.state {
            State::Saving(..) | State::Exporting(..) => self.after_saving = Some(request),
            State::Quitting => {}
            _ if closes_project && project.has_unsaved_changes() => {
                self.state = State::Confirming(request)
            }
            _ => self.state = State::Cleared(request),
        }
        self.context.request_repaint();
    }

    /// Takes whatever step is due. Gives the project that is to replace the open one, if any.
    pub fn update(
        &mut self,
        project: &mut Project,
        notices: &mut Notices,
        built: &Built,
        view: View,
    ) -> Option<Project> {
        self.in_view = view.bounds();
        self.listen_to_the_window(project);
        self.state = match std::mem::replace(&mut self.state, State::Idle) {
            State::Cleared(request) => self.begin(request, project),
            State::Confirming(request) => self.confirm(request, project),
            State::Choosing(dialog) => self.choose(dialog, project, built, view),
            other => other,
        };
        let replacement = self.finish(project, notices).unwrap_or_else(|error| {
            notices.error(&error.to_string());
            (self.state, self.after_saving) = (State::Idle, None);
            None
        });
        if let Some(request) = self
            .after_saving
            .take_if(|_| matches!(self.state, State::Idle))
        {
            self.request(request, project);
        }
        replacement
    }

    /// Takes in the work that has come to an end.
    fn finish(
        &mut self,
        project: &mut Project,
        notices: &mut Notices,
    ) -> Result<Option<Project>, FileError> {
        let mut replacement = None;
        match &self.state {
            State::Emptying => replacement = Some(Project::empty()),
            State::Opening(task) => {
                let Some(opened) = task.poll()? else {
                    return Ok(None);
                };
                match &opened.warnings[..] {
                    [] => notices.dismiss(),
                    warnings => notices.warning(&warnings.join("\n")),
                }
                replacement = Some(Project::from_file(opened, task.path()));
            }
            State::Tracing(task) => {
                let Some(picture) = task.poll()? else {
                    return Ok(None);
                };
                project.change(|document| document.underlay = Some(picture));
                project.selection = Selection::Picture;
                notices.remark("set the picture's width on the right, or move and scale it with the Shape tool");
            }
            State::Saving(task, revision) if task.poll()?.is_some() => {
                notices.remark(&format!("Saved {}", task.path().display()));
                project.mark_saved(*revision, task.path().to_owned());
            }
            State::Exporting(task) if task.poll()?.is_some() => {
                notices.remark(&format!("Exported {}", task.path().display()))
            }
            _ => return Ok(None),
        }
        self.state = State::Idle;
        Ok(replacement)
    }

    fn listen_to_the_window(&mut self, project: &Project) {
        let dropped = self.context.input(|input| {
            input
                .raw
                .dropped_files
                .first()
                .map(|file| file.path().to_owned())
        });
        if let Some(path) = dropped {
            let is_picture = path.extension().is_some_and(|own| {
                PICTURE_ENDINGS
                    .iter()
                    .any(|ending| own.eq_ignore_ascii_case(ending))
            });
            self.request(
                if is_picture {
                    Request::TracePath(path)
                } else {
                    Request::OpenPath(path)
                },
                project,
            );
        }
        if self
            .context
            .input(|input| input.viewport().close_requested())
            && !matches!(self.state, State::Quitting)
        {
            self.context.send_viewport_cmd(ViewportCommand::CancelClose);
            self.request(Request::Quit, project);
        }
    }

    fn begin(&self, request: Request, project: &Project) -> State {
        let ask = |purpose| State::Choosing(Dialog::open(self.chooser, purpose, project));
        self.context.request_repaint();
        match (request, project.path()) {
            (Request::OpenPath(path), _) => {
                State::Opening(Task::spawn(&self.context, path, formats::open))
            }
            (Request::Save, Some(path)) => self.save(path.to_owned(), project),
            (Request::Save | Request::SaveAs, _) => ask(Purpose::Save),
            (Request::Export, _) => ask(Purpose::Export),
            (Request::Trace, _) => ask(Purpose::Trace),
            (Request::TracePath(path), _) => {
                let area = self
                    .in_view
                    .grown(-0.05 * self.in_view.size().min_element());
                State::Tracing(Task::spawn(&self.context, path, move |path| {
                    picture::open(&path, area)
                }))
            }
            (Request::Open, _) => ask(Purpose::Open),
            (Request::New, _) => State::Emptying,
            (Request::Quit, _) => {
                self.context.send_viewport_cmd(ViewportCommand::Close);
                State::Quitting
            }
        }
    }

    fn save(&self, path: PathBuf, project: &Project) -> State {
        let document = project.history().current().clone();
        let task = Task::spawn(&self.context, path, move |path| {
            formats::save(&document, path)
        });
        State::Saving(task, project.history().revision())
    }

    fn choose(
        &mut self,
        mut dialog: Dialog,
        project: &Project,
        built: &Built,
        view: View,
    ) -> State {
        match (dialog.show(&self.context), dialog.purpose) {
            (Answer::Pending, _) => State::Choosing(dialog),
            (Answer::Cancelled, _) => {
                self.after_saving = None;
                State::Idle
            }
            (Answer::Chosen(path), Purpose::Open) => self.begin(Request::OpenPath(path), project),
            (Answer::Chosen(path), Purpose::Trace) => self.begin(Request::TracePath(path), project),
            (Answer::Chosen(path), Purpose::Save) => self.save(path, project),
            (Answer::Chosen(path), Purpose::Export) => {
                let (scene, credit) = (built.scene.clone(), built.document.credit.clone());
                let write = move |path: PathBuf| png::write(&path, &scene, view, credit.as_deref());
                State::Exporting(Task::spawn(&self.context, path, write))
            }
        }
    }

    fn confirm(&mut self, request: Request, project: &Project) -> State {
        let question = widgets::modal(&self.context, "unsaved");
        let answer = question.show(&self.context, |ui| {
            ui.heading(format!("Save the changes to {}?", project.name()));
            ui.weak("They are lost if you do not.");
            ui.add_space(12.0);
            ui.horizontal(|ui| {
                ["Save changes", "Discard", "Cancel"].map(|label| widgets::text_button(ui, label))
            })
            .inner
        });
        match answer.inner {
            [true, ..] => {
                self.after_saving = Some(request);
                self.begin(Request::Save, project)
            }
            [_, true, _] => self.begin(request, project),
            [.., cancelled] if cancelled || answer.should_close() => State::Idle,
            _ => State::Confirming(request),
        }
    }

    /// While a file is being read, the user can call that off but cannot edit what it will replace.
    pub fn show_progress(&mut self, ui: &Ui, area: Rect) {
        let busy = |ui: &mut Ui, doing: &str, path: &Path| {
            ui.spinner();
            ui.label(format!(
                "{doing} {}…",
                path.file_name().unwrap_or_default().display()
            ));
        };
        match &self.state {
            State::Opening(task) => {
                let waiting = widgets::modal(&self.context, "opening");
                let answer = waiting.show(ui.ctx(), |ui| {
                    ui.spacing_mut().interact_size.y = style::TARGET;
                    ui.horizontal(|ui| {
                        busy(ui, "Opening", task.path());
                        widgets::text_button(ui, "Cancel")
                    })
                });
                if answer.inner.inner {
                    self.state = State::Idle;
                }
            }
            State::Saving(task, _) | State::Exporting(task) => {
                widgets::float(ui, "writing", area, Align2::LEFT_TOP, |ui| {
                    style::card(ui.style()).show(ui, |ui| {
                        ui.horizontal(|ui| busy(ui, "Writing", task.path()))
                    });
                })
            }
            _ => {}
        }
    }
}
