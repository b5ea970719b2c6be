//! One tile of a scene: what it holds, and the shapes of that.

use std::collections::BTreeMap;
use std::sync::Arc;
#[cfg(feature = "gui")]
use std::sync::{OnceLock, atomic::AtomicBool};

#[cfg(feature = "gui")]
use super::Mesh;
use super::shape::{Shape, Sheet};
use super::{Theme, View, land, overview, regions, slopes, surfaces};
use crate::design::Corridor;
use crate::document::{Document, Feature, Region};
use crate::geometry::Bounds;
use crate::network::{Piece, Shape as PieceShape};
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

pub type Key = (Subject, [i64; 2]);

impl Subject {
    /// Tiles are small where they are detailed, and large where many are seen at once.
    pub(super) fn key(self, bounds: Bounds) -> Key {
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
    pub corridors: Vec<(Arc<Corridor>, [f64; 2])>,
    /// What lies near its bridges.
    pub neighbours: Vec<Arc<Piece>>,
    /// Indices into the scenery.
    pub features: Vec<usize>,
    /// The same, of the buildings that have given way to a road.
    pub built_over: Vec<usize>,
    pub regions: Vec<Arc<Region>>,
}

/// Each is made on first use.
#[cfg(feature = "gui")]
#[derive(Default)]
pub(super) struct Meshes {
    pub flat: OnceLock<Arc<Mesh>>,
    pub solid: OnceLock<Arc<Mesh>>,
    pub heights_m: OnceLock<[f64; 2]>,
    /// Whether the flat mesh has been asked for, and the solid one.
    pub is_begun: [AtomicBool; 2],
}

pub struct Tile {
    pub subject: Subject,
    pub(super) content: Content,
    pub(super) scenery: Arc<Vec<Feature>>,
    pub(super) terrain: Option<Arc<Heightmap>>,
    pub(super) theme: Theme,
    pub bounds: Bounds,
    #[cfg(feature = "gui")]
    pub(super) meshes: Meshes,
}

impl Tile {
    pub(super) fn new(
        subject: Subject,
        content: Content,
        document: &Document,
        theme: Theme,
    ) -> Self {
        let bounds = (content.pieces.iter().map(|piece| piece.bounds))
            .chain(content.corridors.iter().map(|it| it.0.bounds))
            .chain(
                content
                    .features
                    .iter()
                    .chain(&content.built_over)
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

    pub(super) fn is_of(&self, content: &Content, document: &Document) -> bool {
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
            && (self.subject != Subject::Scenery || Arc::ptr_eq(&self.scenery, &document.scenery))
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
        let mut shapes = Vec::new();
        let palette = self.theme.palette();
        let area = area.grown(OVERHANG_M);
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
        for region in &self.content.regions {
            regions::wash(sheet, region);
        }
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
                            _ => surfaces::road(sheet, palette, stretch, run, &self.content.pieces),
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
