//! Turns rates into trips, which are planned a little before they are due.

use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;
use smallvec::SmallVec;

use super::arrivals::{Arrivals, Party, Rate};
use super::planning::{plan, plan_as_in};
use super::trip::{PlannedTrip, Planning, TripRequest};
use super::trip_ends::TripEnds;
use crate::document::{Conditions, Demand, Flow, Mode, PerMode, Shares};
use crate::network::Network;
use crate::sim::clock::Clock;
use crate::sim::routing::{DeferredSearches, RouteChoice, lead_steps};
use crate::sim::travellers::TravellerId;

/// The trip ends of one network, found for each mode when it first needs them.
#[derive(Default)]
struct KnownEnds(PerMode<Option<Arc<TripEnds>>>);

impl KnownEnds {
    fn get(&mut self, network: &Network, mode: Mode) -> Arc<TripEnds> {
        let find = || {
            network.prepare_routing(mode);
            Arc::new(TripEnds::new(network, mode))
        };
        self.0[mode].get_or_insert_with(find).clone()
    }
}

/// All that another thread needs of one design, to plan a trip on it.
struct Design {
    routes: RouteChoice,
    ends: Arc<TripEnds>,
}

impl Design {
    fn prepared(request: &TripRequest, routes: &RouteChoice, ends: &mut KnownEnds) -> Self {
        if request.may_use_pavements {
            routes.network().prepare_routing(Mode::Walk);
        }
        Self {
            routes: routes.clone(),
            ends: ends.get(routes.network(), request.mode),
        }
    }

    fn planning<'a>(&'a self, request: &'a TripRequest) -> Planning<'a> {
        Planning {
            request,
            routes: &self.routes,
            ends: &self.ends,
            origins: None,
        }
    }
}

pub struct TripGenerator {
    demand: Demand,
    is_stopped: bool,
    /// When it will be stopped, if that is known.
    until_s: f64,
    ends: KnownEnds,
    /// The design on which trips find their ends, if that is not the one that they run on.
    baseline: Option<(RouteChoice, KnownEnds)>,
    /// One stream for each mode, so that changing one mode leaves the others' trips.
    random: PerMode<Pcg32>,
    background: PerMode<Arrivals>,
    /// One for each of the demand's flows.
    flows: Vec<Arrivals>,
    /// For the streams of flows that are added later.
    seeds: Pcg32,
    next_id: u64,
    /// The first step whose trips have not been requested.
    next_tick: u64,
    searches: DeferredSearches<(TripRequest, Party), Option<PlannedTrip>>,
}

impl TripGenerator {
    pub fn new(demand: Demand, seed: u64) -> Self {
        let mut seeds = Pcg32::seed_from_u64(seed);
        Self {
            is_stopped: false,
            until_s: f64::INFINITY,
            ends: KnownEnds::default(),
            baseline: None,
            random: PerMode::from_fn(|_| Pcg32::from_rng(&mut seeds)),
            background: PerMode::from_fn(|_| Arrivals::new(&mut seeds)),
            flows: arrivals_of(&demand, &mut seeds),
            seeds,
            demand,
            next_id: 0,
            next_tick: 0,
            searches: DeferredSearches::default(),
        }
    }

    pub fn conditions(&self) -> Conditions {
        self.demand.conditions
    }

    pub fn set_demand(&mut self, demand: Demand) {
        if demand.flows != self.demand.flows {
            self.flows = arrivals_of(&demand, &mut self.seeds);
        }
        self.demand = demand;
    }

    /// Before the first trip: the run will stop the demand at this time, so that the last part of a
    /// quarter hour gets its share of trips exactly too.
    pub fn expect_to_stop_at(&mut self, time_s: f64) {
        self.until_s = time_s;
    }

    /// Trips are to have the ends that they would have on another design.
    pub fn draw_ends_on(&mut self, baseline: Arc<Network>) {
        self.baseline = Some((RouteChoice::new(baseline), KnownEnds::default()));
    }

    /// Plans the trips that are not yet due again, on an edited network.
    pub fn carry_over(&mut self, routes: &RouteChoice) {
        self.ends = KnownEnds::default();
        for (request, party) in self.searches.cancel_all() {
            self.plan_ahead(request, party, routes);
        }
    }

    /// The next trip that has fallen due.
    pub fn next_due(&mut self, clock: Clock, routes: &RouteChoice) -> Option<PlannedTrip> {
        let step_s = clock.step_s();
        while !self.is_stopped && self.next_tick <= clock.ticks() + lead_steps(step_s) {
            for mode in Mode::ALL {
                self.request_step(mode, None, step_s, routes);
            }
            for index in 0..self.flows.len() {
                self.request_step(self.demand.flows[index].mode, Some(index), step_s, routes);
            }
            self.next_tick += 1;
        }
        std::iter::from_fn(|| self.searches.pop_due(clock.ticks())).find_map(|(_, trip)| trip)
    }

    /// Lets spare threads start on the trips that were requested in this step.
    pub fn offer_searches(&mut self) {
        self.searches.offer();
    }

    /// Requests no more. Gives the trips of walkers who have fallen due already, and were waiting
    /// for the rest of their groups.
    pub fn stop(&mut self, clock: Clock, routes: &RouteChoice) -> Vec<PlannedTrip> {
        self.is_stopped = true;
        let planned = self.searches.cancel_all().into_iter();
        let mut parties: Vec<(Option<Flow>, Party)> =
            planned.map(|(it, party)| (it.flow, party)).collect();
        parties.push((None, self.background[Mode::Walk].take_gathering()));
        for (flow, arrivals) in self.demand.flows.iter().zip(&mut self.flows) {
            parties.push((Some(flow.clone()), arrivals.take_gathering()));
        }
        let mut trips = Vec::new();
        for (flow, party) in parties {
            let size = party.iter().filter(|&&due| due < clock.ticks()).count();
            if size > 0 {
                let request = self.request(Mode::Walk, flow, size);
                trips.extend(self.search(request, routes)());
            }
        }
        trips
    }

    /// Requests one step's trips of the flow that has an index, or else of a mode's background.
    fn request_step(
        &mut self,
        mode: Mode,
        index: Option<usize>,
        step_s: f64,
        routes: &RouteChoice,
    ) {
        let flow = index.map(|index| &self.demand.flows[index]);
        let arrivals = match index {
            Some(index) => &mut self.flows[index],
            None => &mut self.background[mode],
        };
        let rate = Rate {
            per_hour: flow.map_or(self.demand.per_hour[mode], |it| it.per_hour),
            most_trips: flow.and_then(|it| it.count).unwrap_or(u64::MAX),
            until_s: self.until_s,
        };
        let from_s = self.next_tick as f64 * step_s;
        let due = arrivals.advance(rate, from_s..from_s + step_s);
        if due == 0 {
            return;
        }
        let group_share = match mode {
            Mode::Walk => shares_of(flow, &self.demand).groups,
            _ => 0.0,
        };
        let mut parties: SmallVec<[Party; 2]> = (0..due)
            .filter_map(|_| arrivals.gather(self.next_tick, group_share))
            .collect();
        if arrivals.made() == rate.most_trips {
            // The flow is over, so nobody else will join the last group.
            parties.extend(Some(arrivals.take_gathering()).filter(|it| !it.is_empty()));
        }
        let flow = flow.cloned();
        for party in parties {
            let request = self.request(mode, flow.clone(), party.len());
            self.plan_ahead(request, party, routes);
        }
    }

    fn request(&mut self, mode: Mode, flow: Option<Flow>, size: usize) -> TripRequest {
        let id = TravellerId(self.next_id);
        self.next_id += size as u64;
        TripRequest {
            id,
            mode,
            seed: self.random[mode].random(),
            size: size as u8,
            shares: shares_of(flow.as_ref(), &self.demand),
            may_use_pavements: mode == Mode::Scooter && self.demand.riding.scooters_on_pavements,
            flow,
        }
    }

    /// The trip is due when the last of its party is.
    fn plan_ahead(&mut self, request: TripRequest, party: Party, routes: &RouteChoice) {
        let search = self.search(request.clone(), routes);
        let due_tick = party[party.len() - 1];
        self.searches.push(due_tick, (request, party), search);
    }

    /// The work of planning a trip, for any thread to do.
    fn search(
        &mut self,
        request: TripRequest,
        routes: &RouteChoice,
    ) -> impl FnOnce() -> Option<PlannedTrip> + use<> {
        let design = Design::prepared(&request, routes, &mut self.ends);
        let baseline = self.baseline.as_mut();
        let baseline = baseline.map(|(routes, ends)| Design::prepared(&request, routes, ends));
        move || match baseline {
            Some(baseline) => plan_as_in(baseline.planning(&request), design.planning(&request)),
            None => plan(design.planning(&request)),
        }
    }

    /// Some trips from the roads that an edit has added, so that they are seen in use at once.
    #[cfg(feature = "gui")]
    pub fn trips_on_new_roads(&mut self, old: &Network, routes: &RouteChoice) -> Vec<PlannedTrip> {
        /// They are as many as those roads would have started in this time, which is about as long
        /// as traffic takes to find a road by itself.
        const CATCH_UP_S: f64 = 180.0;
        const LEAST_TRIPS: u64 = 2;

        let change = crate::sim::links::NetworkChange::new(old, routes.network());
        let mut trips = Vec::new();
        for mode in Mode::ALL {
            let origins = super::trip_ends::WeightedLinks::newly_built(&change, mode);
            let per_hour = self.demand.per_hour[mode];
            if origins.weight() <= 0.0 || per_hour <= 0.0 {
                continue;
            }
            let ends = self.ends.get(routes.network(), mode);
            let share = (origins.weight() / ends.street_weight().max(1.0)).min(1.0);
            let expected = share * per_hour * CATCH_UP_S / 3600.0;
            for _ in 0..(expected as u64).max(LEAST_TRIPS) {
                trips.extend(plan(Planning {
                    request: &self.request(mode, None, 1),
                    routes,
                    ends: &ends,
                    origins: Some(&origins),
                }));
            }
        }
        trips
    }
}

fn arrivals_of(demand: &Demand, seeds: &mut Pcg32) -> Vec<Arrivals> {
    demand.flows.iter().map(|_| Arrivals::new(seeds)).collect()
}

fn shares_of(flow: Option<&Flow>, demand: &Demand) -> Shares {
    flow.and_then(|it| it.shares).unwrap_or(demand.shares)
}
