//! The tools for what walkers use: areas, obstacles and crossings.

use eframe::egui::CursorIcon;

use super::behaviour::{Behaviour, PaintContext, Release, ToolContext};
use super::lasso::Lasso;
use crate::app::canvas::OverlayPainter;
use crate::app::project::{Project, Selection};
use crate::app::style::ACCENT;
use crate::design::{Obstacle, add_area, add_crossing, add_obstacle};
use crate::document::Cover;
use crate::geometry::Point;

/// A crossing goes on a street that passes this near to the tap.
const REACH_PX: f64 = 8.0;

#[derive(Default)]
pub struct Area(Lasso);

impl Behaviour for Area {
    fn press(&mut self, at: Point, _: &mut ToolContext) {
        self.0.press(at);
    }

    fn drag(&mut self, through: &[Point], _: &mut ToolContext) {
        self.0.drag(through);
    }

    fn release(&mut self, at: Point, how: Release, context: &mut ToolContext) {
        let outline = self.0.release(at, how, context.pixel_m());
        context.project.selection = outline
            .and_then(|outline| context.edit(|document| add_area(document, outline)))
            .map_or(Selection::Nothing, Selection::Feature);
    }

    fn paint(&mut self, overlay: &OverlayPainter, context: &PaintContext) {
        self.0.paint(overlay, context.hover);
    }

    fn hint(&self, _: &Project) -> &'static str {
        if self.is_unfinished() {
            "Tap the next corner, or the first one to close the area"
        } else {
            "Lasso a square, or tap its corners. People enter wherever a way meets it"
        }
    }

    fn is_unfinished(&self) -> bool {
        self.0.is_unfinished()
    }
}

/// The two ends of the one that is being dragged out.
#[derive(Default)]
pub struct Obstacles(Option<[Point; 2]>);

impl Behaviour for Obstacles {
    fn press(&mut self, at: Point, _: &mut ToolContext) {
        self.0 = Some([at; 2]);
    }

    fn drag(&mut self, through: &[Point], _: &mut ToolContext) {
        self.0 = self.0.map(|[from, _]| [from, through[through.len() - 1]]);
    }

    fn release(&mut self, at: Point, how: Release, context: &mut ToolContext) {
        let Some([from, to]) = self.0.take() else {
            return;
        };
        let kind = context.settings.obstacle;
        let tapped = context
            .picker(at)
            .feature(Cover::is_obstacle)
            .filter(|_| matches!(how, Release::Tap { .. }));
        let index = tapped.or_else(|| {
            context.edit(|document| add_obstacle(document, &Obstacle { kind, from, to }))
        });
        context.project.selection = index.map_or(Selection::Nothing, Selection::Feature);
    }

    fn paint(&mut self, overlay: &OverlayPainter, context: &PaintContext) {
        if let Some([from, to]) = self.0.or(context.hover.map(|at| [at; 2])) {
            overlay.line(
                Obstacle {
                    kind: context.settings.obstacle,
                    from,
                    to,
                }
                .corners()
                .into_iter()
                .cycle()
                .take(5),
                2.0,
                ACCENT,
            );
        }
    }

    fn hint(&self, _: &Project) -> &'static str {
        "Drag along where it is to stand, or tap"
    }
}

pub struct Crossings;

impl Behaviour for Crossings {
    fn release(&mut self, at: Point, _: Release, context: &mut ToolContext) {
        let reach_m = REACH_PX * context.pixel_m();
        let has_signals = context.settings.crossings_have_signals;
        context.edit(|document| add_crossing(document, at, reach_m, has_signals));
        context.project.selection = Selection::Nothing;
    }

    fn paint(&mut self, overlay: &OverlayPainter, context: &PaintContext) {
        super::cut::mark_across(overlay, context, ACCENT);
    }

    fn hint(&self, _: &Project) -> &'static str {
        "Tap a street to put a crossing there"
    }

    fn cursor(&self) -> CursorIcon {
        CursorIcon::PointingHand
    }
}
