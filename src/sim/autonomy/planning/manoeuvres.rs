//! The lateral offsets that the planner samples, with Best's manoeuvre costs (3.4.5): other lanes,
//! nudges within the lane, and detours round debris.

use super::autonovi::{Manoeuvre, SAME_LANE_M, Situation};
use super::prediction::Prediction;
use crate::sim::autonomy::carriageway::Carriageway;
use crate::sim::autonomy::object::Class;

/// The cost of a change of lane.
const LANE_CHANGE_COST: f64 = 14.0;
/// The cost of moving a lane further from the kerb, and the reward for moving back.
const OFF_THE_KERB_COST: f64 = 70.0;
/// A lane leads the wrong way if the goal takes this much longer from it.
const WRONG_LANE_S: f64 = 1.5;
/// The cost of such a lane is this, over the seconds that are left to leave it in.
const WRONG_LANE_COST_S: f64 = 1500.0;
const MOST_WRONG_LANE_COST: f64 = 3000.0;
/// The time that is allowed for a change of lane.
pub const LANE_CHANGE_S: f64 = 1.5;

/// Within its lane the vehicle may steer this far to either side of the middle.
const SMALL_NUDGE_M: f64 = 0.3;
/// It may also steer this far, except in a turn.
const LARGE_NUDGE_M: f64 = 0.6;

/// It goes round debris at these offsets, to either side.
const DETOURS_M: [f64; 4] = [1.0, 1.5, 2.0, 2.7];
/// The cost of a detour, and again of each metre of its offset.
const DETOUR_COST: f64 = 10.0;
/// Debris is looked for this far ahead.
const DEBRIS_AHEAD_M: f64 = 60.0;
/// Debris and oncoming traffic count until they are this far behind.
const PASSED_M: f64 = 5.0;
/// No detour is begun into the path of traffic that is coming within this distance.
const ONCOMING_AHEAD_M: f64 = 130.0;
/// Oncoming traffic heads against the line by at least this cosine.
const ONCOMING_ALIGNMENT: f64 = -0.5;
/// Anything slower is not coming.
const ONCOMING_MS: f64 = 1.0;
/// The room that a detour leaves beside oncoming traffic.
const ONCOMING_MARGIN_M: f64 = 0.5;
/// Further from the middle of its lane, the vehicle has begun a detour and may finish it.
const COMMITTED_M: f64 = LARGE_NUDGE_M + 0.2;

/// A lane that the vehicle is in or may change to.
#[derive(Clone, Copy)]
pub struct LaneOption {
    /// From the middle of the vehicle's own lane.
    pub left_m: f64,
    /// The travel time to the goal by this lane.
    pub to_goal_s: f64,
}

/// The middles of some lanes. The vehicle has `free_s` until it is bound to the lane that it is in,
/// and `kerb_sign` is positive where traffic keeps left.
pub fn lane_changes(lanes: &[LaneOption], free_s: f64, kerb_sign: f64) -> Vec<Manoeuvre> {
    let best_s = lanes.iter().map(|it| it.to_goal_s).fold(f64::MAX, f64::min);
    let manoeuvre = |lane: &LaneOption| {
        let wrong_lane = if lane.to_goal_s > best_s + WRONG_LANE_S {
            (WRONG_LANE_COST_S / (free_s - 2.0 * LANE_CHANGE_S).max(1e-3)).min(MOST_WRONG_LANE_COST)
        } else {
            0.0
        };
        let changing = if lane.left_m == 0.0 {
            0.0
        } else {
            LANE_CHANGE_COST - OFF_THE_KERB_COST * lane.left_m.signum() * kerb_sign
        };
        Manoeuvre {
            left_m: lane.left_m,
            lane_m: lane.left_m,
            cost: wrong_lane + changing,
        }
    };
    lanes.iter().map(manoeuvre).collect()
}

fn to_either_side(offsets_m: &[f64]) -> impl Iterator<Item = f64> {
    offsets_m.iter().flat_map(|&it| [-it, it])
}

/// Offsets within the lane whose middle is `own`.
pub fn nudges(own: Manoeuvre, is_turning: bool) -> impl Iterator<Item = Manoeuvre> {
    let offsets_m: &[f64] = if is_turning {
        &[SMALL_NUDGE_M]
    } else {
        &[SMALL_NUDGE_M, LARGE_NUDGE_M]
    };
    to_either_side(offsets_m).map(move |left_m| Manoeuvre { left_m, ..own })
}

/// The ways round debris in the lane whose middle is `own`, which keep to the carriageway and clear
/// of oncoming traffic. There are none unless there is debris ahead of `odometer_m`.
pub fn detours(
    situation: &Situation,
    own: Manoeuvre,
    odometer_m: f64,
    carriageway: Carriageway,
) -> impl Iterator<Item = Manoeuvre> {
    let ahead = move |within_m: f64| {
        situation.neighbours.iter().filter(move |it| {
            (-PASSED_M..within_m).contains(&(it.position.odometer_m - odometer_m))
        })
    };
    let is_obstructed = ahead(DEBRIS_AHEAD_M)
        .any(|it| it.object.class == Class::Obstruction && it.position.left_m.abs() < SAME_LANE_M);
    let offsets_m: &[f64] = if is_obstructed { &DETOURS_M } else { &[] };
    let half_width_m = situation.car.body.width_m / 2.0;
    let is_committed = situation.position.left_m.abs() > COMMITTED_M;
    let meets_traffic = move |left_m: f64| {
        ahead(ONCOMING_AHEAD_M)
            .filter(|it| is_oncoming(it))
            .any(|it| {
                (it.position.left_m - left_m).abs()
                    < half_width_m + it.reach_m.y + ONCOMING_MARGIN_M
            })
    };
    to_either_side(offsets_m)
        .filter(move |left_m| {
            left_m - half_width_m > carriageway.right_m
                && left_m + half_width_m < carriageway.left_m
        })
        .filter(move |&left_m| is_committed || !meets_traffic(left_m))
        .map(move |left_m| Manoeuvre {
            left_m,
            // Drift is measured from the detour itself, or the vehicle would rather stand.
            lane_m: left_m,
            cost: own.cost + DETOUR_COST + DETOUR_COST * left_m.abs(),
        })
}

fn is_oncoming(other: &Prediction) -> bool {
    other.alignment < ONCOMING_ALIGNMENT
        && other.object.speed_ms > ONCOMING_MS
        && other.object.class != Class::Pedestrian
}
