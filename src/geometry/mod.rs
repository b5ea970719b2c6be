//! Plane geometry in f64 metres. Knows nothing about roads.

mod banded;
mod blend;
mod bounds;
mod clothoid;
mod dubins;
mod fillet;

mod limited;
mod oriented_box;
mod path;
mod polygon;
pub mod polyline;
mod pose;
mod random;
mod spline;

pub use banded::Banded;
pub use blend::{blend, blend_handles_m, blend_steps};
pub use bounds::Bounds;
pub use clothoid::{Rule, Segment};
pub use dubins::{Arcs, WORDS};
pub use fillet::{Rounding, round_corners};

pub use limited::Limit;
pub use oriented_box::{OrientedBox, SlidingBox, SlidingBoxes};
pub use path::{Path, Vertex};
pub use polygon::Polygon;
pub use pose::{Pose, wrap_angle};
pub use random::point_in_disc;
pub use spline::Spline;

/// A position or a displacement in metres: x is east and y is north.
pub type Point = glam::DVec2;

/// Eases from 0 to 1 as `t` does, level at both ends and constant beyond them.
pub fn smoothstep(t: f64) -> f64 {
    let t = t.clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}
