//! The shapes that other converters have failed on, with traffic on them.

use std::collections::BTreeSet;

use super::*;
use crate::network::Aspect;
use crate::sim::tests::assert_carries;

/// Two one-way roads, `gap` apart, that a street crosses at signals.
fn divided_crossroads(gap: i32) -> Town {
    let tags = "highway=primary,oneway=yes,lanes=2";
    let sheet = street(tags)
        .way(2, &[[200, gap], [0, gap], [-200, gap]], tags)
        .way(3, &[[0, -200], [0, 0], [0, gap], [0, 200]], STREET);
    sheet.mark([0, 0], "highway=traffic_signals").town()
}

#[test]
fn a_divided_crossroads_has_pavements_on_the_outside_and_every_corner_is_reached() {
    let town = divided_crossroads(10);
    for road in town
        .document
        .roads()
        .values()
        .filter(|road| road.traits.osm_ways != [3])
    {
        assert_eq!(road.traits.lanes.pavements_m(), [0.0, 2.0]);
    }
    let corners = [[-30, -5], [30, -5], [30, 15], [-30, 15]];
    for (from, to) in corners
        .into_iter()
        .flat_map(|from| corners.map(|to| (from, to)))
        .filter(|(from, to)| from != to)
    {
        assert!(
            town.length_m(Mode::Walk, from, to) < 100.0,
            "{from:?} to {to:?}"
        );
    }
}

#[test]
fn one_way_roads_eight_metres_apart_have_one_safe_plan_and_empty() {
    let town = divided_crossroads(8);
    let junctions = [[0, 0], [0, 8]].map(|place| town.junction(place));
    assert_eq!(
        BTreeSet::from(junctions.map(|it| it.site.signals.as_ref().unwrap().unit)).len(),
        1
    );

    // The street and the divided road go in turn, each with the walkers beside it.
    let plan = town.network.signal_plan(junctions[0].site.id).unwrap();
    let runs_north = |line: &crate::geometry::Path| line.first().pose.direction().y.abs() > 0.5;
    let going = |time_s: i32| {
        let aspect = |id| plan.aspect_in_cycle(id, plan.time_in_cycle_s(time_s.into()));
        let going = plan.groups().filter(|&(id, _)| aspect(id) != Aspect::Red);
        going
            .map(|(_, it)| (runs_north(&it.line), it.is_a_crossing()))
            .collect::<BTreeSet<_>>()
    };
    for time_s in 0..200 {
        let ways: BTreeSet<bool> = going(time_s)
            .union(&going(time_s + 1))
            .map(|it| it.0)
            .collect();
        assert!(ways.len() <= 1, "at {time_s} s");
    }
    assert_eq!((0..200).flat_map(going).collect::<BTreeSet<_>>().len(), 4);

    assert_carries(town.document, [900.0, 200.0, 100.0]);
}

#[test]
fn a_single_lane_is_used_both_ways_in_turn() {
    let sheet = cross([STREET; 4])
        .way(5, &[[200, 0], [300, 0]], "highway=residential,lanes=1")
        .way(6, &[[300, 0], [500, 0]], STREET);
    let town = sheet.town();
    assert!(road_of(&town.document, 5).traits.lanes.kerb_m() < 2.0);
    assert!(
        town.ways(Mode::Car, [400, 0], [100, 0]) == Some(vec![6, 5, 3])
            && town.ways(Mode::Car, [100, 0], [400, 0]) == Some(vec![3, 5, 6])
    );
    assert_carries(town.document, [400.0, 0.0, 100.0]);
}

#[test]
fn a_long_single_lane_does_not_hold_up_the_junction_at_its_end() {
    let town = cross([STREET, STREET, STREET, "highway=residential,lanes=1"])
        .way(5, &[[0, 200], [0, 900]], "highway=residential,lanes=1")
        .town();
    let delay_s = assert_carries(town.document, [500.0, 0.0, 0.0]);
    assert!(delay_s < 40.0, "{delay_s}");
}

#[test]
fn a_loop_and_two_roads_between_the_same_nodes_keep_their_lengths_and_outlines() {
    let looped = |size: i32| {
        Sheet::default().way(
            1,
            &[
                [0, -200],
                [0, 0],
                [0, size],
                [size, size],
                [size, 0],
                [0, 0],
            ],
            STREET,
        )
    };
    let doubled = |size: i32| {
        cross([STREET; 4])
            .way(5, &[[0, 10], [size, size], [10, 0]], STREET)
            .way(6, &[[-10, 0], [-5, size], [0, 0]], STREET)
    };
    for town in [15, 60]
        .into_iter()
        .flat_map(|size| [looped(size), doubled(size)])
        .map(Sheet::town)
    {
        for piece in town.network.pieces() {
            assert!(
                piece
                    .stretch()
                    .is_none_or(|it| it.trimmed().length_m() > 0.1)
            );
            assert!(
                piece
                    .junction()
                    .is_none_or(|it| crate::network::tests::is_simple(
                        &it.surface().kerbs.concat()
                    ))
            );
        }
    }
}

#[cfg(feature = "gui")]
#[test]
fn a_width_that_is_changed_and_changed_back_leaves_the_geometry_as_it_was() {
    let Town {
        mut document,
        network: first,
        ..
    } = cross([STREET; 4]).town();
    let id = *document.roads().keys().next().unwrap();
    let mut network = first.clone();
    for width_m in [6.0, 2.9].repeat(100) {
        document.change_traits(&[id], |traits| traits.lanes.0[1].width_m = width_m);
        network = network.recompile(&document);
    }
    let kerbs = |piece: &crate::network::Piece| piece.junction().map(|it| it.surface().kerbs);
    assert!(
        network
            .pieces()
            .zip(first.pieces())
            .all(|(a, b)| a.tracks == b.tracks && kerbs(a) == kerbs(b))
    );
}
