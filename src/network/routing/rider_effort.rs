//! What riders make of a stretch: its slope, and the traffic on it.

use crate::document::{Mode, RoadClass};
use crate::network::model::{Piece, Track};

/// The share of their speed that a cyclist loses for each unit of grade uphill.
const SPEED_LOSS_PER_GRADE: f64 = 6.7;
/// The share of their speed that a cyclist gains for each unit of grade downhill.
const SPEED_GAIN_PER_GRADE: f64 = 4.0;
/// However steep the climb, a cyclist keeps this share of their speed on the level.
const LEAST_SPEED_SHARE: f64 = 0.3;
/// However steep the descent, a cyclist brakes to this share of their speed on the level.
const MOST_SPEED_SHARE: f64 = 1.5;

/// Cyclists do not mind a climb up to this grade.
const EASY_GRADE: f64 = 0.02;
/// The share by which a climb seems longer than it is, for each unit of grade above the easy one.
const DISLIKE_PER_GRADE: f64 = 10.0;
/// The dislike stops growing this far above the easy grade.
const MOST_DISLIKED_GRADE: f64 = 0.3;

/// A factor on the time in a lane of one's own beside the traffic.
const BESIDE_TRAFFIC: f64 = 1.1;
/// A factor on the time among the traffic of a quiet street, or in a junction.
const IN_A_QUIET_STREET: f64 = 1.3;
/// A factor on the time among the traffic of a busy street.
const IN_A_BUSY_STREET: f64 = 1.7;
/// A factor on the time among the traffic of a main road.
const IN_A_MAIN_ROAD: f64 = 2.1;
/// A street above the local class is busy if its limit is higher than this.
const BUSY_KMH: f64 = 35.0;
/// A road of any class counts as a main road if its limit is higher than this.
const MAIN_ROAD_KMH: f64 = 60.0;

/// The share of their speed on the level that a cyclist has on a grade.
pub fn slope_share(grade: f64) -> f64 {
    let per_grade = if grade < 0.0 {
        SPEED_GAIN_PER_GRADE
    } else {
        SPEED_LOSS_PER_GRADE
    };
    (1.0 - grade * per_grade).clamp(LEAST_SPEED_SHARE, MOST_SPEED_SHARE)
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
        Some(traits) if traits.class >= RoadClass::Primary || traits.speed_kmh > MAIN_ROAD_KMH => {
            IN_A_MAIN_ROAD
        }
        Some(traits) if traits.class > RoadClass::Local && traits.speed_kmh > BUSY_KMH => {
            IN_A_BUSY_STREET
        }
        _ => IN_A_QUIET_STREET,
    };
    let grade = track.path.climb_m() / track.path.length_m().max(1.0);
    let dislike = if mode == Mode::Bike {
        DISLIKE_PER_GRADE
    } else {
        0.0
    };
    let excess = (grade - EASY_GRADE).clamp(0.0, MOST_DISLIKED_GRADE);
    stress / slope_share(grade) * (1.0 + dislike * excess)
}
