//! Typed ids. One counter serves them all, and none is ever given out twice.

use serde::{Deserialize, Serialize};

/// Names a junction or a road's end for as long as it exists.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct NodeId(pub(super) u32);

/// Names a road for as long as it exists. When it is split, its first part keeps the id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct RoadId(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct RegionId(pub(super) u32);

/// The highest id that a file may use. Tables are indexed by id, so this bounds their size.
pub const MAX_ID: u32 = 1 << 25;

/// An id, by its place in the count.
pub trait Id: Copy {
    fn number(self) -> u32;
}

impl Id for NodeId {
    fn number(self) -> u32 {
        self.0
    }
}

impl Id for RoadId {
    fn number(self) -> u32 {
        self.0
    }
}

impl NodeId {
    /// Stands in for the nodes of a road that has none yet. Counting begins at 1.
    pub const NONE: Self = Self(0);
}

impl std::fmt::Display for RoadId {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(formatter)
    }
}

impl std::fmt::Display for NodeId {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(formatter)
    }
}
