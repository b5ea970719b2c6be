//! What has been measured of a run: the load on each road, the delay at each junction, crowding and
//! near misses.

use std::collections::VecDeque;
use std::sync::Arc;

use glam::IVec2;
use rustc_hash::FxHashMap;

use super::detector::Detector;
use super::intersection::Intersection;
use super::mean::Mean;
use super::movement_load::IntersectionLoad;
use super::near_miss::NearMiss;
use super::sighting::Sighting;
use crate::document::{Mode, NodeId, PerMode, RoadId};
use crate::geometry::Point;
use crate::network::{Network, Plan, Stretch};

/// No rate is taken over a shorter time.
const LEAST_PERIOD_S: f64 = 30.0;

/// Walkers are counted in squares of this size.
pub const CROWD_CELL_M: f64 = 2.5;

/// Whole readings also tell how busy each part of a road is, in parts of this length.
const PART_M: f64 = 5.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Memory {
    /// Everything since the start counts alike.
    Whole,
    /// The readings follow the last few minutes, and so the edits.
    Recent,
}

/// Sums over time for one direction of a road.
#[derive(Clone, Copy, Default)]
pub struct Load {
    pub travelled_m: PerMode<f64>,
    pub driven_s: f64,
    /// The length of the queues of all lanes, times how long they stood.
    pub queued_metre_s: f64,
}

#[derive(Clone, Copy, Default)]
pub struct RoadLoad {
    /// Along the road, and against it. Walkers are all counted in the first.
    pub ways: [Load; 2],
    /// The part of the period in which the road was not yet as it is.
    missed_s: f64,
}

/// Those of one mode who are under way.
#[derive(Clone, Copy, Default)]
pub struct Pulse {
    pub count: f64,
    pub total_speed_ms: f64,
    pub total_delay_s: f64,
}

#[derive(Clone, Default)]
pub struct Readings {
    /// Of the last sample.
    pub time_s: f64,
    /// The time that the sums cover.
    period_s: f64,
    pub roads: FxHashMap<RoadId, RoadLoad>,
    /// The distance travelled in each part of a road, if the readings are whole.
    parts_m: Option<FxHashMap<(RoadId, u32), PerMode<f64>>>,
    /// By the node that stands for each.
    pub intersections: FxHashMap<NodeId, IntersectionLoad>,
    /// People for each m², as those who were in a cell found it.
    pub crowds: FxHashMap<IVec2, Mean>,
    pub near_misses: VecDeque<NearMiss>,
    pub rescues: VecDeque<Point>,
    pub history: VecDeque<(f64, PerMode<Pulse>)>,
    /// One for each of the document's counters.
    pub detectors: Vec<Detector>,
}

impl Pulse {
    pub(super) fn add(&mut self, speed_ms: f64, delay_s: f64) {
        self.count += 1.0;
        self.total_speed_ms += speed_ms;
        self.total_delay_s += delay_s;
    }
}

impl RoadLoad {
    /// How many have gone along it in both directions. One who goes half the way counts as a half.
    pub fn passages(&self, stretch: &Stretch, mode: Mode) -> f64 {
        let [from_m, to_m] = stretch.between_mouths_m();
        self.ways.iter().map(|it| it.travelled_m[mode]).sum::<f64>() / (to_m - from_m).max(1.0)
    }
}

impl Readings {
    pub(super) fn new(memory: Memory, time_s: f64) -> Self {
        Self {
            time_s,
            parts_m: (memory == Memory::Whole).then(FxHashMap::default),
            ..Self::default()
        }
    }

    /// The time that a road's sums cover.
    pub fn period_s(&self, load: &RoadLoad) -> f64 {
        (self.period_s - load.missed_s).max(LEAST_PERIOD_S)
    }

    /// The time that an intersection's counts cover.
    pub fn counted_s(&self, load: &IntersectionLoad) -> f64 {
        (self.period_s - load.uncounted_s).max(LEAST_PERIOD_S)
    }

    /// The time that an intersection's delays and queues cover.
    pub fn timed_s(&self, load: &IntersectionLoad) -> f64 {
        (self.period_s - load.untimed_s).max(LEAST_PERIOD_S)
    }

    /// How many have gone along a span of a road.
    pub fn passages(&self, stretch: &Stretch, [from_m, to_m]: [f64; 2], mode: Mode) -> f64 {
        let parts = (from_m / PART_M).ceil() as u32..(to_m / PART_M).floor() as u32;
        match self.parts_m.as_ref().filter(|_| !parts.is_empty()) {
            Some(all) => {
                parts
                    .clone()
                    .filter_map(|part| Some(all.get(&(stretch.id, part))?[mode]))
                    .sum::<f64>()
                    / (PART_M * parts.len() as f64)
            }
            None => self
                .roads
                .get(&stretch.id)
                .map_or(0.0, |it| it.passages(stretch, mode)),
        }
    }

    /// Everything so far counts for this share of what it did.
    pub(super) fn fade(&mut self, share: f64) {
        self.period_s *= share;
        for road in self.roads.values_mut() {
            road.missed_s *= share;
            for way in &mut road.ways {
                way.travelled_m = PerMode::from_fn(|mode| share * way.travelled_m[mode]);
                way.driven_s *= share;
                way.queued_metre_s *= share;
            }
        }
        for intersection in self.intersections.values_mut() {
            intersection.fade(share);
        }
        self.crowds.retain(|_, it| it.fade(share));
    }

    /// Gives the load of the road and direction that it was added to.
    pub(super) fn note(&mut self, seen: &Sighting) -> &mut Load {
        for detector in &mut self.detectors {
            detector.note(seen, self.time_s);
        }
        if let Some(parts_m) = &mut self.parts_m {
            let part = (seen.road, (seen.at_m / PART_M) as u32);
            parts_m.entry(part).or_default()[seen.mode] += seen.travelled_m();
        }
        let road = self.roads.entry(seen.road).or_default();
        let load = &mut road.ways[usize::from(seen.is_backward)];
        load.travelled_m[seen.mode] += seen.travelled_m();
        load
    }

    /// Gives the time since the last sample.
    pub(super) fn begin_sample(&mut self, time_s: f64) -> f64 {
        let period_s = time_s - std::mem::replace(&mut self.time_s, time_s);
        self.period_s += period_s;
        period_s
    }

    /// What was read of a road that has been changed is forgotten.
    pub(super) fn follow_edit(&mut self, old: &Network, new: &Network, detectors: &[Point]) {
        let changes = new.changes(old);
        let changed = || changes.iter().filter_map(|&id| new.piece(id));
        for junction in changed().filter_map(|piece| piece.junction()) {
            self.follow_junction_edit(old, new, junction.site.id);
        }
        for plan in new.signal_plans() {
            let is_same = |it: &Arc<Plan>| Arc::ptr_eq(it, plan) || it == plan;
            if !old.signal_plan(plan.unit).is_some_and(is_same) {
                self.follow_junction_edit(old, new, plan.unit);
            }
        }
        for stretch in changed().filter_map(|piece| piece.stretch()) {
            let unread = RoadLoad {
                missed_s: self.period_s,
                ..RoadLoad::default()
            };
            self.roads.insert(stretch.id, unread);
        }
        let detector = |&at| Detector::new(new, at, self.time_s).or_as_before(&self.detectors);
        self.detectors = detectors.iter().map(detector).collect();
    }

    /// An intersection keeps its counts for as long as it keeps its arms.
    fn follow_junction_edit(&mut self, old: &Network, new: &Network, node: NodeId) {
        let Some(now) = Intersection::at(new, node) else {
            self.intersections.remove(&node);
            return;
        };
        let before = Intersection::at(old, node);
        let load = self.intersections.entry(now.id()).or_default();
        if before.is_some_and(|it| it.id() == now.id() && it.arms == now.arms) {
            load.forget_delays(self.period_s);
        } else {
            *load = IntersectionLoad::beginning_at(self.period_s);
        }
    }
}
