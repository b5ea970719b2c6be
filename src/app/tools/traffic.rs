//! The tools that change where traffic goes: flows and closures.

use eframe::egui::CursorIcon;

use super::behaviour::{Behaviour, PaintContext, Release, ToolContext};
use super::pick::Picker;
use crate::app::canvas::OverlayPainter;
use crate::app::project::{Project, Selection};
use crate::app::settings::FlowSettings;
use crate::app::style::{ERROR, mode_colour};
use crate::document::{Flow, RoadId};
use crate::geometry::Point;

/// A flow's badge is a handle of this radius, and a shorter drag makes none.
const BADGE_PX: f64 = 30.0;

/// The two ends of the flow that is being dragged out.
#[derive(Default)]
pub struct Flows(Option<[Point; 2]>);

impl Behaviour for Flows {
    fn press(&mut self, at: Point, _: &mut ToolContext) {
        self.0 = Some([at; 2]);
    }

    fn drag(&mut self, through: &[Point], _: &mut ToolContext) {
        self.0 = self.0.map(|[from, _]| [from, through[through.len() - 1]]);
    }

    fn release(&mut self, at: Point, _: Release, context: &mut ToolContext) {
        let reach_m = BADGE_PX * context.pixel_m();
        let FlowSettings { mode, per_hour } = context.settings.flow;
        let flows = &context.project.document().demand.flows;
        let chosen = match self
            .0
            .take()
            .filter(|[from, to]| from.distance(*to) > reach_m)
        {
            Some([from, to]) => {
                let index = flows.len();
                context.project.change(|document| {
                    document.demand.flows.push(Flow {
                        mode,
                        from,
                        to,
                        radius_m: 0.0,
                        per_hour,
                        count: None,
                        shares: None,
                    })
                });
                Some(index)
            }
            None => flows
                .iter()
                .rposition(|flow| flow.from.midpoint(flow.to).distance(at) < reach_m),
        };
        context.project.selection = chosen.map_or(Selection::Nothing, Selection::Flow);
    }

    fn paint(&mut self, overlay: &OverlayPainter, context: &PaintContext) {
        let flows = context
            .project
            .document()
            .demand
            .flows
            .iter()
            .map(|it| ([it.from, it.to], it.mode, it.per_hour));
        let drawn = self.0.filter(|ends| ends[0] != ends[1]).map(|ends| {
            (
                ends,
                context.settings.flow.mode,
                context.settings.flow.per_hour,
            )
        });
        for (index, ([from, to], mode, per_hour)) in flows.chain(drawn).enumerate() {
            let back = (from - to).normalize_or_zero() * 14.0 * overlay.view.metres_per_pixel;
            let colour = mode_colour(mode).into();
            let width = if context.project.selection == Selection::Flow(index) {
                4.0
            } else {
                2.0
            };
            overlay.line([from, to].into_iter(), width, colour);
            overlay.line(
                [
                    to + back + back.perp() / 2.0,
                    to,
                    to + back - back.perp() / 2.0,
                ]
                .into_iter(),
                width,
                colour,
            );
            overlay.handle(from);
            overlay.badge(
                overlay.at(from.midpoint(to)),
                &format!("{per_hour:.0} /h"),
                colour,
            );
        }
    }

    fn hint(&self, _: &Project) -> &'static str {
        "Drag from one place to another to send traffic there, or tap a flow's badge to change it"
    }
}

pub struct Close;

/// The road under the pointer, and those of its lanes that a tap would close or open.
fn target(picker: &Picker, is_one_lane: bool) -> Option<(RoadId, Vec<usize>)> {
    let (id, at_m) = picker.road()?;
    let road = &picker.project.document().roads()[&id];
    let pose = road.plan.pose_at(at_m);
    let left_m = pose.direction().perp_dot(picker.at - pose.position);
    let mut lanes: Vec<_> = road
        .traits
        .lanes
        .placed()
        .enumerate()
        .filter(|(_, (lane, _))| lane.is_driven())
        .map(|(index, it)| (index, (it.1 - left_m).abs()))
        .collect();
    lanes.sort_by(|a, b| a.1.total_cmp(&b.1));
    lanes.truncate(if is_one_lane { 1 } else { lanes.len() });
    (!lanes.is_empty()).then(|| (id, lanes.into_iter().map(|it| it.0).collect()))
}

impl Behaviour for Close {
    fn release(&mut self, at: Point, _: Release, context: &mut ToolContext) {
        if let Some((id, lanes)) = target(&context.picker(at), context.settings.closes_one_lane) {
            context
                .project
                .change(|document| document.switch_closure(id, &lanes));
        }
    }

    fn paint(&mut self, overlay: &OverlayPainter, context: &PaintContext) {
        let picker = context.hover.map(|at| Picker {
            project: context.project,
            at,
            pixel_m: overlay.view.metres_per_pixel,
        });
        let Some((id, lanes)) =
            picker.and_then(|picker| target(&picker, context.settings.closes_one_lane))
        else {
            return;
        };
        let road = &context.project.document().roads()[&id];
        for (_, (lane, left_m)) in road
            .traits
            .lanes
            .placed()
            .enumerate()
            .filter(|it| lanes.contains(&it.0))
        {
            overlay.ribbon(
                road.centre_line()
                    .offset(left_m)
                    .vertices()
                    .iter()
                    .map(|at| at.point()),
                lane.width_m,
                ERROR.gamma_multiply(0.3),
            );
        }
    }

    fn hint(&self, _: &Project) -> &'static str {
        "Tap a road to close it to vehicles, and again to open it"
    }

    fn cursor(&self) -> CursorIcon {
        CursorIcon::PointingHand
    }
}
