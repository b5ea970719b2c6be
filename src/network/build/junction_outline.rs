//! The shape of a junction, as a pure function of its untrimmed arms.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::cross_section::DirectedLane;
use crate::document::{ArmId, End, LaneUse, Road, RoadClass};
use crate::geometry::{Path, Point, Pose, Vertex, blend, blend_steps};

/// Every arm gives up this much, so that every turn has a length.
const MIN_TRIM_M: f64 = 0.5;
/// A shallow merge would otherwise swallow its roads.
const MAX_TRIM_M: f64 = 35.0;
/// Two junctions may take this share of the road between them each, and leave a little.
const MAX_TRIM_SHARE: f64 = 0.48;

/// Beyond this angle two arms are a continuation, or the outside of a bend, and have no fillet.
const OPEN_RAD: f64 = PI * 5.0 / 6.0;
/// A change of width is spread over this many times as much of each arm.
const TAPER_RATIO: f64 = 3.0;
/// The radius on which a slight kink between two arms is rounded.
const KINK_RADIUS_M: f64 = 30.0;

/// A change in the number of lanes is tapered as if each moved the kerb by this much.
const SHIFT_PER_LANE_M: f64 = 1.5;

/// A footway stops this far outside the widest carriageway's kerb, which is on its pavement.
const FOOTWAY_SETBACK_M: f64 = 1.5;

/// The radius of a right-angled corner between two footways.
const FOOTWAY_RADIUS_M: f64 = 0.3;
/// The radius of the kerb at a right-angled corner whose lesser road is a cycle track or a path.
const PATH_RADIUS_M: f64 = 2.0;
/// The radius of the kerb at a right-angled corner whose lesser road is a service road.
const SERVICE_RADIUS_M: f64 = 3.5;
/// The radius of the kerb at a right-angled corner between two streets.
const STREET_RADIUS_M: f64 = 5.5;
/// The radius of the kerb between a street and a roundabout's ring. Drivers who slowed to leave by a
/// street corner would hold up the whole ring.
const ROUNDABOUT_RADIUS_M: f64 = 12.0;
/// An acute corner has a nose, which need only keep each pavement off the other road.
const NOSE_RADIUS_M: f64 = 1.1;

/// The distance at which an arm's direction is judged. Arms that fork begin with one heading.
const BEARING_M: f64 = 12.0;

/// A road seen from one of its junctions.
pub struct Arm<'a> {
    pub id: ArmId,
    pub road: &'a Road,
    /// The first part of the centre line, from the node outwards.
    pub line: Path,
    pub bearing_rad: f64,
    /// How much of the road the junction takes.
    pub trim_m: f64,
    mouth: Vertex,
    /// Its lanes that anyone uses. They do not shape the junction.
    pub lanes: Vec<DirectedLane>,
}

impl<'a> Arm<'a> {
    pub fn new(id: ArmId, road: &'a Road, centre: &Path) -> Self {
        let length_m = centre.length_m();
        let part_m = MAX_TRIM_M.min(length_m / 2.0);
        let line = match id.1 {
            End::Start => centre.slice(0.0, part_m),
            End::Finish => centre.slice(length_m - part_m, length_m).reversed(),
        };
        let bearing_rad =
            (line.at(BEARING_M).pose.position - line.first().pose.position).to_angle();
        let mut arm = Self {
            id,
            road,
            line,
            bearing_rad,
            trim_m: 0.0,
            mouth: Vertex::default(),
            lanes: Vec::new(),
        };
        arm.trim_to(MIN_TRIM_M);
        arm
    }

    fn max_trim_m(&self) -> f64 {
        MAX_TRIM_M.min(MAX_TRIM_SHARE * self.road.length_m())
    }

    fn trim_to(&mut self, wanted_m: f64) {
        self.trim_m = self.trim_m.max(wanted_m).min(self.max_trim_m());
        self.mouth = self.line.at(self.trim_m);
    }

    /// 1 if the road runs away from the node, so that its left is the arm's left, and otherwise −1.
    pub fn sign(&self) -> f64 {
        if self.id.1 == End::Start { 1.0 } else { -1.0 }
    }

    pub fn kerb_m(&self) -> f64 {
        self.road.traits.lanes.kerb_m()
    }

    pub fn has_carriageway(&self) -> bool {
        self.road.traits.lanes.has_carriageway()
    }

    /// The widths of the pavements to the left and the right, looking outwards.
    pub fn pavements_m(&self) -> [f64; 2] {
        let [left_m, right_m] = self.road.traits.lanes.pavements_m();
        if self.id.1 == End::Start {
            [left_m, right_m]
        } else {
            [right_m, left_m]
        }
    }

    /// Where the junction ends, looking outwards.
    pub fn mouth(&self) -> Vertex {
        self.mouth
    }

    /// The angle anticlockwise to `next`: a full turn if that is this arm.
    pub fn angle_to(&self, next: &Self) -> f64 {
        if self.id == next.id {
            TAU
        } else {
            (next.bearing_rad - self.bearing_rad).rem_euclid(TAU)
        }
    }

    /// A parallel line, carried straight on at both ends so that short arms still meet.
    fn extended(&self, left_m: f64) -> Path {
        let line = self.line.beside(left_m);
        let beyond = |end: Vertex, by_m: f64| Vertex {
            at_m: end.at_m + by_m,
            pose: Pose::new(end.pose.local(by_m, 0.0), end.pose.heading_rad),
            ..end
        };
        let ends = [
            beyond(line.first(), -MAX_TRIM_M),
            beyond(line.last(), MAX_TRIM_M),
        ];
        Path::with_distances([&ends[..1], line.vertices(), &ends[1..]].concat())
    }
}

/// The sector between an arm and the next one anticlockwise.
#[derive(Clone, Copy)]
pub struct Corner {
    /// Indices of the two arms.
    pub arms: [usize; 2],
    /// How far out along each the curve between them begins.
    tangents_m: [f64; 2],
}

impl Corner {
    /// Whether an arm ends before the curve can begin.
    pub fn is_cramped(&self, arms: &[Arm]) -> bool {
        (0..2).any(|side| self.tangents_m[side] > arms[self.arms[side]].trim_m)
    }

    /// The line from the first arm's mouth, `left_m` to its left, round the corner to the second
    /// arm's mouth, `right_m` to its right.
    pub fn curve(&self, arms: &[Arm], [left_m, right_m]: [f64; 2], step_rad: f64) -> Vec<Point> {
        let leg = |side: usize, offset_m: f64| {
            let arm = &arms[self.arms[side]];
            arm.line
                .slice(self.tangents_m[side].min(arm.trim_m), arm.trim_m)
                .offset(offset_m)
        };
        let inward = leg(0, left_m).reversed();
        let outward = leg(1, -right_m);
        let from = inward.last().pose;
        let to = outward.first().pose;
        let bend = blend(from, to, blend_steps(from, to, step_rad))
            .into_iter()
            .map(|pose| pose.position);
        let mut points: Vec<Point> = inward
            .points()
            .chain(bend)
            .chain(outward.points())
            .collect();
        points.dedup_by(|a, b| a.distance(*b) < 1e-3);
        points
    }
}

/// Sorts the arms anticlockwise and trims them. The corners lie between the carriageways, if there
/// are any: footways then stop at the pavement and do not shape the kerb.
pub fn shape(arms: &mut [Arm]) -> Vec<Corner> {
    arms.sort_by(|a, b| {
        a.bearing_rad
            .total_cmp(&b.bearing_rad)
            .then(a.id.cmp(&b.id))
    });
    let driven = arms.iter().any(Arm::has_carriageway);
    let (shaping, footways): (Vec<usize>, Vec<usize>) =
        (0..arms.len()).partition(|&index| arms[index].has_carriageway() == driven);
    let pairs = shaping.iter().zip(shaping.iter().cycle().skip(1));
    let corners: Vec<Corner> = pairs
        .map(|(&a, &b)| Corner {
            arms: [a, b],
            tangents_m: tangents_m(&arms[a], &arms[b]),
        })
        .collect();
    for corner in &corners {
        for (index, tangent_m) in corner.arms.into_iter().zip(corner.tangents_m) {
            arms[index].trim_to(tangent_m);
        }
    }
    let reach_m = shaping
        .iter()
        .map(|&index| arms[index].kerb_m())
        .fold(0.0, f64::max);
    for index in footways {
        arms[index].trim_to(reach_m + FOOTWAY_SETBACK_M);
    }
    corners
}

/// How far out along each of two arms the curve between them begins.
fn tangents_m(a: &Arm, b: &Arm) -> [f64; 2] {
    let angle_rad = a.angle_to(b);
    if a.id == b.id {
        return [MIN_TRIM_M; 2];
    }
    if angle_rad > OPEN_RAD {
        return [continuation_m(a, b, angle_rad); 2];
    }
    // The fillet's centre is one radius outside both kerbs.
    let radius_m = kerb_radius_m(a, b, angle_rad);
    let centres = a
        .extended(a.kerb_m() + radius_m)
        .crossings(&b.extended(-b.kerb_m() - radius_m));
    let nearest = centres
        .into_iter()
        .min_by(|p, q| (p.0.abs() + p.1.abs()).total_cmp(&(q.0.abs() + q.1.abs())));
    match nearest {
        Some((a_m, b_m)) => [a_m.max(0.0), b_m.max(0.0)],
        None if angle_rad < FRAC_PI_2 => [MAX_TRIM_M; 2],
        None => [continuation_m(a, b, angle_rad); 2],
    }
}

/// How much of each of two arms it takes to lead the one smoothly into the other.
fn continuation_m(a: &Arm, b: &Arm, angle_rad: f64) -> f64 {
    let kink_rad = (angle_rad - PI).abs();
    if !a.has_carriageway() || kink_rad > PI - OPEN_RAD {
        // The outside of a bend is left to the trims that its inside needs.
        return a.kerb_m().max(b.kerb_m());
    }
    let lanes = |arm: &Arm| {
        arm.road
            .traits
            .lanes
            .0
            .iter()
            .filter(|lane| lane.usage != LaneUse::Walk)
            .count()
    };
    let shift_m = (a.kerb_m() - b.kerb_m())
        .abs()
        .max(lanes(a).abs_diff(lanes(b)) as f64 * SHIFT_PER_LANE_M);
    (TAPER_RATIO * shift_m).max(KINK_RADIUS_M * (kink_rad / 2.0).tan())
}

fn kerb_radius_m(a: &Arm, b: &Arm, angle_rad: f64) -> f64 {
    let radius_m = match a.road.traits.class.min(b.road.traits.class) {
        _ if !a.has_carriageway() => return FOOTWAY_RADIUS_M,
        RoadClass::Path => PATH_RADIUS_M,
        RoadClass::Service => SERVICE_RADIUS_M,
        _ if a.road.traits.roundabout != b.road.traits.roundabout => ROUNDABOUT_RADIUS_M,
        _ => STREET_RADIUS_M,
    };
    (radius_m * (angle_rad / 2.0).tan().min(1.0)).max(NOSE_RADIUS_M)
}
