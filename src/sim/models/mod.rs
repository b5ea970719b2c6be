//! The papers' methods, as functions that know nothing of a running simulation.

pub mod calibration;
pub mod gipps;
mod hull;
pub mod orca;
pub mod riding;
pub mod velocity_intervals;

pub use hull::Hull;
