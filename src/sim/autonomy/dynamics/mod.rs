//! How a test vehicle moves: its model, what that can do, and the controllers that work its pedals
//! and its steering.

mod chassis;
mod control;
mod limits;

pub use chassis::{
    CORNERING_STIFFNESS, Chassis, Controls, GRAVITY_MS2, MAX_STEP_S, Specification, Surface,
};
pub use control::{Controller, Target};
pub use limits::Limits;
