//! `roadsketch calibrate`: fits a rider model to observed tracks.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};

use super::arguments::Riders;
use super::progress::Progress;
use crate::document::Mode;
use crate::formats::{self, riders, tracks};
use crate::sim::calibration::{Calibration, Distances, GENERATIONS, Study};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Ridden {
    Bike,
    Scooter,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// CSV files with the columns time, x and y, and perhaps id and mode; or folders of them
    #[arg(required = true, value_name = "TRACKS")]
    paths: Vec<PathBuf>,
    /// Whose model to fit
    #[arg(long, default_value = "bike")]
    mode: Ridden,
    #[command(flatten)]
    riders: Riders,
    /// Write the parameters to this file, for `simulate --riders` or the editor
    #[arg(short, long, value_name = "OUT.json")]
    output: Option<PathBuf>,
    /// Start from this project's parameters, and save the new ones in it
    #[arg(long, value_name = "FILE.roads")]
    project: Option<PathBuf>,
    /// How many generations to breed; 0 takes the best of the first
    #[arg(
        long,
        value_name = "N",
        default_value_t = GENERATIONS,
        value_parser = clap::value_parser!(u32).range(0..=100_000),
    )]
    generations: u32,
    /// One seed gives one result
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Give the report as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let mode = if matches!(arguments.mode, Ridden::Bike) {
        Mode::Bike
    } else {
        Mode::Scooter
    };
    let project = arguments
        .project
        .as_ref()
        .map(|path| formats::open(path).map(|it| (path, it)))
        .transpose()?;
    if let Some((path, _)) = project.as_ref().filter(|it| !it.1.is_project) {
        bail!(
            "cannot save parameters in {}: it is not a project",
            path.display()
        );
    }
    let riding = arguments.riders.applied_to(
        project
            .as_ref()
            .map(|it| it.1.document.demand.riding)
            .unwrap_or_default(),
    )?;
    let recordings = tracks::read(&arguments.paths, mode)?;
    let progress = std::cell::RefCell::new(Progress::new());
    let study = Study {
        recordings: &recordings,
        mode,
        riding,
        generations: arguments.generations,
        seed: arguments.seed,
    };
    let calibration = study.calibrate(|share| {
        progress
            .borrow_mut()
            .show(|| format!("{:.0}% fitted", 100.0 * share));
        true
    });
    drop(progress);
    let calibration =
        calibration.with_context(|| format!("cannot fit to {}", arguments.paths[0].display()))?;
    super::print(&if arguments.json {
        serde_json::to_string_pretty(&calibration)?
    } else {
        table(&calibration)
    })?;
    if let Some(path) = &arguments.output {
        riders::write(path, calibration.riding)?;
    }
    if let Some((path, mut opened)) = project {
        opened.document.demand.riding = calibration.riding;
        formats::save(&opened.document, path)?;
    }
    Ok(())
}

fn table(calibration: &Calibration) -> String {
    let Calibration {
        fitted_tracks,
        held_out_tracks,
        skipped_tracks,
        before,
        after,
        parameters,
        ..
    } = calibration;
    let row = |name: &str, field: fn(&Distances) -> f64| {
        format!("{name:<26}{:>9.2}{:>9.2}", field(before), field(after))
    };
    let head = [
        format!(
            "Fitted to {fitted_tracks} tracks and tested on {held_out_tracks}. {skipped_tracks} were too short.\n"
        ),
        format!(
            "{:<26}{:>9}{:>9}",
            "Mean on the tested tracks", "before", "after"
        ),
        row("Fréchet, m", |it| it.frechet_m),
        row("Minkowski, m", |it| it.minkowski_m),
        row("Minkowski normalised, m", |it| it.minkowski_normalised_m),
        row("Turning, degrees more", |it| it.turned_deg),
        row("Length, m more", |it| it.length_m) + "\n",
    ];
    head.into_iter()
        .chain(
            parameters
                .iter()
                .map(|(name, value)| format!("{name:<26}{value:>9.3}")),
        )
        .collect::<Vec<_>>()
        .join("\n")
}
