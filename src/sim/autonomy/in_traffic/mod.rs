//! Where test drives meet the rest of the simulation.

mod drive;
mod environment;
mod obstructions;
mod proxy;
mod test_drives;
#[cfg(feature = "gui")]
mod view;

pub use environment::Environment;
pub use test_drives::TestDrives;
#[cfg(feature = "gui")]
pub use view::DriveView;
