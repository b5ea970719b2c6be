//! Two PID controllers, which bring the speed and the steering to what has been planned (Best
//! 3.4.7).

use super::chassis::{Chassis, Controls, GRAVITY_MS2};
use super::limits::Limits;
use super::planner::STEP_S;

/// Proportional, integral and derivative gains, and the most that the integral adds.
const SPEED: [f64; 4] = [1.0 / STEP_S, 0.6, 0.0, 0.25];
const STEERING: [f64; 4] = [14.0, 2.0, 0.02, 0.02];

/// A vehicle that is to be slower than this is held on the brake.
const STANDING_MS: f64 = 0.03;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Target {
    /// To be reached in one of the planner's steps.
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

impl Pid {
    /// The derivative is that of the value, so that a new target gives no kick.
    fn output(
        &mut self,
        [proportional, integral, derivative, most]: [f64; 4],
        [target, value]: [f64; 2],
        step_s: f64,
    ) -> f64 {
        self.integral = (self.integral + integral * (target - value) * step_s).clamp(-most, most);
        let rate = (value - self.last.replace(value).unwrap_or(value)) / step_s;
        proportional * (target - value) + self.integral - derivative * rate
    }
}

impl Controller {
    pub fn controls(
        &mut self,
        target: Target,
        (chassis, limits): (&Chassis, &Limits),
        grade: f64,
        step_s: f64,
    ) -> Controls {
        let speed_ms = chassis.speed_ms();
        let wanted_ms2 = self
            .speed
            .output(SPEED, [target.speed_ms, speed_ms], step_s)
            + GRAVITY_MS2 * grade;
        let throttle = wanted_ms2
            / if wanted_ms2 > 0.0 {
                &limits.acceleration_ms2
            } else {
                &limits.braking_ms2
            }
            .at(speed_ms);
        let steering = self.steering.output(
            STEERING,
            [target.steering_rad, chassis.steering_rad],
            step_s,
        ) / limits.steering_rad_s.at(speed_ms);
        Controls {
            throttle: throttle.clamp(
                -1.0,
                if target.speed_ms < STANDING_MS {
                    -0.3
                } else {
                    1.0
                },
            ),
            steering: steering.clamp(-1.0, 1.0),
        }
    }
}
