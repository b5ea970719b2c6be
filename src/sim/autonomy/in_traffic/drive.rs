//! One test drive: a vehicle, and the proxy that is kept abreast of it on the lanes.

use super::proxy::{LaneTimes, Proxy, turn_ahead_rad};
use crate::document::{Conditions, Driver, Mode, TestDrive};
use crate::network::{LinkKind, Place, Route};
use crate::sim::Simulation;
use crate::sim::agent::{Agent, AgentId};
use crate::sim::autonomy::log::Status;
use crate::sim::autonomy::object::{OTHER_LEVEL_M, Object};
use crate::sim::autonomy::planning::{Manoeuvre, TracksAhead};
use crate::sim::autonomy::vehicle::{Goal, RouteAhead, TestVehicle, World};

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
    id: AgentId,
    vehicle: TestVehicle,
    /// There is none before the vehicle has set out, or while it is off the lanes.
    proxy: Option<Proxy>,
    lane_times: LaneTimes,
}

impl Drive {
    pub fn new(id: AgentId, vehicle: TestVehicle) -> Self {
        Self {
            id,
            vehicle,
            proxy: None,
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

    /// Ends the drive where it is, and hands over the proxy to be removed.
    #[cfg(feature = "gui")]
    pub fn stop(&mut self) -> Option<Proxy> {
        self.vehicle.finish(Status::Stopped);
        self.proxy.take()
    }

    #[cfg(feature = "gui")]
    pub fn press_keys(&mut self, keys: crate::sim::autonomy::dynamics::Controls) {
        self.vehicle.press_keys(keys);
    }
}

impl Simulation {
    /// From a vehicle's first stop to its second.
    pub(super) fn first_route(&self, id: AgentId, vehicle: &TestVehicle) -> Option<Route> {
        let start = vehicle.origin()?;
        let goal = vehicle.goal()?;
        let origins = self.network.nearest_storage(Mode::Car, start);
        let gap_m = |place| self.network.vertex(place).pose.position.distance(start);
        let nearest = *origins
            .iter()
            .min_by(|&&a, &&b| gap_m(a).total_cmp(&gap_m(b)))?;
        let timed = |origins: &[Place], handicap_s: f64| {
            let route = self.drivable_route(id, origins, goal)?;
            Some((
                self.guidance.guide.time_s(Mode::Car, &route) + handicap_s,
                route,
            ))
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

    /// Whether there was a route, and room among the `objects` and the traffic.
    pub(super) fn try_to_set_out(&mut self, drive: &mut Drive, objects: &[Object]) -> bool {
        let Some(route) = self.first_route(drive.id, &drive.vehicle) else {
            drive.vehicle.finish(Status::NoRoute);
            return false;
        };
        let start = self.network.vertex(route.ends[0]);
        drive.vehicle.stand_at(start.pose, start.z_m);
        let own = drive.vehicle.object().outline;
        let is_clear = |it: &Object| {
            (it.z_m - start.z_m).abs() > OTHER_LEVEL_M || own.gap_m(&it.outline) > STARTING_GAP_M
        };
        if !objects.iter().all(is_clear) || !self.has_room_to_start(drive.id, route.ends[0]) {
            return false;
        }
        drive.proxy = self.place_proxy(drive.id, None, route, 0.0, 0.0);
        if drive.proxy.is_some() {
            drive.vehicle.set_out();
        }
        drive.proxy.is_some()
    }

    /// Keeps the proxy in the lane that the vehicle is in, and ends the drive when that is due.
    pub(super) fn keep_proxy_abreast(&mut self, drive: &mut Drive) {
        let centre = drive.vehicle.pose().position;
        let is_near =
            |it: &&Agent| it.vertex(&self.network).pose.position.distance(centre) < ASTRAY_M;
        let Some(proxy) = self.proxy(drive.proxy).filter(is_near) else {
            return self.rejoin_the_lanes(drive);
        };
        let position = drive.vehicle.position();
        let journey = &proxy.journey;
        let place = journey.place();
        let has_arrived =
            journey.is_fully_granted() && position.odometer_m > journey.goal_m - ARRIVED_M;
        let is_giving_way = self.right_of_way_stop_m(proxy) < position.odometer_m + AT_THE_STOP_M
            || !proxy.leaders.is_empty();
        let nearer_lane = self.adjacent_lanes(proxy).find(|it| {
            (position.left_m - it.left_m).abs() < position.left_m.abs() - LANE_HYSTERESIS_M
        });
        let has_overtaken = journey.is_in_its_berth()
            && journey.leg().kind == LinkKind::Storage
            && self.has_overtaken(proxy);
        if has_arrived {
            let onward = drive.vehicle.onward_goal();
            if onward.is_none() {
                drive.vehicle.finish(Status::Arrived);
            } else if self.move_proxy(drive, &[place], onward) {
                drive.vehicle.pass_stop();
            }
        } else if let Some(lane) = nearer_lane {
            if self.move_proxy(drive, &[lane.place], drive.vehicle.goal()) {
                drive.vehicle.adopt_lane(lane.left_m);
            }
        } else if has_overtaken {
            self.move_proxy(drive, &[place], drive.vehicle.goal());
        }
        let patience_s = if is_giving_way && !has_arrived {
            GIVING_WAY_PATIENCE_S
        } else {
            STUCK_PATIENCE_S
        };
        if drive.vehicle.stalled_s() > patience_s && drive.vehicle.driver() != Driver::Manual {
            drive.vehicle.finish(Status::GaveUp);
        }
    }

    /// For a vehicle that has left its proxy, or lost it in an edit: gives it a new one if it is in
    /// a lane.
    fn rejoin_the_lanes(&mut self, drive: &mut Drive) {
        self.remove_proxy(drive.proxy.take());
        let pose = drive.vehicle.pose();
        let mut places = self.network.nearest_storage(Mode::Car, pose.position);
        places.retain(|&it| {
            let near = self.network.vertex(it).pose;
            near.position.distance(pose.position) < REJOINING_M
                && near.direction().dot(pose.direction()) > REJOINING_ALIGNMENT
        });
        self.move_proxy(drive, &places, drive.vehicle.goal());
        if drive.vehicle.stalled_s() > STUCK_PATIENCE_S {
            drive.vehicle.finish(Status::GaveUp);
        }
    }

    /// Moves the proxy to one of some places, with a new route from there to a goal. Says whether
    /// there was a route and room. If not, it stays where it was.
    fn move_proxy(&mut self, drive: &mut Drive, places: &[Place], goal: Option<Goal>) -> bool {
        let Some(route) = goal.and_then(|goal| self.drivable_route(drive.id, places, goal)) else {
            return false;
        };
        let odometer_m = drive.vehicle.position().odometer_m;
        let moved = self.place_proxy(
            drive.id,
            drive.proxy,
            route,
            odometer_m,
            drive.vehicle.speed_ms(),
        );
        drive.proxy = moved.or(drive.proxy);
        moved.is_some()
    }

    /// Moves a vehicle through one step. It plans on its first, and on each planning step.
    pub(super) fn step_drive(&self, drive: &mut Drive, world: &World, is_planning_step: bool) {
        let proxy = self.proxy(drive.proxy);
        if is_planning_step || drive.vehicle.records().is_empty() {
            let route = proxy.map(|it| self.route_ahead(it, &drive.vehicle, &mut drive.lane_times));
            drive.vehicle.sense_and_plan(world, route);
        }
        let track = proxy.map(|it| it.journey.leg().link.track());
        drive
            .vehicle
            .advance(world.network, track, self.settings.step_s);
    }

    fn route_ahead<'a>(
        &self,
        proxy: &'a Agent,
        vehicle: &TestVehicle,
        lane_times: &mut LaneTimes,
    ) -> RouteAhead<'a> {
        let leg = proxy.journey.leg();
        RouteAhead {
            tracks: TracksAhead {
                tracks: &proxy.journey.route().tracks[leg.step as usize..],
                zero_m: leg.zero_m,
            },
            track: leg.link.track(),
            odometer_m: proxy.journey.odometer_m,
            top_ms: proxy.most_ms.into(),
            stop_m: self.right_of_way_stop_m(proxy),
            turn_rad: turn_ahead_rad(&self.network, proxy),
            lanes: match vehicle.goal() {
                Some(goal) if vehicle.driver() == Driver::Autonovi => {
                    self.lane_manoeuvres(proxy, goal, lane_times, vehicle.aim_left_m())
                }
                _ => vec![Manoeuvre::default()],
            },
        }
    }

    /// Gives the proxy the speed that brings it abreast of the vehicle in this step, or removes it
    /// if the drive is over.
    pub(super) fn pace_proxy(&mut self, drive: &mut Drive) {
        if drive.vehicle.status() != Status::UnderWay {
            self.remove_proxy(drive.proxy.take());
        } else if let Some(slot) = self.proxy_slot(drive.proxy) {
            let proxy = &mut self.agents[slot];
            let most_m = proxy.journey.limit_m() - RESERVATION_MARGIN_M;
            let reached_m = drive.vehicle.position().odometer_m.min(most_m);
            proxy.speed_ms = (reached_m - proxy.journey.odometer_m).max(0.0) / self.settings.step_s;
        }
    }
}
