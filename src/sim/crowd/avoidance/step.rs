//! One walker's step. The models differ in the velocity and the facing that they ask for. In all of
//! them a walker then takes at most half the gap to each neighbour and slides along whatever is in
//! the way, so that bodies never overlap.

use glam::Vec2;

use super::clearance::{self, Clearance};
use super::neighbours::Neighbours;
use super::preferred_velocity::PreferredVelocity;
use super::{facing, orca, priority_rules, steering};
use crate::document::{Riding, WalkerModel};
use crate::sim::crowd::bodies::{SnapshotGrid, WheeledGrid};
use crate::sim::crowd::walker::{Body, Move, Walker};
use crate::sim::models::Hull;
use crate::sim::models::orca::{Ellipse, HalfPlane, best_velocity};

/// No two bodies touch from further apart.
const WIDEST_M: f32 = 0.55;

/// Riders and vehicles are heeded from this far.
const WHEELS_M: f64 = 10.0;

/// The fastest that a walker changes their velocity.
const ACCELERATION_MS2: f32 = 3.5;
/// A walker can go this many times as fast as they like to.
const SPURT: f32 = 1.35;

/// The fastest that a body turns.
const TURNING_RAD_PER_S: f32 = std::f32::consts::TAU;
/// The cosine of a small angle is about 1 less this times its square.
const COSINE_CURVATURE: f32 = 0.48;
/// The shares of a turn that are tried, until there is room for one.
const TURN_SHARES: [f32; 3] = [1.0, 0.25, 0.0];

/// A walker holds back if their group or wheels leave them less than this share of their speed.
const HOLDING_BACK_SHARE: f32 = 0.3;

/// A walker looks for what has come into view once in so many steps.
const LOOKING_STEPS: u64 = 5;

/// All that a walker or a rider reads in a step.
pub struct Surroundings<'a> {
    pub snapshots: &'a SnapshotGrid,
    pub wheeled: &'a WheeledGrid,
    pub riding: &'a Riding,
    pub model: WalkerModel,
    /// 1 where traffic keeps left, and −1 where it keeps right.
    pub side: f32,
    pub step_s: f32,
    /// How many steps the crowd has taken.
    pub steps: u64,
}

/// Working memory for one task's steps.
#[derive(Default)]
pub struct Scratch {
    walls: Vec<[Vec2; 2]>,
    clearances: Vec<Clearance>,
    /// One for each clearance, and then ORCA's.
    limits: Vec<HalfPlane>,
}

impl<'a> Surroundings<'a> {
    pub fn walk(&self, walker: &mut Walker, near: &mut Neighbours<'a>, scratch: &mut Scratch) {
        let Scratch {
            walls,
            clearances,
            limits,
        } = scratch;
        let step_s = self.step_s;
        walker.take_aim(self.side);
        let alone = PreferredVelocity::alone(walker);
        let looks_about = (self.steps + walker.id().0).is_multiple_of(LOOKING_STEPS);
        if looks_about {
            walker.look_ahead(alone.way);
        }

        let shape = Ellipse::new(walker.facing(), walker.person().half_size_m(self.model));
        let top_ms = SPURT * walker.person().cruising_ms.max(alone.speed_ms);
        let reach_m = WIDEST_M + 2.0 * step_s * top_ms;
        near.find(self.snapshots, walker, reach_m);
        walker.adaptation_mut().note_neighbours(near.each().len());
        walls.clear();
        clearances.clear();
        clearance::add_edges(walker, shape, step_s, walls, clearances);

        let mut willing = alone.with_the_group(walker, self.snapshots);
        if !self.wheeled.is_empty() {
            willing = self.among_wheels(walker, shape, willing, clearances);
        }
        let preferred = self.among_people(walker, willing, near, clearances);
        let asked = self.asked_velocity(walker, preferred, near, clearances);
        let facing = facing::wanted(walker, self.model, alone.way, near.quads(), walls, step_s);

        clearance::add_neighbours(shape, near.quads(), reach_m, step_s, clearances);
        limits.clear();
        limits.extend(clearances.iter().map(|it| HalfPlane {
            way: it.way,
            most_ms: 0.0,
        }));
        if self.uses_orca() {
            orca::add_half_planes(walker, shape, near.quads(), top_ms, limits);
        }
        let wanted = Body {
            facing,
            velocity: asked,
        };
        let step = Move {
            body: self.within_limits(walker, wanted, top_ms, clearances, limits),
            way: if walker.right_of_way().is_making_way() {
                preferred.way
            } else {
                alone.way
            },
            looks_about,
            holds_back: willing.speed_ms < HOLDING_BACK_SHARE * alone.speed_ms,
        };
        walker.advance(step, step_s);
    }

    fn uses_orca(&self) -> bool {
        !matches!(self.model, WalkerModel::Steering | WalkerModel::Priority)
    }

    /// Gives riders and vehicles room, and adds the clearances to them.
    fn among_wheels(
        &self,
        walker: &Walker,
        shape: Ellipse,
        preferred: PreferredVelocity,
        clearances: &mut Vec<Clearance>,
    ) -> PreferredVelocity {
        let own = Hull::walker(walker.position(), walker.velocity().as_dvec2());
        let goes_first = walker.progress().goes_first();
        walker
            .wheeled_about(self.wheeled, WHEELS_M)
            .fold(preferred, |preferred, other| {
                clearances.extend(Clearance::to_wheels(&own, shape, &other.hull, self.step_s));
                preferred.giving_room(&own, other, self.side, goes_first)
            })
    }

    /// Adjusts the preferred velocity in the ways that all models share.
    fn among_people(
        &self,
        walker: &mut Walker,
        mut preferred: PreferredVelocity,
        near: &Neighbours,
        clearances: &[Clearance],
    ) -> PreferredVelocity {
        let is_held = walker.is_held();
        if !is_held {
            preferred = preferred.along_edges(clearances);
        }
        preferred = preferred
            .in_a_stream(walker, near.quads())
            .in_counterflow(walker, near.quads(), clearances, self.side, self.step_s)
            .in_a_crowd(
                walker,
                near.quads(),
                clearances,
                self.uses_orca() && !is_held,
            )
            .with_manners(walker, near.each())
            .in_a_doorway(walker, near.each(), clearances)
            .clear_of_swept_paths(walker);
        if walker.right_of_way().is_making_way() {
            preferred = preferred.along_edges(clearances);
        }
        preferred
    }

    /// The velocity that the model asks for, as far as it can be reached in one step.
    fn asked_velocity(
        &self,
        walker: &mut Walker,
        preferred: PreferredVelocity,
        near: &Neighbours,
        clearances: &[Clearance],
    ) -> Vec2 {
        let asked = match self.model {
            WalkerModel::Steering => steering::steer(
                walker,
                preferred,
                near.each(),
                clearances,
                self.side,
                self.step_s,
            ),
            WalkerModel::Priority => {
                priority_rules::give_way(walker, preferred, near.each(), clearances, self.side)
            }
            _ => preferred.velocity(),
        };
        let change = asked - walker.velocity();
        walker.velocity() + change.clamp_length_max(ACCELERATION_MS2 * self.step_s)
    }

    /// Turns the body as far as there is a velocity that leaves room for it, and takes the velocity
    /// that is nearest to the wanted one.
    fn within_limits(
        &self,
        walker: &Walker,
        wanted: Body,
        top_ms: f32,
        clearances: &[Clearance],
        limits: &mut [HalfPlane],
    ) -> Body {
        let before = walker.facing();
        let most_rad = TURNING_RAD_PER_S * self.step_s;
        let turned = if before.dot(wanted.facing) > 1.0 - COSINE_CURVATURE * most_rad * most_rad {
            wanted.facing
        } else {
            Vec2::from_angle(most_rad.copysign(before.perp_dot(wanted.facing))).rotate(before)
        };
        for share in TURN_SHARES {
            let facing = before.lerp(turned, share).normalize();
            let shape = Ellipse::new(facing, walker.person().half_size_m(self.model));
            for (limit, clearance) in limits.iter_mut().zip(clearances) {
                limit.most_ms = clearance.most_ms(shape, self.step_s);
            }
            if let Some(velocity) = best_velocity(limits, clearances.len(), wanted.velocity, top_ms)
            {
                return Body { facing, velocity };
            }
        }
        Body {
            facing: before,
            velocity: Vec2::ZERO,
        }
    }
}
