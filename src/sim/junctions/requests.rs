//! Takes the requests of those who are next at a stop line or wait to turn, and answers them in
//! order of priority.

use super::all_way_stop::AllWayStops;
use super::follow_up::{Departure, FollowUps, TIMING_M};
use super::gap_acceptance::{Attitude, GapAcceptance, PATIENCE_S};
use super::headways::Headways;
use super::signals::{Indication, SignalControllers};
use super::stop_sign::{Arrival, stops_now};
use super::waiting_place::waiting_place_m;
use crate::document::Mode;
use crate::network::{Duty, LinkIndex, RightOfWay};
use crate::sim::clock::Clock;
use crate::sim::links::Leg;
use crate::sim::reservations::{Rival, Slot};
use crate::sim::travellers::Refusal;
use crate::sim::vehicles::{Traffic, Vehicle, WaitingPlace};

/// A driver who gives way at the line slows down and looks first, and asks only from this distance.
const MINOR_ASKING_M: f64 = 12.0;

/// One who is to turn across at signals follows the one ahead in from this far, though the green ends.
const TURNER_ASKING_M: f64 = 8.0;

/// A driver who would have to brake harder than this is past giving way, unless they are crawling.
const COMMITTED_MS2: f64 = 4.5;
const CRAWLING_MS: f64 = 2.0;

/// A vehicle that is this near to a stop sign is moving up to it.
const MOVING_UP_M: f64 = 8.0;

/// A driver who finds no room may have those ahead move on, through so many storage links.
const MOST_CALLED_FORWARD: usize = 3;

#[derive(Clone, Copy)]
struct Request {
    slot: Slot,
    /// The odometer reading at the stop line or the waiting place that it is made for.
    line_m: f64,
    right_of_way: RightOfWay,
    is_committed: bool,
    refused_s: f64,
}

impl Request {
    /// The lowest is answered first. One who has waited long has first call on any room.
    fn rank(&self) -> u8 {
        if self.is_committed || self.refused_s > PATIENCE_S {
            0
        } else {
            1 + self.right_of_way.precedence()
        }
    }

    fn attitude(&self) -> Attitude {
        Attitude {
            right_of_way: self.right_of_way,
            is_committed: self.is_committed,
            waiting_place_m: None,
        }
    }
}

#[derive(Default)]
pub struct Requests {
    /// Those of this step.
    pending: Vec<Request>,
    follow_ups: FollowUps,
    all_way_stops: AllWayStops,
    /// Working memory for answering one.
    rivals: Vec<Rival>,
}

impl Requests {
    /// Takes the request of a vehicle that is next at a stop line or waits to turn, once it is time
    /// to ask.
    pub fn approach(
        &mut self,
        slot: Slot,
        clock: Clock,
        traffic: &mut Traffic,
        signals: &mut SignalControllers,
    ) {
        let vehicle = &traffic[slot];
        let refused_s = vehicle.approach().refused_s(clock);
        if let Some(place) = vehicle.approach().waiting_place() {
            if place.odometer_m - vehicle.odometer_m() <= vehicle.asking_m(clock.step_s()) {
                let turn = vehicle.journey().reserved_legs().iter();
                let mut turn = turn.map(|leg| leg.stream.right_of_way);
                self.pending.push(Request {
                    slot,
                    line_m: place.odometer_m,
                    right_of_way: (turn.find(|it| it.turns_across_oncoming()))
                        .unwrap_or(RightOfWay::Priority),
                    is_committed: false,
                    refused_s,
                });
            }
            return;
        }
        if vehicle.journey().is_fully_reserved() {
            return;
        }
        if vehicle.journey().stream().precedence() > 0 {
            traffic.approach_mut(slot).move_up();
        }
        let right_of_way = match self.obey(slot, clock, traffic, signals) {
            Ok(right_of_way) => right_of_way,
            Err(refusal) => return traffic.approach_mut(slot).hold(refusal),
        };
        traffic.approach_mut(slot).proceed();

        let vehicle = &traffic[slot];
        let speed_ms = vehicle.speed_ms();
        let to_line_m = vehicle.journey().to_stop_line_m();
        // One who moves by cells can stop at once.
        let is_detailed = vehicle.pace().cell_move().is_none();
        let is_committed = is_detailed
            && speed_ms > CRAWLING_MS
            && speed_ms * speed_ms
                > 2.0 * COMMITTED_MS2 * (to_line_m + speed_ms * clock.step_s() / 2.0);
        let mut asking_m = vehicle.asking_m(clock.step_s());
        if is_detailed && right_of_way.is_minor() {
            asking_m = asking_m.min(MINOR_ASKING_M);
        } else if right_of_way == RightOfWay::SignalledTurn {
            asking_m = asking_m.max(TURNER_ASKING_M);
        }
        if is_committed || to_line_m <= asking_m {
            self.pending.push(Request {
                slot,
                line_m: vehicle.journey().stop_line_m(),
                right_of_way,
                is_committed,
                refused_s,
            });
        }
    }

    /// The rule under which a vehicle may go on, unless the first signal or stop sign of its next
    /// passage holds it. It calls the signal.
    fn obey(
        &mut self,
        slot: Slot,
        clock: Clock,
        traffic: &mut Traffic,
        signals: &mut SignalControllers,
    ) -> Result<RightOfWay, Refusal> {
        let vehicle = &traffic[slot];
        let usual = vehicle.journey().stream().right_of_way;
        let Some(&leg) = controlled_leg(vehicle) else {
            return Ok(usual);
        };
        if leg.duty == Duty::Stop {
            let has_stopped = self.has_stopped(slot, &leg, clock, traffic);
            return has_stopped.then_some(usual).ok_or(Refusal::StopSign);
        }
        match signals.call(traffic.network(), vehicle, &leg, clock) {
            Indication::Protected if usual == RightOfWay::SignalledTurn => Ok(RightOfWay::Priority),
            Indication::Protected | Indication::Permitted => Ok(usual),
            Indication::TurnOnRed if self.has_stopped(slot, &leg, clock, traffic) => {
                Ok(RightOfWay::SideRoadMerge)
            }
            Indication::TurnOnRed | Indication::Stop => Err(Refusal::Signal),
        }
    }

    /// Whether a vehicle has made the stop that it must, before a connector.
    fn has_stopped(
        &mut self,
        slot: Slot,
        connector: &Leg,
        clock: Clock,
        traffic: &mut Traffic,
    ) -> bool {
        let vehicle = &traffic[slot];
        if vehicle.journey().to_stop_line_m() > MOVING_UP_M {
            return false;
        }
        let is_all_way = connector.stream.right_of_way == RightOfWay::AllWayStop;
        if is_all_way {
            self.all_way_stops.note_arrival(connector, clock);
        }
        let arrival = match self
            .follow_ups
            .is_queued(vehicle.journey().storage().index, clock)
        {
            false => Arrival::Alone,
            true if is_all_way => Arrival::QueuedAtAnAllWayStop,
            true => Arrival::Queued,
        };
        let stops = stops_now(vehicle, arrival, clock);
        let approach = traffic.approach_mut(slot);
        if stops {
            approach.note_stop();
        } else if !approach.has_stopped() {
            // The moment of stopping is not to be missed.
            approach.wake();
        }
        approach.has_stopped()
    }

    /// Makes or refuses a reservation for each request. Among equals, the longest wait goes first.
    pub fn answer(&mut self, clock: Clock, traffic: &mut Traffic) {
        let mut pending = std::mem::take(&mut self.pending);
        pending.sort_unstable_by(|a, b| {
            (a.rank().cmp(&b.rank()))
                .then(b.refused_s.total_cmp(&a.refused_s))
                .then(a.slot.cmp(&b.slot))
        });
        traffic.vehicles().prefetch(|| {
            (pending.iter())
                .filter_map(|request| traffic.vehicles().get(request.slot))
                .flat_map(|vehicle| vehicle.journey().passage())
                .flat_map(|leg| traffic.links().conflicts(leg.conflicts))
                .map(|conflict| traffic.reservations().on(conflict.other).len())
                .sum::<usize>()
        });
        for request in pending.drain(..) {
            // Since it asked, it may have been rescued, overtaken or called forward.
            let Some(vehicle) = traffic.vehicles().get(request.slot) else {
                continue;
            };
            let answer = match vehicle.approach().waiting_place() {
                Some(place) => self
                    .take_a_gap(request, place.lane, clock, traffic)
                    .map(|()| traffic.approach_mut(request.slot).succeed()),
                None if !is_still_next(request, traffic) => continue,
                None => self.enter(request, 0, clock, traffic),
            };
            if let Err(refusal) = answer {
                traffic.approach_mut(request.slot).refuse(refusal, clock);
            }
        }
        self.pending = pending;
    }

    /// Reserves a vehicle's next passage. `depth` counts the storage links between it and the one
    /// who called it forward.
    fn enter(
        &mut self,
        request: Request,
        depth: usize,
        clock: Clock,
        traffic: &mut Traffic,
    ) -> Result<(), Refusal> {
        let slot = request.slot;
        while !has_room(request, traffic) {
            self.call_forward(slot, depth, clock, traffic)?;
        }
        let journey = traffic[slot].journey();
        let lane = journey.storage().index;
        let may_wait_inside = request.right_of_way.turns_across_oncoming();
        let attitude = Attitude {
            waiting_place_m: may_wait_inside
                .then(|| waiting_place_m(slot, traffic))
                .flatten(),
            ..request.attitude()
        };
        if attitude.waiting_place_m.is_some() {
            let look = GapAcceptance::new(traffic, clock, slot, attitude);
            look.at_the_line(0.0, &mut self.rivals)
                .ok_or(Refusal::Gap)?;
        } else {
            self.take_a_gap(request, lane, clock, traffic)?;
        }
        traffic.reserve_passage(slot, &self.rivals);
        if let Some(odometer_m) = attitude.waiting_place_m {
            let place = WaitingPlace { odometer_m, lane };
            traffic.approach_mut(slot).wait_at(place);
        }
        Ok(())
    }

    /// Whether a driver from a lane may go now: not too soon after the last, and into a gap.
    fn take_a_gap(
        &mut self,
        request: Request,
        lane: LinkIndex,
        clock: Clock,
        traffic: &Traffic,
    ) -> Result<(), Refusal> {
        let slot = request.slot;
        let mut departure = None;
        let mut lateness_s = 0.0;
        if let Some((headway_s, refusal)) = self.follow_up_s(request, clock, traffic) {
            let due_s =
                clock.time_s() + traffic.unhindered_time_to_s(slot, request.line_m + TIMING_M);
            let own = *departure.insert(Departure { lane, due_s });
            lateness_s = (self
                .follow_ups
                .lateness_s(own, headway_s, request.refused_s, clock))
            .ok_or(refusal)?;
        }
        let look = GapAcceptance::new(traffic, clock, slot, request.attitude());
        let lateness_s = match traffic[slot].approach().waiting_place() {
            Some(_) => look.at_the_waiting_place(lateness_s, &mut self.rivals),
            None => look.at_the_line(lateness_s, &mut self.rivals),
        };
        let lateness_s = lateness_s.ok_or(Refusal::Gap)?;
        if let Some(departure) = departure {
            self.follow_ups.note(departure, lateness_s);
        }
        Ok(())
    }

    /// A driver's follow-up headway, and what they wait for until it has passed. A rider has none.
    fn follow_up_s(
        &self,
        request: Request,
        clock: Clock,
        traffic: &Traffic,
    ) -> Option<(f64, Refusal)> {
        let vehicle = &traffic[request.slot];
        match request.right_of_way {
            _ if vehicle.mode() != Mode::Car || request.is_committed => None,
            RightOfWay::AllWayStop => {
                let headway_s = self
                    .all_way_stops
                    .headway_s(controlled_leg(vehicle)?, clock);
                Some((headway_s, Refusal::StopSign))
            }
            other => Some((Headways::of(other)?.follow_up_s, Refusal::Gap)),
        }
    }

    /// Has the first of those who fill the storage beyond a vehicle's passage reserve the way on, if
    /// nothing is to stop them there. Otherwise a long junction with short storage behind it would
    /// take one vehicle at a time.
    fn call_forward(
        &mut self,
        caller: Slot,
        depth: usize,
        clock: Clock,
        traffic: &mut Traffic,
    ) -> Result<(), Refusal> {
        let beyond = traffic[caller].journey().passage().last();
        let first = beyond.and_then(|it| traffic.reservations().first_in(it.index));
        let slot = first.filter(|&it| it != caller && depth < MOST_CALLED_FORWARD);
        let slot = slot.ok_or(Refusal::Room)?;
        let vehicle = &traffic[slot];
        let right_of_way = vehicle.journey().stream().right_of_way;
        let is_free = vehicle.may_ask()
            && vehicle.approach().refusal().is_none()
            && vehicle.approach().waiting_place().is_none()
            && right_of_way.precedence() == 0
            && controlled_leg(vehicle).is_none();
        if !is_free {
            return Err(Refusal::Room);
        }
        let request = Request {
            slot,
            line_m: vehicle.journey().stop_line_m(),
            right_of_way,
            is_committed: false,
            refused_s: 0.0,
        };
        (self.enter(request, depth + 1, clock, traffic)).or(Err(Refusal::Room))
    }
}

/// The first leg of a vehicle's next passage that has a stop sign or a signal.
fn controlled_leg(vehicle: &Vehicle) -> Option<&Leg> {
    let mut passage = vehicle.journey().passage().iter();
    passage.find(|leg| matches!(leg.duty, Duty::Stop | Duty::Signal))
}

/// Those who join from a side road leave room for another, so that a ring of main roads cannot fill
/// and lock. After a long wait they take the last place, unless it is on a roundabout.
fn has_room(request: Request, traffic: &Traffic) -> bool {
    let vehicle = &traffic[request.slot];
    vehicle.journey().passage().last().is_none_or(|beyond| {
        let leaves_room = match request.right_of_way {
            RightOfWay::RoundaboutEntry(_) => beyond.stream.right_of_way == RightOfWay::Circulating,
            other => other.is_minor() && request.refused_s <= PATIENCE_S,
        };
        let own = Some(request.slot);
        (traffic.reservations()).has_room(beyond, vehicle.driver(), own, leaves_room.into())
    })
}

/// Whether the request is for the vehicle's present stop line, and nobody is before it there.
fn is_still_next(request: Request, traffic: &Traffic) -> bool {
    let journey = traffic[request.slot].journey();
    journey.stop_line_m() == request.line_m
        && !journey.is_fully_reserved()
        && traffic.reservations().first_in(journey.storage().index) == Some(request.slot)
}
