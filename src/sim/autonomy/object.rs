//! Anything that the test vehicle could see or hit.

use crate::document::Mode;
use crate::geometry::{OrientedBox, Point};
use crate::network::Kind;
use crate::sim::interaction::BodyState;
use crate::sim::models::Hull;

/// A curve is estimated as if at no less than this speed, since a rate of turn at a crawl is noise.
const LEAST_TURNING_MS: f64 = 1.0;
/// Nothing is expected to turn further than this.
const MOST_TURN_RAD: f64 = 1.0;

/// Best's types of neighbour (3.3.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Vehicle,
    Cyclist,
    Pedestrian,
    Obstruction,
}

/// How far something has gone after a time, and its speed by then.
#[derive(Clone, Copy)]
pub struct Travel {
    pub distance_m: f64,
    pub speed_ms: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Object {
    pub id: u64,
    pub class: Class,
    pub outline: OrientedBox,
    pub z_m: f64,
    pub speed_ms: f64,
    /// The acceleration and the rate of turn are zero unless the object has been tracked.
    pub acceleration_ms2: f64,
    pub turn_rad_s: f64,
}

impl Class {
    pub const ALL: [Self; 4] = [
        Self::Vehicle,
        Self::Cyclist,
        Self::Pedestrian,
        Self::Obstruction,
    ];

    pub fn of(kind: Kind) -> Self {
        match kind.mode() {
            Mode::Car => Self::Vehicle,
            Mode::Walk => Self::Pedestrian,
            Mode::Bike | Mode::Scooter => Self::Cyclist,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Vehicle => "vehicle",
            Self::Cyclist => "cyclist",
            Self::Pedestrian => "pedestrian",
            Self::Obstruction => "obstruction",
        }
    }
}

impl Object {
    pub fn of(state: &BodyState) -> Self {
        let class = Class::of(state.kind);
        let outline = OrientedBox {
            centre: state.pose.position,
            axis: state.pose.direction(),
            half_m: Point::new(state.body.length_m, state.body.width_m) / 2.0,
        };
        Self {
            id: state.id,
            class,
            outline,
            z_m: state.z_m,
            speed_ms: state.speed_ms,
            acceleration_ms2: 0.0,
            turn_rad_s: 0.0,
        }
    }

    /// Its true shape, in which people have no corners.
    pub fn hull(&self) -> Hull {
        let OrientedBox {
            centre,
            axis,
            half_m,
        } = self.outline;
        let radius_m = if matches!(self.class, Class::Pedestrian | Class::Cyclist) {
            half_m.min_element()
        } else {
            0.0
        };
        Hull {
            centre,
            axis,
            core_m: half_m - radius_m,
            radius_m,
            velocity: axis * self.speed_ms,
            kind: Kind::Car,
        }
    }

    /// At its present acceleration. It stops, and does not reverse.
    pub fn travel(&self, time_s: f64) -> Travel {
        let time_s = if self.acceleration_ms2 < 0.0 {
            time_s.min(-self.speed_ms / self.acceleration_ms2)
        } else {
            time_s
        };
        Travel {
            distance_m: time_s * (self.speed_ms + self.acceleration_ms2 * time_s / 2.0),
            speed_ms: self.speed_ms + self.acceleration_ms2 * time_s,
        }
    }

    /// As it will be, if it keeps its acceleration and its curve.
    pub fn after(&self, time_s: f64) -> Self {
        let Travel {
            distance_m,
            speed_ms,
        } = self.travel(time_s);
        let turn_rad = self.turn_rad_s / self.speed_ms.max(LEAST_TURNING_MS) * distance_m;
        let half_turn = Point::from_angle(turn_rad.clamp(-MOST_TURN_RAD, MOST_TURN_RAD) / 2.0);
        let chord = self.outline.axis.rotate(half_turn);
        Self {
            outline: OrientedBox {
                centre: self.outline.centre + chord * distance_m,
                axis: chord.rotate(half_turn),
                ..self.outline
            },
            speed_ms,
            ..*self
        }
    }
}
