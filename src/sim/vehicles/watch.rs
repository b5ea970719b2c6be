//! Tells what the driver of one vehicle is about, for the window.

use super::car_following::desired_speed_ms;
use super::traffic::Traffic;
use super::vehicle::Vehicle;
use crate::sim::links::LinkCache;
use crate::sim::travellers::{Doing, Watch};

/// A route is traced in parts of no more than this length, and at least so many for each track.
const TRACE_M: f64 = 5.0;
const LEAST_PARTS: f64 = 3.0;

/// Below this share of the speed that it wants, a vehicle is being held up.
const HELD_UP_SHARE: f64 = 0.6;

/// `None` unless the traveller is on the lanes.
pub fn watch(id: u64, traffic: &Traffic, step_s: f64) -> Option<Watch> {
    let (_, vehicle) = traffic.vehicles().iter().find(|(_, it)| it.id().0 == id)?;
    let links = traffic.links();
    let journey = vehicle.journey();
    let tracks = journey.tracks_ahead();
    let mut route = Vec::new();
    let mut left_m = 0.0;
    for (index, &track) in tracks.iter().enumerate() {
        let track = links.network().track(track);
        let from_m = if index == 0 {
            journey.place().at_m
        } else {
            0.0
        };
        let to_m = if index + 1 == tracks.len() {
            journey.goal().at_m
        } else {
            track.path.length_m()
        };
        let length_m = to_m - from_m;
        let parts = (length_m / TRACE_M).ceil().max(LEAST_PARTS);
        let line = track.path_for(vehicle.mode());
        for part in 0..=parts as usize {
            route.push(line.at(from_m + length_m * part as f64 / parts).point());
        }
        left_m += length_m;
    }
    Some(Watch {
        id,
        doing: doing(vehicle, links, step_s),
        delay_s: vehicle.pace().delay_s(),
        left_m,
        route,
        is_hurried: false,
        plan: None,
    })
}

fn doing(vehicle: &Vehicle, links: &LinkCache, step_s: f64) -> Doing {
    let is_slow = vehicle.speed_ms() < HELD_UP_SHARE * desired_speed_ms(links, vehicle, step_s);
    let obligations = vehicle.obligations();
    match vehicle.approach().refusal() {
        Some(refusal) => Doing::Refused(refusal),
        None if vehicle.pass().is_some_and(|it| it.is_sociable) => Doing::Abreast,
        None if vehicle.pass().is_some() => Doing::Overtaking,
        None if vehicle.lane_change().is_some() => Doing::ChangingLane,
        None if is_slow && !obligations.leaders().is_empty() => Doing::Following,
        None if is_slow && !obligations.yields().is_empty() => Doing::Yielding,
        None => Doing::Going,
    }
}
