//! The bicycle model (Rosman 2015, 3.2): a steering angle that falls with speed. It also gives what
//! slopes do to that speed.

use crate::document::{Cycling, Riding};
use crate::network::{Kind, slope_share};

/// The steering limit was measured from this speed, and is taken to be the same below it.
const SLOWEST_MEASURED_MS: f64 = 1.0;
/// The steering limit was measured up to this speed, and is taken to be the same above it.
const FASTEST_MEASURED_MS: f64 = 10.0;

const BICYCLE_WHEELBASE_M: f64 = 1.0;
const SCOOTER_WHEELBASE_M: f64 = 0.85;

pub const GRAVITY_MS2: f64 = 9.81;

/// However steep the climb, a scooter keeps this share of its speed.
const SCOOTER_CLIMBING_SHARE: f64 = 0.3;
/// However steep the descent, a scooter is braked to this share of its speed.
const SCOOTER_DESCENDING_SHARE: f64 = 1.2;

pub fn wheelbase_m(kind: Kind) -> f64 {
    if kind == Kind::Scooter {
        SCOOTER_WHEELBASE_M
    } else {
        BICYCLE_WHEELBASE_M
    }
}

/// The largest steering angle times the speed. A scooter has a bicycle's, as nobody has given
/// another.
fn steering_rad_ms(kind: Kind, riding: &Riding) -> f64 {
    match kind {
        Kind::Scooter => Cycling::default().steering_rad_ms,
        _ => riding.cyclist.steering_rad_ms,
    }
}

/// The tightest curvature at a speed.
pub fn most_curvature(kind: Kind, riding: &Riding, speed_ms: f64) -> f64 {
    (steering_rad_ms(kind, riding) / speed_ms.clamp(SLOWEST_MEASURED_MS, FASTEST_MEASURED_MS)).tan()
        / wheelbase_m(kind)
}

/// The highest speed at which a radius can be steered.
pub fn cornering_ms(kind: Kind, riding: &Riding, radius_m: f64) -> f64 {
    (steering_rad_ms(kind, riding) / (wheelbase_m(kind) / radius_m).atan()).max(SLOWEST_MEASURED_MS)
}

/// The steady speed on a grade of one who has `level_ms` on the level. For a scooter, the driving
/// force then balances gravity.
pub fn cruising_on(kind: Kind, riding: &Riding, level_ms: f64, grade: f64) -> f64 {
    match kind {
        Kind::Scooter => (level_ms - riding.scooter.relaxation_s * GRAVITY_MS2 * grade).clamp(
            SCOOTER_CLIMBING_SHARE * level_ms,
            SCOOTER_DESCENDING_SHARE * level_ms,
        ),
        _ => level_ms * slope_share(grade),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_turning_radius_grows_with_speed_as_in_rosmans_equation_5() {
        for (speed_ms, radius_m) in [(0.2, 1.4617), (1.0, 1.4617), (5.0, 8.2933), (10.0, 16.6467)] {
            assert!(
                (most_curvature(Kind::Bicycle, &Riding::default(), speed_ms).recip() - radius_m)
                    .abs()
                    < 1e-3
            );
            assert!(
                (cornering_ms(Kind::Bicycle, &Riding::default(), radius_m)
                    - f64::max(speed_ms, 1.0))
                .abs()
                    < 1e-3
            );
        }
    }
}
