//! Carries the crowd through an edit of the network.

use std::sync::Arc;

use super::itinerary::{Crossing, CrossingKind, Itinerary};
use super::walker::{Attempt, Rerouted, Walker};
use crate::geometry::{Bounds, Point};
use crate::network::{Heed, Network};
use crate::sim::Simulation;
use crate::sim::report::Outcome;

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
            .all(|&track| self.new.has_the_same(self.old, track))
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
        walker.reroute(self.new, Heed::Comfort)
    }
}

/// That of the walker's next crossing.
fn far_kerb(walker: &Walker) -> Option<Point> {
    let tracker = walker.tracker();
    let (place, _) = tracker.at(tracker.next_crossing()?.to_m);
    Some(tracker.itinerary().point(place))
}

impl Simulation {
    /// The reservations are new and empty. Those who are in the road come first, as they did
    /// before, so this precedes the vehicles' reservations.
    pub(in crate::sim) fn carry_walkers(&mut self, old: &Network) {
        let new = self.network.clone();
        let edit = Edit::new(old, &new);
        self.crowd.shared_lanes.forget_the_network();
        self.crowd.waiting.retain_mut(|departure| {
            if edit.spares(&departure.itinerary) {
                return true;
            }
            let Some(itinerary) = departure.replanned(&new) else {
                self.tallies[departure.mode()].removed += u64::from(departure.size);
                return false;
            };
            departure.itinerary = itinerary;
            true
        });
        for index in self.crowd.walkers.indices() {
            let Some(mut walker) = self.crowd.walkers.take(index) else {
                continue;
            };
            if self.carry_walker(&mut walker, &edit) {
                self.crowd
                    .walkers
                    .put(index, walker, self.trips.walker_model());
            } else {
                self.end_walk(index, &walker, Outcome::Removed);
            }
        }
    }

    /// Says whether they can go on.
    fn carry_walker(&mut self, walker: &mut Walker, edit: &Edit) -> bool {
        let is_spared = edit.spares(walker.tracker().itinerary());
        let was_in_the_road = walker.is_in_the_road();
        if let Some(Attempt::MidBlock(crossing)) = walker.crossing().attempt()
            && crossing.has_set_out
            && is_spared
        {
            self.block_lanes(crossing);
            return true;
        }
        if let Some(attempt) = walker.crossing_mut().take_attempt() {
            self.agents.release(attempt.slot());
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
            Some(Rerouted::InTheRoad) => self.carry_on_over_the_road(walker, reserved_to),
            Some(Rerouted::OffTheRoad) => true,
            None => false,
        }
    }

    /// Reserves the rest of the way for one who is in the road, and says whether that is safe.
    /// `reserved_to` is the far kerb of the crossing that they held before the edit.
    fn carry_on_over_the_road(&mut self, walker: &mut Walker, reserved_to: Option<Point>) -> bool {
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
            || !self
                .agents
                .iter()
                .any(|(_, it)| rest.contains(it.vertex(&self.network).pose.position));
        if is_safe && let Some(mut crossing) = self.begin_area_crossing(walker) {
            self.seize_conflict_areas(walker, &mut crossing, [from_m, to_m]);
            walker
                .crossing_mut()
                .keep_attempt(Box::new(Attempt::ConflictAreas(crossing)));
            return true;
        }
        false
    }

    /// Once the vehicles have their reservations again: removes those in the road whose way the
    /// edit has laid through a vehicle.
    pub(in crate::sim) fn remove_walkers_who_are_cut_off(&mut self) {
        let mut overrun = Vec::new();
        for (_, vehicle) in self.agents.iter() {
            let passed_m = vehicle.journey.odometer_m - OVERRUN_M;
            overrun.extend(
                vehicle
                    .yields
                    .iter()
                    .filter(|it| it.hold_m < passed_m)
                    .map(|it| it.slot),
            );
        }
        let is_cut_off = |walker: &Walker| matches!(walker.crossing().attempt(), Some(Attempt::ConflictAreas(it)) if overrun.contains(&it.slot));
        for index in self.crowd.walkers.indices() {
            if self.crowd.walkers.get(index).is_some_and(is_cut_off)
                && let Some(walker) = self.crowd.walkers.take(index)
            {
                self.end_walk(index, &walker, Outcome::Removed);
            }
        }
        self.release_shared_lane_drivers();
        if self.crowd.walkers.count() > 0 {
            self.find_shared_lane_drivers();
        }
        self.crowd.refill_grids();
    }
}
