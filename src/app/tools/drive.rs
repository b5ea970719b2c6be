//! The tool that sends the test vehicle on its way, and puts hazards in that way.

use eframe::egui::Color32;

use super::behaviour::{Behaviour, PaintContext, Release, ToolContext};
use crate::app::canvas::OverlayPainter;
use crate::app::project::Project;
use crate::app::style::{ACCENT, hazard_label};
use crate::document::Hazard;
use crate::geometry::Point;

const BADGE_PX: f64 = 20.0;

/// Where the pointer was last pressed, and the start that is waiting for its destination.
#[derive(Default)]
pub struct Drive {
    pressed: Point,
    start: Option<Point>,
}

impl Behaviour for Drive {
    fn press(&mut self, at: Point, _: &mut ToolContext) {
        self.pressed = at;
    }

    fn drag(&mut self, _: &[Point], _: &mut ToolContext) {
        self.start = Some(self.pressed);
    }

    fn release(&mut self, at: Point, _: Release, context: &mut ToolContext) {
        let known = context
            .project
            .document()
            .test_drive
            .hazards
            .iter()
            .rposition(|it| it.at.distance(at) < BADGE_PX * context.pixel_m());
        match (self.start.take(), known, context.settings.drive.hazard) {
            (Some(start), ..) => context
                .project
                .change(|document| document.test_drive.stops = vec![start, at]),
            (_, Some(index), _) => context
                .project
                .change(|document| _ = document.test_drive.hazards.remove(index)),
            (.., Some(_)) if context.picker(at).road().is_none() => {
                context.notices.remark("a hazard goes on a lane")
            }
            (.., Some(kind)) => context
                .project
                .change(|document| document.test_drive.hazards.push(Hazard { kind, at })),
            (.., None) => self.start = Some(at),
        }
    }

    fn paint(&mut self, overlay: &OverlayPainter, context: &PaintContext) {
        let drive = &context.project.document().test_drive;
        if let Some(start) = self.start {
            overlay.dashed([start].into_iter().chain(context.hover), 2.0, ACCENT);
            overlay.handle(start);
        }
        let stops = drive
            .stops
            .iter()
            .enumerate()
            .map(|(index, &at)| (at, if index == 0 { "Start" } else { "Destination" }, ACCENT));
        for (at, label, colour) in stops
            .chain(
                drive
                    .hazards
                    .iter()
                    .map(|it| (it.at, hazard_label(it.kind), Color32::from_gray(70))),
            )
            .filter(|_| !context.settings.drive.is_in_the_seat)
        {
            overlay.painter.circle_filled(overlay.at(at), 3.0, colour);
            overlay.badge(overlay.at(at) - eframe::egui::Vec2::Y * 18.0, label, colour);
        }
    }

    fn hint(&self, project: &Project) -> &'static str {
        match (self.start, project.document().test_drive.stops.is_empty()) {
            (Some(_), _) => "Now its destination",
            (None, true) => "Tap where the test vehicle is to start, and then its destination",
            (None, false) => {
                "Drag for another trip. Choose a hazard on the right and tap a lane, or \
                 tap one to remove it"
            }
        }
    }

    fn is_unfinished(&self) -> bool {
        self.start.is_some()
    }
}
