//! One rider's decision in one step: what their model asks for, within what is safe and possible.

use super::bicycle_model::most_curvature;
use super::collision_avoidance::{before_walls_ms, safe_speed_ms};
use super::course::Course;
use super::rider::{Control, Rider, Scene};
use super::{cyclist, scooter};
use crate::network::Kind;

/// The hardest that a rider can brake.
const HARDEST_MS2: f64 = 4.5;

impl Rider {
    pub fn decide(&mut self, course: &impl Course, scene: &Scene) -> Control {
        let mut control = match self.kind {
            Kind::Scooter => scooter::control(self, course, scene),
            _ => cyclist::control(self, course, scene),
        };
        if self.is_guarded(scene.riding) {
            control.speed_ms = control
                .speed_ms
                .min(safe_speed_ms(&self.hull(), scene.others));
        }
        let most = most_curvature(self.kind, scene.riding, self.speed_ms);
        control.curvature = control.curvature.clamp(-most, most);
        control.speed_ms = control
            .speed_ms
            .min(scene.most_ms)
            .min(before_walls_ms(self, control.curvature, scene.walls))
            .max(self.speed_ms - HARDEST_MS2 * scene.step_s)
            .max(0.0);
        control
    }
}
