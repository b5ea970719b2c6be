//! Finds each traveller's route, by travel times that follow the queues, and has drivers think again on the way.

use super::Simulation;
use super::agent::{AgentId, Gait, Slot};
use crate::document::Mode;
use crate::network::{Network, Place, Route, Router, Search, TrackId, TrackIndex};

/// Each traveller sees each stretch as up to this much slower than it is, which spreads traffic over lanes and over
/// routes that are nearly equal.
const TASTE: f32 = 0.25;

/// Queues are looked at this often. What is known of one fades by the second figure each time, and grows by the third
/// times what is new.
const SURVEY_S: f64 = 10.0;
const FADING: f32 = 0.9;
const LEARNING: f32 = 0.35;

/// So much of a wait at a junction is usual, and already in its time.
const USUAL_WAIT_S: f64 = 12.0;

/// A driver thinks again at one survey in so many, if the queues ahead have grown by half and the second figure.
/// They change their route for one that takes less than the third times as long.
const RETHINK_SURVEYS: u64 = 9;
const RETHINK_DELAY_S: f32 = 60.0;
const WORTH_CHANGING: f32 = 0.9;

/// A restriction runs through no more tracks than this.
const RESTRICTION_TRACKS: usize = 8;

#[derive(Default)]
pub struct Guidance {
    router: Router,
    /// For each track that cars use, the time that is being lost on it. Empty while none is.
    delays_s: Vec<f32>,
    delayed: Vec<TrackIndex>,
}

fn cost_s<'a>(
    network: &'a Network,
    mode: Mode,
    traveller: AgentId,
    delays_s: &'a [f32],
) -> impl Fn(TrackIndex) -> f32 + 'a {
    let (graph, delays_s) = (
        network.graph(mode),
        if mode == Mode::Car { delays_s } else { &[] },
    );
    let salt = (traveller.0 + 1).wrapping_mul(0xBF58_476D_1CE4_E5B9) | 1;
    move |track| {
        let hash = (track.get() as u64 ^ salt).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let taste = 1.0
            + TASTE / 65_536.0 * f32::from(((hash ^ hash >> 32).wrapping_mul(salt) >> 48) as u16);
        taste * graph.stage(track).free_s + delays_s.get(track.get()).unwrap_or(&0.0)
    }
}

impl Guidance {
    /// The route that one traveller likes best, from any of some places to any of some others.
    pub fn route(
        &mut self,
        network: &Network,
        mode: Mode,
        traveller: AgentId,
        ends: [&[Place]; 2],
    ) -> Option<Route> {
        self.route_round(network, mode, traveller, ends, &[])
    }

    /// The same, by none of the `shunned` tracks.
    pub fn route_round(
        &mut self,
        network: &Network,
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
            .filter_map(|&it| network.graph(mode).index(it))
            .collect();
        let cost_s = cost_s(network, mode, traveller, &self.delays_s);
        self.router.find(
            network,
            mode,
            ends,
            Search::Guided(1.0 + 1.1 * TASTE),
            |track| {
                if shunned.contains(&track) {
                    f32::INFINITY
                } else {
                    cost_s(track)
                }
            },
        )
    }

    pub fn queued_s(&self, network: &Network, mode: Mode, tracks: &[TrackId]) -> f32 {
        let tracks = tracks
            .iter()
            .take_while(|_| mode == Mode::Car && !self.delayed.is_empty());
        tracks
            .filter_map(|&track| self.delays_s.get(network.graph(mode).index(track)?.get()))
            .sum()
    }

    /// The tracks are numbered anew after an edit, and the queues are soon learnt again.
    pub fn forget_queues(&mut self) {
        self.delays_s.clear();
        self.delayed.clear();
    }

    fn learn(&mut self, network: &Network, track: TrackId, lost_s: f32) {
        let graph = network.graph(Mode::Car);
        self.delays_s.resize(graph.len(), 0.0);
        if let Some(track) = graph.index(track) {
            let delay_s = &mut self.delays_s[track.get()];
            self.delayed.extend((*delay_s == 0.0).then_some(track));
            *delay_s += LEARNING * (lost_s - *delay_s).max(0.0);
        }
    }
}

impl Simulation {
    pub(super) fn heed_the_queues(&mut self) {
        if !self.every(SURVEY_S) {
            return;
        }
        let Guidance {
            delays_s, delayed, ..
        } = &mut self.guidance;
        delayed.retain(|track| {
            let delay_s = &mut delays_s[track.get()];
            *delay_s = if *delay_s > 1.0 {
                FADING * *delay_s
            } else {
                0.0
            };
            *delay_s > 0.0
        });
        for agent in self
            .agents
            .of(Gait::Rolling)
            .iter()
            .map(|&slot| &self.agents[slot])
            .filter(|agent| agent.mode == Mode::Car)
        {
            let lost_s = agent.delay_s - agent.granted_delay_s - USUAL_WAIT_S;
            if lost_s > 1.0 {
                self.guidance.learn(
                    &self.network,
                    agent.journey.berth().link.track(),
                    lost_s as f32,
                );
            }
        }
        let survey = (self.time_s() / SURVEY_S).round() as u64;
        for place in 0..self.agents.of(Gait::Rolling).len() {
            let slot = self.agents.of(Gait::Rolling)[place];
            if self.agents[slot].mode == Mode::Car
                && (self.agents[slot].id.0 + survey).is_multiple_of(RETHINK_SURVEYS)
            {
                self.rethink(slot);
            }
        }
    }

    fn rethink(&mut self, slot: Slot) {
        let is_outdated = std::mem::take(&mut self.agents[slot].has_an_old_route);
        let (agent, graph) = (&self.agents[slot], self.network.graph(Mode::Car));
        let (step, tracks) = (
            agent.journey.berth().step as usize,
            &agent.journey.route().tracks,
        );
        let indices = |tracks| <[TrackId]>::iter(tracks).filter_map(|&track| graph.index(track));
        let queued_s = self
            .guidance
            .queued_s(&self.network, Mode::Car, &tracks[step + 1..]);
        // A search from here would not know how the driver came.
        let is_restricted = || {
            indices(&tracks[step.saturating_sub(RESTRICTION_TRACKS)..step])
                .any(|track| graph.stage(track).is_guarded)
        };
        if agent.journey.is_fully_granted()
            || !is_outdated && queued_s < 1.5 * agent.accepted_s + RETHINK_DELAY_S
            || is_restricted()
        {
            self.agents[slot].accepted_s = agent.accepted_s.min(queued_s);
            return;
        }
        let goals = self.network.places_abreast(Mode::Car, agent.journey.goal());
        let Some(route) = self.guidance.route(
            &self.network,
            Mode::Car,
            agent.id,
            [&[agent.journey.gate()], &goals],
        ) else {
            return;
        };
        let [old_s, new_s] = [&tracks[step..], &route.tracks].map(|tracks| {
            indices(tracks)
                .map(cost_s(
                    &self.network,
                    Mode::Car,
                    agent.id,
                    &self.guidance.delays_s,
                ))
                .sum::<f32>()
        });
        self.agents[slot].accepted_s = queued_s;
        if new_s < WORTH_CHANGING * old_s {
            self.divert(slot, route);
        }
    }

    /// `route` starts at the agent's gate.
    pub(super) fn divert(&mut self, slot: Slot, route: Route) {
        self.announce(slot, false);
        let agent = &mut self.agents[slot];
        agent.journey.divert(&mut self.atlas, route);
        agent.refusal = None;
    }
}
