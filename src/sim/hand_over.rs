//! Hands a rider over between a lane and the crowd, where a road ends at a square. The traveller
//! goes on to the next stage of their plan, in another body.

use super::crowd::{Crowd, Environment, HandOver, LeavingRider, NewRider, RidePlan};
use super::links::Leg;
use super::reservations::Slot;
use super::routing::RouteChoice;
use super::travellers::{DriverParameters, Outcome, StageKind, Traveller, TravellerId, Travellers};
use super::vehicles::{Gap, Launch, Traffic, gap_in_traffic};
use crate::geometry::{Pose, wrap_angle};
use crate::network::{Network, Place, RIDER_SLACK_M, Route};

/// A rider has reached a lane when this near to its start, along it and across it, and when heading
/// within this angle of it.
const REACHED_ALONG_M: f64 = 1.5;
const REACHED_ACROSS_M: f64 = 0.3;
const REACHED_RAD: f64 = 0.25;
/// They must also be within this of the room that the lane gives them.
const OUTSIDE_THE_LANE_M: f64 = 0.06;

/// A lane whose start has moved further than this in an edit is another lane.
const SAME_LANE_M: f64 = 0.1;

/// A vehicle that has stood for this long is waiting for someone.
const WAITING_S: f64 = 1.0;

/// A vehicle has come to the end of its route. Its traveller has arrived, or rides on in the crowd.
pub fn leave_the_lanes(
    slot: Slot,
    traffic: &mut Traffic,
    crowd: &mut Crowd,
    travellers: &mut Travellers,
) {
    let vehicle = &traffic[slot];
    let id = vehicle.id();
    if vehicle.is_proxy() || travellers.finish_stage(id, vehicle.progress()).is_none() {
        return traffic.end_trip(slot, Outcome::Arrived, travellers);
    }
    let network = traffic.network();
    let pose = vehicle.vertex(network).pose;
    let plan = travellers[id].plan();
    let Some((plan, itinerary)) = RidePlan::for_stage(network, vehicle.kind(), pose.position, plan)
    else {
        return traffic.end_trip(slot, Outcome::Removed, travellers);
    };
    let rider = NewRider {
        id,
        plan,
        itinerary,
        pose,
        speed_ms: vehicle.speed_ms(),
    };
    traffic.remove(slot);
    crowd.spawn_rider(rider, travellers);
}

/// Puts each rider of the crowd who has reached the lane that they were making for on it, if it has
/// room.
pub fn join_the_lanes(crowd: &mut Crowd, environment: &mut Environment, routes: &RouteChoice) {
    crowd.hand_over_riders(environment, |rider, environment| {
        join(rider, environment.traffic, environment.travellers, routes)
    });
}

fn join(
    rider: &LeavingRider,
    traffic: &mut Traffic,
    travellers: &mut Travellers,
    routes: &RouteChoice,
) -> HandOver {
    let network = routes.network();
    let entry = rider.lane_entry;
    let offset = rider.pose.position - entry.position;
    let along_m = entry.direction().dot(offset);
    if along_m.abs() > REACHED_ALONG_M
        || entry.direction().perp_dot(offset).abs() > REACHED_ACROSS_M
        || wrap_angle(rider.pose.heading_rad - entry.heading_rad).abs() > REACHED_RAD
    {
        return HandOver::NotYet;
    }
    let driver = travellers.driver_parameters(rider.id);
    let portal = network.portal_at(entry.position, driver.kind.mode(), false);
    let Some(portal) = portal.filter(|it| it.pose.position.distance(entry.position) < SAME_LANE_M)
    else {
        return HandOver::Impossible;
    };
    let place = Place {
        at_m: portal.place.at_m + along_m,
        ..portal.place
    };
    let storage = traffic.leg(place.link, driver.kind);
    let Some((left_m, yaw_rad)) = lateral_position(rider.pose, place, &driver, network) else {
        return HandOver::NotYet;
    };
    let gap = gap_in_traffic(traffic, &storage, place.at_m, &driver, rider.speed_ms);
    let Some(gap) = gap.or_else(|| gap_in_a_queue(traffic, &storage, place.at_m, &driver)) else {
        return HandOver::NotYet;
    };
    travellers.finish_stage(rider.id, rider.progress);
    let traveller = &travellers[rider.id];
    let Some(route) = route_of_stage(rider.id, traveller, place, routes) else {
        return HandOver::Impossible;
    };
    let launch = Launch {
        id: rider.id,
        driver,
        route,
        position: gap.position,
        speed_ms: rider.speed_ms.min(gap.safe_ms),
        progress: traveller.progress(),
    };
    traffic.launch_aside(launch, left_m, yaw_rad);
    HandOver::Done
}

/// How far to the left of their line a rider would be at a place of a lane, and at what angle to
/// it. `None` if that is outside the room that the lane gives.
fn lateral_position(
    pose: Pose,
    place: Place,
    driver: &DriverParameters,
    network: &Network,
) -> Option<(f64, f64)> {
    let track = network.track_of(place.link);
    let line = track.path_for(driver.kind.mode()).at(place.at_m).pose;
    let left_m = line.direction().perp_dot(pose.position - line.position);
    let room_m = f64::from(track.room_left_m).clamp(-RIDER_SLACK_M, RIDER_SLACK_M);
    let held_m = left_m.clamp(room_m.min(0.0), room_m.max(0.0));
    let yaw_rad = wrap_angle(pose.heading_rad - line.heading_rad);
    ((left_m - held_m).abs() <= OUTSIDE_THE_LANE_M).then_some((held_m, yaw_rad))
}

/// The place before a vehicle that has stopped for the rider, and would otherwise be waited for in
/// turn.
fn gap_in_a_queue(
    traffic: &Traffic,
    storage: &Leg,
    at_m: f64,
    driver: &DriverParameters,
) -> Option<Gap> {
    let reservations = traffic.reservations();
    let motions = traffic.motions();
    let position = reservations.count_ahead(storage.index, at_m, motions);
    let (ahead, behind) = reservations.on(storage.index).split_at(position);
    let is_waited_for = behind
        .first()
        .is_some_and(|it| it.takes_up_room && traffic[it.slot].pace().standing_s() > WAITING_S);
    let is_free = ahead
        .last()
        .is_none_or(|it| it.at_m(motions) - at_m > it.spacing_m(driver));
    (is_waited_for && is_free && reservations.has_room(storage, driver, None, 0)).then_some(Gap {
        position,
        safe_ms: 0.0,
    })
}

/// From a place to the end of the traveller's present stage, if that is one on the lanes.
fn route_of_stage(
    id: TravellerId,
    traveller: &Traveller,
    from: Place,
    routes: &RouteChoice,
) -> Option<Route> {
    let network = routes.network();
    let mode = traveller.mode();
    let stage = traveller.plan().stage();
    if stage.kind != StageKind::RideOnLanes {
        return None;
    }
    let goals = if traveller.plan().is_in_its_last_stage() {
        network.nearest_storage(mode, stage.to)
    } else {
        vec![network.portal_at(stage.to, mode, true)?.place]
    };
    routes.route(mode, id, [&[from], &goals], &[])
}
