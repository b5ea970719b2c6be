//! The map in the middle of the window: moving about in it, and drawing it.

mod agents;
mod drive;
mod layer;
mod overlay_painter;
mod plan;
mod recipe;
mod renderer;

mod annotations;
mod map;
mod marks;
mod perspective;
mod perspective_pipelines;
mod plan_pipelines;
mod signal_heads;
mod stage_arrows;
mod store;
mod tilt;

use std::sync::Arc;

use eframe::egui::{self, Event, MouseWheelUnit, PointerButton, Rect, Sense, Ui};

pub use layer::legend;

pub use overlay_painter::{OverlayPainter, from_screen, is_on_canvas, to_screen};
pub use renderer::install_renderer;
pub use stage_arrows::StageArrows;

use self::tilt::Tilt;
use super::style;
use super::viewport::Viewport;
use crate::geometry::{Bounds, Point};
use crate::scene::{Camera, Orbit, View};
use crate::sim::BodyState;
use crate::terrain::Heightmap;

/// One notch of a mouse wheel magnifies by this.
const WHEEL_ZOOM: f64 = 1.25;

const ORBIT_RAD_PER_PX: f64 = 0.005;

/// The eye looks at the mean height of the ground within this many pixels, so that it does not bob.
const FOCUS_PX: f64 = 60.0;

/// The eye keeps above the ground by this share of its distance from what it looks at.
const EYE_CLEARANCE_SHARE: f64 = 0.06;

/// The view is tilted towards the plan in steps of this, until the eye is clear of the ground.
const DUCK_RAD: f64 = 0.004;

/// A driver's eye is this far above the road.
const EYE_HEIGHT_M: f64 = 1.5;

/// A driver looks down from the road's own grade by this much.
const DRIVERS_DIP: f64 = 0.06;

/// How far the driver's view reaches.
const DRIVERS_SIGHT_M: f64 = 1200.0;

pub struct Canvas {
    pub view: View,
    pub tilt: Tilt,
    /// The vehicle whose driver's view it shows.
    pub seat: Option<BodyState>,
    /// Where it is in the window.
    pub area: Rect,
    /// What to fit into the view, once the canvas's size is known.
    pub to_fit: Option<Bounds>,
    /// As last committed, so that the ground does not move under a brush.
    terrain: Option<Arc<Heightmap>>,
}

impl Canvas {
    pub fn showing(extent: Bounds) -> Self {
        Self {
            view: View::of(extent, Point::splat(1000.0)),
            tilt: Tilt::default(),
            seat: None,
            area: Rect::ZERO,
            to_fit: Some(extent),
            terrain: None,
        }
    }

    pub fn viewport(&self) -> Viewport {
        let plan = Viewport {
            view: self.view,
            camera: None,
            terrain: self.terrain.clone(),
        };
        let camera = self.tilt.orbit().map(|orbit| {
            let around = [Point::ZERO, Point::X, Point::Y, Point::NEG_X, Point::NEG_Y]
                .map(|way| way * FOCUS_PX * self.view.metres_per_pixel);
            let height_m = around
                .iter()
                .map(|by| plan.ground_m(self.view.centre + by))
                .sum::<f64>()
                / around.len() as f64;
            let camera = |tilt_rad: f64| {
                Camera::new(
                    self.view,
                    Orbit {
                        height_m,
                        tilt_rad,
                        ..orbit
                    },
                )
            };
            let is_clear = |it: &Camera| {
                it.eye.z > plan.ground_m(it.eye.truncate()) + EYE_CLEARANCE_SHARE * it.distance_m
            };
            let tilts_rad = (0..=(orbit.tilt_rad / DUCK_RAD) as usize)
                .map(|step| orbit.tilt_rad - step as f64 * DUCK_RAD);
            tilts_rad
                .map(camera)
                .find(is_clear)
                .unwrap_or_else(|| camera(0.0))
        });
        let drivers = self.seat.map(|it| {
            let eye = it
                .pose
                .local(it.body.length_m / 2.0, 0.0)
                .extend(it.z_m + EYE_HEIGHT_M + it.grade * it.body.length_m / 2.0);
            Camera::from_eye(
                self.view.size_px,
                eye,
                it.pose
                    .direction()
                    .extend(it.grade - DRIVERS_DIP)
                    .normalize(),
                DRIVERS_SIGHT_M,
            )
        });
        Viewport {
            camera: drivers.or(camera),
            ..plan
        }
    }

    /// Moves the map with the pointer.
    pub fn pan(&mut self, by_px: Point) {
        let Orbit {
            turn_rad, tilt_rad, ..
        } = self.tilt.orbit().unwrap_or_default();
        self.view.pan(
            Point::from_angle(-turn_rad).rotate(by_px / Point::new(1.0, tilt_rad.cos().max(0.3))),
        );
    }

    /// Magnifies by `factor`, towards what is under `pixel`.
    pub fn zoom_at(&mut self, pixel: Point, factor: f64) {
        let in_plan = self.view.to_screen(self.viewport().to_map(pixel)) - self.view.size_px / 2.0;
        self.view.zoom_at(
            self.view.size_px / 2.0 + in_plan.clamp_length_max(self.view.size_px.length()),
            factor,
        );
    }

    /// Takes the rest of the window, and applies the ways of moving that work with every tool.
    pub fn navigate(&mut self, ui: &mut Ui, terrain: Option<Arc<Heightmap>>) -> Rect {
        let (area, response) = ui.allocate_exact_size(ui.available_size(), Sense::DRAG);
        self.area = area;
        self.terrain = terrain;
        self.view.size_px = from_screen(area, area.max).max(Point::ONE);
        if let Some(extent) = self.to_fit.take() {
            self.view = View::of(extent, self.view.size_px);
        }
        if self.tilt.glide(ui.input(|input| input.stable_dt).into()) {
            ui.ctx().request_repaint();
        }
        let as_point = |by: egui::Vec2| Point::new(by.x.into(), by.y.into());
        let dragged_px = as_point(response.drag_delta());
        if response.dragged_by(PointerButton::Secondary) && self.tilt.is_on() {
            self.tilt.orbit_by(
                -dragged_px.x * ORBIT_RAD_PER_PX,
                -dragged_px.y * ORBIT_RAD_PER_PX,
            );
            self.tilt.arrive();
        } else if response.dragged_by(PointerButton::Middle)
            || response.dragged_by(PointerButton::Secondary)
        {
            self.pan(dragged_px);
        }
        let Some(at_px) = response.hover_pos().map(|at| from_screen(area, at)) else {
            return area;
        };
        for event in ui.input(|input| input.events.clone()) {
            match event {
                Event::Zoom(factor) => self.zoom_at(at_px, factor.into()),
                // A touchpad scrolls by points, and there two fingers mean moving.
                Event::MouseWheel {
                    unit: MouseWheelUnit::Point,
                    delta,
                    modifiers,
                    ..
                } => match modifiers.command {
                    true => self.zoom_at(at_px, WHEEL_ZOOM.powf(f64::from(delta.y) / 40.0)),
                    false => self.pan(as_point(delta)),
                },
                Event::MouseWheel { delta, .. } => {
                    self.zoom_at(at_px, WHEEL_ZOOM.powf(delta.y.into()))
                }
                _ => {}
            }
        }
        area
    }

    pub fn overlay_painter(&self, ui: &Ui, is_up_to_date: bool) -> OverlayPainter {
        OverlayPainter {
            painter: ui.painter_at(self.area),
            area: self.area,
            view: self.view,
            viewport: self.viewport(),
            palette: style::map_theme(ui.ctx()).palette(),
            is_up_to_date,
            has_a_scale: self.seat.is_none(),
        }
    }
}
