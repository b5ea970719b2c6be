//! Object tracking: the sensors' reports as they come in, smoothed, and carried forward to the
//! present.

use std::collections::{BTreeMap, VecDeque};

use rand_pcg::Pcg32;

use super::ray_casting::{Scan, report};
use crate::document::Sensor;
use crate::geometry::{Point, Pose};
use crate::sim::autonomy::object::{Class, Object};

/// What is out of sight is forgotten after this long.
const MEMORY_S: f64 = 1.0;
/// Debris stays where it is, and is easily hidden, so it is remembered longer.
const DEBRIS_MEMORY_S: f64 = 6.0;

/// The least weight of a reported position against the expected one.
const POSITION_GAIN: f64 = 0.4;
/// The time constant with which accelerations and rates of turn are smoothed.
const SMOOTHING_S: f64 = 0.25;
/// A report that follows another more closely is dropped, since rates would be all noise.
const LEAST_INTERVAL_S: f64 = 0.05;

/// A lower speed is taken for noise.
const LEAST_MS: f64 = 0.2;
/// A lower acceleration is taken for noise.
const LEAST_MS2: f64 = 0.8;

/// Allows for rounding in the clock.
const CLOCK_SLACK_S: f64 = 1e-6;

struct TrackedObject {
    object: Object,
    /// When the last report was made, and when it came in.
    measured_s: f64,
    received_s: f64,
    /// Its class changes when two reports in a row agree.
    last_class: Class,
}

/// The state of one sensor.
#[derive(Default)]
struct Channel {
    scan: Scan,
    due_s: f64,
    /// Reports on their way, with when they were made.
    pending: VecDeque<(f64, Vec<Object>)>,
}

#[derive(Default)]
pub struct Tracker {
    /// One for each sensor.
    channels: Vec<Channel>,
    tracked: BTreeMap<u64, TrackedObject>,
}

/// All that there is to be seen from one place.
pub struct Surroundings<'a> {
    pub pose: Pose,
    pub z_m: f64,
    pub objects: &'a [Object],
    pub walls: &'a [[Point; 2]],
    /// The share of their range that sensors have.
    pub sight: f64,
}

impl TrackedObject {
    fn update(&mut self, report: Object, measured_s: f64, received_s: f64) {
        let gap_s = measured_s - self.measured_s;
        let old = self.object;
        if gap_s < LEAST_INTERVAL_S {
            return;
        }
        let smoothed =
            |old: f64, change: f64| old + (change / gap_s - old) * gap_s / (gap_s + SMOOTHING_S);
        self.object = Object {
            class: if report.class == self.last_class {
                report.class
            } else {
                old.class
            },
            acceleration_ms2: smoothed(old.acceleration_ms2, report.speed_ms - old.speed_ms),
            turn_rad_s: smoothed(
                old.turn_rad_s,
                old.outline.axis.angle_to(report.outline.axis),
            ),
            ..report
        };
        let expected = old.outline.centre
            + report.outline.axis * old.speed_ms.midpoint(report.speed_ms) * gap_s;
        self.object.outline.centre =
            expected.lerp(report.outline.centre, POSITION_GAIN.max(gap_s).min(1.0));
        self.measured_s = measured_s;
        self.received_s = received_s;
        self.last_class = report.class;
    }

    fn now(&self, time_s: f64) -> Object {
        let is_on_foot = self.object.class == Class::Pedestrian;
        let is_standing = self.object.speed_ms < LEAST_MS;
        // Pedestrians change their minds too quickly for rates to mean anything.
        let acceleration_ms2 =
            if is_on_foot || is_standing || self.object.acceleration_ms2.abs() < LEAST_MS2 {
                0.0
            } else {
                self.object.acceleration_ms2
            };
        let turn_rad_s = if is_on_foot {
            0.0
        } else {
            self.object.turn_rad_s
        };
        Object {
            speed_ms: if is_standing {
                0.0
            } else {
                self.object.speed_ms
            },
            acceleration_ms2,
            turn_rad_s,
            ..self.object
        }
        .after(time_s - self.measured_s)
    }
}

impl Channel {
    /// Scans, if the sensor's rate has that due, and sends the reports on their way.
    fn scan_if_due(
        &mut self,
        sensor: &Sensor,
        around: &Surroundings,
        time_s: f64,
        random: &mut Pcg32,
    ) {
        if time_s + CLOCK_SLACK_S < self.due_s {
            return;
        }
        self.due_s = (self.due_s + 1.0 / sensor.rate_hz).max(time_s + 0.5 / sensor.rate_hz);
        self.scan.begin(sensor, around.pose, around.sight, random);
        for &wall in around.walls {
            self.scan.block(wall, None);
        }
        let seen = self
            .scan
            .look(around.objects, around.z_m, around.sight * sensor.range_m);
        let reports = seen
            .into_iter()
            .map(|it| report(&around.objects[it], sensor, random));
        self.pending.push_back((time_s, reports.collect()));
    }
}

impl Tracker {
    /// Runs the sensors, and takes in the reports whose delay is over.
    pub fn sense(
        &mut self,
        sensors: &[Sensor],
        around: &Surroundings,
        time_s: f64,
        random: &mut Pcg32,
    ) {
        self.channels.resize_with(sensors.len(), Channel::default);
        let mut received = Vec::new();
        for (sensor, channel) in sensors.iter().zip(&mut self.channels) {
            channel.scan_if_due(sensor, around, time_s, random);
            let has_arrived = |it: &mut (f64, _)| it.0 + sensor.delay_s <= time_s + CLOCK_SLACK_S;
            while let Some(batch) = channel.pending.pop_front_if(has_arrived) {
                received.push(batch);
            }
        }
        for (measured_s, reports) in received {
            self.receive(reports, measured_s, time_s);
        }
    }

    /// Takes in the true state of objects, for a driver who needs no sensors.
    pub fn observe_directly(&mut self, objects: Vec<Object>, time_s: f64) {
        self.channels.clear();
        self.receive(objects, time_s, time_s);
    }

    fn receive(&mut self, reports: Vec<Object>, measured_s: f64, received_s: f64) {
        for object in reports {
            self.tracked
                .entry(object.id)
                .and_modify(|it| it.update(object, measured_s, received_s))
                .or_insert(TrackedObject {
                    object,
                    measured_s,
                    received_s,
                    last_class: object.class,
                });
        }
    }

    /// Forgets what has long been out of sight, and estimates the present state of the rest.
    pub fn estimates(&mut self, time_s: f64) -> Vec<Object> {
        self.tracked.retain(|_, it| {
            let memory_s = match it.object.class {
                Class::Obstruction => DEBRIS_MEMORY_S,
                _ => MEMORY_S,
            };
            time_s - it.received_s < memory_s
        });
        self.tracked.values().map(|it| it.now(time_s)).collect()
    }

    /// The latest of each sensor.
    #[cfg(feature = "gui")]
    pub fn scans(&self) -> impl Iterator<Item = &Scan> {
        self.channels.iter().map(|it| &it.scan)
    }
}
