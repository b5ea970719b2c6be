//! What egui draws over the map: the selection, names, problems, the scale bar and the credit.

use eframe::egui::epaint::TextShape;
use eframe::egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Stroke, Vec2, emath::Rot2, vec2};

use super::{on_screen, screen_line, to_screen};
use crate::app::project::Project;
use crate::app::style::{ACCENT, WARNING, color32};
use crate::document::Problem;
use crate::scene::{LABEL_PX, Palette, Scene, View};

const MARGIN: f32 = 16.0;
const MARKER_RADIUS: f32 = 9.0;

/// Beyond this many markers in view, they hide the map that they are about.
const MAX_MARKERS: usize = 60;

pub struct Overlay {
    pub painter: Painter,
    pub area: Rect,
    pub view: View,
    pub palette: &'static Palette,
}

impl Overlay {
    fn font() -> FontId {
        FontId::proportional(LABEL_PX as f32)
    }

    fn text_size(&self, text: &str) -> Vec2 {
        self.painter
            .layout_no_wrap(text.to_owned(), Self::font(), Color32::PLACEHOLDER)
            .size()
    }

    /// Text with a halo, which is the same text drawn a little way off in every direction.
    fn write(&self, text: &str, centre: Pos2, angle_rad: f32) {
        let galley =
            self.painter
                .layout_no_wrap(text.to_owned(), Self::font(), Color32::PLACEHOLDER);
        let corner = centre - Rot2::from_angle(angle_rad) * (galley.size() / 2.0);
        let halo = (0..8_u8).map(|step| {
            (
                1.3 * Vec2::angled(f32::from(step) * std::f32::consts::FRAC_PI_4),
                self.palette.halo,
            )
        });
        for (offset, colour) in halo.chain([(Vec2::ZERO, self.palette.text); 2]) {
            self.painter.add(
                TextShape::new(corner + offset, galley.clone(), color32(colour))
                    .with_angle(angle_rad),
            );
        }
    }

    pub fn selection(&self, project: &Project) {
        for road in project.selected_roads() {
            let centre = road.centre_line();
            let reach_m = road
                .traits
                .lanes
                .reach_m()
                .max(3.0 * self.view.metres_per_pixel);
            let line =
                |left_m| screen_line(self.area, self.view, centre.offset(left_m).points(), 2.0);
            let width = (2.0 * reach_m / self.view.metres_per_pixel) as f32;
            self.painter
                .line(line(0.0), Stroke::new(width, ACCENT.gamma_multiply(0.28)));
            for left_m in [reach_m, -reach_m] {
                self.painter.line(line(left_m), Stroke::new(2.0, ACCENT));
            }
        }
    }

    pub fn names(&self, scene: &Scene) {
        for label in scene
            .names
            .place(self.view, |text| self.text_size(text).x.into())
        {
            self.write(
                label.text,
                to_screen(self.area, label.centre_px),
                label.axis.to_angle() as f32,
            );
        }
    }

    pub fn problems(&self, problems: &[Problem]) {
        let centres = problems
            .iter()
            .map(|problem| on_screen(self.area, self.view, problem.position));
        for centre in centres
            .filter(|&centre| self.area.contains(centre))
            .take(MAX_MARKERS)
        {
            self.painter.circle(
                centre,
                MARKER_RADIUS,
                WARNING,
                Stroke::new(1.5, Color32::WHITE),
            );
            self.painter.vline(
                centre.x,
                centre.y - 5.0..=centre.y + 1.5,
                Stroke::new(2.0, Color32::WHITE),
            );
            self.painter
                .circle_filled(centre + vec2(0.0, 4.3), 1.3, Color32::WHITE);
        }
    }

    pub fn margin_notes(&self, credit: Option<&str>) {
        let (inside, (bar_px, caption)) = (self.area.shrink(MARGIN), self.view.scale_bar());
        let (left, right, tick) = (
            inside.left_bottom(),
            inside.left_bottom() + Vec2::X * bar_px as f32,
            Vec2::Y * 6.0,
        );
        for (width, colour) in [(4.0, self.palette.halo), (1.5, self.palette.text)] {
            self.painter.line(
                vec![left - tick, left, right, right - tick],
                Stroke::new(width, color32(colour)),
            );
        }
        self.write(&caption, left.lerp(right, 0.5) - Vec2::Y * 11.0, 0.0);
        if let Some(credit) = credit {
            let place = Align2::RIGHT_BOTTOM
                .anchor_size(self.area.shrink(6.0).right_bottom(), self.text_size(credit));
            self.write(credit, place.center(), 0.0);
        }
    }
}
