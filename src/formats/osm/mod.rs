//! OpenStreetMap files and GeoJSON centre lines, as ordinary editable roads.
//!
//! One reader for each syntax fills an [`Extract`]. The passes after that do not know which it was,
//! and none of them fails on a bad way: it is counted in the [`Notes`] and left out.

mod access;
mod beside;
mod coast;
mod crop;
mod extract;
mod geojson;
mod graph;
mod lanes;
mod marks;
mod notes;
mod overpass;
mod pbf;
mod restrictions;
mod rings;
mod runs;
mod scenery;
mod side;
mod sides;
mod sieve;
#[cfg(feature = "gui")]
mod survey;
mod tags;
#[cfg(test)]
mod tests;
mod traits;
mod xml;

use std::sync::Arc;

pub use crop::Crop;
#[cfg(feature = "gui")]
pub use survey::{Survey, survey};

use self::extract::Extract;
use self::notes::Notes;
use self::sieve::{Reading, Sieve};
use super::error::Fault;
use super::source::Source;
use super::{Opened, Progress, Projection};
use crate::design::drape;
use crate::document::{Document, DriveSide, Mode};
use crate::geometry::{Bounds, Point};

const CREDIT: &str = "© OpenStreetMap contributors";

/// Background trips an hour for each kilometre of road that is open to the mode, and the most that
/// a map opens with. Lively, and well short of what a town can carry.
const TRIPS_PER_KM: [(Mode, f64); 3] = [(Mode::Car, 10.0), (Mode::Walk, 6.0), (Mode::Bike, 3.0)];
const MAX_OPENING_TRIPS: f64 = 6000.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Syntax {
    Pbf,
    Xml,
    Overpass,
    GeoJson,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct MapOptions {
    pub crop: Option<Crop>,
    /// Without it, the country decides.
    pub drive: Option<DriveSide>,
}

/// An extract with its place in the project.
struct Map {
    extract: Extract,
    projection: Projection,
    crop: Option<Crop>,
    drive: DriveSide,
}

/// A node's id and its position.
type Spot = (i64, Point);

impl Map {
    /// `None` for a node that is missing or cropped away.
    fn spot(&self, node: i64) -> Option<Spot> {
        Some((
            node,
            self.projection
                .place(self.extract.lonlat_within(node, self.crop)?)?,
        ))
    }

    /// Somewhere on a way.
    fn position_of(&self, way: i64) -> Option<Point> {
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

fn no_roads(crop: Option<Crop>) -> Fault {
    Fault::new(if crop.is_some() {
        "it holds no roads within the bounding box"
    } else {
        "it holds no roads"
    })
}

pub fn read(
    source: &Source,
    syntax: Syntax,
    MapOptions { crop, drive }: MapOptions,
    progress: &Progress,
) -> Result<Opened, Fault> {
    let mut reading = Reading::new(source, syntax, progress);
    let extract = match crop {
        Some(crop) => reading.within(crop, 0.8)?,
        None => reading.sift(Sieve::Everything, [0.0, 0.4])?,
    };
    let middle = extract
        .middle_of_roads(crop)
        .ok_or_else(|| no_roads(crop))?;
    let projection = Projection::about(middle).ok_or_else(|| no_roads(crop))?;
    let drive = drive
        .or_else(|| side::of_country(middle))
        .unwrap_or_else(|| side::of_roundabouts(&extract));
    let mut opened = convert(
        &Map {
            extract,
            projection,
            crop,
            drive,
        },
        progress,
    )?;
    opened.document.credit = (syntax != Syntax::GeoJson).then(|| CREDIT.to_owned());
    Ok(opened)
}

fn convert(map: &Map, progress: &Progress) -> Result<Opened, Fault> {
    let (mut document, mut notes) = (Document::default(), Notes::default());
    document.drive = map.drive;
    document.crs = Some(map.projection.definition().to_owned());
    let areas = scenery::areas(map, &mut notes);
    let mut runs = runs::of_highways(map, &mut notes);
    progress.reach(0.85)?;
    beside::fit_in(&mut runs, map, &mut notes);
    let extent = Bounds::of(runs.iter().flat_map(|run| &run.spots).map(|spot| spot.1));
    let marks = marks::read(&map.extract);
    let graph = graph::add_roads(&mut document, runs, &marks, &mut notes);
    if document.road_count() == 0 {
        return Err(no_roads(map.crop));
    }
    progress.reach(0.95)?;
    marks::apply(&mut document, &graph, &marks, &mut notes);
    restrictions::apply(&mut document, &graph, map, &mut notes);
    graph::ground_idle_layers(&mut document);
    document.measure_streets();
    document.scenery = Arc::new(coast::sea(map, extent).into_iter().chain(areas).collect());
    drape(&mut document);
    set_demand(&mut document);
    let (findings, warnings) = notes.summary();
    document.report = Arc::new(findings);
    progress.reach(1.0)?;
    Ok(Opened {
        warnings,
        ..Opened::new(document)
    })
}

fn set_demand(document: &mut Document) {
    for (mode, per_km) in TRIPS_PER_KM {
        let open = document
            .roads()
            .values()
            .filter(|road| road.traits.access.contains(mode));
        let wanted = per_km * open.map(|road| road.length_m()).sum::<f64>() / 1000.0;
        let per_hour = &mut document.demand.per_hour[mode];
        *per_hour = per_hour
            .max((wanted / 50.0).round() * 50.0)
            .min(MAX_OPENING_TRIPS);
    }
}
