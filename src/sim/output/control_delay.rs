//! Follows each driver, and charges the time that they lose to the movement that caused it.
//!
//! Control delay is the time lost in slowing for an intersection, in its queue, and in pulling away
//! from it. A queue is traced back from its stop line, so it may reach over crossings, over side
//! roads and off the map. Time that is lost anywhere else is no intersection's.

use rustc_hash::FxHashMap;

use super::intersection::{EntryAndExit, Intersections, Traversal};
use super::movement_load::{IntersectionLoad, MovementLoad};
use crate::document::{ArmId, Mode, NodeId};
use crate::network::{Network, PieceId, Route, TrackId};

use crate::sim::travellers::TravellerId;
use crate::sim::vehicles::{Traffic, Vehicle};

/// A car that is slower than this is in a queue.
pub const QUEUEING_MS: f64 = 1.4;

/// A driver who stops within this of a stop line, or of the back of its queue, has joined that
/// queue. It is the room that opens when the one ahead is already moving up.
const JOINING_M: f64 = 50.0;

/// A driver who loses a smaller share of their time is only following a slower one.
const SLOWED_SHARE: f64 = 0.2;

/// A driver is still pulling away while they gain speed at this rate.
const PULLING_AWAY_MS2: f64 = 0.05;

type Loads = FxHashMap<NodeId, IntersectionLoad>;

/// One movement of one intersection.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct MovementKey {
    intersection: NodeId,
    arms: EntryAndExit,
}

impl MovementKey {
    fn of(traversal: &Traversal) -> Self {
        Self {
            intersection: traversal.intersection,
            arms: traversal.arms,
        }
    }

    fn load(self, loads: &mut Loads) -> &mut MovementLoad {
        let intersection = loads.entry(self.intersection).or_default();
        intersection.movements.entry(self.arms).or_default()
    }
}

/// What a driver is losing time by.
#[derive(Clone, Copy, Default)]
enum Phase {
    /// Gathering speed at the start of the trip.
    #[default]
    SettingOut,
    PullingAway(MovementKey),
    /// `slowed_s` has been lost since they last ran freely. If they come to no queue or stop line
    /// before they do again, it is charged to the main-road movement that they made meanwhile.
    Running {
        slowed_s: f64,
        main_road: Option<MovementKey>,
    },
    /// They are in the queue of an entry until they have left its intersection.
    Queueing(ArmId),
}

impl Phase {
    const FREE: Self = Self::Running {
        slowed_s: 0.0,
        main_road: None,
    };

    fn slowed_s(self) -> f64 {
        match self {
            Self::Running { slowed_s, .. } => slowed_s,
            _ => 0.0,
        }
    }
}

/// A driver at the last sample.
#[derive(Clone, Copy, Default)]
struct Driver {
    phase: Phase,
    /// The place in the route up to which intersections have been counted, with the piece there, by
    /// which a new route is told from the old. It is `None` until they have set out.
    counted_to: Option<(usize, PieceId)>,
    speed_ms: f64,
    delay_s: f64,
    /// Their wait to set out, which is charged to the first queue that they join.
    waited_s: f64,
}

/// Where on a route somebody is.
#[derive(Clone, Copy)]
struct Position<'a> {
    route: &'a [TrackId],
    index: usize,
    at_m: f64,
}

#[derive(Default)]
pub struct ControlDelay {
    intersections: Intersections,
    drivers: FxHashMap<TravellerId, Driver>,
    /// By entry, how far back its queue reached at the last sample.
    backs_m: FxHashMap<ArmId, f64>,
    /// How many were in each movement's queue at the last sample.
    queued: FxHashMap<MovementKey, f64>,
}

impl ControlDelay {
    pub fn follow_edit(&mut self) {
        self.intersections = Intersections::default();
    }

    /// Adds what has happened in the `period_s` since the last sample. `waiting` are the drivers who
    /// have found no room to set out.
    pub fn sample<'a>(
        &mut self,
        traffic: &Traffic,
        waiting: impl Iterator<Item = (TravellerId, &'a Route)>,
        period_s: f64,
        loads: &mut Loads,
    ) {
        let before = std::mem::take(&mut self.drivers);
        let last_seen = |id| before.get(&id).copied().unwrap_or_default();
        let mut sample = Sample {
            network: traffic.network(),
            intersections: &mut self.intersections,
            loads,
            period_s,
            last_backs_m: &self.backs_m,
            backs_m: FxHashMap::default(),
            queued: FxHashMap::default(),
        };
        let vehicles = traffic.vehicles().iter().map(|(_, vehicle)| vehicle);
        for vehicle in vehicles.filter(|it| it.mode() == Mode::Car) {
            let driver = sample.follow(vehicle, last_seen(vehicle.id()));
            self.drivers.insert(vehicle.id(), driver);
        }
        for (id, route) in waiting {
            let position = Position {
                route: &route.tracks,
                index: 0,
                at_m: route.ends[0].at_m,
            };
            let mut driver = last_seen(id);
            sample.find_queue(&mut driver, position, 0);
            self.drivers.insert(id, driver);
        }
        let Sample {
            backs_m, queued, ..
        } = sample;
        self.backs_m = backs_m;
        self.note_queues(queued, period_s, loads);
    }

    fn note_queues(&mut self, now: FxHashMap<MovementKey, f64>, period_s: f64, loads: &mut Loads) {
        for (movement, &before) in &self.queued {
            let load = movement.load(loads);
            load.queued = 0.0;
            load.queue_growth -= before;
        }
        for (movement, &queued) in &now {
            let load = movement.load(loads);
            load.queued = queued;
            load.queue_growth += queued;
            load.queued_s += queued * period_s;
        }
        self.queued = now;
    }
}

/// One look at all drivers.
struct Sample<'a> {
    network: &'a Network,
    intersections: &'a mut Intersections,
    loads: &'a mut Loads,
    period_s: f64,
    last_backs_m: &'a FxHashMap<ArmId, f64>,
    backs_m: FxHashMap<ArmId, f64>,
    queued: FxHashMap<MovementKey, f64>,
}

impl Sample<'_> {
    fn charge(&mut self, movement: MovementKey, lost_s: f64) {
        movement.load(self.loads).delay.sum += lost_s;
    }

    fn follow(&mut self, vehicle: &Vehicle, mut driver: Driver) -> Driver {
        let journey = vehicle.journey();
        let position = Position {
            route: &journey.route().tracks,
            index: journey.route_index(),
            at_m: journey.place().at_m,
        };
        let delay_s = vehicle.pace().delay_s();
        let mut lost_s = delay_s - std::mem::replace(&mut driver.delay_s, delay_s);
        let last_ms = std::mem::replace(&mut driver.speed_ms, vehicle.speed_ms());
        let is_new = driver.counted_to.is_none();
        if is_new {
            driver.waited_s = std::mem::take(&mut lost_s);
        }

        let is_gaining = is_new || driver.speed_ms - last_ms > PULLING_AWAY_MS2 * self.period_s;
        if !is_gaining && matches!(driver.phase, Phase::SettingOut | Phase::PullingAway(_)) {
            driver.phase = Phase::FREE;
        }
        let uncounted = self.count_passing(&mut driver, position);
        let may_be_queueing = match driver.phase {
            Phase::Queueing(_) => true,
            Phase::Running { .. } => driver.speed_ms < QUEUEING_MS,
            Phase::SettingOut | Phase::PullingAway(_) => false,
        };
        if may_be_queueing && let Some(queue) = self.find_queue(&mut driver, position, uncounted) {
            self.charge(queue, lost_s + std::mem::take(&mut driver.waited_s));
        } else {
            self.lose_outside_a_queue(&mut driver.phase, lost_s);
        }
        driver
    }

    fn lose_outside_a_queue(&mut self, phase: &mut Phase, lost_s: f64) {
        match phase {
            Phase::SettingOut | Phase::Queueing(_) => {}
            Phase::PullingAway(movement) => self.charge(*movement, lost_s),
            Phase::Running { slowed_s, .. } if lost_s > SLOWED_SHARE * self.period_s => {
                *slowed_s += lost_s;
            }
            Phase::Running {
                slowed_s,
                main_road,
            } => {
                if let Some(movement) = *main_road {
                    self.charge(movement, *slowed_s);
                }
                *phase = Phase::FREE;
            }
        }
    }

    /// Counts the intersections that a driver has left since the last sample. Gives the place in
    /// the route from which they are still to be counted.
    fn count_passing(&mut self, driver: &mut Driver, position: Position) -> usize {
        let Position { route, index, .. } = position;
        let mut next = match driver.counted_to {
            None => 0,
            Some((next, piece)) if route.get(next).is_some_and(|it| it.piece == piece) => next,
            Some(_) => index,
        };
        while next < index {
            match self.intersections.traversal(self.network, route, next) {
                None => next += 1,
                Some(inside) if *inside.connectors.end() >= index => break,
                Some(left) => {
                    next = left.connectors.end() + 1;
                    self.pass(driver, &left);
                }
            }
        }
        driver.counted_to = Some((next, route[next].piece));
        next
    }

    fn pass(&mut self, driver: &mut Driver, traversal: &Traversal) {
        let movement = MovementKey::of(traversal);
        let load = movement.load(self.loads);
        load.passed += 1.0;
        load.delay.count += 1.0;
        if !traversal.has_priority {
            load.delay.sum += driver.phase.slowed_s();
            driver.phase = Phase::PullingAway(movement);
            driver.waited_s = 0.0;
        } else if let Phase::Running { main_road, .. } = &mut driver.phase {
            main_road.get_or_insert(movement);
        }
    }

    /// The movement in whose queue a driver is, who has stopped or was in it before.
    fn find_queue(
        &mut self,
        driver: &mut Driver,
        position: Position,
        uncounted: usize,
    ) -> Option<MovementKey> {
        let joined = match driver.phase {
            Phase::Queueing(entry) => Some(entry),
            _ => None,
        };
        let ahead = self.next_stop_line(position, uncounted);
        let Some((traversal, away_m)) = ahead.filter(|(traversal, away_m)| {
            let entry = traversal.arms[0];
            let back_m = self.last_backs_m.get(&entry).copied().unwrap_or(0.0);
            joined == Some(entry) || *away_m < back_m + JOINING_M
        }) else {
            // A new route may have taken them out of a queue.
            if joined.is_some() {
                driver.phase = Phase::FREE;
            }
            return None;
        };
        let movement = MovementKey::of(&traversal);
        let entry = traversal.arms[0];
        self.charge(movement, driver.phase.slowed_s());
        driver.phase = Phase::Queueing(entry);
        if away_m > 0.0 || driver.speed_ms < QUEUEING_MS {
            *self.queued.entry(movement).or_default() += 1.0;
            let back_m = self.backs_m.entry(entry).or_default();
            *back_m = back_m.max(away_m);
        }
        Some(movement)
    }

    /// The next intersection at which a driver may have to wait, and how far off it is. That is 0
    /// once they are in it.
    fn next_stop_line(&mut self, position: Position, from: usize) -> Option<(Traversal, f64)> {
        let Position { route, index, at_m } = position;
        let traversal = (from..route.len())
            .filter_map(|next| self.intersections.traversal(self.network, route, next))
            .find(|it| !it.has_priority)?;
        let approach = route.get(index..*traversal.connectors.start());
        let lengths_m = approach
            .into_iter()
            .flatten()
            .map(|&track| self.network.track(track).path.length_m());
        let away_m = (lengths_m.sum::<f64>() - at_m).max(0.0);
        Some((traversal, away_m))
    }
}
