//! Something wrong with a design, and where it is.

use serde::Serialize;

use crate::geometry::Point;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum ProblemKind {
    RadiusTooSmall,
    SpiralTooShort,
    GradeTooSteep,
    EndOffGround,
    CrestTooSharp,
    SagTooSharp,
    SightTooShort,
    AngleTooSharp,
    ClearanceTooLow,
    RoadsOverlap,
    PinMissed,
    SignalPlan,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Problem {
    pub kind: ProblemKind,
    /// What is wrong and what to do about it, in the user's words.
    pub message: String,
    pub position: Point,
    #[serde(flatten)]
    pub measure: Option<Measure>,
}

/// In metres, radians or a fraction. For a vertical curve it is K.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Measure {
    pub value: f64,
    pub limit: f64,
}

impl Problem {
    pub fn new(kind: ProblemKind, position: Point, message: String) -> Self {
        Self {
            kind,
            message,
            position,
            measure: None,
        }
    }

    pub fn measured(self, value: f64, limit: f64) -> Self {
        Self {
            measure: Some(Measure { value, limit }),
            ..self
        }
    }
}
