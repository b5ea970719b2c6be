//! A rider's state, what they read in a step, and what they decide.

use super::course::Edges;
use crate::document::{Riding, ScooterModel};
use crate::geometry::{Arcs, Point, Pose};
use crate::network::Kind;
use crate::sim::models::Hull;

/// The acceleration of a cyclist.
pub const PEDALLING_MS2: f64 = 1.2;
/// Usual braking.
pub const BRAKING_MS2: f64 = 3.0;

/// Below this speed a rider has a foot down, and can push the machine any way.
pub const SHUFFLING_MS: f64 = 0.8;

/// Steering is worked out over a step of at least this length, even at rest.
const LEAST_STEP_M: f64 = 0.05;

/// A new path is made once the attraction point has moved this far.
const REPLAN_M: f64 = 0.5;
/// A path is dropped once the rider has been put this far off it.
const ASTRAY_M: f64 = 0.1;
/// That is measured this far ahead of the rider, so that the heading counts too.
const ASTRAY_AHEAD_M: f64 = 1.0;

#[derive(Clone, Copy, Debug)]
pub struct Rider {
    pub kind: Kind,
    pub pose: Pose,
    pub speed_ms: f64,
    /// The desired speed on the level.
    pub cruising_ms: f64,
    /// The distance ridden. It sets the phase of the weaving, and need not start at zero.
    pub ridden_m: f64,
    /// A cyclist's, under the planners that make one.
    pub(super) plan: Option<Plan>,
}

/// All that a rider reads in a step, but for the course.
pub struct Scene<'a> {
    pub riding: &'a Riding,
    /// In order of distance. A group of walkers is one.
    pub others: &'a [Hull],
    pub walls: &'a [[Point; 2]],
    pub edges: Option<Edges>,
    pub grade: f64,
    /// The speed that what lies ahead allows.
    pub most_ms: f64,
    /// How far ahead it is worth looking.
    pub sight_m: f64,
    /// 1 where traffic keeps left, and −1 where it keeps right.
    pub kerb_side: f64,
    pub step_s: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Control {
    pub curvature: f64,
    pub speed_ms: f64,
    /// The preferred velocity, which the rider would have if they could go any way.
    pub preferred: Point,
}

/// The path that is being followed.
#[derive(Clone, Copy, Debug)]
pub struct Plan {
    pub path: Arcs,
    pub along_m: f64,
    /// The attraction point that it was made for.
    pub target: Point,
}

impl Plan {
    /// Whether the rider is still on it.
    pub fn holds(&self, pose: Pose) -> bool {
        let meant = self.path.at(self.along_m);
        self.along_m < self.path.length_m()
            && meant
                .local(ASTRAY_AHEAD_M, 0.0)
                .distance(pose.local(ASTRAY_AHEAD_M, 0.0))
                < ASTRAY_M
    }

    /// Whether it still leads to the attraction point.
    pub fn is_current(&self, target: Point) -> bool {
        self.target.distance(target) < REPLAN_M
    }

    /// The mean curvature over the next `length_m`.
    pub fn curvature(&self, length_m: f64) -> f64 {
        (self.path.turn_rad(self.along_m + length_m) - self.path.turn_rad(self.along_m)) / length_m
    }
}

impl Rider {
    pub fn new(kind: Kind, pose: Pose, [speed_ms, cruising_ms]: [f64; 2], ridden_m: f64) -> Self {
        Self {
            kind,
            pose,
            speed_ms,
            cruising_ms,
            ridden_m,
            plan: None,
        }
    }

    pub fn put_at(self, pose: Pose) -> Self {
        Self { pose, ..self }
    }

    pub fn hull(&self) -> Hull {
        let standing = Hull::new(self.kind, self.kind.body(), self.pose, Point::ZERO);
        Hull {
            velocity: standing.axis * self.speed_ms,
            ..standing
        }
    }

    /// Whether the rider avoids collisions. A scooter under Masi's forces alone does not.
    pub fn is_guarded(&self, riding: &Riding) -> bool {
        self.kind != Kind::Scooter || riding.scooter_model == ScooterModel::Guarded
    }

    pub fn ride(&mut self, length_m: f64, curvature: f64) {
        self.pose = self.pose.along_arc(length_m, curvature);
        self.ridden_m += length_m;
        if let Some(plan) = &mut self.plan {
            plan.along_m += length_m;
        }
    }

    /// The distance over which this step's steering acts.
    pub(super) fn step_m(&self, scene: &Scene) -> f64 {
        (self.speed_ms * scene.step_s).max(LEAST_STEP_M)
    }

    /// The speed after a step of usual braking, which may be below zero.
    pub(super) fn braked_ms(&self, scene: &Scene) -> f64 {
        self.speed_ms - BRAKING_MS2 * scene.step_s
    }
}
