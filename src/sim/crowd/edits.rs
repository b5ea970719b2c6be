//! Carries the crowd through an edit of the network.

use std::sync::Arc;

use super::Crowd;
use super::crossing::Crossings;
use super::environment::Environment;
use super::itinerary::{Crossing, CrossingKind, Itinerary};
use super::walker::{Attempt, Rerouted, Walker};
use crate::geometry::{Bounds, Point};
use crate::network::{Network, WalkPreference};
use crate::sim::links::NetworkChange;
use crate::sim::travellers::Outcome;

/// An itinerary is planned again if an obstacle has come or gone this near to its bounds.
const OBSTACLE_M: f64 = 4.0;

/// A walker in the road keeps their crossing if its far kerb has moved less than this.
const SAME_KERB_M: f64 = 0.5;

/// A walker whom an edit puts into a road is removed if a vehicle is this near to the rest of their
/// way over it.
const DANGER_M: f64 = 10.0;

/// A vehicle that is this far past the place where it should wait for a walker is in their way.
const OVERRUN_M: f64 = 0.1;

struct Edit<'a> {
    old: &'a Network,
    new: &'a Network,
    /// The bounds of the obstacles that have come or gone.
    obstacles: Vec<Bounds>,
}

impl<'a> Edit<'a> {
    fn new(old: &'a Network, new: &'a Network) -> Self {
        let [before, after] = [old, new].map(|network| {
            let obstacles = network.scenery().iter().filter(|it| it.cover.is_obstacle());
            obstacles.collect::<Vec<_>>()
        });
        let gone = before.iter().filter(|it| !after.contains(it));
        let come = after.iter().filter(|it| !before.contains(it));
        Self {
            old,
            new,
            obstacles: gone.chain(come).map(|it| it.bounds()).collect(),
        }
    }

    /// Whether an itinerary is as good on the new network.
    fn spares(&self, itinerary: &Itinerary) -> bool {
        let is_kept = |ground| {
            self.new
                .walk_map()
                .grounds()
                .any(|it| Arc::ptr_eq(it.1, ground))
        };
        let is_near = |obstacle: &Bounds| obstacle.intersects(itinerary.bounds().grown(OBSTACLE_M));
        itinerary
            .tracks
            .iter()
            .all(|&track| self.new.has_same_links(self.old, track))
            && itinerary.grounds.iter().all(is_kept)
            && !self.obstacles.iter().any(is_near)
    }

    /// Gives a walker a new route, at the height to which the edit has taken their way.
    fn reroute(&self, walker: &mut Walker) -> Option<Rerouted> {
        let position = walker.position();
        let z_m = f64::from(walker.z_m());
        if self.new.spot_under(position, z_m).is_none()
            && let Some(z_m) = self.new.carried_height_m(self.old, position, z_m)
        {
            walker.tracker_mut().lift_to(z_m as f32);
        }
        walker.reroute(self.new, WalkPreference::Comfort)
    }
}

/// That of the walker's next crossing.
fn far_kerb(walker: &Walker) -> Option<Point> {
    let tracker = walker.tracker();
    let (place, _) = tracker.at(tracker.next_crossing()?.to_m);
    Some(tracker.itinerary().point(place))
}

impl Crowd {
    /// The traffic must be on the new network, with no reservations yet.
    pub fn carry_over(&mut self, change: &NetworkChange, environment: &mut Environment) {
        let edit = Edit::new(change.old, change.new);
        self.shared_lanes.forget_the_network();
        self.waiting.retain_mut(|departure| {
            if edit.spares(&departure.itinerary) {
                return true;
            }
            let Some(itinerary) = departure.replanned(edit.new) else {
                for id in departure.ids() {
                    environment.travellers.cancel(id);
                }
                return false;
            };
            departure.itinerary = itinerary;
            true
        });
        for index in self.walkers.indices() {
            let Some(mut walker) = self.walkers.take(index) else {
                continue;
            };
            let mut crossings = Crossings::new(environment, &mut self.spare_lists);
            if carry_walker(&mut walker, &edit, &mut crossings) {
                self.walkers.put(index, walker, self.model);
            } else {
                self.end_trip(index, &walker, Outcome::Removed, environment);
            }
        }
    }

    /// Once the vehicles have their reservations again: removes those in the road whose way the
    /// edit has laid through a vehicle.
    pub fn remove_those_who_are_cut_off(&mut self, environment: &mut Environment) {
        let mut overrun = Vec::new();
        for (_, vehicle) in environment.traffic.vehicles().iter() {
            let passed_m = vehicle.odometer_m() - OVERRUN_M;
            let yields = vehicle.obligations().yields().iter();
            overrun.extend(yields.filter(|it| it.hold_m < passed_m).map(|it| it.slot));
        }
        let is_cut_off = |walker: &Walker| match walker.crossing().attempt() {
            Some(Attempt::ConflictAreas(crossing)) => overrun.contains(&crossing.slot),
            _ => false,
        };
        for index in self.walkers.indices() {
            if self.walkers.get(index).is_some_and(is_cut_off)
                && let Some(walker) = self.walkers.take(index)
            {
                self.end_trip(index, &walker, Outcome::Removed, environment);
            }
        }
        if self.walkers.count() > 0 {
            self.shared_lanes.find_vehicles(environment.traffic);
        }
        self.refill_grids();
    }
}

/// Says whether they can go on.
fn carry_walker(walker: &mut Walker, edit: &Edit, crossings: &mut Crossings) -> bool {
    let is_spared = edit.spares(walker.tracker().itinerary());
    let was_in_the_road = walker.is_in_the_road();
    if let Some(Attempt::MidBlock(crossing)) = walker.crossing().attempt()
        && crossing.has_set_out
        && is_spared
    {
        crossings.block_lanes(crossing);
        return true;
    }
    if let Some(attempt) = walker.crossing_mut().take_attempt() {
        crossings.abandon(&attempt);
    }
    if is_spared && !was_in_the_road {
        walker.approach_crossing_afresh();
        return true;
    }
    let reserved_to = far_kerb(walker).filter(|_| was_in_the_road);
    let place = if is_spared {
        Some(Rerouted::InTheRoad)
    } else {
        edit.reroute(walker)
    };
    match place {
        Some(Rerouted::InTheRoad) => carry_on_over_the_road(walker, reserved_to, crossings),
        Some(Rerouted::OffTheRoad) => true,
        None => false,
    }
}

/// Reserves the rest of the way for one who is in the road, and says whether that is safe.
/// `reserved_to` is the far kerb of the crossing that they held before the edit.
fn carry_on_over_the_road(
    walker: &mut Walker,
    reserved_to: Option<Point>,
    crossings: &mut Crossings,
) -> bool {
    let Some(&Crossing {
        from_m,
        to_m,
        kind: CrossingKind::ConflictAreas(_),
    }) = walker.tracker().next_crossing()
    else {
        return true;
    };
    let Some(kerb) = far_kerb(walker) else {
        return false;
    };
    let rest = Bounds::of([walker.position(), kerb]).grown(DANGER_M);
    let is_safe = reserved_to.is_some_and(|it| it.distance(kerb) < SAME_KERB_M)
        || !crossings.has_a_vehicle_in(rest);
    if is_safe && let Some(mut crossing) = crossings.begin_area_crossing(walker) {
        crossings.seize_conflict_areas(walker, &mut crossing, [from_m, to_m]);
        walker
            .crossing_mut()
            .keep_attempt(Box::new(Attempt::ConflictAreas(crossing)));
        return true;
    }
    false
}
