//! Compiles a document into the tracks that traffic moves on, and finds routes over them.
//!
//! Each road and each junction becomes a [`Piece`] with [`Track`]s. Wherever bodies on two tracks
//! could touch there is a [`Conflict`], found from the geometry alone. Tracks are then cut into
//! [`Link`]s: *bays*, where one may stand, and *zones*, which have conflicts.

mod body;
mod compile;
mod contacts;
mod directions;
mod graph;
mod index;
#[cfg(feature = "gui")]
mod isochrone;
mod junction;
mod landmarks;
mod lane_pairs;
mod lanes;
mod line;
mod links;
mod locate;
mod outline;
mod overlap;
mod piece;
mod priority;
mod reach;
mod riding;
mod router;
mod signal;
mod surface;
mod sweep;
mod swept_path;
#[cfg(test)]
pub mod tests;
mod track;
mod turns;
mod walking;
mod walkways;
mod wire;

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

pub use body::{Body, Kind};
pub use directions::Directions;
pub use graph::TrackIndex;
#[cfg(feature = "gui")]
pub use isochrone::Reached;
pub use junction::{Control, Duty, Junction, Mouth};
pub use line::{CORNERING_MS2, EASING_MS2};
pub use links::{Conflict, Link, LinkId, LinkIndex, LinkKind, Place};
pub use piece::{Piece, PieceId, Shape, Stretch};
pub use riding::slope_share;
pub use router::{Route, Router, Search};
#[cfg(feature = "gui")]
pub use signal::Signals;
pub use signal::{AMBER_S, Aspect, Light, Plan, Signal};
pub use track::{Port, RIDER_SLACK_M, Role, Side, Track, TrackId, WALKER_RADIUS_M, WALKER_SLACK_M};
pub use walking::{Cut, Ground, Heed, POST_M, Parts, Ride, Spot, Stride, Walk};

use crate::document::{Document, DriveSide, Feature, IdMap, Problem};

#[derive(Clone, Debug)]
struct Slot {
    piece: Arc<Piece>,
    wiring: links::Wiring,
}

/// Lanes, junctions and walkways, compiled from a [`Document`].
#[derive(Clone, Debug, Default)]
pub struct Network {
    source: Document,
    slots: IdMap<PieceId, Slot>,
    index: index::PieceIndex,
    numbering: OnceLock<Arc<links::Numbering>>,
    /// By mode.
    graphs: [OnceLock<Arc<graph::Graph>>; 4],
    swept_paths: Arc<swept_path::SweptPaths>,
    walking: Arc<walking::Cache>,
    /// In order of the piece that each was found on.
    problems: Vec<(PieceId, Problem)>,
}

impl Network {
    pub(crate) fn drive(&self) -> DriveSide {
        self.source.drive
    }

    pub(crate) fn ground_m(&self, point: crate::geometry::Point) -> f64 {
        self.source.ground_m(point)
    }

    pub(crate) fn scenery(&self) -> &[Feature] {
        &self.source.scenery
    }

    /// In order of id.
    pub(crate) fn pieces(&self) -> impl Iterator<Item = &Arc<Piece>> {
        self.slots.values().map(|slot| &slot.piece)
    }

    pub(crate) fn par_pieces(&self) -> impl ParallelIterator<Item = &Arc<Piece>> {
        self.slots.par_iter().map(|(_, slot)| &slot.piece)
    }

    pub(crate) fn piece(&self, id: PieceId) -> Option<&Arc<Piece>> {
        self.slots.get(&id).map(|slot| &slot.piece)
    }

    /// The pieces that the two do not share.
    pub(crate) fn changes(&self, other: &Self) -> Vec<PieceId> {
        self.slots
            .changes(&other.slots, |a, b| a.piece.key == b.piece.key)
    }

    /// Whether traffic would find no difference.
    #[cfg(feature = "gui")]
    pub(crate) fn is_same_as(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.source.scenery, &other.source.scenery)
            && self.source.shares_terrain(&other.source)
            && self.changes(other).is_empty()
    }

    pub(crate) fn problems(&self) -> impl Iterator<Item = &Problem> {
        self.problems.iter().map(|(_, problem)| problem)
    }

    pub(crate) fn track(&self, id: TrackId) -> &Track {
        &self.piece_of(id).tracks[usize::from(id.index)]
    }

    pub(crate) fn piece_of(&self, id: TrackId) -> &Piece {
        &self.slots[&id.piece].piece
    }
}
