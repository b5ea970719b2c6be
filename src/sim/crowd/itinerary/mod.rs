//! A walk or a ride laid out as a line of waypoints, so that following it needs nothing of the
//! network, and a traveller's place on that line.

mod layout;
mod ride_plan;
mod shortcuts;
mod tracker;
mod waypoints;

pub use ride_plan::RidePlan;
pub use tracker::{Tracker, Tracking};
pub use waypoints::{Crossing, CrossingKind, Itinerary, Way, grade, length_m};
