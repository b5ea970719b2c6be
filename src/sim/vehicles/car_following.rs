//! Chooses a vehicle's speed for one step: what the road allows, and what is safe behind everything
//! that it must stay behind.

use super::cells::{self, Resolution};
use super::vehicle::{Move, Vehicle};
use crate::document::Mode;
use crate::network::{EASING_MS2, RightOfWay};
use crate::sim::clock::Clock;
use crate::sim::interaction::Constraint;
use crate::sim::links::{LinkCache, steered_ms};
use crate::sim::models::gipps::{Driver, Leader, braking_speed_ms};
use crate::sim::models::nagel_schreckenberg::Situation;
use crate::sim::reservations::{Motion, Motions, Yield};

/// The hardest that anyone brakes, unless the only other choice is to touch.
const EMERGENCY_BRAKING_MS2: f64 = 5.0;

/// A driver stops this far short of a line or a conflict.
const SHORT_M: f64 = 0.05;

/// A driver does not brake for one who is moving through a conflict, so long as they would arrive
/// this long after that one has cleared it, and longer by a second for so much of their speed.
const CLEARED_S: f64 = 0.1;
const WARY_MS: f64 = 40.0;

/// The speed at which a vehicle turns off the road at the end of its trip.
const PARKING_MS: f64 = 2.5;

/// In each second, this share of drivers ease off for no reason.
const DAWDLING_SHARE: f64 = 0.06;
const DAWDLING_MS2: f64 = 0.7;

/// The share of its acceleration that a vehicle loses for each unit of grade.
const ACCELERATION_LOSS_PER_GRADE: f64 = 3.0;
const LEAST_ACCELERATION_SHARE: f64 = 0.4;

/// What limits one vehicle, gathered one by one. Distances are readings of its odometer.
struct Outlook {
    braking_ms2: f64,
    odometer_m: f64,
    speed_ms: f64,
    step_s: f64,
    /// The nearest place at which it must be able to stand, and that the driver has seen coming.
    stop_m: f64,
    /// The speed that lets others clear its way in time.
    timing_ms: f64,
    /// Of the vehicles to follow, the one that could come to rest the nearest, and where.
    leader: Option<(f64, Leader)>,
    /// What must not be passed in this step, whatever the speed.
    limit_m: f64,
}

impl Outlook {
    fn new(vehicle: &Vehicle, step_s: f64) -> Self {
        Self {
            braking_ms2: vehicle.driver().following.braking_ms2,
            odometer_m: vehicle.odometer_m(),
            speed_ms: vehicle.speed_ms(),
            step_s,
            stop_m: vehicle.give_way_m(),
            timing_ms: f64::INFINITY,
            leader: None,
            limit_m: vehicle.journey().limit_m().min(vehicle.give_way_m()),
        }
    }

    /// Either stop short of the conflict, or follow the other, whichever leaves more room. Each is
    /// safe by itself. Says whether the duty still holds.
    fn heed(&mut self, duty: &Yield, motions: Motions) -> bool {
        let Some(other) = duty.other(motions) else {
            return false;
        };
        let follow_m = other.odometer_m + duty.follow_m;
        let speed_ms = f64::from(other.speed_ms);
        let rest_m = follow_m + speed_ms * speed_ms / (2.0 * self.braking_ms2);
        if follow_m <= self.odometer_m || rest_m <= duty.hold_m {
            self.stop_short(duty, other);
        } else if self.leader.is_none_or(|(nearest_m, _)| rest_m < nearest_m) {
            let gap_m = follow_m - self.odometer_m;
            self.leader = Some((rest_m, Leader { gap_m, speed_ms }));
        }
        self.limit_m = self.limit_m.min(duty.hold_m.max(follow_m));
        true
    }

    fn stop_short(&mut self, duty: &Yield, other: Motion) {
        let gap_m = duty.hold_m - self.odometer_m;
        if gap_m > 0.0
            && let Some(clears_s) = other.time_to_s(duty.clear_m)
        {
            let trusting_ms = gap_m / (clears_s + CLEARED_S + self.speed_ms / WARY_MS);
            let wary_ms = self.braking_ms(duty.hold_m);
            self.timing_ms = self.timing_ms.min(trusting_ms.max(wary_ms));
        } else {
            self.stop_m = self.stop_m.min(duty.hold_m);
        }
    }

    fn braking_ms(&self, stop_m: f64) -> f64 {
        braking_speed_ms(
            self.braking_ms2,
            stop_m - SHORT_M - self.odometer_m,
            self.step_s,
        )
    }

    fn safe_speed_ms(&self, driver: Driver, vehicle: &Vehicle) -> f64 {
        let speed_ms = vehicle.speed_ms();
        let following_ms = match self.leader {
            None => f64::INFINITY,
            Some((_, leader)) if is_alert(vehicle) => {
                driver.alert_speed_ms(speed_ms, leader, self.step_s)
            }
            Some((_, leader)) => driver.following_speed_ms(speed_ms, leader, self.step_s),
        };
        following_ms
            .min(self.timing_ms)
            .min(self.braking_ms(self.stop_m))
    }
}

/// What is the same for every vehicle in a step.
pub struct CarFollowing<'a> {
    pub links: &'a LinkCache,
    pub clock: Clock,
    pub seed: u64,
    pub resolution: Resolution,
}

impl CarFollowing<'_> {
    /// Also drops the vehicle's obligations that are over.
    pub fn decide(&self, vehicle: &mut Vehicle, constraint: Constraint, motions: Motions) -> Move {
        let step_s = self.clock.step_s();
        if vehicle.is_proxy() {
            return proxy_move(vehicle, motions, step_s);
        }
        if let Some(unfinished) = vehicle.pace().cell_move()
            && unfinished.until_s > self.clock.time_s() + step_s / 2.0
            && unfinished.to_m <= constraint.stop_m
        {
            return cells::glide(vehicle, unfinished, self.clock);
        }
        let constraint = vehicle.pass().map_or(constraint, |pass| {
            constraint.and(Constraint {
                stop_m: pass.limit_m(vehicle.mode()),
                most_ms: pass.most_ms,
            })
        });
        let mut outlook = Outlook::new(vehicle, step_s);
        outlook.limit_m = outlook.limit_m.min(constraint.stop_m);
        vehicle
            .obligations_mut()
            .heed_all(motions, |duty| outlook.heed(duty, motions));
        let network = self.links.network();
        let kink_ms = vehicle.kink_speed_ms(network, step_s);
        let desired_ms = desired_speed_ms(self.links, vehicle, step_s).min(kink_ms);
        if self.resolution.moves_by_cells(vehicle, network) {
            let situation = Situation {
                speed_ms: vehicle.speed_ms(),
                desired_ms,
                free_m: outlook.limit_m - outlook.odometer_m,
            };
            let cell_move = cells::decide(vehicle, &situation, self.chance(vehicle), self.clock);
            return cells::glide(vehicle, cell_move, self.clock);
        }
        self.follow(vehicle, &outlook, desired_ms, constraint)
    }

    /// The detailed model.
    fn follow(
        &self,
        vehicle: &Vehicle,
        outlook: &Outlook,
        desired_ms: f64,
        constraint: Constraint,
    ) -> Move {
        let step_s = self.clock.step_s();
        let journey = vehicle.journey();
        let speed_ms = vehicle.speed_ms();
        let mut driver = vehicle.driver().following;
        driver.reaction_s = driver.reaction_s.max(step_s);
        driver.acceleration_ms2 *= (1.0
            - ACCELERATION_LOSS_PER_GRADE * f64::from(journey.leg().grade))
        .clamp(LEAST_ACCELERATION_SHARE, 1.0);
        // In a slow bend one still pulls away as on the road beyond it.
        let open_ms = journey.leg().open_ms.max(journey.storage_ms());
        let mut free_ms = driver.free_speed_ms(speed_ms, open_ms.into(), step_s);
        if vehicle.mode() == Mode::Car && takes_a_gap(vehicle) {
            free_ms = free_ms.max(driver.brisk_speed_ms(speed_ms, open_ms.into(), step_s));
        }
        let mut wanted_ms = free_ms
            .min(desired_ms)
            .min(outlook.safe_speed_ms(driver, vehicle))
            .min(f64::from(constraint.most_ms).max(speed_ms - driver.braking_ms2 * step_s));
        if constraint.stop_m < f64::MAX {
            let obstacle = Leader {
                gap_m: (constraint.stop_m - journey.odometer_m()).max(0.0),
                speed_ms: 0.0,
            };
            wanted_ms = wanted_ms.min(driver.safe_speed_ms(speed_ms, obstacle));
        }
        if speed_ms > PARKING_MS && self.chance(vehicle) < DAWDLING_SHARE {
            wanted_ms = wanted_ms.min(speed_ms - DAWDLING_MS2 * step_s);
        }
        let braked_ms = wanted_ms.max(speed_ms - EMERGENCY_BRAKING_MS2 * step_s);
        let odometer_m = journey.odometer_m();
        let reached_m = (odometer_m + braked_ms * step_s)
            .min(outlook.limit_m)
            .max(odometer_m);
        Move {
            speed_ms: if reached_m < journey.goal_m() {
                (reached_m - odometer_m) / step_s
            } else {
                braked_ms.max(0.0)
            },
            odometer_m: reached_m,
            desired_ms,
            cell_move: None,
        }
    }

    /// A random number from 0 to 1. It is a hash of the driver and the second, so that it is the
    /// same at any length of step and on any thread.
    fn chance(&self, vehicle: &Vehicle) -> f64 {
        let key = vehicle.id().0 << 32 ^ self.clock.time_s() as u64 ^ self.seed << 20;
        let hash = key.wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let hash = (hash ^ hash >> 32).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        f64::from((hash >> 32) as u32) / 2_f64.powi(32)
    }
}

/// Whether a driver is moving up to give way, or going through the gap that they have found.
fn takes_a_gap(vehicle: &Vehicle) -> bool {
    vehicle.approach().is_moving_up() || vehicle.journey().leg().stream.precedence() > 0
}

/// Drivers follow closely when they take a gap, through a turn, and round a ring.
fn is_alert(vehicle: &Vehicle) -> bool {
    let stream = vehicle.journey().leg().stream;
    takes_a_gap(vehicle) || stream.turns() || stream.right_of_way == RightOfWay::Circulating
}

/// A proxy goes at the speed that its test vehicle has given it.
fn proxy_move(proxy: &mut Vehicle, motions: Motions, step_s: f64) -> Move {
    proxy
        .obligations_mut()
        .heed_all(motions, |duty| duty.still_holds(motions));
    Move {
        speed_ms: proxy.speed_ms(),
        odometer_m: proxy.odometer_m() + proxy.speed_ms() * step_s,
        desired_ms: proxy.journey().leg().open_ms.into(),
        cell_move: None,
    }
}

/// The speed from which the bends, the limits and the goal ahead can all be met gently.
pub fn desired_speed_ms(links: &LinkCache, vehicle: &Vehicle, step_s: f64) -> f64 {
    let journey = vehicle.journey();
    let leg = journey.leg();
    let here_m = journey.odometer_m() + vehicle.speed_ms() * step_s;
    let eased_ms2 = |there_ms2: f64, there_m: f64| {
        there_ms2 + 2.0 * f64::from(EASING_MS2) * (there_m - here_m).max(0.0)
    };
    let parking_ms2 = if journey.parks() {
        eased_ms2(PARKING_MS * PARKING_MS, journey.goal_m())
    } else {
        f64::INFINITY
    };
    let mut bend_ms = links.bend_ms(leg, journey.odometer_m());
    if vehicle.mode().is_rider() && bend_ms.is_finite() {
        bend_ms = steered_ms(vehicle.kind(), links.riding(), bend_ms);
    }
    eased_ms2(leg.exit_ms2.into(), leg.to_m)
        .min(parking_ms2)
        .sqrt()
        .min(leg.open_ms.into())
        .min(bend_ms.into())
}
