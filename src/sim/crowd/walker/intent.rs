//! Where a walker is trying to go, which is not always where they are going.

use glam::Vec2;

use crate::sim::crowd::itinerary::Tracker;

/// The general direction of a walk is that to the place so far along it.
const ONWARD_M: f32 = 5.0;

#[derive(Clone, Copy, Debug)]
pub struct Intent {
    aim: Vec2,
    way: Vec2,
    onward: Vec2,
}

impl Intent {
    pub(super) fn new(way: Vec2) -> Self {
        Self {
            aim: Vec2::ZERO,
            way,
            onward: way,
        }
    }

    /// The place that they head for, from the itinerary's origin.
    pub fn aim(&self) -> Vec2 {
        self.aim
    }

    /// The direction in which they are trying to go.
    pub fn way(&self) -> Vec2 {
        self.way
    }

    /// The general direction of their next few steps.
    pub fn onward(&self) -> Vec2 {
        self.onward
    }

    pub(super) fn aim_at(&mut self, aim: Vec2) {
        self.aim = aim;
    }

    pub(super) fn try_to_go(&mut self, way: Vec2) {
        self.way = way;
    }

    pub(super) fn head(&mut self, onward: Vec2) {
        self.onward = onward;
    }

    /// Takes the general direction from the itinerary, or `otherwise` at its very end.
    pub(super) fn look_ahead(&mut self, tracker: &Tracker, otherwise: Vec2) {
        let (ahead, _) = tracker.at(tracker.odometer_m() + ONWARD_M);
        self.head((ahead - tracker.place()).normalize_or(otherwise));
    }
}
