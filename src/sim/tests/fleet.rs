//! Vans, lorries and buses.

use super::*;
use crate::network::Kind;

#[test]
fn lorries_and_buses_turn_among_everyone_else_and_touch_nobody() {
    let avenues = drawn([
        of_kind(RoadKind::Avenue, line([-300.0, 0.0], [300.0, 0.0])),
        of_kind(RoadKind::Avenue, line([-60.0, -250.0], [60.0, 250.0])),
        curve(|t| Point::new(150.0 + 40.0 * (9.0 * t).sin(), 300.0 * t)),
    ]);
    let mut signalled = crossroads();
    rule(&mut signalled, |rules, _| rules.regime = Regime::Signal);
    let mut turned = std::collections::HashSet::new();
    for document in [crossroads(), signalled, avenues] {
        let mut simulation = start(
            with_many_lorries(document),
            [800.0, 800.0, 150.0, 0.0],
            Settings::default(),
        );
        let mut audit = Audit::default();
        let mut headings = BTreeMap::new();
        while simulation.time_s() < 900.0 {
            audit.run(&mut simulation, 2.0);
            for agent in simulation.frame().agents {
                turned.extend(
                    (headings
                        .entry(agent.id)
                        .or_insert(agent.pose.direction())
                        .dot(agent.pose.direction())
                        < 0.6)
                        .then_some(agent.kind),
                );
            }
        }
        audit.drain(&mut simulation);
    }
    assert!(
        [Kind::Van, Kind::Lorry, Kind::Bus]
            .iter()
            .all(|kind| turned.contains(kind)),
        "{turned:?}"
    );
}

#[test]
fn a_flow_that_no_bus_could_follow_is_made_by_vans() {
    for (radius_m, kind) in [(60.0, Kind::Bus), (7.0, Kind::Van)] {
        let bend = (0..=60).map(|step| {
            Point::from_angle(std::f64::consts::PI * (f64::from(step) / 60.0 - 0.5)) * radius_m
        });
        let ends = [-radius_m, radius_m].map(|y| Point::new(-200.0, y));
        let mut document = drawn([Stroke {
            metres_per_pixel: 0.1,
            ..Stroke::new([ends[0]].into_iter().chain(bend).chain([ends[1]]))
        }]);
        document.demand.shares.buses = 1.0;
        let mut simulation = with_flows(
            document,
            &[(Mode::Car, ends[1].into(), ends[0].into(), 300.0)],
        );
        Audit::default().run(&mut simulation, 120.0);
        let agents = simulation.frame().agents;
        assert!(
            !agents.is_empty() && agents.iter().all(|it| it.kind == kind),
            "{agents:?}"
        );
    }
}

#[test]
fn two_threads_give_the_same_lane_changes_and_cells() {
    let lanes = (0..8).map(|row| {
        of_kind(
            RoadKind::Avenue,
            line(
                [0.0, 150.0 * f64::from(row)],
                [3000.0, 150.0 * f64::from(row)],
            ),
        )
    });
    let document = with_many_lorries(drawn(
        lanes.chain([line([1500.0, -100.0], [1500.0, 1200.0])]),
    ));
    let [one, two] = [1, 2].map(|threads| {
        let mut simulation = start(
            document.clone(),
            [90_000.0, 0.0, 2000.0, 0.0],
            Settings {
                step_s: 0.5,
                ..Settings::default()
            },
        );
        simulation.set_detailed_area(Some(Bounds::around(Point::ZERO, 1000.0)));
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| (0..400).for_each(|_| simulation.step()));
        let vehicles = simulation.traffic.vehicles();
        let has = |what: fn(&vehicles::Vehicle) -> bool| vehicles.iter().any(|it| what(it.1));
        assert!(
            vehicles.iter().count() > 1500
                && has(|it| it.pace().cell_move().is_some())
                && has(|it| it.lane_change().is_some())
        );
        simulation.frame()
    });
    assert!(one == two);
}
