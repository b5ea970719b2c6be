//! The walkers about one walker, four at a time. A step is bound by mispredicted branches, so what
//! runs for every neighbour is written without any.

use glam::{BVec4A, Vec2, Vec4};
use smallvec::SmallVec;

use super::ellipse::Ellipses;
use super::figures::{Figure, Figures, NOTICE_M, Standing};
use super::walker::Walker;

/// A walker looks so far about as holds between these many others, but no less far than the second
/// figure.
const HEEDED: [usize; 2] = [11, 16];
const LEAST_NOTICE_M: f32 = 1.2;

/// No more bodies fit within the least distance.
const MOST: usize = 64;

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

/// Another walker, from where one stands.
#[derive(Clone, Copy)]
pub struct Near<'a> {
    pub offset: Vec2,
    pub squared_m2: f32,
    pub figure: &'a Figure,
}

/// Spare lanes hold someone who stands far off.
pub struct Quad {
    pub offset: Vectors,
    pub velocity: Vectors,
    pub way: Vectors,
    /// The cosine between their general direction and the walker's own.
    pub agreement: Vec4,
    pub shape: Ellipses,
    pub keeps_aside: Vec4,
    pub standing: Vec4,
    /// Whether they are not of the walker's group.
    pub is_stranger: BVec4A,
}

impl Quad {
    pub fn is_waiting(&self) -> BVec4A {
        self.standing
            .cmpeq(Vec4::splat(f32::from(Standing::Waiting as u8)))
    }
}

pub struct Neighbours<'a> {
    all: [Near<'a>; MOST + 1],
    count: usize,
    pub quads: SmallVec<[Quad; MOST / 4]>,
}

impl<'a> Neighbours<'a> {
    pub fn none() -> Self {
        Self {
            all: [Self::FAR; MOST + 1],
            count: 0,
            quads: SmallVec::new(),
        }
    }

    const FAR: Near<'static> = Near {
        offset: Vec2::splat(1e3),
        squared_m2: 2e6,
        figure: &Figure::NOBODY,
    };

    /// Everyone within `reach_m` is among them.
    pub fn find(&mut self, figures: &'a Figures, walker: &mut Walker, reach_m: f32) {
        self.gather(figures, walker, walker.notice_m.max(reach_m));
        if self.count == MOST {
            self.gather(figures, walker, LEAST_NOTICE_M.max(reach_m));
        }
        let factor = if self.count > HEEDED[1] {
            0.9
        } else if self.count < HEEDED[0] {
            1.1
        } else {
            1.0
        };
        walker.notice_m = (walker.notice_m * factor).clamp(LEAST_NOTICE_M, NOTICE_M);
        self.quads.clear();
        let (leader, onward) = (
            walker.group.first().map(|it| it.1),
            Vectors::splat(walker.onward),
        );
        for some in self.all[..self.count].chunks(4) {
            let four: [&Near; 4] = std::array::from_fn(|lane| some.get(lane).unwrap_or(&Self::FAR));
            let of = four.map(|it| it.figure);
            self.quads.push(Quad {
                offset: Vectors::of(four.map(|it| it.offset)),
                velocity: Vectors::of(of.map(|it| it.velocity)),
                way: Vectors::of(of.map(|it| it.way)),
                agreement: Vectors::of(of.map(|it| it.onward)).dot(onward),
                shape: Ellipses::of(of.map(|it| it.shape)),
                keeps_aside: Vec4::from_array(of.map(|it| it.keeps_aside)),
                standing: Vec4::from_array(of.map(|it| f32::from(it.rank.0 as u8))),
                is_stranger: leader.map_or(BVec4A::TRUE, |leader| {
                    BVec4A::from_array(
                        of.map(|it| it.id.0.wrapping_sub(leader.0) >= walker.group.len() as u64),
                    )
                }),
            });
        }
    }

    fn gather(&mut self, figures: &'a Figures, walker: &Walker, within_m: f32) {
        let (position, mut count) = (walker.position(), 0);
        for figures in figures.about(position, within_m) {
            for figure in figures {
                let offset = (figure.position - position).as_vec2();
                self.all[count] = Near {
                    offset,
                    squared_m2: offset.length_squared(),
                    figure,
                };
                count += usize::from(
                    (offset.length_squared() < within_m * within_m)
                        & figure.is_level_with(walker.z_m)
                        & (figure.id != walker.id)
                        & (count < MOST),
                );
            }
        }
        self.count = count;
    }

    pub fn each(&self) -> &[Near<'a>] {
        &self.all[..self.count]
    }
}
