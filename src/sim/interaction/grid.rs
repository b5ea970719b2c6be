//! The grid in which moving bodies find one another. It is filled anew as they move, in memory that
//! it keeps. Its cells are hashed, so its cost follows the bodies and not the area that they cover.

use crate::geometry::{Bounds, Point};

/// Added to columns and rows to make them positive. Casting then rounds down, and is quicker.
const CELL_OFFSET: f64 = 1e9;

/// The table is never smaller than this, so that the cells of a small search do not share buckets.
const LEAST_BUCKETS: u32 = 256;

/// In place of an index.
const NONE: u32 = u32::MAX;

/// What a grid holds a copy of.
pub trait Located: Copy {
    /// The width of a cell. About as far as a search reaches is best.
    const CELL_M: f64;

    fn position(&self) -> Point;
}

pub struct Grid<T> {
    /// In order of bucket.
    sorted: Vec<T>,
    /// Where in `sorted` each bucket begins, and the last one ends. Empty until the grid is filled.
    starts: Vec<u32>,
    /// For each index of the list that it was filled from, where that body is in `sorted`.
    sorted_at: Vec<u32>,
    /// One less than the number of buckets, which is a power of two.
    mask: u32,
    /// Those added since it was filled, each with the index of the one before it in its bucket.
    added: Vec<(T, u32)>,
    /// For each bucket, the index of the last that was added to it. Empty while none has been.
    last_added: Vec<u32>,
}

impl<T> Default for Grid<T> {
    fn default() -> Self {
        Self {
            sorted: Vec::new(),
            starts: Vec::new(),
            sorted_at: Vec::new(),
            mask: LEAST_BUCKETS - 1,
            added: Vec::new(),
            last_added: Vec::new(),
        }
    }
}

impl<T: Located> Grid<T> {
    /// The column and the row of a point.
    fn cell(point: Point) -> [u32; 2] {
        (point / T::CELL_M + CELL_OFFSET)
            .to_array()
            .map(|it| it as u32)
    }

    /// The cells of a column follow one another. Columns lie 13/34 of the table apart, near to the
    /// golden section, which spreads them evenly.
    fn bucket(&self, [column, row]: [u32; 2]) -> usize {
        let stride = (self.mask / 34 * 13) | 1;
        (column.wrapping_mul(stride).wrapping_add(row) & self.mask) as usize
    }

    /// Replaces all that it holds, by a counting sort.
    pub fn refill(&mut self, bodies: &[Option<T>]) {
        let buckets = (2 * bodies.len() as u32).next_power_of_two();
        self.mask = buckets.max(LEAST_BUCKETS) - 1;
        self.starts.clear();
        self.sorted_at.clear();
        self.added.clear();
        self.last_added.clear();
        let Some(&any) = bodies.iter().flatten().next() else {
            return self.sorted.clear();
        };
        self.starts.resize(self.mask as usize + 2, 0);
        for body in bodies {
            if let Some(body) = body {
                let bucket = self.bucket(Self::cell(body.position()));
                self.starts[bucket] += 1;
                self.sorted_at.push(bucket as u32);
            } else {
                self.sorted_at.push(NONE);
            }
        }
        let mut total = 0;
        for count in &mut self.starts {
            total += *count;
            *count = total;
        }
        self.sorted.resize(total as usize, any);
        for (body, at) in bodies.iter().zip(&mut self.sorted_at) {
            if let Some(body) = body {
                let start = &mut self.starts[*at as usize];
                *start -= 1;
                self.sorted[*start as usize] = *body;
                *at = *start;
            }
        }
    }

    /// Adds a body between two fillings. [`Self::get`] and [`Self::runs_about`] do not find it.
    pub fn add(&mut self, body: T) {
        self.last_added.resize(self.mask as usize + 1, NONE);
        let bucket = self.bucket(Self::cell(body.position()));
        let before = std::mem::replace(&mut self.last_added[bucket], self.added.len() as u32);
        self.added.push((body, before));
    }

    /// The body that had an index in the list that the grid was filled from.
    pub fn get(&self, index: usize) -> Option<&T> {
        self.sorted.get(*self.sorted_at.get(index)? as usize)
    }

    /// Runs of bodies among which is everyone within `reach_m` of a point, and some others. The
    /// reach must be no more than a cell. It is for the hottest loops, which test a run at a time.
    pub fn runs_about(&self, point: Point, reach_m: f64) -> impl Iterator<Item = &[T]> {
        let [first, low] = Self::cell(point - reach_m);
        let [last, high] = Self::cell(point + reach_m);
        (first..last + 1).flat_map(move |column| self.runs(column, low, high))
    }

    /// Every body in an area, once each.
    pub fn within(&self, area: Bounds) -> impl Iterator<Item = &T> {
        self.select(area, move |body| area.contains(body.position()))
    }

    /// Every body that `is_wanted`, once each. None may be wanted that is outside the area.
    pub fn select(
        &self,
        area: Bounds,
        is_wanted: impl Fn(&T) -> bool + Copy,
    ) -> impl Iterator<Item = &T> {
        let [first, low] = Self::cell(area.min);
        let [last, high] = Self::cell(area.max);
        // More rows than this would come round to the same buckets again.
        let high = high.min(low.saturating_add(self.mask));
        (first..=last).flat_map(move |column| {
            let filled = self.runs(column, low, high).into_iter().flatten();
            filled
                .chain(self.added_to(column, low, high))
                .filter(move |body| {
                    // Columns may share buckets.
                    is_wanted(body) && Self::cell(body.position())[0] == column
                })
        })
    }

    /// What was filled into the buckets of some rows of a column. They may wrap round the table.
    fn runs(&self, column: u32, low: u32, high: u32) -> [&[T]; 2] {
        if self.sorted.is_empty() {
            return [&[], &[]];
        }
        let first = self.bucket([column, low]);
        let last = self.bucket([column, high]);
        let run = |first: usize, end: usize| {
            &self.sorted[self.starts[first] as usize..self.starts[end] as usize]
        };
        if first <= last {
            [run(first, last + 1), &[]]
        } else {
            [run(first, self.mask as usize + 1), run(0, last + 1)]
        }
    }

    /// What was added to the buckets of some rows of a column.
    fn added_to(&self, column: u32, low: u32, high: u32) -> impl Iterator<Item = &T> {
        let rows = (low..=high).take_while(|_| !self.added.is_empty());
        rows.flat_map(move |row| {
            let last = self.last_added[self.bucket([column, row])];
            let entry = |index: u32| self.added.get(index as usize);
            std::iter::successors(entry(last), move |&&(_, before)| entry(before))
        })
        .map(|(body, _)| body)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    #[derive(Clone, Copy, Debug, PartialEq)]
    struct Dot {
        index: usize,
        position: Point,
    }

    impl Located for Dot {
        const CELL_M: f64 = 2.0;

        fn position(&self) -> Point {
            self.position
        }
    }

    /// In a few cells, and over so many that they share buckets.
    fn any_point() -> impl Strategy<Value = Point> {
        let scales_m = prop::sample::select(&[0.0, 3.0, 40.0, 900.0][..]);
        (-1.0..1.0, -1.0..1.0, scales_m).prop_map(|(x, y, scale_m)| scale_m * Point::new(x, y))
    }

    fn sorted<'a>(dots: impl Iterator<Item = &'a Dot>) -> Vec<usize> {
        let mut indexes: Vec<usize> = dots.map(|it| it.index).collect();
        indexes.sort_unstable();
        indexes
    }

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn a_search_finds_what_looking_at_everyone_does(
            points in prop::collection::vec(prop::option::of(any_point()), 0..200),
            filled_share in 0.0..1.2,
            corners in [any_point(), any_point()],
        ) {
            let dot = |(index, point): (usize, &Option<Point>)| point.map(|position| Dot { index, position });
            let dots: Vec<Option<Dot>> = points.iter().enumerate().map(dot).collect();
            let count = (filled_share * dots.len() as f64) as usize;
            let (filled, added) = dots.split_at(count.min(dots.len()));
            let mut grid = Grid::default();
            // Nothing is left of what it held before.
            grid.refill(&dots);
            grid.add(Dot { index: usize::MAX, position: corners[0] });
            grid.refill(filled);
            for &dot in added.iter().flatten() {
                grid.add(dot);
            }

            let area = Bounds::of(corners);
            let inside = dots.iter().flatten().filter(|it| area.contains(it.position));
            prop_assert_eq!(sorted(grid.within(area)), sorted(inside));

            let is_near = |it: &&Dot| it.position.distance(corners[0]) < Dot::CELL_M;
            let about = grid.runs_about(corners[0], Dot::CELL_M).flatten();
            let near = filled.iter().flatten().filter(is_near);
            prop_assert_eq!(sorted(about.filter(is_near)), sorted(near));

            for (index, dot) in filled.iter().enumerate() {
                prop_assert_eq!(grid.get(index), dot.as_ref());
            }
        }
    }
}
