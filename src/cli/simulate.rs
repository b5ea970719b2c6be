//! `roadsketch simulate`: traffic without a window.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use anyhow::{Context, Result};
use serde::Serialize;

use super::arguments::number_within;
use super::progress::Progress;
use super::traffic::{LONGEST_RUN_S, Running, Trips};
use crate::document::{Document, Mode};
use crate::formats::trajectories::Recorder;
use crate::formats::write_atomically;
use crate::network::Network;
use crate::sim::{Report, Settings, Simulation};

#[derive(clap::Args)]
pub struct Arguments {
    /// A project, map or script
    pub file: PathBuf,
    /// Write the report to this file too
    #[arg(long, value_name = "OUT.json")]
    report: Option<PathBuf>,
    /// Write every agent's position to this file
    #[arg(long, value_name = "OUT.csv")]
    trajectories: Option<PathBuf>,
    /// The time between two rows of one agent's trajectory
    #[arg(
        long,
        value_name = "S",
        default_value_t = 0.5,
        value_parser = number_within(0.001..=LONGEST_RUN_S),
    )]
    sample: f64,

    #[command(flatten)]
    pub trips: Trips,
    #[command(flatten)]
    pub running: Running,
}

#[derive(Serialize)]
pub struct TimedReport {
    #[serde(flatten)]
    report: Report,
    wall_s: f64,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let document = arguments.open()?;
    let report = arguments.on_its_threads(|| {
        let (mut simulation, began) = arguments.begin(&document, arguments.settings());
        arguments.record(&mut simulation, began, |simulation, step| {
            simulation.run(arguments.running.period(&arguments.trips, 0.0), step)
        })
    })?;
    arguments.conclude(&report)
}

/// Takes a simulation one step on.
pub type Step<'a> = &'a mut dyn FnMut(&mut Simulation) -> io::Result<()>;

impl Arguments {
    pub fn open(&self) -> Result<Document> {
        let mut document = super::open(&self.file)?;
        self.trips.apply(&mut document)?;
        Ok(document)
    }

    pub fn settings(&self) -> Settings {
        self.running.settings(&self.trips)
    }

    pub fn on_its_threads<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        let threads = rayon::ThreadPoolBuilder::new().num_threads(self.running.threads());
        threads
            .build()
            .context("cannot start the threads")?
            .install(work)
    }

    /// With the moment at which the network was ready.
    pub fn begin(&self, document: &Document, settings: Settings) -> (Simulation, Instant) {
        let network = Arc::new(Network::compile(document));
        let began = Instant::now();
        (Simulation::new(network, document, settings), began)
    }

    /// Has `run` take steps that show progress and write the trajectories.
    pub fn record(
        &self,
        simulation: &mut Simulation,
        began: Instant,
        run: impl FnOnce(&mut Simulation, Step) -> io::Result<()>,
    ) -> Result<TimedReport> {
        let mut progress = Progress::new();
        let step_s = simulation.step_s();
        let run = |mut recorder: Option<Recorder>| {
            run(simulation, &mut |simulation| {
                match &mut recorder {
                    Some(recorder) => recorder.step(simulation, step_s)?,
                    None => simulation.step(),
                }
                progress.show(|| state(simulation));
                Ok(())
            })
        };
        match &self.trajectories {
            Some(path) => {
                write_atomically(path, |out| run(Some(Recorder::new(out, self.sample)?)))?
            }
            None => run(None)?,
        }
        Ok(TimedReport {
            report: simulation.report(),
            wall_s: began.elapsed().as_secs_f64(),
        })
    }

    pub fn conclude(&self, report: &impl Serialize) -> Result<()> {
        let report = serde_json::to_string_pretty(report)?;
        // Printed first, so that a long run is not lost to a mistyped folder.
        super::print(&report)?;
        if let Some(path) = &self.report {
            write_atomically(path, |out| writeln!(out, "{report}"))?;
        }
        Ok(())
    }
}

fn state(simulation: &Simulation) -> String {
    let report = simulation.report();
    let active: u64 = Mode::ALL.iter().map(|&mode| report.mode(mode).active).sum();
    format!("{:.0} s simulated, {active} under way", simulation.time_s())
}
