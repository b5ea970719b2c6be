//! Walkers among themselves: Best's scenes, areas and obstacles, groups and slopes.

use clap::ValueEnum;

use super::*;
use crate::document::{Lane, WalkerModel};

fn finishing_s(name: &str, model: WalkerModel, seed: u64) -> f64 {
    let mut document = scene(name);
    document.demand.walker_model = model;
    watch_all_arrive(seeded_run(&document, seed), 1.0, |_| {})
}

#[test]
fn shoulders_turn_for_a_passage_of_0_3_m_and_to_pass_in_one_of_0_7() {
    for (name, model) in ["best-2.8-squeeze", "best-2.8-head-on"]
        .into_iter()
        .flat_map(|name| {
            [
                (name, WalkerModel::Ellipses),
                (name, WalkerModel::EllipsesFit),
            ]
        })
    {
        for seed in 1..=5 {
            assert!(
                finishing_s(name, model, seed) < 20.0,
                "{name}, {model:?}, {seed}"
            );
        }
    }
    let mut discs = scene("best-2.8-squeeze");
    discs.demand.walker_model = WalkerModel::Discs;
    let mut simulation = seeded_run(&discs, 1);
    Audit::default().run(&mut simulation, 60.0);
    assert!(simulation.frame().agents[0].pose.position.x < -1.4);
}

#[test]
fn ellipses_finish_sooner_than_discs_as_in_bests_table() {
    let times_s = [
        "best-2.8-circle",
        "best-2.8-cross-flow",
        "best-2.7-counterflow",
    ]
    .map(|name| {
        [WalkerModel::Ellipses, WalkerModel::Discs].map(|model| {
            (1..=5)
                .map(|seed| finishing_s(name, model, seed) / 5.0)
                .sum::<f64>()
        })
    });
    println!("circle, cross flow and counterflow: {times_s:.1?}");
    assert!(
        times_s
            .iter()
            .all(|[ellipses_s, discs_s]| ellipses_s < discs_s)
    );
}

#[test]
fn every_model_brings_everyone_home_untouched_on_a_square_and_in_the_street() {
    for &model in WalkerModel::value_variants() {
        println!(
            "{model:?}: {:.0} s",
            finishing_s("best-2.8-circle", model, 1)
        );
        let mut document = crossroads();
        document.demand.walker_model = model;
        watch_all_arrive(
            start(document, [400.0, 2500.0, 0.0, 0.0], Settings::default()),
            200.0,
            |_| {},
        );
    }
}

#[test]
fn the_way_over_an_area_is_the_shortest_round_a_wall_and_nobody_passes_through_it() {
    let wall = json!({"kind": "wall", "from": [0, -20], "to": [0, 8]});
    let document = scripted(json!({
        "areas": [room([-20.0, -15.0], [20.0, 15.0])],
        "obstacles": [wall],
        "flows": [{"mode": "walk", "from": [-15, 0], "to": [15, 0], "radius_m": 2, "per_hour": 3000, "count": 60}],
    }));
    let length_m = Network::compile(&document)
        .directions(Mode::Walk, [-15.0, 0.0], [15.0, 0.0])
        .unwrap()
        .length_m;
    assert!(
        (length_m - 2.0 * 15_f64.hypot(8.0)).abs() < 0.4,
        "{length_m}"
    );
    let solid = geo::Rect::new((-0.15, -20.0), (0.15, 8.0));
    watch_all_arrive(seeded_run(&document, 1), 80.0, |frame| {
        assert!(frame.agents.iter().all(|it| !outline(it).intersects(&solid)
            && it.pose.position.abs().cmplt(Point::new(19.9, 14.9)).all()))
    });
}

#[test]
fn an_area_is_entered_where_a_way_meets_it_and_not_across_a_street() {
    let strokes = [
        json!({"points": [[-100, 0], [100, 0]], "speed_kmh": 80}),
        json!({"kind": "footway", "points": [[0, 80], [0, 40]]}),
    ];
    let flows = [
        json!({"mode": "walk", "from": [0, 75], "to": [-80, 4], "per_hour": 900}),
        json!({"mode": "car", "from": [-95, 0], "to": [95, 0], "per_hour": 900}),
    ];
    let document = scripted(
        json!({"strokes": strokes, "areas": [room([-30.0, -20.0], [30.0, 40.0])], "flows": flows}),
    );
    let length_m = |to: [f64; 2]| {
        Network::compile(&document)
            .directions(Mode::Walk, [0.0, 75.0], to)
            .unwrap()
            .length_m
    };
    assert!(
        (length_m([-80.0, 4.0]) - (35.0 + 30_f64.hypot(35.0) + 50.0)).abs() < 3.0
            && length_m([0.0, -10.0]) > 200.0
    );
    watch_all_arrive(seeded_run(&document, 1), 120.0, |frame| {
        assert!(
            frame
                .agents
                .iter()
                .all(|it| it.mode == Mode::Car || it.pose.position.y > 3.0)
        )
    });
}

#[test]
fn on_a_pavement_walkers_go_round_a_planter_and_a_wall_sends_them_over_the_street() {
    for (kind, from, to, crosses) in [
        ("planter", [-1.0, 5.3], [1.0, 5.3], false),
        ("wall", [0.0, 3.05], [0.0, 8.0], true),
    ] {
        let flows = [-40, 40]
            .map(|x| json!({"mode": "walk", "from": [x, 4], "to": [-x, 4], "per_hour": 600}));
        let document = scripted(json!({
            "strokes": [{"points": [[-100, 0], [100, 0]]}],
            "obstacles": [{"kind": kind, "from": from, "to": to}],
            "flows": flows,
        }));
        let solid = geo::Polygon::new(
            document.scenery[0]
                .outline
                .iter()
                .map(|it| (it.x, it.y))
                .collect(),
            Vec::new(),
        );
        let mut has_crossed = false;
        watch_all_arrive(seeded_run(&document, 1), 120.0, |frame| {
            assert!(
                frame
                    .agents
                    .iter()
                    .all(|it| !outline(it).intersects(&solid))
            );
            has_crossed |= frame.agents.iter().any(|it| it.pose.position.y < 0.0);
        });
        assert_eq!(has_crossed, crosses);
    }
}

#[test]
fn a_goal_straight_behind_a_round_island_is_reached_and_so_are_two_exactly_head_on() {
    let island: Vec<Point> = (0..40)
        .map(|step| 4.0 * Point::from_angle(std::f64::consts::TAU * f64::from(step) / 40.0))
        .collect();
    let flows = [[-12, 0], [12, 0], [-12, 8], [12, 8]].map(|[x, y]| {
        json!({
            "mode": "walk",
            "from": [x, y],
            "to": [-x, y],
            "per_hour": 1e6,
            "count": 1,
        })
    });
    let mut document = scripted(json!({
        "areas": [{"outline": room([-15.0, -10.0], [15.0, 10.0])["outline"], "holes": [island]}],
        "flows": flows,
    }));
    for &model in WalkerModel::value_variants() {
        document.demand.walker_model = model;
        assert!(
            watch_all_arrive(seeded_run(&document, 1), 1.0, |_| {}) < 40.0,
            "{model:?}"
        );
    }
}

#[test]
fn fifty_each_way_pass_from_a_pavement_of_1_7_m_to_one_of_4() {
    let flows = [-25, 25].map(|x| {
        json!({
            "mode": "walk",
            "from": [x, 4.3],
            "to": [-x, 4.3],
            "per_hour": 4000,
            "count": 50,
        })
    });
    let mut document = scripted(
        json!({"strokes": [{"points": [[-100, 0], [100, 0]], "speed_kmh": 80}], "flows": flows}),
    );
    let id = *document.roads().keys().next().unwrap();
    let node = document.add_node(crate::document::Node {
        position: Point::ZERO,
        height_m: 0.0,
    });
    document.split_road(id, &[(100.0, node)]);
    for (id, width_m) in document
        .roads()
        .keys()
        .copied()
        .zip([1.7, 4.0])
        .collect::<Vec<_>>()
    {
        let mut road = crate::document::Road::clone(&document.roads()[&id]);
        road.traits.lanes.0[0] = Lane::walk(width_m);
        document.put_road(id, road);
    }
    let mut widest_m = 0.0_f64;
    watch_all_arrive(seeded_run(&document, 1), 50.0, |frame| {
        widest_m = frame
            .agents
            .iter()
            .map(|it| it.pose.position.y)
            .fold(widest_m, f64::max)
    });
    assert!((6.2..7.25).contains(&widest_m), "{widest_m}");
}

#[test]
fn groups_keep_together_round_corners_and_over_crossings() {
    let mut document = crossroads();
    document.demand.shares.groups = 1.0;
    let mut near = 0;
    let mut all = 0;
    watch_all_arrive(
        start(document, [400.0, 300.0, 0.0, 0.0], Settings::default()),
        600.0,
        |frame| {
            for own in frame.agents.iter().filter(|it| it.mode == Mode::Walk) {
                all += 1;
                near += usize::from(frame.agents.iter().any(|it| {
                    it.mode == Mode::Walk
                        && it.id.abs_diff(own.id) == 1
                        && it.pose.position.distance(own.pose.position) < 2.5
                }));
            }
        },
    );
    assert!(10 * near > 9 * all, "{near} of {all}");
}

#[test]
fn speeds_spread_as_weidmanns_and_a_climb_and_steps_slow_them() {
    let speeds_ms = |grade: f64, has_steps: bool| {
        let mut document = drawn_on(
            |at| grade * at.x,
            [of_kind(RoadKind::Footway, line([-20.0, 0.0], [20.0, 0.0]))],
        );
        let (&id, road) = document.roads().iter().next().unwrap();
        let mut road = crate::document::Road::clone(road);
        road.traits.has_steps = has_steps;
        document.demand.shares.groups = 0.0;
        document.demand.shares.hurried = 0.0;
        document.put_road(id, road);
        let mut speeds_ms = BTreeMap::new();
        watch_all_arrive(
            with_flows(document, &[(Mode::Walk, [-15.0, 0.0], [15.0, 0.0], 150.0)]),
            3600.0,
            |frame| {
                speeds_ms.extend(
                    frame
                        .agents
                        .iter()
                        .filter(|it| it.pose.position.x < 0.0)
                        .map(|it| (it.id, it.speed_ms)),
                )
            },
        );
        let mean = |value: &dyn Fn(f64) -> f64| {
            speeds_ms.values().map(|&it| value(it)).sum::<f64>() / speeds_ms.len() as f64
        };
        (
            mean(&|it| it),
            (mean(&|it| it * it) - mean(&|it| it).powi(2)).sqrt(),
        )
    };
    let (level_ms, spread_ms) = speeds_ms(0.0, false);
    assert!(
        (level_ms - 1.34).abs() < 0.06 && (spread_ms - 0.26).abs() < 0.06,
        "{level_ms} ± {spread_ms}"
    );
    // Tobler's function at 10%.
    assert!(
        (speeds_ms(0.1, false).0 / level_ms - (-0.35_f64).exp()).abs() < 0.05
            && speeds_ms(0.0, true).0 < 0.6 * level_ms
    );
}

#[test]
fn someone_in_a_hurry_gets_through_a_crowd_that_is_pushed_aside() {
    let flows = [
        json!({
            "mode": "walk",
            "from": [-10, 0],
            "to": [60, 0],
            "radius_m": 9,
            "per_hour": 1e6,
            "count": 50,
            "shares": {"hurried": 0},
        }),
        json!({
            "mode": "walk",
            "from": [-28, 0],
            "to": [68, 0],
            "per_hour": 1e6,
            "count": 1,
            "shares": {"groups": 0, "hurried": 1},
        }),
    ];
    let document = scripted(json!({"areas": [room([-30.0, -2.0], [70.0, 2.0])], "flows": flows}));
    let mut first = None;
    watch_all_arrive(seeded_run(&document, 1), 1.0, |frame| {
        first = first.or(frame
            .agents
            .iter()
            .find(|it| it.pose.position.x > 64.0 && it.speed_ms > 2.1)
            .map(|_| frame.time_s))
    });
    assert!(first.is_some_and(|time_s| time_s < 50.0), "{first:?}");
}
