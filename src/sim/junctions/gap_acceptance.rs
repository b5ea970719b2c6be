//! Gap acceptance: whether a driver takes their next passage now, and before whom.

use crate::document::Mode;
use crate::network::Role;
use crate::sim::links::Leg;
use crate::sim::reservations::{Applicant, ConflictStart, Order, Reservation, Rival, Slot};
use crate::sim::vehicles::{MOST_SPACING_M, PULLING_AWAY_MS, Traffic, Vehicle};

/// By precedence, the least time for which other traffic must still be short of a conflict. For
/// precedences 1 to 4 these are the Highway Capacity Manual's critical gaps, less the 1 s that it
/// takes to cover the conflict's near half.
const CRITICAL_GAPS_S: [f64; 5] = [3.1, 3.1, 5.2, 5.5, 6.1];
const ROUNDABOUT_CRITICAL_GAP_S: f64 = 3.0;

/// The critical gap covers conflicts that lie within this distance of the stop line.
const NEAR_CONFLICT_M: f64 = 12.0;
/// A conflict that is further in is reached later, at no lower speed than this.
const THROUGH_JUNCTION_MS: f64 = 2.0 * PULLING_AWAY_MS;

/// After this long a driver takes their turn whatever is coming, and that traffic gives way.
pub const PATIENCE_S: f64 = 25.0;

/// A driver accepts a reservation that means being held up inside the junction for this long.
const ACCEPTED_HOLD_S: f64 = 2.0;

fn turns(passage: &[Leg]) -> bool {
    passage.iter().any(|leg| leg.turns)
}

/// One driver's or rider's look at the traffic that crosses their next passage.
pub struct GapAcceptance<'a> {
    traffic: &'a Traffic,
    slot: Slot,
    vehicle: &'a Vehicle,
    precedence: u8,
    critical_gap_s: f64,
    /// They have lost patience, or can no longer stop, and give way to nobody.
    insists: bool,
    /// It is a motor vehicle that turns, and there are riders whom it might cut up.
    may_cut_up_riders: bool,
}

impl<'a> GapAcceptance<'a> {
    /// `precedence` is that of the passage that the vehicle asked for.
    pub fn new(traffic: &'a Traffic, slot: Slot, precedence: u8, insists: bool) -> Self {
        let vehicle = &traffic[slot];
        let passage = vehicle.journey().passage();
        let usual_gap_s = if passage.iter().any(|leg| leg.is_at_a_roundabout) {
            ROUNDABOUT_CRITICAL_GAP_S
        } else {
            CRITICAL_GAPS_S[usize::from(precedence).min(CRITICAL_GAPS_S.len() - 1)]
        };
        Self {
            traffic,
            slot,
            vehicle,
            precedence,
            critical_gap_s: vehicle.driver().caution * usual_gap_s,
            insists,
            may_cut_up_riders: vehicle.mode() == Mode::Car
                && traffic.vehicles().has_riders()
                && turns(passage),
        }
    }

    /// The passage's place among the reservations, if the driver accepts the gap and would not be
    /// held up for long. `rivals` is then filled with the reservations that conflict with it.
    pub fn accept(&self, rivals: &mut Vec<Rival>) -> Option<Order> {
        let applicant = Applicant {
            slot: self.slot,
            is_long: self.vehicle.kind().is_long(),
            passage: self.vehicle.journey().passage(),
        };
        let gives_way_to = |other, start| !self.insists && self.gives_way_to(other, start);
        if !self.traffic.find_rivals(applicant, rivals, gives_way_to) {
            return None;
        }
        let is_worth_passing = |it: &Rival| self.is_held_up_by(it) || self.is_let_by(it.slot());
        if !rivals.iter().any(is_worth_passing) {
            return Some(Order::LAST);
        }
        let order = self.earliest_order(rivals).unwrap_or(Order::LAST);
        let mut earlier = rivals.iter().filter(|it| it.order < order);
        (self.insists || !earlier.any(|it| self.is_held_up_by(it))).then_some(order)
    }

    /// Whether to wait for a vehicle that is coming, and has no reservation yet.
    fn gives_way_to(&self, slot: Slot, start: ConflictStart) -> bool {
        let other = || &self.traffic[slot];
        let has_priority =
            || self.precedence > 0 && other().journey().precedence() < self.precedence;
        // A driver who turns gives way to a rider of the same rank who goes straight on.
        let would_be_cut_up = || {
            self.may_cut_up_riders
                && other().mode().is_rider()
                && other().journey().precedence() == self.precedence
                && !turns(other().journey().passage())
                && self.traffic.time_to_s(slot, start.other_m)
                    < self.traffic.time_to_s(self.slot, start.own_m) + self.critical_gap_s
        };
        (has_priority() && !self.leaves_a_gap(slot, start) || would_be_cut_up())
            && other().approach().is_free_to_go()
    }

    /// Whether another is at least the critical gap away from a conflict.
    fn leaves_a_gap(&self, other: Slot, start: ConflictStart) -> bool {
        let stop_line_m = self.vehicle.journey().stop_line_m();
        let further_in_m = (start.own_m - stop_line_m - NEAR_CONFLICT_M).max(0.0);
        let later_s = further_in_m / self.vehicle.speed_ms().max(THROUGH_JUNCTION_MS);
        self.traffic.time_to_s(other, start.other_m) >= self.critical_gap_s + later_s
    }

    /// Whether going after a rival would mean standing in the junction for too long.
    fn is_held_up_by(&self, rival: &Rival) -> bool {
        let owed = &rival.owed;
        let out_of_the_way_m = owed.clear_m.min(owed.hold_m - owed.follow_m);
        self.traffic.time_to_s(owed.slot, out_of_the_way_m)
            > self.traffic.time_to_s(self.slot, owed.hold_m) + ACCEPTED_HOLD_S
    }

    /// A rider who goes straight on is let by even by a driver who has reserved a turn already, if
    /// that turn ranks no higher.
    fn is_let_by(&self, other: Slot) -> bool {
        let is_a_lesser_turn = |leg: &Leg| match leg.role {
            Role::Connector { precedence, .. } => leg.turns && precedence >= self.precedence,
            _ => false,
        };
        self.vehicle.mode().is_rider()
            && !turns(self.vehicle.journey().passage())
            && self.traffic.vehicles().get(other).is_some_and(|it| {
                it.mode() == Mode::Car
                    && it.pace().standing_s() < PATIENCE_S
                    && it.journey().reserved_legs().iter().any(is_a_lesser_turn)
            })
    }

    /// Whether a rival can be asked to wait, and is so far off that they will not be troubled.
    fn may_go_before(&self, rival: &Rival) -> bool {
        let other = rival.slot();
        self.traffic.can_stop(other, rival.owing.hold_m)
            && (self.is_let_by(other)
                || self.leaves_a_gap(other, rival.conflict_start())
                    && !(self.may_cut_up_riders && self.traffic[other].mode().is_rider()))
    }

    /// Whether another who has reserved a leg of the passage itself can be asked to wait before it.
    fn may_go_before_on(&self, leg: &Leg, other: &Reservation) -> bool {
        let their_from_m = other.track_start_m + leg.from_m - leg.track_start_m;
        other.takes_up_room == leg.is_storage()
            && self
                .traffic
                .can_stop(other.slot, their_from_m - MOST_SPACING_M / 2.0)
    }

    /// A place before the reservations that may be passed, and after all others. A long vehicle
    /// passes none.
    fn earliest_order(&self, rivals: &[Rival]) -> Option<Order> {
        if self.vehicle.kind().is_long() {
            return None;
        }
        let journey = self.vehicle.journey();
        let reservations = self.traffic.reservations();
        let crossing = rivals.iter().map(|it| (it.order, self.may_go_before(it)));
        let in_line = journey.passage().iter().flat_map(|leg| {
            let others = reservations.on(leg.index).iter();
            others.map(move |it| (it.order, self.may_go_before_on(leg, it)))
        });
        // It stays after its own last reservation, and after those who left its storage before it.
        let own_storage = reservations.on(journey.storage().index).iter();
        let before = own_storage.filter(|it| it.slot == self.slot || !it.takes_up_room);
        Order::earliest(
            crossing
                .chain(in_line)
                .chain(before.map(|it| (it.order, false))),
        )
    }
}
