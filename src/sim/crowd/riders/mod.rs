//! Cyclists and e-scooter riders on pavements and open ground.

mod course;
mod deciding;
mod moving;
mod perception;
mod spawning;

pub use deciding::decide;
pub use moving::moved;
pub use perception::Perception;
pub use spawning::{HandOver, LeavingRider, NewRider};
