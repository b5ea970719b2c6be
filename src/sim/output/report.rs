//! What became of every trip, as programs and the command line are told.

use serde::{Serialize, Serializer};

use crate::document::{Mode, PerMode};
use crate::sim::clock::Clock;
use crate::sim::travellers::{Totals, Travellers};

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
    /// The mean time that they lost: waiting to start, and against the speed that each wanted.
    pub mean_delay_s: f64,
    /// One for each traveller in each of its steps.
    pub updates: u64,
}

impl ModeReport {
    fn of(totals: Totals) -> Self {
        let ratio = |sum: f64, over: f64| if over > 0.0 { sum / over } else { 0.0 };
        Self {
            requested: totals.requested,
            arrived: totals.arrived,
            active: totals.active,
            waiting: totals.waiting,
            rescued: totals.rescued,
            removed: totals.removed,
            mean_length_m: ratio(totals.distance_m, totals.arrived as f64),
            mean_speed_ms: ratio(totals.distance_m, totals.time_s),
            mean_delay_s: ratio(totals.delay_s, totals.arrived as f64),
            updates: totals.updates,
        }
    }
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
    pub(in crate::sim) fn new(clock: Clock, travellers: &Travellers) -> Self {
        Self {
            simulated_s: clock.time_s(),
            modes: PerMode::from_fn(|mode| ModeReport::of(travellers.totals(mode))),
        }
    }

    /// The figures for one mode.
    pub fn mode(&self, mode: Mode) -> &ModeReport {
        &self.modes[mode]
    }
}
