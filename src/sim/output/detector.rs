//! A detector on a road, which the window calls a counter. Flow and density are by Edie's
//! definitions: the distance and the time that all spend in a section, over its length times the
//! interval.

use std::collections::{BTreeMap, VecDeque};

use super::sighting::{Sighting, keep_latest, road_under};
use crate::document::{Mode, PerMode, RoadId};
use crate::geometry::Point;
use crate::network::Network;

/// The section reaches this far each way.
const SECTION_M: f64 = 50.0;

const INTERVAL_S: f64 = 60.0;
/// Six hours of them.
const MOST_INTERVALS: usize = 360;

/// Vehicles are traced within this distance, and their traces are kept for this long.
const TRACED_M: f64 = 300.0;
const TRACED_S: f64 = 300.0;

#[derive(Clone, Copy, PartialEq)]
struct Site {
    road: RoadId,
    /// Along the road's centre line.
    at_m: f64,
    section_m: [f64; 2],
}

#[derive(Clone, Copy, Default)]
pub struct Interval {
    pub end_s: f64,
    /// Both along the road, and against it.
    pub per_hour: [PerMode<f64>; 2],
    pub cars_per_km: [f64; 2],
}

/// What has been seen in one direction of the section, in the interval that is still open.
#[derive(Clone, Copy, Default)]
struct Sums {
    travelled_m: PerMode<f64>,
    driven_s: f64,
}

#[derive(Clone)]
pub struct Trace {
    pub mode: Mode,
    pub is_backward: bool,
    /// Times, with distances along the road from the detector.
    pub points: Vec<[f64; 2]>,
}

#[derive(Clone)]
pub struct Detector {
    /// `None` once its road has gone.
    site: Option<Site>,
    pub intervals: VecDeque<Interval>,
    /// By the traveller's id.
    pub traces: BTreeMap<u64, Trace>,
    /// Along the road, and against it.
    sums: [Sums; 2],
    opened_s: f64,
}

impl Detector {
    pub(super) fn new(network: &Network, at: Point, time_s: f64) -> Self {
        let site = road_under(network, at).map(|(stretch, at_m)| {
            let [from_m, to_m] = stretch.between_mouths_m();
            Site {
                road: stretch.id,
                at_m,
                section_m: [(at_m - SECTION_M).max(from_m), (at_m + SECTION_M).min(to_m)],
            }
        });
        Self {
            site,
            intervals: VecDeque::new(),
            traces: BTreeMap::new(),
            sums: Default::default(),
            opened_s: time_s,
        }
    }

    pub fn is_on_a_road(&self) -> bool {
        self.site.is_some()
    }

    /// One that an edit has left where it was keeps its counts.
    pub(super) fn or_as_before(self, before: &[Self]) -> Self {
        let same = before.iter().find(|it| it.site == self.site);
        same.cloned().unwrap_or(self)
    }

    pub(super) fn note(&mut self, seen: &Sighting, time_s: f64) {
        let Some(site) = self.site.filter(|it| it.road == seen.road) else {
            return;
        };
        let [from_m, to_m] = site.section_m;
        if (from_m..to_m).contains(&seen.at_m) {
            let sums = &mut self.sums[usize::from(seen.is_backward)];
            sums.travelled_m[seen.mode] += seen.travelled_m();
            if seen.mode == Mode::Car {
                sums.driven_s += seen.period_s;
            }
        }
        let offset_m = seen.at_m - site.at_m;
        if seen.mode != Mode::Walk && offset_m.abs() < TRACED_M {
            let trace = self.traces.entry(seen.id.0).or_insert(Trace {
                mode: seen.mode,
                is_backward: seen.is_backward,
                points: Vec::new(),
            });
            trace.points.push([time_s, offset_m]);
        }
    }

    /// Follows the sightings of each sample.
    pub(super) fn end_sample(&mut self, time_s: f64) {
        self.traces.retain(|_, trace| {
            trace.points.retain(|it| it[0] > time_s - TRACED_S);
            !trace.points.is_empty()
        });
        let period_s = time_s - self.opened_s;
        let Some(site) = self.site.filter(|_| period_s > INTERVAL_S - 1e-6) else {
            return;
        };
        let [from_m, to_m] = site.section_m;
        let metre_s = (to_m - from_m).max(1.0) * period_s;
        let sums = std::mem::take(&mut self.sums);
        let flows = |way: Sums| PerMode::from_fn(|mode| 3600.0 * way.travelled_m[mode] / metre_s);
        let interval = Interval {
            end_s: time_s,
            per_hour: sums.map(flows),
            cars_per_km: sums.map(|way| 1000.0 * way.driven_s / metre_s),
        };
        keep_latest(&mut self.intervals, interval, MOST_INTERVALS);
        self.opened_s = time_s;
    }
}
