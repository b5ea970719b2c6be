//! Keeps a rider clear of others: a swerve to the proper side in good time, then ORCA (Rosman 2015,
//! 3.5), and a speed from which they can stop.

use glam::{Vec2, Vec4};
use smallvec::SmallVec;

use super::rider::{Rider, Scene};
use crate::geometry::{Point, polyline};
use crate::network::Kind;
use crate::sim::models::Hull;
use crate::sim::models::orca::{Ellipse, Ellipses, HalfPlane, Vectors, best_velocity};

/// A velocity that differs less from the preferred one is no avoidance.
const SAME_MS: f64 = 0.03;
/// Walls that are further off do not limit an avoidance.
const WALL_NOTICE_M: f64 = 2.5;
/// A wall is to one side if the sine of its bearing is more than this: about 45°.
const BESIDE_SINE: f64 = 0.7;

/// A rider swerves so as to miss others by this much.
const CLEARANCE_M: f64 = 0.45;
/// The swerve begins this long before they would meet.
const SWERVE_S: f64 = 4.0;
const MOST_SWERVE_RAD: f64 = 0.9;
/// A swerve is spread over at least this distance.
const SHORTEST_SWERVE_M: f64 = 0.5;
/// The proper side is taken, unless the other is nearer by this much.
const PROPER_SIDE_M: f64 = 0.35;
/// The preference for passing behind someone who crosses is stronger by this factor.
const BEHIND_PREFERENCE: f64 = 3.0;
/// Someone crosses if they move across faster than this, and faster than along.
const CROSSING_MS: f64 = 0.5;
/// Someone is oncoming if they approach faster than this.
const ONCOMING_MS: f64 = 0.2;

/// ORCA heeds so many of the nearest others.
const HEEDED: usize = 12;
/// Each body's ellipse is grown by this.
const GROWN_M: f64 = 0.06;
/// The ellipse of a box is larger by this factor, to hold most of its corners.
const BOX_GROWTH: f64 = 1.2;
/// A wall is approached no faster than would close the gap in this time.
const WALL_S: f64 = 0.8;
/// A rider who is over an edge comes back at no more than this share of their speed.
const RETURNING_SHARE: f64 = 0.15;
/// The share of the avoidance that a rider takes on for someone behind.
const SHARE_FOR_FOLLOWERS: f32 = 0.1;
/// The share for another rider, who will do some of it.
const SHARE_FOR_RIDERS: f32 = 0.6;
/// A slower rider cannot be counted on to do any.
const STEERING_MS: f64 = 1.0;

/// A rider plans to brake this hard.
const PLANNED_MS2: f64 = 2.4;
const REACTION_S: f64 = 0.25;
/// They plan to stand this far short.
const SHORT_M: f64 = 0.2;
/// Someone ahead is expected to brake no harder than this.
const LEADER_MS2: f64 = 1.5 * PLANNED_MS2;
/// However fast someone comes, the rider may use one in so many parts of the gap to stop in.
const ONCOMING_PARTS: f64 = 3.0;

/// Someone who keeps this far to the side slows nobody.
const CLEAR_M: f64 = 2.5;
/// Anyone who moves sideways faster than this is not keeping to the side.
const DRIFTING_MS: f64 = 0.3;
/// Someone is ahead if the cosine of the bearing of their nearest part is more than this.
const AHEAD_COSINE: f64 = 0.05;
/// The time until two meet is reckoned at no less than this closing speed.
const LEAST_CLOSING_MS: f64 = 1.0;
/// They may meet as early as this share of that time.
const EARLY_SHARE: f64 = 0.6;
/// They may meet as late as this share of that time.
const LATE_SHARE: f64 = 1.2;
/// For each metre by which someone will be missed, they may be passed so much faster.
const PASSING_PER_S: f64 = 9.0;

/// The way ahead is probed for walls in so many strides.
const WALL_PROBES: u32 = 8;
/// The length of a stride at rest.
const LEAST_STRIDE_M: f64 = 0.4;
/// A stride grows with the square of the speed, as the braking distance does, by this factor.
const STRIDE_S2_PER_M: f64 = 0.03;
/// The present turn is kept up for this long.
const TURN_HELD_S: f64 = 1.0;
/// A rider may always creep towards a wall at this speed, and so turn away from it.
const CREEPING_MS: f64 = 0.3;

/// A wall or an edge, as seen from the rider.
struct Boundary {
    /// A unit vector towards it.
    way: Point,
    gap_m: f64,
}

/// Someone whom the rider would meet, in the frame of their relative velocity.
struct Threat<'a> {
    other: &'a Hull,
    /// The direction of the rider's velocity relative to theirs.
    along: Point,
    closing_ms: f64,
    /// Between the two bodies, in that direction.
    gap_m: f64,
    /// How far their centre is to the left.
    left_m: f64,
    /// How far apart sideways the centres are when the bodies touch.
    touching_m: f64,
    in_s: f64,
}

/// A velocity that keeps clear of others, if the preferred one does not.
pub fn avoiding_velocity(
    rider: &Rider,
    preferred: Point,
    scene: &Scene,
    horizon_s: f64,
) -> Option<Point> {
    if scene.others.is_empty() {
        return None;
    }
    let own = rider.hull();
    let boundaries = boundaries(&own, scene);
    let swerved = swerve(&own, preferred, scene, &boundaries).unwrap_or(preferred);
    let clear = reciprocate(&own, swerved, scene.others, &boundaries, horizon_s);
    (clear.distance(preferred) > SAME_MS).then_some(clear)
}

fn boundaries(own: &Hull, scene: &Scene) -> SmallVec<[Boundary; 16]> {
    let mut boundaries: SmallVec<_> = scene
        .walls
        .iter()
        .map(|&wall| own.gap_to_wall(wall))
        .map(|(way, gap_m)| Boundary { way, gap_m })
        .filter(|it| it.gap_m < WALL_NOTICE_M)
        .collect();
    if let Some(edges) = scene.edges {
        let [right_m, left_m] = edges.gaps_m;
        boundaries.push(Boundary {
            way: -edges.left,
            gap_m: right_m - own.radius_m,
        });
        boundaries.push(Boundary {
            way: edges.left,
            gap_m: left_m - own.radius_m,
        });
    }
    boundaries
}

impl<'a> Threat<'a> {
    /// `None` if the preferred velocity misses them, or does not reach them soon.
    fn new(own: &Hull, preferred: Point, other: &'a Hull) -> Option<Self> {
        let offset = other.centre - own.centre;
        let (along, closing_ms) = (preferred - other.velocity).normalize_and_length();
        let ahead_m = along.dot(offset);
        let left_m = along.perp_dot(offset);
        let touching_m = own.radius_m + other.reach_m(along.perp());
        let gap_m = ahead_m - other.reach_m(along) - own.half_m().x;
        let in_s = gap_m.max(0.0) / closing_ms.max(1e-3);
        let is_threat = ahead_m > 0.0 && left_m.abs() < touching_m + CLEARANCE_M && in_s < SWERVE_S;
        is_threat.then_some(Self {
            other,
            along,
            closing_ms,
            gap_m,
            left_m,
            touching_m,
            in_s,
        })
    }

    /// The side to pass them on, positive to the left and larger the more it matters. Someone who
    /// crosses is passed behind, someone oncoming on the kerb's side, and anyone else on the other.
    fn proper_side(&self, way: Point, kerb_side: f64) -> f64 {
        let with_ms = self.other.velocity.dot(way);
        let across_ms = way.perp_dot(self.other.velocity);
        if across_ms.abs() > with_ms.abs().max(CROSSING_MS) {
            -across_ms.signum() * BEHIND_PREFERENCE
        } else if with_ms < -ONCOMING_MS {
            kerb_side
        } else {
            -kerb_side
        }
    }
}

/// Turns a preferred velocity so that it misses whoever it would meet first. `None` if there is
/// nobody, or no room on either side.
fn swerve(own: &Hull, preferred: Point, scene: &Scene, boundaries: &[Boundary]) -> Option<Point> {
    // Whoever comes up from behind must find their own way past.
    let threat = scene
        .others
        .iter()
        .filter(|it| (it.centre - own.centre).dot(preferred) > 0.0)
        .filter_map(|it| Threat::new(own, preferred, it))
        .min_by(|a, b| a.in_s.total_cmp(&b.in_s))?;
    let (way, speed_ms) = preferred.normalize_and_length();
    let room_m = |side: f64| {
        let beside = boundaries
            .iter()
            .filter(|it| side * own.axis.perp_dot(it.way) > BESIDE_SINE);
        beside.fold(f64::INFINITY, |least_m, it| least_m.min(it.gap_m))
    };
    let needed_m = |side: f64| side * threat.left_m + threat.touching_m;
    let first = (threat.proper_side(way, scene.kerb_side) * PROPER_SIDE_M - threat.left_m).signum();
    let side = [first, -first]
        .into_iter()
        .find(|&side| needed_m(side) < room_m(side))?;
    let shift_m = (needed_m(side) + CLEARANCE_M).min(room_m(side));
    let turn_rad = shift_m
        .atan2(threat.gap_m.max(SHORTEST_SWERVE_M))
        .min(MOST_SWERVE_RAD);
    let relative = Point::from_angle(side * turn_rad).rotate(threat.along) * threat.closing_ms;
    Some((threat.other.velocity + relative).clamp_length_max(speed_ms))
}

fn ellipse(hull: &Hull) -> Ellipse {
    let growth = if hull.core_m.y > 0.0 { BOX_GROWTH } else { 1.0 };
    Ellipse::new(
        hull.axis.as_vec2(),
        (hull.half_m() * growth + GROWN_M).as_vec2(),
    )
}

/// The share of avoiding another that falls to the rider.
fn responsibility(own: &Hull, other: &Hull) -> f32 {
    if (other.centre - own.centre).dot(own.axis) < -own.half_m().x {
        SHARE_FOR_FOLLOWERS
    } else if matches!(other.kind, Kind::Bicycle | Kind::Scooter)
        && other.velocity.length_squared() > STEERING_MS * STEERING_MS
    {
        SHARE_FOR_RIDERS
    } else {
        1.0
    }
}

/// The velocity nearest to the preferred one that ORCA allows. `others` are in order of distance.
fn reciprocate(
    own: &Hull,
    preferred: Point,
    others: &[Hull],
    boundaries: &[Boundary],
    horizon_s: f64,
) -> Point {
    let mut limits: SmallVec<[HalfPlane; 32]> = boundaries
        .iter()
        .map(|it| HalfPlane {
            way: it.way.as_vec2(),
            most_ms: (it.gap_m / WALL_S).max(-RETURNING_SHARE * preferred.length()) as f32,
        })
        .collect();
    for some in others[..others.len().min(HEEDED)].chunks(4) {
        let four: [&Hull; 4] = std::array::from_fn(|lane| &some[lane.min(some.len() - 1)]);
        let sums = Ellipses::of(four.map(ellipse)).plus(ellipse(own), 1.0);
        let (ways, most_ms) = sums.avoidance(
            Vectors::of(four.map(|it| (it.centre - own.centre).as_vec2())),
            own.velocity.as_vec2(),
            Vectors::of(four.map(|it| it.velocity.as_vec2())),
            Vec4::from_array(four.map(|it| responsibility(own, it))),
            horizon_s as f32,
        );
        limits.extend((0..some.len()).map(|lane| HalfPlane {
            way: ways.at(lane),
            most_ms: most_ms[lane],
        }));
    }
    let top_ms = preferred.length() as f32 + 1e-3;
    best_velocity(&limits, boundaries.len(), preferred.as_vec2(), top_ms)
        .unwrap_or(Vec2::ZERO)
        .as_dvec2()
}

/// The speed from which one can stand within a distance.
pub fn stopping_ms(distance_m: f64) -> f64 {
    let lag_ms = PLANNED_MS2 * REACTION_S;
    (lag_ms * lag_ms + 2.0 * PLANNED_MS2 * distance_m.max(0.0)).sqrt() - lag_ms
}

/// The speed from which the rider can stop short of all who will be in the way, and that leaves
/// time for those who nearly are.
pub fn safe_speed_ms(own: &Hull, others: &[Hull]) -> f64 {
    others
        .iter()
        .filter(|it| may_matter(own, it))
        .filter_map(|it| speed_limit_ms(own, it))
        .fold(f64::INFINITY, f64::min)
}

/// A quick test that rules out most others, who are behind or far to the side.
fn may_matter(own: &Hull, other: &Hull) -> bool {
    let offset = other.centre - own.centre;
    let aside_m = own.axis.perp_dot(offset).abs() - other.half_m().x - own.radius_m;
    offset.dot(own.axis) > -other.half_m().x
        && (aside_m < CLEAR_M || own.axis.perp_dot(other.velocity).abs() > DRIFTING_MS)
}

/// The speed that one other allows. `None` unless they are ahead.
fn speed_limit_ms(own: &Hull, other: &Hull) -> Option<f64> {
    let (towards, gap_m) = own.gap_to(other);
    let cosine = Some(towards.dot(own.axis)).filter(|&it| it > AHEAD_COSINE)?;
    let offset = other.centre - own.centre;
    let with_ms = other.velocity.dot(own.axis);
    let across_ms = own.axis.perp_dot(other.velocity);
    let length_m = own.half_m().x + other.reach_m(own.axis);
    let ahead_m = (offset.dot(own.axis) - length_m).max(gap_m * cosine);

    // Where they will be to the side, from a little before the two meet until they have passed.
    let closing_ms = (own.velocity.length() - with_ms).max(LEAST_CLOSING_MS);
    let left_after_m =
        |closed_m: f64| own.axis.perp_dot(offset) + across_ms * closed_m / closing_ms;
    let early_m = left_after_m(EARLY_SHARE * ahead_m);
    let late_m = left_after_m(LATE_SHARE * ahead_m + length_m);
    let nearest_m = if early_m * late_m < 0.0 {
        0.0
    } else {
        early_m.abs().min(late_m.abs())
    };
    let miss_m = nearest_m - own.radius_m - other.reach_m(own.axis.perp());

    let room_m = ahead_m - SHORT_M;
    let following_ms = if with_ms < 0.0 {
        (stopping_ms(room_m) + with_ms).max(stopping_ms(room_m / ONCOMING_PARTS))
    } else {
        stopping_ms(room_m + with_ms.powi(2) / (2.0 * LEADER_MS2))
    };
    Some(following_ms + PASSING_PER_S * miss_m.max(0.0))
}

/// The speed from which the rider can stop before a turn of some curvature takes them into a wall.
pub fn before_walls_ms(rider: &Rider, curvature: f64, walls: &[[Point; 2]]) -> f64 {
    if walls.is_empty() {
        return f64::INFINITY;
    }
    let stride_m = LEAST_STRIDE_M + STRIDE_S2_PER_M * rider.speed_ms * rider.speed_ms;
    let turning_m = TURN_HELD_S * rider.speed_ms;
    let nose_m = rider.hull().half_m().x;
    let meets_a_wall = |ahead_m: &f64| {
        let pose = rider
            .pose
            .along_arc(ahead_m.min(turning_m), curvature)
            .along_arc((ahead_m - turning_m).max(0.0), 0.0);
        let stride = [pose.local(-stride_m, 0.0), pose.local(nose_m, 0.0)];
        walls
            .iter()
            .any(|&wall| polyline::crossing(stride, wall).is_some())
    };
    (1..=WALL_PROBES)
        .map(|strides| stride_m * f64::from(strides))
        .find(meets_a_wall)
        .map_or(f64::INFINITY, |ahead_m| {
            stopping_ms(ahead_m - stride_m).max(CREEPING_MS)
        })
}
