//! A closed outline that knows how deep inside it any point is.

use serde::{Deserialize, Serialize};

use super::{Bounds, Point, polyline};

/// The deepest place is sought on a grid of this many steps a side.
const SEARCH_STEPS: u32 = 16;
/// The search is repeated so many times on a finer grid about the best place so far.
const SEARCH_ROUNDS: usize = 6;
/// Each round reaches this many times less far than the one before.
const SEARCH_ZOOM: f64 = 4.0;

/// It may be concave. Where it crosses itself, the even–odd rule says what is inside.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "Vec<Point>", into = "Vec<Point>")]
pub struct Polygon {
    corners: Vec<Point>,
    bounds: Bounds,
    deepest: (Point, f64),
}

impl Polygon {
    pub fn corners(&self) -> &[Point] {
        &self.corners
    }

    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// The place that is furthest from any edge, and its depth.
    pub fn deepest(&self) -> (Point, f64) {
        self.deepest
    }

    fn edges(&self) -> impl Iterator<Item = (Point, Point)> {
        self.corners
            .iter()
            .copied()
            .zip(self.corners.iter().copied().cycle().skip(1))
    }

    /// The x at which each edge crosses a level line.
    fn crossings(&self, y: f64) -> impl Iterator<Item = f64> {
        let crossing = self.edges().filter(move |(a, b)| (a.y > y) != (b.y > y));
        crossing.map(move |(a, b)| a.x + (b.x - a.x) * (y - a.y) / (b.y - a.y))
    }

    /// The distance to the nearest edge, or 0 outside.
    pub fn depth_m(&self, point: Point) -> f64 {
        if !self.bounds.contains(point)
            || self.crossings(point.y).filter(|&x| x > point.x).count() % 2 == 0
        {
            return 0.0;
        }
        let squares = self.edges().map(|(a, b)| {
            a.lerp(b, polyline::nearest_fraction(a, b, point))
                .distance_squared(point)
        });
        squares.fold(f64::INFINITY, f64::min).sqrt()
    }

    fn find_deepest(&self) -> (Point, f64) {
        let deeper = |best: (Point, f64), point: Point| {
            let depth_m = self.depth_m(point);
            if depth_m > best.1 {
                (point, depth_m)
            } else {
                best
            }
        };
        let share = |step: u32| (f64::from(step) + 0.5) / f64::from(SEARCH_STEPS);
        let grid = |area: Bounds| {
            (0..SEARCH_STEPS.pow(2)).map(move |at| {
                area.min
                    + area.size() * Point::new(share(at % SEARCH_STEPS), share(at / SEARCH_STEPS))
            })
        };
        // The middles of level cuts find a sliver that the grid would miss.
        let middles = (0..SEARCH_STEPS).flat_map(|row| {
            let y = self.bounds.min.y + self.bounds.size().y * share(row);
            let mut cuts: Vec<f64> = self.crossings(y).collect();
            cuts.sort_by(f64::total_cmp);
            cuts.as_chunks()
                .0
                .iter()
                .map(|&[from, to]| Point::new(f64::midpoint(from, to), y))
                .collect::<Vec<_>>()
        });
        let mut best = grid(self.bounds)
            .chain(middles)
            .fold((self.bounds.centre(), 0.0), deeper);
        let mut reach_m = self.bounds.size().max_element();
        for _ in 0..SEARCH_ROUNDS {
            reach_m /= SEARCH_ZOOM;
            best = grid(Bounds::around(best.0, reach_m)).fold(best, deeper);
        }
        best
    }
}

impl From<Vec<Point>> for Polygon {
    fn from(corners: Vec<Point>) -> Self {
        let polygon = Self {
            bounds: Bounds::of(corners.iter().copied()),
            corners,
            deepest: Default::default(),
        };
        Self {
            deepest: polygon.find_deepest(),
            ..polygon
        }
    }
}

impl From<Polygon> for Vec<Point> {
    fn from(polygon: Polygon) -> Self {
        polygon.corners
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn polygon(corners: &[[f64; 2]]) -> Polygon {
        corners
            .iter()
            .copied()
            .map(Point::from)
            .collect::<Vec<_>>()
            .into()
    }

    #[test]
    fn a_triangle_is_deepest_at_the_centre_of_its_incircle() {
        let (centre, depth_m) = polygon(&[[0.0, 0.0], [40.0, 0.0], [0.0, 30.0]]).deepest();
        assert!(centre.distance(Point::splat(10.0)) < 0.02 && (depth_m - 10.0).abs() < 0.01);
    }

    #[test]
    fn an_l_shape_is_deepest_in_its_elbow_and_empty_in_its_notch() {
        let shape = polygon(&[
            [0.0, 0.0],
            [90.0, 0.0],
            [90.0, 20.0],
            [20.0, 20.0],
            [20.0, 90.0],
            [0.0, 90.0],
        ]);
        assert!((shape.deepest().1 - 20.0 * (2.0 - 2_f64.sqrt())).abs() < 0.02);
        assert_eq!(
            [
                shape.depth_m(Point::splat(40.0)),
                shape.depth_m(Point::new(60.0, 4.0))
            ],
            [0.0, 4.0]
        );
    }
}
