//! The tracks that are open to one mode of vehicle, as flat arrays for routing.

use glam::Vec2;
use rayon::prelude::*;

use super::rider_effort::effort;
use crate::document::{Id, Mode, Restriction, RoadClass};
use crate::network::Network;
use crate::network::model::{Duty, Piece, Role, Track, TrackId};

/// A factor on the time of a turn that moves over by a lane.
const CHANGING_LANE: f64 = 1.15;

/// What drivers expect to lose at a junction with no queue, in slowing, waiting and pulling away.
const GIVE_WAY_S: f64 = 3.0;
const STOP_S: f64 = 6.0;
const SIGNAL_S: f64 = 6.0;
const TURNING_ROUND_S: f64 = 20.0;

/// A track's place in one [`Graph`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TrackIndex(pub(super) u32);

impl TrackIndex {
    pub fn get(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug)]
pub struct TrackSummary {
    /// What it costs in an empty network.
    pub free_s: f32,
    pub length_m: f32,
    pub start: Vec2,
    /// A restriction that runs through several junctions begins with it.
    pub is_guarded: bool,
    /// For a driver, it is a lane of a minor road that the designer has not touched.
    pub is_a_back_street: bool,
}

/// For each track, a list of others.
#[derive(Debug)]
pub struct Adjacency {
    /// One more than there are tracks.
    starts: Vec<u32>,
    items: Vec<TrackIndex>,
}

impl Adjacency {
    pub fn of(&self, track: TrackIndex) -> &[TrackIndex] {
        &self.items[self.starts[track.get()] as usize..self.starts[track.get() + 1] as usize]
    }

    pub fn reversed(&self) -> Self {
        let mut starts = vec![0; self.starts.len()];
        self.items
            .iter()
            .for_each(|item| starts[item.get() + 1] += 1);
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let (mut free, mut items) = (starts.clone(), self.items.clone());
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
            let tracks = piece
                .tracks
                .iter()
                .zip(0..)
                .filter(|(track, _)| track.modes.contains(mode));
            tracks.map(|(track, index)| {
                let id = TrackId {
                    piece: piece.id,
                    index,
                };
                (id, stage(piece, track, mode))
            })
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
            next: Adjacency {
                starts: vec![0],
                items: Vec::new(),
            },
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
        graph.next.starts.clear();
        for (&(from, _), at) in steps.iter().zip(0..) {
            graph.next.starts.resize(from + 1, at);
        }
        graph
            .next
            .starts
            .resize(graph.tracks.len() + 1, steps.len() as u32);
        graph.next.items = steps.into_iter().map(|step| step.1).collect();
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

    pub fn stage(&self, index: TrackIndex) -> &TrackSummary {
        &self.summaries[index.get()]
    }
}

fn stage(piece: &Piece, track: &Track, mode: Mode) -> TrackSummary {
    let (length_m, junction) = (track.path.length_m(), piece.junction());
    let factor = match track.role {
        _ if mode.is_rider() => effort(piece, track, mode),
        Role::Connector {
            changes_lane: true, ..
        } => CHANGING_LANE,
        _ => 1.0,
    };
    let [from, to] = track.ports.map(|port| port.arm());
    let wait_s = match junction.map_or(Duty::None, |it| it.mouth(from).duty) {
        _ if from == to => TURNING_ROUND_S,
        Duty::None => 0.0,
        Duty::GiveWay => GIVE_WAY_S,
        Duty::Stop => STOP_S,
        Duty::Signal(_) => SIGNAL_S,
    };
    let free_s = factor
        * track
            .path
            .time_s(f64::from(track.limit_ms).min(mode.cruising_ms()))
        + wait_s;
    let begins =
        |it: &Restriction| it.arms.len() > 2 && it.arms[..2] == track.ports.map(|port| port.arm());
    TrackSummary {
        free_s: free_s as f32,
        length_m: length_m as f32,
        start: track.path.at(0.0).pose.position.as_vec2(),
        is_a_back_street: mode == Mode::Car
            && piece
                .stretch()
                .is_some_and(|it| it.road.traits.class <= RoadClass::Local && !it.road.is_edited()),
        is_guarded: junction.is_some_and(|it| it.site.rules.restrictions.iter().any(begins)),
    }
}
