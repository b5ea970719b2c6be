//! Elevation files, joined and resampled into a project's terrain.
//!
//! Every file's header is read first. That settles the project's grid and the part of each file
//! that it needs, and only those parts are then read.

mod ascii_grid;
mod crs;
mod geotiff;
mod hgt;
mod lzw;
mod mosaic;
mod picture;
mod raster;
mod site;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use picture::PictureScale;

use self::mosaic::Warped;
use self::picture::Picture;
use self::raster::{Header, Raster, Reader, Window};
use self::site::Link;
use super::error::{Fault, FileError};
use super::source::{Kind, Layout, Source};
use super::{Opened, Projection};
use crate::design::drape;
use crate::document::Document;
use crate::geometry::{Bounds, Point};
use crate::terrain::{Heightmap, Lattice, fill_voids};

/// No more heights than this are read, from all files together: 260 MB of them.
const MAX_READ_CELLS: usize = 65_000_000;

/// The files that make up one terrain.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TerrainFiles {
    pub paths: Vec<PathBuf>,
    pub scale: PictureScale,
}

struct Tile {
    header: Header,
    reader: Box<dyn Reader>,
}

/// What a PNG of heights must be asked.
#[cfg(feature = "gui")]
pub struct PictureQuestion {
    /// The answers to offer. What need not be asked is `None`.
    pub usual: PictureScale,
    /// Whether it could just as well be a black and white picture to trace.
    pub may_be_a_picture: bool,
}

/// `None` if the file is anything but a PNG of heights.
#[cfg(feature = "gui")]
pub fn picture_question(path: &Path) -> Option<PictureQuestion> {
    let picture = Picture::decode(&Source::open(path).ok()?).ok()?;
    let is_plainly_terrain =
        picture.tile.is_some() || picture.shades == picture::Shades::Grey { is_deep: true };
    Some(PictureQuestion {
        usual: picture.usual_scale(),
        may_be_a_picture: !is_plainly_terrain,
    })
}

fn too_large([columns, rows]: [usize; 2]) -> Fault {
    Fault::new(format!(
        "{columns} × {rows} of its heights would have to be read, and the limit for a terrain is {} million. \
         Crop it, or add it to a project with roads so that only their surroundings are read",
        MAX_READ_CELLS / 1_000_000
    ))
}

fn open(source: Source, scale: PictureScale, centre: Option<Point>) -> Result<Tile, Fault> {
    let tile = match source.kind()? {
        Kind::Elevation(Layout::Hgt) => hgt::open(source),
        Kind::Elevation(Layout::AsciiGrid) => ascii_grid::open(source),
        Kind::Elevation(Layout::GeoTiff) => geotiff::open(source),
        Kind::Elevation(Layout::Png) => Picture::decode(&source)?.into_tile(scale, centre),
        other => Err(other.instead_of("an elevation file")),
    }?;
    tile.header.validate().map(|()| tile)
}

/// A new project on the terrain in one file.
pub fn into_project(source: Source) -> Result<Opened, FileError> {
    let path = source.path.clone();
    let mut opened = Opened::new(Document::default());
    let tile = open(source, PictureScale::default(), None).map_err(|fault| fault.reading(&path))?;
    lay_under(&mut opened, &[path], vec![tile], &[])?;
    Ok(opened)
}

/// Lays the project on the terrain in `files`, if there are any. Roads are about to be drawn
/// through the `planned` points.
pub fn add_terrain(
    opened: &mut Opened,
    files: &TerrainFiles,
    planned: &[Point],
) -> Result<(), FileError> {
    let centre = (opened.document.road_count() > 0).then(|| opened.document.extent().centre());
    let tile = |path: &PathBuf| {
        Source::open(path)
            .and_then(|source| open(source, files.scale, centre))
            .map_err(|fault| fault.reading(path))
    };
    let tiles: Vec<Tile> = files.paths.iter().map(tile).collect::<Result<_, _>>()?;
    if tiles.is_empty() {
        Ok(())
    } else {
        lay_under(opened, &files.paths, tiles, planned)
    }
}

fn lay_under(
    opened: &mut Opened,
    paths: &[PathBuf],
    tiles: Vec<Tile>,
    planned: &[Point],
) -> Result<(), FileError> {
    let document = &mut opened.document;
    let of_all = |fault: Fault| fault.reading(&paths[0]);
    let lines = document
        .roads()
        .values()
        .flat_map(|road| road.centre_line().points().collect::<Vec<_>>());
    let roads = Bounds::of(lines.chain(planned.iter().copied()));
    let (headers, readers): (Vec<Header>, Vec<_>) =
        tiles.into_iter().map(|it| (it.header, it.reader)).unzip();
    let projection = projection(document, &headers, paths, roads)?;
    let links: Vec<Link> = headers
        .iter()
        .map(|header| Link::new(header, projection.as_ref()))
        .collect();
    let places: Vec<Point> = document
        .nodes()
        .values()
        .map(|node| node.position)
        .chain(planned.iter().copied())
        .collect();
    let beyond = places
        .iter()
        .filter(|&&place| !links.iter().any(|link| link.covers(place)))
        .count();
    let lattice = site::lattice(&links, roads);
    if beyond == places.len()
        && beyond > 0
        && !lattice
            .as_ref()
            .is_ok_and(|it| roads.contains(it.bounds().centre()))
    {
        return Err(of_all(Fault::new(
            "it does not cover the place where the roads are",
        )));
    }
    let lattice = lattice.map_err(of_all)?;
    let rasters = read(&links, readers, paths, lattice, &mut opened.warnings)?;
    let mut heights_m = mosaic::resample(&rasters, lattice);
    drop(rasters);
    if heights_m.iter().all(|height_m| height_m.is_nan()) {
        return Err(of_all(Fault::new("it holds no heights for this place")));
    }
    fill_voids(&mut heights_m, lattice.columns);

    let mut assumed: Vec<String> = headers
        .iter()
        .filter_map(|header| header.assumed.clone())
        .collect();
    assumed.dedup();
    opened.warnings.extend(assumed);
    opened.warnings.extend((beyond > 0).then(|| {
        let share = (100 * beyond).div_ceil(places.len());
        format!(
            "the terrain does not cover {share}% of the map, where its edge is carried on level"
        )
    }));
    document.crs = projection.map(|projection| projection.definition().to_owned());
    document.set_terrain(Arc::new(Heightmap::new(lattice, &heights_m)));
    drape(document);
    Ok(())
}

/// The project's projection from now on. `None` if the terrain keeps its own coordinates.
fn projection(
    document: &Document,
    headers: &[Header],
    paths: &[PathBuf],
    roads: Bounds,
) -> Result<Option<Projection>, FileError> {
    let is_on_earth =
        document.crs.is_some() || headers.iter().any(|header| header.projection.is_some());
    if let Some(unplaced) = headers
        .iter()
        .position(|header| is_on_earth && header.projection.is_none())
    {
        let fault = Fault::new(
            "it does not state its projection, so it cannot be placed under a map or \
             beside other tiles",
        );
        return Err(fault.reading(&paths[unplaced]));
    }
    let projection = match &document.crs {
        Some(crs) => Projection::new(crs)
            .map(Some)
            .ok_or_else(|| Fault::new("the project's projection cannot be used")),
        None => site::projection_for(&headers.iter().collect::<Vec<_>>(), roads),
    };
    projection.map_err(|fault| fault.reading(&paths[0]))
}

fn read(
    links: &[Link],
    readers: Vec<Box<dyn Reader>>,
    paths: &[PathBuf],
    lattice: Lattice,
    warnings: &mut Vec<String>,
) -> Result<Vec<Warped>, FileError> {
    let windows: Vec<Option<Window>> = links
        .iter()
        .map(|link| link.window(lattice.bounds()))
        .collect();
    let mut cells: usize = 0;
    for (window, path) in windows
        .iter()
        .zip(paths)
        .filter_map(|(window, path)| Some((window.as_ref()?, path)))
    {
        cells = cells.saturating_add(window.len());
        if cells > MAX_READ_CELLS {
            return Err(too_large([window.columns.len(), window.rows.len()]).reading(path));
        }
    }
    let mut rasters = Vec::new();
    let mut voids = 0;
    for (((window, reader), link), path) in windows.into_iter().zip(readers).zip(links).zip(paths) {
        let Some(window) = window else {
            warnings.push(format!(
                "{} does not cover the map, and was left out",
                name(path)
            ));
            continue;
        };
        let mut raster = Raster::void(window);
        reader
            .read(&mut raster)
            .map_err(|fault| fault.reading(path))?;
        voids += raster.voids();
        rasters.push(Warped::new(raster, link, lattice));
    }
    warnings.extend(match voids {
        0 => None,
        1 => Some("the terrain had 1 void, which took its height from its neighbours".to_owned()),
        _ => Some(format!(
            "the terrain had {voids} voids, which took their heights from their neighbours"
        )),
    });
    Ok(rasters)
}

fn name(path: &Path) -> impl std::fmt::Display {
    path.file_name().unwrap_or_default().display()
}
