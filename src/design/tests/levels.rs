use proptest::prelude::*;

use super::*;
use crate::document::{ProblemKind, RoadId, Stroke, Structure};
use crate::terrain::{Brush, Dab};
use crate::testing::*;

fn first_id(document: &Document) -> RoadId {
    *document.roads().keys().next().unwrap()
}

fn only_overpass(document: &Document) -> Overpass {
    let all = crate::design::crossings::overpasses(document);
    assert_eq!(all.len(), 1);
    all[0]
}

fn with_overpass(mut document: Document) -> Document {
    let node = node_at(&document, Point::ZERO, 1.0).unwrap();
    edit::make_overpass(&mut document, node).unwrap();
    assert_sound(&document);
    document
}

#[test]
fn a_crossroads_becomes_an_overpass_the_other_way_up_and_a_crossroads_again() {
    let mut document = with_overpass(crossroads());
    let overpass = only_overpass(&document);
    assert_eq!(
        (degrees(&document), problems(&document)),
        (vec![1; 4], vec![])
    );
    assert!((overpass.clearance_m(&document) - 4.9).abs() < 0.2);
    assert_eq!(
        document.roads()[&overpass.upper.0].level_at(overpass.upper.1),
        (1, Structure::Bridge)
    );

    let length_m = |document: &Document| {
        document.roads()[&only_overpass(document).upper.0]
            .length_m()
            .round()
    };
    let was_m = length_m(&document);
    edit::swap_levels(&mut document, overpass).unwrap();
    assert_eq!(was_m + length_m(&document), 900.0);

    let overpass = only_overpass(&document);
    edit::make_junction(&mut document, overpass).unwrap();
    assert_eq!(degrees(&document), [1, 1, 1, 1, 4]);
    assert!(
        Works::new(&document)
            .corridors()
            .values()
            .all(|it| it.is_flush() && it.road.spans.is_empty())
    );
}

#[test]
fn an_overpass_outlasts_edits_of_either_road_or_both() {
    let mut document = with_overpass(crossroads());
    let Overpass { upper, lower, .. } = only_overpass(&document);
    edit::drag_point(
        &mut document,
        lower.0,
        lower.1,
        Point::new(45.0, 45.0),
        100.0,
    )
    .unwrap();
    edit::drag_point(
        &mut document,
        upper.0,
        upper.1,
        Point::new(-10.0, -10.0),
        200.0,
    )
    .unwrap();
    edit::regrade(&mut document, &[upper.0, lower.0], |sketch| {
        sketch.levelling = 0.6
    })
    .unwrap();
    assert_sound(&document);
    assert!(document.road_count() == 2 && only_overpass(&document).clearance_m(&document) > 4.85);
}

#[test]
fn an_overpass_that_has_no_room_keeps_its_grades_and_reports_its_headroom() {
    let across = [-25.0, 25.0]
        .into_iter()
        .flat_map(|at| [line([at, -12.0], [at, 12.0]), line([-12.0, at], [12.0, at])]);
    let strokes = [
        line([-60.0, 0.0], [60.0, 0.0]),
        line([0.0, -60.0], [0.0, 60.0]),
    ]
    .into_iter()
    .chain(across);
    let document = with_overpass(drawn(strokes.map(|it| Stroke {
        metres_per_pixel: 0.3,
        ..it
    })));
    let found = problems(&document);
    assert!(
        found.contains(&ProblemKind::ClearanceTooLow)
            && !found.contains(&ProblemKind::GradeTooSteep),
        "{found:?}"
    );
}

#[test]
fn a_height_pin_is_met_outlasts_a_split_and_reports_a_sharp_crest() {
    let mut document = drawn([line([-300.0, 0.0], [300.0, 0.0])]);
    let id = first_id(&document);
    edit::pin_height(&mut document, id, None, 200.0, 4.0).unwrap();
    assert_eq!(problems(&document), []);
    edit::split(&mut document, id, 450.0).unwrap();
    edit::regrade(&mut document, &[id], |sketch| sketch.levelling = 1.0).unwrap();
    assert!((document.roads()[&id].height_m(200.0) - 4.0).abs() < 1e-3);
    for at_m in [160.0, 240.0] {
        edit::pin_height(&mut document, id, None, at_m, 0.0).unwrap();
    }
    assert!(problems(&document).contains(&ProblemKind::CrestTooSharp));
}

#[test]
fn a_junction_is_raised_with_all_its_roads() {
    let mut document = crossroads();
    let node = node_at(&document, Point::ZERO, 1.0).unwrap();
    edit::set_height(&mut document, node, 5.0).unwrap();
    assert_sound(&document);
    assert!(
        document
            .nodes()
            .iter()
            .all(|(id, it)| (it.height_m - if *id == node { 5.0 } else { 0.0 }).abs() < 1e-3)
    );
}

#[test]
fn a_bridge_is_overruled_and_a_road_is_made_a_tunnel_wherever_there_is_ground() {
    let mut document = drawn_on(
        gorge_and_hill,
        [Stroke {
            max_grade: Some(0.0),
            ..line([-400.0, 0.0], [400.0, 0.0])
        }],
    );
    let id = first_id(&document);
    let bridge = only_road(&document).spans[0];
    let before = document.quantities();
    edit::overrule(
        &mut document,
        id,
        [bridge.from_m, bridge.to_m],
        Some(Structure::Ground),
    )
    .unwrap();
    let after = document.quantities();
    assert!(
        after.bridge_m == 0.0
            && after.tunnel_m == before.tunnel_m
            && after.fill_m3 > 20.0 * before.fill_m3
    );
    edit::overrule(&mut document, id, [0.0, 800.0], Some(Structure::Tunnel)).unwrap();
    let level_m = only_road(&document).height_m(0.0);
    let covered =
        (-400..400).filter(|&x| gorge_and_hill(Point::new(x.into(), 0.0)) > level_m - 1.5);
    assert!((document.quantities().tunnel_m - covered.count() as f64).abs() < 5.0);
    edit::overrule(&mut document, id, [0.0, 800.0], None).unwrap();
    assert_eq!(document.quantities().bridge_m, before.bridge_m);
}

#[test]
fn a_hill_that_is_brushed_over_a_road_is_tunnelled_and_stays_when_the_road_goes() {
    let mut document = drawn([line([-300.0, 0.0], [300.0, 0.0])]);
    edit::brush(
        &mut document,
        &[Dab {
            brush: Brush::Raise,
            centre: Point::ZERO,
            radius_m: 150.0,
            strength: 1.0,
            level_m: 0.0,
        }; 4],
    );
    assert!(document.quantities().tunnel_m > 100.0 && only_road(&document).height_m(300.0) == 0.0);
    let id = first_id(&document);
    edit::delete(&mut document, &[id]);
    assert!((document.ground_m(Point::ZERO) - 30.0).abs() < 0.5);
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn any_edits_of_heights_leave_a_sound_document(
        strokes in prop::collection::vec(any_stroke(), 2..5),
        edits in prop::collection::vec((0..7, any::<prop::sample::Index>(), 0.0..1.0_f64), 1..8),
    ) {
        let mut document = on_terrain(|at| 25.0 * (at.x / 60.0).sin());
        strokes
            .iter()
            .for_each(|stroke| drop(document.sketch(stroke)));
        for (kind, which, share) in edits {
            let Some((&id, road)) = document
                .roads()
                .iter()
                .nth(which.index(document.road_count().max(1)))
            else {
                break;
            };
            let mut draft = document.clone();
            let at_m = share * road.length_m();
            let overpass = crate::design::crossings::overpasses(&document).first().copied();
            let edited = match (kind, overpass) {
                (0, _) => edit::pin_height(&mut draft, id, None, at_m, 40.0 * share),
                (1, _) => edit::set_height(&mut draft, road.to, -30.0 * share),
                (2, _) => edit::overrule(&mut draft, id, [0.0, at_m], Some(Structure::Bridge)),
                (3, Some(overpass)) => edit::swap_levels(&mut draft, overpass),
                (4, Some(overpass)) => edit::make_junction(&mut draft, overpass).map(drop),
                (5, _) => edit::resketch(&mut draft, &[id], |sketch| sketch.meanders = true),
                _ => edit::make_overpass(&mut draft, road.to),
            };
            document = if edited.is_ok() { draft } else { document };
            assert_sound(&document);
            problems(&document);
        }
    }
}
