//! How the crowd finds its riders, and the vehicles on its ground.

use super::wheeled::Wheeled;
use crate::geometry::{Bounds, Point};
use crate::network::is_same_level;
use crate::sim::interaction::{Grid, Located};
use crate::sim::models::Hull;
use crate::sim::travellers::TravellerId;

/// A rider is found again within this of where they are said to have been.
const FINDING_M: f64 = 0.5;

/// What a search reads of one body, which is far less than the whole.
#[derive(Clone, Copy)]
struct Entry {
    /// Where its centre was when it was entered.
    position: Point,
    /// No part of it is further from its centre.
    reach_m: f32,
    z_m: f32,
    index: u32,
}

impl Located for Entry {
    const CELL_M: f64 = 12.0;

    fn position(&self) -> Point {
        self.position
    }
}

#[derive(Default)]
pub struct WheeledGrid {
    bodies: Vec<Wheeled>,
    grid: Grid<Entry>,
    /// What the grid is filled from.
    entries: Vec<Option<Entry>>,
    /// The greatest reach of any body.
    longest_m: f64,
    /// The furthest that any has moved since it was entered.
    moved_m: f64,
}

impl WheeledGrid {
    pub fn refill(&mut self, bodies: impl Iterator<Item = Wheeled>) {
        self.bodies.clear();
        self.entries.clear();
        self.longest_m = 0.0;
        self.moved_m = 0.0;
        for body in bodies {
            let entry = self.keep(body);
            self.entries.push(Some(entry));
        }
        self.grid.refill(&self.entries);
    }

    pub fn add(&mut self, body: Wheeled) {
        let entry = self.keep(body);
        self.grid.add(entry);
    }

    fn keep(&mut self, body: Wheeled) -> Entry {
        let reach_m = body.hull.half_m().length();
        self.longest_m = self.longest_m.max(reach_m);
        self.bodies.push(body);
        Entry {
            position: body.hull.centre,
            reach_m: reach_m as f32,
            z_m: body.z_m,
            index: self.bodies.len() as u32 - 1,
        }
    }

    /// Changes the hull of a rider who was at `from` when the grid was filled. Their entry stays
    /// where it is, which searches allow for.
    pub fn update(&mut self, from: Point, id: TravellerId, hull: Hull) {
        let mut there = self.grid.within(Bounds::around(from, FINDING_M));
        if let Some(entry) = there.find(|it| self.bodies[it.index as usize].id == id) {
            self.bodies[entry.index as usize].hull = hull;
            self.moved_m = self.moved_m.max(entry.position.distance(hull.centre));
        }
    }

    pub fn is_empty(&self) -> bool {
        self.bodies.is_empty()
    }

    /// Those on one level that may come within a distance of a point.
    pub fn near(&self, point: Point, z_m: f32, within_m: f64) -> impl Iterator<Item = &Wheeled> {
        let is_within = move |centre: Point, entry: &Entry, margin_m: f64| {
            centre.distance_squared(point)
                < (within_m + f64::from(entry.reach_m) + margin_m).powi(2)
        };
        let area = Bounds::around(point, within_m + self.longest_m + self.moved_m);
        let may_be_near = move |it: &Entry| {
            is_within(it.position, it, self.moved_m) && is_same_level(it.z_m.into(), z_m.into())
        };
        self.grid
            .select(area, may_be_near)
            .filter_map(move |entry| {
                let body = &self.bodies[entry.index as usize];
                (self.moved_m == 0.0 || is_within(body.hull.centre, entry, 0.0)).then_some(body)
            })
    }
}
