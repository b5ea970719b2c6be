//! Passing a rider between two junctions: by another rider within the lane, or by anyone through
//! the oncoming lane.
//!
//! The passer follows as usual until it is out to the side, then pays no heed to the riders there,
//! and changes places with each in the queue once it is clear ahead. The oncoming lane is held for
//! it. If it cannot finish, it falls back.

use super::oncoming_lane;
use super::traffic::Traffic;
use super::vehicle::{Pass, PassStyle, Phase, Vehicle};
use crate::network::{Kind, Network, RIDER_SLACK_M, Side};
use crate::sim::clock::Clock;
use crate::sim::models::gipps::Leader;
use crate::sim::reservations::{Reservation, Slot};

/// What a driver leaves beside a rider.
const CLEARANCE_M: f64 = 1.5;
/// A driver goes this much further out, because a body that is turning reaches further.
const CLEARANCE_MARGIN_M: f64 = 0.08;

/// A rider needs this much room beside their line to pass within the lane.
const ROOM_IN_LANE_M: f64 = 0.68;
/// A rider who passes through the oncoming lane goes this far out.
const RIDER_OUT_M: f64 = 0.8;

/// Whoever is held up looks for a chance this often.
const LOOK_S: f64 = 1.0;
/// They look only if the stop line is this many times as far off as it takes to move over.
const LEAST_ROOM_IN_MOVES: f64 = 4.0;
/// A pass ends at least this far before the stop line.
const END_MARGIN_M: f64 = 1.0;

/// A rider is near enough to be passed within this distance, and this time more.
const NEAR_M: f64 = 8.0;
const NEAR_S: f64 = 3.0;

/// A rider who is slower than this is queueing, and is not passed.
const QUEUEING_MS: f64 = 1.5;
/// A motor vehicle ahead that is faster than this will be out of the way.
const MOVING_ON_MS: f32 = 3.0;
/// The time to move over is found for no lower speed than this.
const LEAST_PASSING_MS: f64 = 2.0;

/// One rider in so many would rather stay beside another than follow.
const ONE_SOCIABLE_IN: u64 = 4;
/// They do so if they would gain less speed than this by passing.
const SOCIABLE_GAIN_MS: f64 = 3.0 * PassStyle::RIDER.least_gain_ms;
/// They move up if there is this far to go.
const SOCIABLE_FROM_M: f64 = 80.0;
/// They stay level until there is only this far to go.
const SOCIABLE_UNTIL_M: f64 = 20.0;
/// The share of the distance to their companion that they make up in a second.
const DRAWING_LEVEL_PER_S: f64 = 0.5;

/// What is left to a rider who has been passed, and at least so many steps.
const HEADWAY_S: f64 = 0.6;
const HEADWAY_STEPS: f64 = 1.2;

/// One who falls back is this much slower than the rider beside them.
const FALLING_BACK_MS: f64 = 1.5;
/// A passer pulls in behind someone if that means slowing by less than this.
const ACCEPTED_SLOWING_MS: f64 = 0.5;

/// A rider who has been asked to make way does so for this many steps.
const MAKING_WAY_STEPS: f64 = 2.5;
/// A rider who is this near to where they aim has moved out.
const MOVED_OUT_M: f64 = 0.01;
/// A rider who is not yet out when this near to their limit gives up.
const GIVING_UP_M: f64 = 0.5;

/// A passer and those behind it, so many in all, look for their leaders after each of its steps.
const AFFECTED: usize = 4;

/// A pass is foreseen in steps of this length, and for no more than so many of them.
const FORECAST_STEP_S: f64 = 0.5;
const FORECAST_STEPS: u32 = 240;

/// What it takes to gain a distance on someone.
struct Effort {
    time_s: f64,
    length_m: f64,
    /// The passer's speed by then.
    speed_ms: f64,
}

impl Effort {
    /// `None` if it takes minutes.
    fn to_gain(vehicle: &Vehicle, mut gain_m: f64, other_ms: f64) -> Option<Self> {
        let following = vehicle.driver().following;
        let open_ms = vehicle.journey().leg().open_ms.into();
        let mut speed_ms = vehicle.speed_ms();
        let mut length_m = 0.0;
        (1..FORECAST_STEPS).find_map(|steps| {
            speed_ms = following.free_speed_ms(speed_ms, open_ms, FORECAST_STEP_S);
            length_m += speed_ms * FORECAST_STEP_S;
            gain_m -= (speed_ms - other_ms) * FORECAST_STEP_S;
            (gain_m < 0.0).then_some(Self {
                time_s: f64::from(steps) * FORECAST_STEP_S,
                length_m,
                speed_ms,
            })
        })
    }
}

/// A passer's view of the line of vehicles on its storage link.
struct Passer<'a> {
    traffic: &'a Traffic,
    vehicle: &'a Vehicle,
    /// Along the link's track.
    at_m: f64,
    /// Front first.
    ahead: &'a [Reservation],
    behind: &'a [Reservation],
    step_s: f64,
}

impl<'a> Passer<'a> {
    fn of(slot: Slot, traffic: &'a Traffic, clock: Clock) -> Option<Self> {
        let vehicle = &traffic[slot];
        let leg = vehicle.journey().leg();
        let line = traffic.reservations().on(leg.index);
        let position = line
            .iter()
            .position(|it| it.slot == slot && it.track_start_m == leg.track_start_m)?;
        Some(Self {
            traffic,
            vehicle,
            at_m: vehicle.journey().place().at_m,
            ahead: &line[..position],
            behind: &line[position + 1..],
            step_s: clock.step_s(),
        })
    }

    /// How far ahead of the passer another is, from centre to centre.
    fn lead_of_m(&self, other: &Reservation) -> f64 {
        other.at_m(self.traffic.motions()) - self.at_m
    }

    /// How far ahead of a rider the passer must be, for them to follow it without a shock.
    fn needed_lead_m(&self, rider: &Reservation) -> f64 {
        let headway_s = HEADWAY_S.max(HEADWAY_STEPS * self.step_s);
        rider.spacing_m(self.vehicle.driver()) + self.traffic[rider.slot].speed_ms() * headway_s
    }

    /// Whether another is a rider who is near, and can be changed places with.
    fn can_pass(&self, other: &Reservation) -> bool {
        other.takes_up_room
            && !other.is_overtaking
            && self.traffic[other.slot].mode().is_rider()
            && self.lead_of_m(other) < NEAR_M + NEAR_S * self.vehicle.speed_ms()
    }

    fn effort_to_pass(&self, rider: &Reservation, rider_ms: f64) -> Option<Effort> {
        let gain_m = self.lead_of_m(rider) + self.needed_lead_m(rider);
        Effort::to_gain(self.vehicle, gain_m, rider_ms)
    }

    /// The distance that it takes to move out, or back.
    fn moving_over_m(&self) -> f64 {
        let style = PassStyle::of(self.vehicle.mode());
        style
            .moving_over_m
            .max(style.moving_over_s * self.vehicle.speed_ms())
            .max(2.0 * self.vehicle.driver().body.length_m)
    }

    /// Whether nobody else is overtaking near by. A rider does not mind those ahead.
    fn is_alone(&self) -> bool {
        let is_far_behind = |it| -self.lead_of_m(it) > PassStyle::DRIVER.kept_clear_m;
        let mut behind = self.behind.iter();
        behind.all(|it| !it.is_overtaking || is_far_behind(it))
            && (self.vehicle.mode().is_rider() || self.ahead.iter().all(|it| !it.is_overtaking))
    }

    /// A pass of the next ahead, if one is worth while and can be finished.
    fn plan(&self) -> Option<Pass> {
        let vehicle = self.vehicle;
        let journey = vehicle.journey();
        let style = PassStyle::of(vehicle.mode());
        let next = self.ahead.last().filter(|it| self.can_pass(it))?;
        let rider = &self.traffic[next.slot];
        let rider_ms = rider.speed_ms().max(rider.journey().leg().open_ms.into());
        let gain_ms = f64::from(journey.leg().open_ms) - rider_ms;
        let is_tempting = rider.speed_ms() > QUEUEING_MS && gain_ms > 0.0;
        if !is_tempting || !self.is_alone() || vehicle.lane_change().is_some() {
            return None;
        }

        let moving_m = self.moving_over_m();
        let effort = self.effort_to_pass(next, rider.speed_ms());
        let whole = effort.filter(|_| gain_ms > style.least_gain_ms).map(|it| {
            let braking_m = vehicle.driver().following.stopping_m(it.speed_ms) / 2.0;
            Effort {
                time_s: it.time_s + moving_m / vehicle.speed_ms().max(LEAST_PASSING_MS),
                length_m: moving_m + it.length_m + braking_m + style.moving_over_m,
                speed_ms: it.speed_ms,
            }
        });
        let odometer_m = journey.odometer_m();
        let left_m = journey.limit_m() - odometer_m - END_MARGIN_M;
        let in_lane = Pass {
            phase: Phase::Leaving,
            out_m: journey.leg().room_m.into(),
            moving_span_m: [odometer_m, odometer_m + moving_m],
            end_m: odometer_m + left_m,
            oncoming: None,
            most_ms: f32::INFINITY,
            is_sociable: false,
        };
        if vehicle.mode().is_rider() && in_lane.out_m >= ROOM_IN_LANE_M {
            let finishes = whole.is_some_and(|it| it.length_m < left_m);
            let is_sociable = gain_ms < SOCIABLE_GAIN_MS
                && vehicle.id().0.is_multiple_of(ONE_SOCIABLE_IN)
                && left_m > SOCIABLE_FROM_M;
            (finishes || is_sociable).then_some(Pass {
                is_sociable,
                ..in_lane
            })
        } else {
            let whole = whole.filter(|it| it.time_s < style.longest_s)?;
            self.through_the_oncoming_lane(in_lane, &whole, left_m)
        }
    }

    /// `left_m` is how far it is to where any pass must be over.
    fn through_the_oncoming_lane(&self, pass: Pass, effort: &Effort, left_m: f64) -> Option<Pass> {
        let traffic = self.traffic;
        let vehicle = self.vehicle;
        let motions = traffic.motions();
        // Even if all who are ahead come to stand at the stop line, there is room to pull in.
        let footprints_m = self.ahead.iter().map(|it| f64::from(it.footprint_m));
        let free_m = left_m - footprints_m.sum::<f64>();
        let is_open = self.ahead.iter().all(|it| {
            traffic[it.slot].mode().is_rider()
                || it.at_m(motions) > self.at_m + effort.length_m / 2.0
                    && motions[it.slot].speed_ms > MOVING_ON_MS
        });
        if !(effort.length_m < free_m && is_open) {
            return None;
        }
        let stopping_m = vehicle.driver().following.stopping_m(effort.speed_ms);
        let length_m = (effort.length_m + stopping_m).min(free_m);
        let out_m = out_m(traffic.network(), vehicle);
        let oncoming = oncoming_lane::beside(traffic.network(), vehicle, out_m, length_m)?;
        let own_link = vehicle.journey().leg().index;
        let is_free = oncoming_lane::stays_free(traffic, oncoming, effort.time_s)
            && traffic.reservations().blockages(own_link).is_empty();
        is_free.then_some(Pass {
            out_m,
            end_m: vehicle.odometer_m() + length_m,
            oncoming: Some(oncoming),
            ..pass
        })
    }

    /// The next ahead in the line, if the passer has left them far enough behind on the road.
    fn passed(&self) -> Option<Slot> {
        let next = self.ahead.last()?;
        let is_passed = next.takes_up_room
            && !next.is_overtaking
            && -self.lead_of_m(next) > self.needed_lead_m(next);
        is_passed.then_some(next.slot)
    }

    /// For one who is out to the side: goes on past the next rider, pulls in, or falls back until
    /// that can be done.
    fn reconsider(&self, pass: Pass) -> Pass {
        let vehicle = self.vehicle;
        let odometer_m = vehicle.odometer_m();
        let at_most = |speed_ms: f64| Pass {
            most_ms: speed_ms.max(0.0) as f32,
            ..pass
        };
        let unhindered = at_most(f64::INFINITY);
        if let Some(next) = self.ahead.last() {
            let left_m = pass.limit_m(vehicle.mode()) - odometer_m;
            let lead_m = self.lead_of_m(next);
            let speed_ms = f64::from(self.traffic.motions()[next.slot].speed_ms);
            if self.can_pass(next) {
                if pass.is_sociable && left_m > SOCIABLE_UNTIL_M {
                    return at_most(speed_ms + DRAWING_LEVEL_PER_S * lead_m);
                }
                let effort = self.effort_to_pass(next, speed_ms);
                if effort.is_some_and(|it| it.length_m < left_m) {
                    return unhindered;
                }
            }
            let gap_m = lead_m - next.spacing_m(vehicle.driver());
            let following = vehicle.driver().following;
            let safe_ms = following.safe_speed_ms(vehicle.speed_ms(), Leader { gap_m, speed_ms });
            if gap_m < 0.0 || safe_ms < vehicle.speed_ms() - ACCEPTED_SLOWING_MS {
                return at_most(speed_ms - FALLING_BACK_MS);
            }
        }
        let is_clear_of = |it: &Reservation| {
            let rounding_m = 1e-3;
            -self.lead_of_m(it) >= it.spacing_m(vehicle.driver()) - rounding_m
        };
        if !self.behind.first().is_none_or(is_clear_of) {
            return unhindered;
        }
        let length_m = self.moving_over_m().min(pass.end_m - odometer_m);
        Pass {
            phase: Phase::Returning,
            moving_span_m: [odometer_m, odometer_m + length_m],
            ..unhindered
        }
    }
}

/// How far a vehicle goes from its line, to pass through the oncoming lane.
fn out_m(network: &Network, vehicle: &Vehicle) -> f64 {
    if vehicle.mode().is_rider() {
        return RIDER_OUT_M;
    }
    let riders_line_m = match network.track_of(vehicle.journey().leg().link).side {
        Side::Parallel([left_m, _]) => -network.drive().kerb_sign() * f64::from(left_m),
        Side::Own(_) => 0.0,
    };
    let bicycle_m = Kind::Bicycle.body().width_m;
    let half_widths_m = bicycle_m.midpoint(vehicle.driver().body.width_m);
    riders_line_m + RIDER_SLACK_M + half_widths_m + CLEARANCE_M + CLEARANCE_MARGIN_M
}

/// Whether a vehicle might pass someone, by all that it knows of itself, and looks in this step.
pub fn looks_for_a_chance(vehicle: &Vehicle, clock: Clock) -> bool {
    let journey = vehicle.journey();
    let least_room_m = LEAST_ROOM_IN_MOVES * PassStyle::of(vehicle.mode()).moving_over_m;
    !vehicle.obligations().leaders().is_empty()
        && journey.is_in_its_storage()
        && journey.leg().is_storage()
        && !journey.leg().has_neighbours
        && vehicle.pace().cell_move().is_none()
        && vehicle.tail().is_none()
        && clock.every_staggered(LOOK_S, vehicle.id().0)
        && journey.limit_m() - journey.odometer_m() > least_room_m
}

/// Begins a pass, if one is worth while and can be finished.
pub fn begin_pass(slot: Slot, traffic: &mut Traffic, clock: Clock) {
    if let Some(pass) = Passer::of(slot, traffic, clock).and_then(|it| it.plan()) {
        traffic.vehicles[slot].set_pass(Some(pass));
        traffic.reserve_for_pass(slot);
    }
}

/// Follows each of a passer's steps.
pub fn go_on_passing(slot: Slot, traffic: &mut Traffic, clock: Clock) {
    let Some(mut pass) = traffic[slot].pass() else {
        return;
    };
    let Some(phase) = next_phase(&traffic[slot], &pass) else {
        return traffic.end_pass(slot);
    };
    pass.phase = phase;
    traffic.vehicles[slot].set_pass(Some(pass));
    if phase != Phase::Returning && traffic[slot].mode().is_rider() {
        ask_for_room(slot, traffic, clock);
    }
    if phase == Phase::Beside {
        move_up(slot, traffic, clock);
        if let Some(passer) = Passer::of(slot, traffic, clock) {
            let pass = passer.reconsider(pass);
            traffic.vehicles[slot].set_pass(Some(pass));
        }
    }
    if let Some(passer) = Passer::of(slot, traffic, clock) {
        let link = passer.vehicle.journey().leg().index;
        let first = passer.ahead.len();
        for position in first..first + AFFECTED.min(1 + passer.behind.len()) {
            traffic.find_leaders(traffic.reservations.on(link)[position].slot);
        }
    }
}

/// `None` once the pass is over.
fn next_phase(vehicle: &Vehicle, pass: &Pass) -> Option<Phase> {
    let odometer_m = vehicle.odometer_m();
    let rider = vehicle.lateral_position();
    let has_moved_over = odometer_m >= pass.moving_span_m[1];
    match pass.phase {
        Phase::Leaving => {
            let is_out = rider.map_or(has_moved_over, |it| it.out_m() > pass.out_m - MOVED_OUT_M);
            let gives_up =
                rider.is_some() && odometer_m >= pass.limit_m(vehicle.mode()) - GIVING_UP_M;
            Some(if is_out {
                Phase::Beside
            } else if gives_up {
                Phase::Returning
            } else {
                Phase::Leaving
            })
        }
        Phase::Beside => Some(Phase::Beside),
        Phase::Returning => {
            let slack_m = RIDER_SLACK_M.min(vehicle.journey().leg().room_m.into());
            let is_back = rider.map_or(has_moved_over, |it| it.out_m() <= slack_m + 1e-6);
            (!is_back && odometer_m < pass.end_m).then_some(Phase::Returning)
        }
    }
}

/// The riders just ahead move to the kerb for a rider who comes up behind them.
fn ask_for_room(slot: Slot, traffic: &mut Traffic, clock: Clock) {
    let Some(passer) = Passer::of(slot, traffic, clock) else {
        return;
    };
    let link = passer.vehicle.journey().leg().index;
    let within_m = passer.at_m + PassStyle::RIDER.kept_clear_m;
    let until_s = clock.time_s() + MAKING_WAY_STEPS * clock.step_s();
    for position in (0..passer.ahead.len()).rev() {
        let other = traffic.reservations.on(link)[position];
        let is_near = other.at_m(traffic.motions()) < within_m;
        if !(is_near && traffic.vehicles[other.slot].make_way_until(until_s)) {
            break;
        }
    }
}

/// Changes places in the line with each rider who has been left behind.
fn move_up(slot: Slot, traffic: &mut Traffic, clock: Clock) {
    while let Some(passer) = Passer::of(slot, traffic, clock)
        && let Some(passed) = passer.passed()
    {
        let link = passer.vehicle.journey().leg().index;
        let position = passer.ahead.len();
        traffic.reservations.move_up(link, position);
        traffic.approach_mut(passed).begin_again();
    }
}

/// A pass on an edited network, where the vehicle has a new journey. `None` if there is no longer
/// room for it.
pub fn carried(pass: Pass, network: &Network, vehicle: &Vehicle) -> Option<Pass> {
    let journey = vehicle.journey();
    let last_m = pass.end_m.min(journey.stop_line_m().min(journey.goal_m()));
    // The oncoming lane's storage may end sooner than its own.
    let ends_m = (0..).map(|lengths| last_m - f64::from(lengths) * vehicle.driver().body.length_m);
    ends_m
        .take_while(|&it| it > journey.odometer_m())
        .find_map(|end_m| cut_short(pass, end_m, network, vehicle))
}

/// The pass, if it can be ended by an odometer reading.
fn cut_short(pass: Pass, end_m: f64, network: &Network, vehicle: &Vehicle) -> Option<Pass> {
    let journey = vehicle.journey();
    let odometer_m = journey.odometer_m();
    let can_pull_in = pass.phase == Phase::Beside
        && end_m > odometer_m + PassStyle::of(vehicle.mode()).moving_over_m;
    if !(journey.leg().is_storage() && (end_m >= pass.end_m || can_pull_in)) {
        return None;
    }
    let oncoming = match pass.oncoming {
        Some(_) => {
            let length_m = end_m - odometer_m;
            Some(oncoming_lane::beside(
                network, vehicle, pass.out_m, length_m,
            )?)
        }
        None if pass.out_m <= journey.leg().room_m.into() => None,
        None => return None,
    };
    Some(Pass {
        end_m,
        oncoming,
        ..pass
    })
}
