//! A cyclist's local plan: an attraction point on the route, and a Dubins path to it (Rosman 3.3,
//! 3.4 and 4.1).

use smallvec::SmallVec;

use crate::geometry::{Arcs, Point, Pose, WORDS, wrap_angle};

/// A new path is made once the attraction point has moved this far, or the rider has been put off
/// the old one by the second figure.
const REPLAN_M: f64 = 0.5;
const ASTRAY_M: f64 = 0.1;

/// An attraction point that is out of sight is brought nearer by this factor, down to the second
/// figure.
const NEARER: f64 = 0.75;
const NEAREST_M: f64 = 1.2;

/// A path is checked in this many steps.
const CHECKS: u32 = 8;

/// A path that is longer than this share of the way along the route, and the turn towards it, is a
/// detour.
const DETOUR: f64 = 1.15;

/// The route as it lies before a rider, and the room about it.
pub trait Course {
    /// The pose so far along the route. It goes no further than the goal.
    fn ahead(&self, distance_m: f64) -> Pose;
    /// How far it is to the goal.
    fn left_m(&self) -> f64;
    /// Whether the middle of a bicycle may go along a line.
    fn is_clear(&self, line: [Point; 2]) -> bool;

    /// How far along the route the furthest point in sight lies, up to a limit.
    fn sight_m(&self, from: Point, most_m: f64) -> f64 {
        let mut distances_m = std::iter::successors(Some(most_m.min(self.left_m())), |it| {
            Some(it * NEARER).filter(|&it| it > NEAREST_M)
        });
        distances_m
            .find(|&it| self.is_clear([from, self.ahead(it).position]))
            .unwrap_or(NEAREST_M.min(self.left_m()))
    }
}

/// The path that is being followed.
#[derive(Clone, Copy, Debug)]
pub struct Plan {
    pub path: Arcs,
    pub along_m: f64,
    /// The attraction point that it was made for.
    pub target: Point,
}

impl Plan {
    /// Whether the rider is still on it.
    pub fn holds(&self, pose: Pose) -> bool {
        let meant = self.path.at(self.along_m);
        self.along_m < self.path.length_m()
            && meant.local(1.0, 0.0).distance(pose.local(1.0, 0.0)) < ASTRAY_M
    }

    pub fn is_current(&self, target: Point) -> bool {
        self.target.distance(target) < REPLAN_M
    }

    /// The mean of the next stretch.
    pub fn curvature(&self, length_m: f64) -> f64 {
        (self.path.turn_rad(self.along_m + length_m) - self.path.turn_rad(self.along_m)) / length_m
    }
}

pub fn is_clear(path: &Arcs, course: &impl Course) -> bool {
    let (length_m, mut from) = (path.length_m(), path.start.position);
    (1..=CHECKS).all(|check| {
        let to = path
            .at(length_m * f64::from(check) / f64::from(CHECKS))
            .position;
        course.is_clear([std::mem::replace(&mut from, to), to])
    })
}

/// The angle from a rider's heading to a point.
pub fn bearing_rad(pose: Pose, point: Point) -> f64 {
    if point == pose.position {
        0.0
    } else {
        wrap_angle((point - pose.position).to_angle() - pose.heading_rad)
    }
}

/// The shortest clear path to the point so far along the route. `None` means that the rider must
/// brake.
pub fn dubins(pose: Pose, course: &impl Course, distance_m: f64, radius_m: f64) -> Option<Arcs> {
    let target = course.ahead(distance_m);
    let best = |paths: &mut dyn Iterator<Item = Arcs>, distance_m: f64| {
        let most_m = DETOUR * distance_m.max(pose.position.distance(target.position))
            + 1.5
                * radius_m
                * bearing_rad(pose, target.position)
                    .abs()
                    .min(std::f64::consts::PI * distance_m / (2.0 * radius_m));
        let mut paths: SmallVec<[Arcs; 6]> = paths.filter(|it| it.length_m() < most_m).collect();
        paths.sort_unstable_by(|a, b| a.length_m().total_cmp(&b.length_m()));
        paths.into_iter().find(|it| is_clear(it, course))
    };
    let to_pose = |distance_m: f64| {
        best(
            &mut WORDS
                .into_iter()
                .filter_map(|word| Arcs::dubins(word, [pose, course.ahead(distance_m)], radius_m)),
            distance_m,
        )
    };
    to_pose(distance_m).or_else(|| match distance_m < course.left_m() {
        true => to_pose(distance_m + round_the_corner_m(pose, target, radius_m)?),
        // The goal rule: any heading will do there.
        false => best(
            &mut [1.0, -1.0]
                .into_iter()
                .filter_map(|side| Arcs::to_point(side, pose, target.position, radius_m)),
            distance_m,
        ),
    })
}

/// The corner rule: how much further along the route a circle touches it that also touches the
/// rider's own turning circle.
fn round_the_corner_m(pose: Pose, target: Pose, radius_m: f64) -> Option<f64> {
    let side = pose
        .direction()
        .perp_dot(target.position - pose.position)
        .signum();
    let offset = pose.local(0.0, side * radius_m) - target.position;
    let across_m = target.direction().perp_dot(offset) + side * radius_m;
    let along_m = (4.0 * radius_m * radius_m - across_m * across_m)
        .max(0.0)
        .sqrt();
    // A little more than touching leaves room for rounding.
    Some(target.direction().dot(offset) + along_m + 0.1).filter(|&it| it > 0.0)
}
