//! AutonoVi's choice of controls (Best 2018, 3.4.2 to 3.4.5): sample them, drop those that skid or
//! collide, and take the cheapest.
//!
//! A steering sample is a lateral offset from the reference line. Its guiding arc is made anew at
//! every step, so it bends with the road, where Best's one arc would leave a winding street within
//! the horizon.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::prediction::{Prediction, STEP_S, STEPS, end_of_step_s};
use super::reference_line::{ComfortLimits, LinePosition, ReferenceLine};
use crate::geometry::{OrientedBox, Point};
use crate::sim::autonomy::dynamics::{
    CORNERING_STIFFNESS, Chassis, GRAVITY_MS2, Limits, Specification, Target,
};
use crate::sim::autonomy::object::Class;

/// A gentle lateral shift takes this long.
const GENTLE_SHIFT_S: f64 = 3.0;
/// A brisk lateral shift takes this long.
const BRISK_SHIFT_S: f64 = 1.4;
/// However slow the vehicle, a shift takes this distance.
const SHORTEST_SHIFT_M: f64 = 5.0;
/// A smaller shift is only sampled briskly, if the vehicle is parallel to the line.
const SMALL_SHIFT_M: f64 = 0.4;
/// The slope to the line up to which the vehicle is parallel to it.
const PARALLEL_SLOPE: f64 = 0.02;
/// The slope is taken as if the vehicle headed within 60° of the line, so that it stays finite.
const LEAST_ALIGNMENT: f64 = 0.5;

/// A sample skids if its cornering takes more than this share of the friction.
const SKIDDING_SHARE: f64 = 0.8;
/// It also skids if cornering and braking together take more than this share.
const COMBINED_SKIDDING_SHARE: f64 = 1.1;
/// Above this speed the horizon is too short to stop in, and the rate of steering matters.
const FAST_MS: f64 = 6.0;
/// A fast vehicle must be able to reach a sample's steering angle within this time.
const STEERING_WITHIN_S: f64 = 2.0 * STEP_S;

/// The vehicle gains speed no faster than this.
const ACCELERATING_MS2: f64 = 2.0;

/// The vehicle follows so that it could stop if its leader did, after this reaction time.
const FOLLOWING_REACTION_S: f64 = 0.9;
/// The braking that it expects of both.
const FOLLOWING_BRAKING_MS2: f64 = 3.0;
/// One who goes the same way is followed only if the two overlap sideways by more than this.
const LEAST_OVERLAP_M: f64 = 0.15;
/// One who is slower than this across the lane is treated as standing in it.
const STANDING_MS: f64 = 2.0;
/// A cyclist within this of the reference line is in the vehicle's lane.
const CYCLIST_IN_LANE_M: f64 = 1.5;
/// Such a cyclist is followed, unless there is this much room to pass.
const PASSING_CYCLISTS_M: f64 = 1.2;
/// Two bodies are in one lane if their middles are within this of each other, sideways.
pub const SAME_LANE_M: f64 = 1.6;

/// Nothing further off than this has a cost.
const NEAR_M: f64 = 4.0;
/// The cost of being near falls off below this speed. At a crawl there is no harm in it, and the
/// vehicle would otherwise never pass anyone who waits for it.
const HARMFUL_MS: f64 = 8.0;
/// A neighbour who is already too near is collided with only if the gap shrinks by this.
const CLOSING_M: f64 = 0.03;
/// A vehicle that moves less in a step is standing, and hits nobody.
const LEAST_MOVE_M: f64 = 0.01;

/// The cost in each step of a square metre of drift from the lane's middle. The unit of all costs
/// is that of a speed error of 1 m/s for one step.
const DRIFT_COST: f64 = 3.0;
/// The cost in each step of 1 m/s² of acceleration or braking.
const ACCELERATION_COST: f64 = 0.3;
/// The cost in each step of the yaw rate that a shift adds, for each rad/s.
const YAW_COST: f64 = 6.0;
/// The cost in each step of the lateral acceleration that a shift adds, squared.
const LATERAL_ACCELERATION_COST: f64 = 0.5;
/// The cost of steering for another offset than in the last plan.
const WAVERING_COST: f64 = 1.5;
/// Offsets within this of each other are the same.
const SAME_OFFSET_M: f64 = 0.1;
/// Among samples that all fail, a skid ranks as a collision at this speed would.
const SKID_RANK_MS: f64 = 100.0;

/// The guiding arc ends this far ahead of a standing vehicle.
const LOOK_AHEAD_M: f64 = 1.2;
/// It ends further ahead by this time of travel.
const LOOK_AHEAD_S: f64 = 0.35;

/// A lateral offset that the vehicle may steer for.
#[derive(Clone, Copy, Debug, Default)]
pub struct Manoeuvre {
    /// From the reference line.
    pub left_m: f64,
    /// The offset of the middle of the lane that it ends in.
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

/// One trajectory over the horizon.
#[derive(Clone, Copy)]
pub struct Sample {
    pub points: [Point; STEPS],
    pub judgement: Judgement,
    /// The speed after the first step.
    first_ms: f64,
    shift: Shift,
}

/// A cubic from the present offset and slope to another offset.
#[derive(Clone, Copy)]
struct Shift {
    from_m: f64,
    slope: f64,
    to_m: f64,
    length_m: f64,
}

/// A speed not to exceed, and how hard to brake for it.
#[derive(Clone, Copy)]
struct SpeedCommand {
    most_ms: f64,
    braking_ms2: f64,
}

/// The vehicle's motion along the line at the end of a step.
#[derive(Clone, Copy)]
struct Progress {
    odometer_m: f64,
    speed_ms: f64,
}

type SpeedProfile = [Progress; STEPS];

/// How the vehicle keeps away from one class of neighbour.
struct Clearance {
    /// A smaller gap at rest is a collision.
    least_m: f64,
    /// That gap grows by this time of travel.
    growth_s: f64,
    /// The gap at which the vehicle stands behind one.
    standing_m: f64,
    /// The cost of being near.
    cost: f64,
}

struct Neighbour<'a> {
    prediction: &'a Prediction,
    present_gap_m: f64,
}

/// All that the planner reads.
pub struct Situation<'a> {
    pub car: &'a Specification,
    pub limits: &'a Limits,
    pub chassis: &'a Chassis,
    pub comfort: ComfortLimits,
    pub line: &'a ReferenceLine,
    pub position: LinePosition,
    /// The odometer reading at which right of way stops the vehicle.
    pub stop_m: f64,
    /// The offset that the last plan steered for.
    pub last_left_m: f64,
    pub neighbours: &'a [Prediction],
}

#[derive(Clone)]
pub struct Plan {
    pub samples: Vec<Sample>,
    pub chosen: usize,
    pub target: Target,
}

impl Plan {
    /// The offset that it steers for.
    pub fn left_m(&self) -> f64 {
        self.samples[self.chosen].shift.to_m
    }

    /// Whether it neither skids nor collides within the horizon.
    pub fn is_safe(&self) -> bool {
        matches!(self.samples[self.chosen].judgement, Judgement::Costs(_))
    }
}

impl Clearance {
    fn of(class: Class) -> Self {
        match class {
            Class::Vehicle => Self {
                least_m: 0.06,
                growth_s: 0.015,
                standing_m: 2.2,
                cost: 8.0,
            },
            Class::Cyclist => Self {
                least_m: 0.1,
                growth_s: 0.06,
                standing_m: 2.5,
                cost: 60.0,
            },
            Class::Pedestrian => Self {
                least_m: 0.08,
                growth_s: 0.04,
                standing_m: 2.0,
                cost: 30.0,
            },
            Class::Obstruction => Self {
                least_m: 0.08,
                growth_s: 0.015,
                standing_m: 6.0,
                cost: 4.0,
            },
        }
    }
}

impl SpeedCommand {
    /// As fast as the road allows.
    const FREE: Self = Self {
        most_ms: f64::MAX,
        braking_ms2: 3.5,
    };

    /// The commands that are sampled at a speed.
    fn all(speed_ms: f64) -> [Self; 7] {
        let hold = Self {
            most_ms: speed_ms.max(2.5),
            braking_ms2: 3.5,
        };
        let ease_off = Self {
            most_ms: 0.7 * speed_ms,
            braking_ms2: 2.0,
        };
        let creep = Self {
            most_ms: 1.0,
            braking_ms2: 2.5,
        };
        let stop = |braking_ms2| Self {
            most_ms: 0.0,
            braking_ms2,
        };
        [
            Self::FREE,
            hold,
            ease_off,
            creep,
            stop(3.0),
            stop(5.0),
            stop(f64::MAX),
        ]
    }
}

impl Shift {
    fn left_m(&self, along_m: f64) -> f64 {
        if along_m >= self.length_m {
            return self.to_m;
        }
        let t = along_m / self.length_m;
        let rise_m = self.to_m - self.from_m;
        let lead_m = self.slope * self.length_m;
        self.from_m + rise_m * t * t * (3.0 - 2.0 * t) + lead_m * t * (1.0 - t).powi(2)
    }

    /// What the shift adds to the curvature of the line.
    fn curvature(&self, along_m: f64) -> f64 {
        if along_m >= self.length_m {
            return 0.0;
        }
        let t = along_m / self.length_m;
        let rise_m = self.to_m - self.from_m;
        let lead_m = self.slope * self.length_m;
        (rise_m * (6.0 - 12.0 * t) + lead_m * (6.0 * t - 4.0)) / self.length_m.powi(2)
    }
}

impl Situation<'_> {
    /// Samples every speed command with each manoeuvre, of which there must be at least one.
    pub fn plan(&self, manoeuvres: &[Manoeuvre]) -> Plan {
        let speed_ms = self.chassis.speed_ms();
        let slope = self.slope();
        let neighbours = self.neighbours_to_avoid();
        let commands = SpeedCommand::all(speed_ms);
        let free = self.speed_profile(SpeedCommand::FREE, None);
        let mut samples = Vec::with_capacity(2 * commands.len() * manoeuvres.len());
        for manoeuvre in manoeuvres {
            let leader = self.leader(manoeuvre.left_m);
            let is_small = (manoeuvre.left_m - self.position.left_m).abs() < SMALL_SHIFT_M
                && slope.abs() < PARALLEL_SLOPE;
            let durations_s: &[f64] = if is_small {
                &[BRISK_SHIFT_S]
            } else {
                &[GENTLE_SHIFT_S, BRISK_SHIFT_S]
            };
            for command in commands {
                let profile = self.speed_profile(command, leader);
                for duration_s in durations_s {
                    let shift = Shift {
                        from_m: self.position.left_m,
                        slope,
                        to_m: manoeuvre.left_m,
                        length_m: SHORTEST_SHIFT_M.max(duration_s * speed_ms),
                    };
                    let mut sample = self.judge(manoeuvre, shift, &profile, &free, &neighbours);
                    if self.is_too_sudden(shift) {
                        sample.judgement = Judgement::Skids;
                    }
                    samples.push(sample);
                }
            }
        }
        let chosen = self.best_of(&samples);
        let target = Target {
            speed_ms: samples[chosen].first_ms,
            steering_rad: self.guiding_rad(samples[chosen].shift),
        };
        Plan {
            samples,
            chosen,
            target,
        }
    }

    fn body(&self) -> OrientedBox {
        OrientedBox {
            centre: self.chassis.pose.position,
            axis: self.chassis.pose.direction(),
            half_m: Point::new(self.car.body.length_m, self.car.body.width_m) / 2.0,
        }
    }

    /// How far the vehicle moves to the left for each metre along the line.
    fn slope(&self) -> f64 {
        let direction = self.line.at(self.position.odometer_m).direction;
        let course = self.chassis.course(self.car);
        (direction.perp_dot(course) / direction.dot(course).max(LEAST_ALIGNMENT)).clamp(-1.0, 1.0)
    }

    /// All but those who follow in the same lane, who must look out for the vehicle themselves.
    fn neighbours_to_avoid(&self) -> SmallVec<[Neighbour<'_>; 32]> {
        let body = self.body();
        let is_following = |it: &Prediction| {
            it.position.odometer_m < self.position.odometer_m - body.half_m.x
                && it.alignment > 0.0
                && (it.position.left_m - self.position.left_m).abs() < SAME_LANE_M
        };
        self.neighbours
            .iter()
            .filter(|it| !is_following(it))
            .map(|prediction| Neighbour {
                prediction,
                present_gap_m: body.gap_m(&prediction.object.outline),
            })
            .collect()
    }

    /// The speed that the road and right of way allow at an odometer reading.
    fn allowed_ms(&self, odometer_m: f64) -> f64 {
        let stopping_squared = 2.0 * self.comfort.braking_ms2 * (self.stop_m - odometer_m).max(0.0);
        self.line
            .at(odometer_m)
            .most_speed_squared
            .min(stopping_squared)
            .sqrt()
    }

    /// The speed at which a neighbour can be followed, from an odometer reading and at a time.
    fn following_ms(&self, leader: &Prediction, odometer_m: f64, time_s: f64) -> f64 {
        let travel = leader.object.travel(time_s);
        let moved_m = travel.distance_m * leader.alignment.max(0.0);
        let speed_ms = travel.speed_ms * leader.alignment.max(0.0);
        let gap_m = leader.position.odometer_m + moved_m
            - leader.reach_m.x
            - odometer_m
            - self.car.body.length_m / 2.0
            - Clearance::of(leader.object.class).standing_m;
        let lag_ms = FOLLOWING_BRAKING_MS2 * FOLLOWING_REACTION_S;
        let squared = lag_ms * lag_ms + 2.0 * FOLLOWING_BRAKING_MS2 * gap_m + speed_ms * speed_ms;
        (squared.max(0.0).sqrt() - lag_ms).max(0.0)
    }

    /// Whether a vehicle at an offset would have to stay behind a neighbour.
    fn is_in_the_way(&self, other: &Prediction, left_m: f64) -> bool {
        if other.position.odometer_m < self.position.odometer_m + other.reach_m.x {
            return false;
        }
        let apart_m = (other.position.left_m - left_m).abs();
        let touching_m = self.car.body.width_m / 2.0 + other.object.outline.half_m.y;
        match other.object.class {
            Class::Cyclist
                if other.goes_along() && other.position.left_m.abs() < CYCLIST_IN_LANE_M =>
            {
                apart_m < touching_m + PASSING_CYCLISTS_M
            }
            Class::Obstruction => apart_m < touching_m,
            _ if other.goes_along() => apart_m < touching_m - LEAST_OVERLAP_M,
            _ => {
                other.object.speed_ms < STANDING_MS
                    && apart_m < other.reach_m.y
                    && self.chassis.speed_ms() > FAST_MS
            }
        }
    }

    /// Whoever most holds up a vehicle at an offset.
    fn leader(&self, left_m: f64) -> Option<&Prediction> {
        self.neighbours
            .iter()
            .filter(|it| self.is_in_the_way(it, left_m))
            .map(|it| (self.following_ms(it, self.position.odometer_m, 0.0), it))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, leader)| leader)
    }

    fn speed_profile(&self, command: SpeedCommand, leader: Option<&Prediction>) -> SpeedProfile {
        let mut odometer_m = self.position.odometer_m;
        let mut speed_ms = self.chassis.speed_ms();
        std::array::from_fn(|step| {
            let ahead_m = odometer_m + speed_ms * STEP_S;
            let wanted_ms = leader.map_or(command.most_ms, |it| {
                command
                    .most_ms
                    .min(self.following_ms(it, ahead_m, end_of_step_s(step)))
            });
            let accelerating_ms2 = ACCELERATING_MS2.min(self.limits.acceleration_ms2.at(speed_ms));
            let next_ms = wanted_ms
                .max(speed_ms - command.braking_ms2 * STEP_S)
                .min(self.allowed_ms(ahead_m))
                .min(speed_ms + accelerating_ms2 * STEP_S)
                .max(speed_ms - self.limits.braking_ms2.at(speed_ms) * STEP_S);
            odometer_m += speed_ms.midpoint(next_ms) * STEP_S;
            speed_ms = next_ms;
            Progress {
                odometer_m,
                speed_ms,
            }
        })
    }

    /// Drives a shift and a speed profile over the horizon. `free` is how the vehicle would go with
    /// nobody about.
    fn judge(
        &self,
        manoeuvre: &Manoeuvre,
        shift: Shift,
        profile: &SpeedProfile,
        free: &SpeedProfile,
        neighbours: &[Neighbour],
    ) -> Sample {
        let mut sample = Sample {
            points: [Point::ZERO; STEPS],
            judgement: Judgement::Skids,
            first_ms: profile[0].speed_ms,
            shift,
        };
        let mut body = self.body();
        let mut before_ms = self.chassis.speed_ms();
        let mut fault = None;
        let mut cost = manoeuvre.cost;
        if (shift.to_m - self.last_left_m).abs() > SAME_OFFSET_M {
            cost += WAVERING_COST;
        }
        for (
            step,
            &Progress {
                odometer_m,
                speed_ms,
            },
        ) in profile.iter().enumerate()
        {
            let at = self.line.at(odometer_m);
            let along_m = odometer_m - self.position.odometer_m;
            let left_m = shift.left_m(along_m);
            sample.points[step] = at.beside(left_m);
            if fault.is_some() {
                continue;
            }
            let (swept, moved_m) = self.sweep(&mut body, sample.points[step]);
            let bend = shift.curvature(along_m);
            let acceleration_ms2 = (speed_ms - before_ms) / STEP_S;
            before_ms = speed_ms;
            if self.skids(
                speed_ms * speed_ms * (at.curvature + bend).abs(),
                acceleration_ms2,
            ) {
                fault = Some(Judgement::Skids);
            }
            let drift_m = left_m.abs().min((left_m - manoeuvre.lane_m).abs());
            cost += (free[step].speed_ms - speed_ms).powi(2)
                + DRIFT_COST * drift_m * drift_m
                + ACCELERATION_COST * acceleration_ms2.abs()
                + YAW_COST * speed_ms * bend.abs()
                + LATERAL_ACCELERATION_COST * (speed_ms * speed_ms * bend).powi(2);
            if moved_m > LEAST_MOVE_M {
                for (neighbour, gap_m) in gaps_m(&swept, neighbours, step) {
                    if neighbour.is_hit(gap_m, speed_ms) {
                        fault = fault.or(Some(Judgement::Collides(step, speed_ms)));
                    }
                    cost += neighbour.proximity_cost(gap_m, speed_ms);
                }
            }
        }
        sample.judgement = fault.unwrap_or(Judgement::Costs(cost));
        sample
    }

    /// Moves a body to a new centre, with its rear axle trailing. Gives an outline that leaves no
    /// gap between the two places, and the distance moved.
    fn sweep(&self, body: &mut OrientedBox, centre: Point) -> (OrientedBox, f64) {
        let axis =
            (centre - body.centre + body.axis * self.car.rear_axle_m).normalize_or(body.axis);
        let moved_m = centre.distance(body.centre);
        body.centre = centre;
        body.axis = axis;
        let swept = OrientedBox {
            centre: centre - axis * moved_m / 2.0,
            axis,
            half_m: body.half_m + Point::X * moved_m / 2.0,
        };
        (swept, moved_m)
    }

    fn skids(&self, cornering_ms2: f64, acceleration_ms2: f64) -> bool {
        let grip_ms2 = self.limits.grip_ms2();
        cornering_ms2 > SKIDDING_SHARE * grip_ms2
            || cornering_ms2.hypot(acceleration_ms2) > COMBINED_SKIDDING_SHARE * grip_ms2
    }

    /// Whether the steering cannot be turned in time for a shift.
    fn is_too_sudden(&self, shift: Shift) -> bool {
        let speed_ms = self.chassis.speed_ms();
        speed_ms > FAST_MS
            && (self.guiding_rad(shift) - self.chassis.steering_rad).abs()
                > STEERING_WITHIN_S * self.limits.steering_rad_s.at(speed_ms)
    }

    /// The index of the cheapest safe sample. If none is safe over the whole horizon, the vehicle
    /// brakes as hard as it can, at the offset where that ends best.
    fn best_of(&self, samples: &[Sample]) -> usize {
        let rank = |sample: &Sample| match sample.judgement {
            Judgement::Costs(cost) => (0, 0.0, cost),
            Judgement::Collides(step, at_ms) => {
                let swerve_m = (sample.shift.to_m - self.last_left_m).abs();
                (1, sample.first_ms, at_ms - step as f64 + swerve_m)
            }
            Judgement::Skids => (1, sample.first_ms, SKID_RANK_MS + sample.shift.to_m.abs()),
        };
        let order = |&a: &usize, &b: &usize| {
            rank(&samples[a])
                .partial_cmp(&rank(&samples[b]))
                .unwrap_or(Ordering::Equal)
        };
        (0..samples.len()).min_by(order).unwrap_or(0)
    }

    /// The steering that puts the vehicle's centre on the arc to a point a little way along a
    /// shift.
    fn guiding_rad(&self, shift: Shift) -> f64 {
        let speed_ms = self.chassis.speed_ms();
        let ahead_m = LOOK_AHEAD_M + LOOK_AHEAD_S * speed_ms;
        let at = self.line.at(self.position.odometer_m + ahead_m);
        let aim = at.beside(shift.left_m(ahead_m)) - self.chassis.pose.position;
        let slip_rad = speed_ms * speed_ms * self.line.at(self.position.odometer_m).curvature
            / (CORNERING_STIFFNESS * GRAVITY_MS2);
        let bearing = Point::from_angle(slip_rad - self.chassis.pose.heading_rad)
            .rotate(aim.normalize_or_zero());
        let steering_rad = (bearing.y * self.car.wheelbase_m())
            .atan2((bearing.x * self.car.rear_axle_m + aim.length() / 2.0).max(1e-3));
        // Best's equation 3.12.
        let skidding_rad = (self.car.wheelbase_m() * self.limits.friction * GRAVITY_MS2)
            .atan2(speed_ms * speed_ms)
            .min(self.car.lock_rad);
        steering_rad.clamp(-skidding_rad, skidding_rad)
    }
}

impl Neighbour<'_> {
    fn is_hit(&self, gap_m: f64, speed_ms: f64) -> bool {
        let clearance = Clearance::of(self.prediction.object.class);
        gap_m
            < (clearance.least_m + clearance.growth_s * speed_ms)
                .min(self.present_gap_m - CLOSING_M)
    }

    fn proximity_cost(&self, gap_m: f64, speed_ms: f64) -> f64 {
        Clearance::of(self.prediction.object.class).cost
            * (-gap_m.max(0.0)).exp()
            * (speed_ms / HARMFUL_MS).min(1.0).powi(2)
    }
}

/// The neighbours who are near a swept outline at a step of the horizon, with their gaps to it.
fn gaps_m<'a>(
    swept: &OrientedBox,
    neighbours: &'a [Neighbour<'a>],
    step: usize,
) -> impl Iterator<Item = (&'a Neighbour<'a>, f64)> {
    let reach_m = swept.half_m.x + swept.half_m.y + NEAR_M;
    neighbours.iter().filter_map(move |neighbour| {
        let other = &neighbour.prediction.outlines[step];
        let is_near =
            other.centre.distance_squared(swept.centre) < (reach_m + other.half_m.x).powi(2);
        is_near.then(|| (neighbour, swept.gap_m(other)))
    })
}
