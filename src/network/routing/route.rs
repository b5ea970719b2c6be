//! A way over the tracks from one place to another.

use crate::network::Network;
use crate::network::model::{Place, TrackId};

#[derive(Clone, Debug, PartialEq)]
pub struct Route {
    /// From the origin's track to the goal's, both included.
    pub tracks: Vec<TrackId>,
    /// The origin and the goal.
    pub ends: [Place; 2],
}

impl Route {
    /// Each track, with how much of it is travelled.
    pub fn lengths_m<'a>(
        &'a self,
        network: &'a Network,
    ) -> impl Iterator<Item = (TrackId, f64)> + 'a {
        self.tracks.iter().enumerate().map(move |(index, &track)| {
            let to_m = if index + 1 == self.tracks.len() {
                self.ends[1].at_m
            } else {
                network.track(track).path.length_m()
            };
            let from_m = if index == 0 { self.ends[0].at_m } else { 0.0 };
            (track, to_m - from_m)
        })
    }
}
