//! What the holders of reservations know of one another. A holder is a vehicle, or a walker who is
//! crossing the road.

use std::ops::Index;

use crate::sim::travellers::TravellerId;

/// A holder's index. It is used again once the holder has gone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(u32);

impl Slot {
    pub fn new(index: usize) -> Self {
        Self(index as u32)
    }

    pub fn get(self) -> usize {
        self.0 as usize
    }
}

/// All that one holder needs to know of another in a step. It is small, so that a whole city's stay
/// in the processor's cache.
#[derive(Clone, Copy, Debug)]
pub struct Motion {
    pub odometer_m: f64,
    pub speed_ms: f32,
    pub acceleration_ms2: f32,
    /// The lower half of the traveller's id, which tells a holder from later ones in its slot.
    pub serial: u32,
}

impl Motion {
    /// Of an empty slot. It is past every conflict.
    pub const GONE: Self = Self {
        odometer_m: f64::INFINITY,
        speed_ms: 0.0,
        acceleration_ms2: 0.0,
        serial: 0,
    };

    /// At a steady speed.
    pub fn new(id: TravellerId, odometer_m: f64, speed_ms: f64) -> Self {
        Self {
            odometer_m,
            speed_ms: speed_ms as f32,
            acceleration_ms2: 0.0,
            serial: id.0 as u32,
        }
    }

    /// When it will reach an odometer reading, if it goes on as it does now. `None` if never.
    pub fn time_to_s(self, odometer_m: f64) -> Option<f64> {
        let ahead_m = odometer_m - self.odometer_m;
        let speed_ms = f64::from(self.speed_ms);
        let there_ms2 = speed_ms * speed_ms + 2.0 * f64::from(self.acceleration_ms2) * ahead_m;
        (there_ms2 > 0.0).then(|| 2.0 * ahead_m / (speed_ms + there_ms2.sqrt()))
    }
}

/// Every holder's motion, by slot.
#[derive(Clone, Copy)]
pub struct Motions<'a>(pub &'a [Motion]);

impl Index<Slot> for Motions<'_> {
    type Output = Motion;

    fn index(&self, slot: Slot) -> &Motion {
        &self.0[slot.get()]
    }
}

/// A duty to let another holder go first: either wait short of the conflict, or follow them.
#[derive(Clone, Copy, Debug)]
pub struct Yield {
    /// The other's slot and serial.
    pub slot: Slot,
    pub serial: u32,
    /// One's own odometer reading at which the conflict begins.
    pub hold_m: f64,
    /// The other's odometer reading at which it is over.
    pub clear_m: f64,
    /// Added to the other's reading, this gives one's own reading up to which they can be followed.
    pub follow_m: f64,
}

impl Yield {
    /// The other's motion, while they are still in the way.
    pub fn other(&self, motions: Motions) -> Option<Motion> {
        let other = motions[self.slot];
        (other.serial == self.serial && other.odometer_m < self.clear_m).then_some(other)
    }

    pub fn still_holds(&self, motions: Motions) -> bool {
        self.other(motions).is_some()
    }
}
