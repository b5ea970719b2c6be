//! Chooses the ends, the vehicle and the route of one trip. Only possible trips are made.

use std::f64::consts::TAU;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;

use super::agent::AgentId;
use super::guide::Guide;
use super::places::{Places, Urn};
use crate::document::{Flow, Mode, Shares};
use crate::geometry::Point;
use crate::network::{Kind, Route};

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
}

/// All that decides a trip, but for the network.
#[derive(Clone)]
pub struct Booking {
    pub id: AgentId,
    pub mode: Mode,
    pub seed: u64,
    pub shares: Shares,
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

impl Booking {
    /// A background trip starts in `origins`, if they are given.
    pub fn trip(&self, guide: &Guide, places: &Places, origins: Option<&Urn>) -> Option<Trip> {
        let (random, network) = (&mut Pcg32::seed_from_u64(self.seed), &guide.network);
        let route = match &self.flow {
            Some(flow) => self.flow_route(guide, flow, random),
            None => self.background_route(guide, places, origins, random),
        }?;
        let kind = self.kind(random);
        let fitting = match &self.flow {
            _ if !kind.is_long() => None,
            Some(_) => network.berth_for(kind, route.ends[0]).and_then(|origin| {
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
        })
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
        kind.filter(|_| self.mode == Mode::Car)
            .map_or(Kind::usual(self.mode), |it| it.0)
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
                let offset = Point::from_angle(random.random_range(0.0..TAU))
                    * random.random::<f64>().sqrt();
                guide
                    .network
                    .nearest_bays(self.mode, centre + offset * flow.radius_m)
            });
            guide.route(self.mode, self.id, [&origins, &goals], &[])
        })
    }
}
