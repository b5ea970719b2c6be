//! The traffic simulation: a fixed step, in which everyone decides from the old state and then
//! all move.
//!
//! Nobody leaves a bay without a grant for the whole way to the next one. A grant makes its holder
//! yield to every earlier grant that it conflicts with, so bodies never touch, and those who hold
//! grants cannot wait for one another in a circle. Priority only decides who is granted first.

mod admission;
mod agent;
mod claims;
mod demand;
mod departures;
mod frame;
mod gipps;
mod gridlock;
mod journey;
mod report;
#[cfg(feature = "gui")]
mod runner;
mod steering;
mod swap;
#[cfg(test)]
pub mod tests;
mod vehicles;
mod walkers;

use std::sync::Arc;

pub use frame::{AgentState, Frame};
pub use report::{ModeReport, Report};
#[cfg(feature = "gui")]
pub use {
    frame::Indicator,
    runner::{Order, Runner, Snapshot},
};

use self::agent::{Agents, Slot};
use self::report::{Outcome, Tally};
use crate::document::{Document, PerMode};
use crate::network::{Network, Router};

/// How a simulation runs.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// One seed gives one result, on any number of threads.
    pub seed: u64,
    /// The vehicles' step, which is kept within 0.01 and 2 s. Walkers may take finer ones.
    pub step_s: f64,
}

impl Settings {
    pub(crate) const STEPS_S: std::ops::RangeInclusive<f64> = 0.01..=2.0;
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            seed: 1,
            step_s: 0.1,
        }
    }
}

/// Traffic on a [`Network`].
pub struct Simulation {
    network: Arc<Network>,
    settings: Settings,
    ticks: u64,
    agents: Agents,
    claims: claims::Claims,
    trips: demand::TripMaker,
    /// Trips that have not yet found room to start.
    waiting: Vec<demand::Trip>,
    tallies: PerMode<Tally>,
    router: Router,
    desk: admission::Desk,
    moves: Vec<Option<vehicles::Move>>,
    crowd: walkers::Crowd,
}

impl Simulation {
    /// An empty network at time 0, with the demand of `document`.
    pub fn new(network: Arc<Network>, document: &Document, mut settings: Settings) -> Self {
        settings.step_s = settings
            .step_s
            .max(*Settings::STEPS_S.start())
            .min(*Settings::STEPS_S.end());
        Self {
            claims: claims::Claims::new(&network),
            trips: demand::TripMaker::new(&network, document.demand.clone(), settings.seed),
            desk: admission::Desk::new(&network),
            network,
            settings,
            ticks: 0,
            agents: Agents::default(),
            waiting: Vec::new(),
            tallies: PerMode::default(),
            router: Router::default(),
            moves: Vec::new(),
            crowd: walkers::Crowd::default(),
        }
    }

    /// Advances by one step.
    pub fn step(&mut self) {
        self.request_trips();
        self.start_trips();
        self.admit_to_zones();
        self.move_vehicles();
        self.move_walkers();
        self.finish_trips();
        self.break_gridlock();
        self.ticks += 1;
    }

    /// The simulated time.
    pub fn time_s(&self) -> f64 {
        self.ticks as f64 * self.settings.step_s
    }

    /// Requests no more trips. Those that were requested still start and finish.
    pub fn stop_demand(&mut self) {
        self.trips.stop();
    }

    /// Whether nobody is under way or waiting to start.
    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty() && self.agents.iter().next().is_none()
    }

    /// True on about one step in every `period_s`.
    fn every(&self, period_s: f64) -> bool {
        self.ticks
            .is_multiple_of((period_s / self.settings.step_s).ceil() as u64)
    }

    fn finish_trips(&mut self) {
        for slot in self.agents.slots() {
            if self
                .agents
                .get(slot)
                .is_some_and(|agent| agent.journey.has_arrived())
            {
                self.retire(slot, Outcome::Arrived);
            }
        }
    }

    fn retire(&mut self, slot: Slot, outcome: Outcome) {
        let Some(agent) = self.agents.remove(slot) else {
            return;
        };
        for leg in agent.journey.granted_legs() {
            self.claims.release(leg.link, slot);
        }
        let time_s = self.time_s();
        self.tallies[agent.mode].record(&agent, outcome, time_s);
    }
}
