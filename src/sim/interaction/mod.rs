//! What bodies that move in different ways know of one another: vehicles on the lanes, the crowd,
//! and test vehicles.

mod body_state;
mod constraints;
mod grid;

pub use body_state::{BodyState, Indicator};
pub use constraints::{Constraint, Constraints};
pub use grid::{Grid, Located};
