//! Links: the parts that tracks are cut into, and the graph that traffic uses.

use super::conflict_spans::ConflictSpans;
use super::ids::{PieceId, TrackId};
use crate::document::Modes;

/// A link by its piece. An edit changes only the ids of the pieces near it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LinkId {
    pub(in crate::network) piece: PieceId,
    pub(in crate::network) index: u16,
    pub(in crate::network) track: u16,
}

impl LinkId {
    pub fn track(self) -> TrackId {
        TrackId {
            piece: self.piece,
            index: self.track,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkKind {
    /// A body whose centre is here may stand. It touches nobody on any other track, unless that
    /// [runs beside](Track::runs_beside) it.
    Storage,
    /// Entered only with a grant that reaches the next bay.
    ConflictArea,
}

/// A part of a track.
#[derive(Clone, Debug, PartialEq)]
pub struct Link {
    pub kind: LinkKind,
    pub modes: Modes,
    pub(in crate::network) track: u16,
    /// Where it lies on its track.
    pub(in crate::network) span_m: [f32; 2],
    /// Where its parts of the piece's onward links and of its conflicts end. They begin where the
    /// link before's do.
    pub(in crate::network) ends: [u32; 2],
}

impl Link {
    pub fn start_m(&self) -> f64 {
        self.span_m[0].into()
    }

    pub fn end_m(&self) -> f64 {
        self.span_m[1].into()
    }

    pub fn length_m(&self) -> f64 {
        self.end_m() - self.start_m()
    }
}

/// An overlap of two tracks as one of its two links sees it. Distances are along the tracks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Conflict {
    pub other: LinkId,
    pub(in crate::network) reach: ConflictSpans,
}

impl Conflict {
    /// As the other sees it, if this one is on the link `own`.
    pub fn reversed(&self, own: LinkId) -> Self {
        Self {
            other: own,
            reach: self.reach.reversed(),
        }
    }

    pub fn own_span_m(&self) -> [f64; 2] {
        self.reach.span_m(0).map(f64::from)
    }

    pub fn other_span_m(&self) -> [f64; 2] {
        self.reach.span_m(1).map(f64::from)
    }

    /// How far ahead the other must be, to be followed safely.
    pub fn other_lead_m(&self) -> f64 {
        self.reach.lead_m(0).into()
    }

    /// How far ahead of the other this one must be, for the same.
    pub fn own_lead_m(&self) -> f64 {
        self.reach.lead_m(1).into()
    }
}

/// A point on a link, by its distance along the link's track.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    pub link: LinkId,
    pub at_m: f64,
}
