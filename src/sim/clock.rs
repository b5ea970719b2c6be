//! Simulated time, which advances in steps of one length.

#[derive(Clone, Copy, Debug)]
pub struct Clock {
    ticks: u64,
    step_s: f64,
}

impl Clock {
    pub fn new(step_s: f64) -> Self {
        Self { ticks: 0, step_s }
    }

    pub fn tick(&mut self) {
        self.ticks += 1;
    }

    /// How many steps have been made.
    pub fn ticks(self) -> u64 {
        self.ticks
    }

    pub fn step_s(self) -> f64 {
        self.step_s
    }

    pub fn time_s(self) -> f64 {
        self.ticks as f64 * self.step_s
    }

    /// True on about one step in every `period_s`.
    pub fn every(self, period_s: f64) -> bool {
        self.every_staggered(period_s, 0)
    }

    /// True on about one step in every `period_s`, and on different steps for different `phase`s,
    /// so that periodic work is spread out.
    pub fn every_staggered(self, period_s: f64, phase: u64) -> bool {
        (self.ticks + phase).is_multiple_of((period_s / self.step_s).ceil() as u64)
    }
}
