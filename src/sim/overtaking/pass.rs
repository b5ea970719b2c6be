//! One pass under way, and the line that it takes.

use super::MOVING_M;
use crate::geometry::{Vertex, smoothstep};
use crate::network::{LinkKind, Network};
use crate::sim::agent::Agent;
use crate::sim::oncoming::{self, Stretch};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Leaving,
    Beside,
    Returning,
}

#[derive(Clone, Copy, Debug)]
pub struct Pass {
    pub phase: Phase,
    /// How far from its line the passer goes.
    pub out_m: f64,
    /// The readings between which a driver moves out, or back.
    pub(super) span_m: [f64; 2],
    /// The reading by which it is back.
    pub end_m: f64,
    /// What is held of the oncoming lane.
    pub oncoming: Option<Stretch>,
    pub most_ms: f32,
    /// It keeps level with the other.
    pub is_sociable: bool,
}

pub fn class(agent: &Agent) -> usize {
    agent.mode.is_rider().into()
}

impl Pass {
    /// The reading beyond which the passer must not go as it is.
    pub fn limit_m(&self, agent: &Agent) -> f64 {
        if self.phase == Phase::Returning {
            f64::INFINITY
        } else {
            self.end_m - MOVING_M[class(agent)]
        }
    }

    /// The same on an edited network, where the agent has a new journey. `None` if there is no
    /// longer room for it.
    pub fn carried(self, network: &Network, agent: &Agent) -> Option<Self> {
        let (journey, end_m) = (
            &agent.journey,
            self.end_m
                .min(agent.journey.gate_m().min(agent.journey.goal_m)),
        );
        let has_room = journey.leg().kind == LinkKind::Storage
            && (end_m >= self.end_m
                || self.phase == Phase::Beside
                    && end_m > journey.odometer_m + MOVING_M[class(agent)]);
        let oncoming = match self.oncoming {
            Some(_) => Some(oncoming::beside(
                network,
                agent,
                self.out_m,
                end_m - journey.odometer_m,
            )?),
            None => (self.out_m <= journey.leg().room_m.into()).then_some(None)?,
        };
        has_room.then_some(Self {
            end_m,
            oncoming,
            ..self
        })
    }

    /// A driver's body, given the place in the lane.
    pub fn bend(&self, in_lane: Vertex, reading_m: f64, kerb_side: f64) -> Vertex {
        let left_m = |reading_m: f64| {
            let share =
                smoothstep((reading_m - self.span_m[0]) / (self.span_m[1] - self.span_m[0]));
            -kerb_side
                * self.out_m
                * if self.phase == Phase::Returning {
                    1.0 - share
                } else {
                    share
                }
        };
        let mut vertex = in_lane.shifted(left_m(reading_m));
        vertex.pose.heading_rad += (left_m(reading_m + 0.5) - left_m(reading_m - 0.5)).atan();
        vertex
    }
}
