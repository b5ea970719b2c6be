//! Heightmaps: sampling, generating, shading and contours.

mod contour;
mod generate;
mod heightmap;
mod shade;

pub use contour::{contour_interval_m, contours};
pub use generate::Valley;
pub use heightmap::Heightmap;
pub use shade::hillshade;
