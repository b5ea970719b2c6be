//! How a walker chooses a velocity and a facing among other people, walls and wheels.
//!
//! The preferred velocity points along the itinerary. Groups, streams and manners adjust it. One of
//! three models then avoids collisions: ORCA, steering behaviours, or rules of priority.

mod clearance;
mod facing;
mod flocking;
mod making_way;
mod neighbours;
mod orca;
mod preferred_velocity;
mod priority_rules;
mod steering;
mod step;
mod streams;
mod wheels;

pub use neighbours::Neighbours;
pub use preferred_velocity::PreferredVelocity;
pub use step::{Scratch, Surroundings};
