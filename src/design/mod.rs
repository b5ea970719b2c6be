//! From a stroke to roads: fitting, connecting, heights and checks.

mod checks;
mod connect;
mod drape;
mod earthworks;
mod fit;
mod houses;
mod profile;
mod sketch;
mod snap;
#[cfg(test)]
mod tests;
mod tidy;

pub use checks::check;
pub use drape::drape;
pub use earthworks::earthworks;
pub use houses::houses;
pub use sketch::SketchError;
#[cfg(feature = "gui")]
pub use snap::{SNAP_PIXELS, road_at, snap};
