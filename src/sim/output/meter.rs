//! Samples a running simulation, and adds what it sees to the readings.

use glam::IVec2;
use rustc_hash::FxHashMap;

use super::control_delay::{ControlDelay, QUEUEING_MS};
use super::near_miss;
use super::readings::{CROWD_CELL_M, Memory, Pulse, Readings};
use super::sighting::{Sighting, keep_latest};
use crate::document::{Mode, PerMode};
use crate::geometry::Point;
use crate::network::{Network, Route};
use crate::sim::clock::Clock;
use crate::sim::crowd::Crowd;
use crate::sim::travellers::TravellerId;
use crate::sim::vehicles::Traffic;

/// Vehicles are sampled this often.
const SAMPLE_S: f64 = 1.0;
/// The crowd is looked at in one of so many samples.
const CROWD_SAMPLES: u64 = 4;

/// One of so many samples makes a point of the history.
const HISTORY_SAMPLES: u64 = 10;
/// Six hours of them.
const MOST_HISTORY: usize = 2160;

/// Recent readings weigh what happened this long ago by 1/e.
const MEMORY_S: f64 = 300.0;

const MOST_RESCUES: usize = 2000;

pub struct Meter {
    readings: Readings,
    memory: Memory,
    control_delay: ControlDelay,
    samples: u64,
}

impl Meter {
    pub fn new(memory: Memory, detectors: &[Point], network: &Network, time_s: f64) -> Self {
        let mut readings = Readings::new(memory, time_s);
        readings.follow_edit(network, network, detectors);
        Self {
            readings,
            memory,
            control_delay: ControlDelay::default(),
            samples: 0,
        }
    }

    pub fn readings(&self) -> &Readings {
        &self.readings
    }

    pub fn note_rescue(&mut self, position: Point) {
        keep_latest(&mut self.readings.rescues, position, MOST_RESCUES);
    }

    pub fn follow_edit(&mut self, old: &Network, new: &Network, detectors: &[Point]) {
        self.control_delay.follow_edit();
        self.readings.follow_edit(old, new, detectors);
    }

    /// Takes a sample, if one is due.
    pub fn sample<'a>(
        &mut self,
        clock: Clock,
        traffic: &Traffic,
        crowd: &Crowd,
        waiting: impl Iterator<Item = (TravellerId, &'a Route)>,
    ) {
        if !clock.every(SAMPLE_S) {
            return;
        }
        let time_s = clock.time_s();
        let period_s = self.readings.begin_sample(time_s);
        self.samples += 1;
        self.sample_vehicles(traffic, period_s);
        self.control_delay
            .sample(traffic, waiting, period_s, &mut self.readings.intersections);
        if self.samples.is_multiple_of(CROWD_SAMPLES) {
            self.sample_crowd(crowd, traffic.network(), period_s * CROWD_SAMPLES as f64);
        }
        for detector in &mut self.readings.detectors {
            detector.end_sample(time_s);
        }
        if self.memory == Memory::Recent {
            near_miss::find(traffic, crowd, time_s, &mut self.readings.near_misses);
            if self.samples.is_multiple_of(HISTORY_SAMPLES) {
                let since_s = period_s * HISTORY_SAMPLES as f64;
                self.readings.fade((-since_s / MEMORY_S).exp());
                let moment = (time_s, pulses(traffic, crowd));
                keep_latest(&mut self.readings.history, moment, MOST_HISTORY);
            }
        }
    }

    fn sample_vehicles(&mut self, traffic: &Traffic, period_s: f64) {
        let network = traffic.network();
        for (_, vehicle) in traffic.vehicles().iter() {
            if let Some(seen) = Sighting::of_vehicle(vehicle, network, period_s) {
                let load = self.readings.note(&seen);
                if vehicle.mode() == Mode::Car {
                    load.driven_s += period_s;
                    if vehicle.speed_ms() < QUEUEING_MS {
                        load.queued_metre_s += vehicle.driver().footprint_m() * period_s;
                    }
                }
            }
        }
    }

    fn sample_crowd(&mut self, crowd: &Crowd, network: &Network, period_s: f64) {
        let mut cells = FxHashMap::<IVec2, f64>::default();
        for body in crowd.states() {
            if body.mode == Mode::Walk {
                let cell = (body.pose.position / CROWD_CELL_M).floor().as_ivec2();
                *cells.entry(cell).or_default() += 1.0;
            }
            if let Some(seen) = Sighting::in_the_crowd(&body, network, period_s) {
                self.readings.note(&seen);
            }
        }
        for (cell, people) in cells {
            let density = self.readings.crowds.entry(cell).or_default();
            density.sum += people * people / CROWD_CELL_M.powi(2);
            density.count += people;
        }
    }
}

fn pulses(traffic: &Traffic, crowd: &Crowd) -> PerMode<Pulse> {
    let mut pulses = PerMode::<Pulse>::default();
    for (_, vehicle) in traffic.vehicles().iter() {
        pulses[vehicle.mode()].add(vehicle.speed_ms(), vehicle.pace().delay_s());
    }
    for (mode, speed_ms, delay_s) in crowd.speeds_and_delays() {
        pulses[mode].add(speed_ms, delay_s);
    }
    pulses
}
