//! The pen: its ink, what it would join, and the road that it leaves.

use eframe::egui::{self, Color32, Painter, Rect};

use super::Workbench;
use crate::app::canvas::{on_screen, screen_line};
use crate::app::style::ACCENT;
use crate::design::{SNAP_PIXELS, snap};
use crate::document::{Document, RoadKind, Stroke};
use crate::geometry::Point;
use crate::scene::View;

const INK_WIDTH: f32 = 3.0;
const SNAP_RING: f32 = 7.0;

/// Makes the stroke a road, or says why it is none.
pub fn build(points: &[Point], kind: RoadKind, workbench: &mut Workbench) -> bool {
    let mut stroke = Stroke::new(points.iter().copied());
    stroke.points.dedup();
    (stroke.kind, stroke.metres_per_pixel) = (kind, workbench.view.metres_per_pixel);
    let built = workbench.project.sketch(&stroke);
    built
        .inspect_err(|error| {
            workbench
                .notices
                .remark(&format!("No road was made: {error}"))
        })
        .is_ok()
}

pub struct Pen<'a> {
    pub painter: Painter,
    pub area: Rect,
    pub view: View,
    pub document: &'a Document,
    pub kind: RoadKind,
}

impl Pen<'_> {
    /// The line itself, within a wash as wide as the road will be.
    pub fn show_ink(&self, points: &[Point]) {
        let road_px = (self.kind.traits(self.document.drive).lanes.width_m()
            / self.view.metres_per_pixel) as f32;
        for (width, colour) in [(road_px, ACCENT.gamma_multiply(0.2)), (INK_WIDTH, ACCENT)] {
            // A line's steps must not be much shorter than it is wide, or its edges fold over.
            let line = screen_line(self.area, self.view, points.iter().copied(), width / 2.0);
            self.painter.line(line, egui::Stroke::new(width, colour));
        }
        for end in [points.first(), points.last()].into_iter().flatten() {
            self.show_snap(*end);
        }
    }

    /// Rings the place that a stroke would join if it began or ended at `point`.
    pub fn show_snap(&self, point: Point) {
        if let Some(snap) = snap(
            self.document,
            point,
            SNAP_PIXELS * self.view.metres_per_pixel,
        ) {
            let centre = on_screen(self.area, self.view, snap.position);
            self.painter.circle(
                centre,
                SNAP_RING,
                Color32::WHITE,
                egui::Stroke::new(2.5, ACCENT),
            );
        }
    }
}
