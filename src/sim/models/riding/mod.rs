//! How one cyclist or e-scooter rider steers, pedals and brakes, given a course and who is about.
//!
//! Nothing here knows the network. A lane, a square and an observed track each supply a [`Course`].

mod bicycle_model;
mod collision_avoidance;
mod course;
mod cyclist;
mod decision;
mod dubins_planner;
mod pure_pursuit;
mod rider;
mod rrt_planner;
mod scooter;
mod social_force;

pub use bicycle_model::{cornering_ms, cruising_on};
pub use course::{Course, Edges};
pub use rider::{BRAKING_MS2, Control, Rider, SHUFFLING_MS, Scene};
