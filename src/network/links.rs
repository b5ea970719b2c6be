//! Cuts tracks into bays and zones, and joins them into the graph that traffic uses.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Network;
use super::overlap::Overlap;
use super::piece::Piece;
use super::track::{Port, Role, Track, TrackId};
use crate::document::{Mode, Modes};
use crate::geometry::{Point, Vertex};

/// The least length of a bay, as a range for a body's centre. A vehicle's bay holds two cars:
/// one that holds fewer throttles the junction before it.
const MIN_BAY_M: f64 = 7.5;
const MIN_WALKER_BAY_M: f64 = 0.1;
/// Queues on a small roundabout would lock it, so they are kept outside.
const MIN_ROUNDABOUT_BAY_M: f64 = 35.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct LinkId(u32);

impl LinkId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkKind {
    /// A body whose centre is here touches nobody on any other track, and may stand.
    Bay,
    /// Entered only with a grant that reaches the next bay.
    Zone,
}

/// A part of a track.
#[derive(Clone, Debug, PartialEq)]
pub struct Link {
    pub track: TrackId,
    pub kind: LinkKind,
    pub modes: Modes,
    /// Where it lies on its track.
    pub from_m: f64,
    pub to_m: f64,
    pub start: Point,
    /// The speed limit, and the speed that the bends leave of it.
    pub limit_ms: f64,
    pub flowing_ms: f64,
    next: Range<u32>,
    conflicts: Range<u32>,
}

impl Link {
    pub fn length_m(&self) -> f64 {
        self.to_m - self.from_m
    }
}

/// An [`Overlap`] as one of its two links sees it. Distances are along the tracks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Conflict {
    pub other: LinkId,
    pub own_span_m: [f64; 2],
    pub other_span_m: [f64; 2],
    /// How far ahead the other must be, to be followed safely, and how far ahead of it this one.
    pub other_lead_m: f64,
    pub own_lead_m: f64,
}

/// A point on a link, by its distance along the link's track.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    pub link: LinkId,
    pub at_m: f64,
}

#[derive(Debug, Default, PartialEq)]
pub struct Graph {
    /// In order of track, and of distance within each.
    links: Vec<Link>,
    next: Vec<LinkId>,
    conflicts: Vec<Conflict>,
    top_speed_ms: f64,
}

impl Graph {
    pub fn new(pieces: &[Arc<Piece>], overlaps: &[([TrackId; 2], Overlap)]) -> Self {
        let sides = overlaps
            .iter()
            .flat_map(|(tracks, overlap)| [0, 1].map(|side| (tracks[side], overlap.spans_m[side])));
        let mut spans: Vec<(TrackId, [f64; 2])> = sides.collect();
        spans.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1[0].total_cmp(&b.1[0])));

        let mut graph = Self::default();
        let mut starting: FxHashMap<Port, Vec<LinkId>> = FxHashMap::default();
        let mut spans = &spans[..];
        for (piece_index, piece) in pieces.iter().enumerate() {
            for (index, track) in piece.tracks.iter().enumerate() {
                let id = TrackId {
                    piece: piece_index as u32,
                    index: index as u32,
                };
                let (own, later) =
                    spans.split_at(spans.iter().take_while(|span| span.0 == id).count());
                spans = later;
                starting
                    .entry(track.ports[0])
                    .or_default()
                    .push(LinkId(graph.links.len() as u32));
                graph.cut(
                    id,
                    track,
                    own.iter().map(|span| span.1),
                    min_bay_m(piece, track),
                );
            }
        }
        graph.join(pieces, &starting);
        graph.attach(overlaps);
        let limits_ms = graph.links.iter().map(|link| link.limit_ms);
        graph.top_speed_ms = limits_ms
            .filter(|limit_ms| limit_ms.is_finite())
            .fold(1.0, f64::max);
        graph
    }

    /// Adds a track's links: a bay for each long enough gap in `spans_m`, and zones between them.
    fn cut(
        &mut self,
        id: TrackId,
        track: &Track,
        spans_m: impl Iterator<Item = [f64; 2]>,
        min_bay_m: f64,
    ) {
        let (length_m, first) = (track.path.length_m(), self.links.len());
        let (mut linked_m, mut covered_m) = (0.0, 0.0_f64);
        for [from_m, to_m] in spans_m.chain([[length_m; 2]]) {
            if from_m - covered_m >= min_bay_m {
                if covered_m > linked_m {
                    self.push(id, track, LinkKind::Zone, [linked_m, covered_m]);
                }
                self.push(id, track, LinkKind::Bay, [covered_m, from_m]);
                linked_m = from_m;
            }
            covered_m = covered_m.max(to_m);
        }
        if linked_m < length_m || self.links.len() == first {
            self.push(id, track, LinkKind::Zone, [linked_m, length_m]);
        }
    }

    fn push(&mut self, id: TrackId, track: &Track, kind: LinkKind, [from_m, to_m]: [f64; 2]) {
        let probes = [0.125, 0.375, 0.625, 0.875];
        let paces = probes.map(|t| {
            1.0 / track
                .bend_speed_ms(Mode::Car, from_m + (to_m - from_m) * t)
                .min(track.limit_ms)
        });
        self.links.push(Link {
            track: id,
            kind,
            modes: track.modes,
            from_m,
            to_m,
            start: track.path.at(from_m).pose.position,
            limit_ms: track.limit_ms,
            flowing_ms: probes.len() as f64 / paces.iter().sum::<f64>(),
            next: 0..0,
            conflicts: 0..0,
        });
    }

    fn join(&mut self, pieces: &[Arc<Piece>], starting: &FxHashMap<Port, Vec<LinkId>>) {
        for index in 0..self.links.len() {
            let (first, id) = (self.next.len() as u32, self.links[index].track);
            if self
                .links
                .get(index + 1)
                .is_some_and(|next| next.track == id)
            {
                self.next.push(LinkId(index as u32 + 1));
            } else {
                let port = pieces[id.piece as usize].tracks[id.index as usize].ports[1];
                self.next.extend(starting.get(&port).into_iter().flatten());
            }
            self.links[index].next = first..self.next.len() as u32;
        }
    }

    fn attach(&mut self, overlaps: &[([TrackId; 2], Overlap)]) {
        let mut conflicts = Vec::with_capacity(2 * overlaps.len());
        for (tracks, Overlap { spans_m, leads_m }) in overlaps {
            let links = [0, 1].map(|side| {
                self.link_at(tracks[side], spans_m[side][0].midpoint(spans_m[side][1]))
            });
            conflicts.extend([[0, 1], [1, 0]].map(|[own, other]| {
                let conflict = Conflict {
                    other: links[other],
                    own_span_m: spans_m[own],
                    other_span_m: spans_m[other],
                    other_lead_m: leads_m[own],
                    own_lead_m: leads_m[other],
                };
                (links[own], conflict)
            }));
        }
        conflicts.sort_by_key(|(link, _)| *link);
        for run in conflicts.chunk_by(|a, b| a.0 == b.0) {
            let first = self.conflicts.len() as u32;
            self.conflicts
                .extend(run.iter().map(|(_, conflict)| conflict));
            self.links[run[0].0.index()].conflicts = first..self.conflicts.len() as u32;
        }
    }

    fn links_of(&self, track: TrackId) -> Range<usize> {
        let first = self.links.partition_point(|link| link.track < track);
        first
            ..first
                + self.links[first..]
                    .iter()
                    .take_while(|link| link.track == track)
                    .count()
    }

    fn link_at(&self, track: TrackId, at_m: f64) -> LinkId {
        let links = self.links_of(track);
        let last = links.end - 1;
        LinkId(
            links
                .into_iter()
                .find(|&index| at_m <= self.links[index].to_m)
                .unwrap_or(last) as u32,
        )
    }
}

fn min_bay_m(piece: &Piece, track: &Track) -> f64 {
    match track.role {
        _ if track.is_walked() => MIN_WALKER_BAY_M,
        Role::Turn { .. } => f64::INFINITY,
        _ if piece
            .stretch()
            .is_some_and(|stretch| stretch.road.traits.roundabout) =>
        {
            MIN_ROUNDABOUT_BAY_M
        }
        _ => MIN_BAY_M,
    }
}

impl Network {
    pub(crate) fn link(&self, id: LinkId) -> &Link {
        &self.graph.links[id.index()]
    }

    pub(crate) fn links(&self) -> impl ExactSizeIterator<Item = (LinkId, &Link)> {
        self.graph
            .links
            .iter()
            .enumerate()
            .map(|(index, link)| (LinkId(index as u32), link))
    }

    pub(crate) fn links_of(&self, track: TrackId) -> impl Iterator<Item = LinkId> + use<> {
        self.graph.links_of(track).map(|index| LinkId(index as u32))
    }

    /// The links that follow `id` on its own track.
    pub(crate) fn further_along(&self, id: LinkId) -> impl Iterator<Item = LinkId> {
        let track = self.link(id).track;
        let later = self.graph.links[id.index() + 1..].iter().zip(id.0 + 1..);
        later
            .take_while(move |(link, _)| link.track == track)
            .map(|(_, index)| LinkId(index))
    }

    pub(crate) fn place_on(&self, track: TrackId, at_m: f64) -> Place {
        Place {
            link: self.graph.link_at(track, at_m),
            at_m,
        }
    }

    pub(crate) fn next(&self, id: LinkId) -> &[LinkId] {
        let range = &self.link(id).next;
        &self.graph.next[range.start as usize..range.end as usize]
    }

    pub(crate) fn conflicts(&self, id: LinkId) -> &[Conflict] {
        let range = &self.link(id).conflicts;
        &self.graph.conflicts[range.start as usize..range.end as usize]
    }

    pub(crate) fn track_of(&self, id: LinkId) -> &Track {
        self.track(self.link(id).track)
    }

    pub(crate) fn vertex(&self, place: Place) -> Vertex {
        self.track_of(place.link).path.at(place.at_m)
    }

    pub(super) fn top_speed_ms(&self) -> f64 {
        self.graph.top_speed_ms
    }
}
