//! Turns rates into trips, each with a route. Only possible trips are made.

use std::f64::consts::TAU;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;

use super::agent::AgentId;
use super::guidance::Guidance;
use super::places::{Places, Urn};
use crate::document::{Demand, Flow, Mode, PerMode};
use crate::geometry::Point;
use crate::network::{Network, Route};

/// How many pairs of places are routed before a trip is given up, and how many destinations are
/// drawn for each in search of one at a fitting distance.
const ROUTE_ATTEMPTS: u32 = 24;
const DESTINATION_DRAWS: usize = 60;

/// After this many failures the least distance is halved, and again: the network may be small.
const ATTEMPTS_PER_HALVING: u32 = 3;

pub struct Trip {
    pub id: AgentId,
    pub mode: Mode,
    pub route: Route,
    /// The queues that were on it when it was chosen.
    pub queued_s: f32,
}

/// The shortest straight-line distance and the longest route that suit a mode.
fn trip_lengths_m(mode: Mode) -> (f64, f64) {
    match mode {
        Mode::Car => (300.0, f64::INFINITY),
        Mode::Walk => (80.0, 2000.0),
        Mode::Bike | Mode::Scooter => (200.0, 8000.0),
    }
}

/// Spreads trips at random but without drift: the n-th falls within the n-th equal share of time.
#[derive(Clone, Copy, Default)]
struct Clock {
    owed: f64,
    made: u64,
    /// Where the next trip falls within its share.
    jitter: Option<f64>,
}

impl Clock {
    fn trips_due(&mut self, per_hour: f64, step_s: f64, random: &mut Pcg32) -> u64 {
        let before = self.made;
        self.owed += per_hour * step_s / 3600.0;
        while self.owed
            > self.made as f64
                + *self
                    .jitter
                    .get_or_insert_with(|| random.random_range(0.001..0.999))
        {
            (self.made, self.jitter) = (self.made + 1, None);
        }
        self.made - before
    }
}

pub struct TripMaker {
    demand: Demand,
    stopped: bool,
    /// Found when a mode first needs them.
    places: PerMode<Option<Places>>,
    /// One stream and one clock for each mode, so that changing one mode leaves the others' trips.
    streams: PerMode<(Pcg32, Clock)>,
    flow_clocks: Vec<Clock>,
    made: u64,
}

impl Default for TripMaker {
    fn default() -> Self {
        Self::new(Demand::default(), 0)
    }
}

impl TripMaker {
    pub fn new(demand: Demand, seed: u64) -> Self {
        let mut seeds = Pcg32::seed_from_u64(seed);
        let mut maker = Self {
            demand: Demand::default(),
            stopped: false,
            places: PerMode::default(),
            streams: PerMode::from_fn(|_| (Pcg32::from_rng(&mut seeds), Clock::default())),
            flow_clocks: Vec::new(),
            made: 0,
        };
        maker.set_demand(demand);

        maker
    }

    pub fn forget_places(&mut self) {
        self.places = PerMode::default();
    }

    pub fn set_demand(&mut self, demand: Demand) {
        if demand.flows != self.demand.flows {
            self.flow_clocks = vec![Clock::default(); demand.flows.len()];
        }
        self.demand = demand;
    }

    pub fn stop(&mut self) {
        self.stopped = true;
    }

    /// Appends the trips that fall due in the next `step_s`.
    pub fn request(
        &mut self,
        network: &Network,
        guidance: &mut Guidance,
        step_s: f64,
        trips: &mut Vec<Trip>,
    ) {
        if self.stopped {
            return;
        }
        for mode in Mode::ALL {
            let (random, clock) = &mut self.streams[mode];
            for _ in 0..clock.trips_due(self.demand.per_hour[mode], step_s, random) {
                trips.extend(self.background_trip(network, guidance, mode, None));
            }
        }
        for index in 0..self.flow_clocks.len() {
            let (flow, clock) = (
                self.demand.flows[index].clone(),
                &mut self.flow_clocks[index],
            );
            let left = flow.count.unwrap_or(u64::MAX).saturating_sub(clock.made);
            for _ in 0..clock
                .trips_due(flow.per_hour, step_s, &mut self.streams[flow.mode].0)
                .min(left)
            {
                trips.extend(self.flow_trip(network, guidance, &flow));
            }
        }
    }

    /// Appends the trips that `origins` would have started in the last `period_s`, and at least
    /// two, so that a new road is seen in use at once.
    #[cfg(feature = "gui")]
    pub fn catch_up(
        &mut self,
        network: &Network,
        guidance: &mut Guidance,
        origins: &PerMode<Urn>,
        period_s: f64,
    ) -> Vec<Trip> {
        let mut trips = Vec::new();
        for mode in Mode::ALL
            .into_iter()
            .filter(|&mode| origins[mode].weight() > 0.0)
        {
            let places = self.places[mode].get_or_insert_with(|| Places::new(network, mode));
            let share = (origins[mode].weight() / places.streets.weight().max(1.0)).min(1.0);
            let expected = share * self.demand.per_hour[mode] * period_s / 3600.0;
            for _ in 0..if expected > 0.0 {
                (expected as u64).max(2)
            } else {
                0
            } {
                trips.extend(self.background_trip(network, guidance, mode, Some(&origins[mode])));
            }
        }
        trips
    }

    fn background_trip(
        &mut self,
        network: &Network,
        guidance: &mut Guidance,
        mode: Mode,
        origins: Option<&Urn>,
    ) -> Option<Trip> {
        let (places, random, id) = (
            &*self.places[mode].get_or_insert_with(|| Places::new(network, mode)),
            &mut self.streams[mode].0,
            AgentId(self.made),
        );
        let (least_m, most_m) = trip_lengths_m(mode);
        let route = (0..ROUTE_ATTEMPTS).find_map(|attempt| {
            let least_m = least_m / f64::from(1 << (attempt / ATTEMPTS_PER_HALVING));
            let origin = match origins {
                Some(urn) => urn.draw(network, random, None),
                None => places.draw(network, random, 0),
            }?;
            let from = network.vertex(origin).pose.position;
            let goal = (0..DESTINATION_DRAWS)
                .filter_map(|_| places.draw(network, random, 1))
                .find(|&goal| {
                    (least_m..0.8 * most_m)
                        .contains(&network.vertex(goal).pose.position.distance(from))
                })?;
            let [origins, goals] = [origin, goal].map(|place| network.places_abreast(mode, place));
            let route = guidance.route(network, mode, id, [&origins, &goals])?;
            (most_m.is_infinite() || route.lengths_m(network).map(|it| it.1).sum::<f64>() <= most_m)
                .then_some(route)
        })?;
        self.made += 1;
        Some(Trip {
            id,
            mode,
            queued_s: guidance.queued_s(network, mode, &route.tracks),
            route,
        })
    }

    fn flow_trip(
        &mut self,
        network: &Network,
        guidance: &mut Guidance,
        flow: &Flow,
    ) -> Option<Trip> {
        let (mode, id) = (flow.mode, AgentId(self.made));
        let random = &mut self.streams[mode].0;
        let route = (0..ATTEMPTS_PER_HALVING).find_map(|_| {
            let [origins, goals] = [flow.from, flow.to].map(|centre| {
                let offset = Point::from_angle(random.random_range(0.0..TAU))
                    * random.random::<f64>().sqrt();
                network.nearest_bays(mode, centre + offset * flow.radius_m)
            });
            guidance.route(network, mode, id, [&origins, &goals])
        })?;
        self.made += 1;
        Some(Trip {
            id,
            mode,
            queued_s: guidance.queued_s(network, mode, &route.tracks),
            route,
        })
    }
}
