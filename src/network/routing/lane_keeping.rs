//! Chooses the lanes of a route as a driver would: they keep their lane through a junction unless
//! the way on needs another, and enter a roundabout by the lane for their exit.

use super::route::Route;
use crate::document::Mode;
use crate::network::Network;
use crate::network::model::{Place, RightOfWay, Role, Track, TrackId};

/// A driver chooses a lane for a roundabout from so many tracks before it.
const LOOKING_TRACKS: usize = 6;

/// An exit that lies further round than this, or less far, is no longer straight on.
const STRAIGHT_ON_RAD: f64 = 0.8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LaneSide {
    Kerb,
    Far,
}

impl Network {
    /// The side that one lane is on, of another in its direction.
    pub(crate) fn side_of(&self, lane: TrackId, other: TrackId) -> LaneSide {
        let [port, other_port] = [lane, other].map(|it| self.track(it).ports[0]);
        if port.is_left_of(other_port) == (self.drive().kerb_sign() > 0.0) {
            LaneSide::Kerb
        } else {
            LaneSide::Far
        }
    }

    /// The side to keep to on the first of some tracks, if they soon turn at a roundabout.
    pub(crate) fn side_for_roundabout(&self, tracks: &[TrackId]) -> Option<LaneSide> {
        let right_of_way = |id: TrackId| match self.track(id).role {
            Role::Connector { right_of_way, .. } => Some(right_of_way),
            _ => None,
        };
        let is_an_entry =
            |&id: &TrackId| matches!(right_of_way(id), Some(RightOfWay::RoundaboutEntry(_)));
        let entry = tracks.iter().take(LOOKING_TRACKS).position(is_an_entry)?;
        let is_off_the_ring = |id: TrackId| {
            (self.piece_of(id).stretch()).is_some_and(|it| !it.road.traits.roundabout)
        };
        let round = tracks[entry..]
            .iter()
            .take_while(|&&id| !is_off_the_ring(id));
        let turn_rad: f64 = round.map(|&id| self.track(id).path.turn_rad()).sum();
        match turn_rad * self.drive().kerb_sign() {
            STRAIGHT_ON_RAD.. => Some(LaneSide::Kerb),
            turn_rad if turn_rad < -STRAIGHT_ON_RAD => Some(LaneSide::Far),
            _ => None,
        }
    }

    /// Moves a car's route over to such lanes. It keeps its roads, and its ends stay among `origins`
    /// and `goals`.
    pub(crate) fn keep_lanes(&self, route: &mut Route, [origins, goals]: [&[Place]; 2]) {
        if let Some(side) = self.side_for_roundabout(&route.tracks) {
            for &origin in origins {
                let [own, lane] = [route.tracks[0], origin.link.track()];
                if self.lanes_abreast(own).any(|it| it == lane)
                    && self.side_of(lane, own) == side
                    && self.go_on_in_line(route, 0, lane, goals)
                {
                    route.ends[0] = origin;
                }
            }
        }
        for index in 1..route.tracks.len() {
            if self.track(route.tracks[index]).changes_lane() {
                self.go_on_in_line(route, index - 1, route.tracks[index - 1], goals);
            }
        }
    }

    /// Puts `first` at an index of the route, and the tracks in line with it after that. It leaves
    /// the route as it was, and says `false`, if those do not lead back to it or to a goal.
    fn go_on_in_line(
        &self,
        route: &mut Route,
        index: usize,
        first: TrackId,
        goals: &[Place],
    ) -> bool {
        let mut tracks = vec![first];
        for &planned in &route.tracks[index + 1..] {
            let arm = self.track(planned).ports[1].arm();
            let is_in_line = |it: &Track| {
                it.ports[1].arm() == arm && it.modes.contains(Mode::Car) && !it.changes_lane()
            };
            let mut onward = self.tracks_after(tracks[tracks.len() - 1]);
            match onward.find(|&id| is_in_line(self.track(id))) {
                Some(next) if next == planned => break,
                Some(next) => tracks.push(next),
                None => return false,
            }
        }
        if index + tracks.len() == route.tracks.len() {
            match goals.iter().find(|it| tracks.ends_with(&[it.link.track()])) {
                Some(&goal) => route.ends[1] = goal,
                None => return false,
            }
        }
        route.tracks[index..index + tracks.len()].copy_from_slice(&tracks);
        true
    }
}
