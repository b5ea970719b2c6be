//! How walkers find one another.

use super::index::WalkerIndex;
use super::snapshot::Snapshot;
use crate::geometry::{Bounds, Point};
use crate::sim::interaction::{Grid, Located};
use crate::sim::travellers::TravellerId;

/// The furthest that a walker takes notice of others.
pub const NOTICE_M: f32 = 2.5;

impl Located for Snapshot {
    const CELL_M: f64 = NOTICE_M as f64;

    fn position(&self) -> Point {
        self.position
    }
}

#[derive(Default)]
pub struct SnapshotGrid {
    grid: Grid<Snapshot>,
    has_anyone_on_foot: bool,
}

impl SnapshotGrid {
    /// `snapshots` are in order of walker index.
    pub fn refill(&mut self, snapshots: &[Option<Snapshot>]) {
        self.has_anyone_on_foot = snapshots.iter().flatten().any(|it| !it.is_rider);
        self.grid.refill(snapshots);
    }

    /// For someone who has just set out, so that the next to do so keeps clear of them. The grid
    /// must be refilled before anyone moves.
    pub fn add(&mut self, snapshot: Snapshot) {
        self.has_anyone_on_foot |= !snapshot.is_rider;
        self.grid.add(snapshot);
    }

    /// `None` once the walker has gone.
    pub fn get(&self, index: WalkerIndex, id: TravellerId) -> Option<&Snapshot> {
        self.grid.get(index.get()).filter(|it| it.id == id)
    }

    /// Among these is everyone within `reach_m`, which is no more than [`NOTICE_M`].
    pub fn about(&self, position: Point, reach_m: f32) -> impl Iterator<Item = &[Snapshot]> {
        self.grid.runs_about(position, reach_m.into())
    }

    pub fn within(&self, area: Bounds) -> impl Iterator<Item = &Snapshot> {
        self.grid.within(area)
    }

    /// Those on foot in an area and on a level.
    pub fn on_foot(&self, area: Bounds, z_m: f32) -> impl Iterator<Item = &Snapshot> {
        self.within(area)
            .take_while(|_| self.has_anyone_on_foot)
            .filter(move |it| !it.is_rider && it.is_level_with(z_m))
    }
}
