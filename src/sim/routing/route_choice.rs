//! Finds the route that one traveller likes best, by travel times that follow the queues.

use std::cell::RefCell;
use std::sync::Arc;

use crate::document::Mode;
use crate::network::{Kind, Network, Place, Route, Router, Search, TrackId, TrackIndex};
use crate::sim::travellers::TravellerId;

/// Each traveller sees each track as up to this share slower than it is, which spreads traffic over
/// lanes and over routes that are nearly equal.
const PERCEPTION_ERROR: f32 = 0.25;

/// A search takes what is left to be this many times its least possible time. The more, the quicker
/// the search and the less exact its route.
const HEURISTIC_WEIGHT: f32 = 1.4;

/// So many routes are tried for a long vehicle, each round the tracks that it did not fit in those
/// before.
const FITTING_ATTEMPTS: usize = 4;

thread_local! {
    static ROUTER: RefCell<Router> = RefCell::default();
}

/// A network with its travel times at one moment. It is cheap to clone, so that routes can be found
/// on other threads.
#[derive(Clone)]
pub struct RouteChoice {
    network: Arc<Network>,
    /// For each track that cars use, the time that is being lost on it. Empty while none has been.
    delays_s: Arc<Vec<f32>>,
}

impl RouteChoice {
    /// With no queues.
    pub fn new(network: Arc<Network>) -> Self {
        Self {
            network,
            delays_s: Arc::default(),
        }
    }

    pub fn network(&self) -> &Network {
        &self.network
    }

    /// The time that cars are losing on a track. Searches that are under way do not see a change.
    pub(super) fn delay_mut(&mut self, track: TrackIndex) -> &mut f32 {
        let delays_s = Arc::make_mut(&mut self.delays_s);
        delays_s.resize(self.network.graph(Mode::Car).len(), 0.0);
        &mut delays_s[track.get()]
    }

    /// The time that each track seems to one traveller to take.
    pub(super) fn perceived_s(&self, mode: Mode, id: TravellerId) -> impl Fn(TrackIndex) -> f32 {
        let graph = self.network.graph(mode);
        let delays_s: &[f32] = if mode == Mode::Car {
            &self.delays_s
        } else {
            &[]
        };
        let salt = (id.0 + 1).wrapping_mul(0xBF58_476D_1CE4_E5B9) | 1;
        move |track| {
            let hash = (track.get() as u64 ^ salt).wrapping_mul(0x9E37_79B9_7F4A_7C15);
            let random = ((hash ^ hash >> 32).wrapping_mul(salt) >> 48) as u16;
            let factor = 1.0 + PERCEPTION_ERROR / 65_536.0 * f32::from(random);
            factor * graph.summary(track).free_s + delays_s.get(track.get()).unwrap_or(&0.0)
        }
    }

    /// From any of some places to any of some others, by none of the `avoided` tracks.
    pub fn route(
        &self,
        mode: Mode,
        id: TravellerId,
        ends: [&[Place]; 2],
        avoided: &[TrackId],
    ) -> Option<Route> {
        let is_an_end = |track: TrackId| {
            let mut places = ends.into_iter().flatten();
            places.any(|place| place.link.track() == track)
        };
        let avoided: Vec<TrackIndex> = avoided
            .iter()
            .filter(|&&track| !is_an_end(track))
            .filter_map(|&track| self.network.graph(mode).index(track))
            .collect();
        let perceived_s = self.perceived_s(mode, id);
        let cost_s = |track| {
            if avoided.contains(&track) {
                f32::INFINITY
            } else {
                perceived_s(track)
            }
        };
        // While the tables are being made, this thread may take up another search, so that must be
        // over before the router is borrowed.
        self.network.prepare_routing(mode);
        let search = Search::Guided(HEURISTIC_WEIGHT);
        let mut route = ROUTER
            .with_borrow_mut(|router| router.find(&self.network, mode, ends, search, cost_s))?;
        // Whoever must avoid some tracks takes the lanes that were found.
        if mode == Mode::Car && avoided.is_empty() {
            self.network.keep_lanes(&mut route, ends);
        }
        Some(route)
    }

    /// As [`Self::route`], by tracks that a kind of vehicle fits.
    pub fn route_for(
        &self,
        kind: Kind,
        id: TravellerId,
        ends: [&[Place]; 2],
        avoided: &[TrackId],
    ) -> Option<Route> {
        let mut avoided = avoided.to_vec();
        for _ in 0..FITTING_ATTEMPTS {
            let route = self.route(kind.mode(), id, ends, &avoided)?;
            let known = avoided.len();
            for (index, &track) in route.tracks.iter().enumerate() {
                if !self.network.fits(kind, &route, index) {
                    avoided.push(track);
                }
            }
            if avoided.len() == known {
                return self.network.fitted(kind, route);
            }
        }
        None
    }

    /// What a route takes in an empty network.
    pub fn free_flow_s(&self, mode: Mode, route: &Route) -> f64 {
        let graph = self.network.graph(mode);
        let times_s = route
            .lengths_m(&self.network)
            .filter_map(|(track, length_m)| {
                let whole = graph.summary(graph.index(track)?);
                Some(length_m * f64::from(whole.free_s / whole.length_m.max(1e-6)))
            });
        times_s.sum()
    }

    /// The time that cars are losing in queues on some tracks.
    pub fn queues_s(&self, tracks: &[TrackId]) -> f32 {
        if self.delays_s.is_empty() {
            return 0.0;
        }
        let graph = self.network.graph(Mode::Car);
        let delay_s = |&track| self.delays_s.get(graph.index(track)?.get());
        tracks.iter().filter_map(delay_s).sum()
    }
}
