//! Manners among walkers: queueing at a kerb, making way, being pushed, and backing out of a door.

use glam::Vec2;

use super::clearance::Clearance;
use super::neighbours::Neighbour;
use super::preferred_velocity::{MOST_HASTE, PreferredVelocity};
use crate::sim::crowd::bodies::{Rank, Request, Standing};
use crate::sim::crowd::walker::Walker;

/// Walkers make way for someone within this distance.
const MAKE_WAY_M: f32 = 0.8;
/// They do so at this speed.
const MAKE_WAY_MS: f32 = 0.8;
/// They are in the way of someone who heads for them by more than this cosine.
const IN_THE_WAY_COSINE: f32 = 0.1;
/// For each metre to the side, they go this far away from that person.
const BACKING_OFF: f32 = 0.6;
/// Two who have been stuck side by side for this long are freed by one stepping back.
const SIDE_BY_SIDE_S: f32 = 2.2;

/// At a kerb, a walker stops behind someone whose squared speed is below this.
const QUEUEING_M2_PER_S2: f32 = 0.1;
/// That person must be ahead by more than this cosine.
const QUEUE_AHEAD_COSINE: f32 = 0.5;

/// Fu's μ: someone in a hurry pushes others aside from this far.
const PUSHING_M: f32 = 1.5;
/// Fu's M times the top speed: the strength of that push.
const PUSH_MS: f32 = 1.4;
/// They push only those whom they approach faster than this.
const PUSHING_APPROACH_MS: f32 = 0.5;

/// Between the posts of a door, two are jammed after this long without progress.
const JAMMED_S: f32 = 0.5;
/// The square of the distance between them is less than this.
const JAMMED_M2: f32 = 0.25;
/// A post is beside a walker or ahead of them if it lies along their way by more than this cosine.
const POST_COSINE: f32 = -0.1;
/// It is on their far side if the other is at least this far the opposite way.
const FAR_SIDE_M: f32 = 0.15;

impl PreferredVelocity {
    /// Stops behind a queue at the kerb, makes way for those with more right who are stuck, and is
    /// pushed aside by those in a hurry (Fu 3.3).
    pub fn with_manners(mut self, walker: &mut Walker, near: &[Neighbour]) -> Self {
        let rank = walker.rank();
        let is_waiting = rank.standing == Standing::Waiting;
        let own_way = self.way;
        let mut heeded: Option<Request> = None;
        let matters = |it: &&Neighbour| {
            (it.seen.is_hurried | (it.seen.request_hops > 0) | is_waiting)
                && it.squared_m2 < PUSHING_M * PUSHING_M
        };
        for other in near.iter().filter(matters) {
            let seen = other.seen;
            if seen.is_hurried && !walker.person().is_hurried && heeded.is_none() {
                self = self.pushed_by(other, walker);
            }
            if other.squared_m2 > MAKE_WAY_M * MAKE_WAY_M {
                continue;
            }
            let away = -other.offset.normalize_or_zero();
            let is_a_rival = !is_waiting
                && seen.onward.dot(walker.intent().onward()) > 0.0
                && seen.rank.standing != Standing::Hurrying;
            if let Some(request) = seen.request_to(rank)
                && seen.way.dot(away) > IN_THE_WAY_COSINE
                && heeded.is_none_or(|known| request > known)
                && (!is_a_rival || walker.progress().stalled_s() > SIDE_BY_SIDE_S)
            {
                heeded = Some(request);
                self = Self {
                    way: if is_a_rival {
                        -own_way
                    } else {
                        out_of_the_way(seen.way, away)
                    },
                    speed_ms: MAKE_WAY_MS,
                };
            } else if is_waiting
                && heeded.is_none()
                && seen.velocity.length_squared() < QUEUEING_M2_PER_S2
                && away.dot(own_way) < -QUEUE_AHEAD_COSINE
            {
                self.speed_ms = 0.0;
            }
        }
        walker.right_of_way_mut().heed(heeded);
        self
    }

    fn pushed_by(self, hurried: &Neighbour, walker: &Walker) -> Self {
        let distance_m = hurried.squared_m2.sqrt();
        if hurried.offset.dot(hurried.seen.velocity) >= -PUSHING_APPROACH_MS * distance_m {
            return self;
        }
        let push = hurried.offset.normalize_or_zero() * PUSH_MS * (-distance_m).exp();
        let most_ms = MOST_HASTE * walker.person().cruising_ms;
        Self::of((self.velocity() - push).clamp_length_max(most_ms), self.way)
    }

    /// Of two who have stuck side by side in a doorway, the one who is less far in backs out.
    pub fn in_a_doorway(
        self,
        walker: &mut Walker,
        near: &[Neighbour],
        clearances: &[Clearance],
    ) -> Self {
        let posts = || clearances.iter().filter(|it| it.is_touching());
        let is_jammed = walker.progress().stalled_s() > JAMMED_S
            && walker.tracker().is_in_the_open()
            && posts().any(|it| it.way.dot(self.way) > POST_COSINE);
        let onward = walker.intent().onward();
        let is_further_in = |it: &&Neighbour| {
            it.squared_m2 < JAMMED_M2
                && it.is_standing()
                && it.seen.onward.dot(onward) > 0.0
                && it.offset.dot(onward + it.seen.onward) > 0.0
        };
        if is_jammed
            && let Some(other) = near.iter().find(is_further_in)
            && posts().any(|it| it.way.dot(other.offset) < -FAR_SIDE_M)
        {
            // The one behind must let them out.
            let rank = Rank {
                standing: Standing::Hurrying,
                ..other.seen.rank
            };
            walker
                .right_of_way_mut()
                .heed(Some(Request { rank, hops: 1 }));
            return Self {
                way: -onward,
                speed_ms: MAKE_WAY_MS,
            };
        }
        self
    }
}

/// The direction in which to make way for someone who goes along `way`, and from whom one is `away`.
fn out_of_the_way(way: Vec2, away: Vec2) -> Vec2 {
    let aside = way.perp() * way.perp_dot(away).signum();
    (BACKING_OFF * away + aside).normalize_or(aside)
}
