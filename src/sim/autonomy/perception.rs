//! What the driver believes: the sensors' reports as they come in, smoothed, and carried forward to
//! the present.

use std::collections::{BTreeMap, VecDeque};

use rand_pcg::Pcg32;

use super::sensors::{Scan, report};
use super::thing::{Class, Thing};
use crate::document::Sensor;
use crate::geometry::{Point, Pose};

/// What is out of sight is forgotten after this long, and debris after the second figure.
const MEMORY_S: [f64; 2] = [1.0, 6.0];

/// The weight of a new report of a position, and the time over which rates are smoothed.
const TRUST: f64 = 0.4;
const SMOOTHING_S: f64 = 0.25;

/// Less than this is taken for noise.
const LEAST_MS: f64 = 0.2;
const LEAST_MS2: f64 = 0.8;

struct Track {
    thing: Thing,
    /// When it was so, and when that was learnt.
    seen_s: f64,
    heard_s: f64,
    /// Its class changes when two reports in a row agree.
    last_class: Class,
}

#[derive(Default)]
pub struct Channel {
    pub scan: Scan,
    due_s: f64,
    /// Reports on their way, with when they were made.
    pending: VecDeque<(f64, Vec<Thing>)>,
}

#[derive(Default)]
pub struct Perception {
    /// One for each sensor.
    pub channels: Vec<Channel>,
    tracks: BTreeMap<u64, Track>,
}

/// All that there is to be seen from one place.
pub struct Surroundings<'a> {
    pub pose: Pose,
    pub z_m: f64,
    pub things: &'a [Thing],
    pub walls: &'a [[Point; 2]],
    /// The share of their range that sensors have.
    pub sight: f64,
}

impl Track {
    fn hear(&mut self, report: Thing, [seen_s, heard_s]: [f64; 2]) {
        let (gap_s, old) = (seen_s - self.seen_s, self.thing);
        if gap_s < 0.05 {
            return;
        }
        let smoothed =
            |old: f64, change: f64| old + (change / gap_s - old) * gap_s / (gap_s + SMOOTHING_S);
        self.thing = Thing {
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
        self.thing.outline.centre = expected.lerp(report.outline.centre, TRUST.max(gap_s).min(1.0));
        (self.seen_s, self.heard_s, self.last_class) = (seen_s, heard_s, report.class);
    }

    fn now(&self, time_s: f64) -> Thing {
        let (is_on_foot, is_standing) = (
            self.thing.class == Class::Pedestrian,
            self.thing.speed_ms < LEAST_MS,
        );
        // Those on foot change their minds too quickly for rates to mean anything.
        let acceleration_ms2 =
            if is_on_foot || is_standing || self.thing.acceleration_ms2.abs() < LEAST_MS2 {
                0.0
            } else {
                self.thing.acceleration_ms2
            };
        let turn_rad_s = if is_on_foot {
            0.0
        } else {
            self.thing.turn_rad_s
        };
        Thing {
            speed_ms: if is_standing {
                0.0
            } else {
                self.thing.speed_ms
            },
            acceleration_ms2,
            turn_rad_s,
            ..self.thing
        }
        .after(time_s - self.seen_s)
    }
}

impl Perception {
    pub fn sense(
        &mut self,
        sensors: &[Sensor],
        around: &Surroundings,
        time_s: f64,
        random: &mut Pcg32,
    ) {
        self.channels.resize_with(sensors.len(), Channel::default);
        let mut heard = Vec::new();
        for (sensor, channel) in sensors.iter().zip(&mut self.channels) {
            if time_s + 1e-6 >= channel.due_s {
                channel.due_s =
                    (channel.due_s + 1.0 / sensor.rate_hz).max(time_s + 0.5 / sensor.rate_hz);
                channel
                    .scan
                    .begin(sensor, around.pose, around.sight, random);
                around
                    .walls
                    .iter()
                    .for_each(|&wall| channel.scan.block(wall, None));
                let seen =
                    channel
                        .scan
                        .look(around.things, around.z_m, around.sight * sensor.range_m);
                channel.pending.push_back((
                    time_s,
                    seen.into_iter()
                        .map(|it| report(&around.things[it], sensor, random))
                        .collect(),
                ));
            }
            heard.extend(std::iter::from_fn(|| {
                channel
                    .pending
                    .pop_front_if(|it| it.0 + sensor.delay_s <= time_s + 1e-6)
            }));
        }
        for (seen_s, reports) in heard {
            self.hear(reports, [seen_s, time_s]);
        }
    }

    pub fn hear(
        &mut self,
        reports: impl IntoIterator<Item = Thing>,
        times_s @ [seen_s, heard_s]: [f64; 2],
    ) {
        for thing in reports {
            self.tracks
                .entry(thing.id)
                .and_modify(|it| it.hear(thing, times_s))
                .or_insert(Track {
                    thing,
                    seen_s,
                    heard_s,
                    last_class: thing.class,
                });
        }
    }

    pub fn beliefs(&mut self, time_s: f64) -> Vec<Thing> {
        self.tracks.retain(|_, it| {
            time_s - it.heard_s < MEMORY_S[usize::from(it.thing.class == Class::Obstruction)]
        });
        self.tracks.values().map(|it| it.now(time_s)).collect()
    }
}
