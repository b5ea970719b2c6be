//! The scenes in `maps/`, which are built into the program.

use std::path::Path;

use super::{FileError, Opened, script};
use crate::document::Document;
use crate::geometry::Point;
use crate::network::Network;
use crate::scene::{Raster, Scene, Theme, View};

#[derive(Debug, PartialEq)]
pub struct Exhibit {
    pub title: &'static str,
    script: &'static str,
}

macro_rules! exhibits {
    ($($file:literal: $title:literal,)*) => {
        &[$(Exhibit { title: $title, script: include_str!(concat!("../../maps/", $file, ".json")) }),*]
    };
}

/// Designs come first, and then the papers' benchmarks.
pub static GALLERY: [(&str, &[Exhibit]); 5] = [
    (
        "Designs",
        exhibits! {
            "valley-town": "Valley town",
            "high-street": "A crowded high street",
            "mountain-pass": "Mountain pass",
        },
    ),
    (
        "Test drives, after Best",
        exhibits! {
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
        exhibits! {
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
        exhibits! {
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
        exhibits! {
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

impl Exhibit {
    pub fn open(&self) -> Result<Opened, FileError> {
        script::read(self.script)
            .and_then(|it| it.draw(Document::default()))
            .map_err(|fault| fault.reading(Path::new(self.title)))
    }

    /// Rows of red, green, blue and opacity. A long road is shown from close enough to be seen.
    pub fn thumbnail(&self, size_px: Point, theme: Theme) -> Option<Vec<u8>> {
        const HAZARD_PIXEL_M: f64 = 0.3;
        let document = self.open().ok()?.document;
        let extent = document
            .regions
            .values()
            .fold(document.extent(), |all, it| all.union(it.bounds()));
        let mut view = View::of(extent, size_px);
        if let Some(hazard) = document.test_drive.hazards.first() {
            view = View {
                centre: hazard.at,
                metres_per_pixel: view.metres_per_pixel.min(HAZARD_PIXEL_M),
                ..view
            };
        }
        let scene = Scene::default().rebuilt(&document, &Network::compile(&document), theme);
        Some(
            Raster::of(view, theme.palette().ground, scene.shapes_in(view))?
                .pixmap
                .take(),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_scene_is_in_the_gallery_and_opens_without_a_warning() {
        let exhibits: Vec<&Exhibit> = GALLERY.iter().flat_map(|it| it.1).collect();
        for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/maps")).unwrap() {
            let path = entry.unwrap().path();
            let script = std::fs::read_to_string(&path).unwrap();
            let exhibit = exhibits
                .iter()
                .find(|it| it.script == script)
                .unwrap_or_else(|| panic!("{} is not shown", path.display()));
            assert_eq!(
                exhibit.open().unwrap().warnings,
                [""; 0],
                "{}",
                exhibit.title
            );
        }
    }
}
