//! Begins, carries on and ends a walker's attempt at a crossing of either kind.

use super::context::Crossings;
use super::cycle_tracks::Verdict;
use crate::network::WalkPreference;
use crate::sim::crowd::itinerary::{Crossing, CrossingKind};
use crate::sim::crowd::walker::{Attempt, MidBlockCrossing, Walker};

impl Crossings<'_> {
    /// One step of a walker's dealings with the crossing at hand, if there is one.
    pub fn work_on_crossing(&mut self, walker: &mut Walker) {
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
        self.traffic
            .move_walker(attempt.slot(), walker.odometer_m().into());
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
                let slot = self
                    .traffic
                    .add_walker(walker.id(), walker.odometer_m().into());
                Attempt::MidBlock(MidBlockCrossing::new(slot))
            }
        };
        self.spare.boxed(attempt)
    }

    /// Releases an attempt, and keeps its memory for the next.
    fn end_attempt(&mut self, attempt: Box<Attempt>) {
        self.release_attempt(&attempt);
        self.spare.keep(attempt);
    }

    /// Gives up all that a walker holds of the road.
    pub fn release_attempt(&mut self, attempt: &Attempt) {
        match attempt {
            Attempt::ConflictAreas(crossing) => {
                for leg in &crossing.legs {
                    self.traffic.release_crossing(crossing.slot, leg);
                }
                for &link in &crossing.cycle_tracks.links {
                    self.traffic.remove_blockages(link, crossing.slot);
                }
            }
            Attempt::MidBlock(crossing) => {
                for &(link, _) in &crossing.blockages {
                    self.traffic.remove_blockages(link, crossing.slot);
                }
            }
        }
        self.traffic.remove_walker(attempt.slot());
    }

    /// Gives up an attempt that was made on another network, and so holds nothing of this one.
    pub fn abandon(&mut self, attempt: &Attempt) {
        self.traffic.remove_walker(attempt.slot());
    }

    /// Ends a walker's attempt, and gives them a new route if there is one.
    pub fn find_another_way(&mut self, walker: &mut Walker, preference: WalkPreference) {
        if let Some(attempt) = walker.crossing_mut().take_attempt() {
            self.end_attempt(attempt);
        }
        if walker.reroute(self.traffic.network(), preference).is_none() {
            walker.tracker_mut().keep_trying();
            walker.approach_crossing_afresh();
        }
    }
}
