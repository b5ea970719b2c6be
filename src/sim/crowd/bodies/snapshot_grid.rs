//! The grid in which walkers find one another.

use super::cell::cell;
use super::index::WalkerIndex;
use super::snapshot::Snapshot;
use crate::geometry::{Bounds, Point};
use crate::sim::travellers::TravellerId;

/// The furthest that a walker takes notice of others.
pub const NOTICE_M: f32 = 2.5;

const CELL_M: f64 = NOTICE_M as f64;

/// The table is never smaller than this, so that the cells of one search do not share buckets.
const LEAST_BUCKETS: u32 = 256;

/// Cells are hashed, so that the cost follows the walkers and not the area.
#[derive(Default)]
pub struct SnapshotGrid {
    /// In order of bucket.
    sorted: Vec<Snapshot>,
    /// Where each bucket begins, and the last one ends.
    starts: Vec<u32>,
    /// For each walker's index, where they are in `sorted`.
    sorted_at: Vec<u32>,
    mask: u32,
    has_anyone_on_foot: bool,
}

impl SnapshotGrid {
    /// The cells of a column follow one another. Columns lie 13/34 of the table apart, near to the
    /// golden section, which spreads them evenly.
    fn bucket(&self, [column, row]: [u32; 2]) -> usize {
        let stride = (self.mask / 34 * 13) | 1;
        (column.wrapping_mul(stride).wrapping_add(row) & self.mask) as usize
    }

    /// `snapshots` are in order of walker index.
    pub fn refill(&mut self, snapshots: &[Option<Snapshot>]) {
        let buckets = (2 * snapshots.len() as u32).next_power_of_two();
        self.mask = buckets.max(LEAST_BUCKETS) - 1;
        self.starts.clear();
        self.starts.resize(self.mask as usize + 2, 0);
        self.sorted_at.clear();
        self.has_anyone_on_foot = snapshots.iter().flatten().any(|it| !it.is_rider);
        for snapshot in snapshots {
            if let Some(snapshot) = snapshot {
                let bucket = self.bucket(cell(snapshot.position, CELL_M));
                self.starts[bucket] += 1;
                self.sorted_at.push(bucket as u32);
            } else {
                self.sorted_at.push(u32::MAX);
            }
        }
        let mut total = 0;
        for count in &mut self.starts {
            total += *count;
            *count = total;
        }
        self.sorted.resize(total as usize, Snapshot::NOBODY);
        for (snapshot, at) in snapshots.iter().zip(&mut self.sorted_at) {
            if let Some(snapshot) = snapshot {
                let start = &mut self.starts[*at as usize];
                *start -= 1;
                self.sorted[*start as usize] = *snapshot;
                *at = *start;
            }
        }
    }

    /// `None` once the walker has gone.
    pub fn get(&self, index: WalkerIndex, id: TravellerId) -> Option<&Snapshot> {
        self.sorted
            .get(*self.sorted_at.get(index.get())? as usize)
            .filter(|it| it.id == id)
    }

    /// Those in some rows of a column, and perhaps others.
    fn column(&self, column: u32, [low, high]: [u32; 2]) -> [&[Snapshot]; 2] {
        let first = self.bucket([column, low]);
        let last = self.bucket([column, high]);
        let part = |first: usize, end: usize| {
            &self.sorted[self.starts[first] as usize..self.starts[end] as usize]
        };
        if first <= last {
            [part(first, last + 1), &[]]
        } else {
            [part(first, self.mask as usize + 1), part(0, last + 1)]
        }
    }

    /// Among these is everyone within `reach_m`, which is no more than [`NOTICE_M`].
    pub fn about(&self, position: Point, reach_m: f32) -> impl Iterator<Item = &[Snapshot]> {
        let min = cell(position - f64::from(reach_m), CELL_M);
        let max = cell(position + f64::from(reach_m), CELL_M);
        (min[0]..max[0] + 1).flat_map(move |column| self.column(column, [min[1], max[1]]))
    }

    /// Those on foot in an area and on a level, some perhaps twice.
    pub fn on_foot(&self, area: Bounds, z_m: f32) -> impl Iterator<Item = &Snapshot> {
        self.within(area)
            .take_while(|_| self.has_anyone_on_foot)
            .filter(move |it| !it.is_rider && it.is_level_with(z_m))
    }

    /// Everyone in a small area, some perhaps twice.
    pub fn within(&self, area: Bounds) -> impl Iterator<Item = &Snapshot> {
        let min = cell(area.min, CELL_M);
        let max = cell(area.max, CELL_M);
        (min[0]..=max[0])
            .flat_map(move |column| self.column(column, [min[1], max[1]]))
            .flatten()
            .filter(move |it| area.contains(it.position))
    }
}
