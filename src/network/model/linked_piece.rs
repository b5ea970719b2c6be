//! A piece with its links, and the numbering of the links of all pieces.

use std::ops::Range;
use std::sync::Arc;

use super::ids::{PieceId, TrackId};
use super::link::{Conflict, Link, LinkId};
use super::piece::Piece;
use crate::document::{Id, IdMap};

#[derive(Clone, Debug)]
pub struct LinkedPiece {
    pub piece: Arc<Piece>,
    pub own: PieceLinks,
}

/// The links of one piece, in order of track and of distance, with what they lead to and touch.
#[derive(Clone, Debug, Default)]
pub struct PieceLinks {
    pub links: Arc<[Link]>,
    pub relations: Arc<Relations>,
}

#[derive(Debug, Default)]
pub struct Relations {
    pub next: Box<[LinkId]>,
    pub conflicts: Box<[Conflict]>,
}

impl PieceLinks {
    pub fn part(&self, id: LinkId, list: usize) -> Range<usize> {
        let end = |index: u16| self.links[usize::from(index)].ends[list] as usize;
        id.index.checked_sub(1).map_or(0, end)..end(id.index)
    }
}

pub fn link_at(links: &[Link], track: TrackId, at_m: f32) -> LinkId {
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
    pub fn new(pieces: &IdMap<PieceId, LinkedPiece>) -> Self {
        let mut numbering = Self::default();
        for (id, linked) in pieces.iter() {
            numbering
                .firsts
                .resize(id.number() as usize + 1, numbering.count as u32);
            numbering.count += linked.own.links.len();
        }
        numbering
    }

    pub fn of(&self, link: LinkId) -> LinkIndex {
        LinkIndex(self.firsts[link.piece.number() as usize] + u32::from(link.index))
    }
}
