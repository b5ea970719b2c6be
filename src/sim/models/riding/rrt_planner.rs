//! A cyclist's local plan by a rapidly exploring random tree (RRT) of short rides (Rosman 2015,
//! 4.2.2).

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;
use smallvec::{SmallVec, smallvec};

use super::course::{Course, bearing_rad, is_clear};
use crate::geometry::{Arcs, Point, Pose, Segment};

/// So many rides are tried for one plan.
const SAMPLES: usize = 48;
/// Random points lie in a square about the middle of the way, out to this share of its length.
const SPREAD: f64 = 0.6;

/// A path is at most so many rides, which is what [`Arcs`] holds.
const MOST_RIDES: usize = 3;
/// Each ride lasts its share of a time for the whole path, which is drawn from this range.
const PATH_S: std::ops::Range<f64> = 1.0..5.0;
/// Rides are as long as if the cyclist had at least this speed.
const LEAST_MS: f64 = 1.0;

/// This share of rides start from the node that is nearest to the attraction point, and not to a
/// random one.
const GOAL_BIAS: f64 = 0.5;

/// Rosman's table 2. The first row that applies limits the steering.
const STEERING_LIMITS: [SteeringLimit; 6] = [
    SteeringLimit {
        beyond_m: 25.0,
        most_deg: 1.0,
    },
    SteeringLimit {
        beyond_m: 20.0,
        most_deg: 2.0,
    },
    SteeringLimit {
        beyond_m: 15.0,
        most_deg: 3.0,
    },
    SteeringLimit {
        beyond_m: 10.0,
        most_deg: 4.0,
    },
    SteeringLimit {
        beyond_m: 7.0,
        most_deg: 7.0,
    },
    SteeringLimit {
        beyond_m: 4.0,
        most_deg: 11.0,
    },
];
/// The limit where no row applies.
const WIDEST_DEG: f64 = 20.0;

/// A path is of use if it ends within this share of the way to the attraction point.
const NEAR_ENOUGH: f64 = 0.4;

/// Applies beyond a distance from the attraction point, if its bearing is within the angle.
struct SteeringLimit {
    beyond_m: f64,
    most_deg: f64,
}

/// A way from the root, with how many of its parts are in use.
#[derive(Clone, Copy)]
struct Node {
    path: Arcs,
    depth: usize,
    end: Pose,
}

/// The node that ends nearest to a point, of those with no more than so many rides.
fn nearest(tree: &[Node], point: Point, most_depth: usize) -> Option<Node> {
    let distance_m2 = |it: &Node| it.end.position.distance_squared(point);
    tree.iter()
        .filter(|it| it.depth <= most_depth)
        .min_by(|a, b| distance_m2(a).total_cmp(&distance_m2(b)))
        .copied()
}

fn random_ride(
    from: Pose,
    target: Point,
    speed_ms: f64,
    most_curvature: f64,
    random: &mut Pcg32,
) -> Segment {
    let to_go_m = from.position.distance(target);
    let bearing_deg = bearing_rad(from, target).abs().to_degrees();
    let most_deg = STEERING_LIMITS
        .iter()
        .find(|it| to_go_m > it.beyond_m && bearing_deg < it.most_deg)
        .map_or(WIDEST_DEG, |it| it.most_deg);
    let curvature =
        random.random_range(-1.0..1.0) * most_deg.to_radians().tan().min(most_curvature);
    let length_m = random.random_range(PATH_S) * speed_ms.max(LEAST_MS) / MOST_RIDES as f64;
    Segment::arc(length_m.min(to_go_m), curvature)
}

/// A clear path that ends near the attraction point `target`. `None` means that the rider must
/// brake.
pub fn plan(
    pose: Pose,
    course: &impl Course,
    target: Point,
    speed_ms: f64,
    most_curvature: f64,
    seed: u64,
) -> Option<Arcs> {
    let mut random = Pcg32::seed_from_u64(seed);
    let distance_m = pose.position.distance(target);
    let nothing = Segment::line(0.0);
    let root = Node {
        path: Arcs {
            start: pose,
            parts: [nothing; MOST_RIDES],
        },
        depth: 0,
        end: pose,
    };
    let mut tree: SmallVec<[Node; 64]> = smallvec![root];
    for _ in 0..SAMPLES {
        let scatter = Point::new(
            random.random_range(-SPREAD..SPREAD),
            random.random_range(-SPREAD..SPREAD),
        );
        let towards = if random.random::<f64>() < GOAL_BIAS {
            target
        } else {
            pose.position.midpoint(target) + distance_m * scatter
        };
        let mut node = nearest(&tree, towards, MOST_RIDES - 1)?;
        let ride = random_ride(node.end, target, speed_ms, most_curvature, &mut random);
        let alone = Arcs {
            start: node.end,
            parts: [ride, nothing, nothing],
        };
        if is_clear(&alone, course) {
            node.path.parts[node.depth] = ride;
            node.end = node.end.along_arc(ride.length_m, ride.curvature_start);
            node.depth += 1;
            tree.push(node);
        }
    }
    nearest(&tree, target, MOST_RIDES)
        .filter(|it| it.end.position.distance(target) < NEAR_ENOUGH * distance_m)
        .map(|it| it.path)
}
