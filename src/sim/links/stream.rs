//! A stream of traffic through a junction, and which streams give way to which.

use crate::document::DriveSide;
use crate::geometry::wrap_angle;
use crate::network::{RightOfWay, Role, Track};

/// A connector that changes direction by more than this is a turn.
const TURNING_RAD: f64 = 0.6;

/// Streams whose headings differ by less than this come from one side.
const ALONGSIDE_RAD: f64 = 0.5;
/// Those whose headings differ by more than this are oncoming. The arms of a Y are not.
const ONCOMING_RAD: f64 = 2.2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Turn {
    ToTheKerb,
    Straight,
    Across,
}

/// Where another stream comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bearing {
    Alongside,
    KerbSide,
    Oncoming,
    FarSide,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stream {
    pub right_of_way: RightOfWay,
    turn: Turn,
    /// On entering the junction, or on leaving one of a ring's. It grows away from the kerb, so it is
    /// mirrored where traffic keeps left.
    heading_rad: f32,
}

impl Stream {
    /// Of those who are in no junction, and of walkers.
    pub const FREE: Self = Self {
        right_of_way: RightOfWay::Priority,
        turn: Turn::Straight,
        heading_rad: 0.0,
    };

    /// Of those on a lane of a roundabout's ring, between two of its junctions.
    pub fn round_a_ring(lane: &Track, drive: DriveSide) -> Self {
        Self {
            right_of_way: RightOfWay::Circulating,
            turn: Turn::Straight,
            heading_rad: heading_rad(lane, 0.0, drive),
        }
    }

    /// `None` unless the track is a connector.
    pub fn of(track: &Track, drive: DriveSide) -> Option<Self> {
        let Role::Connector { right_of_way, .. } = track.role else {
            return None;
        };
        let at_m = match right_of_way {
            RightOfWay::Circulating => track.path.length_m(),
            _ => 0.0,
        };
        Some(Self {
            right_of_way,
            turn: match -drive.kerb_sign() * track.path.turn_rad() {
                TURNING_RAD.. => Turn::Across,
                turn_rad if turn_rad < -TURNING_RAD => Turn::ToTheKerb,
                _ => Turn::Straight,
            },
            heading_rad: heading_rad(track, at_m, drive),
        })
    }

    /// The same stream under another rule.
    pub fn with(self, right_of_way: RightOfWay) -> Self {
        Self {
            right_of_way,
            ..self
        }
    }

    pub fn precedence(self) -> u8 {
        self.right_of_way.precedence()
    }

    pub fn turns(self) -> bool {
        self.turn != Turn::Straight
    }

    pub fn bearing_of(self, other: Self) -> Bearing {
        let apart_rad = wrap_angle((other.heading_rad - self.heading_rad).into());
        match apart_rad.abs() {
            ..ALONGSIDE_RAD => Bearing::Alongside,
            ONCOMING_RAD.. => Bearing::Oncoming,
            _ if apart_rad > 0.0 => Bearing::KerbSide,
            _ => Bearing::FarSide,
        }
    }

    /// Where the two conflict.
    pub fn gives_way_to(self, other: Self) -> bool {
        use RightOfWay::*;
        let is_outranked = other.precedence() < self.precedence();
        let cuts_across = |a: Self, b: Self| a.turn == Turn::Across && b.turn != Turn::Across;
        match (self.right_of_way, other.right_of_way) {
            (ToTheRight, ToTheRight) => match self.bearing_of(other) {
                Bearing::Oncoming => cuts_across(self, other),
                bearing => bearing == Bearing::KerbSide,
            },
            // One gives way to those who will pass one's entry.
            (MiniRoundabout, MiniRoundabout) => match self.bearing_of(other) {
                Bearing::Oncoming => cuts_across(other, self),
                bearing => bearing == Bearing::FarSide,
            },
            // Those who leave by the same arm do not pass the entry, however near they come.
            (RoundaboutEntry(_), Circulating) => self.bearing_of(other) != Bearing::Oncoming,
            // Traffic from the sides has a red light.
            (SignalledTurn, _) => is_outranked && self.bearing_of(other) == Bearing::Oncoming,
            (MainRoadTurn, _) => is_outranked && self.bearing_of(other) != Bearing::Alongside,
            _ => is_outranked,
        }
    }
}

fn heading_rad(track: &Track, at_m: f64, drive: DriveSide) -> f32 {
    (-drive.kerb_sign() * track.path.at(at_m).pose.heading_rad) as f32
}
