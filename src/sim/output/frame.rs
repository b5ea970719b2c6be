//! An immutable picture of all bodies at one time.

use crate::geometry::Point;
use crate::sim::interaction::BodyState;
use crate::sim::junctions::Lights;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Frame {
    pub time_s: f64,
    /// In order of id.
    pub agents: Vec<BodyState>,
    pub signals: Lights,
    /// Where the latest rescues were made.
    pub rescues: Vec<Point>,
}

impl Frame {
    /// The bodies of this frame, moved back towards where they were in `earlier`: all the way at
    /// `t` = 0, and not at all at 1.
    pub fn since<'a>(&'a self, earlier: &'a Frame, t: f64) -> impl Iterator<Item = BodyState> {
        let mut before = earlier.agents.iter().peekable();
        self.agents.iter().map(move |&now| {
            while before.next_if(|then| then.id < now.id).is_some() {}
            before
                .next_if(|then| then.id == now.id)
                .map_or(now, |then| BodyState {
                    pose: then.pose.lerp(now.pose, t),
                    z_m: then.z_m + (now.z_m - then.z_m) * t,
                    speed_ms: then.speed_ms + (now.speed_ms - then.speed_ms) * t,
                    ..now
                })
        })
    }
}
