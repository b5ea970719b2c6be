//! What has been measured of each movement through an intersection.

use std::collections::BTreeMap;

use super::intersection::EntryAndExit;
use super::mean::Mean;

/// Sums over time for the motor vehicles of one movement, or of several.
#[derive(Clone, Copy, Debug, Default)]
pub struct MovementLoad {
    /// How many have left the intersection.
    pub passed: f64,
    /// By how many the queue has grown. With those who passed, these are all who arrived.
    pub queue_growth: f64,
    /// How many were in the queue at the last sample.
    pub queued: f64,
    /// The seconds that were lost, and how many passed meanwhile.
    pub delay: Mean,
    /// The number in the queue, summed over the time.
    pub queued_s: f64,
}

#[derive(Clone, Debug, Default)]
pub struct IntersectionLoad {
    pub movements: BTreeMap<EntryAndExit, MovementLoad>,
    /// The part of the readings' period in which it had other arms, and nothing was counted.
    pub(super) uncounted_s: f64,
    /// The part in which it had another control or plan, whose delays and queues are forgotten.
    pub(super) untimed_s: f64,
}

impl MovementLoad {
    /// The mean control delay. Until as many have passed as are waiting, it is what those have lost
    /// so far.
    pub fn delay_s(&self) -> f64 {
        self.delay.sum / self.delay.count.max(self.queued).max(1.0)
    }

    pub fn arrived(&self) -> f64 {
        (self.passed + self.queue_growth).max(0.0)
    }
}

impl std::iter::Sum for MovementLoad {
    fn sum<I: Iterator<Item = Self>>(loads: I) -> Self {
        loads.fold(Self::default(), |all, one| Self {
            passed: all.passed + one.passed,
            queue_growth: all.queue_growth + one.queue_growth,
            queued: all.queued + one.queued,
            delay: Mean {
                sum: all.delay.sum + one.delay.sum,
                count: all.delay.count + one.delay.count,
            },
            queued_s: all.queued_s + one.queued_s,
        })
    }
}

impl IntersectionLoad {
    /// Of one that has come into being when the readings already cover `period_s`.
    pub(super) fn beginning_at(period_s: f64) -> Self {
        Self {
            movements: BTreeMap::new(),
            uncounted_s: period_s,
            untimed_s: period_s,
        }
    }

    #[cfg(test)]
    pub fn whole(&self) -> MovementLoad {
        self.movements.values().copied().sum()
    }

    /// The counts stay, so that a junction whose control was just changed can be timed at once.
    pub(super) fn forget_delays(&mut self, period_s: f64) {
        self.untimed_s = period_s;
        for movement in self.movements.values_mut() {
            movement.delay = Mean::default();
            movement.queued_s = 0.0;
        }
    }

    pub(super) fn fade(&mut self, share: f64) {
        self.uncounted_s *= share;
        self.untimed_s *= share;
        for movement in self.movements.values_mut() {
            movement.passed *= share;
            movement.queue_growth *= share;
            movement.delay.fade(share);
            movement.queued_s *= share;
        }
    }
}
