//! A vehicle's dealings with its next stop line.

use crate::sim::clock::Clock;
use crate::sim::travellers::Refusal;

#[derive(Clone, Debug, Default)]
pub struct Approach {
    /// The driver pays no heed to the stop line until this time.
    next_look_s: f64,
    /// Whether to ask once from afar, because someone waits for the room that the vehicle takes up.
    asks_early: bool,
    refusal: Option<Refusal>,
    /// How long the present request has been refused.
    refused_s: f64,
    /// Whether those who give way have been told of its next passage.
    is_announced: bool,
}

impl Approach {
    /// A driver who stands at a red light or before full storage looks up this often.
    pub const IDLE_S: f64 = 0.9;

    pub fn refusal(&self) -> Option<Refusal> {
        self.refusal
    }

    pub fn refused_s(&self) -> f64 {
        self.refused_s
    }

    /// Whether it would go as soon as it had a gap, so that those who give way must reckon with it.
    pub fn is_free_to_go(&self) -> bool {
        matches!(self.refusal, None | Some(Refusal::Gap))
    }

    pub fn asks_early(&self) -> bool {
        self.asks_early
    }

    /// A signal or a stop sign holds the vehicle, so it does not ask.
    pub fn hold(&mut self, refusal: Refusal, until_s: f64) {
        self.refusal = Some(refusal);
        self.next_look_s = until_s;
    }

    /// Nothing holds the vehicle at the line. Says whether it was to ask early.
    pub fn proceed(&mut self, next_look_s: f64) -> bool {
        self.refusal
            .take_if(|it| matches!(it, Refusal::Signal | Refusal::StopSign));
        self.next_look_s = next_look_s;
        std::mem::take(&mut self.asks_early)
    }

    /// The vehicle has asked and been refused. It asks again after a pause.
    pub fn refuse(&mut self, refusal: Refusal, pause_s: f64, clock: Clock) {
        self.hold(refusal, clock.time_s() + pause_s);
        self.refused_s += clock.step_s() * (pause_s / clock.step_s()).ceil().max(1.0);
    }

    pub fn ask_early(&mut self, clock: Clock) {
        self.asks_early = true;
        self.next_look_s = clock.time_s();
    }

    pub(in crate::sim::vehicles) fn is_due(&self, time_s: f64) -> bool {
        self.next_look_s <= time_s
    }

    pub(in crate::sim::vehicles) fn rest(&mut self, time_s: f64) {
        self.next_look_s = time_s + Self::IDLE_S;
    }

    /// Has the driver look at the stop line in the next step.
    pub(in crate::sim::vehicles) fn wake(&mut self) {
        self.next_look_s = 0.0;
    }

    /// The reason for the last refusal no longer applies.
    pub(in crate::sim::vehicles) fn forget_refusal(&mut self) {
        self.refusal = None;
    }

    /// Says whether that is a change.
    pub(in crate::sim::vehicles) fn set_announced(&mut self, is_announced: bool) -> bool {
        std::mem::replace(&mut self.is_announced, is_announced) != is_announced
    }

    /// The vehicle has another passage ahead, and has waited for as long as before.
    pub(super) fn begin_again(&mut self) {
        self.forget_refusal();
        self.wake();
    }

    pub(super) fn succeed(&mut self) {
        self.begin_again();
        self.refused_s = 0.0;
    }
}
