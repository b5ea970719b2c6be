//! Walkers and vehicles.

use super::*;

/// A street with `cars` an hour each way, and walkers who go from 30 m west on its north side to
/// `goal_m` east on its south.
fn street(cars: f64, goal_m: f64, crossings: serde_json::Value) -> Document {
    let mut flows = [-290, 290]
        .map(|x| json!({"mode": "car", "from": [x, 0], "to": [-x, 0], "per_hour": cars}))
        .to_vec();
    flows.push(json!({"mode": "walk", "from": [-30, 4], "to": [goal_m, -4], "per_hour": 120}));
    scripted(json!({
        "strokes": [{"points": [[-300, 0], [300, 0]]}],
        "crossings": crossings,
        "flows": flows,
        "shares": {"groups": 0, "hurried": 0},
    }))
}

/// For each walker, their first and last places in the carriageway, and how long they stood.
fn crossings(document: &Document) -> Vec<([Point; 2], f64)> {
    let mut places = BTreeMap::new();
    let mut stood_s = BTreeMap::<u64, f64>::new();
    watch_all_arrive(seeded_run(document, 1), 900.0, |frame| {
        for walker in frame.agents.iter().filter(|it| it.mode == Mode::Walk) {
            *stood_s.entry(walker.id).or_default() += if walker.speed_ms < 0.3 { 0.5 } else { 0.0 };
            if walker.pose.position.y.abs() < 3.0 {
                places.entry(walker.id).or_insert([walker.pose.position; 2])[1] =
                    walker.pose.position;
            }
        }
    });
    places
        .into_iter()
        .map(|(id, places)| (places, stood_s[&id]))
        .collect()
}

fn mean(crossings: &[([Point; 2], f64)], value: impl Fn(&([Point; 2], f64)) -> f64) -> f64 {
    crossings.iter().map(value).sum::<f64>() / crossings.len() as f64
}

#[test]
fn an_empty_street_is_crossed_on_the_slant_and_a_busy_one_straighter_and_after_a_wait() {
    let [empty, busy] = [0.0, 500.0].map(|cars| crossings(&street(cars, 30.0, json!([]))));
    let slant_m = |it: &([Point; 2], f64)| it.0[1].x - it.0[0].x;
    let wait_s = |it: &([Point; 2], f64)| it.1;
    assert!(mean(&empty, slant_m) > 5.0 && mean(&empty, wait_s) < 1.0);
    assert!(
        mean(&busy, slant_m) < mean(&empty, slant_m) - 1.0 && mean(&busy, wait_s) > 4.0,
        "{busy:?}"
    );
}

#[test]
fn a_zebra_draws_walkers_and_drivers_stop_for_them_but_signals_make_them_wait() {
    let [zebra, signals] = [false, true].map(|signals| {
        crossings(&street(
            700.0,
            30.0,
            json!([{"at": [0, 0], "signals": signals}]),
        ))
    });
    assert!(
        zebra
            .iter()
            .chain(&signals)
            .flat_map(|it| it.0)
            .all(|at| at.x.abs() < 4.0)
    );
    let [zebra_s, signals_s] = [zebra, signals].map(|it| mean(&it, |it| it.1));
    assert!(
        zebra_s < 3.0 && signals_s > 2.0 * zebra_s,
        "{zebra_s} and {signals_s}"
    );
}

#[test]
fn cars_set_out_on_a_street_that_someone_is_always_crossing() {
    let mut document = street(300.0, -30.0, json!([]));
    document.demand.flows[2].per_hour = 2500.0;
    let mut simulation = seeded_run(&document, 1);
    Audit::default().run(&mut simulation, 120.0);
    assert!(
        simulation
            .frame()
            .agents
            .iter()
            .filter(|it| it.mode == Mode::Car)
            .count()
            > 5
    );
}

#[test]
fn those_in_a_hurry_cross_a_busy_street_sooner_and_touch_nothing() {
    let mut document = street(600.0, -30.0, json!([]));
    let patient_s = mean(&crossings(&document), |it| it.1);
    document.demand.shares.hurried = 1.0;
    let hurried_s = mean(&crossings(&document), |it| it.1);
    assert!(
        hurried_s < 0.5 * patient_s,
        "{hurried_s} against {patient_s}"
    );
}

#[test]
fn in_fus_scene_three_people_run_across_between_two_cars() {
    let mut fastest_ms = BTreeMap::<u64, f64>::new();
    let mut nearest_m = f64::MAX;
    watch_all_arrive(seeded_run(&scene("fu-5-two-cars"), 1), 20.0, |frame| {
        for walker in frame
            .agents
            .iter()
            .filter(|it| it.mode == Mode::Walk && it.pose.position.y.abs() < 4.0)
        {
            fastest_ms
                .entry(walker.id)
                .and_modify(|it| *it = it.max(walker.speed_ms))
                .or_default();
            nearest_m = frame
                .agents
                .iter()
                .filter(|it| it.mode == Mode::Car)
                .map(|it| it.pose.position.distance(walker.pose.position))
                .fold(nearest_m, f64::min);
        }
    });
    assert!(
        fastest_ms.values().filter(|&&it| it > 1.8).count() >= 3 && nearest_m < 15.0,
        "{fastest_ms:?}, {nearest_m}"
    );
}

#[test]
fn walkers_wait_while_a_car_stands_on_their_crossing_for_a_minute() {
    let mut simulation = seeded_run(&street(60.0, 30.0, json!([{"at": [0, 0]}])), 1);
    let mut audit = Audit::default();
    let on_it = |simulation: &Simulation| {
        simulation
            .traffic
            .vehicles()
            .iter()
            .find(|it| {
                it.1.vertex(simulation.traffic.network())
                    .pose
                    .position
                    .x
                    .abs()
                    < 1.0
            })
            .map(|it| it.0)
    };
    while on_it(&simulation).is_none() {
        simulation.step();
    }
    let car = on_it(&simulation).unwrap();
    let mut most_waiting = 0;
    for _ in 0..900 {
        let vehicle = &simulation.traffic[car];
        let standstill = interaction::Constraint::stop_at(vehicle.odometer_m());
        simulation.constraints.add(car, vehicle.id(), standstill);
        audit.run(&mut simulation, 0.05);
        most_waiting = most_waiting.max(
            simulation
                .frame()
                .agents
                .iter()
                .filter(|it| it.mode == Mode::Walk && it.speed_ms < 0.1)
                .count(),
        );
    }

    audit.drain(&mut simulation);
    assert!(most_waiting >= 2);
}

#[test]
fn beside_a_queued_roundabout_cars_keep_the_crossing_clear_and_a_crowd_on_the_far_kerb_parts() {
    let arms = [Point::X, Point::Y, Point::NEG_X, Point::NEG_Y]
        .map(|way| Stroke::new([way * 300.0, way * 16.0]));
    let mut document = drawn(
        [Stroke {
            metres_per_pixel: 0.3,
            ..of_kind(RoadKind::OneWay, circle(16.0))
        }]
        .into_iter()
        .chain(arms),
    );
    crate::design::add_crossing(&mut document, Point::X * -45.0, 5.0, false).unwrap();
    let flows = [
        (Mode::Car, [-290.0, 0.0], [290.0, 0.0], 1100.0),
        (Mode::Car, [0.0, 290.0], [0.0, -290.0], 900.0),
        (Mode::Walk, [-60.0, 4.0], [-36.0, -4.0], 700.0),
        (Mode::Walk, [-60.0, -4.0], [-36.0, 4.0], 700.0),
    ];
    let mut stood_s = BTreeMap::<u64, f64>::new();
    let mut is_queued = false;
    watch_all_arrive(with_flows(document, &flows), 240.0, |frame| {
        for it in frame.agents.iter().filter(|it| it.speed_ms < 0.1) {
            is_queued |= it.mode == Mode::Car && it.pose.position.x < -100.0;
            assert!(
                it.mode == Mode::Walk || it.pose.position.distance(Point::X * -45.0) > 3.0,
                "{it:?}"
            );
            *stood_s.entry(it.id).or_default() += if it.mode == Mode::Walk { 0.5 } else { 0.0 };
        }
    });
    let longest_s = stood_s.into_values().fold(0.0, f64::max);
    assert!(is_queued && longest_s < 60.0, "{is_queued}, {longest_s} s");
}
