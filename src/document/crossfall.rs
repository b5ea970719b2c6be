//! How a road's surface leans: from a crown on the straight, and into a bend by its radius and
//! speed. The rule is based on DMRB CD 109.

use super::{LaneUse, Road};
use crate::geometry::{Path, Vertex};

const CROWN: f64 = 0.025;
const MOST_RURAL: f64 = 0.07;
const MOST_URBAN: f64 = 0.05;

/// Above this V²/R, in (km/h)² per metre, the outer half of a road begins to be lifted.
const LIFTING_BEGINS: f64 = 5.0;

/// At this V²/R, in (km/h)² per metre, the outer half is in line with the inner.
const LIFTING_ENDS: f64 = 7.0;

/// The lean changes over the distance that is driven in this time.
const RUN_OFF_S: f64 = 2.0;

/// A bend's superelevation, as a fraction, is its V²/R in (km/h)² per metre over this.
const DEMAND_PER_SUPERELEVATION: f64 = 282.8;

/// The rise for each metre outwards, to the left and to the right.
fn slopes(speed_kmh: f64, curvature: f64, most: f64) -> [f64; 2] {
    let demand = speed_kmh.powi(2) * curvature.abs();
    let superelevation = (demand / DEMAND_PER_SUPERELEVATION).clamp(CROWN, most);
    let lifted = ((demand - LIFTING_BEGINS) / (LIFTING_ENDS - LIFTING_BEGINS)).clamp(0.0, 1.0);
    let inner = -superelevation;
    let outer = -CROWN + lifted * (superelevation + CROWN);
    if curvature > 0.0 {
        [inner, outer]
    } else {
        [outer, inner]
    }
}

impl Road {
    /// The centre line with the lean of the surface. A map does not say how its roads are banked,
    /// so an imported one has only its crown.
    pub fn surface_line(&self) -> Path {
        let line = self.centre_line().thinned();
        let lanes = &self.traits.lanes;
        if !lanes.has(LaneUse::Car) {
            // A copy has no room to spare.
            return line.clone();
        }
        let most = if lanes.has(LaneUse::Walk) {
            MOST_URBAN
        } else {
            MOST_RURAL
        };
        let speed_kmh = if self.sketch.is_some() && !self.traits.roundabout {
            self.traits.speed_kmh
        } else {
            0.0
        };
        if speed_kmh == 0.0 {
            let crown = slopes(0.0, 0.0, most).map(|slope| slope as f32);
            return Path::with_distances(
                line.vertices()
                    .iter()
                    .map(|&vertex| Vertex {
                        slopes: crown,
                        ..vertex
                    })
                    .collect(),
            );
        }
        let half_m = RUN_OFF_S * self.speed_ms() / 2.0;
        let mut vertices = line.vertices().to_vec();
        // The running sums of the slopes that each step would like, from which their means are
        // taken.
        let mut sums = vec![[0.0; 2]];
        for (step, pair) in line.vertices().windows(2).enumerate() {
            let length_m = (pair[1].at_m - pair[0].at_m).max(1e-9);
            let curvature =
                crate::geometry::wrap_angle(pair[1].pose.heading_rad - pair[0].pose.heading_rad)
                    / length_m;
            let wanted = slopes(speed_kmh, curvature, most);
            sums.push([0, 1].map(|side| sums[step][side] + wanted[side] * length_m));
        }
        for vertex in &mut vertices {
            let [from_m, to_m] =
                [-half_m, half_m].map(|by_m| (vertex.at_m + by_m).clamp(0.0, line.length_m()));
            let [from, to] = [from_m, to_m].map(|at_m| line.locate(at_m));
            let sum = |(step, t): (usize, f64), side: usize| {
                sums[step][side] * (1.0 - t) + sums[step + 1][side] * t
            };
            vertex.slopes =
                [0, 1].map(|side| ((sum(to, side) - sum(from, side)) / (to_m - from_m)) as f32);
        }
        Path::with_distances(vertices)
    }
}

#[cfg(test)]
mod tests {
    use crate::document::RoadKind;
    use crate::testing::*;

    fn lean(stroke: crate::Stroke) -> [f64; 2] {
        let surface = only_road(&drawn([stroke])).surface_line();
        let middle = surface.at(surface.length_m() / 2.0);
        [1.0, -1.0].map(|left_m| (1000.0 * (middle.z_beside_m(left_m) - middle.z_m)).round() / 10.0)
    }

    #[test]
    fn a_straight_has_a_crown_and_a_bend_leans_by_the_formula_up_to_its_limit() {
        assert_eq!(lean(line([0.0, 0.0], [300.0, 0.0])), [-2.5, -2.5]);
        // 80² / (2.828 × 500) is 4.5.
        assert_eq!(lean(of_kind(RoadKind::Rural, circle(500.0))), [-4.5, 4.5]);
        assert_eq!(lean(of_kind(RoadKind::Rural, circle(100.0))), [-7.0, 7.0]);
        assert_eq!(lean(circle(100.0)), [-5.0, 5.0]);
    }
}
