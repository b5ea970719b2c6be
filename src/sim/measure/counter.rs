//! A counter on a road. Flow and density are by Edie's definitions: the distance and the time that
//! all spend in a section, over its length times the interval.

use std::collections::{BTreeMap, VecDeque};

use super::{Passer, keep_latest, road_under};
use crate::document::{Mode, PerMode, RoadId};
use crate::geometry::Point;
use crate::network::Network;

/// The section reaches this far each way, and vehicles are traced within the second figure.
const SECTION_M: f64 = 50.0;
const TRACED_M: f64 = 300.0;

const INTERVAL_S: f64 = 60.0;
const MOST_INTERVALS: usize = 360;

/// Traces are kept for this long.
const TRACED_S: f64 = 300.0;

#[derive(Clone, Copy, PartialEq)]
struct Site {
    road: RoadId,
    at_m: f64,
    section_m: [f64; 2],
}

#[derive(Clone, Copy, Default)]
pub struct Interval {
    pub end_s: f64,
    /// Along the road, and against it.
    pub per_hour: [PerMode<f64>; 2],
    pub cars_per_km: [f64; 2],
}

#[derive(Clone)]
pub struct Trace {
    pub mode: Mode,
    pub is_backward: bool,
    /// Times, with distances along the road from the counter.
    pub points: Vec<[f64; 2]>,
}

#[derive(Clone)]
pub struct Counter {
    /// `None` once its road has gone.
    site: Option<Site>,
    pub intervals: VecDeque<Interval>,
    /// By the traveller's id.
    pub traces: BTreeMap<u64, Trace>,
    /// Metres and seconds so far, in place of its rates.
    open: Interval,
    opened_s: f64,
    /// Who has been seen at this look, and where.
    seen: Vec<(u64, Mode, bool, f64)>,
}

impl Counter {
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
            open: Interval::default(),
            opened_s: time_s,
            seen: Vec::new(),
        }
    }

    pub fn is_on_a_road(&self) -> bool {
        self.site.is_some()
    }

    /// One that an edit has left where it was keeps its counts.
    pub(super) fn or_as_before(self, before: &[Self]) -> Self {
        before
            .iter()
            .find(|it| it.site == self.site)
            .cloned()
            .unwrap_or(self)
    }

    pub(super) fn note(&mut self, passer: &Passer) {
        let Some(site) = self.site.filter(|it| it.road == passer.road) else {
            return;
        };
        let (way, [from_m, to_m]) = (usize::from(passer.is_backward), site.section_m);
        if (from_m..to_m).contains(&passer.at_m) {
            self.open.per_hour[way][passer.mode] += passer.speed_ms * passer.period_s;
            if passer.mode == Mode::Car {
                self.open.cars_per_km[way] += passer.period_s;
            }
        }
        if passer.mode != Mode::Walk && (passer.at_m - site.at_m).abs() < TRACED_M {
            self.seen.push((
                passer.id.0,
                passer.mode,
                passer.is_backward,
                passer.at_m - site.at_m,
            ));
        }
    }

    /// Ends a look.
    pub(super) fn tick(&mut self, time_s: f64) {
        for (id, mode, is_backward, at_m) in self.seen.drain(..) {
            self.traces
                .entry(id)
                .or_insert(Trace {
                    mode,
                    is_backward,
                    points: Vec::new(),
                })
                .points
                .push([time_s, at_m]);
        }
        self.traces.retain(|_, trace| {
            trace.points.retain(|it| it[0] > time_s - TRACED_S);
            !trace.points.is_empty()
        });
        let period_s = time_s - self.opened_s;
        if let Some(Site {
            section_m: [from_m, to_m],
            ..
        }) = self.site.filter(|_| period_s > INTERVAL_S - 1e-6)
        {
            let (sums, area) = (
                std::mem::take(&mut self.open),
                (to_m - from_m).max(1.0) * period_s,
            );
            let interval = Interval {
                end_s: time_s,
                per_hour: sums
                    .per_hour
                    .map(|way| PerMode::from_fn(|mode| 3600.0 * way[mode] / area)),
                cars_per_km: sums.cars_per_km.map(|it| 1000.0 * it / area),
            };
            keep_latest(&mut self.intervals, interval, MOST_INTERVALS);
            self.opened_s = time_s;
        }
    }
}
