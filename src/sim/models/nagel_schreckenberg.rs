//! Nagel and Schreckenberg's cellular automaton, as Applegate uses it (3.1.3 and 5.2): speed up by
//! one cell, keep behind what is ahead, and sometimes slow down at random.

const CELL_M: f64 = 6.0;

/// A vehicle decides this often.
pub const PERIOD_S: f64 = 1.0;

/// The chance of going one cell less than one could.
const SLOWING_CHANCE: f64 = 0.15;

/// The fractional part of a random number times this serves as a second random number.
const SECOND_DRAW: f64 = 64.0;

/// What a vehicle knows when it decides.
pub struct Situation {
    pub speed_ms: f64,
    /// Its speed on an empty road.
    pub desired_ms: f64,
    /// How far the way is clear.
    pub free_m: f64,
}

impl Situation {
    /// How far the vehicle goes in the next `period_s`. `chance` is a random number from 0 to 1.
    pub fn advance_m(&self, period_s: f64, chance: f64) -> f64 {
        // A limit that is no whole number of cells is kept on average, random slowing included.
        let rounding = (SECOND_DRAW * chance).fract();
        let most_cells = (self.desired_ms * period_s / CELL_M + SLOWING_CHANCE + rounding)
            .floor()
            .max(1.0);
        let cells = ((self.speed_ms * period_s / CELL_M).round() + 1.0).min(most_cells);
        let slowing_m = if chance < SLOWING_CHANCE { CELL_M } else { 0.0 };
        // Lanes are no whole number of cells either, so the last before a stop may be short.
        ((CELL_M * cells).min(self.free_m) - slowing_m).max(0.0)
    }
}
