//! Avoidance by rules of priority (Fu 4.1): of two who would collide, one carries on and the other
//! turns or waits.

use glam::Vec2;

use super::clearance::Clearance;
use super::neighbours::Neighbour;
use super::preferred_velocity::PreferredVelocity;
use crate::sim::crowd::walker::Walker;

/// Collisions are foreseen this far ahead.
const HORIZON_S: f32 = 2.5;
/// Centres are to pass this far apart.
const PASSING_M: f32 = 0.6;
/// Beyond this cosine between their ways, two go the same way or opposite ways.
const PARALLEL_COSINE: f32 = 0.7;

/// The turns that are tried, each to both sides.
const TURNS_RAD: [f32; 4] = [0.3, 0.6, 1.0, 1.5];
/// There must be room to go this far after a turn.
const TURN_ROOM_M: f32 = 0.3;

/// Fu's kinds of collision, in the order in which they are dealt with.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Collision {
    Toward,
    Away,
    Glancing,
}

struct Threat {
    collision: Collision,
    in_s: f32,
    /// That of the other walker.
    velocity: Vec2,
}

/// The collision that a velocity leads to and that is this walker's to avoid.
fn threat(walker: &Walker, velocity: Vec2, near: &[Neighbour]) -> Option<Threat> {
    let way = walker.intent().way();
    let foreseen = near.iter().filter_map(|other| {
        let encounter = other.encounter(velocity, HORIZON_S, PASSING_M)?;
        let cosine = other.seen.way.dot(way);
        let collision = if cosine < -PARALLEL_COSINE {
            Collision::Toward
        } else if cosine >= PARALLEL_COSINE {
            Collision::Away
        } else {
            Collision::Glancing
        };
        let must_avoid = if collision == Collision::Away {
            other.offset.dot(way) > 0.0
        } else {
            // One who stands cannot be expected to get out of the way.
            other.seen.rank > walker.rank() || other.is_standing()
        };
        must_avoid.then_some(Threat {
            collision,
            in_s: encounter.in_s,
            velocity: other.seen.velocity,
        })
    });
    foreseen.min_by(|a, b| {
        a.collision
            .cmp(&b.collision)
            .then(a.in_s.total_cmp(&b.in_s))
    })
}

/// The velocity that the rules ask for. Turns to `side` are tried first.
pub fn give_way(
    walker: &Walker,
    preferred: PreferredVelocity,
    near: &[Neighbour],
    clearances: &[Clearance],
    side: f32,
) -> Vec2 {
    if walker.right_of_way().is_making_way() || walker.right_of_way().insists() {
        return preferred.velocity();
    }
    let Some(first) = threat(walker, preferred.velocity(), near) else {
        return preferred.velocity();
    };
    let PreferredVelocity { way, speed_ms } = preferred;
    let is_free = |&way: &Vec2| {
        clearances
            .iter()
            .all(|it| it.way.dot(way) * TURN_ROOM_M < it.room_m)
            && threat(walker, way * speed_ms, near).is_none()
    };
    let mut turned = TURNS_RAD
        .into_iter()
        .flat_map(|turn_rad| [side, -side].map(|it| Vec2::from_angle(it * turn_rad).rotate(way)));
    match turned.find(is_free) {
        Some(way) => way * speed_ms,
        None if first.collision == Collision::Away => {
            way * first.velocity.dot(way).clamp(0.0, speed_ms)
        }
        None => Vec2::ZERO,
    }
}
