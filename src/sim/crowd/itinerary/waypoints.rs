//! What an itinerary consists of, and what can be read from one.

use std::sync::Arc;

use glam::Vec2;

use crate::document::Structure;
use crate::geometry::{Bounds, Point};
use crate::network::{Ground, LinkId, Network, Spot, TrackId};

/// Waypoints that are nearer together than this are one.
pub const SAME_M: f32 = 0.01;

/// Grades are taken over at least this length, so that a kerb is no hill.
const GRADE_BASE_M: f32 = 3.0;

/// One sets out facing along the itinerary at this distance from its start.
const FIRST_STEP_M: f32 = 0.5;

/// What lies between a waypoint and the next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Way {
    /// One stays within `slack_m` of the line.
    Path {
        slack_m: f32,
        level: (i8, Structure),
    },
    /// Open ground, by its place among the itinerary's grounds.
    Open(u16),
}

impl Way {
    pub fn is_open(self) -> bool {
        matches!(self, Self::Open(_))
    }

    /// `None` on open ground.
    pub fn slack_m(self) -> Option<f32> {
        match self {
            Self::Path { slack_m, .. } => Some(slack_m),
            Self::Open(_) => None,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Waypoint {
    /// From the itinerary's origin.
    pub place: Vec2,
    pub z_m: f32,
    /// The distance along the itinerary.
    pub along_m: f32,
    pub way: Way,
    /// The share of one's speed that the way allows.
    pub pace: f32,
}

/// The length of the leg between two waypoints. It is never zero, so it may be divided by.
pub fn length_m(from: &Waypoint, to: &Waypoint) -> f32 {
    (to.along_m - from.along_m).max(1e-6)
}

pub fn grade(from: &Waypoint, to: &Waypoint) -> f32 {
    (to.z_m - from.z_m) / (to.along_m - from.along_m).max(GRADE_BASE_M)
}

/// A part of an itinerary that vehicles use too.
#[derive(Clone, Debug)]
pub struct Crossing {
    /// The distance along the itinerary of the near kerb.
    pub from_m: f32,
    /// That of the far kerb.
    pub to_m: f32,
    pub kind: CrossingKind,
}

#[derive(Clone, Debug)]
pub enum CrossingKind {
    /// Each link comes with the distance along the itinerary at which its track starts.
    ConflictAreas(Vec<(LinkId, f32)>),
    /// Over the street that this footway runs along, away from any marked crossing.
    MidBlock(TrackId),
}

#[derive(Clone, Debug)]
pub struct Itinerary {
    pub origin: Point,
    /// At least two.
    pub waypoints: Vec<Waypoint>,
    pub crossings: Vec<Crossing>,
    pub grounds: Vec<Arc<Ground>>,
    pub tracks: Vec<TrackId>,
}

impl Itinerary {
    pub fn point(&self, place: Vec2) -> Point {
        self.origin + place.as_dvec2()
    }

    /// The inverse of [`Self::point`].
    pub fn place(&self, point: Point) -> Vec2 {
        (point - self.origin).as_vec2()
    }

    pub fn last(&self) -> &Waypoint {
        &self.waypoints[self.waypoints.len() - 1]
    }

    pub fn goal(&self) -> Point {
        self.point(self.last().place)
    }

    /// Where it ends, on another version of the network.
    pub fn goal_on(&self, network: &Network) -> Option<Spot> {
        network.nearest_spot(self.goal())
    }

    pub fn first_direction(&self) -> Vec2 {
        self.at(0, FIRST_STEP_M).1
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.waypoints.iter().map(|it| self.point(it.place)))
    }

    pub fn ground(&self, way: Way) -> Option<&Ground> {
        match way {
            Way::Open(index) => Some(&self.grounds[usize::from(index)]),
            Way::Path { .. } => None,
        }
    }

    /// The place and the direction at a distance along it, sought from the waypoint `near` on.
    pub fn at(&self, near: usize, along_m: f32) -> (Vec2, Vec2) {
        let legs = &self.waypoints[near..];
        let [from, to] = legs
            .array_windows()
            .find(|[_, to]| to.along_m >= along_m)
            .unwrap_or(&[legs[legs.len() - 2], legs[legs.len() - 1]])
            .to_owned();
        let share = ((along_m - from.along_m) / length_m(&from, &to)).clamp(0.0, 1.0);
        (
            from.place.lerp(to.place, share),
            (to.place - from.place).normalize_or(Vec2::X),
        )
    }
}
