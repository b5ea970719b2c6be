//! The traffic simulation. It has a fixed step, in which everyone decides from the old state and
//! then all move.
//!
//! Each subsystem owns its state. This file only wires them together: [`Simulation::step`] hands
//! each phase what it needs, and is the place to start reading.

pub mod autonomy;
mod clock;
mod crowd;
mod demand;
mod hand_over;
mod interaction;
mod junctions;
mod links;
mod models;
pub mod output;
mod pool;
mod reservations;
mod routing;
#[cfg(feature = "gui")]
mod runner;
#[cfg(test)]
pub mod tests;
mod travellers;
mod vehicles;

use std::sync::Arc;

pub use demand::{Course, Departure, timetable};
pub use interaction::BodyState;
pub(crate) use models::calibration;
pub use output::{Frame, ModeReport, Report};
pub use travellers::Outcome;
pub use vehicles::Detail;
#[cfg(feature = "gui")]
pub use {
    interaction::Indicator,
    models::velocity_intervals::Plan as Hurry,
    runner::{Attention, Order, Runner, Snapshot},
    travellers::{Doing, Refusal, Watch},
};

use self::autonomy::{Record, Summary, TestDrives};
use self::clock::Clock;
use self::crowd::Crowd;
use self::demand::{Departures, PlannedTrip, Start, TripGenerator};
use self::interaction::Constraints;
use self::junctions::{Requests, SignalControllers, deadlock};
use self::links::NetworkChange;
use self::output::{Memory, Readings, Recorder, TripLog};
use self::routing::Rerouting;
use self::travellers::{TravellerId, Travellers};
use self::vehicles::{CarryOver, Events, Intent, Movement, Release, Traffic};
use crate::document::{Demand, Document, MAX_COORDINATE_M, Mode, TestDrive};
use crate::geometry::Point;
use crate::network::Network;

/// How a simulation runs.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// One seed gives one result, on any number of threads.
    pub seed: u64,
    /// The vehicles' step, which is kept within 0.01 and 2 s. Walkers may take finer ones.
    pub step_s: f64,
    /// How closely motor vehicles are simulated.
    pub detail: Detail,
}

impl Settings {
    pub(crate) const STEPS_S: std::ops::RangeInclusive<f64> = 0.01..=2.0;
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            seed: 1,
            step_s: 0.1,
            detail: Detail::Full,
        }
    }
}

/// For how long trips start, and how much longer they are waited for.
#[derive(Clone, Copy, Debug)]
pub struct Period {
    pub duration_s: f64,
    pub drain_s: f64,
}

/// It takes this long for the streets to fill.
const WARM_UP_S: f64 = 300.0;

/// Traffic on a [`Network`].
pub struct Simulation {
    clock: Clock,
    travellers: Travellers,
    demand: TripGenerator,
    departures: Departures,
    routing: Rerouting,
    traffic: Traffic,
    movement: Movement,
    requests: Requests,
    signals: SignalControllers,
    crowd: Crowd,
    test_drives: TestDrives,
    constraints: Constraints,
    events: Events,
    recorder: Recorder,
}

/// The step.
impl Simulation {
    /// An empty network at time 0, with the demand of `document`.
    pub fn new(network: Arc<Network>, document: &Document, settings: Settings) -> Self {
        let Settings { seed, detail, .. } = settings;
        // Unlike `clamp`, this takes a step that is not a number too.
        let step_s = settings
            .step_s
            .max(*Settings::STEPS_S.start())
            .min(*Settings::STEPS_S.end());
        Self {
            clock: Clock::new(step_s),
            travellers: Travellers::new(seed),
            demand: TripGenerator::new(document.demand.clone(), seed),
            departures: Departures::default(),
            routing: Rerouting::new(network.clone()),
            signals: SignalControllers::new(&network),
            traffic: Traffic::new(network, document.demand.riding),
            movement: Movement::new(seed, detail),
            requests: Requests::default(),

            crowd: Crowd::new(seed, document.demand.walker_model),
            test_drives: TestDrives::new(seed),
            constraints: Constraints::default(),
            events: Events::default(),
            recorder: Recorder::default(),
        }
    }

    /// Advances by one step.
    pub fn step(&mut self) {
        self.request_trips();
        self.routing.update(self.clock, &mut self.traffic);
        self.start_trips();
        self.signals.update(self.clock, &self.traffic);
        self.move_crowd();
        self.move_test_vehicles();
        self.move_vehicles();
        // The rest of the step is for one thread, which leaves the others free to find routes.
        self.demand.offer_searches();
        self.routing.offer_searches();
        self.release_links();
        self.act_on_intents();
        self.requests.answer(self.clock, &mut self.traffic);
        self.end_step();
    }

    fn request_trips(&mut self) {
        while let Some(trip) = self.demand.next_due(self.clock, self.routing.choice()) {
            self.queue(trip);
        }
    }

    fn queue(&mut self, trip: PlannedTrip) {
        self.recorder
            .log_request(&trip, self.traffic.network(), self.clock);
        for id in trip.ids() {
            self.travellers
                .add(TravellerId(id), trip.traveller.clone(), self.clock);
        }
        match trip.start {
            Start::OnALane(departure) => self.departures.queue(departure),
            Start::InTheCrowd(departure) => self.crowd.queue(departure),
        }
    }

    fn start_trips(&mut self) {
        self.departures.start(
            self.clock,
            self.demand.conditions().pace(),
            &mut self.traffic,
            &self.crowd,
            &mut self.travellers,
        );
    }

    fn move_crowd(&mut self) {
        if self.crowd.is_empty() {
            return;
        }
        let environment = &mut crowd::Environment {
            clock: self.clock,
            traffic: &mut self.traffic,
            signals: &mut self.signals,
            travellers: &mut self.travellers,
        };
        hand_over::join_the_lanes(&mut self.crowd, environment, self.routing.choice());
        self.crowd.step(environment, &mut self.constraints);
    }

    fn move_test_vehicles(&mut self) {
        let environment = autonomy::Environment {
            clock: self.clock,
            conditions: self.demand.conditions(),
            routes: self.routing.choice(),
            crowd: &self.crowd,
        };
        self.test_drives
            .step(environment, &mut self.traffic, &mut self.constraints);
    }

    fn move_vehicles(&mut self) {
        for mode in [Mode::Car, Mode::Bike, Mode::Scooter] {
            self.travellers.count_steps(mode, 1);
        }
        self.movement.advance(
            self.clock,
            &mut self.traffic,
            &self.constraints,
            deadlock::suspects(self.clock),
            &mut self.events,
        );
    }

    /// Comes before the intents, so that all that frees links is done before anyone asks for them.
    fn release_links(&mut self) {
        let traffic = &mut self.traffic;
        traffic.prefetch_releases(&self.events);
        for (slot, release) in self.events.releases() {
            if let Release::Route = release {
                hand_over::leave_the_lanes(slot, traffic, &mut self.crowd, &mut self.travellers);
            } else {
                traffic.release(slot, release);
            }
        }
    }

    fn act_on_intents(&mut self) {
        let clock = self.clock;
        let traffic = &mut self.traffic;
        for (slot, intent) in self.events.intents() {
            // It may have arrived since it moved, or been rescued.
            let Some(vehicle) = traffic.vehicles().get(slot) else {
                continue;
            };
            match intent {
                Intent::Announce => traffic.announce(slot),
                Intent::Approach => self
                    .requests
                    .approach(slot, clock, traffic, &mut self.signals),
                Intent::ChangeLane(lane) => {
                    vehicles::change_lane(slot, lane, traffic, &self.constraints)
                }
                // Nobody overtakes in a shared space.
                Intent::BeginPass if self.crowd.is_shared(vehicle.journey().leg().index) => {}
                Intent::BeginPass => vehicles::begin_pass(slot, traffic, clock),
                Intent::GoOnPassing => vehicles::go_on_passing(slot, traffic, clock),
                Intent::BreakDeadlock => {
                    deadlock::resolve(slot, traffic, self.routing.choice(), &mut self.travellers)
                }
            }
        }
    }

    fn end_step(&mut self) {
        self.constraints.clear();
        self.clock.tick();
        self.traffic.keep_time(self.clock);
        self.recorder.log_ends(&mut self.travellers);
        let waiting = self.departures.drivers(&self.travellers);
        self.recorder
            .measure(self.clock, &self.traffic, &self.crowd, waiting);
    }
}

/// Running.
impl Simulation {
    /// Has `step` advance it to the end of a period, or until everyone has arrived after that.
    pub(crate) fn run<E>(
        &mut self,
        period: Period,
        mut step: impl FnMut(&mut Self) -> Result<(), E>,
    ) -> Result<(), E> {
        let is_before = |it: &Self, end_s: f64| it.time_s() + it.step_s() / 2.0 < end_s;
        self.demand.expect_to_stop_at(period.duration_s);
        while is_before(self, period.duration_s) {
            step(self)?;
        }
        self.stop_demand();
        while is_before(self, period.duration_s + period.drain_s) && !self.is_empty() {
            step(self)?;
        }
        Ok(())
    }

    /// Fills the streets, unless the project has a flow that ends, and would be over before anyone
    /// saw it.
    pub(crate) fn warm_up(&mut self, document: &Document, goes_on: impl Fn() -> bool) {
        let is_wanted = (document.road_count() > 0 || !document.scenery.is_empty())
            && document.demand.flows.iter().all(|it| it.count.is_none());
        while is_wanted && self.time_s() < WARM_UP_S && goes_on() {
            self.step();
        }
    }

    /// Requests no more trips. Those that were requested still start and finish.
    pub fn stop_demand(&mut self) {
        for trip in self.demand.stop(self.clock, self.routing.choice()) {
            self.queue(trip);
        }
    }

    /// From now on, vehicles beyond `area` move by cells. `None` is no such limit.
    #[cfg(any(test, feature = "gui"))]
    pub(crate) fn set_detailed_area(&mut self, area: Option<crate::geometry::Bounds>) {
        self.movement.set_detailed_area(area);
    }

    /// Before the first step: trips are to have the ends that they would have on `baseline`, and to
    /// be logged.
    pub(crate) fn pair_with(&mut self, baseline: Arc<Network>) {
        self.demand.draw_ends_on(baseline);
        self.recorder.start_logging_trips();
    }

    /// Takes readings from now on, with detectors at some points.
    pub(crate) fn measure(&mut self, memory: Memory, detectors: &[Point]) {
        self.recorder
            .start_measuring(memory, detectors, self.traffic.network(), self.clock);
    }
}

/// Edits, which come between two steps.
impl Simulation {
    /// Carries on with the network and the demand of an edited document. Travellers who are left
    /// with no road under them, or no way on, are counted as removed.
    pub fn edit(&mut self, network: Arc<Network>, document: &Document) {
        let old = self.traffic.network().clone();
        self.set_demand(document.demand.clone());
        self.traffic.set_riding(document.demand.riding);
        self.recorder
            .follow_edit(&old, &network, &document.counters);
        self.test_drives.revise(&network, document);
        if !Arc::ptr_eq(&network, &old) {
            self.carry_over(&old, network);
        }
    }

    /// Those under way take up the weather from their next stretch of road on.
    fn set_demand(&mut self, demand: Demand) {
        self.traffic
            .change_pace(demand.conditions.pace() / self.demand.conditions().pace());
        self.crowd.set_model(demand.walker_model);
        self.demand.set_demand(demand);
    }

    fn carry_over(&mut self, old: &Network, network: Arc<Network>) {
        let change = &NetworkChange::new(old, &network);
        network.inherit_swept_paths(old, change.areas());
        self.routing = Rerouting::new(network.clone());
        let routes = self.routing.choice();
        self.demand.carry_over(routes);
        self.requests = Requests::default();
        self.signals.carry_over(&network);
        self.departures
            .carry_over(change, routes, &mut self.travellers);
        let vehicles = CarryOver::begin(
            &mut self.traffic,
            network.clone(),
            change,
            &mut self.travellers,
            |vehicle, ends| routes.route_for(vehicle.kind(), vehicle.id(), ends, &[]),
        );
        let environment = &mut crowd::Environment {
            clock: self.clock,
            traffic: &mut self.traffic,
            signals: &mut self.signals,
            travellers: &mut self.travellers,
        };
        // Walkers who are in the road come before the vehicles, as they did before the edit.
        self.crowd.carry_over(change, environment);
        vehicles.reserve(environment.traffic, environment.travellers);
        self.crowd.remove_those_who_are_cut_off(environment);
        vehicles.finish(&mut self.traffic);
        self.recorder.log_ends(&mut self.travellers);
    }

    /// Makes an edit, and starts a few trips on the roads that it adds, so that they are in use at
    /// once.
    #[cfg(feature = "gui")]
    fn edit_and_use_new_roads(&mut self, network: Arc<Network>, document: &Document) {
        let old = self.traffic.network().clone();
        self.edit(network, document);
        for trip in self.demand.trips_on_new_roads(&old, self.routing.choice()) {
            self.queue(trip);
        }
    }
}

/// What there is to see.
impl Simulation {
    /// The simulated time.
    pub fn time_s(&self) -> f64 {
        self.clock.time_s()
    }

    pub(crate) fn step_s(&self) -> f64 {
        self.clock.step_s()
    }

    /// Whether nobody is under way or waiting to start.
    pub fn is_empty(&self) -> bool {
        self.travellers.is_empty()
    }

    /// The state of all trips so far.
    pub fn report(&self) -> Report {
        Report::new(self.clock, &self.travellers)
    }

    pub(crate) fn frame(&self) -> Frame {
        let mut agents: Vec<BodyState> = vehicles::states(&self.traffic)
            .chain(self.crowd.states())
            .chain(self.test_drives.states())
            .collect();
        agents.sort_unstable_by_key(|body| body.id);
        Frame {
            time_s: self.time_s(),
            agents,
            signals: self.signals.lights(),
            rescues: self.recorder.rescues().to_vec(),
        }
    }

    pub(crate) fn readings(&self) -> Option<&Readings> {
        self.recorder.readings()
    }

    pub(crate) fn take_trip_log(&mut self) -> TripLog {
        self.recorder.take_trip_log()
    }

    #[cfg(feature = "gui")]
    fn watch(&self, id: u64) -> Option<Watch> {
        vehicles::watch(id, &self.traffic, self.step_s())
            .or_else(|| self.crowd.watch(id, self.time_s()))
    }
}

/// Test drives.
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
        self.test_drives.on_the_road().count()
    }

    pub(crate) fn begin_drive(&mut self, setup: &TestDrive) {
        self.test_drives
            .begin(setup, self.demand.conditions(), self.routing.choice());
    }

    pub(crate) fn is_test_driving(&self) -> bool {
        self.test_drives.is_under_way()
    }

    /// Of the first test vehicle.
    pub(crate) fn drive_log(&self) -> Option<(Summary, &[Record])> {
        self.test_drives.log()
    }

    /// In place of all test drives so far. One with fewer than two stops only ends those.
    #[cfg(feature = "gui")]
    fn drive_anew(&mut self, setup: &TestDrive) {
        self.test_drives.clear(&mut self.traffic);
        if setup.stops.len() > 1 {
            self.begin_drive(setup);
        }
    }

    #[cfg(feature = "gui")]
    fn stop_drive(&mut self) {
        self.test_drives.stop(&mut self.traffic);
    }

    #[cfg(feature = "gui")]
    fn press_keys(&mut self, keys: autonomy::Controls) {
        self.test_drives.press_keys(keys);
    }

    #[cfg(feature = "gui")]
    fn drive_view(&self, last: Option<&autonomy::DriveView>) -> Option<autonomy::DriveView> {
        autonomy::DriveView::of(&self.test_drives, last)
    }
}
