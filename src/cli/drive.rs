//! `roadsketch drive`: an autonomous vehicle's test drive among the traffic.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use serde::Serialize;

use super::arguments::{locate, number_within, point};
use super::simulate::{self, TimedReport};
use crate::document::{Driver, MAX_HAZARDS_PER_KM, Sensor, Vehicle};
use crate::formats::drive_log;
use crate::geometry::Point;
use crate::sim::Settings;
use crate::sim::autonomy::{PLANNING_S, Status, Summary};

#[derive(clap::Args)]
pub struct Arguments {
    /// Where to start, in metres [default: the project's]
    #[arg(
        long,
        value_name = "X,Y",
        value_parser = point,
        allow_hyphen_values = true,
        requires = "to",
    )]
    from: Option<Point>,
    /// Where to arrive, in metres; repeat it to call at several places [default: the project's]
    #[arg(
        long,
        value_name = "X,Y",
        value_parser = point,
        allow_hyphen_values = true,
        requires = "from",
    )]
    to: Vec<Point>,
    /// Read the points as longitude,latitude
    #[arg(long)]
    lonlat: bool,
    /// The test vehicle [default: the project's]
    #[arg(long)]
    vehicle: Option<Vehicle>,
    /// Who drives it [default: the project's]
    #[arg(long)]
    driver: Option<Driver>,
    /// Debris and potholes to scatter along each km [default: the project's]
    #[arg(long, value_name = "N", value_parser = number_within(0.0..=MAX_HAZARDS_PER_KM))]
    hazards: Option<f64>,
    /// The delay of every sensor [default: the project's]
    #[arg(long, value_name = "S", value_parser = number_within(Sensor::DELAYS_S))]
    sensor_delay: Option<f64>,
    /// For how long the traffic runs before the vehicle sets out [default: 120, or a quarter of the
    /// duration if that is less]
    #[arg(long, value_name = "S", value_parser = number_within(0.0..=86_400.0))]
    start: Option<f64>,
    /// Write its states, controls and detections to this file
    #[arg(long, value_name = "OUT.csv")]
    log: Option<PathBuf>,
    #[command(flatten)]
    traffic: simulate::Arguments,
}

#[derive(Serialize)]
struct DriveReport {
    #[serde(flatten)]
    traffic: TimedReport,
    drive: Summary,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let traffic = &arguments.traffic;
    let name = arguments.traffic.file.display();
    let document = traffic.open()?;
    let mut setup = document.test_drive.clone();
    if let Some(from) = arguments.from {
        setup.stops = [from]
            .iter()
            .chain(&arguments.to)
            .map(|&it| locate(&document, &traffic.file, it, arguments.lonlat))
            .collect::<Result<_>>()?;
    }
    ensure!(
        setup.stops.len() > 1,
        "{name} has no test drive of its own, so give --from and --to"
    );
    setup.vehicle = arguments.vehicle.unwrap_or(setup.vehicle);
    setup.driver = arguments
        .driver
        .or(Some(setup.driver).filter(|&it| it != Driver::Manual))
        .unwrap_or_default();
    setup.hazards_per_km = arguments.hazards.unwrap_or(setup.hazards_per_km);
    for sensor in &mut setup.sensors {
        sensor.delay_s = arguments.sensor_delay.unwrap_or(sensor.delay_s);
    }

    let period = traffic.running.period(&traffic.trips, 0.0);
    let settings = traffic.settings();
    let start_s = arguments
        .start
        .unwrap_or((period.duration_s / 4.0).min(120.0));
    let (simulation, report) = traffic.on_its_threads(|| {
        let (mut simulation, began) = traffic.begin(
            &document,
            Settings {
                step_s: settings.step_s.min(PLANNING_S),
                ..settings
            },
        );
        let report = traffic.record(&mut simulation, began, |simulation, step| {
            while simulation.time_s() < start_s {
                step(simulation)?;
            }
            simulation.begin_drive(&setup);
            while simulation.is_test_driving()
                && simulation.time_s() < period.duration_s + period.drain_s
            {
                if simulation.time_s() >= period.duration_s {
                    simulation.stop_demand();
                }
                step(simulation)?;
            }
            Ok(())
        })?;
        Ok((simulation, report))
    })?;
    let (drive, records) = simulation
        .drive_log()
        .filter(|it| it.0.status != Status::NoRoute)
        .with_context(|| format!("{name} has no way by car between those places"))?;
    traffic.conclude(&DriveReport {
        traffic: report,
        drive,
    })?;
    Ok(arguments
        .log
        .as_ref()
        .map_or(Ok(()), |path| drive_log::write(path, records))?)
}
