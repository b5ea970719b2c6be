//! Finds those whom a passage conflicts with, and who would owe what to whom.

use super::holder::{Motions, Slot, Yield};
use super::table::{Reservation, Reservations};
use crate::network::{Conflict, LinkIndex};
use crate::sim::links::{Leg, LinkCache, Relation, Stream};

/// Conflicts with one holder that are no further apart than this, along the ways of both, are one
/// encounter.
const ADJOINING_M: f64 = 4.0;

/// Where a rival meets the applicant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meeting {
    /// They have reserved a link on which the two could touch.
    Conflict,
    /// They have reserved this link of the passage itself.
    InLine(LinkIndex),
    /// They have only announced that they are coming, or will pass in a lane that the applicant
    /// gives way to without crossing it. Neither will owe the other anything.
    Seen,
}

/// Someone whom the passage that is being asked for conflicts with, at one place.
#[derive(Clone, Copy, Debug)]
pub struct Rival {
    pub meeting: Meeting,
    pub own_stream: Stream,
    pub stream: Stream,
    /// What the applicant owes the rival, if the rival goes first.
    pub owed: Yield,
    /// What the rival owes the applicant otherwise.
    pub owing: Yield,
    /// Whether the applicant is to go first. It is false until someone decides otherwise.
    pub is_passed: bool,
}

impl Rival {
    pub fn slot(&self) -> Slot {
        self.owed.slot
    }

    /// Whether one of the two must wait for the other.
    pub fn binds(&self) -> bool {
        self.meeting != Meeting::Seen
    }
}

/// Splits rivals into encounters: the conflicts with one other that adjoin, in all of which the same
/// one must go first. Two who go round a ring may have two encounters, in opposite orders. Each is
/// in order along the applicant's way.
pub fn encounters(rivals: &mut [Rival]) -> impl Iterator<Item = &mut [Rival]> {
    rivals.sort_unstable_by(|a, b| {
        (a.slot().cmp(&b.slot())).then(a.owed.hold_m.total_cmp(&b.owed.hold_m))
    });
    let mut rest = rivals;
    std::iter::from_fn(move || {
        let first = *rest.first()?;
        let mut own_to_m = first.owing.clear_m;
        let mut other_from_m = first.owing.hold_m;
        let mut other_to_m = first.owed.clear_m;
        let adjoins = |it: &&Rival| {
            let adjoins = it.slot() == first.slot()
                && it.owed.hold_m <= own_to_m + ADJOINING_M
                && it.owing.hold_m <= other_to_m + ADJOINING_M
                && other_from_m <= it.owed.clear_m + ADJOINING_M;
            own_to_m = own_to_m.max(it.owing.clear_m);
            other_from_m = other_from_m.min(it.owing.hold_m);
            other_to_m = other_to_m.max(it.owed.clear_m);
            adjoins
        };
        let count = 1 + rest[1..].iter().take_while(adjoins).count();
        rest.split_off_mut(..count)
    })
}

/// A vehicle or a walker who asks for a passage.
#[derive(Clone, Copy)]
pub struct Applicant<'a> {
    pub slot: Slot,
    pub is_long: bool,
    /// The length of a queue that they take up. A walker stands in no queue.
    pub footprint_m: Option<f64>,
    /// The storage link that a vehicle leaves. Whoever else leaves it is in line with them already.
    pub storage: Option<LinkIndex>,
    pub passage: &'a [Leg],
}

impl Applicant<'_> {
    /// Fills `rivals` with the reservations that conflict with the passage, and with those who have
    /// announced one, if the applicant `heeds` them. That is given the applicant's stream, and the
    /// other's stream and slot.
    pub fn find_rivals(
        self,
        reservations: &Reservations,
        links: &LinkCache,
        motions: Motions,
        rivals: &mut Vec<Rival>,
        heeds: impl Fn(Stream, Stream, Slot) -> bool,
    ) {
        rivals.clear();
        for leg in self.passage {
            let rival = |meeting, conflict: &Conflict, other: &Reservation| {
                self.rival(meeting, leg, conflict, other, motions)
            };
            for cached in links.conflicts(leg.conflicts) {
                let Some(entry) = reservations.entry(cached.other) else {
                    continue;
                };
                let holders = entry.reservations.iter();
                let mut meet = |meeting, other| {
                    rivals.extend(rival(meeting, &cached.conflict, other));
                };
                match cached.relation {
                    Relation::Alongside => continue,
                    Relation::Watched => holders.for_each(|it| meet(Meeting::Seen, it)),
                    relation => holders
                        .filter(|it| it.is_long == (relation == Relation::WithLong))
                        .for_each(|it| meet(Meeting::Conflict, it)),
                }
                if cached.relation != Relation::WithLong {
                    let coming = entry.announcements.iter();
                    coming
                        .filter(|it| Some(it.storage) != self.storage)
                        .filter(|it| heeds(leg.stream, it.reservation.stream, it.reservation.slot))
                        .for_each(|it| meet(Meeting::Seen, &it.reservation));
                }
            }
            let Some(entry) = reservations.entry(leg.index) else {
                continue;
            };
            // A long vehicle has found other long ones through its own conflicts.
            if !self.is_long && !leg.is_storage() {
                let overhangs = entry.overhangs.iter();
                rivals.extend(
                    overhangs
                        .filter_map(|it| rival(Meeting::Conflict, &it.conflict, &it.reservation)),
                );
            }
            if let Some(footprint_m) = self.footprint_m {
                self.find_those_in_line(leg, footprint_m, &entry.reservations, motions, rivals);
            }
        }
    }

    /// Those who have reserved a leg and not yet reached it, and the last who has.
    fn find_those_in_line(
        self,
        leg: &Leg,
        footprint_m: f64,
        line: &[Reservation],
        motions: Motions,
        rivals: &mut Vec<Rival>,
    ) {
        for other in line.iter().rev().take_while(|it| it.slot != self.slot) {
            let spacing_m = footprint_m.midpoint(other.footprint_m.into());
            let apart_m = leg.track_start_m - other.track_start_m;
            let other_from_m = leg.from_m - apart_m;
            // Whoever has reserved the way on from a storage link stays first in it.
            let is_first = motions[other.slot].odometer_m > other_from_m
                || other.takes_up_room != leg.is_storage();
            rivals.push(Rival {
                meeting: Meeting::InLine(leg.index),
                own_stream: leg.stream,
                stream: other.stream,
                owed: Yield {
                    slot: other.slot,
                    serial: motions[other.slot].serial,
                    hold_m: leg.from_m - spacing_m,
                    clear_m: other.until_m,
                    follow_m: apart_m - spacing_m,
                },
                owing: Yield {
                    slot: self.slot,
                    serial: motions[self.slot].serial,
                    hold_m: if is_first {
                        f64::NEG_INFINITY
                    } else {
                        other_from_m - spacing_m
                    },
                    clear_m: leg.to_m,
                    follow_m: -apart_m - spacing_m,
                },
                is_passed: false,
            });
            if is_first {
                break;
            }
        }
    }

    /// `None` if the reservation is the applicant's own, or either is past the conflict.
    fn rival(
        self,
        meeting: Meeting,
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
            meeting,
            own_stream: leg.stream,
            stream: reservation.stream,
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
            is_passed: false,
        })
    }
}
