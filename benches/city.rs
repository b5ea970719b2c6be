//! Importing, compiling and editing a city. `ROADSKETCH_CITY` names its map; without it, nothing is run.

use divan::Bencher;
use roadsketch::{Document, Network, Stroke};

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
