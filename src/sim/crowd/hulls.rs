//! The riders in the crowd and the vehicles on its ground, and how people on foot give them room.

use glam::Vec2;

use super::figures::cell;
use super::wish::Wish;
use crate::geometry::Point;
use crate::sim::agent::AgentId;
use crate::sim::models::Hull;

const CELL_M: f64 = 12.0;
const OTHER_LEVEL_M: f32 = 2.8;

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

/// What a search reads of one hull, which is far less than the whole.
#[derive(Clone, Copy)]
struct Entry {
    cell: Cell,
    centre: Point,
    /// No part of it is further from the centre.
    reach_m: f32,
    z_m: f32,
    index: u32,
}

/// A column and a row, packed so that the cells of a column follow one another.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Cell(u64);

impl Cell {
    fn new([column, row]: [u32; 2]) -> Self {
        Self(u64::from(column) << 32 | u64::from(row))
    }
}

#[derive(Default)]
pub struct Hulls {
    /// Those of vehicles, which stand still while the crowd moves.
    pub vehicles: Vec<Wheeled>,
    all: Vec<Wheeled>,
    /// In order of cell and id.
    sorted: Vec<Entry>,
    /// How far any hull reaches from where it was entered.
    longest_m: f64,
}

impl Hulls {
    pub fn refill(&mut self, riders: impl Iterator<Item = Wheeled>) {
        self.all.clear();
        self.sorted.clear();
        self.longest_m = 0.0;
        for index in 0..self.vehicles.len() {
            self.enter(self.vehicles[index]);
        }
        riders.for_each(|it| self.enter(it));
        self.sorted.sort_unstable_by(|a, b| {
            let id = |it: &Entry| self.all[it.index as usize].id;
            a.cell.cmp(&b.cell).then_with(|| id(a).cmp(&id(b)))
        });
    }

    /// Puts it last, out of order.
    fn enter(&mut self, one: Wheeled) {
        let reach_m = one.hull.half_m().length();
        self.longest_m = self.longest_m.max(reach_m);
        self.sorted.push(Entry {
            cell: Cell::new(cell(one.hull.centre, CELL_M)),
            centre: one.hull.centre,
            reach_m: reach_m as f32,
            z_m: one.z_m,
            index: self.all.len() as u32,
        });
        self.all.push(one);
    }

    fn first(&self, cell: Cell) -> usize {
        self.sorted.partition_point(|it| it.cell < cell)
    }

    pub fn add(&mut self, one: Wheeled) {
        let first = self.first(Cell::new(cell(one.hull.centre, CELL_M)));
        self.enter(one);
        self.sorted[first..].rotate_right(1);
    }

    /// Changes a rider's hull. It stays in its cell, which searches allow for.
    pub fn update(&mut self, from: Point, id: AgentId, hull: Hull) {
        let first = self.first(Cell::new(cell(from, CELL_M)));
        let is_own = |it: &&mut Entry| self.all[it.index as usize].id == id;
        if let Some(entry) = self.sorted[first..].iter_mut().find(is_own) {
            (entry.centre, self.all[entry.index as usize].hull) = (hull.centre, hull);
            let reach_m = f64::from(entry.reach_m) + from.distance(hull.centre);
            self.longest_m = self.longest_m.max(reach_m);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.sorted.is_empty()
    }

    /// Those on one level that may come within a distance of a point.
    pub fn near(&self, point: Point, z_m: f32, within_m: f64) -> impl Iterator<Item = &Wheeled> {
        let [min, max] =
            [-1.0, 1.0].map(|it| cell(point + it * (within_m + self.longest_m), CELL_M));
        let column = move |column: u32| {
            let last = Cell::new([column, max[1]]);
            self.sorted[self.first(Cell::new([column, min[1]]))..]
                .iter()
                .take_while(move |it| it.cell <= last)
        };
        (min[0]..max[0] + 1)
            .flat_map(column)
            .filter(move |it| {
                it.centre.distance_squared(point) < (within_m + f64::from(it.reach_m)).powi(2)
                    && (it.z_m - z_m).abs() < OTHER_LEVEL_M
            })
            .map(|it| &self.all[it.index as usize])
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
