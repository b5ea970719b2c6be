use std::sync::Arc;

use rand::SeedableRng;
use rand_pcg::Pcg32;

use super::dynamics::{Chassis, Controls, GRAVITY_MS2, Limits, MAX_STEP_S, Specification, Surface};
use super::object::{Class, Object};
use super::sensing::Scan;
use super::{Record, Status, Summary};
use crate::document::{Document, Driver, Hazard, HazardKind, Mode, Sensor, Vehicle, Weather};
use crate::geometry::{OrientedBox, Point, Pose};
use crate::network::Network;
use crate::sim::{Settings, Simulation};
use crate::testing::{drawn, line, of_kind};

const VEHICLES: [Vehicle; 3] = [Vehicle::Hatchback, Vehicle::SportsCar, Vehicle::Suv];

fn scene(name: &str) -> Document {
    crate::open(format!(
        "{}/maps/best-3.7-{name}.json",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
    .document
}

fn finished(network: &Arc<Network>, document: &Document, seed: u64) -> Simulation {
    let mut simulation = Simulation::new(
        network.clone(),
        document,
        Settings {
            seed,
            ..Settings::default()
        },
    );
    for _ in 0..1200 {
        simulation.step();
    }
    simulation.begin_drive(&document.test_drive);
    while simulation.is_test_driving() && simulation.time_s() < 3600.0 {
        simulation.step();
    }
    simulation
}

fn driven(document: &Document) -> (Summary, Vec<Record>) {
    let simulation = finished(&Arc::new(Network::compile(document)), document, 1);
    simulation
        .drive_log()
        .map(|(summary, records)| (summary, records.to_vec()))
        .unwrap()
}

/// An empty road of some kind, with one hazard half way along.
fn lone(kind: crate::RoadKind, hazard: HazardKind, y_m: f64) -> Document {
    let mut document = drawn([of_kind(kind, line([0.0, 0.0], [600.0, 0.0]))]);
    document.demand.per_hour = Default::default();
    document.test_drive.stops = vec![Point::new(20.0, y_m), Point::new(580.0, y_m)];
    document.test_drive.hazards = vec![Hazard {
        kind: hazard,
        at: Point::new(250.0, y_m),
    }];
    document
}

#[test]
fn every_vehicle_finishes_bests_seven_benchmarks_untouched() {
    for name in [
        "bicycle",
        "jaywalker",
        "sudden-stop",
        "dense-turn",
        "pulling-out",
        "s-turns",
        "city",
    ] {
        let document = scene(name);
        let network = Arc::new(Network::compile(&scene(name)));
        for (vehicle, seed) in VEHICLES
            .into_iter()
            .flat_map(|it| (1..=10).map(move |seed| (it, seed)))
        {
            let mut document = document.clone();
            document.test_drive.vehicle = vehicle;
            let summary = finished(&network, &document, seed).drive_log().unwrap().0;
            assert!(
                summary.arrived && summary.collisions == 0,
                "{name}, {vehicle:?}, seed {seed}: {summary:?}"
            );
        }
    }
}

#[test]
fn it_passes_a_cyclist_wider_than_a_car() {
    let [cyclist_m, car_m] = [HazardKind::Cyclist, HazardKind::SlowCar].map(|kind| {
        let (summary, _) = driven(&lone(crate::RoadKind::Avenue, kind, -4.9));
        assert!(
            summary.arrived && summary.time_s < 55.0,
            "it has not passed: {summary:?}"
        );
        summary.min_clearance_m
    });
    assert!(
        cyclist_m > 1.5 && cyclist_m > car_m + 0.3,
        "{cyclist_m} against {car_m}"
    );
}

#[test]
fn bends_are_taken_at_a_speed_that_goes_with_the_root_of_the_grip() {
    let slowest_ms = |vehicle, weather| {
        let mut document = scene("s-turns");
        document.test_drive.vehicle = vehicle;
        document.demand.conditions.weather = weather;
        let (summary, records) = driven(&document);
        records
            .iter()
            .filter(|it| (0.3..0.7).contains(&(it.distance_m / summary.length_m)))
            .map(|it| it.chassis.speed_ms())
            .fold(f64::MAX, f64::min)
    };
    let [hatchback_ms, sports_ms, suv_ms] = VEHICLES.map(|it| slowest_ms(it, Weather::Dry));
    assert!(sports_ms > hatchback_ms && hatchback_ms > suv_ms);
    assert!(
        (slowest_ms(Vehicle::Hatchback, Weather::Rain) / hatchback_ms - 0.62_f64.sqrt()).abs()
            < 0.04
    );
}

#[test]
fn it_reacts_later_by_as_much_as_its_sensors_are_delayed() {
    let [prompt_s, late_s] = [0.0, 0.6].map(|delay_s| {
        let mut document = lone(crate::RoadKind::Street, HazardKind::WalkerStepsOut, -1.6);
        for sensor in &mut document.test_drive.sensors {
            sensor.delay_s = delay_s;
        }
        driven(&document)
            .1
            .iter()
            .find(|it| it.chassis.acceleration_ms2.x < -1.8)
            .unwrap()
            .time_s
    });
    assert!(
        (0.35..0.85).contains(&(late_s - prompt_s)),
        "{prompt_s} and {late_s}"
    );
}

#[test]
fn it_knows_only_what_its_sensors_report() {
    let mut document = lone(crate::RoadKind::Street, HazardKind::Debris, -1.6);
    let (seeing, records) = driven(&document);
    assert!(
        seeing.arrived
            && seeing.collisions == 0
            && records.iter().any(|it| it.chassis.pose.position.y > -0.5),
        "{seeing:?}"
    );
    for sensor in &mut document.test_drive.sensors {
        sensor.heading_deg = 180.0;
        sensor.angle_deg = 90.0;
    }
    assert_eq!(driven(&document).0.collisions, 1);
    document.test_drive.driver = Driver::Basic;
    let keeping_its_lane = driven(&document).0;
    assert!(keeping_its_lane.status == Status::GaveUp && keeping_its_lane.collisions == 0);
}

#[test]
fn a_ray_stops_at_the_first_wall_or_body() {
    let body = |x_m: f64, y_m: f64| Object {
        id: 0,
        class: Class::Vehicle,
        outline: OrientedBox {
            centre: Point::new(x_m, y_m),
            axis: Point::X,
            half_m: Point::new(2.3, 0.9),
        },
        z_m: 0.0,
        speed_ms: 0.0,
        acceleration_ms2: 0.0,
        turn_rad_s: 0.0,
    };
    let mut scan = Scan::default();
    scan.begin(
        &Sensor::default(),
        Pose::default(),
        1.0,
        &mut Pcg32::seed_from_u64(1),
    );
    scan.block([Point::new(-5.0, -5.0), Point::new(-5.0, 5.0)], None);
    // In the open, behind that, behind the wall, out of range, and in the open again.
    assert_eq!(
        scan.look(
            &[
                body(10.0, 0.0),
                body(30.0, 0.0),
                body(-20.0, 0.0),
                body(0.0, 90.0),
                body(0.0, -70.0)
            ],
            0.0,
            80.0
        ),
        [0, 4]
    );
    assert!(
        scan.rays
            .iter()
            .filter(|it| it.direction.x < -0.72)
            .all(|it| (it.length_m * it.direction.x + 5.0).abs() < 1e-6)
    );
}

#[test]
fn the_fitted_limits_and_the_model_agree_with_the_friction() {
    for car in VEHICLES.map(Specification::of) {
        let limits = Limits::profile(&car, car.friction);
        let grip_ms2 = car.friction * GRAVITY_MS2;
        assert!(
            (limits.braking_ms2.at(15.0) / grip_ms2 - 1.0).abs() < 0.06
                && limits.acceleration_ms2.at(35.0) <= limits.acceleration_ms2.at(5.0)
        );
        let circling = |speed_ms: f64, steering_rad: f64| {
            let mut chassis = Chassis {
                velocity: Point::X * speed_ms,
                steering_rad,
                ..Chassis::default()
            };
            for _ in 0..100 {
                chassis.step(
                    &car,
                    Controls::default(),
                    Surface {
                        friction: car.friction,
                        grade: 0.0,
                    },
                    MAX_STEP_S,
                );
            }
            chassis
        };
        // Gently it follows Ackermann's radius, and no steering gets more than the friction out of
        // it.
        let gently = circling(8.0, 0.05);
        assert!(
            (gently.speed_ms() / gently.yaw_rad_s * 0.05_f64.tan() / car.wheelbase_m() - 1.0).abs()
                < 0.03
        );
        assert!((0.8..1.03).contains(&(circling(25.0, 0.2).acceleration_ms2.length() / grip_ms2)));
    }
}

#[test]
fn ordinary_drivers_slow_for_rain_and_fog() {
    let [dry, rain, fog] = [Weather::Dry, Weather::Rain, Weather::Fog].map(|weather| {
        let mut document = drawn([line([0.0, 0.0], [3000.0, 0.0])]);
        document.demand.conditions.weather = weather;
        document.demand.per_hour[Mode::Bike] = 0.0;
        let mut simulation = Simulation::new(
            Arc::new(Network::compile(&document)),
            &document,
            Settings::default(),
        );
        for _ in 0..9000 {
            simulation.step();
        }
        simulation.report().mode(Mode::Car).mean_speed_ms
    });
    assert!(
        rain < 0.94 * dry && fog < 0.9 * rain,
        "{dry}, {rain}, {fog}"
    );
}

#[test]
#[ignore = "needs real data"]
fn it_completes_random_trips_in_monaco_among_all_four_modes() {
    let mut document = crate::open(crate::testing::data("osm/monaco.osm.pbf"))
        .unwrap()
        .document;
    for (mode, per_hour) in Mode::ALL.into_iter().zip([1000.0, 1000.0, 200.0, 100.0]) {
        document.set_trips_per_hour(mode, per_hour);
    }
    let network = Arc::new(Network::compile(&document));
    let mut demand = document.demand.clone();
    demand.flows.clear();
    let routes = crate::sim::timetable(network.clone(), demand, 7, 200.0)
        .into_iter()
        .filter(|it| it.kind == crate::network::Kind::Car);
    let ends = routes.filter_map(|it| {
        if let crate::sim::Course::Lanes(route) = it.course {
            Some(route.ends.map(|it| network.vertex(it).pose.position))
        } else {
            None
        }
    });
    let mut arrived = 0;
    for (stops, seed) in ends.take(20).zip(0..) {
        document.test_drive.stops = stops.into();
        document.test_drive.vehicle = VEHICLES[seed as usize % 3];
        let summary = finished(&network, &document, seed).drive_log().unwrap().0;
        assert_eq!(summary.collisions, 0, "{stops:?}: {summary:?}");
        arrived += u32::from(summary.arrived);
    }
    println!("{arrived} of 20 arrived");
    assert!(arrived >= 19);
}
