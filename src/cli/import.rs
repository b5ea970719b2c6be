//! `roadsketch import`: an OpenStreetMap file to a project.

use std::path::PathBuf;

use anyhow::Result;

use crate::document::DriveSide;
use crate::formats::{self, Crop, MapOptions};

#[derive(clap::Args)]
pub struct Arguments {
    /// .osm.pbf, .osm (also .gz and .bz2) or Overpass JSON
    map: PathBuf,
    /// The project to write
    #[arg(short, long, value_name = "OUT.roads")]
    output: PathBuf,
    #[command(flatten)]
    terrain: super::arguments::Terrain,
    /// Keep only what lies within these degrees
    #[arg(long, value_name = "W,S,E,N", allow_hyphen_values = true)]
    bbox: Option<Crop>,
    /// The side that traffic keeps to [default: as the map's roundabouts turn, or else right]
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
    super::save(
        formats::import(&map, MapOptions { crop: bbox, drive }, &terrain.into())?,
        &output,
    )
}
