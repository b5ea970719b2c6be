//! What egui draws over the map that is not the designer's own: names, problems, the scale bar and
//! the credit.

use eframe::egui::{Align2, Color32, FontId, Rect, Stroke, Vec2, vec2};

use super::overlay_painter::{OverlayPainter, to_screen};
use crate::app::style::{self, ACCENT, ERROR, WARNING};
use crate::document::Problem;
use crate::geometry::{Bounds, Point};
use crate::network::Network;
use crate::scene::Scene;
use crate::sim::Snapshot;

const MARGIN: f32 = 16.0;
const MARKER_RADIUS: f32 = 9.0;

/// Beyond this many markers in view, they hide the map that they are about.
const MAX_MARKERS: usize = 60;

/// The message of the marker under the pointer is wrapped at this width.
const MESSAGE_WIDTH: f32 = 300.0;

impl OverlayPainter {
    pub(super) fn names(&self, scene: &Scene) {
        for label in scene.names.place(
            self.view,
            self.viewport.bounds(),
            |at| self.viewport.to_screen_if_seen(at),
            |text| self.text_size(text).x.into(),
        ) {
            self.write(
                label.text,
                to_screen(self.area, label.centre_px),
                label.axis.to_angle() as f32,
            );
        }
    }

    /// The route of the selected traveller, and the places of rescues.
    pub(super) fn trips(&self, traffic: &Snapshot) {
        for &place in traffic
            .rescues()
            .iter()
            .filter(|&&it| self.shows(Bounds::around(it, 0.0)))
        {
            self.badge(self.at(place), "Rescue", ERROR);
        }
        if let Some((watch, agent)) = traffic
            .watch
            .as_ref()
            .and_then(|watch| Some((watch, traffic.agents().find(|it| it.id == watch.id)?)))
        {
            self.line(watch.route.iter().copied(), 3.0, ACCENT.gamma_multiply(0.8));
            if let Some(&goal) = watch.route.last() {
                self.handle(goal);
            }
            self.spotlight(agent.pose.position);
        }
    }

    pub(super) fn problems(&self, problems: &[Problem], network: &Network) {
        let on_its_road = |at: Point| {
            let roads = network
                .pieces_within(Bounds::around(at, 0.0))
                .filter_map(|piece| Some(piece.stretch()?.centre.nearest(at)));
            let nearest = roads.min_by(|a, b| {
                a.pose
                    .position
                    .distance(at)
                    .total_cmp(&b.pose.position.distance(at))
            });
            at.extend(nearest.map_or_else(|| self.viewport.ground_m(at), |it| it.z_m))
        };
        let area = self.viewport.bounds();
        let seen = problems
            .iter()
            .filter(|it| area.contains(it.position))
            .map(|it| (it, on_its_road(it.position)));
        let seen = seen
            .filter(|(_, spot)| self.area.contains(self.at(*spot)))
            .take(MAX_MARKERS)
            .filter(|(_, spot)| self.viewport.to_screen_if_seen(*spot).is_some());
        let mut taken: Vec<Rect> = Vec::new();
        let mut pointed = None;
        for (problem, spot) in seen {
            let centre = self.at(spot);
            if let Some(text) = style::problem_label(problem) {
                let place = Align2::LEFT_CENTER.anchor_size(
                    centre + Vec2::X * (MARKER_RADIUS + 4.0),
                    self.text_size(&text),
                );
                if !taken.iter().any(|other| other.intersects(place)) {
                    self.write(&text, place.center(), 0.0);
                    taken.push(place.expand(4.0));
                }
            }
            if self.painter.ctx().input(|input| {
                !input.pointer.any_down()
                    && input
                        .pointer
                        .hover_pos()
                        .is_some_and(|at| at.distance(centre) < 1.5 * MARKER_RADIUS)
            }) {
                pointed = Some((centre, &problem.message));
            }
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
        if let Some((centre, message)) = pointed {
            let galley = self.painter.layout(
                message.clone(),
                FontId::proportional(13.0),
                Color32::WHITE,
                MESSAGE_WIDTH,
            );
            let middle = self
                .area
                .shrink2(galley.size() / 2.0 + Vec2::splat(MARGIN))
                .clamp(centre + Vec2::Y * (galley.size().y / 2.0 + 26.0));
            let place = Rect::from_center_size(middle, galley.size());
            self.painter
                .rect_filled(place.expand(8.0), 8.0, Color32::from_black_alpha(215));
            self.painter.galley(place.min, galley, Color32::WHITE);
        }
    }

    pub(super) fn margin_notes(&self, credit: Option<&str>) {
        if self.has_a_scale {
            self.scale_bar();
        }
        if let Some(credit) = credit {
            let place = Align2::RIGHT_BOTTOM
                .anchor_size(self.area.shrink(6.0).right_bottom(), self.text_size(credit));
            self.write(credit, place.center(), 0.0);
        }
    }

    fn scale_bar(&self) {
        let inside = self.area.shrink(MARGIN);
        let (bar_px, caption) = self.view.scale_bar_in(style::units());
        let left = inside.left_bottom();
        let right = inside.left_bottom() + Vec2::X * bar_px as f32;
        let tick = Vec2::Y * 6.0;
        for (width, colour) in [(4.0, self.palette.halo), (1.5, self.palette.text)] {
            self.painter.line(
                vec![left - tick, left, right, right - tick],
                Stroke::new(width, colour),
            );
        }
        self.write(&caption, left.lerp(right, 0.5) - Vec2::Y * 11.0, 0.0);
    }
}
