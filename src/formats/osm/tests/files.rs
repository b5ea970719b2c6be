//! The same map in each syntax, cropped and called off.

use serde_json::json;

use super::*;
use crate::formats::{TerrainFiles, import};
use crate::testing::degrees;

fn varint(mut value: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    while value > 127 {
        bytes.push(value as u8 | 128);
        value >>= 7;
    }
    [bytes, vec![value as u8]].concat()
}

fn zigzag(value: i64) -> u64 {
    (value << 1 ^ value >> 63) as u64
}

fn number(tag: u64, value: u64) -> Vec<u8> {
    [varint(tag << 3), varint(value)].concat()
}

fn field(tag: u64, bytes: impl AsRef<[u8]>) -> Vec<u8> {
    [
        &varint(tag << 3 | 2),
        &varint(bytes.as_ref().len() as u64),
        bytes.as_ref(),
    ]
    .concat()
}

fn packed(tag: u64, values: impl IntoIterator<Item = u64>) -> Vec<u8> {
    field(tag, values.into_iter().flat_map(varint).collect::<Vec<_>>())
}

fn deltas(tag: u64, values: impl Iterator<Item = i64>) -> Vec<u8> {
    packed(
        tag,
        values.scan(0, |last, value| {
            Some(zigzag(value - std::mem::replace(last, value)))
        }),
    )
}

impl Sheet {
    /// A block of nodes and a block of ways, by the fields of `osmformat.proto`.
    fn pbf(&self, is_dense: bool, is_sorted: bool) -> Vec<u8> {
        let all = self
            .nodes
            .iter()
            .map(|it| &it.1)
            .chain(self.ways.iter().map(|it| &it.2));
        let words: Vec<&str> = [""]
            .into_iter()
            .chain(all.flat_map(|tags| pairs(tags).flat_map(<[&str; 2]>::from)))
            .collect();
        let index = |word: &str| words.iter().position(|&it| it == word).unwrap() as u64;
        let tagged = |tags| {
            [
                packed(2, pairs(tags).map(|it| index(it.0))),
                packed(3, pairs(tags).map(|it| index(it.1))),
            ]
            .concat()
        };
        let mut nodes: Vec<_> = (1..)
            .zip(&self.nodes)
            .map(|(id, (place, tags))| (id, (self.lonlat(*place) * 1e7).round().as_i64vec2(), tags))
            .collect();
        let mut ways: Vec<_> = self.ways.iter().collect();
        if !is_sorted {
            nodes.reverse();
            ways.reverse();
        }
        let nodes = if is_dense {
            let tags = nodes.iter().flat_map(|it| {
                pairs(it.2)
                    .flat_map(|(key, value)| [index(key), index(value)])
                    .chain([0])
            });
            field(
                2,
                [
                    deltas(1, nodes.iter().map(|it| it.0)),
                    deltas(8, nodes.iter().map(|it| it.1.y)),
                    deltas(9, nodes.iter().map(|it| it.1.x)),
                    packed(10, tags),
                ]
                .concat(),
            )
        } else {
            nodes
                .iter()
                .flat_map(|(id, at, tags)| {
                    field(
                        1,
                        [
                            number(1, zigzag(*id)),
                            tagged(tags),
                            number(8, zigzag(at.y)),
                            number(9, zigzag(at.x)),
                        ]
                        .concat(),
                    )
                })
                .collect()
        };
        let ways: Vec<u8> = ways
            .iter()
            .flat_map(|(id, nodes, tags)| {
                field(
                    3,
                    [
                        number(1, *id as u64),
                        tagged(tags),
                        deltas(8, nodes.iter().map(|&it| it as i64)),
                    ]
                    .concat(),
                )
            })
            .collect();
        let blob = |kind: &str, content: Vec<u8>| {
            let blob = field(1, content);
            let header = [field(1, kind), number(3, blob.len() as u64)].concat();
            [(header.len() as u32).to_be_bytes().to_vec(), header, blob].concat()
        };
        let table = field(
            1,
            words
                .iter()
                .flat_map(|word| field(1, word))
                .collect::<Vec<_>>(),
        );
        let blocks = if is_sorted {
            [nodes, ways]
        } else {
            [ways, nodes]
        }
        .map(|group| blob("OSMData", [table.clone(), field(2, group)].concat()));
        [
            blob("OSMHeader", field(4, "OsmSchema-V0.6")),
            blocks.concat(),
        ]
        .concat()
    }

    fn overpass(&self) -> String {
        let tags = |tags| pairs(tags).collect::<std::collections::BTreeMap<_, _>>();
        let nodes = (1..).zip(&self.nodes).map(|(id, (place, own))| {
            json!({
                "type": "node",
                "id": id,
                "lon": self.lonlat(*place).x,
                "lat": self.lonlat(*place).y,
                "tags": tags(own),
            })
        });
        let ways = self.ways.iter().map(
            |(id, nodes, own)| json!({"type": "way", "id": id, "nodes": nodes, "tags": tags(own)}),
        );
        json!({"version": 0.6, "elements": ways.chain(nodes).collect::<Vec<_>>()}).to_string()
    }
}

#[test]
fn one_map_is_the_same_in_every_syntax_and_order() {
    let sheet = cross([
        "highway=primary,lanes=3,name=Straße",
        STREET,
        "highway=footway",
        STREET,
    ])
    .mark([0, 0], "highway=traffic_signals");
    let expected = sheet.document();
    assert_eq!(expected.rules.len(), 1);
    let pbfs = [true, false]
        .into_iter()
        .flat_map(|is_dense| [true, false].map(|is_sorted| sheet.pbf(is_dense, is_sorted)));
    for bytes in pbfs.chain([sheet.overpass().into()]) {
        assert_eq!(open_bytes("map", bytes).unwrap().document, expected);
    }
}

#[test]
fn what_josm_has_deleted_stays_out_and_a_declared_encoding_is_heeded() {
    let text = street(STREET)
        .way(2, &[[0, 50], [90, 50]], "highway=residential,name=Stra?e")
        .xml()
        .replace("way id='1'", "way id='1' action='delete'");
    let latin = text
        .bytes()
        .map(|byte| if byte == b'?' { 0xDF } else { byte });
    let bytes: Vec<u8> = "<?xml version='1.0' encoding='ISO-8859-1'?>"
        .bytes()
        .chain(latin)
        .collect();
    assert_eq!(
        crate::testing::only_road(&open_bytes("a.osm", bytes).unwrap().document)
            .traits
            .name
            .as_deref(),
        Some("Straße")
    );
}

fn imported(bytes: &[u8], options: MapOptions, progress: &Progress) -> Result<Opened, String> {
    let (_folder, path) = file("map", bytes);
    import(&path, options, &TerrainFiles::default(), progress).map_err(|error| error.to_string())
}

#[test]
fn a_crop_keeps_the_roads_inside_it_and_cuts_a_lake_at_its_edge() {
    let sheet = Sheet::default()
        .way(1, &[0, 100, 200, 300, 400].map(|x| [x, 0]), STREET)
        .way(
            2,
            &[[200, 20], [900, 20], [900, 60], [200, 60], [200, 20]],
            "natural=water",
        );
    let crop = Crop::new(Bounds::of(
        [[50, -99], [350, 99]].map(|corner| sheet.lonlat(corner)),
    ))
    .ok();
    for bytes in [
        sheet.xml().into(),
        sheet.pbf(true, true),
        sheet.pbf(false, false),
        sheet.overpass().into(),
    ] {
        let Opened {
            document, warnings, ..
        } = imported(
            &bytes,
            MapOptions {
                crop,
                drive: Some(DriveSide::Left),
            },
            &Progress::default(),
        )
        .unwrap();
        assert!(
            (document.length_m() - 200.0).abs() < 0.02
                && warnings.is_empty()
                && document.drive == DriveSide::Left
        );
        assert!(
            (crate::geometry::polyline::ring_area_m2(&document.scenery[0].outline).abs()
                - 150.0 * 40.0)
                .abs()
                < 5.0
        );
    }
}

#[test]
fn an_import_tells_its_progress_and_can_be_called_off() {
    let bytes = street(STREET).pbf(true, true);
    let progress = Progress::default();
    assert!(
        imported(&bytes, MapOptions::default(), &progress).is_ok() && progress.share() == Some(1.0)
    );
    progress.cancel();
    assert!(imported(&bytes, MapOptions::default(), &progress).is_err());
}

fn centre_lines(lines: &[(&[Place], serde_json::Value)]) -> Document {
    let feature = |(places, properties): &(&[Place], _)| {
        let coordinates: Vec<Point> = places
            .iter()
            .map(|&place| Sheet::default().lonlat(place))
            .collect();
        json!({
            "type": "Feature",
            "properties": properties,
            "geometry": {"type": "LineString", "coordinates": coordinates},
        })
    };
    open_bytes("a.geojson", json!({"type": "FeatureCollection", "features": lines.iter().map(feature).collect::<Vec<_>>()}).to_string()).unwrap().document
}

#[test]
fn centre_lines_meet_where_they_touch_or_cross_on_one_level() {
    let main = (&[[-200, 0], [200, 0]][..], json!(null));
    for (other, properties, expected) in [
        ([[0, -90], [0, 90]], json!({}), &[1, 1, 1, 1, 4][..]),
        ([[0, -90], [0, 0]], json!({}), &[1, 1, 1, 3]),
        ([[0, -90], [0, -3]], json!({}), &[1; 4]),
        ([[0, -90], [0, 90]], json!({"bridge": true}), &[1; 4]),
    ] {
        let document = centre_lines(&[main.clone(), (&other, properties)]);
        assert_eq!(
            (&degrees(&document)[..], &document.credit),
            (expected, &None)
        );
    }
}

#[test]
fn centre_lines_carry_on_into_streets_by_the_forty_degree_rule() {
    for (north, street_m) in [(70, 322), (100, 200)] {
        let document = centre_lines(&[
            (&[[-200, 0], [0, 0]], json!({})),
            (&[[0, 0], [100, north]], json!({})),
            (&[[0, 0], [0, -150]], json!({})),
        ]);
        assert!(road_of(&document, 1).traits.street_m.abs_diff(street_m) <= 1);
    }
}
