//! A test vehicle's proxy: an invisible vehicle on the lanes that reserves the way through
//! junctions for it, and that other drivers follow.

use crate::document::Mode;
use crate::network::{Kind, LinkKind, Network, Place, Role, Route, TrackId};

use crate::sim::autonomy::planning::Manoeuvre;
use crate::sim::autonomy::planning::manoeuvres::{LANE_CHANGE_S, LaneOption, lane_changes};
use crate::sim::autonomy::vehicle::{Goal, PLANNING_S};
use crate::sim::travellers::DriverParameters;
use crate::sim::travellers::TravellerId;
use crate::sim::vehicles::{Launch, Traffic, Vehicle};

use crate::sim::interaction::{Constraint, Constraints};
use crate::sim::reservations::Slot;
use crate::sim::routing::RouteChoice;
use crate::sim::travellers::Progress;

/// The vehicle stops this far short of where it must.
const SHORT_M: f64 = 0.35;
/// It expects whoever goes first to brake no harder than this.
const LEADER_BRAKING_MS2: f64 = 3.0;
/// The proxy wants gaps that are longer than an average driver's by this factor.
const CAUTION: f64 = 1.2;

/// So many routes are tried, each avoiding the turns that were too tight in those before.
const ROUTE_ATTEMPTS: usize = 4;
/// Only a turn through more than this can be too tight.
const HAIRPIN_RAD: f64 = 2.0;
/// Its mean curvature may be this share of the vehicle's tightest.
const USABLE_CURVATURE_SHARE: f64 = 0.6;

/// A connector through more than this angle is a turn.
const TURN_RAD: f64 = 0.6;
/// A turn is indicated from this far.
const INDICATING_M: f64 = 25.0;

/// No lane change is begun without this distance to spare before the next reservation is asked for.
const LANE_CHANGE_MARGIN_M: f64 = 6.0;
/// A vehicle that steers for an offset within this of a lane's middle is already changing to it.
const CHANGING_M: f64 = 1.0;
/// The time that is left for a lane change is reckoned at no less than this speed.
const LEAST_SPEED_MS: f64 = 2.0;

/// A handle to a proxy. The id tells whether the slot still holds it.
#[derive(Clone, Copy)]
pub struct Proxy {
    slot: Slot,
    id: TravellerId,
}

/// Where and how a proxy is to be put on the lanes.
pub struct Placement {
    pub id: TravellerId,
    pub driver: DriverParameters,
    pub route: Route,
    pub odometer_m: f64,
    pub speed_ms: f64,
}

/// A lane beside the proxy's.
#[derive(Clone, Copy)]
pub struct AdjacentLane {
    /// Abreast of the proxy.
    pub place: Place,
    pub left_m: f64,
}

/// The travel times to the goal from the lanes of the present road, as far as they are known.
#[derive(Default)]
pub struct LaneTimes(Vec<(TrackId, f64)>);

/// How far a proxy can go before it asks for its next reservation, which binds it to its lane.
fn free_m(proxy: &Vehicle) -> f64 {
    let journey = proxy.journey();
    if !journey.is_in_its_storage() {
        return f64::MIN;
    }
    let asking_m = if journey.is_fully_reserved() {
        0.0
    } else {
        proxy.asking_m(PLANNING_S)
    };
    journey.limit_m() - journey.odometer_m() - asking_m
}

/// The angle of the turn that a proxy is in or is coming to.
pub fn turn_ahead_rad(network: &Network, proxy: &Vehicle) -> Option<f64> {
    let journey = proxy.journey();
    journey
        .legs_ahead()
        .iter()
        .take_while(|it| it.from_m < journey.odometer_m() + INDICATING_M)
        .filter(|it| matches!(it.role, Role::Connector { .. }))
        .map(|it| network.track_of(it.link).path.turn_rad())
        .find(|it| it.abs() > TURN_RAD)
}

fn is_too_tight(network: &Network, track: TrackId, most_curvature: f64) -> bool {
    let path = &network.track(track).path;
    let turn_rad = path.turn_rad().abs();
    turn_rad > HAIRPIN_RAD && turn_rad > USABLE_CURVATURE_SHARE * most_curvature * path.length_m()
}

/// Those with which a test vehicle's proxy waits for gaps, and is followed.
pub fn parameters(id: TravellerId, seed: u64) -> DriverParameters {
    DriverParameters {
        body: Kind::Car.body(),
        caution: CAUTION,
        ..DriverParameters::draw(Kind::Car, false, id, seed)
    }
}

impl Proxy {
    /// Puts a proxy at the start of a route, in place of the `old` one. If there is no room, the
    /// old one stays.
    pub fn place(placement: Placement, old: Option<Self>, traffic: &mut Traffic) -> Option<Self> {
        let Placement { id, driver, .. } = placement;
        let place = placement.route.ends[0];
        let own = old.and_then(|it| it.slot(traffic));
        let position = rank_in_storage(traffic, place, own)?;
        let storage = traffic.leg(place.link, Kind::Car);
        if !traffic.reservations().has_room(&storage, &driver, own, 0) {
            return None;
        }
        if let Some(old) = own {
            traffic.remove(old);
        }
        let slot = traffic.launch_proxy(Launch {
            id,
            driver,
            route: placement.route,
            position,
            speed_ms: placement.speed_ms,
            progress: Progress {
                distance_m: placement.odometer_m,
                delay_s: 0.0,
            },
        });
        Some(Self { slot, id })
    }

    /// `None` once it has been taken off the lanes.
    pub fn vehicle(self, traffic: &Traffic) -> Option<&Vehicle> {
        traffic
            .vehicles()
            .get(self.slot)
            .filter(|it| it.id() == self.id)
    }

    /// `None` once it has been taken off the lanes.
    pub fn slot(self, traffic: &Traffic) -> Option<Slot> {
        self.vehicle(traffic).map(|_| self.slot)
    }

    /// What the people about it allow in this step.
    pub fn constraint(self, constraints: &Constraints) -> Constraint {
        constraints.on(self.slot, self.id)
    }

    pub fn remove(self, traffic: &mut Traffic) {
        if let Some(slot) = self.slot(traffic) {
            traffic.remove(slot);
        }
    }
}

/// A route without turns that are tighter than the vehicle's lock, or else the quickest.
pub fn drivable_route(
    routes: &RouteChoice,
    id: TravellerId,
    origins: &[Place],
    goal: Goal,
) -> Option<Route> {
    let network = routes.network();
    let goals = network.nearest_storage(Mode::Car, goal.position);
    let mut avoided = Vec::new();
    let mut quickest = None;
    for _ in 0..ROUTE_ATTEMPTS {
        let Some(route) = routes.route(Mode::Car, id, [origins, &goals], &avoided) else {
            break;
        };
        let known = avoided.len();
        avoided.extend(
            route
                .tracks
                .iter()
                .filter(|&&it| is_too_tight(network, it, goal.most_curvature)),
        );
        if avoided.len() == known {
            return Some(route);
        }
        quickest = quickest.or(Some(route));
    }
    quickest
}

/// The rank that a vehicle at a place would have among the reservations of a storage link.
/// `None` if it would come before someone who has reserved the way on, or who is passing.
fn rank_in_storage(traffic: &Traffic, place: Place, own: Option<Slot>) -> Option<usize> {
    let network = traffic.network();
    let reservations = traffic
        .reservations()
        .on(network.numbering().of(place.link));
    let others = || reservations.iter().filter(|it| Some(it.slot) != own);
    let rank = others()
        .take_while(|it| it.at_m(traffic.motions()) > place.at_m)
        .count();
    let may_enter = network.link(place.link).kind == LinkKind::Storage
        && others()
            .skip(rank)
            .all(|it| it.takes_up_room && !it.is_overtaking);
    may_enter.then_some(rank)
}

/// The odometer reading at which right of way stops the vehicle: at a stop line beyond which it
/// has no reservation, or before someone who goes first. Whoever is merely ahead of it is for
/// the sensors to find.
pub fn right_of_way_stop_m(traffic: &Traffic, proxy: &Vehicle, constraint: Constraint) -> f64 {
    let odometer_m = proxy.odometer_m();
    let may_overtake = free_m(proxy) > 0.0;
    let yields = proxy.obligations().yields().iter().map(|it| (it, true));
    let leaders = proxy
        .obligations()
        .leaders()
        .iter()
        .map(|it| (it, it.hold_m > odometer_m - SHORT_M));
    let stops_m = yields.chain(leaders).filter_map(|(duty, must_give_way)| {
        let other = duty.other(traffic.motions())?;
        let behind_m = other.odometer_m + duty.follow_m;
        let follow_m = behind_m + f64::from(other.speed_ms).powi(2) / (2.0 * LEADER_BRAKING_MS2);
        Some(match must_give_way {
            // Their speed is of no help until they have come past.
            true if behind_m < odometer_m && odometer_m < duty.hold_m => duty.hold_m,
            true => duty.hold_m.max(follow_m),
            false if may_overtake => f64::MAX,
            // The order through a junction cannot be changed by overtaking.
            false => follow_m + Kind::Car.body().length_m,
        })
    });
    let limit_m = proxy.journey().limit_m().min(proxy.give_way_m());
    stops_m.fold(limit_m.min(constraint.stop_m), f64::min) - SHORT_M
}

/// Whether the vehicle has come level with someone whom its proxy still follows.
pub fn has_overtaken(traffic: &Traffic, proxy: &Vehicle) -> bool {
    let reservations = traffic.reservations().on(proxy.journey().leg().index);
    let ahead = reservations
        .iter()
        .take_while(|it| traffic[it.slot].id() != proxy.id());
    ahead
        .last()
        .is_some_and(|it| it.at_m(traffic.motions()) < proxy.journey().place().at_m)
}

/// The lanes of its direction that a proxy could move into.
pub fn adjacent_lanes(traffic: &Traffic, proxy: &Vehicle) -> impl Iterator<Item = AdjacentLane> {
    let network = traffic.network();
    let own = network.vertex(proxy.journey().place()).pose;
    let is_free = proxy.journey().is_in_its_storage() && proxy.journey().leg().is_storage();
    network
        .lanes_abreast(proxy.journey().leg().link.track())
        .filter(move |_| is_free)
        .filter_map(move |lane| {
            let near = network.track(lane).path.nearest(own.position);
            let place = network.place_on(lane, near.at_m);
            let left_m = own.direction().perp_dot(near.pose.position - own.position);
            rank_in_storage(traffic, place, None).map(|_| AdjacentLane { place, left_m })
        })
}

/// The middle of the proxy's lane, and then those of the lanes that there is time to change to.
/// The vehicle is steering for the offset `aim_left_m`.
pub fn lane_manoeuvres(
    traffic: &Traffic,
    routes: &RouteChoice,
    proxy: &Vehicle,
    goal: Goal,
    times: &mut LaneTimes,
    aim_left_m: f64,
) -> Vec<Manoeuvre> {
    let own = AdjacentLane {
        place: proxy.journey().place(),
        left_m: 0.0,
    };
    let free_m = free_m(proxy);
    let has_time = free_m > LANE_CHANGE_MARGIN_M + LANE_CHANGE_S * proxy.speed_ms();
    let mut others = adjacent_lanes(traffic, proxy)
        .filter(|it| has_time || (it.left_m - aim_left_m).abs() < CHANGING_M)
        .peekable();
    times
        .0
        .retain(|(track, _)| track.piece == own.place.link.track().piece);
    if others.peek().is_none() {
        return vec![Manoeuvre::default()];
    }
    let option = |lane: AdjacentLane| LaneOption {
        left_m: lane.left_m,
        to_goal_s: time_to_goal_s(routes, proxy.id(), lane.place, goal, times),
    };
    let options: Vec<_> = std::iter::once(own).chain(others).map(option).collect();
    let free_s = free_m / proxy.speed_ms().max(LEAST_SPEED_MS);
    lane_changes(&options, free_s, traffic.network().drive().kerb_sign())
}

/// From the start of a place's link. It is worked out once for each lane.
fn time_to_goal_s(
    routes: &RouteChoice,
    id: TravellerId,
    place: Place,
    goal: Goal,
    times: &mut LaneTimes,
) -> f64 {
    let lane = place.link.track();
    if let Some(&(_, time_s)) = times.0.iter().find(|(track, _)| *track == lane) {
        return time_s;
    }
    let start = Place {
        at_m: routes.network().link(place.link).start_m(),
        ..place
    };
    let route = drivable_route(routes, id, &[start], goal);
    let time_s = route.map_or(f64::MAX, |it| routes.free_flow_s(Mode::Car, &it));
    times.0.push((lane, time_s));
    time_s
}
