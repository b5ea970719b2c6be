//! Which way a body turns (Best 2.6): never, to fit a gap, or as people do.

use glam::{BVec4A, Vec2, Vec4};

use super::neighbours::Quad;
use crate::document::WalkerModel;
use crate::sim::crowd::walker::Walker;
use crate::sim::models::orca::Vectors;

/// Gaps between walls are looked for this far ahead.
const AHEAD_M: f32 = 1.0;
/// Gaps between people are looked for as far as one closes on them in this time.
const AHEAD_S: f32 = 1.0;
/// One is taken to close on them at least this fast.
const LEAST_CLOSING_MS: f32 = 0.7;
/// A gap counts until it is this far behind.
const BEHIND_M: f32 = 0.25;
/// Someone who is further to the side than this does not narrow it.
const BESIDE_M: f32 = 0.7;
/// Kept between the shoulders and the sides of a gap.
const MARGIN_M: f32 = 0.04;
/// The room on a side that has nobody. Two of these can be added.
const UNBOUNDED_M: f32 = f32::MAX / 2.0;

/// Near a corner, a walker who is slower than this twists past those who go the same way too.
const SQUEEZED_MS: f32 = 0.75;
/// A corner is near from this far.
const CORNER_M: f32 = 1.0;
/// After this long without progress, a walker anywhere twists past those who go the same way.
const SQUEEZED_S: f32 = 4.0;

/// A body that is turned to the right by less than this sine still twists anticlockwise.
const TIE: f32 = 0.02;

/// Below this speed, a body stays turned to its way.
const FACING_MS: f32 = 0.2;

/// Best's threshold for stepping sideways or back without turning: the cosine of 10°.
const DEVIATION_COSINE: f32 = 0.985;
/// One does so only if a collision looms within this time.
const COLLISION_S: f32 = 6.0;

/// The room on each side of a line.
struct Gap {
    left_m: f32,
    right_m: f32,
}

impl Gap {
    fn between_people(walker: &Walker, way: Vec2, near: &[Quad], is_squeezed: bool) -> Self {
        let far = Vec4::splat(UNBOUNDED_M);
        let mut lefts_m = far;
        let mut rights_m = far;
        for quad in near {
            let [ahead_m, left_m] = quad.offset.seen_along(way);
            let closing_ms = walker.velocity().dot(way) - quad.velocity.seen_along(way)[0];
            let is_met = quad.is_oncoming()
                | quad.is_waiting() & BVec4A::splat(!walker.is_held())
                | BVec4A::splat(is_squeezed);
            let is_beside = ahead_m.cmpgt(Vec4::splat(-BEHIND_M))
                & ahead_m.cmplt(AHEAD_S * closing_ms.max(Vec4::splat(LEAST_CLOSING_MS)))
                & left_m.abs().cmplt(Vec4::splat(BESIDE_M));
            let room_m = Vec4::select(
                is_met & is_beside,
                left_m.abs() - quad.shape.reach_m(Vectors::splat(way.perp())),
                far,
            );
            let is_left = left_m.cmpgt(Vec4::ZERO);
            rights_m = rights_m.min(Vec4::select(is_left, far, room_m));
            lefts_m = lefts_m.min(Vec4::select(is_left, room_m, far));
        }
        Self {
            left_m: lefts_m.min_element(),
            right_m: rights_m.min_element(),
        }
    }

    /// A wall that runs across the line narrows nothing.
    fn narrow_by(&mut self, wall: [Vec2; 2], way: Vec2) {
        let [a, b] = wall.map(|end| Vec2::new(end.dot(way), way.perp_dot(end)));
        if a.x.max(b.x) <= -BEHIND_M || a.x.min(b.x) >= AHEAD_M {
            return;
        }
        let clipped_left_m = |end: Vec2, other: Vec2| {
            end.y
                + (other.y - end.y) * (end.x.clamp(-BEHIND_M, AHEAD_M) - end.x)
                    / (other.x - end.x + 1e-9)
        };
        let from_m = clipped_left_m(a, b);
        let to_m = clipped_left_m(b, a);
        if from_m * to_m > 0.0 {
            let side_m = if from_m > 0.0 {
                &mut self.left_m
            } else {
                &mut self.right_m
            };
            *side_m = side_m.min(from_m.abs().min(to_m.abs()));
        }
    }
}

/// The width of the gap that lies along `way`.
fn gap_width_m(walker: &Walker, way: Vec2, near: &[Quad], walls: &[[Vec2; 2]]) -> f32 {
    let is_squeezed = walker.progress().stalled_s() > SQUEEZED_S
        || walker.velocity().dot(way) < SQUEEZED_MS
            && walls.iter().flatten().any(|end| end.length() < CORNER_M);
    let mut gap = Gap::between_people(walker, way, near, is_squeezed);
    for &wall in walls {
        gap.narrow_by(wall, way);
    }
    gap.right_m + gap.left_m
}

/// The facing nearest to `facing` at which the body is no wider than `width_m` across `way`, or
/// `None` if it fits as it is.
fn fitting(half_m: Vec2, facing: Vec2, way: Vec2, width_m: f32) -> Option<Vec2> {
    let most = (((width_m.max(0.0) / 2.0).powi(2) - half_m.x.powi(2))
        / (half_m.y.powi(2) - half_m.x.powi(2)))
    .max(0.0)
    .sqrt();
    let along = facing.dot(way);
    let left = way.perp_dot(facing);
    (along.abs() > most).then(|| {
        way * most.copysign(along) + way.perp() * (1.0 - most * most).sqrt().copysign(left + TIE)
    })
}

/// `facing`, twisted as far as the gap along `way` needs.
fn twisted(walker: &Walker, facing: Vec2, way: Vec2, near: &[Quad], walls: &[[Vec2; 2]]) -> Vec2 {
    let half_m = walker.person().half_m;
    let width_m = gap_width_m(walker, way, near, walls) - MARGIN_M;
    if width_m >= 2.0 * half_m.y {
        return facing;
    }
    // Which shoulder leads is settled by how the body is turned already.
    let leading = if way.perp_dot(walker.facing()) * way.perp_dot(facing) < 0.0 {
        2.0 * way * facing.dot(way) - facing
    } else {
        facing
    };
    fitting(half_m, leading, way, width_m).unwrap_or(facing)
}

fn collision_looms(velocity: Vec2, quad: &Quad) -> bool {
    let closing = Vectors::splat(velocity).plus(quad.velocity, Vec4::NEG_ONE);
    quad.offset
        .dot(quad.offset)
        .cmplt(COLLISION_S * closing.dot(quad.offset))
        .any()
}

/// The way that a walker would like to face, whose route leads along `way`.
pub fn wanted(
    walker: &mut Walker,
    model: WalkerModel,
    way: Vec2,
    near: &[Quad],
    walls: &[[Vec2; 2]],
    step_s: f32,
) -> Vec2 {
    let velocity = walker.velocity();
    let speed_ms = velocity.length();
    let going = if speed_ms > FACING_MS {
        velocity / speed_ms
    } else {
        way
    };
    match model {
        WalkerModel::EllipsesFixed => walker.facing(),
        WalkerModel::EllipsesFit => twisted(walker, walker.facing(), way, near, walls),
        WalkerModel::Ellipses => {
            let deviates = going.dot(way) < DEVIATION_COSINE;
            let sidesteps = deviates
                && walker.adaptation().may_sidestep()
                && (walker.right_of_way().is_making_way()
                    || near.iter().any(|it| collision_looms(velocity, it)));
            walker.adaptation_mut().note_deviation(deviates, step_s);
            twisted(
                walker,
                if sidesteps { way } else { going },
                way,
                near,
                walls,
            )
        }
        WalkerModel::Discs | WalkerModel::Steering | WalkerModel::Priority => going,
    }
}
