use std::f64::consts::{FRAC_PI_2, TAU};
use std::sync::Arc;

use proptest::prelude::*;

use super::*;
use crate::document::{Cover, Document, Feature, ProblemKind, Stroke, Structure};
use crate::geometry::Point;
use crate::testing::*;

#[test]
fn a_shaky_straight_stroke_is_one_line() {
    let document = drawn([shaky(curve(|t| Point::new(400.0 * t, 100.0 * t)), 1.0)]);
    let plan = &only_road(&document).plan;
    assert_eq!((plan.segments.len(), plan.max_curvature()), (1, 0.0));
}

#[test]
fn a_shaky_quarter_circle_is_an_arc_of_its_radius() {
    let document = drawn([shaky(
        curve(|t| Point::from_angle(FRAC_PI_2 * t) * 100.0),
        1.0,
    )]);
    let [arc] = only_road(&document).plan.segments[..] else {
        panic!("more than one segment")
    };
    assert_eq!(arc.curvature_start, arc.curvature_end);
    assert!((1.0 / arc.curvature_start - 100.0).abs() < 3.0);
}

#[test]
fn two_crossing_strokes_make_a_crossroads() {
    assert_eq!(degrees(&crossroads()), [1, 1, 1, 1, 4]);
}

#[test]
fn a_stroke_that_ends_near_a_road_makes_a_t_junction() {
    for end_y in [7.0, 0.0, -7.0] {
        let document = drawn([
            line([-200.0, 0.0], [200.0, 0.0]),
            line([20.0, 150.0], [20.0, end_y]),
        ]);
        assert_eq!(degrees(&document), [1, 1, 1, 3]);
    }
}

#[test]
fn a_stroke_from_the_end_of_a_road_continues_it_smoothly() {
    let bend = curve(|t| Point::from_angle(t) * 150.0);
    let end = Point::from_angle(1.0) * 150.0;
    let document = drawn([
        bend,
        curve(|t| end + Point::new(-3.0 - 200.0 * t, 4.0 + 90.0 * t)),
    ]);
    let [first, second] = document.roads().values().collect::<Vec<_>>()[..] else {
        panic!("not two roads")
    };
    let before = first.plan.state_at(first.length_m());
    let after = second.plan.state_at(0.0);
    assert_eq!(first.to, second.from);
    assert!(
        same_heading(before.0.heading_rad, after.0.heading_rad)
            && (before.1 - after.1).abs() < 1e-9
    );
}

#[test]
fn a_stroke_back_to_its_start_closes_into_a_smooth_loop() {
    for turns in [0.99, 1.0, 1.03] {
        let document = drawn([shaky(
            curve(|t| Point::from_angle(TAU * turns * t) * Point::new(120.0, 80.0)),
            1.0,
        )]);
        let road = only_road(&document);
        let start = road.plan.state_at(0.0);
        let end = road.plan.state_at(road.length_m());
        assert_eq!(road.from, road.to);
        assert!(
            same_heading(start.0.heading_rad, end.0.heading_rad) && (start.1 - end.1).abs() < 1e-9
        );
    }
}

#[test]
fn a_p_shaped_stroke_joins_its_own_stem() {
    let bowl = (0..=50).map(|step| {
        Point::new(0.0, 150.0) + Point::from_angle(FRAC_PI_2 - 0.0628 * f64::from(step)) * 50.0
    });
    let document = drawn([Stroke::new([Point::ZERO].into_iter().chain(bowl))]);
    assert_eq!(degrees(&document), [1, 3]);
}

#[test]
fn a_t_that_is_drawn_nearly_square_is_square_and_a_skew_one_is_left() {
    let arrival_rad = |side: Stroke| {
        let document = drawn([line([-200.0, 0.0], [200.0, 0.0]), side]);
        let plan = &document.roads().values().last().unwrap().plan;
        (plan.end().heading_rad, plan.segments.len())
    };
    let (heading_rad, segments) = arrival_rad(line([6.0, 150.0], [0.0, 0.0]));
    assert!(same_heading(heading_rad, -FRAC_PI_2) && segments == 1);
    for side in [
        line([28.0, 200.0], [0.0, 0.0]),
        curve(|t| {
            Point::new(
                90.0 * (1.0 - t).powi(2) + 15.0 * (1.0 - t),
                150.0 * (1.0 - t),
            )
        }),
    ] {
        let (heading_rad, segments) = arrival_rad(side);
        assert!(
            same_heading(heading_rad, -FRAC_PI_2),
            "{heading_rad} after {segments} segments"
        );
    }
    assert!(same_heading(
        arrival_rad(line([-150.0, 150.0], [0.0, 0.0])).0,
        -FRAC_PI_2 / 2.0
    ));
}

#[test]
fn a_stroke_along_a_street_redraws_it_and_takes_its_junctions_along() {
    let mut document = crossroads();
    let bump = |x: f64| Point::new(x, 1.0 + 30.0 * (FRAC_PI_2 * x / 150.0).cos().powi(2));
    document
        .sketch(&curve(|t| bump(300.0 * t - 150.0)))
        .unwrap();
    assert_sound(&document);
    assert_eq!(degrees(&document), [1, 1, 1, 1, 4]);
    assert!(
        gap_m(&document, bump(-60.0)) < 1.5
            && gap_m(&document, [-60.0, 0.0]) > 15.0
            && gap_m(&document, [-200.0, 0.0]) < 1e-6
    );
    assert!(
        document
            .nodes()
            .values()
            .any(|node| node.position.distance(bump(0.0)) < 1.5)
    );
}

#[test]
fn a_slight_detour_redraws_a_street_even_from_beside_a_footway() {
    let mut document = drawn([
        line([-200.0, 0.0], [200.0, 0.0]),
        of_kind(
            crate::RoadKind::Footway,
            line([-60.0, -80.0], [-60.0, 80.0]),
        ),
    ]);
    document
        .sketch(&Stroke::new([
            [-61.0, 3.0],
            [-30.0, 16.0],
            [30.0, 16.0],
            [65.0, 0.0],
        ]))
        .unwrap();
    assert!(document.road_count() == 4 && gap_m(&document, [0.0, 0.0]) > 12.0);
}

#[test]
fn a_small_circle_round_a_junction_makes_a_roundabout() {
    let mut document = crossroads();
    document
        .sketch(&shaky(
            curve(|t| Point::new(2.0, -1.0) + Point::from_angle(-6.0 * t) * 20.0),
            1.5,
        ))
        .unwrap();
    assert_sound(&document);
    assert_eq!(degrees(&document), [1, 1, 1, 1, 3, 3, 3, 3]);
    let ring: Vec<_> = document
        .roads()
        .values()
        .filter(|road| road.traits.roundabout)
        .collect();
    assert!(
        ring.len() == 4
            && ring
                .iter()
                .all(|road| (road.plan.segments[0].curvature_start - 0.05).abs() < 0.004)
    );
    assert!(gap_m(&document, Point::ZERO) > 18.0);
}

#[test]
fn a_stroke_over_a_junction_goes_through_it() {
    let mut document = crossroads();
    document
        .sketch(&line([-150.0, -147.0], [150.0, 153.0]))
        .unwrap();
    assert_eq!(degrees(&document), [1, 1, 1, 1, 1, 1, 6]);
}

#[test]
fn taps_repeats_and_reversals_make_no_road_and_change_nothing() {
    let before = crossroads();
    for (points, error) in [
        (vec![], SketchError::TooShort),
        (vec![[50.0, 50.0]; 9], SketchError::TooShort),
        (
            vec![[50.0, 50.0], [150.0, 50.0], [50.0, 50.0]],
            SketchError::Retraced,
        ),
        (vec![[-200.0, 1.0], [200.0, -1.0]], SketchError::Retraced),
        (vec![[0.0, 0.0], [4e7, 0.0]], SketchError::TooLong),
    ] {
        let mut document = before.clone();
        assert_eq!(document.sketch(&Stroke::new(points)), Err(error));
        assert_eq!(document, before);
    }
    assert!(matches!(
        Document::default().sketch(&line([0.0, f64::NAN], [90.0, 0.0])),
        Err(SketchError::Invalid(_))
    ));
}

#[test]
fn a_road_follows_the_hill_and_not_its_bumps() {
    let hill_m = |x: f64| 400.0 + 15.0 * (x / 250.0).sin();
    let mut document = on_terrain(|at| hill_m(at.x) + (at.x / 5.0).sin());
    document.sketch(&line([-500.0, 0.0], [500.0, 0.0])).unwrap();
    for at_m in (10..90).map(|step| f64::from(step) * 10.0) {
        assert!((only_road(&document).height_m(at_m) - hill_m(at_m - 500.0)).abs() < 0.1);
    }
}

#[test]
fn a_link_too_short_for_its_climb_is_a_problem() {
    let mut document = on_terrain(|at| 0.3 * at.y);
    for stroke in [
        line([-200.0, 0.0], [200.0, 0.0]),
        line([-200.0, 60.0], [200.0, 60.0]),
        line([0.0, 0.0], [0.0, 60.0]),
    ] {
        document.sketch(&stroke).unwrap();
    }
    assert_sound(&document);
    assert_eq!(problems(&document), [ProblemKind::GradeTooSteep]);
}

#[test]
fn water_is_crossed_on_a_bridge() {
    let mut document = Document::default();
    let outline = [[-15.0, -99.0], [15.0, -99.0], [15.0, 99.0], [-15.0, 99.0]]
        .map(Point::from)
        .to_vec();
    document.scenery = Arc::new(vec![Feature::new(Cover::Water, outline)]);
    document.sketch(&line([-200.0, 0.0], [200.0, 0.0])).unwrap();
    let structures: Vec<Structure> = only_road(&document)
        .runs()
        .iter()
        .map(|run| run.structure)
        .collect();
    assert_eq!(
        structures,
        [Structure::Ground, Structure::Bridge, Structure::Ground]
    );
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn any_strokes_leave_a_sound_document(strokes in prop::collection::vec(any_stroke(), 1..6)) {
        let mut document = on_terrain(|at| 8.0 * (at.x / 90.0).sin() + 0.03 * at.y);
        for stroke in strokes {
            document.sketch(&stroke).ok();
            assert_sound(&document);
            prop_assert!(
                document
                    .roads()
                    .values()
                    .all(|road| road.plan.max_curvature() * road.traits.lanes.width_m() <= 2.0)
            );
        }
    }
}
