//! Carries the vehicles over to an edited network, between two steps.
//!
//! A vehicle on a piece that the edit left alone keeps its place exactly, and its route if all of
//! that survives. Others are found again by their pose, and rerouted. Then all reservations are
//! made afresh, in an order that agrees with where the bodies stand.

use std::sync::Arc;

use super::overtaking;
use super::traffic::Traffic;
use super::vehicle::{LaneChange, Tail, Vehicle};
use crate::geometry::Bounds;
use crate::network::{LinkId, LinkIndex, LinkKind, Network, Place, Route, TrackId};
use crate::sim::links::{Leg, LinkCache, NetworkChange};
use crate::sim::reservations::{Reservation, Reservations, Slot};
use crate::sim::travellers::{Outcome, Travellers};

/// A long vehicle in a junction cannot be fitted into a change that is nearer than this.
const LONG_VEHICLE_REACH_M: f64 = 12.0;

/// Traffic that is on its new network, and has no reservations there yet.
#[must_use = "vehicles cannot move until they have reservations again"]
pub struct CarryOver {
    /// Pairs of a vehicle and one that it was yielding to, where either is long. Their conflicts
    /// are not the network's, so only these tell who goes first. They are sorted.
    precedents: Vec<(Slot, Slot)>,
}

/// A vehicle that stands in a conflict area and has no reservation yet.
#[derive(Clone, Copy)]
struct Pending {
    slot: Slot,
    place: Place,
}

impl CarryOver {
    /// Gives every vehicle a journey on the new network, or removes it. `find_route` finds one from
    /// any of some places to any of some others.
    pub fn begin(
        traffic: &mut Traffic,
        network: Arc<Network>,
        change: &NetworkChange,
        travellers: &mut Travellers,
        find_route: impl Fn(&Vehicle, [&[Place]; 2]) -> Option<Route>,
    ) -> Self {
        traffic.reservations = Reservations::new(&network);
        traffic.links = LinkCache::new(network, *traffic.links.riding());
        let precedents = long_precedents(traffic);
        for slot in traffic.vehicles.slots() {
            let Some(vehicle) = traffic.vehicles.get(slot) else {
                continue;
            };
            let last_stood_on = match new_route(vehicle, change, &find_route) {
                Some(route) => match carry(slot, route, traffic, change) {
                    true => continue,
                    false => change.new,
                },
                None => change.old,
            };
            let position = traffic[slot].vertex(last_stood_on).pose.position;
            traffic.end_unreserved_trip(slot, Outcome::Removed, position, travellers);
        }
        Self { precedents }
    }

    /// Reserves storage for those who stand in it, front first. Those in conflict areas follow,
    /// each as soon as nobody who is still without a reservation stands in their way. If none can,
    /// one is removed.
    pub fn reserve(&self, traffic: &mut Traffic, travellers: &mut Travellers) {
        let vehicles = traffic.vehicles.iter();
        let mut standing: Vec<Pending> = vehicles
            .map(|(slot, vehicle)| Pending {
                slot,
                place: vehicle.journey().place(),
            })
            .collect();
        standing.sort_by(|a, b| {
            let by_link = a.place.link.cmp(&b.place.link);
            by_link.then(b.place.at_m.total_cmp(&a.place.at_m))
        });
        let (stored, mut pending): (Vec<Pending>, Vec<Pending>) = standing
            .into_iter()
            .partition(|it| traffic[it.slot].journey().leg().is_storage());
        for vehicle in stored {
            reserve_present_passage(vehicle.slot, traffic);
        }
        while !pending.is_empty() {
            let (blocked, free): (Vec<Pending>, Vec<Pending>) = pending
                .iter()
                .partition(|it| self.obstruction(it.slot, &pending, traffic).is_some());
            pending = blocked;
            if free.is_empty() {
                // As many steps as there are vehicles must end on a cycle.
                let slot = pending.iter().fold(pending[0].slot, |slot, _| {
                    self.obstruction(slot, &pending, traffic).unwrap_or(slot)
                });
                pending.retain(|it| it.slot != slot);
                traffic.end_trip(slot, Outcome::Removed, travellers);
            }
            for vehicle in free {
                reserve_present_passage(vehicle.slot, traffic);
            }
        }
    }

    /// Gives vehicles back what they hold beside their routes, and finds their leaders.
    pub fn finish(self, traffic: &mut Traffic) {
        let slots: Vec<Slot> = traffic.vehicles.iter().map(|(slot, _)| slot).collect();
        for &slot in &slots {
            resume_lane_change(slot, traffic);
            resume_tail(slot, traffic);
            traffic.reserve_for_pass(slot);
        }
        for slot in slots {
            traffic.find_leaders(slot);
        }
    }

    /// One of `pending`, which is in order of link, who could not yield to a vehicle.
    fn obstruction(&self, slot: Slot, pending: &[Pending], traffic: &Traffic) -> Option<Slot> {
        let from_own = &self.precedents[self.precedents.partition_point(|it| it.0 < slot)..];
        let mut firsts = from_own.iter().take_while(|it| it.0 == slot).map(|it| it.1);
        if let Some(first) = firsts.find(|&first| pending.iter().any(|it| it.slot == first)) {
            return Some(first);
        }
        let others_on = |link: LinkId| {
            pending[pending.partition_point(|it| it.place.link < link)..]
                .iter()
                .take_while(move |it| it.place.link == link)
                .filter(move |it| it.slot != slot)
        };
        let journey = traffic[slot].journey();
        let in_the_way_on = |leg: &Leg| {
            let own_m = journey.odometer_m() - leg.track_start_m;
            let ahead = others_on(leg.link).find(|other| other.place.at_m > own_m);
            ahead.or_else(|| {
                let conflicts = traffic.network().conflicts(leg.link).iter();
                let mut to_come = conflicts.filter(|it| own_m < it.own_span_m()[1]);
                to_come.find_map(|conflict| {
                    let [from_m, to_m] = conflict.other_span_m();
                    let too_far_m = from_m.max(own_m - conflict.own_lead_m()) + 1e-6;
                    others_on(conflict.other)
                        .find(|other| other.place.at_m > too_far_m && other.place.at_m < to_m)
                })
            })
        };
        let passage = journey.legs(journey.present_passage());
        Some(passage.iter().find_map(in_the_way_on)?.slot)
    }
}

fn long_precedents(traffic: &Traffic) -> Vec<(Slot, Slot)> {
    let is_long = |slot| {
        let vehicle = traffic.vehicles.get(slot);
        vehicle.is_some_and(|it| it.kind().is_long())
    };
    let mut pairs = Vec::new();
    for (slot, vehicle) in traffic.vehicles.iter() {
        let obligations = vehicle.obligations();
        for duty in obligations.yields().iter().chain(obligations.leaders()) {
            if duty.still_holds(traffic.motions()) && (is_long(slot) || is_long(duty.slot)) {
                pairs.push((slot, duty.slot));
            }
        }
    }
    pairs.sort_unstable();
    pairs
}

fn new_route(
    vehicle: &Vehicle,
    change: &NetworkChange,
    find_route: impl Fn(&Vehicle, [&[Place]; 2]) -> Option<Route>,
) -> Option<Route> {
    let journey = vehicle.journey();
    let mode = vehicle.mode();
    let kind = vehicle.kind();
    let new = change.new;
    let kept = change.route(journey.tracks_ahead(), [journey.place(), journey.goal()]);
    let route = kept.and_then(|route| new.fitted(kind, route)).or_else(|| {
        let body = if mode.is_rider() || vehicle.pass().is_some() {
            journey.vertex(change.old, mode, journey.odometer_m())
        } else {
            vehicle.vertex(change.old)
        };
        let origins = change.places(mode, journey.place(), body);
        let goals = new.nearest_storage(mode, change.old.vertex(journey.goal()).pose.position);
        find_route(vehicle, [&origins, &goals])
    })?;
    let origin = route.ends[0];
    let may_stand = || {
        new.link(origin.link).kind == LinkKind::Storage
            && new.standing_place(kind, origin) == Some(origin)
    };
    let is_clear_of_the_edit = || {
        let reach = Bounds::around(new.vertex(origin).pose.position, LONG_VEHICLE_REACH_M);
        !change.areas().iter().any(|area| area.intersects(reach))
    };
    (!kind.is_long() || may_stand() || is_clear_of_the_edit()).then_some(route)
}

/// Puts a vehicle on its new route. Says `false` if it is in a pass that there is no room for.
fn carry(slot: Slot, route: Route, traffic: &mut Traffic, change: &NetworkChange) -> bool {
    let new = change.new;
    let vehicle = &mut traffic.vehicles[slot];
    vehicle.start_again(&mut traffic.links, route);
    if let Some(pass) = vehicle.pass() {
        vehicle.set_pass(overtaking::carried(pass, new, vehicle));
        if vehicle.pass().is_none() {
            return false;
        }
    }
    let link_at = |track: TrackId, at_m: f64| {
        let is_kept = change.keeps(track);
        is_kept.then(|| new.numbering().of(new.place_on(track, at_m).link))
    };
    vehicle.set_lane_change(vehicle.lane_change().and_then(|old| {
        let storage = link_at(old.track, vehicle.odometer_m() - old.track_start_m)?;
        Some(LaneChange { storage, ..old })
    }));
    vehicle.set_tail(vehicle.tail().and_then(|old| {
        let storage = link_at(old.track, 0.0)?;
        Some(Tail { storage, ..old })
    }));
    true
}

/// Reserves from where a vehicle stands to the first storage link, after everyone else.
fn reserve_present_passage(slot: Slot, traffic: &mut Traffic) {
    let vehicle = &traffic[slot];
    let legs = vehicle.journey().present_passage();
    let applicant = traffic.applicant(slot, vehicle.journey().legs(legs.clone()));
    let mut rivals = Vec::new();
    traffic.find_rivals(applicant, &mut rivals, |_, _, _| false);
    traffic.reserve(slot, legs, &rivals);
}

/// Gives a driver who is changing lanes their reservation of the old one again, if that is still
/// storage.
fn resume_lane_change(slot: Slot, traffic: &mut Traffic) {
    let Some(change) = traffic[slot].lane_change() else {
        return;
    };
    let network = traffic.network();
    let at_m = traffic[slot].odometer_m() - change.track_start_m;
    if network.link(network.place_on(change.track, at_m).link).kind == LinkKind::Storage {
        reserve_in_leaving(
            slot,
            change.storage,
            change.track_start_m,
            change.to_m,
            traffic,
        );
    } else {
        traffic.vehicles[slot].set_lane_change(None);
    }
}

/// Gives a vehicle its reservation of the storage link that it has just left, if the next in line
/// there could reach its tail.
fn resume_tail(slot: Slot, traffic: &mut Traffic) {
    let vehicle = &mut traffic.vehicles[slot];
    let own = *vehicle.journey().leg();
    let odometer_m = vehicle.odometer_m();
    let track = vehicle.tail().map_or(own.link.track(), |it| it.track);
    let track_start_m = vehicle
        .tail()
        .map_or(own.track_start_m, |it| it.track_start_m);
    let mut legs = traffic.links.legs(track, vehicle.kind()).iter();
    let behind = legs.rfind(|leg| {
        leg.is_storage() && leg.link != own.link && track_start_m + leg.to_m <= odometer_m
    });
    let tail = behind.map(|leg| Tail {
        track,
        storage: leg.index,
        track_start_m,
        until_m: track_start_m + leg.reserved_until_m(vehicle.driver()),
    });
    let tail = tail.filter(|it| it.until_m > odometer_m);
    vehicle.set_tail(tail);
    if let Some(tail) = tail {
        reserve_in_leaving(slot, tail.storage, track_start_m, tail.until_m, traffic);
    }
}

/// Reserves a storage link that a vehicle is on its way out of, at its place in the line there.
fn reserve_in_leaving(
    slot: Slot,
    storage: LinkIndex,
    track_start_m: f64,
    until_m: f64,
    traffic: &mut Traffic,
) {
    let vehicle = &traffic[slot];
    let own_leg = vehicle.journey().leg();
    let reservation = Reservation {
        track_start_m,
        until_m,
        takes_up_room: false,
        ..Reservation::for_vehicle(slot, vehicle.driver(), own_leg)
    };
    let motions = traffic.motions();
    let at_m = reservation.at_m(motions);
    let position = traffic.reservations.count_ahead(storage, at_m, motions);
    traffic.reservations.insert(storage, position, reservation);
}
