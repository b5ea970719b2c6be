//! A walker's dealings with the vehicles at the next crossing, and what they hold of the road.

use std::sync::Arc;

use smallvec::SmallVec;

use crate::network::LinkId;
use crate::sim::links::Leg;
use crate::sim::models::velocity_intervals::Plan;
use crate::sim::reservations::Slot;
use crate::sim::reservations::{Blockage, Yield};
use crate::sim::travellers::Refusal;

#[derive(Clone, Debug, Default)]
pub struct CrossingState {
    attempt: Option<Box<Attempt>>,
    refusal: Option<Refusal>,
    waited_s: f64,
    crossing_speed_ms: Option<f32>,
}

impl CrossingState {
    /// There is one from when they come near to a crossing until they are over it.
    pub fn attempt(&self) -> Option<&Attempt> {
        self.attempt.as_deref()
    }

    /// Takes the attempt out, to end it or to work on it.
    pub fn take_attempt(&mut self) -> Option<Box<Attempt>> {
        self.attempt.take()
    }

    pub fn keep_attempt(&mut self, attempt: Box<Attempt>) {
        self.attempt = Some(attempt);
    }

    /// Why they may not cross yet.
    #[cfg(feature = "gui")]
    pub fn refusal(&self) -> Option<Refusal> {
        self.refusal
    }

    pub fn note_answer(&mut self, refusal: Option<Refusal>) {
        self.refusal = refusal;
    }

    /// How long they have waited for a gap.
    pub fn waited_s(&self) -> f64 {
        self.waited_s
    }

    pub fn wait_for_a_gap(&mut self, step_s: f64) {
        self.waited_s += step_s;
    }

    /// The speed that the traffic dictates, in place of the walker's own.
    pub fn crossing_speed_ms(&self) -> Option<f32> {
        self.crossing_speed_ms
    }

    pub fn cross_at(&mut self, speed_ms: f32) {
        self.crossing_speed_ms = Some(speed_ms);
    }

    /// Forgets all but the attempt, whose reservations the caller must release.
    pub(super) fn start_afresh(&mut self) {
        self.refusal = None;
        self.waited_s = 0.0;
        self.crossing_speed_ms = None;
    }
}

/// An attempt to get over one crossing.
#[derive(Clone, Debug)]
pub enum Attempt {
    ConflictAreas(AreaCrossing),
    MidBlock(MidBlockCrossing),
}

impl Attempt {
    /// By which vehicles know the walker.
    pub fn slot(&self) -> Slot {
        match self {
            Self::ConflictAreas(crossing) => crossing.slot,
            Self::MidBlock(crossing) => crossing.slot,
        }
    }
}

/// An attempt to get through some conflict areas, such as those of a marked crossing.
#[derive(Clone, Debug)]
pub struct AreaCrossing {
    pub slot: Slot,
    /// Those that are not yet behind.
    pub legs: Vec<Leg>,
    pub is_reserved: bool,
    pub cycle_tracks: CycleTrackHold,
}

/// What a walker holds of the cycle tracks beside their way.
#[derive(Clone, Debug, Default)]
pub struct CycleTrackHold {
    pub waited_s: f64,
    /// The links that are closed to newcomers.
    pub links: SmallVec<[LinkId; 4]>,
    /// The serials of the riders who were on them when they were closed.
    pub riders: SmallVec<[u32; 4]>,
    /// Whether they are the walker's alone.
    pub is_held: bool,
}

/// An attempt to cross a street away from any marked crossing.
#[derive(Clone, Debug)]
pub struct MidBlockCrossing {
    pub slot: Slot,
    /// What the walker closes of each lane. Empty until they set out.
    pub blockages: SmallVec<[(LinkId, Blockage); 2]>,
    /// The vehicles that go first.
    pub yields: Vec<Yield>,
    /// Of someone in a hurry, with the time from which it runs.
    pub plan: Option<(Arc<Plan>, f64)>,
    pub has_set_out: bool,
    pub is_running: bool,
}

impl MidBlockCrossing {
    pub fn new(slot: Slot) -> Self {
        Self {
            slot,
            blockages: SmallVec::new(),
            yields: Vec::new(),
            plan: None,
            has_set_out: false,
            is_running: false,
        }
    }
}
