//! The people, wheels and walls that a rider in the crowd heeds.

use smallvec::SmallVec;

use super::course::{Wall, distance_m};
use crate::geometry::{Bounds, Point};
use crate::network::POST_M;
use crate::sim::crowd::avoidance::Surroundings;
use crate::sim::crowd::bodies::{GroupKey, SnapshotGrid, WheeledGrid};
use crate::sim::crowd::itinerary::RidePlan;
use crate::sim::crowd::walker::{RiderState, Walker};
use crate::sim::models::Hull;
use crate::sim::models::riding::Rider;

/// A rider looks this far about when standing.
pub const NOTICE_M: f64 = 5.0;
/// They look further ahead by as far as they go in this time.
const NOTICE_S: f64 = 2.6;
/// They look this many times as far for others on wheels.
const WHEELS_FACTOR: f64 = 1.5;

/// They heed the nearest so many bodies.
const HEEDED: usize = 16;
/// A body counts as nearer by this share of the distance by which it is ahead.
const AHEAD_WEIGHT: f64 = 0.7;
/// It also counts as nearer by as far as it goes in this time.
const MOVING_S: f64 = 0.3;

/// Two of a group who are further apart than this may be ridden between.
const TOGETHER_M: f64 = 2.0;

/// Walls are known this much further than the planner looks ahead.
const BEYOND_THE_PLAN_M: f64 = 3.0;
/// A rider may come this much nearer to a wall than their route does.
const WALL_TOLERANCE_M: f64 = 0.04;

/// What one rider heeds. Its memory is used again for the next.
#[derive(Default)]
pub struct Perception {
    /// Those on foot. A group that keeps together is one.
    pedestrians: Vec<(Hull, Option<GroupKey>)>,
    sort_keys: Vec<i64>,
    others: Vec<Hull>,
    walls: Vec<Wall>,
    near_walls: Vec<[Point; 2]>,
}

impl Perception {
    /// The bodies that matter most, in that order.
    pub(super) fn others(&self) -> &[Hull] {
        &self.others
    }

    /// All those that a plan may meet.
    pub(super) fn walls(&self) -> &[Wall] {
        &self.walls
    }

    pub(super) fn near_walls(&self) -> &[[Point; 2]] {
        &self.near_walls
    }

    pub(super) fn look(
        &mut self,
        walker: &Walker,
        rider: &RiderState,
        surroundings: &Surroundings,
    ) {
        let within_m = NOTICE_M + NOTICE_S * rider.model().speed_ms;
        let planned_m = surroundings.riding.cyclist.look_ahead_m + BEYOND_THE_PLAN_M;
        self.find_pedestrians(walker, rider.model(), surroundings.snapshots, within_m);
        self.choose_others(walker, rider.model(), surroundings.wheeled, within_m);
        self.find_walls(walker, rider.plan(), within_m, planned_m);
    }

    fn find_pedestrians(
        &mut self,
        walker: &Walker,
        rider: &Rider,
        grid: &SnapshotGrid,
        within_m: f64,
    ) {
        let middle = walker.position() + rider.pose.direction() * (within_m - NOTICE_M) / 2.0;
        let area = Bounds::around(middle, within_m.midpoint(NOTICE_M));
        self.pedestrians.clear();
        for seen in grid.on_foot(area, walker.z_m()) {
            let hull = Hull::walker(seen.position, seen.velocity.as_dvec2());
            let companions = self.pedestrians.iter_mut().find(|(others, group)| {
                group.is_some() && *group == seen.group && others.gap_to(&hull).1 < TOGETHER_M
            });
            match companions {
                // A rider who finds a group closed round them must be able to get out.
                Some((others, _)) if others.joined(&hull).gap_to(&rider.hull()).1 > 0.0 => {
                    *others = others.joined(&hull);
                }
                _ => self.pedestrians.push((hull, seen.group)),
            }
        }
    }

    fn choose_others(&mut self, walker: &Walker, rider: &Rider, grid: &WheeledGrid, within_m: f64) {
        let position = walker.position();
        let way = rider.pose.direction();
        // What lies ahead, or will, matters most.
        let distance_mm = |it: &Hull| {
            let offset = it.centre - position;
            let distance_m = offset.length()
                - it.half_m().x
                - AHEAD_WEIGHT * offset.dot(way).max(0.0)
                - MOVING_S * it.velocity.length();
            (1000.0 * distance_m) as i32
        };
        let mut all: SmallVec<[&Hull; 256]> =
            self.pedestrians.iter().map(|(hull, _)| hull).collect();
        walker
            .wheeled_about(grid, WHEELS_FACTOR * within_m)
            .for_each(|it| all.push(&it.hull));
        // One number for the distance and the index is sorted without branches.
        let keys = &mut self.sort_keys;
        keys.clear();
        keys.extend(
            all.iter()
                .enumerate()
                .map(|(index, it)| i64::from(distance_mm(it)) << 32 | index as i64),
        );
        if keys.len() > HEEDED {
            keys.select_nth_unstable(HEEDED);
            keys.truncate(HEEDED);
        }
        keys.sort_unstable();
        self.others.clear();
        self.others
            .extend(keys.iter().map(|&key| all[key as u32 as usize]));
    }

    fn find_walls(&mut self, walker: &Walker, plan: &RidePlan, within_m: f64, planned_m: f64) {
        self.walls.clear();
        self.near_walls.clear();
        let tracker = walker.tracker();
        let Some(ground) = tracker.ground() else {
            return;
        };
        let position = tracker.position();
        let next = tracker.itinerary().point(tracker.next_waypoint().place);
        let goal = tracker.itinerary().goal();
        for ends in ground.walls_within(Bounds::around(position, within_m.max(planned_m))) {
            let is_a_post = ends[0].distance(ends[1]) < POST_M;
            let wanted_m = if is_a_post {
                plan.post_clearance_m
            } else {
                plan.wall_clearance_m
            };
            // No more can be kept than there is at the places that the rider must pass.
            let possible_m = [position, next, goal]
                .iter()
                .fold(wanted_m, |least_m, &it| least_m.min(distance_m(ends, it)));
            self.walls.push(Wall {
                ends,
                clearance_m: possible_m - WALL_TOLERANCE_M,
            });
            if distance_m(ends, position) < within_m {
                self.near_walls.push(ends);
            }
        }
    }
}
