//! Test vehicles that drive themselves among the traffic: Best's AutonoVi and AutonoVi-Sim (3.3 to
//! 3.7).

mod actors;
mod chassis;
mod control;
mod drive;
mod forecast;
mod intruders;
mod limits;
mod line;
mod log;
mod perception;
mod planner;
mod seat;
mod sensors;
#[cfg(test)]
mod tests;
mod thing;
#[cfg(feature = "gui")]
mod view;
mod walls;

use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;
use rayon::prelude::*;

pub use self::drive::PLANNING_S;
pub use self::log::{Record, Status, Summary};
#[cfg(feature = "gui")]
pub use self::{
    chassis::Controls,
    log::{Moment, Trouble},
    planner::Judgement,
    view::DriveView,
};

use self::actors::{Actor, Cue};
use self::drive::Drive;
use self::log::Behaviour;
use self::thing::Thing;
use self::walls::Buildings;
use super::agent::AgentId;
use super::store::Slot;
use super::{AgentState, Simulation};
use crate::document::{Document, Driver, Hazard, HazardKind, MAX_COORDINATE_M, Mode, TestDrive};
use crate::geometry::Point;
use crate::network::{LinkKind, Network, Route, TrackId};

/// Test vehicles and actors have ids from here on, which no trip reaches. Their lower halves differ
/// from the trips' too.
const FIRST_ID: u64 = 0xFFFF_0000_0000 | 1 << 31;

/// A trigger goes off when the vehicle is between these times away.
const LEADS_S: std::ops::Range<f64> = 2.2..3.0;

/// A stop is reached within this.
const ARRIVED_M: f64 = 1.5;

/// The vehicle gives up after standing this long, and after the second figure if nothing but its
/// own plan holds it.
const PATIENCE_S: [f64; 2] = [600.0, 120.0];

/// Further than this from its proxy, the vehicle has left its route. It is on another lane within
/// the second figure of that.
const ASTRAY_M: [f64; 2] = [5.5, 2.0];

/// The lane that was asked for is started from, unless another is this much quicker.
const STARTING_S: f64 = 20.0;

#[derive(Default)]
pub struct Proving {
    drives: Vec<Drive>,
    actors: Vec<Actor>,
    buildings: Option<Buildings>,
    /// The drivers who are stopping for a body that is not on the lanes.
    warned: Vec<Slot>,
    /// Where along which lanes such bodies are.
    intruded: Vec<(TrackId, f64)>,
    made: u64,
}

impl Proving {
    fn fresh_id(&mut self) -> u64 {
        self.made += 1;
        FIRST_ID + self.made
    }

    pub(super) fn states(&self) -> impl Iterator<Item = AgentState> {
        self.drives
            .iter()
            .filter(|it| it.is_on_the_road())
            .map(Drive::state)
            .chain(self.actors.iter().filter_map(Actor::state))
    }
}

impl Simulation {
    /// Sends a test vehicle from one place to another, with the vehicle, the sensors and the
    /// hazards that `document` has.
    pub fn test_drive(
        &mut self,
        document: &Document,
        from: impl Into<Point>,
        to: impl Into<Point>,
    ) {
        let stops: Vec<Point> = [from.into(), to.into()]
            .into_iter()
            .filter(|it| it.abs().cmple(Point::splat(MAX_COORDINATE_M)).all())
            .collect();
        self.begin_drive(&TestDrive {
            stops,
            ..document.test_drive.clone()
        });
    }

    /// How many test vehicles have set out and not yet finished.
    pub fn test_vehicles(&self) -> usize {
        self.proving
            .drives
            .iter()
            .filter(|it| it.is_on_the_road())
            .count()
    }

    /// Adds a test vehicle, which sets out as soon as there is room. Triggers wait for the first
    /// one.
    pub(crate) fn begin_drive(&mut self, setup: &TestDrive) {
        let id = AgentId(self.proving.fresh_id());
        let mut drive = Drive::new(
            id,
            setup.clone(),
            self.trips.conditions(),
            self.settings.seed,
        );
        let (route, mut random) = (
            self.first_route(&drive),
            Pcg32::seed_from_u64(self.settings.seed ^ id.0),
        );
        let scattered = route
            .as_ref()
            .map(|it| self.scatter(it, setup.hazards_per_km, &mut random))
            .unwrap_or_default();
        for &hazard in setup.hazards.iter().chain(&scattered) {
            let actor = Actor::new(
                &self.network,
                hazard,
                self.proving.fresh_id(),
                random.random_range(LEADS_S),
            );
            self.proving.actors.extend(actor);
        }
        drive.status = if route.is_some() {
            Status::UnderWay
        } else {
            Status::NoRoute
        };
        self.proving.drives.push(drive);
    }

    /// Takes the test vehicles and their hazards off the road.
    #[cfg(feature = "gui")]
    pub(crate) fn end_drives(&mut self) {
        self.proving.actors.clear();
        std::mem::take(&mut self.proving.drives)
            .iter()
            .for_each(|it| self.leave_seat(it.seat));
    }

    pub(crate) fn is_test_driving(&self) -> bool {
        self.proving
            .drives
            .iter()
            .any(|it| it.status == Status::UnderWay)
    }

    /// Of the first test vehicle.
    pub(crate) fn drive_log(&self) -> Option<(Summary, &[Record])> {
        let drive = self.proving.drives.first()?;
        Some((
            Summary::of(&drive.records, drive.status, drive.struck.len()),
            &drive.records,
        ))
    }

    pub(super) fn revise_drives(&mut self, network: &Arc<Network>, document: &Document) {
        let Proving {
            drives,
            actors,
            buildings,
            ..
        } = &mut self.proving;
        drives
            .iter_mut()
            .for_each(|it| it.revise(&document.test_drive, document.demand.conditions));
        if buildings.take_if(|it| !it.are_of(network)).is_some() {
            *actors = actors.iter().filter_map(|it| it.carried(network)).collect();
        }
    }

    fn first_route(&self, drive: &Drive) -> Option<Route> {
        let (&start, (goal, most_curvature)) = (
            drive.setup.stops.first()?,
            drive.setup.stops.get(1).map(|_| drive.goal())?,
        );
        let origins = self.network.nearest_storage(Mode::Car, start);
        let gap_m = |place| self.network.vertex(place).pose.position.distance(start);
        let nearest = *origins
            .iter()
            .min_by(|&&a, &&b| gap_m(a).total_cmp(&gap_m(b)))?;
        let routes = [
            (std::slice::from_ref(&nearest), 0.0),
            (&origins[..], STARTING_S),
        ]
        .into_iter()
        .filter_map(|(origins, handicap_s)| {
            let route = self.test_route(drive.id, origins, goal, most_curvature)?;
            Some((
                self.guidance.guide.time_s(Mode::Car, &route) + handicap_s,
                route,
            ))
        });
        routes.min_by(|a, b| a.0.total_cmp(&b.0)).map(|it| it.1)
    }

    fn scatter(&self, route: &Route, per_km: f64, random: &mut Pcg32) -> Vec<Hazard> {
        const SPACING_M: f64 = 10.0;
        let mut hazards = Vec::new();
        for (step, &track) in route
            .tracks
            .iter()
            .enumerate()
            .filter(|it| self.network.piece_of(*it.1).stretch().is_some())
        {
            let path = &self.network.track(track).path;
            let from_m = if step == 0 { route.ends[0].at_m } else { 0.0 } + 2.0 * SPACING_M;
            for place in 0..((path.length_m() - from_m - SPACING_M) / SPACING_M) as u32 {
                if random.random::<f64>() < per_km * SPACING_M / 1000.0 {
                    let kind = if random.random() {
                        HazardKind::Debris
                    } else {
                        HazardKind::Pothole
                    };
                    hazards.push(Hazard {
                        kind,
                        at: path
                            .at(from_m + SPACING_M * f64::from(place))
                            .pose
                            .local(0.0, random.random_range(-1.4..1.4)),
                    });
                }
            }
        }
        hazards
    }

    fn set_out_on_a_drive(&mut self, drive: &mut Drive, things: &[Thing]) -> Option<()> {
        let Some(route) = self.first_route(drive) else {
            drive.status = Status::NoRoute;
            return None;
        };
        let start = self.network.vertex(route.ends[0]);
        (drive.chassis.pose, drive.z_m) = (start.pose, start.z_m);
        let own = Thing::of(&drive.state()).outline;
        (things
            .iter()
            .all(|it| (it.z_m - start.z_m).abs() > 2.5 || own.gap_m(&it.outline) > 0.5)
            && self.has_room_to_start(drive.id, route.ends[0]))
        .then_some(())?;
        drive.seat = Some(self.take_seat((drive.id, None), route, [0.0; 2])?);
        drive.behaviour = Behaviour::Driving;
        Some(())
    }

    /// Moves the proxy to one of some places, with a new route from there.
    fn reseat(
        &mut self,
        drive: &mut Drive,
        places: &[crate::network::Place],
        left_m: f64,
    ) -> Option<()> {
        let route = self.test_route(drive.id, places, drive.goal().0, drive.goal().1)?;
        drive.seat = Some(self.take_seat(
            (drive.id, drive.seat),
            route,
            [drive.place_m[0], drive.chassis.speed_ms()],
        )?);
        (drive.aim_m, drive.place_m[1]) = (drive.aim_m - left_m, drive.place_m[1] - left_m);
        Some(())
    }

    /// Keeps the proxy in the lane that the vehicle is in, and ends the drive when that is due.
    fn keep_the_seat(&mut self, drive: &mut Drive) {
        let pose = drive.chassis.pose;
        let Some(proxy) = self.proxy(drive.seat).filter(|it| {
            it.vertex(&self.network)
                .pose
                .position
                .distance(pose.position)
                < ASTRAY_M[0]
        }) else {
            self.leave_seat(drive.seat.take());
            let mut places = self.network.nearest_storage(Mode::Car, pose.position);
            places.retain(|&it| {
                let near = self.network.vertex(it).pose;
                near.position.distance(pose.position) < ASTRAY_M[1]
                    && near.direction().dot(pose.direction()) > 0.7
            });
            self.reseat(drive, &places, 0.0);
            drive.status = if drive.stalled_s > PATIENCE_S[1] {
                Status::GaveUp
            } else {
                drive.status
            };
            return;
        };
        let (own, is_there) = (
            proxy.journey.place(),
            proxy.journey.is_fully_granted() && drive.place_m[0] > proxy.journey.goal_m - ARRIVED_M,
        );
        let is_ruled =
            self.ruled_stop_m(proxy) < drive.place_m[0] + 1.0 || !proxy.leaders.is_empty();
        let lane = self
            .neighbouring_lanes(proxy)
            .find(|it| (drive.place_m[1] - it.left_m).abs() < drive.place_m[1].abs() - 0.2);
        let has_overtaken = proxy.journey.is_in_its_berth()
            && proxy.journey.leg().kind == LinkKind::Storage
            && self.has_overtaken(proxy);
        if is_there && drive.bound_for + 1 < drive.setup.stops.len() {
            drive.bound_for += 1;
            if self.reseat(drive, &[own], 0.0).is_none() {
                drive.bound_for -= 1;
            }
        } else if is_there {
            drive.status = Status::Arrived;
        } else if let Some(lane) = lane {
            self.reseat(drive, &[lane.place], lane.left_m);
        } else if has_overtaken {
            self.reseat(drive, &[own], 0.0);
        }
        if drive.stalled_s > PATIENCE_S[usize::from(!is_ruled || is_there)]
            && drive.setup.driver != Driver::Manual
        {
            drive.status = Status::GaveUp;
        }
    }

    /// Before the vehicles move, so that each proxy goes with them to where its test vehicle now
    /// is.
    pub(super) fn move_test_vehicles(&mut self) {
        if !self.is_test_driving() {
            return;
        }
        let mut things: Vec<Thing> = self.states().map(|it| Thing::of(&it)).collect();
        things.extend(
            self.proving
                .actors
                .iter()
                .filter(|it| it.state().is_none() && it.is_present())
                .map(Actor::thing),
        );
        let mut proving = std::mem::take(&mut self.proving);
        for drive in proving
            .drives
            .iter_mut()
            .filter(|it| it.status == Status::UnderWay)
        {
            match drive.behaviour {
                Behaviour::Starting if self.every(0.5) => {
                    let started = self.set_out_on_a_drive(drive, &things);
                    things.extend(started.map(|()| Thing::of(&drive.state())));
                }
                Behaviour::Starting => {}
                _ => self.keep_the_seat(drive),
            }
        }
        let buildings = &*proving
            .buildings
            .get_or_insert_with(|| Buildings::new(self.network.clone()));
        proving
            .drives
            .par_iter_mut()
            .filter(|it| it.is_on_the_road())
            .for_each(|it| it.step(self, &things, buildings));
        for drive in &mut proving.drives {
            if drive.status != Status::UnderWay {
                self.leave_seat(drive.seat.take());
            } else if let Some(seat) = self.proxy(drive.seat).and(drive.seat) {
                let proxy = &mut self.agents[seat.slot];
                let reached_m = drive.place_m[0].min(proxy.journey.limit_m() - 0.01);
                proxy.speed_ms =
                    (reached_m - proxy.journey.odometer_m).max(0.0) / self.settings.step_s;
            }
        }
        match proving.drives.first() {
            Some(first) if first.is_on_the_road() => {
                let cue = Cue {
                    network: &self.network,
                    vehicle: &Thing::of(&first.state()),
                    things: &things,
                    grip: self.trips.conditions().grip(),
                    step_s: self.settings.step_s,
                };
                proving.actors.iter_mut().for_each(|it| it.step(&cue));
            }
            Some(first) if first.status != Status::UnderWay => {
                proving.actors.retain(|it| it.state().is_none())
            }
            _ => {}
        }
        self.proving = proving;
        self.warn_of_intruders();
    }
}
