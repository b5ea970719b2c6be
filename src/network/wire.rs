//! Finds the conflicts of new pieces, and cuts and joins the links of all that they change.

use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Network;
use super::links::{Conflict, Link, LinkId, LinkKind, Wiring, link_at};
use super::overlap::{Finder, Overlap};
use super::piece::{Piece, PieceId};
use super::sweep::{Extent, Sweeps};
use super::track::{Role, Track, TrackId};
use crate::document::{IdMap, Mode};
use crate::geometry::Bounds;

/// The least length of a bay, as a range for a body's centre. A vehicle's bay holds two cars:
/// one that holds fewer throttles the junction before it.
const MIN_BAY_M: f32 = 7.5;
const MIN_WALKER_BAY_M: f32 = 0.1;
/// Queues on a small roundabout would lock it, so they are kept outside.
const MIN_ROUNDABOUT_BAY_M: f32 = 35.0;

/// A piece's links are counted in 16 bits. Beyond this many it gets no more bays, and so one link a track.
const MAX_CUT_LINKS: usize = 30_000;

/// Sweeps are large, so they are kept only while one square of this size is worked on.
const DISTRICT_M: f64 = 400.0;

/// A conflict whose links are not yet known.
#[derive(Clone, Copy)]
struct Contact {
    track: u16,
    other_track: u16,
    other_piece: PieceId,
    spans_m: [[f32; 2]; 2],
    leads_m: [f32; 2],
}

impl Contact {
    fn new(overlap: &Overlap, own: usize, other_piece: PieceId) -> Self {
        let Overlap {
            tracks,
            spans_m,
            leads_m,
        } = overlap;
        let other = 1 - own;
        Self {
            track: tracks[own],
            other_track: tracks[other],
            other_piece,
            spans_m: [spans_m[own], spans_m[other]],
            leads_m: [leads_m[own], leads_m[other]],
        }
    }

    /// By track and distance. The rest makes the order the same however the contacts were found.
    fn order(&self) -> (u16, u32, PieceId, u16, u32) {
        (
            self.track,
            self.spans_m[0][0].to_bits(),
            self.other_piece,
            self.other_track,
            self.spans_m[1][0].to_bits(),
        )
    }
}

/// The contacts that have been found, for each piece that could have any.
struct Ledger {
    places: IdMap<PieceId, usize>,
    contacts: Vec<Mutex<Vec<Contact>>>,
}

impl Ledger {
    fn add(&self, pair: [PieceId; 2], overlaps: &[Overlap]) {
        for own in (0..2).filter(|_| !overlaps.is_empty()) {
            let mut contacts = self.contacts[self.places[&pair[own]]]
                .lock()
                .unwrap_or_else(PoisonError::into_inner);
            contacts.reserve_exact(overlaps.len());
            contacts.extend(
                overlaps
                    .iter()
                    .map(|overlap| Contact::new(overlap, own, pair[1 - own])),
            );
        }
    }

    fn take(&self, piece: PieceId) -> Vec<Contact> {
        let take = |&place: &usize| {
            std::mem::take(
                &mut *self.contacts[place]
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner),
            )
        };
        self.places.get(&piece).map(take).unwrap_or_default()
    }
}

impl Network {
    /// `changed` are the pieces that are new, rebuilt or gone since `old`. Gives all that were wired anew.
    pub(super) fn wire(&mut self, old: &Self, changed: &IdMap<PieceId, ()>) -> Vec<PieceId> {
        let ledger = self.find_contacts(changed);
        // The links of whatever touches a change are cut again, and whatever refers to those is told.
        let mut rewired = changed.clone();
        let met = ledger.places.iter().filter(|(_, place)| {
            ledger.contacts[**place]
                .lock()
                .is_ok_and(|it| !it.is_empty())
        });
        rewired.extend(met.map(|(&piece, _)| (piece, ())));
        let touching = |pieces: &IdMap<PieceId, ()>| -> Vec<(PieceId, ())> {
            let slots = pieces.keys().filter_map(|piece| old.slots.get(piece));
            slots
                .flat_map(|slot| {
                    slot.wiring
                        .conflicts
                        .iter()
                        .map(|it| it.other.piece)
                        .chain(slot.piece.joined())
                })
                .map(|piece| (piece, ()))
                .collect()
        };
        rewired.extend(touching(changed));
        rewired.extend(touching(&rewired));
        let rewired: Vec<PieceId> = rewired
            .keys()
            .copied()
            .filter(|piece| self.slots.contains_key(piece))
            .collect();

        let cut =
            |&id: &PieceId| {
                let mut contacts = ledger.take(id);
                contacts.extend(old.contacts(id).filter(|it| {
                    !changed.contains_key(&id) && !changed.contains_key(&it.other_piece)
                }));
                contacts.sort_unstable_by_key(Contact::order);
                let (links, onward) = self.cut(&self.slots[&id].piece, &contacts);
                (links, (onward, contacts))
            };
        let (links, loose): (Vec<_>, Vec<_>) = rewired.par_iter().map(cut).unzip();
        self.set_wirings(&rewired, links, |wiring, links| wiring.links = links);
        let tie = |(onward, contacts): (Vec<(TrackId, f32)>, Vec<Contact>)| {
            let link =
                |track: TrackId, at_m| link_at(&self.slots[&track.piece].wiring.links, track, at_m);
            let conflict = |it: &Contact| {
                let other = link(
                    TrackId {
                        piece: it.other_piece,
                        index: it.other_track,
                    },
                    it.spans_m[1][0].midpoint(it.spans_m[1][1]),
                );
                Conflict {
                    other,
                    spans_m: it.spans_m,
                    leads_m: it.leads_m,
                }
            };
            (
                onward
                    .iter()
                    .map(|&(track, at_m)| link(track, at_m))
                    .collect::<Arc<[LinkId]>>(),
                contacts.iter().map(conflict).collect::<Arc<[Conflict]>>(),
            )
        };
        let ties: Vec<_> = loose.into_par_iter().map(tie).collect();
        self.set_wirings(&rewired, ties, |wiring, ties| {
            (wiring.next, wiring.conflicts) = ties
        });
        rewired
    }

    fn set_wirings<T>(&mut self, pieces: &[PieceId], parts: Vec<T>, set: impl Fn(&mut Wiring, T)) {
        for (piece, part) in pieces.iter().zip(parts) {
            if let Some(slot) = self.slots.get_mut(piece) {
                set(&mut slot.wiring, part);
            }
        }
    }

    fn contacts(&self, piece: PieceId) -> impl Iterator<Item = Contact> {
        let links = self
            .slots
            .get(&piece)
            .into_iter()
            .flat_map(move |_| self.links_on(piece));
        links.flat_map(|(id, _)| {
            self.conflicts(id).iter().map(move |it| Contact {
                track: id.track,
                other_track: it.other.track,
                other_piece: it.other.piece,
                spans_m: it.spans_m,
                leads_m: it.leads_m,
            })
        })
    }

    fn find_contacts(&self, changed: &IdMap<PieceId, ()>) -> Ledger {
        let new = changed
            .keys()
            .filter_map(|id| self.slots.get(id))
            .map(|slot| &*slot.piece);
        let mut new: Vec<([i64; 2], &Piece)> = new
            .map(|piece| {
                (
                    (piece.bounds.centre() / DISTRICT_M)
                        .floor()
                        .as_i64vec2()
                        .to_array(),
                    piece,
                )
            })
            .collect();
        new.par_sort_by_key(|entry| entry.0);
        let districts: Vec<(&[_], Vec<&Piece>)> = (new.par_chunk_by(|a, b| a.0 == b.0))
            .map(|members| {
                (
                    members,
                    self.pieces_within(members.iter().map(|it| it.1.bounds).collect())
                        .map(|piece| &**piece)
                        .collect(),
                )
            })
            .collect();
        let mut ledger = Ledger {
            places: IdMap::default(),
            contacts: Vec::new(),
        };
        for piece in districts.iter().flat_map(|district| &district.1) {
            if !ledger.places.contains_key(&piece.id) {
                ledger.places.insert(piece.id, ledger.contacts.len());
                ledger.contacts.push(Mutex::default());
            }
        }
        districts.par_iter().for_each(|(members, near)| {
            search_district(members.iter().map(|it| it.1), near, changed, &ledger)
        });
        ledger
    }

    /// The links of a piece, and for all of them in turn a place on each link that they lead to.
    fn cut(&self, piece: &Piece, mut contacts: &[Contact]) -> (Arc<[Link]>, Vec<(TrackId, f32)>) {
        let (mut links, mut onward, mut done) = (
            Vec::with_capacity(3 * piece.tracks.len()),
            Vec::with_capacity(4 * piece.tracks.len()),
            0,
        );
        for (track, index) in piece.tracks.iter().zip(0..) {
            let (mut own, later) =
                contacts.split_at(contacts.iter().take_while(|it| it.track == index).count());
            let (first, min_bay_m) = (
                links.len(),
                if links.len() < MAX_CUT_LINKS {
                    min_bay_m(piece, track)
                } else {
                    f32::INFINITY
                },
            );
            each_part(
                track.path.length_m() as f32,
                own,
                min_bay_m,
                |kind, span_m| links.push(link(piece, (index, track), kind, span_m)),
            );
            for at in first..links.len() {
                let (from, beyond_m) = (
                    onward.len() as u32,
                    links.get(at + 1).map(|next: &Link| next.span_m[1]),
                );
                match beyond_m {
                    Some(at_m) => onward.push((
                        TrackId {
                            piece: piece.id,
                            index,
                        },
                        at_m,
                    )),
                    None => onward.extend(self.following(piece, track).map(|track| (track, 0.0))),
                }
                let holds = |it: &&Contact| {
                    beyond_m.is_none()
                        || (links[at].kind == LinkKind::Zone
                            && it.spans_m[0][0] <= links[at].span_m[1])
                };
                let count = own.iter().take_while(holds).count();
                (links[at].next, links[at].conflicts) =
                    (from..onward.len() as u32, done..done + count as u32);
                (own, done) = (&own[count..], done + count as u32);
            }
            contacts = later;
        }
        (links.into(), onward)
    }

    /// The tracks that begin where `track` ends: on the road of that port, or in the junction there.
    fn following<'a>(
        &'a self,
        piece: &'a Piece,
        track: &Track,
    ) -> impl Iterator<Item = TrackId> + 'a {
        let port = track.ports[1];
        let other = piece.stretch().map_or(port.road.into(), |stretch| {
            PieceId::from(stretch.road.node(port.end))
        });
        let starting = move |piece: &'a Piece| {
            let tracks = piece
                .tracks
                .iter()
                .zip(0..)
                .filter(move |(track, _)| track.ports[0] == port);
            tracks.map(|(_, index)| TrackId {
                piece: piece.id,
                index,
            })
        };
        starting(&self.slots[&other].piece).chain(
            track
                .is_walked()
                .then(|| starting(piece))
                .into_iter()
                .flatten(),
        )
    }
}

fn search_district<'a>(
    members: impl Iterator<Item = &'a Piece>,
    near: &[&'a Piece],
    changed: &IdMap<PieceId, ()>,
    ledger: &Ledger,
) {
    // A pair is always searched in the same order, so that it gives the same result in any compile.
    let rank = |piece: &Piece| (piece.junction().is_none(), piece.id);
    let near: Vec<(Bounds, &Piece)> = near
        .iter()
        .filter(|it| !it.tracks.is_empty())
        .map(|&piece| (piece.bounds, piece))
        .collect();
    let (mut sweeps, mut finder) = (FxHashMap::<PieceId, Sweeps>::default(), Finder::default());
    for piece in members.filter(|piece| !piece.tracks.is_empty()) {
        for &(bounds, other) in near
            .iter()
            .filter(|(bounds, _)| bounds.intersects(piece.bounds))
        {
            if (rank(other) < rank(piece) && changed.contains_key(&other.id))
                || !(piece.is_driven || other.is_driven)
            {
                continue;
            }
            let own = sweeps
                .entry(piece.id)
                .or_insert_with(|| Sweeps::new(&piece.tracks));
            let [min, max] =
                [bounds.min, bounds.max].map(|corner| (corner - own.origin.as_dvec2()).as_vec2());
            if own.reaches(Extent::new(min, max)) {
                sweeps
                    .entry(other.id)
                    .or_insert_with(|| Sweeps::new(&other.tracks));
                let pair = if rank(other) < rank(piece) {
                    [other.id, piece.id]
                } else {
                    [piece.id, other.id]
                };
                finder.search(pair.map(|id| &sweeps[&id]));
                ledger.add(pair, &finder.found);
            }
        }
    }
}

/// A bay for each long enough gap between a track's contacts, and zones between the bays.
fn each_part(
    length_m: f32,
    contacts: &[Contact],
    min_bay_m: f32,
    mut add: impl FnMut(LinkKind, [f32; 2]),
) {
    let (mut linked_m, mut covered_m) = (0.0, 0.0_f32);
    for [from_m, to_m] in contacts
        .iter()
        .map(|it| it.spans_m[0])
        .chain([[length_m; 2]])
    {
        if from_m - covered_m >= min_bay_m {
            if covered_m > linked_m {
                add(LinkKind::Zone, [linked_m, covered_m]);
            }
            add(LinkKind::Bay, [covered_m, from_m]);
            linked_m = from_m;
        }
        covered_m = covered_m.max(to_m);
    }
    if linked_m < length_m || linked_m == 0.0 {
        add(LinkKind::Zone, [linked_m, length_m]);
    }
}

fn link(
    piece: &Piece,
    (index, track): (u16, &Track),
    kind: LinkKind,
    span_m @ [from_m, to_m]: [f32; 2],
) -> Link {
    let pace = |t: f32| {
        1.0 / (track.bend_speed_ms(Mode::Car, (from_m + (to_m - from_m) * t).into()) as f32)
            .min(track.limit_ms)
    };
    let begins = |it: &crate::document::Restriction| {
        it.arms.len() > 2 && it.arms[..2] == track.ports.map(|port| port.arm())
    };
    Link {
        kind,
        modes: track.modes,
        is_guarded: !track.is_walked()
            && piece
                .junction()
                .is_some_and(|it| it.site.rules.restrictions.iter().any(begins)),
        is_makeshift: track.is_makeshift,
        track: index,
        span_m,
        start: track.path.at(from_m.into()).pose.position.as_vec2(),
        limit_ms: track.limit_ms,
        flowing_ms: 4.0 / [0.125, 0.375, 0.625, 0.875].map(pace).iter().sum::<f32>(),
        next: 0..0,
        conflicts: 0..0,
    }
}

fn min_bay_m(piece: &Piece, track: &Track) -> f32 {
    match track.role {
        _ if track.is_walked() => MIN_WALKER_BAY_M,
        Role::Turn { .. } => f32::INFINITY,
        _ if piece
            .stretch()
            .is_some_and(|stretch| stretch.road.traits.roundabout) =>
        {
            MIN_ROUNDABOUT_BAY_M
        }
        _ => MIN_BAY_M,
    }
}
