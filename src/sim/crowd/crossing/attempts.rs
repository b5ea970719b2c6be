//! Begins, carries on and ends a walker's attempt at a crossing of either kind.

use super::cycle_tracks::Verdict;
use crate::network::LinkId;
use crate::sim::Simulation;
use crate::sim::crowd::itinerary::{Crossing, CrossingKind};
use crate::sim::crowd::walker::{Attempt, MidBlockCrossing, Walker};
use crate::sim::store::Slot;

/// The memory of attempts that are over, kept so that a step need not allocate.
#[derive(Default)]
pub struct SpareAttempts(Vec<Option<Box<Attempt>>>);

impl SpareAttempts {
    fn boxed(&mut self, attempt: Attempt) -> Box<Attempt> {
        match self.0.pop().flatten() {
            Some(mut spare) => {
                *spare = attempt;
                spare
            }
            None => Box::new(attempt),
        }
    }

    fn keep(&mut self, attempt: Box<Attempt>) {
        self.0.push(Some(attempt));
    }
}

impl Simulation {
    /// One step of a walker's dealings with the crossing at hand, if there is one.
    pub(in crate::sim::crowd) fn work_on_crossing(&mut self, walker: &mut Walker) {
        let Some(&Crossing {
            from_m,
            to_m,
            ref kind,
        }) = walker.crossing_at_hand()
        else {
            return;
        };
        let footway = match kind {
            CrossingKind::MidBlock(footway) => Some(*footway),
            CrossingKind::ConflictAreas(_) => None,
        };
        let mut attempt = match walker.crossing_mut().take_attempt() {
            Some(attempt) => attempt,
            None => self.begin_attempt(walker),
        };
        if walker.odometer_m() >= to_m && walker.tracker().limit_m() > from_m {
            self.end_attempt(attempt);
            walker.finish_crossing();
            return;
        }
        self.agents
            .move_reserved(attempt.slot(), walker.odometer_m().into());
        match &mut *attempt {
            Attempt::ConflictAreas(crossing) => {
                if self.cross_conflict_areas(walker, crossing, [from_m, to_m]) == Verdict::GiveUp {
                    self.end_attempt(attempt);
                    return;
                }
            }
            Attempt::MidBlock(crossing) => {
                if let Some(footway) = footway {
                    self.cross_mid_block(walker, crossing, footway, from_m);
                }
            }
        }
        walker.crossing_mut().keep_attempt(attempt);
    }

    fn begin_attempt(&mut self, walker: &Walker) -> Box<Attempt> {
        let attempt = match self.begin_area_crossing(walker) {
            Some(crossing) => Attempt::ConflictAreas(crossing),
            None => {
                let slot = self.agents.reserve(walker.id(), walker.odometer_m().into());
                Attempt::MidBlock(MidBlockCrossing::new(slot))
            }
        };
        self.crowd.spare_attempts.boxed(attempt)
    }

    /// Releases an attempt, and keeps its memory for the next.
    pub(in crate::sim::crowd) fn end_attempt(&mut self, mut attempt: Box<Attempt>) {
        self.release_attempt(&attempt);
        if let Attempt::ConflictAreas(crossing) = &mut *attempt {
            self.atlas.spare.keep(std::mem::take(&mut crossing.legs));
            self.spare_yields.keep(std::mem::take(&mut crossing.yields));
        }
        self.crowd.spare_attempts.keep(attempt);
    }

    /// Gives up all that a walker holds of the road.
    pub(in crate::sim::crowd) fn release_attempt(&mut self, attempt: &Attempt) {
        match attempt {
            Attempt::ConflictAreas(crossing) => {
                for leg in &crossing.legs {
                    self.claims.release(leg.index, crossing.slot);
                }
                for &link in &crossing.cycle_tracks.links {
                    self.remove_walkers_blocks(link, crossing.slot);
                }
            }
            Attempt::MidBlock(crossing) => {
                for &(link, _) in &crossing.blocks {
                    self.remove_walkers_blocks(link, crossing.slot);
                }
            }
        }
        self.agents.release(attempt.slot());
    }

    pub(super) fn remove_walkers_blocks(&mut self, link: LinkId, slot: Slot) {
        self.claims
            .change(self.network.numbering().of(link), |queue| {
                queue.blocks.retain(|it| it.slot != slot)
            });
    }
}
