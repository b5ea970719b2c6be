//! Keeps every traveller from request to end, and accounts for every trip.

use std::ops::Index;

use rustc_hash::FxHashMap;

use super::driver_parameters::DriverParameters;
use super::plan::Stage;
use super::traveller::{Progress, Traveller, TravellerId};
use crate::document::{Mode, PerMode};
use crate::geometry::Point;
use crate::sim::clock::Clock;

/// Up to this many who found no room to set out look again in every step.
const FEW_WAITING: usize = 200;
/// More than a few look again only this often, or their searches would take most of a step.
const RETRY_S: f64 = 0.5;

/// Whether a queue of so many departures should look for room in this step.
pub fn is_time_to_retry(clock: Clock, waiting: usize) -> bool {
    waiting > 0 && (waiting <= FEW_WAITING || clock.every(RETRY_S))
}

/// How a trip left the network.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Arrived,
    /// Taken out of a deadlock.
    Rescued,
    /// Left with no road by an edit.
    Removed,
}

#[derive(Clone, Copy, Debug)]
pub struct TripEnd {
    pub id: TravellerId,
    pub outcome: Outcome,
    pub time_s: f64,
    pub position: Point,
    pub progress: Progress,
}

/// Running totals for one mode.
#[derive(Clone, Copy, Default)]
pub struct Totals {
    pub requested: u64,
    pub waiting: u64,
    pub active: u64,
    pub arrived: u64,
    pub rescued: u64,
    pub removed: u64,
    /// One for each body in each of its steps.
    pub updates: u64,
    /// These three are sums over the trips that arrived.
    pub distance_m: f64,
    pub time_s: f64,
    pub delay_s: f64,
}

pub struct Travellers {
    seed: u64,
    by_id: FxHashMap<TravellerId, Traveller>,
    totals: PerMode<Totals>,
    /// The trips that have ended since [`Self::take_ends`].
    ends: Vec<TripEnd>,
}

const OUTLIVES_BODY: &str = "a traveller is kept for as long as a body or a departure names them";

impl Travellers {
    pub fn new(seed: u64) -> Self {
        Self {
            seed,
            by_id: FxHashMap::default(),
            totals: PerMode::default(),
            ends: Vec::new(),
        }
    }

    /// Adds someone who waits for room to set out.
    pub fn add(&mut self, id: TravellerId, mut traveller: Traveller, clock: Clock) {
        traveller.fall_due(clock.time_s());
        let totals = &mut self.totals[traveller.mode()];
        totals.requested += 1;
        totals.waiting += 1;
        self.by_id.insert(id, traveller);
    }

    /// A waiting traveller is given a body, which begins its count with the time that they waited.
    pub fn set_out(&mut self, id: TravellerId, clock: Clock) -> Progress {
        let traveller = self.by_id.get_mut(&id).expect(OUTLIVES_BODY);
        traveller.set_out(clock.time_s());
        let totals = &mut self.totals[traveller.mode()];
        totals.waiting -= 1;
        totals.active += 1;
        traveller.progress()
    }

    /// Gives a waiting driver a van, in place of a lorry or a bus that does not fit the route.
    pub fn give_a_van(&mut self, id: TravellerId) {
        self.by_id.get_mut(&id).expect(OUTLIVES_BODY).take_a_van();
    }

    /// An edit has left a waiting traveller with no route.
    pub fn cancel(&mut self, id: TravellerId) {
        let traveller = self.by_id.remove(&id).expect(OUTLIVES_BODY);
        let totals = &mut self.totals[traveller.mode()];
        totals.waiting -= 1;
        totals.removed += 1;
    }

    /// Takes over a body's count at the end of a stage, and gives the next stage if there is one.
    pub fn finish_stage(&mut self, id: TravellerId, progress: Progress) -> Option<Stage> {
        let traveller = self.by_id.get_mut(&id).expect(OUTLIVES_BODY);
        traveller.finish_stage(progress)
    }

    /// Ends the trip of someone who has set out.
    pub fn finish(&mut self, end: TripEnd) {
        let traveller = self.by_id.remove(&end.id).expect(OUTLIVES_BODY);
        let totals = &mut self.totals[traveller.mode()];
        totals.active -= 1;
        match end.outcome {
            Outcome::Rescued => totals.rescued += 1,
            Outcome::Removed => totals.removed += 1,
            Outcome::Arrived => {
                totals.arrived += 1;
                totals.distance_m += end.progress.distance_m;
                totals.time_s += end.time_s - traveller.started_s().unwrap_or(end.time_s);
                totals.delay_s += end.progress.delay_s;
            }
        }
        self.ends.push(end);
    }

    /// The trips that have ended since the last call, in order.
    pub fn take_ends(&mut self) -> impl Iterator<Item = TripEnd> {
        self.ends.drain(..)
    }

    /// Of a driver or a rider. They are the same in every stage of the trip.
    pub fn driver_parameters(&self, id: TravellerId) -> DriverParameters {
        let traveller = &self[id];
        DriverParameters::draw(traveller.kind(), traveller.is_aggressive(), id, self.seed)
    }

    /// Everyone of a mode who is under way has made so many steps.
    pub fn count_steps(&mut self, mode: Mode, steps: u64) {
        self.count_updates(mode, steps * self.totals[mode].active);
    }

    pub fn count_updates(&mut self, mode: Mode, updates: u64) {
        self.totals[mode].updates += updates;
    }

    pub fn totals(&self, mode: Mode) -> Totals {
        self.totals[mode]
    }

    /// Whether nobody is under way or waiting to set out.
    pub fn is_empty(&self) -> bool {
        self.by_id.is_empty()
    }
}

impl Index<TravellerId> for Travellers {
    type Output = Traveller;

    fn index(&self, id: TravellerId) -> &Traveller {
        self.by_id.get(&id).expect(OUTLIVES_BODY)
    }
}
