//! Keeps whatever is to be recorded of a run.

use super::meter::Meter;
use super::readings::{Memory, Readings};
use super::trip_log::{LoggedTrip, TripLog};
use crate::geometry::Point;
use crate::network::{Network, Route};
use crate::sim::clock::Clock;
use crate::sim::crowd::Crowd;
use crate::sim::demand::PlannedTrip;
use crate::sim::travellers::{Outcome, TravellerId, Travellers};
use crate::sim::vehicles::Traffic;

/// The places of so many of the latest rescues are marked on the map.
const MARKED_RESCUES: usize = 50;

#[derive(Default)]
pub struct Recorder {
    /// Latest first.
    rescues: Vec<Point>,
    /// These two cost time and memory, so they are kept only when asked for.
    meter: Option<Box<Meter>>,
    trip_log: Option<TripLog>,
}

impl Recorder {
    pub fn start_measuring(
        &mut self,
        memory: Memory,
        detectors: &[Point],
        network: &Network,
        clock: Clock,
    ) {
        let meter = Meter::new(memory, detectors, network, clock.time_s());
        self.meter = Some(Box::new(meter));
    }

    pub fn start_logging_trips(&mut self) {
        self.trip_log = Some(TripLog::new());
    }

    pub fn log_request(&mut self, trip: &PlannedTrip, network: &Network, clock: Clock) {
        if let Some(log) = &mut self.trip_log {
            let logged = LoggedTrip {
                mode: trip.traveller.mode(),
                ends: trip.ends(network),
                due_s: clock.time_s(),
                end: None,
            };
            log.extend(trip.ids().map(|id| (id, logged)));
        }
    }

    /// Notes the trips that have ended since the last call.
    pub fn log_ends(&mut self, travellers: &mut Travellers) {
        for end in travellers.take_ends() {
            if let Some(logged) = self.trip_log.as_mut().and_then(|it| it.get_mut(&end.id.0)) {
                logged.end = Some((end.outcome, end.time_s));
            }
            if end.outcome == Outcome::Rescued {
                self.rescues.truncate(MARKED_RESCUES - 1);
                self.rescues.insert(0, end.position);
                if let Some(meter) = &mut self.meter {
                    meter.note_rescue(end.position);
                }
            }
        }
    }

    /// `waiting` are the drivers who have found no room to set out.
    pub fn measure<'a>(
        &mut self,
        clock: Clock,
        traffic: &Traffic,
        crowd: &Crowd,
        waiting: impl Iterator<Item = (TravellerId, &'a Route)>,
    ) {
        if let Some(meter) = &mut self.meter {
            meter.sample(clock, traffic, crowd, waiting);
        }
    }

    pub fn follow_edit(&mut self, old: &Network, new: &Network, detectors: &[Point]) {
        if let Some(meter) = &mut self.meter {
            meter.follow_edit(old, new, detectors);
        }
    }

    pub fn rescues(&self) -> &[Point] {
        &self.rescues
    }

    pub fn readings(&self) -> Option<&Readings> {
        Some(self.meter.as_ref()?.readings())
    }

    pub fn take_trip_log(&mut self) -> TripLog {
        self.trip_log.take().unwrap_or_default()
    }
}
