//! A walker as the others see them. All decide from snapshots, so the order does not matter.

use std::cmp::Reverse;
use std::num::NonZeroU32;

use glam::Vec2;

use super::index::WalkerIndex;
use super::rank::{Rank, Request, Standing};
use crate::geometry::Point;
use crate::network::is_same_level;
use crate::sim::models::orca::Ellipse;
use crate::sim::travellers::TravellerId;

/// The same for all members of one group.
pub type GroupKey = NonZeroU32;

#[derive(Clone, Copy, Debug)]
pub struct Snapshot {
    pub position: Point,
    pub id: TravellerId,
    pub index: WalkerIndex,
    pub z_m: f32,
    /// The distance along their itinerary.
    pub odometer_m: f32,
    pub velocity: Vec2,
    /// The direction in which they are trying to go.
    pub way: Vec2,
    /// The general direction of their next few steps. Those who crowd towards one door agree in it.
    pub onward: Vec2,
    /// How much they keep to their side, from 0 to 1.
    pub keeps_aside: f32,
    pub shape: Ellipse,
    /// One who is making way has the rank of the walker for whom they make it.
    pub rank: Rank,
    /// How many more people their request to make way may pass through, or 0 if they make none.
    pub request_hops: u8,
    pub is_hurried: bool,
    pub is_in_the_open: bool,
    /// A rider's snapshot is only the front wheel, by which walkers form lanes and make way. The
    /// whole machine is in the grid of wheeled bodies.
    pub is_rider: bool,
    pub group: Option<GroupKey>,
    /// Whether the step has anything to do for them once all have moved.
    pub needs_attention: bool,
}

impl Snapshot {
    pub const NOBODY: Self = Self {
        position: Point::ZERO,
        id: TravellerId(u64::MAX),
        index: WalkerIndex::new(0),
        z_m: 0.0,
        odometer_m: 0.0,
        velocity: Vec2::ZERO,
        way: Vec2::ZERO,
        onward: Vec2::ZERO,
        keeps_aside: 0.0,
        shape: Ellipse::POINT,
        rank: Rank {
            standing: Standing::Waiting,
            seniority: Reverse(u32::MAX),
        },
        request_hops: 0,
        is_hurried: false,
        is_in_the_open: false,
        is_rider: false,
        group: None,
        needs_attention: false,
    };

    pub fn is_level_with(&self, z_m: f32) -> bool {
        is_same_level(self.z_m.into(), z_m.into())
    }

    /// Their request to make way, as someone of this rank would pass it on, if it binds them.
    pub fn request_to(&self, rank: Rank) -> Option<Request> {
        (self.request_hops > 0 && self.rank > rank).then(|| Request {
            rank: self.rank,
            hops: self.request_hops - 1,
        })
    }
}
