//! The social force model for an e-scooter's rider (Masi 2025, 3). Forces are accelerations.

use super::course::Edges;
use crate::document::Scooting;
use crate::geometry::Point;
use crate::network::Kind;
use crate::sim::models::Hull;

/// The personal space is an ellipse with these semi-axes.
const PERSONAL_HALF_WIDTH_M: f64 = 1.25;
const PERSONAL_HALF_LENGTH_M: f64 = 2.03;
/// Its half length grows by this time of travel.
const GROWTH_S: f64 = 1.0;

/// A rider sees so far round to either side.
const VISION_RAD: f64 = 110.0_f64.to_radians();
/// The field of attention reaches this far.
pub const ATTENTION_M: f64 = 15.5;
/// The field of attention reaches so far round to either side.
const ATTENTION_RAD: f64 = 50.0_f64.to_radians();
/// Beside the field of attention, only those within this count.
const PERIPHERAL_M: f64 = ATTENTION_M / 3.0;

/// ΔT, over which the relative velocity stretches the distance.
const STRIDE_S: f64 = 0.5;

const WALL: Repulsion = Repulsion {
    strength_ms2: 4.0,
    range_m: 0.2,
};
/// The edge of a lane or a pavement.
const EDGE: Repulsion = Repulsion {
    strength_ms2: 4.89,
    range_m: 0.48,
};
/// The middle of a pavement with two streams.
const MIDDLE: Repulsion = Repulsion {
    strength_ms2: 4.19,
    range_m: 0.28,
};

/// A body whose box is longer than twice this is too large to act from its centre.
const LARGE_HALF_LENGTH_M: f64 = 0.6;
/// The semi-minor axis is divided by, so it is taken as at least this.
const LEAST_MINOR_M: f64 = 0.02;

/// The formula has poles, and no rider pushes harder than this.
const MOST_MS2: f64 = 10.0;

/// A force that decays exponentially with distance.
struct Repulsion {
    strength_ms2: f64,
    range_m: f64,
}

impl Repulsion {
    fn at(&self, gap_m: f64) -> f64 {
        self.strength_ms2 * (-gap_m.abs() / self.range_m).exp()
    }
}

/// Equations 3.28 to 3.30. An edge pushes inwards from either side of it. It acts where the rider
/// is about to be, which stills the swinging that Masi reports.
pub fn of_edges(edges: Edges, velocity: Point) -> Point {
    let [right_m, left_m] = edges.gaps_m;
    let drift_m = (edges.left.dot(velocity) * STRIDE_S).clamp(-right_m.max(0.0), left_m.max(0.0));
    let right_m = right_m + drift_m;
    let left_m = left_m - drift_m;
    edges.left
        * (EDGE.at(right_m) - EDGE.at(left_m)
            + edges.own_side * MIDDLE.at((right_m - left_m) / 2.0))
}

/// Equation 3.3.
pub fn of_walls(own: &Hull, walls: &[[Point; 2]]) -> Point {
    walls
        .iter()
        .map(|&wall| own.gap_to_wall(wall))
        .map(|(way, gap_m)| -way * WALL.at(gap_m.max(0.0)))
        .sum()
}

fn is_noticed(own: &Hull, other: &Hull) -> bool {
    let (way, distance_m) = (other.centre - own.centre).normalize_and_length();
    let cosine = way.dot(own.axis);
    let within_m = if cosine > ATTENTION_RAD.cos() {
        ATTENTION_M
    } else {
        PERIPHERAL_M
    };
    cosine > VISION_RAD.cos() && distance_m < within_m
}

/// Half the length of the interaction space (3.11 and 3.12). A scooter has no speed sideways, so
/// the width does not grow.
fn reach_m(speed_ms: f64, per_m2: f64) -> f64 {
    PERSONAL_HALF_LENGTH_M + speed_ms * GROWTH_S * (1.0 - per_m2).max(0.0)
}

/// Equations 3.4 to 3.16.
pub fn of_others(own: &Hull, others: &[Hull], scooting: &Scooting) -> Point {
    let noticed = || others.iter().filter(|it| is_noticed(own, it));
    let per_m2 = noticed().count() as f64 / (ATTENTION_RAD * ATTENTION_M * ATTENTION_M);
    let focus = own.axis
        * (reach_m(own.velocity.length(), per_m2).powi(2) - PERSONAL_HALF_WIDTH_M.powi(2)).sqrt();
    noticed()
        .map(|it| of_one(own, focus, it, scooting).clamp_length_max(MOST_MS2))
        .sum::<Point>()
        .clamp_length_max(MOST_MS2)
}

/// The point from which another acts: the nearest part of a car or a group, and otherwise the
/// centre.
fn source(own: &Hull, other: &Hull) -> Point {
    let is_group = other.kind == Kind::Walker && other.core_m.x > 0.0;
    if is_group || other.core_m.x > LARGE_HALF_LENGTH_M {
        let (way, gap_m) = own.gap_to(other);
        own.centre + way * (gap_m + own.reach_m(way))
    } else {
        other.centre
    }
}

/// The force of one other. `focus` is from the rider to the front focus of their interaction space.
fn of_one(own: &Hull, focus: Point, other: &Hull, scooting: &Scooting) -> Point {
    let source = source(own, other);
    let closing = own.velocity - other.velocity;
    let (along, closing_ms) = closing.normalize_and_length();
    // The faster the two close, the nearer the other seems in that direction.
    let [front, back] = [focus, -focus].map(|focus| {
        let apart = own.centre + focus - source;
        let shortening =
            1.0 - (-closing_ms / apart.length().max(1e-6) / scooting.velocity_scale_per_s).exp();
        apart - along * along.dot(apart) * shortening
    });
    let apart = front.length().midpoint(back.length())
        * front.normalize_or_zero().midpoint(back.normalize_or_zero());
    let later = apart + closing * STRIDE_S;
    let sum_m = apart.length() + later.length();
    let minor_m = ((sum_m * sum_m - (closing_ms * STRIDE_S).powi(2))
        .max(0.0)
        .sqrt()
        / 2.0)
        .max(LEAST_MINOR_M);
    let ahead_cosine = along.dot((source - own.centre).normalize_or_zero());
    let anisotropy = scooting.isotropy + (1.0 - scooting.isotropy) * (1.0 + ahead_cosine) / 2.0;
    let strength_ms2 =
        anisotropy * scooting.social_ms2 * (-minor_m / scooting.social_range_m).exp() * sum_m
            / (2.0 * minor_m);
    strength_ms2
        * apart
            .normalize_or_zero()
            .midpoint(later.normalize_or_zero())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Pose;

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
