//! Keeps a group together round its leader, by Fu's flocking rule (4.2) at the scale of a pavement.

use glam::Vec2;

use super::preferred_velocity::{MOST_HASTE, PreferredVelocity};
use crate::sim::crowd::bodies::{Snapshot, SnapshotGrid};
use crate::sim::crowd::walker::Walker;

/// Fu's d: members who are nearer together than this push each other apart.
const SPACING_M: f32 = 0.85;
/// How hard they do so.
const REPULSION_PER_S2: f32 = 5.0;
/// Fu's c₁: the pull towards the leader's position.
const COHESION_PER_S2: f32 = 0.81;
/// Fu's c₂: the pull towards the leader's velocity.
const ALIGNMENT_PER_S: f32 = 1.8;
/// The time over which these accelerations act.
const FLOCKING_S: f32 = 0.5;
/// Flocking is followed only if it agrees with a member's own way by more than this cosine.
const AGREEING_COSINE: f32 = 0.7;

/// A leader slows for someone who is further behind than this, and stops at twice the distance.
const STRAGGLING_M: f32 = 3.0;
/// Someone who is this far off along the itinerary is given up.
const PARTED_M: f32 = 30.0;

/// A member who only matches the leader's pace keeps this far behind.
const FOLLOWING_M: f32 = 0.5;
/// Their speed changes in proportion to the error in that, and by all of itself at this much.
const CATCHING_UP_M: f32 = 3.0;

impl PreferredVelocity {
    pub fn with_the_group(self, walker: &Walker, grid: &SnapshotGrid) -> Self {
        let Some(leader) = walker.group().leader() else {
            return self;
        };
        // Drivers may be waiting for one who holds a crossing, and the rest of the group for them.
        if walker.is_in_the_road() || walker.is_held() || walker.holds_a_crossing() {
            return self;
        }
        let others = walker
            .group()
            .members()
            .iter()
            .filter(|it| it.id != walker.id())
            .filter_map(|it| grid.get(it.index, it.id))
            .filter(|it| (it.odometer_m - walker.odometer_m()).abs() < PARTED_M);
        if leader == walker.id() {
            let behind_m = others.fold(0.0, |most_m, it| {
                (walker.odometer_m() - it.odometer_m).max(most_m)
            });
            return self.scaled((1.0 - (behind_m - STRAGGLING_M) / STRAGGLING_M).clamp(0.0, 1.0));
        }
        match others.clone().next() {
            Some(first) if first.id == leader => self.following(walker, first, others),
            _ => self,
        }
    }

    fn following<'a>(
        self,
        walker: &Walker,
        leader: &Snapshot,
        others: impl Iterator<Item = &'a Snapshot>,
    ) -> Self {
        let offset = |other: &Snapshot| (other.position - walker.position()).as_vec2();
        let repulsion: Vec2 = others
            .map(offset)
            .map(|to| {
                to.normalize_or_zero() * REPULSION_PER_S2 * (to.length() - SPACING_M).min(0.0)
            })
            .sum();
        let acceleration = repulsion
            + COHESION_PER_S2 * offset(leader)
            + ALIGNMENT_PER_S * (leader.velocity - walker.velocity());
        let velocity = walker.velocity() + acceleration * FLOCKING_S;
        let flocking = Self::of(
            velocity.clamp_length_max(MOST_HASTE * self.speed_ms),
            self.way,
        );
        if flocking.way.dot(self.way) > AGREEING_COSINE && offset(leader).length() < STRAGGLING_M {
            return flocking;
        }
        // Round a corner, or far apart, each keeps to their own way and only matches the pace.
        let lag_m = leader.odometer_m - walker.odometer_m() - FOLLOWING_M;
        self.scaled((1.0 + lag_m / CATCHING_UP_M).clamp(0.0, MOST_HASTE))
    }
}
