//! Test vehicles that drive themselves among the traffic: AutonoVi and AutonoVi-Sim (Best 2018,
//! 3.3 to 3.7).
//!
//! A `vehicle` finds `object`s by `sensing`, chooses a speed and a steering angle by
//! `planning`, moves by its `dynamics`, and keeps a `log`. `hazards` put it to the test.
//! Only `in_traffic` knows the rest of the simulation.

mod carriageway;
mod dynamics;
mod hazards;
mod in_traffic;
mod log;
mod object;
mod planning;
mod sensing;
#[cfg(test)]
mod tests;
mod vehicle;

pub use self::in_traffic::{Environment, TestDrives};
pub use self::log::{Record, Status, Summary};
pub use self::vehicle::PLANNING_S;
#[cfg(feature = "gui")]
pub use self::{
    dynamics::Controls,
    in_traffic::DriveView,
    log::{Moment, Trouble},
    planning::Judgement,
};
