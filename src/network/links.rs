//! Links: the parts that tracks are cut into, and the graph that traffic uses.

use std::ops::Range;
use std::sync::Arc;

use super::Network;
use super::piece::PieceId;
use super::reach::Reach;
use super::track::{Track, TrackId};
use crate::document::{Id, Modes};
use crate::geometry::Vertex;

/// A link by its piece. An edit changes only the ids of the pieces near it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LinkId {
    pub(super) piece: PieceId,
    pub(super) index: u16,
    pub(super) track: u16,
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
    pub(super) track: u16,
    /// Where it lies on its track.
    pub(super) span_m: [f32; 2],
    /// Where its parts of the piece's onward links and of its conflicts end. They begin where the
    /// link before's do.
    pub(super) ends: [u32; 2],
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
    pub(super) reach: Reach,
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

/// The links of one piece, in order of track and of distance, with what they lead to and touch.
#[derive(Clone, Debug, Default)]
pub struct Wiring {
    pub(super) links: Arc<[Link]>,
    pub(super) ties: Arc<Ties>,
}

#[derive(Debug, Default)]
pub struct Ties {
    pub(super) next: Box<[LinkId]>,
    pub(super) conflicts: Box<[Conflict]>,
}

impl Wiring {
    fn part(&self, id: LinkId, list: usize) -> Range<usize> {
        let end = |index: u16| self.links[usize::from(index)].ends[list] as usize;
        id.index.checked_sub(1).map_or(0, end)..end(id.index)
    }
}

pub(super) fn link_at(links: &[Link], track: TrackId, at_m: f32) -> LinkId {
    let mut index = links.partition_point(|link| link.track < track.index);
    while links[index].span_m[1] < at_m
        && links
            .get(index + 1)
            .is_some_and(|next| next.track == track.index)
    {
        index += 1;
    }
    LinkId {
        piece: track.piece,
        index: index as u16,
        track: track.index,
    }
}

/// A link's place among all those of one network.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LinkIndex(u32);

impl LinkIndex {
    pub fn get(self) -> usize {
        self.0 as usize
    }
}

/// Numbers the links of a network without gaps.
#[derive(Debug, Default)]
pub struct Numbering {
    /// By piece.
    firsts: Vec<u32>,
    pub count: usize,
}

impl Numbering {
    fn new(network: &Network) -> Self {
        let mut numbering = Self::default();
        for (id, slot) in network.slots.iter() {
            numbering
                .firsts
                .resize(id.number() as usize + 1, numbering.count as u32);
            numbering.count += slot.wiring.links.len();
        }
        numbering
    }

    pub fn of(&self, link: LinkId) -> LinkIndex {
        LinkIndex(self.firsts[link.piece.number() as usize] + u32::from(link.index))
    }
}

impl Network {
    /// Only traffic needs it, so an edit does not pay for it.
    pub(crate) fn numbering(&self) -> &Numbering {
        self.numbering
            .get_or_init(|| Arc::new(Numbering::new(self)))
    }

    fn wiring(&self, piece: PieceId) -> &Wiring {
        &self.slots[&piece].wiring
    }

    /// Whether a track is in both networks, with the same links.
    pub(crate) fn has_the_same(&self, old: &Self, track: TrackId) -> bool {
        self.slots
            .get(&track.piece)
            .zip(old.slots.get(&track.piece))
            .is_some_and(|(a, b)| {
                a.piece.key == b.piece.key
                    && a.wiring.links.iter().map(|it| (it.kind, it.span_m)).eq(b
                        .wiring
                        .links
                        .iter()
                        .map(|it| (it.kind, it.span_m)))
            })
    }

    pub(crate) fn link(&self, id: LinkId) -> &Link {
        &self.wiring(id.piece).links[usize::from(id.index)]
    }

    pub(crate) fn links_on(&self, piece: PieceId) -> impl Iterator<Item = (LinkId, &Link)> {
        let links = self.wiring(piece).links.iter().zip(0..);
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
        self.slots.keys().flat_map(|&piece| self.links_on(piece))
    }

    pub(crate) fn links_along(
        &self,
        track: TrackId,
    ) -> impl ExactSizeIterator<Item = (LinkId, &Link)> + DoubleEndedIterator {
        let links = &self.wiring(track.piece).links;
        let first = links.partition_point(|link| link.track < track.index);
        let count = links[first..]
            .iter()
            .take_while(|link| link.track == track.index)
            .count();
        (first..first + count).map(move |index| {
            (
                LinkId {
                    piece: track.piece,
                    index: index as u16,
                    track: track.index,
                },
                &links[index],
            )
        })
    }

    /// Whoever they are open to.
    pub(crate) fn tracks_after(&self, track: TrackId) -> impl Iterator<Item = TrackId> {
        let last = self.links_along(track).next_back();
        last.into_iter()
            .flat_map(|(id, _)| self.next(id))
            .map(|next| next.track())
    }

    pub(crate) fn place_on(&self, track: TrackId, at_m: f64) -> Place {
        Place {
            link: link_at(&self.wiring(track.piece).links, track, at_m as f32),
            at_m,
        }
    }

    pub(crate) fn next(&self, id: LinkId) -> &[LinkId] {
        let wiring = self.wiring(id.piece);
        &wiring.ties.next[wiring.part(id, 0)]
    }

    pub(crate) fn conflicts(&self, id: LinkId) -> &[Conflict] {
        let wiring = self.wiring(id.piece);
        &wiring.ties.conflicts[wiring.part(id, 1)]
    }

    pub(crate) fn track_of(&self, id: LinkId) -> &Track {
        self.track(id.track())
    }

    pub(crate) fn vertex(&self, place: Place) -> Vertex {
        self.track_of(place.link).path.at(place.at_m)
    }
}
