//! The Highway Capacity Manual's grades of control delay.

use std::fmt;

use super::overlay::GOOD_TO_BAD;
use crate::scene::Colour;

/// The delays at which the levels A to E end, at signals.
pub const SIGNAL_DELAYS_S: [f64; 5] = [10.0, 20.0, 35.0, 55.0, 80.0];

/// The delays at which the levels A to E end, without signals.
pub const OTHER_DELAYS_S: [f64; 5] = [10.0, 15.0, 25.0, 35.0, 50.0];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum LevelOfService {
    A,
    B,
    C,
    D,
    E,
    F,
}

impl LevelOfService {
    pub const ALL: [Self; 6] = [Self::A, Self::B, Self::C, Self::D, Self::E, Self::F];

    pub fn of_delay(delay_s: f64, has_signals: bool) -> Self {
        let limits_s = if has_signals {
            SIGNAL_DELAYS_S
        } else {
            OTHER_DELAYS_S
        };
        Self::ALL[limits_s.partition_point(|&limit_s| limit_s < delay_s)]
    }

    pub fn colour(self) -> Colour {
        Colour::rgb(GOOD_TO_BAD[self as usize])
    }
}

impl fmt::Display for LevelOfService {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Debug::fmt(self, formatter)
    }
}

#[cfg(test)]
mod tests {
    use super::LevelOfService::{self, *};

    #[test]
    fn the_same_delay_is_graded_more_kindly_at_signals() {
        for (delay_s, at_signals, elsewhere) in [
            (10.0, A, A),
            (10.1, B, B),
            (18.0, B, C),
            (35.0, C, D),
            (52.0, D, F),
            (80.0, E, F),
            (80.1, F, F),
        ] {
            assert_eq!(LevelOfService::of_delay(delay_s, true), at_signals);
            assert_eq!(LevelOfService::of_delay(delay_s, false), elsewhere);
        }
    }
}
