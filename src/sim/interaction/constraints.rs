//! What stops or slows a vehicle for a body that has no reservation: people in a shared space, a
//! walker under a lorry's overhang, a hazard, or a test vehicle that is out of its lane.
//!
//! Whoever sees such a body adds a constraint before the vehicles move. The least wins, so the
//! order of adding does not matter, and all are cleared at the end of the step.

use crate::network::{Place, TrackId};
use crate::sim::reservations::Slot;
use crate::sim::travellers::TravellerId;

/// Nobody changes into an obstructed lane within this distance of the obstruction.
const CLEAR_OF_OBSTRUCTION_M: f64 = 20.0;
/// Nor do they if they would come within that distance in this time.
const CLEAR_OF_OBSTRUCTION_S: f64 = 8.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Constraint {
    /// The odometer reading that the vehicle must not pass.
    pub stop_m: f64,
    /// The speed that it should slow to, at its usual braking.
    pub most_ms: f32,
}

impl Constraint {
    pub const NONE: Self = Self {
        stop_m: f64::INFINITY,
        most_ms: f32::INFINITY,
    };

    pub fn stop_at(stop_m: f64) -> Self {
        Self {
            stop_m,
            ..Self::NONE
        }
    }

    /// The constraint that meets both.
    pub fn and(self, other: Self) -> Self {
        Self {
            stop_m: self.stop_m.min(other.stop_m),
            most_ms: self.most_ms.min(other.most_ms),
        }
    }
}

#[derive(Default)]
pub struct Constraints {
    /// By slot, with whose it is, since a slot may change hands within a step.
    by_slot: Vec<Option<(TravellerId, Constraint)>>,
    /// The slots that have one.
    constrained: Vec<Slot>,
    /// The lanes in which there is a body with no reservation, and how far along.
    obstructions: Vec<(TrackId, f64)>,
}

impl Constraints {
    pub fn add(&mut self, slot: Slot, id: TravellerId, constraint: Constraint) {
        if constraint == Constraint::NONE {
            return;
        }
        if self.by_slot.len() <= slot.get() {
            self.by_slot.resize(slot.get() + 1, None);
        }
        self.by_slot[slot.get()] = Some((id, self.on(slot, id).and(constraint)));
        self.constrained.push(slot);
    }

    /// The least of all that have been added for a vehicle in this step.
    pub fn on(&self, slot: Slot, id: TravellerId) -> Constraint {
        if self.constrained.is_empty() {
            return Constraint::NONE;
        }
        match self.by_slot.get(slot.get()) {
            Some(&Some((owner, constraint))) if owner == id => constraint,
            _ => Constraint::NONE,
        }
    }

    /// Keeps drivers from changing into a lane near a place along it.
    pub fn add_obstruction(&mut self, lane: TrackId, at_m: f64) {
        self.obstructions.push((lane, at_m));
    }

    /// Whether a driver who moved over to a place at a speed would find an obstruction beside them,
    /// or too close ahead.
    pub fn is_obstructed(&self, place: Place, speed_ms: f64) -> bool {
        let ahead_m = CLEAR_OF_OBSTRUCTION_M + CLEAR_OF_OBSTRUCTION_S * speed_ms;
        self.obstructions.iter().any(|&(lane, at_m)| {
            lane == place.link.track()
                && (-CLEAR_OF_OBSTRUCTION_M..ahead_m).contains(&(at_m - place.at_m))
        })
    }

    pub fn clear(&mut self) {
        for slot in self.constrained.drain(..) {
            self.by_slot[slot.get()] = None;
        }
        self.obstructions.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_constraint_wins_in_any_order_and_lasts_one_step() {
        let slot = Slot::new(3);
        let id = TravellerId(7);
        let slow = Constraint {
            stop_m: 40.0,
            most_ms: 2.5,
        };
        let stop = Constraint::stop_at(12.0);
        for both in [[slow, stop], [stop, slow]] {
            let mut constraints = Constraints::default();
            for constraint in both {
                constraints.add(slot, id, constraint);
            }
            let least = constraints.on(slot, id);
            assert_eq!((least.stop_m, least.most_ms), (12.0, 2.5));
            assert_eq!(constraints.on(slot, TravellerId(8)), Constraint::NONE);
            assert_eq!(constraints.on(Slot::new(9), id), Constraint::NONE);
            constraints.clear();
            constraints.add(Slot::new(0), TravellerId(0), stop);
            assert_eq!(constraints.on(slot, id), Constraint::NONE);
        }
    }
}
