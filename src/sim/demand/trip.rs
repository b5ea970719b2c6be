//! A trip as it is requested, and as it has been planned.

use std::ops::Range;

use super::trip_ends::{TripEnds, WeightedLinks};
use crate::document::{Flow, Mode, Shares};
use crate::geometry::Point;
use crate::network::{Network, Route};
use crate::sim::crowd::CrowdDeparture;
use crate::sim::routing::RouteChoice;
use crate::sim::travellers::{Traveller, TravellerId};

/// So many pairs of places are tried for a trip of a flow.
pub const FLOW_ATTEMPTS: u32 = 3;

/// So many origins are tried for a background trip.
const BACKGROUND_ATTEMPTS: u32 = 24;
/// After this many failures the least distance is halved, and again: the network may be small.
const ATTEMPTS_PER_HALVING: u32 = 3;
/// For each origin, so many destinations are drawn in search of one at a fitting distance.
pub const DESTINATION_DRAWS: usize = 60;

/// A straight line is taken to be this share of the route between its ends.
const DIRECTNESS: f64 = 0.8;

/// All that decides a trip, but for the network.
#[derive(Clone)]
pub struct TripRequest {
    pub id: TravellerId,
    pub mode: Mode,
    pub seed: u64,
    /// How many go together, with the ids that follow.
    pub size: u8,
    pub shares: Shares,
    pub may_use_pavements: bool,
    /// `None` for a background trip.
    pub flow: Option<Flow>,
}

/// What the planning of one trip reads.
#[derive(Clone, Copy)]
pub struct Planning<'a> {
    pub request: &'a TripRequest,
    pub routes: &'a RouteChoice,
    pub ends: &'a TripEnds,
    /// Where a background trip must start, if not anywhere.
    pub origins: Option<&'a WeightedLinks>,
}

/// How long a mode's background trips are.
pub struct TripLengths {
    /// In a straight line.
    pub least_m: f64,
    /// Along the route.
    pub most_m: f64,
}

impl TripLengths {
    pub fn of(mode: Mode) -> Self {
        let (least_m, most_m) = match mode {
            Mode::Car => (300.0, f64::INFINITY),
            Mode::Walk => (80.0, 2000.0),
            Mode::Bike | Mode::Scooter => (200.0, 8000.0),
        };
        Self { least_m, most_m }
    }

    /// For each attempt at a trip, how far apart its ends may be in a straight line.
    pub fn attempts(&self) -> impl Iterator<Item = Range<f64>> {
        (0..BACKGROUND_ATTEMPTS).map(|attempt| {
            let halvings = attempt / ATTEMPTS_PER_HALVING;
            self.least_m / f64::from(1 << halvings)..DIRECTNESS * self.most_m
        })
    }
}

/// The first stage of a trip that begins on a lane.
pub struct LaneDeparture {
    pub id: TravellerId,
    pub route: Route,
    /// The time that was being lost in queues on the route when it was chosen.
    pub queues_s: f32,
}

/// In which body a trip begins.
pub enum Start {
    OnALane(LaneDeparture),
    InTheCrowd(CrowdDeparture),
}

pub struct PlannedTrip {
    /// A group's members are all alike in this.
    pub traveller: Traveller,
    pub start: Start,
}

impl PlannedTrip {
    /// The ids of those who make it.
    pub fn ids(&self) -> Range<u64> {
        match &self.start {
            Start::OnALane(it) => it.id.0..it.id.0 + 1,
            Start::InTheCrowd(it) => it.id.0..it.id.0 + u64::from(it.size),
        }
    }

    /// Its origin and its destination.
    pub fn ends(&self, network: &Network) -> [Point; 2] {
        let [from, first_to] = match &self.start {
            Start::OnALane(it) => it.route.ends.map(|end| network.vertex(end).pose.position),
            Start::InTheCrowd(it) => [it.itinerary.origin, it.itinerary.goal()],
        };
        let plan = self.traveller.plan();
        if plan.is_in_its_last_stage() {
            [from, first_to]
        } else {
            [from, plan.destination()]
        }
    }
}
