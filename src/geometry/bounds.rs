//! Axis-aligned rectangles.

use super::Point;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub min: Point,
    pub max: Point,
}

impl Bounds {
    /// Contains nothing, and leaves any bounds unchanged in a union.
    pub const EMPTY: Self = Self {
        min: Point::INFINITY,
        max: Point::NEG_INFINITY,
    };

    pub fn of(points: impl IntoIterator<Item = Point>) -> Self {
        points
            .into_iter()
            .map(|point| Self::around(point, 0.0))
            .collect()
    }

    pub fn around(centre: Point, reach_m: f64) -> Self {
        Self {
            min: centre - reach_m,
            max: centre + reach_m,
        }
    }

    pub fn is_empty(self) -> bool {
        self.min.x > self.max.x
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
        }
    }

    /// The part that `other` holds too. They must intersect.
    pub fn within(self, other: Self) -> Self {
        Self {
            min: self.min.max(other.min),
            max: self.max.min(other.max),
        }
    }

    pub fn grown(self, margin_m: f64) -> Self {
        Self {
            min: self.min - margin_m,
            max: self.max + margin_m,
        }
    }

    pub fn intersects(self, other: Self) -> bool {
        self.min.cmple(other.max).all() && other.min.cmple(self.max).all()
    }

    pub fn contains(self, point: Point) -> bool {
        self.intersects(Self::around(point, 0.0))
    }

    pub fn centre(self) -> Point {
        self.min.midpoint(self.max)
    }

    /// The corners anticlockwise, and the first again.
    pub fn ring(self) -> [Point; 5] {
        [
            self.min,
            Point::new(self.max.x, self.min.y),
            self.max,
            Point::new(self.min.x, self.max.y),
            self.min,
        ]
    }

    pub fn size(self) -> Point {
        self.max - self.min
    }
}

impl FromIterator<Bounds> for Bounds {
    fn from_iter<I: IntoIterator<Item = Bounds>>(parts: I) -> Self {
        parts.into_iter().fold(Self::EMPTY, Self::union)
    }
}
