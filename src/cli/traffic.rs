//! The flags that say what traffic to run, and how.

use super::arguments::{Riders, number_within};
use crate::document::{Document, MAX_TRIPS_PER_HOUR, Mode, Riding, WalkerModel, Weather};
use crate::formats::FileError;
use crate::sim::{Detail, Period, Settings};

/// A year.
pub const LONGEST_RUN_S: f64 = 365.0 * 86_400.0;

#[derive(clap::Args)]
#[command(next_help_heading = "Traffic")]
pub struct Trips {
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
    #[arg(
        long,
        value_name = "S",
        default_value_t = 3600.0,
        value_parser = number_within(0.0..=LONGEST_RUN_S),
    )]
    pub duration: f64,
    /// How walkers avoid one another [default: the project's]
    #[arg(long, value_name = "MODEL")]
    walker_model: Option<WalkerModel>,
    #[command(flatten)]
    riders: Riders,
    /// Whether e-scooters may use pavements [default: the project's]
    #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true")]
    scooters_on_pavements: Option<bool>,
    /// The weather [default: the project's]
    #[arg(long)]
    weather: Option<Weather>,
    /// The time of day, in hours [default: the project's]
    #[arg(long, value_name = "H", value_parser = number_within(0.0..=24.0))]
    hour: Option<f64>,
    /// One seed gives one result
    #[arg(long, value_name = "N", default_value_t = Settings::default().seed)]
    pub seed: u64,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Running")]
pub struct Running {
    /// For how much longer to wait until everyone has arrived [default: 0]
    #[arg(long, value_name = "S", value_parser = number_within(0.0..=LONGEST_RUN_S))]
    drain: Option<f64>,
    /// The vehicles' time step
    #[arg(
        long,
        value_name = "S",
        default_value_t = Settings::default().step_s,
        value_parser = number_within(Settings::STEPS_S),
    )]
    step: f64,
    /// How closely motor vehicles are simulated
    #[arg(long, default_value = "full")]
    detail: Detail,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl Trips {
    pub fn apply(&self, document: &mut Document) -> Result<(), FileError> {
        let rates = [self.cars, self.walkers, self.cyclists, self.scooters];
        for (mode, per_hour) in Mode::ALL.into_iter().zip(rates) {
            document.set_trips_per_hour(mode, per_hour.unwrap_or(document.demand.per_hour[mode]));
        }
        document.demand.walker_model = self.walker_model.unwrap_or(document.demand.walker_model);
        let conditions = &mut document.demand.conditions;
        conditions.weather = self.weather.unwrap_or(conditions.weather);
        conditions.hour = self.hour.unwrap_or(conditions.hour);
        let riding = self.riders.applied_to(document.demand.riding)?;
        document.demand.riding = Riding {
            scooters_on_pavements: self
                .scooters_on_pavements
                .unwrap_or(riding.scooters_on_pavements),
            ..riding
        };
        Ok(())
    }
}

impl Running {
    pub fn settings(&self, trips: &Trips) -> Settings {
        Settings {
            seed: trips.seed,
            step_s: self.step,
            detail: self.detail,
        }
    }

    pub fn period(&self, trips: &Trips, usual_drain_s: f64) -> Period {
        Period {
            duration_s: trips.duration,
            drain_s: self.drain.unwrap_or(usual_drain_s),
        }
    }

    pub fn threads(&self) -> usize {
        self.threads.map_or_else(
            || std::thread::available_parallelism().map_or(1, usize::from),
            usize::from,
        )
    }
}
