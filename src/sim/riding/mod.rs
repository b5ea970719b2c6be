//! How one cyclist or e-scooter rider steers, pedals and brakes, given a course and who is about.
//!
//! Nothing here knows the network. A lane, a square and an observed track each supply a [`Course`].

mod anticipation;
mod bicycle;
pub mod calibration;
mod distances;
mod evolution;
mod forces;
mod hull;
mod pilot;
mod replay;
mod rider;
mod rrt;

pub use bicycle::{cornering_ms, cruising_on};
pub use forces::Edges;
pub use hull::Hull;
pub use pilot::Course;
pub use rider::{BRAKING_MS2, Control, Rider, SHUFFLING_MS, Scene};
