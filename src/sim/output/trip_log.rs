//! When each trip was due and when it ended, for comparing two designs trip by trip.

use std::collections::BTreeMap;

use crate::document::Mode;
use crate::geometry::Point;
use crate::sim::travellers::Outcome;

/// One trip that had a route.
#[derive(Clone, Copy)]
pub struct LoggedTrip {
    pub mode: Mode,
    pub ends: [Point; 2],
    pub due_s: f64,
    /// How and when it left the network.
    pub end: Option<(Outcome, f64)>,
}

/// By the traveller's id, which is the same in both designs.
pub type TripLog = BTreeMap<u64, LoggedTrip>;
