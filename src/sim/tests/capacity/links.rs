//! What one lane carries.

use crate::network::Route;
use crate::sim::demand::LaneDeparture;
use crate::sim::tests::*;
use crate::sim::travellers::{Plan, StageKind, Traveller};

/// The times, after the first 200 s of a run, at which cars leave the area that `holds`.
fn leaving_times_s(
    mut simulation: Simulation,
    for_s: f64,
    holds: impl Fn(Point) -> bool,
) -> Vec<f64> {
    let mut inside = BTreeSet::new();
    let mut times_s = Vec::new();
    while simulation.time_s() < 200.0 + for_s {
        (0..5).for_each(|_| simulation.step());
        for car in simulation.frame().agents {
            if holds(car.pose.position) {
                inside.insert(car.id);
            } else if inside.remove(&car.id) && simulation.time_s() > 200.0 {
                times_s.push(simulation.time_s());
            }
        }
    }
    times_s
}

#[test]
fn a_queue_leaves_a_green_light_at_1700_to_2000_an_hour() {
    let mut document = drawn([
        line([-500.0, 0.0], [500.0, 0.0]),
        line([0.0, -200.0], [0.0, 200.0]),
    ]);
    fix_signals(&mut document, [50.0, 65.0]);
    let times_s = leaving_times_s(
        with_flows(
            document,
            &[(Mode::Car, [-500.0, 0.0], [500.0, 0.0], 2000.0)],
        ),
        1300.0,
        |at| at.x < -10.0,
    );
    let headways_s: Vec<f64> = times_s
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .filter(|&gap_s| gap_s < 30.0)
        .collect();
    let per_hour = 3600.0 * headways_s.len() as f64 / headways_s.iter().sum::<f64>();
    println!("green: {per_hour:.0}");
    assert!(headways_s.len() > 200 && (1700.0..2000.0).contains(&per_hour));
}

#[test]
fn a_motorway_lane_carries_2000_to_2400_an_hour() {
    let document = drawn([of_kind(RoadKind::Motorway, line([0.0, 0.0], [3000.0, 0.0]))]);
    let cars = leaving_times_s(
        with_flows(document, &[(Mode::Car, [0.0, 0.0], [3000.0, 0.0], 7000.0)]),
        600.0,
        |at| at.x < 2000.0,
    )
    .len();
    println!("motorway: {}", cars * 6 / 2);
    assert!((2000..2400).contains(&(cars * 6 / 2)));
}

#[test]
fn in_both_models_a_crowded_ring_has_stop_and_go_waves_that_run_backwards() {
    [Detail::Cells, Detail::Full]
        .into_iter()
        .for_each(assert_waves);
}

fn assert_waves(detail: Detail) {
    const RADIUS_M: f64 = 150.0;
    let mut simulation = start(
        drawn([of_kind(RoadKind::OneWay, circle(RADIUS_M))]),
        [0.0; 4],
        Settings {
            detail,
            ..Settings::default()
        },
    );
    let network = simulation.traffic.network().clone();
    for car in 0..70 {
        let place = network.nearest_storage(
            Mode::Car,
            RADIUS_M * Point::from_angle(0.2 + 5.9 * f64::from(car) / 70.0),
        )[0];
        let lap = [
            place.link.track(),
            network.tracks_after(place.link.track()).next().unwrap(),
        ];
        let route = Route {
            tracks: lap.into_iter().cycle().take(41).collect(),
            ends: [place; 2],
        };
        let plan = Plan::new(StageKind::Drive, network.vertex(place).pose.position);
        simulation.queue(PlannedTrip {
            traveller: Traveller::new(crate::network::Kind::Car, plan),
            start: Start::OnALane(LaneDeparture {
                id: TravellerId(car as u64),
                route,
                queues_s: 0.0,
            }),
        });
    }
    let mut audit = Audit::default();
    // Drivers who noticed the queues would stop going round, and take the short way to their goals.
    let mut second = |simulation: &mut Simulation| {
        audit.run(simulation, 0.95);
        for slot in simulation.traffic.vehicles().slots() {
            if simulation.traffic.vehicles().get(slot).is_some() {
                simulation
                    .traffic
                    .route_memory_mut(slot)
                    .accept(f32::INFINITY);
            }
        }
    };
    (0..400).for_each(|_| second(&mut simulation));
    // Where cars stand, in each second.
    let mut standing = Vec::new();
    let mut fastest_ms = 0.0_f64;
    for _ in 0..400 {
        second(&mut simulation);
        let cars = simulation.frame().agents;
        fastest_ms = cars
            .iter()
            .map(|car| car.speed_ms)
            .fold(fastest_ms, f64::max);
        standing.push(
            cars.iter()
                .filter(|car| car.speed_ms < 1.0)
                .map(|car| car.pose.position)
                .collect::<Vec<_>>(),
        );
    }
    let octants: BTreeSet<i32> = standing
        .iter()
        .flatten()
        .map(|at| (at.to_angle() / std::f64::consts::FRAC_PI_4).floor() as i32)
        .collect();
    // How many of those places are stood on ten seconds later, if the pattern is turned by a
    // distance.
    let matches = |by_m: f64| {
        let turned = |at: &Point| Point::from_angle(by_m / RADIUS_M).rotate(*at);
        standing
            .windows(11)
            .map(|it| {
                it[0]
                    .iter()
                    .filter(|at| it[10].iter().any(|later| later.distance(turned(at)) < 10.0))
                    .count()
            })
            .sum::<usize>()
    };
    println!(
        "{detail:?}: {} octants, {fastest_ms:.1} m/s, {:?}",
        octants.len(),
        [-45.0, 0.0, 45.0].map(matches)
    );
    assert!(octants.len() == 8 && fastest_ms > 8.0 && matches(-45.0) > 3 * matches(45.0) / 2);
}
