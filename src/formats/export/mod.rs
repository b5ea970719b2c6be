//! Hands a project to the next tool. The ending of the file's name picks the format.

mod geojson;
mod gltf;
mod landxml;
mod opendrive;
mod png;
mod svg;
mod xml;

use std::collections::BTreeMap;
use std::path::Path;

use super::error::{Fault, FileError};
use super::write_atomically;
use crate::document::Document;
use crate::network::Network;
use crate::scene::{Scene, View};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Png,
    Svg,
    GeoJson,
    OpenDrive,
    LandXml,
    Gltf,
}

/// Each with its ending, and its name for people.
pub const FORMATS: [(Format, &str, &str); 6] = [
    (Format::Png, "png", "Picture"),
    (Format::Svg, "svg", "Layered drawing"),
    (Format::GeoJson, "geojson", "GeoJSON"),
    (Format::OpenDrive, "xodr", "OpenDRIVE"),
    (Format::LandXml, "landxml", "LandXML"),
    (Format::Gltf, "glb", "3D model"),
];

impl Format {
    pub fn of(path: &Path) -> Result<Self, FileError> {
        let found = FORMATS.iter().find(|it| {
            path.extension()
                .is_some_and(|own| own.eq_ignore_ascii_case(it.1))
        });
        found.map(|it| it.0).ok_or_else(|| {
            Fault::new(format!(
                "its ending names no format that can be exported (.{})",
                FORMATS.map(|it| it.1).join(", .")
            ))
            .writing(path)
        })
    }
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

/// Gives what was left out or assumed, in sentences for the user. Only pictures use the `view`.
pub fn write(path: &Path, scene: &Scene, view: View) -> Result<Vec<String>, FileError> {
    let (mut losses, mut told) = (Losses::default(), Vec::new());
    let (document, network): (&Document, &Network) = (&scene.document, &scene.network);
    let bytes = match Format::of(path)? {
        Format::Png => png::encode(scene, view),
        Format::Svg => svg::encode(scene, view),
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

fn ensure_roads(document: &Document) -> Result<(), Fault> {
    (document.road_count() > 0)
        .then_some(())
        .ok_or_else(|| Fault::new("the project has no roads"))
}
