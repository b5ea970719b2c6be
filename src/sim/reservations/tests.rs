use std::sync::Arc;

use super::*;
use crate::document::{Mode, Riding};
use crate::geometry::{OrientedBox, Point};
use crate::network::{Kind, Network};
use crate::sim::links::{Journey, Leg, LinkCache, Stream};
use crate::sim::routing::RouteChoice;
use crate::sim::travellers::{DriverParameters, TravellerId};
use crate::testing::crossroads;

/// The longest car, which takes up 4.6 m and leaves 2.
fn car() -> DriverParameters {
    DriverParameters {
        body: Kind::Car.body(),
        ..DriverParameters::draw(Kind::Car, false, TravellerId(0), 1)
    }
}

/// The reservations of a crossroads at the origin, with cars that stand still.
struct Crossroads {
    links: LinkCache,
    reservations: Reservations,
    motions: Vec<Motion>,
    journeys: Vec<Journey>,
}

const EASTBOUND: [[f64; 2]; 2] = [[-40.0, -1.6], [60.0, -1.6]];
const WESTBOUND: [[f64; 2]; 2] = [[40.0, 1.6], [-60.0, 1.6]];
const NORTHBOUND: [[f64; 2]; 2] = [[1.6, -40.0], [1.6, 60.0]];

impl Crossroads {
    fn new() -> Self {
        let network = Arc::new(Network::compile(&crossroads()));
        Self {
            reservations: Reservations::new(&network),
            links: LinkCache::new(network, Riding::default()),
            motions: Vec::new(),
            journeys: Vec::new(),
        }
    }

    /// Adds a car that has reserved nothing.
    fn add(&mut self, ends: [[f64; 2]; 2]) -> Slot {
        let network = self.links.network().clone();
        let id = TravellerId(self.motions.len() as u64);
        let [origins, goals] = ends.map(|it| network.nearest_storage(Mode::Car, it.into()));
        let route = RouteChoice::new(network).route(Mode::Car, id, [&origins, &goals], &[]);
        let journey = Journey::new(&mut self.links, &car(), route.unwrap(), 0.0);
        self.journeys.push(journey);
        self.motions.push(Motion::new(id, 0.0, 0.0));
        Slot::new(self.motions.len() - 1)
    }

    fn passage(&self, slot: Slot) -> Vec<Leg> {
        self.journeys[slot.get()].passage().to_vec()
    }

    fn reserve_passage(&mut self, slot: Slot) {
        for leg in self.passage(slot) {
            self.reservations
                .push(leg.index, Reservation::for_vehicle(slot, &car(), &leg));
        }
    }

    /// The car heeds everyone who is coming.
    fn rivals(&self, slot: Slot) -> Vec<Rival> {
        let applicant = Applicant {
            slot,
            is_long: false,
            footprint_m: Some(car().footprint_m()),
            storage: Some(self.journeys[slot.get()].storage().index),
            passage: &self.passage(slot),
        };
        let motions = Motions(&self.motions);
        let mut rivals = Vec::new();
        applicant.find_rivals(
            &self.reservations,
            &self.links,
            motions,
            &mut rivals,
            |_, _, _| true,
        );
        rivals
    }

    fn body(&self, slot: Slot, odometer_m: f64) -> OrientedBox {
        let journey = &self.journeys[slot.get()];
        let pose = journey
            .vertex(self.links.network(), Mode::Car, odometer_m)
            .pose;
        OrientedBox {
            centre: pose.position,
            axis: pose.direction(),
            half_m: Point::new(car().body.length_m, car().body.width_m) / 2.0,
        }
    }
}

#[test]
fn passages_that_cross_are_rivals_and_those_that_pass_each_other_are_not() {
    let mut junction = Crossroads::new();
    let [east, west, north] = [EASTBOUND, WESTBOUND, NORTHBOUND].map(|it| junction.add(it));
    assert!(junction.rivals(north).is_empty());
    junction.reserve_passage(east);
    let rivals = junction.rivals(north);
    assert!(!rivals.is_empty());
    assert!(rivals.iter().all(|it| it.slot() == east && it.binds()));
    assert!(junction.rivals(west).is_empty());
    assert!(junction.rivals(east).is_empty());
}

#[test]
fn a_yield_forbids_every_pair_of_places_at_which_two_bodies_would_touch() {
    let mut junction = Crossroads::new();
    let [east, north] = [EASTBOUND, NORTHBOUND].map(|it| junction.add(it));
    junction.reserve_passage(east);
    let rivals = junction.rivals(north);
    let forbids = |duty: Yield, own_m: f64, other_m: f64| {
        other_m < duty.clear_m && own_m > duty.hold_m.max(other_m + duty.follow_m)
    };
    let readings_m = || (0..300).map(|step| 25.0 + 0.1 * f64::from(step));
    let mut touches = 0;
    for north_m in readings_m() {
        for east_m in readings_m() {
            if junction
                .body(north, north_m)
                .overlaps(&junction.body(east, east_m))
            {
                touches += 1;
                assert!(rivals.iter().any(|it| forbids(it.owed, north_m, east_m)));
                assert!(rivals.iter().any(|it| forbids(it.owing, east_m, north_m)));
            }
        }
    }
    // Two boxes that cross at right angles touch while each goes a length and a width.
    let expected = (4.6_f64 + 1.8).powi(2) / 0.1_f64.powi(2);
    assert!(
        (f64::from(touches) / expected - 1.0).abs() < 0.05,
        "{touches}"
    );
}

#[test]
fn a_yield_ends_when_the_other_is_past_or_their_slot_has_another_holder() {
    let mut junction = Crossroads::new();
    let [east, north] = [EASTBOUND, NORTHBOUND].map(|it| junction.add(it));
    junction.reserve_passage(east);
    let duty = junction.rivals(north)[0].owed;
    let holds_for = |id, odometer_m| duty.still_holds(Motions(&[Motion::new(id, odometer_m, 5.0)]));
    assert!(holds_for(TravellerId(0), duty.clear_m - 0.01));
    assert!(!holds_for(TravellerId(0), duty.clear_m));
    assert!(!holds_for(TravellerId(9), 0.0));
    assert!(!duty.still_holds(Motions(&[Motion::GONE])));

    junction.motions[east.get()].odometer_m = 60.0;
    assert!(junction.rivals(north).is_empty());
}

#[test]
fn an_announcement_is_seen_by_those_who_would_cross_it_until_it_is_retracted() {
    let mut junction = Crossroads::new();
    let [east, west, north] = [EASTBOUND, WESTBOUND, NORTHBOUND].map(|it| junction.add(it));
    let passage = junction.passage(east);
    let storage = *junction.journeys[east.get()].storage();
    junction
        .reservations
        .announce(east, &car(), &storage, &passage);
    let behind = junction.add(EASTBOUND);
    assert!(junction.rivals(behind).is_empty());
    assert!(
        junction
            .rivals(north)
            .iter()
            .any(|it| it.slot() == east && !it.binds())
    );
    assert!(junction.rivals(west).is_empty() && junction.rivals(east).is_empty());
    junction.reservations.retract_announcement(east, &passage);
    assert!(junction.rivals(north).is_empty());
    assert!(
        passage
            .iter()
            .all(|leg| junction.reservations.entry(leg.index).is_none())
    );
}

#[test]
fn storage_holds_as_many_cars_as_have_their_centres_on_it() {
    let mut junction = Crossroads::new();
    let first = junction.add(EASTBOUND);
    let whole = *junction.journeys[first.get()].storage();
    // Centres are 6.6 m apart, so n cars need 6.6 (n - 1) m, and 0.6 m to close up in.
    for (length_m, cars) in [(0.5, 1), (7.1, 1), (7.3, 2), (26.9, 4), (27.1, 5)] {
        let mut storage = whole;
        storage.to_m = whole.from_m + length_m;
        let filled = |spare| {
            let mut table = Reservations::new(junction.links.network());
            while table.has_room(&storage, &car(), None, spare) {
                let slot = Slot::new(table.on(storage.index).len());
                let new = Reservation::for_vehicle(slot, &car(), &storage);
                table.push(storage.index, new);
            }
            table
        };
        assert_eq!(filled(1).on(storage.index).len(), (cars - 1).max(1));
        let mut full = filled(0);
        assert_eq!(full.on(storage.index).len(), cars);
        assert!(full.has_room(&storage, &car(), Some(Slot::new(0)), 0));

        // The first leaves room as soon as it has reserved the way on, though it is still there.
        full.give_up_room(storage.index, Slot::new(0));
        assert!(full.has_room(&storage, &car(), None, 0));
        assert_eq!(full.on(storage.index).len(), cars);
        assert_eq!(
            full.first_in(storage.index),
            (cars > 1).then_some(Slot::new(1))
        );
    }
}

/// A duty to stay a car's place behind another, whose odometer is `ahead_m` further on at the start.
fn following(other: usize, ahead_m: f64) -> Yield {
    Yield {
        slot: Slot::new(other),
        serial: 0,
        hold_m: f64::MIN,
        clear_m: 500.0,
        follow_m: ahead_m - 6.6,
    }
}

/// The last of some holders asks to go 100 m, after the first and before the one before it. Each of
/// the others yields to the next.
fn closes_a_circle(duties: &[Yield], [owed, owing]: [Yield; 2]) -> bool {
    let rival = |owed, is_passed| Rival {
        meeting: Meeting::Conflict,
        own_stream: Stream::FREE,
        stream: Stream::FREE,
        owed,
        owing,
        is_passed,
    };
    let passed = Yield {
        slot: Slot::new(duties.len()),
        ..owed
    };
    let motions = vec![Motion::new(TravellerId(0), 0.0, 0.0); duties.len() + 2];
    let duties_of = |slot: Slot| {
        [
            duties.get(slot.get()).map_or(&[][..], std::slice::from_ref),
            &[],
        ]
    };
    let rivals = [rival(owed, false), rival(passed, true)];
    would_wait_in_a_circle(owing.slot, 100.0, &rivals, Motions(&motions), duties_of)
}

#[test]
fn a_ring_takes_another_car_for_as_long_as_a_place_stays_free() {
    // Ten cars and a free place need 11 × 6.6 m, and a little to stop short in.
    for (ring_m, is_locked) in [
        (60.0, true),
        (66.5, true),
        (72.0, true),
        (77.0, false),
        (200.0, false),
    ] {
        let duties: Vec<Yield> = (1..9).map(|next| following(next, ring_m / 10.0)).collect();
        let own = [0, 9].map(|other| following(other, ring_m / 10.0));
        assert_eq!(closes_a_circle(&duties, own), is_locked, "{ring_m} m");
    }
}

#[test]
fn three_who_cross_lock_only_if_each_must_wait_before_clearing_the_next() {
    let crossing = |other, hold_m| Yield {
        hold_m,
        clear_m: 20.0,
        follow_m: f64::NEG_INFINITY,
        ..following(other, 0.0)
    };
    let with_hold = |hold_m| {
        closes_a_circle(
            &[crossing(1, 10.0)],
            [crossing(0, hold_m), crossing(2, 10.0)],
        )
    };
    assert!(with_hold(10.0) && !with_hold(25.0));
}
