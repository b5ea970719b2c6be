use std::sync::Arc;

use proptest::prelude::*;

use super::*;
use crate::document::{Mode, Riding};
use crate::geometry::{OrientedBox, Point};
use crate::network::{Kind, Network};
use crate::sim::links::{Journey, Leg, LinkCache};
use crate::sim::routing::RouteChoice;
use crate::sim::travellers::{DriverParameters, TravellerId};
use crate::testing::{crossroads, seeded};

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

    fn reserve_passage(&mut self, slot: Slot) -> Order {
        let order = self.reservations.next_order();
        for leg in self.passage(slot) {
            let reservation = Reservation::for_vehicle(slot, &car(), &leg, order);
            self.reservations.insert_in_order(leg.index, reservation);
        }
        order
    }

    /// `None` if the car gives way to someone who is coming, which it does to anyone.
    fn rivals(&self, slot: Slot) -> Option<Vec<Rival>> {
        let applicant = Applicant {
            slot,
            is_long: false,
            passage: &self.passage(slot),
        };
        let motions = Motions(&self.motions);
        let mut rivals = Vec::new();
        applicant
            .find_rivals(
                &self.reservations,
                &self.links,
                motions,
                &mut rivals,
                |_, _| true,
            )
            .then_some(rivals)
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
    assert!(junction.rivals(north).unwrap().is_empty());
    let order = junction.reserve_passage(east);
    let rivals = junction.rivals(north).unwrap();
    assert!(!rivals.is_empty());
    assert!(
        rivals
            .iter()
            .all(|it| it.slot() == east && it.order == order)
    );
    assert!(junction.rivals(west).unwrap().is_empty());
    assert!(junction.rivals(east).unwrap().is_empty());
}

#[test]
fn a_yield_forbids_every_pair_of_places_at_which_two_bodies_would_touch() {
    let mut junction = Crossroads::new();
    let [east, north] = [EASTBOUND, NORTHBOUND].map(|it| junction.add(it));
    junction.reserve_passage(east);
    let rivals = junction.rivals(north).unwrap();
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
    let duty = junction.rivals(north).unwrap()[0].owed;
    let holds_for = |id, odometer_m| duty.still_holds(Motions(&[Motion::new(id, odometer_m, 5.0)]));
    assert!(holds_for(TravellerId(0), duty.clear_m - 0.01));
    assert!(!holds_for(TravellerId(0), duty.clear_m));
    assert!(!holds_for(TravellerId(9), 0.0));
    assert!(!duty.still_holds(Motions(&[Motion::GONE])));

    junction.motions[east.get()].odometer_m = 60.0;
    assert!(junction.rivals(north).unwrap().is_empty());
}

#[test]
fn an_announcement_is_seen_by_those_who_would_cross_it_until_it_is_retracted() {
    let mut junction = Crossroads::new();
    let [east, west, north] = [EASTBOUND, WESTBOUND, NORTHBOUND].map(|it| junction.add(it));
    let passage = junction.passage(east);
    junction.reservations.announce(east, &passage);
    assert!(junction.rivals(north).is_none());
    assert!(junction.rivals(west).is_some() && junction.rivals(east).is_some());
    junction.reservations.retract_announcement(east, &passage);
    assert!(junction.rivals(north).is_some());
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
                let new = Reservation::for_vehicle(slot, &car(), &storage, Order::FIRST);
                table.push(storage.index, new);
            }
            table
        };
        assert_eq!(filled(1).on(storage.index).len(), (cars - 1).max(1));
        let mut full = filled(0);
        assert_eq!(full.on(storage.index).len(), cars);
        assert!(full.has_room(&storage, &car(), Some(Slot::new(0)), 0));

        // The first leaves room as soon as it has reserved the way on, though it is still there.
        full.give_up_room(storage.index, Slot::new(0), Order::FIRST);
        assert!(full.has_room(&storage, &car(), None, 0));
        assert_eq!(full.on(storage.index).len(), cars);
        assert_eq!(
            full.first_in(storage.index),
            (cars > 1).then_some(Slot::new(1))
        );
    }
}

#[test]
fn holders_pass_along_a_link_in_the_order_of_their_reservations() {
    let mut junction = Crossroads::new();
    let slots = [EASTBOUND; 3].map(|it| junction.add(it));
    let leg = junction.passage(slots[0])[0];
    let table = &mut junction.reservations;
    let [early, middle, late] = [(); 3].map(|()| table.next_order());
    let mut insert = |slot, order| {
        table.insert_in_order(
            leg.index,
            Reservation::for_vehicle(slot, &car(), &leg, order),
        )
    };
    assert_eq!(insert(slots[0], early), None);
    assert_eq!(insert(slots[2], late), None);
    assert_eq!(insert(slots[1], middle), Some(slots[2]));
    assert!(table.on(leg.index).iter().map(|it| it.slot).eq(slots));
    assert_eq!(table.release(leg.index, slots[0]), Some(slots[1]));
    assert_eq!(table.release(leg.index, slots[0]), None);
    assert_eq!(table.on(leg.index).len(), 2);
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn the_earliest_place_passes_all_that_it_may_and_nobody_that_it_may_not(
        may_be_passed in prop::collection::vec(any::<bool>(), 0..12),
    ) {
        let orders = std::iter::successors(Some(Order::FIRST.next()), |it| Some(it.next()));
        let line: Vec<(Order, bool)> = orders.zip(may_be_passed).collect();
        let passable = line.iter().rev().take_while(|it| it.1).count();
        let place = Order::earliest(line.iter().copied());
        prop_assert_eq!(place.is_some(), passable > 0);
        let place = place.unwrap_or(Order::LAST);
        prop_assert_eq!(line.iter().filter(|it| it.0 > place).count(), passable);
        prop_assert!(line.iter().all(|it| it.0 != place));
    }
}

#[test]
fn no_two_reservations_get_one_place_however_often_one_is_passed() {
    let fixed = Order::FIRST.next();
    let mut next = fixed.next();
    while let Some(between) = Order::earliest([(fixed, false), (next, true)].into_iter()) {
        assert!(fixed < between && between < next);
        next = between;
    }
}
