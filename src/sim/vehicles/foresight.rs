//! What drivers and walkers foresee of one another: when each will be where, and who can still stop.

use super::traffic::Traffic;
use super::vehicle::Vehicle;
use crate::document::Mode;
use crate::network::EASING_MS2;
use crate::sim::links::LinkCache;
use crate::sim::reservations::{Slot, Yield};

/// A driver's acceleration fades with speed, and its mean is about this share of its peak.
const MEAN_ACCELERATION_SHARE: f64 = 0.85;

/// No leg is reckoned at less than this.
const LEAST_MS: f64 = 1.0;

/// A driver who is asked to wait has this long to begin braking.
const NOTICE_S: f64 = 0.3;

impl Traffic {
    /// The time that a vehicle, or a walker in the road, will take to an odometer reading if they
    /// are not held up. It is infinite beyond where a driver waits to turn.
    pub fn time_to_s(&self, slot: Slot, odometer_m: f64) -> f64 {
        let Some(vehicle) = self.vehicles.get(slot) else {
            return (odometer_m - self.motions()[slot].odometer_m) / Mode::Walk.cruising_ms();
        };
        match vehicle.approach().waiting_place() {
            Some(place) if odometer_m > place.odometer_m => f64::INFINITY,
            _ => self.unhindered_time_to_s(slot, odometer_m),
        }
    }

    /// The same for a vehicle that is to wait for nothing.
    pub fn unhindered_time_to_s(&self, slot: Slot, odometer_m: f64) -> f64 {
        driving_time_s(&self[slot], odometer_m, &self.links)
    }

    /// How long a vehicle that went now would be held by a duty. It is negative if the other is out
    /// of the way with time to spare.
    pub fn wait_s(&self, slot: Slot, duty: &Yield) -> f64 {
        let out_of_the_way_m = duty.clear_m.min(duty.hold_m - duty.follow_m);
        self.time_to_s(duty.slot, out_of_the_way_m) - self.unhindered_time_to_s(slot, duty.hold_m)
    }

    /// Whether the holder of a reservation could still be asked to wait at an odometer reading. A
    /// walker never is.
    pub fn can_stop(&self, slot: Slot, odometer_m: f64) -> bool {
        self.vehicles.get(slot).is_some_and(|vehicle| {
            let cell_move = vehicle.pace().cell_move();
            let bound_to_m = cell_move.map_or(vehicle.odometer_m(), |it| it.to_m);
            let rest_m = bound_to_m + vehicle.braking_m() + NOTICE_S * vehicle.speed_ms();
            let waiting_place = vehicle.approach().waiting_place();
            odometer_m
                > waiting_place.map_or(rest_m, |it| rest_m.min(it.odometer_m.max(bound_to_m)))
        })
    }
}

/// By speeding up and easing off as the route allows. It is 0 for a place that has been passed.
fn driving_time_s(vehicle: &Vehicle, odometer_m: f64, links: &LinkCache) -> f64 {
    let gain_ms2 = MEAN_ACCELERATION_SHARE * vehicle.driver().following.acceleration_ms2;
    let easing_ms2 = f64::from(EASING_MS2);
    let mut from_m = vehicle.odometer_m();
    let mut from_ms = vehicle.speed_ms();
    let mut time_s = 0.0;
    for leg in vehicle.journey().legs_ahead() {
        if from_m >= odometer_m {
            return time_s;
        }
        let to_m = leg.to_m.min(odometer_m);
        let length_m = to_m - from_m;
        if length_m <= 0.0 {
            continue;
        }
        let bend_ms = links.bend_ms(leg, from_m.midpoint(to_m));
        let top_ms = f64::from(leg.open_ms.min(bend_ms)).max(LEAST_MS);
        let eased_ms2 = f64::from(leg.exit_ms2) + 2.0 * easing_ms2 * (leg.to_m - to_m);
        let gained_ms2 = from_ms.powi(2) + 2.0 * gain_ms2 * length_m;
        let to_ms2 = eased_ms2.min(gained_ms2).min(top_ms.powi(2));
        let to_ms = to_ms2.sqrt();
        // Where speeding up from the start meets slowing down for the end.
        let peak_ms2 = (easing_ms2 * gained_ms2 + gain_ms2 * to_ms2) / (easing_ms2 + gain_ms2);
        let peak_ms = peak_ms2.sqrt().min(top_ms);
        time_s += if peak_ms < from_ms {
            2.0 * length_m / (from_ms + to_ms)
        } else {
            let lost_m = (peak_ms - from_ms).powi(2) / (2.0 * gain_ms2)
                + (peak_ms - to_ms).powi(2) / (2.0 * easing_ms2);
            (length_m + lost_m) / peak_ms
        };
        from_m = to_m;
        from_ms = to_ms;
    }
    time_s + (odometer_m - from_m).max(0.0) / from_ms.max(LEAST_MS)
}
