//! Walkers on a footway that runs along a cycle track, so closely that the two would touch.
//!
//! Riders may queue there, so no reservation can promise a walker the way. The walker waits until
//! the stretch is empty, and then holds it as one who crosses mid-block does. If that takes long,
//! they close it to newcomers for a while.

use smallvec::SmallVec;

use super::context::Crossings;
use crate::network::LinkId;
use crate::sim::crowd::walker::AreaCrossing;
use crate::sim::links::Relation;
use crate::sim::reservations::{Blockage, Reservation};

/// For this long a walker only looks for a gap, and then they close the stretch.
const LOOKING_S: f64 = 4.0;
/// After this long they give up all that they hold, so that nobody waits for them for ever.
const GIVING_UP_S: f64 = 40.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Go,
    Wait,
    /// The walker must release the crossing, and ask again.
    GiveUp,
}

/// The part of a cycle track's link that a walker would touch.
struct Stretch {
    link: LinkId,
    /// Along the link's track.
    span_m: [f64; 2],
    /// The walker's odometer reading at which they are past.
    clear_m: f64,
}

impl Crossings<'_> {
    /// For a walker whose reservation has come due. One who `is_under_way` already takes the
    /// stretches as they are.
    pub(super) fn hold_cycle_tracks(
        &mut self,
        crossing: &mut AreaCrossing,
        is_under_way: bool,
    ) -> Verdict {
        if crossing.cycle_tracks.is_held {
            return Verdict::Go;
        }
        let stretches: SmallVec<[Stretch; 32]> = self.stretches_beside(crossing).collect();
        let hold = &mut crossing.cycle_tracks;
        hold.waited_s += self.clock.step_s();
        if is_under_way || stretches.iter().all(|it| self.is_stretch_clear(it)) {
            hold.is_held = true;
            hold.riders = SmallVec::new();
        } else if hold.waited_s >= GIVING_UP_S {
            return Verdict::GiveUp;
        } else if hold.waited_s >= LOOKING_S && hold.links.is_empty() {
            let motions = self.traffic.motions();
            let reservations = stretches.iter().flat_map(|it| {
                self.traffic
                    .reservations()
                    .on(self.traffic.network().numbering().of(it.link))
            });
            hold.riders
                .extend(reservations.map(|it| motions[it.slot].serial));
        } else {
            return Verdict::Wait;
        }
        for &link in &hold.links {
            self.traffic.remove_blockages(link, crossing.slot);
        }
        hold.links = stretches.iter().map(|it| it.link).collect();
        for Stretch {
            link,
            span_m,
            clear_m,
        } in stretches
        {
            let blockage = Blockage {
                slot: crossing.slot,
                span_m,
                clear_m,
                exempt: hold.riders.clone(),
            };
            self.traffic.add_blockage(link, blockage);
        }
        if hold.is_held {
            Verdict::Go
        } else {
            Verdict::Wait
        }
    }

    fn stretches_beside(&self, crossing: &AreaCrossing) -> impl Iterator<Item = Stretch> {
        let conflicts = crossing.legs.iter().flat_map(|leg| {
            self.traffic
                .links()
                .conflicts(leg.conflicts)
                .iter()
                .filter(|it| it.relation == Relation::Alongside)
                .map(move |it| (leg, it.conflict))
        });
        conflicts.flat_map(|(leg, conflict)| {
            let span_m = conflict.other_span_m();
            let clear_m = (leg.track_start_m + conflict.own_span_m()[1]).min(leg.to_m);
            self.traffic
                .network()
                .links_along(conflict.other.track())
                .filter(move |(_, it)| it.start_m() <= span_m[1] && it.end_m() >= span_m[0])
                .map(move |(link, _)| Stretch {
                    link,
                    span_m,
                    clear_m,
                })
        })
    }

    /// Whether every rider is past it or can stop before it, and nobody overtakes there.
    fn is_stretch_clear(&self, stretch: &Stretch) -> bool {
        let [from_m, to_m] = stretch.span_m;
        let link = self.traffic.network().numbering().of(stretch.link);
        let is_out_of_the_way = |reservation: &Reservation| {
            reservation.at_m(self.traffic.motions()) > to_m
                || self
                    .traffic
                    .can_stop(reservation.slot, reservation.track_start_m + from_m)
        };
        self.traffic
            .reservations()
            .on(link)
            .iter()
            .all(is_out_of_the_way)
            && self
                .traffic
                .reservations()
                .blockages(link)
                .iter()
                .all(|it| !it.is_for_overtaking())
    }
}
