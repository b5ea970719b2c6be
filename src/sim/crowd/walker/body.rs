//! How a walker's body is turned, and how it moves.

use glam::Vec2;

#[derive(Clone, Copy, Debug)]
pub struct Body {
    /// A unit vector out of the chest, or along a rider's machine.
    pub facing: Vec2,
    pub velocity: Vec2,
}
