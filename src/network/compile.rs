//! The one compiler, for imports, loads, edits and undo alike.
//!
//! Junctions, roads and the overlaps between two pieces are each reused from the previous network
//! if their inputs are equal. The links are numbered afresh.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Network;
use super::junction::Junction;
use super::lanes::road_tracks;
use super::links::Graph;
use super::locate::PieceIndex;
use super::overlap::{Overlap, Sweep};
use super::piece::{Piece, PieceKey, Shape, Stretch};
use super::track::TrackId;
use crate::document::{Document, End, Mode, NodeId, Problem, ProblemKind, Road, RoadId};
use crate::geometry::Path;

/// Car lanes of two roads that share more than this length are reported.
const REPORTED_OVERLAP_M: f64 = 30.0;

/// Sweeps are large, so they are kept only while one square of this size is worked on.
const DISTRICT_M: f64 = 400.0;

/// The overlaps between the tracks of two pieces, by the tracks' indices.
type PairOverlaps = Arc<[([u32; 2], Overlap)]>;

pub type OverlapCache = FxHashMap<[PieceKey; 2], PairOverlaps>;

impl Network {
    /// Compiles `document`. This cannot fail: whatever is wrong with a design is a problem on the
    /// network.
    pub fn compile(document: &Document) -> Self {
        Self::default().recompile(document)
    }

    /// The same as [`Network::compile`], but faster for all that `document` shares with this one.
    pub fn recompile(&self, document: &Document) -> Self {
        let reusable = if self.drive == document.drive {
            &self.pieces[..]
        } else {
            &[]
        };
        let pieces = Builder::new(document, reusable).pieces();
        let index = PieceIndex::new(&pieces);
        let pairs = find_overlaps(&pieces, &index, &self.overlaps);
        let overlaps: Vec<([TrackId; 2], Overlap)> = (pairs.iter())
            .flat_map(|(pair, found)| {
                let ids = |tracks: [u32; 2]| {
                    [0, 1].map(|side| TrackId {
                        piece: pair[side] as u32,
                        index: tracks[side],
                    })
                };
                found
                    .iter()
                    .map(move |&(tracks, overlap)| (ids(tracks), overlap))
            })
            .collect();
        let mut network = Self {
            drive: document.drive,
            graph: Graph::new(&pieces, &overlaps),
            overlaps: pairs
                .into_iter()
                .map(|(pair, found)| (pair.map(|at| pieces[at].key), found))
                .collect(),
            pieces,
            index,
            problems: Vec::new(),
        };
        network.problems = network.overlapping_roads(&overlaps);
        network
    }

    fn overlapping_roads(&self, overlaps: &[([TrackId; 2], Overlap)]) -> Vec<Problem> {
        let driven_road =
            |id| self.piece_of(id).stretch().is_some() && self.track(id).modes.contains(Mode::Car);
        // Two mapped roads exist side by side, and overlap only because their widths are guesses.
        let is_drawn = |id| {
            self.piece_of(id)
                .stretch()
                .is_some_and(|it| it.road.sketch.is_some())
        };
        let mut long: Vec<_> = (overlaps.iter())
            .filter(|([a, b], overlap)| {
                let [from_m, to_m] = overlap.spans_m[0];
                to_m - from_m > REPORTED_OVERLAP_M
                    && a.piece != b.piece
                    && driven_road(*a)
                    && driven_road(*b)
                    && (is_drawn(*a) || is_drawn(*b))
            })
            .collect();
        long.dedup_by_key(|(tracks, _)| tracks.map(|track| track.piece));
        let problem = |([track, _], overlap): &([TrackId; 2], Overlap)| {
            let [from_m, to_m] = overlap.spans_m[0];
            Problem {
                kind: ProblemKind::RoadsOverlap,
                measure: None,
                message: format!(
                    "Two roads share {:.0} m of ground, so their traffic has to take turns. Delete one, or draw it further away.",
                    to_m - from_m
                ),
                position: self
                    .track(*track)
                    .path
                    .at(from_m.midpoint(to_m))
                    .pose
                    .position,
            }
        };
        long.into_iter().map(problem).collect()
    }
}

fn same(a: &Arc<Road>, b: &Arc<Road>) -> bool {
    Arc::ptr_eq(a, b) || a == b
}

struct Builder<'a> {
    document: &'a Document,
    old_junctions: FxHashMap<NodeId, (&'a Arc<Piece>, &'a Junction)>,
    old_roads: FxHashMap<RoadId, (&'a Arc<Piece>, &'a Stretch)>,
}

impl<'a> Builder<'a> {
    fn new(document: &'a Document, old: &'a [Arc<Piece>]) -> Self {
        let junctions = old
            .iter()
            .filter_map(|piece| piece.junction().map(|it| (it.id, (piece, it))));
        let roads = old
            .iter()
            .filter_map(|piece| piece.stretch().map(|it| (it.id, (piece, it))));
        Self {
            document,
            old_junctions: junctions.collect(),
            old_roads: roads.collect(),
        }
    }

    fn old_road(&self, id: RoadId, road: &Arc<Road>) -> Option<(&'a Arc<Piece>, &'a Stretch)> {
        self.old_roads
            .get(&id)
            .copied()
            .filter(|(_, old)| same(&old.road, road))
    }

    fn pieces(&self) -> Vec<Arc<Piece>> {
        let (roads, drive) = (self.document.roads(), self.document.drive);
        let centres: FxHashMap<RoadId, Arc<Path>> = (roads.par_iter())
            .map(|(&id, road)| {
                let old = self.old_road(id, road).map(|(_, old)| old.centre.clone());
                (id, old.unwrap_or_else(|| Arc::new(road.surface_line())))
            })
            .collect();

        let mut pieces: Vec<Arc<Piece>> = (self.document.arms().into_par_iter())
            .map(|(id, arms)| {
                let (node, rules) = (
                    self.document.nodes()[&id],
                    self.document.rules.get(&id).cloned().unwrap_or_default(),
                );
                let arms: Vec<_> = arms
                    .into_iter()
                    .map(|arm| (arm, roads[&arm.0].clone()))
                    .collect();
                let unchanged = self.old_junctions.get(&id).filter(|(_, old)| {
                    let mut pairs = old.arms.iter().zip(&arms);
                    old.node == node
                        && old.rules == rules
                        && old.arms.len() == arms.len()
                        && pairs.all(|(a, b)| a.0 == b.0 && same(&a.1, &b.1))
                });
                unchanged.map_or_else(
                    || {
                        let (junction, tracks) =
                            Junction::build(id, (node, rules), arms, |arm| &centres[&arm.0], drive);
                        Arc::new(Piece::new(Shape::Junction(junction), tracks))
                    },
                    |(piece, _)| Arc::clone(piece),
                )
            })
            .collect();

        let junctions: FxHashMap<NodeId, &Junction> = pieces
            .iter()
            .filter_map(|piece| piece.junction())
            .map(|junction| (junction.id, junction))
            .collect();
        let stretches: Vec<Arc<Piece>> = (roads.par_iter())
            .map(|(&id, road)| {
                let mouths = End::BOTH.map(|end| junctions[&road.node(end)].mouth((id, end)));
                if let Some((piece, _)) = self
                    .old_road(id, road)
                    .filter(|(_, old)| old.mouths == mouths)
                {
                    return piece.clone();
                }
                let stretch = Stretch {
                    id,
                    road: road.clone(),
                    mouths,
                    centre: centres[&id].clone(),
                };
                let tracks = road_tracks(id, &road.traits, &stretch.trimmed(), drive);
                Arc::new(Piece::new(Shape::Road(stretch), tracks))
            })
            .collect();
        pieces.extend(stretches);
        pieces
    }
}

/// The overlaps of every pair of pieces whose bounds meet, each piece with itself included, in order.
fn find_overlaps(
    pieces: &[Arc<Piece>],
    index: &PieceIndex,
    cache: &OverlapCache,
) -> Vec<([usize; 2], PairOverlaps)> {
    let district = |piece: &usize| {
        (pieces[*piece].bounds.centre() / DISTRICT_M)
            .floor()
            .as_i64vec2()
            .to_array()
    };
    let mut order: Vec<usize> = (0..pieces.len()).collect();
    order.sort_by_cached_key(district);
    let in_district = |members: &[usize]| {
        let mut sweeps: FxHashMap<usize, Vec<Sweep>> = FxHashMap::default();
        let pairs = members.iter().flat_map(|&a| {
            index
                .within(pieces[a].bounds)
                .filter(move |&b| a <= b)
                .map(move |b| [a, b])
        });
        let overlaps = |pair: [usize; 2]| {
            let known = cache.get(&pair.map(|at| pieces[at].key)).cloned();
            let found = known.unwrap_or_else(|| {
                for at in pair {
                    sweeps
                        .entry(at)
                        .or_insert_with(|| pieces[at].tracks.iter().map(Sweep::new).collect());
                }
                overlaps_between(pair.map(|at| &sweeps[&at][..]), pair[0] == pair[1])
            });
            (pair, found)
        };
        pairs.map(overlaps).collect::<Vec<_>>()
    };
    let mut found: Vec<_> = order
        .par_chunk_by(|a, b| district(a) == district(b))
        .flat_map_iter(in_district)
        .collect();
    found.sort_unstable_by_key(|(pair, _)| *pair);
    found
}

fn overlaps_between([firsts, seconds]: [&[Sweep]; 2], is_one_piece: bool) -> PairOverlaps {
    let mut found = Vec::new();
    for (i, first) in firsts.iter().enumerate() {
        for (j, second) in seconds
            .iter()
            .enumerate()
            .skip(if is_one_piece { i + 1 } else { 0 })
        {
            found.extend(
                first
                    .overlaps(second)
                    .into_iter()
                    .map(|overlap| ([i as u32, j as u32], overlap)),
            );
        }
    }
    found.into()
}
