//! What an import read, assumed and dropped.

use serde::{Deserialize, Serialize};

use crate::geometry::Point;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    Read,
    Assumed,
    Dropped,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Read => "read",
            Self::Assumed => "assumed",
            Self::Dropped => "dropped",
        }
    }
}

/// One kind of thing in a map.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Finding {
    pub verdict: Verdict,
    pub what: String,
    pub count: usize,
    /// The OpenStreetMap id and the position of each, or of the first few hundred.
    pub places: Vec<(i64, Point)>,
}
