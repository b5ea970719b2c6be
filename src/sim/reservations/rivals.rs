//! Finds the reservations that conflict with a passage, and who would owe what to whom.

use super::holder::{Motions, Slot, Yield};
use super::order::Order;
use super::table::{Reservation, Reservations};
use crate::network::Conflict;
use crate::sim::links::{Leg, LinkCache};

/// A reservation that conflicts with the passage that is being asked for.
#[derive(Clone, Copy, Debug)]
pub struct Rival {
    pub order: Order,
    /// What the applicant owes the rival, if the rival goes first.
    pub owed: Yield,
    /// What the rival owes the applicant otherwise.
    pub owing: Yield,
}

impl Rival {
    pub fn slot(&self) -> Slot {
        self.owed.slot
    }

    pub fn conflict_start(&self) -> ConflictStart {
        ConflictStart {
            own_m: self.owed.hold_m,
            other_m: self.owing.hold_m,
        }
    }
}

/// Where a conflict begins, by the applicant's odometer and by the other's.
#[derive(Clone, Copy)]
pub struct ConflictStart {
    pub own_m: f64,
    pub other_m: f64,
}

/// A vehicle or a walker who asks for a passage.
#[derive(Clone, Copy)]
pub struct Applicant<'a> {
    pub slot: Slot,
    pub is_long: bool,
    pub passage: &'a [Leg],
}

impl Applicant<'_> {
    /// Fills `rivals` with the reservations that conflict with the passage.
    ///
    /// On the way it asks of each vehicle that has announced a conflicting passage whether the
    /// applicant `gives_way_to` it. At the first that it does, the search stops and says `false`.
    pub fn find_rivals(
        self,
        reservations: &Reservations,
        links: &LinkCache,
        motions: Motions,
        rivals: &mut Vec<Rival>,
        gives_way_to: impl Fn(Slot, ConflictStart) -> bool,
    ) -> bool {
        rivals.clear();
        for leg in self.passage.iter().filter(|leg| !leg.is_storage()) {
            let conflicts = links.conflicts(leg.conflicts).iter();
            for cached in conflicts.filter(|it| !it.is_alongside) {
                let Some(entry) = reservations.entry(cached.other) else {
                    continue;
                };
                let conflict = &cached.conflict;
                let gives_way = !cached.is_with_long
                    && entry.announcements.iter().any(|other| {
                        let start = ConflictStart {
                            own_m: leg.track_start_m + conflict.own_span_m()[0],
                            other_m: other.track_start_m + conflict.other_span_m()[0],
                        };
                        other.slot != self.slot && gives_way_to(other.slot, start)
                    });
                if gives_way {
                    return false;
                }
                for other in &entry.reservations {
                    if other.is_long == cached.is_with_long {
                        rivals.extend(self.rival(leg, conflict, other, motions));
                    }
                }
            }
            // A long vehicle has found other long ones through its own conflicts.
            if !self.is_long
                && let Some(entry) = reservations.entry(leg.index)
            {
                for overhang in &entry.overhangs {
                    let other = &overhang.reservation;
                    rivals.extend(self.rival(leg, &overhang.conflict, other, motions));
                }
            }
        }
        true
    }

    /// `None` if the reservation is the applicant's own, or either is past the conflict.
    fn rival(
        self,
        leg: &Leg,
        conflict: &Conflict,
        reservation: &Reservation,
        motions: Motions,
    ) -> Option<Rival> {
        let [own_from_m, own_to_m] = conflict.own_span_m().map(|it| leg.track_start_m + it);
        let [from_m, to_m] = conflict
            .other_span_m()
            .map(|it| reservation.track_start_m + it);
        let own = motions[self.slot];
        let other = motions[reservation.slot];
        let clear_m = to_m.min(reservation.until_m);
        let apart_m = leg.track_start_m - reservation.track_start_m;
        let is_ahead_of_both = other.odometer_m < clear_m && own.odometer_m < own_to_m;
        (reservation.slot != self.slot && is_ahead_of_both).then(|| Rival {
            order: reservation.order,
            owed: Yield {
                slot: reservation.slot,
                serial: other.serial,
                hold_m: own_from_m.max(leg.from_m),
                clear_m,
                follow_m: apart_m - conflict.other_lead_m(),
            },
            owing: Yield {
                slot: self.slot,
                serial: own.serial,
                hold_m: from_m,
                clear_m: own_to_m.min(leg.to_m),
                follow_m: -apart_m - conflict.own_lead_m(),
            },
        })
    }
}
