//! Turn restrictions that run through several junctions.
//!
//! A banned turn at one junction simply has no connector. A longer restriction depends on the way
//! that a vehicle came, so a search tells apart the states in which a track can be reached.

use super::graph::TrackIndex;
use crate::document::{ArmId, Mode};
use crate::network::Network;
use crate::network::model::TrackId;
use crate::network::shortest_path::Node;

/// Names a set of restrictions that a vehicle is part of the way through.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Pending(u16);

impl Pending {
    pub const NONE: Self = Self(0);
}

/// A vehicle at the start of a track.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct State {
    pub track: TrackIndex,
    pub pending: Pending,
}

impl State {
    pub fn unrestricted(track: TrackIndex) -> Self {
        Self {
            track,
            pending: Pending::NONE,
        }
    }
}

/// Numbers the states of one search. A track with nothing pending has its own index, and the few
/// other states come after those.
#[derive(Default)]
pub struct States {
    track_count: usize,
    restricted: Vec<State>,
    /// For each [`Pending`], the sequences of arms that would complete a restriction.
    banned: Vec<Vec<Vec<ArmId>>>,
}

impl States {
    pub fn begin(&mut self, track_count: usize) {
        self.track_count = track_count;
        self.restricted.clear();
        self.banned.resize(1, Vec::new());
    }

    /// How many nodes have been numbered.
    pub fn count(&self) -> usize {
        self.track_count + self.restricted.len()
    }

    pub fn node(&mut self, state: State) -> Node {
        if state.pending == Pending::NONE {
            return state.track.0;
        }
        (self.track_count + index_or_push(&mut self.restricted, state)) as Node
    }

    pub fn state(&self, node: Node) -> State {
        match (node as usize).checked_sub(self.track_count) {
            Some(extra) => self.restricted[extra],
            None => State::unrestricted(TrackIndex(node)),
        }
    }

    /// What is pending once `track` has been entered. `None` if that would complete a restriction.
    pub fn pending_on(
        &mut self,
        network: &Network,
        mode: Mode,
        before: Pending,
        track: TrackId,
    ) -> Option<Pending> {
        let Some(junction) = network.piece_of(track).junction().map(|it| &it.site) else {
            return Some(before);
        };
        let turn @ [_, out] = network.track(track).ports.map(|port| port.arm());
        // A road that has been split since the restriction was mapped is still the same way.
        let ways = turn.map(|arm| {
            let (_, road) = junction.arms.iter().find(|(id, _)| *id == arm)?;
            Some(&road.traits.osm_ways)
        });
        let carries_on = turn[0] != out && junction.arms.len() == 2
            || ways[0] == ways[1] && ways[0].is_some_and(|it| !it.is_empty());
        let kept = self.banned[usize::from(before.0)]
            .iter()
            .filter_map(|rest| rest.strip_prefix(&[out]).or(carries_on.then_some(rest)));
        let begun = junction
            .rules
            .restrictions
            .iter()
            .filter(|it| it.modes.contains(mode))
            .filter_map(|it| it.arms.strip_prefix(&turn));
        let after: Vec<Vec<ArmId>> = kept.chain(begun).map(<[ArmId]>::to_vec).collect();
        if after.iter().any(Vec::is_empty) {
            return None;
        }
        let index = index_or_push(&mut self.banned, after);
        Some(index.try_into().map_or(Pending::NONE, Pending))
    }
}

fn index_or_push<T: PartialEq>(items: &mut Vec<T>, item: T) -> usize {
    items.iter().position(|it| *it == item).unwrap_or_else(|| {
        items.push(item);
        items.len() - 1
    })
}
