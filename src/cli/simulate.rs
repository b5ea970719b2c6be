//! `roadsketch simulate`: traffic without a window.

use std::io::{self};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use anyhow::{Context, Result};
use serde::Serialize;

use super::arguments::{Riders, number_within};
use super::progress::Progress;
use crate::document::{MAX_TRIPS_PER_HOUR, Mode, Riding, WalkerModel};
use crate::formats::trajectories::Recorder;
use crate::formats::write_atomically;
use crate::network::Network;
use crate::sim::{Detail, Report, Settings, Simulation};

/// A year.
const LONGEST_RUN_S: f64 = 365.0 * 86_400.0;

#[derive(clap::Args)]
pub struct Arguments {
    /// A project, map or script
    file: PathBuf,
    /// Background car trips an hour [default: the project's]
    #[arg(long, value_name = "N", value_parser = number_within(0.0..=MAX_TRIPS_PER_HOUR))]
    cars: Option<f64>,
    /// Background walks an hour [default: the project's]
    #[arg(long, value_name = "N", value_parser = number_within(0.0..=MAX_TRIPS_PER_HOUR))]
    walkers: Option<f64>,
    /// Background bicycle rides an hour [default: the project's]
    #[arg(long, value_name = "N", value_parser = number_within(0.0..=MAX_TRIPS_PER_HOUR))]
    cyclists: Option<f64>,
    /// Background e-scooter rides an hour [default: the project's]
    #[arg(long, value_name = "N", value_parser = number_within(0.0..=MAX_TRIPS_PER_HOUR))]
    scooters: Option<f64>,
    /// For how long trips start
    #[arg(long, value_name = "S", default_value_t = 3600.0, value_parser = number_within(0.0..=LONGEST_RUN_S))]
    duration: f64,
    /// For how much longer to wait until everyone has arrived
    #[arg(long, value_name = "S", default_value_t = 0.0, value_parser = number_within(0.0..=LONGEST_RUN_S))]
    drain: f64,
    /// The vehicles' time step
    #[arg(long, value_name = "S", default_value_t = Settings::default().step_s, value_parser = number_within(Settings::STEPS_S))]
    step: f64,
    /// How closely motor vehicles are simulated
    #[arg(long, default_value = "full")]
    detail: Detail,
    /// How walkers avoid one another [default: the project's]
    #[arg(long, value_name = "MODEL")]
    walker_model: Option<WalkerModel>,
    #[command(flatten)]
    riders: Riders,
    /// Whether e-scooters may use pavements [default: the project's]
    #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true")]
    scooters_on_pavements: Option<bool>,
    /// One seed gives one result
    #[arg(long, value_name = "N", default_value_t = Settings::default().seed)]
    seed: u64,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Write the report to this file too
    #[arg(long, value_name = "OUT.json")]
    report: Option<PathBuf>,
    /// Write every agent's position to this file
    #[arg(long, value_name = "OUT.csv")]
    trajectories: Option<PathBuf>,
    /// The time between two rows of one agent's trajectory
    #[arg(long, value_name = "S", default_value_t = 0.5, value_parser = number_within(0.001..=LONGEST_RUN_S))]
    sample: f64,
}

#[derive(Serialize)]
struct TimedReport {
    #[serde(flatten)]
    report: Report,
    wall_s: f64,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let threads =
        rayon::ThreadPoolBuilder::new().num_threads(arguments.threads.map_or(0, usize::from));
    let report = threads
        .build()
        .context("cannot start the threads")?
        .install(|| simulate(arguments))?;
    let report = serde_json::to_string_pretty(&report)?;
    // Printed first, so that a long run is not lost to a mistyped folder.
    super::print(&report)?;
    if let Some(path) = &arguments.report {
        write_atomically(path, |out| writeln!(out, "{report}"))?;
    }
    Ok(())
}

fn simulate(arguments: &Arguments) -> Result<TimedReport> {
    let mut document = super::open(&arguments.file)?;
    let rates = [
        arguments.cars,
        arguments.walkers,
        arguments.cyclists,
        arguments.scooters,
    ];
    for (mode, per_hour) in Mode::ALL.into_iter().zip(rates) {
        document.set_trips_per_hour(mode, per_hour.unwrap_or(document.demand.per_hour[mode]));
    }
    document.demand.walker_model = arguments
        .walker_model
        .unwrap_or(document.demand.walker_model);
    let riding = arguments.riders.applied_to(document.demand.riding)?;
    document.demand.riding = Riding {
        scooters_on_pavements: arguments
            .scooters_on_pavements
            .unwrap_or(riding.scooters_on_pavements),
        ..riding
    };
    let network = Arc::new(Network::compile(&document));
    let began = Instant::now();
    let mut simulation = Simulation::new(
        network,
        &document,
        Settings {
            seed: arguments.seed,
            step_s: arguments.step,
            detail: arguments.detail,
        },
    );
    match &arguments.trajectories {
        Some(path) => write_atomically(path, |out| {
            let mut recorder = Recorder::new(out, arguments.sample)?;
            run_to_the_end(&mut simulation, arguments, |simulation| {
                recorder.step(simulation, arguments.step)
            })
        })?,
        None => run_to_the_end(&mut simulation, arguments, |simulation| {
            simulation.step();
            Ok(())
        })?,
    }
    Ok(TimedReport {
        report: simulation.report(),
        wall_s: began.elapsed().as_secs_f64(),
    })
}

fn run_to_the_end(
    simulation: &mut Simulation,
    arguments: &Arguments,
    mut step: impl FnMut(&mut Simulation) -> io::Result<()>,
) -> io::Result<()> {
    let mut progress = Progress::new();
    let before =
        |simulation: &Simulation, end_s: f64| simulation.time_s() + arguments.step / 2.0 < end_s;
    while before(simulation, arguments.duration) {
        step(simulation)?;
        progress.show(|| state(simulation));
    }
    simulation.stop_demand();
    while before(simulation, arguments.duration + arguments.drain) && !simulation.is_empty() {
        step(simulation)?;
        progress.show(|| state(simulation));
    }
    Ok(())
}

fn state(simulation: &Simulation) -> String {
    let report = simulation.report();
    let active: u64 = Mode::ALL.iter().map(|&mode| report.mode(mode).active).sum();
    format!("{:.0} s simulated, {active} under way", simulation.time_s())
}
