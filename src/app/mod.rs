//! The editor: tools, panels and the canvas. Nothing else knows egui or wgpu.

mod analysis;
mod autosave;
mod build_worker;
mod canvas;
mod catalogue;
mod command;
mod files;
mod frame_recorder;
mod icons;
mod job;
mod movement_icon;
mod notices;
mod panels;
mod project;
mod selected_junction;
mod settings;
mod signal_edits;
mod slider;
mod style;
#[cfg(test)]
mod tests;
mod tools;
mod user_data;
mod viewport;
mod widgets;
mod window;

use std::path::Path;

use eframe::egui::{self, Key};

pub use window::open_window;

use self::analysis::{Analysis, Shown};
use self::build_worker::BuildWorker;
use self::canvas::{Canvas, StageArrows};
use self::command::Command;
use self::files::{Chooser, Files};
use self::notices::Notices;
use self::project::{Project, Selection};
use self::selected_junction::SelectedJunction;

use self::tools::{Tool, Toolbox};
use self::user_data::UserData;
use crate::document::Driver;
use crate::formats::{Opened, valley_town};
use crate::geometry::{Bounds, Point};
use crate::scene::Units;
use crate::sim::autonomy::{Controls, Status};
use crate::sim::{Attention, Order, Snapshot};
use crate::study::Corridor;

/// The first view, which is close enough to show the traffic.
const TOWN_CENTRE: Bounds = Bounds {
    min: Point::new(-400.0, -240.0),
    max: Point::new(460.0, 320.0),
};

/// A map with more roads than this takes long enough to build that the user should be told.
const MANY_ROADS: usize = 200;

/// Vehicles are handed to the detailed model this far before they come into view.
const DETAILED_MARGIN_M: f64 = 150.0;

/// A project with a test drive opens on this much about its start.
const TEST_DRIVE_M: f64 = 55.0;

/// One press of a zoom key or button.
const ZOOM_STEP: f64 = 1.6;

/// One press of the left or the right arrow turns the 3D view by this.
const TURN_STEP_RAD: f64 = std::f64::consts::FRAC_PI_8;

/// One press of the up or the down arrow tilts the 3D view by this.
const TILT_STEP_RAD: f64 = 0.15;

struct App {
    project: Project,
    worker: BuildWorker,
    analysis: Analysis,
    canvas: Canvas,
    tools: Toolbox,
    drawer: panels::Drawer,
    files: Files,
    user_data: UserData,
    gallery: Option<panels::Gallery>,
    palette: Option<panels::Palette>,
    guide: Option<panels::Guide>,
    recorder: frame_recorder::FrameRecorder,
    notices: Notices,
    title: String,
    /// Whether the last frame showed the map in all its detail.
    is_detailed: bool,
}

impl App {
    /// Opens on the valley town. `samples` is how many the render target has for each pixel.
    fn new(context: &eframe::CreationContext, samples: u32, chooser: Chooser, home: &Path) -> Self {
        style::install(&context.egui_ctx);
        if let Some(gpu) = &context.wgpu_render_state {
            canvas::install_renderer(gpu, samples);
        }
        let project = Project::new(Opened::new(valley_town()), "Valley town".to_owned(), None);
        let user_data = UserData::new(home, &context.egui_ctx);
        Self {
            guide: (!user_data.preferences.has_seen_the_guide)
                .then(|| panels::Guide::new(&project)),
            user_data,
            gallery: None,
            palette: None,
            canvas: Canvas::showing(TOWN_CENTRE),
            analysis: Analysis::new(&project),
            project,
            worker: BuildWorker::new(&context.egui_ctx),
            tools: Toolbox::default(),
            drawer: panels::Drawer::default(),
            files: Files::new(&context.egui_ctx, chooser),
            notices: Notices::default(),
            recorder: Default::default(),
            title: String::new(),
            is_detailed: false,
        }
    }

    fn replace_project(&mut self, project: Project) {
        self.canvas = Canvas::showing(project.document().extent());
        self.tools.cancel(&mut self.project);
        self.guide = None;
        self.analysis = Analysis::new(&project);
        if let [start, _, ..] = project.document().test_drive.stops[..] {
            self.canvas.to_fit = Some(Bounds::around(start, TEST_DRIVE_M));
            self.tools.take_up(Tool::Drive);
            self.tools.settings.drive.follows = true;
        } else if self.tools.current() == Tool::Drive {
            self.tools.take_up(Tool::Draw);
        }
        self.project = project;
        self.worker.begin_again();
    }

    fn execute(&mut self, command: Command, context: &egui::Context) {
        let middle_px: Point = self.canvas.view.size_px / 2.0;
        let had_gesture = !command.only_looks() && self.tools.cancel(&mut self.project);
        if !command.only_looks() {
            self.project.commit();
        }
        match command {
            Command::Cancel | Command::Undo | Command::Delete if had_gesture => {}
            Command::File(request) => self.files.request(request, &self.project),
            Command::Undo => self.project.undo(),
            Command::Redo => self.project.redo(),
            Command::Delete => self.project.delete_selection(),
            Command::Cancel => {
                self.project.selection = Selection::Nothing;
                self.notices.dismiss();
            }
            Command::ToggleDrawer => self.drawer.toggle(),
            Command::ShowGreenWave => self.drawer.shows_green_wave = true,
            Command::ToggleComparison => self.analysis.shows_comparison ^= true,
            Command::DriveAgain => self
                .worker
                .order(Order::Drive(self.project.document().test_drive.clone())),
            Command::StopDriving => self.worker.order(Order::StopDriving),
            Command::ToggleRecording => {
                if let Some(command) = self.recorder.toggle() {
                    self.execute(command, context);
                }
            }
            Command::Orbit(..) if self.is_driven_by_hand() => {}
            Command::Use(tool) => {
                self.tools.take_up(tool);
                // The inspector then has room for the tool's own settings. Roads stay, to be
                // redrawn.
                if matches!(
                    tool,
                    Tool::Draw
                        | Tool::Circle
                        | Tool::Polygon
                        | Tool::Ground
                        | Tool::Flow
                        | Tool::Close
                        | Tool::Measure
                        | Tool::Drive
                ) && !matches!(
                    (tool, &self.project.selection),
                    (Tool::Draw, Selection::Roads(_))
                ) {
                    self.project.selection = Selection::Nothing;
                }
            }
            Command::PlayOrPause => self.worker.set_playing(!self.worker.is_playing()),
            Command::ZoomIn => self.canvas.zoom_at(middle_px, ZOOM_STEP),
            Command::ZoomOut => self.canvas.zoom_at(middle_px, 1.0 / ZOOM_STEP),
            Command::ShowAll => self.canvas.to_fit = Some(self.project.document().extent()),
            Command::ToggleTilt => self.canvas.tilt.toggle(),
            Command::Orbit(round, down) => self.canvas.tilt.orbit_by(
                TURN_STEP_RAD * f64::from(round),
                TILT_STEP_RAD * f64::from(down),
            ),
            Command::SwitchTheme => {
                style::switch_theme(context);
                self.user_data.preferences.is_dark = Some(context.theme() == egui::Theme::Dark);
            }
            Command::SwitchUnits => {
                self.user_data.preferences.units = if style::units() == Units::Metric {
                    Units::Imperial
                } else {
                    Units::Metric
                };
                style::set_units(self.user_data.preferences.units);
            }
            Command::Gallery => self.gallery = Some(panels::Gallery::new(context)),
            Command::Palette => self.palette = Some(panels::Palette::default()),
            Command::Guide => self.guide = Some(panels::Guide::new(&self.project)),
        }
    }

    /// Sees to what must outlast the window.
    fn persist(&mut self, context: &egui::Context) {
        self.user_data
            .autosave
            .follow(&self.project, self.files.is_quitting(), &mut self.notices);
        if let Some(project) = self.user_data.offer_recovery(context, &mut self.notices) {
            self.replace_project(project);
        }
        if let Some(path) = self.files.latest.take() {
            self.user_data.preferences.remember(&path);
        }
        self.user_data.write_preferences();
    }

    fn is_driven_by_hand(&self) -> bool {
        self.project.document().test_drive.driver == Driver::Manual
            && self
                .worker
                .traffic()
                .drive
                .is_some_and(|it| it.status == Status::UnderWay)
    }

    /// Takes the view along with the test vehicle.
    fn ride_along(&mut self, context: &egui::Context, traffic: &Snapshot) {
        let vehicle = traffic
            .drive
            .as_ref()
            .and_then(|drive| traffic.agents().find(|it| it.id == drive.id));
        let settings = self.tools.settings.drive;
        let vehicle = vehicle.filter(|_| {
            self.tools.current() == Tool::Drive
                && !self.tools.is_pressed()
                && (settings.follows || settings.is_in_the_seat)
        });
        self.canvas.seat = vehicle.filter(|_| settings.is_in_the_seat);
        self.canvas.view.centre = vehicle.map_or(self.canvas.view.centre, |it| it.pose.position);
        if self.canvas.seat.is_some() {
            self.canvas.view.metres_per_pixel = self.canvas.view.metres_per_pixel.clamp(0.15, 0.5);
            self.recorder.follow(
                context,
                self.canvas.area,
                traffic.time_s(),
                &mut self.notices,
            );
        }
    }

    /// Gives the pointer to the tool in hand, but for taps on the arrows of a signal stage.
    fn follow_pointer(&mut self, ui: &egui::Ui, area: egui::Rect, traffic: &Snapshot) {
        let in_hand = self
            .drawer
            .stages
            .in_hand(&self.project, self.worker.built());
        let overlay = self.canvas.overlay_painter(ui, true);
        let arrows = in_hand.map(|(editor, stage)| StageArrows::new(&overlay, editor.plan, stage));
        let mut context = tools::ToolContext {
            project: &mut self.project,
            canvas: &mut self.canvas,
            notices: &mut self.notices,
            traffic,
            settings: self.tools.settings,
        };
        let arrow_at = |at_px| in_hand.zip(arrows.as_ref()?.under(canvas::to_screen(area, at_px)));
        for ((editor, stage), group) in self.tools.follow_pointer(ui, area, &mut context, arrow_at)
        {
            if let Err(reason) = editor.toggle(&mut self.project, stage, group) {
                self.notices.remark(reason);
            }
        }
    }

    /// They are copied from the simulation only while something shows them or goes by them.
    fn wants_readings(&self) -> bool {
        let network = &self.worker.built().network;
        self.tools.current() == Tool::Measure
            || matches!(self.analysis.shown, Some(Shown::Layer(_)))
            || SelectedJunction::of(&self.project, network)
                .intersection
                .is_some()
            || Corridor::along(network, &self.project.selection.roads()).is_some()
    }

    /// What to do next, in one line.
    fn hint(&self) -> &'static str {
        let built = self.worker.built();
        if built.document.road_count() == 0 && self.project.document().road_count() > MANY_ROADS {
            "Building the map…"
        } else if self.drawer.stages.in_hand(&self.project, built).is_some() {
            "Tap an arrow to put it into this stage, or to take it out"
        } else {
            self.tools.hint(&self.project)
        }
    }

    fn lay_out(&mut self, ui: &mut egui::Ui) -> Vec<Command> {
        let mut commands = Vec::new();
        let traffic = self.worker.traffic();
        panels::top_bar(
            ui,
            &self.project,
            self.analysis.shows_comparison,
            &mut commands,
        );
        panels::playback_bar(
            ui,
            &mut self.project,
            &mut self.worker,
            &traffic,
            &mut commands,
        );
        panels::tool_rail(ui, self.tools.current(), &mut commands);
        let tool = self.tools.current();
        let mut spotlight = None;
        let mut panel = panels::PanelContext {
            project: &mut self.project,
            settings: &mut self.tools.settings,
            analysis: &mut self.analysis,
            is_recording: self.recorder.is_running(),
            view: &mut self.canvas.view,
            notices: &mut self.notices,
            commands: &mut commands,
            spotlight: &mut spotlight,
        };
        panels::inspector(ui, &mut panel, tool, self.worker.built(), &traffic);
        self.drawer
            .show(ui, &mut panel, tool, self.worker.built(), &traffic);
        self.analysis.follow(
            ui.ctx(),
            &mut self.project,
            self.worker.built(),
            &traffic,
            &mut self.notices,
        );
        egui::CentralPanel::no_frame().show(ui, |ui| {
            self.ride_along(ui.ctx(), &traffic);
            let terrain = self.project.history().current().terrain.clone();
            let area = self.canvas.navigate(ui, terrain);
            let settings = self.tools.settings;
            self.follow_pointer(ui, area, &traffic);
            let overlay = self
                .canvas
                .overlay_painter(ui, self.worker.is_up_to_date(&self.project));
            let in_hand = self
                .drawer
                .stages
                .in_hand(&self.project, self.worker.built());
            self.is_detailed = overlay.paint_map(
                &self.project,
                self.worker.built(),
                &traffic,
                settings.ghosts,
                self.analysis.overlay(),
                in_hand.map(|(editor, _)| editor.plan.unit),
            );
            if let Some(Shown::Reach(from)) = self.analysis.shown {
                overlay.handle(from);
            }
            if self
                .analysis
                .overlay()
                .is_some_and(|it| canvas::legend(ui, area, it))
            {
                self.analysis.show(None);
            }
            overlay.test_drive(&traffic, settings.drive);
            if let Some(place) = spotlight {
                overlay.spotlight(place);
            }
            if let Some((editor, stage)) = in_hand {
                let junction = SelectedJunction::of(&self.project, &editor.built.network);
                StageArrows::new(&overlay, editor.plan, stage).paint(ui, &overlay, &junction);
            }
            self.drawer.mark_the_map(ui, &overlay, &self.project);
            self.tools.paint(ui, &overlay, &self.project);

            if self.canvas.seat.is_none() {
                panels::zoom_buttons(ui, area, self.canvas.tilt.is_on(), &mut commands);
                panels::hint(ui, area, self.hint());
            }
            self.user_data.preferences.has_seen_the_guide |= self
                .guide
                .take_if(|it| !it.show(ui, area, &self.project, &self.analysis))
                .is_some();
            self.files.show_progress(ui, area);
            // They would be in the pictures.
            if !(self.recorder.is_running() && self.canvas.seat.is_some()) {
                self.notices.show(ui, area);
            }
        });
        self.gallery
            .take_if(|it| !it.show(ui.ctx(), &self.user_data.preferences.recent, &mut commands));
        self.palette.take_if(|it| !it.show(ui.ctx(), &mut commands));
        commands
    }
}

impl eframe::App for App {
    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        let context = ui.ctx().clone();
        style::set_night(
            &context,
            self.project.document().demand.conditions.daylight() < 0.5,
        );
        // Keys come first, so that Escape drops a stroke that is let go in the same frame.
        if !self.files.holds_the_keys()
            && !self.user_data.is_asking()
            && self.gallery.is_none()
            && self.palette.is_none()
        {
            for command in Command::typed(&context) {
                self.execute(command, &context);
            }
        }
        for command in self.lay_out(ui) {
            self.execute(command, &context);
        }
        let is_editing = self.tools.is_pressed()
            || context.input(|input| input.pointer.any_down())
            || context.text_edit_focused();
        if !is_editing {
            self.project.commit();
        }
        if let Some(project) = self.files.update(
            &mut self.project,
            &mut self.notices,
            self.worker.built(),
            self.canvas.view,
        ) {
            self.replace_project(project);
        }
        self.persist(&context);
        self.worker.follow(
            &self.project,
            style::map_theme(&context),
            self.canvas.viewport(),
            &mut self.notices,
        );
        let axis = |keys: [Key; 2]| {
            context.input(|input| {
                f64::from(i8::from(input.key_down(keys[1])) - i8::from(input.key_down(keys[0])))
            })
        };
        self.worker.attend(Attention {
            keys: Controls {
                throttle: axis([Key::ArrowDown, Key::ArrowUp]),
                steering: axis([Key::ArrowRight, Key::ArrowLeft]),
            },
            agent: match self.project.selection {
                Selection::Traveller(id) => Some(id),
                _ => None,
            },
            wants_readings: self.wants_readings(),
            detailed_area: self
                .tools
                .settings
                .is_mixed
                .then(|| self.canvas.viewport().bounds().grown(DETAILED_MARGIN_M)),
        });
        if !self.is_detailed || self.worker.is_playing() || self.files.is_working() {
            context.request_repaint();
        }
        let title = format!("{} – roadsketch", self.project.caption());
        if title != self.title {
            context.send_viewport_cmd(egui::ViewportCommand::Title(title.clone()));
            self.title = title;
        }
    }
}
