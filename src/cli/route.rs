//! `roadsketch route`: the fastest legal way between two points.

use std::path::PathBuf;

use anyhow::{Context, Result};

use super::arguments::{locate, point};
use crate::document::Mode;
use crate::geometry::Point;
use crate::network::Network;

#[derive(clap::Args)]
pub struct Arguments {
    /// A project, map or script
    file: PathBuf,
    /// How to travel
    #[arg(long)]
    mode: Mode,
    /// Where to start, in metres
    #[arg(long, value_name = "X,Y", value_parser = point, allow_hyphen_values = true)]
    from: Point,
    /// Where to arrive, in metres
    #[arg(long, value_name = "X,Y", value_parser = point, allow_hyphen_values = true)]
    to: Point,
    /// Read the two points as longitude,latitude
    #[arg(long)]
    lonlat: bool,
    /// Give the result as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments {
        file,
        mode,
        from,
        to,
        ..
    } = arguments;
    let document = super::open(file)?;
    let name = file.display();
    let locate = |place| locate(&document, file, place, arguments.lonlat);
    let way = Network::compile(&document)
        .directions(*mode, locate(*from)?, locate(*to)?)
        .with_context(|| {
            format!(
                "{name} has no way by {} from {},{} to {},{}",
                mode.name(),
                from.x,
                from.y,
                to.x,
                to.y
            )
        })?;
    if arguments.json {
        return super::print(&serde_json::to_string(&way)?);
    }
    let roads: Vec<String> = way.roads.iter().map(ToString::to_string).collect();
    super::print(&format!(
        "{:.0} m in {:.0} s, by roads {}",
        way.length_m,
        way.time_s,
        roads.join(", ")
    ))
}
