//! Finds the pieces, tracks and storage links that are near a point.

use std::sync::Arc;

use crate::document::{MAX_COORDINATE_M, Mode};
use crate::geometry::{Bounds, Point};
use crate::network::Network;
use crate::network::model::{Piece, Place, TrackId};

/// The first radius of a search, which doubles until it holds something.
const FIRST_RADIUS_M: f64 = 25.0;

/// A place within this of a dead end counts as being at it.
const DEAD_END_M: f64 = 25.0;

/// A vehicle may use any lane of the nearest road, so lanes this much further off count as well.
const ANY_LANE_M: f64 = 12.0;
/// A walker is on one side of the road, so only lines that are all but as near count as well.
const SAME_SIDE_M: f64 = 0.1;

impl Network {
    pub(crate) fn pieces_within(&self, area: Bounds) -> impl Iterator<Item = &Arc<Piece>> {
        self.index.within(area).map(|id| &self.pieces[&id].piece)
    }

    /// The tracks that are open to `mode` on pieces that reach into `area`.
    pub(crate) fn tracks_within(&self, area: Bounds, mode: Mode) -> impl Iterator<Item = TrackId> {
        self.pieces_within(area)
            .flat_map(move |piece| piece.tracks_open_to(mode))
            .map(|(id, _)| id)
    }

    /// `measure` finds things on a track, each with its distance. Of those on the tracks of `mode`,
    /// this gives the nearest and all within `slack_m` of it.
    pub(in crate::network) fn nearest<T>(
        &self,
        mode: Mode,
        point: Point,
        slack_m: f64,
        measure: impl Fn(TrackId) -> Vec<(f64, T)>,
    ) -> Vec<T> {
        let mut radius_m = FIRST_RADIUS_M;
        loop {
            let mut tracks: Vec<TrackId> = self
                .tracks_within(Bounds::around(point, radius_m), mode)
                .collect();
            tracks.sort_unstable();
            let found: Vec<(f64, T)> = tracks.into_iter().flat_map(&measure).collect();
            let reach_m = found
                .iter()
                .map(|entry| entry.0)
                .fold(f64::INFINITY, f64::min)
                + slack_m;
            if reach_m <= radius_m || radius_m > 4.0 * MAX_COORDINATE_M {
                return found
                    .into_iter()
                    .filter(|entry| entry.0 <= reach_m)
                    .map(|entry| entry.1)
                    .collect();
            }
            radius_m *= 2.0;
        }
    }

    /// Whether a place is where its lane begins (`side` 0) or ends (1) at a dead end, which may be
    /// the edge of the map.
    pub(crate) fn is_at_a_dead_end(&self, place: Place, side: usize) -> bool {
        let track = self.track_of(place.link);
        let stretch = self.piece_of(place.link.track()).stretch();
        (place.at_m - side as f64 * track.path.length_m()).abs() < DEAD_END_M
            && stretch.is_some_and(|it| {
                self.source
                    .arms_at(it.road.node(track.ports[side].end))
                    .len()
                    == 1
            })
    }

    /// The nearest places at which a trip can start or end, in either direction.
    pub(crate) fn nearest_storage(&self, mode: Mode, point: Point) -> Vec<Place> {
        let slack_m = if mode == Mode::Walk {
            SAME_SIDE_M
        } else {
            ANY_LANE_M
        };
        self.nearest(mode, point, slack_m, |track| {
            let path = &self.track(track).path;
            let nearest_m = path.nearest(point).at_m;
            let places = self.storage_links(track).map(|(id, link)| Place {
                link: id,
                at_m: nearest_m.clamp(link.start_m(), link.end_m()),
            });
            places
                .map(|place| (path.at(place.at_m).pose.position.distance(point), place))
                .collect()
        })
    }
}
