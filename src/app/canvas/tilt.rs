//! The way from the plan into the 3D view, round it, and back.

use crate::geometry::wrap_angle;
use crate::scene::Orbit;

const USUAL_TILT_RAD: f64 = 1.0;

/// The 3D view is tilted at least this far from straight down.
const LEAST_TILT_RAD: f64 = 0.05;

/// The 3D view tilts no further than this, which is just short of level.
const MOST_TILT_RAD: f64 = 1.45;

/// A move that is not a drag is all but made in about three times this.
const GLIDE_S: f64 = 0.1;

/// A move of the view is over once it is within this of its goal.
const ARRIVED_RAD: f64 = 2e-3;

#[derive(Clone, Copy, Default)]
pub struct Tilt {
    /// `None` in plan.
    now: Option<Orbit>,
    /// Where it is gliding to.
    wanted: Option<Orbit>,
}

impl Tilt {
    pub fn orbit(self) -> Option<Orbit> {
        self.now
    }

    pub fn is_on(self) -> bool {
        self.wanted.is_some()
    }

    pub fn toggle(&mut self) {
        self.now = Some(self.now.unwrap_or_default());
        self.wanted = self.wanted.xor(Some(Orbit {
            tilt_rad: USUAL_TILT_RAD,
            ..Orbit::default()
        }));
    }

    /// Glides round by two angles. In plan it does nothing.
    pub fn orbit_by(&mut self, turn_rad: f64, tilt_rad: f64) {
        if let Some(wanted) = &mut self.wanted {
            wanted.turn_rad += turn_rad;
            wanted.tilt_rad = (wanted.tilt_rad + tilt_rad).clamp(LEAST_TILT_RAD, MOST_TILT_RAD);
        }
    }

    pub fn arrive(&mut self) {
        self.now = self.wanted;
    }

    /// Says whether it is still on its way.
    pub fn glide(&mut self, elapsed_s: f64) -> bool {
        let Some(now) = &mut self.now else {
            return false;
        };
        let wanted = self.wanted.unwrap_or_default();
        let turn_rad = wrap_angle(wanted.turn_rad - now.turn_rad);
        let tilt_rad = wanted.tilt_rad - now.tilt_rad;
        let share = 1.0 - (-elapsed_s / GLIDE_S).exp();
        now.turn_rad += share * turn_rad;
        now.tilt_rad += share * tilt_rad;
        let is_moving = turn_rad.hypot(tilt_rad) > ARRIVED_RAD;
        if !is_moving {
            self.arrive();
        }
        is_moving
    }
}
