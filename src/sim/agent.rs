//! One road user, and the store that holds them all.

use std::ops::{Index, IndexMut, Range};

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;
use rayon::prelude::*;

use super::cells::Hop;
use super::claims::Yield;
use super::gipps::Driver;
use super::journey::Journey;
use super::lane_change::LaneChange;
use super::steering::Intent;
use crate::document::Mode;
use crate::geometry::{Point, Pose, Vertex};
use crate::network::{Body, Network};

/// With fewer agents than this, a second thread costs more than it saves.
const PARALLEL_AGENTS: usize = 1500;

/// Between two cars in a standing queue.
pub const CAR_GAP_M: f64 = 2.0;

/// Counts trips in the order of their request. Never reused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct AgentId(pub u64);

/// A place in the store, which is reused once its agent has gone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Slot(u32);

/// What differs from one person to the next, and lasts for the trip.
#[derive(Clone, Copy, Debug)]
pub struct Character {
    pub body: Body,
    pub driver: Driver,
    /// The speed chosen on an open way, and the share of a speed limit that is taken up.
    pub cruising_ms: f64,
    pub limit_share: f64,
    /// Kept to the body in front when standing.
    pub gap_m: f64,
    /// How far a walker keeps from the middle of the way, to the side that traffic keeps to.
    pub aside_m: f64,
}

impl Character {
    /// Drawn from the agent's own random stream, so that nothing else in the run affects it.
    pub fn draw(mode: Mode, id: AgentId, seed: u64) -> Self {
        let mut random = Pcg32::seed_from_u64(seed.rotate_left(32) ^ id.0);
        let mut between = |range: Range<f64>| {
            // The mean of two draws, so that the extremes are rare.
            random
                .random_range(range.clone())
                .midpoint(random.random_range(range))
        };
        let mut body = Body::largest(mode);
        let (acceleration_ms2, cruising_share, gap_m) = match mode {
            Mode::Car => {
                body.length_m *= between(0.82..1.0);
                (between(1.7..2.6), 1.0, CAR_GAP_M)
            }
            Mode::Bike | Mode::Scooter => (between(1.0..1.5), between(0.75..1.25), 1.2),
            Mode::Walk => (2.0, between(0.62..1.38), 0.0),
        };
        Self {
            body,
            driver: Driver {
                acceleration_ms2,
                braking_ms2: 3.0,
                reaction_s: between(0.75..1.05),
            },
            cruising_ms: mode.cruising_ms() * cruising_share,
            limit_share: between(0.85..1.05),
            gap_m,
            aside_m: between(0.3..0.52),
        }
    }

    /// The length of a queue that this agent takes up.
    pub fn footprint_m(&self) -> f64 {
        self.body.length_m + self.gap_m
    }
}

#[derive(Clone, Debug)]
pub struct Agent {
    pub id: AgentId,
    pub mode: Mode,
    pub character: Character,
    pub journey: Journey,
    /// Those who were granted a conflicting way first, until they have cleared it.
    pub yields: Vec<Yield>,
    pub change: Option<LaneChange>,
    /// While it moves by cells.
    pub hop: Option<Hop>,
    /// Of a walker's centre. A vehicle's follow from its odometer.
    pub pose: Pose,
    pub z_m: f64,
    pub speed_ms: f64,
    /// A walker's velocity need not follow their heading.
    pub velocity: Point,
    pub intent: Intent,
    pub braking: bool,
    /// How long the current request for a grant has been refused.
    pub refused_s: f64,
    pub refusal: Option<Refusal>,
    /// Whether those who give way have been told that it wants its next passage.
    pub is_announced: bool,
    /// Whether the network has been edited since it chose its route.
    pub has_an_old_route: bool,
    /// The queues on its route, when it last found none better.
    pub accepted_s: f32,
    /// How long it is since the agent last made headway.
    pub stalled_s: f64,
    /// The highest reading so far. A walker who makes way may be behind it.
    pub furthest_m: f64,
    pub started_s: f64,
    pub delay_s: f64,
    /// What that was at its last grant.
    pub granted_delay_s: f64,
}

/// Why an agent has not been let through its gate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    Signal,
    StopSign,
    /// For a gap in other traffic.
    Gap,
    /// In the next bay.
    Room,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Gait {
    Rolling,
    Walking,
}

impl Agent {
    pub fn is_walker(&self) -> bool {
        self.mode == Mode::Walk
    }

    fn gait(&self) -> Gait {
        if self.is_walker() {
            Gait::Walking
        } else {
            Gait::Rolling
        }
    }

    /// Of the body's centre.
    pub fn vertex(&self, network: &Network) -> Vertex {
        if self.is_walker() {
            return Vertex::new(self.pose, self.z_m);
        }
        let in_lane = self
            .journey
            .vertex(network, self.mode, self.journey.odometer_m);
        self.change.map_or(in_lane, |change| {
            change.bend(in_lane, self.journey.odometer_m)
        })
    }
}

#[derive(Default)]
pub struct Agents {
    slots: Vec<Option<Agent>>,
    free: Vec<Slot>,
    /// By gait, the filled slots in order.
    filled: [Vec<Slot>; 2],
}

impl Agents {
    pub fn insert(&mut self, agent: Agent) -> Slot {
        let slot = self.free.pop().unwrap_or_else(|| {
            self.slots.push(None);
            Slot(self.slots.len() as u32 - 1)
        });
        let filled = &mut self.filled[agent.gait() as usize];
        filled.insert(filled.partition_point(|&other| other < slot), slot);
        self.slots[slot.0 as usize] = Some(agent);
        slot
    }

    pub fn remove(&mut self, slot: Slot) -> Option<Agent> {
        let agent = self.slots[slot.0 as usize].take()?;
        let filled = &mut self.filled[agent.gait() as usize];
        filled.remove(filled.partition_point(|&other| other < slot));
        self.free.push(slot);
        Some(agent)
    }

    pub fn get(&self, slot: Slot) -> Option<&Agent> {
        self.slots[slot.0 as usize].as_ref()
    }

    pub fn of(&self, gait: Gait) -> &[Slot] {
        &self.filled[gait as usize]
    }

    /// Every slot, empty ones included.
    pub fn slots(&self) -> impl Iterator<Item = Slot> + use<> {
        (0..self.slots.len() as u32).map(Slot)
    }

    pub fn iter(&self) -> impl Iterator<Item = (Slot, &Agent)> {
        self.filled
            .iter()
            .flatten()
            .map(|&slot| (slot, &self[slot]))
    }

    /// Fills `decisions` with one for each agent of a gait, on every thread if that pays.
    pub fn decide<T: Send>(
        &self,
        gait: Gait,
        decisions: &mut Vec<(Slot, T)>,
        rule: impl Fn(Slot, &Agent) -> T + Sync,
    ) {
        let (slots, decide) = (self.of(gait), |&slot: &Slot| {
            (slot, rule(slot, &self[slot]))
        });
        if slots.len() < PARALLEL_AGENTS {
            decisions.clear();
            decisions.extend(slots.iter().map(decide));
        } else {
            slots
                .par_iter()
                .with_min_len(PARALLEL_AGENTS / 8)
                .map(decide)
                .collect_into_vec(decisions);
        }
    }
}

/// Indexing is for slots that are known to be filled, such as that of a claim.
impl Index<Slot> for Agents {
    type Output = Agent;

    fn index(&self, slot: Slot) -> &Agent {
        self.get(slot)
            .expect("an agent's claims are released when it is removed")
    }
}

impl IndexMut<Slot> for Agents {
    fn index_mut(&mut self, slot: Slot) -> &mut Agent {
        self.slots[slot.0 as usize]
            .as_mut()
            .expect("an agent's claims are released when it is removed")
    }
}
