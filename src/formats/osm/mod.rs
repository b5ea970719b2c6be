//! OpenStreetMap files and GeoJSON centre lines, as ordinary editable roads.
//!
//! One reader for each syntax fills an [`extract::Extract`]. The passes after that do not know which it was,
//! and none of them fails on a bad way: it is counted in the [`Notes`] and left out.

mod access;
mod coast;
mod controls;
mod crop;
mod drive_side;
mod extract;
mod filter;
mod geojson;
mod graph;
mod lanes;
mod map;
mod marks;
mod notes;
mod overpass;
mod parallel_ways;
mod pbf;
#[cfg(feature = "gui")]
mod preview;
mod reading;
mod restrictions;
mod rings;
mod roadside;
mod roundabouts;
mod runs;
mod scenery;
mod tags;
#[cfg(test)]
mod tests;
mod traits;
mod xml;

use std::sync::Arc;

pub use crop::Crop;
#[cfg(feature = "gui")]
pub use preview::{MapPreview, preview};

use self::filter::Filter;
use self::map::Map;
use self::notes::Notes;
use self::reading::{Reading, no_roads};
use super::error::Fault;
use super::source::{Source, Syntax};
use super::{Opened, Progress, Projection};
use crate::design::drape;
use crate::document::{Document, DriveSide, Mode};
use crate::geometry::Bounds;

const CREDIT: &str = "© OpenStreetMap contributors";

/// Background trips an hour for each kilometre of road that is open to the mode. Lively, and well
/// short of what a town can carry.
const TRIPS_PER_KM: [(Mode, f64); 3] = [(Mode::Car, 10.0), (Mode::Walk, 6.0), (Mode::Bike, 3.0)];

/// However large a map is, it opens with no more trips an hour than this for each mode.
const MAX_OPENING_TRIPS: f64 = 6000.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct MapOptions {
    pub crop: Option<Crop>,
    /// Without it, the country decides.
    pub drive: Option<DriveSide>,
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
        None => reading.read(Filter::Everything, [0.0, 0.4])?,
    };
    let middle = extract
        .middle_of_roads(crop)
        .ok_or_else(|| no_roads(crop))?;
    let projection = Projection::about(middle).ok_or_else(|| no_roads(crop))?;
    let drive = drive
        .or_else(|| drive_side::of_country(middle))
        .unwrap_or_else(|| drive_side::of_roundabouts(&extract));
    let mut opened = convert(
        &Map {
            extract,
            projection,
            crop,
            drive,
        },
        progress,
    )?;
    opened.document.has_priority_to_the_right = drive_side::has_priority_to_the_right(middle);
    opened.document.credit = (syntax != Syntax::GeoJson).then(|| CREDIT.to_owned());
    Ok(opened)
}

fn convert(map: &Map, progress: &Progress) -> Result<Opened, Fault> {
    let mut document = Document::default();
    let mut notes = Notes::default();
    document.drive = map.drive;
    document.crs = Some(map.projection.definition().to_owned());
    let areas = scenery::areas(map, &mut notes);
    let mut runs = runs::of_highways(map, &mut notes);
    progress.reach(0.85)?;
    parallel_ways::fit_in(&mut runs, map, &mut notes)?;
    roundabouts::recut(&mut runs);
    let extent = Bounds::of(runs.iter().flat_map(|run| &run.spots).map(|spot| spot.1));
    let marks = marks::read(&map.extract);
    let graph = graph::add_roads(&mut document, runs, &marks, &mut notes);
    if document.road_count() == 0 {
        return Err(no_roads(map.crop));
    }
    progress.reach(0.95)?;
    controls::apply(&mut document, &graph, &marks, &mut notes);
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
