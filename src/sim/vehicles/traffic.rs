//! The vehicles on the lanes, together with the reservations. Only `vehicles` changes the two, so
//! every vehicle holds the links that it may be on, and knows whom it must stay behind.

use std::ops::{Index, RangeInclusive};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::events::{Events, Release};
use super::leaders::LeaderSearch;
use super::store::Vehicles;
use super::vehicle::{Approach, Leaders, RouteMemory, Vehicle};
use crate::document::Riding;
use crate::geometry::Point;
use crate::network::{EASING_MS2, Kind, LinkId, LinkIndex, Network, Route};
use crate::sim::clock::Clock;
use crate::sim::links::{Journey, Leg, LinkCache, Stream};
use crate::sim::pool::Pool;
use crate::sim::reservations::{
    Applicant, Blockage, Meeting, Motions, Reservation, Reservations, Rival, Slot, Yield,
    would_wait_in_a_circle,
};
use crate::sim::travellers::{
    DriverParameters, Outcome, Progress, TravellerId, Travellers, TripEnd,
};

/// A new list of yields has room for this many, which few holders outgrow.
const USUAL_YIELDS: usize = 16;

/// A vehicle that is about to be put at the start of its route, which is in storage.
pub struct Launch {
    pub id: TravellerId,
    pub driver: DriverParameters,
    pub route: Route,
    /// How many are ahead of it on that link.
    pub position: usize,
    /// It goes no faster than this, nor than the road allows.
    pub speed_ms: f64,
    pub progress: Progress,
}

pub struct Traffic {
    pub(super) vehicles: Vehicles,
    pub(super) reservations: Reservations,
    pub(super) links: LinkCache,
    /// For each walker who has reserved a crossing, the vehicles that go first. The walker waits on
    /// the kerb until the whole way is clear, never in the road.
    kerb_yields: FxHashMap<Slot, Vec<Yield>>,
    spare_yields: Pool<Yield>,
    /// The simulation's time. Nearly every change here makes someone look for their leaders, and
    /// whether a rider is making way for a passer depends on it.
    time_s: f64,
}

/// What may be read.
impl Traffic {
    pub fn network(&self) -> &Arc<Network> {
        self.links.network()
    }

    pub fn vehicles(&self) -> &Vehicles {
        &self.vehicles
    }

    pub fn motions(&self) -> Motions<'_> {
        self.vehicles.motions()
    }

    pub fn reservations(&self) -> &Reservations {
        &self.reservations
    }

    pub fn links(&self) -> &LinkCache {
        &self.links
    }

    /// A link as one kind of traveller has it, with distances along its track.
    pub fn leg(&mut self, link: LinkId, kind: Kind) -> Leg {
        self.links.leg(link, kind)
    }

    /// Whoever is next at a vehicle's stop line, which may be the vehicle itself.
    pub fn first_in_lane(&self, slot: Slot) -> &Vehicle {
        let storage = self[slot].journey().storage().index;
        &self[self.reservations.first_in(storage).unwrap_or(slot)]
    }

    /// A vehicle, as one who asks for some legs.
    pub fn applicant<'a>(&self, slot: Slot, passage: &'a [Leg]) -> Applicant<'a> {
        let vehicle = &self[slot];
        let waiting_place = vehicle.approach().waiting_place();
        Applicant {
            slot,
            is_long: vehicle.kind().is_long(),
            footprint_m: Some(vehicle.driver().footprint_m()),
            storage: Some(waiting_place.map_or(vehicle.journey().storage().index, |it| it.lane)),
            passage,
        }
    }

    /// See [`Applicant::find_rivals`].
    pub fn find_rivals(
        &self,
        applicant: Applicant,
        rivals: &mut Vec<Rival>,
        heeds: impl Fn(Stream, Stream, Slot) -> bool,
    ) {
        applicant.find_rivals(
            &self.reservations,
            &self.links,
            self.motions(),
            rivals,
            heeds,
        );
    }

    /// Whether anyone would wait for ever, if a vehicle or a walker went before the `rivals` that
    /// are passed, and after the others.
    pub fn would_wait_in_a_circle(&self, slot: Slot, rivals: &[Rival]) -> bool {
        let passage = self.vehicles.get(slot).map(|it| it.journey().passage());
        let beyond = passage.and_then(|it| it.last());
        let conflicts = rivals.iter().filter(|it| it.meeting == Meeting::Conflict);
        let end_m = (conflicts.map(|it| it.owing.clear_m))
            .fold(beyond.map_or(f64::MIN, |it| it.from_m), f64::max);
        let duties = |slot| match self.vehicles.get(slot) {
            Some(it) => [it.obligations().leaders(), it.obligations().yields()],
            None => [
                &[][..],
                self.kerb_yields.get(&slot).map_or(&[][..], Vec::as_slice),
            ],
        };
        would_wait_in_a_circle(slot, end_m, rivals, self.motions(), duties)
    }
}

/// Vehicles come and go.
impl Traffic {
    pub fn new(network: Arc<Network>, riding: Riding) -> Self {
        Self {
            vehicles: Vehicles::default(),
            reservations: Reservations::new(&network),
            links: LinkCache::new(network, riding),
            kerb_yields: FxHashMap::default(),
            spare_yields: Pool::default(),
            time_s: 0.0,
        }
    }

    pub fn keep_time(&mut self, clock: Clock) {
        self.time_s = clock.time_s();
    }

    pub fn launch(&mut self, launch: Launch) -> Slot {
        let Launch {
            id,
            driver,
            progress,
            ..
        } = launch;
        let journey = Journey::new(&mut self.links, &driver, launch.route, progress.distance_m);
        let leg = *journey.leg();
        let easing_ms2 = leg.exit_ms2 + 2.0 * EASING_MS2 * journey.to_stop_line_m() as f32;
        let allowed_ms = leg.entry_ms.powi(2).min(easing_ms2).sqrt();
        let speed_ms = launch.speed_ms.min(allowed_ms.into());
        let yields = self.spare_yields.take(USUAL_YIELDS);
        let vehicle = Vehicle::new(id, driver, journey, speed_ms, progress.delay_s, yields);
        let slot = self.vehicles.insert(vehicle);
        self.cut_in(slot, launch.position);
        slot
    }

    /// Launches a rider to the left of their line, and at an angle to it.
    pub fn launch_aside(&mut self, launch: Launch, left_m: f64, yaw_rad: f64) {
        let slot = self.launch(launch);
        self.vehicles[slot].set_lateral_position(left_m, yaw_rad);
    }

    /// Launches the proxy of a test vehicle.
    pub fn launch_proxy(&mut self, launch: Launch) -> Slot {
        let slot = self.launch(launch);
        self.vehicles[slot].become_proxy();
        // The slot may be that of its last proxy, to which others owe duties that no longer hold.
        for other in self.vehicles.slots() {
            if self.vehicles.get(other).is_some() {
                let obligations = self.vehicles[other].obligations_mut();
                obligations.drop_yields_to(slot);
                if obligations.leaders().iter().any(|it| it.slot == slot) {
                    self.find_leaders(other);
                }
            }
        }
        self.find_all_leaders(self[slot].journey().leg().index);
        slot
    }

    pub fn set_proxy_speed(&mut self, slot: Slot, speed_ms: f64) {
        self.vehicles[slot].set_speed(speed_ms);
    }

    /// Takes a vehicle off the lanes. Its traveller goes on in another body, or it has none.
    pub fn remove(&mut self, slot: Slot) {
        self.release_all(slot);
        self.discard(slot);
    }

    /// Takes a vehicle off the lanes, and ends its traveller's trip.
    pub fn end_trip(&mut self, slot: Slot, outcome: Outcome, travellers: &mut Travellers) {
        let position = self[slot].vertex(self.network()).pose.position;
        self.release_all(slot);
        self.end_unreserved_trip(slot, outcome, position, travellers);
    }

    /// The same for a vehicle that has no reservations.
    pub(super) fn end_unreserved_trip(
        &mut self,
        slot: Slot,
        outcome: Outcome,
        position: Point,
        travellers: &mut Travellers,
    ) {
        let vehicle = &self[slot];
        if !vehicle.is_proxy() {
            travellers.finish(TripEnd {
                id: vehicle.id(),
                outcome,
                time_s: self.time_s,
                position,
                progress: vehicle.progress(),
            });
        }
        self.discard(slot);
    }

    fn discard(&mut self, slot: Slot) {
        let vehicle = self.vehicles.remove(slot);
        vehicle.recycle(&mut self.links, &mut self.spare_yields);
    }

    /// Sends a vehicle on by a route that starts at its stop line.
    pub fn divert(&mut self, slot: Slot, route: Route) {
        self.retract_announcements(slot);
        self.vehicles[slot].divert(&mut self.links, route);
    }

    pub fn approach_mut(&mut self, slot: Slot) -> &mut Approach {
        self.vehicles[slot].approach_mut()
    }

    pub fn route_memory_mut(&mut self, slot: Slot) -> &mut RouteMemory {
        self.vehicles[slot].route_memory_mut()
    }

    /// Drivers go this many times as fast as before, from their next stretch of road on.
    pub fn change_pace(&mut self, factor: f64) {
        for vehicle in self.vehicles.iter_mut() {
            vehicle.change_pace(factor);
        }
    }

    pub fn set_riding(&mut self, riding: Riding) {
        self.links.set_riding(riding);
    }
}

/// Vehicles reserve links and release them.
impl Traffic {
    /// Tells those who give way of the passages that a vehicle is nearing.
    pub fn announce(&mut self, slot: Slot) {
        let vehicle = &mut self.vehicles[slot];
        let mut announced_m = vehicle.approach().announced_m();
        for (storage, passage) in vehicle.passages_to_announce() {
            self.reservations
                .announce(slot, vehicle.driver(), storage, passage);
            announced_m = passage[passage.len() - 1].to_m;
        }
        vehicle.approach_mut().set_announced(announced_m);
    }

    /// Must come before any change of the vehicle's route.
    pub(super) fn retract_announcements(&mut self, slot: Slot) {
        let vehicle = &mut self.vehicles[slot];
        let announced_m = vehicle.approach().announced_m();
        let passages = vehicle.journey().passages_ahead();
        for (_, passage) in passages.take_while(|(storage, _)| storage.to_m < announced_m) {
            self.reservations.retract_announcement(slot, passage);
        }
        vehicle.approach_mut().set_announced(0.0);
    }

    /// Reserves a vehicle's next passage, before the `rivals` that are passed and after the others.
    pub fn reserve_passage(&mut self, slot: Slot, rivals: &[Rival]) {
        let journey = self.vehicles[slot].journey();
        self.reservations
            .retract_announcement(slot, journey.passage());
        self.reserve(slot, journey.next_passage(), rivals);
    }

    /// `legs` are indexes into the vehicle's journey.
    pub(super) fn reserve(&mut self, slot: Slot, legs: RangeInclusive<usize>, rivals: &[Rival]) {
        self.go_before(rivals);
        let vehicle = &mut self.vehicles[slot];
        for duty in owed(rivals) {
            vehicle.obligations_mut().add_yield(duty);
        }
        let storage = vehicle.journey().storage().index;
        self.reservations.give_up_room(storage, slot);
        let next_in_line = self.reservations.first_in(storage);
        let mut followers = SmallVec::<[Slot; 8]>::new();
        for leg in vehicle.journey().legs(legs.clone()) {
            let reservation = Reservation::for_vehicle(slot, vehicle.driver(), leg);
            let is_passed = |it: &&Rival| it.is_passed && it.meeting == Meeting::InLine(leg.index);
            let position =
                self.reservations.on(leg.index).len() - rivals.iter().filter(is_passed).count();
            followers.extend(self.reservations.insert(leg.index, position, reservation));
            if reservation.is_long {
                self.reservations
                    .add_overhangs(&self.links, leg, reservation);
            }
        }
        vehicle.note_reservation(&mut self.links, legs);
        if let Some(next) = next_in_line {
            self.approach_mut(next).wake();
        }
        for follower in followers {
            self.find_leaders(follower);
        }
        self.find_leaders(slot);
    }

    /// Tells the rivals that are passed to wait.
    fn go_before(&mut self, rivals: &[Rival]) {
        for rival in rivals
            .iter()
            .filter(|it| it.is_passed && it.meeting == Meeting::Conflict)
        {
            let obligations = self.vehicles[rival.slot()].obligations_mut();
            obligations.add_yield(rival.owing);
        }
    }

    /// Reserves the storage link that a vehicle is on, behind so many others.
    pub(super) fn cut_in(&mut self, slot: Slot, position: usize) {
        let vehicle = &self.vehicles[slot];
        let leg = vehicle.journey().leg();
        let reservation = Reservation::for_vehicle(slot, vehicle.driver(), leg);
        if let Some(follower) = self.reservations.insert(leg.index, position, reservation) {
            self.find_leaders(follower);
        }
        self.find_leaders(slot);
    }

    /// Starts fetching what the releases among some events will read.
    pub fn prefetch_releases(&self, events: &Events) {
        self.vehicles.prefetch(|| {
            let lengths = events.releases().map(|(_, release)| match release {
                Release::Link(link) => self.reservations.on(link).len(),
                _ => 0,
            });
            lengths.sum::<usize>()
        });
    }

    /// Gives up what a vehicle has left behind. At the end of its route it keeps what it holds
    /// until it is removed.
    pub fn release(&mut self, slot: Slot, release: Release) {
        match release {
            Release::Link(link) => _ = self.reservations.release(link, slot),
            Release::Overhangs(conflicts) => {
                self.reservations
                    .remove_overhangs(&self.links, conflicts, slot)
            }
            Release::OldLane(storage) => {
                self.withdraw(storage, slot);
                self.find_leaders(slot);
            }
            Release::Route => {}
        }
    }

    /// Ends a reservation before its holder has reached the end of the link.
    fn withdraw(&mut self, link: LinkIndex, slot: Slot) {
        let behind = self.reservations.release(link, slot);
        if let Some(follower) = behind.filter(|&it| it != slot) {
            self.find_leaders(follower);
        }
    }

    fn release_all(&mut self, slot: Slot) {
        self.end_pass(slot);
        self.retract_announcements(slot);
        if let Some(tail) = self[slot].tail() {
            self.withdraw(tail.storage, slot);
        }
        if let Some(change) = self[slot].lane_change() {
            self.withdraw(change.storage, slot);
        }
        for index in 0..self[slot].journey().reserved_legs().len() {
            let leg = self[slot].journey().reserved_legs()[index];
            if self[slot].kind().is_long() {
                self.release(slot, Release::Overhangs(leg.conflicts));
            }
            self.withdraw(leg.index, slot);
        }
    }

    /// Tells those behind a vehicle, and those who come the other way, of its pass if it has one.
    pub(super) fn reserve_for_pass(&mut self, slot: Slot) {
        let Some(pass) = self[slot].pass() else {
            return;
        };
        self.set_overtaking(slot, true);
        if let Some(oncoming) = pass.oncoming {
            let blockage = Blockage {
                slot,
                span_m: oncoming.span_m.map(f64::from),
                clear_m: f64::INFINITY,
                exempt: SmallVec::new(),
            };
            self.add_blockage(oncoming.storage, blockage);
        }
    }

    pub(super) fn end_pass(&mut self, slot: Slot) {
        let Some(pass) = self[slot].pass() else {
            return;
        };
        self.vehicles[slot].set_pass(None);
        self.set_overtaking(slot, false);
        if let Some(oncoming) = pass.oncoming {
            self.remove_blockages(oncoming.storage, slot);
            self.find_all_leaders(self.network().numbering().of(oncoming.storage));
        }
    }

    fn set_overtaking(&mut self, slot: Slot, is_overtaking: bool) {
        let own = self[slot].journey().leg().index;
        let behind = self[slot].tail().map(|tail| tail.storage);
        for storage in [own].into_iter().chain(behind) {
            self.reservations
                .set_overtaking(storage, slot, is_overtaking);
            self.find_all_leaders(storage);
        }
    }

    fn find_all_leaders(&mut self, link: LinkIndex) {
        for position in 0..self.reservations.on(link).len() {
            self.find_leaders(self.reservations.on(link)[position].slot);
        }
    }

    /// Must follow any change of who is next ahead of a vehicle, other than by their driving on.
    pub(super) fn find_leaders(&mut self, slot: Slot) {
        let obligations = self.vehicles[slot].obligations_mut();
        let mut leaders = obligations.replace_leaders(Leaders::new());
        let search = LeaderSearch {
            vehicles: &self.vehicles,
            reservations: &self.reservations,
            time_s: self.time_s,
            slot,
        };
        search.fill(&mut leaders);
        self.vehicles[slot]
            .obligations_mut()
            .replace_leaders(leaders);
    }
}

/// Walkers hold a slot for as long as they have to do with vehicles.
impl Traffic {
    pub fn add_walker(&mut self, id: TravellerId, odometer_m: f64) -> Slot {
        self.vehicles.take_slot(id, odometer_m)
    }

    pub fn move_walker(&mut self, slot: Slot, odometer_m: f64) {
        self.vehicles.set_odometer(slot, odometer_m);
    }

    pub fn release_crossing(&mut self, slot: Slot, leg: &Leg) {
        self.reservations.release(leg.index, slot);
    }

    /// They must have released their links and blockages.
    pub fn remove_walker(&mut self, slot: Slot) {
        if let Some(yields) = self.kerb_yields.remove(&slot) {
            self.spare_yields.keep(yields);
        }
        self.vehicles.free_slot(slot);
    }

    /// Reserves conflict areas for a walker, before the `rivals` that are passed and after the others.
    pub fn reserve_crossing(&mut self, slot: Slot, legs: &[Leg], rivals: &[Rival]) {
        self.go_before(rivals);
        let mut yields = self.spare_yields.take(USUAL_YIELDS);
        yields.extend(owed(rivals));
        self.kerb_yields.insert(slot, yields);
        for leg in legs {
            self.reservations
                .push(leg.index, Reservation::for_walker(slot, leg));
        }
    }

    /// Whether all who go before a walker have cleared the crossing that the walker has reserved.
    pub fn is_crossing_clear(&self, slot: Slot) -> bool {
        let mut yields = self.kerb_yields.get(&slot).into_iter().flatten();
        !yields.any(|duty| duty.still_holds(self.motions()))
    }

    /// Has the vehicles in a storage link stop short of someone who is in it.
    pub fn add_blockage(&mut self, storage: LinkId, blockage: Blockage) {
        let storage = self.network().numbering().of(storage);
        self.reservations.add_blockage(storage, blockage);
        self.find_all_leaders(storage);
    }

    pub fn remove_blockages(&mut self, storage: LinkId, slot: Slot) {
        let storage = self.network().numbering().of(storage);
        self.reservations.remove_blockages(storage, slot);
    }
}

/// What an applicant owes those whom it does not pass. Those in line become its leaders instead.
fn owed(rivals: &[Rival]) -> impl Iterator<Item = Yield> {
    let firsts = rivals
        .iter()
        .filter(|it| !it.is_passed && it.meeting == Meeting::Conflict);
    firsts.map(|it| it.owed)
}

impl Index<Slot> for Traffic {
    type Output = Vehicle;

    fn index(&self, slot: Slot) -> &Vehicle {
        &self.vehicles[slot]
    }
}
