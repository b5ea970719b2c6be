//! Walkers: a dense counterflow, and the planner for those in a hurry.

mod common;

use std::sync::Arc;

use divan::Bencher;
use divan::counter::ItemsCount;
use rand::{RngExt, SeedableRng};
use roadsketch::{Network, Settings, Simulation};
use serde_json::json;

/// It is no part of the public interface, and needs nothing else of the crate.
#[path = "../src/sim/models/velocity_intervals.rs"]
mod hurry;

fn main() {
    divan::main();
}

/// 5,000 walkers on a grid of 1 m, with alternate rows heading opposite ways, for 100 steps on one
/// thread.
#[divan::bench(sample_count = 10)]
fn counterflow_of_5000(bencher: Bencher) {
    let flow = |walker: i32| {
        let x = walker % 71;
        let y = walker / 71;
        json!({
            "mode": "walk",
            "from": [x, y],
            "to": [x + 500 * (y % 2) - 250, y],
            "per_hour": 1e6,
            "count": 1,
        })
    };
    let script = json!({
        "demand": {"car": 0, "walk": 0, "bike": 0},
        "shares": {"groups": 0, "hurried": 0},
        "areas": [{"outline": [[-300, -10], [400, -10], [400, 80], [-300, 80]]}],
        "flows": (0..5000).map(flow).collect::<Vec<_>>(),
    });
    let document = common::scripted(&script);
    let network = Arc::new(Network::compile(&document));
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build()
        .expect("a thread starts");
    let set_out = || {
        let mut simulation = Simulation::new(network.clone(), &document, Settings::default());
        pool.install(|| simulation.step());
        simulation
    };
    bencher
        .counter(ItemsCount::new(500_000_u32))
        .with_inputs(set_out)
        .bench_refs(|simulation| pool.install(|| (0..100).for_each(|_| simulation.step())));
}

/// Each sample has other obstacles, spread over the whole of the run.
#[divan::bench(sample_count = 300)]
fn hurry_past_30_obstacles(bencher: Bencher) {
    let task = hurry::Task {
        length_m: 60.0,
        speeds_ms: [0.0; 2],
        top_ms: 4.0,
        acceleration_ms2: 1.2,
    };
    let mut random = rand_pcg::Pcg32::seed_from_u64(1);
    let mut obstacle = move || {
        let at_m = random.random_range(1.0..57.0);
        let at_s = random.random_range(0.0..25.0);
        hurry::Obstacle {
            span_m: [at_m, at_m + 2.5],
            span_s: [at_s, at_s + 1.5],
        }
    };
    bencher
        .with_inputs(|| (0..30).map(|_| obstacle()).collect())
        .bench_local_values(|obstacles| {
            hurry::Plan::new(task, obstacles).map(|plan| plan.at(plan.duration_s / 2.0))
        });
}
