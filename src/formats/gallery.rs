//! The scenes in `maps/`, which are built into the program.

use std::path::Path;

use super::{FileError, Opened, script};
use crate::document::{Document, Mode};
use crate::geometry::Point;
use crate::network::Network;
use crate::scene::{
    Coat, Colour, Figure, Layer, Pen, Raster, Scene, Shape, Theme, View, mode_colour,
};

/// A thumbnail shows a hazard from at least this close.
const HAZARD_PIXEL_M: f64 = 0.3;
const HAZARD: Colour = Colour::rgb(0xD73027);

/// The width of a dot on a thumbnail.
const DOT_PX: f64 = 11.0;

/// The width of a flow's line on a thumbnail.
const FLOW_PX: f64 = 2.0;

#[derive(Debug, PartialEq)]
pub struct Example {
    pub title: &'static str,
    script: &'static str,
}

macro_rules! examples {
    ($($file:literal: $title:literal,)*) => {
        &[$(Example { title: $title, script: include_str!(concat!("../../maps/", $file, ".json")) }),*]
    };
}

/// Designs come first, and then the papers' benchmarks.
pub static GALLERY: [(&str, &[Example]); 5] = [
    (
        "Designs",
        examples! {
            "valley-town": "Valley town",
            "high-street": "A crowded high street",
            "mountain-pass": "Mountain pass",
        },
    ),
    (
        "Test drives, after Best",
        examples! {
            "best-3.7-bicycle": "Passing a bicycle",
            "best-3.7-jaywalker": "Jaywalker",
            "best-3.7-sudden-stop": "Sudden stop",
            "best-3.7-dense-turn": "Slow lane before a turn",
            "best-3.7-pulling-out": "Car pulls out",
            "best-3.7-s-turns": "S-turns",
            "best-3.7-city": "Small city",
        },
    ),
    (
        "Influence regions, after Applegate",
        examples! {
            "applegate-4.09-repel": "Repelling circle",
            "applegate-4.10-attract": "Attracting circle",
            "applegate-4.11-no-knot": "No knots",
            "applegate-4.12-deviation": "Deviation limit",
            "applegate-4.13-attracting-polygon": "Attracting polygon",
            "applegate-4.14-roof": "A polygon's roof",
            "applegate-4.15-repelling-polygon": "Repelling polygon",
            "applegate-4.16-accumulate": "Regions add up",
            "applegate-4.17-many-regions": "Many regions",
        },
    ),
    (
        "Walkers, after Best and Fu",
        examples! {
            "best-2.8-squeeze": "Narrow passage",
            "best-2.8-head-on": "Head on",
            "best-2.8-circle": "Antipodal circle",
            "best-2.8-cross-flow": "Crossing flows",
            "best-2.7-counterflow": "Counterflow",
            "fu-5-two-cars": "Hurrying past two cars",
        },
    ),
    (
        "Riders, after Rosman and Masi",
        examples! {
            "rosman-14-two-cyclists": "Two cyclists",
            "rosman-15-four-cyclists": "Four cyclists",
            "rosman-16-crossing-walkers": "Cyclist and walkers",
            "masi-5.3-across": "Scooters across a car",
            "masi-5.4-along": "Scooters along a car",
            "masi-5.5-oblique": "Scooters at an angle",
            "masi-5.6-pavement": "Scooters on a pavement",
            "masi-5.7-two-way-pavement": "Pavement, both ways",
            "masi-5.8-road": "Scooters on the road",
        },
    ),
];

impl Example {
    pub fn open(&self) -> Result<Opened, FileError> {
        script::read(self.script)
            .and_then(|it| it.draw(Document::default()))
            .map_err(|fault| fault.reading(Path::new(self.title)))
    }

    /// Rows of red, green, blue and opacity.
    pub fn thumbnail(&self, size_px: Point, theme: Theme) -> Option<Vec<u8>> {
        let document = self.open().ok()?.document;
        let extent = document
            .regions
            .values()
            .fold(document.extent(), |all, it| all.union(it.bounds()));
        let mut view = View::of(extent, size_px);
        if let Some(hazard) = document.test_drive.hazards.first() {
            view.centre = hazard.at;
            view.metres_per_pixel = view.metres_per_pixel.min(HAZARD_PIXEL_M);
        }
        let scene = Scene::default().rebuilt(&document, &Network::compile(&document), theme);
        let mut shapes = scene.shapes_in(view);
        shapes.extend(movements(&document));
        Some(
            Raster::of(view, theme.palette().ground, shapes)?
                .pixmap
                .take(),
        )
    }
}

/// What a scene is about: a dot where each flow starts and a line to where it ends, and a dot on
/// each hazard.
fn movements(document: &Document) -> Vec<Shape> {
    let line = |from: Point, to: Point, colour, width_px| Shape {
        layer: Layer {
            level: Some(i8::MAX),
            coat: Coat::Paint,
        },
        figure: Figure::Line(
            [from, to].map(|it| it.extend(0.0)).into(),
            colour,
            Pen::pixels(width_px).rounded(),
        ),
    };
    let dot = |at: Point, colour| line(at, at + 0.01, colour, DOT_PX);
    let flows = document
        .demand
        .flows
        .iter()
        .filter(|it| it.mode != Mode::Car)
        .flat_map(|flow| {
            let colour = mode_colour(flow.mode);
            [
                line(flow.from, flow.to, colour, FLOW_PX),
                dot(flow.from, colour),
            ]
        });
    let drive = &document.test_drive;
    let car = mode_colour(Mode::Car);
    flows
        .chain(drive.stops.iter().map(|&it| dot(it, car)))
        .chain(drive.hazards.iter().map(|it| dot(it.at, HAZARD)))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_scene_is_in_the_gallery_and_opens_without_a_warning() {
        let examples: Vec<&Example> = GALLERY.iter().flat_map(|it| it.1).collect();
        for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/maps")).unwrap() {
            let path = entry.unwrap().path();
            let script = std::fs::read_to_string(&path).unwrap();
            let example = examples
                .iter()
                .find(|it| it.script == script)
                .unwrap_or_else(|| panic!("{} is not shown", path.display()));
            assert_eq!(
                example.open().unwrap().warnings,
                [""; 0],
                "{}",
                example.title
            );
        }
    }
}
