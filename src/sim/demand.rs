//! Turns rates into trips, which are routed a little before they are due.

use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;

use super::agent::AgentId;
use super::errand::{Errands, LEAD_S};
use super::guide::Guide;
use super::places::Places;
use super::trip::{Booking, Planned};
use crate::document::{Conditions, Demand, Flow, Mode, PerMode, WalkerModel};

/// The shares of groups that have two, three and four members.
const GROUP_SIZES: [f64; 3] = [0.6, 0.3, 0.1];
const MEAN_GROUP: f64 = 2.5;

type Members = smallvec::SmallVec<[u64; 4]>;

/// Spreads trips at random but without drift: the n-th falls within the n-th equal share of time.
#[derive(Clone, Default)]
struct Clock {
    owed: f64,
    made: u64,
    /// Where the next trip falls within its share.
    jitter: Option<f64>,
    /// The steps at which the members of the next group fell due, and how many it is to have.
    gathered: Members,
    party: usize,
}

impl Clock {
    fn trips_due(&mut self, per_hour: f64, step_s: f64, random: &mut Pcg32) -> u64 {
        let before = self.made;
        self.owed += per_hour * step_s / 3600.0;
        while self.owed
            > self.made as f64
                + *self
                    .jitter
                    .get_or_insert_with(|| random.random_range(0.001..0.999))
        {
            (self.made, self.jitter) = (self.made + 1, None);
        }
        self.made - before
    }

    /// Adds a trip to the next party, and gives that once it is whole. `groups` is the share of
    /// walkers who go in one.
    fn gather(
        &mut self,
        step: u64,
        groups: f64,
        is_last: bool,
        random: &mut Pcg32,
    ) -> Option<Members> {
        if self.gathered.is_empty() {
            let (is_a_group, drawn) = (
                groups > 0.0
                    && random.random::<f64>() * (groups + MEAN_GROUP * (1.0 - groups)) < groups,
                random.random::<f64>(),
            );
            self.party = if is_a_group {
                2 + usize::from(drawn > GROUP_SIZES[0]) + usize::from(drawn > 1.0 - GROUP_SIZES[2])
            } else {
                1
            };
        }
        self.gathered.push(step);
        (is_last || self.gathered.len() == self.party).then(|| std::mem::take(&mut self.gathered))
    }
}

pub struct TripMaker {
    demand: Demand,
    stopped: bool,
    /// The design on which trips find their ends, if that is not the one that they run on.
    baseline: Option<(Guide, PerMode<Option<Arc<Places>>>)>,
    /// Found when a mode first needs them.
    places: PerMode<Option<Arc<Places>>>,
    /// One stream and one clock for each mode, so that changing one mode leaves the others' trips.
    streams: PerMode<(Pcg32, Clock)>,
    flow_clocks: Vec<Clock>,
    made: u64,
    /// The first step whose trips have not been booked.
    booked: u64,
    errands: Errands<(Booking, Members), Option<Planned>>,
}

fn places_on(guide: &Guide, known: &mut PerMode<Option<Arc<Places>>>, mode: Mode) -> Arc<Places> {
    let prepare = || {
        guide.network.prepare_routing(mode);
        Arc::new(Places::new(&guide.network, mode))
    };
    known[mode].get_or_insert_with(prepare).clone()
}

impl TripMaker {
    pub fn new(demand: Demand, seed: u64) -> Self {
        let mut seeds = Pcg32::seed_from_u64(seed);
        Self {
            stopped: false,
            baseline: None,
            places: PerMode::default(),
            streams: PerMode::from_fn(|_| (Pcg32::from_rng(&mut seeds), Clock::default())),
            flow_clocks: vec![Clock::default(); demand.flows.len()],
            demand,
            made: 0,
            booked: 0,
            errands: Errands::default(),
        }
    }

    /// The guide has another network.
    pub fn book_again(&mut self, guide: &Guide) {
        self.places = PerMode::default();
        for (_, (booking, members)) in self.errands.recall() {
            self.send(guide, booking, members);
        }
    }

    pub fn draw_ends_on(&mut self, baseline: Guide) {
        self.baseline = Some((baseline, PerMode::default()));
    }

    pub fn set_demand(&mut self, demand: Demand) {
        if demand.flows != self.demand.flows {
            self.flow_clocks = vec![Clock::default(); demand.flows.len()];
        }
        self.demand = demand;
    }

    pub fn conditions(&self) -> Conditions {
        self.demand.conditions
    }

    pub fn walker_model(&self) -> WalkerModel {
        self.demand.walker_model
    }

    /// Gives the walkers who fell due before the step `now`, and were still waiting for the rest of
    /// their groups.
    pub fn stop(&mut self, guide: &Guide, now: u64) -> Vec<Planned> {
        self.stopped = true;
        let mut parties: Vec<(Option<Flow>, Members)> = self
            .errands
            .recall()
            .into_iter()
            .map(|(_, (booking, members))| (booking.flow, members))
            .collect();
        parties.push((
            None,
            std::mem::take(&mut self.streams[Mode::Walk].1.gathered),
        ));
        parties.extend(
            self.demand
                .flows
                .iter()
                .zip(&mut self.flow_clocks)
                .map(|(flow, clock)| (Some(flow.clone()), std::mem::take(&mut clock.gathered))),
        );
        let plan = |(flow, members): (Option<Flow>, Members)| {
            let size =
                Some(members.iter().filter(|&&due| due < now).count()).filter(|&size| size > 0)?;
            let booking = self.booking(Mode::Walk, flow, size);
            self.planning(guide, booking)()
        };
        parties.into_iter().filter_map(plan).collect()
    }

    /// The next that falls due by the step `now`.
    pub fn request(&mut self, guide: &Guide, now: u64, step_s: f64) -> Option<Planned> {
        while !self.stopped && self.booked <= now + (LEAD_S / step_s) as u64 {
            Mode::ALL
                .into_iter()
                .for_each(|mode| self.book(guide, mode, None, step_s));
            (0..self.flow_clocks.len()).for_each(|index| {
                self.book(guide, self.demand.flows[index].mode, Some(index), step_s)
            });
            self.booked += 1;
        }
        std::iter::from_fn(|| self.errands.collect(now)).find_map(|it| it.1)
    }

    pub fn hand_out_errands(&mut self) {
        self.errands.hand_out();
    }

    /// One step's trips of a flow, or else of a mode's background.
    fn book(&mut self, guide: &Guide, mode: Mode, index: Option<usize>, step_s: f64) {
        let (flow, (random, background)) = (
            index.map(|index| &self.demand.flows[index]),
            &mut self.streams[mode],
        );
        let clock = index.map_or(background, |index| &mut self.flow_clocks[index]);
        let left = flow
            .and_then(|it| it.count)
            .unwrap_or(u64::MAX)
            .saturating_sub(clock.made);
        let due = if left > 0 {
            clock
                .trips_due(
                    flow.map_or(self.demand.per_hour[mode], |it| it.per_hour),
                    step_s,
                    random,
                )
                .min(left)
        } else {
            0
        };
        if due > 0 {
            let (groups, flow) = (
                if mode == Mode::Walk {
                    flow.and_then(|it| it.shares)
                        .unwrap_or(self.demand.shares)
                        .groups
                } else {
                    0.0
                },
                flow.cloned(),
            );
            let parties: smallvec::SmallVec<[Members; 2]> = (1..=due)
                .filter_map(|trip| clock.gather(self.booked, groups, trip == left, random))
                .collect();
            for members in parties {
                let booking = self.booking(mode, flow.clone(), members.len());
                self.send(guide, booking, members);
            }
        }
    }

    fn booking(&mut self, mode: Mode, flow: Option<Flow>, size: usize) -> Booking {
        let (id, shares) = (
            AgentId(self.made),
            flow.as_ref()
                .and_then(|it| it.shares)
                .unwrap_or(self.demand.shares),
        );
        self.made += size as u64;
        Booking {
            id,
            mode,
            seed: self.streams[mode].0.random(),
            size: size as u8,
            shares,
            may_use_pavements: mode == Mode::Scooter && self.demand.riding.scooters_on_pavements,
            flow,
        }
    }

    /// The work of planning a trip, for any thread to do.
    fn planning(
        &mut self,
        guide: &Guide,
        booking: Booking,
    ) -> impl FnOnce() -> Option<Planned> + use<> {
        let prepared = |guide: &Guide, known: &mut PerMode<Option<Arc<Places>>>| {
            if booking.may_use_pavements {
                guide.network.prepare_routing(Mode::Walk);
            }
            (guide.clone(), places_on(guide, known, booking.mode))
        };
        let (guide, places) = prepared(guide, &mut self.places);
        let baseline = self
            .baseline
            .as_mut()
            .map(|(guide, known)| prepared(guide, known));
        move || match baseline {
            Some((baseline, its_places)) => {
                booking.plan_as_in((&baseline, &its_places), &guide, &places)
            }
            None => booking.plan(&guide, &places, None),
        }
    }

    /// It is due when the last of its members is.
    fn send(&mut self, guide: &Guide, booking: Booking, members: Members) {
        let planning = self.planning(guide, booking.clone());
        self.errands
            .send(members[members.len() - 1], (booking, members), planning);
    }

    /// The trips that `origins` would have started in the last `period_s`, and at least
    /// two, so that a new road is seen in use at once.
    #[cfg(feature = "gui")]
    pub fn catch_up(
        &mut self,
        guide: &Guide,
        origins: &PerMode<super::places::Urn>,
        period_s: f64,
    ) -> Vec<Planned> {
        let mut trips = Vec::new();
        for mode in Mode::ALL {
            if origins[mode].weight() > 0.0 && self.demand.per_hour[mode] > 0.0 {
                let places = places_on(guide, &mut self.places, mode);
                let share = (origins[mode].weight() / places.streets.weight().max(1.0)).min(1.0);
                let expected = share * self.demand.per_hour[mode] * period_s / 3600.0;
                for _ in 0..(expected as u64).max(2) {
                    trips.extend(self.booking(mode, None, 1).plan(
                        guide,
                        &places,
                        Some(&origins[mode]),
                    ));
                }
            }
        }
        trips
    }
}
