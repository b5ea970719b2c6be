//! Riders and slow cars on open ground.

use super::*;
use crate::document::CyclistModel;

#[test]
fn rosmans_cyclists_change_places_untouched_by_any_planner() {
    for name in ["14-two-cyclists", "15-four-cyclists", "16-crossing-walkers"] {
        for (model, seed) in [
            CyclistModel::Dubins,
            CyclistModel::PurePursuit,
            CyclistModel::Rrt,
        ]
        .into_iter()
        .flat_map(|model| (1..=5).map(move |seed| (model, seed)))
        {
            let mut document = scene(&format!("rosman-{name}"));
            document.demand.riding.cyclist_model = model;
            let end_s = watch_all_arrive(seeded_run(&document, seed), 1.0, |_| {});
            assert!(end_s < 40.0, "{name} by {model:?}, seed {seed}: {end_s} s");
        }
    }
}

#[test]
fn two_who_meet_head_on_pass_on_the_proper_side() {
    for (drive, side) in [(DriveSide::Right, -1.0), (DriveSide::Left, 1.0)] {
        let mut document = scene("rosman-14-two-cyclists");
        let mut apart_m = None;
        document.drive = drive;
        watch_all_arrive(seeded_run(&document, 1), 1.0, |frame| {
            if let [east, west] = &frame.agents[..]
                && east.pose.position.x > west.pose.position.x
            {
                apart_m.get_or_insert(east.pose.position.y - west.pose.position.y);
            }
        });
        assert!(side * apart_m.unwrap() > 0.8, "{apart_m:?}");
    }
}

#[test]
fn a_cyclist_keeps_the_clearances_of_table_1_and_slows_for_a_tight_corner() {
    let ride = |hole: [[f64; 2]; 4], to: [f64; 2]| {
        let script = json!({
            "areas": [{"outline": [[-45, -10], [45, -10], [45, 45], [-45, 45]], "holes": [hole]}],
            "flows": [{"mode": "bike", "from": [-40, 0], "to": to, "per_hour": 1e6, "count": 1}],
        });
        let obstacle = geo::Polygon::new(
            hole.map(<(f64, f64)>::from).into_iter().collect(),
            Vec::new(),
        );
        let mut least_m = f64::MAX;
        let mut simulation = seeded_run(&scripted(script), 1);
        let mut tightest = 0.0_f64;
        let mut last: Option<BodyState> = None;
        while simulation.time_s() < 1.0 || !simulation.is_empty() {
            simulation.step();
            for rider in simulation.frame().agents {
                least_m = least_m.min(geo::Distance::distance(
                    &geo::Euclidean,
                    &outline(&rider),
                    &obstacle,
                ));
                if let Some(then) = last.replace(rider).filter(|it| it.speed_ms > 1.5) {
                    let curvature = then.pose.direction().angle_to(rider.pose.direction()).abs()
                        / then.pose.position.distance(rider.pose.position);
                    tightest = tightest.max(curvature / (0.6 / then.speed_ms).tan());
                }
            }
            assert!(simulation.time_s() < 60.0);
        }
        assert!(tightest < 1.01, "it steered {tightest} times the limit");
        least_m
    };
    let post_m = ride(
        [[0.0, -0.1], [0.3, -0.1], [0.3, 0.2], [0.0, 0.2]],
        [40.0, 0.0],
    );
    let wall_m = ride(
        [[-30.0, 0.5], [0.0, 0.5], [0.0, 44.0], [-30.0, 44.0]],
        [1.5, 30.0],
    );
    assert!(
        (0.6..0.9).contains(&post_m) && (0.8..1.3).contains(&wall_m),
        "{post_m} m from a post, {wall_m} m from a wall"
    );
}

/// Three roads end at a square, and a shared street joins two of them.
pub fn town_square() -> Document {
    scripted(json!({
        "demand": {"car": 100, "walk": 600, "bike": 300, "scooter": 200},
        "strokes": [
            {"points": [[-200, 0], [-30, 0]], "kind": "cycleway"},
            {"points": [[30, 10], [200, 10]]},
            {"points": [[0, 25], [0, 200]], "kind": "cycleway"},
            {"points": [[120, 10], [120, 150], [0, 150]], "kind": "shared"},
        ],
        "areas": [{"outline": [[-30, -25], [30, -25], [30, 25], [-30, 25]], "holes": [[[-8, -8], [6, -8], [6, 8], [-8, 8]]]}],
        "flows": [
            {"mode": "bike", "from": [-190, 0], "to": [190, 10], "per_hour": 300},
            {"mode": "scooter", "from": [190, 10], "to": [-190, 0], "per_hour": 200},
            {"mode": "bike", "from": [20, -20], "to": [0, 190], "per_hour": 100, "radius_m": 3},
            {"mode": "bike", "from": [-190, 0], "to": [20, -20], "per_hour": 100, "radius_m": 3},
        ],
    }))
}

#[test]
fn riders_cross_a_square_from_one_road_to_another_unless_it_bars_them() {
    let crossers = |document: &Document, step_s: f64| {
        let mut places = BTreeMap::<u64, [bool; 2]>::new();
        let simulation = Simulation::new(
            Arc::new(Network::compile(document)),
            document,
            Settings {
                step_s,
                ..Settings::default()
            },
        );
        watch_all_arrive(simulation, 480.0, |frame| {
            for rider in frame
                .agents
                .iter()
                .filter(|it| it.mode.is_rider() && it.pose.position.x.abs() > 150.0)
            {
                places.entry(rider.id).or_default()[usize::from(rider.pose.position.x > 0.0)] =
                    true;
            }
        });
        places.values().filter(|it| it[0] && it[1]).count()
    };
    let mut document = town_square();
    assert!(
        [0.1, 0.5]
            .iter()
            .all(|&step_s| crossers(&document, step_s) >= 66)
    );
    Arc::make_mut(&mut document.scenery)[0].bars_riders = true;
    assert_eq!(crossers(&document, 0.5), 0);
}

#[test]
fn riders_in_a_square_are_carried_through_edits() {
    let mut document = town_square();
    let mut simulation = seeded_run(&document, 2);
    let mut audit = Audit::default();
    for y_m in [60.0, 90.0, 120.0] {
        audit.run(&mut simulation, 70.0);
        document.sketch(&line([-60.0, y_m], [60.0, y_m])).unwrap();
        simulation.edit(Arc::new(Network::compile(&document)), &document);
    }
    audit.drain(&mut simulation);
    let bikes = *simulation.report().mode(Mode::Bike);
    assert!(bikes.removed * 10 < bikes.arrived, "{bikes:?}");
}

#[test]
fn in_a_shared_street_walkers_take_the_middle_and_cars_crawl_among_them() {
    let document = scripted(json!({
        "strokes": [{"points": [[-100, 0], [100, 0]], "kind": "shared"}],
        "flows": [
            {"mode": "car", "from": [-95, 0], "to": [95, 0], "per_hour": 120},
            {"mode": "car", "from": [95, 0], "to": [-95, 0], "per_hour": 120},
            {"mode": "walk", "from": [-40, 4], "to": [40, -4], "per_hour": 500, "radius_m": 2},
            {"mode": "bike", "from": [60, 1], "to": [-60, 1], "per_hour": 150},
        ],
    }));
    let mut in_the_middle = 0;
    let mut passing_ms = Vec::new();
    watch_all_arrive(seeded_run(&document, 1), 600.0, |frame| {
        for walker in frame.agents.iter().filter(|it| it.mode == Mode::Walk) {
            in_the_middle += usize::from(walker.pose.position.y.abs() < 1.0);
            passing_ms.extend(
                frame
                    .agents
                    .iter()
                    .filter(|it| {
                        it.mode == Mode::Car
                            && it.pose.position.distance(walker.pose.position) < 2.5
                    })
                    .map(|it| it.speed_ms),
            );
        }
    });
    assert!(
        in_the_middle > 500 && passing_ms.len() > 50 && passing_ms.iter().all(|&it| it < 3.3),
        "{in_the_middle} {:?}",
        passing_ms.iter().copied().reduce(f64::max)
    );
}
