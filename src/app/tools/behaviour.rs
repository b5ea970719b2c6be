//! What every tool answers to, and what it is handed.

use eframe::egui::{CursorIcon, Id};

use crate::app::canvas::{Canvas, OverlayPainter};
use crate::app::notices::Notices;
use crate::app::project::Project;
use crate::app::settings::Settings;
use crate::design::SketchError;
use crate::document::Document;
use crate::geometry::Point;
use crate::sim::Snapshot;

/// What a tool works on.
pub struct ToolContext<'a> {
    pub project: &'a mut Project,
    pub canvas: &'a mut Canvas,
    pub notices: &'a mut Notices,
    pub traffic: &'a Snapshot,
    pub settings: Settings,
}

impl ToolContext<'_> {
    pub(super) fn pixel_m(&self) -> f64 {
        self.canvas.view.metres_per_pixel
    }

    /// Shows the gesture's edit so far. Where it is impossible, the last possible one stays.
    pub(super) fn preview<T>(
        &mut self,
        change: impl FnOnce(&mut Document) -> Result<T, SketchError>,
    ) -> Option<T> {
        self.project.preview(Id::unique("gesture"), change).ok()
    }

    /// Makes an edit, or tells the user why not.
    pub(super) fn edit<T>(
        &mut self,
        change: impl FnOnce(&mut Document) -> Result<T, SketchError>,
    ) -> Option<T> {
        self.notices.unless_refused(self.project.edit(change))
    }
}

/// What a tool may look at while it paints.
pub struct PaintContext<'a> {
    pub project: &'a Project,
    pub settings: Settings,
    /// Where on the map the pointer is.
    pub hover: Option<Point>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Release {
    Tap { extend: bool },
    Drag { extend: bool },
}

/// One tool. Places are on the map.
pub trait Behaviour {
    fn press(&mut self, _at: Point, _context: &mut ToolContext) {}

    /// The samples since the last frame, once the press is no longer a tap. There is at least one.
    fn drag(&mut self, _through: &[Point], _context: &mut ToolContext) {}

    /// Whatever is being previewed is committed after this.
    fn release(&mut self, at: Point, how: Release, context: &mut ToolContext);

    /// After the release of the second tap.
    fn double_tap(&mut self, _at: Point, _context: &mut ToolContext) {}

    fn paint(&mut self, _overlay: &OverlayPainter, _context: &PaintContext) {}

    /// What to do next, in one line.
    fn hint(&self, project: &Project) -> &'static str;

    fn cursor(&self) -> CursorIcon {
        CursorIcon::Crosshair
    }

    /// Whether something is half made, though the pointer is up.
    fn is_unfinished(&self) -> bool {
        false
    }
}
