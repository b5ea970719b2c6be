//! One pass under way, and the line that it takes.

use crate::document::Mode;
use crate::geometry::{Vertex, smoothstep};
use crate::network::LinkId;

/// How drivers overtake, or how riders do.
pub struct PassStyle {
    /// The least gain in speed for which it is worth passing.
    pub least_gain_ms: f64,
    /// Moving out, or back, takes this long and at least this far.
    pub moving_over_s: f64,
    pub moving_over_m: f64,
    /// The longest time in the oncoming lane.
    pub longest_s: f64,
    /// Nobody comes into the lane this near to the passer.
    pub kept_clear_m: f64,
}

impl PassStyle {
    pub const DRIVER: Self = Self {
        least_gain_ms: 1.5,
        moving_over_s: 1.8,
        moving_over_m: 9.0,
        longest_s: 14.0,
        kept_clear_m: 80.0,
    };

    pub const RIDER: Self = Self {
        least_gain_ms: 0.3,
        moving_over_s: 1.2,
        moving_over_m: 5.0,
        longest_s: 20.0,
        kept_clear_m: 20.0,
    };

    pub fn of(mode: Mode) -> &'static Self {
        if mode.is_rider() {
            &Self::RIDER
        } else {
            &Self::DRIVER
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Leaving,
    Beside,
    Returning,
}

/// A part of a storage link of the oncoming lane.
#[derive(Clone, Copy, Debug)]
pub struct OncomingStretch {
    pub storage: LinkId,
    /// Along the link's track.
    pub span_m: [f32; 2],
}

#[derive(Clone, Copy, Debug)]
pub struct Pass {
    pub phase: Phase,
    /// How far from its line the passer goes.
    pub out_m: f64,
    /// The odometer readings between which a driver moves out, or back.
    pub moving_span_m: [f64; 2],
    /// The odometer reading by which the passer is back.
    pub end_m: f64,
    /// What is held of the oncoming lane.
    pub oncoming: Option<OncomingStretch>,
    pub most_ms: f32,
    /// The rider stays level with the other, for company.
    pub is_sociable: bool,
}

impl Pass {
    /// The odometer reading that the passer must not go beyond before it starts to move back.
    pub fn limit_m(&self, mode: Mode) -> f64 {
        if self.phase == Phase::Returning {
            f64::INFINITY
        } else {
            self.end_m - PassStyle::of(mode).moving_over_m
        }
    }

    /// A driver's body at an odometer reading, given its place in the lane.
    pub(super) fn body(&self, in_lane: Vertex, odometer_m: f64, kerb_side: f64) -> Vertex {
        let [from_m, to_m] = self.moving_span_m;
        let left_m = |odometer_m: f64| {
            let moved = smoothstep((odometer_m - from_m) / (to_m - from_m));
            let share_out = match self.phase {
                Phase::Returning => 1.0 - moved,
                Phase::Leaving | Phase::Beside => moved,
            };
            -kerb_side * self.out_m * share_out
        };
        let mut vertex = in_lane.shifted(left_m(odometer_m));
        vertex.pose.heading_rad += (left_m(odometer_m + 0.5) - left_m(odometer_m - 0.5)).atan();
        vertex
    }
}
