//! The names of pieces and tracks.

use crate::document::{Id, NodeId, RoadId};

/// A piece has the number of its node or its road, in every network that it is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PieceId(u32);

impl Id for PieceId {
    fn number(self) -> u32 {
        self.0
    }
}

impl From<NodeId> for PieceId {
    fn from(id: NodeId) -> Self {
        Self(id.number())
    }
}

impl From<RoadId> for PieceId {
    fn from(id: RoadId) -> Self {
        Self(id.number())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TrackId {
    pub piece: PieceId,
    pub index: u16,
}
