use std::sync::Arc;

use super::gap_acceptance::GapAcceptance;
use super::*;
use crate::document::{Mode, Riding};
use crate::network::{Kind, Network};
use crate::sim::clock::Clock;
use crate::sim::reservations::{Order, Slot};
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

    fn accept(&self, slot: Slot, insists: bool) -> Option<Order> {
        let precedence = self.traffic[slot].journey().precedence();
        GapAcceptance::new(&self.traffic, slot, precedence, insists).accept(&mut Vec::new())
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

fn network() -> Arc<Network> {
    Arc::new(Network::compile(&crossroads()))
}

/// The shortest lag, to a tenth of a second, that a side-road driver accepts. All longer ones must
/// be accepted too.
fn critical_lag_s(network: &Arc<Network>, to: [f64; 2], speed_ms: f64, caution: f64) -> f64 {
    let accepts = |lag_s: f64| {
        let mut junction = Crossroads::new(network);
        let minor = junction.add([LANE_M, -STOP_LINE_M], to, 0.0, caution);
        junction.add_on_the_main_road(lag_s, speed_ms);
        junction.accept(minor, false).is_some()
    };
    let lags_s = (30..120).map(|tenths| f64::from(tenths) / 10.0);
    let mut from_the_first = lags_s.skip_while(|&lag_s| !accepts(lag_s));
    let first_s = from_the_first.next().unwrap();
    assert!(from_the_first.all(accepts));
    first_s
}

#[test]
fn side_road_drivers_need_about_the_critical_gaps_of_the_highway_capacity_manual() {
    let network = network();
    // The manual's base values for a two-lane main road. It times a gap at a point and we at the
    // near edge of the conflict, for which the model allows a second. So they agree to that second.
    for (to, manual_s) in [(EAST, 6.2), (NORTH, 6.5), (WEST, 7.1)] {
        for speed_ms in [6.0, 8.0, 11.0] {
            let lag_s = critical_lag_s(&network, to, speed_ms, 1.0);
            assert!(
                (lag_s - manual_s).abs() <= 1.0,
                "to {to:?} at {speed_ms} m/s: {lag_s} s"
            );
        }
    }
}

#[test]
fn a_more_cautious_driver_needs_a_longer_gap_in_proportion() {
    let network = network();
    let [bold_s, usual_s, wary_s] =
        [0.8, 1.0, 1.2].map(|it| critical_lag_s(&network, NORTH, 10.0, it));
    assert!(bold_s < usual_s && usual_s < wary_s);
    assert!((bold_s.midpoint(wary_s) - usual_s).abs() < 0.11);
}

#[test]
fn the_main_road_does_not_wait_for_a_side_road_driver_who_is_about_to_ask() {
    let mut junction = Crossroads::new(&network());
    let minor = junction.add_on_the_side_road(NORTH);
    junction.traffic.announce(minor);
    let major = junction.add_on_the_main_road(3.0, 10.0);
    assert_eq!(junction.accept(major, false), Some(Order::LAST));
    assert_eq!(junction.accept(minor, false), None);
    assert!(junction.accept(minor, true).is_some());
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
        let major = junction.add_on_the_main_road(3.0, 6.0);
        junction.traffic.approach_mut(major).hold(refusal, 1.0);
        assert_eq!(
            junction.accept(minor, false).is_some(),
            refusal != Refusal::Gap
        );
    }
}

#[test]
fn a_right_turn_does_not_wait_for_the_far_lane() {
    let mut junction = Crossroads::new(&network());
    let minor = junction.add_on_the_side_road(EAST);
    let major = junction.add([30.0, LANE_M], WEST, 10.0, 1.0);
    junction.traffic.announce(major);
    assert_eq!(junction.accept(minor, false), Some(Order::LAST));
}

#[test]
fn a_driver_goes_before_a_reservation_that_is_far_off_and_its_holder_then_yields() {
    let mut junction = Crossroads::new(&network());
    let minor = junction.add_on_the_side_road(NORTH);
    let major = junction.add_on_the_main_road(12.0, 10.0);
    junction.traffic.reserve_passage(major, Order::LAST, &[]);
    junction.ask(&[minor]);
    let yields = |slot: Slot| junction.traffic[slot].obligations().yields();
    assert!(junction.has_reserved(minor) && yields(minor).is_empty());
    assert!(yields(major).iter().any(|duty| duty.slot == minor));
}

#[test]
fn a_driver_waits_at_the_line_and_not_in_the_junction_for_a_slow_reservation() {
    let mut junction = Crossroads::new(&network());
    let minor = junction.add_on_the_side_road(NORTH);
    let major = junction.add_on_the_main_road(5.5, 3.0);
    junction.traffic.reserve_passage(major, Order::LAST, &[]);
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
