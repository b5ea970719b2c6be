//! The paved surface of a junction. Traffic never depends on it, so it is made only when it is
//! looked at.

use super::junction_outline::{Arm, Corner, shape};
use crate::geometry::{Path, Point, polyline};
use crate::network::model::Junction;

/// A kerb looks smooth in steps of this.
const STEP_RAD: f64 = 0.1;

/// Each arm reaches this far behind its node, so that all of them overlap there.
const ROOT_M: f64 = 0.3;

pub struct Surface {
    /// The kerb of each corner, anticlockwise. Joined up, they are the carriageway's outline.
    pub kerbs: Vec<Vec<Point>>,
    /// The outline with the pavements included.
    pub apron: Vec<Point>,
    /// No simple outline was found, and a convex hull stands in for it.
    pub is_fallback: bool,
    /// Each arm's line from the node to its mouth, and how far its surface reaches to the sides.
    approaches: Vec<(Path, f64)>,
}

impl Junction {
    pub fn surface(&self) -> Surface {
        let lines: Vec<Path> = self
            .site
            .arms
            .iter()
            .map(|(_, road)| road.surface_line())
            .collect();
        let mut arms = self.site.untrimmed(&lines.iter().collect::<Vec<_>>());
        let corners = shape(&mut arms);
        let (kerbs, is_fallback) = edges(&arms, &corners, 0.0);
        let apron = edges(&arms, &corners, 1.0).0.concat();
        let approaches = arms
            .iter()
            .map(|arm| {
                (
                    arm.line.slice(0.0, arm.trim_m),
                    arm.road.traits.lanes.reach_m(),
                )
            })
            .collect();
        Surface {
            kerbs,
            apron,
            is_fallback,
            approaches,
        }
    }
}

/// The edge of each corner, with a share of the pavements, and whether that is a fallback.
///
/// The surface is the union of the arms and the corners between them. Most often the corners,
/// joined up, are its outline. But a shallow merge or a very short road ends before it is clear of
/// its neighbour.
fn edges(arms: &[Arm], corners: &[Corner], pavement_share: f64) -> (Vec<Vec<Point>>, bool) {
    let reach_m = |arm: &Arm, side: usize| arm.kerb_m() + pavement_share * arm.pavements_m()[side];
    let curve = |corner: &Corner| {
        corner.curve(
            arms,
            [0, 1].map(|side| reach_m(&arms[corner.arms[side]], side)),
            STEP_RAD,
        )
    };
    let curves: Vec<Vec<Point>> = corners.iter().map(curve).collect();
    let is_simple = polyline::is_simple_ring(&curves.concat());
    if is_simple && (corners.len() < 3 || !corners.iter().any(|corner| corner.is_cramped(arms))) {
        return (curves, false);
    }
    let bodies = corners.iter().map(|corner| {
        let arm = &arms[corner.arms[0]];
        let line = arm.line.slice(0.0, arm.trim_m);
        let right = line.offset(-reach_m(arm, 1));
        let left = line.offset(reach_m(arm, 0)).reversed();
        right
            .points()
            .chain(left.points())
            .chain([line.first().pose.local(-ROOT_M, 0.0)])
            .collect()
    });
    let wedges = corners.iter().zip(&curves).map(|(corner, curve)| {
        let [first, second] = corner.arms.map(|index| &arms[index]);
        [
            &[
                first.line.first().pose.position,
                first.mouth().pose.position,
            ][..],
            curve,
            &[second.mouth().pose.position],
        ]
        .concat()
    });
    let parts: Vec<Vec<Point>> = bodies
        .chain(wedges.filter(|wedge| polyline::is_simple_ring(wedge)))
        .collect();
    match polyline::union_outline(&parts).filter(|outline| polyline::is_simple_ring(outline)) {
        Some(outline) => (vec![[&outline[..], &outline[..1]].concat()], false),
        None if is_simple => (curves, false),
        None => (vec![polyline::convex_hull(&curves.concat())], true),
    }
}

impl Surface {
    /// The height of each road at its mouth, and a blend of them between.
    pub fn height_m(&self, point: Point) -> f64 {
        let mut sum_m = 0.0;
        let mut weights = 0.0;
        for (line, reach_m) in &self.approaches {
            let near = line.nearest(point);
            let mouth = line.last().pose;
            let across = (point - mouth.position)
                .dot(mouth.direction().perp())
                .clamp(-reach_m, *reach_m);
            let weight = 1.0 / (point.distance_squared(mouth.local(0.0, across)) + 1e-9);
            sum_m += weight
                * near.z_beside_m(near.pose.direction().perp_dot(point - near.pose.position));
            weights += weight;
        }
        sum_m / weights
    }
}
