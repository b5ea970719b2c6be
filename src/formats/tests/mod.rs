mod damage;
mod signals;

use std::io::Write;
use std::path::PathBuf;

use proptest::prelude::*;
use tempfile::TempDir;

use super::*;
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
    let script = script::read(include_str!("../../../maps/valley-town.json")).unwrap();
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
            project.replace("\"version\":2", "\"version\":3"),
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

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_project_with_any_number_changed_opens_and_runs_or_is_refused(
        which: prop::sample::Index,
        number in prop::sample::select(&["0", "-1", "7", "0.0001", "1e9", "-1e300", "null"][..]),
    ) {
        let mut text = saved(&crossroads());
        let starts: Vec<usize> = text
            .match_indices([':', '[', ','])
            .map(|(at, _)| at + 1)
            .filter(|&at| text.as_bytes()[at].is_ascii_digit())
            .collect();
        let start = *which.get(&starts);
        text.replace_range(
            start..start + text[start..].find([',', ']', '}']).unwrap(),
            number,
        );
        if let Ok(Opened { document, .. }) = open_bytes("a.roads", text) {
            let network = std::sync::Arc::new(Network::compile(&document));
            let mut simulation =
                crate::Simulation::new(network, &document, crate::Settings::default());
            (0..300).for_each(|_| simulation.step());
            prop_assert!(
                simulation
                    .frame()
                    .agents
                    .iter()
                    .all(|agent| agent.pose.position.is_finite())
            );
        }
    }
}

/// A project that is saved again may gain fields, but must keep all that it had.
#[test]
fn a_project_of_every_format_version_opens_whole() {
    fn holds(new: &serde_json::Value, old: &serde_json::Value) -> bool {
        match (
            new.as_object().zip(old.as_object()),
            new.as_array().zip(old.as_array()),
        ) {
            (Some((new, old)), _) => old
                .iter()
                .all(|(key, old)| new.get(key).is_some_and(|new| holds(new, old))),
            (_, Some((new, old))) => {
                new.len() == old.len() && new.iter().zip(old).all(|(new, old)| holds(new, old))
            }
            _ => new == old,
        }
    }
    for version in 1..=project::VERSION {
        let path = format!(
            "{}/tests/projects/version-{version}.roads",
            env!("CARGO_MANIFEST_DIR")
        );
        let [new, old] = [
            saved(&open(&path).unwrap().document),
            std::fs::read_to_string(path).unwrap(),
        ]
        .map(|it| serde_json::from_str::<serde_json::Value>(&it).unwrap());
        assert!(holds(&new["project"], &old["project"]), "version {version}");
    }
}
