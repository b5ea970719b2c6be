//! The map as styled shapes, shared by the canvas and by picture exports.
//!
//! A [`Scene`] is its ground, and what stands on that cut into [`Tile`]s. An edit keeps every tile
//! that it did not touch, and with it whatever has been derived from that tile.

#[cfg(feature = "gui")]
mod camera;
mod ground;
mod labels;
mod land;
mod markings;
#[cfg_attr(
    not(feature = "gui"),
    expect(dead_code, reason = "only the canvas draws by layer")
)]
mod mesh;
mod model;
mod overview;
mod raster;
mod regions;
mod shape;
mod slopes;
mod solids;
mod surfaces;
#[cfg(test)]
mod tests;
mod theme;
#[cfg(feature = "gui")]
mod tile_meshes;
mod tiles;
mod tiling;
#[cfg_attr(
    not(feature = "gui"),
    expect(dead_code, reason = "only the window has other units")
)]
mod units;
mod view;

use std::sync::Arc;

use rayon::prelude::*;

pub use labels::LABEL_PX;
pub use mesh::Mesh;
pub use raster::Raster;
#[cfg(feature = "gui")]
pub use shape::Pen;
pub use shape::{Coat, Figure, Layer, Shape};
pub use theme::{Colour, Theme, mode_colour};
pub use tiles::Tile;
pub use units::round_figure;
pub use view::View;
#[cfg(feature = "gui")]
pub use {
    camera::{Camera, Orbit},
    ground::{Block, Schedule},
    mesh::MeshVertex,
    regions::region_colour,
    theme::Palette,
    tile_meshes::{Raised, SURFACE_PIXEL_M},
    tiles::Subject,
    units::Units,
};

use crate::design::Works;
use crate::document::Document;
use crate::network::Network;

/// Everything on the map that stands still.
#[derive(Default)]
pub struct Scene {
    pub theme: Theme,
    pub works: Arc<Works>,
    pub ground: ground::Ground,
    tiles: tiles::Tiles,
    pub names: labels::Names,
    /// What it was made from.
    pub document: Document,
    pub network: Network,
}

impl Scene {
    /// The scene of a document and its network, sharing what it can with this one.
    pub fn rebuilt(&self, document: &Document, network: &Network, theme: Theme) -> Self {
        let works = Arc::new(self.works.updated(document));
        let changed = &network.changes(&self.network);
        let tiles = tiling::Retiling {
            old: self,
            document,
            network,
            works: &works,
            theme,
            changed,
        }
        .tiles();
        #[cfg(feature = "gui")]
        let covers = tiles
            .values()
            .filter(|tile| matches!(tile.subject, Subject::Scenery | Subject::Regions));
        Self {
            theme,
            ground: self.ground.rebuilt(
                document,
                &works,
                #[cfg(feature = "gui")]
                covers.cloned().collect(),
                theme,
            ),
            works,
            tiles,
            names: self.names.updated(network, changed),
            document: document.clone(),
            network: network.clone(),
        }
    }

    /// All that a picture of `view` needs, in no particular order.
    pub fn shapes_in(&self, view: View) -> Vec<Shape> {
        let tiles: Vec<_> = self.tiles_in(view).collect();
        let mut shapes = self.ground.shapes_in(view);
        shapes.par_extend(tiles.par_iter().flat_map_iter(|tile| tile.shapes()));
        shapes
    }

    /// The tiles that have something to show in `view`.
    pub fn tiles_in(&self, view: View) -> impl Iterator<Item = &Arc<Tile>> {
        self.tiles.values().filter(move |tile| tile.shows_in(view))
    }
}
