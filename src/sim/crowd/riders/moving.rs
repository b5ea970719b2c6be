//! Moves a rider in the crowd as they have decided, but only to where there is room.

use glam::Vec2;
use smallvec::SmallVec;

use super::course::Stretch;
use super::deciding::{FOOT_DOWN_MS, LINING_UP_M, PATIENCE_S};
use crate::geometry::{Bounds, Point, Pose, wrap_angle};
use crate::sim::crowd::avoidance::Surroundings;
use crate::sim::crowd::walker::{RiderState, Walker};
use crate::sim::models::Hull;
use crate::sim::models::orca::{HalfPlane, best_velocity};
use crate::sim::models::riding::{Control, Rider, SHUFFLING_MS};

/// Obstacles are looked for this much further than a rider goes in a step.
const SEARCH_M: f64 = 2.0;
/// Of that, this much is only there to find the centres of large bodies.
const SEARCH_SLACK_M: f64 = 0.9;

/// The least gap to anything.
const GAP_M: f64 = 0.02;
/// A move is checked at intervals of no more than this.
const CHECK_M: f64 = 0.4;

/// The shares of the decided speed that are tried, until there is room for one.
const SPEED_SHARES: [f64; 3] = [1.0, 0.6, 0.25];
/// A rider who wants less speed than this wants to stand.
const STANDING_MS: f64 = 0.05;
/// A shorter move than this has no direction to turn the wheels to.
const LEAST_MOVE_M: f64 = 0.02;

/// On a path, a step changes the odometer reading by no more than this.
const MOST_ADVANCE_M: f32 = 2.5;

/// A rider with a foot down pushes the machine if they want to go further than this off its line.
const OFF_LINE_RAD: f64 = 0.7;
/// They turn it this fast.
const SWINGING_RAD_PER_S: f64 = 1.6;
/// They try to keep this gap to anything.
const SHUFFLING_GAP_M: f64 = 3.0 * GAP_M;
/// They use up what they have beyond that over no less than this time.
const CLOSING_S: f64 = 0.3;
/// They widen a smaller gap no faster than this.
const WIDENING_MS: f64 = 0.05;
/// A direction is blocked if it allows no more than this share of the wanted speed.
const BLOCKED_SHARE: f32 = 0.4;
/// One who is stuck tries a side for this long at a time.
const ROUND_S: f32 = 8.0;
/// In the last of so many rounds, they try the other side first.
const ROUNDS: u32 = 3;

/// The riding model after one step.
pub fn moved(walker: &Walker, state: &RiderState, surroundings: &Surroundings) -> Rider {
    let rider = state.model();
    let control = state.control();
    let step_s = f64::from(surroundings.step_s);
    let reach_m = SEARCH_M + control.speed_ms * step_s;
    let mover = Mover {
        walker,
        rider,
        obstacles: Obstacles::about(walker, rider, surroundings, reach_m),
        step_s,
    };
    let from = rider.pose.position;
    let lane_entry = state
        .plan()
        .lane_entry
        .filter(|it| it.position.distance(from) < LINING_UP_M);
    let is_off_line = control.preferred.length() > STANDING_MS
        && rider.pose.direction().angle_to(control.preferred).abs() > OFF_LINE_RAD;
    let shuffles = rider.speed_ms < FOOT_DOWN_MS
        && (is_off_line
            || state.makes_way()
            || lane_entry.is_some()
            || walker.progress().stalled_s() > PATIENCE_S
            || control.speed_ms < STANDING_MS);
    if !shuffles
        && let Some(ridden) = SPEED_SHARES
            .into_iter()
            .find_map(|it| mover.ridden(control, it))
    {
        return ridden;
    }
    let heading_rad = lane_entry.map_or_else(
        || shuffling_way(walker, state).to_angle(),
        |it| it.heading_rad,
    );
    let velocity = mover.shuffling_velocity(control.preferred, surroundings.side);
    let pose = mover.shuffled(velocity, heading_rad).unwrap_or(rider.pose);
    let mut moved = rider.put_at(pose);
    moved.speed_ms = ((pose.position - from).dot(pose.direction()) / step_s).max(0.0);
    moved
}

/// The direction that a rider with a foot down turns the machine to.
fn shuffling_way(walker: &Walker, state: &RiderState) -> Point {
    let preferred = state.control().preferred;
    let onward = walker.intent().onward().as_dvec2();
    match Stretch::of(walker).left_of_the_path() {
        // On a path a scooter stays in line with it, or it would bar the way.
        Some(left) => -left.perp(),
        None if state.makes_way() || preferred.dot(onward) <= 0.0 => onward,
        None => preferred,
    }
}

/// What a rider must not touch in one step.
struct Obstacles {
    hulls: SmallVec<[Hull; 16]>,
    walls: SmallVec<[[Point; 2]; 16]>,
}

impl Obstacles {
    fn about(walker: &Walker, rider: &Rider, surroundings: &Surroundings, reach_m: f64) -> Self {
        let from = rider.pose.position;
        let area = Bounds::around(from, reach_m);
        let mut obstacles = Self {
            hulls: SmallVec::new(),
            walls: SmallVec::new(),
        };
        if rider.is_guarded(surroundings.riding) {
            let on_foot = surroundings
                .snapshots
                .on_foot(area, walker.z_m())
                .map(|it| Hull::walker(it.position, Point::ZERO));
            let wheeled = walker
                .wheeled_about(surroundings.wheeled, reach_m)
                .map(|it| it.hull);
            let is_near = |it: &Hull| {
                it.centre.distance(from) < reach_m - SEARCH_SLACK_M + it.half_m().length()
            };
            obstacles
                .hulls
                .extend(on_foot.chain(wheeled).filter(is_near));
        }
        if let Some(ground) = walker.tracker().ground() {
            obstacles.walls.extend(ground.walls_within(area));
        }
        obstacles
    }

    /// The direction of each, and the gap to it.
    fn gaps(&self, own: &Hull) -> impl Iterator<Item = (Point, f64)> {
        self.hulls
            .iter()
            .map(|it| own.gap_to(it))
            .chain(self.walls.iter().map(|&it| own.gap_to_wall(it)))
    }

    /// A move may not make a gap too small, or narrow one that is too small already.
    fn allow(&self, rider: &Rider, to: Pose) -> bool {
        if self.hulls.is_empty() && self.walls.is_empty() {
            return true;
        }
        let checks = (rider.pose.position.distance(to.position) / CHECK_M) as u32 + 1;
        (1..=checks).all(|check| {
            let pose = rider.pose.lerp(to, f64::from(check) / f64::from(checks));
            let there = rider.put_at(pose).hull();
            self.gaps(&there).all(|(_, gap_m)| gap_m >= GAP_M)
                || self
                    .gaps(&there)
                    .zip(self.gaps(&rider.hull()))
                    .all(|((_, new_m), (_, old_m))| new_m >= GAP_M.min(old_m - 1e-9))
        })
    }
}

/// Tries the moves of one rider in one step.
struct Mover<'a> {
    walker: &'a Walker,
    rider: &'a Rider,
    obstacles: Obstacles,
    step_s: f64,
}

impl Mover<'_> {
    /// The nearest point to another that the rider's path allows.
    fn confined(&self, point: Point) -> Point {
        let tracker = self.walker.tracker();
        if tracker.is_in_the_open() {
            point
        } else {
            Stretch::of(self.walker).nearest_on_the_path(point, tracker.range_m(MOST_ADVANCE_M))
        }
    }

    /// After riding at a share of the decided speed, if there is room for that.
    fn ridden(&self, control: Control, share: f64) -> Option<Rider> {
        let from = self.rider.pose;
        let mut ridden = *self.rider;
        ridden.speed_ms = share * control.speed_ms;
        ridden.ride(ridden.speed_ms * self.step_s, control.curvature);
        let position = self.confined(ridden.pose.position);
        let moved_m = position.distance(from.position);
        if position != ridden.pose.position && moved_m > LEAST_MOVE_M {
            // The edge of a path turns the wheels, and does not push them aside.
            ridden.pose.heading_rad = (position - from.position).to_angle();
        }
        ridden.pose.position = position;
        ridden.speed_ms = ridden.speed_ms.min(moved_m / self.step_s + 1e-3);
        let turn_rad = wrap_angle(ridden.pose.heading_rad - from.heading_rad);
        (turn_rad.abs() < OFF_LINE_RAD && self.obstacles.allow(self.rider, ridden.pose))
            .then_some(ridden)
    }

    /// That at which the machine can be pushed, along whatever is in the way or else to a side.
    fn shuffling_velocity(&self, preferred: Point, side: f32) -> Vec2 {
        let limits: SmallVec<[HalfPlane; 32]> = self
            .obstacles
            .gaps(&self.rider.hull())
            .map(|(way, gap_m)| HalfPlane {
                way: way.as_vec2(),
                most_ms: ((gap_m - SHUFFLING_GAP_M) / CLOSING_S).max(-WIDENING_MS) as f32,
            })
            .collect();
        let solve = |wanted: Vec2| {
            best_velocity(&limits, 0, wanted, SHUFFLING_MS as f32).unwrap_or_default()
        };
        let preferred = preferred.clamp_length_max(SHUFFLING_MS).as_vec2();
        let stuck_s = self.walker.progress().stuck_s();
        let is_last_round = (stuck_s / ROUND_S) as u32 % ROUNDS == ROUNDS - 1;
        let aside = preferred.perp() * if is_last_round { -side } else { side };
        // On a path, trying both sides from the start would fill it with two streams.
        let tries_both_sides = self.walker.tracker().is_in_the_open() || stuck_s >= ROUND_S;
        [preferred, aside]
            .into_iter()
            .chain(tries_both_sides.then_some(-aside))
            .map(solve)
            .find(|it| it.length() > BLOCKED_SHARE * preferred.length())
            .unwrap_or_else(|| solve(preferred))
    }

    /// After pushing the machine and turning it towards a heading, or whichever there is room for.
    fn shuffled(&self, velocity: Vec2, heading_rad: f64) -> Option<Pose> {
        let from = self.rider.pose;
        let most_rad = SWINGING_RAD_PER_S * self.step_s;
        let turn_rad = wrap_angle(heading_rad - from.heading_rad).clamp(-most_rad, most_rad);
        let push = velocity.as_dvec2() * self.step_s;
        [(1.0, 1.0), (1.0, 0.0), (0.0, 1.0)]
            .into_iter()
            .map(|(pushed, turned)| {
                Pose::new(
                    self.confined(from.position + push * pushed),
                    from.heading_rad + turn_rad * turned,
                )
            })
            .find(|&to| self.obstacles.allow(self.rider, to))
    }
}
