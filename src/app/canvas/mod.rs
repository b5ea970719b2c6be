//! The map in the middle of the window: moving about in it, and drawing it.

mod agents;
mod easel;
mod gpu;
mod marks;
mod overlay;
mod pipelines;

use eframe::egui::{self, Event, MouseWheelUnit, PointerButton, Pos2, Rect, Sense, Ui};
use eframe::egui_wgpu::Callback;
use rayon::prelude::*;

#[cfg(test)]
pub use easel::to_screen;
pub use easel::{Easel, from_screen, is_on_canvas};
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

    pub fn easel(&self, ui: &Ui, is_up_to_date: bool) -> Easel {
        Easel {
            painter: ui.painter_at(self.area),
            area: self.area,
            view: self.view,
            palette: style::map_theme(ui.ctx()).palette(),
            is_up_to_date,
        }
    }
}

impl Easel {
    /// The land, the picture that is being traced, the roads with their traffic, and what is written over them.
    pub fn paint_map(&self, project: &Project, built: &Built, traffic: &Snapshot, ghosts: bool) {
        self.painter
            .rect_filled(self.area, 0.0, self.palette.ground);
        let tiles: Vec<_> = built.scene.tiles_in(self.view).cloned().collect();
        if !tiles.iter().all(|tile| tile.is_meshed()) {
            tiles.par_iter().for_each(|tile| {
                tile.mesh();
            });
        }
        let time_s = self.painter.ctx().input(|input| input.time);
        let [land, roads] = gpu::Picture::new(
            self.view,
            tiles,
            agents::visible(traffic, self.view),
            time_s,
        )
        .into_passes();
        self.painter
            .add(Callback::new_paint_callback(self.area, land));
        if let Some((picture, texture)) = project
            .document()
            .underlay
            .as_ref()
            .zip(built.underlay.as_ref())
        {
            let (place, whole) = (
                Rect::from_two_pos(self.at(picture.bounds().min), self.at(picture.bounds().max)),
                Rect::from_min_max(Pos2::ZERO, egui::pos2(1.0, 1.0)),
            );
            self.painter.image(
                texture.id(),
                place,
                whole,
                egui::Color32::WHITE.gamma_multiply(picture.opacity),
            );
        }
        self.painter
            .add(Callback::new_paint_callback(self.area, roads));
        self.signals(&built.network, traffic.time_s());
        self.names(&built.scene);
        self.marks(project, ghosts);
        self.problems(&built.problems);
        self.margin_notes(project.document().credit.as_deref());
    }
}
