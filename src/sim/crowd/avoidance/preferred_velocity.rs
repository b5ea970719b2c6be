//! The velocity that a walker would like, before anyone is avoided.

use glam::Vec2;

use super::clearance::Clearance;
use crate::sim::crowd::walker::Walker;

/// A walker who must stop slows down over this time.
const STOPPING_S: f32 = 0.5;
/// They stop this far short of their aim.
const STOPPING_SHORT_M: f32 = 0.1;

/// To catch up or to get clear, a walker goes up to this many times as fast.
pub const MOST_HASTE: f32 = 1.3;

/// A walker pushes against an edge if they head into it by more than this cosine.
const PUSHING_COSINE: f32 = 0.2;
/// Two edges lead the same way if they agree by more than this cosine.
const SAME_WAY_COSINE: f32 = 0.5;
/// One who follows an edge leans towards it by this much for each metre, so as not to lose it.
const LEANING: f32 = 0.15;

#[derive(Clone, Copy)]
pub struct PreferredVelocity {
    /// A unit vector.
    pub way: Vec2,
    pub speed_ms: f32,
}

impl PreferredVelocity {
    pub fn velocity(self) -> Vec2 {
        self.way * self.speed_ms
    }

    /// `otherwise` is the way if the velocity is zero.
    pub fn of(velocity: Vec2, otherwise: Vec2) -> Self {
        Self {
            way: velocity.normalize_or(otherwise),
            speed_ms: velocity.length(),
        }
    }

    /// With nobody about.
    pub fn alone(walker: &Walker) -> Self {
        let to_aim = walker.intent().aim() - walker.tracker().place();
        let speed_ms = walker
            .crossing()
            .crossing_speed_ms()
            .unwrap_or(walker.free_speed_ms());
        let stopping_ms = if walker.is_held() {
            (to_aim.length() - STOPPING_SHORT_M).max(0.0) / STOPPING_S
        } else {
            f32::MAX
        };
        Self {
            way: to_aim.normalize_or(walker.intent().way()),
            speed_ms: speed_ms.min(stopping_ms),
        }
    }

    pub fn scaled(self, factor: f32) -> Self {
        Self {
            speed_ms: self.speed_ms * factor,
            ..self
        }
    }

    /// One who has come up against an edge goes along it, and does not push.
    pub fn along_edges(self, clearances: &[Clearance]) -> Self {
        let mut against = clearances
            .iter()
            .filter(|it| it.is_touching() && it.way.dot(self.way) > PUSHING_COSINE);
        let Some(first) = against.next() else {
            return self;
        };
        let along = |edge: &Clearance| edge.way.perp() * edge.way.perp_dot(self.way).signum();
        if against.all(|it| along(it).dot(along(first)) > SAME_WAY_COSINE) {
            Self {
                way: (along(first) + LEANING * first.way).normalize(),
                ..self
            }
        } else {
            self
        }
    }
}
