use proptest::prelude::*;

use super::regions::circle_at;
use super::*;
use crate::document::{End, NodeId, RoadId, RoadKind, Stroke};
use crate::geometry::{Pose, Segment, Spline};
use crate::testing::*;

fn road_at(document: &Document, point: [f64; 2]) -> (RoadId, f64) {
    places_near(document, point.into(), 5.0)[0]
}

fn node_at(document: &Document, point: [f64; 2]) -> NodeId {
    *document
        .nodes()
        .iter()
        .find(|(_, node)| node.position.distance(point.into()) < 1e-3)
        .unwrap()
        .0
}

fn through(document: &Document, node: NodeId) -> usize {
    let tangents: Vec<_> = document
        .arms_at(node)
        .iter()
        .copied()
        .map(|(id, end)| tangents::outward(&document.roads()[&id].plan, end))
        .collect();
    let continues = |a: &&fit::Tangent| {
        tangents
            .iter()
            .any(|b| a.reversed().kink_rad(*b) < 1e-6 && (a.curvature + b.curvature).abs() < 1e-9)
    };
    tangents.iter().filter(continues).count() / 2
}

#[test]
fn a_region_bends_a_road_that_is_there_and_lets_it_go_again() {
    let mut document = crossroads();
    let id = edit::add_region(&mut document, circle_at([130.0, 5.0], 50.0, -1.0)).unwrap();
    assert_sound(&document);
    assert!(gap_m(&document, [130.0, 5.0]) > 40.0);
    assert_eq!(through(&document, node_at(&document, [0.0, 0.0])), 2);
    edit::set_region(&mut document, id, None).unwrap();
    assert!(
        document
            .roads()
            .values()
            .all(|road| road.plan.max_curvature() < 1e-9)
    );
}

#[test]
fn a_dragged_point_follows_the_pointer_and_the_far_road_stays() {
    let mut document = drawn([line([0.0, 0.0], [900.0, 0.0])]);
    let (id, at_m) = road_at(&document, [400.0, 0.0]);
    edit::drag_point(&mut document, id, at_m, Point::new(10.0, 30.0), 100.0).unwrap();
    assert_sound(&document);
    assert!(
        gap_m(&document, [410.0, 30.0]) < 1.5
            && gap_m(&document, [200.0, 0.0]) < 1e-6
            && gap_m(&document, [700.0, 0.0]) < 1e-6
    );
    assert!(document.roads().contains_key(&id));
}

#[test]
fn a_dragged_junction_keeps_its_streets_smooth_and_a_dragged_end_its_road_straight() {
    let mut document = crossroads();
    let node = node_at(&document, [0.0, 0.0]);
    edit::drag_node(&mut document, node, Point::new(30.0, 20.0)).unwrap();
    assert_sound(&document);
    assert_eq!(
        (degrees(&document), through(&document, node)),
        (vec![1, 1, 1, 1, 4], 2)
    );

    let mut document = drawn([line([0.0, 0.0], [300.0, 0.0])]);
    let end = node_at(&document, [300.0, 0.0]);
    edit::drag_node(&mut document, end, Point::new(300.0, 400.0)).unwrap();
    assert!(
        matches!(only_road(&document).plan.segments[..], [line] if line.is_line() && (line.length_m - 500.0).abs() < 1e-6)
    );
}

#[test]
fn a_road_dragged_over_another_meets_it_in_junctions() {
    let mut document = drawn([
        line([0.0, 0.0], [600.0, 0.0]),
        line([0.0, 40.0], [600.0, 40.0]),
    ]);
    let (id, at_m) = road_at(&document, [300.0, 0.0]);
    edit::drag_point(&mut document, id, at_m, Point::Y * 70.0, 100.0).unwrap();
    assert_sound(&document);
    assert_eq!(degrees(&document), [1, 1, 1, 1, 4, 4]);
}

#[test]
fn splitting_and_joining_gives_back_the_curve() {
    let mut document = drawn([curve(|t| Point::new(500.0 * t, 60.0 * (6.0 * t).sin()))]);
    let before = only_road(&document).plan.clone();
    let id = road_at(&document, [0.0, 0.0]).0;
    let node = edit::split(&mut document, id, 333.0).unwrap();
    let ids = [0, 1].map(|arm| document.arms_at(node)[arm].0);
    edit::join(&mut document, ids).unwrap();
    assert_eq!(
        only_road(&document).plan.segments.len(),
        before.segments.len()
    );
    assert!(
        before
            .path(|_| 0.0)
            .points()
            .all(|point| gap_m(&document, point) < 1e-6)
    );
}

#[test]
fn joining_rounds_a_corner_and_links_a_gap() {
    for second in [
        line([200.0, 150.0], [200.0, 0.0]),
        line([260.0, 30.0], [400.0, 30.0]),
    ] {
        let mut document = drawn([line([0.0, 0.0], [200.0, 0.0]), second]);
        let ids = [0, 1].map(|index| *document.roads().keys().nth(index).unwrap());
        edit::join(&mut document, ids).unwrap();
        assert_sound(&document);
        assert_eq!(degrees(&document), [1, 1]);
    }
}

#[test]
fn reversing_turns_a_one_way_street_round_and_keeps_its_banned_turns() {
    let mut document = drawn([
        line([-200.0, 0.0], [200.0, 0.0]),
        of_kind(RoadKind::OneWay, line([0.0, 0.0], [0.0, 200.0])),
    ]);
    let node = node_at(&document, [0.0, 0.0]);
    let side = road_at(&document, [0.0, 99.0]).0;
    let west = road_at(&document, [-99.0, 0.0]).0;
    document
        .rules
        .get_or_default(node)
        .banned
        .insert([(side, End::Start), (west, End::Finish)]);
    edit::reverse(&mut document, side);
    assert_sound(&document);
    assert_eq!(document.roads()[&side].to, node);
    assert!(
        document.rules[&node]
            .banned
            .contains(&[(side, End::Finish), (west, End::Finish)])
    );
}

#[test]
fn deleting_a_side_road_makes_the_street_whole_again() {
    let mut document = crossroads();
    let doomed = edit::crossed_by(
        &document,
        &[[-20.0, 90.0], [20.0, 90.0], [20.0, 10.0]].map(Point::from),
    );
    edit::delete(&mut document, &doomed);
    assert_eq!(degrees(&document), [1, 1, 1, 3]);
    let south = road_at(&document, [0.0, -99.0]).0;
    edit::delete(&mut document, &[south]);
    assert!(
        matches!(only_road(&document).plan.segments[..], [line] if (line.length_m - 500.0).abs() < 1e-6)
    );
}

#[test]
fn a_typed_radius_is_exact_and_the_ends_stay() {
    let bend = vec![
        Segment::line(300.0),
        Segment::arc(150.0, 0.01),
        Segment::line(300.0),
    ];
    let s_bend = vec![Segment::arc(200.0, 0.008), Segment::arc(200.0, -0.008)];
    for (segments, keeps_lines) in [
        (bend, true),
        (s_bend, false),
        (vec![Segment::arc(200.0, 0.005)], false),
    ] {
        let before = drawn([Stroke::new(
            Spline {
                start: Pose::default(),
                segments,
            }
            .path(|_| 0.0)
            .points(),
        )]);
        let (&id, old) = before.roads().iter().next().unwrap();
        let bend = edit::bends(&old.plan)[0];
        for factor in [0.7, 1.6] {
            let mut document = before.clone();
            let radius_m = factor * bend.radius_m;
            edit::set_radius(&mut document, id, bend, radius_m).unwrap();
            assert_sound(&document);
            let plan = &only_road(&document).plan;
            assert!(plan.segments.iter().any(|segment| segment.is_arc()
                && (segment.max_curvature() * radius_m - 1.0).abs() < 1e-9));
            assert!(
                !keeps_lines || same_heading(plan.start.heading_rad, old.plan.start.heading_rad)
            );
        }
        assert!(edit::set_radius(&mut before.clone(), id, bend, 2.0).is_err());
    }
}

#[test]
fn a_drawn_corner_takes_a_typed_radius() {
    for bow_m in [0.0, 15.0] {
        let leg = |t: f64| Point::new(300.0 * t - 300.0, 4.0 * bow_m * t * (1.0 - t));
        let mut document = drawn([curve(|t| {
            if t < 0.5 {
                leg(2.0 * t)
            } else {
                leg(2.0 - 2.0 * t).perp()
            }
        })]);
        let (id, _) = road_at(&document, [-300.0, 0.0]);
        let tightest = edit::bends(&only_road(&document).plan)
            .into_iter()
            .min_by(|a, b| a.radius_m.total_cmp(&b.radius_m));
        edit::set_radius(&mut document, id, tightest.unwrap(), 50.0).unwrap();
        assert_sound(&document);
        let radius_m = 1.0 / only_road(&document).plan.max_curvature();
        assert!(
            (radius_m - 50.0).abs() < 1e-6,
            "{radius_m} with a bow of {bow_m}"
        );
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn any_edits_leave_a_sound_document(
        strokes in prop::collection::vec(any_stroke(), 1..4),
        edits in prop::collection::vec((0..10, any::<prop::sample::Index>(), 0.01..0.99, [-60.0..60.0, -60.0..60.0]), 1..8),
    ) {
        let mut document = crossroads();
        for stroke in strokes {
            document.sketch(&stroke).ok();
        }
        for (choice, which, share, shift) in edits {
            let ids: Vec<RoadId> = document.roads().keys().copied().collect();
            let Some(&id) = ids.get(which.index(ids.len().max(1))) else {
                break;
            };
            let (road, shift, mut draft) =
                (&document.roads()[&id], Point::from(shift), document.clone());
            let at_m = share * road.length_m();
            let place = road.plan.pose_at(at_m).position + shift;
            let outcome = match choice {
                0 => edit::drag_point(&mut draft, id, at_m, shift, 80.0),
                1 => edit::drag_node(&mut draft, road.from, road.plan.start.position + shift),
                2 => edit::split(&mut draft, id, at_m).map(drop),
                3 if ids[0] != id => edit::join(&mut draft, [id, ids[0]]).map(drop),
                4 => edit::add_region(&mut draft, circle_at(place.into(), 70.0, 2.0 * share - 1.0))
                    .map(drop),
                5 => edit::resketch(&mut draft, &[id], |sketch| sketch.pins.push(place)),
                6 => edit::resketch(&mut draft, &[id], |sketch| sketch.easing = share),
                7 if suits_a_roundabout(&draft, road.to) => {
                    edit::make_roundabout(&mut draft, road.to).map(drop)
                }
                8 => edit::bends(&road.plan).first().map_or(Ok(()), |&bend| {
                    edit::set_radius(&mut draft, id, bend, 300.0 * share)
                }),
                _ => {
                    edit::reverse(&mut draft, ids[0]);
                    edit::delete(&mut draft, &[id]);
                    Ok(())
                }
            };
            if outcome.is_ok() {
                assert_sound(&draft);
                document = draft;
            }
        }
    }
}
