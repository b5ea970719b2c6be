//! The command line: one file a command.

mod arguments;
mod calibrate;
mod compare;
mod drive;
mod editor;
mod export;
mod import;
mod info;
mod progress;
mod route;
mod simulate;
mod sketch;
mod traffic;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Result;
use clap::{Parser, Subcommand};

use crate::document::Document;
use crate::formats::{self, Opened};

const EXAMPLES: &str = "\
Examples:
  roadsketch                                          open the editor on the valley town
  roadsketch import town.osm.pbf -o town.roads --terrain N43E007.hgt
  roadsketch sketch bypass.json --base town.roads -o bypass.roads
  roadsketch simulate town.roads --cars 2000 --walkers 500 --drain 3600
  roadsketch compare town.roads bypass.roads --report report.html
  roadsketch drive bypass.roads --from 0,0 --to 800,300 --weather rain
  roadsketch export bypass.roads -o bypass.xodr";

/// Sketch roads over terrain or import a map, and watch traffic use them.
#[derive(Parser)]
#[command(version, args_conflicts_with_subcommands = true, after_help = EXAMPLES)]
struct Cli {
    /// A project, map, script or elevation file to open in the editor
    file: Option<PathBuf>,
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Turn an OpenStreetMap file into a project
    Import(import::Arguments),
    /// Draw the strokes of a script, exactly as the pen would
    Sketch(sketch::Arguments),
    /// Describe a project's roads, junctions and problems
    Info(info::Arguments),
    /// Find the fastest legal way between two points
    Route(route::Arguments),
    /// Run traffic without a window, and report on it
    Simulate(simulate::Arguments),
    /// Run the same trips through two designs, and say who gains and who loses
    Compare(compare::Arguments),
    /// Join the reports of comparisons that ran as separate jobs
    Merge(compare::Merging),
    /// Test-drive the network with an autonomous vehicle
    Drive(drive::Arguments),
    /// Fit a rider model to observed tracks
    Calibrate(calibrate::Arguments),
    /// Write a project as a picture, an animation, or a file for another tool
    Export(export::Arguments),
}

/// Runs the `roadsketch` program with this process's arguments.
#[must_use]
pub fn run() -> ExitCode {
    let Cli { file, command } = Cli::parse();
    let outcome = match command {
        None => editor::run(file),
        Some(Command::Import(arguments)) => import::run(arguments),
        Some(Command::Sketch(arguments)) => sketch::run(arguments),
        Some(Command::Info(arguments)) => info::run(&arguments),
        Some(Command::Route(arguments)) => route::run(&arguments),
        Some(Command::Simulate(arguments)) => simulate::run(&arguments),
        Some(Command::Compare(arguments)) => compare::run(&arguments),
        Some(Command::Merge(arguments)) => compare::merge(&arguments),
        Some(Command::Drive(arguments)) => drive::run(&arguments),
        Some(Command::Calibrate(arguments)) => calibrate::run(&arguments),
        Some(Command::Export(arguments)) => export::run(&arguments),
    };
    outcome.map_or_else(
        |error| {
            tell(&format!("error: {error:#}"));
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

/// Writes a line to standard error. If that is closed, there is nobody to tell.
fn tell(line: &str) {
    writeln!(io::stderr(), "{line}").ok();
}

/// Writes a result to standard output. A reader such as `head` may stop listening.
fn print(result: &str) -> Result<()> {
    match writeln!(io::stdout(), "{result}") {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            anyhow::bail!("cannot write the result: {error}")
        }
        _ => Ok(()),
    }
}

fn heed(opened: Opened) -> Document {
    for warning in &opened.warnings {
        tell(&format!("warning: {warning}"));
    }
    opened.document
}

fn open(path: &Path) -> Result<Document> {
    Ok(heed(formats::open(path)?))
}

fn save(opened: Opened, path: &Path) -> Result<()> {
    let document = heed(opened);
    formats::save(&document, path)?;
    print(&format!(
        "{}: {} roads, {:.1} km",
        path.display(),
        document.road_count(),
        document.length_m() / 1000.0
    ))
}
