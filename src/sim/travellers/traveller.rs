//! One person, or one motor vehicle, making a trip.

use super::plan::{Plan, Stage};
use crate::document::Mode;
use crate::network::Kind;

/// Counts travellers in the order in which their trips were requested. Never reused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TravellerId(pub u64);

impl TravellerId {
    /// Where in their weaving a rider begins, so that riders do not sway in step.
    pub fn weaving_phase_m(self) -> f64 {
        /// A prime that is longer than any weave.
        const PHASES: u64 = 97;
        (self.0 % PHASES) as f64
    }
}

/// What a trip has added up to so far. The body that a traveller is in keeps the count, and hands
/// it back when they leave it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Progress {
    pub distance_m: f64,
    /// The wait to start, and the time lost against the speed that the traveller wanted.
    pub delay_s: f64,
}

#[derive(Clone, Debug)]
pub struct Traveller {
    kind: Kind,
    is_aggressive: bool,
    plan: Plan,
    due_s: f64,
    /// `None` while they wait for room to set out.
    started_s: Option<f64>,
    /// At the start of the present stage.
    progress: Progress,
}

impl Traveller {
    pub fn new(kind: Kind, plan: Plan) -> Self {
        Self {
            kind,
            is_aggressive: false,
            plan,
            due_s: 0.0,
            started_s: None,
            progress: Progress::default(),
        }
    }

    /// An aggressive scooter rider goes faster and takes shorter gaps.
    pub fn with_aggression(self, is_aggressive: bool) -> Self {
        Self {
            is_aggressive,
            ..self
        }
    }

    pub fn kind(&self) -> Kind {
        self.kind
    }

    pub fn mode(&self) -> Mode {
        self.kind.mode()
    }

    pub fn is_aggressive(&self) -> bool {
        self.is_aggressive
    }

    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// What the stages before the present one added up to.
    pub fn progress(&self) -> Progress {
        self.progress
    }

    pub(super) fn started_s(&self) -> Option<f64> {
        self.started_s
    }

    pub(super) fn fall_due(&mut self, time_s: f64) {
        self.due_s = time_s;
    }

    pub(super) fn set_out(&mut self, time_s: f64) {
        self.progress.delay_s = time_s - self.due_s;
        self.started_s = Some(time_s);
    }

    pub(super) fn take_a_van(&mut self) {
        self.kind = Kind::Van;
    }

    pub(super) fn finish_stage(&mut self, progress: Progress) -> Option<Stage> {
        self.progress = progress;
        self.plan.advance()
    }
}
