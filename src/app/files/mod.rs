//! New, open, save, export and quit, none of which may block the window or lose work.

mod chooser;
mod exporting;
mod fitting;
mod import;
mod questions;
mod request;
mod task;

use std::path::{Path, PathBuf};

use eframe::egui::{self, Align2, Rect, Ui, ViewportCommand};

pub use chooser::Chooser;
pub use request::{Request, SaveRequest};

use self::chooser::{Answer, Dialog, PICTURE_ENDINGS, Purpose};
use self::questions::{LANDFORMS, Question};
use self::request::{Reply, TerrainAction};
use self::task::Task;
use super::build_worker::Built;
use super::notices::Notices;
use super::project::{Project, Selection};
use super::{style, widgets};
use crate::document::{Document, Mode, Revision, Underlay};
use crate::formats::{
    self, FileError, MapOptions, MapPreview, Opened, PictureQuestion, TerrainFiles, has_ending,
    picture,
};
use crate::geometry::Bounds;
use crate::scene::View;
use crate::terrain::Landform;

enum State {
    Idle,
    /// A request that may go ahead.
    Cleared(Request),
    /// A request that would drop unsaved changes.
    Confirming(Request),
    Choosing(Dialog),
    Examining(Task<Option<PictureQuestion>>, TerrainFiles, TerrainAction),
    /// Whether a small map is shown too.
    Previewing(Task<Option<MapPreview>>, bool),
    Asking(Question),
    Emptying,
    Opening(Task<Opened>),
    /// The open project, on new terrain.
    Laying(Task<Opened>),
    Saving(Task<()>, Revision),
    /// It gives what was left out.
    Exporting(Task<Vec<String>>),
    Tracing(Task<Underlay>),
    Fitting(Task<fitting::Fit>),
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
    /// The file that has just been opened or saved.
    pub latest: Option<PathBuf>,
}

impl Files {
    pub fn new(context: &egui::Context, chooser: Chooser) -> Self {
        Self {
            context: context.clone(),
            chooser,
            state: State::Idle,
            in_view: Bounds::EMPTY,
            after_saving: None,
            latest: None,
        }
    }

    /// Whether the editor's keys must wait: for an answer, or for a file that will replace the
    /// project.
    pub fn holds_the_keys(&self) -> bool {
        matches!(
            self.state,
            State::Confirming(_)
                | State::Choosing(_)
                | State::Asking(_)
                | State::Previewing(..)
                | State::Opening(_)
                | State::Laying(_)
                | State::Fitting(_)
        )
    }

    pub fn is_quitting(&self) -> bool {
        matches!(self.state, State::Quitting)
    }

    pub fn is_working(&self) -> bool {
        matches!(
            self.state,
            State::Examining(..)
                | State::Previewing(..)
                | State::Opening(_)
                | State::Laying(_)
                | State::Tracing(_)
                | State::Fitting(_)
                | State::Saving(..)
                | State::Exporting(_)
        )
    }

    pub fn request(&mut self, request: Request, project: &Project) {
        let closes_project = matches!(
            request,
            Request::New
                | Request::Open
                | Request::OpenPath(_)
                | Request::OpenTerrain(_)
                | Request::OpenScene(_)
                | Request::Quit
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
            State::Cleared(Request::Export) => State::Asking(Question::Export(
                exporting::Export::new(built.scene.clone(), view),
            )),
            State::Cleared(request) => self.begin(request, project),
            State::Confirming(request) => self.confirm(request, project),
            State::Choosing(dialog) => self.choose(dialog, project),
            State::Asking(mut question) => match question.show(&self.context) {
                Reply::Pending => State::Asking(question),
                Reply::Cancelled => State::Idle,
                Reply::Given(request) => self.carry_on(
                    request,
                    matches!(
                        question,
                        Question::Scale {
                            action: TerrainAction::Dropped,
                            ..
                        }
                    ),
                    project,
                ),
            },
            other => other,
        };
        let replacement = self.finish(project, notices).unwrap_or_else(|error| {
            notices.error(&error.to_string());
            self.state = State::Idle;
            self.after_saving = None;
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

    /// With what a question or a look at a file has led to. Of a dropped file, nothing has been
    /// confirmed yet.
    fn carry_on(&self, request: Request, was_dropped: bool, project: &Project) -> State {
        match request {
            Request::OpenTerrain(_) if was_dropped && project.has_unsaved_changes() => {
                State::Confirming(request)
            }
            _ => self.begin(request, project),
        }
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
            State::Examining(task, files, action) => {
                if let Some(found) = task.poll()? {
                    let next = action.after_a_look(files.clone(), found);
                    self.state = next.map_or_else(
                        |request| {
                            self.carry_on(request, *action == TerrainAction::Dropped, project)
                        },
                        State::Asking,
                    );
                }
                return Ok(None);
            }
            State::Previewing(task, always_asks) => {
                let path = task.path().to_owned();
                self.state = match task.poll()? {
                    None => return Ok(None),
                    Some(None) => State::Opening(Task::spawn(&self.context, path, formats::open)),
                    Some(Some(preview)) if *always_asks || preview.is_large => State::Asking(
                        Question::Map(import::Import::new(&self.context, path, preview).into()),
                    ),
                    Some(Some(_)) => {
                        self.begin(Request::Import(path, MapOptions::default()), project)
                    }
                };
                return Ok(None);
            }
            State::Opening(task) | State::Laying(task) => {
                let Some(opened) = task.poll()? else {
                    return Ok(None);
                };
                match &opened.warnings[..] {
                    [] => notices.dismiss(),
                    warnings => notices.warning(&warnings.join("\n")),
                }
                match self.state {
                    State::Laying(_) => project.change(|document| *document = opened.document),
                    _ => {
                        self.latest = Some(task.path().to_owned()).filter(|it| it.is_file());
                        replacement = Some(Project::from_file(opened, task.path()));
                    }
                }
            }
            State::Tracing(task) => {
                let Some(picture) = task.poll()? else {
                    return Ok(None);
                };
                project.change(|document| document.underlay = Some(picture));
                project.selection = Selection::Picture;
                notices.remark(
                    "set the picture's width on the right, or move and scale it with the \
                     Shape tool",
                );
            }
            State::Fitting(task) => {
                let Some((riding, told)) = task.poll()? else {
                    return Ok(None);
                };
                project.change(|document| document.demand.riding = riding);
                notices.remark(&told);
            }
            State::Saving(task, revision) if task.poll()?.is_some() => {
                notices.remark(&format!("Saved {}", task.path().display()));
                self.latest = Some(task.path().to_owned());
                project.mark_saved(*revision, task.path().to_owned());
            }
            State::Exporting(task) => match task.poll()? {
                None => return Ok(None),
                // A recording has only been given the name of its frames.
                Some(_) if !task.path().exists() => {}
                Some(notes) if notes.is_empty() => {
                    notices.remark(&format!("Exported {}", task.path().display()))
                }
                Some(notes) => notices.warning(&format!(
                    "Exported {}\n{}",
                    task.path().display(),
                    notes.join("\n")
                )),
            },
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
            let request = match path {
                _ if has_ending(&path, &["png"]) => {
                    Request::Examine(vec![path], TerrainAction::Dropped)
                }
                _ if has_ending(&path, &PICTURE_ENDINGS) => Request::TracePath(path),
                _ => Request::OpenPath(path),
            };
            self.request(request, project);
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
            (Request::OpenPath(path), _) if has_ending(&path, &["png"]) => {
                self.begin(Request::Examine(vec![path], TerrainAction::Open), project)
            }
            (Request::Examine(paths, action), _) => {
                paths.first().cloned().map_or(State::Idle, |first| {
                    let task = Task::spawn(&self.context, first, |path| {
                        Ok(formats::picture_question(&path))
                    });
                    State::Examining(
                        task,
                        TerrainFiles {
                            paths,
                            ..Default::default()
                        },
                        action,
                    )
                })
            }
            (Request::Calibrate(mode), _) => ask(Purpose::Tracks(mode)),
            (Request::Terrain, _) => ask(Purpose::Terrain),
            (Request::OpenTerrain(files), _) => {
                State::Opening(self.lay(Document::default(), files))
            }
            (Request::AddTerrain(files), _) => {
                State::Laying(self.lay(project.history().draft(), files))
            }
            (Request::OpenPath(path), _) => self.preview(path, false),
            (Request::Import(path, options), _) => {
                State::Opening(Task::watched(&self.context, path, move |path, progress| {
                    formats::import(&path, options, &TerrainFiles::default(), progress)
                }))
            }
            (Request::Save, Some(path)) => self.save(path.to_owned(), project),
            (Request::Save | Request::SaveAs, _) => ask(Purpose::Save),
            (Request::Export, _) => State::Cleared(Request::Export),
            (Request::SaveOther(save_request), _) => ask(Purpose::SaveOther(save_request)),
            (Request::Trace, _) => ask(Purpose::Trace),
            (Request::TracePath(path), _) => {
                let area = self
                    .in_view
                    .grown(-0.05 * self.in_view.size().min_element());
                State::Tracing(Task::spawn(&self.context, path, move |path| {
                    picture::open(&path, area)
                }))
            }
            (Request::OpenScene(example), _) => {
                State::Opening(Task::spawn(&self.context, example.title.into(), |_| {
                    example.open()
                }))
            }
            (Request::Open, _) => ask(Purpose::Open),
            (Request::New, _) => State::Asking(Question::Land { seed: 1 }),
            (Request::Generate(Landform::Flat, _), _) => State::Emptying,
            (Request::Generate(form, seed), _) => {
                let name = LANDFORMS
                    .iter()
                    .find(|it| it.0 == form)
                    .map_or("", |it| it.1);
                State::Opening(Task::spawn(&self.context, name.into(), move |_| {
                    let mut document = Document::default();
                    document.add_land(form, seed);
                    Ok(Opened::new(document))
                }))
            }
            (Request::Quit, _) => {
                self.context.send_viewport_cmd(ViewportCommand::Close);
                State::Quitting
            }
        }
    }

    fn preview(&self, path: PathBuf, always_asks: bool) -> State {
        State::Previewing(
            Task::watched(&self.context, path, |path, progress| {
                formats::preview(&path, progress)
            }),
            always_asks,
        )
    }

    fn lay(&self, document: Document, files: TerrainFiles) -> Task<Opened> {
        Task::spawn(
            &self.context,
            files.paths.first().cloned().unwrap_or_default(),
            move |_| {
                let mut opened = Opened::new(document);
                formats::add_terrain(&mut opened, &files, &[]).map(|()| opened)
            },
        )
    }

    fn fit(&self, paths: Vec<PathBuf>, mode: Mode, project: &Project) -> State {
        let first = paths.first().cloned().unwrap_or_default();
        let riding = project.document().demand.riding;
        State::Fitting(Task::watched(
            &self.context,
            first,
            move |first, progress| fitting::fit(&paths, &first, mode, riding, progress),
        ))
    }

    fn save(&self, path: PathBuf, project: &Project) -> State {
        let document = project.history().current().clone();
        let task = Task::spawn(&self.context, path, move |path| {
            formats::save(&document, path)
        });
        State::Saving(task, project.history().revision())
    }

    fn choose(&mut self, mut dialog: Dialog, project: &Project) -> State {
        match (dialog.show(&self.context), dialog.purpose.clone()) {
            (Answer::Pending, _) => State::Choosing(dialog),
            (Answer::Cancelled, _) => {
                self.after_saving = None;
                State::Idle
            }
            (Answer::Many(paths), Purpose::Tracks(mode)) => self.fit(paths, mode, project),
            (Answer::Chosen(path), Purpose::Tracks(mode)) => self.fit(vec![path], mode, project),
            (Answer::Many(paths), _) => {
                self.begin(Request::Examine(paths, TerrainAction::Add), project)
            }
            (Answer::Chosen(path), Purpose::Terrain) => {
                self.begin(Request::Examine(vec![path], TerrainAction::Add), project)
            }
            (Answer::Chosen(path), Purpose::Open) if !has_ending(&path, &["png", "roads"]) => {
                self.preview(path, true)
            }
            (Answer::Chosen(path), Purpose::Open) => self.begin(Request::OpenPath(path), project),
            (Answer::Chosen(path), Purpose::Trace) => self.begin(Request::TracePath(path), project),
            (Answer::Chosen(path), Purpose::Save) => self.save(path, project),
            (Answer::Chosen(path), Purpose::SaveOther(SaveRequest { write, .. })) => {
                State::Exporting(Task::spawn(&self.context, path, move |path| write(&path)))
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
        let (path, share) = match &self.state {
            State::Opening(task) | State::Laying(task) => (task.path(), task.share()),
            State::Fitting(task) => (task.path(), task.share()),
            State::Previewing(task, _) => (task.path(), task.share()),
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
