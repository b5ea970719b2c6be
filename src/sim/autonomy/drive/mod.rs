//! One test vehicle on its way: it senses, plans and moves.

mod deciding;

use std::collections::BTreeSet;

use rand::SeedableRng;
use rand_pcg::Pcg32;

use super::chassis::{self, Chassis, Controls, Specification};
use super::control::{Controller, Target};
use super::limits::Limits;
use super::line::Line;
use super::log::{Behaviour, OPEN_M, Record, Status};
use super::perception::{Perception, Surroundings};
use super::planner::{self, Plan};
use super::seat::{LaneTimes, Seat};
use super::thing::Thing;
use super::walls::Buildings;
use crate::document::{Conditions, Driver, Mode, Structure, TestDrive};
use crate::geometry::Point;
use crate::network::Kind;
use crate::sim::agent::AgentId;
use crate::sim::frame::Indicator;
use crate::sim::{AgentState, Simulation};

pub const PLANNING_S: f64 = 0.1;

/// The walls about it are looked up again when it has gone this far.
const WALLS_M: f64 = 15.0;

pub struct Drive {
    pub id: AgentId,
    pub setup: TestDrive,
    pub status: Status,
    /// Of the stop that it is bound for.
    pub bound_for: usize,
    pub car: Specification,
    limits: Limits,
    pub chassis: Chassis,
    /// It has none before it has started, or off the road.
    pub seat: Option<Seat>,
    pub z_m: f64,
    grade: f64,
    level: (i8, Structure),
    /// Its reading on the route, and how far to the left of its lane's middle it is.
    pub place_m: [f64; 2],
    pub behaviour: Behaviour,
    /// The keys of a manual driver.
    pub keys: Controls,
    pub perception: Perception,
    pub plan: Option<Plan>,
    /// The line that it last steered for.
    pub aim_m: f64,
    pub line: Line,
    lane_times: LaneTimes,
    walls: (Point, Vec<[Point; 2]>),
    controller: Controller,
    target: Target,
    /// The target speed moves on at this rate until the next plan.
    target_ms2: f64,
    controls: Controls,
    random: Pcg32,
    pub records: Vec<Record>,
    pub struck: BTreeSet<u64>,
    /// Since it set out.
    time_s: f64,
    distance_m: f64,
    pub stalled_s: f64,
}

impl Drive {
    pub fn new(id: AgentId, setup: TestDrive, conditions: Conditions, seed: u64) -> Self {
        let car = Specification::of(setup.vehicle);
        Self {
            id,
            setup,
            status: Status::UnderWay,
            bound_for: 1,
            limits: Limits::profile(&car, car.friction * conditions.grip()),
            car,
            chassis: Chassis::default(),
            seat: None,
            z_m: 0.0,
            grade: 0.0,
            level: (0, Structure::Ground),
            place_m: [0.0; 2],
            behaviour: Behaviour::Starting,
            keys: Controls::default(),
            perception: Perception::default(),
            plan: None,
            aim_m: 0.0,
            line: Line::default(),
            lane_times: LaneTimes::default(),
            walls: (Point::MAX, Vec::new()),
            controller: Controller::default(),
            target: Target::default(),
            target_ms2: 0.0,
            controls: Controls::default(),
            random: Pcg32::seed_from_u64(seed.rotate_left(32) ^ id.0),
            records: Vec::new(),
            struck: BTreeSet::new(),
            time_s: 0.0,
            distance_m: 0.0,
            stalled_s: 0.0,
        }
    }

    /// Takes up what may change on the move: the driver, the sensors, the weather and the map.
    pub fn revise(&mut self, setup: &TestDrive, conditions: Conditions) {
        (self.setup.driver, self.setup.sensors) = (setup.driver, setup.sensors.clone());
        self.limits = Limits::profile(&self.car, self.car.friction * conditions.grip());
        (self.lane_times, self.walls.0) = (LaneTimes::default(), Point::MAX);
    }

    pub fn is_on_the_road(&self) -> bool {
        self.status == Status::UnderWay && self.behaviour != Behaviour::Starting
    }

    pub fn goal(&self) -> (Point, f64) {
        (self.setup.stops[self.bound_for], self.car.most_curvature())
    }

    pub fn state(&self) -> AgentState {
        AgentState {
            id: self.id.0,
            mode: Mode::Car,
            kind: Kind::Car,
            pose: self.chassis.pose,
            z_m: self.z_m,
            grade: self.grade,
            speed_ms: self.chassis.speed_ms(),
            body: self.car.body,
            layer: self.level.0,
            structure: self.level.1,
            braking: self.controls.throttle < -0.08,
            indicator: match self.behaviour {
                Behaviour::TurningLeft | Behaviour::MergingLeft => Indicator::Left,
                Behaviour::TurningRight | Behaviour::MergingRight => Indicator::Right,
                _ => Indicator::Off,
            },
        }
    }

    fn range_m(&self, conditions: Conditions) -> f64 {
        conditions.sight()
            * self
                .setup
                .sensors
                .iter()
                .map(|it| it.range_m)
                .fold(0.0, f64::max)
    }

    fn perceive(
        &mut self,
        simulation: &Simulation,
        things: &[Thing],
        buildings: &Buildings,
    ) -> Vec<Thing> {
        let (pose, time_s, conditions) = (
            self.chassis.pose,
            simulation.time_s(),
            simulation.trips.conditions(),
        );
        let reach_m = self.range_m(conditions).max(OPEN_M) + 10.0;
        let near: Vec<Thing> = things
            .iter()
            .filter(|it| {
                it.id != self.id.0
                    && it.outline.centre.distance_squared(pose.position) < reach_m * reach_m
            })
            .copied()
            .collect();
        if self.setup.driver == Driver::Basic {
            self.perception.channels.clear();
            self.perception.hear(near, [time_s; 2]);
        } else {
            if (self.walls.0 - pose.position).abs().max_element() > WALLS_M {
                self.walls = (pose.position, buildings.walls_about(pose.position, reach_m));
            }
            let walls = if self.level == (0, Structure::Ground) {
                &self.walls.1[..]
            } else {
                &[]
            };
            let around = Surroundings {
                pose,
                z_m: self.z_m,
                things: &near,
                walls,
                sight: conditions.sight(),
            };
            self.perception
                .sense(&self.setup.sensors, &around, time_s, &mut self.random);
        }
        self.perception.beliefs(time_s)
    }

    fn record(&mut self, things: &[Thing], beliefs: &[Thing]) {
        let (own, mut clearance_m) = (self.state().hull(), OPEN_M);
        for thing in things.iter().filter(|it| {
            it.id != self.id.0
                && (it.z_m - self.z_m).abs() < 2.5
                && it.outline.centre.distance(own.centre) < OPEN_M
        }) {
            let gap_m = if own.touches(&thing.hull()) {
                0.0
            } else {
                own.gap_to(&thing.hull()).1
            };
            self.struck.extend((gap_m == 0.0).then_some(thing.id));
            clearance_m = clearance_m.min(gap_m);
        }
        let detections = beliefs
            .iter()
            .map(|it| (it.id, it.class, it.outline.centre))
            .collect();
        let Self {
            time_s,
            distance_m,
            chassis,
            behaviour,
            target,
            controls,
            ..
        } = *self;
        self.records.push(Record {
            time_s,
            distance_m,
            chassis,
            behaviour,
            target,
            controls,
            clearance_m,
            detections,
        });
    }

    /// Through one step of the simulation, in which everything else stands still.
    pub fn step(&mut self, simulation: &Simulation, things: &[Thing], buildings: &Buildings) {
        let (proxy, step_s) = (simulation.proxy(self.seat), simulation.settings.step_s);
        if self.records.is_empty() || simulation.every(PLANNING_S - 1e-9) {
            let beliefs = self.perceive(simulation, things, buildings);
            match proxy {
                Some(proxy) => self.decide(simulation, proxy, &beliefs),
                None => (self.target, self.plan) = (Target::default(), None),
            }
            if self.setup.driver == Driver::Manual {
                self.obey_the_keys();
            }
            self.target_ms2 = (self.target.speed_ms - self.chassis.speed_ms()) / planner::STEP_S;
            self.record(things, &beliefs);
        }
        let steps = (step_s / chassis::STEP_S).ceil();
        for _ in 0..steps as usize {
            self.controls = self.controller.controls(
                self.target,
                (&self.chassis, &self.limits),
                self.grade,
                step_s / steps,
            );
            self.chassis.step(
                &self.car,
                self.controls,
                [self.limits.friction, self.grade],
                step_s / steps,
            );
            self.target.speed_ms =
                (self.target.speed_ms + self.target_ms2 * step_s / steps).max(0.0);
            self.distance_m += self.chassis.speed_ms() * step_s / steps;
        }
        self.time_s += step_s;
        self.stalled_s = if self.chassis.speed_ms() < 0.3 && self.setup.driver != Driver::Manual {
            self.stalled_s + step_s
        } else {
            0.0
        };
        match proxy {
            Some(proxy) => {
                self.place_m = self.line.locate(
                    self.chassis.pose.position,
                    [
                        self.place_m[0] - 1.0,
                        self.place_m[0] + 2.0 + self.chassis.speed_ms() * step_s,
                    ],
                );
                let [behind_m, z_m, ahead_m] =
                    [-1.0, 0.0, 1.0].map(|it| self.line.at(self.place_m[0] + it).z_m);
                (self.z_m, self.grade) = (z_m, ((ahead_m - behind_m) / 2.0).clamp(-0.3, 0.3));
                self.level = simulation
                    .network
                    .piece_of(proxy.journey.leg().link.track())
                    .level_at(self.chassis.pose.position);
            }
            None => {
                (self.z_m, self.grade) =
                    (simulation.network.ground_m(self.chassis.pose.position), 0.0)
            }
        }
    }
}
