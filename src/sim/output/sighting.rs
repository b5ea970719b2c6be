//! Someone seen on a road at one sample, which is what all readings are made of.

use std::collections::VecDeque;

use crate::document::{Direction, Mode, RoadId};
use crate::geometry::{Bounds, Point};
use crate::network::{Network, Role, Stretch};
use crate::sim::interaction::BodyState;
use crate::sim::travellers::TravellerId;
use crate::sim::vehicles::Vehicle;

/// Someone who is within this of a road's edge is on the road.
const VERGE_M: f64 = 2.0;

pub struct Sighting {
    pub id: TravellerId,
    pub mode: Mode,
    pub road: RoadId,
    pub is_backward: bool,
    /// Along the road's centre line.
    pub at_m: f64,
    speed_ms: f64,
    /// The time that the sample stands for.
    pub period_s: f64,
}

impl Sighting {
    /// `None` inside a junction.
    pub fn of_vehicle(vehicle: &Vehicle, network: &Network, period_s: f64) -> Option<Self> {
        let place = vehicle.journey().place();
        let stretch = network.piece_of(place.link.track()).stretch()?;
        let track = network.track_of(place.link);
        let is_backward = track.role == Role::Along(Direction::Backward);
        let [from_m, to_m] = stretch.between_mouths_m();
        let along_m = (to_m - from_m) * place.at_m / track.path.length_m().max(1e-6);
        Some(Self {
            id: vehicle.id(),
            mode: vehicle.mode(),
            road: stretch.id,
            is_backward,
            at_m: if is_backward {
                to_m - along_m
            } else {
                from_m + along_m
            },
            speed_ms: vehicle.speed_ms(),
            period_s,
        })
    }

    /// Those in the crowd are all counted as going along the road.
    pub fn in_the_crowd(body: &BodyState, network: &Network, period_s: f64) -> Option<Self> {
        let (stretch, at_m) = road_under(network, body.pose.position)?;
        Some(Self {
            id: TravellerId(body.id),
            mode: body.mode,
            road: stretch.id,
            is_backward: false,
            at_m,
            speed_ms: body.speed_ms,
            period_s,
        })
    }

    pub fn travelled_m(&self) -> f64 {
        self.speed_ms * self.period_s
    }
}

/// The road whose surface or verge a point is on between its junctions, and how far along it that
/// is.
pub fn road_under(network: &Network, point: Point) -> Option<(&Stretch, f64)> {
    let pieces = network.pieces_within(Bounds::around(point, 0.0));
    let roads = pieces.filter_map(|piece| {
        let stretch = piece.stretch()?;
        let near = stretch.centre.nearest(point);
        let [from_m, to_m] = stretch.between_mouths_m();
        let beyond_m = near.pose.position.distance(point) - stretch.road.traits.lanes.reach_m();
        (beyond_m < VERGE_M && (from_m..=to_m).contains(&near.at_m))
            .then_some((beyond_m, stretch, near.at_m))
    });
    let (_, stretch, at_m) = roads.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.id.cmp(&b.1.id)))?;
    Some((stretch, at_m))
}

/// Adds to a list, and drops its oldest so that it has no more than `most`.
pub fn keep_latest<T>(list: &mut VecDeque<T>, item: T, most: usize) {
    list.drain(..(list.len() + 1).saturating_sub(most));
    list.push_back(item);
}
