//! How a walker picks a velocity among others: try a fan of them, and take the best that is safe.

use crate::geometry::Point;
use crate::network::WALKER_RADIUS_M;

const TOUCH_M: f64 = 2.0 * WALKER_RADIUS_M;

/// Walkers plan to pass at this distance between centres, and make way from this one.
const COMFORT_M: f64 = TOUCH_M + 0.06;
const MAKE_WAY_M: f64 = TOUCH_M + 0.35;
const MAKE_WAY_MS: f64 = 0.9;

/// The fan: turns from the wished direction, towards the kerb first, and shares of the speed.
const TURNS_RAD: [f64; 14] = [
    0.0, 0.25, -0.25, 0.5, -0.5, 0.85, -0.85, 1.2, -1.2, 1.6, -1.6, 2.2, -2.2, 3.1,
];
const SPEED_SHARES: [f64; 3] = [1.0, 0.65, 0.3];

/// Costs are in metres a second of departure from the wish. A collision costs this, times one over
/// the time until it, less one over the horizon.
const COLLISION_COST_M: f64 = 0.55;
const HORIZON_S: f64 = 3.0;
const SOONEST_S: f64 = 0.3;
/// Both of two walkers who meet head-on prefer the kerb side by this much, and so they pass.
const OFF_SIDE_COST_MS: f64 = 0.12;
/// Standing costs this much more than its departure, or a crowd would freeze.
const STANDING_COST_MS: f64 = 0.3;
/// The share of a change of velocity that counts, which keeps a walker from dithering.
const CHANGE_COST: f64 = 0.25;

const ACCELERATION_MS2: f64 = 2.5;
/// Any walker can step off at this speed, and does not trouble to move for less than the second.
const FIRST_STEP_MS: f64 = 0.4;
const IDLE_MS: f64 = 0.08;

pub struct Walk {
    pub wish: Point,
    pub velocity: Point,
    /// Waiting at a kerb: stop behind others, and do not go round them.
    pub queueing: bool,
    pub kerb_sign: f64,
    pub step_s: f64,
}

pub struct Neighbour {
    /// From the walker to the neighbour.
    pub offset: Point,
    pub velocity: Point,
    pub wish: Point,
    pub has_right_of_way: bool,
}

impl Neighbour {
    /// Each walker uses at most half of the gap between two, so they cannot meet in one step.
    fn allows(&self, step: Point) -> bool {
        let distance_m = self.offset.length();
        step.dot(self.offset) <= distance_m * (distance_m - TOUCH_M).max(0.0) / 2.0
    }

    fn collision_cost_ms(&self, velocity: Point) -> f64 {
        let closing = velocity - self.velocity;
        let (towards, squared) = (closing.dot(self.offset), closing.length_squared());
        let discriminant =
            towards * towards - squared * (self.offset.length_squared() - COMFORT_M * COMFORT_M);
        if towards <= 0.0 || discriminant <= 0.0 {
            return 0.0;
        }
        let in_s = ((towards - discriminant.sqrt()) / squared).max(SOONEST_S);
        // A brush at low speed matters less than walking into someone.
        COLLISION_COST_M
            * (1.0 / in_s - 1.0 / HORIZON_S).max(0.0)
            * (towards / self.offset.length()).min(1.0)
    }

    /// The velocity with which to get out of this neighbour's way, if the walker is in it.
    fn making_way(&self, walk: &Walk) -> Point {
        let (away, heading) = (
            -self.offset.normalize_or_zero(),
            self.wish.normalize_or_zero(),
        );
        let stuck = self.velocity.dot(heading) < self.wish.length() / 2.0;
        let owed =
            self.has_right_of_way || (walk.queueing && self.wish.length() > walk.wish.length());
        if !stuck || !owed || self.offset.length() > MAKE_WAY_M || heading.dot(away) < 0.3 {
            return Point::ZERO;
        }
        let aside = heading.perp() * heading.perp_dot(away).signum();
        (away + aside).normalize_or_zero() * MAKE_WAY_MS
    }
}

/// A velocity whose step is clear of every neighbour and passes `stays_on_way`. Standing always is.
pub fn choose(
    walk: &Walk,
    neighbours: &[Neighbour],
    stays_on_way: impl Fn(Point) -> bool,
) -> Point {
    let making_way: Point = neighbours
        .iter()
        .map(|neighbour| neighbour.making_way(walk))
        .sum();
    let blocked = |neighbour: &Neighbour| {
        neighbour.offset.length() < MAKE_WAY_M
            && neighbour.velocity.length() < FIRST_STEP_MS
            && neighbour
                .offset
                .normalize_or_zero()
                .dot(walk.wish.normalize_or_zero())
                > 0.5
    };
    let wish = if making_way != Point::ZERO {
        (making_way + 0.2 * walk.wish).clamp_length_max(MAKE_WAY_MS)
    } else if walk.queueing && neighbours.iter().any(blocked) {
        Point::ZERO
    } else {
        walk.wish
    };
    if wish.length() < IDLE_MS {
        return Point::ZERO;
    }
    let wish = wish.clamp_length_max(
        (walk.velocity.length() + ACCELERATION_MS2 * walk.step_s).max(FIRST_STEP_MS),
    );
    let is_safe = |velocity: Point| {
        let step = velocity * walk.step_s;
        neighbours.iter().all(|neighbour| neighbour.allows(step)) && stays_on_way(step)
    };
    let collisions_ms = |velocity| {
        neighbours
            .iter()
            .map(|other| other.collision_cost_ms(velocity))
            .fold(0.0, f64::max)
    };
    if collisions_ms(wish) == 0.0 && is_safe(wish) {
        return wish;
    }

    let cost_ms = |velocity: Point| {
        velocity.distance(wish)
            + CHANGE_COST * velocity.distance(walk.velocity)
            + collisions_ms(velocity)
    };
    let mut best = (cost_ms(Point::ZERO) + STANDING_COST_MS, Point::ZERO);
    for turn_rad in TURNS_RAD {
        let turned = Point::from_angle(turn_rad * walk.kerb_sign).rotate(wish);
        for velocity in SPEED_SHARES.map(|share| turned * share) {
            let cost_ms = cost_ms(velocity)
                + if turn_rad < 0.0 {
                    OFF_SIDE_COST_MS
                } else {
                    0.0
                };
            if cost_ms < best.0 && is_safe(velocity) {
                best = (cost_ms, velocity);
            }
        }
    }
    best.1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_walkers_exactly_head_on_pass_without_touching() {
        let wishes = [Point::X * 1.3, Point::X * -1.3];
        let (mut positions, mut velocities) = ([Point::X * -3.0, Point::X * 3.0], wishes);
        for _ in 0..80 {
            velocities = [[0, 1], [1, 0]].map(|[own, other]| {
                let walk = Walk {
                    wish: wishes[own],
                    velocity: velocities[own],
                    queueing: false,
                    kerb_sign: -1.0,
                    step_s: 0.1,
                };
                let offset = positions[other] - positions[own];
                let neighbour = Neighbour {
                    offset,
                    velocity: velocities[other],
                    wish: wishes[other],
                    has_right_of_way: other == 0,
                };
                choose(&walk, &[neighbour], |step| {
                    (positions[own] + step).y.abs() < 0.68
                })
            });
            positions = [0, 1].map(|own| positions[own] + velocities[own] * 0.1);
            assert!(positions[0].distance(positions[1]) >= TOUCH_M);
        }
        assert!(positions[0].x > 3.0 && positions[1].x < -3.0);
    }
}
