//! Actuated control of one unit: a stage gets green when it is called, and keeps it until its
//! traffic gaps out or it has run to its maximum.

use std::sync::Arc;

use super::detectors::{Detection, Detectors};
use super::lights::{Phase, Walk};
use crate::document::NodeId;
use crate::network::{
    Bound, GroupId, Network, Plan, Purpose, RIDDEN_GREEN_S, Right, Stage, WALK_S,
};
use crate::sim::vehicles::Traffic;

/// A controller reads its detectors this often, whatever the step.
pub const SCAN_S: f64 = 0.5;

/// The minimum green, in which a queue gets moving.
const LEAST_GREEN_S: f64 = 6.0;

/// The passage time: a green gaps out when none of its detectors has been occupied for this long.
const PASSAGE_TIME_S: f64 = 2.0;

/// A turn gets its protected stage when so many wait for it. Two can leave at the end of a
/// permitted green.
const HEAVY_QUEUE: u32 = 3;

/// Those who wait keep pressing. A press is forgotten after this long, which is more than a driver
/// goes without looking, at any step.
const PRESS_MEMORY_S: f64 = 2.0;

/// Allows for rounding in sums of times.
pub const ROUNDING_S: f64 = 1e-6;

/// What a controller remembers of one group.
#[derive(Clone, Copy)]
struct Memory {
    pressed_s: f64,
    discharged_s: f64,
}

impl Memory {
    const BLANK: Self = Self {
        pressed_s: f64::NEG_INFINITY,
        discharged_s: f64::NEG_INFINITY,
    };
}

pub struct Controller {
    unit: NodeId,
    plan: Arc<Plan>,
    detectors: Detectors,
    phase: Phase,
    /// Since when another stage has been wanted, during this green. The maximum counts from then.
    contested_from_s: Option<f64>,
    /// Whether the stage's green has yet to be scanned.
    is_green_new: bool,
    /// Whether anything may happen even though no vehicle is near.
    is_busy: bool,
    /// By group.
    memories: Vec<Memory>,
    detections: Vec<Detection>,
}

impl Controller {
    pub fn new(network: &Network, plan: Arc<Plan>) -> Self {
        let groups = plan.groups().len();
        Self {
            unit: plan.unit,
            detectors: Detectors::new(network, &plan),
            phase: Phase::at_rest(&plan),
            contested_from_s: None,
            is_green_new: false,
            is_busy: false,
            memories: vec![Memory::BLANK; groups],
            detections: vec![Detection::default(); groups],
            plan,
        }
    }

    /// Goes on from where the unit's controller was before an edit, if the plan still has that
    /// stage.
    pub fn take_over(&mut self, old: Self) {
        if old.phase.stage.max(old.phase.previous_stage) >= self.plan.stages.len() {
            return;
        }
        self.phase = old.phase;
        self.contested_from_s = old.contested_from_s;
        self.is_green_new = old.is_green_new;
        self.is_busy = true;
        if self.plan.groups().eq(old.plan.groups()) {
            self.memories = old.memories;
        } else {
            self.phase.walks.clear();
        }
    }

    pub fn unit(&self) -> NodeId {
        self.unit
    }

    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    pub fn phase(&self) -> &Phase {
        &self.phase
    }

    /// Takes a call from someone who waits at a kerb or a stop line.
    pub fn press(&mut self, group: GroupId, time_s: f64) {
        self.memories[group.index()].pressed_s = time_s;
        self.is_busy = true;
    }

    /// Reads the detectors, and ends the green if its time has come.
    pub fn scan(&mut self, traffic: &Traffic, time_s: f64) {
        if !self.is_busy && self.detectors.are_clear(traffic) {
            return;
        }
        self.detect(traffic, time_s);
        let next = self.next_stage();
        self.is_busy =
            self.is_green_new || next.is_some() || self.detections.iter().any(|it| it.is_called);
        if time_s + ROUNDING_S < self.phase.green_from_s {
            return;
        }
        self.contested_from_s = next.map(|_| self.contested_from_s.unwrap_or(time_s));
        self.start_walks(time_s);
        // Walkers who have just been let go no longer call for a later stage.
        if let Some(next) = self
            .next_stage()
            .filter(|&it| self.is_green_over(it, time_s))
        {
            self.phase.green_from_s = time_s + self.stage().intergreen_s();
            self.phase.previous_stage = std::mem::replace(&mut self.phase.stage, next);
            self.contested_from_s = None;
            self.is_green_new = true;
        }
    }

    fn stage(&self) -> &Stage {
        &self.plan.stages[self.phase.stage]
    }

    fn detect(&mut self, traffic: &Traffic, time_s: f64) {
        let stage = &self.plan.stages[self.phase.stage];
        self.detections.fill(Detection::default());
        self.detectors
            .read(traffic, &self.plan, stage, &mut self.detections);
        for (memory, detection) in self.memories.iter_mut().zip(&mut self.detections) {
            detection.is_called |= time_s < memory.pressed_s + PRESS_MEMORY_S;
            if detection.is_discharging {
                memory.discharged_s = time_s;
            }
        }
    }

    /// The first that is called, in the plan's order. Green does not rest in a stage without
    /// traffic, but goes back to the first that has some.
    fn next_stage(&self) -> Option<usize> {
        let stages = &self.plan.stages;
        let mut later = (1..stages.len()).map(|ahead| (self.phase.stage + ahead) % stages.len());
        let called = later.find(|&index| self.is_called(&stages[index]));
        called.or_else(|| match self.stage().purpose {
            Purpose::Traffic => None,
            _ => stages.iter().position(|it| it.purpose == Purpose::Traffic),
        })
    }

    fn is_called(&self, stage: &Stage) -> bool {
        let is_waiting = |id: GroupId, detection: Detection| {
            detection.is_called && (self.plan[id].is_a_crossing() || !self.stage().serves(id))
        };
        let goes_with_traffic = |id: GroupId| {
            let mut stages = self.plan.stages.iter();
            stages.any(|it| it.purpose == Purpose::Traffic && it.serves(id))
        };
        let mut served = self.plan.groups().filter(|&(id, _)| stage.serves(id));
        served.any(|(id, group)| {
            let detection = self.detections[id.index()];
            match stage.purpose {
                Purpose::Traffic => is_waiting(id, detection),
                Purpose::ProtectedTurn => {
                    detection.queued >= HEAVY_QUEUE
                        && group.is_bound(Bound::FarTurn)
                        && stage.right(id) == Some(Right::Protected)
                        && self.stage().right(id) != Some(Right::Protected)
                }
                Purpose::Crossing | Purpose::WalkersOwn => {
                    is_waiting(id, detection) && !goes_with_traffic(id)
                }
            }
        })
    }

    /// Lets walkers go on the stage's crossings: at the start of its green, and later if they can
    /// be over before its maximum.
    fn start_walks(&mut self, time_s: f64) {
        let stage = &self.plan.stages[self.phase.stage];
        let is_fresh = std::mem::take(&mut self.is_green_new);
        let latest_end_s = self
            .contested_from_s
            .map_or(f64::INFINITY, |from_s| from_s + stage.green_s);
        let walk_s = match stage.purpose {
            Purpose::WalkersOwn => stage.green_s,
            _ => WALK_S,
        };
        let until_s = time_s + walk_s;
        for (id, crossing) in self.plan.groups() {
            if !crossing.is_a_crossing() || !stage.serves(id) {
                continue;
            }
            // A stage without traffic lets all its crossings go, whichever of them called it.
            let is_wanted = self.detections[id.index()].is_called
                || is_fresh && stage.purpose != Purpose::Traffic;
            let fits = is_fresh || until_s + stage.walk_ends_early_s(crossing) <= latest_end_s;
            if is_wanted && fits {
                self.phase.walks.retain(|it| it.crossing != id);
                self.phase.walks.push(Walk {
                    crossing: id,
                    until_s,
                });
                self.memories[id.index()] = Memory::BLANK;
                self.detections[id.index()] = Detection::default();
            }
        }
    }

    fn is_green_over(&self, next: usize, time_s: f64) -> bool {
        let stage = self.stage();
        let has_passed = |moment_s: f64| moment_s <= time_s + ROUNDING_S;
        let walks = self.phase.walks.iter();
        let are_walkers_clear = walks
            .filter(|it| stage.serves(it.crossing))
            .all(|it| has_passed(it.until_s + stage.walk_ends_early_s(&self.plan[it.crossing])));
        let longest_s = match stage.purpose {
            Purpose::WalkersOwn => stage.green_s.max(RIDDEN_GREEN_S),
            _ => stage.green_s,
        };
        let has_maxed_out = self
            .contested_from_s
            .is_some_and(|from_s| has_passed(from_s + longest_s));
        let has_gapped_out = has_passed(self.phase.green_from_s + LEAST_GREEN_S)
            && (self.groups_that_lose_to(&self.plan.stages[next]))
                .all(|id| has_passed(self.memories[id.index()].discharged_s + PASSAGE_TIME_S));
        are_walkers_clear && (has_maxed_out || has_gapped_out)
    }

    /// The groups that would lose their green if a stage came next, or a turn's protection.
    fn groups_that_lose_to(&self, next: &Stage) -> impl Iterator<Item = GroupId> {
        let losers = self.plan.groups().filter(move |&(id, group)| {
            next.right(id) < self.stage().right(id)
                && (!next.serves(id) || group.is_bound(Bound::FarTurn))
        });
        losers.map(|(id, _)| id)
    }
}
