use proptest::prelude::*;

use super::*;
use crate::document::{ProblemKind, RoadKind, Standard, Stroke, Structure};
use crate::testing::*;

/// Half the formation of a rural road: a lane and a verge.
const HALF_M: f64 = 5.0;

fn rural(stroke: Stroke) -> Stroke {
    of_kind(RoadKind::Rural, stroke)
}

fn level_road_over(ground_m: impl Fn(Point) -> f64) -> Document {
    drawn_on(
        ground_m,
        [Stroke {
            max_grade: Some(0.0),
            ..rural(line([-400.0, 0.0], [400.0, 0.0]))
        }],
    )
}

fn assert_within_a_percent(measured: f64, expected: f64) {
    println!("{:+.3}%", 100.0 * (measured / expected - 1.0));
    assert!(
        (measured / expected - 1.0).abs() < 0.01,
        "{measured} against {expected}"
    );
}

#[test]
fn a_level_road_across_a_plane_slope_has_the_volumes_of_its_triangles() {
    for slope in [0.1, 0.3] {
        let quantities = level_road_over(|at| slope * at.y).quantities();
        let area_m2 = |side: f64| {
            slope * HALF_M * HALF_M / 2.0 + (slope * HALF_M).powi(2) / (side - slope) / 2.0
        };
        assert_within_a_percent(quantities.cut_m3, 800.0 * area_m2(1.0 / 1.5));
        assert_within_a_percent(quantities.fill_m3, 800.0 * area_m2(1.0 / 2.0));
    }
}

#[test]
fn a_level_road_through_a_ridge_or_over_a_dip_has_the_volume_of_its_prismoids() {
    let ridge_m = |at: Point| (10.0 - 0.1 * at.x.abs()).max(0.0);
    let volume_m3 =
        |side: f64| 2.0 * 100.0 * (2.0 * HALF_M * 10.0 / 2.0 + side * 10.0 * 10.0 / 3.0);
    let through = level_road_over(ridge_m).quantities();
    let over = level_road_over(|at| -ridge_m(at)).quantities();
    assert_within_a_percent(through.cut_m3, volume_m3(1.5));
    assert_within_a_percent(over.fill_m3, volume_m3(2.0));
    assert!(through.fill_m3 < 1.0 && over.cut_m3 < 1.0);
}

#[test]
fn a_ring_on_a_cone_has_the_volume_that_pappus_gives() {
    let quantities = drawn_on(|at| 0.3 * (60.0 - at.length()), [rural(circle(60.0))]).quantities();
    // The cut is a triangle from the centre line to the edge to the top of the slope, on the
    // inside.
    let top_m = HALF_M + 0.3 * HALF_M / (1.0 / 1.5 - 0.3);
    let area_m2 = 0.3 * top_m * HALF_M / 2.0;
    let centroid_m = (HALF_M + top_m) / 3.0;
    assert!(
        (quantities.cut_m3 / (area_m2 * std::f64::consts::TAU * (60.0 - centroid_m)) - 1.0).abs()
            < 0.03
    );
}

#[test]
fn flat_ground_moves_no_earth() {
    assert_eq!(
        [
            crossroads().quantities().cut_m3,
            level_road_over(|_| 460.0).quantities().fill_m3.round()
        ],
        [0.0; 2]
    );
}

#[test]
fn high_fill_is_a_bridge_and_deep_cut_a_tunnel() {
    let document = level_road_over(gorge_and_hill);
    let spans = &only_road(&document).spans;
    assert_eq!(
        spans.iter().map(|span| span.structure).collect::<Vec<_>>(),
        [Structure::Bridge, Structure::Tunnel]
    );
    // The bridge runs for as far as the fill would be over 6 m, and the tunnel as far as the cut
    // over 10.
    assert!(
        (spans[0].length_m() - 170.0).abs() < 5.0 && (spans[1].length_m() - 150.0).abs() < 5.0,
        "{spans:?}"
    );
}

#[test]
fn levelling_runs_from_the_ground_to_a_straight_line() {
    let waves_m = |at: Point| 2.0 * (at.x * std::f64::consts::TAU / 400.0).sin();
    let [following, cutting] = [0.0, 1.0].map(|levelling| {
        let document = drawn_on(
            waves_m,
            [Stroke {
                levelling,
                ..line([-400.0, 0.0], [400.0, 0.0])
            }],
        );
        only_road(&document).height_m(100.0)
    });
    assert!(
        (following - 2.0).abs() < 0.05 && cutting.abs() < 0.1,
        "{following} and {cutting}"
    );
}

#[test]
fn a_road_that_carries_on_from_another_takes_up_its_grade() {
    let document = drawn_on(
        |at| -0.06 * at.x.abs(),
        [
            rural(line([-400.0, 0.0], [0.0, 0.0])),
            rural(line([0.0, 0.0], [500.0, 0.0])),
        ],
    );
    let [first, second] = document.roads().values().collect::<Vec<_>>()[..] else {
        panic!("not two roads")
    };
    let grades = [
        first.height_m(400.0) - first.height_m(399.0),
        second.height_m(1.0) - second.height_m(0.0),
    ];
    assert!((grades[0] - grades[1]).abs() < 0.005, "{grades:?}");
}

#[test]
fn a_stroke_passes_under_a_high_bridge_and_meets_the_road_beside_it() {
    let mut document = level_road_over(gorge_and_hill);
    for (x, roads) in [(-200.0, 2), (0.0, 5)] {
        document.sketch(&line([x, -200.0], [x, 200.0])).unwrap();
        assert_eq!(document.road_count(), roads);
    }
    assert_eq!(problems(&document), []);
}

#[test]
fn a_meandering_road_moves_less_earth_and_keeps_within_its_deviation() {
    let spurs_m = |at: Point| 0.25 * (at.y - 45.0 * (at.x * std::f64::consts::TAU / 500.0).sin());
    let [straight, bent, held] =
        [(false, None), (true, None), (true, Some(20.0))].map(|(meanders, max_deviation_m)| {
            let document = drawn_on(
                spurs_m,
                [Stroke {
                    meanders,
                    max_deviation_m,
                    max_grade: Some(0.03),
                    ..line([-500.0, 0.0], [500.0, 0.0])
                }],
            );
            let strays_m = only_road(&document)
                .centre_line()
                .points()
                .map(|at| at.y.abs())
                .fold(0.0, f64::max);
            (
                document.quantities().cut_m3 + document.quantities().fill_m3,
                strays_m,
            )
        });
    assert!(
        bent.0 < 0.35 * straight.0 && held.0 < 0.7 * straight.0 && held.1 <= 20.0,
        "{straight:?} {bent:?} {held:?}"
    );
}

fn arc(radius_m: f64) -> Stroke {
    curve(|t| (Point::from_angle(1.5 * t) - Point::X) * radius_m)
}

fn measures(document: &Document, kind: ProblemKind) -> Vec<[f64; 2]> {
    let found = check(document, &Works::new(document))
        .into_iter()
        .filter(|problem| problem.kind == kind);
    found
        .filter_map(|problem| problem.measure)
        .map(|it| [it.value, it.limit])
        .collect()
}

#[test]
fn a_radius_is_held_against_the_chosen_standard() {
    let mut document = drawn([arc(120.0)]);
    assert_eq!(problems(&document), []);
    document.criteria.standard = Standard::Dmrb;
    assert!(
        matches!(measures(&document, ProblemKind::RadiusTooSmall)[..], [[radius_m, 180.0]] if (radius_m - 120.0).abs() < 1.0)
    );
}

#[test]
fn a_cutting_hides_a_bend_by_as_much_as_the_sight_line_formula_says() {
    // A wall just beyond the verge, on the inside of a bend of 260 m.
    let wall_m = |at: Point| (3.0 * (254.0 - at.distance(Point::NEG_X * 260.0))).clamp(0.0, 60.0);
    let mut document = Document::default();
    document.terrain = Some(
        crate::terrain::Heightmap::from_fn(
            crate::geometry::Bounds::around(Point::ZERO, 300.0),
            0.5,
            wall_m,
        )
        .into(),
    );
    document.sketch(&rural(arc(260.0))).unwrap();
    // From the middle of the inner lane to where the wall is as high as the line of sight.
    let lane_m = 260.0 - 1.75;
    let clear_m = 6.0 - 1.75 + 0.28;
    let expected_m = 2.0 * lane_m * f64::acos(1.0 - clear_m / lane_m);
    let found = measures(&document, ProblemKind::SightTooShort);
    assert!(
        matches!(found[..], [[seen_m, limit_m]] if (seen_m - expected_m).abs() < 5.0 && (limit_m - 128.0).abs() < 2.0),
        "{found:?}"
    );
}

#[test]
fn a_sharp_junction_an_abrupt_bend_and_an_end_in_the_air_are_reported() {
    let skew = drawn([
        line([-200.0, 0.0], [200.0, 0.0]),
        line([-200.0, -150.0], [200.0, 150.0]),
    ]);
    assert!(
        matches!(measures(&skew, ProblemKind::AngleTooSharp)[..], [[angle_rad, _]] if (angle_rad.tan() - 0.75).abs() < 1e-6)
    );
    let mut abrupt = drawn([line([0.0, 0.0], [300.0, 0.0])]);
    let (&id, road) = abrupt.roads().iter().next().unwrap();
    let mut road = crate::document::Road::clone(road);
    road.plan.segments = vec![
        crate::geometry::Segment::line(150.0),
        crate::geometry::Segment::arc(150.0, 0.01),
    ];
    abrupt.put_road(id, road);
    assert!(
        matches!(measures(&abrupt, ProblemKind::SpiralTooShort)[..], [[0.0, limit_m]] if (limit_m - 0.0214 * 50_f64.powi(3) / 120.0).abs() < 0.1)
    );
    let steep = drawn_on(|at| 0.2 * at.x, [rural(line([-200.0, 0.0], [200.0, 0.0]))]);
    let gaps_m = measures(&steep, ProblemKind::EndOffGround)
        .into_iter()
        .map(|it| it[0]);
    assert!((gaps_m.sum::<f64>() - 400.0 * (0.2 - 0.08)).abs() < 0.01);
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn over_any_hills_roads_keep_their_grade_limit_or_say_that_they_do_not(
        strokes in prop::collection::vec(any_stroke(), 1..5),
        relief_m in 0.0..80.0,
    ) {
        let mut document =
            on_terrain(|at| relief_m * (at.x / 70.0).sin() * (at.y / 110.0 + 1.0).cos());
        for (index, stroke) in strokes.iter().enumerate() {
            document.sketch(stroke).ok();
            assert_sound(&document);
            let is_too_steep = |road: &&std::sync::Arc<crate::document::Road>| {
                road.profile.steepest_grade(road.length_m()) > road.traits.kind.max_grade() + 1e-4
            };
            let too_steep = document.roads().values().filter(is_too_steep).count();
            prop_assert_eq!(
                too_steep,
                measures(&document, ProblemKind::GradeTooSteep).len()
            );
            prop_assert!(index > 0 || too_steep == 0);
            prop_assert!(
                (document.quantities().cut_m3 + document.quantities().fill_m3).is_finite()
            );
        }
    }
}
