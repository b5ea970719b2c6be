//! Finds the lanes that run beside a lane, come the other way or merge with it.

use crate::document::Mode;
use crate::network::Network;
use crate::network::model::{LinkKind, Place, Role, Track, TrackId};

impl Network {
    /// The places on storage links that are level with `place` across its road, itself among them:
    /// a vehicle sets out, and arrives, in whichever direction suits it.
    pub(crate) fn places_abreast(&self, mode: Mode, place: Place) -> Vec<Place> {
        let own = place.link.track();
        let point = self.vertex(place).pose.position;
        self.piece_of(own)
            .tracks_open_to(mode)
            .filter(|&(id, _)| id != own)
            .map(|(id, track)| self.place_on(id, track.path.nearest(point).at_m))
            .filter(|other| self.link(other.link).kind == LinkKind::Storage)
            .chain([place])
            .collect()
    }

    /// The car lanes that run beside one, in its direction.
    pub(crate) fn lanes_abreast(&self, own: TrackId) -> impl Iterator<Item = TrackId> {
        let lane = self.track(own);
        let is_beside = move |other: &Track| {
            matches!(lane.role, Role::Along(_))
                && other.role == lane.role
                && other.ports[0].index.abs_diff(lane.ports[0].index) == 1
        };
        self.piece_of(own)
            .tracks_open_to(Mode::Car)
            .filter(move |(_, other)| is_beside(other))
            .map(|(id, _)| id)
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
        let mut tracks = self.piece_of(own).tracks_with_ids();
        let (id, _) = tracks.find(|(_, it)| is_opposite(it) && is_outward(it))?;
        Some(id)
    }

    /// The other lanes that merge with one at the junction ahead of it.
    pub(crate) fn merging_lanes(&self, own: TrackId) -> impl Iterator<Item = TrackId> {
        let is_in_line = |connector: &Track| {
            matches!(
                connector.role,
                Role::Connector {
                    changes_lane: false,
                    ..
                }
            ) && connector.modes.contains(Mode::Car)
        };
        let connectors = self
            .tracks_after(own)
            .filter(move |&id| is_in_line(self.track(id)));
        let rivals = connectors.flat_map(move |id| {
            let [from, to] = self.track(id).ports;
            self.piece_of(id)
                .tracks
                .iter()
                .filter(move |it| is_in_line(it) && it.ports[1] == to && it.ports[0] != from)
        });
        rivals.filter_map(|connector| {
            let port = connector.ports[0];
            let mut lanes = self.piece(port.road.into())?.tracks_with_ids();
            let (id, _) = lanes.find(|(_, lane)| lane.ports[1] == port)?;
            Some(id)
        })
    }
}
