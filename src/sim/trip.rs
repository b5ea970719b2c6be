//! Chooses the ends, the vehicle and the route of one trip. Only possible trips are made.

use std::f64::consts::TAU;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;

use super::agent::AgentId;
use super::crowd::{CrowdDeparture, Itinerary};
use super::guide::Guide;
use super::places::{Places, Urn};
use super::rides::Stage;
use crate::document::{Flow, Mode, Shares};
use crate::geometry::Point;
use crate::network::{Heed, Kind, Network, Route, Spot};

/// How many pairs of places are routed before a trip is given up, and how many destinations are
/// drawn for each in search of one at a fitting distance.
const ROUTE_ATTEMPTS: u32 = 24;
const DESTINATION_DRAWS: usize = 60;

/// After this many failures the least distance is halved, and again: the network may be small.
const ATTEMPTS_PER_HALVING: u32 = 3;

pub struct Trip {
    pub id: AgentId,
    pub kind: Kind,
    pub route: Route,
    /// The queues that were on it when it was chosen.
    pub queued_s: f32,
    pub is_aggressive: bool,
    /// The stages that follow, last first.
    pub onward: Vec<Stage>,
}

/// By how it begins: on a lane, or in the crowd.
pub enum Planned {
    Ride(Trip),
    Walk(CrowdDeparture),
}

/// All that decides a trip, but for the network.
#[derive(Clone)]
pub struct Booking {
    pub id: AgentId,
    pub mode: Mode,
    pub seed: u64,
    /// How many go together, with the ids that follow.
    pub size: u8,
    pub shares: Shares,
    pub may_use_pavements: bool,
    /// `None` for a background trip.
    pub flow: Option<Flow>,
}

/// The shortest straight-line distance and the longest route that suit a mode.
fn trip_lengths_m(mode: Mode) -> (f64, f64) {
    match mode {
        Mode::Car => (300.0, f64::INFINITY),
        Mode::Walk => (80.0, 2000.0),
        Mode::Bike | Mode::Scooter => (200.0, 8000.0),
    }
}

pub fn within(centre: Point, radius_m: f64, random: &mut Pcg32) -> Point {
    centre
        + radius_m
            * random.random::<f64>().sqrt()
            * Point::from_angle(random.random_range(0.0..TAU))
}

/// A circle about a point of open ground is taken to end at that ground's walls.
fn spot_within(
    network: &Network,
    centre: Point,
    radius_m: f64,
    random: &mut Pcg32,
) -> Option<Spot> {
    let Some(middle @ Spot::In(index, inside)) = network
        .walk_map()
        .spot_in_the_open(centre, None, 0.0)
        .and_then(|_| network.nearest_spot(centre))
    else {
        return network.nearest_spot(within(centre, radius_m, random));
    };
    let (ground, mut points) = (
        network.walk_map().ground(index),
        (0..DESTINATION_DRAWS)
            .take_while(|_| radius_m > 0.0)
            .map(|_| within(centre, radius_m, random)),
    );
    let clearance_m = ground.clearance_m(inside).clamp(0.15, 0.26) - 0.005;
    Some(
        points
            .find(|&point| ground.holds(point, clearance_m))
            .map_or(middle, |point| Spot::In(index, point)),
    )
}

impl Booking {
    /// A background trip starts in `origins`, if they are given.
    pub fn plan(&self, guide: &Guide, places: &Places, origins: Option<&Urn>) -> Option<Planned> {
        let random = &mut Pcg32::seed_from_u64(self.seed);
        match self.mode {
            Mode::Walk => self
                .outing(&guide.network, places, origins, random)
                .map(Planned::Walk),
            Mode::Car => self.trip(guide, places, origins, random).map(Planned::Ride),
            Mode::Bike | Mode::Scooter => self.ride(guide, places, random, |random| {
                self.route(guide, places, origins, random)
            }),
        }
    }

    fn outing(
        &self,
        network: &Network,
        places: &Places,
        origins: Option<&Urn>,
        random: &mut Pcg32,
    ) -> Option<CrowdDeparture> {
        let is_hurried = self.size == 1
            && random.random::<f64>() * (1.0 - self.shares.groups) < self.shares.hurried;
        let ((least_m, most_m), heed) = (
            trip_lengths_m(Mode::Walk),
            if is_hurried {
                Heed::Haste
            } else {
                Heed::Comfort
            },
        );
        let walk = match &self.flow {
            Some(flow) => (0..ATTEMPTS_PER_HALVING).find_map(|_| {
                network.walk(
                    [
                        spot_within(network, flow.from, flow.radius_m, random)?,
                        spot_within(network, flow.to, flow.radius_m, random)?,
                    ],
                    heed,
                )
            }),
            None => (0..ROUTE_ATTEMPTS).find_map(|attempt| {
                let (least_m, origin) = (
                    least_m / f64::from(1 << (attempt / ATTEMPTS_PER_HALVING)),
                    match origins {
                        Some(urn) => Spot::on(network, urn.draw(network, random, None)?),
                        None => places.draw_spot(network, random)?,
                    },
                );
                let (from, mut goals) = (
                    origin.position(network),
                    (0..DESTINATION_DRAWS).filter_map(|_| places.draw_spot(network, random)),
                );
                let goal = goals.find(|goal| {
                    (least_m..0.8 * most_m).contains(&goal.position(network).distance(from))
                })?;
                network.walk([origin, goal], heed).filter(|walk| {
                    walk.strides.iter().map(|it| it.length_m()).sum::<f64>() <= most_m
                })
            }),
        }?;
        let leeway = self.flow.as_ref().map(|flow| (flow.from, flow.radius_m));
        Some(CrowdDeparture {
            id: self.id,
            size: self.size,
            is_hurried,
            itinerary: Itinerary::new(network, &walk, random.random_range(0.15..1.0)),
            start_area: leeway,
            ride: None,
            onward: Vec::new(),
        })
    }

    fn trip(
        &self,
        guide: &Guide,
        places: &Places,
        origins: Option<&Urn>,
        random: &mut Pcg32,
    ) -> Option<Trip> {
        let network = &guide.network;
        let route = self.route(guide, places, origins, random)?;
        let kind = self.kind(random);
        let fitting = match &self.flow {
            _ if !kind.is_long() => None,
            Some(_) => network
                .standing_place(kind, route.ends[0])
                .and_then(|origin| {
                    guide.route_for(kind, self.id, [&[origin], &route.ends[1..]], &[])
                }),
            None => network.fitting_part(kind, &route, trip_lengths_m(self.mode).0),
        };
        let kind = if kind.is_long() && fitting.is_none() {
            Kind::Van
        } else {
            kind
        };
        let route = fitting.unwrap_or(route);
        Some(Trip {
            id: self.id,
            kind,
            queued_s: guide.queued_s(self.mode, &route.tracks),
            route,
            is_aggressive: false,
            onward: Vec::new(),
        })
    }

    fn route(
        &self,
        guide: &Guide,
        places: &Places,
        origins: Option<&Urn>,
        random: &mut Pcg32,
    ) -> Option<Route> {
        match &self.flow {
            Some(flow) => self.flow_route(guide, flow, random),
            None => self.background_route(guide, places, origins, random),
        }
    }

    fn kind(&self, random: &mut Pcg32) -> Kind {
        let mut drawn: f64 = random.random();
        let mut kinds = [
            (Kind::Bus, self.shares.buses),
            (Kind::Lorry, self.shares.lorries),
            (Kind::Van, self.shares.vans),
        ]
        .into_iter();
        let kind = kinds.find(|(_, share)| {
            drawn -= share;
            drawn < 0.0
        });
        kind.map_or(Kind::Car, |it| it.0)
    }

    fn background_route(
        &self,
        guide: &Guide,
        places: &Places,
        origins: Option<&Urn>,
        random: &mut Pcg32,
    ) -> Option<Route> {
        let ((least_m, most_m), network) = (trip_lengths_m(self.mode), &*guide.network);
        (0..ROUTE_ATTEMPTS).find_map(|attempt| {
            let least_m = least_m / f64::from(1 << (attempt / ATTEMPTS_PER_HALVING));
            let origin = match origins {
                Some(urn) => urn.draw(network, random, None),
                None => places.draw(network, random, 0),
            }?;
            let from = network.vertex(origin).pose.position;
            let mut goals = (0..DESTINATION_DRAWS).filter_map(|_| places.draw(network, random, 1));
            let goal = goals.find(|&goal| {
                (least_m..0.8 * most_m).contains(&network.vertex(goal).pose.position.distance(from))
            })?;
            let [origins, goals] =
                [origin, goal].map(|place| network.places_abreast(self.mode, place));
            let route = guide.route(self.mode, self.id, [&origins, &goals], &[])?;
            (most_m.is_infinite() || route.lengths_m(network).map(|it| it.1).sum::<f64>() <= most_m)
                .then_some(route)
        })
    }

    fn flow_route(&self, guide: &Guide, flow: &Flow, random: &mut Pcg32) -> Option<Route> {
        (0..ATTEMPTS_PER_HALVING).find_map(|_| {
            let [origins, goals] = [flow.from, flow.to].map(|centre| {
                guide
                    .network
                    .nearest_storage(self.mode, within(centre, flow.radius_m, random))
            });
            guide.route(self.mode, self.id, [&origins, &goals], &[])
        })
    }
}
