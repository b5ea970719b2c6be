//! Debris and potholes at random places along a route.

use rand::RngExt;
use rand_pcg::Pcg32;

use crate::document::{Hazard, HazardKind};
use crate::network::{Network, Route};

/// There is at most one hazard in each such length of lane.
const SPACING_M: f64 = 10.0;
/// The start of each lane is left clear, so that a hazard can be seen in time.
const CLEAR_START_M: f64 = 20.0;
/// A hazard lies within this of the middle of the lane.
const MOST_ASIDE_M: f64 = 1.4;

/// None lies in a junction.
pub fn scatter(network: &Network, route: &Route, per_km: f64, random: &mut Pcg32) -> Vec<Hazard> {
    let mut hazards = Vec::new();
    for (step, &track) in route.tracks.iter().enumerate() {
        if network.piece_of(track).stretch().is_none() {
            continue;
        }
        let path = &network.track(track).path;
        let start_m = if step == 0 { route.ends[0].at_m } else { 0.0 };
        let from_m = start_m + CLEAR_START_M;
        for place in 0..((path.length_m() - from_m - SPACING_M) / SPACING_M) as u32 {
            if random.random::<f64>() < per_km * SPACING_M / 1000.0 {
                let kind = if random.random() {
                    HazardKind::Debris
                } else {
                    HazardKind::Pothole
                };
                let middle = path.at(from_m + SPACING_M * f64::from(place)).pose;
                let at = middle.local(0.0, random.random_range(-MOST_ASIDE_M..MOST_ASIDE_M));
                hazards.push(Hazard { kind, at });
            }
        }
    }
    hazards
}
