//! Draws a bypass round the valley town, and compares the drive along the valley before and after.
//!
//! Give it a file name to save the result.

use anyhow::{Context, Result};
use roadsketch::{Document, Mode, Network, RoadKind, Stroke};

fn drive_s(document: &Document) -> Result<f64> {
    let way = Network::compile(document).directions(Mode::Car, [-880.0, -60.0], [860.0, 88.0]);
    Ok(way.context("the valley has no way through")?.time_s)
}

fn main() -> Result<()> {
    let mut town = roadsketch::valley_town();
    println!("through the town: {:.0} s", drive_s(&town)?);

    let arch = (0..=100).map(|step| {
        let t = f64::from(step) / 100.0;
        [
            -700.0 + 1400.0 * t,
            -58.0 + 138.0 * t - 1080.0 * t * (1.0 - t),
        ]
    });
    let mut bypass = Stroke::new(arch);
    bypass.kind = RoadKind::Rural;
    town.sketch(&bypass)?;
    println!("with the bypass:  {:.0} s", drive_s(&town)?);

    if let Some(path) = std::env::args_os().nth(1) {
        roadsketch::save(&town, path)?;
    }
    Ok(())
}
