//! Cuts a scene into tiles, looking only at those that an edit may have touched.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::tiles::{Content, Key, Subject, Tile, Tiles};
use super::{Scene, Theme};
use crate::design::Works;
use crate::document::{Cover, Document, Structure};
use crate::geometry::{Bounds, Point, polyline};
use crate::network::{Network, Piece, PieceId};

/// The step from one version of a project to the next.
pub struct Retiling<'a> {
    pub old: &'a Scene,
    pub document: &'a Document,
    pub network: &'a Network,
    pub works: &'a Works,
    pub theme: Theme,
    /// In order.
    pub changed: &'a [PieceId],
}

fn keys(piece: &Piece) -> impl Iterator<Item = Key> + use<> {
    let line = piece.stretch().map(|_| Subject::Overview.key(piece.bounds));
    line.into_iter()
        .chain([Subject::Surfaces.key(piece.bounds)])
}

impl Retiling<'_> {
    pub fn tiles(&self) -> Tiles {
        let mut tiles = self.old.tiles.clone();
        let restyled = self.theme != self.old.theme;
        let source = &self.old.document;
        let doubts_all = restyled
            || !self.document.shares_terrain(source)
            || self.document.criteria.standard != source.criteria.standard;
        for (key, content) in [
            self.of_roads(doubts_all),
            self.of_scenery(doubts_all),
            self.of_regions(),
        ]
        .into_iter()
        .flatten()
        {
            if content.pieces.len()
                + content.features.len()
                + content.built_over.len()
                + content.regions.len()
                == 0
            {
                tiles.remove(&key);
            } else if restyled
                || tiles
                    .get(&key)
                    .is_none_or(|old| !old.is_of(&content, self.document))
            {
                tiles.insert(
                    key,
                    Arc::new(Tile::new(key.0, content, self.document, self.theme)),
                );
            }
        }
        tiles
    }

    /// The pieces that have changed, as they were and as they are.
    fn versions(&self) -> impl Iterator<Item = &Arc<Piece>> {
        self.changed
            .iter()
            .flat_map(|&id| [self.old.network.piece(id), self.network.piece(id)])
            .flatten()
    }

    fn old_tiles(&self, subjects: &[Subject]) -> impl Iterator<Item = (&Key, &Arc<Tile>)> {
        self.old
            .tiles
            .iter()
            .filter(|(key, _)| subjects.contains(&key.0))
    }

    fn of_roads(&self, doubts_all: bool) -> BTreeMap<Key, Content> {
        let mut doubtful: BTreeSet<Key> = self.versions().flat_map(|piece| keys(piece)).collect();
        for (&key, tile) in self.old_tiles(&[Subject::Surfaces, Subject::Overview]) {
            let is_bridged = !tile.content.neighbours.is_empty()
                && self
                    .versions()
                    .any(|piece| piece.bounds.intersects(tile.bounds));
            doubtful.extend((doubts_all || is_bridged).then_some(key));
        }
        let unchanged = |key: &Key| {
            let pieces = self
                .old
                .tiles
                .get(key)
                .into_iter()
                .flat_map(|tile| &tile.content.pieces);
            Content {
                pieces: pieces
                    .filter(|piece| self.changed.binary_search(&piece.id).is_err())
                    .cloned()
                    .collect(),
                ..Content::default()
            }
        };
        let mut contents: BTreeMap<Key, Content> =
            doubtful.iter().map(|key| (*key, unchanged(key))).collect();
        for piece in self.changed.iter().filter_map(|&id| self.network.piece(id)) {
            for key in keys(piece) {
                contents.entry(key).or_default().pieces.push(piece.clone());
            }
        }
        for (key, content) in &mut contents {
            content.pieces.sort_by_key(|piece| piece.id);
            if key.0 == Subject::Surfaces {
                self.add_surroundings(content);
            }
        }
        contents
    }

    fn add_surroundings(&self, content: &mut Content) {
        for (piece, stretch) in content
            .pieces
            .iter()
            .filter_map(|piece| Some((piece, piece.stretch()?)))
        {
            let corridor = stretch
                .road
                .sketch
                .as_ref()
                .and_then(|_| self.works.corridors().get(&stretch.id));
            content.corridors.extend(
                corridor
                    .filter(|it| !it.is_flush())
                    .map(|it| (it.clone(), stretch.between_mouths_m())),
            );
            if stretch.road.leaves_the_ground() {
                content
                    .neighbours
                    .extend(self.network.pieces_within(piece.bounds).cloned());
            }
        }
        content.neighbours.sort_by_key(|piece| piece.id);
        content.neighbours.dedup_by_key(|piece| piece.id);
    }

    fn of_scenery(&self, doubts_all: bool) -> BTreeMap<Key, Content> {
        let scenery = &self.document.scenery;
        let mut contents = BTreeMap::<Key, Content>::new();
        let is_new = !Arc::ptr_eq(scenery, &self.old.document.scenery);
        let drawn = self
            .versions()
            .filter(|piece| piece.stretch().is_some_and(|it| it.road.sketch.is_some()));
        let drawn: Vec<Bounds> = drawn.map(|piece| piece.bounds).collect();
        let is_touched = |bounds: Bounds| drawn.iter().any(|it| it.intersects(bounds));
        // Each feature to sort out, and whether it was built over, if that is known.
        let mut features: Vec<(usize, Option<bool>)> = (0..if is_new { scenery.len() } else { 0 })
            .map(|index| (index, None))
            .collect();
        for (&key, tile) in self
            .old_tiles(&[Subject::Scenery])
            .filter(|(_, tile)| is_new || doubts_all || is_touched(tile.bounds))
        {
            contents.entry(key).or_default();
            for (indices, was) in [
                (&tile.content.features, false),
                (&tile.content.built_over, true),
            ]
            .into_iter()
            .filter(|_| !is_new)
            {
                features.extend(indices.iter().map(|&index| (index, Some(was))));
            }
        }
        features.sort_unstable();
        let has_sketches = self.document.edited_roads().next().is_some();
        for (index, was) in features {
            let feature = &scenery[index];
            let bounds = Bounds::of(scenery[index].outline.iter().copied());
            let is = || {
                has_sketches
                    && feature.cover == Cover::Building
                    && is_built_over(&feature.outline, bounds, self.network)
            };
            let content = contents.entry(Subject::Scenery.key(bounds)).or_default();
            match was.filter(|_| !is_touched(bounds)).unwrap_or_else(is) {
                true => content.built_over.push(index),
                false => content.features.push(index),
            }
        }
        contents
    }

    fn of_regions(&self) -> BTreeMap<Key, Content> {
        let mut contents: BTreeMap<Key, Content> = self
            .old_tiles(&[Subject::Regions])
            .map(|(&key, _)| (key, Content::default()))
            .collect();
        for region in self.document.regions.values() {
            contents
                .entry(Subject::Regions.key(region.bounds()))
                .or_default()
                .regions
                .push(region.clone());
        }
        contents
    }
}

/// A building gives way to a sketched road, and is back when that road has gone.
fn is_built_over(outline: &[Point], bounds: Bounds, network: &Network) -> bool {
    let stretches = network
        .pieces_within(bounds)
        .filter_map(|piece| piece.stretch());
    stretches
        .filter(|it| it.road.sketch.is_some())
        .any(|stretch| {
            let centre: Vec<Point> = stretch.centre.points().collect();
            polyline::distance_to_area_m(&centre, outline) < stretch.road.traits.lanes.reach_m()
                && stretch
                    .road
                    .level_at(stretch.centre.nearest(bounds.centre()).at_m)
                    .1
                    != Structure::Tunnel
        })
}
