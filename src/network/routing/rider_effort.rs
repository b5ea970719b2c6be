//! What riders make of a stretch: its slope, and the traffic on it.

use crate::document::{Mode, RoadClass};
use crate::network::model::{Piece, Track};

/// A cyclist loses the first figure's share of their speed for each unit of grade uphill, and gains
/// the second downhill. The last two are the least and the most that is left.
const SLOPE: [f64; 4] = [6.7, 4.0, 0.3, 1.5];

/// Above the first grade, a climb seems longer than it is by the second figure times the rest.
const DREAD: [f64; 2] = [0.02, 10.0];

/// Factors on the time: in a lane of their own beside the traffic, and among it in a quiet, a busy
/// and a main street.
const BESIDE_TRAFFIC: f64 = 1.1;
const IN_TRAFFIC: [f64; 3] = [1.3, 1.7, 2.1];

/// The share of their speed on the level that a cyclist has on a grade.
pub fn slope_share(grade: f64) -> f64 {
    (1.0 - grade * SLOPE[usize::from(grade < 0.0)]).clamp(SLOPE[2], SLOPE[3])
}

/// A factor on the time that a track takes on the level. It is 1 for a flat cycle track, and never
/// less.
pub fn effort(piece: &Piece, track: &Track, mode: Mode) -> f64 {
    let traits = piece.stretch().map(|it| &it.road.traits);
    let stress = match traits {
        Some(traits) if !track.modes.contains(Mode::Car) && traits.class > RoadClass::Path => {
            BESIDE_TRAFFIC
        }
        _ if !track.modes.contains(Mode::Car) => 1.0,
        Some(traits) if traits.class >= RoadClass::Primary || traits.speed_kmh > 60.0 => {
            IN_TRAFFIC[2]
        }
        Some(traits) if traits.class > RoadClass::Local && traits.speed_kmh > 35.0 => IN_TRAFFIC[1],
        _ => IN_TRAFFIC[0],
    };
    let (rise_m, length_m) = (track.path.climb_m(), track.path.length_m().max(1.0));
    let (grade, dread) = (
        rise_m / length_m,
        if mode == Mode::Bike { DREAD[1] } else { 0.0 },
    );
    stress / slope_share(grade) * (1.0 + dread * (grade - DREAD[0]).clamp(0.0, 0.3))
}
