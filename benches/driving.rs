//! Test vehicles: the cost of one among 20 neighbours, and of 400 at once.

use std::sync::Arc;

use divan::Bencher;
use roadsketch::{Document, Mode, Network, RoadKind, Settings, Simulation, Stroke};

fn main() {
    divan::main();
}

fn begun(document: &Document) -> Simulation {
    Simulation::new(
        Arc::new(Network::compile(document)),
        document,
        Settings::default(),
    )
}

/// One step of the whole simulation: the sensors, the plan, the vehicle's dynamics, and the 20
/// others.
#[divan::bench(sample_count = 100, sample_size = 1)]
fn one_planning_step_with_20_neighbours(bencher: Bencher) {
    let folder = tempfile::tempdir().unwrap();
    let hazards: Vec<_> = (0..20)
        .map(|place| {
            format!(
                r#"{{"kind": "slow_car", "at": [{}, {}]}}"#,
                45 + 18 * (place / 4),
                [-4.9, -1.6, 1.6, 4.9][place % 4]
            )
        })
        .collect();
    let script = r#"{"demand": {"car": 0, "walk": 0, "bike": 0}, "strokes": [{"points": [[0, 0], [900, 0]], "kind": "avenue"}],
        "test_drive": {"hazards": [HAZARDS]}}"#;
    std::fs::write(
        folder.path().join("queue.json"),
        script.replace("HAZARDS", &hazards.join(",")),
    )
    .unwrap();
    let document = roadsketch::open(folder.path().join("queue.json"))
        .unwrap()
        .document;
    let mut simulation = begun(&document);
    simulation.test_drive(&document, [20.0, -4.9], [880.0, -4.9]);
    (0..20).for_each(|_| simulation.step());
    bencher.bench_local(|| simulation.step());
}

/// Ten simulated seconds, on a grid of avenues with ordinary traffic too.
#[divan::bench(sample_count = 3, sample_size = 1)]
fn ten_seconds_of_400_test_vehicles(bencher: Bencher) {
    let mut document = Document::default();
    let lines_m = || (0..10).map(|line| 200.0 * f64::from(line));
    for points in lines_m().flat_map(|at_m| {
        [
            [[-100.0, at_m], [1900.0, at_m]],
            [[at_m, -100.0], [at_m, 1900.0]],
        ]
    }) {
        let mut stroke = Stroke::new(points);
        stroke.kind = RoadKind::Avenue;
        document.sketch(&stroke).unwrap();
    }
    document.set_trips_per_hour(Mode::Car, 3000.0);
    let mut simulation = begun(&document);
    for (y_m, place) in lines_m().flat_map(|y_m| (0..40).map(move |place| (y_m, place))) {
        let x_m = 200.0 * f64::from(place / 4) - 80.0 + 30.0 * f64::from(place % 2);
        let side = if place % 4 < 2 { -4.9 } else { 4.9 };
        simulation.test_drive(
            &document,
            [x_m, y_m + side],
            [(x_m + 1000.0) % 2000.0, (y_m + 1000.0) % 2000.0],
        );
    }
    (0..200).for_each(|_| simulation.step());
    assert_eq!(simulation.test_vehicles(), 400);
    bencher.bench_local(|| (0..100).for_each(|_| simulation.step()));
}
