//! Finds the route that one traveller likes best, by travel times that follow the queues.

use std::cell::RefCell;
use std::sync::Arc;

use super::agent::AgentId;
use crate::document::Mode;
use crate::network::{Kind, Network, Place, Route, Router, Search, TrackId, TrackIndex};

/// Each traveller sees each stretch as up to this much slower than it is, which spreads traffic
/// over lanes and over routes that are nearly equal.
const TASTE: f32 = 0.25;

/// A search takes what is left to be this many times its least possible time. The more, the quicker
/// and the less exact.
const HASTE: f32 = 1.4;

/// So many routes are tried for a long vehicle, each round the tracks that it did not fit in those
/// before.
const FITTING_ATTEMPTS: usize = 4;

thread_local! {
    static ROUTER: RefCell<Router> = RefCell::default();
}

/// What is known at one time. It is cheap to clone, so that routes can be found on other threads.
#[derive(Clone)]
pub struct Guide {
    pub network: Arc<Network>,
    /// For each track that cars use, the time that is being lost on it. Empty while none has been.
    pub delays_s: Arc<Vec<f32>>,
}

impl Guide {
    pub fn new(network: Arc<Network>) -> Self {
        Self {
            network,
            delays_s: Arc::default(),
        }
    }

    pub fn cost_s(&self, mode: Mode, traveller: AgentId) -> impl Fn(TrackIndex) -> f32 {
        let (graph, delays_s) = (
            self.network.graph(mode),
            if mode == Mode::Car {
                &self.delays_s[..]
            } else {
                &[]
            },
        );
        let salt = (traveller.0 + 1).wrapping_mul(0xBF58_476D_1CE4_E5B9) | 1;
        move |track| {
            let hash = (track.get() as u64 ^ salt).wrapping_mul(0x9E37_79B9_7F4A_7C15);
            let taste = 1.0
                + TASTE / 65_536.0
                    * f32::from(((hash ^ hash >> 32).wrapping_mul(salt) >> 48) as u16);
            taste * graph.stage(track).free_s + delays_s.get(track.get()).unwrap_or(&0.0)
        }
    }

    /// From any of some places to any of some others, by none of the `shunned` tracks.
    pub fn route(
        &self,
        mode: Mode,
        traveller: AgentId,
        ends: [&[Place]; 2],
        shunned: &[TrackId],
    ) -> Option<Route> {
        let is_end = |track: &&TrackId| {
            ends.iter()
                .copied()
                .flatten()
                .any(|place| place.link.track() == **track)
        };
        let shunned: Vec<TrackIndex> = shunned
            .iter()
            .filter(|it| !is_end(it))
            .filter_map(|&it| self.network.graph(mode).index(it))
            .collect();
        let cost_s = self.cost_s(mode, traveller);
        // While the tables are being made, this thread may take up another search.
        self.network.prepare_routing(mode);
        ROUTER.with_borrow_mut(|router| {
            router.find(&self.network, mode, ends, Search::Guided(HASTE), |track| {
                if shunned.contains(&track) {
                    f32::INFINITY
                } else {
                    cost_s(track)
                }
            })
        })
    }

    /// The same, by tracks that the vehicle fits.
    pub fn route_for(
        &self,
        kind: Kind,
        traveller: AgentId,
        ends: [&[Place]; 2],
        shunned: &[TrackId],
    ) -> Option<Route> {
        let mut shunned = shunned.to_vec();
        for _ in 0..FITTING_ATTEMPTS {
            let (route, known) = (
                self.route(kind.mode(), traveller, ends, &shunned)?,
                shunned.len(),
            );
            shunned.extend(
                (0..route.tracks.len())
                    .filter(|&step| !self.network.fits(kind, &route, step))
                    .map(|step| route.tracks[step]),
            );
            if shunned.len() == known {
                return self.network.fitted(kind, route);
            }
        }
        None
    }

    /// What a route seems to take in an empty network.
    pub fn time_s(&self, mode: Mode, route: &Route) -> f64 {
        let graph = self.network.graph(mode);
        let stages = route
            .lengths_m(&self.network)
            .filter_map(|(track, length_m)| Some((graph.stage(graph.index(track)?), length_m)));
        stages
            .map(|(stage, length_m)| length_m * f64::from(stage.free_s / stage.length_m.max(1e-6)))
            .sum()
    }

    pub fn queued_s(&self, mode: Mode, tracks: &[TrackId]) -> f32 {
        let tracks = tracks
            .iter()
            .take_while(|_| mode == Mode::Car && !self.delays_s.is_empty());
        tracks
            .filter_map(|&track| {
                self.delays_s
                    .get(self.network.graph(mode).index(track)?.get())
            })
            .sum()
    }
}
