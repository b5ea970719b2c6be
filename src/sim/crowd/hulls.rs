//! The riders in the crowd and the vehicles on its ground, and how people on foot give them room.

use glam::Vec2;

use super::wish::Wish;
use crate::geometry::Point;
use crate::sim::agent::AgentId;
use crate::sim::riding::Hull;

const CELL_M: f64 = 12.0;
const OTHER_LEVEL_M: f32 = 2.8;

/// No hull reaches further from its centre.
const LONGEST_M: f64 = 5.0;

/// People keep out of the way of what will be at them within this time and this distance, by the
/// third figure, at the fourth.
const WARNING_S: f64 = 2.5;
const WARNING_M: f64 = 1.6;
const BERTH_M: f64 = 0.3;
const STEPPING_ASIDE_MS: f32 = 0.9;

/// If it stands and they get nowhere, they take turns of this long between giving way and going
/// first.
const TURNS_S: f32 = 5.0;

/// What is slower than this is not waited for.
const ROLLING_MS: f64 = 0.6;

#[derive(Clone, Copy, Debug)]
pub struct Wheeled {
    pub hull: Hull,
    pub id: AgentId,
    pub z_m: f32,
    /// In the crowd. A vehicle on a lane has none.
    pub place: Option<u32>,
    /// Whether it would go on if its way were free.
    pub is_eager: bool,
}

#[derive(Default)]
pub struct Hulls {
    /// Those of vehicles, which stand still while the crowd moves.
    pub vehicles: Vec<Wheeled>,
    /// All, in order of cell and id.
    sorted: Vec<([i32; 2], Wheeled)>,
}

fn cell(point: Point) -> [i32; 2] {
    (point / CELL_M).floor().as_ivec2().to_array()
}

impl Hulls {
    pub fn refill(&mut self, riders: impl Iterator<Item = Wheeled>) {
        self.sorted.clear();
        self.sorted.extend(
            self.vehicles
                .iter()
                .copied()
                .chain(riders)
                .map(|it| (cell(it.hull.centre), it)),
        );
        self.sorted.sort_unstable_by_key(|it| (it.0, it.1.id));
    }

    pub fn add(&mut self, one: Wheeled) {
        let cell = cell(one.hull.centre);
        self.sorted
            .insert(self.sorted.partition_point(|it| it.0 < cell), (cell, one));
    }

    /// Changes a rider's hull. It stays in its cell, which searches allow for.
    pub fn update(&mut self, from: Point, id: AgentId, hull: Hull) {
        let first = self.sorted.partition_point(|it| it.0 < cell(from));
        self.sorted[first..]
            .iter_mut()
            .find(|it| it.1.id == id)
            .into_iter()
            .for_each(|it| it.1.hull = hull);
    }

    pub fn is_empty(&self) -> bool {
        self.sorted.is_empty()
    }

    /// Those on one level that may come within a distance of a point.
    pub fn near(&self, point: Point, z_m: f32, within_m: f64) -> impl Iterator<Item = &Wheeled> {
        let (min, max) = (
            cell(point - within_m - LONGEST_M),
            cell(point + within_m + LONGEST_M),
        );
        let column = move |column: i32| {
            self.sorted[self.sorted.partition_point(|it| it.0 < [column, min[1]])..]
                .iter()
                .take_while(move |it| it.0 <= [column, max[1]])
        };
        (min[0]..=max[0])
            .flat_map(column)
            .map(|it| &it.1)
            .filter(move |it| {
                (it.z_m - z_m).abs() < OTHER_LEVEL_M
                    && it.hull.centre.distance(point) < within_m + it.hull.half_m().length()
            })
    }
}

pub fn goes_first(wedged_s: f32) -> bool {
    (wedged_s / TURNS_S) as u32 % 2 == 1
}

impl Wish {
    /// Steps out of the way of something on wheels, or waits before stepping into it. `side`
    /// settles a tie, and `wedged_s` is how long it is since there was any headway.
    pub fn before(self, own: &Hull, other: &Wheeled, side: f32, wedged_s: f32) -> Self {
        let (hull, speed_ms) = (&other.hull, other.hull.velocity.length());
        let offset = own.centre - hull.centre;
        let (ahead_m, left_m) = (hull.axis.dot(offset), hull.axis.perp_dot(offset));
        let closing_ms = (speed_ms - own.velocity.dot(hull.axis)).max(0.0);
        let clear_m = left_m.abs() - hull.half_m().y - own.reach_m(hull.axis.perp());
        // A rider can go round, and is only made room for at the last.
        let warning_m = if other.place.is_some() {
            WARNING_M / 2.0 + closing_ms * WARNING_S / 3.0
        } else {
            WARNING_M + closing_ms * WARNING_S
        };
        let (before_m, is_rolling) = (
            ahead_m - hull.half_m().x - own.reach_m(hull.axis),
            speed_ms > ROLLING_MS,
        );
        let is_past = ahead_m
            < if other.place.is_some() {
                0.0
            } else {
                -hull.half_m().x - own.reach_m(hull.axis)
            };

        if (!other.is_eager || goes_first(wedged_s)) && !is_rolling
            || is_past
            || before_m > warning_m
            || clear_m > BERTH_M + 0.2 + 0.4 * speed_ms.min(2.0)
        {
            return self;
        }
        let left: Vec2 = hull.axis.perp().as_vec2();
        let (out, across_ms) = (
            if left_m.abs() > 0.05 {
                left_m.signum() as f32
            } else {
                side
            },
            self.velocity().dot(left),
        );
        // One who is in its way and crossing carries on, if there is time.
        let carries_on = clear_m < 0.0
            && before_m > 0.05
            && self.way.dot(left).abs() > 0.5
            && (!is_rolling || !hull.kind.mode().is_rider());
        let out = if carries_on {
            self.way.dot(left).signum()
        } else {
            out
        };
        // One who may have no room to the side moves on ahead of it.
        let ahead = hull.axis.as_vec2()
            * if other.place.is_none()
                && !is_rolling
                && clear_m < BERTH_M / 2.0
                && ahead_m > 0.0
                && before_m < BERTH_M
            {
                STEPPING_ASIDE_MS
            } else {
                0.0
            };
        let velocity = match clear_m {
            ..BERTH_M => {
                self.velocity()
                    + ahead
                    + left
                        * (out
                            * STEPPING_ASIDE_MS.max(across_ms * out)
                            * if clear_m < 0.7 * BERTH_M { 1.0 } else { 0.3 }
                            - across_ms)
            }
            _ if across_ms * out < 0.0 && (is_rolling || other.place.is_none()) => {
                self.velocity() - left * across_ms
            }
            _ => return self,
        };
        Self::of(
            velocity.clamp_length_max(self.speed_ms.max(STEPPING_ASIDE_MS)),
            self.way,
        )
    }
}
