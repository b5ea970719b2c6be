//! The trips that a demand makes, with their routes through the empty network, for another
//! simulator to run.

use std::sync::Arc;

use super::generator::TripGenerator;
use super::trip::Start;
use crate::document::Demand;
use crate::geometry::Point;
use crate::network::{Kind, Network, Route, TrackId};
use crate::sim::clock::Clock;
use crate::sim::routing::RouteChoice;

/// Departures are timed to this.
const STEP_S: f64 = 0.5;

pub enum Course {
    Lanes(Route),
    /// The walking lines that it takes, and its two ends.
    OnFoot(Vec<TrackId>, [Point; 2]),
    /// A ride that leaves the lanes.
    Mixed,
}

pub struct Departure {
    pub ids: std::ops::Range<u64>,
    pub time_s: f64,
    pub kind: Kind,
    pub course: Course,
}

/// In order of time.
pub fn timetable(
    network: Arc<Network>,
    demand: Demand,
    seed: u64,
    duration_s: f64,
) -> Vec<Departure> {
    let routes = RouteChoice::new(network);
    let mut generator = TripGenerator::new(demand, seed);
    generator.expect_to_stop_at(duration_s);
    let mut clock = Clock::new(STEP_S);
    let mut departures = Vec::new();
    while clock.ticks() < (duration_s / STEP_S).round() as u64 {
        while let Some(trip) = generator.next_due(clock, &routes) {
            let ids = trip.ids();
            let ends = trip.ends(routes.network());
            let has_one_stage = trip.traveller.plan().is_in_its_last_stage();
            let course = match trip.start {
                Start::OnALane(it) if has_one_stage => Course::Lanes(it.route),
                Start::InTheCrowd(it) if it.ride.is_none() => {
                    Course::OnFoot(it.itinerary.tracks, ends)
                }
                _ => Course::Mixed,
            };
            departures.push(Departure {
                ids,
                time_s: clock.time_s(),
                kind: trip.traveller.kind(),
                course,
            });
        }
        clock.tick();
    }
    departures
}
