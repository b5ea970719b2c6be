//! How fast a vehicle goes, and the time that it loses.

/// A vehicle that is slower than this is standing.
const STANDING_MS: f64 = 0.2;
/// Brake lights come on above this deceleration.
const BRAKE_LIGHT_MS2: f32 = 0.6;

/// What a vehicle that moves by cells has decided on for the present second.
#[derive(Clone, Copy, Debug)]
pub struct CellMove {
    pub to_m: f64,
    pub until_s: f64,
}

/// What a vehicle does in one step.
pub struct Move {
    pub speed_ms: f64,
    pub odometer_m: f64,
    /// What the speed would be with nobody else about.
    pub desired_ms: f64,
    pub cell_move: Option<CellMove>,
}

#[derive(Clone, Debug)]
pub struct Pace {
    speed_ms: f64,
    acceleration_ms2: f32,
    standing_s: f64,
    delay_s: f64,
    cell_move: Option<CellMove>,
}

impl Pace {
    pub(super) fn new(speed_ms: f64, delay_s: f64) -> Self {
        Self {
            speed_ms,
            acceleration_ms2: 0.0,
            standing_s: 0.0,
            delay_s,
            cell_move: None,
        }
    }

    pub fn speed_ms(&self) -> f64 {
        self.speed_ms
    }

    pub fn is_braking(&self) -> bool {
        self.standing_s > 0.0 || self.acceleration_ms2 < -BRAKE_LIGHT_MS2
    }

    pub fn acceleration_ms2(&self) -> f32 {
        self.acceleration_ms2
    }

    /// For how long the vehicle has been standing.
    pub fn standing_s(&self) -> f64 {
        self.standing_s
    }

    /// The time that the trip has lost against the speed that the driver wanted.
    pub fn delay_s(&self) -> f64 {
        self.delay_s
    }

    /// `None` unless the vehicle moves by cells.
    pub fn cell_move(&self) -> Option<CellMove> {
        self.cell_move
    }

    pub(super) fn make(&mut self, next: &Move, step_s: f64) {
        let is_standing = next.speed_ms < STANDING_MS;
        self.acceleration_ms2 = ((next.speed_ms - self.speed_ms) / step_s) as f32;
        self.standing_s = if is_standing {
            self.standing_s + step_s
        } else {
            0.0
        };
        self.delay_s += step_s * (1.0 - next.speed_ms / next.desired_ms).max(0.0);
        self.speed_ms = next.speed_ms;
        self.cell_move = next.cell_move;
    }

    pub(super) fn set_speed(&mut self, speed_ms: f64) {
        self.speed_ms = speed_ms;
    }

    pub(super) fn cancel_cell_move(&mut self) {
        self.cell_move = None;
    }
}
