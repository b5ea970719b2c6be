//! A spatial grid for points.

use rayon::prelude::*;

use super::Point;

/// Items sorted by cell. It costs time for the items only, whatever area they cover.
#[derive(Debug)]
pub struct Grid<T> {
    cell_m: f64,
    entries: Vec<((i32, i32), T)>,
}

impl<T> Grid<T> {
    pub fn of_many(cell_m: f64, items: impl ParallelIterator<Item = (Point, T)>) -> Self
    where
        T: Send,
    {
        let mut entries: Vec<_> = items
            .map(|(point, item)| (cell(point, cell_m), item))
            .collect();
        entries.par_sort_by_key(|entry| entry.0);
        Self { cell_m, entries }
    }

    /// Every item within one cell's width of `point`, and some that are further.
    pub fn near(&self, point: Point) -> impl Iterator<Item = &T> {
        let (column, row) = cell(point, self.cell_m);
        (column - 1..=column + 1).flat_map(move |column| {
            let first = self
                .entries
                .partition_point(|entry| entry.0 < (column, row - 1));
            let run = self.entries[first..].iter();
            run.take_while(move |entry| entry.0 <= (column, row + 1))
                .map(|entry| &entry.1)
        })
    }
}

fn cell(point: Point, cell_m: f64) -> (i32, i32) {
    let cell = (point / cell_m)
        .floor()
        .clamp(Point::splat(-1e9), Point::splat(1e9));
    (cell.x as i32, cell.y as i32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hundred_items_at_one_point_are_all_found() {
        let grid = Grid::of_many(
            2.0,
            (0..100)
                .into_par_iter()
                .map(|item| (Point::new(-0.5, 3.9), item)),
        );
        assert_eq!(grid.near(Point::new(0.5, 4.1)).count(), 100);
        assert_eq!(grid.near(Point::new(9.0, 4.1)).count(), 0);
    }
}
