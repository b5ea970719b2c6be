//! The swept paths of lorries and buses. They are found for one track at a time, when a trip first
//! needs them.
//!
//! A long vehicle may sweep over other tracks' zones, where the grants keep it apart from others,
//! but not over a bay where someone may be standing. If it would, it does not fit the track.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::overlap::{Overlap, OverlapFinder};
use super::sweep::{SweepOptions, Sweeps};
use crate::document::Mode;
use crate::geometry::Bounds;
use crate::network::Network;
use crate::network::model::{
    Body, Conflict, ConflictSpans, Kind, Link, LinkId, LinkKind, Piece, PieceId, TrackId,
};

/// What may be standing in a bay: a car, or any such length of a wider vehicle.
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
const OWN_TURN_RAD: f32 = 0.05;

/// Two long vehicles are clear of each other if their tracks are this far apart.
const APART_M: f64 = 11.0;

/// A long vehicle has up to this much less of a bay than a car has, at each end, and needs the
/// second figure.
const MOST_CUT_M: f32 = 9.0;
const LEAST_STORAGE_M: f32 = 0.3;

/// What one kind of long vehicle covers on one track.
#[derive(Debug)]
pub struct SweptPath {
    /// Where each of the track's links begins and ends for it.
    pub spans_m: Vec<[f32; 2]>,
    /// With ordinary road users in zones, and with other long vehicles.
    pub conflicts: [Vec<Conflict>; 2],
    /// Whether it reaches over ground where walkers may stand.
    overhangs: bool,
    /// The lanes whose bays it reaches into, and from where. It fits only on a route that takes
    /// them.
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

fn links_within(
    network: &Network,
    track: TrackId,
    [from_m, to_m]: [f32; 2],
    more_m: f32,
) -> impl Iterator<Item = (LinkId, &Link)> {
    network
        .links_along(track)
        .filter(move |(_, it)| from_m < it.span_m[1] + more_m && to_m > it.span_m[0] - more_m)
}

impl SweptPath {
    fn new(network: &Network, id: TrackId, kind: Kind) -> Option<Self> {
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
        let (mut finder, mut touched_m) = (OverlapFinder::default(), Vec::new());
        for others in [Others::Ordinary, Others::Long] {
            let is_long = others == Others::Long;
            for piece in &near {
                let other = |index| TrackId {
                    piece: piece.id,
                    index,
                };
                let sweeps = |others| network.swept_paths.sweeps(piece, others);
                finder.search_among([&own, &sweeps(others)], |index| other(index) != id);
                for overlap in &finder.found {
                    let is_in_the_way =
                        swept_path.add(network, other(overlap.tracks[1]), overlap, is_long)?;
                    touched_m.extend((!is_long && is_in_the_way).then_some(overlap.spans_m[0]));
                }
                if swept_path.overhangs && !is_long {
                    finder.search([&own, &sweeps(Others::WalkersKeepingBack)]);
                    let mut links = finder.found.iter().flat_map(|it| {
                        links_within(network, other(it.tracks[1]), it.spans_m[1], 0.0)
                    });
                    links
                        .all(|it| it.1.kind == LinkKind::ConflictArea)
                        .then_some(())?;
                }
            }
            if !is_long {
                touched_m.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
                swept_path.shorten_storage(network, id, &touched_m)?;
            }
        }
        Some(swept_path)
    }

    /// Says whether the vehicle may not stand there, or gives `None` if it may not pass either.
    fn add(
        &mut self,
        network: &Network,
        other: TrackId,
        overlap: &Overlap,
        is_long: bool,
    ) -> Option<bool> {
        let mut is_in_the_way = false;
        for (id, link) in links_within(
            network,
            other,
            overlap.spans_m[1],
            if is_long { MOST_CUT_M } else { -0.01 },
        ) {
            match link.kind {
                LinkKind::ConflictArea => self.conflicts[usize::from(is_long)].push(Conflict {
                    other: id,
                    reach: ConflictSpans::new(overlap.spans_m, overlap.leads_m),
                }),
                LinkKind::Storage if is_long => {}
                LinkKind::Storage if link.modes.contains(Mode::Car) => {
                    self.in_line.push((other, overlap.spans_m[0]))
                }
                LinkKind::Storage if link.modes.contains(Mode::Walk) => {
                    self.overhangs = true;
                    continue;
                }
                LinkKind::Storage => return None,
            }
            is_in_the_way = true;
        }
        Some(is_in_the_way)
    }

    /// Leaves of each bay the longest part in which nothing is touched, and gives the rest to the
    /// zones beside it.
    fn shorten_storage(
        &mut self,
        network: &Network,
        id: TrackId,
        touched_m: &[[f32; 2]],
    ) -> Option<()> {
        for (place, (_, link)) in network
            .links_along(id)
            .enumerate()
            .filter(|it| it.1.1.kind == LinkKind::Storage)
        {
            let ([start_m, end_m], mut free_m) = (link.span_m, [0.0; 2]);
            touched_m
                .iter()
                .chain([&[end_m; 2]])
                .fold(start_m, |covered_m, span_m| {
                    if span_m[0].min(end_m) - covered_m > free_m[1] - free_m[0] {
                        free_m = [covered_m, span_m[0].min(end_m)];
                    }
                    covered_m.max(span_m[1])
                });
            (free_m[1] - free_m[0] >= LEAST_STORAGE_M
                && (free_m[0] - start_m).max(end_m - free_m[1]) < MOST_CUT_M)
                .then_some(())?;
            self.spans_m[place] = free_m;
            if free_m[0] > start_m {
                self.spans_m[place.checked_sub(1)?][1] = free_m[0];
            }
            if free_m[1] < end_m {
                self.spans_m.get_mut(place + 1)?[0] = free_m[1];
            }
        }
        Some(())
    }
}

impl Network {
    /// `None` if the vehicle does not fit the track.
    pub(crate) fn swept_path(&self, track: TrackId, kind: Kind) -> Option<Arc<SweptPath>> {
        let known = self.swept_paths.known().get(&(track, kind)).cloned();
        known.unwrap_or_else(|| {
            let swept_path = SweptPath::new(self, track, kind).map(Arc::new);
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
            let area = old.piece_of(track).bounds.grown(APART_M);
            !changed.iter().any(|it| it.intersects(area))
                && swept_path.as_ref().is_some_and(|it| {
                    it.conflicts
                        .iter()
                        .flatten()
                        .map(|it| it.other.track())
                        .chain([track])
                        .all(|track| self.has_the_same(old, track))
                })
        });
        *self.swept_paths.known() = known;
    }
}
