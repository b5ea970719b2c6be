//! Compiles a document into the tracks that traffic moves on, and finds routes over them.
//!
//! Each road and each junction becomes a [`Piece`] with [`Track`]s. Wherever bodies on two tracks
//! could touch there is a [`Conflict`], found from the geometry alone. Tracks are then cut into
//! [`Link`]s: *bays*, where one may stand, and *zones*, which have conflicts.

mod compile;
mod directions;
mod junction;
mod lanes;
mod links;
mod locate;
mod outline;
mod overlap;
mod piece;
mod priority;
mod router;
mod signal;
#[cfg(test)]
mod tests;
mod track;
mod turns;
mod walkways;

use std::sync::Arc;

pub use directions::Directions;
pub use junction::{Control, Duty, Junction, Mouth};
pub use links::{Link, LinkId, LinkKind, Place};
pub use piece::{Piece, PieceKey, Shape, Stretch};
pub use router::{Route, Router};
pub use signal::Aspect;
pub use track::{Body, Port, Role, Track, TrackId, WALKER_RADIUS_M, WALKER_SLACK_M};

use crate::document::{DriveSide, Problem};

/// Lanes, junctions and walkways, compiled from a [`Document`](crate::Document).
#[derive(Debug, Default)]
pub struct Network {
    drive: DriveSide,
    /// Junctions and then roads, each in order of id.
    pieces: Vec<Arc<Piece>>,
    index: locate::PieceIndex,
    overlaps: compile::OverlapCache,
    graph: links::Graph,
    problems: Vec<Problem>,
}

impl Network {
    pub(crate) fn drive(&self) -> DriveSide {
        self.drive
    }

    pub(crate) fn pieces(&self) -> &[Arc<Piece>] {
        &self.pieces
    }

    pub(crate) fn problems(&self) -> &[Problem] {
        &self.problems
    }

    pub(crate) fn track(&self, id: TrackId) -> &Track {
        &self.piece_of(id).tracks[id.index as usize]
    }

    pub(crate) fn piece_of(&self, id: TrackId) -> &Piece {
        &self.pieces[id.piece as usize]
    }
}
