//! Plans a rider's trip: on lanes, over open ground, by both in stages, or by scooter on the
//! pavements.

use rand::RngExt;
use rand_pcg::Pcg32;

use super::drives::lane_route;
use super::trip::{LaneDeparture, PlannedTrip, Planning, Start, TripRequest};
use crate::document::{Flow, Mode};
use crate::geometry::{Point, point_in_disc, polyline};
use crate::network::{Kind, Network, Place, Route, Spot, WalkPreference};
use crate::sim::crowd::{CrowdDeparture, Itinerary, RidePlan};
use crate::sim::routing::RouteChoice;
use crate::sim::travellers::StageKind::{RideOnLanes, RideOnOpenGround, RideOnPavements};
use crate::sim::travellers::{Plan, Traveller};

/// So many squares near the straight line are tried as a short cut.
const SQUARES_TRIED: usize = 3;
/// A square is near if going by it makes that line no longer than this many times, and this much
/// more.
const DETOUR_FACTOR: f64 = 1.3;
const DETOUR_M: f64 = 60.0;

/// Open ground is ridden at this share of the speed.
const OPEN_GROUND_PACE: f64 = 0.8;
/// Going on to it and off it again takes this long.
const HAND_OVER_S: f64 = 6.0;

/// Where they may, this share of scooters take the pavement for a short trip.
const PAVEMENT_SHARE: f64 = 0.2;
const LONGEST_PAVEMENT_TRIP_M: f64 = 3000.0;

/// A trip starts and ends this far from the walls of a square. So many places are tried for that.
const END_CLEARANCE_M: f64 = 0.9;
const END_DRAWS: usize = 40;

/// One end of a ride.
enum End {
    Lanes(Vec<Place>),
    /// A point of the open ground that has this index.
    Open(u32, Point),
}

/// What the first stage of a ride starts from.
enum FirstStage {
    Lanes(Route),
    Open(Point),
    Pavements(Itinerary),
}

struct Ride {
    first: FirstStage,
    plan: Plan,
}

pub fn plan(planning: Planning, random: &mut Pcg32) -> Option<PlannedTrip> {
    let request = planning.request;
    let network = planning.routes.network();
    let is_aggressive =
        request.mode == Mode::Scooter && random.random::<f64>() < request.shares.aggressive;
    let ride = choose(planning, random)?;
    let kind = Kind::usual(request.mode);
    let in_the_crowd = |ride, itinerary| {
        Start::InTheCrowd(CrowdDeparture {
            id: request.id,
            size: 1,
            is_hurried: false,
            itinerary,
            start_area: request.flow.as_ref().map(|it| (it.from, it.radius_m)),
            ride: Some(ride),
        })
    };
    let start = match ride.first {
        FirstStage::Lanes(route) => Start::OnALane(LaneDeparture {
            id: request.id,
            route,
            queues_s: 0.0,
        }),
        FirstStage::Pavements(itinerary) => in_the_crowd(RidePlan::on_pavements(kind), itinerary),
        FirstStage::Open(from) => {
            let (ride, itinerary) = RidePlan::for_stage(network, kind, from, &ride.plan)?;
            in_the_crowd(ride, itinerary)
        }
    };
    Some(PlannedTrip {
        traveller: Traveller::new(kind, ride.plan).with_aggression(is_aggressive),
        start,
    })
}

/// The first way of riding that suits the trip.
fn choose(planning: Planning, random: &mut Pcg32) -> Option<Ride> {
    let request = planning.request;
    let planner = RidePlanner {
        request,
        routes: planning.routes,
        network: planning.routes.network(),
    };
    let has_squares = planning.ends.has_ridden_ground();
    let direct = lane_route(planning, random);
    if has_squares
        && let Some(flow) = &request.flow
        && let Some(ride) = planner.with_an_end_in_the_open(flow, random)
    {
        return Some(ride);
    }
    if request.may_use_pavements
        && let Some(ride) = planner.on_pavements(direct.as_ref(), random)
    {
        return Some(ride);
    }
    if has_squares && let Some(ride) = planner.by_a_square(direct.as_ref(), random) {
        return Some(ride);
    }
    direct.map(|route| Ride {
        plan: Plan::new(RideOnLanes, planner.point(route.ends[1])),
        first: FirstStage::Lanes(route),
    })
}

struct RidePlanner<'a> {
    request: &'a TripRequest,
    routes: &'a RouteChoice,
    network: &'a Network,
}

impl RidePlanner<'_> {
    fn route(&self, origins: &[Place], goals: &[Place]) -> Option<Route> {
        let TripRequest { mode, id, .. } = *self.request;
        self.routes.route(mode, id, [origins, goals], &[])
    }

    /// On the riders' line.
    fn point(&self, place: Place) -> Point {
        let line = self
            .network
            .track_of(place.link)
            .path_for(self.request.mode);
        line.at(place.at_m).pose.position
    }

    /// The ends of the lanes that lead into a ground.
    fn ways_in(&self, ground: u32) -> Vec<Place> {
        let portals = self.network.portals(ground, self.request.mode);
        portals.filter(|it| it.is_exit).map(|it| it.place).collect()
    }

    /// The starts of the lanes that lead out of a ground.
    fn ways_out(&self, ground: u32) -> Vec<Place> {
        let portals = self.network.portals(ground, self.request.mode);
        portals
            .filter(|it| !it.is_exit)
            .map(|it| it.place)
            .collect()
    }

    /// A flow takes the pavement if it has no `direct` route on lanes, or that is nearer to its
    /// start than any lane is.
    fn on_pavements(&self, direct: Option<&Route>, random: &mut Pcg32) -> Option<Ride> {
        let network = self.network;
        let [from, to] = match &self.request.flow {
            Some(flow) if direct.is_some() && self.is_nearest_to_a_lane(flow.from) => return None,
            Some(flow) => [flow.from, flow.to].map(|it| point_in_disc(it, flow.radius_m, random)),
            None => {
                let [from, to] = direct?.ends.map(|it| network.vertex(it).pose.position);
                let is_short = from.distance(to) < LONGEST_PAVEMENT_TRIP_M;
                if !(is_short && random.random::<f64>() < PAVEMENT_SHARE) {
                    return None;
                }
                [from, to]
            }
        };
        let ends = [network.nearest_spot(from)?, network.nearest_spot(to)?];
        let itinerary = Itinerary::new(network, &network.walk(ends, WalkPreference::Wheels)?, 1.0);
        Some(Ride {
            plan: Plan::new(RideOnPavements, itinerary.goal()),
            first: FirstStage::Pavements(itinerary),
        })
    }

    fn is_nearest_to_a_lane(&self, point: Point) -> bool {
        let network = self.network;
        let pavement = network.nearest_spot(point);
        let pavement_m = pavement.map_or(f64::MAX, |it| it.position(network).distance(point));
        let mut lanes = network
            .nearest_storage(self.request.mode, point)
            .into_iter();
        lanes.any(|place| self.point(place).distance(point) < pavement_m)
    }

    /// For a flow that has an end in a square, or nearer to one than to any lane.
    fn with_an_end_in_the_open(&self, flow: &Flow, random: &mut Pcg32) -> Option<Ride> {
        let [origins, goals] =
            [flow.from, flow.to].map(|centre| self.ends_near(centre, flow.radius_m, random));
        let mut origins = origins.iter();
        origins.find_map(|origin| goals.iter().find_map(|goal| self.between(origin, goal)))
    }

    /// What a point of a disc may be taken for, best first.
    fn ends_near(&self, centre: Point, radius_m: f64, random: &mut Pcg32) -> Vec<End> {
        let network = self.network;
        let map = network.walk_map();
        let ground = map.ground_for_riders(centre).map(|it| map.ground(it));
        let point = (0..END_DRAWS)
            .map(|_| point_in_disc(centre, radius_m, random))
            .find(|&it| ground.is_none_or(|ground| ground.holds(it, END_CLEARANCE_M)))
            .unwrap_or(centre);
        let lanes = network.nearest_storage(self.request.mode, point);
        let lane_m = lanes
            .iter()
            .map(|&it| network.vertex(it).pose.position.distance(point))
            .fold(f64::MAX, f64::min);
        match network.spot_for_riders(point, lane_m) {
            Some(Spot::In(ground, point)) => vec![End::Open(ground, point), End::Lanes(lanes)],
            _ => vec![End::Lanes(lanes)],
        }
    }

    /// `None` if neither end is in the open, or there is no way.
    fn between(&self, origin: &End, goal: &End) -> Option<Ride> {
        let map = self.network.walk_map();
        let route = match (origin, goal) {
            (End::Lanes(_), End::Lanes(_)) => return None,
            (&End::Open(ground, from), &End::Open(other, to)) if ground == other => {
                return map.ride(ground, [from, to]).map(|_| Ride {
                    first: FirstStage::Open(from),
                    plan: Plan::new(RideOnOpenGround, to),
                });
            }
            (End::Lanes(origins), End::Open(to, _)) => self.route(origins, &self.ways_in(*to)),
            (End::Open(from, _), End::Lanes(goals)) => self.route(&self.ways_out(*from), goals),
            (End::Open(from, _), End::Open(to, _)) => {
                self.route(&self.ways_out(*from), &self.ways_in(*to))
            }
        }?;
        let [lanes_from, lanes_to] = route.ends.map(|it| self.point(it));
        let mut ride = match *origin {
            End::Lanes(_) => Ride {
                first: FirstStage::Lanes(route),
                plan: Plan::new(RideOnLanes, lanes_to),
            },
            End::Open(ground, from) => map.ride(ground, [from, lanes_from]).map(|_| Ride {
                first: FirstStage::Open(from),
                plan: Plan::new(RideOnOpenGround, lanes_from).then(RideOnLanes, lanes_to),
            })?,
        };
        if let End::Open(ground, to) = *goal {
            map.ride(ground, [lanes_to, to])?;
            ride.plan = ride.plan.then(RideOnOpenGround, to);
        }
        Some(ride)
    }

    /// From lane to lane across one square, if that is better than the `direct` route or there is
    /// none.
    fn by_a_square(&self, direct: Option<&Route>, random: &mut Pcg32) -> Option<Ride> {
        let network = self.network;
        let mode = self.request.mode;
        let [origins, goals] = match (direct, &self.request.flow) {
            (Some(route), _) => route.ends.map(|it| network.places_abreast(mode, it)),
            (None, Some(flow)) => [flow.from, flow.to]
                .map(|it| network.nearest_storage(mode, point_in_disc(it, flow.radius_m, random))),
            (None, None) => return None,
        };
        let from = self.point(*origins.first()?);
        let to = self.point(*goals.first()?);
        let mut squares = Vec::new();
        for (index, ground, _) in network.walk_map().ridden_grounds() {
            let middle = ground.bounds.centre();
            let by_it_m = from.distance(middle) + to.distance(middle);
            // One road alone has a lane in and a lane out.
            let is_a_short_cut = || {
                by_it_m < DETOUR_FACTOR * from.distance(to) + DETOUR_M
                    && network.portals(index, mode).count() > 2
            };
            if direct.is_none() || is_a_short_cut() {
                squares.push((index, by_it_m));
            }
        }
        squares.sort_by(|a, b| a.1.total_cmp(&b.1));
        let (time_s, ride) = squares
            .iter()
            .take(SQUARES_TRIED)
            .filter_map(|&(ground, _)| self.across(ground, &origins, &goals))
            .min_by(|a, b| a.0.total_cmp(&b.0))?;
        direct
            .is_none_or(|it| time_s < self.routes.free_flow_s(mode, it))
            .then_some(ride)
    }

    /// The ride by way of one ground, and the time that it takes.
    fn across(&self, ground: u32, origins: &[Place], goals: &[Place]) -> Option<(f64, Ride)> {
        let mode = self.request.mode;
        let there = self.route(origins, &self.ways_in(ground))?;
        let onward = self.route(&self.ways_out(ground), goals)?;
        let way_in = self.point(there.ends[1]);
        let [way_out, goal] = onward.ends.map(|it| self.point(it));
        let across = self.network.walk_map().ride(ground, [way_in, way_out])?;
        let time_s = self.routes.free_flow_s(mode, &there)
            + HAND_OVER_S
            + polyline::length_m(&across.points) / (OPEN_GROUND_PACE * mode.cruising_ms())
            + self.routes.free_flow_s(mode, &onward);
        let ride = Ride {
            first: FirstStage::Lanes(there),
            plan: Plan::new(RideOnLanes, way_in)
                .then(RideOnOpenGround, way_out)
                .then(RideOnLanes, goal),
        };
        Some((time_s, ride))
    }
}
