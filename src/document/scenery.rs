//! What stands around the roads.

use serde::{Deserialize, Serialize};

use crate::geometry::{Bounds, Point, polyline};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Cover {
    Park,
    /// Open ground for walkers and riders.
    Square,
    /// Paved, and closed to them.
    Yard,
    Wood,
    Water,
    Building,
    Wall,
    Planter,
    ParkedCar,
}

impl Cover {
    /// Walkers go round these wherever they stand.
    pub fn is_obstacle(self) -> bool {
        matches!(self, Self::Wall | Self::Planter | Self::ParkedCar)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Feature {
    pub cover: Cover,
    pub outline: Vec<Point>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub holes: Vec<Vec<Point>>,
    /// Of a square.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub bars_riders: bool,
}

impl Feature {
    pub fn new(cover: Cover, outline: Vec<Point>) -> Self {
        Self {
            cover,
            outline,
            holes: Vec::new(),
            bars_riders: false,
        }
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.outline.iter().copied())
    }

    /// The outline, and then the holes.
    pub fn rings(&self) -> impl Iterator<Item = &Vec<Point>> {
        [&self.outline].into_iter().chain(&self.holes)
    }

    pub fn inside_test(&self) -> impl Fn(Point) -> bool + use<> {
        let tests: Vec<_> = self
            .rings()
            .map(|ring| polyline::inside_test(ring))
            .collect();
        move |point| tests[0](point) && !tests[1..].iter().any(|holds| holds(point))
    }
}
