//! Compiles a document: builds the tracks of each road and junction, and cuts them into links. It
//! imports `model` and `conflicts`.

mod compile;
mod connectors;
mod cross_section;
mod junction;
mod junction_outline;
mod junction_surface;
mod lane_assignment;
mod link_cutting;
mod overlapping_roads;
mod priority;
mod signal_plan;
mod walkways;

pub use signal_plan::SignalUnit;
