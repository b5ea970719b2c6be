//! Hands a project to the next tool. The ending of the file's name picks the format.

mod geojson;
mod gif;
mod gltf;
mod landxml;
mod opendrive;
mod png;
mod roundabouts;
mod sumo;
mod svg;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::error::{Fault, FileError};
use super::{has_ending, write_atomically};
use crate::document::Document;
use crate::network::Network;
use crate::scene::{Scene, View};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Png,
    Svg,
    Gif,
    Sumo,
    GeoJson,
    OpenDrive,
    LandXml,
    Gltf,
}

/// Each with its ending, its name for people, and what it is for.
pub const FORMATS: [(Format, &str, &str, &str); 8] = [
    (Format::Png, "png", "Picture", "This view, at any size"),
    (
        Format::Svg,
        "svg",
        "Layered drawing",
        "This view, for an illustration program",
    ),
    (
        Format::Gif,
        "gif",
        "Animation",
        "This view, with its traffic moving",
    ),
    (Format::Gltf, "glb", "3D model", "glTF, for a game engine"),
    (
        Format::OpenDrive,
        "xodr",
        "OpenDRIVE",
        "For a driving simulator",
    ),
    (
        Format::Sumo,
        "net.xml",
        "SUMO",
        "The network, with an hour of trips beside it",
    ),
    (Format::GeoJson, "geojson", "GeoJSON", "For GIS"),
    (
        Format::LandXml,
        "landxml",
        "LandXML",
        "Alignments and profiles, for CAD",
    ),
];

/// What some formats need besides the project.
#[derive(Clone, Copy)]
pub struct Options {
    /// Of a picture or an animation.
    pub view: View,
    pub seed: u64,
    /// For how long the trips of a route file start.
    pub duration_s: f64,
    /// How long an animation lasts, and how many times as fast as life it runs.
    pub film_s: f64,
    pub pace: f64,
}

impl Options {
    pub const FILM_S: f64 = 8.0;
    pub const PACE: f64 = 2.0;

    #[cfg(feature = "gui")]
    pub fn of(view: View) -> Self {
        Self {
            view,
            seed: 1,
            duration_s: 3600.0,
            film_s: Self::FILM_S,
            pace: Self::PACE,
        }
    }
}

impl Format {
    pub fn of(path: &Path) -> Result<Self, FileError> {
        FORMATS
            .iter()
            .find(|it| has_ending(path, &[it.1]))
            .map(|it| it.0)
            .ok_or_else(|| {
                Fault::new(format!(
                    "its ending names no format that can be exported (.{})",
                    FORMATS.map(|it| it.1).join(", .")
                ))
                .writing(path)
            })
    }
}

/// Where the routes go that belong to a SUMO network.
fn routes_beside(network: &Path) -> PathBuf {
    network.with_extension("").with_extension("rou.xml")
}

/// What a format cannot hold, each thing with how many there are of it.
#[derive(Default)]
struct Losses(BTreeMap<&'static str, usize>);

impl Losses {
    fn add(&mut self, what: &'static str, count: usize) {
        *self.0.entry(what).or_default() += count;
    }

    /// For a format that holds roads alone.
    fn add_surroundings(&mut self, document: &Document) {
        self.add(
            "areas, obstacles, buildings and land cover",
            document.scenery.len(),
        );
        self.add("terrain", document.terrain.iter().count());
    }
}

/// Gives what was left out or assumed, in sentences for the user.
pub fn write(path: &Path, scene: &Scene, options: &Options) -> Result<Vec<String>, FileError> {
    let mut losses = Losses::default();
    let mut told = Vec::new();
    let document: &Document = &scene.document;
    let network: &Network = &scene.network;
    let bytes = match Format::of(path)? {
        Format::Png => png::encode(scene, options.view),
        Format::Svg => svg::encode(scene, options.view),
        Format::Gif => gif::encode(scene, options),
        Format::Sumo => {
            let [net, routes] = sumo::encode(document, network, options, &mut losses)
                .map_err(|fault| fault.writing(path))?;
            write_atomically(&routes_beside(path), |out| out.write_all(&routes))?;
            told.push(format!(
                "the trips are in {}",
                routes_beside(path).display()
            ));
            Ok(net)
        }
        Format::GeoJson => geojson::encode(document, network, &mut losses, &mut told),
        Format::OpenDrive => opendrive::encode(document, network, &mut losses),
        Format::LandXml => landxml::encode(document, &mut losses),
        Format::Gltf => gltf::encode(scene, &mut losses, &mut told),
    };
    let bytes = bytes.map_err(|fault| fault.writing(path))?;
    write_atomically(path, |out| out.write_all(&bytes))?;
    told.extend(
        losses
            .0
            .iter()
            .filter(|it| *it.1 > 0)
            .map(|(what, count)| format!("left out: {what} ({count})")),
    );
    Ok(told)
}

/// How many turn restrictions run through several junctions.
fn long_restrictions(document: &Document) -> usize {
    document
        .rules
        .values()
        .flat_map(|it| &it.restrictions)
        .filter(|it| it.arms.len() > 2)
        .count()
}

fn ensure_roads(document: &Document) -> Result<(), Fault> {
    (document.road_count() > 0)
        .then_some(())
        .ok_or_else(|| Fault::new("the project has no roads"))
}
