//! Links, which are the parts that tracks are cut into, and the conflicts between them.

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
    /// `index` counts the links of the whole piece.
    pub(in crate::network) fn new(track: TrackId, index: usize) -> Self {
        Self {
            piece: track.piece,
            index: index as u16,
            track: track.index,
        }
    }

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
    /// [runs beside](super::Track::runs_beside) it.
    Storage,
    /// Entered only with a reservation that reaches the next storage link.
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
    /// Where its part ends in the piece's list of onward links.
    pub(in crate::network) next_end: u32,
    /// Where its part ends in the piece's list of conflicts.
    pub(in crate::network) conflicts_end: u32,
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
    pub(in crate::network) spans: ConflictSpans,
}

impl Conflict {
    /// The conflict as the other link sees it, if this one is on the link `own`.
    pub fn reversed(&self, own: LinkId) -> Self {
        Self {
            other: own,
            spans: self.spans.reversed(),
        }
    }

    pub fn own_span_m(&self) -> [f64; 2] {
        self.spans.own_span_m().map(f64::from)
    }

    pub fn other_span_m(&self) -> [f64; 2] {
        self.spans.other_span_m().map(f64::from)
    }

    /// How far ahead the other must be, to be followed safely.
    pub fn other_lead_m(&self) -> f64 {
        self.spans.other_lead_m().into()
    }

    /// How far ahead of the other this one must be, for the other to follow it safely.
    pub fn own_lead_m(&self) -> f64 {
        self.spans.own_lead_m().into()
    }
}

/// A point on a link, by its distance along the link's track.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    pub link: LinkId,
    pub at_m: f64,
}
