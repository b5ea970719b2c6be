//! Debris, potholes, and road users who are scripted to endanger a test vehicle (Best 2018, 3.5.1
//! and 3.5.5).

mod scattering;
mod scripted;

pub use scattering::scatter;
pub use scripted::{Scene, ScriptedHazard};
