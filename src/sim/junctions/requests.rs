//! Takes the requests of those who are next at a stop line, and answers them in order of priority.

use super::gap_acceptance::{GapAcceptance, PATIENCE_S};
use super::signals::{Indication, SignalControllers};
use crate::network::{Duty, LinkIndex};
use crate::sim::clock::Clock;
use crate::sim::links::Leg;
use crate::sim::reservations::{Rival, Slot};
use crate::sim::travellers::Refusal;
use crate::sim::vehicles::{Approach, PULLING_AWAY_MS, Traffic, Vehicle};

/// Movements from this precedence on come from a side road.
const SIDE_ROAD_PRECEDENCE: u8 = 2;
/// On a side road a driver slows down and looks first, and asks only from this distance.
const SIDE_ROAD_ASKING_M: f64 = 12.0;

/// A driver who is further off than this asks early, if someone is waiting for their room.
const FAR_OFF_M: f64 = 30.0;

/// A driver who would have to brake harder than this is past giving way, unless they are crawling.
const COMMITTED_MS2: f64 = 4.0;
const CRAWLING_MS: f64 = 1.0;

/// A vehicle has stopped at a sign once it is this slow and this near.
const STOPPED_MS: f64 = 0.3;
const AT_THE_LINE_M: f64 = 2.0;

/// A driver who waits for a gap, or is still rolling up to the line, looks this often.
const LOOKING_S: f64 = 0.25;

#[derive(Clone, Copy)]
struct Request {
    slot: Slot,
    precedence: u8,
    insists: bool,
    refused_s: f64,
}

impl Request {
    /// The lowest is answered first.
    fn rank(&self) -> usize {
        if self.insists {
            0
        } else {
            1 + usize::from(self.precedence)
        }
    }
}

/// The requests of this step.
#[derive(Default)]
pub struct Requests {
    pending: Vec<Request>,
    /// Working memory for answering one.
    rivals: Vec<Rival>,
}

impl Requests {
    /// Announces a vehicle that is next at a stop line, and takes its request once it is time to ask.
    pub fn approach(
        &mut self,
        slot: Slot,
        clock: Clock,
        traffic: &mut Traffic,
        signals: &mut SignalControllers,
    ) {
        if traffic[slot].journey().is_fully_reserved() {
            return;
        }
        if let Some(refusal) = held_at_the_line(slot, clock, traffic, signals) {
            let pause_s = pause_while_held_s(&traffic[slot]);
            return traffic
                .approach_mut(slot)
                .hold(refusal, clock.time_s() + pause_s);
        }
        traffic.announce(slot);

        let vehicle = &traffic[slot];
        let precedence = vehicle.journey().precedence();
        let speed_ms = vehicle.speed_ms();
        let to_line_m = vehicle.journey().to_stop_line_m();
        // One who moves by cells can stop at once.
        let is_detailed = vehicle.pace().cell_move().is_none();
        let is_committed = is_detailed
            && speed_ms > CRAWLING_MS
            && speed_ms * speed_ms > 2.0 * COMMITTED_MS2 * to_line_m;
        let mut asking_m = vehicle.asking_m(clock.step_s());
        if is_detailed && precedence >= SIDE_ROAD_PRECEDENCE {
            asking_m = asking_m.min(SIDE_ROAD_ASKING_M);
        }
        // It may be speeding up, which also brings the place of asking nearer.
        let soonest_s = (to_line_m - asking_m) / (2.0 * speed_ms + PULLING_AWAY_MS);
        let pause_s = Approach::IDLE_S.min(soonest_s - clock.step_s() / 2.0);

        let approach = traffic.approach_mut(slot);
        let asks_early = approach.proceed(clock.time_s() + pause_s);
        if is_committed || asks_early || to_line_m <= asking_m {
            self.pending.push(Request {
                slot,
                precedence,
                insists: is_committed || approach.refused_s() > PATIENCE_S,
                refused_s: approach.refused_s(),
            });
        }
    }

    /// Makes or refuses a reservation for each request. Among equals, the longest wait goes first.
    pub fn answer(&mut self, clock: Clock, traffic: &mut Traffic) {
        self.pending.sort_unstable_by(|a, b| {
            (a.rank().cmp(&b.rank()))
                .then(b.refused_s.total_cmp(&a.refused_s))
                .then(a.slot.cmp(&b.slot))
        });
        traffic.vehicles().prefetch(|| {
            let vehicles = self.pending.iter();
            vehicles
                .filter_map(|request| traffic.vehicles().get(request.slot))
                .flat_map(|vehicle| vehicle.journey().passage())
                .flat_map(|leg| traffic.links().conflicts(leg.conflicts))
                .map(|conflict| traffic.reservations().on(conflict.other).len())
                .sum::<usize>()
        });
        for request in self.pending.drain(..) {
            answer(request, clock, traffic, &mut self.rivals);
        }
    }
}

fn answer(request: Request, clock: Clock, traffic: &mut Traffic, rivals: &mut Vec<Rival>) {
    let slot = request.slot;
    // Since it asked, it may have been rescued, diverted or overtaken.
    let Some(vehicle) = traffic.vehicles().get(slot) else {
        return;
    };
    let Some(beyond) = vehicle.journey().passage().last() else {
        return;
    };
    let reservations = traffic.reservations();
    if reservations.first_in(vehicle.journey().storage().index) != Some(slot) {
        return;
    }
    // Those who join from a side road leave room for another, so that a ring of main roads cannot
    // fill and lock.
    let spare = usize::from(request.precedence >= SIDE_ROAD_PRECEDENCE);
    if !reservations.has_room(beyond, vehicle.driver(), Some(slot), spare) {
        let pause_s = pause_while_held_s(vehicle);
        call_forward(beyond.index, clock, traffic);
        return traffic
            .approach_mut(slot)
            .refuse(Refusal::Room, pause_s, clock);
    }
    match GapAcceptance::new(traffic, slot, request.precedence, request.insists).accept(rivals) {
        Some(order) => traffic.reserve_passage(slot, order, rivals),
        None => traffic
            .approach_mut(slot)
            .refuse(Refusal::Gap, LOOKING_S, clock),
    }
}

/// How long a driver who waits for a light, a sign or room goes without looking again.
fn pause_while_held_s(vehicle: &Vehicle) -> f64 {
    if vehicle.pace().standing_s() > 0.0 {
        Approach::IDLE_S
    } else {
        LOOKING_S
    }
}

fn must_stop_or_has_a_signal(leg: &Leg) -> bool {
    matches!(leg.duty, Duty::Stop | Duty::Signal)
}

/// Has the first of those who are bound for a full storage link ask for the way on from it, if they
/// are still far off. Otherwise a long junction with short storage behind it would take one vehicle
/// at a time.
fn call_forward(storage: LinkIndex, clock: Clock, traffic: &mut Traffic) {
    let Some(first) = traffic.reservations().first_in(storage) else {
        return;
    };
    let journey = traffic[first].journey();
    if !traffic[first].approach().asks_early()
        && journey.to_stop_line_m() > FAR_OFF_M
        && !journey.passage().iter().any(must_stop_or_has_a_signal)
    {
        traffic.approach_mut(first).ask_early(clock);
    }
}

/// Whether the first signal or stop sign of a vehicle's next passage holds it. It calls the signal.
fn held_at_the_line(
    slot: Slot,
    clock: Clock,
    traffic: &Traffic,
    signals: &mut SignalControllers,
) -> Option<Refusal> {
    let vehicle = &traffic[slot];
    let journey = vehicle.journey();
    let mut passage = journey.passage().iter();
    let leg = passage.find(|leg| must_stop_or_has_a_signal(leg))?;
    if leg.duty == Duty::Stop {
        let has_stopped = vehicle.approach().refused_s() > 0.0
            || vehicle.speed_ms() < STOPPED_MS && journey.to_stop_line_m() < AT_THE_LINE_M;
        return (!has_stopped).then_some(Refusal::StopSign);
    }
    match signals.call(traffic.network(), vehicle, leg, clock) {
        Indication::Stop | Indication::TurnOnRed => Some(Refusal::Signal),
        Indication::Protected | Indication::Permitted => None,
    }
}
