//! The kinds of road user, with their sizes and usual speeds.

use crate::document::Mode;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Body {
    pub length_m: f64,
    pub width_m: f64,
}

impl Body {
    const fn new(length_m: f64, width_m: f64) -> Self {
        Self { length_m, width_m }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Car,
    Van,
    Lorry,
    Bus,
    Bicycle,
    Scooter,
    Walker,
}

impl Kind {
    pub fn usual(mode: Mode) -> Self {
        match mode {
            Mode::Car => Self::Car,
            Mode::Walk => Self::Walker,
            Mode::Bike => Self::Bicycle,
            Mode::Scooter => Self::Scooter,
        }
    }

    pub fn mode(self) -> Mode {
        match self {
            Self::Car | Self::Van | Self::Lorry | Self::Bus => Mode::Car,
            Self::Bicycle => Mode::Bike,
            Self::Scooter => Mode::Scooter,
            Self::Walker => Mode::Walk,
        }
    }

    /// Conflicts are computed for these, so nobody of the kind may be larger.
    pub const fn body(self) -> Body {
        match self {
            Self::Car | Self::Van => Body::new(4.6, 1.8),
            Self::Lorry => Body::new(7.2, 2.3),
            Self::Bus => Body::new(9.6, 2.4),
            Self::Bicycle => Body::new(1.7, 0.6),
            Self::Scooter => Body::new(1.2, 0.45),
            Self::Walker => Body::new(0.3, 0.48),
        }
    }

    /// A network's own conflicts do not cover a long vehicle, which needs its swept path on each
    /// track.
    pub fn is_long(self) -> bool {
        matches!(self, Self::Lorry | Self::Bus)
    }
}

impl Mode {
    /// The usual speed on an open way: Weidmann's for walking, and 18 km/h for riding.
    pub(crate) fn cruising_ms(self) -> f64 {
        match self {
            Self::Car => f64::INFINITY,
            Self::Walk => 1.34,
            Self::Bike | Self::Scooter => 5.0,
        }
    }
}
