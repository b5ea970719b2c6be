//! The stages from a stroke to moving traffic, on the valley town.

use std::sync::Arc;

use divan::Bencher;
use roadsketch::{Document, Network, Settings, Simulation, Stroke, valley_town};
use serde_json::json;

fn main() {
    divan::main();
}

fn scripted(script: &serde_json::Value) -> Document {
    let file = tempfile::NamedTempFile::new().expect("there is a scratch folder");
    serde_json::to_writer(&file, script).expect("the script is written");
    roadsketch::open(file.path())
        .expect("the script is sound")
        .document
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

#[divan::bench]
fn fit_a_stroke_among_20_regions(bencher: Bencher) {
    let regions = (0..20).map(|index| {
        let x = 45.0 * f64::from(index) - 430.0;
        let y = 70.0 * (2.4 * f64::from(index)).sin();
        let weight = if index % 3 == 0 { 0.6 } else { -0.8 };
        match index % 2 {
            0 => json!({"circle": {"centre": [x, y], "radius_m": 45}, "weight": weight}),
            _ => json!({
                "polygon": [[x - 40.0, y - 35.0], [x + 45.0, y - 30.0], [x + 15.0, y], [x + 40.0, y + 40.0], [x - 35.0, y + 30.0]],
                "weight": weight,
            }),
        }
    });
    let document = scripted(&json!({"regions": regions.collect::<Vec<_>>()}));
    let stroke = winding(300);
    bencher.bench(|| document.clone().sketch(&stroke));
}

/// All that a stroke of 2 km over mountains sets off: the fit, the profile, structures and
/// earthworks.
#[divan::bench]
fn profile_and_earthworks_of_2_km(bencher: Bencher) {
    let land = scripted(&json!({"land": {"form": "mountains", "seed": 1}}));
    let mut road = Stroke::new(
        (0..=200)
            .map(f64::from)
            .map(|at| [10.0 * at - 1000.0, 300.0 + 80.0 * (at / 30.0).sin()]),
    );
    road.metres_per_pixel = 2.0;
    bencher.bench(|| {
        let mut document = land.clone();
        document.sketch(&road).map(|()| document.quantities())
    });
}

#[divan::bench(sample_count = 5)]
fn open_a_tile_of_3601_by_3601(bencher: Bencher) {
    let folder = tempfile::tempdir().expect("there is a scratch folder");
    let path = folder.path().join("N42E001.hgt");
    let heights = (0..3601 * 3601)
        .flat_map(|at: i32| ((at % 3601 * 7 + at / 3601 * 3) as i16 % 2000).to_be_bytes());
    std::fs::write(&path, heights.collect::<Vec<u8>>()).expect("the tile is written");
    bencher.bench(|| roadsketch::open(&path).expect("the tile is sound"));
}
