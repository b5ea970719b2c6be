//! The grid in which the crowd finds its riders, and the vehicles on its ground.

use super::cell::{are_level, cell};
use super::wheeled::Wheeled;
use crate::geometry::Point;
use crate::sim::models::Hull;
use crate::sim::travellers::TravellerId;

/// About as far as a search reaches.
const CELL_M: f64 = 12.0;

/// What a search reads of one body, which is far less than the whole.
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
pub struct WheeledGrid {
    all: Vec<Wheeled>,
    /// In order of cell and id.
    sorted: Vec<Entry>,
    /// How far any hull reaches from where it was entered.
    longest_m: f64,
}

impl WheeledGrid {
    pub fn refill(&mut self, bodies: impl Iterator<Item = Wheeled>) {
        self.all.clear();
        self.sorted.clear();
        self.longest_m = 0.0;
        for body in bodies {
            self.push(body);
        }
        self.sorted.sort_unstable_by(|a, b| {
            let id = |it: &Entry| self.all[it.index as usize].id;
            a.cell.cmp(&b.cell).then_with(|| id(a).cmp(&id(b)))
        });
    }

    /// Puts a body last, out of order.
    fn push(&mut self, body: Wheeled) {
        let reach_m = body.hull.half_m().length();
        self.longest_m = self.longest_m.max(reach_m);
        self.sorted.push(Entry {
            cell: Cell::new(cell(body.hull.centre, CELL_M)),
            centre: body.hull.centre,
            reach_m: reach_m as f32,
            z_m: body.z_m,
            index: self.all.len() as u32,
        });
        self.all.push(body);
    }

    fn first(&self, cell: Cell) -> usize {
        self.sorted.partition_point(|it| it.cell < cell)
    }

    pub fn add(&mut self, body: Wheeled) {
        let first = self.first(Cell::new(cell(body.hull.centre, CELL_M)));
        self.push(body);
        self.sorted[first..].rotate_right(1);
    }

    /// Changes the hull of a rider who was at `from`. It stays in its cell, which searches allow
    /// for.
    pub fn update(&mut self, from: Point, id: TravellerId, hull: Hull) {
        let first = self.first(Cell::new(cell(from, CELL_M)));
        let is_own = |it: &&mut Entry| self.all[it.index as usize].id == id;
        if let Some(entry) = self.sorted[first..].iter_mut().find(is_own) {
            entry.centre = hull.centre;
            self.all[entry.index as usize].hull = hull;
            let reach_m = f64::from(entry.reach_m) + from.distance(hull.centre);
            self.longest_m = self.longest_m.max(reach_m);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.sorted.is_empty()
    }

    /// Those on one level that may come within a distance of a point.
    pub fn near(&self, point: Point, z_m: f32, within_m: f64) -> impl Iterator<Item = &Wheeled> {
        let reach_m = within_m + self.longest_m;
        let min = cell(point - reach_m, CELL_M);
        let max = cell(point + reach_m, CELL_M);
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
                    && are_level(it.z_m, z_m)
            })
            .map(|it| &self.all[it.index as usize])
    }
}
