use proptest::prelude::*;

use super::*;
use crate::document::{Outline, Region, Stroke};
use crate::testing::*;

pub fn circle_at(centre: [f64; 2], radius_m: f64, weight: f64) -> Region {
    Region {
        outline: Outline::Circle {
            centre: centre.into(),
            radius_m,
        },
        weight,
    }
}

fn among(regions: impl IntoIterator<Item = Region>, stroke: Stroke) -> Document {
    let mut document = Document::default();
    for region in regions {
        document.add_region(region);
    }
    document.sketch(&stroke).unwrap();
    assert_sound(&document);
    document
}

fn eastward() -> Stroke {
    line([-400.0, 0.0], [400.0, 0.0])
}

#[test]
fn the_field_is_the_square_of_the_way_in_from_the_edge() {
    let square = [[-40.0, -40.0], [40.0, -40.0], [40.0, 40.0], [-40.0, 40.0]]
        .map(Point::from)
        .to_vec();
    for region in [
        circle_at([0.0, 0.0], 40.0, -0.5),
        Region {
            outline: Outline::Polygon(square.into()),
            weight: -0.5,
        },
    ] {
        for (x, field) in [(0.0, 1.0), (20.0, 0.25), (41.0, 0.0)] {
            assert!((region.influence(Point::X * x) + 0.5 * field).abs() < 1e-3);
        }
    }
}

#[test]
fn a_heavier_region_moves_the_road_further_and_two_add_up() {
    let clearance_m = |weights: &[f64]| {
        gap_m(
            &among(
                weights
                    .iter()
                    .map(|&weight| circle_at([0.0, 10.0], 80.0, weight)),
                eastward(),
            ),
            [0.0, 10.0],
        )
    };
    let clearances_m = [&[0.0][..], &[-0.1], &[-0.4], &[-1.0]].map(clearance_m);
    assert!(
        clearances_m[0] == 10.0 && clearances_m.windows(2).all(|pair| pair[1] > pair[0] + 3.0),
        "{clearances_m:?}"
    );
    assert!(
        (clearance_m(&[-0.2, -0.2]) - clearances_m[2]).abs() < 0.1
            && (clearance_m(&[-0.5, 0.5]) - 10.0).abs() < 0.1
    );
}

#[test]
fn a_square_t_is_given_up_before_a_region_is() {
    for rise_m in [40.0, 60.0, 80.0, 100.0] {
        let mut document = drawn([line([-300.0, 0.0], [300.0, 0.0])]);
        document.add_region(circle_at([0.0, rise_m - 5.0], 45.0, -1.0));
        document
            .sketch(&curve(|t| {
                Point::new(220.0 * t - 110.0, 4.0 * rise_m * t * (1.0 - t))
            }))
            .unwrap();
        let arch = document.roads().values().last().unwrap().centre_line();
        assert!(
            arch.distance_m(Point::Y * (rise_m - 5.0)) > 0.7 * 45.0,
            "{rise_m}"
        );
    }
}

#[test]
fn the_deviation_limit_holds_against_any_region() {
    for limit_m in [0.0, 15.0, 40.0] {
        let document = among(
            [circle_at([0.0, -5.0], 100.0, -1.0)],
            Stroke {
                max_deviation_m: Some(limit_m),
                ..eastward()
            },
        );
        let furthest_m = only_road(&document).centre_line().bounds().max.y;
        assert!(
            (furthest_m - limit_m).abs() < 2.0,
            "{furthest_m} for {limit_m}"
        );
    }
}

#[test]
fn a_road_goes_round_a_concave_polygon_and_not_into_its_bay() {
    let corners = [
        [-80.0, 90.0],
        [-80.0, -50.0],
        [80.0, -50.0],
        [80.0, 90.0],
        [30.0, 90.0],
        [30.0, 0.0],
        [-30.0, 0.0],
        [-30.0, 90.0],
    ];
    let region = Region {
        outline: Outline::Polygon(corners.map(Point::from).to_vec().into()),
        weight: -1.0,
    };
    let document = among([region.clone()], line([-400.0, 5.0], [400.0, 5.0]));
    assert!(
        only_road(&document)
            .centre_line()
            .points()
            .all(|point| region.roof(point) < 0.25)
    );
}

#[test]
fn a_region_that_the_stroke_does_not_touch_does_nothing() {
    let document = among(
        [
            circle_at([0.0, 90.0], 80.0, 1.0),
            circle_at([0.0, -90.0], 80.0, -1.0),
        ],
        eastward(),
    );
    assert_eq!(
        only_road(&document).plan,
        only_road(&drawn([eastward()])).plan
    );
}

#[test]
fn a_road_passes_exactly_through_its_pins_whatever_the_regions_want() {
    let pins = [[-200.0, 40.0], [10.0, -5.0]].map(Point::from);
    let document = among(
        [circle_at([0.0, 0.0], 80.0, -1.0)],
        Stroke {
            pins: pins.to_vec(),
            ..eastward()
        },
    );
    assert!(pins.iter().all(|&pin| gap_m(&document, pin) < 1e-5));
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_full_repeller_keeps_a_road_at_eight_tenths_of_its_radius(
        radius_m in 25.0..300.0_f64,
        legs in [1.3..8.0_f64, 1.3..8.0],
        off in prop_oneof![Just(0.0_f64), -0.7..0.7],
    ) {
        let stroke = line(
            [-legs[0] * radius_m, off * radius_m],
            [legs[1] * radius_m, off * radius_m],
        );
        let document = among([circle_at([0.0, 0.0], radius_m, -1.0)], stroke);
        prop_assert!(
            (0.8..1.05).contains(&(gap_m(&document, Point::ZERO) / radius_m)),
            "{} {radius_m} {legs:?} {off}",
            gap_m(&document, Point::ZERO) / radius_m
        );
    }

    #[test]
    fn a_full_attractor_draws_a_road_in_without_knotting_it_or_moving_its_ends(
        radius_m in 25.0..300.0_f64,
        legs in [1.3..8.0_f64, 1.3..8.0],
    ) {
        let ends = [
            Point::new(-legs[0], 0.6) * radius_m,
            Point::new(legs[1], 0.6) * radius_m,
        ];
        let document = among([circle_at([0.0, 0.0], radius_m, 1.0)], Stroke::new(ends));
        let plan = &only_road(&document).plan;
        prop_assert!(
            gap_m(&document, Point::ZERO) < 0.3 * radius_m
                && plan.length_m() < 1.25 * ends[0].distance(ends[1])
        );
        prop_assert!(
            plan.start.position.distance(ends[0]) < 1e-6
                && plan.end().position.distance(ends[1]) < 1e-6
        );
    }

    #[test]
    fn no_regions_tie_a_knot_in_any_stroke(
        stroke in any_stroke(),
        regions in prop::collection::vec(([-150.0..150.0, -150.0..150.0], 15.0..120.0, -1.0..1.0), 1..8),
    ) {
        let mut plain = Document::default();
        prop_assume!(plain.sketch(&stroke).is_ok());
        let document = among(
            regions
                .into_iter()
                .map(|(centre, radius_m, weight)| circle_at(centre, radius_m, weight)),
            stroke,
        );
        let loops = |document: &Document| document.road_count() + 1 - document.nodes().len();
        prop_assert!(loops(&document) <= loops(&plain));
    }
}
