//! Finds the lanes that run beside a lane, come the other way or merge with it.

use crate::document::Mode;
use crate::network::Network;
use crate::network::model::{LinkKind, Place, Role, Track, TrackId};

impl Network {
    /// The places in bays that are level with `place` across its road, itself among them: a vehicle
    /// sets out, and arrives, in whichever direction suits it.
    pub(crate) fn places_abreast(&self, mode: Mode, place: Place) -> Vec<Place> {
        let (own, point) = (place.link.track(), self.vertex(place).pose.position);
        let tracks =
            (0..self.piece_of(own).tracks.len() as u16).map(|index| TrackId { index, ..own });
        let others = tracks.filter(|&id| id != own && self.track(id).modes.contains(mode));
        let places = others.map(|id| self.place_on(id, self.track(id).path.nearest(point).at_m));
        places
            .filter(|other| self.link(other.link).kind == LinkKind::Storage)
            .chain([place])
            .collect()
    }

    /// The car lanes that run beside one, in its direction.
    pub(crate) fn lanes_abreast(&self, own: TrackId) -> impl Iterator<Item = TrackId> {
        let (piece, lane) = (self.piece_of(own), self.track(own));
        let is_beside = move |other: &Track| {
            matches!(lane.role, Role::Along(_))
                && other.role == lane.role
                && other.modes.contains(Mode::Car)
                && other.ports[0].index.abs_diff(lane.ports[0].index) == 1
        };
        piece
            .tracks
            .iter()
            .zip(0..)
            .filter(move |it| is_beside(it.0))
            .map(move |(_, index)| TrackId { index, ..own })
    }

    /// The lane next to one in which traffic comes the other way.
    pub(crate) fn oncoming_lane(&self, own: TrackId) -> Option<TrackId> {
        let lane = self.track(own);
        let is_opposite = |other: &Track| {
            matches!((lane.role, other.role), (Role::Along(a), Role::Along(b)) if a != b)
                && !other.is_walked()
                && other.ports[0].index.abs_diff(lane.ports[0].index) <= 1
        };
        let is_outward = |other: &Track| {
            other.ports[0].index == lane.ports[0].index
                || other.ports[0].is_left_of(lane.ports[0]) == (self.drive().kerb_sign() > 0.0)
        };
        let index = self
            .piece_of(own)
            .tracks
            .iter()
            .position(|it| is_opposite(it) && is_outward(it))?;
        Some(TrackId {
            index: index as u16,
            ..own
        })
    }

    /// The other lanes that merge with one at the junction ahead of it.
    pub(crate) fn merging_lanes(&self, own: TrackId) -> impl Iterator<Item = TrackId> {
        let is_in_line = |turn: &Track| {
            matches!(
                turn.role,
                Role::Connector {
                    changes_lane: false,
                    ..
                }
            ) && turn.modes.contains(Mode::Car)
        };
        let turns = self
            .tracks_after(own)
            .filter(move |&id| is_in_line(self.track(id)));
        let rivals = turns.flat_map(move |id| {
            let [from, to] = self.track(id).ports;
            self.piece_of(id)
                .tracks
                .iter()
                .filter(move |it| is_in_line(it) && it.ports[1] == to && it.ports[0] != from)
        });
        rivals.filter_map(|turn| {
            let road = self.piece(turn.ports[0].road.into())?;
            Some(TrackId {
                piece: road.id,
                index: road
                    .tracks
                    .iter()
                    .position(|lane| lane.ports[1] == turn.ports[0])? as u16,
            })
        })
    }
}
