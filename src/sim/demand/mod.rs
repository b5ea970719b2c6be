//! Turns flows and background rates into trips, and puts vehicles on the road when there is room.

mod arrivals;
mod departures;
mod drives;
mod generator;
mod planning;
mod rides;
mod timetable;
mod trip;
mod trip_ends;
mod walks;

pub use departures::Departures;
pub use generator::TripGenerator;
pub use timetable::{Course, Departure, timetable};
#[cfg(test)]
pub use trip::LaneDeparture;
pub use trip::{PlannedTrip, Start};
