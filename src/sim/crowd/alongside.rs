//! Walkers on a footway that runs along a cycle track, so closely that the two would touch.
//!
//! Riders may queue there, so no grant can promise a walker the way. The walker waits until the
//! stretch is empty, and then holds it as one who crosses a street does. If that takes long, they
//! close it to newcomers for a while.

use smallvec::SmallVec;

use super::kerb::Passage;
use crate::network::LinkId;
use crate::sim::Simulation;
use crate::sim::claims::{Block, Claim};

/// In each round of so many seconds, a walker first only looks for a gap, and then closes the
/// stretch. At its end they give up all that they hold, so that nobody waits for them for ever.
const ROUND_S: f64 = 40.0;
const LOOKING_S: f64 = 4.0;

/// What a walker holds of the cycle tracks beside their way.
#[derive(Clone, Debug, Default)]
pub struct Alongside {
    waited_s: f64,
    /// The serials of the riders who were on them when they were closed.
    passing: SmallVec<[u32; 4]>,
    links: SmallVec<[LinkId; 4]>,
    is_held: bool,
}

pub enum Verdict {
    Go,
    Wait,
    GiveUp,
}

impl Simulation {
    /// Each link that a passage touches, with its part that is touched and the walker's reading at
    /// which they are past.
    fn stretches(&self, passage: &Passage) -> impl Iterator<Item = (LinkId, [f64; 2], f64)> {
        let encounters = passage.legs.iter().flat_map(|leg| {
            self.atlas
                .encounters(leg.others)
                .iter()
                .filter(|it| it.is_beside)
                .map(move |it| (leg, it.conflict))
        });
        encounters.flat_map(|(leg, conflict)| {
            let span_m = conflict.other_span_m();
            let links = self
                .network
                .links_along(conflict.other.track())
                .filter(move |it| it.1.start_m() <= span_m[1] && it.1.end_m() >= span_m[0]);
            links.map(move |it| {
                (
                    it.0,
                    span_m,
                    (leg.zero_m + conflict.own_span_m()[1]).min(leg.to_m),
                )
            })
        })
    }

    /// For a walker whose grant has come due. One who `is_under_way` already takes the stretch as
    /// it is.
    pub(super) fn go_alongside(&mut self, passage: &mut Passage, is_under_way: bool) -> Verdict {
        if passage.alongside.is_held {
            return Verdict::Go;
        }
        let stretches: SmallVec<[_; 32]> = self.stretches(passage).collect();
        let (motions, index) = (self.agents.motions(), |link: LinkId| {
            self.network.numbering().of(link)
        });
        let is_clear = stretches.iter().all(|&(link, [from_m, to_m], _)| {
            let is_out_of_the_way = |claim: &Claim| {
                claim.at_m(motions) > to_m || self.can_stop(claim.slot, claim.zero_m + from_m)
            };
            self.claims.on(index(link)).iter().all(is_out_of_the_way)
                && self
                    .claims
                    .blocks(index(link))
                    .iter()
                    .all(|it| it.clear_m.is_finite())
        });
        let state = &mut passage.alongside;
        state.waited_s += self.settings.step_s;
        match state.waited_s {
            _ if is_clear || is_under_way => {
                (state.is_held, state.passing) = (true, SmallVec::new())
            }
            ROUND_S.. => return Verdict::GiveUp,
            LOOKING_S.. if state.links.is_empty() => state.passing.extend(
                stretches
                    .iter()
                    .flat_map(|it| self.claims.on(index(it.0)))
                    .map(|it| motions[it.slot.get()].serial),
            ),
            _ => return Verdict::Wait,
        }
        self.leave_the_cycle_tracks(passage);
        passage.alongside.links = stretches.iter().map(|it| it.0).collect();
        for (link, span_m, clear_m) in stretches {
            self.add_block(
                link,
                Block {
                    slot: passage.slot,
                    span_m,
                    clear_m,
                    passing: passage.alongside.passing.clone(),
                },
            );
        }
        if passage.alongside.is_held {
            Verdict::Go
        } else {
            Verdict::Wait
        }
    }

    pub(super) fn leave_the_cycle_tracks(&mut self, passage: &Passage) {
        for &link in &passage.alongside.links {
            self.claims
                .change(self.network.numbering().of(link), |queue| {
                    queue.blocks.retain(|it| it.slot != passage.slot)
                });
        }
    }
}
