//! Compiles a document into the tracks that traffic moves on, and finds routes over them.
//!
//! | Term | Meaning |
//! |---|---|
//! | [`Piece`] | One junction, or one road between its junctions: the unit of compiling |
//! | arm, [`Mouth`] | A road as a junction sees it, and the place where the junction ends on it |
//! | [`Track`] | A one-way line that some modes follow: a lane, a connector or a walking line |
//! | connector | A vehicle's track through a junction, from a lane in to a lane out |
//! | walking line | A pair of tracks for walkers, one each way. The first of them names it |
//! | [`Conflict`] | Where bodies on two tracks could touch. It is found from the geometry alone |
//! | [`Link`] | A part of a track, which is either a storage link or a conflict area |
//! | storage link | A link on which one may stand and queue without being in anyone else's way |
//! | conflict area | A link with conflicts, entered only with a reservation as far as the next storage link |
//! | swept path | What a lorry or a bus covers on a track, which is more than a car does |
//! | open [`Ground`] | A square, or the room round an obstacle, where people move freely and not on tracks |
//!
//! This file has the immutable [`Network`] and its plain queries. Each folder adds the queries of
//! its own job, and says which others it imports.

mod build;
mod conflicts;
mod disjoint_sets;
mod model;
mod pedestrian;
mod routing;
mod shortest_path;
mod signals;
mod spatial;
#[cfg(test)]
pub mod tests;

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

pub use build::SignalUnit;
pub use disjoint_sets::DisjointSets;

pub use model::{
    Aspect, Body, Bound, CORNERING_MS2, Conflict, Control, Duty, EASING_MS2, GroupId, Junction,
    Kind, LEVEL_SEPARATION_M, Link, LinkId, LinkIndex, LinkKind, Mouth, Piece, PieceId, Place,
    Plan, Port, Purpose, RIDDEN_GREEN_S, RIDER_SLACK_M, Right, Role, Shape, Side, Stage, Stretch,
    Track, TrackId, WALK_S, WALKER_RADIUS_M, WALKER_SLACK_M, is_same_level,
};
pub use model::{EntryLane, RightOfWay};
#[cfg(feature = "gui")]
pub use model::{Group, Users};
pub use pedestrian::{Cut, Ground, POST_M, Ride, Spot, Stride, Walk, WalkPreference};
#[cfg(feature = "gui")]
pub use routing::Reached;
pub use routing::{Directions, LaneSide, Route, Router, Search, TrackIndex, slope_share};

use self::conflicts::SweptPaths;
use self::model::{LinkedPiece, Numbering};
use self::pedestrian::WalkMapCache;
use self::routing::RoutingTables;
use self::spatial::PieceIndex;
use crate::document::{Document, DriveSide, Feature, IdMap, NodeId, Problem};
use crate::geometry::{Point, Vertex};

/// Lanes, junctions and walkways, compiled from a [`Document`].
#[derive(Clone, Debug, Default)]
pub struct Network {
    source: Document,
    pieces: IdMap<PieceId, LinkedPiece>,
    index: PieceIndex,
    /// By unit.
    signal_plans: IdMap<NodeId, Arc<Plan>>,
    numbering: OnceLock<Arc<Numbering>>,
    /// By mode.
    routing: [OnceLock<Arc<RoutingTables>>; 4],
    swept_paths: Arc<SweptPaths>,
    walking: Arc<WalkMapCache>,
    /// In order of the piece that each was found on.
    problems: Vec<(PieceId, Problem)>,
}

impl Network {
    pub(crate) fn drive(&self) -> DriveSide {
        self.source.drive
    }

    pub(crate) fn ground_m(&self, point: Point) -> f64 {
        self.source.ground_m(point)
    }

    pub(crate) fn scenery(&self) -> &[Feature] {
        &self.source.scenery
    }

    /// In order of id.
    pub(crate) fn pieces(&self) -> impl Iterator<Item = &Arc<Piece>> {
        self.pieces.values().map(|linked| &linked.piece)
    }

    pub(crate) fn par_pieces(&self) -> impl ParallelIterator<Item = &Arc<Piece>> {
        self.pieces.par_iter().map(|(_, linked)| &linked.piece)
    }

    pub(crate) fn piece(&self, id: PieceId) -> Option<&Arc<Piece>> {
        self.pieces.get(&id).map(|linked| &linked.piece)
    }

    /// The pieces that the two networks do not share.
    pub(crate) fn changes(&self, other: &Self) -> Vec<PieceId> {
        self.pieces
            .changes(&other.pieces, |a, b| a.piece.key == b.piece.key)
    }

    /// Whether traffic would find no difference.
    #[cfg(feature = "gui")]
    pub(crate) fn is_same_as(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.source.scenery, &other.source.scenery)
            && self.source.shares_terrain(&other.source)
            && self.changes(other).is_empty()
            && (self
                .signal_plans
                .changes(&other.signal_plans, PartialEq::eq))
            .is_empty()
    }

    pub(crate) fn problems(&self) -> impl Iterator<Item = &Problem> {
        let of_signals = self.signal_plans.values().flat_map(|it| it.problems());
        self.problems
            .iter()
            .map(|(_, problem)| problem)
            .chain(of_signals)
    }

    pub(crate) fn track(&self, id: TrackId) -> &Track {
        &self.piece_of(id).tracks[usize::from(id.index)]
    }

    pub(crate) fn piece_of(&self, id: TrackId) -> &Piece {
        &self.pieces[&id.piece].piece
    }

    /// Made when it is first asked for, since only traffic needs it.
    pub(crate) fn numbering(&self) -> &Numbering {
        self.numbering
            .get_or_init(|| Arc::new(Numbering::new(&self.pieces)))
    }

    /// Whether a track is in both networks, with the same links.
    pub(crate) fn has_same_links(&self, old: &Self, track: TrackId) -> bool {
        let both = self
            .pieces
            .get(&track.piece)
            .zip(old.pieces.get(&track.piece));
        let cut = |link: &Link| (link.kind, link.span_m);
        both.is_some_and(|(a, b)| {
            a.piece.key == b.piece.key && a.links.iter().map(cut).eq(b.links.iter().map(cut))
        })
    }

    pub(crate) fn link(&self, id: LinkId) -> &Link {
        &self.pieces[&id.piece].links[usize::from(id.index)]
    }

    pub(crate) fn links_on(&self, piece: PieceId) -> impl Iterator<Item = (LinkId, &Link)> {
        let links = self.pieces[&piece].links.iter().zip(0..);
        links.map(move |(link, index)| {
            (
                LinkId {
                    piece,
                    index,
                    track: link.track,
                },
                link,
            )
        })
    }

    #[cfg(test)]
    pub(crate) fn links(&self) -> impl Iterator<Item = (LinkId, &Link)> {
        self.pieces.keys().flat_map(|&piece| self.links_on(piece))
    }

    pub(crate) fn links_along(
        &self,
        track: TrackId,
    ) -> impl ExactSizeIterator<Item = (LinkId, &Link)> + DoubleEndedIterator {
        let links = &self.pieces[&track.piece].links;
        let first = links.partition_point(|link| link.track < track.index);
        let count = links[first..]
            .iter()
            .take_while(|link| link.track == track.index)
            .count();
        (first..first + count).map(move |index| (LinkId::new(track, index), &links[index]))
    }

    fn storage_links(&self, track: TrackId) -> impl DoubleEndedIterator<Item = (LinkId, &Link)> {
        self.links_along(track)
            .filter(|(_, link)| link.kind == LinkKind::Storage)
    }

    /// The tracks that begin where one ends, whichever modes they are open to.
    pub(crate) fn tracks_after(&self, track: TrackId) -> impl Iterator<Item = TrackId> {
        let last = self.links_along(track).next_back();
        last.into_iter()
            .flat_map(|(id, _)| self.next(id))
            .map(|next| next.track())
    }

    pub(crate) fn place_on(&self, track: TrackId, at_m: f64) -> Place {
        Place {
            link: self.pieces[&track.piece].link_at(track, at_m as f32),
            at_m,
        }
    }

    /// The links that one leads to.
    pub(crate) fn next(&self, id: LinkId) -> &[LinkId] {
        self.pieces[&id.piece].next(id)
    }

    pub(crate) fn conflicts(&self, id: LinkId) -> &[Conflict] {
        self.pieces[&id.piece].conflicts(id)
    }

    pub(crate) fn track_of(&self, id: LinkId) -> &Track {
        self.track(id.track())
    }

    pub(crate) fn vertex(&self, place: Place) -> Vertex {
        self.track_of(place.link).path.at(place.at_m)
    }
}
