//! Turns rates into trips, which are routed a little before they are due.

use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;

use super::agent::AgentId;
use super::errand::{Errands, LEAD_S};
use super::guide::Guide;
use super::places::Places;
use super::trip::{Booking, Trip};
use crate::document::{Demand, Flow, Mode, PerMode};

/// Spreads trips at random but without drift: the n-th falls within the n-th equal share of time.
#[derive(Clone, Copy, Default)]
struct Clock {
    owed: f64,
    made: u64,
    /// Where the next trip falls within its share.
    jitter: Option<f64>,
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
}

pub struct TripMaker {
    demand: Demand,
    stopped: bool,
    /// Found when a mode first needs them.
    places: PerMode<Option<Arc<Places>>>,
    /// One stream and one clock for each mode, so that changing one mode leaves the others' trips.
    streams: PerMode<(Pcg32, Clock)>,
    flow_clocks: Vec<Clock>,
    made: u64,
    /// The first step whose trips have not been booked.
    booked: u64,
    errands: Errands<Booking, Option<Trip>>,
}

impl TripMaker {
    pub fn new(demand: Demand, seed: u64) -> Self {
        let mut seeds = Pcg32::seed_from_u64(seed);
        Self {
            stopped: false,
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
        for (due, booking) in self.errands.recall() {
            self.send(guide, due, booking);
        }
    }

    pub fn set_demand(&mut self, demand: Demand) {
        if demand.flows != self.demand.flows {
            self.flow_clocks = vec![Clock::default(); demand.flows.len()];
        }
        self.demand = demand;
    }

    pub fn stop(&mut self) {
        self.stopped = true;
        self.errands.recall();
    }

    /// The trips that fall due in one step.
    pub fn request(&mut self, guide: &Guide, now: u64, step_s: f64) -> impl Iterator<Item = Trip> {
        while !self.stopped && self.booked <= now + (LEAD_S / step_s) as u64 {
            self.book_a_step(guide, step_s);
            self.booked += 1;
        }
        std::iter::from_fn(move || self.errands.collect(now)).filter_map(|it| it.1)
    }

    fn book_a_step(&mut self, guide: &Guide, step_s: f64) {
        for mode in Mode::ALL {
            let (random, clock) = &mut self.streams[mode];
            for _ in 0..clock.trips_due(self.demand.per_hour[mode], step_s, random) {
                let booking = self.booking(mode, None);
                self.send(guide, self.booked, booking);
            }
        }
        for index in 0..self.flow_clocks.len() {
            let (flow, clock) = (
                self.demand.flows[index].clone(),
                &mut self.flow_clocks[index],
            );
            let left = flow.count.unwrap_or(u64::MAX).saturating_sub(clock.made);
            for _ in 0..clock
                .trips_due(flow.per_hour, step_s, &mut self.streams[flow.mode].0)
                .min(left)
            {
                let booking = self.booking(flow.mode, Some(flow.clone()));
                self.send(guide, self.booked, booking);
            }
        }
    }

    fn booking(&mut self, mode: Mode, flow: Option<Flow>) -> Booking {
        self.made += 1;
        Booking {
            id: AgentId(self.made - 1),
            mode,
            seed: self.streams[mode].0.random(),
            shares: self.demand.shares,
            flow,
        }
    }

    fn places(&mut self, guide: &Guide, mode: Mode) -> Arc<Places> {
        let prepare = || {
            rayon::join(
                || Arc::new(Places::new(&guide.network, mode)),
                || guide.network.prepare_routing(mode),
            )
            .0
        };
        self.places[mode].get_or_insert_with(prepare).clone()
    }

    fn send(&mut self, guide: &Guide, due: u64, booking: Booking) {
        let (places, guide) = (self.places(guide, booking.mode), guide.clone());
        self.errands.send(due, booking.clone(), move || {
            booking.trip(&guide, &places, None)
        });
    }

    /// The trips that `origins` would have started in the last `period_s`, and at least
    /// two, so that a new road is seen in use at once.
    #[cfg(feature = "gui")]
    pub fn catch_up(
        &mut self,
        guide: &Guide,
        origins: &PerMode<super::places::Urn>,
        period_s: f64,
    ) -> Vec<Trip> {
        let mut trips = Vec::new();
        for mode in Mode::ALL {
            if origins[mode].weight() > 0.0 && self.demand.per_hour[mode] > 0.0 {
                let places = self.places(guide, mode);
                let share = (origins[mode].weight() / places.streets.weight().max(1.0)).min(1.0);
                let expected = share * self.demand.per_hour[mode] * period_s / 3600.0;
                for _ in 0..(expected as u64).max(2) {
                    trips.extend(self.booking(mode, None).trip(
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
