//! Finds every overlap in which a changed piece has a part, district by district on every core.

use std::cmp::Ordering;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::overlap::{Overlap, OverlapFinder};
use super::sweep::Sweeps;
use crate::document::IdMap;
use crate::geometry::Bounds;
use crate::network::Network;
use crate::network::model::{ConflictSpans, Piece, PieceId, TrackId};

/// Sweeps are large, so they are kept only while one square of this size is worked on.
const DISTRICT_M: f64 = 300.0;

/// A conflict whose links are not yet known.
#[derive(Clone, Copy)]
pub struct Contact {
    pub track: u16,
    pub other_track: u16,
    pub other_piece: PieceId,
    pub spans: ConflictSpans,
}

impl Contact {
    /// An overlap as the track with the index `own` in it sees it.
    fn new(overlap: &Overlap, own: usize, other_piece: PieceId) -> Self {
        let sides = [own, 1 - own];
        let [track, other_track] = sides.map(|side| overlap.tracks[side]);
        let spans = ConflictSpans::new(
            sides.map(|side| overlap.spans_m[side]),
            sides.map(|side| overlap.leads_m[side]),
        );
        Self {
            track,
            other_track,
            other_piece,
            spans,
        }
    }

    pub fn other(&self) -> TrackId {
        TrackId {
            piece: self.other_piece,
            index: self.other_track,
        }
    }

    /// By track and distance. The rest makes the order the same however the contacts were found.
    pub fn order(&self, other: &Self) -> Ordering {
        let key = |it: &Self| u64::from(it.track) << 32 | u64::from(it.spans.start_key());
        let rest = |it: &Self| (it.other_piece, it.other_track, it.spans);
        key(self)
            .cmp(&key(other))
            .then_with(|| rest(self).cmp(&rest(other)))
    }
}

/// The contacts that have been found, for each piece that could have any.
pub struct ContactLists {
    places: IdMap<PieceId, usize>,
    contacts: Vec<Mutex<Vec<Contact>>>,
}

impl ContactLists {
    fn of(&self, piece: PieceId) -> MutexGuard<'_, Vec<Contact>> {
        self.contacts[self.places[&piece]]
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    fn add(&self, pair: [PieceId; 2], overlaps: &[Overlap]) {
        if overlaps.is_empty() {
            return;
        }
        for own in 0..2 {
            let contact = |overlap| Contact::new(overlap, own, pair[1 - own]);
            self.of(pair[own]).extend(overlaps.iter().map(contact));
        }
    }

    /// Frees a list's spare room. It is copied, since an allocator may leave a block as large as it
    /// was when asked to shrink it.
    fn trim(&self, piece: PieceId) {
        let mut contacts = self.of(piece);
        if contacts.capacity() > contacts.len() {
            *contacts = contacts.to_vec();
        }
    }

    /// The pieces that have any contacts.
    pub fn touched_pieces(&self) -> impl Iterator<Item = PieceId> {
        self.places
            .keys()
            .copied()
            .filter(|&piece| !self.of(piece).is_empty())
    }

    pub fn take(&self, piece: PieceId) -> Vec<Contact> {
        if self.places.contains_key(&piece) {
            std::mem::take(&mut self.of(piece))
        } else {
            Vec::new()
        }
    }
}

impl Network {
    pub(in crate::network) fn find_contacts(&self, changed: &IdMap<PieceId, ()>) -> ContactLists {
        let district = |piece: &Piece| {
            (piece.bounds.centre() / DISTRICT_M)
                .floor()
                .as_i64vec2()
                .to_array()
        };
        let mut new: Vec<([i64; 2], &Piece)> = changed
            .keys()
            .filter_map(|&id| self.piece(id))
            .map(|piece| (district(piece), &**piece))
            .collect();
        new.par_sort_by_key(|entry| entry.0);
        // The new pieces of each district, and all the pieces near those.
        let districts: Vec<(&[_], Vec<&Piece>)> = new
            .par_chunk_by(|a, b| a.0 == b.0)
            .map(|members| {
                let area = members.iter().map(|it| it.1.bounds).collect();
                let near = self.pieces_within(area).map(|piece| &**piece);
                (members, near.collect())
            })
            .collect();
        let mut contact_lists = ContactLists {
            places: IdMap::default(),
            contacts: Vec::new(),
        };
        for piece in districts.iter().flat_map(|district| &district.1) {
            if !contact_lists.places.contains_key(&piece.id) {
                contact_lists
                    .places
                    .insert(piece.id, contact_lists.contacts.len());
                contact_lists.contacts.push(Mutex::default());
            }
        }
        districts.par_iter().for_each(|(members, near)| {
            search_district(members.iter().map(|it| it.1), near, changed, &contact_lists)
        });
        contact_lists
    }
}

fn search_district<'a>(
    members: impl Iterator<Item = &'a Piece>,
    near: &[&'a Piece],
    changed: &IdMap<PieceId, ()>,
    contact_lists: &ContactLists,
) {
    // A pair is always searched in the same order, so that it gives the same result in any compile.
    let rank = |piece: &Piece| (piece.junction().is_none(), piece.id);
    let near: Vec<(Bounds, &Piece)> = near
        .iter()
        .filter(|it| !it.tracks.is_empty())
        .map(|&piece| (piece.bounds, piece))
        .collect();
    let mut sweeps = FxHashMap::<PieceId, Sweeps>::default();
    let mut finder = OverlapFinder::default();
    for piece in members.filter(|piece| !piece.tracks.is_empty()) {
        for &(bounds, other) in near
            .iter()
            .filter(|(bounds, _)| bounds.intersects(piece.bounds))
        {
            let has_its_own_search = rank(other) < rank(piece) && changed.contains_key(&other.id);
            if has_its_own_search || !(piece.is_driven || other.is_driven) {
                continue;
            }
            let own = sweeps
                .entry(piece.id)
                .or_insert_with(|| Sweeps::new(&piece.tracks));
            if own.reaches_into(bounds) {
                sweeps
                    .entry(other.id)
                    .or_insert_with(|| Sweeps::new(&other.tracks));
                let pair = if rank(other) < rank(piece) {
                    [other.id, piece.id]
                } else {
                    [piece.id, other.id]
                };
                finder.search(pair.map(|id| &sweeps[&id]));
                contact_lists.add(pair, &finder.found);
            }
        }
    }
    for (_, piece) in near {
        if sweeps.contains_key(&piece.id) {
            contact_lists.trim(piece.id);
        }
    }
}
