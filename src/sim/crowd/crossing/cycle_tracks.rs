//! Walkers on a footway that runs along a cycle track, so closely that the two would touch.
//!
//! Riders may queue there, so no reservation can promise a walker the way. The walker waits until
//! the stretch is empty, and then holds it as one who crosses mid-block does. If that takes long,
//! they close it to newcomers for a while.

use smallvec::SmallVec;

use crate::network::LinkId;
use crate::sim::Simulation;
use crate::sim::claims::{Block, Claim};
use crate::sim::crowd::walker::AreaCrossing;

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

impl Simulation {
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
        hold.waited_s += self.settings.step_s;
        if is_under_way || stretches.iter().all(|it| self.is_stretch_clear(it)) {
            hold.is_held = true;
            hold.riders = SmallVec::new();
        } else if hold.waited_s >= GIVING_UP_S {
            return Verdict::GiveUp;
        } else if hold.waited_s >= LOOKING_S && hold.links.is_empty() {
            let motions = self.agents.motions();
            let claims = stretches
                .iter()
                .flat_map(|it| self.claims.on(self.network.numbering().of(it.link)));
            hold.riders
                .extend(claims.map(|it| motions[it.slot.get()].serial));
        } else {
            return Verdict::Wait;
        }
        for &link in &hold.links {
            self.remove_walkers_blocks(link, crossing.slot);
        }
        hold.links = stretches.iter().map(|it| it.link).collect();
        for Stretch {
            link,
            span_m,
            clear_m,
        } in stretches
        {
            let block = Block {
                slot: crossing.slot,
                span_m,
                clear_m,
                passing: hold.riders.clone(),
            };
            self.add_block(link, block);
        }
        if hold.is_held {
            Verdict::Go
        } else {
            Verdict::Wait
        }
    }

    fn stretches_beside(&self, crossing: &AreaCrossing) -> impl Iterator<Item = Stretch> {
        let conflicts = crossing.legs.iter().flat_map(|leg| {
            self.atlas
                .encounters(leg.others)
                .iter()
                .filter(|it| it.is_beside)
                .map(move |it| (leg, it.conflict))
        });
        conflicts.flat_map(|(leg, conflict)| {
            let span_m = conflict.other_span_m();
            let clear_m = (leg.zero_m + conflict.own_span_m()[1]).min(leg.to_m);
            self.network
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
        let link = self.network.numbering().of(stretch.link);
        let is_out_of_the_way = |claim: &Claim| {
            claim.at_m(self.agents.motions()) > to_m
                || self.can_stop(claim.slot, claim.zero_m + from_m)
        };
        self.claims.on(link).iter().all(is_out_of_the_way)
            && self
                .claims
                .blocks(link)
                .iter()
                .all(|it| it.clear_m.is_finite())
    }
}
