//! Contour lines by marching squares.

use std::collections::{BTreeMap, BTreeSet};

use super::Lattice;
use crate::geometry::Point;

/// A side of a cell, as the indices of its two corners in order.
type Side = [usize; 2];

/// The lines at one level, given a height for each corner. A closed line ends on its first point.
pub fn contours(lattice: Lattice, heights_m: &[f64], level_m: f64) -> Vec<Vec<Point>> {
    let crossing = |[a, b]: Side| {
        let share = (level_m - heights_m[a]) / (heights_m[b] - heights_m[a]);
        lattice.position_of(a).lerp(lattice.position_of(b), share)
    };
    let mut onward = steps(lattice, heights_m, level_m);
    let entered: BTreeSet<Side> = onward.values().copied().collect();
    let mut open: Vec<Side> = onward
        .keys()
        .filter(|side| !entered.contains(*side))
        .copied()
        .collect();
    let mut lines = Vec::new();
    while let Some(mut side) = open.pop().or_else(|| onward.keys().next().copied()) {
        let mut line = vec![crossing(side)];
        while let Some(next) = onward.remove(&side) {
            line.push(crossing(next));
            side = next;
        }
        lines.push(line);
    }
    lines
}

/// For each side through which the contour enters a cell, the side through which it leaves.
fn steps(
    Lattice { columns, rows, .. }: Lattice,
    heights_m: &[f64],
    level_m: f64,
) -> BTreeMap<Side, Side> {
    let mut onward = BTreeMap::new();
    for row in 0..rows - 1 {
        for first in row * columns..(row + 1) * columns - 1 {
            let corners = [first, first + 1, first + columns + 1, first + columns];
            let high = corners.map(|corner| heights_m[corner] > level_m);
            if high == [high[0]; 4] {
                continue;
            }
            let side = |index: usize| {
                let a = corners[index % 4];
                let b = corners[(index + 1) % 4];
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Bounds;

    #[test]
    fn the_contour_of_a_cone_is_one_closed_circle() {
        let lattice = Lattice::over(Bounds::around(Point::ZERO, 100.0), 4.0);
        let cone: Vec<f64> = (0..lattice.len())
            .map(|at| 100.0 - lattice.position_of(at).length())
            .collect();
        let lines = contours(lattice, &cone, 49.0);
        assert_eq!(lines.len(), 1);
        assert_eq!(lines[0].first(), lines[0].last());
        assert!(
            lines[0]
                .iter()
                .all(|point| (point.length() - 51.0).abs() < 0.1)
        );
    }
}
