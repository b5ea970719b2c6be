//! The traffic simulation: a fixed step, in which everyone decides from the old state and then
//! all move.
//!
//! Nobody leaves a bay without a grant for the whole way to the next one. Grants are in one order,
//! and a holder yields to every earlier grant that it conflicts with, so bodies never touch, and
//! those who hold grants cannot wait for one another in a circle. Priority only decides that order.

mod admission;
mod agent;
mod atlas;
pub mod autonomy;
mod cells;
mod character;
mod claims;
mod crowd;
mod demand;
mod departures;
mod errand;
mod frame;
mod grants;
mod gridlock;
mod guidance;
mod guide;
mod journey;
mod kinks;
mod lane_change;
mod leg;
mod lights;
#[cfg_attr(
    not(feature = "gui"),
    expect(dead_code, reason = "only the window has layers and charts")
)]
pub mod measure;
mod models;
mod oncoming;
mod overtaking;
mod pairing;
mod places;
mod relay;
mod report;
mod rides;
#[cfg(feature = "gui")]
mod runner;
mod spare;
mod store;
mod swap;
mod sway;
#[cfg(test)]
pub mod tests;
mod timetable;
mod trip;
mod vehicles;
#[cfg(feature = "gui")]
mod watch;

use std::sync::Arc;

pub use cells::Detail;
pub use frame::{AgentState, Frame};
pub(crate) use models::calibration;
pub use pairing::{Entry, Ledger};
pub use report::{ModeReport, Outcome, Report};
pub use timetable::{Course, Departure, timetable};
#[cfg(feature = "gui")]
pub use {
    agent::Refusal,
    frame::Indicator,
    models::velocity_intervals::Plan as Hurry,
    runner::{Attention, Order, Runner, Snapshot},
    watch::{Doing, Watch},
};

use self::agent::Event;
use self::report::{Ending, Tally};
use self::store::{Agents, Events, Slot};
use crate::document::{Document, Mode, PerMode};
use crate::geometry::{Bounds, Point};
use crate::network::Network;

/// How a simulation runs.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// One seed gives one result, on any number of threads.
    pub seed: u64,
    /// The vehicles' step, which is kept within 0.01 and 2 s. Walkers may take finer ones.
    pub step_s: f64,
    /// How closely motor vehicles are simulated.
    pub detail: Detail,
}

impl Settings {
    pub(crate) const STEPS_S: std::ops::RangeInclusive<f64> = 0.01..=2.0;
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            seed: 1,
            step_s: 0.1,
            detail: Detail::Full,
        }
    }
}

/// For how long trips start, and how much longer they are waited for.
#[derive(Clone, Copy, Debug)]
pub struct Period {
    pub duration_s: f64,
    pub drain_s: f64,
}

/// It takes this long for the streets to fill.
const WARM_UP_S: f64 = 300.0;

/// Traffic on a [`Network`].
pub struct Simulation {
    network: Arc<Network>,
    atlas: atlas::Atlas,
    settings: Settings,
    detailed_area: Option<Bounds>,
    /// Where the latest were made.
    rescues: Vec<Point>,
    ticks: u64,
    agents: Agents,
    claims: claims::Claims,
    trips: demand::TripMaker,
    /// Trips that have not yet found room to start.
    waiting: Vec<trip::Trip>,
    tallies: PerMode<Tally>,
    guidance: guidance::Guidance,
    lights: lights::Lights,
    /// What the latest moves have left to be done.
    events: Vec<Events>,
    desk: admission::Desk,
    spare_yields: spare::Spare<claims::Yield>,
    crowd: crowd::Crowd,
    /// What is left of the rides that go partly on lanes and partly over open ground, last first.
    onward: rustc_hash::FxHashMap<agent::AgentId, Vec<rides::Stage>>,
    meter: Option<Box<measure::Meter>>,
    ledger: Option<Ledger>,
    proving: autonomy::TestDrives,
}

impl Simulation {
    /// An empty network at time 0, with the demand of `document`.
    pub fn new(network: Arc<Network>, document: &Document, mut settings: Settings) -> Self {
        settings.step_s = settings
            .step_s
            .max(*Settings::STEPS_S.start())
            .min(*Settings::STEPS_S.end());
        Self {
            atlas: atlas::Atlas::new(network.clone(), document.demand.riding),
            claims: claims::Claims::new(&network),
            trips: demand::TripMaker::new(document.demand.clone(), settings.seed),
            desk: Default::default(),
            spare_yields: Default::default(),
            guidance: guidance::Guidance::new(network.clone()),
            network,
            settings,
            detailed_area: None,
            rescues: Vec::new(),
            ticks: 0,
            agents: Agents::default(),
            waiting: Vec::new(),
            tallies: PerMode::default(),
            lights: Default::default(),
            events: Vec::new(),
            crowd: Default::default(),
            onward: Default::default(),
            meter: None,
            ledger: None,
            proving: Default::default(),
        }
    }

    /// Advances by one step.
    pub fn step(&mut self) {
        self.request_trips();
        self.heed_the_queues();
        self.start_trips();
        self.lift_warnings();
        self.move_walkers();
        self.move_test_vehicles();
        self.move_vehicles();
        // The rest of the step is for one thread, which leaves the others free to find routes.
        self.trips.hand_out_errands();
        self.guidance.hand_out_errands();
        self.handle_events();
        self.admit_to_zones();
        self.ticks += 1;
        self.take_readings();
    }

    /// Has `step` advance it to the end of a period, or until everyone has arrived after that.
    pub(crate) fn run<E>(
        &mut self,
        period: Period,
        mut step: impl FnMut(&mut Self) -> Result<(), E>,
    ) -> Result<(), E> {
        let before = |it: &Self, end_s: f64| it.time_s() + it.settings.step_s / 2.0 < end_s;
        while before(self, period.duration_s) {
            step(self)?;
        }
        self.stop_demand();
        while before(self, period.duration_s + period.drain_s) && !self.is_empty() {
            step(self)?;
        }
        Ok(())
    }

    /// Fills the streets, unless the project has a flow that ends, and would be over before anyone
    /// saw it.
    pub(crate) fn warm_up(&mut self, document: &Document, goes_on: impl Fn() -> bool) {
        let is_wanted = (document.road_count() > 0 || !document.scenery.is_empty())
            && document.demand.flows.iter().all(|it| it.count.is_none());
        while is_wanted && self.time_s() < WARM_UP_S && goes_on() {
            self.step();
        }
    }

    /// The simulated time.
    pub fn time_s(&self) -> f64 {
        self.ticks as f64 * self.settings.step_s
    }

    pub(crate) fn step_s(&self) -> f64 {
        self.settings.step_s
    }

    /// Requests no more trips. Those that were requested still start and finish.
    pub fn stop_demand(&mut self) {
        for planned in self.trips.stop(&self.guidance.guide, self.ticks) {
            self.enqueue(planned);
        }
    }

    /// Whether nobody is under way or waiting to start.
    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
            && self.crowd.waiting().is_empty()
            && Mode::ALL.iter().all(|&mode| self.tallies[mode].active == 0)
    }

    /// True on about one step in every `period_s`.
    fn every(&self, period_s: f64) -> bool {
        self.ticks
            .is_multiple_of((period_s / self.settings.step_s).ceil() as u64)
    }

    /// First all that frees links, and then all that asks for them.
    fn handle_events(&mut self) {
        let mut events = std::mem::take(&mut self.events);
        self.agents.read_ahead(|| {
            let claims = events.iter().flatten().map(|&(_, event)| match event {
                Event::Left(link) => self.claims.on(link).len(),
                _ => 0,
            });
            claims.sum::<usize>()
        });
        for &(slot, event) in events.iter().flatten() {
            match event {
                Event::Left(link) => _ = self.claims.release(link, slot),
                Event::Swept(encounters) => self.lift_shadows(slot, encounters),
                Event::ChangedLane(bay) => {
                    self.withdraw(bay, slot);
                    self.find_leaders(slot);
                }
                Event::Arrived => self.arrive(slot),
                Event::NearsItsGate
                | Event::Wishes(_)
                | Event::WouldPass
                | Event::IsPassing
                | Event::IsStuck => {}
            }
        }
        for (slot, event) in events.iter_mut().flat_map(|it| it.drain(..)) {
            match event {
                Event::NearsItsGate if self.agents.get(slot).is_some() => self.approach(slot),
                Event::Wishes(wish) if self.agents.get(slot).is_some() => {
                    _ = self.change_lane(slot, wish)
                }
                Event::WouldPass if self.agents.get(slot).is_some() => _ = self.begin_pass(slot),
                Event::IsPassing if self.agents.get(slot).is_some() => _ = self.go_on_passing(slot),
                Event::IsStuck if self.agents.get(slot).is_some() => self.break_gridlock(slot),
                _ => {}
            }
        }
        self.events = events;
    }

    fn retire(&mut self, slot: Slot, outcome: Outcome) {
        if self.agents.get(slot).is_some() {
            self.disclaim(slot);
        }
        self.forget(slot, outcome, None);
    }

    /// Takes out a vehicle that has no claims. `place` is where it was, if that is no longer on the
    /// network.
    fn forget(&mut self, slot: Slot, outcome: Outcome, place: Option<Point>) {
        if let Some(agent) = self.agents.remove(slot) {
            let place = place.unwrap_or_else(|| agent.vertex(&self.network).pose.position);
            if !agent.is_proxy {
                self.record(
                    (agent.id, agent.mode),
                    outcome,
                    place,
                    Ending {
                        length_m: agent.journey.odometer_m,
                        started_s: agent.started_s,
                        delay_s: agent.delay_s,
                    },
                );
            }
            self.onward.remove(&agent.id);
            self.atlas.spare.keep(agent.journey.legs);
            self.spare_yields.keep(agent.yields);
        }
    }
}
