//! The test vehicle's body: a single-track model, whose tyres share their friction between driving
//! and cornering.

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

/// The longest step that the model is stable in.
pub const STEP_S: f64 = 0.01;

/// Best gives the mass, the length and the steering lock. The rest is typical of each class.
#[derive(Clone, Copy, Debug)]
pub struct Specification {
    pub body: Body,
    mass_kg: f64,
    /// From the centre of mass, which is that of the body, to the front axle and to the rear one.
    pub axles_m: [f64; 2],
    pub lock_rad: f64,
    power_w: f64,
    /// The share of the drive that goes to the front axle.
    front_drive: f64,
    drag_m2: f64,
    /// On a dry road.
    pub friction: f64,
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
        let (
            [length_m, width_m],
            mass_kg,
            axles_m,
            lock_deg,
            power_w,
            front_drive,
            drag_m2,
            friction,
        ) = match vehicle {
            Vehicle::Hatchback => (
                [3.8, 1.7],
                1365.0,
                [1.1, 1.35],
                60.0_f64,
                75e3,
                1.0,
                0.68,
                0.9,
            ),
            Vehicle::SportsCar => (
                [4.6, 1.8],
                1750.0,
                [1.35, 1.3],
                63.0,
                290e3,
                0.0,
                0.62,
                1.05,
            ),
            Vehicle::Suv => (
                [4.8, 1.85],
                1866.0,
                [1.35, 1.4],
                55.0,
                150e3,
                0.45,
                0.95,
                0.78,
            ),
        };
        Self {
            body: Body { length_m, width_m },
            mass_kg,
            axles_m,
            lock_rad: lock_deg.to_radians(),
            power_w,
            front_drive,
            drag_m2,
            friction,
        }
    }

    pub fn wheelbase_m(&self) -> f64 {
        self.axles_m[0] + self.axles_m[1]
    }

    /// The angle between the body and the way of its centre, when the wheels do not slip.
    pub fn crab_rad(&self, steering_rad: f64) -> f64 {
        (self.axles_m[1] / self.wheelbase_m() * steering_rad.tan()).atan()
    }

    /// Of the tightest circle that its centre can drive.
    pub fn most_curvature(&self) -> f64 {
        self.crab_rad(self.lock_rad).sin() / self.axles_m[1]
    }
}

impl Chassis {
    pub fn speed_ms(&self) -> f64 {
        self.velocity.length()
    }

    /// The direction in which its centre moves, or would.
    pub fn course(&self, specification: &Specification) -> Point {
        let crab = if self.velocity.x < ROLLING_MS {
            Point::from_angle(specification.crab_rad(self.steering_rad))
        } else {
            self.velocity.normalize()
        };
        self.pose.direction().rotate(crab)
    }

    pub fn step(
        &mut self,
        car: &Specification,
        controls: Controls,
        [friction, grade]: [f64; 2],
        step_s: f64,
    ) {
        // The steering is geared down with speed.
        let rate_rad_s = 0.25 + 1.5 / (1.0 + (self.velocity.x / 9.0).powi(2));
        self.steering_rad = (self.steering_rad
            + controls.steering.clamp(-1.0, 1.0) * rate_rad_s * step_s)
            .clamp(-car.lock_rad, car.lock_rad);

        // Forces are for each kg, by axle.
        let ([front_m, rear_m], throttle) = (car.axles_m, controls.throttle.clamp(-1.0, 1.0));
        let loads = [rear_m, front_m].map(|it| GRAVITY_MS2 * it / car.wheelbase_m());
        let pulls: [f64; 2] = std::array::from_fn(|axle| {
            let (most, share) = (
                HELD_SHARE * friction * loads[axle],
                [car.front_drive, 1.0 - car.front_drive][axle],
            );
            throttle
                * if throttle < 0.0 {
                    most
                } else {
                    most.min(share * car.power_w / car.mass_kg / self.velocity.x.max(1.0))
                }
        });
        let resistance = GRAVITY_MS2 * (ROLLING_RESISTANCE + grade)
            + AIR_KG_M3 / 2.0 * car.drag_m2 / car.mass_kg * self.velocity.length_squared();

        let (before, speed_ms) = (self.velocity, self.speed_ms());
        if speed_ms < ROLLING_MS {
            let (speed_ms, crab) = (
                (speed_ms + (pulls[0] + pulls[1] - resistance) * step_s).max(0.0),
                Point::from_angle(car.crab_rad(self.steering_rad)),
            );
            (self.velocity, self.yaw_rad_s) = (crab * speed_ms, speed_ms * crab.y / rear_m);
            self.acceleration_ms2 = Point::new(
                (speed_ms - before.length()) / step_s,
                speed_ms * self.yaw_rad_s,
            );
        } else {
            let force = |axle: usize, arm_m: f64, wheel: Point| {
                let moving = self.velocity + Point::Y * self.yaw_rad_s * arm_m;
                let (slip_rad, left) = (
                    wheel.perp_dot(moving).atan2(wheel.dot(moving).abs()),
                    ((friction * loads[axle]).powi(2) - pulls[axle].powi(2)).sqrt(),
                );
                let pull = if pulls[axle] < 0.0 {
                    pulls[axle] * wheel.dot(moving).signum()
                } else {
                    pulls[axle]
                };
                wheel.rotate(Point::new(
                    pull,
                    -left * (CORNERING_STIFFNESS * loads[axle] * slip_rad / left).tanh(),
                ))
            };
            let (front, rear) = (
                force(0, front_m, Point::from_angle(self.steering_rad)),
                force(1, -rear_m, Point::X),
            );
            self.acceleration_ms2 = front + rear - before / speed_ms * resistance;
            self.velocity += (self.acceleration_ms2 - before.perp() * self.yaw_rad_s) * step_s;
            // The radius of gyration is taken as the geometric mean of the two arms.
            self.yaw_rad_s += (front_m * front.y - rear_m * rear.y) / (front_m * rear_m) * step_s;
        }
        self.pose = Pose::new(
            self.pose.position + self.pose.direction().rotate(self.velocity) * step_s,
            self.pose.heading_rad + self.yaw_rad_s * step_s,
        );
    }
}
