//! Accounts for every trip.

use serde::{Serialize, Serializer};

use super::Simulation;
use super::agent::AgentId;
use crate::document::{Mode, PerMode};
use crate::geometry::Point;

/// How a trip left the network.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Arrived,
    Rescued,
    Removed,
}

/// What is kept of a trip that is over.
pub struct Ending {
    pub length_m: f64,
    pub started_s: f64,
    pub delay_s: f64,
}

const MAX_SHOWN_RESCUES: usize = 50;

/// Running totals for one mode. The sums are over trips that arrived.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub requested: u64,
    pub removed: u64,
    pub active: u64,
    pub updates: u64,
    arrived: u64,
    rescued: u64,
    length_m: f64,
    time_s: f64,
    delay_s: f64,
}

impl Simulation {
    pub(super) fn record(
        &mut self,
        (id, mode): (AgentId, Mode),
        outcome: Outcome,
        place: Point,
        ending: Ending,
    ) {
        let (time_s, tally) = (self.time_s(), &mut self.tallies[mode]);
        tally.active -= 1;
        if let Some(entry) = self.ledger.as_mut().and_then(|it| it.get_mut(&id.0)) {
            entry.end = Some((outcome, time_s));
        }
        match outcome {
            Outcome::Rescued => {
                tally.rescued += 1;
                self.rescues.truncate(MAX_SHOWN_RESCUES - 1);
                self.rescues.insert(0, place);
                self.meter.iter_mut().for_each(|it| it.note_rescue(place));
            }
            Outcome::Removed => tally.removed += 1,
            Outcome::Arrived => {
                tally.arrived += 1;
                tally.length_m += ending.length_m;
                tally.time_s += time_s - ending.started_s;
                tally.delay_s += ending.delay_s;
            }
        }
    }
}

/// What became of one mode's trips. `requested` is the sum of the five counts that follow it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ModeReport {
    /// Trips that were asked for and had a route.
    pub requested: u64,
    /// Trips that reached their goal.
    pub arrived: u64,
    /// Trips under way.
    pub active: u64,
    /// Trips that have not yet found room to start.
    pub waiting: u64,
    /// Trips that were taken out of a deadlock.
    pub rescued: u64,
    /// Trips that an edit left with no road.
    pub removed: u64,
    /// The mean length of the trips that arrived.
    pub mean_length_m: f64,
    /// Their total length over their total time.
    pub mean_speed_ms: f64,
    /// The mean time that they lost against the speed that each wanted.
    pub mean_delay_s: f64,
    /// One for each agent in each of its steps.
    pub updates: u64,
}

/// The state of all trips at one time.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Report {
    #[serde(serialize_with = "to_the_millisecond")]
    simulated_s: f64,
    modes: PerMode<ModeReport>,
}

fn to_the_millisecond<S: Serializer>(time_s: &f64, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_f64((time_s * 1000.0).round() / 1000.0)
}

impl Report {
    /// The figures for one mode.
    pub fn mode(&self, mode: Mode) -> &ModeReport {
        &self.modes[mode]
    }
}

impl Simulation {
    /// The state of all trips so far.
    pub fn report(&self) -> Report {
        let ratio = |sum: f64, over: f64| if over > 0.0 { sum / over } else { 0.0 };
        let mut modes = PerMode::from_fn(|mode| {
            let tally = self.tallies[mode];
            ModeReport {
                requested: tally.requested,
                arrived: tally.arrived,
                active: tally.active,
                waiting: 0,
                rescued: tally.rescued,
                removed: tally.removed,
                mean_length_m: ratio(tally.length_m, tally.arrived as f64),
                mean_speed_ms: ratio(tally.length_m, tally.time_s),
                mean_delay_s: ratio(tally.delay_s, tally.arrived as f64),
                updates: tally.updates,
            }
        });

        self.waiting
            .iter()
            .for_each(|trip| modes[trip.kind.mode()].waiting += 1);
        self.crowd
            .waiting()
            .iter()
            .for_each(|it| modes[it.mode()].waiting += u64::from(it.size));
        Report {
            simulated_s: self.time_s(),
            modes,
        }
    }
}
