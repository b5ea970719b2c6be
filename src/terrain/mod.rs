//! Heightmaps: sampling, generating, brushing and contours.

#[cfg(feature = "gui")]
mod brush;
mod contour;
mod erosion;
mod heightmap;
mod landform;
mod noise;
mod valley;
mod voids;

#[cfg(feature = "gui")]
pub use brush::{Brush, Dab};
pub use contour::contours;
pub use heightmap::{Heightmap, Lattice, cubic};
pub use landform::Landform;
pub use voids::fill_voids;
