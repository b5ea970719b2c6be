//! Avoidance by rules of priority (Fu 4.1): of two who would collide, one carries on and the other
//! turns or waits.

use glam::Vec2;

use super::neighbours::Near;
use super::steering::encounter;
use super::stride::Bound;
use super::walker::Walker;
use super::wish::Wish;

/// Collisions are foreseen this far ahead. Centres are to pass this far apart.
const HORIZON_S: f32 = 2.5;
const PASSING_M: f32 = 0.6;

/// The turns that are tried, each to both sides.
const TURNS_RAD: [f32; 4] = [0.3, 0.6, 1.0, 1.5];

/// In the order in which they are dealt with.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Collision {
    Toward,
    Away,
    Glancing,
}

/// The collision that a velocity leads to and that is this walker's to avoid.
fn threat<'a>(
    walker: &Walker,
    velocity: Vec2,
    near: &'a [Near<'a>],
) -> Option<(Collision, &'a Near<'a>)> {
    let foreseen = near.iter().filter_map(|other| {
        let (in_s, _) = encounter(velocity, other, HORIZON_S, PASSING_M)?;
        let collision = match other.figure.way.dot(walker.way) {
            ..-0.7 => Collision::Toward,
            0.7.. => Collision::Away,
            _ => Collision::Glancing,
        };
        // One who stands cannot be expected to get out of the way.
        let is_owed = if collision == Collision::Away {
            other.offset.dot(walker.way) > 0.0
        } else {
            other.figure.rank > walker.rank() || other.figure.velocity.length() < 0.1
        };
        is_owed.then_some((collision, in_s, other))
    });
    foreseen
        .min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)))
        .map(|it| (it.0, it.2))
}

pub fn give_way(walker: &Walker, wish: Wish, near: &[Near], bounds: &[Bound], side: f32) -> Vec2 {
    let Some((collision, other)) = threat(walker, wish.velocity(), near)
        .filter(|_| walker.makes_way.is_none() && walker.insists_s <= 0.0)
    else {
        return wish.velocity();
    };
    let mut turned = TURNS_RAD.into_iter().flat_map(|turn_rad| {
        [side, -side].map(|side| Vec2::from_angle(side * turn_rad).rotate(wish.way))
    });
    match turned.find(|&way| {
        bounds.iter().all(|it| it.way.dot(way) * 0.3 < it.room_m)
            && threat(walker, way * wish.speed_ms, near).is_none()
    }) {
        Some(way) => way * wish.speed_ms,
        None if collision == Collision::Away => {
            wish.way
                * other
                    .figure
                    .velocity
                    .dot(wish.way)
                    .clamp(0.0, wish.speed_ms)
        }
        None => Vec2::ZERO,
    }
}
