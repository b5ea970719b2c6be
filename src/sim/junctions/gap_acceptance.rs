//! Gap acceptance: whether a driver goes now, and before whom.
//!
//! Gaps are timed where the two ways meet. A driver who gives way sets out so as to arrive there
//! just as one vehicle is out of the way, if the next will not be until a critical gap later. So
//! what is accepted is the headway between the two, whatever the junction's shape and the speeds.

use smallvec::SmallVec;

use super::headways::{Headways, RIDER_GAP_S};
use crate::document::Mode;
use crate::network::RightOfWay;
use crate::sim::clock::Clock;
use crate::sim::links::{Leg, Stream};
use crate::sim::reservations::{Meeting, Rival, Slot, Yield, encounters};
use crate::sim::travellers::Refusal;
use crate::sim::vehicles::{Traffic, Vehicle};

/// A driver accepts a reservation that means being held up inside the junction for this long.
const ACCEPTED_HOLD_S: f64 = 2.0;

/// A driver goes before one of the same rank who has reserved already, if that one is this far off.
const UNTROUBLED_S: f64 = 1.0;
/// One who has priority goes before one who has not, if that costs the other no more than this.
const OWED_DELAY_S: f64 = 1.5;

/// A driver who waits to turn sets out this much later than they could, so as not to have to brake
/// again for the car that they let by.
const ROLLING_START_S: f64 = 0.35;

/// The first so many conflicts of an encounter tell when the other is out of the way. Any later ones
/// are where the two go on in line.
const TIMED_CONFLICTS: usize = 4;

/// Traffic that is slower than this is crawling, and lets in a driver who has waited for so long.
const CRAWLING_MS: f64 = 3.0;
const LET_IN_AFTER_S: f64 = 6.0;

/// One who waits for a gap too lets a driver of a lower rank go first after this long.
pub const PATIENCE_S: f64 = 25.0;
/// Where drivers all wait for one another, one of them goes after this long.
const STALEMATE_S: f64 = 2.0;

/// How a driver comes to the traffic that crosses their way.
#[derive(Clone, Copy)]
pub struct Attitude {
    /// It stands for that of the movement, as a signal may have it.
    pub right_of_way: RightOfWay,
    /// They can no longer stop, and so give way to nobody.
    pub is_committed: bool,
    /// They will wait at this odometer reading, and look at all that lies beyond from there.
    pub waiting_place_m: Option<f64>,
}

/// The time at which another is out of the driver's way, from when the driver could be there, and
/// the critical gap that they need before that other.
struct Passing {
    after_s: f64,
    critical_gap_s: f64,
}

type Passings = SmallVec<[Passing; 16]>;

/// One driver's or rider's look at the traffic that crosses their way.
pub struct GapAcceptance<'a> {
    traffic: &'a Traffic,
    clock: Clock,
    slot: Slot,
    vehicle: &'a Vehicle,
    attitude: Attitude,
    waited_s: f64,
}

impl<'a> GapAcceptance<'a> {
    pub fn new(traffic: &'a Traffic, clock: Clock, slot: Slot, attitude: Attitude) -> Self {
        let vehicle = &traffic[slot];
        Self {
            traffic,
            clock,
            slot,
            vehicle,
            attitude,
            waited_s: vehicle.approach().refused_s(clock),
        }
    }

    /// Whether to take the next passage, and if so how long ago the gap opened. A driver looks only
    /// now and then, and so counts as having gone up to `lateness_s` ago. `rivals` is filled with those
    /// whom the passage conflicts with, and says whom it goes before.
    pub fn at_the_line(&self, lateness_s: f64, rivals: &mut Vec<Rival>) -> Option<f64> {
        self.find_rivals(self.vehicle.journey().passage(), rivals);
        let mut passings = Passings::new();
        for encounter in encounters(rivals) {
            let is_passed = self.judge(encounter, &mut passings)?;
            for rival in encounter {
                rival.is_passed = is_passed;
            }
        }
        let lateness_s = gap_opened_s(&mut passings, lateness_s)?;
        if self.traffic.would_wait_in_a_circle(self.slot, rivals) {
            for encounter in encounters(rivals) {
                if encounter[0].is_passed && self.is_held_up_in(encounter) {
                    return None;
                }
                for rival in encounter {
                    rival.is_passed = false;
                }
            }
        }
        Some(lateness_s)
    }

    /// The same for a driver who has reserved a turn, and waits inside the junction. Those who have
    /// reserved since then have gone before them, and those who are still to come will not.
    pub fn at_the_waiting_place(&self, lateness_s: f64, rivals: &mut Vec<Rival>) -> Option<f64> {
        let obligations = self.vehicle.obligations();
        let motions = self.traffic.motions();
        let holds_up = |duty: &Yield| {
            duty.still_holds(motions)
                && !self.is_stuck(duty.slot)
                && self.wait_s(duty) > ACCEPTED_HOLD_S
        };
        if (obligations.yields().iter().chain(obligations.leaders())).any(holds_up) {
            return None;
        }
        self.find_rivals(self.vehicle.journey().reserved_legs(), rivals);
        let mut passings = Passings::new();
        for encounter in encounters(rivals) {
            let first = first_conflict(encounter);
            let other = first.slot();
            let Some(critical_gap_s) = self.critical_gap_s(first.own_stream, first.stream, other)
            else {
                continue;
            };
            let goes_first =
                obligations.yields().iter().any(|it| it.slot == other) && !self.is_stuck(other);
            let is_reserved = encounter.iter().any(Rival::binds);
            if goes_first || !is_reserved && !self.is_let_in_by(other) {
                passings.push(Passing {
                    after_s: self.passing_s(encounter) + ROLLING_START_S,
                    critical_gap_s: if goes_first {
                        f64::INFINITY
                    } else {
                        critical_gap_s
                    },
                });
            }
        }
        gap_opened_s(&mut passings, lateness_s)
    }

    /// Whether one who goes before a driver that waits to turn may be waiting for that driver, by way
    /// of others. The driver then moves up as far as their reservation allows, which cannot lock.
    fn is_stuck(&self, other: Slot) -> bool {
        let lane = |it: &Vehicle| it.approach().waiting_place().map(|place| place.lane);
        match self.traffic.vehicles().get(other) {
            Some(it) => {
                it.pace().standing_s().min(self.waited_s) > STALEMATE_S
                    && lane(it) != lane(self.vehicle)
            }
            None => self.waited_s > PATIENCE_S,
        }
    }

    fn find_rivals(&self, legs: &[Leg], rivals: &mut Vec<Rival>) {
        let heeds = |own, stream, other| {
            (self.critical_gap_s(own, stream, other).is_some()
                || self.has_the_next_turn(own, other))
                && self.is_coming(other)
        };
        let applicant = self.traffic.applicant(self.slot, legs);
        self.traffic.find_rivals(applicant, rivals, heeds);
    }

    /// Whether the driver goes first in an encounter. `None` if they must not go at all.
    fn judge(&self, encounter: &[Rival], passings: &mut Passings) -> Option<bool> {
        let first = first_conflict(encounter);
        let other = first.slot();
        if (self.attitude.waiting_place_m).is_some_and(|it| first.owed.hold_m >= it) {
            return Some(false);
        }
        let is_reserved = encounter.iter().any(Rival::binds);
        if !is_reserved && self.has_the_next_turn(first.own_stream, other) {
            return None;
        }
        let may_pass = self.may_pass(encounter);
        let Some(critical_gap_s) = self.critical_gap_s(first.own_stream, first.stream, other)
        else {
            let is_passed = is_reserved && may_pass && self.would_rather_pass(first);
            return (is_passed || !is_reserved || !self.is_held_up_in(encounter))
                .then_some(is_passed);
        };
        let after_s = self.passing_s(encounter);
        if after_s > 0.0 && (!may_pass || after_s.is_infinite() && !self.is_let_in_by(other)) {
            return None;
        }
        if !self.is_let_in_by(other) {
            passings.push(Passing {
                after_s,
                critical_gap_s,
            });
        }
        Some(after_s > 0.0)
    }

    /// The stream of one of the driver's legs, under the rule that holds for them now.
    fn ruled(&self, own: Stream) -> Stream {
        let planned = self.vehicle.journey().stream().right_of_way;
        if own.right_of_way == planned && self.vehicle.approach().waiting_place().is_none() {
            own.with(self.attitude.right_of_way)
        } else {
            own
        }
    }

    /// The gap that the driver needs before another, if they give way to them.
    fn critical_gap_s(&self, own: Stream, stream: Stream, other: Slot) -> Option<f64> {
        let own = self.ruled(own);
        let other = || self.traffic.vehicles().get(other);
        let caution = self.vehicle.driver().caution;
        if self.attitude.is_committed {
            None
        } else if own.gives_way_to(stream) && other().is_some() {
            Some(Headways::of(own.right_of_way)?.critical_gap_s(self.waited_s, caution))
        } else {
            let is_cut_up = self.vehicle.mode() == Mode::Car
                && cuts_up(own, stream)
                && other().is_some_and(|it| it.mode().is_rider());
            is_cut_up.then_some(caution * RIDER_GAP_S)
        }
    }

    /// At an all-way stop: whether another came first, and is ready to go.
    fn has_the_next_turn(&self, own: Stream, other: Slot) -> bool {
        own.right_of_way == RightOfWay::AllWayStop
            && self.traffic.vehicles().get(other).is_some_and(|it| {
                it.approach().refusal() == Some(Refusal::Gap)
                    && it.approach().refused_s(self.clock) > self.waited_s
                    && self.waited_s < PATIENCE_S
            })
    }

    /// Whether a vehicle that has announced a passage is to be reckoned with, or is kept from it by
    /// whatever holds the first in its lane.
    fn is_coming(&self, other: Slot) -> bool {
        let first = self.traffic.first_in_lane(other);
        let waited_s = first.approach().refused_s(self.clock);
        match first.approach().refusal() {
            None => true,
            Some(Refusal::Signal | Refusal::StopSign | Refusal::Room) => false,
            // They may be waiting for this very driver to clear the junction.
            Some(Refusal::Gap) if self.vehicle.approach().waiting_place().is_some() => false,
            Some(Refusal::Gap) => match first.journey().stream().right_of_way {
                RightOfWay::RoundaboutEntry(_) => false,
                RightOfWay::ToTheRight | RightOfWay::MiniRoundabout => {
                    self.waited_s < STALEMATE_S.max(waited_s)
                }
                _ => self.waited_s < PATIENCE_S,
            },
        }
    }

    /// A queue that crawls lets a driver in, who has waited for a while. One who is waiting for a
    /// gap themselves takes longer to. A roundabout that let everyone in would fill and stand.
    fn is_let_in_by(&self, other: Slot) -> bool {
        let other = &self.traffic[other];
        let after_s = match other.approach().refusal() {
            Some(Refusal::Gap) => PATIENCE_S,
            _ => LET_IN_AFTER_S,
        };
        !matches!(self.attitude.right_of_way, RightOfWay::RoundaboutEntry(_))
            && self.waited_s > after_s
            && other.speed_ms() < CRAWLING_MS
    }

    /// How long the driver would have to wait, if they owed a duty. It is negative if the other is
    /// out of the way with time to spare.
    fn wait_s(&self, duty: &Yield) -> f64 {
        self.traffic.wait_s(self.slot, duty)
    }

    /// When the other is out of the way, from when the driver could be there.
    fn passing_s(&self, encounter: &[Rival]) -> f64 {
        let conflicts = encounter.iter().filter(|it| !is_in_line(it));
        let waits_s = conflicts
            .take(TIMED_CONFLICTS)
            .map(|it| self.wait_s(&it.owed));
        waits_s.fold(f64::NEG_INFINITY, f64::max)
    }

    /// Whether the other could still be asked to wait.
    fn may_pass(&self, encounter: &[Rival]) -> bool {
        let binding = encounter.iter().filter(|it| it.binds());
        let hold_m = binding.map(|it| it.owing.hold_m).reduce(f64::min);
        hold_m.is_none_or(|it| self.traffic.can_stop(encounter[0].slot(), it))
    }

    /// For one who has reserved already, and to whom the driver does not give way.
    fn would_rather_pass(&self, first: &Rival) -> bool {
        let other = &self.traffic[first.slot()];
        let own = self.ruled(first.own_stream);
        // A rider who goes straight on is let by even by a driver who has reserved a turn.
        let is_let_by = self.vehicle.mode().is_rider()
            && other.mode() == Mode::Car
            && cuts_up(first.stream, own)
            && other.pace().standing_s() < PATIENCE_S;
        let accepted_s = if first.stream.gives_way_to(own) {
            OWED_DELAY_S
        } else {
            -UNTROUBLED_S
        };
        is_let_by
            || other.approach().waiting_place().is_some()
            || self.wait_s(&first.owed) > 0.0
                && self.traffic.wait_s(first.slot(), &first.owing) <= accepted_s
    }

    /// Whether going after the other would mean standing in the junction for too long, at a place
    /// where that is in someone's way.
    fn is_held_up_in(&self, encounter: &[Rival]) -> bool {
        let first = first_conflict(encounter);
        let own = self.ruled(first.own_stream);
        let may_stand = match self.traffic.vehicles().get(first.slot()) {
            _ if own.right_of_way == RightOfWay::Circulating => true,
            None => own.precedence() == 0 && own.turns(),
            Some(other) => {
                self.attitude.waiting_place_m.is_some()
                    && other.approach().waiting_place().is_some()
            }
        };
        let ends = [first, &encounter[encounter.len() - 1]];
        !self.attitude.is_committed
            && !may_stand
            && ends
                .iter()
                .any(|it| self.wait_s(&it.owed) > ACCEPTED_HOLD_S)
    }
}

fn is_in_line(rival: &Rival) -> bool {
    matches!(rival.meeting, Meeting::InLine(_))
}

/// The one whose streams say who gives way.
fn first_conflict(encounter: &[Rival]) -> &Rival {
    let mut conflicts = encounter.iter().filter(|it| !is_in_line(it));
    conflicts.next().unwrap_or(&encounter[0])
}

/// Whether a driver's turn would cut up a rider who goes straight on, and ranks no lower.
fn cuts_up(driver: Stream, rider: Stream) -> bool {
    driver.turns()
        && driver.right_of_way != RightOfWay::Circulating
        && !rider.turns()
        && rider.precedence() <= driver.precedence()
        && !rider.gives_way_to(driver)
}

/// How long ago, up to `lateness_s`, a gap opened that is long enough. `None` if none has.
fn gap_opened_s(passings: &mut [Passing], lateness_s: f64) -> Option<f64> {
    passings.sort_unstable_by(|a, b| a.after_s.total_cmp(&b.after_s));
    let start_s = passings.iter().fold(-lateness_s, |start_s, it| {
        let is_too_soon = start_s < it.after_s && it.after_s <= start_s + it.critical_gap_s;
        if is_too_soon { it.after_s } else { start_s }
    });
    (start_s <= 0.0).then_some(-start_s)
}
