//! The body in which a traveller moves along the lanes: a motor vehicle, a bicycle or a scooter.

mod approach;
mod kinks;
mod lane_change;
mod lateral_position;
mod obligations;
mod pace;
mod pass;
mod route_memory;

use std::ops::RangeInclusive;

pub use self::approach::{Approach, WaitingPlace};
pub use self::lane_change::LaneChange;
pub use self::obligations::Leaders;
pub use self::pace::{CellMove, Move};
pub use self::pass::{OncomingStretch, Pass, PassStyle, Phase};
pub use self::route_memory::RouteMemory;

use self::lateral_position::{Advance, LateralPosition};
use self::obligations::Obligations;
use self::pace::Pace;
use super::events::Release;
use crate::document::Mode;
use crate::geometry::Vertex;
use crate::network::{Kind, LinkIndex, Network, Place, Route, TrackId};
use crate::sim::clock::Clock;
use crate::sim::links::{Journey, Leg, LinkCache};
use crate::sim::pool::Pool;
use crate::sim::reservations::{Motion, Motions, Yield};
use crate::sim::travellers::{DriverParameters, Progress, TravellerId};

/// A standing vehicle is expected to pull away at about this speed.
pub const PULLING_AWAY_MS: f64 = 3.0;

/// A driver who is standing or slow asks for the next passage from this far before the stop line.
const LEAST_ASKING_M: f64 = 5.0;

/// A test vehicle brakes more gently than a driver, and needs this much more notice.
const PROXY_NOTICE_S: f64 = 0.6;

/// A passage is announced this long before the vehicle reaches it, at no lower speed than this. That
/// covers the longest critical gap, and the time for a side road's driver to reach the conflict.
const ANNOUNCING_S: f64 = 12.0;
const ANNOUNCING_MS: f64 = 4.0;

/// The storage link that a vehicle has just left. It keeps its reservation there for as long as the
/// next in line could reach its tail.
#[derive(Clone, Copy, Debug)]
pub struct Tail {
    pub track: TrackId,
    pub storage: LinkIndex,
    /// The odometer reading at the start of the track.
    pub track_start_m: f64,
    /// The odometer reading at which the reservation ends.
    pub until_m: f64,
}

#[derive(Clone, Debug)]
pub struct Vehicle {
    id: TravellerId,
    mode: Mode,
    driver: DriverParameters,
    /// It holds a test vehicle's place among the traffic, goes at the speed that it is given, and
    /// is no traveller's.
    is_proxy: bool,
    journey: Journey,
    pace: Pace,
    obligations: Obligations,
    approach: Approach,
    route_memory: RouteMemory,
    tail: Option<Tail>,
    lane_change: Option<LaneChange>,
    pass: Option<Pass>,
    /// Of a rider.
    lateral_position: Option<Box<LateralPosition>>,
}

/// What anyone may know of a vehicle.
impl Vehicle {
    pub fn id(&self) -> TravellerId {
        self.id
    }

    pub fn mode(&self) -> Mode {
        self.mode
    }

    pub fn kind(&self) -> Kind {
        self.driver.kind
    }

    pub fn driver(&self) -> &DriverParameters {
        &self.driver
    }

    pub fn is_proxy(&self) -> bool {
        self.is_proxy
    }

    pub fn journey(&self) -> &Journey {
        &self.journey
    }

    pub fn odometer_m(&self) -> f64 {
        self.journey.odometer_m()
    }

    pub fn pace(&self) -> &Pace {
        &self.pace
    }

    pub fn speed_ms(&self) -> f64 {
        self.pace.speed_ms()
    }

    pub fn obligations(&self) -> &Obligations {
        &self.obligations
    }

    pub fn approach(&self) -> &Approach {
        &self.approach
    }

    pub fn route_memory(&self) -> &RouteMemory {
        &self.route_memory
    }

    pub fn lane_change(&self) -> Option<LaneChange> {
        self.lane_change
    }

    pub fn progress(&self) -> Progress {
        Progress {
            distance_m: self.odometer_m(),
            delay_s: self.pace.delay_s(),
        }
    }

    /// The time that it has lost since its latest reservation.
    pub fn delay_since_reservation_s(&self) -> f64 {
        self.route_memory
            .delay_since_reservation_s(self.pace.delay_s())
    }

    /// The gap to something standing within which the driver begins to brake.
    pub fn stopping_m(&self) -> f64 {
        self.driver.following.stopping_m(self.speed_ms())
    }

    /// The distance in which the driver can stop at a place that they see coming.
    pub fn braking_m(&self) -> f64 {
        if self.is_proxy {
            self.stopping_m() + PROXY_NOTICE_S * self.speed_ms() + LEAST_ASKING_M
        } else {
            self.speed_ms().powi(2) / (2.0 * self.driver.following.braking_ms2)
        }
    }

    /// How far from the stop line the driver asks for the next passage: at the last look before
    /// they would have to brake.
    pub fn asking_m(&self, step_s: f64) -> f64 {
        // Braking begins up to half a step early.
        let notice_s = 1.5 * Approach::LOOK_S.max(step_s);
        LEAST_ASKING_M.max(self.braking_m() + self.speed_ms() * notice_s)
    }

    /// Whether it has a passage ahead, and is not out of its line to overtake.
    pub fn may_ask(&self) -> bool {
        !self.journey.is_fully_reserved() && self.pass.is_none_or(|it| it.phase == Phase::Returning)
    }

    /// The odometer reading at which the driver must stop until they have leave to go on: the stop
    /// line, or a waiting place before it. It is infinite on the way to the goal.
    pub fn give_way_m(&self) -> f64 {
        match self.approach.waiting_place() {
            Some(place) => place.odometer_m,
            None if self.journey.is_fully_reserved() => f64::INFINITY,
            None => self.journey.stop_line_m(),
        }
    }

    /// Of the body's centre.
    pub fn vertex(&self, network: &Network) -> Vertex {
        self.vertex_at(network, self.odometer_m())
    }

    /// Of the body's centre at an odometer reading. A rider is taken to stay as far from their line
    /// as they are now.
    pub fn vertex_at(&self, network: &Network, odometer_m: f64) -> Vertex {
        let in_lane = || self.journey.vertex(network, self.mode, odometer_m);
        if let Some(lateral_position) = &self.lateral_position {
            lateral_position.body(network, &self.journey, odometer_m)
        } else if let Some(change) = self.lane_change {
            change.body(in_lane(), odometer_m)
        } else if let Some(pass) = self.pass {
            pass.body(in_lane(), odometer_m, network.drive().kerb_sign())
        } else {
            in_lane()
        }
    }
}

/// What only the traffic may know and do, since its reservations must be kept in step.
impl Vehicle {
    /// `yields` is an empty list to use.
    pub(super) fn new(
        id: TravellerId,
        driver: DriverParameters,
        journey: Journey,
        speed_ms: f64,
        delay_s: f64,
        yields: Vec<Yield>,
    ) -> Self {
        let mode = driver.kind.mode();
        let lateral_position = mode.is_rider().then(|| {
            Box::new(LateralPosition::new(
                driver.kind,
                driver.cruising_ms,
                journey.odometer_m(),
                id.weaving_phase_m(),
            ))
        });
        Self {
            id,
            mode,
            driver,
            is_proxy: false,
            journey,
            pace: Pace::new(speed_ms, delay_s),
            obligations: Obligations::new(yields),
            approach: Approach::default(),
            route_memory: RouteMemory::new(delay_s),
            tail: None,
            lane_change: None,
            pass: None,
            lateral_position,
        }
    }

    /// Gives its lists back for other vehicles to use.
    pub(super) fn recycle(self, links: &mut LinkCache, spare_yields: &mut Pool<Yield>) {
        self.journey.recycle(links);
        spare_yields.keep(self.obligations.into_yields());
    }

    pub(super) fn motion(&self) -> Motion {
        Motion {
            acceleration_ms2: self.pace.acceleration_ms2(),
            ..Motion::new(self.id, self.odometer_m(), self.speed_ms())
        }
    }

    /// The passages that it is nearing and has not announced, each after the storage link that it
    /// leaves.
    pub(super) fn passages_to_announce(&self) -> impl Iterator<Item = (&Leg, &[Leg])> {
        let announced_m = self.approach.announced_m();
        let horizon_m = self.odometer_m() + ANNOUNCING_S * self.speed_ms().max(ANNOUNCING_MS);
        let is_due = announced_m.max(self.journey.stop_line_m()) < horizon_m;
        let passages = is_due.then(|| self.journey.passages_ahead());
        (passages.into_iter().flatten())
            .skip_while(move |(storage, _)| storage.to_m < announced_m)
            .take_while(move |(storage, _)| storage.to_m < horizon_m)
    }

    pub(super) fn tail(&self) -> Option<Tail> {
        self.tail
    }

    pub(super) fn pass(&self) -> Option<Pass> {
        self.pass
    }

    pub(super) fn lateral_position(&self) -> Option<&LateralPosition> {
        self.lateral_position.as_deref()
    }

    pub(super) fn obligations_mut(&mut self) -> &mut Obligations {
        &mut self.obligations
    }

    pub(super) fn approach_mut(&mut self) -> &mut Approach {
        &mut self.approach
    }

    pub(super) fn route_memory_mut(&mut self) -> &mut RouteMemory {
        &mut self.route_memory
    }

    /// Reads what its next step will need from far off in memory, so that the processor fetches it
    /// ahead of time. The result means nothing.
    pub(super) fn prefetch(&self, motions: Motions) -> f64 {
        let leaders = self.obligations.leaders();
        let duties = [
            leaders.first(),
            leaders.last(),
            self.obligations.yields().first(),
        ];
        let others_m = duties
            .into_iter()
            .flatten()
            .map(|duty| motions[duty.slot].odometer_m);
        let nears_next_leg = self.journey.leg().to_m < self.odometer_m() + self.speed_ms();
        let next_leg = self.journey.legs_ahead().get(1).filter(|_| nears_next_leg);
        others_m.sum::<f64>()
            + next_leg.map_or(0.0, |leg| leg.to_m + f64::from(leg.exit_ms2))
            + self.driver.following.reaction_s
    }

    /// The speed that the kinks in a rider's line allow in the next step.
    pub(super) fn kink_speed_ms(&mut self, network: &Network, step_s: f64) -> f64 {
        let speed_ms = self.speed_ms();
        match &mut self.lateral_position {
            Some(it) => it.most_ms(network, &self.journey, speed_ms, step_s),
            None => f64::INFINITY,
        }
    }

    /// Makes a move, and tells what is left behind.
    pub(super) fn make_move(
        &mut self,
        next: &Move,
        links: &LinkCache,
        clock: Clock,
        release: impl FnMut(Release),
    ) {
        self.move_to(next.odometer_m, release);
        self.pace.make(next, clock.step_s());
        if let Some(lateral_position) = &mut self.lateral_position {
            let advance = Advance {
                journey: &self.journey,
                pass: self.pass,
                speed_ms: next.speed_ms,
                time_s: clock.time_s(),
            };
            lateral_position.steer(&advance, links);
        }
    }

    fn move_to(&mut self, odometer_m: f64, mut release: impl FnMut(Release)) {
        if let Some(change) = self.lane_change.take_if(|it| odometer_m >= it.to_m) {
            release(Release::OldLane(change.storage));
        }
        self.journey.move_to(odometer_m, |leg| {
            if leg.is_storage() {
                let tail = Tail {
                    track: leg.link.track(),
                    storage: leg.index,
                    track_start_m: leg.track_start_m,
                    until_m: leg.reserved_until_m(&self.driver),
                };
                if let Some(older) = self.tail.replace(tail) {
                    release(Release::Link(older.storage));
                }
            } else {
                release(Release::Link(leg.index));
                if self.driver.kind.is_long() {
                    release(Release::Overhangs(leg.conflicts));
                }
            }
        });
        if let Some(tail) = self.tail.take_if(|it| odometer_m >= it.until_m) {
            release(Release::Link(tail.storage));
        }
        if self.journey.has_arrived() {
            release(Release::Route);
        }
    }

    /// It has reserved these legs of its journey.
    pub(super) fn note_reservation(&mut self, links: &mut LinkCache, legs: RangeInclusive<usize>) {
        self.journey.reserve(links, &self.driver, legs);
        self.approach.succeed();
        self.route_memory.note_reservation(self.pace.delay_s());
    }

    /// `route` starts at its stop line.
    pub(super) fn divert(&mut self, links: &mut LinkCache, route: Route) {
        self.journey.divert(links, &self.driver, route);
        self.approach.begin_again();
    }

    /// `tracks` lead from the new lane back to the route, and `ends` are its place in the new lane
    /// and its goal.
    pub(super) fn begin_lane_change(
        &mut self,
        links: &mut LinkCache,
        change: LaneChange,
        tracks: &[TrackId],
        ends: [Place; 2],
    ) {
        self.journey.change_lane(links, &self.driver, tracks, ends);
        self.lane_change = Some(change);
        self.approach.begin_again();
    }

    pub(super) fn set_lane_change(&mut self, change: Option<LaneChange>) {
        self.lane_change = change;
    }

    pub(super) fn set_tail(&mut self, tail: Option<Tail>) {
        self.tail = tail;
    }

    pub(super) fn set_pass(&mut self, pass: Option<Pass>) {
        self.pass = pass;
    }

    /// Has a rider keep close to the kerb until a time. Says `false` of a motor vehicle.
    pub(super) fn make_way_until(&mut self, time_s: f64) -> bool {
        let rider = self.lateral_position.as_mut();
        rider.map(|it| it.make_way_until(time_s)).is_some()
    }

    /// Puts a rider to the left of their line, and at an angle to it.
    pub(super) fn set_lateral_position(&mut self, left_m: f64, yaw_rad: f64) {
        if let Some(lateral_position) = &mut self.lateral_position {
            lateral_position.set(left_m, yaw_rad);
        }
    }

    pub(super) fn become_proxy(&mut self) {
        self.is_proxy = true;
    }

    pub(super) fn set_speed(&mut self, speed_ms: f64) {
        self.pace.set_speed(speed_ms);
    }

    /// The driver goes this many times as fast as before, for a change in the weather.
    pub(super) fn change_pace(&mut self, factor: f64) {
        self.driver = self.driver.at_pace(factor);
    }

    /// Carries on by a route of an edited network, where it has no reservations yet.
    pub(super) fn start_again(&mut self, links: &mut LinkCache, route: Route) {
        self.journey = Journey::new(links, &self.driver, route, self.odometer_m());
        self.obligations.clear_yields();
        self.pace.cancel_cell_move();
        self.approach.start_again();
        self.route_memory.outdate();
    }
}
