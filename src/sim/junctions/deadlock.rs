//! Finds a ring of full storage links, and breaks it: by another way out if there is one, and else
//! by a rescue, which takes one vehicle off the network.

use smallvec::SmallVec;

use crate::network::{LinkId, LinkKind, Network, Route, TrackId};
use crate::sim::clock::Clock;
use crate::sim::reservations::Slot;
use crate::sim::routing::RouteChoice;
use crate::sim::travellers::{Outcome, Refusal, Travellers};
use crate::sim::vehicles::{Traffic, Vehicle};

/// Deadlocks are looked for this often.
const CHECK_S: f64 = 2.0;

/// Every driver at the head of a ring must have stood this long before it counts as locked.
const LOCKED_AFTER_S: f64 = 6.0;
/// They must all have stood this long before one is taken out.
const RESCUE_AFTER_S: f64 = 40.0;

/// A vehicle that has stood this long in a conflict area is taken out. Reservations cannot cause
/// that, unless an edit has put more vehicles into a storage link than it holds.
const WEDGED_S: f64 = 900.0;

/// So many other ways out of a ring are tried for each driver.
const MOST_EXITS: usize = 6;

/// Tells of which vehicles a deadlock should be looked for in this step.
pub fn suspects(clock: Clock) -> impl Fn(&Vehicle) -> bool + Sync {
    let is_due = clock.every(CHECK_S);
    move |vehicle| {
        is_due
            && (is_wedged(vehicle)
                || vehicle.pace().standing_s() > LOCKED_AFTER_S
                    && matches!(
                        vehicle.approach().refusal(),
                        Some(Refusal::Room | Refusal::Signal)
                    ))
    }
}

fn is_wedged(vehicle: &Vehicle) -> bool {
    vehicle.pace().standing_s() > WEDGED_S && !vehicle.journey().leg().is_storage()
}

/// Breaks the deadlock that a vehicle is in, if it is in one.
pub fn resolve(
    slot: Slot,
    traffic: &mut Traffic,
    routes: &RouteChoice,
    travellers: &mut Travellers,
) {
    if is_wedged(&traffic[slot]) {
        return traffic.end_trip(slot, Outcome::Rescued, travellers);
    }
    let Some(ring) = ring_from(slot, traffic) else {
        return;
    };
    let storage_track = |&slot: &Slot| traffic[slot].journey().storage().link.track();
    let full: Vec<TrackId> = ring.iter().map(storage_track).collect();
    for &slot in &ring {
        if let Some(route) = way_out(slot, &full, traffic, routes) {
            return traffic.divert(slot, route);
        }
    }
    let has_waited = |&slot: &Slot| traffic[slot].pace().standing_s() > RESCUE_AFTER_S;
    if ring.iter().all(has_waited) {
        // A test vehicle cannot be taken out by its proxy.
        let rescued = ring.iter().find(|&&slot| !traffic[slot].is_proxy());
        traffic.end_trip(*rescued.unwrap_or(&slot), Outcome::Rescued, travellers);
    }
}

/// The drivers who each wait for room in the next one's storage, if that leads back to `first`. A
/// ring is found from its lowest slot only.
fn ring_from(first: Slot, traffic: &Traffic) -> Option<SmallVec<[Slot; 64]>> {
    let reservations = traffic.reservations();
    let mut ring = SmallVec::new();
    let mut slot = first;
    while slot >= first && !ring.contains(&slot) {
        let vehicle = &traffic[slot];
        let beyond = vehicle.journey().passage().last()?;
        let waits_for_room = match vehicle.approach().refusal()? {
            Refusal::Room => true,
            // A red light hides that there is no room either.
            Refusal::Signal => !reservations.has_room(beyond, vehicle.driver(), Some(slot), 0),
            Refusal::StopSign | Refusal::Gap => false,
        };
        if !waits_for_room || vehicle.pace().standing_s() <= LOCKED_AFTER_S {
            return None;
        }
        ring.push(slot);
        slot = reservations.first_in(beyond.index)?;
    }
    (slot == first).then_some(ring)
}

/// A route to a driver's goal through any storage link that is not `full` and has room.
fn way_out(
    slot: Slot,
    full: &[TrackId],
    traffic: &mut Traffic,
    routes: &RouteChoice,
) -> Option<Route> {
    let network = routes.network();
    let vehicle = &traffic[slot];
    let id = vehicle.id();
    let driver = *vehicle.driver();
    let from = vehicle.journey().stop_line();
    let goals = network.places_abreast(vehicle.mode(), vehicle.journey().goal());
    let mut avoided = full.to_vec();
    // Each round rules out one more way out.
    for _ in 0..MOST_EXITS {
        let route = routes.route_for(driver.kind, id, [&[from], &goals], &avoided)?;
        let exit = storage_after(from.link, &route, network)?;
        if avoided.contains(&exit.track()) {
            return None;
        }
        let storage = traffic.leg(exit, driver.kind);
        if traffic
            .reservations()
            .has_room(&storage, &driver, Some(slot), 1)
        {
            return Some(route);
        }
        avoided.push(exit.track());
    }
    None
}

/// The next storage link of a route after `link`.
fn storage_after(link: LinkId, route: &Route, network: &Network) -> Option<LinkId> {
    let links = route.tracks.iter().flat_map(|&it| network.links_along(it));
    let mut later = links.skip_while(|&(id, _)| id != link).skip(1);
    Some(later.find(|(_, it)| it.kind == LinkKind::Storage)?.0)
}
