//! The walkers about one walker, four at a time. A step is bound by mispredicted branches, so what
//! runs for every neighbour is written without any.

use glam::{BVec4A, Vec2, Vec4};
use smallvec::SmallVec;

use super::figures::{Figure, Figures, NOTICE_M, Standing};
use super::walker::Walker;
use crate::sim::models::orca::Ellipses;
use crate::sim::models::orca::{Vectors, roots};

/// A walker looks so far about as holds between these many others, but no less far than the second
/// figure.
const HEEDED: [usize; 2] = [11, 16];
const LEAST_NOTICE_M: f32 = 1.2;

/// No more bodies fit within the least distance.
const MOST: usize = 64;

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
