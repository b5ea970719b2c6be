//! AutonoVi's choice of controls (Best 3.4.2 to 3.4.5): sample them, drop those that skid or
//! collide, and take the cheapest.
//!
//! A steering sample is a line to steer for, beside the middle of the lane. Its guiding arc is made
//! anew at every step, so it bends with the road, where Best's one arc would leave a winding street
//! within the horizon.

use smallvec::SmallVec;

use super::chassis::{CORNERING_STIFFNESS, Chassis, GRAVITY_MS2, Specification};
use super::control::Target;
use super::forecast::Forecast;
use super::limits::Limits;
use super::line::{Line, Manner};
use super::thing::{Class, Outline};
use crate::geometry::Point;

/// The horizon is so many steps of this.
pub const STEPS: usize = 12;
pub const STEP_S: f64 = 0.25;

/// Moving over takes one of these times, and at least the distance.
const GENTLE_S: f64 = 3.0;
const BRISK_S: f64 = 1.4;
const SHORTEST_M: f64 = 5.0;

/// A sample skids if its cornering takes more than this share of the friction.
const SKIDDING: f64 = 0.8;

const ACCELERATING_MS2: f64 = 2.0;

/// The vehicle follows so that it could stop if the other did, after this time and with this
/// braking.
const FOLLOWING_S: f64 = 0.9;
const FOLLOWING_MS2: f64 = 3.0;

/// By class: the least gap, what that grows by for each m/s, the gap that it stands behind one at,
/// and the cost of being near.
const KEEPING_OFF: [[f64; 4]; 4] = [
    [0.06, 0.015, 2.2, 8.0],
    [0.1, 0.06, 2.5, 60.0],
    [0.08, 0.04, 2.0, 30.0],
    [0.08, 0.015, 6.0, 4.0],
];

/// Nothing further off than this has a cost.
const NEAR_M: f64 = 4.0;

/// A rider in the vehicle's lane is followed, unless there is this much room to pass.
const PASSING_RIDERS_M: f64 = 1.2;

/// The weights of the costs of each step: drift, acceleration, yaw, and the sway of moving over.
/// That of speed is 1.
const DRIFT: f64 = 3.0;
const ACCELERATION: f64 = 0.3;
const YAW: f64 = 6.0;
const SWAY: f64 = 0.5;

/// The cost of steering for another line than in the last plan.
const WAVERING: f64 = 1.5;

/// A line that the vehicle may steer for.
#[derive(Clone, Copy, Debug)]
pub struct Choice {
    pub left_m: f64,
    /// The middle of the lane that it is in.
    pub lane_m: f64,
    /// Best's manoeuvre cost.
    pub cost: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Judgement {
    Costs(f64),
    Skids,
    /// At this step, and at this speed.
    Collides(usize, f64),
}

#[derive(Clone, Copy)]
pub struct Sample {
    pub points: [Point; STEPS],
    pub judgement: Judgement,
    pub left_m: f64,
    first_ms: f64,
    shift: Shift,
}

/// From the present distance from the line and slope to it, to another distance, along a cubic.
#[derive(Clone, Copy)]
struct Shift {
    from_m: f64,
    slope: f64,
    to_m: f64,
    length_m: f64,
}

/// A speed not to exceed, and how hard to brake for it.
#[derive(Clone, Copy)]
struct Pedal {
    most_ms: f64,
    braking_ms2: f64,
}

pub struct Situation<'a> {
    pub car: &'a Specification,
    pub limits: &'a Limits,
    pub chassis: &'a Chassis,
    pub manner: Manner,
    pub line: &'a Line,
    /// The vehicle's reading, and how far to the left of the line it is.
    pub place_m: [f64; 2],
    /// The reading at which a rule stops it.
    pub stop_m: f64,
    /// The first is the middle of its own lane.
    pub choices: &'a [Choice],
    pub last_left_m: f64,
    pub neighbours: &'a [Forecast],
}

#[derive(Clone)]
pub struct Plan {
    pub samples: Vec<Sample>,
    pub chosen: usize,
    pub target: Target,
}

impl Shift {
    /// The distance from the line, and the curvature that the shift adds.
    fn at(&self, along_m: f64) -> [f64; 2] {
        if along_m >= self.length_m {
            return [self.to_m, 0.0];
        }
        let (t, rise_m, lead_m) = (
            along_m / self.length_m,
            self.to_m - self.from_m,
            self.slope * self.length_m,
        );
        [
            self.from_m + rise_m * t * t * (3.0 - 2.0 * t) + lead_m * t * (1.0 - t).powi(2),
            (rise_m * (6.0 - 12.0 * t) + lead_m * (6.0 * t - 4.0)) / self.length_m.powi(2),
        ]
    }
}

impl Situation<'_> {
    fn body(&self) -> Outline {
        Outline {
            centre: self.chassis.pose.position,
            axis: self.chassis.pose.direction(),
            half_m: Point::new(self.car.body.length_m, self.car.body.width_m) / 2.0,
        }
    }

    /// The speed that the road and its rules allow at a reading.
    fn allowed_ms(&self, reading_m: f64) -> f64 {
        self.line
            .at(reading_m)
            .most_ms2
            .min(2.0 * self.manner.easing_ms2 * (self.stop_m - reading_m).max(0.0))
            .sqrt()
    }

    /// The speed at which a neighbour can be followed, from a reading and at a time.
    fn following_ms(&self, leader: &Forecast, reading_m: f64, time_s: f64) -> f64 {
        let [moved_m, speed_ms] = leader
            .thing
            .travel(time_s)
            .map(|it| it * leader.alignment.max(0.0));
        let gap_m = leader.place_m[0] + moved_m
            - leader.reach_m.x
            - reading_m
            - self.car.body.length_m / 2.0
            - KEEPING_OFF[leader.thing.class as usize][2];
        let lag_ms = FOLLOWING_MS2 * FOLLOWING_S;
        ((lag_ms * lag_ms + 2.0 * FOLLOWING_MS2 * gap_m + speed_ms * speed_ms)
            .max(0.0)
            .sqrt()
            - lag_ms)
            .max(0.0)
    }

    /// Whoever most holds up a vehicle on a line.
    fn leader(&self, left_m: f64) -> Option<&Forecast> {
        let is_in_the_way = |it: &&Forecast| {
            let (apart_m, width_m) = (
                (it.place_m[1] - left_m).abs(),
                self.car.body.width_m / 2.0 + it.thing.outline.half_m.y,
            );
            match it.thing.class {
                _ if it.place_m[0] < self.place_m[0] + it.reach_m.x => false,
                Class::Cyclist if it.goes_along() && it.place_m[1].abs() < 1.5 => {
                    apart_m < width_m + PASSING_RIDERS_M
                }
                Class::Obstruction => apart_m < width_m,
                _ if it.goes_along() => apart_m < width_m - 0.15,
                // The horizon is too short to stop in from a high speed.
                _ => {
                    it.thing.speed_ms < 2.0
                        && apart_m < it.reach_m.y
                        && self.chassis.speed_ms() > 6.0
                }
            }
        };
        let speeds = self
            .neighbours
            .iter()
            .filter(is_in_the_way)
            .map(|it| (self.following_ms(it, self.place_m[0], 0.0), it));
        speeds.min_by(|a, b| a.0.total_cmp(&b.0)).map(|it| it.1)
    }

    /// The readings and the speeds of one way of using the pedals.
    fn roll(&self, pedal: Pedal, leader: Option<&Forecast>) -> [[f64; 2]; STEPS] {
        let (mut reading_m, mut speed_ms) = (self.place_m[0], self.chassis.speed_ms());
        std::array::from_fn(|step| {
            let (ahead_m, time_s, hardest_ms2) = (
                reading_m + speed_ms * STEP_S,
                STEP_S * (step + 1) as f64,
                self.limits.braking_ms2.at(speed_ms),
            );
            let wanted_ms = leader.map_or(pedal.most_ms, |it| {
                pedal.most_ms.min(self.following_ms(it, ahead_m, time_s))
            });
            let next_ms = wanted_ms
                .max(speed_ms - pedal.braking_ms2 * STEP_S)
                .min(self.allowed_ms(ahead_m));
            let next_ms = next_ms
                .min(
                    speed_ms
                        + ACCELERATING_MS2.min(self.limits.acceleration_ms2.at(speed_ms)) * STEP_S,
                )
                .max(speed_ms - hardest_ms2 * STEP_S);
            (reading_m, speed_ms) = (reading_m + speed_ms.midpoint(next_ms) * STEP_S, next_ms);
            [reading_m, speed_ms]
        })
    }

    /// `free` is how the vehicle would go with nobody about, and each neighbour comes with its
    /// present gap.
    fn judge(
        &self,
        (choice, shift): (&Choice, Shift),
        states: &[[f64; 2]; STEPS],
        free: &[[f64; 2]; STEPS],
        neighbours: &[(&Forecast, f64)],
    ) -> Sample {
        let mut sample = Sample {
            points: [Point::ZERO; STEPS],
            judgement: Judgement::Skids,
            left_m: shift.to_m,
            first_ms: states[0][1],
            shift,
        };
        let (mut body, mut before_ms, grip_ms2) = (
            self.body(),
            self.chassis.speed_ms(),
            self.limits.friction * GRAVITY_MS2,
        );
        let (mut cost, mut fault) = (
            choice.cost
                + WAVERING * f64::from(u8::from((shift.to_m - self.last_left_m).abs() > 0.1)),
            None,
        );
        for (step, &[reading_m, speed_ms]) in states.iter().enumerate() {
            let (at, [left_m, bend]) = (
                self.line.at(reading_m),
                shift.at(reading_m - self.place_m[0]),
            );
            let (centre, acceleration_ms2) = (
                at.position + at.direction.perp() * left_m,
                (speed_ms - before_ms) / STEP_S,
            );
            // The rear axle trails the centre, and the swept outline leaves no gap between two
            // steps.
            let (axis, moved_m) = (
                (centre - body.centre + body.axis * self.car.axles_m[1]).normalize_or(body.axis),
                centre.distance(body.centre),
            );
            let swept = Outline {
                centre: centre - axis * moved_m / 2.0,
                axis,
                half_m: body.half_m + Point::X * moved_m / 2.0,
            };
            (body.centre, body.axis, before_ms, sample.points[step]) =
                (centre, axis, speed_ms, centre);
            if fault.is_some() {
                continue;
            }
            let cornering_ms2 = speed_ms * speed_ms * (at.curvature + bend).abs();
            if cornering_ms2 > SKIDDING * grip_ms2
                || cornering_ms2.hypot(acceleration_ms2) > 1.1 * grip_ms2
            {
                fault = Some(Judgement::Skids);
            }
            let drift_m = left_m.abs().min((left_m - choice.lane_m).abs());
            cost += (free[step][1] - speed_ms).powi(2)
                + DRIFT * drift_m * drift_m
                + ACCELERATION * acceleration_ms2.abs()
                + YAW * speed_ms * bend.abs()
                + SWAY * (speed_ms * speed_ms * bend).powi(2);
            let reach_m = swept.half_m.x + swept.half_m.y + NEAR_M;
            for &(neighbour, now_m) in neighbours.iter().filter(|_| moved_m > 0.01) {
                let other = &neighbour.outlines[step];
                if other.centre.distance_squared(swept.centre) < (reach_m + other.half_m.x).powi(2)
                {
                    let ([least_m, per_ms, _, weight], gap_m) = (
                        KEEPING_OFF[neighbour.thing.class as usize],
                        swept.gap_m(other),
                    );
                    if gap_m < (least_m + per_ms * speed_ms).min(now_m - 0.03) {
                        fault = fault.or(Some(Judgement::Collides(step, speed_ms)));
                    }
                    // At a crawl there is no harm in being near, and the vehicle would otherwise
                    // never pass anyone who waits for it.
                    cost += weight * (-gap_m.max(0.0)).exp() * (speed_ms / 8.0).min(1.0).powi(2);
                }
            }
        }
        Sample {
            judgement: fault.unwrap_or(Judgement::Costs(cost)),
            ..sample
        }
    }

    /// The steering that puts the vehicle's centre on the arc to a point a little way along a
    /// sample.
    fn guiding_rad(&self, shift: Shift) -> f64 {
        let (speed_ms, rear_m) = (self.chassis.speed_ms(), self.car.axles_m[1]);
        let ahead_m = 1.2 + 0.35 * speed_ms;
        let at = self.line.at(self.place_m[0] + ahead_m);
        let aim =
            at.position + at.direction.perp() * shift.at(ahead_m)[0] - self.chassis.pose.position;
        let slip_rad = speed_ms * speed_ms * self.line.at(self.place_m[0]).curvature
            / (CORNERING_STIFFNESS * GRAVITY_MS2);
        let bearing = Point::from_angle(slip_rad - self.chassis.pose.heading_rad)
            .rotate(aim.normalize_or_zero());
        let steering_rad = (bearing.y * self.car.wheelbase_m())
            .atan2((bearing.x * rear_m + aim.length() / 2.0).max(1e-3));
        // Best's equation 3.12.
        let skidding_rad = (self.car.wheelbase_m() * self.limits.friction * GRAVITY_MS2)
            .atan2(speed_ms * speed_ms)
            .min(self.car.lock_rad);
        steering_rad.clamp(-skidding_rad, skidding_rad)
    }

    pub fn plan(&self) -> Plan {
        let ([reading_m, left_m], speed_ms, body) =
            (self.place_m, self.chassis.speed_ms(), self.body());
        let (direction, course) = (
            self.line.at(reading_m).direction,
            self.chassis.course(self.car),
        );
        let slope = (direction.perp_dot(course) / direction.dot(course).max(0.5)).clamp(-1.0, 1.0);
        // Whoever follows in the same lane must look out for the vehicle, and not the other way
        // about.
        let is_behind = |it: &&Forecast| {
            it.place_m[0] < reading_m - body.half_m.x
                && it.alignment > 0.0
                && (it.place_m[1] - left_m).abs() < 1.6
        };
        let neighbours: SmallVec<[_; 32]> = self
            .neighbours
            .iter()
            .filter(|it| !is_behind(it))
            .map(|it| (it, body.gap_m(&it.thing.outline)))
            .collect();
        let pedals = [
            [f64::MAX, 3.5],
            [speed_ms.max(2.5), 3.5],
            [0.7 * speed_ms, 2.0],
            [1.0, 2.5],
            [0.0, 3.0],
            [0.0, 5.0],
            [0.0, f64::MAX],
        ]
        .map(|[most_ms, braking_ms2]| Pedal {
            most_ms,
            braking_ms2,
        });
        let (free, mut samples) = (
            self.roll(pedals[0], None),
            Vec::with_capacity(2 * pedals.len() * self.choices.len()),
        );
        for choice in self.choices {
            let leader = self.leader(choice.left_m);
            let times_s: &[f64] = if (choice.left_m - left_m).abs() < 0.4 && slope.abs() < 0.02 {
                &[BRISK_S]
            } else {
                &[GENTLE_S, BRISK_S]
            };
            for states in pedals.map(|it| self.roll(it, leader)) {
                for time_s in times_s {
                    let shift = Shift {
                        from_m: left_m,
                        slope,
                        to_m: choice.left_m,
                        length_m: SHORTEST_M.max(time_s * speed_ms),
                    };
                    let sample = self.judge((choice, shift), &states, &free, &neighbours);
                    let turn_rad = (self.guiding_rad(shift) - self.chassis.steering_rad).abs();
                    let is_too_sudden = speed_ms > 6.0
                        && turn_rad > 2.0 * STEP_S * self.limits.steering_rad_s.at(speed_ms);
                    samples.push(if is_too_sudden {
                        Sample {
                            judgement: Judgement::Skids,
                            ..sample
                        }
                    } else {
                        sample
                    });
                }
            }
        }
        // If nothing is clear over the whole horizon, it brakes as hard as it can, on the line
        // where that ends best.
        let rank = |sample: &Sample| match sample.judgement {
            Judgement::Costs(cost) => (0, 0.0, cost),
            Judgement::Collides(step, at_ms) => (
                1,
                sample.first_ms,
                at_ms - step as f64 + (sample.left_m - self.last_left_m).abs(),
            ),
            Judgement::Skids => (1, sample.first_ms, 100.0 + sample.left_m.abs()),
        };
        let order = |&a: &usize, &b: &usize| {
            rank(&samples[a])
                .partial_cmp(&rank(&samples[b]))
                .unwrap_or(std::cmp::Ordering::Equal)
        };
        let chosen = (0..samples.len()).min_by(order).unwrap_or(0);
        Plan {
            target: Target {
                speed_ms: samples[chosen].first_ms,
                steering_rad: self.guiding_rad(samples[chosen].shift),
            },
            samples,
            chosen,
        }
    }
}
