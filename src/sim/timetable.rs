//! The trips that a demand makes, with their routes through the empty network, for another
//! simulator to run.

use std::sync::Arc;

use super::demand::TripMaker;
use super::guide::Guide;
use super::trip::Planned;
use crate::document::Demand;
use crate::geometry::Point;
use crate::network::{Kind, Network, Route, TrackId};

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
    let (guide, mut maker, mut departures) = (
        Guide::new(network),
        TripMaker::new(demand, seed),
        Vec::new(),
    );
    for step in 0..(duration_s / STEP_S).round() as u64 {
        while let Some(planned) = maker.request(&guide, step, STEP_S) {
            let (ids, usual, ends) = (
                planned.ids(),
                Kind::usual(planned.mode()),
                planned.ends(&guide.network),
            );
            let (kind, course) = match planned {
                Planned::Ride(trip) if trip.onward.is_empty() => {
                    (trip.kind, Course::Lanes(trip.route))
                }
                Planned::Walk(outing) if outing.ride.is_none() => {
                    (usual, Course::OnFoot(outing.itinerary.tracks, ends))
                }
                _ => (usual, Course::Mixed),
            };
            departures.push(Departure {
                ids,
                time_s: step as f64 * STEP_S,
                kind,
                course,
            });
        }
    }
    departures
}
