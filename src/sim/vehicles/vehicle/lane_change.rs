//! One change of lane under way, and the line that it takes.

use crate::geometry::Vertex;
use crate::network::{LinkIndex, TrackId};

/// The vehicle's journey is in the new lane from the start. It keeps a reservation of the old lane
/// too, until the change is over.
#[derive(Clone, Copy, Debug)]
pub struct LaneChange {
    /// The track and the storage link that are being left.
    pub track: TrackId,
    pub storage: LinkIndex,
    /// The odometer reading at the start of that track.
    pub track_start_m: f64,
    /// The odometer readings at which the change begins and ends.
    pub from_m: f64,
    pub to_m: f64,
    /// How far to the left of the new lane the old one lies.
    pub left_m: f64,
}

impl LaneChange {
    /// The body at an odometer reading, given its place in the new lane. It moves over along a
    /// cubic that is level at both ends.
    pub(super) fn body(&self, in_lane: Vertex, odometer_m: f64) -> Vertex {
        let length_m = self.to_m - self.from_m;
        let t = ((odometer_m - self.from_m) / length_m).clamp(0.0, 1.0);
        let mut vertex = in_lane.shifted(self.left_m * (1.0 - t * t * (3.0 - 2.0 * t)));
        vertex.pose.heading_rad -= (self.left_m * 6.0 * t * (1.0 - t) / length_m).atan();
        vertex
    }
}
