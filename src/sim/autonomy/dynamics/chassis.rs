//! The test vehicle's body: a single-track (bicycle) model, whose tyres share their friction
//! between driving and cornering.

use crate::document::Vehicle;
use crate::geometry::{Point, Pose};
use crate::network::Body;

pub const GRAVITY_MS2: f64 = 9.81;

/// A tyre's side force for each radian of slip, as a multiple of its load.
pub const CORNERING_STIFFNESS: f64 = 14.0;

/// Below this, slip angles mean nothing, and the wheels go where they point.
const ROLLING_MS: f64 = 3.0;

/// Traction control and anti-lock brakes use this share of the friction.
const HELD_SHARE: f64 = 0.95;

const ROLLING_RESISTANCE: f64 = 0.012;
const AIR_KG_M3: f64 = 1.2;

/// The steering is geared down with speed. It always turns at this rate.
const LEAST_STEERING_RAD_S: f64 = 0.25;
/// At rest it turns faster by this.
const EXTRA_STEERING_RAD_S: f64 = 1.5;
/// Half of that extra rate is left at this speed.
const HALF_STEERING_MS: f64 = 9.0;

/// Below this speed the engine pulls with a constant force, and not with constant power.
const FULL_POWER_MS: f64 = 1.0;

/// The longest step that the model is stable in.
pub const MAX_STEP_S: f64 = 0.01;

/// Best gives the mass, the length and the steering lock. The rest is typical of each class.
#[derive(Clone, Copy, Debug)]
pub struct Specification {
    pub body: Body,
    mass_kg: f64,
    /// From the centre of mass, which is that of the body.
    front_axle_m: f64,
    pub rear_axle_m: f64,
    pub lock_rad: f64,
    power_w: f64,
    /// The share of the drive that goes to the front axle.
    front_drive: f64,
    drag_m2: f64,
    /// On a dry road.
    pub friction: f64,
}

/// The road under the tyres.
#[derive(Clone, Copy)]
pub struct Surface {
    pub friction: f64,
    pub grade: f64,
}

/// The forces on one axle, for each kg of the vehicle.
#[derive(Clone, Copy)]
struct Axle {
    /// From the centre of mass.
    ahead_m: f64,
    load_ms2: f64,
    /// Below zero when it brakes.
    pull_ms2: f64,
}

/// Each is from −1 to 1. A throttle below zero is the brake.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Controls {
    pub throttle: f64,
    /// How fast the wheel is turned to the left.
    pub steering: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Chassis {
    pub pose: Pose,
    /// Ahead and to the left.
    pub velocity: Point,
    pub yaw_rad_s: f64,
    pub steering_rad: f64,
    /// As a passenger feels it, ahead and to the left.
    pub acceleration_ms2: Point,
}

impl Specification {
    pub fn of(vehicle: Vehicle) -> Self {
        match vehicle {
            Vehicle::Hatchback => Self {
                body: Body {
                    length_m: 3.8,
                    width_m: 1.7,
                },
                mass_kg: 1365.0,
                front_axle_m: 1.1,
                rear_axle_m: 1.35,
                lock_rad: 60.0_f64.to_radians(),
                power_w: 75e3,
                front_drive: 1.0,
                drag_m2: 0.68,
                friction: 0.9,
            },
            Vehicle::SportsCar => Self {
                body: Body {
                    length_m: 4.6,
                    width_m: 1.8,
                },
                mass_kg: 1750.0,
                front_axle_m: 1.35,
                rear_axle_m: 1.3,
                lock_rad: 63.0_f64.to_radians(),
                power_w: 290e3,
                front_drive: 0.0,
                drag_m2: 0.62,
                friction: 1.05,
            },
            Vehicle::Suv => Self {
                body: Body {
                    length_m: 4.8,
                    width_m: 1.85,
                },
                mass_kg: 1866.0,
                front_axle_m: 1.35,
                rear_axle_m: 1.4,
                lock_rad: 55.0_f64.to_radians(),
                power_w: 150e3,
                front_drive: 0.45,
                drag_m2: 0.95,
                friction: 0.78,
            },
        }
    }

    pub fn wheelbase_m(&self) -> f64 {
        self.front_axle_m + self.rear_axle_m
    }

    /// The angle between the body and the motion of its centre, when the wheels do not slip.
    pub fn sideslip_rad(&self, steering_rad: f64) -> f64 {
        (self.rear_axle_m / self.wheelbase_m() * steering_rad.tan()).atan()
    }

    /// Of the tightest circle that its centre can drive.
    pub fn most_curvature(&self) -> f64 {
        self.sideslip_rad(self.lock_rad).sin() / self.rear_axle_m
    }
}

impl Chassis {
    pub fn speed_ms(&self) -> f64 {
        self.velocity.length()
    }

    /// The direction in which its centre moves, or would.
    pub fn course(&self, specification: &Specification) -> Point {
        let sideslip = if self.velocity.x < ROLLING_MS {
            Point::from_angle(specification.sideslip_rad(self.steering_rad))
        } else {
            self.velocity.normalize()
        };
        self.pose.direction().rotate(sideslip)
    }

    pub fn step(&mut self, car: &Specification, controls: Controls, surface: Surface, step_s: f64) {
        self.steer(car, controls.steering.clamp(-1.0, 1.0), step_s);
        let [front, rear] = self.axles(car, controls.throttle.clamp(-1.0, 1.0), surface.friction);
        let resistance_ms2 = GRAVITY_MS2 * (ROLLING_RESISTANCE + surface.grade)
            + AIR_KG_M3 / 2.0 * car.drag_m2 / car.mass_kg * self.velocity.length_squared();
        if self.speed_ms() < ROLLING_MS {
            self.roll(car, front.pull_ms2 + rear.pull_ms2 - resistance_ms2, step_s);
        } else {
            let front = self.tyre_force(
                front,
                Point::from_angle(self.steering_rad),
                surface.friction,
            );
            let rear = self.tyre_force(rear, Point::X, surface.friction);
            self.acceleration_ms2 = front + rear - self.velocity / self.speed_ms() * resistance_ms2;
            self.velocity +=
                (self.acceleration_ms2 - self.velocity.perp() * self.yaw_rad_s) * step_s;
            // The radius of gyration is taken as the geometric mean of the two arms.
            let moment = car.front_axle_m * front.y - car.rear_axle_m * rear.y;
            self.yaw_rad_s += moment / (car.front_axle_m * car.rear_axle_m) * step_s;
        }
        self.pose = Pose::new(
            self.pose.position + self.pose.direction().rotate(self.velocity) * step_s,
            self.pose.heading_rad + self.yaw_rad_s * step_s,
        );
    }

    fn steer(&mut self, car: &Specification, effort: f64, step_s: f64) {
        let rate_rad_s = LEAST_STEERING_RAD_S
            + EXTRA_STEERING_RAD_S / (1.0 + (self.velocity.x / HALF_STEERING_MS).powi(2));
        self.steering_rad =
            (self.steering_rad + effort * rate_rad_s * step_s).clamp(-car.lock_rad, car.lock_rad);
    }

    /// The front axle and the rear one.
    fn axles(&self, car: &Specification, throttle: f64, friction: f64) -> [Axle; 2] {
        let axle = |ahead_m: f64, other_arm_m: f64, drive_share: f64| {
            let load_ms2 = GRAVITY_MS2 * other_arm_m / car.wheelbase_m();
            let grip_ms2 = HELD_SHARE * friction * load_ms2;
            let most_ms2 = if throttle < 0.0 {
                grip_ms2
            } else {
                grip_ms2.min(
                    drive_share * car.power_w / car.mass_kg / self.velocity.x.max(FULL_POWER_MS),
                )
            };
            Axle {
                ahead_m,
                load_ms2,
                pull_ms2: throttle * most_ms2,
            }
        };
        [
            axle(car.front_axle_m, car.rear_axle_m, car.front_drive),
            axle(-car.rear_axle_m, car.front_axle_m, 1.0 - car.front_drive),
        ]
    }

    /// The kinematic model, in which no tyre slips.
    fn roll(&mut self, car: &Specification, acceleration_ms2: f64, step_s: f64) {
        let before_ms = self.speed_ms();
        let speed_ms = (before_ms + acceleration_ms2 * step_s).max(0.0);
        let sideslip = Point::from_angle(car.sideslip_rad(self.steering_rad));
        self.velocity = sideslip * speed_ms;
        self.yaw_rad_s = speed_ms * sideslip.y / car.rear_axle_m;
        self.acceleration_ms2 =
            Point::new((speed_ms - before_ms) / step_s, speed_ms * self.yaw_rad_s);
    }

    /// For each kg, in the frame of the body, from tyres that point along `wheel`. The side force
    /// saturates at what the pull leaves of the friction circle.
    fn tyre_force(&self, axle: Axle, wheel: Point, friction: f64) -> Point {
        let moving = self.velocity + Point::Y * self.yaw_rad_s * axle.ahead_m;
        let slip_rad = wheel.perp_dot(moving).atan2(wheel.dot(moving).abs());
        let spare_ms2 = ((friction * axle.load_ms2).powi(2) - axle.pull_ms2.powi(2)).sqrt();
        let pull_ms2 = if axle.pull_ms2 < 0.0 {
            axle.pull_ms2 * wheel.dot(moving).signum()
        } else {
            axle.pull_ms2
        };
        let side_ms2 =
            -spare_ms2 * (CORNERING_STIFFNESS * axle.load_ms2 * slip_rad / spare_ms2).tanh();
        wheel.rotate(Point::new(pull_ms2, side_ms2))
    }
}
