//! The width of road that a vehicle in a lane could use, whatever the direction of the other lanes.

use crate::document::{Direction, LaneUse};
use crate::network::{Network, TrackId};

/// Each edge is a distance to the left of the middle of the lane, so the right one is negative.
#[derive(Clone, Copy)]
pub struct Carriageway {
    pub right_m: f64,
    pub left_m: f64,
}

impl Carriageway {
    /// Without pavements and parking. `None` inside a junction.
    pub fn about(network: &Network, lane: TrackId) -> Option<Self> {
        let lanes = &network.piece_of(lane).stretch()?.road.traits.lanes;
        let port = network.track(lane).ports[0];
        let (_, middle_m) = lanes.placed().nth(port.index.into())?;
        let mut right_m = 0.0_f64;
        let mut left_m = 0.0_f64;
        for (other, offset_m) in lanes.placed() {
            if !matches!(other.usage, LaneUse::Walk | LaneUse::Parking) {
                right_m = right_m.min(offset_m - middle_m - other.width_m / 2.0);
                left_m = left_m.max(offset_m - middle_m + other.width_m / 2.0);
            }
        }
        Some(if port.direction == Direction::Backward {
            Self {
                right_m: -left_m,
                left_m: -right_m,
            }
        } else {
            Self { right_m, left_m }
        })
    }

    pub fn width_m(self) -> f64 {
        self.left_m - self.right_m
    }

    /// From the middle of the lane to the kerb. `kerb_sign` is positive where traffic keeps left.
    pub fn to_kerb_m(self, kerb_sign: f64) -> f64 {
        if kerb_sign > 0.0 {
            self.left_m.abs()
        } else {
            self.right_m.abs()
        }
    }
}
