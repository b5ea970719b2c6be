//! Finds places and routes of one network again on an edited version of it.

use crate::document::Mode;
use crate::geometry::{Bounds, Vertex, wrap_angle};
use crate::network::{LinkId, LinkKind, Network, PieceId, Place, Route, TrackId, is_same_level};

/// A body is taken to be on a track that passes this closely, and this nearly its way.
const SAME_LANE_M: f64 = 0.3;
const SAME_HEADING_RAD: f64 = 0.25;

/// A place at the very start of a link is moved in by this, so that it does not fall into the link
/// before.
const INSIDE_M: f64 = 1e-3;

/// Two networks, which may share pieces.
pub struct NetworkChange<'a> {
    pub old: &'a Network,
    pub new: &'a Network,
    /// Of the pieces that are new, rebuilt or gone.
    areas: Vec<Bounds>,
}

impl<'a> NetworkChange<'a> {
    pub fn new(old: &'a Network, new: &'a Network) -> Self {
        let pieces = new.changes(old).into_iter();
        let versions = pieces.flat_map(|id| [old.piece(id), new.piece(id)]);
        Self {
            old,
            new,
            areas: versions.flatten().map(|piece| piece.bounds).collect(),
        }
    }

    /// Where the two networks differ.
    pub fn areas(&self) -> &[Bounds] {
        &self.areas
    }

    /// Whether a track of the old network is in the new one, unchanged.
    pub fn keeps(&self, track: TrackId) -> bool {
        self.new
            .piece(track.piece)
            .is_some_and(|piece| piece.key == self.old.piece_of(track).key)
    }

    /// The same route on the new network, if all of its tracks are there and it ends in storage.
    pub fn route(&self, tracks: &[TrackId], ends: [Place; 2]) -> Option<Route> {
        if !tracks.iter().all(|&track| self.keeps(track)) {
            return None;
        }
        let ends = ends.map(|end| {
            let link = self.old.link(end.link);
            let inside_m = end.at_m.max(link.start_m() + INSIDE_M).min(link.end_m());
            Place {
                at_m: end.at_m,
                ..self.new.place_on(end.link.track(), inside_m)
            }
        });
        (self.new.link(ends[1].link).kind == LinkKind::Storage).then(|| Route {
            tracks: tracks.to_vec(),
            ends,
        })
    }

    /// The places on the new network at which a body that was at `old` may be said to stand.
    pub fn places(&self, mode: Mode, old: Place, body: Vertex) -> Vec<Place> {
        let track = old.link.track();
        if self.keeps(track) {
            vec![self.new.place_on(track, old.at_m)]
        } else {
            places_under(self.new, mode, body, track.piece)
        }
    }

    /// Whether a link of the new network lies where the old one had none for the mode.
    #[cfg_attr(
        not(feature = "gui"),
        expect(dead_code, reason = "only the window asks")
    )]
    pub fn is_newly_built(&self, id: LinkId, mode: Mode) -> bool {
        let link = self.new.link(id);
        let line = self.new.track_of(id).path_for(mode);
        let middle = line.at(link.start_m().midpoint(link.end_m()));
        places_under(self.old, mode, middle, id.track().piece).is_empty()
    }
}

/// On the piece that it `was_on`, the body goes with any change of height.
fn places_under(network: &Network, mode: Mode, body: Vertex, was_on: PieceId) -> Vec<Place> {
    let position = body.pose.position;
    let mut tracks: Vec<TrackId> = network
        .tracks_within(Bounds::around(position, 0.0), mode)
        .collect();
    tracks.sort_unstable();
    let places = tracks.into_iter().filter_map(|track| {
        let near = network.track(track).path_for(mode).nearest(position);
        let turn_rad = wrap_angle(near.pose.heading_rad - body.pose.heading_rad);
        let is_on_it = near.pose.position.distance(position) < SAME_LANE_M
            && (mode == Mode::Walk || turn_rad.abs() < SAME_HEADING_RAD)
            && (was_on == track.piece || is_same_level(near.z_m, body.z_m));
        is_on_it.then(|| network.place_on(track, near.at_m))
    });
    places.collect()
}
