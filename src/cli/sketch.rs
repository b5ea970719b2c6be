//! `roadsketch sketch`: a script to a project.

use std::path::PathBuf;

use anyhow::Result;

use crate::document::Document;
use crate::formats::{self, Opened};

#[derive(clap::Args)]
pub struct Arguments {
    /// The strokes, as JSON
    script: PathBuf,
    /// The project to write
    #[arg(short, long, value_name = "OUT.roads")]
    output: PathBuf,
    /// A project to draw on
    #[arg(long, value_name = "IN.roads")]
    base: Option<PathBuf>,
    #[command(flatten)]
    terrain: super::arguments::Terrain,
}

pub fn run(
    Arguments {
        script,
        output,
        base,
        terrain,
    }: Arguments,
) -> Result<()> {
    let base = base.map_or_else(|| Ok(Opened::new(Document::default())), formats::open)?;
    super::save(formats::sketch(&script, base, &terrain.into())?, &output)
}
