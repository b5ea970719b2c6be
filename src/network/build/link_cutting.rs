//! Cuts tracks into storage links and conflict areas, and joins each link to those that it leads to
//! and those that it conflicts with.

use std::sync::Arc;

use rayon::prelude::*;

use crate::document::IdMap;
use crate::network::Network;
use crate::network::conflicts::Contact;
use crate::network::model::{
    Conflict, Duty, Link, LinkId, LinkKind, Piece, PieceId, Relations, Role, Track, TrackId,
};

/// The least length of a storage link, as a range for a body's centre. It holds two cars: one that
/// holds fewer throttles the junction before it.
const MIN_STORAGE_M: f32 = 7.5;
/// Walkers can wait almost anywhere.
const MIN_WALKER_STORAGE_M: f32 = 0.1;
/// On a roundabout and just off it, shorter storage than this would fill with those who are only on
/// their way to it. They reserve the whole way through instead.
const MIN_ROUNDABOUT_STORAGE_M: f32 = 35.0;

/// Walkers wait this far short of where a car could touch them, which is about the kerb.
const KERB_M: f32 = 0.75;

/// A piece's links are counted in 16 bits. Beyond this many it gets no more storage links, and so
/// one link a track.
const MAX_CUT_LINKS: usize = 30_000;

/// The relations of a piece's links, while other pieces may not have been cut yet.
struct Unresolved {
    /// The first link of a track is given with an index of 0.
    next: Box<[LinkId]>,
    contacts: Vec<Contact>,
}

impl Network {
    /// `changed` are the pieces that are new, rebuilt or gone since `old`. Gives, in order, all the
    /// pieces whose links were made anew.
    pub(super) fn relink(&mut self, old: &Self, changed: &IdMap<PieceId, ()>) -> Vec<PieceId> {
        let found = self.find_contacts(changed);
        // The links of whatever touches a change are cut again, and whatever refers to those links
        // needs their new ids.
        let mut relinked = changed.clone();
        relinked.extend(found.touched_pieces().map(|piece| (piece, ())));
        relinked.extend(old.related_pieces(changed));
        relinked.extend(old.related_pieces(&relinked));
        let relinked: Vec<PieceId> = relinked
            .keys()
            .copied()
            .filter(|piece| self.pieces.contains_key(piece))
            .collect();

        let cut = |&id: &PieceId| {
            let mut contacts = found.take(id);
            if !changed.contains_key(&id) {
                contacts.extend(
                    old.contacts(id)
                        .filter(|it| !changed.contains_key(&it.other_piece)),
                );
            }
            contacts.sort_unstable_by(Contact::order);
            self.cut(&self.pieces[&id].piece, contacts)
        };
        let (links, unresolved): (Vec<_>, Vec<_>) = relinked.par_iter().map(cut).unzip();
        drop(found);
        for (id, links) in relinked.iter().zip(links) {
            if let Some(linked) = self.pieces.get_mut(id) {
                linked.links = links;
            }
        }
        let relations: Vec<_> = unresolved
            .into_par_iter()
            .map(|it| Arc::new(self.resolve(it)))
            .collect();
        for (id, relations) in relinked.iter().zip(relations) {
            if let Some(linked) = self.pieces.get_mut(id) {
                linked.relations = relations;
            }
        }
        relinked
    }

    /// The pieces that any of `pieces` is joined to or conflicts with.
    fn related_pieces(&self, pieces: &IdMap<PieceId, ()>) -> Vec<(PieceId, ())> {
        let present = pieces.keys().filter_map(|piece| self.pieces.get(piece));
        let related = present.flat_map(|linked| {
            let conflicts = linked.relations.conflicts.iter();
            conflicts
                .map(|it| it.other.piece)
                .chain(linked.piece.joined())
        });
        related.map(|piece| (piece, ())).collect()
    }

    /// The contacts that a piece's conflicts were made from. There are none if it is not here.
    fn contacts(&self, piece: PieceId) -> impl Iterator<Item = Contact> {
        let links = self
            .piece(piece)
            .into_iter()
            .flat_map(|it| self.links_on(it.id));
        links.flat_map(|(id, _)| {
            self.conflicts(id).iter().map(move |it| Contact {
                track: id.track,
                other_track: it.other.track,
                other_piece: it.other.piece,
                spans: it.spans,
            })
        })
    }

    /// `contacts` are in order of track and of distance.
    fn cut(&self, piece: &Piece, contacts: Vec<Contact>) -> (Arc<[Link]>, Unresolved) {
        let mut links = Vec::with_capacity(3 * piece.tracks.len());
        let mut next = Vec::with_capacity(4 * piece.tracks.len());
        let mut contacts_end = 0;
        for (id, track) in piece.tracks_with_ids() {
            let later = &contacts[contacts_end..];
            let mut own = &later[..later.iter().take_while(|it| it.track == id.index).count()];
            let first = links.len();
            self.cut_track(id, own, &mut links);
            for at in first..links.len() {
                let is_last = at + 1 == links.len();
                if is_last {
                    next.extend(self.following(piece, track).map(|it| LinkId::new(it, 0)));
                } else {
                    next.push(LinkId::new(id, at + 1));
                }
                let link = &mut links[at];
                let holds = |it: &&Contact| {
                    is_last
                        || link.kind == LinkKind::ConflictArea
                            && it.spans.own_span_m()[0] <= link.span_m[1]
                };
                let count = own.iter().take_while(holds).count();
                own = &own[count..];
                contacts_end += count;
                link.next_end = next.len() as u32;
                link.conflicts_end = contacts_end as u32;
            }
        }
        (
            links.into(),
            Unresolved {
                next: next[..].into(),
                contacts,
            },
        )
    }

    /// Adds a storage link for each long enough gap between a track's contacts, and conflict areas
    /// between those.
    fn cut_track(&self, id: TrackId, contacts: &[Contact], links: &mut Vec<Link>) {
        let piece = self.piece_of(id);
        let track = &piece.tracks[usize::from(id.index)];
        let length_m = track.path.length_m() as f32;
        let min_storage_m = if links.len() < MAX_CUT_LINKS {
            min_storage_m(piece, track)
        } else {
            f32::INFINITY
        };
        let margin_m = if track.is_walked() { KERB_M } else { 0.0 };
        let touched_m = contacts.iter().filter_map(|contact| {
            let span_m @ [from_m, to_m] = contact.spans.own_span_m();
            let is_beside =
                track.runs_beside(|| self.track(contact.other()), span_m.map(f64::from));
            (!is_beside).then_some([from_m - margin_m, to_m + margin_m])
        });
        let mut add = |kind, span_m| {
            links.push(Link {
                kind,
                modes: track.modes,
                track: id.index,
                span_m,
                next_end: 0,
                conflicts_end: 0,
            });
        };
        let mut linked_m = 0.0;
        let mut covered_m = 0.0_f32;
        for [from_m, to_m] in touched_m.chain([[length_m; 2]]) {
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

    /// The tracks that begin where `track` ends: on the road of that port, or in the junction
    /// there. A walker may also go on within the same piece.
    fn following<'a>(
        &'a self,
        piece: &'a Piece,
        track: &Track,
    ) -> impl Iterator<Item = TrackId> + 'a {
        let port = track.ports[1];
        let other: PieceId = match piece.stretch() {
            Some(stretch) => stretch.road.node(port.end).into(),
            None => port.road.into(),
        };
        let own = track.is_walked().then_some(piece);
        [&*self.pieces[&other].piece]
            .into_iter()
            .chain(own)
            .flat_map(Piece::tracks_with_ids)
            .filter(move |(_, track)| track.ports[0] == port)
            .map(|(id, _)| id)
    }

    /// Finds the links of other tracks, once every piece has been cut.
    fn resolve(&self, Unresolved { mut next, contacts }: Unresolved) -> Relations {
        let link_at = |track: TrackId, at_m| self.pieces[&track.piece].link_at(track, at_m);
        for link in next.iter_mut().filter(|link| link.index == 0) {
            *link = link_at(link.track(), 0.0);
        }
        let conflict = |contact: Contact| {
            let [from_m, to_m] = contact.spans.other_span_m();
            Conflict {
                other: link_at(contact.other(), from_m.midpoint(to_m)),
                spans: contact.spans,
            }
        };
        // Conflicts take over the memory of their contacts.
        Relations {
            next,
            conflicts: contacts.into_iter().map(conflict).collect(),
        }
    }
}

fn min_storage_m(piece: &Piece, track: &Track) -> f32 {
    let is_a_roundabout = piece.stretch().is_some_and(|it| {
        let [start, end] = track.ports.map(|port| it.mouths[port.end as usize]);
        end.duty == Duty::None && (it.road.traits.roundabout || start.is_at_a_roundabout)
    });
    match track.role {
        _ if track.is_walked() => MIN_WALKER_STORAGE_M,
        Role::Connector { .. } => f32::INFINITY,
        _ if is_a_roundabout => MIN_ROUNDABOUT_STORAGE_M,
        _ => MIN_STORAGE_M,
    }
}
