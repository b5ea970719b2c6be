//! Avoidance by four steering behaviours, with a weight that adapts (Applegate 6.1). Each behaviour
//! asks for a turn to the left, which is positive, or to the right.

use std::f32::consts::{FRAC_1_SQRT_2, PI};

use glam::Vec2;

use super::clearance::Clearance;
use super::neighbours::Neighbour;
use super::preferred_velocity::PreferredVelocity;
use crate::sim::crowd::walker::Walker;

/// Applegate's tMax: collisions are foreseen this far ahead.
const HORIZON_S: f32 = 6.0;
/// His cMax for walkers of the usual size: someone who will come this near is a threat.
const THREAT_M: f32 = 0.9;
/// A walker turns away from those within this distance.
const SEPARATION_M: f32 = 0.8;
/// Walls are felt for this far ahead.
const FEELER_M: f32 = 0.9;
/// Two are in contact if the square of their distance is less than this.
const CONTACT_M2: f32 = 0.2;

/// A steering vector of length 1 turns a walker this fast.
const TURNING_RAD_PER_S: f32 = 1.6;
/// The fastest turn that Applegate allows.
const MOST_TURNING_RAD_PER_S: f32 = 3.6 * PI;
/// Seeking is at its strongest once the target is this far to the side, as a sine.
const FULL_SEEK: f32 = 0.35;
/// A target that is behind is sought this many times as strongly.
const TURNING_BACK: f32 = 2.0;

/// Below this speed, a walker's velocity gives no direction to steer from.
const MOVING_MS: f32 = 0.2;
/// Progress is measured against a preferred speed of at least this.
const LEAST_PREFERRED_MS: f32 = 0.1;
/// A lesser lean to the left or the right is a tie.
const TIE: f32 = 0.02;

/// The direction that a walker steers from, and the side that settles ties.
struct Helm {
    forward: Vec2,
    side: f32,
}

impl Helm {
    fn turn(&self, left: f32) -> f32 {
        if left.abs() < TIE {
            self.side
        } else {
            left.signum()
        }
    }

    fn turn_with(&self, push: Vec2) -> f32 {
        if push == Vec2::ZERO {
            0.0
        } else {
            self.turn(self.forward.perp_dot(push))
        }
    }

    fn seek(&self, way: Vec2) -> f32 {
        let left = self.forward.perp_dot(way);
        if self.forward.dot(way) > 0.0 {
            (left / FULL_SEEK).clamp(-1.0, 1.0)
        } else {
            TURNING_BACK * self.turn(left)
        }
    }

    /// Away from the soonest threat, or behind it if it crosses.
    fn avoidance(&self, speed_ms: f32, near: &[Neighbour]) -> f32 {
        let velocity = self.forward * speed_ms;
        let soonest = near
            .iter()
            .filter_map(|it| Some((it.encounter(velocity, HORIZON_S, THREAT_M)?, it.seen.way)))
            .min_by(|(a, _), (b, _)| a.in_s.total_cmp(&b.in_s));
        let Some((encounter, way)) = soonest else {
            return 0.0;
        };
        let is_parallel = way.dot(self.forward).abs() > FRAC_1_SQRT_2;
        let shunned = if is_parallel { encounter.offset } else { way };
        self.turn(-self.forward.perp_dot(shunned))
    }

    fn separation(&self, near: &[Neighbour]) -> f32 {
        let close = near
            .iter()
            .filter(|it| it.squared_m2 < SEPARATION_M * SEPARATION_M);
        self.turn_with(close.map(|it| -it.offset / it.squared_m2.max(1e-3)).sum())
    }

    fn containment(&self, clearances: &[Clearance]) -> f32 {
        let felt = clearances
            .iter()
            .filter(|it| it.way.dot(self.forward) * FEELER_M > it.room_m);
        self.turn_with(felt.map(|it| -it.way).sum())
    }
}

/// The velocity that the behaviours ask for together. `side` settles ties.
pub fn steer(
    walker: &mut Walker,
    preferred: PreferredVelocity,
    near: &[Neighbour],
    clearances: &[Clearance],
    side: f32,
    step_s: f32,
) -> Vec2 {
    let velocity = walker.velocity();
    let forward = if velocity.length() > MOVING_MS && !walker.right_of_way().is_making_way() {
        velocity.normalize()
    } else {
        preferred.way
    };
    let helm = Helm { forward, side };
    let progress = velocity.dot(preferred.way) / preferred.speed_ms.max(LEAST_PREFERRED_MS);
    let contacts = near.iter().filter(|it| it.squared_m2 < CONTACT_M2).count();
    let weight = walker
        .adaptation_mut()
        .weigh_seeking(progress, contacts, step_s);
    let keeping_clear = helm.avoidance(preferred.speed_ms, near)
        + helm.separation(near)
        + helm.containment(clearances);
    let steering = weight * helm.seek(preferred.way)
        + keeping_clear.clamp(-1.0, 1.0) * forward.dot(preferred.way).max(0.0);
    let turning_rad_per_s =
        (TURNING_RAD_PER_S * steering).clamp(-MOST_TURNING_RAD_PER_S, MOST_TURNING_RAD_PER_S);
    Vec2::from_angle(step_s * turning_rad_per_s).rotate(forward) * preferred.speed_ms
}
