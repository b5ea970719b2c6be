//! Where vehicles come among the crowd with no reservation to keep the two apart: on lanes that are
//! part of open ground, and where a long vehicle overhangs the pavement.

mod overhang;
mod shared_lanes;

pub use overhang::LongVehicles;
pub use shared_lanes::SharedLanes;
