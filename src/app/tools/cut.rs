//! The tools that cut: split and erase.

use super::behaviour::{Behaviour, PaintContext, Release, ToolContext};
use super::pick::{Hit, Picker};
use crate::app::canvas::OverlayPainter;
use crate::app::project::{Project, Selection};
use crate::app::style::ERROR;
use crate::design::edit;
use crate::document::{Cover, RoadId};
use crate::geometry::Point;

/// Draws a line across the road under the pointer.
pub(super) fn mark_across(
    overlay: &OverlayPainter,
    &PaintContext { project, hover, .. }: &PaintContext,
    colour: eframe::egui::Color32,
) {
    if let Some((id, at_m)) = hover.and_then(|at| {
        Picker {
            project,
            at,
            pixel_m: overlay.view.metres_per_pixel,
        }
        .road()
    }) {
        let road = &project.document().roads()[&id];
        let pose = road.plan.pose_at(at_m);
        let reach_m = road.traits.lanes.reach_m() + 6.0 * overlay.view.metres_per_pixel;
        overlay.line(
            [reach_m, -reach_m]
                .map(|left_m| pose.local(0.0, left_m))
                .into_iter(),
            2.5,
            colour,
        );
    }
}

pub struct Split;

impl Behaviour for Split {
    fn release(&mut self, at: Point, _: Release, context: &mut ToolContext) {
        let node = context
            .picker(at)
            .road()
            .and_then(|(id, at_m)| context.edit(|document| edit::split(document, id, at_m)));
        context.project.selection = node.map_or(Selection::Nothing, Selection::Node);
    }

    fn paint(&mut self, overlay: &OverlayPainter, context: &PaintContext) {
        mark_across(overlay, context, ERROR);
    }

    fn hint(&self, _: &Project) -> &'static str {
        "Tap a road to cut it in two"
    }
}

/// The stroke so far, and the roads that it has crossed.
#[derive(Default)]
pub struct Erase {
    points: Vec<Point>,
    doomed: Vec<RoadId>,
}

impl Behaviour for Erase {
    fn press(&mut self, at: Point, _: &mut ToolContext) {
        self.points = vec![at];
    }

    fn drag(&mut self, through: &[Point], context: &mut ToolContext) {
        let last = self.points.len().saturating_sub(1);
        self.points.extend(through);
        self.doomed.extend(edit::crossed_by(
            context.project.document(),
            &self.points[last..],
        ));
        self.doomed.sort_unstable();
        self.doomed.dedup();
    }

    fn release(&mut self, at: Point, how: Release, context: &mut ToolContext) {
        let doomed = Selection::of_roads(std::mem::take(self).doomed);
        context.project.selection = match (
            how,
            context.picker(at).region_handle(),
            context.picker(at).road(),
        ) {
            (Release::Drag { .. }, ..) => doomed,
            (_, region, road) => region
                .or(context
                    .picker(at)
                    .feature(Cover::is_obstacle)
                    .map(Hit::Feature))
                .or(road.map(|(id, at_m)| Hit::Road(id, at_m)))
                .map(Hit::selection)
                .unwrap_or_default(),
        };
        context.project.delete_selection();
    }

    fn paint(&mut self, overlay: &OverlayPainter, &PaintContext { project, .. }: &PaintContext) {
        for road in self
            .doomed
            .iter()
            .filter_map(|id| project.document().roads().get(id))
        {
            overlay.ribbon(
                road.centre_line().points(),
                road.traits.lanes.width_m(),
                ERROR.gamma_multiply(0.5),
            );
        }
        overlay.line(self.points.iter().copied(), 2.5, ERROR);
    }

    fn hint(&self, _: &Project) -> &'static str {
        "Stroke across roads to erase them"
    }
}
