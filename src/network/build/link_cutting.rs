//! Finds the conflicts of new pieces, and cuts and joins the links of all that they change.

use std::sync::Arc;

use rayon::prelude::*;

use crate::document::IdMap;
use crate::network::Network;
use crate::network::conflicts::Contact;
use crate::network::model::{
    Conflict, Link, LinkId, LinkKind, Piece, PieceId, PieceLinks, Relations, Role, Track, TrackId,
    link_at,
};

/// The least length of a bay, as a range for a body's centre. A vehicle's bay holds two cars:
/// one that holds fewer throttles the junction before it.
const MIN_STORAGE_M: f32 = 7.5;
const MIN_WALKER_STORAGE_M: f32 = 0.1;
/// Queues on a small roundabout would lock it, so they are kept outside.
const MIN_ROUNDABOUT_STORAGE_M: f32 = 35.0;

/// Walkers wait this far short of where a car could touch them, which is about the kerb.
const KERB_M: f32 = 0.75;

/// A piece's links are counted in 16 bits. Beyond this many it gets no more bays, and so one link a
/// track.
const MAX_CUT_LINKS: usize = 30_000;

impl Network {
    /// `changed` are the pieces that are new, rebuilt or gone since `old`. Gives all that were
    /// wired anew.
    pub(super) fn relink(&mut self, old: &Self, changed: &IdMap<PieceId, ()>) -> Vec<PieceId> {
        let contact_lists = self.find_contacts(changed);
        // The links of whatever touches a change are cut again, and whatever refers to those is
        // told.
        let mut relinked = changed.clone();
        relinked.extend(contact_lists.met().map(|piece| (piece, ())));
        let touching = |pieces: &IdMap<PieceId, ()>| -> Vec<(PieceId, ())> {
            let pieces = pieces.keys().filter_map(|piece| old.pieces.get(piece));
            pieces
                .flat_map(|linked| {
                    linked
                        .own
                        .relations
                        .conflicts
                        .iter()
                        .map(|it| it.other.piece)
                        .chain(linked.piece.joined())
                })
                .map(|piece| (piece, ()))
                .collect()
        };
        relinked.extend(touching(changed));
        relinked.extend(touching(&relinked));
        let relinked: Vec<PieceId> = relinked
            .keys()
            .copied()
            .filter(|piece| self.pieces.contains_key(piece))
            .collect();

        let cut =
            |&id: &PieceId| {
                let mut contacts = contact_lists.take(id);
                contacts.extend(old.contacts(id).filter(|it| {
                    !changed.contains_key(&id) && !changed.contains_key(&it.other_piece)
                }));
                contacts.sort_unstable_by(Contact::order);
                let (links, onward) = self.cut(&self.pieces[&id].piece, &contacts);
                (links, (onward, contacts))
            };
        let (links, loose): (Vec<_>, Vec<_>) = relinked.par_iter().map(cut).unzip();
        drop(contact_lists);
        self.set_links(&relinked, links, |own, links| own.links = links);
        let tie = |(mut onward, contacts): (Box<[LinkId]>, Vec<Contact>)| {
            let link =
                |track: TrackId, at_m| link_at(&self.pieces[&track.piece].own.links, track, at_m);
            let conflict = |it: Contact| {
                let other = link(
                    TrackId {
                        piece: it.other_piece,
                        index: it.other_track,
                    },
                    it.reach.span_m(1)[0].midpoint(it.reach.span_m(1)[1]),
                );
                Conflict {
                    other,
                    reach: it.reach,
                }
            };
            for next in onward.iter_mut().filter(|next| next.index == 0) {
                *next = link(next.track(), 0.0);
            }
            // Conflicts take over the memory of their contacts.
            Arc::new(Relations {
                next: onward,
                conflicts: contacts.into_iter().map(conflict).collect(),
            })
        };
        let relations: Vec<_> = loose.into_par_iter().map(tie).collect();
        self.set_links(&relinked, relations, |own, relations| {
            own.relations = relations
        });
        relinked
    }

    fn set_links<T>(
        &mut self,
        pieces: &[PieceId],
        parts: Vec<T>,
        set: impl Fn(&mut PieceLinks, T),
    ) {
        for (piece, part) in pieces.iter().zip(parts) {
            if let Some(linked) = self.pieces.get_mut(piece) {
                set(&mut linked.own, part);
            }
        }
    }

    fn contacts(&self, piece: PieceId) -> impl Iterator<Item = Contact> {
        let links = self
            .pieces
            .get(&piece)
            .into_iter()
            .flat_map(move |_| self.links_on(piece));
        links.flat_map(|(id, _)| {
            self.conflicts(id).iter().map(move |it| Contact {
                track: id.track,
                other_track: it.other.track,
                other_piece: it.other.piece,
                reach: it.reach,
            })
        })
    }

    /// The links of a piece, and for all of them in turn the links that they lead to. The first
    /// link of a track is given with an index of 0, since its piece may not have been cut yet.
    fn cut(&self, piece: &Piece, mut contacts: &[Contact]) -> (Arc<[Link]>, Box<[LinkId]>) {
        let (mut links, mut onward, mut done) = (
            Vec::with_capacity(3 * piece.tracks.len()),
            Vec::with_capacity(4 * piece.tracks.len()),
            0,
        );
        for (track, index) in piece.tracks.iter().zip(0..) {
            let (mut own, later) =
                contacts.split_at(contacts.iter().take_while(|it| it.track == index).count());
            let (first, min_storage_m) = (
                links.len(),
                if links.len() < MAX_CUT_LINKS {
                    min_storage_m(piece, track)
                } else {
                    f32::INFINITY
                },
            );
            each_part(
                track.path.length_m() as f32,
                own.iter()
                    .filter(|it| {
                        !track.runs_beside(
                            || {
                                self.track(TrackId {
                                    piece: it.other_piece,
                                    index: it.other_track,
                                })
                            },
                            it.reach.span_m(0).map(f64::from),
                        )
                    })
                    .map(|it| it.reach.span_m(0)),
                min_storage_m,
                if track.is_walked() { KERB_M } else { 0.0 },
                |kind, span_m| {
                    links.push(Link {
                        kind,
                        modes: track.modes,
                        track: index,
                        span_m,
                        ends: [0; 2],
                    })
                },
            );
            for at in first..links.len() {
                let beyond_m = links.get(at + 1).map(|next: &Link| next.span_m[1]);
                match beyond_m {
                    Some(_) => onward.push(LinkId {
                        piece: piece.id,
                        index: at as u16 + 1,
                        track: index,
                    }),
                    None => onward.extend(self.following(piece, track).map(|it| LinkId {
                        piece: it.piece,
                        index: 0,
                        track: it.index,
                    })),
                }
                let holds = |it: &&Contact| {
                    beyond_m.is_none()
                        || (links[at].kind == LinkKind::ConflictArea
                            && it.reach.span_m(0)[0] <= links[at].span_m[1])
                };
                let count = own.iter().take_while(holds).count();
                links[at].ends = [onward.len() as u32, done + count as u32];
                (own, done) = (&own[count..], done + count as u32);
            }
            contacts = later;
        }
        (links.into(), onward[..].into())
    }

    /// The tracks that begin where `track` ends: on the road of that port, or in the junction
    /// there.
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
        starting(&self.pieces[&other].piece).chain(
            track
                .is_walked()
                .then(|| starting(piece))
                .into_iter()
                .flatten(),
        )
    }
}

/// A bay for each long enough gap between a track's contacts, and zones between the bays.
fn each_part(
    length_m: f32,
    contacts_m: impl Iterator<Item = [f32; 2]>,
    min_storage_m: f32,
    margin_m: f32,
    mut add: impl FnMut(LinkKind, [f32; 2]),
) {
    let (mut linked_m, mut covered_m) = (0.0, 0.0_f32);
    for [from_m, to_m] in contacts_m
        .map(|[from_m, to_m]| [from_m - margin_m, to_m + margin_m])
        .chain([[length_m; 2]])
    {
        if from_m - covered_m >= min_storage_m {
            if covered_m > linked_m {
                add(LinkKind::ConflictArea, [linked_m, covered_m]);
            }
            add(LinkKind::Storage, [covered_m, from_m]);
            linked_m = from_m;
        }
        covered_m = covered_m.max(to_m);
    }
    if linked_m < length_m || linked_m == 0.0 {
        add(LinkKind::ConflictArea, [linked_m, length_m]);
    }
}

fn min_storage_m(piece: &Piece, track: &Track) -> f32 {
    match track.role {
        _ if track.is_walked() => MIN_WALKER_STORAGE_M,
        Role::Connector { .. } => f32::INFINITY,
        _ if piece
            .stretch()
            .is_some_and(|stretch| stretch.road.traits.roundabout) =>
        {
            MIN_ROUNDABOUT_STORAGE_M
        }
        _ => MIN_STORAGE_M,
    }
}
