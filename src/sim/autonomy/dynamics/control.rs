//! Two PID controllers, which bring the speed and the steering to what has been planned (Best
//! 3.4.7).

use super::chassis::{Chassis, Controls, GRAVITY_MS2};
use super::limits::Limits;

/// From an error of speed to an acceleration.
const SPEED_GAINS: Gains = Gains {
    proportional: 1.0 / Target::LEAD_S,
    integral: 0.6,
    derivative: 0.0,
    integral_limit: 0.25,
};
/// From an error of steering angle to a rate of steering.
const STEERING_GAINS: Gains = Gains {
    proportional: 14.0,
    integral: 2.0,
    derivative: 0.02,
    integral_limit: 0.02,
};

/// A vehicle that is to be slower than this is held on the brake.
const STANDING_MS: f64 = 0.03;
/// The share of the brake that holds it.
const HOLDING_BRAKE: f64 = 0.3;

struct Gains {
    proportional: f64,
    integral: f64,
    derivative: f64,
    /// The most that the integral adds, against wind-up.
    integral_limit: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Target {
    /// To be reached within [`Target::LEAD_S`].
    pub speed_ms: f64,
    pub steering_rad: f64,
}

#[derive(Default)]
struct Pid {
    integral: f64,
    last: Option<f64>,
}

#[derive(Default)]
pub struct Controller {
    speed: Pid,
    steering: Pid,
}

impl Target {
    /// How far ahead in time a target lies, which is one step of the planner's horizon.
    pub const LEAD_S: f64 = 0.25;
}

impl Pid {
    /// The derivative is that of the value, so that a new target gives no kick.
    fn output(&mut self, gains: &Gains, target: f64, value: f64, step_s: f64) -> f64 {
        let error = target - value;
        self.integral = (self.integral + gains.integral * error * step_s)
            .clamp(-gains.integral_limit, gains.integral_limit);
        let rate = (value - self.last.replace(value).unwrap_or(value)) / step_s;
        gains.proportional * error + self.integral - gains.derivative * rate
    }
}

impl Controller {
    pub fn controls(
        &mut self,
        target: Target,
        chassis: &Chassis,
        limits: &Limits,
        grade: f64,
        step_s: f64,
    ) -> Controls {
        let speed_ms = chassis.speed_ms();
        let wanted_ms2 = self
            .speed
            .output(&SPEED_GAINS, target.speed_ms, speed_ms, step_s)
            + GRAVITY_MS2 * grade;
        let available_ms2 = if wanted_ms2 > 0.0 {
            limits.acceleration_ms2.at(speed_ms)
        } else {
            limits.braking_ms2.at(speed_ms)
        };
        let most_throttle = if target.speed_ms < STANDING_MS {
            -HOLDING_BRAKE
        } else {
            1.0
        };
        let wanted_rad_s = self.steering.output(
            &STEERING_GAINS,
            target.steering_rad,
            chassis.steering_rad,
            step_s,
        );
        Controls {
            throttle: (wanted_ms2 / available_ms2).clamp(-1.0, most_throttle),
            steering: (wanted_rad_s / limits.steering_rad_s.at(speed_ms)).clamp(-1.0, 1.0),
        }
    }
}
