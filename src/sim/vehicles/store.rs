//! Holds all vehicles by slot, and lets them act on every thread at once.

use std::hint::black_box;
use std::ops::{Index, IndexMut};

use rayon::prelude::*;

use super::events::{Batch, Events};
use super::vehicle::Vehicle;
use crate::sim::reservations::{Motion, Motions, Slot};
use crate::sim::travellers::TravellerId;

/// With fewer vehicles than this, a second thread costs more than it saves, and all that a step
/// reads is in the processor's cache.
const CITY_VEHICLES: usize = 1500;

/// So many slots are one thread's task.
const CHUNK: usize = 256;

const HAS_RESERVATIONS: &str = "a vehicle's reservations are released when it is removed";

#[derive(Default)]
pub struct Vehicles {
    slots: Vec<Option<Vehicle>>,
    /// By slot, as everyone sees them in this step.
    motions: Vec<Motion>,
    /// By slot, as they are being made for the next step.
    next_motions: Vec<Motion>,
    free: Vec<Slot>,
    /// The slots that have a vehicle, in order.
    filled: Vec<Slot>,
    /// The slots of lorries and buses.
    long: Vec<Slot>,
    riders: usize,
}

/// One thread's share of the slots.
struct Chunk<'a> {
    first: usize,
    vehicles: &'a mut [Option<Vehicle>],
    next_motions: &'a mut [Motion],
    batch: &'a mut Batch,
}

impl Vehicles {
    /// A slot with a motion but no vehicle, as a walker who crosses the road needs.
    pub(super) fn take_slot(&mut self, id: TravellerId, odometer_m: f64) -> Slot {
        let slot = self.free.pop().unwrap_or_else(|| {
            self.slots.push(None);
            self.motions.push(Motion::GONE);
            self.next_motions.push(Motion::GONE);
            Slot::new(self.slots.len() - 1)
        });
        self.motions[slot.get()] = Motion::new(id, odometer_m, 0.0);
        slot
    }

    /// For a slot that has no vehicle.
    pub(super) fn set_odometer(&mut self, slot: Slot, odometer_m: f64) {
        self.motions[slot.get()].odometer_m = odometer_m;
    }

    pub(super) fn free_slot(&mut self, slot: Slot) {
        self.free.push(slot);
        self.motions[slot.get()] = Motion::GONE;
    }

    pub(super) fn insert(&mut self, vehicle: Vehicle) -> Slot {
        let slot = self.take_slot(vehicle.id(), 0.0);
        let position = self.filled.partition_point(|&other| other < slot);
        self.filled.insert(position, slot);
        if vehicle.kind().is_long() {
            self.long.push(slot);
        }
        self.riders += usize::from(vehicle.mode().is_rider());
        self.motions[slot.get()] = vehicle.motion();
        self.slots[slot.get()] = Some(vehicle);
        slot
    }

    pub(super) fn remove(&mut self, slot: Slot) -> Vehicle {
        let vehicle = self.slots[slot.get()].take().expect(HAS_RESERVATIONS);
        let position = self.filled.partition_point(|&other| other < slot);
        self.filled.remove(position);
        if vehicle.kind().is_long() {
            self.long.retain(|&other| other != slot);
        }
        self.riders -= usize::from(vehicle.mode().is_rider());
        self.free_slot(slot);
        vehicle
    }

    pub fn motions(&self) -> Motions<'_> {
        Motions(&self.motions)
    }

    /// `None` for a slot that is empty, or a walker's.
    pub fn get(&self, slot: Slot) -> Option<&Vehicle> {
        self.slots[slot.get()].as_ref()
    }

    /// The slots of lorries and buses.
    pub fn long(&self) -> &[Slot] {
        &self.long
    }

    pub fn has_riders(&self) -> bool {
        self.riders > 0
    }

    /// Every slot, empty ones included.
    pub fn slots(&self) -> impl Iterator<Item = Slot> + use<> {
        (0..self.slots.len()).map(Slot::new)
    }

    /// In order of slot.
    pub fn iter(&self) -> impl Iterator<Item = (Slot, &Vehicle)> {
        self.filled.iter().map(|&slot| (slot, &self[slot]))
    }

    pub(super) fn iter_mut(&mut self) -> impl Iterator<Item = &mut Vehicle> {
        self.slots.iter_mut().flatten()
    }

    /// In a city a step waits mostly for memory. Reads that do not depend on one another wait
    /// together, so it pays to make them all before the work that needs them one by one.
    pub fn prefetch<T>(&self, reads: impl FnOnce() -> T) {
        if self.filled.len() >= CITY_VEHICLES {
            black_box(reads());
        }
    }

    /// Lets each vehicle change itself, given everyone's motions from before any of them did.
    pub(super) fn act(
        &mut self,
        events: &mut Events,
        act: impl Fn(Slot, &mut Vehicle, Motions, &mut Batch) + Sync,
    ) {
        let filled = &self.filled;
        let motions = Motions(&self.motions);
        let is_a_city = filled.len() >= CITY_VEHICLES;
        let task = |chunk: Chunk| {
            let first = chunk.first;
            let end = first + chunk.vehicles.len();
            chunk.next_motions.copy_from_slice(&motions.0[first..end]);
            if is_a_city {
                let vehicles = chunk.vehicles.iter().flatten();
                black_box(vehicles.map(|it| it.prefetch(motions)).sum::<f64>());
            }
            let from_first = &filled[filled.partition_point(|slot| slot.get() < first)..];
            for &slot in from_first.iter().take_while(|slot| slot.get() < end) {
                if let Some(vehicle) = &mut chunk.vehicles[slot.get() - first] {
                    act(slot, vehicle, motions, chunk.batch);
                    chunk.next_motions[slot.get() - first] = vehicle.motion();
                }
            }
        };
        let batches = events.begin(self.slots.len().div_ceil(CHUNK));
        let chunk = |(index, ((vehicles, next_motions), batch))| Chunk {
            first: index * CHUNK,
            vehicles,
            next_motions,
            batch,
        };
        if is_a_city {
            let vehicles = self.slots.par_chunks_mut(CHUNK);
            let next_motions = self.next_motions.par_chunks_mut(CHUNK);
            let chunks = vehicles.zip(next_motions).zip(batches).enumerate();
            chunks.with_max_len(1).map(chunk).for_each(task);
        } else {
            let vehicles = self.slots.chunks_mut(CHUNK);
            let next_motions = self.next_motions.chunks_mut(CHUNK);
            let chunks = vehicles.zip(next_motions).zip(batches).enumerate();
            chunks.map(chunk).for_each(task);
        }
        std::mem::swap(&mut self.motions, &mut self.next_motions);
    }
}

/// Indexing is for slots that are known to have a vehicle, such as those in a storage link.
impl Index<Slot> for Vehicles {
    type Output = Vehicle;

    fn index(&self, slot: Slot) -> &Vehicle {
        self.get(slot).expect(HAS_RESERVATIONS)
    }
}

impl IndexMut<Slot> for Vehicles {
    fn index_mut(&mut self, slot: Slot) -> &mut Vehicle {
        self.slots[slot.get()].as_mut().expect(HAS_RESERVATIONS)
    }
}
