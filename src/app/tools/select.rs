//! The tools that change nothing: select and pan.

use eframe::egui::CursorIcon;

use super::behaviour::{Behaviour, PaintContext, Release, ToolContext};
use crate::app::canvas::OverlayPainter;
use crate::app::project::{Project, Selection};
use crate::app::style::ACCENT;
use crate::design::edit::crossed_by;
use crate::geometry::{Bounds, Point};

/// The corner at which a box was begun, and the one that is being dragged.
#[derive(Default)]
pub struct Select(Option<[Point; 2]>);

impl Behaviour for Select {
    fn press(&mut self, at: Point, _: &mut ToolContext) {
        self.0 = Some([at; 2]);
    }

    fn drag(&mut self, through: &[Point], _: &mut ToolContext) {
        self.0 = self.0.map(|[from, _]| [from, through[through.len() - 1]]);
    }

    fn release(&mut self, at: Point, how: Release, context: &mut ToolContext) {
        match (how, self.0.take().map(Bounds::of)) {
            (Release::Drag { extend }, Some(area)) => {
                let document = context.project.document();
                let inside = document
                    .roads()
                    .iter()
                    .filter(|(_, road)| area.contains(road.plan.start.position))
                    .map(|(&id, _)| id);
                let kept = if extend {
                    context.project.selection.roads()
                } else {
                    Vec::new()
                };
                context.project.selection = Selection::of_roads(
                    inside.chain(crossed_by(document, &area.ring())).chain(kept),
                );
            }
            (Release::Tap { extend } | Release::Drag { extend }, _) => {
                match context.traveller(at).filter(|_| !extend) {
                    Some(id) => context.project.selection = Selection::Traveller(id),
                    None => context.select(context.picker(at).anything(), extend),
                }
            }
        }
    }

    fn double_tap(&mut self, at: Point, context: &mut ToolContext) {
        if let Some((id, _)) = context.picker(at).road() {
            context.project.selection = Selection::of_roads(
                [
                    context.project.document().street(id),
                    context.project.selection.roads(),
                ]
                .concat(),
            );
        }
    }

    fn paint(&mut self, overlay: &OverlayPainter, _: &PaintContext) {
        if let Some(corners) = self.0 {
            overlay.line(Bounds::of(corners).ring().into_iter(), 1.5, ACCENT);
        }
    }

    fn hint(&self, project: &Project) -> &'static str {
        match project.selection {
            Selection::Roads(_) => {
                "A double tap takes the whole street, Shift adds more, and Delete removes them"
            }
            _ => "Tap a road, junction or region, or drag a box. Close in, tap a traveller",
        }
    }

    fn cursor(&self) -> CursorIcon {
        CursorIcon::Default
    }
}

/// The place that is held under the pointer.
#[derive(Default)]
pub struct Pan(Option<Point>);

impl Behaviour for Pan {
    fn press(&mut self, at: Point, _: &mut ToolContext) {
        self.0 = Some(at);
    }

    fn drag(&mut self, through: &[Point], context: &mut ToolContext) {
        let viewport = context.canvas.viewport();
        if let Some((held_px, now_px)) = self.0.and_then(|held| {
            viewport
                .to_screen(held)
                .zip(viewport.to_screen(through[through.len() - 1]))
        }) {
            context.canvas.pan(now_px - held_px);
        }
    }

    fn release(&mut self, _: Point, _: Release, _: &mut ToolContext) {
        self.0 = None;
    }

    fn hint(&self, _: &Project) -> &'static str {
        "Drag to move the map, and scroll or pinch to zoom"
    }

    fn cursor(&self) -> CursorIcon {
        if self.0.is_some() {
            CursorIcon::Grabbing
        } else {
            CursorIcon::Grab
        }
    }
}
