//! One body as it is seen from outside.

use crate::document::{Mode, Structure};
use crate::geometry::Pose;
use crate::network::{Body, Kind};
use crate::sim::models::Hull;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Indicator {
    Off,
    Left,
    Right,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BodyState {
    /// Of the traveller, the test vehicle or the hazard.
    pub id: u64,
    pub mode: Mode,
    pub kind: Kind,
    pub pose: Pose,
    pub z_m: f64,
    /// Of the way under it.
    pub grade: f64,
    pub speed_ms: f64,
    pub body: Body,
    /// The highest layer that any part of the body is on.
    pub layer: i8,
    pub structure: Structure,
    pub braking: bool,
    pub indicator: Indicator,
}

impl BodyState {
    pub(in crate::sim) fn hull(&self) -> Hull {
        let velocity = self.pose.direction() * self.speed_ms;
        match self.mode {
            Mode::Walk => Hull::walker(self.pose.position, velocity),
            _ => Hull::new(self.kind, self.body, self.pose, velocity),
        }
    }
}
