//! How people give room to riders and vehicles.

use super::preferred_velocity::PreferredVelocity;
use crate::sim::crowd::bodies::Wheeled;
use crate::sim::crowd::walker::Walker;
use crate::sim::models::Hull;

/// People keep out of the way of a vehicle that is within this distance.
const WARNING_M: f64 = 1.6;
/// The distance is greater by as far as it closes in this time.
const WARNING_S: f64 = 2.5;
/// A rider can go round, and is made room for only at the last: the distance is divided by this.
const RIDER_DISTANCE_DIVISOR: f64 = 2.0;
/// The time is divided by this.
const RIDER_TIME_DIVISOR: f64 = 3.0;

/// People keep this far to the side of its way.
const MARGIN_M: f64 = 0.3;
/// They get there at this speed.
const STEPPING_ASIDE_MS: f32 = 0.9;
/// Beyond this share of the margin they ease off.
const EASING_FROM: f64 = 0.7;
/// They then go at this share of the speed.
const EASED_SHARE: f32 = 0.3;

/// They do not step towards its way from within this distance beyond the margin.
const WAITING_M: f64 = 0.2;
/// That distance is greater by as far as it goes in this time.
const WAITING_S: f64 = 0.4;
/// No greater speed than this counts for that.
const MOST_WAITING_MS: f64 = 2.0;

/// What is slower than this is not waited for.
const MOVING_MS: f64 = 0.6;

/// Someone who is this near to its centre line is on neither side.
const CENTRED_M: f64 = 0.05;
/// Someone is crossing its way if they head across it by more than this cosine.
const CROSSING_COSINE: f32 = 0.5;
/// They carry on if they are at least this far in front of it.
const CARRYING_ON_M: f64 = 0.05;

/// People step back from a vehicle's swept path if they have less room to it than this.
const STEPPING_BACK_M: f32 = 0.1;
/// They do so at this speed.
const STEPPING_BACK_MS: f32 = 0.8;

/// Where someone stands, as seen from something on wheels.
struct Bearing {
    /// From its centre.
    ahead_m: f64,
    left_m: f64,
    /// The gap to its front.
    before_m: f64,
    /// The gap to the side of its way, which is negative for one who is in it.
    clear_m: f64,
    is_moving: bool,
}

impl Bearing {
    /// `None` if there is no need to give it room.
    fn of(own: &Hull, other: &Wheeled, goes_first: bool) -> Option<Self> {
        let hull = &other.hull;
        let speed_ms = hull.velocity.length();
        let offset = own.centre - hull.centre;
        let ahead_m = hull.axis.dot(offset);
        let left_m = hull.axis.perp_dot(offset);
        let before_m = ahead_m - hull.half_m().x - own.reach_m(hull.axis);
        let clear_m = left_m.abs() - hull.half_m().y - own.reach_m(hull.axis.perp());
        let closing_ms = (speed_ms - own.velocity.dot(hull.axis)).max(0.0);
        let warning_m = if other.is_on_a_lane() {
            WARNING_M + closing_ms * WARNING_S
        } else {
            WARNING_M / RIDER_DISTANCE_DIVISOR + closing_ms * WARNING_S / RIDER_TIME_DIVISOR
        };
        let past_m = if other.is_on_a_lane() {
            -hull.half_m().x - own.reach_m(hull.axis)
        } else {
            0.0
        };
        let is_moving = speed_ms > MOVING_MS;
        let is_harmless = (!other.is_eager || goes_first) && !is_moving
            || ahead_m < past_m
            || before_m > warning_m
            || clear_m > MARGIN_M + WAITING_M + WAITING_S * speed_ms.min(MOST_WAITING_MS);
        (!is_harmless).then_some(Self {
            ahead_m,
            left_m,
            before_m,
            clear_m,
            is_moving,
        })
    }
}

impl PreferredVelocity {
    /// Steps out of the way of something on wheels, or waits before stepping into it. `side`
    /// settles a tie. One who `goes_first` ignores what stands.
    pub fn giving_room(self, own: &Hull, other: &Wheeled, side: f32, goes_first: bool) -> Self {
        let Some(at) = Bearing::of(own, other, goes_first) else {
            return self;
        };
        let left = other.hull.axis.perp().as_vec2();
        let across_ms = self.velocity().dot(left);
        // One who is in its way and crossing carries on, if there is time.
        let carries_on = at.clear_m < 0.0
            && at.before_m > CARRYING_ON_M
            && self.way.dot(left).abs() > CROSSING_COSINE
            && (!at.is_moving || !other.hull.kind.mode().is_rider());
        let out = if carries_on {
            self.way.dot(left).signum()
        } else if at.left_m.abs() > CENTRED_M {
            at.left_m.signum() as f32
        } else {
            side
        };
        let velocity = if at.clear_m < MARGIN_M {
            // One who may have no room to the side moves on ahead of it.
            let moves_on = other.is_on_a_lane()
                && !at.is_moving
                && at.clear_m < MARGIN_M / 2.0
                && at.ahead_m > 0.0
                && at.before_m < MARGIN_M;
            let ahead_ms = if moves_on { STEPPING_ASIDE_MS } else { 0.0 };
            let share = if at.clear_m < EASING_FROM * MARGIN_M {
                1.0
            } else {
                EASED_SHARE
            };
            let aside_ms = out * STEPPING_ASIDE_MS.max(across_ms * out) * share;
            self.velocity() + other.hull.axis.as_vec2() * ahead_ms + left * (aside_ms - across_ms)
        } else if across_ms * out < 0.0 && (at.is_moving || other.is_on_a_lane()) {
            self.velocity() - left * across_ms
        } else {
            return self;
        };
        Self::of(
            velocity.clamp_length_max(self.speed_ms.max(STEPPING_ASIDE_MS)),
            self.way,
        )
    }

    /// Steps back from a vehicle's swept path, if the walker has been warned of one.
    pub fn clear_of_swept_paths(self, walker: &Walker) -> Self {
        match walker.right_of_way().swept_path() {
            Some(path) if path.room_m < STEPPING_BACK_M => {
                let back_ms = STEPPING_BACK_MS + self.velocity().dot(path.towards).max(0.0);
                Self::of(self.velocity() - path.towards * back_ms, -path.towards)
            }
            _ => self,
        }
    }
}
