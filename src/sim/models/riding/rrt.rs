//! A cyclist's local plan by a rapidly exploring random tree of short rides (Rosman 4.2.2).

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;
use smallvec::{SmallVec, smallvec};

use super::dubins_planner::{Course, bearing_rad, is_clear};
use crate::geometry::{Arcs, Point, Pose, Segment};

const SAMPLES: usize = 48;

/// This share of rides start from the node that is nearest to the attraction point, and not to a
/// random one.
const GREED: f64 = 0.5;

/// His table 2: beyond each distance, and within so many degrees of the attraction point, no more
/// than that is steered.
const RANGES: [(f64, f64); 6] = [
    (25.0, 1.0),
    (20.0, 2.0),
    (15.0, 3.0),
    (10.0, 4.0),
    (7.0, 7.0),
    (4.0, 11.0),
];
const WIDEST_DEGREES: f64 = 20.0;

/// A path is of use if it ends within this share of the way to the attraction point.
const NEAR_ENOUGH: f64 = 0.4;

/// A way from the root, with how many of its parts are in use.
#[derive(Clone, Copy)]
struct Node {
    path: Arcs,
    depth: usize,
    end: Pose,
}

/// `None` means that the rider must brake.
pub fn plan(
    pose: Pose,
    course: &impl Course,
    target: Point,
    [speed_ms, most_curvature]: [f64; 2],
    seed: u64,
) -> Option<Arcs> {
    let (mut random, distance_m) = (Pcg32::seed_from_u64(seed), pose.position.distance(target));
    let mut tree: SmallVec<[Node; 64]> = smallvec![Node {
        path: Arcs {
            start: pose,
            parts: [Segment::line(0.0); 3]
        },
        depth: 0,
        end: pose
    }];
    let nearest = |tree: &[Node], point: Point, most_depth: usize| {
        tree.iter()
            .filter(|it| it.depth <= most_depth)
            .min_by(|a, b| {
                a.end
                    .position
                    .distance_squared(point)
                    .total_cmp(&b.end.position.distance_squared(point))
            })
            .copied()
    };
    for _ in 0..SAMPLES {
        let anywhere = pose.position.midpoint(target)
            + distance_m
                * Point::new(
                    random.random_range(-0.6..0.6),
                    random.random_range(-0.6..0.6),
                );
        let mut node = nearest(
            &tree,
            if random.random::<f64>() < GREED {
                target
            } else {
                anywhere
            },
            2,
        )?;
        let (left_m, off_degrees) = (
            node.end.position.distance(target),
            bearing_rad(node.end, target).abs().to_degrees(),
        );
        let degrees = RANGES
            .iter()
            .find(|it| left_m > it.0 && off_degrees < it.1)
            .map_or(WIDEST_DEGREES, |it| it.1);
        let curvature =
            random.random_range(-1.0..1.0) * degrees.to_radians().tan().min(most_curvature);
        let ride = Segment::arc(
            (random.random_range(1.0..5.0) * speed_ms.max(1.0) / 3.0).min(left_m),
            curvature,
        );
        if is_clear(
            &Arcs {
                start: node.end,
                parts: [ride, Segment::line(0.0), Segment::line(0.0)],
            },
            course,
        ) {
            (node.path.parts[node.depth], node.end) =
                (ride, node.end.along_arc(ride.length_m, curvature));
            tree.push(Node {
                depth: node.depth + 1,
                ..node
            });
        }
    }
    nearest(&tree, target, 3)
        .filter(|it| it.end.position.distance(target) < NEAR_ENOUGH * distance_m)
        .map(|it| it.path)
}
