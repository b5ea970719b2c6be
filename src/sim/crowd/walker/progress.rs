//! Whether a walker is getting on, and for how long they have not.

/// Progress is a gain of this much along the itinerary.
const PROGRESS_M: f32 = 0.15;

/// A walker who is free to go on and has been stuck for this long is rescued.
const RESCUE_S: f32 = 300.0;

/// One who is stuck before a standing vehicle takes turns of this long between giving way and going
/// first.
const TURN_S: f32 = 5.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct Progress {
    /// The odometer reading at the last progress. It falls back with a walker who is pushed back.
    recent_m: f32,
    stalled_s: f32,
    /// The same, but it does not fall back.
    best_m: f32,
    stuck_s: f32,
}

impl Progress {
    /// How long it is since any progress, even over ground that had been lost.
    pub fn stalled_s(&self) -> f32 {
        self.stalled_s
    }

    /// How long it is since they got further than ever before.
    pub fn stuck_s(&self) -> f32 {
        self.stuck_s
    }

    pub fn needs_rescue(&self) -> bool {
        self.stuck_s > RESCUE_S
    }

    /// Whether it is their turn to go before a vehicle that stands for them.
    pub fn goes_first(&self) -> bool {
        (self.stuck_s / TURN_S) as u32 % 2 == 1
    }

    /// Follows a step. Waiting for a reason is as good as progress.
    pub(super) fn note(&mut self, odometer_m: f32, is_waiting: bool, step_s: f32) {
        if odometer_m > self.recent_m + PROGRESS_M || is_waiting {
            self.recent_m = odometer_m;
            self.stalled_s = 0.0;
        }
        self.recent_m = self.recent_m.min(odometer_m + PROGRESS_M);
        self.stalled_s += step_s;
        if odometer_m > self.best_m + PROGRESS_M || is_waiting {
            self.best_m = odometer_m;
            self.stuck_s = 0.0;
        } else {
            self.stuck_s += step_s;
        }
    }

    /// For a new itinerary, whose odometer starts at zero. The clocks run on.
    pub(super) fn restart(&mut self) {
        self.recent_m = 0.0;
        self.best_m = 0.0;
    }
}
