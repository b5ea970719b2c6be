//! The stages from a stroke to moving traffic, on the valley town.

use std::sync::Arc;

use divan::Bencher;
use roadsketch::{Document, Network, Settings, Simulation, Stroke, valley_town};

fn main() {
    divan::main();
}

/// A winding stroke with a tremor, with its samples three pixels apart.
fn winding(samples: u32) -> Stroke {
    Stroke::new((0..samples).map(f64::from).map(|at| {
        [
            3.0 * at - 450.0,
            60.0 * (at / 40.0).sin() + 0.6 * (1.3 * at).sin(),
        ]
    }))
}

#[divan::bench(args = [300, 3000])]
fn fit_a_stroke(bencher: Bencher, samples: u32) {
    let stroke = winding(samples);
    bencher.bench(|| Document::default().sketch(&stroke));
}

#[divan::bench]
fn compile_the_town(bencher: Bencher) {
    let town = valley_town();
    bencher.bench(|| Network::compile(&town));
}

#[divan::bench]
fn recompile_with_one_more_street(bencher: Bencher) {
    let mut town = valley_town();
    let network = Network::compile(&town);
    town.sketch(&Stroke::new([[30.0, 55.0], [0.0, 160.0]]))
        .expect("the street is drawn");
    bencher.bench(|| network.recompile(&town));
}

#[divan::bench(sample_count = 10)]
fn simulate_ten_minutes(bencher: Bencher) {
    let town = valley_town();
    let network = Arc::new(Network::compile(&town));
    bencher.bench(|| {
        let mut simulation = Simulation::new(network.clone(), &town, Settings::default());
        while simulation.time_s() < 600.0 {
            simulation.step();
        }
    });
}
