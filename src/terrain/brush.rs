//! Reshapes the ground by hand.

use super::Heightmap;
use crate::geometry::{Bounds, Point, smoothstep};

/// At full strength, one dab raises its middle by this share of its radius.
const RISE_IN_RADII: f64 = 0.05;

/// Smoothing takes the mean of a ring of this share of the radius.
const SMOOTHING_IN_RADII: f64 = 0.2;

/// A smaller brush would fall between the corners of the grid.
const LEAST_RADIUS_CELLS: f64 = 1.5;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Brush {
    #[default]
    Raise,
    Lower,
    Smooth,
    Flatten,
}

/// One touch of a brush. It fades to nothing at its radius.
#[derive(Clone, Copy, Debug)]
pub struct Dab {
    pub brush: Brush,
    pub centre: Point,
    pub radius_m: f64,
    /// From 0 to 1.
    pub strength: f64,
    /// What flattening brings the ground to.
    pub level_m: f64,
}

impl Heightmap {
    /// Gives the area that has changed.
    pub fn dab(&mut self, dab: Dab) -> Bounds {
        let before = self.clone();
        let lattice = self.lattice();
        let radius_m = dab.radius_m.max(LEAST_RADIUS_CELLS * lattice.cell_m);
        let ring_m = (SMOOTHING_IN_RADII * radius_m).max(lattice.cell_m);
        let area = Bounds::around(dab.centre, radius_m);
        let [columns, rows] = lattice.within(area);
        for (column, row) in rows.flat_map(|row| columns.clone().map(move |column| (column, row))) {
            let point = lattice.position(column, row);
            let old_m = before.corner_m(column, row);
            let wanted_m = match dab.brush {
                Brush::Raise => old_m + RISE_IN_RADII * radius_m,
                Brush::Lower => old_m - RISE_IN_RADII * radius_m,
                Brush::Flatten => dab.level_m,
                Brush::Smooth => {
                    let ring =
                        Point::AXES.map(|axis| [point + axis * ring_m, point - axis * ring_m]);
                    old_m.midpoint(
                        ring.as_flattened()
                            .iter()
                            .map(|&at| before.height_m(at))
                            .sum::<f64>()
                            / 4.0,
                    )
                }
            };
            let share = dab.strength * smoothstep(1.0 - point.distance(dab.centre) / radius_m);
            self.set_corner(column, row, old_m + (wanted_m - old_m) * share);
        }
        area.grown(lattice.cell_m)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn dabbed(brush: Brush, ground_m: impl Fn(Point) -> f64) -> [Heightmap; 2] {
        let before = Heightmap::from_fn(Bounds::around(Point::ZERO, 1000.0), 5.0, ground_m);
        let mut after = before.clone();
        after.dab(Dab {
            brush,
            centre: Point::ZERO,
            radius_m: 100.0,
            strength: 1.0,
            level_m: 3.0,
        });
        [before, after]
    }

    #[test]
    fn each_brush_does_its_work_in_the_middle_and_nothing_at_its_rim() {
        let spike = |at: Point| if at == Point::ZERO { 8.0 } else { 0.0 };
        for (brush, middle_m) in [
            (Brush::Raise, 13.0),
            (Brush::Lower, 3.0),
            (Brush::Smooth, 4.0),
            (Brush::Flatten, 3.0),
        ] {
            let [_, after] = dabbed(brush, spike);
            assert_eq!(
                [0.0, 100.0].map(|x| after.height_m(Point::new(x, 0.0))),
                [middle_m, 0.0]
            );
        }
    }

    #[test]
    fn what_is_not_brushed_is_shared_with_the_map_as_it_was() {
        let maps = dabbed(Brush::Raise, |_| 0.0);
        let agree = |x| {
            Heightmap::agree_within(
                maps.each_ref().map(Some),
                Bounds::around(Point::new(x, 0.0), 50.0),
            )
        };
        assert_eq!([agree(0.0), agree(700.0)], [false, true]);
    }
}
