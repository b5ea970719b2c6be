//! The paved surface of a junction. Traffic never depends on it, so it is made only when it is looked at.

use super::junction::Junction;
use super::outline::{Corner, shape};
use crate::geometry::{Path, Point, polyline};

/// A kerb looks smooth in steps of this.
const STEP_RAD: f64 = 0.1;

pub struct Surface {
    /// The kerb of each corner, anticlockwise. Joined up, they are the carriageway's outline.
    pub kerbs: Vec<Vec<Point>>,
    /// The outline with the pavements included.
    pub apron: Vec<Point>,
    /// The kerbs crossed one another, and have been replaced by their convex hull.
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
        let edge = |corner: &Corner, pavement_share: f64| {
            let [a, b] = corner.arms.map(|index| &arms[index]);
            corner.curve(
                &arms,
                [
                    a.kerb_m() + pavement_share * a.pavements_m()[0],
                    b.kerb_m() + pavement_share * b.pavements_m()[1],
                ],
                STEP_RAD,
            )
        };
        let mut kerbs: Vec<Vec<Point>> = corners.iter().map(|corner| edge(corner, 0.0)).collect();
        let is_fallback = !polyline::is_simple_ring(&kerbs.concat());
        if is_fallback {
            kerbs = vec![polyline::convex_hull(&kerbs.concat())];
        }
        let mut apron: Vec<Point> = corners
            .iter()
            .flat_map(|corner| edge(corner, 1.0))
            .collect();
        if !polyline::is_simple_ring(&apron) {
            apron = polyline::convex_hull(&apron);
        }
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

impl Surface {
    /// That of each road at its mouth, and a blend of them between.
    pub fn height_m(&self, point: Point) -> f64 {
        let (mut sum_m, mut weights) = (0.0, 0.0);
        for (line, reach_m) in &self.approaches {
            let (near, mouth) = (line.nearest(point), line.last().pose);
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
