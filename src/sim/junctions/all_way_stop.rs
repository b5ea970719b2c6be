//! At an all-way stop, the more of the other approaches have someone at the line, the longer each
//! driver takes to have their turn.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::network::PieceId;
use crate::sim::clock::Clock;
use crate::sim::links::{Bearing, Leg, Stream};
use crate::sim::vehicles::Approach;

/// The Highway Capacity Manual's headways on one approach: with nobody on the others, with someone
/// opposite, with someone on one side, with any two, and with all three.
const ALONE_S: f64 = 3.9;
const OPPOSED_S: f64 = 4.7;
const CROSSED_S: f64 = 5.8;
const WITH_TWO_S: f64 = 7.0;
const WITH_THREE_S: f64 = 9.6;

/// For each all-way stop, its approaches, and until when each is known to have someone at the line.
#[derive(Default)]
pub struct AllWayStops(FxHashMap<PieceId, SmallVec<[(Stream, f64); 4]>>);

impl AllWayStops {
    /// A driver is at the line before a connector, or moving up to it.
    pub fn note_arrival(&mut self, connector: &Leg, clock: Clock) {
        let approaches = self.0.entry(connector.link.track().piece).or_default();
        approaches.retain(|it| connector.stream.bearing_of(it.0) != Bearing::Alongside);
        let until_s = clock.time_s() + 1.5 * Approach::LOOK_S.max(clock.step_s());
        approaches.push((connector.stream, until_s));
    }

    /// The least time between that driver and the one who went before from the same lane.
    pub fn headway_s(&self, connector: &Leg, clock: Clock) -> f64 {
        let approaches = self.0.get(&connector.link.track().piece);
        let is_occupied = |bearing| {
            let mut approaches = approaches.into_iter().flatten();
            approaches
                .any(|it| it.1 > clock.time_s() && connector.stream.bearing_of(it.0) == bearing)
        };
        let sides = [Bearing::KerbSide, Bearing::FarSide].into_iter();
        let sides = sides.filter(|&it| is_occupied(it)).count();
        match (is_occupied(Bearing::Oncoming), sides) {
            (false, 0) => ALONE_S,
            (true, 0) => OPPOSED_S,
            (false, 1) => CROSSED_S,
            (true, 2) => WITH_THREE_S,
            _ => WITH_TWO_S,
        }
    }
}
