//! ORCA's linear program (Best 2018, 2.4): the velocity nearest to the preferred one that keeps to
//! some half-planes, with a fallback for when none does.

use glam::Vec2;

/// The least by which the soft limits must be eased is found by so many halvings.
const HALVINGS: usize = 6;
/// The halving starts from this much easing.
const MOST_EASING_MS: f32 = 4.0;

/// A limit may be broken by this much, for rounding.
const SLACK_MS: f32 = 1e-4;
/// Two edges are parallel if the sine between them is less.
const PARALLEL_SINE: f32 = 1e-6;

/// A half-plane: a velocity may have no more than `most_ms` along the unit vector `way`.
#[derive(Clone, Copy, Debug)]
pub struct HalfPlane {
    pub way: Vec2,
    pub most_ms: f32,
}

/// The first `hard` limits are kept, or there is no answer. If need be, all the others are broken
/// by the same least amount.
pub fn best_velocity(
    limits: &[HalfPlane],
    hard: usize,
    preferred: Vec2,
    top_ms: f32,
) -> Option<Vec2> {
    let solve = |eased_ms: f32| {
        nearest(
            limits,
            |index| limits[index].most_ms + if index < hard { 0.0 } else { eased_ms },
            preferred,
            top_ms,
        )
    };
    solve(0.0).or_else(|| {
        let mut best = solve(2.0 * MOST_EASING_MS)?;
        // Halving the root of the easing is finer where little is needed.
        let mut too_little = 0.0_f32;
        let mut enough = MOST_EASING_MS.sqrt();
        for _ in 0..HALVINGS {
            let middle = too_little.midpoint(enough);
            match solve(middle * middle) {
                Some(velocity) => {
                    best = velocity;
                    enough = middle;
                }
                None => too_little = middle,
            }
        }
        Some(best)
    })
}

/// Takes the limits one by one. When one is broken, the best velocity lies on its edge.
fn nearest(
    limits: &[HalfPlane],
    most_ms: impl Fn(usize) -> f32,
    preferred: Vec2,
    top_ms: f32,
) -> Option<Vec2> {
    let mut best = preferred.clamp_length_max(top_ms);
    for (index, limit) in limits.iter().enumerate() {
        if best.dot(limit.way) <= most_ms(index) + SLACK_MS {
            continue;
        }
        let foot = limit.way * most_ms(index);
        let along = limit.way.perp();
        let half_ms = Some(top_ms * top_ms - foot.length_squared())
            .filter(|&it| it >= 0.0)?
            .sqrt();
        let mut low_ms = -half_ms;
        let mut high_ms = half_ms;
        for (earlier, other) in limits[..index].iter().enumerate() {
            let rate = along.dot(other.way);
            let room_ms = most_ms(earlier) + SLACK_MS - foot.dot(other.way);
            if rate >= PARALLEL_SINE {
                high_ms = high_ms.min(room_ms / rate);
            } else if rate < -PARALLEL_SINE {
                low_ms = low_ms.max(room_ms / rate);
            } else if room_ms < 0.0 || room_ms.is_nan() {
                return None;
            }
        }
        if low_ms > high_ms {
            return None;
        }
        best = foot + along * preferred.dot(along).clamp(low_ms, high_ms);
    }
    Some(best)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(60))]

        #[test]
        fn no_velocity_of_a_fine_grid_is_better(
            drawn in prop::collection::vec((0.0..6.3_f32, -0.6..1.5_f32), 1..9),
            preferred_rad in 0.0..6.3_f32,
        ) {
            let limits: Vec<HalfPlane> = drawn
                .iter()
                .map(|&(angle_rad, most_ms)| HalfPlane {
                    way: Vec2::from_angle(angle_rad),
                    most_ms,
                })
                .collect();
            let (preferred, broken_ms) = (1.3 * Vec2::from_angle(preferred_rad), |velocity: Vec2| {
                limits
                    .iter()
                    .map(|it| velocity.dot(it.way) - it.most_ms)
                    .fold(0.0, f32::max)
            });
            let best = best_velocity(&limits, 0, preferred, 2.0).unwrap();
            for other in (0..101 * 101)
                .map(|at| Vec2::new((at % 101) as f32, (at / 101) as f32) / 25.0 - 2.0)
                .filter(|it| it.length() <= 2.0)
            {
                prop_assert!(broken_ms(best) < broken_ms(other) + 0.06);
                prop_assert!(
                    broken_ms(other) > 0.0 || best.distance(preferred) < other.distance(preferred) + 1e-3
                );
            }
        }
    }
}
