//! Who has right of way among walkers.

use std::cmp::Reverse;

/// Each has right of way over those that are listed before it (Best 5.3.5).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    Waiting,
    Walking,
    Hurrying,
    InTheRoad,
}

impl Standing {
    /// Its place in that order, for arithmetic on four walkers at a time.
    pub fn level(self) -> f32 {
        f32::from(self as u8)
    }
}

/// The greater has right of way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank {
    pub standing: Standing,
    /// The traveller's id, so that among equals whoever set out first goes first.
    pub seniority: Reverse<u32>,
}

/// A request to make way, which spreads from someone who is stuck so that a whole crowd parts and
/// not only its first row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Request {
    /// That of the walker who began it.
    pub rank: Rank,
    /// How many more people it may pass through.
    pub hops: u8,
}
