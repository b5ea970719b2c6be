//! The brush that reshapes the ground.

use super::behaviour::{Behaviour, Release, ToolContext};
use crate::app::canvas::OverlayPainter;
use crate::app::project::Project;
use crate::app::settings::BrushSettings;
use crate::app::style::ACCENT;
use crate::design::edit;
use crate::document::{Document, Outline, Region};
use crate::geometry::Point;
use crate::terrain::Dab;

/// Along a stroke, dabs are this share of the radius apart.
const SPACING: f64 = 0.25;

/// A pointer that leaps, as it does over a ridge in 3D, leaves no more dabs than this in the gap.
const MAX_DABS: f64 = 24.0;

/// The last dab of the stroke in hand, and the project as the stroke has left it so far.
#[derive(Default)]
pub struct Ground(Option<(Dab, Document)>);

impl Ground {
    fn apply(&mut self, dabs: &[Dab], context: &mut ToolContext) {
        if let Some((_, brushed)) = self.0.as_mut().filter(|_| !dabs.is_empty()) {
            edit::brush(brushed, dabs);
            context.preview(|document| {
                document.clone_from(brushed);
                Ok(())
            });
        }
    }
}

impl Behaviour for Ground {
    fn press(&mut self, at: Point, context: &mut ToolContext) {
        let BrushSettings {
            brush,
            radius_px,
            strength,
        } = context.settings.brush;
        let document = context.project.history().draft();
        let dab = Dab {
            brush,
            centre: at,
            radius_m: radius_px * context.pixel_m(),
            strength,
            level_m: document.ground_m(at),
        };
        self.0 = Some((dab, document));
        self.apply(&[dab], context);
    }

    fn drag(&mut self, through: &[Point], context: &mut ToolContext) {
        let Some((last, _)) = &mut self.0 else {
            return;
        };
        let mut dabs = Vec::new();
        for &point in through {
            let step_m = (SPACING * last.radius_m).max(last.centre.distance(point) / MAX_DABS);
            while last.centre.distance(point) >= step_m {
                last.centre = last.centre.move_towards(point, step_m);
                dabs.push(*last);
            }
        }
        self.apply(&dabs, context);
    }

    fn release(&mut self, _: Point, _: Release, _: &mut ToolContext) {
        self.0 = None;
    }

    fn paint(&mut self, overlay: &OverlayPainter, context: &super::PaintContext) {
        if let Some(centre) = context.hover {
            let radius_m = context.settings.brush.radius_px * overlay.view.metres_per_pixel;
            overlay.line(
                Region {
                    outline: Outline::Circle { centre, radius_m },
                    weight: 0.0,
                }
                .ring()
                .into_iter(),
                1.5,
                ACCENT,
            );
        }
    }

    fn hint(&self, _: &Project) -> &'static str {
        "Brush over the ground to reshape it"
    }
}
