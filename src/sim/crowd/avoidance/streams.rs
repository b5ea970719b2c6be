//! Walking in a stream of people: speed falls with density, and lanes form in counterflow.

use glam::{Vec2, Vec4};

use super::clearance::Clearance;
use super::neighbours::Quad;
use super::preferred_velocity::PreferredVelocity;
use crate::sim::crowd::walker::Walker;
use crate::sim::models::orca::{Vectors, roots};

/// The space ahead, from centre to centre, at which a walker stands. It is fitted to the Jülich
/// corridor runs, as are the time gap and the creeping speed.
const STANDING_M: f32 = 0.44;
/// Speed is the rest of the space over this time.
const TIME_GAP_S: f32 = 0.66;
/// However little space there is, a walker tries to go this fast.
const CREEP_MS: f32 = 0.08;
/// Someone in a hurry comes close enough to push.
const HURRIED_TIME_GAP_S: f32 = 0.3;

/// In the space ahead, distance to the side counts this many times.
const SIDEWAYS_WEIGHT: f32 = 2.95;
/// It counts this many times to those who go along, if no edge is near.
const OPEN_SIDEWAYS_WEIGHT: f32 = 1.8;
/// They go along if their general direction agrees by more than this cosine.
const ALONG_COSINE: f32 = 0.6;
/// Distance ahead to someone oncoming counts this many times.
const ONCOMING_WEIGHT: f32 = 0.35;
/// Someone who is cutting in counts as where they will be after this distance.
const CUTTING_IN_M: f32 = 0.45;

/// The turns that a walker tries for more space, as sines.
const VEERS: Vec4 = Vec4::new(0.24, -0.24, 0.5, -0.5);
/// One must gain this much speed.
const VEER_GAIN_MS: f32 = 0.08;
/// There must be room to go this far that way.
const VEER_M: f32 = 0.7;
/// None is tried in a queue that is slower than this.
const QUEUE_MS: f32 = 0.3;

/// Beyond this cosine between their general directions, two are in one stream or in opposite ones.
const STREAM_COSINE: f32 = 0.5;
/// Someone oncoming counts as in the way until they are this far to the off side.
const LANE_M: f32 = 0.7;
/// So many in the way make a walker keep aside fully.
const FULL_COUNTERFLOW: f32 = 2.0;
/// They then bear off by this much for each metre ahead.
const BEARING_OFF: f32 = 0.6;
/// The next in line takes over this share of that.
const FOLLOWING: f32 = 0.85;
/// An edge is on the side that they bear to if it lies that way by more than this cosine.
const EDGE_COSINE: f32 = 0.5;
/// With less room than this to such an edge, they bear off less.
const BEARING_ROOM_M: f32 = 0.5;

/// With someone on their heels, slow walkers speed up towards this.
const STREAM_MS: f32 = 1.36;
/// They do so by no more than this factor.
const MOST_STEPPING_OUT: f32 = 1.25;
/// Someone on their heels is at least this many times as far behind as to the side.
const HEELS_RATIO: f32 = 2.0;
/// Their general direction agrees by more than this cosine.
const HEELS_COSINE: f32 = 0.7;

/// The squares of the free space in one direction.
#[derive(Clone, Copy)]
struct FreeSpace {
    /// To those who go along.
    along_m2: f32,
    /// To those too who come the other way.
    all_m2: f32,
}

impl PreferredVelocity {
    /// Slow walkers step out when someone is on their heels.
    pub fn in_a_stream(self, walker: &Walker, near: &[Quad]) -> Self {
        let is_behind = |it: &Quad| {
            let [ahead_m, left_m] = it.offset.seen_along(self.way);
            (ahead_m.cmplt(-HEELS_RATIO * left_m.abs())
                & it.agreement.cmpgt(Vec4::splat(HEELS_COSINE))
                & it.is_stranger)
                .any()
        };
        let cruising_ms = walker.person().cruising_ms;
        if cruising_ms < STREAM_MS && near.iter().any(is_behind) {
            self.scaled((STREAM_MS / cruising_ms).min(MOST_STEPPING_OUT))
        } else {
            self
        }
    }

    /// Bears to one `side` of those who come the other way. Those behind do so too before they can
    /// see why, and lanes come of that.
    pub fn in_counterflow(
        self,
        walker: &mut Walker,
        near: &[Quad],
        clearances: &[Clearance],
        side: f32,
        step_s: f32,
    ) -> Self {
        walker
            .adaptation_mut()
            .keep_aside(self.counterflow(near, side), step_s);
        let keeps_aside = walker.adaptation().keeps_aside();
        if keeps_aside == 0.0 || walker.is_held() {
            return self;
        }
        let aside = self.way.perp() * side;
        let room = clearances
            .iter()
            .filter(|it| it.way.dot(aside) > EDGE_COSINE)
            .fold(1.0, |least, it| (it.room_m / BEARING_ROOM_M).min(least));
        Self {
            way: (self.way + aside * keeps_aside * BEARING_OFF * room).normalize(),
            ..self
        }
    }

    /// How much reason there is to keep aside, from 0 to 1.
    fn counterflow(self, near: &[Quad], side: f32) -> f32 {
        let mut oncoming = Vec4::ZERO;
        let mut followed = Vec4::ZERO;
        for quad in near {
            let [ahead_m, left_m] = quad.offset.seen_along(self.way);
            let is_ahead = ahead_m.cmpgt(Vec4::ZERO) & !quad.is_waiting();
            oncoming += Vec4::select(
                is_ahead & quad.agreement.cmplt(Vec4::splat(-STREAM_COSINE)),
                (left_m * (side / LANE_M) + 1.0).clamp(Vec4::ZERO, Vec4::ONE),
                Vec4::ZERO,
            );
            followed = followed.max(Vec4::select(
                is_ahead & quad.agreement.cmpgt(Vec4::splat(STREAM_COSINE)),
                quad.keeps_aside,
                Vec4::ZERO,
            ));
        }
        (oncoming.element_sum() / FULL_COUNTERFLOW)
            .min(1.0)
            .max(FOLLOWING * followed.max_element())
    }

    /// Slows with the free space ahead. If it `veers`, it also turns a little to where there is
    /// more.
    pub fn in_a_crowd(
        self,
        walker: &Walker,
        near: &[Quad],
        clearances: &[Clearance],
        veers: bool,
    ) -> Self {
        let time_gap_s = if walker.person().is_hurried {
            HURRIED_TIME_GAP_S
        } else {
            TIME_GAP_S
        };
        let sideways = if clearances.is_empty() {
            OPEN_SIDEWAYS_WEIGHT
        } else {
            SIDEWAYS_WEIGHT
        };
        let speeds_ms = |squares_m2: Vec4| {
            ((roots(squares_m2) - STANDING_M) / time_gap_s)
                .max(Vec4::splat(CREEP_MS))
                .min(Vec4::splat(self.speed_ms))
        };
        let FreeSpace { along_m2, all_m2 } = self.free_space(near, self.way, sideways, true);
        let [straight_ms, prospect_ms, ..] =
            speeds_ms(Vec4::new(along_m2, all_m2, 0.0, 0.0)).to_array();
        let mut best = Self {
            speed_ms: straight_ms,
            ..self
        };
        let mut best_ms = prospect_ms + VEER_GAIN_MS;
        let is_queueing = straight_ms < QUEUE_MS && all_m2 == along_m2;
        if !veers || best_ms >= self.speed_ms || is_queueing {
            return best;
        }
        let cosines = roots(1.0 - VEERS * VEERS);
        let ways: [Vec2; 4] =
            std::array::from_fn(|at| Vec2::new(cosines[at], VEERS[at]).rotate(self.way));
        let spaces = ways.map(|way| self.free_space(near, way, sideways, false));
        let along_ms = speeds_ms(Vec4::from_array(spaces.map(|it| it.along_m2)));
        let all_ms = speeds_ms(Vec4::from_array(spaces.map(|it| it.all_m2)));
        for (at, way) in ways.into_iter().enumerate() {
            let prospect_ms = cosines[at] * all_ms[at];
            if prospect_ms > best_ms
                && clearances
                    .iter()
                    .all(|it| it.way.dot(way) * VEER_M < it.room_m)
            {
                best = Self {
                    way,
                    speed_ms: along_ms[at],
                };
                best_ms = prospect_ms;
            }
        }
        best
    }

    /// Along `way`. Distance to the side of those who go along counts `sideways` times.
    fn free_space(self, near: &[Quad], way: Vec2, sideways: f32, is_straight: bool) -> FreeSpace {
        let mut along_m2 = Vec4::MAX;
        let mut all_m2 = Vec4::MAX;
        for quad in near {
            let [ahead_m, left_m] = quad.offset.seen_along(way);
            let is_oncoming = quad.is_oncoming();
            // Of two who converge, one is ahead of the other and not both.
            let common_way = Vectors::splat(self.way).plus(quad.way, Vec4::ONE);
            let is_ahead = quad.is_stranger
                & ahead_m.cmpgt(Vec4::ZERO)
                & (is_oncoming | quad.offset.dot(common_way).cmpge(Vec4::ZERO));
            let cutting_in_m = if is_straight {
                (-left_m.signum() * quad.way.seen_along(way)[1]).max(Vec4::ZERO) * CUTTING_IN_M
            } else {
                Vec4::ZERO
            };
            let weight = Vec4::select(
                quad.agreement.cmpgt(Vec4::splat(ALONG_COSINE)),
                Vec4::splat(sideways),
                Vec4::splat(SIDEWAYS_WEIGHT),
            );
            let aside_m = left_m.abs() - Vec4::select(is_oncoming, Vec4::ZERO, cutting_in_m);
            let across_m = weight * aside_m.max(Vec4::ZERO);
            let along_m = Vec4::select(is_oncoming, ahead_m * ONCOMING_WEIGHT, ahead_m);
            let squared_m2 =
                Vec4::select(is_ahead, along_m * along_m + across_m * across_m, Vec4::MAX);
            along_m2 = along_m2.min(Vec4::select(is_oncoming, Vec4::MAX, squared_m2));
            all_m2 = all_m2.min(squared_m2);
        }
        FreeSpace {
            along_m2: along_m2.min_element(),
            all_m2: all_m2.min_element(),
        }
    }
}
