//! Something wrong with a design, and where it is.

use serde::Serialize;

use crate::geometry::Point;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum ProblemKind {
    RadiusTooSmall,
    GradeTooSteep,
    RoadsOverlap,
    PinMissed,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Problem {
    pub kind: ProblemKind,
    /// What is wrong and what to do about it, in the user's words.
    pub message: String,
    pub position: Point,
}
