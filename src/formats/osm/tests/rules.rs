//! Restrictions, signs, signals and barriers.

use super::*;
use crate::network::{Control, Duty};

#[test]
fn a_restriction_by_a_node_bans_its_turn_or_all_the_others() {
    let direct = |tags: &str, mode| {
        let town = cross([STREET; 4])
            .relation(
                &[("from", 1), ("to", 4)],
                Some([0, 0]),
                &format!("type=restriction,{tags}"),
            )
            .town();
        [[0, -100], [100, 0], [0, 100]].map(|to| town.length_m(mode, [-100, 0], to) < 220.0)
    };
    assert_eq!(
        direct("restriction=no_left_turn", Mode::Car),
        [true, true, false]
    );
    assert_eq!(
        direct("restriction=only_left_turn", Mode::Car),
        [false, false, true]
    );
    assert_eq!(
        direct("restriction=no_left_turn", Mode::Bike),
        [true, true, false]
    );
    for (tags, mode) in [
        ("restriction=no_left_turn,except=bicycle", Mode::Bike),
        ("restriction=no_left_turn", Mode::Walk),
        ("restriction:hgv=no_left_turn", Mode::Car),
    ] {
        assert_eq!(direct(tags, mode), [true; 3], "{tags}");
    }
}

#[test]
fn a_restriction_by_a_way_binds_only_those_who_come_from_its_first_way() {
    // With a gap of 8 m, the two junctions are one unit.
    for gap in [8, 60] {
        let one_way = "highway=primary,oneway=yes";
        let sheet = Sheet::default()
            .way(1, &[[-200, 0], [0, 0]], one_way)
            .way(2, &[[0, 0], [0, gap]], one_way)
            .way(3, &[[0, gap], [-200, gap]], one_way);
        let sheet = sheet
            .way(4, &[[0, -200], [0, 0]], one_way)
            .way(5, &[[0, gap], [0, 200]], one_way)
            .mark([0, 0], "highway=traffic_signals");
        let town = sheet
            .relation(
                &[("from", 1), ("via", 2), ("to", 3)],
                None,
                "type=restriction,restriction=no_u_turn",
            )
            .town();
        assert_eq!(town.ways(Mode::Car, [-100, 0], [-100, gap]), None);
        assert_eq!(
            town.ways(Mode::Car, [0, -100], [-100, gap]),
            Some(vec![4, 2, 3])
        );
        assert_eq!(
            town.ways(Mode::Car, [-100, 0], [0, 150]),
            Some(vec![1, 2, 5])
        );
    }
}

#[test]
fn a_restriction_whose_ways_do_not_meet_is_counted_and_bans_nothing() {
    let document = cross([STREET; 4])
        .relation(
            &[("from", 1), ("to", 77)],
            Some([0, 0]),
            "type=restriction,restriction=only_left_turn",
        )
        .document();
    assert_eq!(
        (
            reported(&document, Verdict::Dropped, "do not meet"),
            document.rules.len()
        ),
        (1, 0)
    );
}

#[test]
fn only_the_exempt_mode_goes_against_a_one_way_street() {
    let town = street("highway=residential,oneway=yes,oneway:bicycle=no").town();
    assert_eq!(
        [Mode::Car, Mode::Bike].map(|mode| town.ways(mode, [100, 0], [-100, 0]).is_some()),
        [false, true]
    );
}

#[test]
fn arrows_that_outnumber_their_lanes_are_dropped_and_every_exit_is_reached() {
    let sheet = cross([
        "highway=primary,oneway=yes,lanes=2,turn:lanes=left|left|through",
        STREET,
        STREET,
        STREET,
    ]);
    assert!(sheet.opened().warnings[0].contains("turn arrows"));
    let town = sheet.town();
    for (way, to) in (2..).zip([[0, -100], [100, 0], [0, 100]]) {
        assert_eq!(town.ways(Mode::Car, [-100, 0], to), Some(vec![1, way]));
    }
}

/// Of ways 1 to 4.
fn duties(sheet: Sheet) -> (Control, [Duty; 4]) {
    let town = sheet.town();
    let junction = town.junction([0, 0]);
    let duty = |way| {
        junction
            .mouth(
                junction
                    .site
                    .arms
                    .iter()
                    .find(|arm| arm.1.traits.osm_ways == [way])
                    .unwrap()
                    .0,
            )
            .duty
    };
    (junction.control, [1, 2, 3, 4].map(duty))
}

#[test]
fn signs_decide_who_gives_way_and_then_classes_names_and_the_longer_street() {
    use Duty::{GiveWay, Stop};
    let main = "highway=primary";
    let named = "highway=residential,name=Long Lane";
    let free = Duty::None;
    assert_eq!(
        duties(cross([STREET, main, STREET, main])),
        (Control::Priority, [GiveWay, free, GiveWay, free])
    );
    assert_eq!(
        duties(cross([named, named, STREET, STREET])).1,
        [free, free, GiveWay, GiveWay]
    );
    assert_eq!(
        duties(cross([STREET; 4]).way(5, &[[0, 200], [9, 400]], STREET)).1,
        [GiveWay, free, GiveWay, free]
    );
    assert_eq!(
        duties(cross([STREET; 4]).way(5, &[[200, 0], [400, 9]], STREET)).1,
        [free, GiveWay, free, GiveWay]
    );
    let signed = cross([STREET, main, STREET, main])
        .mark([0, -10], "highway=stop")
        .mark([0, 10], "highway=give_way");
    assert_eq!(duties(signed).1, [free, Stop, free, GiveWay]);
    assert_eq!(
        duties(cross([STREET; 4]).mark([0, 0], "highway=stop")),
        (Control::AllWayStop, [Stop; 4])
    );
    assert_eq!(
        duties(cross([STREET; 4]).mark([0, 0], "highway=mini_roundabout")),
        (Control::Roundabout, [GiveWay; 4])
    );
}

#[test]
fn a_signal_governs_its_junction_from_the_middle_or_from_a_stop_line() {
    for place in [[0, 0], [-10, 0]] {
        let sheet = || cross([STREET; 4]).mark(place, "highway=traffic_signals");
        assert_eq!(duties(sheet()), (Control::Signal, [Duty::Signal; 4]));
        let town = sheet().town();
        let plan = town.network.signal_plans().next().unwrap();
        let ways = |stage: &crate::document::SignalStage| {
            let roads = stage.go.iter().map(|it| &town.document.roads()[&it.from.0]);
            let mut ways: Vec<i64> = roads.map(|road| road.traits.osm_ways[0]).collect();
            ways.sort_unstable();
            ways.dedup();
            ways
        };
        let mut stages: Vec<_> = plan.explicit.stages.iter().map(ways).collect();
        stages.sort();
        assert_eq!(stages, [[1, 3], [2, 4]]);
    }
}

#[test]
fn a_junction_has_zebras_only_where_they_are_mapped() {
    let town = cross([STREET; 4])
        .mark([-10, 0], "highway=crossing")
        .mark([10, 0], "highway=crossing,crossing=unmarked")
        .town();
    let junction = town.junction([0, 0]);
    let marked = junction
        .site
        .arms
        .iter()
        .zip(&junction.mouths)
        .filter(|it| it.1.zebra);
    assert!(marked.map(|((_, road), _)| road.traits.osm_ways[0]).eq([1]));
}

#[test]
fn a_bollard_stops_cars_and_a_stile_riders_too() {
    for (tags, expected) in [
        ("barrier=bollard", [false, true, true]),
        ("barrier=stile", [false, false, true]),
        ("barrier=gate", [true; 3]),
        ("barrier=gate,access=private,foot=yes", [false, false, true]),
    ] {
        let town = street(STREET).mark([0, 0], tags).town();
        assert_eq!(
            [Mode::Car, Mode::Bike, Mode::Walk]
                .map(|mode| town.ways(mode, [-100, 0], [100, 0]).is_some()),
            expected,
            "{tags}"
        );
    }
}

#[test]
fn a_crossing_between_junctions_takes_walkers_over_the_street() {
    let across_m = |sheet: Sheet| sheet.town().length_m(Mode::Walk, [-20, 4], [-20, -4]);
    assert!(
        across_m(street(STREET)) > 300.0
            && across_m(street(STREET).mark([0, 0], "highway=crossing")) < 50.0
    );
    assert_eq!(
        street(STREET)
            .mark([0, 0], "highway=crossing,crossing=traffic_signals")
            .town()
            .junction([0, 0])
            .control,
        Control::Signal
    );
}
