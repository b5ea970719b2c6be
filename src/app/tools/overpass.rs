//! The tool that switches a crossing between a junction and an overpass.

use eframe::egui::CursorIcon;

use super::behaviour::{Behaviour, PaintContext, Release, ToolContext};
use crate::app::canvas::OverlayPainter;
use crate::app::project::{Project, Selection};
use crate::design::{Overpass as Crossing, edit, node_at};
use crate::document::{Document, NodeId};
use crate::geometry::Point;

const REACH_PX: f64 = 22.0;

enum Target {
    Junction(NodeId),
    Overpass(Crossing),
}

fn target(document: &Document, at: Point, pixel_m: f64) -> Option<Target> {
    let overpass = edit::overpass_at(document, at, REACH_PX * pixel_m).map(Target::Overpass);
    overpass.or_else(|| node_at(document, at, REACH_PX * pixel_m).map(Target::Junction))
}

pub struct Overpass;

impl Behaviour for Overpass {
    fn release(&mut self, at: Point, _: Release, context: &mut ToolContext) {
        context.project.selection = Selection::Nothing;
        match target(context.project.document(), at, context.pixel_m()) {
            Some(Target::Junction(node)) => {
                context.edit(|document| edit::make_overpass(document, node))
            }
            Some(Target::Overpass(overpass)) => {
                context.edit(|document| edit::make_junction(document, overpass).map(drop))
            }
            None => None,
        };
    }

    fn paint(&mut self, overlay: &OverlayPainter, context: &PaintContext) {
        let document = context.project.document();
        let (position, offer) = match context
            .hover
            .and_then(|at| target(document, at, overlay.view.metres_per_pixel))
        {
            Some(Target::Overpass(overpass)) => (overpass.position, "Make a junction"),
            Some(Target::Junction(node)) if edit::through_roads(document, node).is_some() => {
                (document.nodes()[&node].position, "Make an overpass")
            }
            _ => return,
        };
        overlay.handle(position);
        overlay.caption(position, offer);
    }

    fn hint(&self, _: &Project) -> &'static str {
        "Tap a crossroads to make it an overpass, or an overpass to make it a junction"
    }

    fn cursor(&self) -> CursorIcon {
        CursorIcon::PointingHand
    }
}
