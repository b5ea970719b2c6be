//! Connectors: the tracks on which vehicles pass through a junction.

use std::f64::consts::{FRAC_PI_2, PI};

use super::cross_section::DirectedLane;
use super::junction_outline::Arm;
use super::lane_assignment::{Exit, lane_pairs, roundabout_lane_pairs};
use super::priority::{Ranking, Turning};
use crate::document::{DriveSide, LaneUse, Mode, Modes, Rules, Turns};
use crate::geometry::{Pose, Vertex, blend, blend_steps, wrap_angle};
use crate::network::model::{Draft, Knot, Line, RIDER_SLACK_M, Role, Side, Track};

/// Turning round within one lane swings this far into the dead end.
const TURN_ROUND_M: f64 = 2.5;

/// A rider follows a car's connector at a fixed distance, unless that is more than this share of
/// its radius.
const MAX_INSIDE_SHARE: f32 = 0.5;

/// The most that a rider's distance from the car's line may change along a connector.
const MAX_DRIFT_M: f64 = 0.35;
/// The most that it may change for each metre of the connector.
const MAX_DRIFT_SHARE: f64 = 0.06;

/// A connector is followed in steps of this, which keeps a radius of 8 m within 6 cm.
const STEP_RAD: f64 = 0.23;

/// Tracks are counted in 16 bits. No real junction comes near this many.
const MAX_CONNECTORS: usize = 10_000;

/// A lane at the mouth of an arm.
#[derive(Clone, Copy)]
struct LaneEnd<'a> {
    arm_index: usize,
    arm: &'a Arm<'a>,
    lane: &'a DirectedLane,
}

impl LaneEnd<'_> {
    fn is_arriving(self) -> bool {
        self.lane.arrives_at() == self.arm.id.1
    }

    /// The place in the direction of travel, `left_m` from the road's centre line.
    fn place(self, left_m: f64) -> Vertex {
        let mut place = self.arm.mouth().shifted(left_m * self.arm.sign());
        if self.is_arriving() {
            place.pose = place.pose.reversed();
        }
        place
    }
}

/// Some modes may go from one lane to another.
struct Movement {
    /// The indices of the two lane ends.
    ends: [usize; 2],
    modes: Modes,
    changes_lane: bool,
}

/// The lanes that meet at one junction.
struct Approaches<'a> {
    arms: &'a [Arm<'a>],
    ends: Vec<LaneEnd<'a>>,
    rules: &'a Rules,
    drive: DriveSide,
}

/// One for every legal movement. Vehicles turn round only where they have no other way out.
pub fn connectors(arms: &[Arm], ranking: Ranking, drive: DriveSide) -> Vec<Track> {
    let ends = arms.iter().enumerate().flat_map(|(arm_index, arm)| {
        arm.lanes.iter().map(move |lane| LaneEnd {
            arm_index,
            arm,
            lane,
        })
    });
    let approaches = Approaches {
        arms,
        ends: ends.collect(),
        rules: ranking.rules,
        drive,
    };
    let mut movements = Vec::new();
    for modes in [Modes::only(Mode::Car), Modes::RIDERS] {
        for from in 0..arms.len() {
            approaches.add_movements(from, modes, &mut movements);
        }
    }
    // Cars and riders who go between the same two lanes share a connector.
    movements.sort_by_key(|it| it.ends);
    let track = |same: &[Movement]| {
        let ends = same[0].ends.map(|index| approaches.ends[index]);
        let [from, to] = ends.map(|end| end.arm_index);
        let modes = same.iter().fold(Modes::NONE, |all, it| all.or(it.modes));
        let car_lanes = approaches.lanes_in(from, Modes::only(Mode::Car));
        let turning = Turning {
            from,
            to,
            lane: car_lanes.filter(|&lane| lane < same[0].ends[0]).count(),
            towards_kerb_rad: approaches.towards_kerb_rad(from, to),
        };
        let role = Role::Connector {
            right_of_way: ranking.right_of_way(arms, turning),
            changes_lane: same[0].changes_lane,
        };
        connector(ends, modes, role, drive)
    };
    movements
        .chunk_by(|a, b| a.ends == b.ends)
        .take(MAX_CONNECTORS)
        .map(track)
        .collect()
}

impl Approaches<'_> {
    /// The lane ends of one arm that are open to any of `modes`, in order from the kerb.
    fn open_ends(&self, arm: usize, modes: Modes) -> impl Iterator<Item = usize> {
        (0..self.ends.len()).filter(move |&index| {
            let end = self.ends[index];
            end.arm_index == arm && !end.lane.modes.and(modes).is_empty()
        })
    }

    fn lanes_in(&self, arm: usize, modes: Modes) -> impl Iterator<Item = usize> {
        self.open_ends(arm, modes)
            .filter(|&index| self.ends[index].is_arriving())
    }

    fn lanes_out(&self, arm: usize, modes: Modes) -> impl Iterator<Item = usize> {
        self.open_ends(arm, modes)
            .filter(|&index| !self.ends[index].is_arriving())
    }

    /// The turn between two arms, positive to the side that traffic keeps to.
    fn towards_kerb_rad(&self, from: usize, to: usize) -> f64 {
        if from == to {
            return -PI;
        }
        let heading_rad = |arm: usize| self.arms[arm].mouth().pose.heading_rad;
        wrap_angle(heading_rad(to) - heading_rad(from) - PI) * self.drive.kerb_sign()
    }

    /// The arms by which those who arrive on one may leave.
    fn exit_arms(&self, from: usize, modes: Modes) -> Vec<usize> {
        let is_open = |&to: &usize| {
            let turn = [from, to].map(|arm| self.arms[arm].id);
            to != from
                && self.rules.barred(turn).and(modes).is_empty()
                && self.lanes_out(to, modes).next().is_some()
        };
        let mut exits: Vec<usize> = (0..self.arms.len()).filter(is_open).collect();
        if exits.is_empty() {
            exits.push(from);
        }
        exits
    }

    fn add_movements(&self, from: usize, modes: Modes, movements: &mut Vec<Movement>) {
        let ins: Vec<usize> = self.lanes_in(from, modes).collect();
        if ins.is_empty() {
            return;
        }
        let exit_arms = self.exit_arms(from, modes);
        let mouth = |arm: usize| self.arms[arm].mouth().pose.position;
        let exit = |&to: &usize| Exit {
            lanes: self.lanes_out(to, modes).count(),
            towards_kerb_rad: self.towards_kerb_rad(from, to),
            chord_m: mouth(from).distance(mouth(to)),
        };
        let exits: Vec<Exit> = exit_arms.iter().map(exit).collect();
        // A mapped way's arrows are for the junction at its end.
        let ways = |arm: usize| &self.arms[arm].road.traits.osm_ways;
        let carries_on = !ways(from).is_empty()
            && exit_arms
                .iter()
                .any(|&to| to != from && ways(to) == ways(from));
        let arrows = |&end: &usize| {
            if carries_on {
                Turns::default()
            } else {
                self.ends[end].lane.turns
            }
        };
        let marks: Vec<Turns> = ins.iter().map(arrows).collect();
        let pairs = if self.arms.iter().any(|arm| arm.road.traits.roundabout) {
            roundabout_lane_pairs(ins.len(), &exits)
        } else {
            lane_pairs(&marks, &exits, self.drive)
        };
        for (&to, pairs) in exit_arms.iter().zip(pairs) {
            for pair in pairs {
                let Some(out) = self.lanes_out(to, modes).nth(pair.to) else {
                    continue;
                };
                let ends = [ins[pair.from], out];
                let [before, after] = ends.map(|end| self.ends[end].lane.modes);
                movements.push(Movement {
                    ends,
                    modes: modes.and(before).and(after),
                    changes_lane: pair.changes_lane,
                });
            }
        }
    }
}

fn connector(ends @ [from, to]: [LaneEnd; 2], modes: Modes, role: Role, drive: DriveSide) -> Track {
    let left_m = |end: LaneEnd| {
        if modes.contains(Mode::Car) {
            end.lane.left_m
        } else {
            end.lane.rider_left_m
        }
    };
    let places = ends.map(|end| end.place(left_m(end)));
    let poses = places.map(|place| place.pose);
    // From the car's line to the rider's, in the direction of travel.
    let asides_m = ends.map(|end| {
        if modes.has_riders() {
            (end.lane.rider_left_m - left_m(end)) * end.lane.sign()
        } else {
            0.0
        }
    });
    let steps = blend_steps(poses[0], poses[1], STEP_RAD);
    let is_one_lane = from.arm_index == to.arm_index && from.lane.index == to.lane.index;
    let curve = |[a, b]: [Pose; 2]| {
        if is_one_lane {
            turn_round(a, b, steps)
        } else {
            blend(a, b, steps)
        }
    };
    let limit_ms = from.arm.road.speed_ms().midpoint(to.arm.road.speed_ms());
    let path = Draft::ramp(curve(poses), places.map(|place| place.z_m)).driven(limit_ms);
    let side = if can_be_ridden_beside(&path, asides_m) {
        Side::Parallel(asides_m.map(|it| it as f32))
    } else {
        let beside = curve([0, 1].map(|end| poses[end].shifted(asides_m[end])));
        let line = Draft::ramp(beside, [0.0; 2]).abreast_of(&path);
        Side::Own(Box::new(line.driven(limit_ms)))
    };
    let ports = ends.map(|end| end.lane.port(end.arm.id));
    let room_m = if modes.has_riders() {
        RIDER_SLACK_M.min(from.lane.room_m).min(to.lane.room_m)
    } else {
        0.0
    };
    Track {
        side,
        room_left_m: (-drive.kerb_sign() * room_m) as f32,
        has_a_kerb: from.arm.road.traits.lanes.has(LaneUse::Walk),
        ..Track::new(role, modes, ports, path, limit_ms)
    }
}

/// A U-turn within one lane, by way of a point beyond its end.
fn turn_round(from: Pose, to: Pose, steps: usize) -> Vec<Pose> {
    let middle = Pose::new(from.position.midpoint(to.position), from.heading_rad);
    let left_m = from.direction().perp_dot(to.position - from.position);
    let across_rad = FRAC_PI_2.copysign(left_m + 1e-6);
    let apex = Pose::new(
        middle.local(TURN_ROUND_M, 0.0),
        from.heading_rad + across_rad,
    );
    [blend(from, apex, steps), blend(apex, to, steps)].concat()
}

/// Whether riders can keep parallel to a line, so far to its left at its start and at its end.
fn can_be_ridden_beside(line: &Line, [first_m, last_m]: [f64; 2]) -> bool {
    let has_room = |[a, b]: &[Knot; 2]| {
        a.turn_to_rad(b) * first_m as f32 <= MAX_INSIDE_SHARE * (b.at_m - a.at_m)
    };
    line.knots().array_windows().all(has_room)
        && (first_m - last_m).abs() < MAX_DRIFT_M.min(MAX_DRIFT_SHARE * line.length_m())
}
