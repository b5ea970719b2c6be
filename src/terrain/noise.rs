//! Smooth random fields.

use std::f64::consts::TAU;

use crate::geometry::Point;

/// Gradient noise from a seed, with features about one unit across.
#[derive(Clone, Copy, Debug)]
pub struct Noise(pub u64);

impl Noise {
    /// Five octaves, each turned against the last so that no grid shows.
    pub fn fractal(self, point: Point) -> f64 {
        let next_octave = Point::from_angle(0.9) * 2.03;
        let octaves = std::iter::successors(Some((point, 1.0)), |&(point, weight)| {
            Some((next_octave.rotate(point) + 17.1, weight * 0.43))
        });
        octaves
            .take(5)
            .map(|(point, weight)| weight * self.at(point))
            .sum()
    }

    /// A smooth random displacement.
    pub fn warp(self, point: Point) -> Point {
        Point::new(self.at(point + 31.7), self.at(point - 11.3))
    }

    /// Within about −1..1.
    pub fn at(self, point: Point) -> f64 {
        let cell = point.floor();
        let within = point - point.floor();
        let corner = |offset: Point| {
            let corner = (cell + offset).as_i64vec2();
            let mut hash = self.0;
            for word in [corner.x, corner.y] {
                hash = (hash ^ word as u64)
                    .wrapping_mul(0x9E37_79B9_7F4A_7C15)
                    .rotate_left(29);
                hash = hash.wrapping_mul(0xBF58_476D_1CE4_E5B9);
            }
            Point::from_angle((hash >> 40) as f64 / f64::from(1 << 24) * TAU).dot(within - offset)
        };
        let ease = within * within * within * (within * (within * 6.0 - 15.0) + 10.0);
        let row =
            |y| corner(Point::new(0.0, y)) * (1.0 - ease.x) + corner(Point::new(1.0, y)) * ease.x;
        1.5 * (row(0.0) * (1.0 - ease.y) + row(1.0) * ease.y)
    }
}
