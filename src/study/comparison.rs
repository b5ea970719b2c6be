//! Runs the same trips through two designs, seed by seed. Each seed's run stands alone, so runs
//! from anywhere can be merged.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use serde::{Deserialize, Serialize};

use super::overlay::class_of;
use super::roads::{Counterparts, counterparts};
use crate::design::Works;
use crate::document::{Document, Mode, PerMode};
use crate::network::Network;
use crate::sim::output::{LoggedTrip, TripLog};
use crate::sim::output::{Memory, Readings};
use crate::sim::{Outcome, Period, Settings, Simulation};

/// Trips are classed by how much longer they take. Those of the middle class have neither gained
/// nor lost.
pub const CHANGE_CLASSES_S: [f64; 8] = [-300.0, -120.0, -30.0, -10.0, 10.0, 30.0, 120.0, 300.0];

/// A trip may use either side of its street.
const SAME_PLACE_M: f64 = 25.0;

/// Progress is told after so many steps.
const TELLING_STEPS: u64 = 50;

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum StudyError {
    #[error(
        "the two designs are not in the same coordinates. Make the second from a copy of the first"
    )]
    Apart,
    #[error("it is a run of other designs or other settings")]
    Foreign,
    #[error("the seed {0} has been run twice")]
    Repeated(u64),
    #[error("it was cancelled")]
    Cancelled,
    #[error("the threads could not be started")]
    NoThreads,
}

pub struct Design {
    pub name: String,
    pub document: Document,
}

/// Both designs take the demand of the baseline, which is `designs[0]`.
pub struct Study {
    pub designs: [Design; 2],
    /// With the first seed.
    pub settings: Settings,
    pub period: Period,
    pub runs: u64,
    pub threads: usize,
}

/// One design as a report describes it. The figures are of the roads that were drawn or reshaped.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bill {
    pub name: String,
    pub length_m: f64,
    pub cut_m3: f64,
    pub fill_m3: f64,
    pub bridge_m: f64,
    pub tunnel_m: f64,
    pub cost: f64,
}

/// One mode in one run. Pairs are before and after.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tally {
    /// The trips that both designs have, by [`CHANGE_CLASSES_S`], and their total time.
    pub classes: [u32; CHANGE_CLASSES_S.len() + 1],
    pub time_s: [f64; 2],
    /// Those that have a route only in the other design.
    pub impossible: [u32; 2],
    /// Those that start or end somewhere else, so that their times cannot be compared.
    pub displaced: u32,
    pub unfinished: [u32; 2],
    pub rescued: [u32; 2],
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Run {
    pub seed: u64,
    pub modes: PerMode<Tally>,
    /// By the place of each road that anyone used, how many of each mode did so before and after.
    pub passages: BTreeMap<usize, [[f64; 4]; 2]>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Comparison {
    pub before: Bill,
    pub after: Bill,
    pub duration_s: f64,
    pub drain_s: f64,
    /// Of both designs and all settings but the seed.
    checksum: u32,
    pub credit: Option<String>,
    /// In order of seed.
    pub runs: Vec<Run>,
    pub roads: Vec<Counterparts>,
}

/// One design with one seed.
struct Trial {
    trip_log: TripLog,
    readings: Readings,
    end_s: f64,
}

impl Bill {
    fn of(Design { name, document }: &Design) -> Self {
        let work = Works::new(document).new_work();
        Self {
            name: name.clone(),
            length_m: document.length_m(),
            cut_m3: work.cut_m3,
            fill_m3: work.fill_m3,
            bridge_m: work.bridge_m,
            tunnel_m: work.tunnel_m,
            cost: work.cost(&document.criteria.rates),
        }
    }
}

impl Tally {
    /// A trip takes from when it was due. One that never finishes counts until the end of its run,
    /// so that a jam cannot look like a gain.
    fn add(&mut self, entries: [Option<&LoggedTrip>; 2], ends_s: [f64; 2]) {
        let times_s = [0, 1].map(|design| {
            let Some(entry) = entries[design] else {
                self.impossible[design] += 1;
                return None;
            };
            match entry.end {
                Some((Outcome::Arrived, time_s)) => Some(time_s - entry.due_s),
                Some(_) => {
                    self.rescued[design] += 1;
                    None
                }
                None => {
                    self.unfinished[design] += 1;
                    Some(ends_s[design] - entry.due_s)
                }
            }
        });
        if let [Some(before), Some(after)] = entries
            && (0..2).any(|end| before.ends[end].distance(after.ends[end]) > SAME_PLACE_M)
        {
            self.displaced += 1;
        } else if let [Some(before_s), Some(after_s)] = times_s {
            self.classes[class_of(&CHANGE_CLASSES_S, after_s - before_s)] += 1;
            self.time_s = [self.time_s[0] + before_s, self.time_s[1] + after_s];
        }
    }
}

impl Run {
    fn new(
        seed: u64,
        trials: [&Trial; 2],
        networks: [&Network; 2],
        roads: &[Counterparts],
    ) -> Self {
        let mut modes = PerMode::<Tally>::default();
        let [before, after] = trials.map(|it| &it.trip_log);
        for (id, entry) in before
            .iter()
            .chain(after.iter().filter(|it| !before.contains_key(it.0)))
        {
            modes[entry.mode].add([before.get(id), after.get(id)], trials.map(|it| it.end_s));
        }
        let passages = roads.iter().map(|road| {
            let spans = road.spans(networks);
            [0, 1].map(|design| {
                Mode::ALL.map(|mode| {
                    spans[design].map_or(0.0, |(stretch, span_m)| {
                        (10.0 * trials[design].readings.passages(stretch, span_m, mode)).round()
                            / 10.0
                            + 0.0
                    })
                })
            })
        });
        Self {
            seed,
            modes,
            passages: passages
                .enumerate()
                .filter(|it| it.1 != [[0.0; 4]; 2])
                .collect(),
        }
    }
}

impl Study {
    /// `goes_on` is told the share of the work that is done.
    pub fn run(&self, goes_on: &(dyn Fn(f64) -> bool + Sync)) -> Result<Comparison, StudyError> {
        let [before, after] = &self.designs;
        if before.document.crs != after.document.crs {
            return Err(StudyError::Apart);
        }
        let networks = [before, after].map(|it| Arc::new(Network::compile(&it.document)));
        let roads = counterparts([&networks[0], &networks[1]]);
        let taken = AtomicU64::new(0);
        let steps = AtomicU64::new(0);
        let all_steps =
            2.0 * self.runs as f64 * self.period.duration_s.max(1.0) / self.settings.step_s;
        // The end of a run cannot be known, so the last twentieth stands for the draining.
        let tell = |more: u64| {
            goes_on(0.95 * ((steps.fetch_add(more, Relaxed) + more) as f64 / all_steps).min(1.0))
        };
        let work = || {
            let seeds = std::iter::repeat_with(|| taken.fetch_add(1, Relaxed))
                .take_while(|&run| run < self.runs);
            let runs = seeds
                .map(|run| self.settings.seed.wrapping_add(run))
                .map(|seed| {
                    let [before, after] = [0, 1]
                        .map(|design| self.trial(seed, [&networks[0], &networks[design]], &tell));
                    Ok(Run::new(
                        seed,
                        [&before?, &after?],
                        [&networks[0], &networks[1]],
                        &roads,
                    ))
                });
            runs.collect::<Result<Vec<_>, _>>()
        };
        // Each worker has a pool of its own, where no other run's tasks can keep it waiting.
        let workers = self
            .threads
            .clamp(1, self.runs.max(1).try_into().unwrap_or(usize::MAX));
        let pool = || {
            rayon::ThreadPoolBuilder::new()
                .num_threads(self.threads.div_ceil(workers).max(1))
                .build()
                .map_err(|_| StudyError::NoThreads)
        };
        let mut runs = std::thread::scope(|scope| {
            let workers: Vec<_> = (0..workers)
                .map(|_| scope.spawn(|| pool()?.install(work)))
                .collect();
            workers
                .into_iter()
                .map(|it| {
                    it.join()
                        .unwrap_or_else(|fault| std::panic::resume_unwind(fault))
                })
                .collect::<Result<Vec<_>, _>>()
        })?
        .concat();
        runs.sort_by_key(|it| it.seed);
        Ok(Comparison {
            before: Bill::of(before),
            after: Bill::of(after),
            duration_s: self.period.duration_s,
            drain_s: self.period.drain_s,
            checksum: self.checksum(),
            credit: after.document.credit.clone(),
            runs,
            roads,
        })
    }

    fn trial(
        &self,
        seed: u64,
        [baseline, network]: [&Arc<Network>; 2],
        tell: &impl Fn(u64) -> bool,
    ) -> Result<Trial, StudyError> {
        let mut simulation = Simulation::new(
            network.clone(),
            &self.designs[0].document,
            Settings {
                seed,
                ..self.settings
            },
        );
        let mut steps = 0_u64;
        simulation.pair_with(baseline.clone());
        simulation.measure(Memory::Whole, &[]);
        simulation.run(self.period, |simulation| {
            simulation.step();
            steps += 1;
            let counted = if simulation.time_s() <= self.period.duration_s {
                TELLING_STEPS
            } else {
                0
            };
            (!steps.is_multiple_of(TELLING_STEPS) || tell(counted))
                .then_some(())
                .ok_or(StudyError::Cancelled)
        })?;
        Ok(Trial {
            trip_log: simulation.take_trip_log(),
            readings: simulation.readings().cloned().unwrap_or_default(),
            end_s: simulation.time_s(),
        })
    }

    fn checksum(&self) -> u32 {
        let mut sum = std::io::BufWriter::new(flate2::CrcWriter::new(std::io::sink()));
        let settings = format!(
            "{:?}",
            (
                env!("CARGO_PKG_VERSION"),
                Settings {
                    seed: 0,
                    ..self.settings
                },
                self.period
            )
        );
        serde_json::to_writer(
            &mut sum,
            &(settings, self.designs.each_ref().map(|it| &it.document)),
        )
        .ok();
        sum.into_inner().map_or(0, |it| it.crc().sum())
    }
}

impl Comparison {
    /// Takes in the runs of other seeds.
    pub fn merge(&mut self, other: Self) -> Result<(), StudyError> {
        if self.checksum != other.checksum || self.roads.len() != other.roads.len() {
            return Err(StudyError::Foreign);
        }
        if let Some(twice) = other
            .runs
            .iter()
            .find(|run| self.runs.iter().any(|it| it.seed == run.seed))
        {
            return Err(StudyError::Repeated(twice.seed));
        }
        self.runs.extend(other.runs);
        self.runs.sort_by_key(|it| it.seed);
        Ok(())
    }
}
