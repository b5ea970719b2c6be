//! OpenStreetMap files, as ordinary editable roads.
//!
//! One reader for each syntax fills an [`Extract`]. The passes after that do not know which it was,
//! and none of them fails on a bad way: it is counted in the [`Notes`] and left out.

mod access;
mod extract;
mod graph;
mod lanes;
mod notes;
mod overpass;
mod pbf;
mod scenery;
#[cfg(test)]
mod tests;
mod traits;
mod xml;

use std::sync::Arc;

pub use extract::Crop;

use self::extract::Extract;
use self::notes::Notes;
use super::error::Fault;
use super::source::Source;
use super::{Opened, Projection};
use crate::design::drape;
use crate::document::{Document, DriveSide, Mode};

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
}

#[derive(Clone, Copy, Debug, Default)]
pub struct MapOptions {
    pub crop: Option<Crop>,
    /// Without it, the map's roundabouts decide.
    pub drive: Option<DriveSide>,
}

pub fn read(source: Source, syntax: Syntax, options: MapOptions) -> Result<Opened, Fault> {
    let extract = match syntax {
        Syntax::Pbf => pbf::read(source.into_stream(), options.crop)?,
        Syntax::Xml => xml::read(&source.text()?, options.crop)?,
        Syntax::Overpass => overpass::read(&source.text()?, options.crop)?,
    };
    convert(extract, options)
}

fn convert(mut extract: Extract, options: MapOptions) -> Result<Opened, Fault> {
    let no_roads = || match options.crop {
        Some(_) => Fault::new("it holds no roads within the bounding box"),
        None => Fault::new("it holds no roads"),
    };
    extract.sort();
    let projection = extract
        .middle_of_roads()
        .and_then(Projection::about)
        .ok_or_else(no_roads)?;
    let mut notes = Notes::default();
    let mut document = Document::default();
    document.drive = options
        .drive
        .unwrap_or_else(|| graph::side_of_roundabouts(&extract));
    document.crs = Some(projection.definition().to_owned());
    document.credit = Some(CREDIT.to_owned());
    document.scenery = Arc::new(scenery::features(&extract, &projection));
    graph::add_roads(&mut document, &extract, &projection, &mut notes);
    if document.road_count() == 0 {
        return Err(no_roads());
    }
    drape(&mut document);
    set_demand(&mut document);
    Ok(Opened {
        warnings: notes.sentences(),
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
