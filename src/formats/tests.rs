use std::io::Write;

use proptest::prelude::*;
use tempfile::TempDir;

use super::*;
use crate::geometry::Point;
use crate::network::Network;
use crate::testing::*;

pub fn file(name: &str, content: impl AsRef<[u8]>) -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, content).unwrap();
    (folder, path)
}

pub fn open_bytes(name: &str, content: impl AsRef<[u8]>) -> Result<Opened, String> {
    let (_folder, path) = file(name, content);
    open(path).map_err(|error| error.to_string())
}

fn saved(document: &Document) -> String {
    let (_folder, path) = file("saved.roads", "");
    save(document, &path).unwrap();
    std::fs::read_to_string(path).unwrap()
}

#[test]
fn the_valley_town_draws_whole_and_without_problems() {
    let script = script::read(include_str!("../../maps/valley-town.json")).unwrap();
    let Opened {
        document, warnings, ..
    } = script.draw(Document::default()).unwrap();
    assert_sound(&document);
    assert_eq!(warnings, [""; 0]);
    assert_eq!(
        info::Info::new(&document, &Network::compile(&document)).problems,
        []
    );
}

#[test]
fn a_project_comes_back_exactly_with_its_terrain() {
    let town = valley_town();
    let opened = open_bytes("town.roads", saved(&town)).unwrap();
    assert!(opened.is_project && opened.document.terrain.is_some() && opened.document == town);
}

#[test]
fn each_kind_of_bad_file_gets_its_own_message() {
    let project = saved(&crossroads());
    for (content, cause) in [
        (String::new(), "it is empty"),
        (project[..project.len() / 2].to_owned(), "cut short"),
        (
            project.replace("\"version\":1", "\"version\":2"),
            "by a newer roadsketch",
        ),
        (
            project.replace("\"width_m\":3.25", "\"width_m\":-1"),
            "width_m is -1.0",
        ),
        (
            "name,length\nHigh Street,4".to_owned(),
            "it is not a project",
        ),
        ("<html></html>".to_owned(), "it is not a project"),
        (
            r#"{"type": "FeatureCollection"}"#.to_owned(),
            "it is not a project",
        ),
        (
            "<osm><node id='1' lat='1' lon='1'/>".to_owned(),
            "ends before </osm>",
        ),
        ("<osm></osm>".to_owned(), "it holds no roads"),
        (
            r#"{"strokes": [{"points": [[0, 0]], "kind": "canal"}]}"#.to_owned(),
            "strokes[0].kind",
        ),
        (
            r#"{"strokes": [{"points": [], "metres_per_pixel": 0}]}"#.to_owned(),
            "metres_per_pixel is 0.0",
        ),
    ] {
        let message = open_bytes("bad.roads", content).unwrap_err();
        assert!(
            message.contains("bad.roads: ") && message.contains(cause),
            "{message}"
        );
    }
}

#[test]
fn a_script_reads_the_same_in_any_unicode_encoding_or_packed() {
    let script = r#"{"strokes": [{"points": [[0, 0], [90, 0]], "name": "Rue d’Été"}]}"#;
    let utf16 = |bytes: fn(u16) -> [u8; 2], mark: &str| {
        format!("{mark}{script}")
            .encode_utf16()
            .flat_map(bytes)
            .collect::<Vec<u8>>()
    };
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(script.as_bytes()).unwrap();
    let plain = open_bytes("a.json", script).unwrap().document;
    for bytes in [
        format!("\u{feff}{script}").into_bytes(),
        utf16(u16::to_le_bytes, "\u{feff}"),
        utf16(u16::to_be_bytes, ""),
        packed.finish().unwrap(),
    ] {
        assert_eq!(open_bytes("a.json", bytes).unwrap().document, plain);
    }
}

#[test]
fn a_script_warns_of_what_it_does_not_use() {
    let warnings = open_bytes(
        "a.json",
        r#"{"strokes": [{"points": [[0, 0]], "knd": "avenue"}]}"#,
    )
    .unwrap()
    .warnings;
    assert!(
        matches!(&warnings[..], [key, tap] if key.contains("\"knd\"") && tap.contains("too short"))
    );
}

#[test]
fn an_ascii_grid_keeps_its_own_coordinates_and_fills_its_voids() {
    let grid = "ncols 3\nnrows 3\nxllcorner 1000\nyllcorner 2000\ncellsize 10\nNODATA_value -1\n5 6 7\n3 -1 5\n1 2 3";
    let opened = open_bytes("a.asc", grid).unwrap();
    let heights_m = [[1005.0, 2025.0], [1015.0, 2015.0], [1025.0, 2005.0]]
        .map(|at| opened.document.ground_m(at.into()));
    assert_eq!((heights_m, opened.warnings.len()), ([5.0, 4.0, 3.0], 1));
}

#[test]
fn an_srtm_tile_is_placed_by_its_name() {
    // Each height is its row from the north.
    let tile: Vec<u8> = (0..1201 * 1201)
        .flat_map(|index| ((index / 1201) as i16).to_be_bytes())
        .collect();
    let document = open_bytes("S34W071.hgt", tile).unwrap().document;
    let place = Projection::new(document.crs.as_deref().unwrap())
        .unwrap()
        .place(Point::new(-70.6, -33.25));
    assert!((document.ground_m(place.unwrap()) - 300.0).abs() < 0.01);
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_project_with_any_number_changed_opens_and_runs_or_is_refused(
        which: prop::sample::Index,
        number in prop::sample::select(&["0", "-1", "7", "0.0001", "1e9", "-1e300", "null"][..]),
    ) {
        let mut text = saved(&crossroads());
        let starts: Vec<usize> = text.match_indices([':', '[', ',']).map(|(at, _)| at + 1).filter(|&at| text.as_bytes()[at].is_ascii_digit()).collect();
        let start = *which.get(&starts);
        text.replace_range(start..start + text[start..].find([',', ']', '}']).unwrap(), number);
        if let Ok(Opened { document, .. }) = open_bytes("a.roads", text) {
            let network = std::sync::Arc::new(Network::compile(&document));
            let mut simulation = crate::Simulation::new(network, &document, crate::Settings::default());
            (0..300).for_each(|_| simulation.step());
            prop_assert!(simulation.frame().agents.iter().all(|agent| agent.pose.position.is_finite()));
        }
    }
}
