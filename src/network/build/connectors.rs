//! The tracks on which vehicles pass through a junction.

use std::f64::consts::{FRAC_PI_2, PI};

use super::cross_section::DirectedLane;
use super::junction_outline::Arm;
use super::lane_assignment::{Exit, lane_pairs};
use super::priority::Ranking;
use crate::document::{DriveSide, LaneUse, Mode, Modes, Turns};
use crate::geometry::{Pose, Vertex, blend, blend_steps, wrap_angle};
use crate::network::model::{Draft, RIDER_SLACK_M, Role, Side, Track};

/// Turning round within one lane swings this far into the dead end.
const TURN_ROUND_M: f64 = 2.5;

/// A rider follows a car's turn at a fixed distance, unless that is more than this share of its
/// radius.
const MAX_INSIDE_SHARE: f32 = 0.5;

/// That distance may change by this much, and by this share of the turn's length.
const MAX_DRIFT_M: f64 = 0.35;
const MAX_DRIFT_SHARE: f64 = 0.06;

/// A turn is followed in steps of this, which keeps a radius of 8 m within 6 cm.
const STEP_RAD: f64 = 0.23;

/// Tracks are counted in 16 bits. No real junction comes near this many.
const MAX_CONNECTORS: usize = 10_000;

/// A strip at the mouth of an arm.
#[derive(Clone, Copy)]
struct LaneEnd<'a> {
    index: usize,
    arm: &'a Arm<'a>,
    strip: &'a DirectedLane,
}

impl LaneEnd<'_> {
    fn is_arriving(self) -> bool {
        self.strip.arrives_at() == self.arm.id.1
    }

    /// The place in the direction of travel, `left_m` from the road's centre line.
    fn place(self, left_m: f64) -> Vertex {
        let outward = self.arm.mouth().shifted(left_m * self.arm.sign());
        Vertex {
            pose: if self.is_arriving() {
                outward.pose.reversed()
            } else {
                outward.pose
            },
            ..outward
        }
    }
}

/// Every legal movement. Vehicles turn round only where they have no other way out.
pub fn connectors(arms: &[Arm], ranking: Ranking, drive: DriveSide) -> Vec<Track> {
    let gates = arms.iter().enumerate().flat_map(|(index, arm)| {
        arm.lanes
            .iter()
            .map(move |strip| LaneEnd { index, arm, strip })
    });
    let gates: Vec<LaneEnd> = gates.collect();
    // The gates of one arm, in or out, that are open to some modes, in order from the kerb.
    let open = |arm: usize, is_arriving: bool, modes: Modes| {
        let fits = move |gate: &LaneEnd| {
            gate.index == arm
                && gate.is_arriving() == is_arriving
                && !gate.strip.modes.and(modes).is_empty()
        };
        gates
            .iter()
            .enumerate()
            .filter(move |(_, gate)| fits(gate))
            .map(|(at, _)| at)
    };
    let towards_kerb_rad = |from: usize, to: usize| match from == to {
        true => -PI,
        false => {
            wrap_angle(arms[to].mouth().pose.heading_rad - arms[from].mouth().pose.heading_rad - PI)
                * drive.kerb_sign()
        }
    };

    let mut joined: Vec<([usize; 2], Modes, bool)> = Vec::new();
    for (modes, from) in [Modes::only(Mode::Car), Modes::RIDERS]
        .into_iter()
        .flat_map(|modes| (0..arms.len()).map(move |from| (modes, from)))
    {
        let ins: Vec<usize> = open(from, true, modes).collect();
        if ins.is_empty() {
            continue;
        }
        let is_allowed = |to: usize| {
            ranking
                .rules
                .barred([arms[from].id, arms[to].id])
                .and(modes)
                .is_empty()
        };
        let mut ways: Vec<usize> = (0..arms.len())
            .filter(|&to| to != from && is_allowed(to) && open(to, false, modes).next().is_some())
            .collect();
        ways.extend(ways.is_empty().then_some(from));
        let exit = |&to: &usize| Exit {
            lanes: open(to, false, modes).count(),
            towards_kerb_rad: towards_kerb_rad(from, to),
            chord_m: arms[from]
                .mouth()
                .pose
                .position
                .distance(arms[to].mouth().pose.position),
        };
        // A way's arrows are for the junction at its end.
        let own_ways = &arms[from].road.traits.osm_ways;
        let carries_on = !own_ways.is_empty()
            && ways
                .iter()
                .any(|&to| to != from && arms[to].road.traits.osm_ways == *own_ways);
        let marks: Vec<Turns> = ins
            .iter()
            .map(|&gate| {
                if carries_on {
                    Turns::default()
                } else {
                    gates[gate].strip.turns
                }
            })
            .collect();
        for (&to, pairs) in ways.iter().zip(lane_pairs(
            &marks,
            &ways.iter().map(exit).collect::<Vec<_>>(),
            drive,
        )) {
            for (a, b, changes_lane) in pairs {
                let onward = open(to, false, modes).nth(b).map(|out| {
                    (
                        [ins[a], out],
                        modes
                            .and(gates[ins[a]].strip.modes)
                            .and(gates[out].strip.modes),
                        changes_lane,
                    )
                });
                joined.extend(onward);
            }
        }
    }
    joined.sort_by_key(|entry| entry.0);
    let track = |same: &[([usize; 2], Modes, bool)]| {
        let ([from, to], modes) = (
            same[0].0.map(|index| gates[index]),
            same.iter().fold(Modes::NONE, |all, it| all.or(it.1)),
        );
        let precedence = ranking.precedence(
            arms,
            [from.index, to.index],
            towards_kerb_rad(from.index, to.index),
        );
        turn(
            [from, to],
            modes,
            Role::Connector {
                precedence,
                changes_lane: same[0].2,
            },
            drive,
        )
    };
    joined
        .chunk_by(|a, b| a.0 == b.0)
        .take(MAX_CONNECTORS)
        .map(track)
        .collect()
}

fn turn(gates @ [from, to]: [LaneEnd; 2], modes: Modes, role: Role, drive: DriveSide) -> Track {
    let left_m = |gate: LaneEnd| {
        if modes.contains(Mode::Car) {
            gate.strip.left_m
        } else {
            gate.strip.rider_left_m
        }
    };
    let places = gates.map(|gate| gate.place(left_m(gate)));
    let ends = places.map(|place| place.pose);
    // From the car's line to the rider's, in the direction of travel.
    let asides_m = gates.map(|gate| {
        if modes.has_riders() {
            (gate.strip.rider_left_m - left_m(gate)) * gate.strip.sign()
        } else {
            0.0
        }
    });
    let steps = blend_steps(ends[0], ends[1], STEP_RAD);
    let poses = |[a, b]: [Pose; 2]| {
        if from.index != to.index || from.strip.lane != to.strip.lane {
            return blend(a, b, steps);
        }
        let middle = Pose::new(a.position.midpoint(b.position), a.heading_rad);
        let across_rad = FRAC_PI_2.copysign(a.direction().perp_dot(b.position - a.position) + 1e-6);
        let apex = Pose::new(middle.local(TURN_ROUND_M, 0.0), a.heading_rad + across_rad);
        [blend(a, apex, steps), blend(apex, b, steps)].concat()
    };
    let limit_ms = from.arm.road.speed_ms().midpoint(to.arm.road.speed_ms());
    let path = Draft::ramp(poses(ends), places.map(|place| place.z_m)).driven(limit_ms);
    let aside_m = asides_m[0] as f32;
    let has_room = path.knots().windows(2).all(|it| {
        it[0].turn_to_rad(&it[1]) * aside_m <= MAX_INSIDE_SHARE * (it[1].at_m - it[0].at_m)
    });
    let side = if has_room
        && (asides_m[0] - asides_m[1]).abs() < MAX_DRIFT_M.min(MAX_DRIFT_SHARE * path.length_m())
    {
        Side::Parallel(asides_m.map(|it| it as f32))
    } else {
        let beside = poses([0, 1].map(|end| ends[end].shifted(asides_m[end])));
        Side::Own(Box::new(
            Draft::ramp(beside, [0.0; 2])
                .abreast_of(&path)
                .driven(limit_ms),
        ))
    };
    let ports = gates.map(|gate| gate.strip.port(gate.arm.id));
    let room_m = if modes.has_riders() {
        RIDER_SLACK_M.min(from.strip.room_m).min(to.strip.room_m)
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
