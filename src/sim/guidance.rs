//! Learns where the queues are, and has drivers think again on the way.

use std::sync::Arc;

use super::Simulation;
use super::agent::AgentId;
use super::errand::{Errands, LEAD_S};
use super::guide::Guide;
use super::store::Slot;
use crate::document::Mode;
use crate::network::{Network, Route, TrackId, TrackIndex};

/// Queues are looked at this often. What is known of one fades by the second figure each time, and
/// grows by the third times what is new.
const SURVEY_S: f64 = 10.0;
const FADING: f32 = 0.9;
const LEARNING: f32 = 0.35;

/// So much of a wait at a junction is usual, and already in its time.
const USUAL_WAIT_S: f64 = 12.0;

/// A driver thinks again this often, if the queues ahead have grown by half and the second figure.
/// They change their route for one that takes less than the third times as long.
const RETHINK_S: f64 = 90.0;
const RETHINK_DELAY_S: f32 = 60.0;
const WORTH_CHANGING: f32 = 0.9;

/// In a jammed city, searches would take all the time. At most so many are made in a second, or a
/// few at once.
const SEARCHES_PER_S: f64 = 6.0;
const MOST_SEARCHES: f64 = 30.0;

/// A restriction runs through no more tracks than this.
const RESTRICTION_TRACKS: usize = 8;

pub struct Guidance {
    pub guide: Guide,
    delayed: Vec<TrackIndex>,
    searches_left: f64,
    /// Better routes, each from one step of a driver's.
    errands: Errands<(Slot, AgentId, usize), Option<Route>>,
}

impl Guidance {
    /// The tracks are numbered anew after an edit, and the queues are soon learnt again.
    pub fn new(network: Arc<Network>) -> Self {
        Self {
            guide: Guide::new(network),
            delayed: Vec::new(),
            searches_left: MOST_SEARCHES,
            errands: Errands::default(),
        }
    }

    pub fn hand_out_errands(&mut self) {
        self.errands.hand_out();
    }

    fn fade(&mut self) {
        let delays_s = Arc::make_mut(&mut self.guide.delays_s);
        self.delayed.retain(|track| {
            let delay_s = &mut delays_s[track.get()];
            *delay_s = if *delay_s > 1.0 {
                FADING * *delay_s
            } else {
                0.0
            };
            *delay_s > 0.0
        });
    }

    fn learn(&mut self, track: TrackId, lost_s: f32) {
        let (graph, delays_s) = (
            self.guide.network.graph(Mode::Car),
            Arc::make_mut(&mut self.guide.delays_s),
        );
        delays_s.resize(graph.len(), 0.0);
        if let Some(track) = graph.index(track) {
            let delay_s = &mut delays_s[track.get()];
            self.delayed.extend((*delay_s == 0.0).then_some(track));
            *delay_s += LEARNING * (lost_s - *delay_s).max(0.0);
        }
    }
}

impl Simulation {
    pub(super) fn heed_the_queues(&mut self) {
        if self.every(SURVEY_S) {
            self.guidance.fade();
            for agent in self.agents.iter().map(|it| it.1) {
                let lost_s = agent.delay_s - agent.granted_delay_s - USUAL_WAIT_S;
                if lost_s > 1.0 && agent.mode == Mode::Car {
                    self.guidance
                        .learn(agent.journey.berth().link.track(), lost_s as f32);
                }
            }
        }
        while let Some(((slot, id, step), route)) = self.guidance.errands.collect(self.ticks) {
            route.and_then(|route| self.take_advice(slot, id, step, route));
        }
        self.guidance.searches_left =
            MOST_SEARCHES.min(self.guidance.searches_left + SEARCHES_PER_S * self.settings.step_s);
        let period = (RETHINK_S / self.settings.step_s) as usize;
        for slot in self
            .agents
            .slots()
            .skip(self.ticks as usize % period)
            .step_by(period)
        {
            if self.guidance.searches_left >= 1.0
                && self
                    .agents
                    .get(slot)
                    .is_some_and(|agent| agent.mode == Mode::Car)
            {
                self.rethink(slot);
            }
        }
    }

    fn rethink(&mut self, slot: Slot) {
        let is_outdated = std::mem::take(&mut self.agents[slot].has_an_old_route);
        let (agent, graph, guide) = (
            &self.agents[slot],
            self.network.graph(Mode::Car),
            self.guidance.guide.clone(),
        );
        let (step, tracks) = (
            agent.journey.berth().step as usize,
            &agent.journey.route().tracks,
        );
        let queued_s = guide.queued_s(Mode::Car, &tracks[step + 1..]);
        // A search from here would not know how the driver came.
        let is_restricted = || {
            tracks[step.saturating_sub(RESTRICTION_TRACKS)..step]
                .iter()
                .filter_map(|&it| graph.index(it))
                .any(|it| graph.stage(it).is_guarded)
        };
        if agent.journey.is_fully_granted()
            || !is_outdated && queued_s < 1.5 * agent.accepted_s + RETHINK_DELAY_S
            || is_restricted()
        {
            self.agents[slot].accepted_s = agent.accepted_s.min(queued_s);
            return;
        }
        let (id, kind, gate, goal, old) = (
            agent.id,
            agent.character.kind,
            agent.journey.gate(),
            agent.journey.goal(),
            tracks[step..].to_vec(),
        );
        let search = move || {
            let (network, graph) = (&guide.network, guide.network.graph(Mode::Car));
            let route = guide.route(
                Mode::Car,
                id,
                [&[gate], &network.places_abreast(Mode::Car, goal)],
                &[],
            )?;
            let [old_s, new_s] = [&old, &route.tracks].map(|tracks| {
                tracks
                    .iter()
                    .filter_map(|&it| graph.index(it))
                    .map(guide.cost_s(Mode::Car, id))
                    .sum::<f32>()
            });
            network.fitted(kind, (new_s < WORTH_CHANGING * old_s).then_some(route)?)
        };
        self.network.prepare_routing(Mode::Car);
        self.guidance.errands.send(
            self.ticks + (LEAD_S / self.settings.step_s) as u64,
            (slot, id, step),
            search,
        );
        self.guidance.searches_left -= 1.0;
        self.agents[slot].accepted_s = queued_s;
    }

    /// The driver takes a route that starts at one `step` of theirs, if they have kept to it since.
    fn take_advice(
        &mut self,
        slot: Slot,
        id: AgentId,
        step: usize,
        mut route: Route,
    ) -> Option<()> {
        let journey = &self
            .agents
            .get(slot)
            .filter(|it| it.id == id && !it.journey.is_fully_granted())?
            .journey;
        let taken = &journey.route().tracks[step..=journey.berth().step as usize];
        (route.tracks.len() > taken.len() && route.tracks.starts_with(taken)).then_some(())?;
        route.tracks.drain(..taken.len() - 1);
        self.divert(slot, route);
        Some(())
    }

    /// `route` starts at the agent's gate.
    pub(super) fn divert(&mut self, slot: Slot, route: Route) {
        self.announce(slot, false);
        let agent = &mut self.agents[slot];
        agent
            .journey
            .divert(&mut self.atlas, &agent.character, route);
        (agent.refusal, agent.asks_s) = (None, 0.0);
    }
}
