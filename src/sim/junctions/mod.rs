//! Decides who may go through each junction, and when (Applegate 5.1.1).
//!
//! Safety needs only that there is room in the storage beyond. The rest is behaviour: stop at signs
//! and red lights, wait for a gap in traffic that has priority, and do not go if that would mean
//! standing in the junction.

mod all_way_stop;
pub mod deadlock;
mod follow_up;
mod gap_acceptance;
mod headways;
mod requests;
mod signals;
mod stop_sign;
#[cfg(test)]
mod tests;
mod waiting_place;

pub use requests::Requests;
#[cfg(test)]
pub use signals::Indication;
pub use signals::{Lights, SignalControllers};
