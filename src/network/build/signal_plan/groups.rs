//! Finds a unit's signal groups among the tracks of its junctions, and which of them conflict.

use std::collections::{BTreeMap, VecDeque};
use std::f64::consts::FRAC_PI_2;

use super::unit::{ALIGNED_RAD, SignalUnit, askew_rad};
use crate::document::{ArmId, Mode, Modes};
use crate::geometry::{Path, Vertex, wrap_angle};
use crate::network::Network;
use crate::network::model::{Bound, Duty, Group, Port, Role, Track, TrackId, Users, Vehicles};

/// How a stream of vehicles meets another stream. The milder comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Conflict {
    None,
    /// They may have green together, if one gives way.
    Permissible,
    /// They should never have green together.
    Barred,
}

/// The groups of a unit, by index.
pub struct Groups {
    pub all: Vec<Group>,
    /// A row for each group.
    conflicts: Vec<Vec<Conflict>>,
}

impl Groups {
    pub fn of(unit: &SignalUnit, network: &Network) -> Self {
        let mut found = movements(unit, network);
        found.extend(crossings(unit, network));
        let mut conflicts = vec![vec![Conflict::None; found.len()]; found.len()];
        for (later, second) in found.iter().enumerate() {
            for (earlier, first) in found[..later].iter().enumerate() {
                let conflict = first.conflict_with(second);
                conflicts[earlier][later] = conflict;
                conflicts[later][earlier] = conflict;
            }
        }
        Self {
            all: found.into_iter().map(|it| it.group).collect(),
            conflicts,
        }
    }

    pub fn conflict(&self, a: usize, b: usize) -> Conflict {
        self.conflicts[a][b]
    }

    /// The indexes of the movements from streets, each with its vehicles.
    pub fn street_traffic(&self) -> impl Iterator<Item = (usize, &Vehicles)> + Clone {
        let numbered = self.all.iter().enumerate();
        numbered
            .filter(|(_, group)| group.is_street_traffic())
            .filter_map(|(index, group)| Some((index, group.vehicles()?)))
    }

    /// The indexes of the crossings, and of the movements from cycle tracks.
    pub fn walkers_and_riders(&self) -> impl Iterator<Item = usize> {
        (0..self.all.len()).filter(|&index| !self.all[index].is_street_traffic())
    }

    /// Whether one group must give way to another when both have green. Drivers give way to
    /// walkers and cycle tracks, and turns to those who go straight on. Equals give way to each
    /// other.
    pub fn gives_way(&self, own: usize, other: usize) -> bool {
        let rank = |index: usize| {
            let vehicles = self.all[index].vehicles();
            vehicles.map(|it| (!it.is_from_a_cycle_track, it.bound))
        };
        self.conflict(own, other) != Conflict::None && rank(other) <= rank(own)
    }
}

/// A group, with what it takes to find its conflicts.
struct Found {
    group: Group,
    /// Of a movement: each arm whose mouth it passes, with its heading there.
    mouths: Vec<(ArmId, f64)>,
}

impl Found {
    fn entry_rad(&self) -> f64 {
        self.group.line.first().pose.heading_rad
    }

    /// With a later group. Crossings come last.
    fn conflict_with(&self, other: &Self) -> Conflict {
        match (&self.group.users, &other.group.users) {
            (Users::Walkers(_), _) => Conflict::None,
            (Users::Vehicles(_), Users::Walkers(crossed)) => {
                let mouth = self.mouths.iter().find(|(arm, _)| arm == crossed);
                mouth.map_or(Conflict::None, |&(_, heading_rad)| self.across(heading_rad))
            }
            (Users::Vehicles(own), Users::Vehicles(others)) => {
                self.conflict_of_vehicles(other, [own, others])
            }
        }
    }

    /// With walkers or riders whom this movement meets at a heading. Only a driver who has turned
    /// expects them.
    fn across(&self, heading_rad: f64) -> Conflict {
        let has_turned = !self.group.is_bound(Bound::Straight)
            && wrap_angle(heading_rad - self.entry_rad()).abs() > ALIGNED_RAD;
        if has_turned {
            Conflict::Permissible
        } else {
            Conflict::Barred
        }
    }

    fn conflict_of_vehicles(&self, other: &Self, [own, others]: [&Vehicles; 2]) -> Conflict {
        let is_aligned = askew_rad(self.entry_rad(), other.entry_rad()) < ALIGNED_RAD;
        let is_opposite =
            is_aligned && wrap_angle(self.entry_rad() - other.entry_rad()).abs() > FRAC_PI_2;
        let merges = own.arms[1] == others.arms[1];
        // Opposite turns pass each other, even where their lines touch.
        if own.arms[0] == others.arms[0] || is_opposite && own.bound == others.bound && !merges {
            return Conflict::None;
        }
        let lines = [&self.group.line, &other.group.line];
        let crossing_m = lines[0].crossings(lines[1]).first().copied();
        let merge_m = merges.then(|| (lines[0].length_m(), lines[1].length_m()));
        let Some((own_m, other_m)) = crossing_m.or(merge_m) else {
            return Conflict::None;
        };
        match (own.is_from_a_cycle_track, others.is_from_a_cycle_track) {
            _ if is_aligned => Conflict::Permissible,
            (true, true) => Conflict::Permissible,
            (false, true) => self.across(lines[0].at(own_m).pose.heading_rad),
            (true, false) => other.across(lines[1].at(other_m).pose.heading_rad),
            _ if !merges && own.bound == Bound::Straight && others.bound == Bound::Straight => {
                Conflict::Barred
            }
            _ => Conflict::Permissible,
        }
    }
}

fn tracks_of<'a>(
    unit: &SignalUnit,
    network: &'a Network,
) -> impl Iterator<Item = (TrackId, &'a Track)> {
    let pieces = unit
        .nodes()
        .iter()
        .filter_map(|&it| network.piece(it.into()));
    pieces.flat_map(|piece| piece.tracks_with_ids())
}

fn vertices(track: &Track) -> impl Iterator<Item = Vertex> {
    track.path.knots_m().map(|at_m| track.path.at(at_m))
}

fn crossings(unit: &SignalUnit, network: &Network) -> Vec<Found> {
    let mut by_arm = BTreeMap::new();
    let signalled = tracks_of(unit, network).filter(|it| it.1.role == Role::Crossing(Duty::Signal));
    for (id, track) in signalled {
        let arm = track.ports[0].arm();
        let group = by_arm.entry(arm).or_insert_with(|| Group {
            users: Users::Walkers(arm),
            tracks: Vec::new(),
            line: Path::measured(vertices(track)),
        });
        group.tracks.push(id);
    }
    let found = |group| Found {
        group,
        mouths: Vec::new(),
    };
    by_arm.into_values().map(found).collect()
}

/// The connectors that one kind of vehicle takes in turn, from an entry of a unit to an exit.
struct Course<'a> {
    is_for_cars: bool,
    /// There is at least one.
    connectors: Vec<(TrackId, &'a Track)>,
}

impl Course<'_> {
    fn ports(&self) -> [Port; 2] {
        let last = self.connectors.len() - 1;
        [
            self.connectors[0].1.ports[0],
            self.connectors[last].1.ports[1],
        ]
    }

    fn changes_lane(&self) -> bool {
        self.connectors.iter().any(|(_, track)| changes_lane(track))
    }
}

fn changes_lane(track: &Track) -> bool {
    matches!(track.role, Role::Connector { changes_lane, .. } if changes_lane)
}

fn movements(unit: &SignalUnit, network: &Network) -> Vec<Found> {
    let mut connectors: Vec<_> = tracks_of(unit, network)
        .filter(|(_, track)| matches!(track.role, Role::Connector { .. }))
        .collect();
    connectors.sort_by_key(|(_, track)| changes_lane(track));
    let entries = connectors
        .iter()
        .filter(|(_, track)| !unit.is_inner(track.ports[0].arm()));
    let mut by_arms = BTreeMap::<[ArmId; 2], Vec<Course>>::new();
    for &entry in entries {
        for modes in [Modes::only(Mode::Car), Modes::RIDERS] {
            for course in courses_from(entry, modes, &connectors, unit) {
                let arms = course.ports().map(Port::arm);
                by_arms.entry(arms).or_default().push(course);
            }
        }
    }
    let kerb_sign = network.drive().kerb_sign();
    by_arms
        .into_iter()
        .map(|(arms, courses)| movement(arms, courses, unit, kerb_sign))
        .collect()
}

/// The shortest course to each lane out of the unit, by a breadth-first search.
fn courses_from<'a>(
    entry: (TrackId, &'a Track),
    modes: Modes,
    connectors: &[(TrackId, &'a Track)],
    unit: &SignalUnit,
) -> Vec<Course<'a>> {
    let is_open = |track: &Track| !track.modes.and(modes).is_empty();
    let mut courses = Vec::new();
    let mut reached = Vec::new();
    let mut queue: VecDeque<_> = is_open(entry.1).then(|| vec![entry]).into_iter().collect();
    while let Some(taken) = queue.pop_front() {
        let port = taken[taken.len() - 1].1.ports[1];
        if reached.contains(&port) {
            continue;
        }
        reached.push(port);
        if unit.is_inner(port.arm()) {
            let far_end = Port {
                end: port.end.other(),
                ..port
            };
            let onward = connectors
                .iter()
                .filter(|(_, track)| track.ports[0] == far_end && is_open(track));
            queue.extend(onward.map(|&next| [&taken[..], &[next]].concat()));
        } else {
            courses.push(Course {
                is_for_cars: modes.contains(Mode::Car),
                connectors: taken,
            });
        }
    }
    courses
}

/// `courses` are all that lead from one arm to the other. There is at least one.
fn movement(
    arms: [ArmId; 2],
    mut courses: Vec<Course>,
    unit: &SignalUnit,
    kerb_sign: f64,
) -> Found {
    // The first is then the most direct. Those that go round about within the unit are left out.
    courses.sort_by_key(|it| (!it.is_for_cars, it.connectors.len(), it.changes_lane()));
    let direct = &courses[0];
    let usual = || {
        let is_direct = |it: &&Course| {
            it.is_for_cars != direct.is_for_cars || it.connectors.len() == direct.connectors.len()
        };
        courses.iter().filter(is_direct)
    };
    let mut tracks: Vec<TrackId> = usual().map(|it| it.connectors[0].0).collect();
    tracks.sort_unstable();
    tracks.dedup();
    let mut lanes: Vec<Port> = usual()
        .filter(|it| it.is_for_cars && it.changes_lane() == direct.changes_lane())
        .map(|it| it.ports()[0])
        .collect();
    lanes.sort_by_key(|lane| lane.index);
    lanes.dedup();

    let connectors = || direct.connectors.iter().map(|&(_, track)| track);
    let line = Path::measured(connectors().flat_map(vertices));
    let mouths = connectors().flat_map(|track| {
        let ends = track.ports.into_iter().zip([0.0, track.path.length_m()]);
        ends.map(|(port, at_m)| (port.arm(), track.path.at(at_m).pose.heading_rad))
    });
    let vehicles = Vehicles {
        arms,
        bound: bound(arms, &line, kerb_sign),
        lanes,
        is_from_a_cycle_track: !unit.is_a_street(arms[0]),
    };
    Found {
        mouths: mouths.collect(),
        group: Group {
            users: Users::Vehicles(vehicles),
            tracks,
            line,
        },
    }
}

fn bound([from, to]: [ArmId; 2], line: &Path, kerb_sign: f64) -> Bound {
    let turn_rad = |[a, b]: &[Vertex; 2]| wrap_angle(b.pose.heading_rad - a.pose.heading_rad);
    let towards_kerb_rad = kerb_sign * line.vertices().array_windows().map(turn_rad).sum::<f64>();
    if from == to || towards_kerb_rad < -ALIGNED_RAD {
        Bound::FarTurn
    } else if towards_kerb_rad > ALIGNED_RAD {
        Bound::KerbTurn
    } else {
        Bound::Straight
    }
}
