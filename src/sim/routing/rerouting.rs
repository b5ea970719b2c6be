//! Learns where the queues are, and has drivers think again on the way.

use std::sync::Arc;

use super::deferred_search::{DeferredSearches, lead_steps};
use super::route_choice::RouteChoice;
use crate::document::Mode;
use crate::network::{Network, Route, TrackId, TrackIndex};
use crate::sim::clock::Clock;
use crate::sim::reservations::Slot;
use crate::sim::travellers::TravellerId;
use crate::sim::vehicles::{Traffic, Vehicle};

/// Queues are looked at this often.
const SURVEY_S: f64 = 10.0;
/// The share of a known delay that is left after each survey.
const FADING: f32 = 0.9;
/// The share of a greater delay that a survey takes up, for each driver who has it.
const LEARNING: f32 = 0.35;
/// A shorter delay than this is none.
const LEAST_DELAY_S: f32 = 1.0;

/// So much of a wait at a junction is usual, and already in its travel time.
const USUAL_WAIT_S: f64 = 12.0;

/// A driver considers their route this often.
const RECONSIDER_S: f64 = 90.0;
/// They look for another if its queues have grown by this factor, and by this time more.
const QUEUE_GROWTH: f32 = 1.5;
const QUEUE_GROWTH_S: f32 = 60.0;
/// They change to one that takes less than this share of the time.
const WORTH_CHANGING: f32 = 0.9;

/// In a jammed city, searches would take all the time. At most so many are made in a second.
const SEARCHES_PER_S: f64 = 6.0;
/// Searches that were not needed are saved up, to no more than this.
const MOST_SEARCHES: f64 = 30.0;

/// A turn restriction runs through no more tracks than this.
const RESTRICTION_TRACKS: usize = 8;

/// The driver for whom a better route is being sought.
struct Asker {
    slot: Slot,
    id: TravellerId,
    /// The place in their route of the track on which the search starts.
    route_index: usize,
}

pub struct Rerouting {
    choice: RouteChoice,
    /// The tracks that have a delay.
    delayed: Vec<TrackIndex>,
    searches_left: f64,
    searches: DeferredSearches<Asker, Option<Route>>,
}

impl Rerouting {
    /// An edit makes a new one, since the tracks are numbered anew. The queues are soon learnt
    /// again.
    pub fn new(network: Arc<Network>) -> Self {
        Self {
            choice: RouteChoice::new(network),
            delayed: Vec::new(),
            searches_left: MOST_SEARCHES,
            searches: DeferredSearches::default(),
        }
    }

    /// By the queues that are known now.
    pub fn choice(&self) -> &RouteChoice {
        &self.choice
    }

    pub fn update(&mut self, clock: Clock, traffic: &mut Traffic) {
        if clock.every(SURVEY_S) {
            self.survey(traffic);
        }
        while let Some((asker, better)) = self.searches.pop_due(clock.ticks()) {
            if let Some(route) = better {
                take_route(&asker, route, traffic);
            }
        }
        self.searches_left =
            MOST_SEARCHES.min(self.searches_left + SEARCHES_PER_S * clock.step_s());
        let period = (RECONSIDER_S / clock.step_s()) as usize;
        let slots = traffic.vehicles().slots();
        for slot in slots.skip(clock.ticks() as usize % period).step_by(period) {
            let vehicle = traffic.vehicles().get(slot);
            if self.searches_left >= 1.0 && vehicle.is_some_and(|it| it.mode() == Mode::Car) {
                self.reconsider(slot, clock, traffic);
            }
        }
    }

    /// Lets spare threads start on the searches of this step.
    pub fn offer_searches(&mut self) {
        self.searches.offer();
    }

    fn survey(&mut self, traffic: &Traffic) {
        self.delayed.retain(|&track| {
            let delay_s = self.choice.delay_mut(track);
            *delay_s = if *delay_s > LEAST_DELAY_S {
                FADING * *delay_s
            } else {
                0.0
            };
            *delay_s > 0.0
        });
        for (_, vehicle) in traffic.vehicles().iter() {
            let lost_s = vehicle.delay_since_reservation_s() - USUAL_WAIT_S;
            if lost_s > LEAST_DELAY_S.into() && vehicle.mode() == Mode::Car {
                self.learn(vehicle.journey().storage().link.track(), lost_s as f32);
            }
        }
    }

    fn learn(&mut self, track: TrackId, lost_s: f32) {
        if let Some(track) = self.choice.network().graph(Mode::Car).index(track) {
            let delay_s = self.choice.delay_mut(track);
            if *delay_s == 0.0 {
                self.delayed.push(track);
            }
            *delay_s += LEARNING * (lost_s - *delay_s).max(0.0);
        }
    }

    fn reconsider(&mut self, slot: Slot, clock: Clock, traffic: &mut Traffic) {
        let is_outdated = traffic.route_memory_mut(slot).take_outdated();
        let vehicle = &traffic[slot];
        let journey = vehicle.journey();
        let route_index = journey.storage().route_index as usize;
        let tracks = &journey.route().tracks;
        let queues_s = self.choice.queues_s(&tracks[route_index + 1..]);
        let accepted_s = vehicle.route_memory().accepted_queues_s();
        let is_content = !is_outdated && queues_s < QUEUE_GROWTH * accepted_s + QUEUE_GROWTH_S;
        if journey.is_fully_reserved() || is_content || self.is_restricted(&tracks[..route_index]) {
            let least_s = accepted_s.min(queues_s);
            return traffic.route_memory_mut(slot).accept(least_s);
        }
        let asker = Asker {
            slot,
            id: vehicle.id(),
            route_index,
        };
        self.choice.network().prepare_routing(Mode::Car);
        let search =
            search_for_better(self.choice.clone(), vehicle, tracks[route_index..].to_vec());
        let due_tick = clock.ticks() + lead_steps(clock.step_s());
        self.searches.push(due_tick, asker, search);
        self.searches_left -= 1.0;
        traffic.route_memory_mut(slot).accept(queues_s);
    }

    /// Whether a driver who has come by these tracks may be within a turn restriction, of which a
    /// search from where they are would not know.
    fn is_restricted(&self, behind: &[TrackId]) -> bool {
        let graph = self.choice.network().graph(Mode::Car);
        let latest = behind.iter().rev().take(RESTRICTION_TRACKS);
        latest
            .filter_map(|&track| graph.index(track))
            .any(|track| graph.summary(track).begins_a_restriction)
    }
}

/// The work of finding a route from a vehicle's stop line that is clearly quicker than `planned`.
fn search_for_better(
    choice: RouteChoice,
    vehicle: &Vehicle,
    planned: Vec<TrackId>,
) -> impl FnOnce() -> Option<Route> + use<> {
    let id = vehicle.id();
    let kind = vehicle.kind();
    let from = vehicle.journey().stop_line();
    let goal = vehicle.journey().goal();
    move || {
        let network = choice.network();
        let goals = network.places_abreast(Mode::Car, goal);
        let route = choice.route(Mode::Car, id, [&[from], &goals], &[])?;
        let time_s = |tracks: &[TrackId]| -> f32 {
            let graph = network.graph(Mode::Car);
            let indexes = tracks.iter().filter_map(|&track| graph.index(track));
            indexes.map(choice.perceived_s(Mode::Car, id)).sum()
        };
        if time_s(&route.tracks) < WORTH_CHANGING * time_s(&planned) {
            network.fitted(kind, route)
        } else {
            None
        }
    }
}

/// The driver takes a route that was found for them, if they have kept to it since they asked.
fn take_route(asker: &Asker, mut route: Route, traffic: &mut Traffic) {
    let vehicle = traffic.vehicles().get(asker.slot);
    let Some(journey) = vehicle
        .filter(|it| it.id() == asker.id)
        .map(Vehicle::journey)
    else {
        return;
    };
    if journey.is_fully_reserved() {
        return;
    }
    let taken = &journey.route().tracks[asker.route_index..=journey.storage().route_index as usize];
    if route.tracks.len() > taken.len() && route.tracks.starts_with(taken) {
        route.tracks.drain(..taken.len() - 1);
        traffic.divert(asker.slot, route);
    }
}
