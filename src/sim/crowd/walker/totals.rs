//! What a trip has come to so far.

use crate::sim::report::Ending;

#[derive(Clone, Copy, Debug)]
pub struct Totals {
    started_s: f64,
    length_m: f64,
    delay_s: f64,
}

impl Totals {
    pub(super) fn carrying_on_from(so_far: Ending) -> Self {
        Self {
            started_s: so_far.started_s,
            length_m: so_far.length_m,
            delay_s: so_far.delay_s,
        }
    }

    pub(super) fn starting_at(started_s: f64) -> Self {
        Self {
            started_s,
            length_m: 0.0,
            delay_s: 0.0,
        }
    }

    /// `useful_share` is the speed in the wanted direction, as a share of the free speed.
    pub(super) fn add_step(&mut self, speed_ms: f32, useful_share: f32, step_s: f32) {
        self.length_m += f64::from(speed_ms * step_s);
        self.delay_s += f64::from(step_s * (1.0 - useful_share).max(0.0));
    }

    pub fn delay_s(&self) -> f64 {
        self.delay_s
    }

    pub fn so_far(&self) -> Ending {
        Ending {
            length_m: self.length_m,
            started_s: self.started_s,
            delay_s: self.delay_s,
        }
    }
}
