//! What two wheels allow: a steering angle that falls with speed (Rosman 3.2), and what slopes do
//! to that speed.

use crate::document::Riding;
use crate::network::{Kind, slope_share};

/// The steering limit was measured between these speeds.
const MEASURED_MS: [f64; 2] = [1.0, 10.0];

pub const GRAVITY_MS2: f64 = 9.81;

/// However steep the hill, a scooter keeps the first share of its speed, and is braked to the
/// second.
const SCOOTER_SHARES: [f64; 2] = [0.3, 1.2];

pub fn wheelbase_m(kind: Kind) -> f64 {
    if kind == Kind::Scooter { 0.85 } else { 1.0 }
}

/// The largest steering angle times the speed. A scooter has a bicycle's, as nobody has given
/// another.
fn steering_rad_ms(kind: Kind, riding: &Riding) -> f64 {
    if kind == Kind::Scooter {
        crate::document::Cycling::default()
    } else {
        riding.cyclist
    }
    .steering_rad_ms
}

/// The tightest curvature at a speed.
pub fn most_curvature(kind: Kind, riding: &Riding, speed_ms: f64) -> f64 {
    (steering_rad_ms(kind, riding) / speed_ms.clamp(MEASURED_MS[0], MEASURED_MS[1])).tan()
        / wheelbase_m(kind)
}

/// The highest speed at which a radius can be steered.
pub fn cornering_ms(kind: Kind, riding: &Riding, radius_m: f64) -> f64 {
    (steering_rad_ms(kind, riding) / (wheelbase_m(kind) / radius_m).atan()).max(MEASURED_MS[0])
}

/// The steady speed on a grade of one who has `level_ms` on the level. For a scooter, the driving
/// force then balances gravity.
pub fn cruising_on(kind: Kind, riding: &Riding, level_ms: f64, grade: f64) -> f64 {
    match kind {
        Kind::Scooter => (level_ms - riding.scooter.relaxation_s * GRAVITY_MS2 * grade)
            .clamp(SCOOTER_SHARES[0] * level_ms, SCOOTER_SHARES[1] * level_ms),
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
