//! Finds pieces by position. Versions of a network share one tree, and list what has changed since
//! it was made.

use std::sync::Arc;

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use crate::document::IdMap;
use crate::geometry::Bounds;
use crate::network::model::{LinkedPiece, PieceId};

/// With more changes than this, a new tree is quicker than the list.
const MAX_LISTED: usize = 1000;

type Entry = GeomWithData<Rectangle<[f64; 2]>, PieceId>;

#[derive(Clone, Debug, Default)]
pub struct PieceIndex {
    tree: Arc<RTree<Entry>>,
    /// The pieces that have changed since the tree was made, in order of id. One that has gone has
    /// empty bounds.
    listed: Vec<(PieceId, Bounds)>,
}

impl PieceIndex {
    pub fn update(&mut self, pieces: &IdMap<PieceId, LinkedPiece>, changed: &IdMap<PieceId, ()>) {
        if self.listed.len() + changed.len() > MAX_LISTED {
            let entry = |(&id, linked): (&PieceId, &LinkedPiece)| {
                let Bounds { min, max } = linked.piece.bounds;
                Entry::new(Rectangle::from_corners(min.into(), max.into()), id)
            };
            *self = Self {
                tree: Arc::new(RTree::bulk_load(pieces.iter().map(entry).collect())),
                listed: Vec::new(),
            };
        } else {
            self.listed.retain(|(id, _)| !changed.contains_key(id));
            for &id in changed.keys() {
                let bounds = pieces.get(&id).map_or(Bounds::EMPTY, |it| it.piece.bounds);
                self.listed.push((id, bounds));
            }
            self.listed.sort_unstable_by_key(|entry| entry.0);
        }
    }

    /// In no particular order.
    pub fn within(&self, area: Bounds) -> impl Iterator<Item = PieceId> {
        let in_tree = self
            .tree
            .locate_in_envelope_intersecting(AABB::from_corners(area.min.into(), area.max.into()));
        let current = in_tree.map(|entry| entry.data).filter(|id| {
            self.listed
                .binary_search_by_key(id, |entry| entry.0)
                .is_err()
        });
        current.chain(
            self.listed
                .iter()
                .filter(move |entry| entry.1.intersects(area))
                .map(|entry| entry.0),
        )
    }
}
