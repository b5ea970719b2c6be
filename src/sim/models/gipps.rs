//! Gipps' car-following rule (1981): drive no faster than still lets you stop behind the leader.

/// Gipps' constants for free acceleration, which make its peak equal to the driver's acceleration.
const FREE_GAIN: f64 = 2.5;
const FREE_OFFSET: f64 = 0.025;

/// A driver closes a gap that has opened within about this time. Past about 1.3 reaction times,
/// such a lag makes dense traffic break into waves.
const CLOSING_S: f64 = 1.4;
/// A driver wins back a gap that has shrunk within about this time.
const OPENING_S: f64 = 2.2;

/// While a gap is short, the driver is alert, and reacts in this time.
const ALERT_S: f64 = 0.5;
/// An alert driver would brake harder by this factor.
const ALERT_BRAKING: f64 = 1.17;

/// The reaction time that drivers allow grows with speed, and would be doubled at this one.
const WARY_MS: f64 = 300.0;

/// Gipps' safety margin adds half a reaction time to the reaction time itself.
const HEADWAY_REACTIONS: f64 = 1.5;

#[derive(Clone, Copy, Debug)]
pub struct Driver {
    pub acceleration_ms2: f64,
    /// The hardest that the driver plans to brake, and expects the leader to.
    pub braking_ms2: f64,
    pub reaction_s: f64,
}

/// Whatever must not be run into.
#[derive(Clone, Copy, Debug)]
pub struct Leader {
    /// How far the follower could move before it had to stand, if the leader stood now.
    pub gap_m: f64,
    pub speed_ms: f64,
}

impl Driver {
    /// The speed after `step_s` on an open road.
    pub fn free_speed_ms(&self, speed_ms: f64, desired_ms: f64, step_s: f64) -> f64 {
        let share = speed_ms / desired_ms;
        let gain_ms = FREE_GAIN
            * self.acceleration_ms2
            * step_s
            * (1.0 - share)
            * (FREE_OFFSET + share).sqrt();
        (speed_ms + gain_ms).min(desired_ms).max(0.0)
    }

    /// The same for a driver in a hurry to be away, who has their whole acceleration from rest.
    pub fn brisk_speed_ms(&self, speed_ms: f64, desired_ms: f64, step_s: f64) -> f64 {
        (speed_ms + self.acceleration_ms2 * step_s * (1.0 - speed_ms / desired_ms)).min(desired_ms)
    }

    /// The highest speed from which the driver can stop if the leader brakes as hard as expected.
    pub fn safe_speed_ms(&self, speed_ms: f64, leader: Leader) -> f64 {
        let lag_ms = self.braking_ms2 * self.reaction_s;
        let room = self.braking_ms2 * (2.0 * leader.gap_m - speed_ms * self.reaction_s);
        ((lag_ms * lag_ms + room + leader.speed_ms.powi(2))
            .max(0.0)
            .sqrt()
            - lag_ms)
            .max(0.0)
    }

    /// The speed after `step_s` behind another vehicle. It eases towards the safe one, and is never
    /// less safe than an alert driver's.
    pub fn following_speed_ms(&self, speed_ms: f64, leader: Leader, step_s: f64) -> f64 {
        let wary = Self {
            reaction_s: self.reaction_s * (1.0 + speed_ms / WARY_MS),
            ..*self
        };

        let gain_ms = wary.safe_speed_ms(speed_ms, leader) - speed_ms;
        let lag_s = if gain_ms > 0.0 { CLOSING_S } else { OPENING_S };
        let eased_ms = speed_ms + gain_ms * (step_s / lag_s).min(1.0);
        eased_ms.min(self.alert_speed_ms(speed_ms, leader, step_s))
    }

    /// The speed of a driver who is watching the one ahead closely.
    pub fn alert_speed_ms(&self, speed_ms: f64, leader: Leader, step_s: f64) -> f64 {
        let alert = Self {
            reaction_s: ALERT_S.max(step_s),
            braking_ms2: ALERT_BRAKING * self.braking_ms2,
            ..*self
        };
        alert.safe_speed_ms(speed_ms, leader)
    }

    /// The gap to something standing within which the driver begins to brake.
    pub fn stopping_m(&self, speed_ms: f64) -> f64 {
        speed_ms * (HEADWAY_REACTIONS * self.reaction_s + speed_ms / (2.0 * self.braking_ms2))
    }
}

/// The highest speed for the next step, from which steady braking still stops within a gap. One who
/// sees the place coming needs no time to react.
pub fn braking_speed_ms(braking_ms2: f64, gap_m: f64, step_s: f64) -> f64 {
    let half_step_ms = braking_ms2 * step_s / 2.0;
    (half_step_ms * half_step_ms + 2.0 * braking_ms2 * gap_m.max(0.0)).sqrt() - half_step_ms
}

#[cfg(test)]
mod tests {
    use super::*;

    const DRIVER: Driver = Driver {
        acceleration_ms2: 1.7,
        braking_ms2: 3.0,
        reaction_s: 2.0 / 3.0,
    };

    #[test]
    fn steady_following_keeps_one_and_a_half_reaction_times() {
        let leader = Leader {
            gap_m: 1.5 * DRIVER.reaction_s * 20.0,
            speed_ms: 20.0,
        };
        assert!((DRIVER.safe_speed_ms(20.0, leader) - 20.0).abs() < 1e-9);
    }

    #[test]
    fn a_driver_stops_short_of_a_wall_without_braking_harder_than_planned() {
        let mut speed_ms = 20.0;
        let mut gap_m = 200.0;
        for _ in 0..600 {
            let safe_ms = DRIVER.safe_speed_ms(
                speed_ms,
                Leader {
                    gap_m,
                    speed_ms: 0.0,
                },
            );
            let next_ms = safe_ms.min(DRIVER.free_speed_ms(speed_ms, 20.0, 0.1));
            assert!(speed_ms - next_ms <= DRIVER.braking_ms2 * 0.1);
            speed_ms = next_ms;
            gap_m -= next_ms * 0.1;
        }
        assert!((0.0..0.01).contains(&gap_m));
    }
}
