//! Riders on lanes, and the drivers about them.

use super::*;
use crate::document::CyclistModel;

fn flow(mode: &str, from: [f64; 2], to: [f64; 2], per_hour: f64) -> serde_json::Value {
    json!({"mode": mode, "from": from, "to": to, "per_hour": per_hour})
}

/// Every frame of some minutes of trips along one straight road.
fn along(kind: &str, drive: &str, flows: &[serde_json::Value]) -> Vec<Frame> {
    let script = json!({
        "drive": drive,
        "shares": {"lorries": 0.1},
        "strokes": [{"points": [[0, 0], [900, 0]], "kind": kind}],
        "flows": flows,
    });
    let mut frames = Vec::new();
    watch_all_arrive(seeded_run(&scripted(script), 1), 400.0, |frame| {
        frames.push(frame.clone())
    });
    frames
}

/// Each time that one traveller eastwards has just drawn level with a rider: the two, the passer
/// first.
fn passes(frames: &[Frame]) -> Vec<[BodyState; 2]> {
    let is_eastbound = |it: &&BodyState| it.pose.direction().x > 0.9;
    let x_m = |frame: &Frame, id: u64| {
        frame
            .agents
            .iter()
            .find(|it| it.id == id)
            .map(|it| it.pose.position.x)
    };
    let in_step = |[then, now]: &[Frame; 2]| {
        let pairs = now.agents.iter().filter(is_eastbound).flat_map(|a| {
            now.agents
                .iter()
                .filter(is_eastbound)
                .map(move |b| [*a, *b])
        });
        pairs
            .filter(|[a, b]| {
                b.mode.is_rider()
                    && a.pose.position.x > b.pose.position.x
                    && x_m(then, a.id)
                        .zip(x_m(then, b.id))
                        .is_some_and(|(a_m, b_m)| a_m <= b_m)
            })
            .collect::<Vec<_>>()
    };
    frames.array_windows().flat_map(in_step).collect()
}

#[test]
fn drivers_follow_a_rider_until_they_can_pass_with_a_metre_and_a_half_to_spare() {
    for (drive, out) in [("right", 1.0), ("left", -1.0)] {
        let with_oncoming = |per_hour: f64| {
            let frames = along(
                "street",
                drive,
                &[
                    flow("bike", [10.0, 0.0], [890.0, 0.0], 100.0),
                    flow("car", [0.0, 0.0], [900.0, 0.0], 300.0),
                    flow("car", [900.0, 0.0], [0.0, 0.0], per_hour),
                ],
            );
            let by_cars: Vec<_> = passes(&frames)
                .into_iter()
                .filter(|it| it[0].mode == Mode::Car)
                .collect();
            for [car, rider] in &by_cars {
                let spare_m = out * (car.pose.position.y - rider.pose.position.y)
                    - car.body.width_m.midpoint(rider.body.width_m);
                assert!(spare_m >= 1.5, "{spare_m} m: {car:?} {rider:?}");
            }
            by_cars.len()
        };
        let quiet = with_oncoming(30.0);
        let busy = with_oncoming(1200.0);
        assert!(quiet >= 20 && busy < quiet * 2 / 3, "{quiet} {busy}");
    }
}

#[test]
fn riders_overtake_on_the_side_away_from_the_kerb_and_some_ride_abreast() {
    for (kind, drive, out) in [
        ("avenue", "right", 1.0),
        ("street", "left", -1.0),
        ("cycleway", "right", 1.0),
    ] {
        let frames = along(
            kind,
            drive,
            &[
                flow("bike", [10.0, 0.0], [890.0, 0.0], 500.0),
                flow("scooter", [10.0, 0.0], [890.0, 0.0], 100.0),
                flow("bike", [890.0, 0.0], [10.0, 0.0], 60.0),
            ],
        );
        // Two who ride abreast draw level many times. Ids are in the order of setting out.
        let last: BTreeMap<_, _> = passes(&frames)
            .into_iter()
            .map(|[a, b]| ([a.id.min(b.id), a.id.max(b.id)], [a, b]))
            .collect();
        let overtaken: Vec<_> = last.values().filter(|[a, b]| a.id > b.id).collect();
        assert!(overtaken.len() > 15, "{kind}: {}", overtaken.len());
        for [a, b] in overtaken {
            assert!(
                out * (a.pose.position.y - b.pose.position.y) > 0.6,
                "{a:?} {b:?}"
            );
        }
        let mut level_s = BTreeMap::<_, f64>::new();
        for (a, b) in frames.iter().flat_map(|it| {
            it.agents
                .iter()
                .flat_map(|a| it.agents.iter().map(move |b| (a, b)))
        }) {
            if a.id < b.id
                && (a.pose.position.x - b.pose.position.x).abs() < 1.0
                && a.pose.direction().dot(b.pose.direction()) > 0.9
            {
                *level_s.entry([a.id, b.id]).or_default() += 0.5;
            }
        }
        assert!(
            kind == "cycleway" || level_s.values().any(|&it| it > 20.0),
            "{kind}"
        );
    }
}

#[test]
fn a_cyclist_weaves_gently_half_a_metre_from_the_kerb_by_any_planner() {
    for model in [
        CyclistModel::Dubins,
        CyclistModel::PurePursuit,
        CyclistModel::Rrt,
    ] {
        let mut document = scripted(json!({
            "strokes": [{"points": [[0, 0], [500, 0]]}],
            "flows": [{"mode": "bike", "from": [10, 0], "to": [490, 0], "per_hour": 1e6, "count": 1}],
        }));
        document.demand.riding.cyclist_model = model;
        let mut gaps_m = Vec::new();
        watch_all_arrive(seeded_run(&document, 1), 1.0, |frame| {
            gaps_m.extend(
                frame
                    .agents
                    .iter()
                    .filter(|it| it.pose.position.x > 100.0)
                    .map(|it| it.pose.position.y + 3.25 - it.body.width_m / 2.0),
            )
        });
        let mean_m = gaps_m.iter().sum::<f64>() / gaps_m.len() as f64;
        let spread_m = (gaps_m.iter().map(|it| (it - mean_m).powi(2)).sum::<f64>()
            / gaps_m.len() as f64)
            .sqrt();
        assert!(
            (mean_m - 0.5).abs() < 0.1 && (0.02..0.13).contains(&spread_m),
            "{model:?}: {mean_m} ± {spread_m}"
        );
    }
}

#[test]
fn riders_are_slower_uphill_and_faster_down() {
    let hill = drawn_on(
        |point| 0.05 * point.x,
        [of_kind(
            RoadKind::Cycleway,
            line([-300.0, 0.0], [300.0, 0.0]),
        )],
    );
    for (mode, shares) in [
        (Mode::Bike, [0.62..0.72, 1.13..1.25]),
        (Mode::Scooter, [0.8..0.92, 1.05..1.2]),
    ] {
        let speed_ms = |document: &Document, x_m: f64| {
            let mut simulation =
                with_flows(document.clone(), &[(mode, [-x_m, 0.0], [x_m, 0.0], 60.0)]);
            Audit::default().run(&mut simulation, 900.0);
            simulation.report().mode(mode).mean_speed_ms
        };
        let level_ms = speed_ms(
            &drawn([of_kind(
                RoadKind::Cycleway,
                line([-300.0, 0.0], [300.0, 0.0]),
            )]),
            280.0,
        );
        for (x_m, shares) in [280.0, -280.0].into_iter().zip(shares) {
            assert!(
                shares.contains(&(speed_ms(&hill, x_m) / level_ms)),
                "{mode:?}: {} against {level_ms}",
                speed_ms(&hill, x_m)
            );
        }
    }
}

#[test]
fn drawing_a_cycle_track_moves_riders_on_to_it_though_it_is_longer() {
    let street = json!({"points": [[0, 0], [800, 0]], "kind": "rural"});
    let track = json!({
        "points": [[100, 0], [110, 40], [200, 70], [600, 70], [690, 40], [700, 0]],
        "kind": "cycleway",
    });
    let document = scripted(json!({
        "strokes": [street, track],
        "flows": [flow("bike", [10.0, 0.0], [790.0, 0.0], 300.0)],
    }));
    let mut halfway = BTreeMap::new();
    let mut simulation = seeded_run(&document, 1);
    simulation.demand.expect_to_stop_at(300.0);
    watch_all_arrive(simulation, 300.0, |frame| {
        halfway.extend(
            frame
                .agents
                .iter()
                .filter(|it| (it.pose.position.x - 400.0).abs() < 10.0)
                .map(|it| (it.id, it.pose.position.y)),
        )
    });
    assert!(
        halfway.len() == 25 && halfway.values().all(|&y_m| y_m > 50.0),
        "{halfway:?}"
    );
}

#[test]
fn a_turning_driver_gives_way_to_riders_who_go_straight_on() {
    let delays_s = |riders: f64, cars: f64| {
        let document = drawn([
            of_kind(RoadKind::Avenue, line([-250.0, 0.0], [250.0, 0.0])),
            line([0.0, 0.0], [0.0, -200.0]),
        ]);
        let mut simulation = with_flows(
            document,
            &[
                (Mode::Bike, [-200.0, -7.0], [100.0, -7.0], riders),
                (Mode::Car, [-240.0, -3.0], [0.0, -150.0], cars),
            ],
        );
        Audit::default().run(&mut simulation, 1500.0);
        [Mode::Bike, Mode::Car].map(|mode| simulation.report().mode(mode).mean_delay_s)
    };
    let [riders_s, cars_s] = delays_s(400.0, 300.0);
    let lost_s = [
        riders_s - delays_s(400.0, 0.0)[0],
        cars_s - delays_s(0.0, 300.0)[1],
    ];
    assert!(lost_s[0] < 0.3 && lost_s[1] > 0.3, "{lost_s:?}");
}

#[test]
fn riders_queue_at_a_red_light_and_a_cycle_lane_discharges_about_two_thousand_an_hour() {
    let mut document = drawn([
        of_kind(RoadKind::Avenue, line([-300.0, 0.0], [300.0, 0.0])),
        line([0.0, -200.0], [0.0, 200.0]),
    ]);
    rule(&mut document, |rules, _| rules.regime = Regime::Signal);
    let mut simulation = with_flows(
        document,
        &[
            (Mode::Bike, [-200.0, -7.0], [100.0, -7.0], 1500.0),
            (Mode::Car, [0.0, -190.0], [0.0, 190.0], 900.0),
        ],
    );
    let mut audit = Audit::default();
    let mut crossed_s = BTreeMap::new();
    let mut stood = BTreeSet::new();
    while simulation.time_s() < 900.0 {
        audit.run(&mut simulation, 0.05);
        for rider in simulation
            .frame()
            .agents
            .iter()
            .filter(|it| it.mode == Mode::Bike)
        {
            stood.extend(
                (rider.speed_ms < 0.1 && rider.pose.position.x > -80.0).then_some(rider.id),
            );
            if rider.pose.position.x > 0.0 {
                crossed_s.entry(rider.id).or_insert(simulation.time_s());
            }
        }
    }
    let mut times_s: Vec<f64> = crossed_s
        .iter()
        .filter(|it| stood.contains(it.0))
        .map(|it| *it.1)
        .collect();
    times_s.sort_by(f64::total_cmp);
    let headways_s: Vec<f64> = times_s
        .windows(2)
        .map(|it| it[1] - it[0])
        .filter(|&it| it < 8.0)
        .collect();
    let per_hour = 3600.0 * headways_s.len() as f64 / headways_s.iter().sum::<f64>();
    assert!(
        headways_s.len() > 50 && (1600.0..2400.0).contains(&per_hour),
        "{per_hour} from {}",
        headways_s.len()
    );
}

#[test]
fn a_footway_that_lies_on_a_cycle_track_is_used_in_turns() {
    let mut document = drawn([of_kind(RoadKind::Cycleway, line([0.0, 0.0], [300.0, 0.0]))]);
    let footway = Stroke::new([
        [40.0, 30.0],
        [90.0, 6.0],
        [120.0, 1.6],
        [150.0, 1.6],
        [180.0, 6.0],
        [230.0, 30.0],
    ]);
    document
        .sketch(&Stroke {
            metres_per_pixel: 0.05,
            ..of_kind(RoadKind::Footway, footway)
        })
        .unwrap();
    let flows = [
        (Mode::Bike, [10.0, 0.0], [290.0, 0.0], 300.0),
        (Mode::Bike, [290.0, 0.0], [10.0, 0.0], 300.0),
        (Mode::Walk, [45.0, 28.0], [225.0, 28.0], 100.0),
    ];
    let mut has_waited = false;
    watch_all_arrive(with_flows(document, &flows), 600.0, |frame| {
        has_waited |= frame.agents.iter().any(|it| {
            it.mode == Mode::Bike
                && it.speed_ms < 0.1
                && (100.0..200.0).contains(&it.pose.position.x)
        })
    });
    assert!(has_waited);
}
