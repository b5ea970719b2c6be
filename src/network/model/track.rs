//! Tracks: the one-way lines that one or more modes follow.

use super::junction::Duty;
use super::line::Line;
use super::right_of_way::RightOfWay;
use crate::document::{ArmId, Direction, End, Mode, Modes, RoadId};
use crate::geometry::{Point, Vertex};

/// A walker fits in a disc of this radius, whichever way they face.
pub const WALKER_RADIUS_M: f64 = 0.25;

/// How far a walker's centre may stray from their track, unless that is a wide one. With the
/// radius, it fits a pavement.
pub const WALKER_SLACK_M: f64 = 0.68;

/// No footway that merely crosses a cycle track touches it for this long.
const BESIDE_M: f64 = 5.5;

/// A rider who is not overtaking stays within this of their line.
pub const RIDER_SLACK_M: f64 = 0.35;

/// Where a track begins or ends. A track leads on to all that begin at the port where it ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Port {
    pub road: RoadId,
    pub end: End,
    /// The index of a lane, or of a walking line. Both are counted from the left of the road.
    pub index: u8,
    /// A lane's direction. A walking line has both.
    pub direction: Direction,
}

impl Port {
    pub fn walk((road, end): ArmId, line: usize) -> Self {
        Self {
            road,
            end,
            index: line as u8,
            direction: Direction::Both,
        }
    }

    /// Compares two lanes of one direction, as their drivers see them.
    pub fn is_left_of(self, other: Self) -> bool {
        (self.index < other.index) == (self.direction == Direction::Forward)
    }

    pub fn arm(self) -> ArmId {
        (self.road, self.end)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A lane, pavement or verge, along the road or against it.
    Along(Direction),
    /// A vehicle's way through a junction.
    Connector {
        right_of_way: RightOfWay,
        changes_lane: bool,
    },
    /// A walker's way round a junction's corner, or through a junction of paths.
    Walkway,
    /// A walker's way across a carriageway.
    Crossing(Duty),
}

/// Where riders keep to the side of a car's track. They go by its distances.
#[derive(Clone, Debug, PartialEq)]
pub enum Side {
    /// So far to its left, at its start and at its end. The two differ only a little.
    Parallel([f32; 2]),
    /// On a line of their own, which has a knot beside each of the track's.
    Own(Box<Line>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Track {
    pub role: Role,
    pub modes: Modes,
    pub ports: [Port; 2],
    pub path: Line,
    pub side: Side,
    /// How far from their line riders may go, away from the kerb. It is positive to the left.
    pub room_left_m: f32,
    pub has_a_kerb: bool,
    pub limit_ms: f32,
    /// How far a walker may stray from it.
    pub slack_m: f32,
    /// It is a verge, and walkers have a way of their own nearby.
    pub is_makeshift: bool,
}

/// The line that one mode follows on a track.
#[derive(Clone, Copy)]
pub struct Way<'a> {
    line: &'a Line,
    left_m: [f32; 2],
}

impl Way<'_> {
    fn shifted(self, vertex: Vertex) -> Vertex {
        match self.left_m.map(f64::from) {
            [0.0, 0.0] => vertex,
            [from_m, to_m] => vertex
                .shifted(from_m + (to_m - from_m) * vertex.at_m / self.line.length_m().max(1e-6)),
        }
    }

    pub fn at(self, at_m: f64) -> Vertex {
        self.shifted(self.line.at(at_m))
    }

    pub fn nearest(self, point: Point) -> Vertex {
        self.shifted(self.line.nearest(point))
    }
}

impl Track {
    pub fn new(role: Role, modes: Modes, ports: [Port; 2], path: Line, limit_ms: f64) -> Self {
        Self {
            role,
            modes,
            ports,
            path,
            side: Side::Parallel([0.0; 2]),
            room_left_m: 0.0,
            has_a_kerb: false,
            limit_ms: limit_ms as f32,
            slack_m: WALKER_SLACK_M as f32,
            is_makeshift: false,
        }
    }

    /// A walking line, and then the same line the other way.
    pub fn walked(roles: [Role; 2], [from, to]: [Port; 2], path: Line) -> [Self; 2] {
        let modes = Modes::only(Mode::Walk);
        let back = path.reversed();
        [
            Self::new(roles[0], modes, [from, to], path, f64::INFINITY),
            Self::new(roles[1], modes, [to, from], back, f64::INFINITY),
        ]
    }

    /// Whether it is a connector that moves over by a lane.
    pub fn changes_lane(&self) -> bool {
        matches!(
            self.role,
            Role::Connector {
                changes_lane: true,
                ..
            }
        )
    }

    pub fn is_walked(&self) -> bool {
        self.modes.contains(Mode::Walk)
    }

    /// Whether this is a track for riders alone, and a contact over a span of it is with a footway
    /// that runs along it. Such a contact makes no conflict area for the riders, or a cycle track
    /// beside a pavement would have nowhere to wait.
    pub fn runs_beside<'a>(
        &self,
        other: impl FnOnce() -> &'a Self,
        [from_m, to_m]: [f64; 2],
    ) -> bool {
        let is_a_footway = |it: &Self| it.is_walked() && !matches!(it.role, Role::Crossing(_));
        to_m - from_m > BESIDE_M
            && !self.is_walked()
            && !self.modes.contains(Mode::Car)
            && is_a_footway(other())
    }

    pub fn path_for(&self, mode: Mode) -> Way<'_> {
        match &self.side {
            Side::Parallel(left_m) if mode.is_rider() => Way {
                line: &self.path,
                left_m: *left_m,
            },
            Side::Own(line) if mode.is_rider() => Way {
                line,
                left_m: [0.0; 2],
            },
            _ => Way {
                line: &self.path,
                left_m: [0.0; 2],
            },
        }
    }

    /// The line whose bends limit a vehicle's speed.
    pub fn line_for(&self, mode: Mode) -> &Line {
        self.path_for(mode).line
    }
}
