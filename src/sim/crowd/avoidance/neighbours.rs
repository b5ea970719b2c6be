//! The walkers about one walker, four at a time. A step is bound by mispredicted branches, so what
//! runs for every neighbour is written without any.

use glam::{BVec4A, Vec2, Vec4};
use smallvec::SmallVec;

use crate::sim::crowd::bodies::{Snapshot, SnapshotGrid, Standing};
use crate::sim::crowd::walker::{LEAST_NOTICE_M, Walker};
use crate::sim::models::orca::{Ellipses, Vectors};

/// No more bodies than this fit within [`LEAST_NOTICE_M`].
const MOST: usize = 64;

/// A neighbour whose general direction agrees with a walker's by less than this cosine is not going
/// along with them.
const ONCOMING_COSINE: f32 = 0.3;

/// Someone who is slower than this is standing.
const STANDING_MS: f32 = 0.1;

/// Another walker, from where one stands.
#[derive(Clone, Copy)]
pub struct Neighbour<'a> {
    pub offset: Vec2,
    /// The square of their distance.
    pub squared_m2: f32,
    pub seen: &'a Snapshot,
}

/// The moment at which two who keep their velocities are nearest.
pub struct Encounter {
    pub in_s: f32,
    /// Where the neighbour then is, from the walker.
    pub offset: Vec2,
}

impl Neighbour<'_> {
    pub fn is_standing(&self) -> bool {
        self.seen.velocity.length() < STANDING_MS
    }

    /// With a walker who has this velocity, if it is within both a time and a distance.
    pub fn encounter(&self, velocity: Vec2, horizon_s: f32, within_m: f32) -> Option<Encounter> {
        let closing = velocity - self.seen.velocity;
        let in_s = closing.dot(self.offset) / closing.length_squared().max(1e-6);
        let offset = self.offset - closing * in_s;
        ((0.0..horizon_s).contains(&in_s) && offset.length() < within_m)
            .then_some(Encounter { in_s, offset })
    }
}

/// Four neighbours, one in each SIMD lane. Spare lanes hold someone who stands far off.
pub struct Quad {
    pub offset: Vectors,
    pub velocity: Vectors,
    pub way: Vectors,
    /// The cosine between their general direction and the walker's own.
    pub agreement: Vec4,
    pub shape: Ellipses,
    pub keeps_aside: Vec4,
    /// As [`Standing::level`] gives it.
    pub standing: Vec4,
    /// Whether they are not of the walker's group.
    pub is_stranger: BVec4A,
}

impl Quad {
    pub fn is_waiting(&self) -> BVec4A {
        self.standing.cmpeq(Vec4::splat(Standing::Waiting.level()))
    }

    /// Whether they come the other way or across.
    pub fn is_oncoming(&self) -> BVec4A {
        self.agreement.cmplt(Vec4::splat(ONCOMING_COSINE))
    }
}

/// The SIMD lanes in which a mask is true.
pub fn set_lanes(mask: BVec4A) -> impl Iterator<Item = usize> {
    let mut bits = mask.bitmask();
    std::iter::from_fn(move || {
        let lane = (bits > 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lane
    })
}

pub struct Neighbours<'a> {
    all: [Neighbour<'a>; MOST + 1],
    count: usize,
    quads: SmallVec<[Quad; MOST / 4]>,
}

impl<'a> Neighbours<'a> {
    const FAR: Neighbour<'static> = Neighbour {
        offset: Vec2::splat(1e3),
        squared_m2: 2e6,
        seen: &Snapshot::NOBODY,
    };

    pub fn none() -> Self {
        Self {
            all: [Self::FAR; MOST + 1],
            count: 0,
            quads: SmallVec::new(),
        }
    }

    pub fn each(&self) -> &[Neighbour<'a>] {
        &self.all[..self.count]
    }

    pub fn quads(&self) -> &[Quad] {
        &self.quads
    }

    /// Finds those whom a walker notices. Everyone within `reach_m` is among them.
    pub fn find(&mut self, grid: &'a SnapshotGrid, walker: &Walker, reach_m: f32) {
        self.gather(grid, walker, walker.adaptation().notice_m().max(reach_m));
        if self.count == MOST {
            self.gather(grid, walker, LEAST_NOTICE_M.max(reach_m));
        }
        self.pack(walker);
    }

    fn gather(&mut self, grid: &'a SnapshotGrid, walker: &Walker, within_m: f32) {
        let position = walker.position();
        let mut count = 0;
        for snapshots in grid.about(position, within_m) {
            for seen in snapshots {
                let offset = (seen.position - position).as_vec2();
                let squared_m2 = offset.length_squared();
                self.all[count] = Neighbour {
                    offset,
                    squared_m2,
                    seen,
                };
                count += usize::from(
                    (squared_m2 < within_m * within_m)
                        & seen.is_level_with(walker.z_m())
                        & (seen.id != walker.id())
                        & (count < MOST),
                );
            }
        }
        self.count = count;
    }

    fn pack(&mut self, walker: &Walker) {
        let leader = walker.group().leader();
        let group_size = walker.group().members().len() as u64;
        let onward = Vectors::splat(walker.intent().onward());
        self.quads.clear();
        for some in self.all[..self.count].chunks(4) {
            let four: [&Neighbour; 4] =
                std::array::from_fn(|lane| some.get(lane).unwrap_or(&Self::FAR));
            let seen = four.map(|it| it.seen);
            self.quads.push(Quad {
                offset: Vectors::of(four.map(|it| it.offset)),
                velocity: Vectors::of(seen.map(|it| it.velocity)),
                way: Vectors::of(seen.map(|it| it.way)),
                agreement: Vectors::of(seen.map(|it| it.onward)).dot(onward),
                shape: Ellipses::of(seen.map(|it| it.shape)),
                keeps_aside: Vec4::from_array(seen.map(|it| it.keeps_aside)),
                standing: Vec4::from_array(seen.map(|it| it.rank.standing.level())),
                is_stranger: leader.map_or(BVec4A::TRUE, |leader| {
                    BVec4A::from_array(seen.map(|it| it.id.0.wrapping_sub(leader.0) >= group_size))
                }),
            });
        }
    }
}
