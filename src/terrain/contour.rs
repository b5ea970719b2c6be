//! Contour lines by marching squares.

use std::collections::BTreeMap;

use super::Heightmap;
use crate::geometry::Point;

/// About this many contours span the relief.
const CONTOUR_COUNT: f64 = 45.0;

/// A side of a cell, as its two corners in order.
type Side = [(usize, usize); 2];

/// A round interval that suits the map's relief.
pub fn contour_interval_m(map: &Heightmap) -> f64 {
    let (low_m, high_m) = map.range_m();
    let wanted_m = (high_m - low_m) / CONTOUR_COUNT;
    let steps_m = [1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0];
    steps_m
        .into_iter()
        .find(|&step_m| step_m >= wanted_m)
        .unwrap_or(500.0)
}

/// The lines at one height. A closed line ends on its first point.
pub fn contours(map: &Heightmap, level_m: f64) -> Vec<Vec<Point>> {
    let mut onward = steps(map, level_m);
    let entered: std::collections::BTreeSet<Side> = onward.values().copied().collect();
    let mut open: Vec<Side> = onward
        .keys()
        .filter(|side| !entered.contains(*side))
        .copied()
        .collect();
    let mut lines = Vec::new();
    while let Some(mut side) = open.pop().or_else(|| onward.keys().next().copied()) {
        let mut line = vec![crossing(map, side, level_m)];
        while let Some(next) = onward.remove(&side) {
            line.push(crossing(map, next, level_m));
            side = next;
        }
        lines.push(line);
    }
    lines
}

/// For each side through which the contour enters a cell, the side through which it leaves.
fn steps(map: &Heightmap, level_m: f64) -> BTreeMap<Side, Side> {
    let mut onward = BTreeMap::new();
    for y in 0..map.rows() - 1 {
        for x in 0..map.columns() - 1 {
            let corners = [(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1)];
            let high = corners.map(|(x, y)| map.corner_m(x, y) > level_m);
            let side = |index: usize| {
                let (a, b) = (corners[index % 4], corners[(index + 1) % 4]);
                [a.min(b), a.max(b)]
            };
            for rising in (0..4).filter(|&index| !high[index] && high[(index + 1) % 4]) {
                let falling = (rising + 1..rising + 4).find(|index| !high[(index + 1) % 4]);
                onward.extend(falling.map(|falling| (side(rising), side(falling))));
            }
        }
    }
    onward
}

fn crossing(map: &Heightmap, [a, b]: Side, level_m: f64) -> Point {
    let (a_m, b_m) = (map.corner_m(a.0, a.1), map.corner_m(b.0, b.1));
    map.position(a.0, a.1)
        .lerp(map.position(b.0, b.1), (level_m - a_m) / (b_m - a_m))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Bounds;

    #[test]
    fn the_contour_of_a_cone_is_one_closed_circle() {
        let cone = |point: Point| 100.0 - point.length();
        let map = Heightmap::from_fn(Bounds::around(Point::ZERO, 100.0), 4.0, cone);
        let lines = contours(&map, 49.0);
        assert_eq!(lines.len(), 1);
        assert_eq!(lines[0].first(), lines[0].last());
        assert!(
            lines[0]
                .iter()
                .all(|point| (point.length() - 51.0).abs() < 0.1)
        );
    }
}
