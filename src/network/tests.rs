use geo::Validation;
use proptest::prelude::*;

use super::*;
use crate::document::{Document, Mode, ProblemKind, RoadKind};
use crate::geometry::Point;
use crate::testing::*;

fn junction_at(network: &Network, position: Point) -> (&Junction, &[Track]) {
    let mut junctions = network
        .pieces()
        .filter_map(|piece| Some((piece.junction()?, &piece.tracks[..])));
    junctions
        .find(|(junction, _)| junction.site.node.position.distance(position) < 1.0)
        .unwrap()
}

pub fn is_simple(outline: &[Point]) -> bool {
    geo::Polygon::new(
        outline.iter().map(|point| (point.x, point.y)).collect(),
        Vec::new(),
    )
    .is_valid()
}

pub fn assert_same(a: &Network, b: &Network) {
    assert_eq!(a.pieces().count(), b.pieces().count());
    assert!(
        a.pieces()
            .zip(b.pieces())
            .all(|(a, b)| a.shape == b.shape && a.tracks == b.tracks)
    );
    assert!(a.links().eq(b.links()));
    assert!(
        a.links()
            .all(|(id, _)| a.next(id) == b.next(id) && a.conflicts(id) == b.conflicts(id))
    );
    assert!(a.problems().eq(b.problems()));
    assert!(a.signal_plans().eq(b.signal_plans()));
}

#[test]
fn a_crossroads_has_twelve_connectors_four_zebras_and_a_main_road() {
    let network = Network::compile(&crossroads());
    let (junction, tracks) = junction_at(&network, Point::ZERO);
    assert_eq!(
        tracks
            .iter()
            .filter(|track| track.modes.contains(Mode::Car))
            .count(),
        12
    );
    assert_eq!(junction.control, Control::Priority);
    for ((_, road), mouth) in junction.site.arms.iter().zip(&junction.mouths) {
        let is_side_road = road.plan.start.direction().x.abs() < 0.5;
        assert_eq!(
            (mouth.zebra, mouth.duty == Duty::GiveWay),
            (true, is_side_road)
        );
        // Half of the other carriageway, and the radius of the kerb.
        assert!((mouth.trim_m - (3.25 + 5.5)).abs() < 0.01);
    }
}

#[test]
fn junctions_of_any_two_kinds_have_simple_outlines_at_any_angle() {
    for (&main, &side) in RoadKind::ALL
        .iter()
        .flat_map(|main| RoadKind::ALL.iter().map(move |side| (main, side)))
    {
        for angle_rad in [0.5, 1.0, 1.57] {
            let reach = Point::from_angle(angle_rad) * 150.0;
            let strokes = [
                of_kind(main, line([-200.0, 0.0], [200.0, 0.0])),
                of_kind(side, line((-reach).into(), reach.into())),
            ];
            let network = Network::compile(&drawn(strokes));
            let (junction, _) = junction_at(&network, Point::ZERO);
            assert!(
                is_simple(&junction.surface().kerbs.concat()) && !junction.surface().is_fallback,
                "{main:?} and {side:?} at {angle_rad}"
            );
        }
    }
}

#[test]
fn a_straight_route_takes_its_length_at_the_speed_limit() {
    let way = Network::compile(&crossroads())
        .directions(Mode::Car, [-200.0, 3.0], [150.0, -3.0])
        .unwrap();
    assert!((way.length_m - 350.0).abs() < 0.01 && (way.time_s - 350.0 * 3.6 / 50.0).abs() < 0.01);
    assert_eq!(way.roads.len(), 2);
}

#[test]
fn a_one_way_street_binds_cars_and_not_walkers() {
    let network = Network::compile(&drawn([of_kind(
        RoadKind::OneWay,
        line([0.0, 0.0], [300.0, 0.0]),
    )]));
    assert!(
        network
            .directions(Mode::Car, [50.0, 0.0], [250.0, 0.0])
            .is_some()
    );
    assert_eq!(
        network.directions(Mode::Car, [250.0, 0.0], [50.0, 0.0]),
        None
    );
    assert!(
        (network
            .directions(Mode::Walk, [250.0, 0.0], [50.0, 0.0])
            .unwrap()
            .length_m
            - 200.0)
            .abs()
            < 0.01
    );
}

#[test]
fn each_mode_takes_the_fastest_way_that_is_open_to_it() {
    let arch =
        |height_m: f64| curve(move |t| Point::new(600.0 * t, 4.0 * height_m * t * (1.0 - t)));
    let west = [-100.0, 0.0];
    let east = [700.0, 0.0];
    let document = drawn([line(west, east), of_kind(RoadKind::Motorway, arch(120.0))]);
    let network = Network::compile(&document);
    let uses_motorway = |mode| {
        let roads = network.directions(mode, west, east).unwrap().roads;
        roads
            .iter()
            .any(|id| document.roads()[id].traits.kind == RoadKind::Motorway)
    };
    assert_eq!(
        [Mode::Car, Mode::Bike, Mode::Walk].map(uses_motorway),
        [true, false, false]
    );
}

#[test]
fn traffic_keeps_to_its_side() {
    for (drive, sign) in [(DriveSide::Right, -1.0), (DriveSide::Left, 1.0)] {
        let mut document = Document::default();
        document.drive = drive;
        document.sketch(&line([0.0, 0.0], [100.0, 0.0])).unwrap();
        let network = Network::compile(&document);
        let tracks = &network.pieces().last().unwrap().tracks;
        let eastward = tracks
            .iter()
            .find(|track| {
                track.modes.contains(Mode::Car) && track.path.at(0.0).pose.direction().x > 0.0
            })
            .unwrap();
        let left_m = |mode| eastward.path_for(mode).at(50.0).pose.position.y;
        assert!(
            (left_m(Mode::Car) - sign * 1.625).abs() < 1e-4
                && (left_m(Mode::Bike) - sign * 2.7).abs() < 1e-4
        );
    }
}

#[test]
fn a_road_that_lies_on_another_is_a_problem() {
    let mut grazing =
        curve(|t| Point::new(400.0 * t - 200.0, 3.0 + 80.0 * (2.0 * t - 1.0).powi(4)));
    grazing.metres_per_pixel = 0.3;
    let network = Network::compile(&drawn([line([-300.0, 0.0], [300.0, 0.0]), grazing]));
    assert_eq!(
        network
            .problems()
            .map(|problem| problem.kind)
            .collect::<Vec<_>>(),
        [ProblemKind::RoadsOverlap]
    );
}

#[test]
fn an_edit_keeps_the_pieces_that_it_does_not_touch() {
    let mut document = crossroads();
    let before = Network::compile(&document);
    document
        .sketch(&line([400.0, 0.0], [400.0, 100.0]))
        .unwrap();
    let after = before.recompile(&document);
    assert!(
        before
            .pieces()
            .all(|old| after.pieces().any(|new| Arc::ptr_eq(old, new)))
    );
}

#[test]
fn a_network_recompiles_into_that_of_another_project() {
    let documents = [
        crossroads(),
        drawn([circle(80.0), line([0.0, 0.0], [300.0, 0.0])]),
        drawn([line([0.0, 0.0], [90.0, 0.0])]),
    ];
    let mut network = Network::default();
    for document in documents.iter().cycle().take(4) {
        network = network.recompile(document);
        assert_same(&network, &Network::compile(document));
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn an_incremental_compile_equals_a_full_one(
        strokes in prop::collection::vec(any_stroke(), 2..5),
        doomed: prop::sample::Index,
    ) {
        let mut document = crossroads();
        let mut network = Network::default();
        for stroke in strokes {
            document.sketch(&stroke).ok();
            network = network.recompile(&document);
            assert_same(&network, &Network::compile(&document));
            let doomed = document
                .roads()
                .keys()
                .nth(doomed.index(document.road_count()))
                .copied();
            document.remove_roads(doomed);
        }
    }

    #[test]
    fn no_signal_is_red_for_ever_whatever_is_drawn_across_a_fixed_plan(
        strokes in prop::collection::vec(any_stroke(), 2..5),
        doomed: prop::sample::Index,
    ) {
        let mut document = crossroads();
        let mut network = Network::default();
        for stroke in strokes {
            document.sketch(&stroke).ok();
            for node in document.nodes().keys().copied().collect::<Vec<_>>() {
                document.rules.get_or_default(node).regime = crate::document::Regime::Signal;
            }
            network = network.recompile(&document);
            assert_same(&network, &Network::compile(&document));
            for plan in network.signal_plans() {
                for (id, _) in plan.groups() {
                    let is_green = |[from_s, to_s]: [f64; 2]| {
                        let aspect = plan.aspect_in_cycle(id, from_s.midpoint(to_s));
                        matches!(aspect, Aspect::Green(_))
                    };
                    prop_assert!(plan.intervals_s().into_iter().any(is_green));
                }
                let mut fixed = plan.explicit.clone();
                fixed.is_fixed = true;
                document.set_signal_plan(&plan.nodes, fixed);
            }
            let doomed = document.roads().keys().nth(doomed.index(document.road_count()));
            document.remove_roads(doomed.copied());
            prop_assert_eq!(document.validate(), Ok(()));
        }
    }
}
