//! How one cyclist or e-scooter rider steers, pedals and brakes, given a course and who is about.
//!
//! Nothing here knows the network. A lane, a square and an observed track each supply a [`Course`].

mod anticipation;
mod bicycle;
mod dubins_planner;
mod rider;
mod rrt;
mod social_force;

pub use bicycle::{cornering_ms, cruising_on};
pub use dubins_planner::Course;
pub use rider::{BRAKING_MS2, Control, Rider, SHUFFLING_MS, Scene};
pub use social_force::Edges;
