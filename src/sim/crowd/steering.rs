//! Avoidance by four steering behaviours, with a weight that adapts (Applegate 6.1).

use glam::Vec2;

use super::neighbours::Near;
use super::stride::Bound;
use super::walker::Walker;
use super::wish::Wish;

/// His tMax, and his cMax for walkers of the usual size.
const HORIZON_S: f32 = 6.0;
const THREAT_M: f32 = 0.9;
const SEPARATION_M: f32 = 0.8;
/// Walls are felt for this far ahead.
const FEELER_M: f32 = 0.9;

/// A steering vector of length 1 turns a walker this fast. He allows up to the second figure.
const TURNING_RAD_PER_S: [f32; 2] = [1.6, 3.6 * std::f32::consts::PI];
/// Seeking is at its strongest once the target is this far to the side, as a sine.
const FULL_SEEK: f32 = 0.35;

/// Progress and contacts are sampled this often, and over this long. The weight doubles if progress
/// is under the first of `ACCEPTABLE` times the walker's speed, and halves if contacts are over the
/// second a second.
const SAMPLE_S: f32 = 0.5;
const MEMORY_S: f32 = 10.0;
const ACCEPTABLE: [f32; 2] = [0.75, 3.0];
const WEIGHTS: [f32; 2] = [0.5, 4.0];

/// How a walker weighs getting on against keeping clear.
#[derive(Clone, Copy, Debug)]
pub struct Priorities {
    weight: f32,
    progress: f32,
    contacts_per_s: f32,
    sampled_s: f32,
}

impl Default for Priorities {
    fn default() -> Self {
        Self {
            weight: 0.8,
            progress: 1.0,
            contacts_per_s: 0.0,
            sampled_s: 0.0,
        }
    }
}

impl Priorities {
    fn adapt(&mut self, progress: f32, contacts: usize, step_s: f32) {
        self.progress += (progress - self.progress) * step_s / MEMORY_S;
        self.contacts_per_s += (contacts as f32 - self.contacts_per_s * step_s) / MEMORY_S;
        self.sampled_s += step_s;
        if self.sampled_s >= SAMPLE_S {
            let factor = if self.progress < ACCEPTABLE[0] {
                2.0
            } else {
                1.0
            } * if self.contacts_per_s > ACCEPTABLE[1] {
                0.5
            } else {
                1.0
            };
            (self.weight, self.sampled_s) =
                ((self.weight * factor).clamp(WEIGHTS[0], WEIGHTS[1]), 0.0);
        }
    }
}

/// When two who keep their velocities are nearest, if that is soon and within `within_m`, and where
/// the other then is from the first.
pub fn encounter(
    velocity: Vec2,
    other: &Near,
    horizon_s: f32,
    within_m: f32,
) -> Option<(f32, Vec2)> {
    let closing = velocity - other.figure.velocity;
    let in_s = closing.dot(other.offset) / closing.length_squared().max(1e-6);
    Some((in_s, other.offset - closing * in_s))
        .filter(|it| (0.0..horizon_s).contains(&it.0) && it.1.length() < within_m)
}

/// Each behaviour asks for left or right. `side` settles ties.
pub fn steer(
    walker: &mut Walker,
    wish: Wish,
    near: &[Near],
    bounds: &[Bound],
    side: f32,
    step_s: f32,
) -> Vec2 {
    let forward = if walker.velocity.length() > 0.2 && walker.makes_way.is_none() {
        walker.velocity.normalize()
    } else {
        wish.way
    };
    let sign = |left: f32| {
        if left.abs() < 0.02 {
            side
        } else {
            left.signum()
        }
    };
    let threats = near.iter().filter_map(|other| {
        Some((
            encounter(forward * wish.speed_ms, other, HORIZON_S, THREAT_M)?,
            other,
        ))
    });
    let avoidance =
        threats
            .min_by(|a, b| a.0.0.total_cmp(&b.0.0))
            .map_or(0.0, |((_, then), threat)| {
                match threat.figure.way.dot(forward).abs() > std::f32::consts::FRAC_1_SQRT_2 {
                    true => sign(-forward.perp_dot(then)),
                    false => sign(-forward.perp_dot(threat.figure.way)),
                }
            });
    let lean = |push: Vec2| {
        if push == Vec2::ZERO {
            0.0
        } else {
            sign(forward.perp_dot(push))
        }
    };
    let separation = lean(
        near.iter()
            .filter(|it| it.squared_m2 < SEPARATION_M * SEPARATION_M)
            .map(|it| -it.offset / it.squared_m2.max(1e-3))
            .sum(),
    );
    let containment = lean(
        bounds
            .iter()
            .filter(|it| it.way.dot(forward) * FEELER_M > it.room_m)
            .map(|it| -it.way)
            .sum(),
    );
    let seek = if forward.dot(wish.way) > 0.0 {
        (forward.perp_dot(wish.way) / FULL_SEEK).clamp(-1.0, 1.0)
    } else {
        2.0 * sign(forward.perp_dot(wish.way))
    };
    let contacts = near.iter().filter(|it| it.squared_m2 < 0.2).count();
    walker.priorities.adapt(
        walker.velocity.dot(wish.way) / wish.speed_ms.max(0.1),
        contacts,
        step_s,
    );
    let steering = walker.priorities.weight * seek
        + (avoidance + separation + containment).clamp(-1.0, 1.0) * forward.dot(wish.way).max(0.0);
    Vec2::from_angle(
        step_s
            * (TURNING_RAD_PER_S[0] * steering).clamp(-TURNING_RAD_PER_S[1], TURNING_RAD_PER_S[1]),
    )
    .rotate(forward)
        * wish.speed_ms
}
