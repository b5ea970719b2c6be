//! Routes for vehicles, and directions and isochrones for every mode. It imports `model`,
//! `pedestrian` and the shortest-path search.

mod directions;
mod graph;
#[cfg(feature = "gui")]
mod isochrone;
mod landmarks;
mod lane_keeping;
mod long_vehicles;
mod rider_effort;
mod route;
mod router;
mod tables;
mod turn_restrictions;

pub use directions::Directions;
pub use graph::TrackIndex;
#[cfg(feature = "gui")]
pub use isochrone::Reached;
pub use lane_keeping::LaneSide;
pub use rider_effort::slope_share;
pub use route::Route;
pub use router::{Router, Search};
pub use tables::RoutingTables;
