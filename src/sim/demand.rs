//! Turns rates into trips, each with a route. Only possible trips are made.

use std::f64::consts::TAU;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;

use super::agent::AgentId;
use crate::document::{Demand, Flow, Mode, PerMode};
use crate::geometry::Point;
use crate::network::{Link, LinkId, LinkKind, Network, Place, Role, Route, Router};

/// How many pairs of places are routed before a trip is given up, and how many destinations are
/// drawn for each in search of one at a fitting distance.
const ROUTE_ATTEMPTS: u32 = 24;
const DESTINATION_DRAWS: usize = 60;

/// After this many failures the least distance is halved, and again: the network may be small.
const ATTEMPTS_PER_HALVING: u32 = 3;

/// Each traveller sees each link as up to this much slower than it is, which spreads traffic over
/// lanes and over routes that are nearly equal.
const TASTE: f64 = 0.25;
const LANE_CHANGE_PENALTY: f64 = 1.15;
/// Walkers avoid crossing or sharing a carriageway, by this factor on its length.
const WALKING_IN_ROAD_PENALTY: f64 = 4.0;
/// They take the verge only where the footway beside it does not serve.
const WALKING_ON_A_VERGE_PENALTY: f64 = 2.0;
/// Riders avoid lanes that they would share with cars.
const RIDING_IN_TRAFFIC_PENALTY: f64 = 1.3;

pub struct Trip {
    pub id: AgentId,
    pub mode: Mode,
    pub route: Route,
}

/// The shortest straight-line distance and the longest route that suit a mode.
fn trip_lengths_m(mode: Mode) -> (f64, f64) {
    match mode {
        Mode::Car => (300.0, f64::INFINITY),
        Mode::Walk => (80.0, 2000.0),
        Mode::Bike | Mode::Scooter => (200.0, 8000.0),
    }
}

/// What a metre of a link costs one traveller, in seconds.
pub fn pace(network: &Network, mode: Mode, traveller: AgentId, id: LinkId, link: &Link) -> f64 {
    let hash = (traveller.0 << 42 ^ id.bits()).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let hash = (hash ^ hash >> 32).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let taste = 1.0 + TASTE * (hash >> 48) as f64 / f64::from(1 << 16);
    let penalty = match mode {
        Mode::Walk if link.kind == LinkKind::Zone => WALKING_IN_ROAD_PENALTY,
        Mode::Walk if link.is_makeshift => WALKING_ON_A_VERGE_PENALTY,
        Mode::Bike | Mode::Scooter if link.modes.contains(Mode::Car) => RIDING_IN_TRAFFIC_PENALTY,
        Mode::Car
            if matches!(
                network.track_of(id).role,
                Role::Turn {
                    changes_lane: true,
                    ..
                }
            ) =>
        {
            LANE_CHANGE_PENALTY
        }
        _ => 1.0,
    };
    taste * penalty / f64::from(network.guide(id).flowing_ms).min(mode.cruising_ms())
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

/// The bays that are open to one mode, for drawing places evenly along them.
#[derive(Default)]
pub struct Places {
    /// Each bay, with the length of all up to and including it.
    bays: Vec<(LinkId, f64)>,
}

impl Places {
    pub fn new<'a>(links: impl Iterator<Item = (LinkId, &'a Link)>, mode: Mode) -> Self {
        let bays =
            links.filter(|(_, link)| link.kind == LinkKind::Bay && link.modes.contains(mode));
        let summed = bays.scan(0.0, |total_m, (id, link)| {
            *total_m += link.length_m();
            Some((id, *total_m))
        });
        Self {
            bays: summed.collect(),
        }
    }

    pub fn length_m(&self) -> f64 {
        self.bays.last().map_or(0.0, |last| last.1)
    }

    fn draw(&self, network: &Network, random: &mut Pcg32) -> Option<Place> {
        let along_m = random.random::<f64>() * self.length_m();
        let &(link, total_m) = self
            .bays
            .get(self.bays.partition_point(|bay| bay.1 < along_m))?;
        Some(Place {
            link,
            at_m: network.link(link).end_m() - (total_m - along_m),
        })
    }
}

pub struct TripMaker {
    demand: Demand,
    stopped: bool,
    places: PerMode<Places>,
    /// One stream and one clock for each mode, so that changing one mode leaves the others' trips.
    streams: PerMode<(Pcg32, Clock)>,
    flow_clocks: Vec<Clock>,
    made: u64,
}

impl TripMaker {
    pub fn new(network: &Network, demand: Demand, seed: u64) -> Self {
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
        maker.set_network(network);
        maker
    }

    pub fn set_network(&mut self, network: &Network) {
        self.places = PerMode::from_fn(|mode| Places::new(network.links(), mode));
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
        router: &mut Router,
        step_s: f64,
        trips: &mut Vec<Trip>,
    ) {
        if self.stopped {
            return;
        }
        for mode in Mode::ALL {
            let (random, clock) = &mut self.streams[mode];
            for _ in 0..clock.trips_due(self.demand.per_hour[mode], step_s, random) {
                trips.extend(self.background_trip(network, router, mode, None));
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
                trips.extend(self.flow_trip(network, router, &flow));
            }
        }
    }

    /// Appends the trips that `origins` would have started in the last `period_s`, and at least
    /// two, so that a new road is seen in use at once.
    #[cfg(feature = "gui")]
    pub fn catch_up(
        &mut self,
        network: &Network,
        router: &mut Router,
        origins: &PerMode<Places>,
        period_s: f64,
    ) -> Vec<Trip> {
        let mut trips = Vec::new();
        for mode in Mode::ALL {
            let share = origins[mode].length_m() / self.places[mode].length_m().max(1.0);
            let expected = share * self.demand.per_hour[mode] * period_s / 3600.0;
            for _ in 0..if expected > 0.0 {
                (expected as u64).max(2)
            } else {
                0
            } {
                trips.extend(self.background_trip(network, router, mode, Some(&origins[mode])));
            }
        }
        trips
    }

    fn background_trip(
        &mut self,
        network: &Network,
        router: &mut Router,
        mode: Mode,
        origins: Option<&Places>,
    ) -> Option<Trip> {
        let (places, random, id) = (
            &self.places[mode],
            &mut self.streams[mode].0,
            AgentId(self.made),
        );
        let (least_m, most_m) = trip_lengths_m(mode);
        let route = (0..ROUTE_ATTEMPTS).find_map(|attempt| {
            let least_m = least_m / f64::from(1 << (attempt / ATTEMPTS_PER_HALVING));
            let origin = origins.unwrap_or(places).draw(network, random)?;
            let from = network.vertex(origin).pose.position;
            let goal = (0..DESTINATION_DRAWS)
                .filter_map(|_| places.draw(network, random))
                .find(|&goal| {
                    (least_m..0.8 * most_m)
                        .contains(&network.vertex(goal).pose.position.distance(from))
                })?;
            let [origins, goals] = [origin, goal].map(|place| network.places_abreast(mode, place));
            let route = route_between(network, router, mode, id, [&origins, &goals])?;
            (route.length_m(network) <= most_m).then_some(route)
        })?;
        self.made += 1;
        Some(Trip { id, mode, route })
    }

    fn flow_trip(&mut self, network: &Network, router: &mut Router, flow: &Flow) -> Option<Trip> {
        let (mode, id) = (flow.mode, AgentId(self.made));
        let random = &mut self.streams[mode].0;
        let route = (0..ATTEMPTS_PER_HALVING).find_map(|_| {
            let [origins, goals] = [flow.from, flow.to].map(|centre| {
                let offset = Point::from_angle(random.random_range(0.0..TAU))
                    * random.random::<f64>().sqrt();
                network.nearest_bays(mode, centre + offset * flow.radius_m)
            });
            route_between(network, router, mode, id, [&origins, &goals])
        })?;
        self.made += 1;
        Some(Trip { id, mode, route })
    }
}

/// The route that one traveller likes best, from any of some places to any of some others.
pub fn route_between(
    network: &Network,
    router: &mut Router,
    mode: Mode,
    traveller: AgentId,
    ends: [&[Place]; 2],
) -> Option<Route> {
    router.find(network, mode, ends, |id, link| {
        pace(network, mode, traveller, id, link)
    })
}
