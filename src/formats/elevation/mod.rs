//! Elevation files, resampled into a project's terrain.

mod ascii_grid;
mod hgt;
mod raster;

use std::path::PathBuf;
use std::sync::Arc;

use self::raster::{Raster, Units};
use super::error::{Fault, FileError};
use super::source::{Kind, Source};
use super::{Opened, Projection};
use crate::design::drape;
use crate::document::Document;
use crate::geometry::{Bounds, Point};
use crate::terrain::Heightmap;

/// Terrain is kept for this far around the roads, to draw on.
const MARGIN_M: f64 = 1500.0;

/// A larger area is resampled more coarsely.
const MAX_CELLS_ACROSS: f64 = 1200.0;

/// The length of a degree of latitude, near enough to choose a cell size by.
const DEGREE_M: f64 = 111_000.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    Hgt,
    AsciiGrid,
}

/// The elevation files that make up one terrain: at least one, and all in the same units.
pub struct Tiles {
    rasters: Vec<Raster>,
    voids: usize,
}

pub fn read(source: &Source, layout: Layout) -> Result<Tiles, Fault> {
    let mut raster = match layout {
        Layout::Hgt => hgt::read(source)?,
        Layout::AsciiGrid => ascii_grid::read(source)?,
    };
    Ok(Tiles {
        voids: raster.fill_voids()?,
        rasters: vec![raster],
    })
}

/// Lays the project on the terrain in `paths`, if there are any. `planned` is where roads are about
/// to be drawn.
pub fn add_terrain(
    opened: &mut Opened,
    paths: &[PathBuf],
    planned: Option<Bounds>,
) -> Result<(), FileError> {
    let Some(first) = paths.first() else {
        return Ok(());
    };
    let mut tiles = Tiles {
        rasters: Vec::new(),
        voids: 0,
    };
    for path in paths {
        let mut add = |source: Source| match source.kind()? {
            Kind::Elevation(layout) => tiles.join(read(&source, layout)?),
            other => Err(other.instead_of("an elevation file")),
        };
        Source::open(path)
            .and_then(&mut add)
            .map_err(|fault| fault.reading(path))?;
    }
    tiles
        .lay_under(opened, planned.unwrap_or(Bounds::EMPTY))
        .map_err(|fault| fault.reading(first))
}

impl Tiles {
    pub fn into_project(self) -> Result<Opened, Fault> {
        let mut opened = Opened::new(Document::default());
        self.lay_under(&mut opened, Bounds::EMPTY)?;
        Ok(opened)
    }

    fn join(&mut self, other: Self) -> Result<(), Fault> {
        if self
            .rasters
            .first()
            .is_some_and(|first| first.units != other.rasters[0].units)
        {
            return Err(Fault::new(
                "one elevation file is in degrees and another is in metres",
            ));
        }
        self.rasters.extend(other.rasters);
        self.voids += other.voids;
        Ok(())
    }

    fn lay_under(&self, opened: &mut Opened, planned: Bounds) -> Result<(), Fault> {
        let document = &mut opened.document;
        let own: Bounds = self.rasters.iter().map(Raster::bounds).collect();
        let projection = self.projection(document, own)?;
        let corners = [
            own.min,
            own.max,
            Point::new(own.min.x, own.max.y),
            Point::new(own.max.x, own.min.y),
        ];
        let (covered, cell_m) = match &projection {
            Some(projection) => {
                let corners = corners
                    .into_iter()
                    .filter_map(|corner| projection.to_metres(corner));
                (Bounds::of(corners), self.rasters[0].cell * DEGREE_M / 2.0)
            }
            None => (own, self.rasters[0].cell),
        };
        let roads = if document.road_count() > 0 {
            document.extent().union(planned)
        } else {
            planned
        };
        if covered.is_empty() || !(roads.is_empty() || covered.intersects(roads)) {
            return Err(Fault::new(
                "it does not cover the place where the roads are",
            ));
        }
        let wanted = if roads.is_empty() {
            covered
        } else {
            roads.grown(MARGIN_M)
        };
        let area = Bounds {
            min: wanted.min.max(covered.min),
            max: wanted.max.min(covered.max),
        };
        let terrain = Heightmap::from_fn(
            area,
            cell_m.max(area.size().max_element() / MAX_CELLS_ACROSS),
            |point| {
                self.height_m(
                    projection
                        .as_ref()
                        .map_or(Some(point), |it| it.to_lonlat(point))
                        .unwrap_or(own.min),
                )
            },
        );
        if !terrain.is_sound() {
            return Err(Fault::new("its position or its cell size is unusable"));
        }
        if self.voids > 0 {
            opened.warnings.push(format!(
                "{} cells of terrain had no height, and took their neighbours'",
                self.voids
            ));
        }
        if !roads.is_empty() && covered.union(roads) != covered {
            opened.warnings.push(
                "some roads lie beyond the terrain, where its edge is carried on level".to_owned(),
            );
        }
        document.crs = projection.map(|projection| projection.definition().to_owned());
        document.terrain = Some(Arc::new(terrain));
        drape(document);
        Ok(())
    }

    /// `None` if the terrain keeps its own coordinates.
    fn projection(&self, document: &Document, own: Bounds) -> Result<Option<Projection>, Fault> {
        let projection = match (self.rasters[0].units, &document.crs) {
            (Units::Metres, None) => return Ok(None),
            (Units::Metres, Some(_)) => {
                return Err(Fault::new(
                    "it is not in degrees, so it cannot be placed under a map",
                ));
            }
            (Units::Degrees, Some(crs)) => Projection::new(crs),
            (Units::Degrees, None) => Projection::about(own.centre()),
        };
        projection
            .map(Some)
            .ok_or_else(|| Fault::new("the project's projection cannot be used"))
    }

    /// From the tile that holds `place`, or else from the edge of the nearest.
    fn height_m(&self, place: Point) -> f64 {
        let gap = |raster: &&Raster| {
            place
                .clamp(raster.bounds().min, raster.bounds().max)
                .distance(place)
        };
        let nearest = self.rasters.iter().min_by(|a, b| gap(a).total_cmp(&gap(b)));
        nearest.map_or(0.0, |raster| raster.height_m(place))
    }
}
