//! Takes readings of a running simulation: the load on each road, the delay at each junction,
//! crowding and near misses.

mod counter;
mod near_miss;

use std::collections::VecDeque;

use glam::IVec2;
use rustc_hash::FxHashMap;

pub use self::counter::Counter;
pub use self::near_miss::NearMiss;
use super::Simulation;
use super::agent::{Agent, AgentId};
use crate::document::{Direction, Mode, NodeId, PerMode, RoadId};
use crate::geometry::{Bounds, Point};
use crate::network::{Network, Role, Stretch};

/// Vehicles are looked at this often, and the crowd at every so many of those looks.
const SAMPLE_S: f64 = 1.0;
const CROWD_SAMPLES: u64 = 4;

/// Every so many looks make a point of the history, which keeps six hours of them.
const MOMENT_SAMPLES: u64 = 10;
const MOST_MOMENTS: usize = 2160;

/// Recent readings weigh what happened this long ago by 1/e.
const MEMORY_S: f64 = 300.0;

/// No rate is taken over a shorter time.
const LEAST_PERIOD_S: f64 = 30.0;

/// A car that is slower than this is in a queue.
const QUEUEING_MS: f64 = 1.4;

/// Walkers are counted in squares of this size.
pub const CROWD_CELL_M: f64 = 2.5;

/// Whole readings also tell how busy each so long a part of a road is.
const PART_M: f64 = 5.0;

/// Of near misses, and of rescues.
const MOST_INCIDENTS: usize = 2000;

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

/// A sum, and how many it is the sum of.
#[derive(Clone, Copy, Default)]
pub struct Mean {
    pub sum: f64,
    pub count: f64,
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
    /// Of the last look.
    pub time_s: f64,
    /// The time that the sums cover.
    period_s: f64,
    pub roads: FxHashMap<RoadId, RoadLoad>,
    /// The distance travelled in each part of a road, if the readings are whole.
    parts_m: Option<FxHashMap<(RoadId, u32), PerMode<f64>>>,
    /// The seconds that cars lost on the way to each junction and in it, and how many passed.
    pub junctions: FxHashMap<NodeId, Mean>,
    /// People for each m², as those who were in a cell found it.
    pub crowds: FxHashMap<IVec2, Mean>,
    pub near_misses: VecDeque<NearMiss>,
    pub rescues: VecDeque<Point>,
    pub history: VecDeque<(f64, PerMode<Pulse>)>,
    /// As the document has them.
    pub counters: Vec<Counter>,
}

/// Someone on a road, at one look.
struct Passer {
    id: AgentId,
    mode: Mode,
    road: RoadId,
    is_backward: bool,
    /// Along the road's centre line.
    at_m: f64,
    speed_ms: f64,
    /// The time that the look stands for.
    period_s: f64,
}

pub struct Meter {
    pub readings: Readings,
    memory: Memory,
    /// The step of each car's route and its delay, at the last look.
    drivers: FxHashMap<AgentId, (usize, f64)>,
    samples: u64,
}

fn keep_latest<T>(list: &mut VecDeque<T>, item: T, most: usize) {
    list.drain(..(list.len() + 1).saturating_sub(most));
    list.push_back(item);
}

impl Mean {
    pub fn value(self) -> f64 {
        self.sum / self.count.max(1.0)
    }

    /// Says whether it is still worth keeping.
    fn fade(&mut self, share: f64) -> bool {
        (self.sum, self.count) = (share * self.sum, share * self.count);
        self.sum + self.count > 0.1
    }
}

impl Pulse {
    fn add(&mut self, speed_ms: f64, delay_s: f64) {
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
    pub fn period_s(&self, load: &RoadLoad) -> f64 {
        (self.period_s - load.missed_s).max(LEAST_PERIOD_S)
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

    fn fade(&mut self, share: f64) {
        self.period_s *= share;
        for road in self.roads.values_mut() {
            road.missed_s *= share;
            for way in &mut road.ways {
                way.travelled_m = PerMode::from_fn(|mode| share * way.travelled_m[mode]);
                way.driven_s *= share;
                way.queued_metre_s *= share;
            }
        }
        self.junctions.retain(|_, it| it.fade(share));
        self.crowds.retain(|_, it| it.fade(share));
    }

    fn note(&mut self, passer: &Passer) -> &mut Load {
        self.counters.iter_mut().for_each(|it| it.note(passer));
        if let Some(parts_m) = &mut self.parts_m {
            parts_m
                .entry((passer.road, (passer.at_m / PART_M) as u32))
                .or_default()[passer.mode] += passer.speed_ms * passer.period_s;
        }
        let load =
            &mut self.roads.entry(passer.road).or_default().ways[usize::from(passer.is_backward)];
        load.travelled_m[passer.mode] += passer.speed_ms * passer.period_s;
        load
    }
}

impl Meter {
    pub fn new(memory: Memory) -> Self {
        Self {
            readings: Readings {
                parts_m: (memory == Memory::Whole).then(FxHashMap::default),
                ..Readings::default()
            },
            memory,
            drivers: FxHashMap::default(),
            samples: 0,
        }
    }

    pub fn note_rescue(&mut self, place: Point) {
        keep_latest(&mut self.readings.rescues, place, MOST_INCIDENTS);
    }

    /// What was read of a road that has been changed is forgotten.
    pub fn follow_edit(&mut self, [old, new]: [&Network; 2], counters: &[Point]) {
        let readings = &mut self.readings;
        for stretch in new
            .changes(old)
            .into_iter()
            .filter_map(|id| new.piece(id)?.stretch())
        {
            readings.roads.insert(
                stretch.id,
                RoadLoad {
                    missed_s: readings.period_s,
                    ..Default::default()
                },
            );
        }
        let before = std::mem::take(&mut readings.counters);
        readings.counters = counters
            .iter()
            .map(|&at| Counter::new(new, at, readings.time_s).or_as_before(&before))
            .collect();
    }

    fn look_at_vehicle(&mut self, network: &Network, agent: &Agent, period_s: f64) {
        let place = agent.journey.place();
        let (piece, track) = (
            network.piece_of(place.link.track()),
            network.track_of(place.link),
        );
        let Some(stretch) = piece.stretch() else {
            return;
        };
        let (is_backward, [from_m, to_m]) = (
            track.role == Role::Along(Direction::Backward),
            stretch.between_mouths_m(),
        );
        let along_m = (to_m - from_m) * place.at_m / track.path.length_m().max(1e-6);
        let at_m = if is_backward {
            to_m - along_m
        } else {
            from_m + along_m
        };
        let load = self.readings.note(&Passer {
            id: agent.id,
            mode: agent.mode,
            road: stretch.id,
            is_backward,
            at_m,
            speed_ms: agent.speed_ms,
            period_s,
        });
        if agent.mode == Mode::Car {
            load.driven_s += period_s;
            if agent.speed_ms < QUEUEING_MS {
                load.queued_metre_s += agent.character.footprint_m() * period_s;
            }
        }
    }

    /// Lays a driver's new delay at the door of the junction that they are in or coming to.
    fn blame_junctions(
        &mut self,
        network: &Network,
        agent: &Agent,
        (last_step, last_delay_s): (usize, f64),
    ) {
        let (tracks, step) = (
            &agent.journey.route().tracks,
            agent.journey.leg().step as usize,
        );
        let node = |&track| Some(network.piece_of(track).junction()?.site.id);
        for passed in tracks
            .get(last_step..step)
            .into_iter()
            .flatten()
            .filter_map(node)
        {
            self.readings.junctions.entry(passed).or_default().count += 1.0;
        }
        if let Some(next) = tracks[step..].iter().take(2).find_map(node) {
            self.readings.junctions.entry(next).or_default().sum += agent.delay_s - last_delay_s;
        }
    }

    fn look_at_the_crowd(&mut self, simulation: &Simulation, period_s: f64) {
        let mut cells = FxHashMap::<IVec2, f64>::default();
        for person in simulation.walker_states() {
            let position = person.pose.position;
            if person.mode == Mode::Walk {
                *cells
                    .entry((position / CROWD_CELL_M).floor().as_ivec2())
                    .or_default() += 1.0;
            }
            if let Some((road, at_m)) = road_under(&simulation.network, position) {
                self.readings.note(&Passer {
                    id: AgentId(person.id),
                    mode: person.mode,
                    road: road.id,
                    is_backward: false,
                    at_m,
                    speed_ms: person.speed_ms,
                    period_s,
                });
            }
        }
        for (cell, people) in cells {
            let mean = self.readings.crowds.entry(cell).or_default();
            mean.sum += people * people / CROWD_CELL_M.powi(2);
            mean.count += people;
        }
    }

    fn sample(&mut self, simulation: &Simulation) {
        let time_s = simulation.time_s();
        let period_s = time_s - std::mem::replace(&mut self.readings.time_s, time_s);
        self.samples += 1;
        self.readings.period_s += period_s;
        let before = std::mem::take(&mut self.drivers);
        for (_, agent) in simulation.agents.iter() {
            self.look_at_vehicle(&simulation.network, agent, period_s);
            if agent.mode == Mode::Car {
                self.blame_junctions(
                    &simulation.network,
                    agent,
                    before.get(&agent.id).copied().unwrap_or_default(),
                );
                self.drivers
                    .insert(agent.id, (agent.journey.leg().step as usize, agent.delay_s));
            }
        }
        if self.samples.is_multiple_of(CROWD_SAMPLES) {
            self.look_at_the_crowd(simulation, period_s * CROWD_SAMPLES as f64);
        }
        self.readings
            .counters
            .iter_mut()
            .for_each(|it| it.tick(time_s));
        if self.memory == Memory::Recent {
            near_miss::look(simulation, &mut self.readings.near_misses);
            if self.samples.is_multiple_of(MOMENT_SAMPLES) {
                self.readings
                    .fade((-period_s * MOMENT_SAMPLES as f64 / MEMORY_S).exp());
                keep_latest(
                    &mut self.readings.history,
                    (time_s, simulation.pulses()),
                    MOST_MOMENTS,
                );
            }
        }
    }
}

/// The road whose surface or verge a point is on between its junctions, and how far along it that
/// is.
fn road_under(network: &Network, point: Point) -> Option<(&Stretch, f64)> {
    const VERGE_M: f64 = 2.0;
    let roads = network
        .pieces_within(Bounds::around(point, 0.0))
        .filter_map(|piece| {
            let stretch = piece.stretch()?;
            let (near, [from_m, to_m]) =
                (stretch.centre.nearest(point), stretch.between_mouths_m());
            let beyond_m = near.pose.position.distance(point) - stretch.road.traits.lanes.reach_m();
            (beyond_m < VERGE_M && (from_m..=to_m).contains(&near.at_m))
                .then_some((beyond_m, stretch, near.at_m))
        });
    roads
        .min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.id.cmp(&b.1.id)))
        .map(|it| (it.1, it.2))
}

impl Simulation {
    /// Takes readings from now on. That changes nothing of the traffic.
    pub(crate) fn measure(&mut self, memory: Memory, counters: &[Point]) {
        let mut meter = Meter::new(memory);
        meter.readings.time_s = self.time_s();
        meter.follow_edit([&self.network; 2], counters);
        self.meter = Some(Box::new(meter));
    }

    pub(crate) fn readings(&self) -> Option<&Readings> {
        Some(&self.meter.as_ref()?.readings)
    }

    pub(super) fn take_readings(&mut self) {
        if self.every(SAMPLE_S)
            && let Some(mut meter) = self.meter.take()
        {
            meter.sample(self);
            self.meter = Some(meter);
        }
    }

    fn pulses(&self) -> PerMode<Pulse> {
        let mut pulses = PerMode::<Pulse>::default();
        let vehicles = self
            .agents
            .iter()
            .map(|(_, it)| (it.mode, it.speed_ms, it.delay_s));
        for (mode, speed_ms, delay_s) in vehicles.chain(self.crowd.speeds_and_delays()) {
            pulses[mode].add(speed_ms, delay_s);
        }
        pulses
    }
}
