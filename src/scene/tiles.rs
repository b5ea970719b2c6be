//! Cuts a scene into tiles, and keeps those that an edit has left alone.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::shape::{Shape, Sheet};
use super::{Theme, View, land, overview, regions, surfaces};
use crate::document::{Cover, Document, Feature, Region, Structure};
use crate::geometry::{Bounds, Point, polyline};
use crate::network::{Network, Piece, Shape as PieceShape};
use crate::terrain::Heightmap;

/// The sizes of tiles: small where they are detailed, and large where many are seen at once.
const SURFACE_TILE_M: f64 = 300.0;
const OVERVIEW_TILE_M: f64 = 2000.0;
const SCENERY_TILE_M: f64 = 1000.0;
const RELIEF_TILE_CELLS: usize = 128;

/// Shadows and the widths of lines reach this far beyond what a tile holds.
const OVERHANG_M: f64 = 5.0;
const OVERHANG_PX: f64 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Subject {
    Relief,
    Contours,
    Scenery,
    Regions,
    Overview,
    Surfaces,
}

pub type Tiles = BTreeMap<(Subject, [i64; 2]), Arc<Tile>>;

/// What a tile is drawn from.
#[derive(Default)]
struct Content {
    pieces: Vec<Arc<Piece>>,
    /// Indices into the scenery.
    features: Vec<usize>,
    regions: Vec<Arc<Region>>,
}

pub struct Tile {
    subject: Subject,
    cell: [i64; 2],
    content: Content,
    scenery: Arc<Vec<Feature>>,
    terrain: Option<Arc<Heightmap>>,
    theme: Theme,
    pub bounds: Bounds,
    #[cfg(feature = "gui")]
    mesh: std::sync::OnceLock<super::Mesh>,
}

pub fn cut(document: &Document, network: &Network, theme: Theme, old: Option<&Tiles>) -> Tiles {
    let tile = |((subject, cell), content): ((Subject, [i64; 2]), Content)| {
        let kept = old
            .and_then(|old| old.get(&(subject, cell)))
            .filter(|old| old.is_of(&content, document));
        (
            (subject, cell),
            kept.cloned()
                .unwrap_or_else(|| Arc::new(Tile::new(subject, cell, content, document, theme))),
        )
    };
    contents(document, network).into_iter().map(tile).collect()
}

fn contents(document: &Document, network: &Network) -> BTreeMap<(Subject, [i64; 2]), Content> {
    let cell =
        |bounds: Bounds, size_m: f64| (bounds.centre() / size_m).floor().as_i64vec2().to_array();
    let mut contents: BTreeMap<_, Content> = BTreeMap::new();
    for piece in network.pieces() {
        let seen_from_afar = piece
            .stretch()
            .map(|_| (Subject::Overview, OVERVIEW_TILE_M));
        for (subject, size_m) in seen_from_afar
            .into_iter()
            .chain([(Subject::Surfaces, SURFACE_TILE_M)])
        {
            contents
                .entry((subject, cell(piece.bounds, size_m)))
                .or_default()
                .pieces
                .push(piece.clone());
        }
    }
    for (index, feature) in document.scenery.iter().enumerate() {
        let bounds = Bounds::of(feature.outline.iter().copied());
        if feature.cover != Cover::Building || !is_built_over(&feature.outline, bounds, network) {
            contents
                .entry((Subject::Scenery, cell(bounds, SCENERY_TILE_M)))
                .or_default()
                .features
                .push(index);
        }
    }
    for region in document.regions.values() {
        contents
            .entry((Subject::Regions, cell(region.bounds(), SURFACE_TILE_M)))
            .or_default()
            .regions
            .push(region.clone());
    }
    if let Some(terrain) = &document.terrain {
        let blocks = |corners: usize| 0..(corners - 1).div_ceil(RELIEF_TILE_CELLS) as i64;
        let cells =
            blocks(terrain.columns()).flat_map(|x| blocks(terrain.rows()).map(move |y| [x, y]));
        contents.extend(cells.map(|cell| ((Subject::Relief, cell), Content::default())));
        contents.insert((Subject::Contours, [0, 0]), Content::default());
    }
    contents
}

/// A building gives way to a sketched road, and is back when that road has gone.
fn is_built_over(outline: &[Point], bounds: Bounds, network: &Network) -> bool {
    let stretches = network
        .pieces_within(bounds)
        .filter_map(|piece| piece.stretch());
    let mut sketched = stretches
        .filter(|it| it.road.sketch.is_some() && it.road.traits.structure != Structure::Tunnel);
    sketched.any(|stretch| {
        let centre: Vec<Point> = stretch.centre.points().collect();
        polyline::distance_to_area_m(&centre, outline) < stretch.road.traits.lanes.reach_m()
    })
}

impl Tile {
    fn new(
        subject: Subject,
        cell: [i64; 2],
        content: Content,
        document: &Document,
        theme: Theme,
    ) -> Self {
        let outlines = content
            .features
            .iter()
            .map(|&at| Bounds::of(document.scenery[at].outline.iter().copied()));
        let bounds = match (subject, &document.terrain) {
            (Subject::Contours, Some(map)) => map.bounds(),
            (Subject::Relief, Some(map)) => {
                let [columns, rows] = block(map, cell);
                Bounds::of([
                    map.position(*columns.start(), *rows.start()),
                    map.position(*columns.end(), *rows.end()),
                ])
            }
            _ => content
                .pieces
                .iter()
                .map(|piece| piece.bounds)
                .chain(outlines)
                .chain(content.regions.iter().map(|region| region.bounds()))
                .collect(),
        };
        Self {
            subject,
            cell,
            content,
            scenery: document.scenery.clone(),
            terrain: document.terrain.clone(),
            theme,
            bounds,
            #[cfg(feature = "gui")]
            mesh: std::sync::OnceLock::new(),
        }
    }

    fn is_of(&self, content: &Content, document: &Document) -> bool {
        let terrain = |terrain: &Option<Arc<Heightmap>>| terrain.as_ref().map(Arc::as_ptr);
        self.content
            .pieces
            .iter()
            .map(|piece| piece.key)
            .eq(content.pieces.iter().map(|piece| piece.key))
            && self.content.features == content.features
            && self.content.regions == content.regions
            && Arc::ptr_eq(&self.scenery, &document.scenery)
            && terrain(&self.terrain) == terrain(&document.terrain)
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
        let (mut shapes, palette) = (Vec::new(), self.theme.palette());
        let sheet = &mut Sheet {
            shapes: &mut shapes,
            level: None,
        };
        match (self.subject, self.terrain.as_deref()) {
            (Subject::Relief, Some(map)) => {
                land::relief(sheet, palette, map, block(map, self.cell))
            }
            (Subject::Contours, Some(map)) => land::contour_lines(sheet, palette, map),
            (_, map) => {
                for &index in &self.content.features {
                    land::feature(sheet, palette, &self.scenery[index], |at| {
                        map.map_or(0.0, |map| map.height_m(at))
                    });
                }
            }
        }
        self.content
            .regions
            .iter()
            .for_each(|region| regions::wash(sheet, region));
        for piece in &self.content.pieces {
            sheet.level = Some(piece.layer());
            match &piece.shape {
                PieceShape::Road(stretch) if self.subject == Subject::Overview => {
                    overview::road(sheet, palette, stretch)
                }
                PieceShape::Road(stretch) => surfaces::road(sheet, palette, stretch),
                PieceShape::Junction(junction) => {
                    surfaces::junction(sheet, palette, junction, piece.structure())
                }
            }
        }
        shapes
    }

    #[cfg(feature = "gui")]
    pub fn is_meshed(&self) -> bool {
        self.mesh.get().is_some()
    }

    /// Tessellated on first use.
    #[cfg(feature = "gui")]
    pub fn mesh(&self) -> &super::Mesh {
        self.mesh.get_or_init(|| {
            let typical_pixel_m = if self.subject == Subject::Overview {
                2.0
            } else {
                0.1
            };
            super::Mesh::new(self.shapes(), self.bounds.centre(), typical_pixel_m)
        })
    }
}

/// The columns and the rows of corners in one tile of relief. Neighbours share their edges.
fn block(map: &Heightmap, cell: [i64; 2]) -> [std::ops::RangeInclusive<usize>; 2] {
    [(cell[0], map.columns()), (cell[1], map.rows())].map(|(block, corners)| {
        let first = block as usize * RELIEF_TILE_CELLS;
        first..=(first + RELIEF_TILE_CELLS).min(corners - 1)
    })
}
