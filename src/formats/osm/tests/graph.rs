//! Where ways meet, and what they make of one another.

use super::*;
use crate::design::{Works, check};
use crate::document::{LaneUse, Structure};
use crate::testing::{degrees, gap_m, on_terrain};

#[test]
fn a_missing_node_cuts_a_way_in_two_and_can_be_found_from_the_report() {
    let sheet = Sheet::default().way(7, &[0, 100, 200, 300, 400].map(|x| [x, 0]), STREET);
    let Opened {
        document, warnings, ..
    } = open_bytes(
        "a.osm",
        sheet.xml().replace("<node id='3'", "<node id='99'"),
    )
    .unwrap();
    assert_eq!(degrees(&document), [1; 4]);
    assert_eq!(
        warnings,
        ["ways cut where nodes are not in the file: 1 (the first is way 7)"]
    );
    let finding = document
        .report
        .iter()
        .find(|it| it.verdict == Verdict::Dropped)
        .unwrap();
    assert!(matches!(finding.places[..], [(7, position)] if gap_m(&document, position) < 1.0));
}

#[test]
fn bad_ways_are_counted_and_fail_nothing() {
    let sheet = street(STREET)
        .way(2, &[[0, 9]], STREET)
        .way(3, &[[0, 20], [0, 20]], STREET)
        .way(4, &[], STREET);
    let document = sheet
        .way(5, &[[0, 40], [90, 40]], "highway=proposed")
        .way(
            6,
            &[[0, 60], [90, 60]],
            "highway=primary,lanes=-3,width=1e99,layer=300",
        )
        .document();
    assert_eq!(document.road_count(), 2);
    assert_eq!(
        ["no usable shape", "no roads"].map(|what| reported(&document, Verdict::Dropped, what)),
        [3, 1]
    );
}

fn bridged() -> Sheet {
    street(STREET).way(2, &[[9, -100], [9, 100]], "highway=residential,bridge=yes")
}

#[test]
fn ways_meet_only_at_shared_nodes_and_a_bridge_clears_the_road_below() {
    assert_eq!(
        degrees(
            &street(STREET)
                .way(2, &[[0, -100], [0, 0], [0, 100]], STREET)
                .document()
        ),
        [1, 1, 1, 1, 4]
    );
    let town = bridged().town();
    let [below, bridge] = [1, 2].map(|way| road_of(&town.document, way));
    assert_eq!(bridge.traits.structure, Structure::Bridge);
    assert!(
        bridge.height_m(100.0) - below.height_m(209.0) > 5.0
            && (below.length_m() - 400.0).abs() < 0.02
    );
    assert_eq!(town.ways(Mode::Car, [-150, 0], [9, 90]), None);
}

#[test]
fn a_layer_lifts_a_way_only_if_it_crosses_another() {
    let layered = "highway=residential,layer=1";
    let document = street(STREET)
        .way(2, &[[9, -100], [9, 100]], layered)
        .way(3, &[[90, 20], [90, 100]], layered)
        .document();
    assert!(
        road_of(&document, 2).height_m(100.0) > 5.0 && road_of(&document, 3).height_m(40.0) == 0.0
    );
}

#[test]
fn a_bridge_spans_a_valley_and_the_road_in_it_with_no_fill() {
    let mut town = bridged().town();
    let floor_m = town.at([0, 0]).y;
    let document = &mut town.document;
    document.terrain = on_terrain(|at| 300.0 + 0.3 * (at.y - floor_m).abs()).terrain;
    drape(document);
    let [below, bridge] = [1, 2].map(|way| road_of(document, way));
    assert!(
        bridge
            .profile
            .0
            .iter()
            .all(|height_m| (height_m - 330.0).abs() < 0.1)
            && (below.height_m(209.0) - 300.0).abs() < 0.1
    );
    assert!(
        Works::new(document)
            .corridors()
            .values()
            .all(|it| it.quantities().fill_m3 < 1.0)
    );
}

#[test]
fn an_imported_road_is_checked_on_request_or_once_it_is_edited() {
    let mut document = Sheet::default()
        .way(1, &[[-200, 0], [0, 0], [0, 100]], "highway=primary")
        .document();
    let count = |document: &Document| check(document, &Works::new(document)).len();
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
    document.criteria.checks_imported = true;
    assert_eq!(count(&document), 1);
}

#[test]
fn the_country_decides_the_driving_side_and_at_sea_the_roundabouts_do() {
    let places = [
        ("Leeds", LEEDS, DriveSide::Left),
        ("Tokyo", Point::new(139.7, 35.7), DriveSide::Left),
        ("Hong Kong", Point::new(114.17, 22.32), DriveSide::Left),
        ("Shenzhen", Point::new(114.06, 22.6), DriveSide::Right),
        ("Gibraltar", Point::new(-5.35, 36.14), DriveSide::Right),
        ("Calais", Point::new(1.86, 50.95), DriveSide::Right),
    ];
    for (name, origin, side) in places {
        assert_eq!(
            Sheet {
                origin,
                ..street(STREET)
            }
            .document()
            .drive,
            side,
            "{name}"
        );
    }
    let side = |north: i32| {
        Sheet::default()
            .way(
                1,
                &[[-20, 0], [0, north], [20, 0], [0, -north], [-20, 0]],
                "highway=primary,junction=roundabout",
            )
            .document()
            .drive
    };
    assert_eq!([side(20), side(-20)], [DriveSide::Left, DriveSide::Right]);
}

#[test]
fn a_mapped_pavement_or_cycle_track_is_not_doubled() {
    let sheet = street("highway=residential,cycleway:right=track").way(
        2,
        &[[-200, 7], [200, 7]],
        "highway=footway,footway=sidewalk",
    );
    let document = sheet
        .way(3, &[[-200, -7], [200, -7]], "highway=cycleway")
        .document();
    let lanes = &road_of(&document, 1).traits.lanes;
    assert!(
        lanes.pavements_m() == [0.0, 2.0] && !lanes.has(LaneUse::Bike),
        "{lanes:?}"
    );
}

#[test]
fn guessed_widths_shrink_until_two_carriageways_lie_side_by_side() {
    let tags = "highway=trunk,oneway=yes,lanes=2";
    let document = street(tags).way(2, &[[200, 6], [-200, 6]], tags).document();
    let widths_m: f64 = [1, 2]
        .map(|way| road_of(&document, way).traits.lanes.kerb_m())
        .iter()
        .sum();
    assert!((5.7..=6.0).contains(&widths_m), "{widths_m}");
    assert_eq!(reported(&document, Verdict::Assumed, "narrowed"), 2);
}

#[test]
fn walkers_cross_a_square_round_its_fountain_and_it_is_no_ring_road() {
    let sheet = Sheet::default().way(
        1,
        &[[-50, -50], [50, -50], [50, 50], [-50, 50], [-50, -50]],
        "highway=pedestrian,area=yes",
    );
    let paths = |sheet: Sheet| {
        sheet
            .way(2, &[[-90, -50], [-50, -50]], "highway=footway")
            .way(3, &[[50, 50], [90, 50]], "highway=footway")
            .town()
    };
    let town = paths(sheet.clone());
    assert!(
        (town.length_m(Mode::Walk, [-90, -50], [90, 50]) - (80.0 + 100.0 * 2_f64.sqrt())).abs()
            < 3.0
    );
    assert!((town.document.length_m() - 80.0).abs() < 0.1);

    let mut sheet = sheet.way(
        4,
        &[[-20, -20], [20, -20], [20, 20], [-20, 20], [-20, -20]],
        "",
    );
    sheet.ways[0].2.clear();
    let town = paths(sheet.relation(
        &[("outer", 1), ("inner", 4)],
        None,
        "type=multipolygon,highway=pedestrian",
    ));
    assert!(
        (town.length_m(Mode::Walk, [-90, -50], [90, 50]) - (80.0 + 2.0 * 70_f64.hypot(30.0))).abs()
            < 3.0
    );
}
