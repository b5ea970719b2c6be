//! What a standard asks of a road at a speed. The figures are based on AASHTO's Green Book and on
//! DMRB CD 109, by transcription: they guide a sketch, and certify nothing.

use crate::document::{LaneUse, RoadClass, RoadTraits, Standard};

/// From the surface of a bridge to its underside.
pub const DECK_M: f64 = 1.2;

/// The clear height over a way that only walkers and riders use.
const PATH_HEADROOM_M: f64 = 2.7;

const AASHTO_SUPERELEVATION: f64 = 0.06;
const REACTION_S: f64 = 2.5;
const BRAKING_MS2: f64 = 3.4;

/// Speeds, each with the side friction that may be used.
const AASHTO_FRICTION: [(f64, f64); 11] = [
    (20.0, 0.35),
    (30.0, 0.28),
    (40.0, 0.23),
    (50.0, 0.19),
    (60.0, 0.17),
    (70.0, 0.15),
    (80.0, 0.14),
    (90.0, 0.13),
    (100.0, 0.12),
    (110.0, 0.11),
    (120.0, 0.09),
];

/// A crest's K is the square of the sight distance over this, which is 200 (√eye + √object)².
const AASHTO_CREST_DIVISOR_M: f64 = 658.0;

/// The steepest grade of a motorway, under a standard that sets one.
const STEEPEST_MOTORWAY: f64 = 0.04;

/// The steepest grade of any road but a motorway, under a standard that sets one.
const STEEPEST_OTHER_ROAD: f64 = 0.08;

/// One of DMRB's limits, by design speed.
struct DmrbLimit {
    /// At each of [`DMRB_SPEEDS_KMH`].
    values: [f64; 6],
    /// Beyond the ends of the table, the limit goes with this power of the speed.
    power: f64,
}

const DMRB_SPEEDS_KMH: [f64; 6] = [50.0, 60.0, 70.0, 85.0, 100.0, 120.0];

const DMRB_RADIUS_M: DmrbLimit = DmrbLimit {
    values: [180.0, 255.0, 360.0, 510.0, 720.0, 1020.0],
    power: 2.0,
};

const DMRB_SIGHT_M: DmrbLimit = DmrbLimit {
    values: [70.0, 90.0, 120.0, 160.0, 215.0, 295.0],
    power: 1.5,
};

const DMRB_CREST_K: DmrbLimit = DmrbLimit {
    values: [10.0, 17.0, 30.0, 55.0, 100.0, 182.0],
    power: 3.0,
};

const DMRB_SAG_K: DmrbLimit = DmrbLimit {
    values: [9.0, 13.0, 20.0, 20.0, 26.0, 37.0],
    power: 2.0,
};

impl DmrbLimit {
    fn at(&self, speed_kmh: f64) -> f64 {
        let [slowest_kmh, .., fastest_kmh] = DMRB_SPEEDS_KMH;
        let beyond = speed_kmh / speed_kmh.clamp(slowest_kmh, fastest_kmh);
        let table: [_; 6] = std::array::from_fn(|row| (DMRB_SPEEDS_KMH[row], self.values[row]));
        look_up(&table, speed_kmh) * beyond.powf(self.power)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limits {
    pub standard: Standard,
    pub speed_kmh: f64,
    pub radius_m: f64,
    /// On the level.
    pub sight_m: f64,
    /// The metres of vertical curve for each percent by which the grade changes.
    pub crest_k: f64,
    pub sag_k: f64,
}

/// Linear between the rows of a table, and level beyond its ends.
fn look_up(table: &[(f64, f64)], speed_kmh: f64) -> f64 {
    let above = table
        .partition_point(|row| row.0 < speed_kmh)
        .clamp(1, table.len() - 1);
    let low = table[above - 1];
    let high = table[above];
    low.1 + (high.1 - low.1) * ((speed_kmh - low.0) / (high.0 - low.0)).clamp(0.0, 1.0)
}

fn stopping_m(speed_kmh: f64, grade: f64) -> f64 {
    // On a slope too steep to brake on, the formula would give no distance at all.
    0.278 * speed_kmh * REACTION_S
        + speed_kmh.powi(2) / (254.0 * (BRAKING_MS2 / 9.81 + grade).max(0.1))
}

impl Limits {
    pub fn new(standard: Standard, speed_kmh: f64) -> Self {
        let [radius_m, sight_m, crest_k, sag_k] = match standard {
            Standard::Aashto => {
                let friction = look_up(&AASHTO_FRICTION, speed_kmh);
                let sight_m = (stopping_m(speed_kmh, 0.0) / 5.0).ceil() * 5.0;
                let radius_m = speed_kmh.powi(2) / (127.0 * (AASHTO_SUPERELEVATION + friction));
                [
                    radius_m,
                    sight_m,
                    sight_m.powi(2) / AASHTO_CREST_DIVISOR_M,
                    sight_m.powi(2) / (120.0 + 3.5 * sight_m),
                ]
            }
            Standard::Dmrb => [DMRB_RADIUS_M, DMRB_SIGHT_M, DMRB_CREST_K, DMRB_SAG_K]
                .map(|limit| limit.at(speed_kmh)),
        };
        Self {
            standard,
            speed_kmh,
            radius_m,
            sight_m,
            crest_k,
            sag_k,
        }
    }

    /// Downhill it is longer, where the standard allows for that.
    pub fn sight_on_m(self, grade: f64) -> f64 {
        match self.standard {
            Standard::Aashto => stopping_m(self.speed_kmh, grade),
            Standard::Dmrb => self.sight_m,
        }
    }

    /// The heights of a driver's eye, and of what must be seen on the road.
    pub fn eye_and_object_m(self) -> [f64; 2] {
        match self.standard {
            Standard::Aashto => [1.08, 0.6],
            Standard::Dmrb => [1.05, 0.26],
        }
    }

    /// The shortest spiral over which curvature may change by `change`.
    pub fn spiral_m(self, change: f64) -> f64 {
        let jerk_ms3 = match self.standard {
            Standard::Aashto => 1.2,
            Standard::Dmrb => 0.6,
        };
        (self.speed_kmh / 3.6).powi(3) * change.abs() / jerk_ms3
    }
}

/// The steepest grade that the standard allows, where it has a limit of its own.
pub fn steepest_grade(standard: Standard, traits: &RoadTraits) -> Option<f64> {
    let limit = if traits.class == RoadClass::Motorway {
        STEEPEST_MOTORWAY
    } else {
        STEEPEST_OTHER_ROAD
    };
    (standard == Standard::Dmrb && traits.lanes.has(LaneUse::Car)).then_some(limit)
}

/// The clear height that a road needs under a bridge.
pub fn headroom_m(standard: Standard, traits: &RoadTraits) -> f64 {
    match standard {
        _ if !traits.lanes.has(LaneUse::Car) => PATH_HEADROOM_M,
        Standard::Aashto => 4.9,
        Standard::Dmrb => 5.3,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_formulas_give_aashtos_tables() {
        let radii_m = [
            8.0, 21.0, 43.0, 79.0, 123.0, 184.0, 252.0, 336.0, 437.0, 560.0, 756.0,
        ];
        let sights_m = [
            20.0, 35.0, 50.0, 65.0, 85.0, 105.0, 130.0, 160.0, 185.0, 220.0, 250.0,
        ];
        for ((speed_kmh, _), (radius_m, sight_m)) in AASHTO_FRICTION
            .into_iter()
            .zip(radii_m.into_iter().zip(sights_m))
        {
            let limits = Limits::new(Standard::Aashto, speed_kmh);
            assert!(
                (limits.radius_m - radius_m).abs() < 0.6 && (limits.sight_m - sight_m).abs() <= 5.0,
                "{limits:?}"
            );
        }
    }
}
