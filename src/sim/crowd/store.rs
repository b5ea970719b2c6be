//! Where the crowd keeps its members, each with their latest snapshot.

use rayon::prelude::*;

use super::bodies::{Snapshot, WalkerIndex};
use super::walker::Walker;
use crate::document::WalkerModel;

/// With less work than so many walkers, a second thread costs more than it saves.
const PARALLEL_WALKERS: usize = 512;
/// A rider is as much more work as so many walkers.
const RIDER_COST: usize = 8;
/// So many indices are one thread's task.
const BATCH: usize = 128;

#[derive(Default)]
pub struct Walkers {
    walkers: Vec<Option<Walker>>,
    snapshots: Vec<Option<Snapshot>>,
    free: Vec<WalkerIndex>,
    /// In order.
    riders: Vec<WalkerIndex>,
}

/// The walkers of one thread's task.
pub struct Batch<'a> {
    first: usize,
    walkers: &'a mut [Option<Walker>],
    snapshots: &'a mut [Option<Snapshot>],
}

impl Batch<'_> {
    /// Changes each who is still under way, and takes their snapshot anew.
    pub fn update(self, model: WalkerModel, mut change: impl FnMut(&mut Walker)) {
        for ((walker, snapshot), index) in self
            .walkers
            .iter_mut()
            .zip(self.snapshots)
            .zip(self.first..)
        {
            if snapshot.is_some()
                && let Some(walker) = walker
                && !walker.tracker().has_arrived()
            {
                change(walker);
                *snapshot = Some(walker.snapshot(WalkerIndex::new(index), model));
            }
        }
    }
}

impl Walkers {
    pub fn count(&self) -> usize {
        self.walkers.len() - self.free.len()
    }

    /// Every index that there is now, whether it is in use or not.
    pub fn indices(&self) -> impl Iterator<Item = WalkerIndex> + use<> {
        (0..self.walkers.len()).map(WalkerIndex::new)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Walker> {
        self.walkers.iter().flatten()
    }

    pub fn rider_indices(&self) -> &[WalkerIndex] {
        &self.riders
    }

    pub fn riders(&self) -> impl Iterator<Item = (WalkerIndex, &Walker)> {
        self.riders
            .iter()
            .filter_map(|&index| Some((index, self.walkers[index.get()].as_ref()?)))
    }

    /// In order of index.
    pub fn snapshots(&self) -> &[Option<Snapshot>] {
        &self.snapshots
    }

    pub fn snapshot(&self, index: WalkerIndex) -> Option<&Snapshot> {
        self.snapshots[index.get()].as_ref()
    }

    pub fn get(&self, index: WalkerIndex) -> Option<&Walker> {
        self.walkers[index.get()].as_ref()
    }

    /// Their snapshot does not follow until they are next updated or put back.
    pub fn get_mut(&mut self, index: WalkerIndex) -> Option<&mut Walker> {
        self.walkers[index.get()].as_mut()
    }

    pub fn retake_snapshot(&mut self, index: WalkerIndex, model: WalkerModel) {
        let walker = self.walkers[index.get()].as_ref();
        self.snapshots[index.get()] = walker.map(|it| it.snapshot(index, model));
    }

    /// An index for a newcomer, who must then be put there.
    pub fn allocate(&mut self) -> WalkerIndex {
        self.free.pop().unwrap_or_else(|| {
            self.walkers.push(None);
            self.snapshots.push(None);
            WalkerIndex::new(self.walkers.len() - 1)
        })
    }

    pub fn allocate_rider(&mut self) -> WalkerIndex {
        let index = self.allocate();
        self.riders
            .insert(self.riders.partition_point(|&it| it < index), index);
        index
    }

    pub fn put(&mut self, index: WalkerIndex, walker: Walker, model: WalkerModel) {
        self.snapshots[index.get()] = Some(walker.snapshot(index, model));
        self.walkers[index.get()] = Some(walker);
    }

    /// The walker must then be put back, or their index released.
    pub fn take(&mut self, index: WalkerIndex) -> Option<Walker> {
        self.walkers[index.get()].take()
    }

    /// For a walker who has left the crowd.
    pub fn release(&mut self, index: WalkerIndex) {
        self.walkers[index.get()] = None;
        self.snapshots[index.get()] = None;
        self.free.push(index);
        self.riders.retain(|&it| it != index);
    }

    /// Runs a task on every batch with a scratch of its own, on several threads if that pays.
    pub fn in_batches<S: Default + Send>(
        &mut self,
        scratches: &mut Vec<S>,
        task: impl Fn(Batch, &mut S) + Sync,
    ) {
        scratches.resize_with(self.walkers.len().div_ceil(BATCH), S::default);
        let is_parallel = self.count() + RIDER_COST * self.riders.len() >= PARALLEL_WALKERS;
        let run = |(number, ((walkers, snapshots), scratch))| {
            let first = number * BATCH;
            task(
                Batch {
                    first,
                    walkers,
                    snapshots,
                },
                scratch,
            );
        };
        if is_parallel {
            self.walkers
                .par_chunks_mut(BATCH)
                .zip(self.snapshots.par_chunks_mut(BATCH))
                .zip(scratches)
                .enumerate()
                .for_each(run);
        } else {
            self.walkers
                .chunks_mut(BATCH)
                .zip(self.snapshots.chunks_mut(BATCH))
                .zip(scratches)
                .enumerate()
                .for_each(run);
        }
    }
}
