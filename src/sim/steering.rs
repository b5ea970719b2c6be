//! How a walker picks a velocity among others: try a fan of them, and take the best that is safe.

use std::cmp::Reverse;

use super::agent::AgentId;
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

/// A request to make way is passed on through at most this many people.
const MAX_RELAYS: u8 = 6;

/// Who makes way for whom: first for those in the road, then for those who are free to go on, and
/// then for those who set out first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank {
    in_the_road: bool,
    free_to_go: bool,
    seniority: Reverse<u64>,
}

impl Rank {
    pub fn new(in_the_road: bool, free_to_go: bool, id: AgentId) -> Self {
        Self {
            in_the_road,
            free_to_go,
            seniority: Reverse(id.0),
        }
    }
}

/// Where a walker is trying to go, and by what right. One who is making way does so by the right of
/// the one that they make it for, so that a whole crowd parts and not only its first row.
#[derive(Clone, Copy, Debug, Default)]
pub struct Intent {
    pub wish: Point,
    pub rank: Rank,
    /// How many people the right has been passed through.
    pub relays: u8,
}

impl Intent {
    fn precedence(self) -> (Rank, Reverse<u8>) {
        (self.rank, Reverse(self.relays))
    }
}

pub struct Walk {
    pub intent: Intent,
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
    pub intent: Intent,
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

    /// How to get out of this neighbour's way, if the walker is in it and owes that.
    fn making_way(&self, walk: &Walk) -> Option<Intent> {
        let Intent { wish, rank, relays } = self.intent;
        let (away, heading) = (-self.offset.normalize_or_zero(), wish.try_normalize()?);
        let stuck = self.velocity.dot(heading) < wish.length() / 2.0;
        let owed =
            rank > walk.intent.rank && (rank.in_the_road || rank.free_to_go) && relays < MAX_RELAYS;
        let in_the_way = self.offset.length() < MAKE_WAY_M && heading.dot(away) > 0.2;
        let aside = heading.perp() * heading.perp_dot(away).signum();
        (stuck && owed && in_the_way).then(|| Intent {
            wish: (away + aside).normalize_or_zero() * MAKE_WAY_MS,
            rank,
            relays: relays + 1,
        })
    }
}

/// A velocity whose step is clear of every neighbour and passes `stays_on_way`, as standing always
/// does, and the intent behind it.
pub fn choose(
    walk: &Walk,
    neighbours: &[Neighbour],
    stays_on_way: impl Fn(Point) -> bool,
) -> (Point, Intent) {
    let blocks = |neighbour: &Neighbour| {
        neighbour.offset.length() < MAKE_WAY_M
            && neighbour.velocity.length() < FIRST_STEP_MS
            && neighbour
                .offset
                .normalize_or_zero()
                .dot(walk.intent.wish.normalize_or_zero())
                > 0.5
    };
    let making_way = neighbours
        .iter()
        .filter_map(|neighbour| neighbour.making_way(walk));
    let intent = match making_way.max_by_key(|intent| intent.precedence()) {
        Some(intent) => intent,
        None if walk.queueing && neighbours.iter().any(blocks) => Intent {
            wish: Point::ZERO,
            ..walk.intent
        },
        None => walk.intent,
    };
    (
        best_velocity(walk, intent.wish, neighbours, stays_on_way),
        intent,
    )
}

fn best_velocity(
    walk: &Walk,
    wish: Point,
    neighbours: &[Neighbour],
    stays_on_way: impl Fn(Point) -> bool,
) -> Point {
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

    /// Walks people along a pavement for 30 s, each towards an x or else waiting. Nobody may touch.
    fn walk(mut positions: Vec<Point>, goals_m: &[Option<f64>]) -> Vec<Point> {
        let mut states = vec![(Point::ZERO, Intent::default()); positions.len()];
        for _ in 0..300 {
            let decide = |(own, goal_m): (usize, &Option<f64>)| {
                let wish =
                    Point::X * goal_m.map_or(0.0, |x| (x - positions[own].x).clamp(-1.3, 1.3));
                let intent = Intent {
                    wish,
                    rank: Rank::new(false, goal_m.is_some(), AgentId(own as u64)),
                    relays: 0,
                };
                let walk = Walk {
                    intent,
                    velocity: states[own].0,
                    queueing: goal_m.is_none(),
                    kerb_sign: -1.0,
                    step_s: 0.1,
                };
                let neighbours: Vec<Neighbour> = (0..positions.len())
                    .filter(|&other| other != own)
                    .map(|other| Neighbour {
                        offset: positions[other] - positions[own],
                        velocity: states[other].0,
                        intent: states[other].1,
                    })
                    .collect();
                assert!(
                    neighbours
                        .iter()
                        .all(|other| other.offset.length() >= TOUCH_M - 1e-9)
                );
                choose(&walk, &neighbours, |step| {
                    (positions[own] + step).y.abs() < 0.68
                })
            };
            states = goals_m.iter().enumerate().map(decide).collect();
            positions
                .iter_mut()
                .zip(&states)
                .for_each(|(position, state)| *position += state.0 * 0.1);
        }
        positions
    }

    #[test]
    fn two_walkers_exactly_head_on_pass_without_touching() {
        let ends = walk(
            vec![Point::X * -3.0, Point::X * 3.0],
            &[Some(5.0), Some(-5.0)],
        );
        assert!(ends[0].x > 4.0 && ends[1].x < -4.0);
    }

    #[test]
    fn a_crowd_that_fills_the_pavement_parts_for_one_walker() {
        let crowd =
            (0..9).map(|index| Point::new(f64::from(index / 3), f64::from(index % 3 - 1)) * 0.55);
        let goals_m = [vec![Some(8.0)], vec![None; 9]].concat();
        assert!(
            walk(
                [Point::X * -3.0].into_iter().chain(crowd).collect(),
                &goals_m
            )[0]
            .x > 7.0
        );
    }
}
