use proptest::prelude::*;

use super::*;
use crate::document::{ProblemKind, RoadKind, Stroke};
use crate::geometry::{Pose, Segment, Spline, polyline};
use crate::testing::*;

fn traced(plan: &Spline) -> Stroke {
    let steps = (plan.length_m() / 2.0) as u32;
    Stroke::new((0..=steps).map(|step| {
        plan.pose_at(plan.length_m() * f64::from(step) / f64::from(steps))
            .position
    }))
}

/// A line, a spiral, an arc, a spiral and a line.
fn any_bend() -> impl Strategy<Value = Spline> {
    (
        120.0..220.0,
        20.0..50.0,
        60.0..160.0,
        1.0..2.0,
        any::<bool>(),
        -3.0..3.0,
    )
        .prop_map(
            |(line_m, spiral_m, radius_m, turn_rad, left, heading_rad): (
                f64,
                f64,
                f64,
                f64,
                _,
                _,
            )| {
                let curvature = if left { 1.0 } else { -1.0 } / radius_m;
                let line = Segment::line(line_m);
                let arc = Segment::arc(radius_m * turn_rad, curvature);
                let segments = vec![
                    line,
                    Segment::spiral(spiral_m, 0.0, curvature),
                    arc,
                    Segment::spiral(spiral_m, curvature, 0.0),
                    line,
                ];
                Spline {
                    start: Pose::new(Point::ZERO, heading_rad),
                    segments,
                }
            },
        )
}

fn corner(leg_m: f64) -> Stroke {
    Stroke::new([[-leg_m, 0.0], [0.0, 0.0], [0.0, leg_m]])
}

#[test]
fn a_corner_is_kept_as_the_tightest_bend_that_the_road_can_take() {
    for kind in RoadKind::ALL.iter().copied() {
        let document = drawn([of_kind(kind, corner(200.0))]);
        let road = only_road(&document);
        let half_m = only_road(&document).traits.lanes.width_m() / 2.0;
        assert!(
            (half_m..half_m + 6.0).contains(&(1.0 / road.plan.max_curvature())),
            "{kind:?}"
        );
        assert!(gap_m(&document, [-100.0, 0.0]) < 1.5);
    }
}

#[test]
fn the_design_radii_are_those_of_the_aashto_table() {
    for (speed_kmh, radius_m) in [(30.0, 21.0), (50.0, 79.0), (80.0, 252.0), (120.0, 756.0)] {
        assert_eq!(
            standard::Limits::new(Default::default(), speed_kmh)
                .radius_m
                .round(),
            radius_m
        );
    }
}

#[test]
fn an_engineered_road_has_the_radii_and_spirals_of_its_speed() {
    let wiggle = curve(|t| Point::new(2400.0 * t, 90.0 * (22.0 * t).sin()));
    for (kind, speed_kmh, radius_m) in [
        (RoadKind::Street, 50.0_f64, 78.7),
        (RoadKind::Rural, 80.0, 251.9),
        (RoadKind::Motorway, 120.0, 755.9),
    ] {
        for stroke in [corner(2000.0), wiggle.clone()] {
            let document = drawn([Stroke {
                easing: 1.0,
                metres_per_pixel: 2.0,
                ..of_kind(kind, shaky(stroke, 1.0))
            }]);
            for segment in &only_road(&document).plan.segments {
                let change = (segment.curvature_end - segment.curvature_start).abs();
                assert!(
                    segment.max_curvature() * radius_m <= 1.0,
                    "{kind:?} {segment:?}"
                );
                assert!(
                    segment.length_m >= 0.0214 * speed_kmh.powi(3) * change / 0.6,
                    "{kind:?} {segment:?}"
                );
            }
        }
    }
}

#[test]
fn easing_opens_a_bend_by_degrees_and_says_when_it_cannot() {
    let radius_m = |easing| {
        1.0 / only_road(&drawn([Stroke {
            easing,
            ..corner(300.0)
        }]))
        .plan
        .max_curvature()
    };
    let radii_m = [0.0, 0.4, 0.7, 1.0].map(radius_m);
    assert!(radii_m.is_sorted() && radii_m[3] < 130.0, "{radii_m:?}");
    let pinned = drawn([Stroke {
        easing: 1.0,
        pins: vec![Point::ZERO],
        ..of_kind(RoadKind::Rural, corner(120.0))
    }]);
    assert_eq!(problems(&pinned)[0], ProblemKind::RadiusTooSmall);
}

#[test]
fn a_long_line_is_one_line_and_a_long_winding_road_follows_its_stroke() {
    assert_eq!(
        only_road(&drawn([shaky(
            curve(|t| Point::new(9000.0, 500.0) * t),
            1.0
        )]))
        .plan
        .segments
        .len(),
        1
    );
    let stroke = shaky(
        Stroke::new((0..3000).map(|at| [3.0 * f64::from(at), 60.0 * (f64::from(at) / 40.0).sin()])),
        0.8,
    );
    let document = drawn([stroke.clone()]);
    let line = only_road(&document).centre_line();
    assert!(
        stroke
            .points
            .iter()
            .step_by(7)
            .all(|&point| line.distance_m(point) < 4.0)
    );
    assert!(only_road(&document).plan.segments.len() < 100);
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_known_bend_is_recovered_from_a_shaky_trace(truth in any_bend()) {
        let stroke = shaky(traced(&truth), 1.0);
        let document = drawn([stroke.clone()]);
        let plan = &only_road(&document).plan;
        prop_assert!(
            plan.start.position == stroke.points[0]
                && plan
                    .end()
                    .position
                    .distance(stroke.points[stroke.points.len() - 1])
                    < 1e-6
        );
        prop_assert!(
            truth
                .path(|_| 0.0)
                .points()
                .all(|point| gap_m(&document, point) < 2.0)
        );
        prop_assert!(plan.segments.len() <= 7, "{:?}", plan.segments);
        let curvature = plan.state_at(plan.length_m() / 2.0).1;
        prop_assert!(
            (curvature / truth.segments[2].curvature_start - 1.0).abs() < 0.1,
            "{:?}",
            plan.segments
        );
    }

    #[test]
    fn a_stroke_gives_the_same_road_wherever_it_lies_and_however_it_is_turned(
        stroke in any_stroke(),
        angle_rad in -3.1..3.1,
        x in -5e5..5e5,
    ) {
        let placed = |point: Point| Point::from_angle(angle_rad).rotate(point) + Point::new(x, 4e6);
        let mut here = Document::default();
        let mut there = Document::default();
        let moved = Stroke {
            points: stroke.points.iter().copied().map(placed).collect(),
            ..stroke.clone()
        };
        prop_assert_eq!(here.sketch(&stroke), there.sketch(&moved));
        prop_assert_eq!(here.road_count(), there.road_count());
        for (a, b) in here.roads().values().zip(there.roads().values()) {
            prop_assert_eq!(a.plan.segments.len(), b.plan.segments.len());
            let points = polyline::resample(&a.centre_line().points().collect::<Vec<_>>(), 20);
            let worst_m = points
                .into_iter()
                .map(|point| b.centre_line().distance_m(placed(point)))
                .fold(0.0, f64::max);
            prop_assert!(worst_m < 0.05, "{worst_m}");
        }
    }

    #[test]
    fn a_stroke_from_a_road_end_is_g2_across_the_join(
        first in any_bend(),
        turn_rad in -0.5..0.5,
        bend in -150.0..150.0,
    ) {
        let end = first.end();
        let onward = Pose::new(end.local(3.0, -4.0), end.heading_rad + turn_rad);
        let document = drawn([
            traced(&first),
            shaky(curve(|t| onward.local(250.0 * t, bend * t * t * t)), 1.0),
        ]);
        let [a, b] = [0, 1].map(|index| &document.roads().values().nth(index).unwrap().plan);
        let before = a.state_at(a.length_m());
        let after = b.state_at(0.0);
        prop_assert!(before.0.position.distance(after.0.position) < 1e-6);
        prop_assert!(
            same_heading(before.0.heading_rad, after.0.heading_rad)
                && (before.1 - after.1).abs() < 1e-9
        );
    }
}
