//! The swept paths of lorries and buses. They are found for one track at a time, when a trip first
//! needs them.
//!
//! A long vehicle may sweep over other tracks' conflict areas, where reservations keep it apart
//! from others, but not over a storage link, where someone may be standing. If it would, it does
//! not fit the track.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::overlap::{Overlap, OverlapFinder};
use super::sweep::{SweepOptions, Sweeps};
use crate::document::Mode;
use crate::geometry::Bounds;
use crate::network::Network;
use crate::network::model::{
    Body, Conflict, Kind, Link, LinkId, LinkKind, Piece, PieceId, TrackId,
};

/// What may be standing on a storage link: a car, or any such length of a wider vehicle.
const STANDING: SweepOptions = SweepOptions {
    body: Body {
        width_m: Kind::Bus.body().width_m,
        ..Kind::Car.body()
    },
    ..SweepOptions::CAR
};
const LONGEST: SweepOptions = SweepOptions {
    body: Kind::Bus.body(),
    ..SweepOptions::CAR
};
/// Walkers keep back from a long vehicle that overhangs their pavement, as far as its middle.
const KEPT_BACK: SweepOptions = SweepOptions {
    slack_m: 0.05,
    ..SweepOptions::CAR
};
/// The long vehicle itself is swept in steps that turn by no more than this.
const OWN_TURN_RAD: f32 = 0.05;

/// Two long vehicles are clear of each other if their tracks are this far apart.
const APART_M: f64 = 11.0;

/// At each end of a storage link, a long vehicle may lose up to this much of what a car has.
const MOST_CUT_M: f32 = 9.0;
/// A long vehicle needs this much of a storage link to be left, as a range for its centre.
const LEAST_STORAGE_M: f32 = 0.3;

/// An overlap that reaches less far than this into a link is rounding error.
const GRAZE_M: f32 = 0.01;

/// What one kind of long vehicle covers on one track.
#[derive(Debug)]
pub struct SweptPath {
    /// Where each of the track's links begins and ends for it.
    pub spans_m: Vec<[f32; 2]>,
    /// With ordinary road users in conflict areas, and with other long vehicles.
    pub conflicts: [Vec<Conflict>; 2],
    /// Whether it reaches over ground where walkers may stand.
    overhangs: bool,
    /// The lanes whose storage links it reaches into, each with the span of its own track from
    /// which it does. It fits only on a route that takes them.
    pub(in crate::network) in_line: Vec<(TrackId, [f32; 2])>,
}

/// `None` where the vehicle does not fit.
type Known = FxHashMap<(TrackId, Kind), Option<Arc<SweptPath>>>;

/// Who may be on the tracks near by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Others {
    Ordinary,
    Long,
    WalkersKeepingBack,
}

/// The tracks of a route have most of their neighbours in common, so this many sweeps are kept.
const RECENT_SWEEPS: usize = 512;

#[derive(Debug, Default)]
pub struct SweptPaths {
    known: Mutex<Known>,
    recent: Mutex<FxHashMap<(PieceId, Others), Arc<Sweeps>>>,
}

impl SweptPaths {
    fn known(&self) -> MutexGuard<'_, Known> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn sweeps(&self, piece: &Piece, others: Others) -> Arc<Sweeps> {
        let mut recent = self.recent.lock().unwrap_or_else(PoisonError::into_inner);
        if recent.len() >= RECENT_SWEEPS {
            recent.clear();
        }
        let sweep = || match others {
            Others::Ordinary => Sweeps::of_some(&piece.tracks, STANDING, |_, _| true),
            Others::Long => {
                Sweeps::of_some(&piece.tracks, LONGEST, |_, it| it.modes.contains(Mode::Car))
            }
            Others::WalkersKeepingBack => {
                Sweeps::of_some(&piece.tracks, KEPT_BACK, |_, it| it.is_walked())
            }
        };
        recent
            .entry((piece.id, others))
            .or_insert_with(|| Arc::new(sweep()))
            .clone()
    }
}

/// The links of a track that come within `margin_m` of a span of it.
fn links_within(
    network: &Network,
    track: TrackId,
    [from_m, to_m]: [f32; 2],
    margin_m: f32,
) -> impl Iterator<Item = (LinkId, &Link)> {
    network
        .links_along(track)
        .filter(move |(_, it)| from_m < it.span_m[1] + margin_m && to_m > it.span_m[0] - margin_m)
}

/// The longest part of a span that none of `touched_m` covers. Those are in order of their starts.
fn longest_free_span_m([start_m, end_m]: [f32; 2], touched_m: &[[f32; 2]]) -> [f32; 2] {
    let mut free_m = [0.0; 2];
    let mut covered_m = start_m;
    for &[from_m, to_m] in touched_m.iter().chain([&[end_m; 2]]) {
        if from_m.min(end_m) - covered_m > free_m[1] - free_m[0] {
            free_m = [covered_m, from_m.min(end_m)];
        }
        covered_m = covered_m.max(to_m);
    }
    free_m
}

/// The vehicle would touch someone who has a right to stand where they do.
struct DoesNotFit;

impl SweptPath {
    fn new(network: &Network, id: TrackId, kind: Kind) -> Result<Self, DoesNotFit> {
        let options = SweepOptions {
            body: kind.body(),
            max_turn_rad: OWN_TURN_RAD,
            ..SweepOptions::CAR
        };
        let own = Sweeps::of_some(&network.piece_of(id).tracks, options, |index, _| {
            index == id.index
        });
        let area = network.track(id).path.bounds().grown(APART_M);
        let mut near: Vec<_> = network
            .pieces_within(area)
            .filter(|piece| own.reaches_into(piece.bounds.grown(APART_M / 3.0)))
            .collect();
        near.sort_unstable_by_key(|piece| piece.id);
        let spans_m = network
            .links_along(id)
            .map(|(_, link)| link.span_m)
            .collect();
        let mut swept_path = Self {
            spans_m,
            conflicts: Default::default(),
            overhangs: false,
            in_line: Vec::new(),
        };
        let mut finder = OverlapFinder::default();
        let mut touched_m = Vec::new();
        let sweeps = |piece: &Piece, others| network.swept_paths.sweeps(piece, others);
        let search = |finder: &mut OverlapFinder, piece: &Piece, others| {
            let is_another = |index| piece.id != id.piece || index != id.index;
            finder.search_among([&own, &sweeps(piece, others)], is_another);
        };
        let other = |piece: &Piece, overlap: &Overlap| TrackId {
            piece: piece.id,
            index: overlap.tracks[1],
        };
        for piece in &near {
            search(&mut finder, piece, Others::Ordinary);
            for overlap in &finder.found {
                if swept_path.add_ordinary(network, other(piece, overlap), overlap)? {
                    touched_m.push(overlap.spans_m[0]);
                }
            }
            if swept_path.overhangs {
                finder.search([&own, &sweeps(piece, Others::WalkersKeepingBack)]);
                let links =
                    |it: &Overlap| links_within(network, other(piece, it), it.spans_m[1], 0.0);
                if finder
                    .found
                    .iter()
                    .flat_map(links)
                    .any(|(_, link)| link.kind == LinkKind::Storage)
                {
                    return Err(DoesNotFit);
                }
            }
        }
        touched_m.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
        swept_path.shorten_storage(network, id, &touched_m)?;
        for piece in &near {
            search(&mut finder, piece, Others::Long);
            for overlap in &finder.found {
                swept_path.add_long(network, other(piece, overlap), overlap);
            }
        }
        Ok(swept_path)
    }

    /// Takes in an overlap with ordinary road users, and says whether the vehicle would be in their
    /// way if it stood there.
    fn add_ordinary(
        &mut self,
        network: &Network,
        other: TrackId,
        overlap: &Overlap,
    ) -> Result<bool, DoesNotFit> {
        let [conflicts, _] = &mut self.conflicts;
        let mut is_in_the_way = false;
        for (id, link) in links_within(network, other, overlap.spans_m[1], -GRAZE_M) {
            match link.kind {
                LinkKind::ConflictArea => conflicts.push(overlap.conflict_with(id)),
                LinkKind::Storage if link.modes.contains(Mode::Car) => {
                    self.in_line.push((other, overlap.spans_m[0]));
                }
                LinkKind::Storage if link.modes.contains(Mode::Walk) => {
                    self.overhangs = true;
                    continue;
                }
                LinkKind::Storage => return Err(DoesNotFit),
            }
            is_in_the_way = true;
        }
        Ok(is_in_the_way)
    }

    /// Takes in an overlap with other long vehicles, whose conflict areas may be longer than a
    /// car's.
    fn add_long(&mut self, network: &Network, other: TrackId, overlap: &Overlap) {
        let [_, conflicts] = &mut self.conflicts;
        for (id, link) in links_within(network, other, overlap.spans_m[1], MOST_CUT_M) {
            if link.kind == LinkKind::ConflictArea {
                conflicts.push(overlap.conflict_with(id));
            }
        }
    }

    /// Leaves of each storage link the longest part in which nothing is touched, and gives the rest
    /// to the conflict areas beside it.
    fn shorten_storage(
        &mut self,
        network: &Network,
        id: TrackId,
        touched_m: &[[f32; 2]],
    ) -> Result<(), DoesNotFit> {
        for (index, (_, link)) in network.links_along(id).enumerate() {
            if link.kind != LinkKind::Storage {
                continue;
            }
            let [start_m, end_m] = link.span_m;
            let [from_m, to_m] = longest_free_span_m(link.span_m, touched_m);
            let is_enough = to_m - from_m >= LEAST_STORAGE_M
                && (from_m - start_m).max(end_m - to_m) < MOST_CUT_M;
            if !is_enough {
                return Err(DoesNotFit);
            }
            self.spans_m[index] = [from_m, to_m];
            if from_m > start_m {
                self.spans_m[index.checked_sub(1).ok_or(DoesNotFit)?][1] = from_m;
            }
            if to_m < end_m {
                self.spans_m.get_mut(index + 1).ok_or(DoesNotFit)?[0] = to_m;
            }
        }
        Ok(())
    }
}

impl Network {
    /// `None` if the vehicle does not fit the track.
    pub(crate) fn swept_path(&self, track: TrackId, kind: Kind) -> Option<Arc<SweptPath>> {
        let known = self.swept_paths.known().get(&(track, kind)).cloned();
        known.unwrap_or_else(|| {
            let swept_path = SweptPath::new(self, track, kind).ok().map(Arc::new);
            self.swept_paths
                .known()
                .insert((track, kind), swept_path.clone());
            swept_path
        })
    }

    /// Takes over the swept paths of an earlier version that lie away from all that is `changed`.
    pub(crate) fn inherit_swept_paths(&self, old: &Self, changed: &[Bounds]) {
        let mut known = std::mem::take(&mut *old.swept_paths.known());
        known.retain(|&(track, _), swept_path| {
            let Some(swept_path) = swept_path else {
                return false;
            };
            let area = old.piece_of(track).bounds.grown(APART_M);
            let others = swept_path
                .conflicts
                .iter()
                .flatten()
                .map(|it| it.other.track());
            !changed.iter().any(|it| it.intersects(area))
                && others
                    .chain([track])
                    .all(|track| self.has_same_links(old, track))
        });
        *self.swept_paths.known() = known;
    }
}
