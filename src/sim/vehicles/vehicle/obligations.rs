//! Whom a vehicle must stay behind.

use smallvec::SmallVec;

use crate::sim::reservations::{Motions, Slot, Yield};

pub type Leaders = SmallVec<[Yield; 3]>;

#[derive(Clone, Debug)]
pub struct Obligations {
    /// To those who are next ahead on the links that it has reserved.
    leaders: Leaders,
    /// To those who come first at a conflict, until they have cleared it.
    yields: Vec<Yield>,
}

impl Obligations {
    /// `yields` is an empty list to use.
    pub(super) fn new(yields: Vec<Yield>) -> Self {
        Self {
            leaders: Leaders::new(),
            yields,
        }
    }

    pub fn leaders(&self) -> &[Yield] {
        &self.leaders
    }

    pub fn yields(&self) -> &[Yield] {
        &self.yields
    }

    /// Shows each to `heed`, and drops those of which it says that they are over.
    pub(in crate::sim::vehicles) fn heed_all(
        &mut self,
        motions: Motions,
        mut heed: impl FnMut(&Yield) -> bool,
    ) {
        let mut has_lost_a_leader = false;
        for leader in &self.leaders {
            has_lost_a_leader |= !heed(leader);
        }
        if has_lost_a_leader {
            self.leaders.retain(|duty| duty.still_holds(motions));
        }
        self.yields.retain(heed);
    }

    pub(in crate::sim::vehicles) fn add_yield(&mut self, duty: Yield) {
        self.yields.push(duty);
    }

    pub(in crate::sim::vehicles) fn drop_yields_to(&mut self, slot: Slot) {
        self.yields.retain(|duty| duty.slot != slot);
    }

    /// Gives the old list, so that its memory can be used again.
    pub(in crate::sim::vehicles) fn replace_leaders(&mut self, leaders: Leaders) -> Leaders {
        std::mem::replace(&mut self.leaders, leaders)
    }

    pub(super) fn clear_yields(&mut self) {
        self.yields.clear();
    }

    pub(super) fn into_yields(self) -> Vec<Yield> {
        self.yields
    }
}
