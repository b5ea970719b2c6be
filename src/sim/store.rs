//! Holds all agents, and lets them act on every thread at once.

use std::ops::{Index, IndexMut};

use rayon::prelude::*;

use super::agent::{Agent, AgentId, Event, Gait};

/// With fewer agents than this, a second thread costs more than it saves.
const PARALLEL_AGENTS: usize = 1500;

/// So many slots are one thread's task.
const CHUNK: usize = 256;

/// A place in the store, which is reused once its agent has gone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Slot(u32);

impl Slot {
    pub fn get(self) -> usize {
        self.0 as usize
    }
}

/// All that one vehicle needs to know of another in a step. It is small, so that a whole city's stay in the cache.
#[derive(Clone, Copy, Debug)]
pub struct Motion {
    pub odometer_m: f64,
    pub speed_ms: f32,
    /// Tells an agent from the next ones in its slot.
    pub serial: u32,
}

impl Motion {
    const GONE: Self = Self {
        odometer_m: f64::INFINITY,
        speed_ms: 0.0,
        serial: 0,
    };

    pub fn new(id: AgentId, odometer_m: f64, speed_ms: f64) -> Self {
        Self {
            odometer_m,
            speed_ms: speed_ms as f32,
            serial: id.0 as u32,
        }
    }
}

pub type Events = Vec<(Slot, Event)>;

#[derive(Default)]
pub struct Agents {
    slots: Vec<Option<Agent>>,
    /// By slot: as all see them, and those that are being made.
    motions: [Vec<Motion>; 2],
    free: Vec<Slot>,
    /// By gait, the filled slots in order.
    filled: [Vec<Slot>; 2],
}

impl Agents {
    pub fn insert(&mut self, agent: Agent) -> Slot {
        let slot = self.free.pop().unwrap_or_else(|| {
            self.slots.push(None);
            self.motions.iter_mut().for_each(|it| it.push(Motion::GONE));
            Slot(self.slots.len() as u32 - 1)
        });
        let filled = &mut self.filled[agent.gait() as usize];
        filled.insert(filled.partition_point(|&other| other < slot), slot);
        self.slots[slot.get()] = Some(agent);
        self.publish(slot);
        slot
    }

    pub fn remove(&mut self, slot: Slot) -> Option<Agent> {
        let agent = self.slots[slot.get()].take()?;
        let filled = &mut self.filled[agent.gait() as usize];
        filled.remove(filled.partition_point(|&other| other < slot));
        self.free.push(slot);
        self.motions[0][slot.get()] = Motion::GONE;
        Some(agent)
    }

    /// Lets others see where an agent has been moved to.
    pub fn publish(&mut self, slot: Slot) {
        self.motions[0][slot.get()] = self[slot].motion();
    }

    /// By slot.
    pub fn motions(&self) -> &[Motion] {
        &self.motions[0]
    }

    pub fn get(&self, slot: Slot) -> Option<&Agent> {
        self.slots[slot.get()].as_ref()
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

    /// Lets each agent of a gait change itself, given everyone's old motions. `events` get theirs in order of slot.
    pub fn act(
        &mut self,
        gait: Gait,
        events: &mut Vec<Events>,
        rule: impl Fn(Slot, &mut Agent, &[Motion], &mut Events) + Sync,
    ) {
        let (filled, [old, new]) = (&self.filled[gait as usize], &mut self.motions);
        events.resize_with(self.slots.len().div_ceil(CHUNK), Vec::new);
        type Task<'a> = (
            usize,
            ((&'a mut [Option<Agent>], &'a mut [Motion]), &'a mut Events),
        );
        let task = |(chunk, ((agents, motions), events)): Task| {
            let first = chunk * CHUNK;
            motions.copy_from_slice(&old[first..first + motions.len()]);
            for &slot in filled[filled.partition_point(|slot| slot.get() < first)..]
                .iter()
                .take_while(|slot| slot.get() < first + CHUNK)
            {
                if let Some(agent) = &mut agents[slot.get() - first] {
                    rule(slot, agent, old, events);
                    motions[slot.get() - first] = agent.motion();
                }
            }
        };
        if filled.len() < PARALLEL_AGENTS {
            self.slots
                .chunks_mut(CHUNK)
                .zip(new.chunks_mut(CHUNK))
                .zip(events)
                .enumerate()
                .for_each(task);
        } else {
            self.slots
                .par_chunks_mut(CHUNK)
                .zip(new.par_chunks_mut(CHUNK))
                .zip(events)
                .enumerate()
                .with_max_len(1)
                .for_each(task);
        }
        self.motions.swap(0, 1);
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
        self.slots[slot.get()]
            .as_mut()
            .expect("an agent's claims are released when it is removed")
    }
}
