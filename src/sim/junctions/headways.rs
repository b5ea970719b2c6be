//! The critical gap and the follow-up headway of each kind of movement, after the Highway Capacity
//! Manual, 7th edition.

use crate::network::{EntryLane, RightOfWay};

/// How a driver's critical gap shrinks while they wait at the head of the queue.
///
/// All are fitted to the manual's curves. Those take the headways of the traffic with priority
/// to be exponential. In one lane they are never under about 1.5 s, which leaves fewer long gaps.
#[derive(Clone, Copy)]
struct Impatience {
    /// Shares of the manual's critical gap: at first, and in the end.
    shares: [f64; 2],
    /// The wait that takes it from the one to the other.
    wait_s: f64,
    /// Nobody takes a shorter gap than this, in which they could not be out of the way.
    least_s: f64,
}

const ON_A_SIDE_ROAD: Impatience = Impatience {
    shares: [0.96, 0.84],
    wait_s: 40.0,
    least_s: 4.5,
};

const ACROSS_ONCOMING: Impatience = Impatience {
    shares: [0.9, 0.62],
    wait_s: 5.0,
    least_s: 3.0,
};

/// Drivers on a busy ring are slow and evenly spaced, and ease off for one who enters, which is
/// Troutbeck and Kako's limited priority.
const AT_A_RING: Impatience = Impatience {
    shares: [0.95, 0.45],
    wait_s: 10.0,
    least_s: 1.8,
};

/// Two lanes of a ring interleave, and so leave more gaps as they are.
const AT_A_WIDE_RING: Impatience = Impatience {
    shares: [0.97, 0.64],
    ..AT_A_RING
};

/// A driver who turns lets a rider go straight on, unless they have this much of a start.
pub const RIDER_GAP_S: f64 = 4.1;

/// What one kind of movement needs of the traffic that it gives way to.
pub struct Headways {
    critical_s: f64,
    /// The least time between two drivers of one lane, who take the same gap.
    pub follow_up_s: f64,
    impatience: Impatience,
}

impl Headways {
    /// `None` for a movement that waits for no gap. The manual has no values for a give-way sign,
    /// or for priority to the right, so those have a stop sign's.
    pub fn of(right_of_way: RightOfWay) -> Option<Self> {
        use RightOfWay::*;
        let (critical_s, follow_up_s) = match right_of_way {
            Priority | Circulating | AllWayStop => return None,
            RoundaboutEntry(lane) => return Some(Self::of_entry(lane)),
            MiniRoundabout => return Some(Self::of_entry(EntryLane::Single)),
            MainRoadTurn => (4.1, 2.2),
            SignalledTurn => (4.5, 2.5),
            SideRoadMerge | ToTheRight => (6.2, 3.3),
            SideRoadCrossing => (6.5, 4.0),
            SideRoadTurn => (7.1, 3.5),
            StemTurn => (6.4, 3.5),
        };
        Some(Self {
            critical_s,
            follow_up_s,
            impatience: if right_of_way.turns_across_oncoming() {
                ACROSS_ONCOMING
            } else {
                ON_A_SIDE_ROAD
            },
        })
    }

    /// The manual gives an entry's capacity as A exp(−B v), and Siegloch's formula gives the
    /// headways that this stands for.
    fn of_entry(lane: EntryLane) -> Self {
        let (a_per_hour, b_hours) = match lane {
            EntryLane::Single => (1380.0, 0.00102),
            EntryLane::Paired => (1420.0, 0.00091),
            EntryLane::Outer => (1420.0, 0.00085),
            EntryLane::Inner => (1350.0, 0.00092),
        };
        let follow_up_s = 3600.0 / a_per_hour;
        Self {
            critical_s: 3600.0 * b_hours + follow_up_s / 2.0,
            follow_up_s,
            impatience: match lane {
                EntryLane::Single | EntryLane::Paired => AT_A_RING,
                EntryLane::Outer | EntryLane::Inner => AT_A_WIDE_RING,
            },
        }
    }

    /// The shortest gap that a driver of some caution accepts, once they have waited for a time.
    pub fn critical_gap_s(&self, waited_s: f64, caution: f64) -> f64 {
        let Impatience {
            shares,
            wait_s,
            least_s,
        } = self.impatience;
        let worn = (waited_s / wait_s).min(1.0);
        least_s.max(caution * self.critical_s * (shares[0] + worn * (shares[1] - shares[0])))
    }
}
