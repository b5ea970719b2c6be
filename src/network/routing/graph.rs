//! The tracks that are open to one mode of vehicle, as flat arrays for routing.

use glam::Vec2;
use rayon::prelude::*;

use super::rider_effort::effort;
use crate::document::{Id, Mode, Restriction, RoadClass};
use crate::network::Network;
use crate::network::model::{Duty, Piece, Role, Stretch, Track, TrackId};

/// A factor on the time of a connector that moves over by a lane.
const CHANGING_LANE: f64 = 1.15;

/// What drivers expect to lose where they give way with no queue, in slowing, waiting and pulling
/// away.
const GIVE_WAY_S: f64 = 3.0;
/// What they expect to lose at a stop sign with no queue.
const STOP_S: f64 = 6.0;
/// What they expect to lose at signals with no queue.
const SIGNAL_S: f64 = 6.0;
/// The cost of a U-turn, which is high so that it is a last resort.
const TURNING_ROUND_S: f64 = 20.0;

/// A track's place in one [`Graph`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TrackIndex(pub(super) u32);

impl TrackIndex {
    pub fn get(self) -> usize {
        self.0 as usize
    }
}

/// What a search needs to know of a track.
#[derive(Clone, Copy, Debug)]
pub struct TrackSummary {
    /// What it costs in an empty network.
    pub free_s: f32,
    pub length_m: f32,
    pub start: Vec2,
    /// A restriction that runs through several junctions begins with it.
    pub begins_a_restriction: bool,
    /// For a driver, it is a lane of a minor road that the designer has not touched.
    pub is_a_back_street: bool,
}

impl TrackSummary {
    fn new(piece: &Piece, track: &Track, mode: Mode) -> Self {
        let junction = piece.junction();
        let factor = match track.role {
            _ if mode.is_rider() => effort(piece, track, mode),
            Role::Connector {
                changes_lane: true, ..
            } => CHANGING_LANE,
            _ => 1.0,
        };
        let turn @ [from, to] = track.ports.map(|port| port.arm());
        let wait_s = match junction.map_or(Duty::None, |it| it.mouth(from).duty) {
            _ if from == to => TURNING_ROUND_S,
            Duty::None => 0.0,
            Duty::GiveWay => GIVE_WAY_S,
            Duty::Stop => STOP_S,
            Duty::Signal => SIGNAL_S,
        };
        let top_ms = f64::from(track.limit_ms).min(mode.cruising_ms());
        let begins_here = |it: &Restriction| it.arms.len() > 2 && it.arms[..2] == turn;
        let is_minor =
            |it: &Stretch| it.road.traits.class <= RoadClass::Local && !it.road.is_edited();
        Self {
            free_s: (factor * track.path.time_s(top_ms) + wait_s) as f32,
            length_m: track.path.length_m() as f32,
            start: track.path.at(0.0).pose.position.as_vec2(),
            is_a_back_street: mode == Mode::Car && piece.stretch().is_some_and(is_minor),
            begins_a_restriction: junction
                .is_some_and(|it| it.site.rules.restrictions.iter().any(begins_here)),
        }
    }
}

/// For each track, a list of others.
#[derive(Debug, Default)]
pub struct Adjacency {
    /// Where each track's items begin, and then where the last one's end.
    starts: Vec<u32>,
    items: Vec<TrackIndex>,
}

impl Adjacency {
    /// `pairs` are in order of their first track, whose list the second is in.
    fn new(track_count: usize, pairs: Vec<(usize, TrackIndex)>) -> Self {
        let mut starts = Vec::new();
        for (&(from, _), at) in pairs.iter().zip(0..) {
            starts.resize(from + 1, at);
        }
        starts.resize(track_count + 1, pairs.len() as u32);
        Self {
            starts,
            items: pairs.into_iter().map(|(_, to)| to).collect(),
        }
    }

    pub fn of(&self, track: TrackIndex) -> &[TrackIndex] {
        &self.items[self.starts[track.get()] as usize..self.starts[track.get() + 1] as usize]
    }

    /// For each track, those in whose lists it is.
    pub fn reversed(&self) -> Self {
        let mut starts = vec![0; self.starts.len()];
        for item in &self.items {
            starts[item.get() + 1] += 1;
        }
        for at in 1..starts.len() {
            starts[at] += starts[at - 1];
        }
        let mut free = starts.clone();
        let mut items = self.items.clone();
        for track in (0..starts.len() as u32 - 1).map(TrackIndex) {
            for item in self.of(track) {
                items[free[item.get()] as usize] = track;
                free[item.get()] += 1;
            }
        }
        Self { starts, items }
    }
}

#[derive(Debug)]
pub struct Graph {
    /// In order.
    tracks: Vec<TrackId>,
    /// By piece, the first of its tracks.
    firsts: Vec<u32>,
    pub(super) summaries: Vec<TrackSummary>,
    pub(super) next: Adjacency,
}

impl Graph {
    pub(super) fn new(network: &Network, mode: Mode) -> Self {
        let open = network.par_pieces().flat_map_iter(|piece| {
            let tracks = piece.tracks_open_to(mode);
            tracks.map(|(id, track)| (id, TrackSummary::new(piece, track, mode)))
        });
        let (tracks, summaries): (Vec<TrackId>, Vec<TrackSummary>) = open.unzip();
        let mut firsts = Vec::new();
        for (track, index) in tracks.iter().zip(0..) {
            firsts.resize(track.piece.number() as usize + 1, index);
        }
        let mut graph = Self {
            tracks,
            firsts,
            summaries,
            next: Adjacency::default(),
        };
        let onward = |(from, &track): (usize, &TrackId)| {
            network
                .tracks_after(track)
                .filter_map(|it| graph.index(it))
                .map(move |to| (from, to))
        };
        let steps: Vec<(usize, TrackIndex)> = graph
            .tracks
            .par_iter()
            .enumerate()
            .flat_map_iter(onward)
            .collect();
        graph.next = Adjacency::new(graph.len(), steps);
        graph
    }

    pub fn len(&self) -> usize {
        self.tracks.len()
    }

    /// `None` for a track that is not open to the mode.
    pub fn index(&self, track: TrackId) -> Option<TrackIndex> {
        let first = *self.firsts.get(track.piece.number() as usize)?;
        let later = self.tracks[first as usize..]
            .iter()
            .take_while(|it| it.piece == track.piece);
        later
            .zip(first..)
            .find(|(it, _)| it.index == track.index)
            .map(|(_, at)| TrackIndex(at))
    }

    pub fn track(&self, index: TrackIndex) -> TrackId {
        self.tracks[index.get()]
    }

    pub fn summary(&self, index: TrackIndex) -> &TrackSummary {
        &self.summaries[index.get()]
    }
}
