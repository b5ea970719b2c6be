//! The map as styled shapes, shared by the canvas and by picture exports.
//!
//! A [`Scene`] is cut into [`Tile`]s. An edit keeps every tile that it did not touch, and with it
//! whatever has been derived from that tile.

mod labels;
mod land;
mod markings;
#[cfg(feature = "gui")]
mod mesh;
mod overview;
mod regions;
mod shape;
mod surfaces;
#[cfg(test)]
mod tests;
mod theme;
mod tiles;
mod view;

use std::sync::Arc;

pub use labels::LABEL_PX;
#[cfg(feature = "gui")]
pub use mesh::{Mesh, MeshVertex};
#[cfg(feature = "gui")]
pub use regions::region_colour;
#[cfg(feature = "gui")]
pub use shape::Layer;
pub use shape::{Figure, Relief, Shape};
#[cfg(feature = "gui")]
pub use theme::Palette;
pub use theme::{Colour, Theme};
pub use tiles::Tile;
pub use view::View;

use crate::document::Document;
use crate::network::Network;

/// Everything on the map that stands still.
#[derive(Default)]
pub struct Scene {
    pub theme: Theme,
    tiles: tiles::Tiles,
    pub names: labels::Names,
}

impl Scene {
    /// The scene of a document and its network, sharing what it can with this one.
    pub fn rebuilt(&self, document: &Document, network: &Network, theme: Theme) -> Self {
        let reusable = (theme == self.theme).then_some(&self.tiles);
        Self {
            theme,
            tiles: tiles::cut(document, network, theme, reusable),
            names: labels::Names::new(network),
        }
    }

    /// The tiles that have something to show in `view`.
    pub fn tiles_in(&self, view: View) -> impl Iterator<Item = &Arc<Tile>> {
        self.tiles.values().filter(move |tile| tile.shows_in(view))
    }
}
