//! What tags mean for one way.

use super::*;
use crate::document::{Direction, LaneUse, RoadTraits, Turn, Turns};

fn traits(tags: &str) -> RoadTraits {
    road_of(&street(tags).document(), 1).traits.clone()
}

/// From left to right: `w` for walking and `p` for parking; `c`, `b` and `u` for cars, bicycles and
/// buses backward, in capitals forward; and `=` for both ways.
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
        (
            "highway=residential,oneway=yes,cycleway=opposite_lane",
            "wbCw",
        ),
        ("highway=residential,parking:right=lane", "wcCpw"),
        (
            "highway=tertiary,cycleway:right=track,parking:lane:right=parallel",
            "wcCpBw",
        ),
        ("highway=primary,lanes=4,busway=lane", "wucCUw"),
        (
            "highway=primary,oneway=yes,lanes=3,bus:lanes=||designated,sidewalk=no",
            "CCU",
        ),
        (
            "highway=primary,oneway=yes,turn:lanes=left|through,sidewalk=separate",
            "CC",
        ),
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
fn lanes_mirror_where_traffic_keeps_left() {
    let sheet = Sheet {
        origin: LEEDS,
        ..street("highway=tertiary,cycleway:left=lane")
    };
    let document = sheet.document();
    let lanes = road_of(&document, 1)
        .traits
        .lanes
        .0
        .iter()
        .map(|lane| (lane.usage, lane.direction));
    let expected = [
        (LaneUse::Bike, Direction::Forward),
        (LaneUse::Car, Direction::Forward),
        (LaneUse::Car, Direction::Backward),
    ];
    assert!(lanes.filter(|lane| lane.0 != LaneUse::Walk).eq(expected));
}

#[test]
fn a_mapped_width_is_from_kerb_to_kerb_in_any_unit() {
    for (text, width_m) in [
        ("8", 8.0),
        ("7,5 m", 7.5),
        ("23'", 7.0),
        ("22'8&quot;", 6.9),
        ("wide", 5.8),
    ] {
        let text = text.replace(',', "&#44;");
        let kerb_m = traits(&format!("highway=residential,width={text}"))
            .lanes
            .kerb_m();
        assert!((2.0 * kerb_m - width_m).abs() < 0.06, "{text}");
    }
}

#[test]
fn arrows_are_listed_from_the_drivers_left() {
    let traits = traits(
        "highway=primary,lanes=4,sidewalk=no,turn:lanes:forward=left|through;right,turn:lanes:backward=left|none",
    );
    let expected = [
        vec![],
        vec![Turn::Left],
        vec![Turn::Left],
        vec![Turn::Through, Turn::Right],
    ];
    assert!(
        traits
            .lanes
            .0
            .iter()
            .map(|lane| lane.turns)
            .eq(expected.map(Turns::from))
    );
}

#[test]
fn each_kind_of_fault_is_one_counted_warning() {
    let sheet = street("highway=primary,maxspeed=signals").way(
        2,
        &[[0, 50], [90, 50]],
        "highway=primary,maxspeed=fast",
    );
    let warnings = sheet.opened().warnings;
    assert!(
        matches!(&warnings[..], [only] if only.contains("maxspeed") && only.contains(": 2 (")),
        "{warnings:?}"
    );
}
