//! Finds whom a vehicle follows: those who are next ahead on the links that it has reserved, and
//! whatever blocks those links.

use super::store::Vehicles;
use super::vehicle::{Leaders, Phase, Vehicle};
use crate::network::{Kind, LinkIndex, Role};
use crate::sim::links::Leg;
use crate::sim::reservations::{Blockage, Reservation, Reservations, Slot, Yield};
use crate::sim::travellers::DriverParameters;

/// A connector that a rider can take this fast is not tight.
const GENTLE_TURN_MS: f32 = 3.0;

/// The least distance from middle to middle of two riders who are side by side.
const ABREAST_M: f64 = 0.64;

/// Two duties to one leader whose offsets differ by less than this are one duty.
const SAME_OFFSET_M: f64 = 1e-3;

pub struct LeaderSearch<'a> {
    pub vehicles: &'a Vehicles,
    pub reservations: &'a Reservations,
    pub time_s: f64,
    /// The follower's.
    pub slot: Slot,
}

impl LeaderSearch<'_> {
    pub fn fill(&self, leaders: &mut Leaders) {
        let vehicle = &self.vehicles[self.slot];
        let legs = vehicle.journey().reserved_legs();
        leaders.clear();
        for leg in legs {
            for ahead in self.ahead_on(vehicle, leg.index, leg.track_start_m) {
                let spacing_m = spacing_m(vehicle.driver(), leg, ahead);
                self.follow(leaders, ahead, leg.track_start_m, leg.from_m, spacing_m);
            }
        }
        if let Some(change) = vehicle.lane_change() {
            for ahead in self.ahead_on(vehicle, change.storage, change.track_start_m) {
                let spacing_m = ahead.spacing_m(vehicle.driver());
                self.follow(leaders, ahead, change.track_start_m, f64::MIN, spacing_m);
            }
        }
        for leg in legs {
            self.stop_for_blockages(leaders, vehicle, leg.index, leg.track_start_m);
        }
        if let Some(change) = vehicle.lane_change() {
            self.stop_for_blockages(leaders, vehicle, change.storage, change.track_start_m);
        }
    }

    /// The next ahead on a link, and those beyond them for as long as each is overtaking. A route
    /// may take a link twice, so the vehicle's own reservation is told by `track_start_m` too.
    fn ahead_on(
        &self,
        vehicle: &Vehicle,
        link: LinkIndex,
        track_start_m: f64,
    ) -> impl Iterator<Item = &Reservation> {
        let line = self.reservations.on(link);
        let own_position = line
            .iter()
            .take_while(|it| it.slot != self.slot || it.track_start_m != track_start_m)
            .count();
        let mut sees_further = true;
        line[..own_position]
            .iter()
            .rev()
            .filter(|it| vehicle.pass().is_none() || !self.is_clear_of(vehicle, it.slot))
            .take_while(move |it| {
                std::mem::replace(&mut sees_further, it.is_overtaking) && it.slot != self.slot
            })
    }

    /// Whether a passer is far enough out to the side to go by another in its link.
    fn is_clear_of(&self, passer: &Vehicle, other: Slot) -> bool {
        let other = &self.vehicles[other];
        let Some(rider) = other.lateral_position() else {
            return false;
        };
        passer.pass().is_some_and(|it| it.phase == Phase::Beside)
            && other.pass().is_none()
            && passer.lateral_position().is_none_or(|own| {
                rider.makes_way(self.time_s) && rider.out_m() + ABREAST_M <= own.out_m()
            })
    }

    /// `from_m` is where the follower enters the link. A leader that has yet to reach the link, by
    /// another way, is waited for outside it.
    fn follow(
        &self,
        leaders: &mut Leaders,
        ahead: &Reservation,
        track_start_m: f64,
        from_m: f64,
        spacing_m: f64,
    ) {
        let duty = Yield {
            slot: ahead.slot,
            serial: self.vehicles.motions()[ahead.slot].serial,
            hold_m: from_m - spacing_m,
            clear_m: ahead.until_m,
            follow_m: track_start_m - ahead.track_start_m - spacing_m,
        };
        match leaders.last_mut() {
            Some(last)
                if last.slot == duty.slot
                    && (last.follow_m - duty.follow_m).abs() < SAME_OFFSET_M =>
            {
                last.clear_m = last.clear_m.max(duty.clear_m)
            }
            _ => leaders.push(duty),
        }
    }

    fn stop_for_blockages(
        &self,
        leaders: &mut Leaders,
        vehicle: &Vehicle,
        link: LinkIndex,
        track_start_m: f64,
    ) {
        let motions = self.vehicles.motions();
        for blockage in self.reservations.blockages(link) {
            let start_m = track_start_m + blockage.span_m[0];
            if vehicle.odometer_m() < start_m
                && !blockage.exempt.contains(&motions[self.slot].serial)
            {
                leaders.push(Yield {
                    slot: blockage.slot,
                    serial: motions[blockage.slot].serial,
                    hold_m: start_m - Blockage::standoff_m(vehicle.driver()),
                    clear_m: blockage.clear_m,
                    follow_m: f64::NEG_INFINITY,
                });
            }
        }
    }
}

/// From centre to centre, behind the holder of a reservation.
fn spacing_m(driver: &DriverParameters, leg: &Leg, ahead: &Reservation) -> f64 {
    let car_m = Kind::Car.body().length_m;
    // The inside of a tight turn is much shorter than its track, so even riders leave a car's room.
    let riders_may_close_up = leg.entry_ms > GENTLE_TURN_MS
        && driver.kind.mode().is_rider()
        && ahead.footprint_m < car_m as f32;
    let least_m = if matches!(leg.role, Role::Connector { .. }) && !riders_may_close_up {
        car_m + driver.standing_gap_m
    } else {
        0.0
    };
    ahead.spacing_m(driver).max(least_m)
}
