//! From the route and the tracked objects to a target speed and steering angle (Best 2018, 3.4).

mod autonovi;
pub mod manoeuvres;
mod prediction;
mod reference_line;

#[cfg(feature = "gui")]
pub use autonovi::Judgement;
pub use autonovi::{Manoeuvre, Plan, Situation};
pub use prediction::Prediction;
pub use reference_line::{ComfortLimits, LinePosition, ReferenceLine, TracksAhead};
