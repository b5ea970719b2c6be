//! What vehicles' moves leave to be done. Vehicles move on all threads at once, so whatever touches
//! shared state waits until they have, and is then done in order of slot.

use crate::network::{LinkIndex, Place};
use crate::sim::links::ConflictRange;
use crate::sim::reservations::Slot;

/// Something that a vehicle no longer needs.
#[derive(Clone, Copy, Debug)]
pub enum Release {
    Link(LinkIndex),
    /// A long vehicle's overhangs from a leg that has these conflicts.
    Overhangs(ConflictRange),
    /// The storage link of the lane that it has changed out of.
    OldLane(LinkIndex),
    /// Everything: it has come to the end of its route.
    Route,
}

/// Something that a vehicle wants.
#[derive(Clone, Copy, Debug)]
pub enum Intent {
    /// It is nearing a passage that those who give way do not yet know of.
    Announce,
    /// It is next at its stop line and near it, or waits inside a junction.
    Approach,
    ChangeLane(TargetLane),
    BeginPass,
    GoOnPassing,
    /// It has stood for so long that it may be in a deadlock.
    BreakDeadlock,
}

/// A lane that a driver would rather be in.
#[derive(Clone, Copy, Debug)]
pub struct TargetLane {
    /// The place there that is level with the vehicle.
    pub place: Place,
    /// How far to the left of that the vehicle is.
    pub left_m: f32,
}

/// The events of one thread's task.
#[derive(Default)]
pub struct Batch {
    pub releases: Vec<(Slot, Release)>,
    pub intents: Vec<(Slot, Intent)>,
}

/// The events of the latest step.
#[derive(Default)]
pub struct Events(Vec<Batch>);

impl Events {
    /// So many empty batches.
    pub(super) fn begin(&mut self, batches: usize) -> &mut [Batch] {
        self.0.resize_with(batches, Batch::default);
        for batch in &mut self.0 {
            batch.releases.clear();
            batch.intents.clear();
        }
        &mut self.0
    }

    pub fn releases(&self) -> impl Iterator<Item = (Slot, Release)> {
        self.0.iter().flat_map(|batch| &batch.releases).copied()
    }

    pub fn intents(&self) -> impl Iterator<Item = (Slot, Intent)> {
        self.0.iter().flat_map(|batch| &batch.intents).copied()
    }
}
