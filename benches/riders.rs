//! 5,000 riders, on streets and in the open. Each sample is ten simulated seconds.

mod common;

use std::sync::Arc;

use divan::Bencher;
use roadsketch::{Mode, Network, Settings, Simulation};
use serde_json::{Value, json};

fn main() {
    divan::main();
}

/// Runs until so many are under way, and then times them on every core.
fn time(bencher: Bencher, script: &Value) {
    let document = common::scripted(script);
    let mut simulation = Simulation::new(
        Arc::new(Network::compile(&document)),
        &document,
        Settings::default(),
    );
    let riders = |simulation: &Simulation| {
        [Mode::Bike, Mode::Scooter]
            .iter()
            .map(|&mode| simulation.report().mode(mode).active)
            .sum::<u64>()
    };
    while riders(&simulation) < 5000 {
        simulation.step();
    }
    bencher.bench_local(|| (0..100).for_each(|_| simulation.step()));
    assert!(riders(&simulation) >= 5000);
}

/// A grid of 3 km, with new trips being routed all the while.
#[divan::bench(sample_count = 5, sample_size = 1)]
fn on_streets(bencher: Bencher) {
    let kinds = ["street", "avenue", "cycleway"];
    let strokes = (0..16).flat_map(|line| {
        [
            [[-50, 200 * line], [3050, 200 * line]],
            [[200 * line, -50], [200 * line, 3050]],
        ]
        .map(|points| json!({"points": points, "kind": kinds[line as usize % 3]}))
    });
    time(
        bencher,
        &json!({
            "demand": {"car": 0, "walk": 0, "bike": 60_000, "scooter": 20_000},
            "strokes": strokes.collect::<Vec<_>>(),
        }),
    );
}

/// On a grid of 5 m, with alternate rows heading opposite ways.
#[divan::bench(sample_count = 5, sample_size = 1)]
fn in_the_open(bencher: Bencher) {
    let flow = |rider: i32| {
        let x = 5 * (rider % 100);
        let row = rider / 100;
        json!({
            "mode": if rider % 4 == 0 { "scooter" } else { "bike" },
            "from": [x, 5 * row],
            "to": [x + 2000 * (row % 2) - 1000, 5 * row],
            "per_hour": 1e6,
            "count": 1,
        })
    };
    time(
        bencher,
        &json!({
            "demand": {"car": 0, "walk": 0, "bike": 0},
            "areas": [{"outline": [[-1100, -20], [1600, -20], [1600, 270], [-1100, 270]]}],
            "flows": (0..5000).map(flow).collect::<Vec<_>>(),
        }),
    );
}
