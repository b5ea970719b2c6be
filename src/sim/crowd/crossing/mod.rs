//! How walkers get over the ways of vehicles: through conflict areas, which they reserve, or
//! mid-block, between vehicles.

mod attempts;
mod conflict_areas;
mod context;
mod cycle_tracks;
mod gap_acceptance;
mod mid_block;

pub use context::{Crossings, SpareLists};
#[cfg(feature = "gui")]
pub use gap_acceptance::HURRYING_MS2;
pub use mid_block::gives_up_mid_block;
