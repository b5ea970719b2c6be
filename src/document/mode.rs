//! Modes of travel, sets of them, and tables by mode.

use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};

/// A way of travelling.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Mode {
    /// Any motor vehicle.
    Car,
    /// On foot.
    Walk,
    /// By bicycle.
    Bike,
    /// By e-scooter.
    Scooter,
}

impl Mode {
    pub(crate) const ALL: [Self; 4] = [Self::Car, Self::Walk, Self::Bike, Self::Scooter];

    /// The mode's name in files and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Car => "car",
            Self::Walk => "walk",
            Self::Bike => "bike",
            Self::Scooter => "scooter",
        }
    }

    /// Those who travel by it, for people.
    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::Car => "Cars",
            Self::Walk => "Walkers",
            Self::Bike => "Cyclists",
            Self::Scooter => "E-scooters",
        }
    }

    pub(crate) fn is_rider(self) -> bool {
        Modes::RIDERS.contains(self)
    }
}

/// A set of modes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "Vec<Mode>", into = "Vec<Mode>")]
pub struct Modes(u8);

impl Modes {
    pub const NONE: Self = Self(0);
    pub const RIDERS: Self = Self::only(Mode::Bike).or(Self::only(Mode::Scooter));
    pub const ALL: Self = Self::RIDERS
        .or(Self::only(Mode::Car))
        .or(Self::only(Mode::Walk));

    pub const fn only(mode: Mode) -> Self {
        Self(1 << mode as u8)
    }

    pub const fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub const fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub fn contains(self, mode: Mode) -> bool {
        !self.and(Self::only(mode)).is_empty()
    }

    pub fn has_riders(self) -> bool {
        !self.and(Self::RIDERS).is_empty()
    }

    pub fn is_empty(self) -> bool {
        self == Self::NONE
    }
}

impl From<Vec<Mode>> for Modes {
    fn from(modes: Vec<Mode>) -> Self {
        modes.into_iter().map(Self::only).fold(Self::NONE, Self::or)
    }
}

impl From<Modes> for Vec<Mode> {
    fn from(modes: Modes) -> Self {
        Mode::ALL
            .into_iter()
            .filter(|&mode| modes.contains(mode))
            .collect()
    }
}

/// One value for each mode.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PerMode<T> {
    pub(super) car: T,
    pub(super) walk: T,
    pub(super) bike: T,
    pub(super) scooter: T,
}

impl<T> PerMode<T> {
    pub fn from_fn(value: impl FnMut(Mode) -> T) -> Self {
        let [car, walk, bike, scooter] = Mode::ALL.map(value);
        Self {
            car,
            walk,
            bike,
            scooter,
        }
    }
}

impl<T> Index<Mode> for PerMode<T> {
    type Output = T;

    fn index(&self, mode: Mode) -> &T {
        [&self.car, &self.walk, &self.bike, &self.scooter][mode as usize]
    }
}

impl<T> IndexMut<Mode> for PerMode<T> {
    fn index_mut(&mut self, mode: Mode) -> &mut T {
        [
            &mut self.car,
            &mut self.walk,
            &mut self.bike,
            &mut self.scooter,
        ][mode as usize]
    }
}
