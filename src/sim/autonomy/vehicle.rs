//! One test vehicle on its way: it senses, plans and moves (Best 2018, figure 3.2).

use std::collections::BTreeSet;

use rand::SeedableRng;
use rand_pcg::Pcg32;

use super::carriageway::Carriageway;
use super::dynamics::{
    Chassis, Controller, Controls, GRAVITY_MS2, Limits, MAX_STEP_S, Specification, Surface, Target,
};
use super::log::{Behaviour, MAX_CLEARANCE_M, Record, Status, Summary};
use super::object::Object;
use super::planning::{
    ComfortLimits, LinePosition, Manoeuvre, Plan, Prediction, ReferenceLine, Situation,
    TracksAhead, manoeuvres,
};
use super::sensing::{Buildings, Surroundings, Tracker};
use crate::document::{Conditions, Driver, Mode, Structure, TestDrive};
use crate::geometry::{Point, Pose};
use crate::network::{Kind, Network, TrackId, is_same_level};
use crate::sim::interaction::{BodyState, Indicator};

/// The vehicle senses, plans and writes a record at this interval.
pub const PLANNING_S: f64 = 0.1;

/// Objects and walls are gathered from this far beyond the range of the sensors.
const RANGE_MARGIN_M: f64 = 10.0;
/// The walls about the vehicle are looked up again when it has gone this far.
const WALLS_KEPT_M: f64 = 15.0;

/// The share of the friction that it corners with.
const CORNERING_SHARE: f64 = 0.33;
/// The share of the friction that it brakes with for what it knows of in advance.
const BRAKING_SHARE: f64 = 0.26;
/// It goes no faster than lets it stop within its sensors' range, with this share of the friction.
const SIGHT_BRAKING_SHARE: f64 = 0.4;
/// Above its driver's top speed, it aims for no more than this below its present speed.
const EASING_MS: f64 = 0.7;

/// Before a plan, the vehicle is looked for on the new reference line from this far behind its
/// proxy.
const BEHIND_PROXY_M: f64 = 3.0;
const AHEAD_OF_PROXY_M: f64 = 4.0;
/// After a move, it is looked for from this far behind where it was.
const BEHIND_LAST_M: f64 = 1.0;
/// It is looked for up to this far beyond where its speed would have taken it.
const AHEAD_OF_LAST_M: f64 = 2.0;

/// The grade is taken from this far behind to this far ahead.
const GRADE_REACH_M: f64 = 1.0;
/// A steeper grade is a step in the map, and not a slope.
const MOST_GRADE: f64 = 0.3;

/// Harder braking is an evasion.
const EVADING_MS2: f64 = 4.0;
/// A larger lateral shift is a merge.
const MERGING_M: f64 = 1.0;
/// The vehicle is stopping from this far before it has to brake for a stop.
const STOPPING_MARGIN_M: f64 = 2.0;
/// A slower vehicle is not yet limited by a turn in how far it may steer aside.
const TURNING_MS: f64 = 1.0;
/// A slower vehicle is getting nowhere.
const STALLED_MS: f64 = 0.3;
/// The brake lights come on at this share of the brake.
const BRAKE_LIGHTS_SHARE: f64 = 0.08;

/// A steering key asks for the angle that takes this share of the friction.
const KEY_CORNERING_SHARE: f64 = 0.7;
/// However slow the vehicle, the key asks for no more than this.
const KEY_STEERING_RAD: f64 = 0.6;
/// In each plan the steering goes this share of the way to what the keys ask for.
const KEY_RESPONSE: f64 = 0.3;
/// The acceleration that the throttle key asks for.
const KEY_ACCELERATION_MS2: f64 = 3.0;

/// The true state of everything about the test vehicles, which stands still while they move.
pub struct World<'a> {
    pub network: &'a Network,
    pub buildings: &'a Buildings,
    pub objects: &'a [Object],
    pub conditions: Conditions,
    pub time_s: f64,
}

/// What a vehicle is told of its route and of right of way, by its proxy on the lanes.
pub struct RouteAhead<'a> {
    pub tracks: TracksAhead<'a>,
    /// The track that the proxy is on.
    pub track: TrackId,
    /// The proxy's odometer reading.
    pub odometer_m: f64,
    /// The speed that an ordinary driver would keep to here.
    pub top_ms: f64,
    /// The odometer reading at which right of way stops the vehicle.
    pub stop_m: f64,
    /// The angle of the turn that it is in or is coming to, positive to the left.
    pub turn_rad: Option<f64>,
    /// The middles of the lanes that it may use. The first is its own.
    pub lanes: Vec<Manoeuvre>,
}

/// Where a vehicle is bound, and which turns it can make on the way.
#[derive(Clone, Copy)]
pub struct Goal {
    pub position: Point,
    pub most_curvature: f64,
}

pub struct TestVehicle {
    id: u64,
    setup: TestDrive,
    status: Status,
    /// The index of the stop that it is bound for.
    next_stop: usize,
    body: VehicleBody,
    sensors: Sensors,
    line: ReferenceLine,
    position: LinePosition,
    behaviour: Behaviour,
    /// The keys of a manual driver.
    keys: Controls,
    plan: Option<Plan>,
    /// The offset from the reference line that it last steered for.
    aim_left_m: f64,
    records: Vec<Record>,
    /// The ids of the objects that it has collided with.
    struck: BTreeSet<u64>,
    /// Since it set out.
    time_s: f64,
    stalled_s: f64,
}

/// The vehicle's model on the road, and the controllers that make it follow a target.
struct VehicleBody {
    car: Specification,
    limits: Limits,
    chassis: Chassis,
    z_m: f64,
    grade: f64,
    layer: i8,
    structure: Structure,
    controller: Controller,
    controls: Controls,
    target: Target,
    /// The target speed moves on at this rate until the next plan.
    target_ms2: f64,
    distance_m: f64,
}

struct Sensors {
    tracker: Tracker,
    walls: Vec<[Point; 2]>,
    /// Where the vehicle was when the walls were looked up.
    walls_centre: Option<Point>,
    noise: Pcg32,
}

impl VehicleBody {
    fn new(car: Specification, conditions: Conditions) -> Self {
        Self {
            limits: Limits::profile(&car, car.friction * conditions.grip()),
            car,
            chassis: Chassis::default(),
            z_m: 0.0,
            grade: 0.0,
            layer: 0,
            structure: Structure::Ground,
            controller: Controller::default(),
            controls: Controls::default(),
            target: Target::default(),
            target_ms2: 0.0,
            distance_m: 0.0,
        }
    }

    fn aim_for(&mut self, target: Target) {
        self.target = target;
        self.target_ms2 = (target.speed_ms - self.chassis.speed_ms()) / Target::LEAD_S;
    }

    /// In as many parts as keep the model stable.
    fn follow_target(&mut self, step_s: f64) {
        let parts = (step_s / MAX_STEP_S).ceil();
        let part_s = step_s / parts;
        let surface = Surface {
            friction: self.limits.friction,
            grade: self.grade,
        };
        for _ in 0..parts as usize {
            self.controls = self.controller.controls(
                self.target,
                &self.chassis,
                &self.limits,
                self.grade,
                part_s,
            );
            self.chassis.step(&self.car, self.controls, surface, part_s);
            self.target.speed_ms =
                (self.target.speed_ms + self.target_ms2 * step_s / parts).max(0.0);
            self.distance_m += self.chassis.speed_ms() * step_s / parts;
        }
    }

    /// Keys ask for a share of the steering that would still grip, which comes back when they are
    /// let go.
    fn target_for(&self, keys: Controls) -> Target {
        let speed_ms = self.chassis.speed_ms();
        let steering_rad = self.chassis.steering_rad;
        let most_rad =
            (KEY_CORNERING_SHARE * self.car.wheelbase_m() * self.limits.friction * GRAVITY_MS2)
                .atan2(speed_ms * speed_ms)
                .min(KEY_STEERING_RAD);
        let most_ms2 = if keys.throttle < 0.0 {
            self.limits.braking_ms2.at(speed_ms)
        } else {
            KEY_ACCELERATION_MS2
        };
        Target {
            speed_ms: (speed_ms + keys.throttle * most_ms2 * Target::LEAD_S).max(0.0),
            steering_rad: steering_rad + KEY_RESPONSE * (keys.steering * most_rad - steering_rad),
        }
    }
}

impl TestVehicle {
    pub fn new(id: u64, setup: TestDrive, conditions: Conditions, seed: u64) -> Self {
        Self {
            id,
            status: Status::UnderWay,
            next_stop: 1,
            body: VehicleBody::new(Specification::of(setup.vehicle), conditions),
            setup,
            sensors: Sensors {
                tracker: Tracker::default(),
                walls: Vec::new(),
                walls_centre: None,
                noise: Pcg32::seed_from_u64(seed.rotate_left(32) ^ id),
            },
            line: ReferenceLine::default(),
            position: LinePosition::default(),
            behaviour: Behaviour::Starting,
            keys: Controls::default(),
            plan: None,
            aim_left_m: 0.0,
            records: Vec::new(),
            struck: BTreeSet::new(),
            time_s: 0.0,
            stalled_s: 0.0,
        }
    }

    pub fn status(&self) -> Status {
        self.status
    }

    pub fn driver(&self) -> Driver {
        self.setup.driver
    }

    pub fn is_waiting_to_start(&self) -> bool {
        self.status == Status::UnderWay && self.behaviour == Behaviour::Starting
    }

    pub fn is_on_the_road(&self) -> bool {
        self.status == Status::UnderWay && self.behaviour != Behaviour::Starting
    }

    pub fn pose(&self) -> Pose {
        self.body.chassis.pose
    }

    pub fn speed_ms(&self) -> f64 {
        self.body.chassis.speed_ms()
    }

    /// Along its route, and from the middle of its proxy's lane.
    pub fn position(&self) -> LinePosition {
        self.position
    }

    /// The offset from the middle of its proxy's lane that it is steering for.
    pub fn aim_left_m(&self) -> f64 {
        self.aim_left_m
    }

    /// How long it has been getting nowhere.
    pub fn stalled_s(&self) -> f64 {
        self.stalled_s
    }

    pub fn origin(&self) -> Option<Point> {
        self.setup.stops.first().copied()
    }

    /// The stop that it is bound for. `None` if it was given fewer than two.
    pub fn goal(&self) -> Option<Goal> {
        self.goal_at(self.next_stop)
    }

    /// The stop after the one that it is bound for.
    pub fn onward_goal(&self) -> Option<Goal> {
        self.goal_at(self.next_stop + 1)
    }

    fn goal_at(&self, stop: usize) -> Option<Goal> {
        Some(Goal {
            position: *self.setup.stops.get(stop)?,
            most_curvature: self.body.car.most_curvature(),
        })
    }

    pub fn records(&self) -> &[Record] {
        &self.records
    }

    pub fn summary(&self) -> Summary {
        Summary::of(&self.records, self.status, self.struck.len())
    }

    pub fn state(&self) -> BodyState {
        BodyState {
            id: self.id,
            mode: Mode::Car,
            kind: Kind::Car,
            pose: self.pose(),
            z_m: self.body.z_m,
            grade: self.body.grade,
            speed_ms: self.speed_ms(),
            body: self.body.car.body,
            layer: self.body.layer,
            structure: self.body.structure,
            braking: self.body.controls.throttle < -BRAKE_LIGHTS_SHARE,
            indicator: match self.behaviour {
                Behaviour::TurningLeft | Behaviour::MergingLeft => Indicator::Left,
                Behaviour::TurningRight | Behaviour::MergingRight => Indicator::Right,
                _ => Indicator::Off,
            },
        }
    }

    /// As others would see it.
    pub fn object(&self) -> Object {
        Object::of(&self.state())
    }

    #[cfg(feature = "gui")]
    pub fn latest_plan(&self) -> Option<&Plan> {
        self.plan.as_ref()
    }

    #[cfg(feature = "gui")]
    pub fn scans(&self) -> impl Iterator<Item = &super::sensing::Scan> {
        self.sensors.tracker.scans()
    }

    #[cfg(feature = "gui")]
    pub fn press_keys(&mut self, keys: Controls) {
        self.keys = keys;
    }

    /// Takes up what may change on the move: the driver, the sensors, the weather and the map.
    pub fn revise(&mut self, setup: &TestDrive, conditions: Conditions) {
        self.setup.driver = setup.driver;
        self.setup.sensors = setup.sensors.clone();
        self.body.limits =
            Limits::profile(&self.body.car, self.body.car.friction * conditions.grip());
        self.sensors.walls_centre = None;
    }

    /// Puts a vehicle that has not yet set out where it would start.
    pub fn stand_at(&mut self, pose: Pose, z_m: f64) {
        self.body.chassis.pose = pose;
        self.body.z_m = z_m;
    }

    pub fn set_out(&mut self) {
        self.behaviour = Behaviour::Driving;
    }

    /// Makes the onward goal its goal.
    pub fn pass_stop(&mut self) {
        self.next_stop += 1;
    }

    /// Measures its offsets from a lane whose middle is `left_m` from that of the present one.
    pub fn adopt_lane(&mut self, left_m: f64) {
        self.aim_left_m -= left_m;
        self.position.left_m -= left_m;
    }

    pub fn finish(&mut self, status: Status) {
        self.status = status;
    }

    /// Senses, chooses a target, and writes a record. Without a `route`, only keys move it on.
    pub fn sense_and_plan(&mut self, world: &World, route: Option<RouteAhead>) {
        let tracked = self.sense(world);
        self.plan = route.and_then(|route| {
            let comfort = self.comfort_limits(world.conditions, route.top_ms);
            self.lay_line(world.network, &route, comfort);
            (self.setup.driver != Driver::Manual)
                .then(|| self.decide(world.network, route, comfort, &tracked))
        });
        let target = if self.setup.driver == Driver::Manual {
            self.behaviour = Behaviour::Manual;
            self.body.target_for(self.keys)
        } else {
            self.plan
                .as_ref()
                .map_or_else(Target::default, |it| it.target)
        };
        self.body.aim_for(target);
        self.record(world.objects, &tracked);
    }

    /// Moves for one step of the simulation. `track` is its proxy's, unless it is off the lanes.
    pub fn advance(&mut self, network: &Network, track: Option<TrackId>, step_s: f64) {
        self.body.follow_target(step_s);
        self.time_s += step_s;
        let is_stalled = self.speed_ms() < STALLED_MS && self.setup.driver != Driver::Manual;
        self.stalled_s = if is_stalled {
            self.stalled_s + step_s
        } else {
            0.0
        };
        let centre = self.pose().position;
        let Some(track) = track else {
            self.body.z_m = network.ground_m(centre);
            self.body.grade = 0.0;
            return;
        };
        let last_m = self.position.odometer_m;
        self.position = self.line.locate(
            centre,
            last_m - BEHIND_LAST_M,
            last_m + AHEAD_OF_LAST_M + self.speed_ms() * step_s,
        );
        let height_m = |ahead_m: f64| self.line.at(self.position.odometer_m + ahead_m).z_m;
        let rise_m = height_m(GRADE_REACH_M) - height_m(-GRADE_REACH_M);
        self.body.z_m = height_m(0.0);
        self.body.grade = (rise_m / (2.0 * GRADE_REACH_M)).clamp(-MOST_GRADE, MOST_GRADE);
        (self.body.layer, self.body.structure) = network.piece_of(track).level_at(centre);
    }

    /// How far its best sensor sees.
    fn range_m(&self, conditions: Conditions) -> f64 {
        let ranges_m = self.setup.sensors.iter().map(|it| it.range_m);
        conditions.sight() * ranges_m.fold(0.0, f64::max)
    }

    /// The objects that it is tracking, as it believes them to be now.
    fn sense(&mut self, world: &World) -> Vec<Object> {
        let pose = self.pose();
        let reach_m = self.range_m(world.conditions).max(MAX_CLEARANCE_M) + RANGE_MARGIN_M;
        let is_near = |it: &&Object| {
            it.id != self.id
                && it.outline.centre.distance_squared(pose.position) < reach_m * reach_m
        };
        let near: Vec<Object> = world.objects.iter().filter(is_near).copied().collect();
        let sensors = &mut self.sensors;
        if self.setup.driver == Driver::Basic {
            sensors.tracker.observe_directly(near, world.time_s);
        } else {
            let is_stale =
                |centre: Point| (centre - pose.position).abs().max_element() > WALLS_KEPT_M;
            if sensors.walls_centre.is_none_or(is_stale) {
                sensors.walls = world.buildings.walls_about(pose.position, reach_m);
                sensors.walls_centre = Some(pose.position);
            }
            let is_at_ground_level =
                self.body.layer == 0 && self.body.structure == Structure::Ground;
            let around = Surroundings {
                pose,
                z_m: self.body.z_m,
                objects: &near,
                walls: if is_at_ground_level {
                    &sensors.walls
                } else {
                    &[]
                },
                sight: world.conditions.sight(),
            };
            sensors.tracker.sense(
                &self.setup.sensors,
                &around,
                world.time_s,
                &mut sensors.noise,
            );
        }
        sensors.tracker.estimates(world.time_s)
    }

    fn comfort_limits(&self, conditions: Conditions, top_ms: f64) -> ComfortLimits {
        let grip_ms2 = self.body.limits.grip_ms2();
        let seeing_ms = match self.setup.driver {
            Driver::Basic => f64::MAX,
            _ => (2.0 * SIGHT_BRAKING_SHARE * grip_ms2 * self.range_m(conditions)).sqrt(),
        };
        ComfortLimits {
            cornering_ms2: CORNERING_SHARE * grip_ms2,
            braking_ms2: BRAKING_SHARE * grip_ms2,
            top_ms: seeing_ms.min(top_ms.max(self.speed_ms() - EASING_MS)),
        }
    }

    /// Lays the reference line along the route, and finds the vehicle on it.
    fn lay_line(&mut self, network: &Network, route: &RouteAhead, comfort: ComfortLimits) {
        self.line.lay(
            network,
            route.tracks,
            route.odometer_m,
            self.speed_ms(),
            comfort,
        );
        self.position = self.line.locate(
            self.pose().position,
            route.odometer_m - BEHIND_PROXY_M,
            route.odometer_m + AHEAD_OF_PROXY_M,
        );
    }

    /// Makes a plan, and takes up the offset and the behaviour that go with it.
    fn decide(
        &mut self,
        network: &Network,
        route: RouteAhead,
        comfort: ComfortLimits,
        tracked: &[Object],
    ) -> Plan {
        let neighbours: Vec<Prediction> = tracked
            .iter()
            .filter_map(|&it| Prediction::new(it, &self.line))
            .collect();
        let situation = Situation {
            car: &self.body.car,
            limits: &self.body.limits,
            chassis: &self.body.chassis,
            comfort,
            line: &self.line,
            position: self.position,
            stop_m: route.stop_m,
            last_left_m: self.aim_left_m,
            neighbours: &neighbours,
        };
        let mut options = route.lanes;
        if self.setup.driver == Driver::Autonovi {
            let own = options[0];
            let is_turning = matches!(
                self.behaviour,
                Behaviour::TurningLeft | Behaviour::TurningRight
            ) && self.speed_ms() > TURNING_MS;
            options.extend(manoeuvres::nudges(own, is_turning));
            if let Some(carriageway) = Carriageway::about(network, route.track) {
                options.extend(manoeuvres::detours(
                    &situation,
                    own,
                    route.odometer_m,
                    carriageway,
                ));
            }
        }
        let plan = situation.plan(&options);
        self.behaviour = behaviour_of(&plan, &situation, route.turn_rad);
        self.aim_left_m = plan.left_m();
        plan
    }

    /// Notes collisions and the least clearance, from the true `objects`.
    fn record(&mut self, objects: &[Object], tracked: &[Object]) {
        let own = self.state().hull();
        let mut clearance_m = MAX_CLEARANCE_M;
        let near = objects.iter().filter(|it| {
            it.id != self.id
                && is_same_level(it.z_m, self.body.z_m)
                && it.outline.centre.distance(own.centre) < MAX_CLEARANCE_M
        });
        for object in near {
            let other = object.hull();
            let gap_m = if own.touches(&other) {
                0.0
            } else {
                own.gap_to(&other).1
            };
            if gap_m == 0.0 {
                self.struck.insert(object.id);
            }
            clearance_m = clearance_m.min(gap_m);
        }
        self.records.push(Record {
            time_s: self.time_s,
            distance_m: self.body.distance_m,
            chassis: self.body.chassis,
            behaviour: self.behaviour,
            target: self.body.target,
            controls: self.body.controls,
            clearance_m,
            detections: tracked
                .iter()
                .map(|it| (it.id, it.class, it.outline.centre))
                .collect(),
        });
    }
}

/// The state of Best's figure 3.2 that a plan amounts to.
fn behaviour_of(plan: &Plan, situation: &Situation, turn_rad: Option<f64>) -> Behaviour {
    let speed_ms = situation.chassis.speed_ms();
    let shift_m = plan.left_m() - situation.position.left_m;
    let braking_m = speed_ms * speed_ms / (2.0 * situation.comfort.braking_ms2);
    if !plan.is_safe() || speed_ms - plan.target.speed_ms > EVADING_MS2 * Target::LEAD_S {
        Behaviour::Evading
    } else if shift_m >= MERGING_M {
        Behaviour::MergingLeft
    } else if shift_m < -MERGING_M {
        Behaviour::MergingRight
    } else if let Some(turn_rad) = turn_rad {
        if turn_rad > 0.0 {
            Behaviour::TurningLeft
        } else {
            Behaviour::TurningRight
        }
    } else if situation.stop_m - situation.position.odometer_m < STOPPING_MARGIN_M + braking_m {
        Behaviour::Stopping
    } else {
        Behaviour::Driving
    }
}
