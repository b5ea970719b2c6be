use super::*;
use crate::document::{Direction, LaneUse, RoadTraits, Structure};
use crate::formats::tests::{file, open_bytes};
use crate::network::Network;

/// Nodes 1 to 5 run east along the equator, 111 m apart. 6 and 7 lie south and north of 3.
const NODES: &str = "<node id='1' lat='0' lon='0'/><node id='2' lat='0' lon='0.001'/><node id='3' lat='0' lon='0.002'/>\
    <node id='4' lat='0' lon='0.003'/><node id='5' lat='0' lon='0.004'/>\
    <node id='6' lat='-0.001' lon='0.002'/><node id='7' lat='0.001' lon='0.002'/>";

/// Each way is its nodes, and its tags as `key=value` with commas between them.
fn xml(ways: &[(&[i64], &str)]) -> String {
    let way = |(id, (nodes, tags)): (usize, &(&[i64], &str))| {
        let nodes = nodes.iter().map(|node| format!("<nd ref='{node}'/>"));
        let tags = tags
            .split(',')
            .filter_map(|tag| tag.split_once('='))
            .map(|(key, value)| format!("<tag k='{key}' v='{value}'/>"));
        format!(
            "<way id='{id}'>{}</way>",
            nodes.chain(tags).collect::<String>()
        )
    };
    format!(
        "<osm>{}{NODES}</osm>",
        ways.iter().enumerate().map(way).collect::<String>()
    )
}

fn map(ways: &[(&[i64], &str)]) -> Opened {
    let opened = open_bytes("a.osm", xml(ways)).unwrap();
    assert_eq!(opened.document.validate(), Ok(()));
    opened
}

fn traits(tags: &str) -> RoadTraits {
    map(&[(&[1, 5], tags)])
        .document
        .roads()
        .values()
        .next()
        .unwrap()
        .traits
        .clone()
}

/// From left to right: `w` for walking and `p` for parking; `c`, `b` and `u` for cars, bicycles and buses
/// backward, in capitals forward; and `=` for both ways.
fn lanes(tags: &str) -> String {
    let letter = |lane: &crate::document::Lane| {
        let backward = match lane.usage {
            LaneUse::Walk => return 'w',
            LaneUse::Parking => return 'p',
            LaneUse::Car => 'c',
            LaneUse::Bike => 'b',
            LaneUse::Bus => 'u',
        };
        match lane.direction {
            Direction::Both => '=',
            Direction::Backward => backward,
            Direction::Forward => backward.to_ascii_uppercase(),
        }
    };
    traits(tags).lanes.0.iter().map(letter).collect()
}

#[test]
fn tags_give_the_lanes_that_they_describe() {
    for (tags, expected) in [
        ("highway=residential", "wcCw"),
        ("highway=residential,lanes=1,sidewalk=no", "="),
        (
            "highway=primary,lanes=3,lanes:backward=2,sidewalk=left",
            "wccC",
        ),
        ("highway=primary,lanes=many,maxspeed=90", "cC"),
        ("highway=motorway,lanes=3", "CCC"),
        ("highway=secondary,junction=roundabout", "Cw"),
        ("highway=tertiary,cycleway=lane", "wbcCBw"),
        ("highway=residential,oneway=-1,cycleway:left=lane", "wbcw"),
        ("highway=residential,oneway=yes,oneway:bicycle=no", "wbCw"),
        ("highway=cycleway,foot=yes", "bBw"),
        ("highway=steps", "w"),
    ] {
        assert_eq!(lanes(tags), expected, "{tags}");
    }
}

#[test]
fn speeds_are_read_with_their_units_and_zones() {
    for (text, kmh) in [
        ("70", 70.0),
        ("30 mph", 48.28),
        ("RO:urban", 50.0),
        ("DE:zone:30", 30.0),
        ("50;80", 50.0),
        ("signals", 40.0),
    ] {
        assert!(
            (traits(&format!("highway=unclassified,maxspeed={text}")).speed_kmh - kmh).abs() < 0.01,
            "{text}"
        );
    }
}

#[test]
fn a_specific_access_tag_beats_a_general_one() {
    let open = |tags| Vec::from(traits(tags).access);
    assert_eq!(
        open("highway=service,access=private,foot=yes"),
        [Mode::Walk]
    );
    assert_eq!(open("highway=footway,access=yes"), [Mode::Walk]);
    assert_eq!(
        open("highway=residential,vehicle=no,bicycle=yes"),
        [Mode::Walk, Mode::Bike, Mode::Scooter]
    );
}

#[test]
fn a_missing_node_cuts_a_way_in_two_and_is_counted() {
    let opened = map(&[(&[1, 2, 99, 4, 5], "highway=residential")]);
    assert_eq!(
        (opened.document.road_count(), opened.document.nodes().len()),
        (2, 4)
    );
    assert_eq!(
        opened.warnings,
        ["way 0 was cut where nodes are not in the file"]
    );
}

#[test]
fn ways_meet_only_at_shared_nodes_and_a_bridge_clears_the_road_below() {
    let street: (&[i64], _) = (&[1, 3, 5], "highway=residential");
    assert_eq!(
        map(&[street, (&[6, 3, 7], "highway=residential")])
            .document
            .road_count(),
        4
    );
    let document = map(&[street, (&[6, 7], "highway=residential,bridge=yes")]).document;
    let [below, bridge] = document.roads().values().collect::<Vec<_>>()[..] else {
        panic!("not two roads")
    };
    assert_eq!(bridge.traits.structure, Structure::Bridge);
    assert!(bridge.height_m(110.0) - below.height_m(222.0) > 5.0);
    assert!((below.length_m() - 445.28).abs() < 0.01);
    assert_eq!(
        Network::compile(&document).directions(Mode::Car, [-150.0, 110.0], [0.0, 200.0]),
        None
    );
}

#[test]
fn clockwise_roundabouts_mean_driving_on_the_left() {
    let side = |ring: &[i64]| {
        map(&[(ring, "highway=primary,junction=roundabout")])
            .document
            .drive
    };
    assert_eq!(
        [side(&[2, 7, 4, 6, 2]), side(&[2, 6, 4, 7, 2])],
        [DriveSide::Left, DriveSide::Right]
    );
}

#[test]
fn what_josm_has_deleted_stays_out_and_a_declared_encoding_is_heeded() {
    let text = xml(&[
        (&[1, 5], "highway=residential"),
        (&[6, 7], "highway=residential,name=Stra?e"),
    ])
    .replace("id='0'", "id='0' action='delete'");
    let latin = text
        .bytes()
        .map(|byte| if byte == b'?' { 0xDF } else { byte });
    let document = open_bytes(
        "a.osm",
        b"<?xml version='1.0' encoding='ISO-8859-1'?>"
            .iter()
            .copied()
            .chain(latin)
            .collect::<Vec<u8>>(),
    )
    .unwrap()
    .document;
    assert_eq!(
        document
            .roads()
            .values()
            .map(|road| road.traits.name.as_deref())
            .collect::<Vec<_>>(),
        [Some("Straße")]
    );
}

#[test]
fn a_bounding_box_keeps_what_is_inside_it() {
    let (_folder, path) = file("a.osm", xml(&[(&[1, 2, 3, 4, 5], "highway=residential")]));
    let options = MapOptions {
        crop: "0.0005,-1,0.0035,1".parse().ok(),
        drive: None,
    };
    let opened =
        crate::formats::import(&path, options, &Default::default(), &Progress::default()).unwrap();
    assert!((opened.document.length_m() - 222.64).abs() < 0.01 && opened.warnings.is_empty());
}

#[test]
fn a_bridge_spans_a_valley_and_the_road_in_it_with_no_fill() {
    let bridge: (&[i64], _) = (&[6, 7], "highway=residential,bridge=yes");
    let mut document = map(&[(&[1, 3, 5], "highway=residential"), bridge]).document;
    document.terrain = crate::testing::on_terrain(|at| 300.0 + 0.3 * at.y.abs()).terrain;
    drape(&mut document);
    let [below, bridge] = document.roads().values().collect::<Vec<_>>()[..] else {
        panic!("not two roads")
    };
    assert!(
        bridge
            .profile
            .0
            .iter()
            .all(|height_m| (height_m - 333.2).abs() < 0.1)
            && (below.height_m(222.0) - 300.0).abs() < 0.1
    );
    let works = crate::design::Works::new(&document);
    assert_eq!(
        works
            .corridors()
            .values()
            .last()
            .unwrap()
            .quantities()
            .fill_m3,
        0.0
    );
}

#[test]
fn an_imported_road_is_checked_on_request_or_once_it_is_edited() {
    let mut document = map(&[(&[1, 3, 7], "highway=primary")]).document;
    let count = |document: &Document| {
        crate::design::check(document, &crate::design::Works::new(document)).len()
    };
    assert_eq!(count(&document), 0);
    #[cfg(feature = "gui")]
    {
        let mut edited = document.clone();
        edited.change_traits(
            &document.roads().keys().copied().collect::<Vec<_>>(),
            |traits| traits.speed_kmh = 60.0,
        );
        assert_eq!(count(&edited), 1);
    }
    document.brief.checks_imported = true;
    assert_eq!(count(&document), 1);
}
