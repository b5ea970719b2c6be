//! Holds all vehicles, and lets them act on every thread at once.

use std::ops::{Index, IndexMut};

use rayon::prelude::*;

use super::agent::{Agent, AgentId, Event};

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

/// All that one vehicle needs to know of another in a step. It is small, so that a whole city's
/// stay in the cache.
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
    /// The filled slots in order, and those of long vehicles.
    filled: Vec<Slot>,
    long: Vec<Slot>,
}

impl Agents {
    /// A slot with a motion but no vehicle, for a walker who has to do with vehicles.
    pub fn reserve(&mut self, id: AgentId, odometer_m: f64) -> Slot {
        let slot = self.free.pop().unwrap_or_else(|| {
            self.slots.push(None);
            self.motions.iter_mut().for_each(|it| it.push(Motion::GONE));
            Slot(self.slots.len() as u32 - 1)
        });
        self.motions[0][slot.get()] = Motion::new(id, odometer_m, 0.0);
        slot
    }

    pub fn move_reserved(&mut self, slot: Slot, odometer_m: f64) {
        self.motions[0][slot.get()].odometer_m = odometer_m;
    }

    pub fn release(&mut self, slot: Slot) {
        self.free.push(slot);
        self.motions[0][slot.get()] = Motion::GONE;
    }

    pub fn insert(&mut self, agent: Agent) -> Slot {
        let slot = self.reserve(agent.id, 0.0);
        self.filled
            .insert(self.filled.partition_point(|&other| other < slot), slot);
        self.long
            .extend(agent.character.kind.is_long().then_some(slot));
        (self.motions[0][slot.get()], self.slots[slot.get()]) = (agent.motion(), Some(agent));
        slot
    }

    pub fn remove(&mut self, slot: Slot) -> Option<Agent> {
        let agent = self.slots[slot.get()].take()?;
        self.filled
            .remove(self.filled.partition_point(|&other| other < slot));
        if agent.character.kind.is_long() {
            self.long.retain(|&other| other != slot);
        }
        self.release(slot);
        Some(agent)
    }

    /// By slot.
    pub fn motions(&self) -> &[Motion] {
        &self.motions[0]
    }

    pub fn get(&self, slot: Slot) -> Option<&Agent> {
        self.slots[slot.get()].as_ref()
    }

    pub fn long(&self) -> &[Slot] {
        &self.long
    }

    pub fn filled(&self) -> &[Slot] {
        &self.filled
    }

    /// Every slot, empty ones included.
    pub fn slots(&self) -> impl Iterator<Item = Slot> + use<> {
        (0..self.slots.len() as u32).map(Slot)
    }

    pub fn iter(&self) -> impl Iterator<Item = (Slot, &Agent)> {
        self.filled.iter().map(|&slot| (slot, &self[slot]))
    }

    /// In a city, makes reads that would otherwise wait for memory one after another.
    pub fn read_ahead<T>(&self, reads: impl FnOnce() -> T) {
        if self.filled.len() >= PARALLEL_AGENTS {
            std::hint::black_box(reads());
        }
    }

    /// Lets each agent change itself, given everyone's old motions. `events` get theirs in order of
    /// slot.
    pub fn act(
        &mut self,
        events: &mut Vec<Events>,
        rule: impl Fn(Slot, &mut Agent, &[Motion], &mut Events) + Sync,
    ) {
        let (filled, [old, new]) = (&self.filled, &mut self.motions);
        events.resize_with(self.slots.len().div_ceil(CHUNK), Vec::new);
        type Task<'a> = (
            usize,
            ((&'a mut [Option<Agent>], &'a mut [Motion]), &'a mut Events),
        );
        let task = |(chunk, ((agents, motions), events)): Task| {
            let first = chunk * CHUNK;
            motions.copy_from_slice(&old[first..first + motions.len()]);
            if filled.len() >= PARALLEL_AGENTS {
                // In a city a step waits mostly for memory. These reads do not depend on one
                // another, so they wait together.
                std::hint::black_box(
                    agents
                        .iter()
                        .flatten()
                        .map(|agent| agent.far_reads(old))
                        .sum::<f64>(),
                );
            }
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
