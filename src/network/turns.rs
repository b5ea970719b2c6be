//! The tracks on which vehicles pass through a junction.

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::FRAC_PI_2;

use super::lanes::{Strip, strips};
use super::outline::Arm;
use super::priority::{Ranking, STRAIGHT_RAD};
use super::track::{Role, Track};
use crate::document::{ArmId, DriveSide, Mode, Modes};
use crate::geometry::{Path, Pose, Vertex, blend, blend_steps, wrap_angle};

/// A junction at least this long has room to move over by one lane.
const LANE_CHANGE_M: f64 = 12.0;

/// Turning round within one lane swings this far into the dead end.
const TURN_ROUND_M: f64 = 2.5;

/// A strip at the mouth of an arm.
#[derive(Clone, Copy)]
struct Gate {
    arm: usize,
    strip: Strip,
}

impl Gate {
    /// The pose in the direction of travel, `left_m` from the road's centre line.
    fn pose(self, arms: &[Arm], left_m: f64) -> Pose {
        let arm = &arms[self.arm];
        let outward = arm.mouth().pose.shifted(left_m * arm.sign());
        if self.strip.arrives_at() == arm.id.1 {
            outward.reversed()
        } else {
            outward
        }
    }
}

/// Every legal movement. Vehicles turn round only where they have no other way out.
pub fn turns(
    arms: &[Arm],
    ranking: Ranking,
    banned: &BTreeSet<[ArmId; 2]>,
    drive: DriveSide,
) -> Vec<Track> {
    let gates: Vec<Gate> = (0..arms.len())
        .flat_map(|arm| {
            strips(&arms[arm].road.traits, drive)
                .into_iter()
                .map(move |strip| Gate { arm, strip })
        })
        .collect();
    // The gates of one arm, in or out, that are open to some modes, in order from the kerb.
    let open = |arm: usize, arriving: bool, modes: Modes| -> Vec<usize> {
        let fits = |gate: &Gate| {
            gate.arm == arm
                && (gate.strip.arrives_at() == arms[arm].id.1) == arriving
                && !gate.strip.modes.and(modes).is_empty()
        };
        (0..gates.len())
            .filter(|&index| fits(&gates[index]))
            .collect()
    };
    let towards_kerb_rad = |from: usize, to: usize| {
        let turn_rad =
            arms[to].mouth().pose.heading_rad - arms[from].mouth().pose.reversed().heading_rad;
        if from == to {
            -2.0 * FRAC_PI_2
        } else {
            wrap_angle(turn_rad) * drive.kerb_sign()
        }
    };

    let mut joined: BTreeMap<[usize; 2], (Modes, bool)> = BTreeMap::new();
    for modes in [Modes::only(Mode::Car), Modes::RIDERS] {
        for from in 0..arms.len() {
            let ins = open(from, true, modes);
            let mut exits: Vec<usize> = (0..arms.len())
                .filter(|&to| {
                    to != from
                        && !banned.contains(&[arms[from].id, arms[to].id])
                        && !open(to, false, modes).is_empty()
                })
                .collect();
            if exits.is_empty() {
                exits.push(from);
            }
            for &to in &exits {
                let outs = open(to, false, modes);
                let chord_m = arms[from]
                    .mouth()
                    .pose
                    .position
                    .distance(arms[to].mouth().pose.position);
                let only_way = exits.len() == 1 && from != to;
                let side_rad = if only_way {
                    0.0
                } else {
                    towards_kerb_rad(from, to)
                };
                for (a, b, changes_lane) in lane_pairs(ins.len(), outs.len(), side_rad, chord_m) {
                    let shared = modes
                        .and(gates[ins[a]].strip.modes)
                        .and(gates[outs[b]].strip.modes);
                    let entry = joined
                        .entry([ins[a], outs[b]])
                        .or_insert((Modes::NONE, changes_lane));
                    entry.0 = entry.0.or(shared);
                }
            }
        }
    }
    let track = |(pair, (modes, changes_lane)): ([usize; 2], (Modes, bool))| {
        let [from, to] = pair.map(|index| gates[index]);
        let precedence = ranking.precedence([from.arm, to.arm], towards_kerb_rad(from.arm, to.arm));
        turn(
            arms,
            [from, to],
            modes,
            Role::Turn {
                precedence,
                changes_lane,
            },
        )
    };
    joined
        .into_iter()
        .map(track)
        .filter(|track| !track.modes.is_empty())
        .collect()
}

/// Which lanes lead to which, counted from the kerb, and whether that is a change of lane. Every
/// lane out is reached, so a route that picks its lanes early can make any sequence of turns.
fn lane_pairs(
    ins: usize,
    outs: usize,
    towards_kerb_rad: f64,
    chord_m: f64,
) -> Vec<(usize, usize, bool)> {
    let pairs = (0..ins).flat_map(|a| (0..outs).map(move |b| (a, b)));
    let joined = pairs.filter_map(|(a, b)| {
        if towards_kerb_rad.abs() > STRAIGHT_RAD {
            let turning_lane = if towards_kerb_rad > 0.0 { 0 } else { ins - 1 };
            return (a == turning_lane).then_some((a, b, false));
        }
        let in_line = a.min(outs - 1) == b || b.min(ins - 1) == a;
        (in_line || (a.abs_diff(b) == 1 && chord_m >= LANE_CHANGE_M)).then_some((a, b, !in_line))
    });
    joined.collect()
}

fn turn(arms: &[Arm], gates: [Gate; 2], modes: Modes, role: Role) -> Track {
    let car_ends = gates.map(|gate| gate.pose(arms, gate.strip.left_m));
    let rider_ends = gates.map(|gate| gate.pose(arms, gate.strip.rider_left_m));
    let ends = if modes.contains(Mode::Car) {
        car_ends
    } else {
        rider_ends
    };
    let steps = blend_steps(ends[0], ends[1]).max(blend_steps(rider_ends[0], rider_ends[1]));
    let [from, to] = gates.map(|gate| &arms[gate.arm]);
    let poses = |[a, b]: [Pose; 2]| {
        if gates[0].arm != gates[1].arm || gates[0].strip.lane != gates[1].strip.lane {
            return blend(a, b, steps);
        }
        let middle = Pose::new(a.position.midpoint(b.position), a.heading_rad);
        let across_rad = FRAC_PI_2.copysign(a.direction().perp_dot(b.position - a.position) + 1e-6);
        let apex = Pose::new(middle.local(TURN_ROUND_M, 0.0), a.heading_rad + across_rad);
        [blend(a, apex, steps), blend(apex, b, steps)].concat()
    };
    let z_m = |mouth: Vertex, end: Pose| {
        mouth.z_beside_m(
            mouth
                .pose
                .direction()
                .perp_dot(end.position - mouth.pose.position),
        )
    };
    let path = Path::ramp(
        &poses(ends),
        z_m(from.mouth(), ends[0]),
        z_m(to.mouth(), ends[1]),
    );
    let side_path = (modes.has_riders() && rider_ends != ends).then(|| {
        let beside = path.vertices().iter().zip(poses(rider_ends));
        Path::with_distances(
            beside
                .map(|(&vertex, pose)| Vertex { pose, ..vertex })
                .collect(),
        )
    });
    let ports = [
        gates[0].strip.port(from.id.0, from.id.1),
        gates[1].strip.port(to.id.0, to.id.1),
    ];
    let mut track = Track::new(
        role,
        modes,
        ports,
        path,
        from.road.speed_ms().midpoint(to.road.speed_ms()),
    );
    if let Some(side_path) = side_path {
        track.set_side_path(side_path);
    }
    track
}
