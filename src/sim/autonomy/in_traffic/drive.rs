//! One test drive: a vehicle, and the proxy that is kept abreast of it on the lanes.

use super::environment::Environment;
use super::proxy::{self, LaneTimes, Placement, Proxy};
use crate::document::{Conditions, Driver, Mode, TestDrive};
use crate::network::{Kind, Place, Route, is_same_level};
use crate::sim::autonomy::log::Status;
use crate::sim::autonomy::object::Object;
use crate::sim::autonomy::planning::{Manoeuvre, TracksAhead};
use crate::sim::autonomy::vehicle::{Goal, PLANNING_S, RouteAhead, TestVehicle, World};
use crate::sim::interaction::Constraints;
use crate::sim::routing::RouteChoice;
use crate::sim::travellers::DriverParameters;
use crate::sim::travellers::TravellerId;
use crate::sim::vehicles::{Traffic, Vehicle, gap_in_traffic};

/// The vehicle starts in the nearest lane, unless another is this much quicker.
const NEAREST_LANE_BONUS_S: f64 = 20.0;
/// It sets out only with this much room to every other body.
const STARTING_GAP_M: f64 = 0.5;
/// A stop is reached within this.
const ARRIVED_M: f64 = 1.5;

/// The vehicle gives up after waiting this long for right of way.
const GIVING_WAY_PATIENCE_S: f64 = 600.0;
/// It gives up sooner if nothing but its own plan holds it.
const STUCK_PATIENCE_S: f64 = 120.0;
/// It is waiting for right of way if that stops it within this.
const AT_THE_STOP_M: f64 = 1.0;

/// Further than this from the middle of its lane, other drivers must be warned of the vehicle.
const IN_LANE_M: f64 = 0.45;
/// The proxy changes lane once the vehicle is this much nearer to the other.
const LANE_HYSTERESIS_M: f64 = 0.2;
/// Further than this from its proxy, the vehicle has left its route.
const ASTRAY_M: f64 = 5.5;
/// It rejoins the traffic in a lane whose middle is within this.
const REJOINING_M: f64 = 2.0;
/// The least cosine between its heading and that lane: about 45°.
const REJOINING_ALIGNMENT: f64 = 0.7;
/// The proxy stays this far short of the end of its reservations.
const RESERVATION_MARGIN_M: f64 = 0.01;

pub struct Drive {
    id: TravellerId,
    vehicle: TestVehicle,
    /// There is none before the vehicle has set out, or while it is off the lanes.
    proxy: Option<Proxy>,
    proxy_parameters: DriverParameters,
    lane_times: LaneTimes,
}

impl Drive {
    pub fn new(id: TravellerId, vehicle: TestVehicle, seed: u64) -> Self {
        Self {
            id,
            vehicle,
            proxy: None,
            proxy_parameters: proxy::parameters(id, seed),
            lane_times: LaneTimes::default(),
        }
    }

    pub fn vehicle(&self) -> &TestVehicle {
        &self.vehicle
    }

    /// Whether the vehicle is somewhere that its proxy does not stand for.
    pub fn is_out_of_lane(&self) -> bool {
        self.vehicle.is_on_the_road()
            && (self.proxy.is_none() || self.vehicle.position().left_m.abs() > IN_LANE_M)
    }

    pub fn revise(&mut self, setup: &TestDrive, conditions: Conditions) {
        self.vehicle.revise(setup, conditions);
        self.lane_times = LaneTimes::default();
    }

    /// Ends the drive where it is.
    #[cfg(feature = "gui")]
    pub fn stop(&mut self, traffic: &mut Traffic) {
        self.vehicle.finish(Status::Stopped);
        self.remove_proxy(traffic);
    }

    #[cfg(feature = "gui")]
    pub fn press_keys(&mut self, keys: crate::sim::autonomy::dynamics::Controls) {
        self.vehicle.press_keys(keys);
    }

    /// Whether there was a route, and room among the `objects`, the traffic and the crowd.
    pub fn try_to_set_out(
        &mut self,
        objects: &[Object],
        environment: Environment,
        traffic: &mut Traffic,
    ) -> bool {
        let Some(route) = first_route(environment.routes, self.id, &self.vehicle) else {
            self.vehicle.finish(Status::NoRoute);
            return false;
        };
        let place = route.ends[0];
        let start = traffic.network().vertex(place);
        self.vehicle.stand_at(start.pose, start.z_m);
        let own = self.vehicle.object().outline;
        let is_clear = |it: &Object| {
            !is_same_level(it.z_m, start.z_m) || own.gap_m(&it.outline) > STARTING_GAP_M
        };
        let storage = traffic.leg(place.link, Kind::Car);
        let driver = self.proxy_parameters;
        let has_room = objects.iter().all(is_clear)
            && gap_in_traffic(traffic, &storage, place.at_m, &driver, 0.0).is_some()
            && environment
                .crowd
                .departure_speed_ms(traffic.network(), &driver, place)
                .is_some();
        if !has_room {
            return false;
        }
        let placement = Placement {
            id: self.id,
            driver,
            route,
            odometer_m: 0.0,
            speed_ms: 0.0,
        };
        self.proxy = Proxy::place(placement, None, traffic);
        if self.proxy.is_some() {
            self.vehicle.set_out();
        }
        self.proxy.is_some()
    }

    /// Keeps the proxy in the lane that the vehicle is in, and ends the drive when that is due.
    pub fn keep_proxy_abreast(
        &mut self,
        routes: &RouteChoice,
        traffic: &mut Traffic,
        constraints: &Constraints,
    ) {
        let centre = self.vehicle.pose().position;
        let is_near =
            |it: &&Vehicle| it.vertex(routes.network()).pose.position.distance(centre) < ASTRAY_M;
        let Some((handle, proxy)) = self
            .proxy
            .and_then(|it| Some((it, it.vehicle(traffic).filter(is_near)?)))
        else {
            return self.rejoin_the_lanes(routes, traffic);
        };
        let position = self.vehicle.position();
        let journey = proxy.journey();
        let place = journey.place();
        let has_arrived =
            journey.is_fully_reserved() && position.odometer_m > journey.goal_m() - ARRIVED_M;
        let stop_m = proxy::right_of_way_stop_m(traffic, proxy, handle.constraint(constraints));
        let is_giving_way = stop_m < position.odometer_m + AT_THE_STOP_M
            || !proxy.obligations().leaders().is_empty();
        let nearer_lane = proxy::adjacent_lanes(traffic, proxy).find(|it| {
            (position.left_m - it.left_m).abs() < position.left_m.abs() - LANE_HYSTERESIS_M
        });
        let has_overtaken = journey.is_in_its_storage()
            && journey.leg().is_storage()
            && proxy::has_overtaken(traffic, proxy);
        if has_arrived {
            let onward = self.vehicle.onward_goal();
            if onward.is_none() {
                self.vehicle.finish(Status::Arrived);
            } else if self.move_proxy(&[place], onward, routes, traffic) {
                self.vehicle.pass_stop();
            }
        } else if let Some(lane) = nearer_lane {
            if self.move_proxy(&[lane.place], self.vehicle.goal(), routes, traffic) {
                self.vehicle.adopt_lane(lane.left_m);
            }
        } else if has_overtaken {
            self.move_proxy(&[place], self.vehicle.goal(), routes, traffic);
        }
        let patience_s = if is_giving_way && !has_arrived {
            GIVING_WAY_PATIENCE_S
        } else {
            STUCK_PATIENCE_S
        };
        if self.vehicle.stalled_s() > patience_s && self.vehicle.driver() != Driver::Manual {
            self.vehicle.finish(Status::GaveUp);
        }
    }

    /// For a vehicle that has left its proxy, or lost it in an edit: gives it a new one if it is in
    /// a lane.
    fn rejoin_the_lanes(&mut self, routes: &RouteChoice, traffic: &mut Traffic) {
        self.remove_proxy(traffic);
        let network = routes.network();
        let pose = self.vehicle.pose();
        let mut places = network.nearest_storage(Mode::Car, pose.position);
        places.retain(|&it| {
            let near = network.vertex(it).pose;
            near.position.distance(pose.position) < REJOINING_M
                && near.direction().dot(pose.direction()) > REJOINING_ALIGNMENT
        });
        self.move_proxy(&places, self.vehicle.goal(), routes, traffic);
        if self.vehicle.stalled_s() > STUCK_PATIENCE_S {
            self.vehicle.finish(Status::GaveUp);
        }
    }

    /// Moves the proxy to one of some places, with a new route from there to a goal. Says whether
    /// there was a route and room. If not, it stays where it was.
    fn move_proxy(
        &mut self,
        places: &[Place],
        goal: Option<Goal>,
        routes: &RouteChoice,
        traffic: &mut Traffic,
    ) -> bool {
        let Some(route) =
            goal.and_then(|goal| proxy::drivable_route(routes, self.id, places, goal))
        else {
            return false;
        };
        let placement = Placement {
            id: self.id,
            driver: self.proxy_parameters,
            route,
            odometer_m: self.vehicle.position().odometer_m,
            speed_ms: self.vehicle.speed_ms(),
        };
        let moved = Proxy::place(placement, self.proxy, traffic);
        self.proxy = moved.or(self.proxy);
        moved.is_some()
    }

    fn remove_proxy(&mut self, traffic: &mut Traffic) {
        if let Some(proxy) = self.proxy.take() {
            proxy.remove(traffic);
        }
    }

    /// Moves the vehicle through one step. It plans on its first, and then at an interval.
    pub fn step(
        &mut self,
        world: &World,
        environment: Environment,
        traffic: &Traffic,
        constraints: &Constraints,
    ) {
        // The allowance keeps rounding from adding a step to the interval.
        if environment.clock.every(PLANNING_S - 1e-9) || self.vehicle.records().is_empty() {
            let route = self.route_ahead(environment.routes, traffic, constraints);
            self.vehicle.sense_and_plan(world, route);
        }
        let proxy = self.proxy.and_then(|it| it.vehicle(traffic));
        let track = proxy.map(|it| it.journey().leg().link.track());
        self.vehicle
            .advance(world.network, track, environment.clock.step_s());
    }

    /// `None` while the vehicle has no proxy.
    fn route_ahead<'a>(
        &mut self,
        routes: &RouteChoice,
        traffic: &'a Traffic,
        constraints: &Constraints,
    ) -> Option<RouteAhead<'a>> {
        let proxy = self.proxy?.vehicle(traffic)?;
        let constraint = self.proxy?.constraint(constraints);
        let leg = proxy.journey().leg();
        Some(RouteAhead {
            tracks: TracksAhead {
                tracks: proxy.journey().tracks_ahead(),
                track_start_m: leg.track_start_m,
            },
            track: leg.link.track(),
            odometer_m: proxy.odometer_m(),
            top_ms: constraint.most_ms.into(),
            stop_m: proxy::right_of_way_stop_m(traffic, proxy, constraint),
            turn_rad: proxy::turn_ahead_rad(traffic.network(), proxy),
            lanes: match self.vehicle.goal() {
                Some(goal) if self.vehicle.driver() == Driver::Autonovi => {
                    let aim_left_m = self.vehicle.aim_left_m();
                    proxy::lane_manoeuvres(
                        traffic,
                        routes,
                        proxy,
                        goal,
                        &mut self.lane_times,
                        aim_left_m,
                    )
                }
                _ => vec![Manoeuvre::default()],
            },
        })
    }

    /// Gives the proxy the speed that brings it abreast of the vehicle in this step, or removes it
    /// if the drive is over.
    pub fn pace_proxy(&mut self, traffic: &mut Traffic, step_s: f64) {
        if self.vehicle.status() != Status::UnderWay {
            self.remove_proxy(traffic);
        } else if let Some(slot) = self.proxy.and_then(|it| it.slot(traffic)) {
            let journey = traffic[slot].journey();
            let most_m = journey.limit_m() - RESERVATION_MARGIN_M;
            let reached_m = self.vehicle.position().odometer_m.min(most_m);
            traffic.set_proxy_speed(slot, (reached_m - journey.odometer_m()).max(0.0) / step_s);
        }
    }
}

/// From a vehicle's first stop to its second.
pub fn first_route(routes: &RouteChoice, id: TravellerId, vehicle: &TestVehicle) -> Option<Route> {
    let network = routes.network();
    let start = vehicle.origin()?;
    let goal = vehicle.goal()?;
    let origins = network.nearest_storage(Mode::Car, start);
    let gap_m = |place| network.vertex(place).pose.position.distance(start);
    let nearest = *origins
        .iter()
        .min_by(|&&a, &&b| gap_m(a).total_cmp(&gap_m(b)))?;
    let timed = |origins: &[Place], handicap_s: f64| {
        let route = proxy::drivable_route(routes, id, origins, goal)?;
        Some((routes.free_flow_s(Mode::Car, &route) + handicap_s, route))
    };
    [
        timed(&[nearest], 0.0),
        timed(&origins, NEAREST_LANE_BONUS_S),
    ]
    .into_iter()
    .flatten()
    .min_by(|a, b| a.0.total_cmp(&b.0))
    .map(|(_, route)| route)
}
