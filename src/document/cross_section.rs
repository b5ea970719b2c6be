//! The lanes of a road, from left to right.

use serde::{Deserialize, Serialize};

/// The side of the road that traffic keeps to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum DriveSide {
    /// Keep left.
    Left,
    /// Keep right.
    #[default]
    Right,
}

impl DriveSide {
    /// 1 if the kerb is on a driver's left, and −1 if it is on the right.
    pub(crate) fn kerb_sign(self) -> f64 {
        match self {
            Self::Left => 1.0,
            Self::Right => -1.0,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum LaneUse {
    Car,
    /// Closed to cars. Riders use it if it is at the kerb.
    Bus,
    Bike,
    Walk,
    Parking,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Direction {
    Forward,
    Backward,
    Both,
}

impl Direction {
    /// The one or two ways in which a lane can be travelled.
    pub fn ways(self) -> &'static [Self] {
        match self {
            Self::Forward => &[Self::Forward],
            Self::Backward => &[Self::Backward],
            Self::Both => &[Self::Forward, Self::Backward],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Turn {
    Left,
    Through,
    Right,
}

/// The arrows on a lane.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "Vec<Turn>", into = "Vec<Turn>")]
pub struct Turns(u8);

impl Turns {
    pub fn contains(self, turn: Turn) -> bool {
        self.0 & 1 << turn as u8 != 0
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }
}

impl From<Vec<Turn>> for Turns {
    fn from(turns: Vec<Turn>) -> Self {
        Self(
            turns
                .into_iter()
                .fold(0, |bits, turn| bits | 1 << turn as u8),
        )
    }
}

impl From<Turns> for Vec<Turn> {
    fn from(turns: Turns) -> Self {
        [Turn::Left, Turn::Through, Turn::Right]
            .into_iter()
            .filter(|&turn| turns.contains(turn))
            .collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lane {
    #[serde(rename = "use")]
    pub usage: LaneUse,
    pub direction: Direction,
    pub width_m: f64,
    #[serde(default, skip_serializing_if = "super::defaults::is_default")]
    pub turns: Turns,
    /// It is there, but nobody may drive or ride on it.
    #[serde(default, skip_serializing_if = "super::defaults::is_default")]
    pub is_closed: bool,
}

impl Lane {
    pub const PAVEMENT: Self = Self::walk(2.0);

    pub const fn new(usage: LaneUse, direction: Direction, width_m: f64) -> Self {
        Self {
            usage,
            direction,
            width_m,
            turns: Turns(0),
            is_closed: false,
        }
    }

    pub fn is_driven(self) -> bool {
        matches!(self.usage, LaneUse::Car | LaneUse::Bus | LaneUse::Bike)
    }

    pub const fn car(direction: Direction, width_m: f64) -> Self {
        Self::new(LaneUse::Car, direction, width_m)
    }

    pub const fn bike(direction: Direction) -> Self {
        Self::new(LaneUse::Bike, direction, 1.6)
    }

    pub const fn parking(direction: Direction) -> Self {
        Self::new(LaneUse::Parking, direction, 2.2)
    }

    pub const fn walk(width_m: f64) -> Self {
        Self::new(LaneUse::Walk, Direction::Both, width_m)
    }
}

/// Lanes from left to right, looking along the road. The road's centre line runs down the middle
/// of the carriageway, so that adding a pavement does not move the traffic.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CrossSection(pub Vec<Lane>);

impl CrossSection {
    /// Lays out `lanes`, which are given for driving on the right.
    pub fn for_side(mut lanes: Vec<Lane>, drive: DriveSide) -> Self {
        if drive == DriveSide::Left {
            lanes.reverse();
        }
        Self(lanes)
    }

    pub fn width_m(&self) -> f64 {
        self.0.iter().map(|lane| lane.width_m).sum()
    }

    pub fn has(&self, usage: LaneUse) -> bool {
        self.0.iter().any(|lane| lane.usage == usage)
    }

    pub fn has_carriageway(&self) -> bool {
        self.0
            .iter()
            .any(|lane| matches!(lane.usage, LaneUse::Car | LaneUse::Bus | LaneUse::Bike))
    }

    /// The widths of the pavements outside the left and the right kerb.
    pub fn pavements_m(&self) -> [f64; 2] {
        if !self.has_carriageway() {
            return [0.0; 2];
        }
        let pavement_m = |lane: &Lane| (lane.usage == LaneUse::Walk).then_some(lane.width_m);
        [
            self.0.iter().map_while(pavement_m).sum(),
            self.0.iter().rev().map_while(pavement_m).sum(),
        ]
    }

    /// From the centre line to either kerb, or to the edge of a footway.
    pub fn kerb_m(&self) -> f64 {
        let [left_m, right_m] = self.pavements_m();
        (self.width_m() - left_m - right_m) / 2.0
    }

    /// From the centre line to the further outer edge.
    pub fn reach_m(&self) -> f64 {
        let [left_m, right_m] = self.pavements_m();
        self.kerb_m() + left_m.max(right_m)
    }

    /// Each lane, with how far left of the centre line its middle lies.
    pub fn placed(&self) -> impl Iterator<Item = (Lane, f64)> {
        self.0
            .iter()
            .scan(self.kerb_m() + self.pavements_m()[0], |edge_m, &lane| {
                *edge_m -= lane.width_m;
                Some((lane, *edge_m + lane.width_m / 2.0))
            })
    }
}
