//! What a run tells: the report, frames for the window, the trip log, and readings of roads and
//! detectors. Nothing here changes the traffic.

mod control_delay;
#[cfg_attr(
    not(feature = "gui"),
    expect(dead_code, reason = "only the window has charts")
)]
mod detector;
mod frame;
mod intersection;
mod mean;
mod meter;
#[cfg_attr(
    not(feature = "gui"),
    expect(dead_code, reason = "only the window has a table of movements")
)]
mod movement_load;
#[cfg_attr(
    not(feature = "gui"),
    expect(dead_code, reason = "only the window has layers")
)]
mod near_miss;
#[cfg_attr(
    not(feature = "gui"),
    expect(dead_code, reason = "only the window has layers and charts")
)]
mod readings;
mod recorder;
mod report;
mod sighting;
mod trip_log;

pub use frame::Frame;
pub use readings::{Memory, Readings};
pub use recorder::Recorder;
pub use report::{ModeReport, Report};
pub use trip_log::{LoggedTrip, TripLog};
#[cfg(feature = "gui")]
pub use {
    detector::Detector,
    intersection::{EntryAndExit, Intersection},
    movement_load::MovementLoad,
    readings::{CROWD_CELL_M, Pulse, RoadLoad},
};
