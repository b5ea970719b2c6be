//! The map in the middle of the window: moving about in it, and drawing it.

mod agents;
mod gpu;
mod overlay;
mod pipelines;

use eframe::egui::{self, Event, MouseWheelUnit, PointerButton, Pos2, Rect, Sense, Ui};
use eframe::egui_wgpu::Callback;
use rayon::prelude::*;

pub use gpu::install_renderer;

use super::project::Project;
use super::studio::Built;
use super::style;
use crate::geometry::{Bounds, Point};
use crate::scene::View;
use crate::sim::Snapshot;

/// One notch of a mouse wheel magnifies by this.
const WHEEL_ZOOM: f64 = 1.25;

pub struct Canvas {
    pub view: View,
    /// Where it is in the window.
    pub area: Rect,
    /// What to fit into the view, once the canvas's size is known.
    to_fit: Option<Bounds>,
}

impl Canvas {
    pub fn showing(extent: Bounds) -> Self {
        Self {
            view: View::of(extent, Point::splat(1000.0)),
            area: Rect::ZERO,
            to_fit: Some(extent),
        }
    }

    /// Takes the rest of the window, and applies the ways of moving that work with every tool.
    pub fn navigate(&mut self, ui: &mut Ui) -> Rect {
        let (area, response) = ui.allocate_exact_size(ui.available_size(), Sense::DRAG);
        self.area = area;
        self.view.size_px = from_screen(area, area.max).max(Point::ONE);
        if let Some(extent) = self.to_fit.take() {
            self.view = View::of(extent, self.view.size_px);
        }
        let as_point = |by: egui::Vec2| Point::new(by.x.into(), by.y.into());
        if response.dragged_by(PointerButton::Middle)
            || response.dragged_by(PointerButton::Secondary)
        {
            self.view.pan(as_point(response.drag_delta()));
        }
        if let Some(fingers) = ui
            .ctx()
            .multi_touch()
            .filter(|fingers| area.contains(fingers.start_pos))
        {
            self.view.pan(as_point(fingers.translation_delta));
            self.view.zoom_at(
                from_screen(area, fingers.center_pos),
                fingers.zoom_delta.into(),
            );
        }
        let Some(at_px) = response.hover_pos().map(|at| from_screen(area, at)) else {
            return area;
        };
        for event in ui.input(|input| input.events.clone()) {
            match event {
                Event::Zoom(factor) => self.view.zoom_at(at_px, factor.into()),
                // A touchpad scrolls by points, and there two fingers mean moving.
                Event::MouseWheel {
                    unit: MouseWheelUnit::Point,
                    delta,
                    modifiers,
                    ..
                } => match modifiers.command {
                    true => self
                        .view
                        .zoom_at(at_px, WHEEL_ZOOM.powf(f64::from(delta.y) / 40.0)),
                    false => self.view.pan(as_point(delta)),
                },
                Event::MouseWheel { delta, .. } => {
                    self.view.zoom_at(at_px, WHEEL_ZOOM.powf(delta.y.into()))
                }
                _ => {}
            }
        }
        area
    }

    pub fn paint(&self, ui: &Ui, project: &Project, built: &Built, traffic: &Snapshot) {
        let area = self.area;
        let (painter, palette) = (ui.painter_at(area), style::map_theme(ui.ctx()).palette());
        painter.rect_filled(area, 0.0, style::color32(palette.ground));
        let tiles: Vec<_> = built.scene.tiles_in(self.view).cloned().collect();
        if !tiles.iter().all(|tile| tile.is_meshed()) {
            tiles.par_iter().for_each(|tile| {
                tile.mesh();
            });
        }
        let picture = gpu::Picture::new(
            self.view,
            tiles,
            agents::visible(traffic, self.view),
            ui.input(|input| input.time),
        );
        painter.add(Callback::new_paint_callback(area, picture));

        let overlay = overlay::Overlay {
            painter,
            area,
            view: self.view,
            palette,
        };
        overlay.selection(project);
        overlay.names(&built.scene);
        overlay.problems(&built.problems);
        overlay.margin_notes(project.document().credit.as_deref());
    }
}

/// From the window's points to pixels from the canvas's corner.
pub fn from_screen(area: Rect, at: Pos2) -> Point {
    Point::new((at.x - area.min.x).into(), (at.y - area.min.y).into())
}

fn to_screen(area: Rect, pixel: Point) -> Pos2 {
    area.min + egui::vec2(pixel.x as f32, pixel.y as f32)
}

/// Where a place on the map is in the window.
pub fn on_screen(area: Rect, view: View, point: Point) -> Pos2 {
    to_screen(area, view.to_screen(point))
}

/// A line of the map in the window, without the steps that are shorter than `least_step`.
pub fn screen_line(
    area: Rect,
    view: View,
    points: impl Iterator<Item = Point>,
    least_step: f32,
) -> Vec<Pos2> {
    let mut line: Vec<Pos2> = points.map(|point| on_screen(area, view, point)).collect();
    let last = line.pop();
    line.dedup_by(|next, kept| next.distance(*kept) < least_step);
    if line.len() > 1 {
        line.pop_if(|kept| last.is_some_and(|last| last.distance(*kept) < least_step));
    }
    line.extend(last);
    line
}
