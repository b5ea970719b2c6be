//! Plane vectors four at a time, so that a body's neighbours are handled without branches.

use glam::{BVec4A, Vec2, Vec4};

/// Four vectors, field by field.
#[derive(Clone, Copy)]
pub struct Vectors {
    pub x: Vec4,
    pub y: Vec4,
}

impl Vectors {
    pub fn splat(one: Vec2) -> Self {
        Self {
            x: Vec4::splat(one.x),
            y: Vec4::splat(one.y),
        }
    }

    pub fn of(four: [Vec2; 4]) -> Self {
        Self {
            x: Vec4::from_array(four.map(|it| it.x)),
            y: Vec4::from_array(four.map(|it| it.y)),
        }
    }

    pub fn at(self, lane: usize) -> Vec2 {
        Vec2::new(self.x[lane], self.y[lane])
    }

    pub fn dot(self, other: Self) -> Vec4 {
        self.x * other.x + self.y * other.y
    }

    /// This plus `other` times a factor.
    pub fn plus(self, other: Self, factor: Vec4) -> Self {
        Self {
            x: self.x + other.x * factor,
            y: self.y + other.y * factor,
        }
    }

    pub fn times(self, factor: Vec4) -> Self {
        Self {
            x: self.x * factor,
            y: self.y * factor,
        }
    }

    pub fn perp(self) -> Self {
        Self {
            x: -self.y,
            y: self.x,
        }
    }

    /// How far each is along a unit vector, and to its left.
    pub fn seen_along(self, way: Vec2) -> [Vec4; 2] {
        [
            self.dot(Self::splat(way)),
            self.dot(Self::splat(way.perp())),
        ]
    }

    pub fn select(mask: BVec4A, yes: Self, no: Self) -> Self {
        Self {
            x: Vec4::select(mask, yes.x, no.x),
            y: Vec4::select(mask, yes.y, no.y),
        }
    }

    pub fn normalized(self) -> Self {
        self.times(roots(self.dot(self).max(Vec4::splat(1e-20))).recip())
    }
}

pub fn roots(squares: Vec4) -> Vec4 {
    Vec4::from_array(squares.to_array().map(f32::sqrt))
}
