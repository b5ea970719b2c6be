//! Avoidance by ORCA, in which two share the avoiding according to their right of way.

use glam::Vec4;

use super::neighbours::{Quad, set_lanes};
use crate::sim::crowd::walker::Walker;
use crate::sim::models::orca::{Ellipse, HalfPlane};

/// Collisions are foreseen this far ahead.
const HORIZON_S: f32 = 0.6;
/// Bodies are taken to be this many times as large as they are.
const GROWN: f32 = 1.03;
/// Of two of unequal standing, the lower takes this much more than half of the avoiding.
const DEFERENCE: f32 = 0.3;

/// Adds those of ORCA's half-planes that a velocity within `top_ms` could break.
pub fn add_half_planes(
    walker: &Walker,
    shape: Ellipse,
    near: &[Quad],
    top_ms: f32,
    limits: &mut Vec<HalfPlane>,
) {
    let standing = walker.request().rank.standing.level();
    for quad in near {
        let share = 0.5 + DEFERENCE * (quad.standing - standing).clamp(Vec4::NEG_ONE, Vec4::ONE);
        let (way, most_ms) = quad.shape.plus(shape, GROWN).avoidance(
            quad.offset,
            walker.velocity(),
            quad.velocity,
            share,
            HORIZON_S,
        );
        let matters = most_ms.cmplt(Vec4::splat(top_ms));
        limits.extend(set_lanes(matters).map(|at| HalfPlane {
            way: way.at(at),
            most_ms: most_ms[at],
        }));
    }
}
