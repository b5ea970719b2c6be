//! Cuts a scene into tiles, and keeps those that an edit has left alone.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::shape::{Shape, Sheet};
use super::{Theme, View, land, overview, regions, slopes, surfaces};
use crate::design::{Corridor, Works};
use crate::document::{Cover, Document, Feature, Region, Structure};
use crate::geometry::{Bounds, Point, polyline};
use crate::network::{Network, Piece, Shape as PieceShape};
use crate::terrain::Heightmap;

/// Shadows and the widths of lines reach this far beyond what a tile holds.
const OVERHANG_M: f64 = 5.0;
const OVERHANG_PX: f64 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Subject {
    Scenery,
    Regions,
    Overview,
    Surfaces,
}

type Key = (Subject, [i64; 2]);

impl Subject {
    /// Tiles are small where they are detailed, and large where many are seen at once.
    fn key(self, bounds: Bounds) -> Key {
        let size_m = match self {
            Self::Regions | Self::Surfaces => 300.0,
            Self::Scenery => 1000.0,
            Self::Overview => 2000.0,
        };
        (
            self,
            (bounds.centre() / size_m).floor().as_i64vec2().to_array(),
        )
    }
}

pub type Tiles = BTreeMap<Key, Arc<Tile>>;

/// What a tile is drawn from.
#[derive(Default)]
pub(super) struct Content {
    pub pieces: Vec<Arc<Piece>>,
    /// Those of its sketched roads that move earth, each with the stretch between its junctions.
    corridors: Vec<(Arc<Corridor>, [f64; 2])>,
    /// What lies near its bridges.
    pub neighbours: Vec<Arc<Piece>>,
    /// Indices into the scenery.
    pub features: Vec<usize>,
    regions: Vec<Arc<Region>>,
}

pub struct Tile {
    pub subject: Subject,
    pub(super) content: Content,
    pub(super) scenery: Arc<Vec<Feature>>,
    pub(super) terrain: Option<Arc<Heightmap>>,
    pub(super) theme: Theme,
    pub bounds: Bounds,
    #[cfg(feature = "gui")]
    pub(super) meshes: super::tile_meshes::Meshes,
}

pub fn cut(
    document: &Document,
    network: &Network,
    works: &Works,
    theme: Theme,
    old: Option<&Tiles>,
) -> Tiles {
    let tile = |(key, content): (Key, Content)| {
        let kept = old
            .and_then(|old| old.get(&key))
            .filter(|old| old.is_of(&content, document));
        (
            key,
            kept.cloned()
                .unwrap_or_else(|| Arc::new(Tile::new(key.0, content, document, theme))),
        )
    };
    contents(document, network, works)
        .into_iter()
        .map(tile)
        .collect()
}

fn contents(document: &Document, network: &Network, works: &Works) -> BTreeMap<Key, Content> {
    let mut contents: BTreeMap<Key, Content> = BTreeMap::new();
    for piece in network.pieces() {
        let surfaces = contents
            .entry(Subject::Surfaces.key(piece.bounds))
            .or_default();
        surfaces.pieces.push(piece.clone());
        let Some(stretch) = piece.stretch() else {
            continue;
        };
        let corridor = stretch
            .road
            .sketch
            .as_ref()
            .and_then(|_| works.corridors().get(&stretch.id))
            .filter(|it| !it.is_flush());
        surfaces
            .corridors
            .extend(corridor.map(|it| (it.clone(), stretch.between_mouths_m())));
        if stretch.road.leaves_the_ground() {
            surfaces
                .neighbours
                .extend(network.pieces_within(piece.bounds).cloned());
            surfaces.neighbours.sort_by_key(|piece| piece.key);
            surfaces.neighbours.dedup_by_key(|piece| piece.key);
        }
        contents
            .entry(Subject::Overview.key(piece.bounds))
            .or_default()
            .pieces
            .push(piece.clone());
    }
    for (index, feature) in document.scenery.iter().enumerate() {
        let bounds = Bounds::of(feature.outline.iter().copied());
        if feature.cover != Cover::Building || !is_built_over(&feature.outline, bounds, network) {
            contents
                .entry(Subject::Scenery.key(bounds))
                .or_default()
                .features
                .push(index);
        }
    }
    for region in document.regions.values() {
        contents
            .entry(Subject::Regions.key(region.bounds()))
            .or_default()
            .regions
            .push(region.clone());
    }
    contents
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

impl Tile {
    fn new(subject: Subject, content: Content, document: &Document, theme: Theme) -> Self {
        let bounds = (content.pieces.iter().map(|piece| piece.bounds))
            .chain(content.corridors.iter().map(|it| it.0.bounds))
            .chain(
                content
                    .features
                    .iter()
                    .map(|&at| Bounds::of(document.scenery[at].outline.iter().copied())),
            )
            .chain(content.regions.iter().map(|region| region.bounds()))
            .collect();
        Self {
            subject,
            content,
            scenery: document.scenery.clone(),
            terrain: document.terrain.clone(),
            theme,
            bounds,
            #[cfg(feature = "gui")]
            meshes: Default::default(),
        }
    }

    fn is_of(&self, content: &Content, document: &Document) -> bool {
        let same = |a: &[Arc<Piece>], b: &[Arc<Piece>]| {
            a.iter()
                .map(|piece| piece.key)
                .eq(b.iter().map(|piece| piece.key))
        };
        let stands_on_the_ground = matches!(self.subject, Subject::Scenery | Subject::Surfaces);
        same(&self.content.pieces, &content.pieces)
            && same(&self.content.neighbours, &content.neighbours)
            && self
                .content
                .corridors
                .iter()
                .map(|it| Arc::as_ptr(&it.0))
                .eq(content.corridors.iter().map(|it| Arc::as_ptr(&it.0)))
            && self.content.features == content.features
            && self.content.regions == content.regions
            && Arc::ptr_eq(&self.scenery, &document.scenery)
            && (!stands_on_the_ground
                || Heightmap::agree_within(
                    [self.terrain.as_deref(), document.terrain.as_deref()],
                    self.bounds,
                ))
    }

    pub(super) fn shows_in(&self, view: View) -> bool {
        let hidden = if view.shows_surfaces() {
            Subject::Overview
        } else {
            Subject::Surfaces
        };
        let reach = self
            .bounds
            .grown(OVERHANG_M + OVERHANG_PX * view.metres_per_pixel);
        self.subject != hidden && reach.intersects(view.bounds())
    }

    /// In no particular order.
    pub fn shapes(&self) -> Vec<Shape> {
        self.shapes_within(self.bounds)
    }

    /// The same, but for scenery that is far from `area`.
    pub fn shapes_within(&self, area: Bounds) -> Vec<Shape> {
        let (mut shapes, palette, area) =
            (Vec::new(), self.theme.palette(), area.grown(OVERHANG_M));
        if !self.bounds.intersects(area) {
            return shapes;
        }
        let sheet = &mut Sheet {
            shapes: &mut shapes,
            level: None,
        };
        let features = self
            .content
            .features
            .iter()
            .map(|&index| &self.scenery[index]);
        for feature in features.filter(|it| Bounds::of(it.outline.iter().copied()).intersects(area))
        {
            land::feature(sheet, palette, feature);
        }
        self.content
            .regions
            .iter()
            .for_each(|region| regions::wash(sheet, region));
        for (corridor, ends_m) in &self.content.corridors {
            slopes::hachures(sheet, palette, corridor, *ends_m);
        }
        for piece in &self.content.pieces {
            match &piece.shape {
                PieceShape::Road(stretch) => {
                    for run in stretch.road.runs() {
                        sheet.level = Some(run.layer);
                        match self.subject {
                            Subject::Overview => overview::road(sheet, palette, stretch, run),
                            _ => surfaces::road(sheet, palette, stretch, run),
                        }
                    }
                }
                PieceShape::Junction(junction) => {
                    sheet.level = Some(junction.level().0);
                    surfaces::junction(sheet, palette, junction);
                }
            }
        }
        shapes
    }
}
