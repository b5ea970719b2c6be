//! Every reader is given files that have been cut short and altered. Any answer will do but a panic
//! or a hang.

use std::sync::LazyLock;

use proptest::sample::Index;

use super::*;

const OSM: &str = r#"<?xml version="1.0"?><osm version="0.6"><node id="1" lat="43.73" lon="7.42"/><node id="2" lat="43.731" lon="7.42"><tag k="highway" v="traffic_signals"/></node>
<node id="3" lat="43.732" lon="7.421"/><node id="4" lat="43.731" lon="7.422"/>
<way id="7"><nd ref="1"/><nd ref="2"/><nd ref="3"/><tag k="highway" v="primary"/><tag k="lanes" v="3"/><tag k="maxspeed" v="50"/><tag k="width" v="9.5"/></way>
<way id="8"><nd ref="2"/><nd ref="4"/><tag k="highway" v="residential"/><tag k="layer" v="1"/></way>
<relation id="9"><member type="way" ref="7" role="from"/><member type="node" ref="2" role="via"/><member type="way" ref="8" role="to"/><tag k="type" v="restriction"/><tag k="restriction" v="no_right_turn"/></relation></osm>"#;

const OVERPASS: &str = r#"{"elements": [{"type": "node", "id": 1, "lat": 43.73, "lon": 7.42}, {"type": "node", "id": 2, "lat": 43.731, "lon": 7.42},
{"type": "way", "id": 7, "nodes": [1, 2], "tags": {"highway": "primary", "lanes": "2"}}]}"#;

const GEOJSON: &str = r#"{"type": "FeatureCollection", "features": [{"type": "Feature", "properties": {"highway": "primary", "lanes": 2},
"geometry": {"type": "LineString", "coordinates": [[7.42, 43.73], [7.421, 43.731], [7.423, 43.731]]}}]}"#;

const SCRIPT: &str = r#"{"strokes": [{"points": [[0, 0], [90, 4], [180, 0]], "speed_kmh": 30, "easing": 0.5}], "regions": [{"circle": {"centre": [90, 20], "radius_m": 30}, "weight": -0.5}],
"areas": [{"outline": [[0, 9], [30, 9], [30, 40]]}], "flows": [{"from": [0, 0], "to": [180, 0], "per_hour": 90}], "conditions": {"hour": 9},
"test_drive": {"stops": [[5, 0], [170, 0]], "sensors": [{"rays": 90, "range_m": 40}], "hazards": [{"kind": "debris", "at": [90, 0]}]}}"#;

const GRID: &str = "ncols 3\nnrows 2\nxllcorner 100\nyllcorner 200\ncellsize 10\nNODATA_value -9999\n1 2 3\n4 -9999 6.5\n";

/// Each with a name that says what it is.
static SAMPLES: LazyLock<Vec<(&str, Vec<u8>)>> = LazyLock::new(|| {
    let mut picture = Vec::new();
    let mut tiff = std::io::Cursor::new(Vec::new());
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    png::Encoder::new(&mut picture, 4, 4)
        .write_header()
        .unwrap()
        .write_image_data(&[9; 16])
        .unwrap();
    let mut encoder = tiff::encoder::TiffEncoder::new(&mut tiff)
        .unwrap()
        .with_compression(tiff::encoder::Compression::Lzw);
    let mut image = encoder
        .new_image::<tiff::encoder::colortype::Gray32Float>(4, 4)
        .unwrap();
    image
        .encoder()
        .write_tag(
            tiff::tags::Tag::ModelPixelScaleTag,
            &[10.0_f64, 10.0, 0.0][..],
        )
        .unwrap();
    image
        .encoder()
        .write_tag(
            tiff::tags::Tag::ModelTiepointTag,
            &[0.0_f64, 0.0, 0.0, 500.0, 500.0, 0.0][..],
        )
        .unwrap();
    image.write_data(&[7.5; 16]).unwrap();
    packed.write_all(OSM.as_bytes()).unwrap();
    let texts = [
        ("a.osm", OSM),
        ("a.json", OVERPASS),
        ("a.geojson", GEOJSON),
        ("a.json", SCRIPT),
        ("a.asc", GRID),
        (
            "a.roads",
            include_str!("../../../tests/projects/version-1.roads"),
        ),
    ];
    let others = [
        ("a.png", picture),
        ("a.tif", tiff.into_inner()),
        ("a.osm.gz", packed.finish().unwrap()),
    ];
    texts
        .map(|(name, text)| (name, text.into()))
        .into_iter()
        .chain(others)
        .collect()
});

fn damaged(mut bytes: Vec<u8>, changes: &[(Index, u8)], cut: Option<Index>) -> Vec<u8> {
    for (place, byte) in changes {
        let place = place.index(bytes.len());
        // A digit mostly stays one, so that the file gets past its parser.
        bytes[place] = if bytes[place].is_ascii_digit() && byte % 4 > 0 {
            b"0123456789e-."[usize::from(*byte) % 13]
        } else {
            *byte
        };
    }
    bytes.truncate(cut.map_or(bytes.len(), |it| it.index(bytes.len())));
    bytes
}

fn damage() -> impl Strategy<Value = (Vec<(Index, u8)>, Option<Index>)> {
    (
        prop::collection::vec(any::<(Index, u8)>(), 0..3),
        prop::option::weighted(0.2, any::<Index>()),
    )
}

#[test]
fn the_samples_are_sound_as_they_are() {
    for (name, bytes) in SAMPLES.iter() {
        open_bytes(name, bytes).unwrap();
    }
}

#[test]
fn deep_nesting_is_refused_without_overflowing_the_stack() {
    let deep = |open: &str, close: &str| open.repeat(200_000) + &close.repeat(200_000);
    for text in [
        format!("{{\"strokes\": {}}}", deep("[", "]")),
        format!(
            "{{\"type\": \"Feature\", \"geometry\": {}}}",
            deep("{\"geometries\":[", "]}")
        ),
        format!("<osm>{}</osm>", deep("<a>", "</a>")),
    ] {
        assert!(open_bytes("deep", text).is_err());
    }
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn a_damaged_file_is_refused_by_name_or_gives_a_valid_project(
        sample: Index,
        (changes, cut) in damage(),
    ) {
        let (name, bytes) = sample.get(&SAMPLES);
        match open_bytes(name, damaged(bytes.clone(), &changes, cut)) {
            Ok(opened) => prop_assert_eq!(opened.document.validate(), Ok(())),
            Err(message) => prop_assert!(message.contains(name)),
        }
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_damaged_report_is_refused_or_still_makes_a_page((changes, cut) in damage()) {
        static REPORT: LazyLock<Vec<u8>> = LazyLock::new(|| {
            let designs =
                [crossroads(), drawn([line([-250.0, 0.0], [250.0, 0.0])])].map(|document| {
                    crate::study::Design {
                        name: String::new(),
                        document,
                    }
                });
            let study = crate::study::Study {
                designs,
                settings: Default::default(),
                period: crate::sim::Period {
                    duration_s: 300.0,
                    drain_s: 0.0,
                },
                runs: 2,
                threads: 1,
            };
            let (_folder, path) = file("report.json", "");
            comparison::write(&path, &study.run(&|_| true).unwrap()).unwrap();
            std::fs::read(path).unwrap()
        });
        let (folder, path) = file("report.json", damaged(REPORT.clone(), &changes, cut));
        if let Ok(it) = comparison::read(&path) {
            prop_assert!(comparison::write(&folder.path().join("page.html"), &it).is_ok());
        }
    }

    #[test]
    #[ignore = "needs real data"]
    fn a_damaged_pbf_is_refused_or_gives_a_valid_project((changes, cut) in damage()) {
        let bytes = std::fs::read(data("osm/junctions/tiny-roundabout.osm.pbf")).unwrap();
        prop_assert!(
            open_bytes("a.pbf", damaged(bytes, &changes, cut))
                .map_or(true, |it| it.document.validate().is_ok())
        );
    }
}
