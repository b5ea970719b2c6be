//! The one order that all reservations are in.

use smallvec::SmallVec;

/// A reservation's place among all reservations. Its holder waits only for earlier ones.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Order(f64);

impl Order {
    /// Of a vehicle that is put into a storage link, and so has nobody to wait for.
    pub const FIRST: Self = Self(0.0);

    /// Asks for a place after every reservation so far.
    pub const LAST: Self = Self(f64::INFINITY);

    pub(super) fn next(self) -> Self {
        Self(self.0 + 1.0)
    }

    pub(super) fn max(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }

    /// The earliest place that is after every reservation that may not be passed. Each is given
    /// with whether it may. `None` if that passes none, or if no number is left between the two.
    pub fn earliest(reservations: impl Iterator<Item = (Self, bool)>) -> Option<Self> {
        let reservations: SmallVec<[_; 64]> = reservations.collect();
        let after = reservations
            .iter()
            .filter(|(_, may_be_passed)| !may_be_passed)
            .fold(0.0, |latest, (order, _)| order.0.max(latest));
        let before = reservations
            .iter()
            .filter(|(order, _)| order.0 > after)
            .fold(f64::INFINITY, |first, (order, _)| order.0.min(first));
        let between = after.midpoint(before);
        (after < between && between < before).then_some(Self(between))
    }
}
