//! The forces on an e-scooter's rider, as accelerations (Masi 3).

use crate::document::Scooting;
use crate::geometry::Point;
use crate::sim::models::Hull;

/// Half the width and half the length of the personal space, and the times by which each grows with
/// the speed that way.
const PERSONAL_M: [f64; 2] = [1.25, 2.03];
const GROWTH_S: f64 = 1.0;

/// A rider sees so far round to either side, and attends to what is within the distance and the
/// second angle.
const VISION_RAD: f64 = 110.0_f64.to_radians();
pub const ATTENTION_M: f64 = 15.5;
const ATTENTION_RAD: f64 = 50.0_f64.to_radians();

/// ΔT, over which the relative velocity stretches the distance.
const STRIDE_S: f64 = 0.5;

/// The strength and the range of the force of a wall, of a pavement's edge, and of the middle of a
/// pavement with two streams.
const WALL: [f64; 2] = [4.0, 0.2];
const EDGE: [f64; 2] = [4.89, 0.48];
const MIDDLE: [f64; 2] = [4.19, 0.28];

/// The formula has poles, and no rider pushes harder than this.
const MOST_MS2: f64 = 10.0;

/// The sides of a lane or a pavement.
#[derive(Clone, Copy, Debug)]
pub struct Edges {
    /// A unit vector to its left.
    pub left: Point,
    /// From the rider to its right edge and to its left. One is negative for a rider outside.
    pub gaps_m: [f64; 2],
    /// 1 or −1 if its left or its right half is the rider's own, and 0 if all of it is.
    pub own_side: f64,
}

fn decayed([strength_ms2, range_m]: [f64; 2], gap_m: f64) -> f64 {
    strength_ms2 * (-gap_m.abs() / range_m).exp()
}

/// Equations 3.28 to 3.30. An edge pushes inwards from either side of it. It acts where the rider
/// is about to be, which stills the swinging that Masi reports.
pub fn of_edges(
    Edges {
        left,
        gaps_m,
        own_side,
    }: Edges,
    velocity: Point,
) -> Point {
    let drift_m = (left.dot(velocity) * STRIDE_S).clamp(-gaps_m[0].max(0.0), gaps_m[1].max(0.0));
    let gaps_m = [gaps_m[0] + drift_m, gaps_m[1] - drift_m];
    left * (decayed(EDGE, gaps_m[0]) - decayed(EDGE, gaps_m[1])
        + own_side * decayed(MIDDLE, (gaps_m[0] - gaps_m[1]) / 2.0))
}

/// Equation 3.3.
pub fn of_walls(own: &Hull, walls: &[[Point; 2]]) -> Point {
    walls
        .iter()
        .map(|&wall| own.gap_to_wall(wall))
        .map(|(way, gap_m)| -way * decayed(WALL, gap_m.max(0.0)))
        .sum()
}

fn is_noticed(own: &Hull, other: &Hull) -> bool {
    let (way, distance_m) = (other.centre - own.centre).normalize_and_length();
    // Beside the field of attention, only those who are near count.
    let cosine = way.dot(own.axis);
    cosine > VISION_RAD.cos()
        && distance_m
            < if cosine > ATTENTION_RAD.cos() {
                ATTENTION_M
            } else {
                ATTENTION_M / 3.0
            }
}

/// Half the length of the interaction space (3.11 and 3.12). A scooter has no speed sideways, so
/// the width does not grow.
pub fn reach_m(speed_ms: f64, per_m2: f64) -> f64 {
    PERSONAL_M[1] + speed_ms * GROWTH_S * (1.0 - per_m2).max(0.0)
}

/// Equations 3.4 to 3.16.
pub fn of_others(own: &Hull, others: &[Hull], scooting: &Scooting) -> Point {
    let noticed = || others.iter().filter(|it| is_noticed(own, it));
    let per_m2 = noticed().count() as f64 / (ATTENTION_RAD * ATTENTION_M * ATTENTION_M);
    let focus =
        own.axis * (reach_m(own.velocity.length(), per_m2).powi(2) - PERSONAL_M[0].powi(2)).sqrt();
    let force = |other: &Hull| {
        // A car or a group acts from its nearest part.
        let (way, gap_m) = own.gap_to(other);
        let source = if other.core_m.x > 0.6
            || other.kind == crate::network::Kind::Walker && other.core_m.x > 0.0
        {
            own.centre + way * (gap_m + own.reach_m(way))
        } else {
            other.centre
        };
        let closing = own.velocity - other.velocity;
        let (along, closing_ms) = closing.normalize_and_length();
        let [a, b] = [focus, -focus].map(|focus| {
            let apart = own.centre + focus - source;
            apart
                - along
                    * along.dot(apart)
                    * (1.0
                        - (-closing_ms / apart.length().max(1e-6) / scooting.velocity_scale_per_s)
                            .exp())
        });
        let apart =
            a.length().midpoint(b.length()) * a.normalize_or_zero().midpoint(b.normalize_or_zero());
        let later = apart + closing * STRIDE_S;
        let sum_m = apart.length() + later.length();
        let minor_m = ((sum_m * sum_m - (closing_ms * STRIDE_S).powi(2))
            .max(0.0)
            .sqrt()
            / 2.0)
            .max(0.02);
        let facing = scooting.isotropy
            + (1.0 - scooting.isotropy)
                * (1.0 + along.dot((source - own.centre).normalize_or_zero()))
                / 2.0;
        facing * scooting.social_ms2 * (-minor_m / scooting.social_range_m).exp() * sum_m
            / (2.0 * minor_m)
            * apart
                .normalize_or_zero()
                .midpoint(later.normalize_or_zero())
    };
    noticed()
        .map(|it| force(it).clamp_length_max(MOST_MS2))
        .sum::<Point>()
        .clamp_length_max(MOST_MS2)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Pose;
    use crate::network::Kind;

    fn push(speed_ms: f64, walker: [f64; 2]) -> Point {
        let own = Hull::new(
            Kind::Scooter,
            Kind::Scooter.body(),
            Pose::default(),
            Point::X * speed_ms,
        );
        of_others(
            &own,
            &[Hull::walker(walker.into(), Point::ZERO)],
            &Scooting::default(),
        )
    }

    #[test]
    fn the_space_grows_with_speed_and_is_personal_only_in_a_crush() {
        assert!(
            (reach_m(5.0, 0.0) - 7.03).abs() < 1e-9
                && (reach_m(5.0, 0.5) - 4.53).abs() < 1e-9
                && reach_m(5.0, 1.4) == 2.03
        );
        assert!(push(6.0, [5.0, 0.4]).y < -1.0 && push(1.0, [5.0, 0.4]).length() < 0.1);
    }

    #[test]
    fn someone_behind_is_not_seen() {
        assert_eq!(push(5.0, [-2.0, 0.4]), Point::ZERO);
    }
}
