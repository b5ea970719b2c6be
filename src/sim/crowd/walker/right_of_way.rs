//! Whom a walker asks to make way, and for whom they make it.

use glam::Vec2;

use crate::sim::crowd::bodies::Request;

/// After this long without progress, a walker asks others to make way.
const PATIENCE_S: f32 = 1.2;
/// They go on asking for this long after they get going.
const INSISTING_S: f32 = 1.0;

/// A request to make way passes through one more person for each so long without progress.
const HOP_S: f32 = 3.0;
/// It never passes through more than so many.
const MOST_HOPS: u8 = 6;

/// The way of a vehicle that is about to come close, which a walker must keep out of.
#[derive(Clone, Copy, Debug)]
pub struct SweptPath {
    /// A unit vector from the walker towards it.
    pub towards: Vec2,
    /// Negative if the walker is in it.
    pub room_m: f32,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct RightOfWay {
    /// For how much longer they ask others to make way.
    insists_s: f32,
    heeded: Option<Request>,
    swept_path: Option<SweptPath>,
}

impl RightOfWay {
    pub fn insists(&self) -> bool {
        self.insists_s > 0.0
    }

    /// The request that they are making way for, and pass on.
    pub fn heeded(&self) -> Option<Request> {
        self.heeded
    }

    pub fn is_making_way(&self) -> bool {
        self.heeded.is_some()
    }

    pub fn heed(&mut self, request: Option<Request>) {
        self.heeded = request;
    }

    pub fn swept_path(&self) -> Option<SweptPath> {
        self.swept_path
    }

    /// Of several vehicles, the nearest counts.
    pub fn warn_of(&mut self, path: SweptPath) {
        if self
            .swept_path
            .is_none_or(|known| path.room_m < known.room_m)
        {
            self.swept_path = Some(path);
        }
    }

    /// At the request of a driver whose way lies `towards`.
    pub fn step_back_from(&mut self, towards: Vec2) {
        self.swept_path = Some(SweptPath {
            towards,
            room_m: 0.0,
        });
    }

    pub fn forget_vehicles(&mut self) {
        self.swept_path = None;
    }

    /// Follows a step.
    pub(super) fn note(&mut self, stalled_s: f32, step_s: f32) {
        if stalled_s > PATIENCE_S {
            self.insists_s = INSISTING_S;
        } else {
            self.insists_s -= step_s;
        }
    }

    /// How many people a walker's own request may pass through, or 0 if they make none.
    pub(super) fn hops(&self, stalled_s: f32, is_in_the_road: bool) -> u8 {
        if !self.insists() {
            0
        } else if is_in_the_road {
            MOST_HOPS
        } else {
            MOST_HOPS.min(1 + (stalled_s / HOP_S) as u8)
        }
    }
}
