//! The tool that places counters, and asks how far one gets from a place.

use eframe::egui::CursorIcon;

use super::behaviour::{Behaviour, PaintContext, Release, ToolContext};
use crate::app::canvas::OverlayPainter;
use crate::app::project::{Project, Selection};
use crate::app::style::ACCENT;
use crate::design::places_near;
use crate::geometry::Point;

const BADGE_PX: f64 = 22.0;

/// The length of the arrow that shows the selected counter's direction.
const ARROW_LENGTH_PX: f64 = 60.0;

/// The selected counter's arrow is this far from its road.
const ARROW_ASIDE_PX: f64 = 28.0;

pub struct Measure;

impl Behaviour for Measure {
    fn release(&mut self, at: Point, _: Release, context: &mut ToolContext) {
        let document = context.project.document();
        let known = document
            .counters
            .iter()
            .rposition(|it| it.distance(at) < BADGE_PX * context.pixel_m());
        let on_a_road = context
            .picker(at)
            .road()
            .map(|(id, at_m)| document.roads()[&id].plan.pose_at(at_m).position);
        context.project.selection = match (known, on_a_road) {
            (Some(index), _) => Selection::Counter(index),
            _ if !context.settings.places_counters => Selection::Place(at),
            (None, Some(place)) => {
                let index = document.counters.len();
                context
                    .project
                    .change(|document| document.counters.push(place));
                Selection::Counter(index)
            }
            (None, None) => Selection::Nothing,
        };
    }

    fn paint(&mut self, overlay: &OverlayPainter, context: &PaintContext) {
        let document = context.project.document();
        let pixel_m = overlay.view.metres_per_pixel;
        for (index, &place) in document.counters.iter().enumerate() {
            let is_selected = context.project.selection == Selection::Counter(index);
            if let Some(&(id, at_m)) = places_near(document, place, 1.0)
                .first()
                .filter(|_| is_selected)
            {
                let pose = document.roads()[&id].plan.pose_at(at_m);

                let corners = [
                    [-ARROW_LENGTH_PX / 2.0, 0.0],
                    [ARROW_LENGTH_PX / 2.0, 0.0],
                    [ARROW_LENGTH_PX / 2.0 - 10.0, 6.0],
                    [ARROW_LENGTH_PX / 2.0, 0.0],
                    [ARROW_LENGTH_PX / 2.0 - 10.0, -6.0],
                ];
                for pair in corners.array_windows::<2>() {
                    overlay.line(
                        pair.iter().map(|[ahead, left]| {
                            pose.local(ahead * pixel_m, (ARROW_ASIDE_PX + left) * pixel_m)
                        }),
                        2.5,
                        ACCENT,
                    );
                }
            }
            overlay.badge(
                overlay.at(place),
                &format!("Counter {}", index + 1),
                if is_selected {
                    ACCENT
                } else {
                    eframe::egui::Color32::from_gray(70)
                },
            );
        }
    }

    fn hint(&self, _: &Project) -> &'static str {
        "Choose a layer on the right, or tap to count a road's traffic or to see how far one gets"
    }

    fn cursor(&self) -> CursorIcon {
        CursorIcon::PointingHand
    }
}
