//! Finds room for one more vehicle in a lane: for a departure, a change of lane, or a rider who
//! comes off open ground.

use super::traffic::Traffic;
use super::vehicle::PassStyle;
use crate::sim::links::Leg;
use crate::sim::models::gipps::Leader;
use crate::sim::reservations::{Blockage, Reservation};
use crate::sim::travellers::DriverParameters;

/// Nobody comes in nearer than this to a walker in the road.
const WALKER_CLEARANCE_M: f64 = 3.0;

/// The next behind may be going this much faster by the time that it sees the newcomer.
const FOLLOWER_GAIN_MS: f64 = 1.0;
/// A newcomer who is moving may make the next behind slow by this much.
const ACCEPTED_SLOWING_MS: f64 = 0.5;

/// However fast the one ahead is going, nobody is nearer behind them than this.
const LEAST_GAP_S: f64 = 0.5;

/// A place among the vehicles of a storage link.
#[derive(Clone, Copy, Debug)]
pub struct Gap {
    /// How many are ahead.
    pub position: usize,
    /// How fast those ahead let the newcomer go.
    pub safe_ms: f64,
}

/// The gap at `at_m` along a storage link of the link cache, if a vehicle can come in there at a
/// speed without troubling anyone behind.
pub fn gap_in_traffic(
    traffic: &Traffic,
    storage: &Leg,
    at_m: f64,
    driver: &DriverParameters,
    speed_ms: f64,
) -> Option<Gap> {
    let reservations = traffic.reservations();
    let motions = traffic.motions();
    let line = reservations.on(storage.index);
    let position = reservations.count_ahead(storage.index, at_m, motions);
    let (ahead, behind) = line.split_at(position);
    let apart_m = |other: &Reservation| (other.at_m(motions) - at_m).abs();
    let gap_m = |other: &Reservation| apart_m(other) - other.spacing_m(driver);

    let is_near_a_pass = |other: &Reservation| {
        other.is_overtaking
            && apart_m(other) < PassStyle::of(traffic[other.slot].mode()).kept_clear_m
    };
    // A walker who is crossing must be behind or far enough ahead, and must not be waiting for a
    // vehicle that the newcomer would hold up.
    let standoff_m = Blockage::standoff_m(driver) + WALKER_CLEARANCE_M;
    let is_clear_of = |blockage: &Blockage| {
        let [from_m, to_m] = blockage.span_m;
        (blockage.exempt.is_empty() || behind.is_empty())
            && (at_m > to_m + standoff_m
                || at_m + driver.following.stopping_m(speed_ms) + standoff_m < from_m)
    };
    if line.iter().any(is_near_a_pass)
        || !reservations
            .blockages(storage.index)
            .iter()
            .all(is_clear_of)
    {
        return None;
    }

    // One who has reserved the way on must stay first in line, and a change of lane keeps its room.
    let is_untroubled = |next: &Reservation| {
        let follower = &traffic[next.slot];
        let gap_m = gap_m(next);
        let following = follower.driver().following;
        let newcomer = Leader { gap_m, speed_ms };
        let safe_ms = following.safe_speed_ms(follower.speed_ms() + FOLLOWER_GAIN_MS, newcomer);
        let needed_ms = if speed_ms > 0.0 {
            follower.speed_ms() - ACCEPTED_SLOWING_MS
        } else {
            follower.speed_ms() + FOLLOWER_GAIN_MS
        };
        next.takes_up_room
            && follower.lane_change().is_none()
            && gap_m > LEAST_GAP_S * follower.speed_ms()
            && safe_ms >= needed_ms
    };
    let safe_ms = match ahead.last() {
        None => f64::INFINITY,
        Some(leader) if gap_m(leader) < 0.0 => return None,
        Some(leader) => {
            let leader = Leader {
                gap_m: gap_m(leader),
                speed_ms: motions[leader.slot].speed_ms.into(),
            };
            (driver.following.safe_speed_ms(speed_ms, leader)).min(leader.gap_m / LEAST_GAP_S)
        }
    };
    // Like one who joins from a side road, it leaves room for another.
    (behind.first().is_none_or(is_untroubled) && reservations.has_room(storage, driver, None, 1))
        .then_some(Gap { position, safe_ms })
}
