//! What a rider in the crowd has that a walker has not.

use glam::Vec2;

use crate::geometry::{Point, Pose};
use crate::sim::crowd::bodies::Request;
use crate::sim::crowd::itinerary::RidePlan;
use crate::sim::models::riding::{Control, Rider};
use crate::sim::travellers::DriverParameters;

/// What a rider has decided for one step.
pub struct Decision {
    /// The riding model, with any new plan that it has made.
    pub model: Rider,
    pub control: Control,
    /// The place to head for, from the itinerary's origin.
    pub aim: Vec2,
    /// The direction of that place.
    pub onward: Vec2,
    /// Whether they get out of the way of a walker or a vehicle.
    pub makes_way: bool,
    /// The walker's request that they heed.
    pub request: Option<Request>,
}

#[derive(Clone, Debug)]
pub struct RiderState {
    plan: RidePlan,
    parameters: DriverParameters,
    model: Rider,
    control: Control,
    makes_way: bool,
}

impl RiderState {
    pub fn new(plan: RidePlan, parameters: DriverParameters, model: Rider) -> Self {
        Self {
            plan,
            parameters,
            model,
            control: Control {
                curvature: 0.0,
                speed_ms: 0.0,
                preferred: Point::ZERO,
            },
            makes_way: false,
        }
    }

    pub fn plan(&self) -> &RidePlan {
        &self.plan
    }

    pub fn parameters(&self) -> &DriverParameters {
        &self.parameters
    }

    pub fn model(&self) -> &Rider {
        &self.model
    }

    /// As last decided.
    pub fn control(&self) -> Control {
        self.control
    }

    pub fn makes_way(&self) -> bool {
        self.makes_way
    }

    pub(super) fn replan(&mut self, plan: RidePlan) {
        self.plan = plan;
    }

    pub(super) fn adopt(&mut self, decision: &Decision) {
        self.model = decision.model;
        self.control = decision.control;
        self.makes_way = decision.makes_way;
    }

    /// Takes the model's state after a move, but at the position that the itinerary allows.
    pub(super) fn finish_move(&mut self, moved: &Rider, position: Point) {
        self.model = moved.put_at(Pose {
            position,
            ..moved.pose
        });
    }
}
