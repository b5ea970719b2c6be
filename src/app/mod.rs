//! The editor: tools, panels and the canvas. Nothing else knows egui or wgpu.

mod canvas;
mod command;
mod files;
mod icons;
mod notices;
mod panels;
mod project;
mod studio;
mod style;
#[cfg(test)]
mod tests;
mod tools;
mod widgets;
mod window;

use eframe::egui;

pub use window::open_window;

use self::canvas::Canvas;
use self::command::Command;
use self::files::{Chooser, Files};
use self::notices::Notices;
use self::project::Project;
use self::studio::Studio;
use self::tools::Toolbox;
use crate::formats::{Opened, valley_town};
use crate::geometry::{Bounds, Point};

/// The first view, which is close enough to show the traffic.
const TOWN_CENTRE: Bounds = Bounds {
    min: Point::new(-400.0, -240.0),
    max: Point::new(460.0, 320.0),
};

/// One press of a zoom key or button.
const ZOOM_STEP: f64 = 1.6;

struct App {
    project: Project,
    studio: Studio,
    canvas: Canvas,
    tools: Toolbox,
    files: Files,
    notices: Notices,
    title: String,
}

impl App {
    /// Opens on the valley town. `samples` is how many the render target has for each pixel.
    fn new(context: &eframe::CreationContext, samples: u32, chooser: Chooser) -> Self {
        style::install(&context.egui_ctx);
        if let Some(gpu) = &context.wgpu_render_state {
            canvas::install_renderer(gpu, samples);
        }
        let project = Project::new(Opened::new(valley_town()), "Valley town".to_owned(), None);
        Self {
            canvas: Canvas::showing(TOWN_CENTRE),
            project,
            studio: Studio::new(&context.egui_ctx),
            tools: Toolbox::default(),
            files: Files::new(&context.egui_ctx, chooser),
            notices: Notices::default(),
            title: String::new(),
        }
    }

    fn replace_project(&mut self, project: Project) {
        self.canvas = Canvas::showing(project.document().extent());
        self.tools.cancel();
        self.project = project;
        self.studio.begin_again();
    }

    fn obey(&mut self, command: Command, context: &egui::Context) {
        let middle_px: Point = self.canvas.view.size_px / 2.0;
        match command {
            Command::File(request) => self.files.request(request, &self.project),
            Command::Undo => self.project.undo(),
            Command::Redo => self.project.redo(),
            Command::Delete => self.project.delete_selection(),
            Command::Cancel => {
                if !self.tools.cancel() {
                    self.project.selection.clear();
                    self.notices.dismiss();
                }
            }
            Command::Use(tool) => self.tools.take_up(tool),
            Command::PlayOrPause => self.studio.set_playing(!self.studio.is_playing()),
            Command::ZoomIn => self.canvas.view.zoom_at(middle_px, ZOOM_STEP),
            Command::ZoomOut => self.canvas.view.zoom_at(middle_px, 1.0 / ZOOM_STEP),
            Command::ShowAll => self.canvas = Canvas::showing(self.project.document().extent()),
            Command::SwitchTheme => style::switch_theme(context),
        }
    }

    fn lay_out(&mut self, ui: &mut egui::Ui) -> Vec<Command> {
        let mut commands = Vec::new();
        let traffic = self.studio.traffic();
        panels::top_bar(ui, &self.project, &mut commands);
        panels::transport(
            ui,
            &mut self.project,
            &mut self.studio,
            &traffic,
            &mut commands,
        );
        panels::tool_rail(ui, self.tools.current(), &mut commands);
        let inspected = panels::Inspected {
            project: &self.project,
            built: self.studio.built(),
            report: &traffic.report,
        };
        panels::inspector(
            ui,
            &inspected,
            &mut self.tools,
            &mut self.canvas.view,
            &mut commands,
        );
        egui::CentralPanel::no_frame().show(ui, |ui| {
            let area = self.canvas.navigate(ui);
            let mut workbench = tools::Workbench {
                project: &mut self.project,
                view: &mut self.canvas.view,
                notices: &mut self.notices,
            };
            self.tools.follow_pointer(ui, area, &mut workbench);
            self.canvas
                .paint(ui, &self.project, self.studio.built(), &traffic);
            self.tools.paint(
                ui,
                area,
                self.canvas.view,
                &self.project,
                self.studio.is_up_to_date(&self.project),
            );
            panels::zoom_buttons(ui, area, &mut commands);
            panels::hint(ui, area, self.tools.hint(&self.project));
            self.files.show_progress(ui, area);
            self.notices.show(ui, area);
        });
        commands
    }
}

impl eframe::App for App {
    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        let context = ui.ctx().clone();
        // Keys come first, so that Escape drops a stroke that is let go in the same frame.
        if !self.files.holds_the_keys() {
            for command in Command::typed(&context) {
                self.obey(command, &context);
            }
        }
        for command in self.lay_out(ui) {
            self.obey(command, &context);
        }
        if let Some(project) = self.files.update(
            &mut self.project,
            &mut self.notices,
            self.studio.built(),
            self.canvas.view,
        ) {
            self.replace_project(project);
        }
        self.studio.follow(
            &self.project,
            style::map_theme(&context),
            self.canvas.view,
            &mut self.notices,
        );
        if self.studio.is_playing() || self.files.is_working() {
            context.request_repaint();
        }
        let title = format!("{} – roadsketch", self.project.caption());
        if title != self.title {
            context.send_viewport_cmd(egui::ViewportCommand::Title(title.clone()));
            self.title = title;
        }
    }
}
