use std::sync::Arc;

use super::gap_acceptance::{Attitude, GapAcceptance};
use super::*;
use crate::document::{Mode, Riding};
use crate::network::{Kind, Network};
use crate::sim::clock::Clock;
use crate::sim::reservations::Slot;
use crate::sim::routing::RouteChoice;
use crate::sim::travellers::{DriverParameters, Progress, Refusal, TravellerId};
use crate::sim::vehicles::{Launch, Traffic};
use crate::testing::crossroads;

/// The middle of a lane is this far from that of its street.
const LANE_M: f64 = 1.6;

const EAST: [f64; 2] = [150.0, -LANE_M];
const WEST: [f64; 2] = [-150.0, LANE_M];
const NORTH: [f64; 2] = [LANE_M, 150.0];

/// A crossroads at the origin, whose east–west street has priority. Its vehicles do not move.
struct Crossroads {
    traffic: Traffic,
    routes: RouteChoice,
    added: u64,
}

impl Crossroads {
    fn new(network: &Arc<Network>) -> Self {
        Self {
            traffic: Traffic::new(network.clone(), Riding::default()),
            routes: RouteChoice::new(network.clone()),
            added: 0,
        }
    }

    /// Adds a car behind all others in its lane, at the storage that is nearest to `from`.
    fn add(&mut self, from: [f64; 2], to: [f64; 2], speed_ms: f64, caution: f64) -> Slot {
        self.added += 1;
        let id = TravellerId(self.added);
        let network = self.routes.network();
        let [origins, goals] = [from, to].map(|it| network.nearest_storage(Mode::Car, it.into()));
        let route = self.routes.route(Mode::Car, id, [&origins, &goals], &[]);
        let route = route.unwrap();
        let link = network.numbering().of(route.ends[0].link);
        self.traffic.launch(Launch {
            id,
            driver: DriverParameters {
                caution,
                ..DriverParameters::draw(Kind::Car, false, id, 1)
            },
            position: self.traffic.reservations().on(link).len(),
            route,
            speed_ms,
            progress: Progress::default(),
        })
    }

    /// An average driver who stands just short of the stop line of the southern arm.
    fn add_on_the_side_road(&mut self, to: [f64; 2]) -> Slot {
        self.add([LANE_M, -STOP_LINE_M], to, 0.0, 1.0)
    }

    /// A car that comes along the main road from the west, and has announced that it goes straight
    /// on. It will be at the middle of the junction in `lag_s`.
    fn add_on_the_main_road(&mut self, lag_s: f64, speed_ms: f64) -> Slot {
        let slot = self.add([-lag_s * speed_ms, -LANE_M], EAST, speed_ms, 1.0);
        assert_eq!(self.traffic[slot].speed_ms(), speed_ms);
        self.traffic.announce(slot);
        slot
    }

    fn accepts(&self, slot: Slot) -> bool {
        let attitude = Attitude {
            right_of_way: self.traffic[slot].journey().stream().right_of_way,
            is_committed: false,
            waiting_place_m: None,
        };
        let look = GapAcceptance::new(&self.traffic, Clock::new(0.1), slot, attitude);
        look.at_the_line(0.0, &mut Vec::new()).is_some()
    }

    /// Has some vehicles ask for their passages, in one step.
    fn ask(&mut self, slots: &[Slot]) {
        let clock = Clock::new(0.1);
        let mut requests = Requests::default();
        let signals = &mut SignalControllers::default();
        for &slot in slots {
            requests.approach(slot, clock, &mut self.traffic, signals);
        }
        requests.answer(clock, &mut self.traffic);
    }

    fn has_reserved(&self, slot: Slot) -> bool {
        !self.traffic[slot].journey().is_in_its_storage()
    }
}

/// A car whose centre is this far from the middle of the junction is about at its stop line.
const STOP_LINE_M: f64 = 13.0;

/// About what drivers choose on the street, so that they keep it.
const MAIN_ROAD_MS: f64 = 12.0;

fn network() -> Arc<Network> {
    Arc::new(Network::compile(&crossroads()))
}

/// The headway between the last main-road car that a side-road driver lets by and the first that
/// they go before, to a tenth of a second. They must wait for all between.
fn critical_gap_s(network: &Arc<Network>, to: [f64; 2], speed_ms: f64, caution: f64) -> f64 {
    let waits = |tenths: &u32| {
        let mut junction = Crossroads::new(network);
        let minor = junction.add([LANE_M, -STOP_LINE_M], to, 0.0, caution);
        junction.add_on_the_main_road(f64::from(*tenths) / 10.0, speed_ms);
        !junction.accepts(minor)
    };
    let waited_for: Vec<u32> = (20..130).filter(waits).collect();
    assert!(waited_for.windows(2).all(|it| it[1] == it[0] + 1) && waited_for[0] > 20);
    waited_for.len() as f64 / 10.0
}

#[test]
fn side_road_drivers_need_about_the_critical_gaps_of_the_highway_capacity_manual() {
    let network = network();
    // The manual's base values for a two-lane main road.
    for (to, manual_s) in [(EAST, 6.2), (NORTH, 6.5), (WEST, 7.1)] {
        let gap_s = critical_gap_s(&network, to, MAIN_ROAD_MS, 1.0);
        assert!((gap_s - manual_s).abs() <= 1.0, "to {to:?}: {gap_s} s");
    }
}

#[test]
fn a_more_cautious_driver_needs_a_longer_gap_in_proportion() {
    let network = network();
    let [bold_s, usual_s, wary_s] =
        [0.8, 1.0, 1.2].map(|it| critical_gap_s(&network, NORTH, MAIN_ROAD_MS, it));
    assert!(bold_s < usual_s && usual_s < wary_s);
    assert!((bold_s.midpoint(wary_s) - usual_s).abs() < 0.11);
}

#[test]
fn the_main_road_does_not_wait_for_a_side_road_driver_who_is_about_to_ask() {
    let mut junction = Crossroads::new(&network());
    let minor = junction.add_on_the_side_road(NORTH);
    junction.traffic.announce(minor);
    let major = junction.add_on_the_main_road(5.0, 10.0);
    assert!(junction.accepts(major));
    assert!(!junction.accepts(minor));
}

#[test]
fn nobody_gives_way_to_a_vehicle_that_cannot_go() {
    for refusal in [
        Refusal::Signal,
        Refusal::StopSign,
        Refusal::Room,
        Refusal::Gap,
    ] {
        let mut junction = Crossroads::new(&network());
        let minor = junction.add_on_the_side_road(NORTH);
        let major = junction.add_on_the_main_road(7.0, 6.0);
        junction.traffic.approach_mut(major).hold(refusal);
        assert_eq!(junction.accepts(minor), refusal != Refusal::Gap);
    }
}

#[test]
fn a_right_turn_does_not_wait_for_the_far_lane() {
    let mut junction = Crossroads::new(&network());
    let minor = junction.add_on_the_side_road(EAST);
    let major = junction.add([30.0, LANE_M], WEST, 10.0, 1.0);
    junction.traffic.announce(major);
    assert!(junction.accepts(minor));
}

#[test]
fn a_driver_goes_before_a_reservation_that_is_far_off_and_its_holder_then_yields() {
    let mut junction = Crossroads::new(&network());
    let minor = junction.add_on_the_side_road(NORTH);
    let major = junction.add_on_the_main_road(15.0, 10.0);
    junction.traffic.reserve_passage(major, &[]);
    junction.ask(&[minor]);
    let yields = |slot: Slot| junction.traffic[slot].obligations().yields();
    assert!(junction.has_reserved(minor) && yields(minor).is_empty());
    assert!(yields(major).iter().any(|duty| duty.slot == minor));
}

#[test]
fn a_driver_waits_at_the_line_and_not_in_the_junction_for_a_slow_reservation() {
    let mut junction = Crossroads::new(&network());
    let minor = junction.add_on_the_side_road(NORTH);
    let major = junction.add_on_the_main_road(12.0, 3.0);
    junction.traffic.reserve_passage(major, &[]);
    junction.ask(&[minor]);
    assert!(!junction.has_reserved(minor));
    assert_eq!(
        junction.traffic[minor].approach().refusal(),
        Some(Refusal::Gap)
    );
}

#[test]
fn of_two_who_ask_in_one_step_the_main_road_goes_first_whoever_asked_first() {
    for is_minor_first in [true, false] {
        let mut junction = Crossroads::new(&network());
        let minor = junction.add_on_the_side_road(NORTH);
        let major = junction.add([-STOP_LINE_M, -LANE_M], EAST, 0.0, 1.0);
        junction.ask(&if is_minor_first {
            [minor, major]
        } else {
            [major, minor]
        });
        let yields = |slot: Slot| junction.traffic[slot].obligations().yields();
        assert!(junction.has_reserved(major) && yields(major).is_empty());
        assert!(!junction.has_reserved(minor) || !yields(minor).is_empty());
    }
}

#[test]
fn nobody_enters_a_junction_whose_exit_is_full() {
    let mut junction = Crossroads::new(&network());
    let minor = junction.add_on_the_side_road(NORTH);
    // The northern arm is 200 m long, and a car takes up at least 5.7.
    for _ in 0..36 {
        junction.add([LANE_M, 100.0], NORTH, 0.0, 1.0);
    }
    junction.ask(&[minor]);
    assert!(!junction.has_reserved(minor));
    assert_eq!(
        junction.traffic[minor].approach().refusal(),
        Some(Refusal::Room)
    );
}
