//! The oncoming lane, as someone who would overtake through it sees it.

use super::traffic::Traffic;
use super::vehicle::{OncomingStretch, PULLING_AWAY_MS, Vehicle};
use crate::geometry::wrap_angle;
use crate::network::{LinkKind, Network};
use crate::sim::reservations::{Blockage, Reservation};

/// Nobody passes where the road turns by more than this, and hides what is coming.
const BLIND_TURN_RAD: f64 = 0.6;
/// A lorry or a bus needs a straighter road.
const LONG_VEHICLE_BLIND_TURN_RAD: f64 = 0.2;

/// The lanes may be this much nearer together than the passer needs to go out.
const WIDTH_TOLERANCE_M: f64 = 0.05;

/// Oncoming traffic keeps its speed for at least this share of a pass, and may have to ease off for
/// the rest.
const UNTROUBLED_SHARE: f64 = 0.7;

/// What lies beside the next `length_m` of a vehicle's lane, if that is all one storage link, is in
/// sight, and is no less than `out_m` away.
pub fn beside(
    network: &Network,
    vehicle: &Vehicle,
    out_m: f64,
    length_m: f64,
) -> Option<OncomingStretch> {
    let here = vehicle.journey().place();
    let lane = network.oncoming_lane(here.link.track())?;
    let own_line = network.track_of(here.link).path_for(vehicle.mode());
    let other_line = network.track(lane).path_for(vehicle.mode());
    // In the order in which oncoming traffic meets them.
    let places = [1.0, 0.75, 0.5, 0.25, 0.0].map(|share| own_line.at(here.at_m + share * length_m));
    let across = places.map(|it| other_line.nearest(it.pose.position));
    let [first, _, middle, _, last] = across;

    let turn_rad: f64 = places
        .windows(2)
        .map(|it| wrap_angle(it[1].pose.heading_rad - it[0].pose.heading_rad).abs())
        .sum();
    let blind_rad = if vehicle.kind().is_long() {
        LONG_VEHICLE_BLIND_TURN_RAD
    } else {
        BLIND_TURN_RAD
    };
    let is_wide = places
        .iter()
        .zip(&across)
        .all(|(a, b)| a.pose.position.distance(b.pose.position) > out_m - WIDTH_TOLERANCE_M);

    let half_m = vehicle.driver().body.length_m / 2.0;
    let span_m = [first.at_m - half_m, last.at_m + half_m];
    let storage = network.place_on(lane, middle.at_m).link;
    let link = network.link(storage);
    let is_one_link =
        link.kind == LinkKind::Storage && link.start_m() <= first.at_m && link.end_m() >= span_m[1];
    (is_wide && is_one_link && turn_rad < blind_rad).then_some(OncomingStretch {
        storage,
        span_m: span_m.map(|it| it as f32),
    })
}

/// Whether a stretch will stay empty for long enough for a pass that takes `time_s`.
pub fn stays_free(traffic: &Traffic, stretch: OncomingStretch, time_s: f64) -> bool {
    let storage = traffic.network().numbering().of(stretch.storage);
    let [from_m, to_m] = stretch.span_m.map(f64::from);
    let is_out_of_the_way = |reservation: &Reservation| {
        let other = &traffic[reservation.slot];
        let at_m = reservation.at_m(traffic.motions());
        let standoff_m = Blockage::standoff_m(other.driver());
        let untroubled_m = other.speed_ms().max(PULLING_AWAY_MS) * time_s * UNTROUBLED_SHARE;
        let goes_m = untroubled_m.max(other.stopping_m());
        !reservation.is_overtaking
            && (at_m > to_m + standoff_m || at_m + standoff_m + goes_m < from_m)
    };
    let reservations = traffic.reservations();
    reservations.blockages(storage).is_empty()
        && reservations.on(storage).iter().all(is_out_of_the_way)
}
