//! Why a stroke or an edit made no road.

use crate::document::MAX_ROAD_LENGTH_M;

/// Anything shorter on the ground is no road.
pub const MIN_LENGTH_M: f64 = 3.0;

/// Why a stroke or an edit made no road.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SketchError {
    /// A tap, or a stroke of a few pixels.
    #[error("the stroke is too short to be a road")]
    TooShort,
    /// Longer than any one road may be.
    #[error("the stroke is longer than {} km", MAX_ROAD_LENGTH_M / 2000.0)]
    TooLong,
    /// It would lie on top of a road, or of itself.
    #[error("the stroke runs along a road that is already there, or back along itself")]
    Retraced,
    /// No smooth curve does what was asked.
    #[error("there is no room for a smooth road of that shape")]
    NoRoom,
    /// One of its numbers is not finite or is out of range.
    #[error("{0}")]
    Invalid(String),
}
