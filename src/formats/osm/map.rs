//! An extract, projected into the project's coordinates.

use super::crop::Crop;
use super::extract::Extract;
use crate::document::DriveSide;
use crate::formats::Projection;
use crate::geometry::Point;

/// An extract with its place in the project.
pub struct Map {
    pub extract: Extract,
    pub projection: Projection,
    pub crop: Option<Crop>,
    pub drive: DriveSide,
}

/// A node's id and its position.
pub type Spot = (i64, Point);

impl Map {
    /// `None` for a node that is missing or cropped away.
    pub fn spot(&self, node: i64) -> Option<Spot> {
        Some((
            node,
            self.projection
                .place(self.extract.lonlat_within(node, self.crop)?)?,
        ))
    }

    /// Somewhere on a way.
    pub fn position_of(&self, way: i64) -> Option<Point> {
        let (before, after) = self
            .extract
            .way(way)
            .map(|way| way.nodes.split_at(way.nodes.len() / 2))?;
        after
            .iter()
            .chain(before)
            .find_map(|&node| Some(self.spot(node)?.1))
    }
}
