//! Times signals for their traffic: one junction by Webster's method, or a street as a green wave.

mod bandwidth;
mod coordination;
mod corridor;
mod lane_demand;
mod timing;
mod webster;

pub use bandwidth::{Favour, Way};
pub use coordination::coordinate;
pub use corridor::{Corridor, CorridorSignal};
#[cfg(test)]
pub use timing::Retiming;
pub use timing::time_for_traffic;
