//! The unit of compiling: one road or one junction, with its tracks.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::ids::{PieceId, TrackId};
use super::junction::{Junction, Mouth};
use super::track::Track;
use crate::document::{Mode, Road, RoadId, Structure};
use crate::geometry::{Bounds, Path, Point};

/// How far a body can reach from the track that it follows.
const BODY_REACH_M: f64 = 3.2;
/// How far a walker can reach from their track, beyond its slack.
const WALKER_REACH_M: f64 = 0.72;

/// Names one build of a piece. A piece that an edit leaves alone keeps its key, so whatever was
/// derived from it is still good.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PieceKey(u64);

/// A road between its junctions.
#[derive(Debug, PartialEq)]
pub struct Stretch {
    pub id: RoadId,
    pub road: Arc<Road>,
    /// At its start and its finish.
    pub mouths: [Mouth; 2],
    /// The whole centre line, from node to node.
    pub centre: Arc<Path>,
}

impl Stretch {
    /// The distances of its two mouths.
    pub fn between_mouths_m(&self) -> [f64; 2] {
        [
            self.mouths[0].trim_m,
            self.centre.length_m() - self.mouths[1].trim_m,
        ]
    }

    /// The centre line from mouth to mouth.
    pub fn trimmed(&self) -> Path {
        let [from_m, to_m] = self.between_mouths_m();
        self.centre.slice(from_m, to_m)
    }
}

#[derive(Debug, PartialEq)]
pub enum Shape {
    Junction(Junction),
    Road(Stretch),
}

#[derive(Debug)]
pub struct Piece {
    pub id: PieceId,
    pub key: PieceKey,
    pub shape: Shape,
    pub tracks: Box<[Track]>,
    /// Whether any vehicle uses it.
    pub is_driven: bool,
    /// Holds the surface, and every body on the tracks.
    pub bounds: Bounds,
}

impl Piece {
    /// `surface` holds all that is paved.
    pub fn new(shape: Shape, tracks: Vec<Track>, surface: Bounds) -> Self {
        static BUILT: AtomicU64 = AtomicU64::new(0);
        let covered = |track: &Track| {
            let reach_m = if track.is_walked() {
                WALKER_REACH_M + f64::from(track.slack_m)
            } else {
                BODY_REACH_M
            };
            track.path.bounds().grown(reach_m)
        };
        let bodies = tracks
            .iter()
            .filter(|track| !track.path.is_reversed())
            .map(covered);
        let bounds = bodies.fold(surface, Bounds::union);
        Self {
            key: PieceKey(BUILT.fetch_add(1, Ordering::Relaxed)),
            id: match &shape {
                Shape::Junction(junction) => junction.site.id.into(),
                Shape::Road(stretch) => stretch.id.into(),
            },
            shape,
            is_driven: tracks.iter().any(|track| !track.is_walked()),
            // Copied, so that the allocation has no room to spare.
            tracks: tracks[..].into(),
            bounds,
        }
    }

    pub fn tracks_with_ids(&self) -> impl Iterator<Item = (TrackId, &Track)> {
        let piece = self.id;
        let numbered = self.tracks.iter().zip(0..);
        numbered.map(move |(track, index)| (TrackId { piece, index }, track))
    }

    pub(in crate::network) fn tracks_open_to(
        &self,
        mode: Mode,
    ) -> impl Iterator<Item = (TrackId, &Track)> {
        self.tracks_with_ids()
            .filter(move |(_, track)| track.modes.contains(mode))
    }

    /// A road's junctions, or a junction's roads.
    pub fn joined(&self) -> impl Iterator<Item = PieceId> {
        let nodes = self
            .stretch()
            .into_iter()
            .flat_map(|it| [it.road.from.into(), it.road.to.into()]);
        nodes.chain(
            self.junction()
                .into_iter()
                .flat_map(|it| &it.site.arms)
                .map(|((road, _), _)| (*road).into()),
        )
    }

    pub fn stretch(&self) -> Option<&Stretch> {
        match &self.shape {
            Shape::Road(stretch) => Some(stretch),
            Shape::Junction(_) => None,
        }
    }

    pub fn junction(&self) -> Option<&Junction> {
        match &self.shape {
            Shape::Junction(junction) => Some(junction),
            Shape::Road(_) => None,
        }
    }

    /// The layer and the structure at a point of it.
    pub fn level_at(&self, point: Point) -> (i8, Structure) {
        match &self.shape {
            Shape::Road(Stretch { road, .. }) if road.spans.is_empty() => road.level_at(0.0),
            Shape::Road(stretch) => stretch.road.level_at(stretch.centre.nearest(point).at_m),
            Shape::Junction(junction) => junction.level(),
        }
    }
}
