//! `roadsketch compare` and `roadsketch merge`: whether a design is better than another.

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use anyhow::{Context, Result};
use serde_json::json;

use super::progress::Progress;
use super::traffic::{Running, Trips};
use crate::formats::comparison;
use crate::study::{Comparison, Design, Study};

/// A trip that is cut off by the end of the run tells little, so here it is waited for.
const USUAL_DRAIN_S: f64 = 3600.0;

/// So many of the roads whose traffic moved are printed.
const PRINTED_ROADS: usize = 10;

#[derive(clap::Args)]
#[command(mut_arg("drain", |it| it.help("For how much longer to wait until everyone has arrived [default: 3600]")))]
pub struct Arguments {
    /// The baseline, whose demand both designs take
    before: PathBuf,
    /// The changed design
    after: PathBuf,
    /// How many seeds to run, counting up from --seed
    #[arg(
        long,
        value_name = "N",
        default_value_t = 5,
        value_parser = clap::value_parser!(u64).range(1..=10_000),
    )]
    runs: u64,
    /// Write the whole report: a page if OUT ends in .html, and otherwise JSON
    #[arg(long, value_name = "OUT")]
    report: Option<PathBuf>,
    #[command(flatten)]
    trips: Trips,
    #[command(flatten)]
    running: Running,
}

#[derive(clap::Args)]
pub struct Merging {
    /// JSON reports of `compare`, each of other seeds
    #[arg(required = true, value_name = "REPORT.json")]
    reports: Vec<PathBuf>,
    /// Write the whole report: a page if OUT ends in .html, and otherwise JSON
    #[arg(long, value_name = "OUT")]
    report: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let design = |path: &Path| -> Result<Design> {
        let mut document = super::open(path)?;
        let name = path
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        arguments.trips.apply(&mut document)?;
        Ok(Design { name, document })
    };
    let designs = [design(&arguments.before)?, design(&arguments.after)?];
    if designs[0].document.demand != designs[1].document.demand {
        super::tell(&format!(
            "warning: the two designs have different demands, and both were given that of {}",
            arguments.before.display()
        ));
    }
    let trips = &arguments.trips;
    let running = &arguments.running;
    let progress = Mutex::new(Progress::new());
    let study = Study {
        designs,
        settings: running.settings(trips),
        period: running.period(trips, USUAL_DRAIN_S),
        runs: arguments.runs,
        threads: running.threads(),
    };
    let comparison = study.run(&|share| {
        if let Ok(mut it) = progress.lock() {
            it.show(|| format!("{:.0}% compared", 100.0 * share));
        }
        true
    });
    drop(progress);
    let comparison = comparison.with_context(|| {
        format!(
            "cannot compare {} with {}",
            arguments.after.display(),
            arguments.before.display()
        )
    })?;
    conclude(&comparison, arguments.report.as_deref())
}

pub fn merge(Merging { reports, report }: &Merging) -> Result<()> {
    let (first, rest) = reports
        .split_first()
        .context("there is no report to merge")?;
    let mut all = comparison::read(first)?;
    for path in rest {
        all.merge(comparison::read(path)?)
            .with_context(|| format!("cannot merge {} with {}", path.display(), first.display()))?;
    }
    conclude(&all, report.as_deref())
}

fn conclude(comparison: &Comparison, report: Option<&Path>) -> Result<()> {
    let mut findings = comparison.findings();
    findings.moved.truncate(PRINTED_ROADS);
    let seeds: Vec<u64> = comparison.runs.iter().map(|it| it.seed).collect();
    let summary = json!({
        "before": comparison.before,
        "after": comparison.after,
        "seeds": seeds,
        "modes": findings.modes,
        "moved": findings.moved,
    });
    super::print(&serde_json::to_string_pretty(&summary)?)?;
    Ok(report.map_or(Ok(()), |path| comparison::write(path, comparison))?)
}
