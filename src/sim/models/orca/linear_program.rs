//! The velocity nearest to a wish that keeps to some half-planes: ORCA's linear program, with its
//! fallback.

use glam::Vec2;

/// The least by which the soft limits must be eased is found by so many halvings, from this much.
const HALVINGS: usize = 6;
const MOST_EASING_MS: f32 = 4.0;

/// A velocity may have no more than `most_ms` along the unit vector `way`.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    pub way: Vec2,
    pub most_ms: f32,
}

/// The first `hard` limits are kept, or there is no answer. If need be, all the others are broken
/// by the same least amount.
pub fn best_velocity(limits: &[Limit], hard: usize, wish: Vec2, top_ms: f32) -> Option<Vec2> {
    let solve = |eased_ms: f32| {
        nearest(
            limits,
            |index| limits[index].most_ms + if index < hard { 0.0 } else { eased_ms },
            wish,
            top_ms,
        )
    };
    solve(0.0).or_else(|| {
        let (mut best, mut range_ms) = (solve(2.0 * MOST_EASING_MS)?, [0.0, MOST_EASING_MS.sqrt()]);
        // Halving the root is finer where little easing is needed.
        for _ in 0..HALVINGS {
            let middle = range_ms[0].midpoint(range_ms[1]);
            match solve(middle * middle) {
                Some(velocity) => (best, range_ms[1]) = (velocity, middle),
                None => range_ms[0] = middle,
            }
        }
        Some(best)
    })
}

/// Takes the limits one by one. When one is broken, the best velocity lies on its edge.
fn nearest(
    limits: &[Limit],
    most_ms: impl Fn(usize) -> f32,
    wish: Vec2,
    top_ms: f32,
) -> Option<Vec2> {
    const SLACK_MS: f32 = 1e-4;
    let mut best = wish.clamp_length_max(top_ms);
    for (index, limit) in limits.iter().enumerate() {
        if best.dot(limit.way) <= most_ms(index) + SLACK_MS {
            continue;
        }
        let (foot, along) = (limit.way * most_ms(index), limit.way.perp());
        let half_ms = Some(top_ms * top_ms - foot.length_squared())
            .filter(|&it| it >= 0.0)?
            .sqrt();
        let (mut low_ms, mut high_ms) = (-half_ms, half_ms);
        for (earlier, other) in limits[..index].iter().enumerate() {
            let (rate, room_ms) = (
                along.dot(other.way),
                most_ms(earlier) + SLACK_MS - foot.dot(other.way),
            );
            match rate {
                1e-6.. => high_ms = high_ms.min(room_ms / rate),
                ..-1e-6 => low_ms = low_ms.max(room_ms / rate),
                _ => (room_ms >= 0.0).then_some(())?,
            }
        }
        (low_ms <= high_ms).then_some(())?;
        best = foot + along * wish.dot(along).clamp(low_ms, high_ms);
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
            wish_rad in 0.0..6.3_f32,
        ) {
            let limits: Vec<Limit> = drawn
                .iter()
                .map(|&(angle_rad, most_ms)| Limit {
                    way: Vec2::from_angle(angle_rad),
                    most_ms,
                })
                .collect();
            let (wish, broken_ms) = (1.3 * Vec2::from_angle(wish_rad), |velocity: Vec2| {
                limits
                    .iter()
                    .map(|it| velocity.dot(it.way) - it.most_ms)
                    .fold(0.0, f32::max)
            });
            let best = best_velocity(&limits, 0, wish, 2.0).unwrap();
            for other in (0..101 * 101)
                .map(|at| Vec2::new((at % 101) as f32, (at / 101) as f32) / 25.0 - 2.0)
                .filter(|it| it.length() <= 2.0)
            {
                prop_assert!(broken_ms(best) < broken_ms(other) + 0.06);
                prop_assert!(
                    broken_ms(other) > 0.0 || best.distance(wish) < other.distance(wish) + 1e-3
                );
            }
        }
    }
}
