//! Keeps the follow-up headway between the drivers of one lane who give way.
//!
//! Drivers look only now and then, so each goes a little later than they could have. The next is
//! timed from when they could have, and so the lateness does not add up along a queue.

use rustc_hash::FxHashMap;

use crate::network::LinkIndex;
use crate::sim::clock::Clock;
use crate::sim::vehicles::Approach;

/// Headways are timed this far beyond where drivers wait, which is about where they meet the traffic
/// that they give way to.
pub const TIMING_M: f64 = 4.0;

/// A driver who comes to the line so soon after the last has been waiting in a queue.
const QUEUED_S: f64 = 4.0;

/// One who is braking falls behind their time about twice as fast as the clock runs.
const LATE_LOOKS: f64 = 2.0;

/// A driver's departure, if they went now.
#[derive(Clone, Copy)]
pub struct Departure {
    pub lane: LinkIndex,
    /// When they would pass the timing point.
    pub due_s: f64,
}

/// For each lane, when the last of its drivers was due at the timing point.
#[derive(Default)]
pub struct FollowUps(FxHashMap<LinkIndex, f64>);

impl FollowUps {
    pub fn is_queued(&self, lane: LinkIndex, clock: Clock) -> bool {
        self.0
            .get(&lane)
            .is_some_and(|last_s| clock.time_s() < last_s + QUEUED_S)
    }

    /// How long ago a driver could have gone, who has been refused for a time. `None` if it is still
    /// too soon after the last.
    pub fn lateness_s(
        &self,
        departure: Departure,
        headway_s: f64,
        refused_s: f64,
        clock: Clock,
    ) -> Option<f64> {
        let last_s = self.0.get(&departure.lane).unwrap_or(&f64::NEG_INFINITY);
        let spare_s = departure.due_s - last_s - headway_s;
        let look_s = Approach::LOOK_S.max(clock.step_s());
        match spare_s {
            ..0.0 => None,
            _ if spare_s <= LATE_LOOKS * look_s => Some(spare_s),
            _ => Some(look_s.min(refused_s)),
        }
    }

    pub fn note(&mut self, departure: Departure, lateness_s: f64) {
        self.0.insert(departure.lane, departure.due_s - lateness_s);
    }
}
