//! Runs the trips of one design on another, and keeps the time of each.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Simulation;
use super::guide::Guide;
use super::places::Places;
use super::report::Outcome;
use super::trip::{Booking, Planned};
use crate::document::{Flow, Mode};
use crate::geometry::Point;
use crate::network::Network;

/// A trip is impossible if it would have to start or end this much further from its place than in
/// the baseline.
const STRANDED_M: f64 = 60.0;

/// One trip that had a route.
#[derive(Clone, Copy)]
pub struct Entry {
    pub mode: Mode,
    pub ends: [Point; 2],
    pub due_s: f64,
    /// How and when it left the network.
    pub end: Option<(Outcome, f64)>,
}

/// By id, which is the same in both designs.
pub type Ledger = BTreeMap<u64, Entry>;

impl Planned {
    pub fn ends(&self, network: &Network) -> [Point; 2] {
        let ([from, to], onward) = match self {
            Self::Ride(trip) => (
                trip.route.ends.map(|it| network.vertex(it).pose.position),
                &trip.onward,
            ),
            Self::Walk(outing) => (
                [
                    outing.itinerary.origin,
                    outing.itinerary.point(outing.itinerary.last().place),
                ],
                &outing.onward,
            ),
        };
        [from, onward.first().map_or(to, |last| last.to)]
    }

    /// The ids of those who make it.
    pub fn ids(&self) -> std::ops::Range<u64> {
        match self {
            Self::Ride(trip) => trip.id.0..trip.id.0 + 1,
            Self::Walk(outing) => outing.id.0..outing.id.0 + u64::from(outing.size),
        }
    }

    pub fn mode(&self) -> Mode {
        match self {
            Self::Ride(trip) => trip.kind.mode(),
            Self::Walk(outing) => outing.mode(),
        }
    }
}

impl Booking {
    /// The trip between the places that this booking has in the baseline.
    pub fn plan_as_in(
        &self,
        (baseline, its_places): (&Guide, &Places),
        guide: &Guide,
        places: &Places,
    ) -> Option<Planned> {
        let known = self
            .plan(baseline, its_places, None)
            .map(|it| it.ends(&baseline.network));
        let between = |[from, to]: [Point; 2]| Flow {
            mode: self.mode,
            from,
            to,
            radius_m: 0.0,
            per_hour: 0.0,
            count: None,
            shares: None,
        };
        let flow = self.flow.clone().or(known.map(between))?;
        let wanted = [flow.from, flow.to];
        let planned = Self {
            flow: Some(flow),
            ..self.clone()
        }
        .plan(guide, places, None)?;
        let ends = planned.ends(&guide.network);
        let is_stranded = |known: [Point; 2]| {
            (0..2).any(|end| {
                ends[end].distance(wanted[end]) > known[end].distance(wanted[end]) + STRANDED_M
            })
        };
        (!known.is_some_and(is_stranded)).then_some(planned)
    }
}

impl Simulation {
    /// Before the first step: trips are to have the ends that they would have on `baseline`, and to
    /// be kept in a ledger.
    pub(crate) fn pair_with(&mut self, baseline: Arc<Network>) {
        self.trips.draw_ends_on(Guide::new(baseline));
        self.ledger = Some(Ledger::new());
    }

    pub(crate) fn take_ledger(&mut self) -> Ledger {
        self.ledger.take().unwrap_or_default()
    }
}
