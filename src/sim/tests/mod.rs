mod capacity;
mod crossing;
mod driving;
mod edits;
mod fleet;
mod hurry;
mod measuring;
mod memory;
mod recorded;
mod riders;
mod scooters;
mod sharing;
mod signals;
mod validation;
mod walking;

use std::collections::{BTreeMap, BTreeSet};

use geo::Intersects;
use proptest::prelude::*;
use serde_json::json;

use super::*;
use crate::document::{
    ArmId, DriveSide, Flow, Mode, Movement, Regime, RoadKind, Rules, Shares, SignalPlan,
    SignalStage, Stroke,
};
use crate::geometry::{Bounds, Point, Pose};
use crate::testing::*;

/// Watches a run from outside, with other geometry than the simulation's own.
#[derive(Default)]
struct Audit {
    last: BTreeMap<u64, (f64, Pose, f64)>,
}

impl Audit {
    fn check(&mut self, simulation: &Simulation) {
        let Frame { time_s, agents, .. } = simulation.frame();
        for (index, a) in agents.iter().enumerate() {
            let near = agents[..index].iter().filter(|b| {
                2.0 * a.pose.position.distance(b.pose.position)
                    < a.body.length_m + a.body.width_m + b.body.length_m + b.body.width_m
            });
            for b in near.filter(|b| (a.z_m - b.z_m).abs() < 2.5) {
                assert!(
                    !outline(a).intersects(&outline(b)),
                    "at {time_s} s, {a:?} touches {b:?}"
                );
            }
            if let Some((then_s, then @ Pose { position, .. }, speed_ms)) =
                self.last.insert(a.id, (time_s, a.pose, a.speed_ms))
            {
                let moved = a.pose.position - position;
                let facing = then.direction() + a.pose.direction();
                let slides = a.mode.is_rider()
                    && time_s - then_s < 0.6
                    && moved.length() > 1.5 * (time_s - then_s)
                    && moved.angle_to(facing).abs() > 20.0_f64.to_radians();
                assert!(!slides, "at {time_s} s, {a:?} slid from {then:?}");
                let reach_m = (1.25 * speed_ms.max(a.speed_ms) + 1.5) * (time_s - then_s) + 0.35;
                assert!(
                    position.distance(a.pose.position) <= reach_m,
                    "at {time_s} s, {a:?} jumped from {position}"
                );
            }
        }
        for report in Mode::ALL.map(|mode| *simulation.report().mode(mode)) {
            assert_eq!(
                report.requested,
                report.arrived + report.active + report.waiting + report.rescued + report.removed
            );
        }
    }

    fn run(&mut self, simulation: &mut Simulation, for_s: f64) {
        let end_s = simulation.time_s() + for_s;
        while simulation.time_s() < end_s {
            simulation.step();
            if simulation.clock.every(0.5) {
                self.check(simulation);
            }
        }
    }

    /// As a run from the command line: the trips of a period are exactly so many, and then it drains.
    fn run_and_drain(&mut self, simulation: &mut Simulation, for_s: f64) {
        simulation.demand.expect_to_stop_at(for_s);
        self.run(simulation, for_s);
        self.drain(simulation);
    }

    /// Runs on until the network is empty, and expects that every trip arrived.
    fn drain(&mut self, simulation: &mut Simulation) {
        simulation.stop_demand();
        while !simulation.is_empty() {
            assert!(simulation.time_s() < 5000.0, "{:#?}", simulation.report());
            self.run(simulation, 10.0);
        }
        assert!(
            Mode::ALL
                .iter()
                .all(|&mode| simulation.report().mode(mode).rescued == 0)
        );
    }
}

/// A rectangle for a car, and an octagon within the ellipse of anyone else.
fn outline(agent: &BodyState) -> geo::Polygon {
    let half_m = Point::new(agent.body.length_m, agent.body.width_m) / 2.0;
    let corners = (0..8).map(|corner| {
        let round = Point::from_angle(f64::from(corner) * std::f64::consts::FRAC_PI_4);
        let local = half_m
            * if agent.mode == Mode::Car {
                round / round.abs().max_element()
            } else {
                round
            };
        <(f64, f64)>::from(agent.pose.local(local.x, local.y))
    });
    geo::Polygon::new(corners.collect(), Vec::new())
}

fn start(mut document: Document, per_hour: [f64; 4], settings: Settings) -> Simulation {
    for (mode, per_hour) in Mode::ALL.into_iter().zip(per_hour) {
        document.set_trips_per_hour(mode, per_hour);
    }
    Simulation::new(Arc::new(Network::compile(&document)), &document, settings)
}

/// Ten minutes of so many cars, walkers and cyclists an hour all arrive, and nobody is touched.
/// Gives the cars' mean delay.
pub fn assert_carries(document: Document, [cars, walkers, cyclists]: [f64; 3]) -> f64 {
    let mut simulation = start(
        document,
        [cars, walkers, cyclists, 0.0],
        Settings::default(),
    );
    Audit::default().run_and_drain(&mut simulation, 600.0);
    assert!(simulation.report().mode(Mode::Car).arrived as f64 >= cars / 6.0 - 1.0);
    simulation.report().mode(Mode::Car).mean_delay_s
}

/// A script, with no background trips unless it asks for them.
fn scripted(mut script: serde_json::Value) -> Document {
    let folder = tempfile::tempdir().unwrap();
    script
        .as_object_mut()
        .unwrap()
        .entry("demand")
        .or_insert(json!({"car": 0, "walk": 0, "bike": 0}));
    std::fs::write(folder.path().join("script.json"), script.to_string()).unwrap();
    let opened = crate::open(folder.path().join("script.json")).unwrap();
    assert_eq!(opened.warnings, [""; 0]);
    opened.document
}

fn scene(name: &str) -> Document {
    crate::open(format!("{}/maps/{name}.json", env!("CARGO_MANIFEST_DIR")))
        .unwrap()
        .document
}

fn room([west, south]: [f64; 2], [east, north]: [f64; 2]) -> serde_json::Value {
    json!({"outline": [[west, south], [east, south], [east, north], [west, north]]})
}

fn seeded_run(document: &Document, seed: u64) -> Simulation {
    Simulation::new(
        Arc::new(Network::compile(document)),
        document,
        Settings {
            seed,
            ..Settings::default()
        },
    )
}

/// Trips start for a while, and then all arrive untouched. `see` gets a frame every half second.
/// Gives the time of the last.
fn watch_all_arrive(mut simulation: Simulation, for_s: f64, mut see: impl FnMut(&Frame)) -> f64 {
    let mut audit = Audit::default();
    while simulation.time_s() < for_s || !simulation.is_empty() {
        audit.run(&mut simulation, 0.45);
        see(&simulation.frame());
        if simulation.time_s() >= for_s {
            simulation.stop_demand();
        }
        assert!(
            simulation.time_s() < for_s + 900.0,
            "{:#?}",
            simulation.report()
        );
    }
    audit.drain(&mut simulation);
    assert!(
        Mode::ALL
            .iter()
            .any(|&mode| simulation.report().mode(mode).arrived > 0)
    );
    simulation.time_s()
}

fn with_many_lorries(mut document: Document) -> Document {
    document.demand.shares = Shares {
        lorries: 0.2,
        buses: 0.15,
        ..Shares::default()
    };
    document
}

fn with_flows(mut document: Document, flows: &[(Mode, [f64; 2], [f64; 2], f64)]) -> Simulation {
    let flow = |&(mode, from, to, per_hour): &(Mode, [f64; 2], [f64; 2], f64)| Flow {
        mode,
        from: from.into(),
        to: to.into(),
        radius_m: 0.0,
        per_hour,
        count: None,
        shares: None,
    };
    document.demand.flows = flows.iter().map(flow).collect();
    start(document, [0.0; 4], Settings::default())
}

#[test]
fn a_busy_crossroads_gets_everyone_home_untouched_at_any_step() {
    for step_s in [0.1, 0.5, 1.0] {
        let mut simulation = start(
            crossroads(),
            [900.0, 900.0, 300.0, 120.0],
            Settings {
                step_s,
                seed: 3,
                ..Settings::default()
            },
        );
        Audit::default().run_and_drain(&mut simulation, 300.0);
        assert_eq!(
            Mode::ALL.map(|mode| simulation.report().mode(mode).arrived),
            [75, 75, 25, 10]
        );
    }
}

#[test]
fn the_side_road_gives_way() {
    let mut simulation = with_flows(
        crossroads(),
        &[
            (Mode::Car, [-240.0, 0.0], [240.0, 0.0], 600.0),
            (Mode::Car, [0.0, -190.0], [0.0, 190.0], 200.0),
        ],
    );
    let mut slow_steps = [0, 0];
    while simulation.time_s() < 900.0 {
        simulation.step();
        for car in simulation
            .frame()
            .agents
            .iter()
            .filter(|car| car.pose.position.length() < 60.0 && car.speed_ms < 2.0)
        {
            slow_steps[usize::from(car.pose.direction().y > 0.5)] += 1;
        }
    }
    assert!(slow_steps[1] > 0 && slow_steps[0] == 0, "{slow_steps:?}");
}

/// The crossroads, with other rules at its junction.
fn ruled(change: impl FnOnce(&mut Rules, &[ArmId])) -> Document {
    let mut document = crossroads();
    rule(&mut document, change);
    document
}

/// Changes the rules of the first junction with four arms.
fn rule(document: &mut Document, change: impl FnOnce(&mut Rules, &[ArmId])) {
    let (node, arms) = document
        .arms()
        .iter()
        .find(|(_, arms)| arms.len() == 4)
        .unwrap();
    let node = *node;
    let arms = arms.clone();
    change(document.rules.get_or_default(node), &arms);
}

/// Gives the first junction with four arms fixed signals, with a stage for each of its streets.
fn fix_signals(document: &mut Document, greens_s: [f64; 2]) {
    rule(document, |rules, _| rules.regime = Regime::Signal);
    let network = Network::compile(document);
    let plan = network.signal_plans().next().unwrap();
    let mut fixed = SignalPlan {
        is_fixed: true,
        ..plan.explicit.clone()
    };
    for (stage, green_s) in fixed.stages.iter_mut().zip(greens_s) {
        stage.green_s = green_s;
    }
    document.set_signal_plan(&plan.nodes, fixed);
}

#[test]
fn at_an_all_way_stop_every_car_stops() {
    let flows = [
        (Mode::Car, [-240.0, 0.0], [240.0, 0.0], 200.0),
        (Mode::Car, [0.0, -190.0], [0.0, 190.0], 200.0),
    ];
    let mut simulation = with_flows(ruled(|rules, _| rules.regime = Regime::AllWayStop), &flows);
    let mut stopped = BTreeSet::new();
    while simulation.time_s() < 600.0 {
        simulation.step();
        for car in simulation.frame().agents {
            stopped.extend(
                (car.speed_ms < 0.3 && car.pose.position.length() - car.body.length_m / 2.0 < 14.0)
                    .then_some(car.id),
            );
            assert!(car.pose.position.length() > 5.0 || stopped.contains(&car.id));
        }
    }
    assert!(stopped.len() > 50);
}

#[test]
fn a_banned_turn_is_not_routed() {
    let from = [-100.0, 0.0];
    let to = [100.0, 0.0];
    let direct = Network::compile(&crossroads())
        .directions(Mode::Car, from, to)
        .unwrap()
        .roads;
    let arm = |arms: &[ArmId], road| *arms.iter().find(|arm| arm.0 == road).unwrap();
    let network = Network::compile(&ruled(|rules, arms| {
        _ = rules
            .banned
            .insert([arm(arms, direct[0]), arm(arms, direct[1])])
    }));
    let length_m = |mode, from, to| network.directions(mode, from, to).unwrap().length_m;
    assert!(
        length_m(Mode::Car, from, to) > 500.0
            && length_m(Mode::Car, to, from) < 201.0
            && length_m(Mode::Walk, from, to) < 220.0
    );
}

#[test]
fn a_made_roundabout_carries_every_mode() {
    let mut document = drawn([
        of_kind(RoadKind::Avenue, line([-250.0, 0.0], [250.0, 0.0])),
        line([0.0, -200.0], [0.0, 200.0]),
    ]);
    document.sketch(&circle(22.0)).unwrap();
    let mut simulation = start(document, [900.0, 600.0, 200.0, 0.0], Settings::default());
    let mut audit = Audit::default();
    audit.run(&mut simulation, 400.0);
    audit.drain(&mut simulation);
}

#[test]
fn a_lone_car_keeps_the_limit_and_slows_for_a_bend() {
    let fastest_ms = |document| {
        let mut simulation = start(document, [30.0, 0.0, 0.0, 0.0], Settings::default());
        let speeds_ms = (0..9000).flat_map(|_| {
            simulation.step();
            simulation.frame().agents
        });
        speeds_ms.map(|car| car.speed_ms).fold(0.0, f64::max)
    };
    assert!((12.5..14.6).contains(&fastest_ms(drawn([line([0.0, 0.0], [900.0, 0.0])]))));
    // No more than 0.3 g sideways, in the outer lane.
    assert!((5.0..(2.95_f64 * 26.7).sqrt()).contains(&fastest_ms(drawn([circle(25.0)]))));
}

#[test]
fn a_ring_at_twice_its_capacity_drains_with_no_rescue() {
    // A roundabout, and a one-way system that is too large to be one.
    for radius_m in [16.0, 60.0] {
        let arms = [Point::X, Point::Y, Point::NEG_X, Point::NEG_Y]
            .map(|way| Stroke::new([way * 400.0, way * radius_m]));
        let ring = Stroke {
            metres_per_pixel: 0.3,
            ..of_kind(RoadKind::OneWay, circle(radius_m))
        };
        let mut simulation = start(
            drawn([ring].into_iter().chain(arms)),
            [4000.0, 0.0, 0.0, 0.0],
            Settings::default(),
        );
        Audit::default().run_and_drain(&mut simulation, 600.0);
    }
}

#[test]
fn one_seed_gives_one_result_on_any_number_of_threads() {
    let last_frame = |threads, seed| {
        let streets = (0..6).map(|row| {
            line(
                [0.0, 60.0 * f64::from(row)],
                [2500.0, 60.0 * f64::from(row)],
            )
        });
        let mut simulation = start(
            drawn(streets),
            [20_000.0, 400_000.0, 0.0, 0.0],
            Settings {
                seed,
                ..Settings::default()
            },
        );
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| (0..200).for_each(|_| simulation.step()));
        simulation.frame()
    };
    let frame = last_frame(1, 5);
    assert!(
        frame.agents.len() > 1500,
        "too few to be shared between threads"
    );
    assert!(frame == last_frame(2, 5) && frame != last_frame(2, 6));
}
