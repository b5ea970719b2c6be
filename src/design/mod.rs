//! From a stroke to roads, and the edits that change them afterwards.

mod checks;
mod connect;
mod crossings;
mod drape;
mod earthworks;
mod easing;
#[cfg(feature = "gui")]
pub mod edit;
mod error;
mod fit;
mod grading;
mod houses;
mod influence;
mod lay_out;
mod meander;
mod profile;
mod rebuild;
mod redraw;
mod reshape;
mod resolve;
mod roundabout;
mod shaping;
mod sketch;
mod snap;
mod standard;
mod structures;
mod tangents;
#[cfg(test)]
mod tests;
mod tidy;
mod walking_features;

pub use checks::check;
pub use crossings::overpasses_of;
pub use drape::drape;
pub use earthworks::{Corridor, Finished, Quantities, Works};
pub use error::SketchError;
pub use houses::houses;
pub use resolve::follow_regions;
pub use snap::node_at;
pub use snap::places_near;
pub use standard::{DECK_M, headroom_m};
pub use walking_features::{Obstacle, add_crossing, add_obstacle};
#[cfg(feature = "gui")]
pub use walking_features::{add_area, shift_feature};
#[cfg(feature = "gui")]
pub use {
    crossings::Overpass,
    rebuild::sketch_of,
    roundabout::suits as suits_a_roundabout,
    sketch::Proposal,
    snap::{SNAP_PIXELS, snap},
};
