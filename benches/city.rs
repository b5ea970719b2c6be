//! Importing, compiling, editing and driving in a city. `ROADSKETCH_CITY` names its map; without
//! it, nothing is run.

use std::sync::Arc;

use divan::Bencher;
use roadsketch::{Document, Mode, Network, Settings, Simulation, Stroke};

/// As in the program.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() {
    if std::env::var_os("ROADSKETCH_CITY").is_some() {
        divan::main();
    }
}

fn city() -> Document {
    let path = std::env::var_os("ROADSKETCH_CITY").expect("a map is named");
    roadsketch::open(path).expect("the map is sound").document
}

/// Of 300 m, through the middle of the map, across whatever is there.
fn street() -> Stroke {
    Stroke::new([[-130.0, -75.0], [130.0, 75.0]])
}

#[divan::bench(sample_count = 10)]
fn import() -> Document {
    city()
}

#[divan::bench(sample_count = 10)]
fn compile(bencher: Bencher) {
    let city = city();
    bencher.bench(|| Network::compile(&city));
}

#[divan::bench]
fn draw_a_street(bencher: Bencher) {
    let city = city();
    bencher.bench(|| city.clone().sketch(&street()));
}

#[divan::bench]
fn recompile_with_one_more_street(bencher: Bencher) {
    let mut city = city();
    let network = Network::compile(&city);
    city.sketch(&street()).expect("the street is drawn");
    bencher.bench(|| network.recompile(&city));
}

/// Ten simulated seconds at a step of 0.5 s, while so many trips a second are being routed. The map
/// must be a large one.
#[divan::bench(args = [53, 0], sample_count = 6, sample_size = 1)]
fn drive_50000_vehicles(bencher: Bencher, trips_per_s: u32) {
    let mut city = city();
    let mut settings = Settings::default();
    for (mode, per_hour) in [(Mode::Car, 190_000.0), (Mode::Walk, 0.0), (Mode::Bike, 0.0)] {
        city.set_trips_per_hour(mode, per_hour);
    }
    settings.step_s = 0.5;
    let network = Arc::new(Network::compile(&city));
    let pool = rayon::ThreadPoolBuilder::new()
        .build()
        .expect("the threads start");
    let mut simulation = Simulation::new(network.clone(), &city, settings);
    while simulation.report().mode(Mode::Car).active < 50_500 {
        assert!(
            simulation.time_s() < 1800.0,
            "the map has no room for so many"
        );
        pool.install(|| simulation.step());
    }
    city.set_trips_per_hour(Mode::Car, 3600.0 * f64::from(trips_per_s));
    simulation.edit(network, &city);
    bencher.bench_local(|| pool.install(|| (0..20).for_each(|_| simulation.step())));
}
