//! What a test vehicle knows of its surroundings, which is only what its sensors report.

mod buildings;
mod ray_casting;
mod tracking;

pub use buildings::Buildings;
#[cfg(any(test, feature = "gui"))]
pub use ray_casting::Scan;
pub use tracking::{Surroundings, Tracker};
