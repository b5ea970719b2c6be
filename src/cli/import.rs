//! `roadsketch import`: an OpenStreetMap file to a project.

use std::path::PathBuf;

use anyhow::Result;

use crate::document::{DriveSide, Finding};
use crate::formats::{self, Crop, MapOptions, Progress};
use crate::network::Network;

#[derive(clap::Args)]
pub struct Arguments {
    /// .osm.pbf, .osm (also .gz and .bz2), Overpass JSON or GeoJSON centre lines
    map: PathBuf,
    /// The project to write
    #[arg(short, long, value_name = "OUT.roads")]
    output: PathBuf,
    #[command(flatten)]
    terrain: super::arguments::Terrain,
    /// Keep only what lies within these degrees
    #[arg(long, value_name = "W,S,E,N", allow_hyphen_values = true)]
    bbox: Option<Crop>,
    /// The side that traffic keeps to [default: that of the country]
    #[arg(long)]
    drive: Option<DriveSide>,
}

pub fn run(
    Arguments {
        map,
        output,
        terrain,
        bbox,
        drive,
    }: Arguments,
) -> Result<()> {
    let opened = formats::import(
        &map,
        MapOptions { crop: bbox, drive },
        &terrain.into(),
        &Progress::default(),
    )?;
    let document = opened.document.clone();
    // Saving waits for the disk, so it has a thread of its own and leaves every core to the
    // compiler.
    let saving = std::thread::spawn(move || super::save(opened, &output));
    let network = Network::compile(&document);
    saving
        .join()
        .unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
    let junctions = network
        .pieces()
        .filter_map(|piece| piece.junction())
        .filter(|it| it.site.arms.len() > 2);
    let side = if document.drive == DriveSide::Left {
        "left"
    } else {
        "right"
    };
    super::print(&format!(
        "{} junctions, driving on the {side}\n{}",
        junctions.count(),
        report(&document.report)
    ))?;
    // The process is about to end, which frees a city much sooner than dropping it does.
    std::mem::forget((network, document));
    Ok(())
}

fn report(findings: &[Finding]) -> String {
    let line = |it: &Finding| format!("{:<8}{:>8}  {}", it.verdict.name(), it.count, it.what);
    findings.iter().map(line).collect::<Vec<_>>().join("\n")
}
