//! Has ordinary drivers and riders stop for a body that is in their lane without a reservation: a
//! scripted road user, or a test vehicle that is out of its lane.

use crate::document::Mode;
use crate::geometry::Bounds;
use crate::network::{Kind, Network, TrackId, is_same_level};
use crate::sim::autonomy::object::Object;
use crate::sim::interaction::{Constraint, Constraints};
use crate::sim::vehicles::{Traffic, Vehicle};

/// Others pass such a body only with this much room beside it.
const BESIDE_M: f64 = 0.15;
/// Otherwise they stop this far short of it.
const SHORT_M: f64 = 1.5;
/// Whoever is already further than this past its near end drives on.
const PAST_M: f64 = 0.3;
/// It is not expected to stop more sharply than this.
const HARDEST_MS2: f64 = 6.0;

/// The odometer reading at which a vehicle must stop for an object, unless it can drive on. Its
/// odometer reads `track_start_m` at the start of the track.
fn stop_for_m(
    network: &Network,
    object: &Object,
    vehicle: &Vehicle,
    track: TrackId,
    track_start_m: f64,
) -> Option<f64> {
    let outline = &object.outline;
    let near = network
        .track(track)
        .path_for(vehicle.mode())
        .nearest(outline.centre);
    let along = near.pose.direction();
    let body = vehicle.driver().body;
    let is_in_the_way = near.pose.position.distance(outline.centre)
        < outline.reach_m(along.perp()) + body.width_m / 2.0 + BESIDE_M
        && is_same_level(near.z_m, object.z_m);
    let touching_m = track_start_m + near.at_m - outline.reach_m(along) - body.length_m / 2.0;
    let braking_m =
        (object.speed_ms * outline.axis.dot(along)).max(0.0).powi(2) / (2.0 * HARDEST_MS2);
    (is_in_the_way && vehicle.odometer_m() < touching_m + PAST_M)
        .then_some(touching_m - SHORT_M + braking_m)
}

/// Marks the lanes that an object obstructs, and stops the vehicles that would run into it.
pub fn constrain_for(object: &Object, traffic: &Traffic, constraints: &mut Constraints) {
    let network = traffic.network();
    let outline = &object.outline;
    let area = Bounds::around(outline.centre, outline.half_m.x);
    let tracks = [Mode::Car, Mode::Bike]
        .into_iter()
        .flat_map(|mode| network.tracks_within(area, mode));
    for track in tracks {
        let middle = network.track(track).path.nearest(outline.centre);
        let passing_m =
            outline.reach_m(middle.pose.direction().perp()) + Kind::Bus.body().width_m / 2.0;
        if middle.pose.position.distance(outline.centre) < passing_m {
            constraints.add_obstruction(track, middle.at_m);
        }
        let reservations = network
            .links_along(track)
            .flat_map(|(link, _)| traffic.reservations().on(network.numbering().of(link)));
        for reservation in reservations {
            if let Some(vehicle) = traffic.vehicles().get(reservation.slot)
                && !vehicle.is_proxy()
                && let Some(stop_m) =
                    stop_for_m(network, object, vehicle, track, reservation.track_start_m)
            {
                constraints.add(reservation.slot, vehicle.id(), Constraint::stop_at(stop_m));
            }
        }
    }
}
