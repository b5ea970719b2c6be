//! Has ordinary drivers and riders stop for a body that is in their lane without a reservation: a
//! scripted road user, or a test vehicle that is out of its lane.

use crate::document::Mode;
use crate::geometry::Bounds;
use crate::network::{Kind, Network, Place, TrackId};
use crate::sim::Simulation;
use crate::sim::agent::Agent;
use crate::sim::autonomy::object::{OTHER_LEVEL_M, Object};
use crate::sim::store::Slot;

/// Others pass such a body only with this much room beside it.
const BESIDE_M: f64 = 0.15;
/// Otherwise they stop this far short of it.
const SHORT_M: f64 = 1.5;
/// Whoever is already further than this past its near end drives on.
const PAST_M: f64 = 0.3;
/// It is not expected to stop more sharply than this.
const HARDEST_MS2: f64 = 6.0;

/// Nobody changes into its lane within this distance of it.
const CLEAR_M: f64 = 20.0;
/// Nor does anyone who would reach that distance within this time.
const CLEAR_S: f64 = 8.0;

/// What was found in the last step.
#[derive(Default)]
pub struct LaneBlockages {
    blockages: Vec<Blockage>,
    /// The vehicles that are stopping for one.
    warned: Vec<Slot>,
}

struct Blockage {
    track: TrackId,
    at_m: f64,
}

/// The odometer reading at which a vehicle must stop for an object, unless it can drive on. Its
/// odometer reads `zero_m` at the start of the track.
fn stop_for_m(
    network: &Network,
    object: &Object,
    vehicle: &Agent,
    track: TrackId,
    zero_m: f64,
) -> Option<f64> {
    let outline = &object.outline;
    let near = network
        .track(track)
        .path_for(vehicle.mode)
        .nearest(outline.centre);
    let along = near.pose.direction();
    let body = vehicle.character.body;
    let is_in_the_way = near.pose.position.distance(outline.centre)
        < outline.reach_m(along.perp()) + body.width_m / 2.0 + BESIDE_M
        && (near.z_m - object.z_m).abs() < OTHER_LEVEL_M;
    let touching_m = zero_m + near.at_m - outline.reach_m(along) - body.length_m / 2.0;
    let braking_m =
        (object.speed_ms * outline.axis.dot(along)).max(0.0).powi(2) / (2.0 * HARDEST_MS2);
    (is_in_the_way && vehicle.journey.odometer_m < touching_m + PAST_M)
        .then_some(touching_m - SHORT_M + braking_m)
}

impl Simulation {
    /// Forgets the blockages of the last step, and releases those who were stopping for them.
    pub(in crate::sim) fn lift_warnings(&mut self) {
        let found = &mut self.proving.blockages;
        found.blockages.clear();
        while let Some(slot) = found.warned.pop() {
            if self.agents.get(slot).is_some() {
                self.agents[slot].stop_m = f64::INFINITY;
            }
        }
    }

    /// Whether a driver who changed lane to a place at a speed would find a blockage beside them,
    /// or too close ahead.
    pub(in crate::sim) fn is_intruded_on(&self, place: Place, speed_ms: f64) -> bool {
        let too_near_m = -CLEAR_M..CLEAR_M + CLEAR_S * speed_ms;
        let found = &self.proving.blockages;
        found.blockages.iter().any(|it| {
            it.track == place.link.track() && too_near_m.contains(&(it.at_m - place.at_m))
        })
    }

    /// Notes the lanes that an object blocks, and stops the vehicles that would run into it.
    pub(super) fn warn_of_blockage(&mut self, object: &Object) {
        let network = &*self.network;
        let found = &mut self.proving.blockages;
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
                found.blockages.push(Blockage {
                    track,
                    at_m: middle.at_m,
                });
            }
            let reservations = network
                .links_along(track)
                .flat_map(|(link, _)| self.claims.on(network.numbering().of(link)));
            for reservation in reservations {
                if let Some(vehicle) = self.agents.get(reservation.slot).filter(|it| !it.is_proxy)
                    && let Some(stop_m) =
                        stop_for_m(network, object, vehicle, track, reservation.zero_m)
                {
                    let vehicle = &mut self.agents[reservation.slot];
                    vehicle.stop_m = vehicle.stop_m.min(stop_m);
                    found.warned.push(reservation.slot);
                }
            }
        }
    }
}
