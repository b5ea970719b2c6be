//! A piece with its links, and the numbering of the links of all pieces.

use std::ops::Range;
use std::sync::Arc;

use super::ids::{PieceId, TrackId};
use super::link::{Conflict, Link, LinkId};
use super::piece::Piece;
use crate::document::{Id, IdMap};

/// The links are kept apart from the piece, since an edit nearby changes them and not it.
#[derive(Clone, Debug)]
pub struct LinkedPiece {
    pub piece: Arc<Piece>,
    /// In order of track and of distance.
    pub links: Arc<[Link]>,
    pub relations: Arc<Relations>,
}

/// What the links of one piece lead to and touch, link after link.
#[derive(Debug, Default)]
pub struct Relations {
    pub next: Box<[LinkId]>,
    pub conflicts: Box<[Conflict]>,
}

impl LinkedPiece {
    /// A piece that has not been cut into links yet.
    pub fn uncut(piece: Arc<Piece>) -> Self {
        Self {
            piece,
            links: Arc::default(),
            relations: Arc::default(),
        }
    }

    pub fn next(&self, id: LinkId) -> &[LinkId] {
        &self.relations.next[self.part(id, |link| link.next_end)]
    }

    pub fn conflicts(&self, id: LinkId) -> &[Conflict] {
        &self.relations.conflicts[self.part(id, |link| link.conflicts_end)]
    }

    /// A link's part of a list begins where that of the link before it ends.
    fn part(&self, id: LinkId, end_of: impl Fn(&Link) -> u32) -> Range<usize> {
        let end = |index: u16| end_of(&self.links[usize::from(index)]) as usize;
        id.index.checked_sub(1).map_or(0, end)..end(id.index)
    }

    /// The link that holds a distance along one of its tracks, or else the nearest on that track.
    pub fn link_at(&self, track: TrackId, at_m: f32) -> LinkId {
        let links = &self.links[..];
        let mut index = links.partition_point(|link| link.track < track.index);
        while links[index].span_m[1] < at_m
            && links
                .get(index + 1)
                .is_some_and(|next| next.track == track.index)
        {
            index += 1;
        }
        LinkId::new(track, index)
    }
}

/// A link's place among all those of one network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LinkIndex(u32);

impl LinkIndex {
    pub fn get(self) -> usize {
        self.0 as usize
    }
}

/// Numbers the links of a network without gaps.
#[derive(Debug, Default)]
pub struct Numbering {
    /// By piece, the number of its first link.
    firsts: Vec<u32>,
    pub count: usize,
}

impl Numbering {
    pub fn new(pieces: &IdMap<PieceId, LinkedPiece>) -> Self {
        let mut numbering = Self::default();
        for (id, linked) in pieces.iter() {
            numbering
                .firsts
                .resize(id.number() as usize + 1, numbering.count as u32);
            numbering.count += linked.links.len();
        }
        numbering
    }

    pub fn of(&self, link: LinkId) -> LinkIndex {
        LinkIndex(self.firsts[link.piece.number() as usize] + u32::from(link.index))
    }
}
