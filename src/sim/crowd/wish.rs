//! The velocity that a walker would like, before anyone is avoided.

use glam::{Vec2, Vec4};

use super::figures::{Figures, Standing};
use super::neighbours::{Near, Quad};
use super::stride::Bound;
use super::walker::Walker;
use crate::sim::models::orca::{Vectors, roots};

/// A walker who must stop slows down over this time.
const STOPPING_S: f32 = 0.5;

/// Speed is the free space ahead, less the first figure, over the second, and at least the third.
/// These are fitted to the Jülich corridor runs.
const STANDING_M: f32 = 0.44;
const HEADWAY_S: f32 = 0.66;
const CREEP_MS: f32 = 0.08;

/// Someone in a hurry comes close enough to push.
const HURRIED_HEADWAY_S: f32 = 0.3;

/// In that space, distance to the side counts this many times, which is less for those who go along
/// in the open, and that to someone oncoming the second. Someone who is cutting in counts as where
/// they will be after the third.
const ASIDE: [f32; 2] = [1.8, 2.95];
const ONCOMING: f32 = 0.35;
const CUTTING_IN_M: f32 = 0.45;

/// The turns that a walker tries for more space, as sines. One must gain the second figure, and
/// none is tried in a queue that is slower than the third.
const VEERS: Vec4 = Vec4::new(0.24, -0.24, 0.5, -0.5);
const VEER_GAIN_MS: f32 = 0.08;
const QUEUE_MS: f32 = 0.3;
/// There must be room to go this far that way.
const VEER_M: f32 = 0.7;

/// Someone oncoming counts as in the way until they are this far to the off side, and so many make
/// a walker keep aside fully, by this much for each metre ahead. The next in line takes over this
/// share of that, and it wears off in this time.
const LANE_M: f32 = 0.7;
const FULL_COUNTERFLOW: f32 = 2.0;
const BEARING_OFF: f32 = 0.6;
const FOLLOWING: f32 = 0.85;
const WEARING_OFF_S: f32 = 2.0;

/// In a stream, slow walkers speed up towards this, by no more than the factor.
const STREAM_MS: f32 = 1.36;
const MOST_STEPPING_OUT: f32 = 1.25;

/// Walkers make way within this distance, at this speed.
const MAKE_WAY_M: f32 = 0.8;
const MAKE_WAY_MS: f32 = 0.8;

/// Two who have been wedged side by side for this long are freed by one stepping back.
const WEDGED_S: f32 = 2.2;
/// Between the posts of a door, that is clear much sooner.
const JAMMED_S: f32 = 0.5;

/// Fu's μ, and his M times the top speed: someone in a hurry pushes others aside.
const PUSHING_M: f32 = 1.5;
const PUSH_MS: f32 = 1.4;

/// Fu's flocking rule at the scale of a pavement: his spacing d, his gains c₁ and c₂, and the time
/// over which it acts.
const SPACING_M: f32 = 0.85;
const FLOCKING: [f32; 2] = [0.81, 1.8];
const FLOCKING_S: f32 = 0.5;
const REPULSION_PER_S2: f32 = 5.0;

/// A leader waits for someone who is further behind than the first figure, unless they are beyond
/// the second.
const STRAGGLING_M: [f32; 2] = [3.0, 30.0];

const TOUCHING_M: f32 = 0.03;

#[derive(Clone, Copy)]
pub struct Wish {
    /// A unit vector.
    pub way: Vec2,
    pub speed_ms: f32,
}

impl Wish {
    pub fn velocity(self) -> Vec2 {
        self.way * self.speed_ms
    }

    pub fn of(velocity: Vec2, otherwise: Vec2) -> Self {
        Self {
            way: velocity.normalize_or(otherwise),
            speed_ms: velocity.length(),
        }
    }

    /// With nobody about.
    pub fn alone(walker: &Walker) -> Self {
        let to_aim = walker.aimed - walker.place;
        let speed_ms = walker
            .bidden_ms
            .unwrap_or(walker.person.cruising_ms * walker.itinerary.waypoints[walker.leg].pace);
        let stopping_ms = if walker.is_held() {
            (to_aim.length() - 0.1).max(0.0) / STOPPING_S
        } else {
            f32::MAX
        };
        Self {
            way: to_aim.normalize_or(walker.way),
            speed_ms: speed_ms.min(stopping_ms),
        }
    }

    /// Keeps a group together round its leader (Fu 4.2).
    pub fn with_the_group(self, walker: &Walker, figures: &Figures) -> Self {
        let mut others = walker
            .group
            .iter()
            .filter(|it| it.1 != walker.id)
            .filter_map(|&(place, id)| figures.of((place as usize, id)))
            .filter(|it| (it.reading_m - walker.reading_m).abs() < STRAGGLING_M[1]);
        if walker.group.is_empty() || walker.is_in_the_road() || walker.is_held() {
            return self;
        }
        if walker.group[0].1 == walker.id {
            let behind_m = others.fold(0.0, |most_m, it| {
                (walker.reading_m - it.reading_m).max(most_m)
            });
            return Self {
                speed_ms: self.speed_ms
                    * (1.0 - (behind_m - STRAGGLING_M[0]) / STRAGGLING_M[0]).clamp(0.0, 1.0),
                ..self
            };
        }
        let Some(leader) = others
            .clone()
            .next()
            .filter(|it| it.id == walker.group[0].1)
        else {
            return self;
        };
        let offset = |to: crate::geometry::Point| (to - walker.position()).as_vec2();
        let apart = others.by_ref().map(|it| offset(it.position)).map(|to| {
            to.normalize_or_zero() * REPULSION_PER_S2 * (to.length() - SPACING_M).min(0.0)
        });
        let acceleration = apart.sum::<Vec2>()
            + FLOCKING[0] * offset(leader.position)
            + FLOCKING[1] * (leader.velocity - walker.velocity);
        let flocking = Self::of(
            (walker.velocity + acceleration * FLOCKING_S).clamp_length_max(1.3 * self.speed_ms),
            self.way,
        );
        // Round a corner, or far apart, each keeps to their own way and only matches the pace.
        match flocking.way.dot(self.way) > 0.7 && offset(leader.position).length() < STRAGGLING_M[0]
        {
            true => flocking,
            false => Self {
                speed_ms: self.speed_ms
                    * (1.0 + (leader.reading_m - walker.reading_m - 0.5) / 3.0).clamp(0.0, 1.3),
                ..self
            },
        }
    }

    /// One who has come up against an edge goes along it, and does not push.
    pub fn along_edges(self, bounds: &[Bound]) -> Self {
        let mut against = bounds
            .iter()
            .filter(|it| it.room_m < TOUCHING_M && it.way.dot(self.way) > 0.2);
        let Some(first) = against.next() else {
            return self;
        };
        let along = |edge: &Bound| edge.way.perp() * edge.way.perp_dot(self.way).signum();
        if against.all(|it| along(it).dot(along(first)) > 0.5) {
            Self {
                way: (along(first) + 0.15 * first.way).normalize(),
                ..self
            }
        } else {
            self
        }
    }

    /// Slow walkers step out when someone is on their heels.
    pub fn in_a_stream(self, walker: &Walker, near: &[Quad]) -> Self {
        let is_behind = |it: &Quad| {
            let [ahead_m, left_m] = it.offset.seen_along(self.way);
            (ahead_m.cmplt(-2.0 * left_m.abs())
                & it.agreement.cmpgt(Vec4::splat(0.7))
                & it.is_stranger)
                .any()
        };
        let is_pressed = walker.person.cruising_ms < STREAM_MS && near.iter().any(is_behind);
        Self {
            speed_ms: self.speed_ms
                * if is_pressed {
                    (STREAM_MS / walker.person.cruising_ms).min(MOST_STEPPING_OUT)
                } else {
                    1.0
                },
            ..self
        }
    }

    /// Bears to one `side` of those who come the other way. Those behind do so too before they can
    /// see why, and lanes come of that.
    pub fn in_counterflow(
        self,
        walker: &mut Walker,
        near: &[Quad],
        bounds: &[Bound],
        side: f32,
        step_s: f32,
    ) -> Self {
        let (mut oncoming, mut followed) = (Vec4::ZERO, Vec4::ZERO);
        for quad in near {
            let [ahead_m, left_m] = quad.offset.seen_along(self.way);
            let is_ahead = ahead_m.cmpgt(Vec4::ZERO) & !quad.is_waiting();
            oncoming += Vec4::select(
                is_ahead & quad.agreement.cmplt(Vec4::splat(-0.5)),
                (left_m * (side / LANE_M) + 1.0).clamp(Vec4::ZERO, Vec4::ONE),
                Vec4::ZERO,
            );
            followed = followed.max(Vec4::select(
                is_ahead & quad.agreement.cmpgt(Vec4::splat(0.5)),
                quad.keeps_aside,
                Vec4::ZERO,
            ));
        }
        let wanted = (oncoming.element_sum() / FULL_COUNTERFLOW)
            .min(1.0)
            .max(FOLLOWING * followed.max_element());
        walker.keeps_aside = wanted.max(walker.keeps_aside - step_s / WEARING_OFF_S);
        if walker.keeps_aside == 0.0 || walker.is_held() {
            return self;
        }
        let aside = self.way.perp() * side;
        let room = bounds
            .iter()
            .filter(|it| it.way.dot(aside) > 0.5)
            .fold(1.0, |least, it| (2.0 * it.room_m).min(least));
        Self {
            way: (self.way + aside * walker.keeps_aside * BEARING_OFF * room).normalize(),
            ..self
        }
    }

    /// The squares of the free space along `way`: to those who go along, and to those too who come
    /// the other way.
    fn free_m2(self, near: &[Quad], way: Vec2, aside: f32, is_straight: bool) -> [f32; 2] {
        let mut least_m2 = [Vec4::MAX; 2];
        for quad in near {
            let ([ahead_m, left_m], is_oncoming) = (
                quad.offset.seen_along(way),
                quad.agreement.cmplt(Vec4::splat(0.3)),
            );
            // Of two who converge, one is ahead of the other and not both.
            let is_ahead = quad.is_stranger
                & ahead_m.cmpgt(Vec4::ZERO)
                & (is_oncoming
                    | quad
                        .offset
                        .dot(Vectors::splat(self.way).plus(quad.way, Vec4::ONE))
                        .cmpge(Vec4::ZERO));
            let cutting_in_m = if is_straight {
                (-left_m.signum() * quad.way.seen_along(way)[1]).max(Vec4::ZERO) * CUTTING_IN_M
            } else {
                Vec4::ZERO
            };
            let (along_m, across_m) = (
                Vec4::select(is_oncoming, ahead_m * ONCOMING, ahead_m),
                Vec4::select(
                    quad.agreement.cmpgt(Vec4::splat(0.6)),
                    Vec4::splat(aside),
                    Vec4::splat(ASIDE[1]),
                ) * (left_m.abs() - Vec4::select(is_oncoming, Vec4::ZERO, cutting_in_m))
                    .max(Vec4::ZERO),
            );
            let squared_m2 =
                Vec4::select(is_ahead, along_m * along_m + across_m * across_m, Vec4::MAX);
            least_m2 = [
                least_m2[0].min(Vec4::select(is_oncoming, Vec4::MAX, squared_m2)),
                least_m2[1].min(squared_m2),
            ];
        }
        least_m2.map(Vec4::min_element)
    }

    /// Slows with the free space ahead. If it `veers`, it also turns a little to where there is
    /// more.
    pub fn in_a_crowd(self, walker: &Walker, near: &[Quad], bounds: &[Bound], veers: bool) -> Self {
        let headway_s = if walker.person.is_hurried {
            HURRIED_HEADWAY_S
        } else {
            HEADWAY_S
        };
        let aside = ASIDE[usize::from(!bounds.is_empty())];
        let speeds_ms = |squares_m2: Vec4| {
            ((roots(squares_m2) - STANDING_M) / headway_s)
                .max(Vec4::splat(CREEP_MS))
                .min(Vec4::splat(self.speed_ms))
        };
        let [along_m2, all_m2] = self.free_m2(near, self.way, aside, true);
        let straight_ms = speeds_ms(Vec4::new(along_m2, all_m2, 0.0, 0.0));
        let (mut best, mut best_ms) = (
            Self {
                speed_ms: straight_ms.x,
                ..self
            },
            straight_ms.y + VEER_GAIN_MS,
        );
        if !veers || best_ms >= self.speed_ms || straight_ms.x < QUEUE_MS && all_m2 == along_m2 {
            return best;
        }
        let cosines = roots(1.0 - VEERS * VEERS);
        let ways: [Vec2; 4] =
            std::array::from_fn(|at| Vec2::new(cosines[at], VEERS[at]).rotate(self.way));
        let free_m2 = ways.map(|way| self.free_m2(near, way, aside, false));
        let [along_ms, all_ms] =
            [0, 1].map(|list| speeds_ms(Vec4::from_array(free_m2.map(|it| it[list]))));
        for (at, way) in ways.into_iter().enumerate() {
            if cosines[at] * all_ms[at] > best_ms
                && bounds.iter().all(|it| it.way.dot(way) * VEER_M < it.room_m)
            {
                (best, best_ms) = (
                    Self {
                        way,
                        speed_ms: along_ms[at],
                    },
                    cosines[at] * all_ms[at],
                );
            }
        }
        best
    }

    /// Of two who have stuck side by side in a doorway, the one who is less far in backs out.
    pub fn in_a_doorway(self, walker: &mut Walker, near: &[Near], bounds: &[Bound]) -> Self {
        let is_jammed = walker.stalled_s > JAMMED_S
            && walker.itinerary.ground(walker.on()).is_some()
            && bounds
                .iter()
                .any(|it| it.room_m < TOUCHING_M && it.way.dot(self.way) > -0.1);
        let is_further_in = |it: &&Near| {
            it.squared_m2 < 0.25
                && it.figure.velocity.length() < 0.1
                && it.figure.onward.dot(walker.onward) > 0.0
                && it.offset.dot(walker.onward + it.figure.onward) > 0.0
        };
        match near.iter().take_while(|_| is_jammed).find(is_further_in) {
            Some(other)
                if bounds
                    .iter()
                    .any(|it| it.room_m < TOUCHING_M && it.way.dot(other.offset) < -0.15) =>
            {
                walker.makes_way = Some(((Standing::Hurrying, other.figure.rank.1), 1));
                Self {
                    way: -walker.onward,
                    speed_ms: MAKE_WAY_MS,
                }
            }
            _ => self,
        }
    }

    /// Stops behind a queue at the kerb, makes way for those with more right who are stuck, and is
    /// pushed aside by those in a hurry (Fu 3.3).
    pub fn with_manners(self, walker: &mut Walker, near: &[Near]) -> Self {
        let (rank, mut wish) = (walker.rank(), self);
        walker.makes_way = None;
        let matters = |it: &&Near| {
            (it.figure.is_hurried | (it.figure.relays > 0) | (rank.0 == Standing::Waiting))
                && it.squared_m2 < PUSHING_M * PUSHING_M
        };
        for &Near {
            offset,
            squared_m2,
            figure,
        } in near.iter().filter(matters)
        {
            if figure.is_hurried
                && !walker.person.is_hurried
                && offset.dot(figure.velocity) < -0.5 * squared_m2.sqrt()
                && walker.makes_way.is_none()
            {
                let pushed = wish.velocity()
                    - offset.normalize_or_zero() * PUSH_MS * (-squared_m2.sqrt()).exp();
                wish = Self::of(
                    pushed.clamp_length_max(1.3 * walker.person.cruising_ms),
                    wish.way,
                );
            }
            if squared_m2 > MAKE_WAY_M * MAKE_WAY_M {
                continue;
            }
            let away = -offset.normalize_or_zero();
            let request = (figure.relays > 0 && figure.rank > rank && figure.way.dot(away) > 0.1)
                .then(|| (figure.rank, figure.relays - 1));
            let is_a_rival = rank.0 != Standing::Waiting
                && figure.onward.dot(walker.onward) > 0.0
                && figure.rank.0 != Standing::Hurrying;
            if let Some(request) = request.filter(|it| {
                walker.makes_way.is_none_or(|known| *it > known)
                    && (!is_a_rival || walker.stalled_s > WEDGED_S)
            }) {
                let aside = figure.way.perp() * figure.way.perp_dot(away).signum();
                (wish, walker.makes_way) = (
                    Self {
                        way: if is_a_rival {
                            -self.way
                        } else {
                            (0.6 * away + aside).normalize_or(aside)
                        },
                        speed_ms: MAKE_WAY_MS,
                    },
                    Some(request),
                );
            } else if rank.0 == Standing::Waiting
                && walker.makes_way.is_none()
                && figure.velocity.length_squared() < 0.1
                && away.dot(self.way) < -0.5
            {
                wish.speed_ms = 0.0;
            }
        }
        wish
    }
}
