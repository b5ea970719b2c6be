//! Anything that the test vehicle could see or hit.

use crate::document::Mode;
use crate::geometry::Point;
use crate::network::Kind;
use crate::sim::AgentState;
use crate::sim::models::Hull;

/// Best's types of neighbour (3.3.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Vehicle,
    Cyclist,
    Pedestrian,
    Obstruction,
}

/// A rectangle.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Outline {
    pub centre: Point,
    pub axis: Point,
    pub half_m: Point,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Thing {
    pub id: u64,
    pub class: Class,
    pub outline: Outline,
    pub z_m: f64,
    pub speed_ms: f64,
    /// These two are known only of what has been watched.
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

impl Outline {
    /// How far it reaches along a unit vector.
    pub fn reach_m(&self, way: Point) -> f64 {
        self.half_m.x * self.axis.dot(way).abs() + self.half_m.y * self.axis.perp_dot(way).abs()
    }

    /// How far its centre is outside the Minkowski sum of the two, along the edge that parts them
    /// best. It is below zero if they overlap.
    pub fn gap_m(&self, other: &Self) -> f64 {
        let (between, [cosine, sine]) = (
            other.centre - self.centre,
            [
                self.axis.dot(other.axis).abs(),
                self.axis.perp_dot(other.axis).abs(),
            ],
        );
        let beyond = |own: &Self, other: &Self| {
            let reach = own.half_m
                + Point::new(
                    other.half_m.x * cosine + other.half_m.y * sine,
                    other.half_m.x * sine + other.half_m.y * cosine,
                );
            (Point::new(own.axis.dot(between), own.axis.perp_dot(between)).abs() - reach)
                .max_element()
        };
        beyond(self, other).max(beyond(other, self))
    }

    pub fn corners(&self) -> [Point; 4] {
        crate::geometry::OrientedBox {
            centre: self.centre,
            axis: self.axis,
            half_m: self.half_m,
        }
        .corners()
    }
}

impl Thing {
    pub fn of(state: &AgentState) -> Self {
        let class = Class::of(state.kind);
        let outline = Outline {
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
        let Outline {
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

    /// How far it goes in a time, and its speed by then. It stops, and does not reverse.
    pub fn travel(&self, time_s: f64) -> [f64; 2] {
        let time_s = if self.acceleration_ms2 < 0.0 {
            time_s.min(-self.speed_ms / self.acceleration_ms2)
        } else {
            time_s
        };
        [
            time_s * (self.speed_ms + self.acceleration_ms2 * time_s / 2.0),
            self.speed_ms + self.acceleration_ms2 * time_s,
        ]
    }

    /// As it will be, if it keeps its acceleration and its curve.
    pub fn after(&self, time_s: f64) -> Self {
        let [length_m, speed_ms] = self.travel(time_s);
        let half_turn = Point::from_angle(
            (self.turn_rad_s / self.speed_ms.max(1.0) * length_m).clamp(-1.0, 1.0) / 2.0,
        );
        let chord = self.outline.axis.rotate(half_turn);
        Self {
            outline: Outline {
                centre: self.outline.centre + chord * length_m,
                axis: chord.rotate(half_turn),
                ..self.outline
            },
            speed_ms,
            ..*self
        }
    }
}
