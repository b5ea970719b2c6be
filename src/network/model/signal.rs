//! The compiled plan of a unit of signals: its signal groups, and which of them go in each stage.

use std::ops::Index;

use super::ids::TrackId;
use super::track::Port;
use crate::document::{ArmId, NodeId, Problem, SignalPlan};
use crate::geometry::Path;

/// How long walkers are usually given to set out.
pub const WALK_S: f64 = 7.0;

/// The longest green of a stage that only a cycle track keeps going. Riders cannot all set out at
/// once, as walkers do.
pub const RIDDEN_GREEN_S: f64 = 25.0;

/// The walking speed for which a crossing's clearance time is set, which nearly everyone exceeds.
const CLEARING_MS: f64 = 1.2;

/// What a green gives. The lesser comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Right {
    /// One may go, but must give way to other vehicles or to walkers who have green too.
    Permitted,
    Protected,
}

/// What a signal group shows. At a crossing, green is the time to set out and amber the time to
/// finish.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aspect {
    Green(Right),
    Amber,
    Red,
}

/// Which way a movement goes. Each gives way to those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Bound {
    Straight,
    /// To the side that traffic keeps to.
    KerbTurn,
    /// Across the oncoming traffic, or round.
    FarTurn,
}

/// The vehicles that go from one arm of a unit to another.
#[derive(Clone, Debug, PartialEq)]
pub struct Vehicles {
    /// The arms by which they enter and leave. In a unit of several junctions, the two may belong
    /// to different ones.
    pub arms: [ArmId; 2],
    pub bound: Bound,
    /// The car lanes from which the movement is made. There are none if it is for riders alone.
    pub lanes: Vec<Port>,
    /// They arrive on a cycle track, and go with the walkers unless a stage names them.
    pub is_from_a_cycle_track: bool,
}

/// Those whom a signal group is for.
#[derive(Clone, Debug, PartialEq)]
pub enum Users {
    Vehicles(Vehicles),
    /// Those who cross this arm, either way.
    Walkers(ArmId),
}

/// A movement or a crossing, which has a signal of its own.
#[derive(Clone, Debug, PartialEq)]
pub struct Group {
    pub users: Users,
    /// The tracks at whose start the signal stands: a crossing's two, or the connectors with which
    /// a movement begins. In a unit of several junctions, movements may share a connector.
    pub tracks: Vec<TrackId>,
    /// From kerb to kerb, or from the mouth of one arm to that of the other.
    pub line: Path,
}

impl Group {
    pub fn vehicles(&self) -> Option<&Vehicles> {
        match &self.users {
            Users::Vehicles(vehicles) => Some(vehicles),
            Users::Walkers(_) => None,
        }
    }

    pub fn is_a_crossing(&self) -> bool {
        self.vehicles().is_none()
    }

    /// Whether it is a movement from a street, and not a crossing or a cycle track.
    pub fn is_street_traffic(&self) -> bool {
        self.vehicles().is_some_and(|it| !it.is_from_a_cycle_track)
    }

    pub fn is_bound(&self, bound: Bound) -> bool {
        self.vehicles().is_some_and(|it| it.bound == bound)
    }

    /// Of a crossing: the time, in whole seconds, that the last walker who sets out needs.
    pub fn clearance_s(&self) -> f64 {
        (self.line.length_m() / CLEARING_MS).ceil()
    }
}

/// A group's place in its plan. An edit may change it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct GroupId(pub(in crate::network) usize);

impl GroupId {
    pub fn index(self) -> usize {
        self.0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// Street traffic, with the walkers and riders beside it.
    Traffic,
    /// It protects turns that are permitted in another stage, and has no movement of its own. An
    /// actuated controller runs it only for a queue.
    ProtectedTurn,
    /// One of the designer's stages that has no street traffic.
    Crossing,
    /// The last stage of a plan that gives walkers their own.
    WalkersOwn,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Stage {
    pub purpose: Purpose,
    pub green_s: f64,
    pub amber_s: f64,
    pub all_red_s: f64,
    /// By group. `None` is red.
    pub(in crate::network) rights: Vec<Option<Right>>,
}

impl Stage {
    /// `None` if the group has red.
    pub fn right(&self, group: GroupId) -> Option<Right> {
        self.rights.get(group.0).copied().flatten()
    }

    pub fn serves(&self, group: GroupId) -> bool {
        self.right(group).is_some()
    }

    /// From the end of its green to the start of the next stage's.
    pub fn intergreen_s(&self) -> f64 {
        self.amber_s + self.all_red_s
    }

    pub fn duration_s(&self) -> f64 {
        self.green_s + self.intergreen_s()
    }

    /// How long before the end of the green the last walker must set out on a crossing, to be over
    /// by the end of the amber. The walkers' own stage clears them in its intergreen.
    pub fn walk_ends_early_s(&self, crossing: &Group) -> f64 {
        match self.purpose {
            Purpose::WalkersOwn => 0.0,
            _ => (crossing.clearance_s() - self.amber_s).max(0.0),
        }
    }

    /// What a movement shows at a time since this stage's green ended. It keeps its green if it
    /// has one in the next stage too.
    pub fn aspect_after(&self, group: GroupId, next: Option<&Self>, ended_s: f64) -> Aspect {
        match (self.right(group), next.and_then(|it| it.right(group))) {
            (Some(now), Some(then)) => Aspect::Green(now.min(then)),
            (Some(_), None) if ended_s < self.amber_s => Aspect::Amber,
            _ => Aspect::Red,
        }
    }
}

/// The plan of a unit, which is one or more junctions that one controller runs.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    /// The lowest of the nodes, which stands for the unit.
    pub unit: NodeId,
    pub nodes: Vec<NodeId>,
    /// The plan in the document's terms, with every stage and every turn from a street written
    /// out. Giving this to the unit changes nothing that its signals show.
    pub explicit: SignalPlan,
    /// One for each explicit stage, and then the walkers' own if there is one. There is at least
    /// one, and every group has green in some.
    pub stages: Vec<Stage>,
    /// Movements in order of their arms, and then crossings.
    pub(in crate::network) groups: Vec<Group>,
    pub(in crate::network) problems: Vec<Problem>,
}

impl Plan {
    pub fn groups(&self) -> impl ExactSizeIterator<Item = (GroupId, &Group)> + Clone {
        let numbered = self.groups.iter().enumerate();
        numbered.map(|(index, group)| (GroupId(index), group))
    }

    /// The groups whose signals stand at the start of a track.
    pub fn groups_on(&self, track: TrackId) -> impl Iterator<Item = GroupId> {
        let on_it = self.groups().filter(move |it| it.1.tracks.contains(&track));
        on_it.map(|(id, _)| id)
    }

    /// What the designer should know about the stages that they gave.
    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }

    /// Whether a movement that has red in a stage may turn all the same.
    pub fn allows_turn_on_red(&self, group: GroupId, stage: &Stage) -> bool {
        self.explicit.turn_on_red
            && matches!(stage.purpose, Purpose::Traffic | Purpose::ProtectedTurn)
            && self[group].is_street_traffic()
            && self[group].is_bound(Bound::KerbTurn)
    }
}

impl Index<GroupId> for Plan {
    type Output = Group;

    fn index(&self, group: GroupId) -> &Group {
        &self.groups[group.0]
    }
}
