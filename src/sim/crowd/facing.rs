//! Which way a body turns (Best 2.6): never, to fit a gap, or as people do.

use glam::{BVec4A, Vec2, Vec4};

use super::neighbours::Quad;
use super::walker::Walker;
use crate::document::WalkerModel;
use crate::sim::models::orca::Vectors;

/// Gaps are looked for this far ahead, and for as long as one is in them.
const AHEAD_M: [f32; 2] = [-0.25, 1.0];
/// Kept between the shoulders and the sides of a gap.
const MARGIN_M: f32 = 0.04;

/// One twists past those who go the same way too: when slower than the first figure within the
/// second of a corner, or after the third without headway.
const SQUEEZED: [f32; 3] = [0.75, 1.0, 4.0];

/// Below this speed, a body stays turned to its way.
const FACING_MS: f32 = 0.2;

/// Best's thresholds for stepping sideways or back without turning: the cosine of 10°, the time to
/// a collision, and how long it may last.
const DEVIATION: f32 = 0.985;
const COLLISION_S: f32 = 6.0;
const SIDESTEP_S: f32 = 3.0;

/// The width of the gap that lies along `way`.
fn clearance_m(walker: &Walker, way: Vec2, near: &[Quad], walls: &[[Vec2; 2]]) -> f32 {
    let is_squeezed = walker.stalled_s > SQUEEZED[2]
        || walker.velocity.dot(way) < SQUEEZED[0]
            && walls.iter().flatten().any(|end| end.length() < SQUEEZED[1]);
    let (far, mut sides_m) = (
        Vec4::splat(f32::MAX / 2.0),
        [Vec4::splat(f32::MAX / 2.0); 2],
    );
    for quad in near {
        let ([ahead_m, left_m], closing_ms) = (
            quad.offset.seen_along(way),
            walker.velocity.dot(way) - quad.velocity.seen_along(way)[0],
        );
        let is_met = quad.agreement.cmplt(Vec4::splat(0.3))
            | quad.is_waiting() & BVec4A::splat(!walker.is_held())
            | BVec4A::splat(is_squeezed);
        let is_beside = ahead_m.cmpgt(Vec4::splat(AHEAD_M[0]))
            & ahead_m.cmplt(AHEAD_M[1] * closing_ms.max(Vec4::splat(0.7)))
            & left_m.abs().cmplt(Vec4::splat(0.7));
        let (room_m, is_left) = (
            Vec4::select(
                is_met & is_beside,
                left_m.abs() - quad.shape.reach_m(Vectors::splat(way.perp())),
                far,
            ),
            left_m.cmpgt(Vec4::ZERO),
        );
        sides_m = [
            sides_m[0].min(Vec4::select(is_left, far, room_m)),
            sides_m[1].min(Vec4::select(is_left, room_m, far)),
        ];
    }
    let mut sides_m = sides_m.map(Vec4::min_element);
    let mut narrow = |left_m: f32| {
        sides_m[usize::from(left_m > 0.0)] = sides_m[usize::from(left_m > 0.0)].min(left_m.abs())
    };
    for wall in walls {
        let [a, b] = wall.map(|end| Vec2::new(end.dot(way), way.perp_dot(end)));
        if a.x.max(b.x) > AHEAD_M[0] && a.x.min(b.x) < AHEAD_M[1] {
            let [from_m, to_m] = [(a, b), (b, a)].map(|(end, other)| {
                end.y
                    + (other.y - end.y) * (end.x.clamp(AHEAD_M[0], AHEAD_M[1]) - end.x)
                        / (other.x - end.x + 1e-9)
            });
            if from_m * to_m > 0.0 {
                narrow(if from_m.abs() < to_m.abs() {
                    from_m
                } else {
                    to_m
                });
            }
        }
    }
    sides_m[0] + sides_m[1]
}

/// The facing nearest to `facing` at which the body is no wider than `width_m` across `way`. Ties
/// go anticlockwise.
fn fitting(half_m: Vec2, facing: Vec2, way: Vec2, width_m: f32) -> Option<Vec2> {
    let most = (((width_m.max(0.0) / 2.0).powi(2) - half_m.x.powi(2))
        / (half_m.y.powi(2) - half_m.x.powi(2)))
    .max(0.0)
    .sqrt();
    let (along, left) = (facing.dot(way), way.perp_dot(facing));
    (along.abs() > most).then(|| {
        way * most.copysign(along) + way.perp() * (1.0 - most * most).sqrt().copysign(left + 0.02)
    })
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
    let (speed_ms, half_m) = (walker.velocity.length(), walker.person.half_m);
    let going = if speed_ms > FACING_MS {
        walker.velocity / speed_ms
    } else {
        way
    };
    let turned = |walker: &Walker, from: Vec2| {
        let width_m = clearance_m(walker, way, near, walls) - MARGIN_M;
        // Which shoulder leads is settled by how the body is turned already.
        let leading = if way.perp_dot(walker.facing) * way.perp_dot(from) < 0.0 {
            2.0 * way * from.dot(way) - from
        } else {
            from
        };
        (width_m < 2.0 * half_m.y)
            .then(|| fitting(half_m, leading, way, width_m))
            .flatten()
            .unwrap_or(from)
    };
    match model {
        WalkerModel::EllipsesFixed => walker.facing,
        WalkerModel::EllipsesFit => turned(walker, walker.facing),
        WalkerModel::Ellipses => {
            let looms = |it: &Quad| {
                (it.offset.dot(it.offset).cmplt(
                    COLLISION_S
                        * Vectors::splat(walker.velocity)
                            .plus(it.velocity, Vec4::NEG_ONE)
                            .dot(it.offset),
                ))
                .any()
            };
            let sidesteps = going.dot(way) < DEVIATION
                && walker.sidestepped_s < SIDESTEP_S
                && (walker.makes_way.is_some() || near.iter().any(looms));
            walker.sidestepped_s = if going.dot(way) < DEVIATION {
                walker.sidestepped_s + step_s
            } else {
                0.0
            };
            turned(walker, if sidesteps { way } else { going })
        }
        WalkerModel::Discs | WalkerModel::Steering | WalkerModel::Priority => going,
    }
}
