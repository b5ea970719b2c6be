//! What the runs of a comparison show, and how sure that is.

use serde::Serialize;

use super::comparison::{CHANGE_CLASSES_S, Comparison, Tally};
use super::overlay::{LESS_TO_MORE, Overlay, class_of};
use crate::document::{Mode, PerMode, RoadId};
use crate::geometry::Point;

/// Student's t for a 95% interval, by degrees of freedom from 1.
const STUDENT: [f64; 10] = [
    12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228,
];

/// A road's traffic is shown as changed if it differs by at least this many trips an hour.
const LEAST_SHIFT_PER_HOUR: f64 = 5.0;

/// The limits between small, middling and large changes.
const SHIFT_CLASSES_PER_HOUR: [f64; 2] = [50.0, 200.0];

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    Gain,
    Loss,
    WithinNoise,
    /// Not one second differs.
    Same,
    /// One run cannot tell a change from noise.
    Unknown,
    NoTrips,
}

/// A mean over the seeds.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Estimate {
    mean: f64,
    /// Of 95%. It takes two seeds.
    interval: Option<[f64; 2]>,
}

/// One mode. Counts are the totals of all runs, and pairs are before and after.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Change {
    pub verdict: Verdict,
    pub trips: u64,
    pub mean_time_s: [f64; 2],
    /// For each trip. A gain is below zero.
    pub change_s: f64,
    pub interval_s: Option<[f64; 2]>,
    pub gained: u64,
    pub lost: u64,
    pub became_impossible: u64,
    pub became_possible: u64,
    pub displaced: u64,
    pub unfinished: [u64; 2],
    pub rescued: [u64; 2],
    #[serde(skip)]
    pub classes: [u64; CHANGE_CLASSES_S.len() + 1],
    #[serde(skip)]
    pub changes_by_seed_s: Vec<f64>,
}

/// A road on which one mode's traffic has changed by more than the noise.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Shift {
    pub mode: Mode,
    pub road: Option<RoadId>,
    pub name: Option<String>,
    pub per_hour: [f64; 2],
    /// Among the comparison's roads.
    #[serde(skip)]
    pub index: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Findings {
    pub modes: PerMode<Change>,
    /// The greatest first.
    pub moved: Vec<Shift>,
}

fn student(freedom: usize) -> f64 {
    // Beyond the table, the first terms of the Cornish-Fisher expansion are within 0.003.
    STUDENT
        .get(freedom - 1)
        .copied()
        .unwrap_or(1.96 + 2.372 / freedom as f64 + 2.823 / (freedom as f64).powi(2))
}

impl Estimate {
    fn of(values: &[f64]) -> Self {
        let count = values.len() as f64;
        let mean = values.iter().sum::<f64>() / count.max(1.0) + 0.0;
        let interval = (values.len() > 1).then(|| {
            let variance = values.iter().map(|it| (it - mean).powi(2)).sum::<f64>() / (count - 1.0);
            let half = student(values.len() - 1) * (variance / count).sqrt();
            [mean - half, mean + half]
        });
        Self { mean, interval }
    }

    fn may_be_zero(self) -> bool {
        self.interval
            .is_some_and(|[low, high]| low <= 0.0 && high >= 0.0)
    }
}

impl Change {
    fn of(tallies: &[Tally]) -> Self {
        let trips = |it: &Tally| it.classes.iter().copied().map(f64::from).sum::<f64>();
        let made = || tallies.iter().filter(|it| trips(it) > 0.0);
        let total = |count: &dyn Fn(&Tally) -> u32| {
            tallies.iter().map(|it| u64::from(count(it))).sum::<u64>()
        };
        let classes: [u64; CHANGE_CLASSES_S.len() + 1] =
            std::array::from_fn(|class| total(&|it| it.classes[class]));
        let changes_by_seed_s: Vec<f64> = made()
            .map(|it| (it.time_s[1] - it.time_s[0]) / trips(it))
            .collect();
        let change = Estimate::of(&changes_by_seed_s);
        let middle = classes.len() / 2;
        let verdict = match change {
            _ if changes_by_seed_s.is_empty() => Verdict::NoTrips,
            _ if changes_by_seed_s.iter().all(|&it| it == 0.0) => Verdict::Same,
            Estimate { interval: None, .. } => Verdict::Unknown,
            _ if change.may_be_zero() => Verdict::WithinNoise,
            Estimate { mean: ..0.0, .. } => Verdict::Gain,
            _ => Verdict::Loss,
        };
        Self {
            verdict,
            trips: classes.iter().sum(),
            mean_time_s: [0, 1].map(|design| {
                Estimate::of(
                    &made()
                        .map(|it| it.time_s[design] / trips(it))
                        .collect::<Vec<_>>(),
                )
                .mean
            }),
            change_s: change.mean,
            interval_s: change.interval,
            gained: classes[..middle].iter().sum(),
            lost: classes[middle + 1..].iter().sum(),
            became_impossible: total(&|it| it.impossible[1]),
            became_possible: total(&|it| it.impossible[0]),
            displaced: total(&|it| it.displaced),
            unfinished: [0, 1].map(|design| total(&|it| it.unfinished[design])),
            rescued: [0, 1].map(|design| total(&|it| it.rescued[design])),
            classes,
            changes_by_seed_s,
        }
    }

    /// The verdict in a few words.
    pub fn headline(&self) -> String {
        let time = |time_s: f64| format!("{:.*} s", usize::from(time_s < 10.0), time_s);
        let verdict = match self.verdict {
            Verdict::Gain => format!("gain {} a trip", time(-self.change_s)),
            Verdict::Loss => format!("lose {} a trip", time(self.change_s)),
            Verdict::WithinNoise => "no change beyond the noise".to_owned(),
            Verdict::Same => "no change at all".to_owned(),
            Verdict::Unknown => format!("{:+.1} s a trip, in a single run", self.change_s),
            Verdict::NoTrips => "no trips to compare".to_owned(),
        };
        if self.became_impossible > 0 {
            format!("{verdict}, but some trips became impossible")
        } else {
            verdict
        }
    }

    /// What lies behind it, in sentences.
    pub fn details(&self) -> Vec<String> {
        let mut lines = Vec::new();
        if !matches!(self.verdict, Verdict::NoTrips | Verdict::Same) {
            let share = |count: u64| 100.0 * count as f64 / self.trips as f64;
            let [before_s, after_s] = self.mean_time_s;
            lines.push(format!(
                "A trip took {before_s:.0} s, and takes {after_s:.0} s."
            ));
            lines.extend(self.interval_s.map(|[low, high]| {
                format!("The 95% interval is {low:+.1} to {high:+.1} s.").replace('-', "−")
            }));
            lines.push(format!(
                "{:.0}% gain over 10 s, and {:.0}% lose as much.",
                share(self.gained),
                share(self.lost)
            ));
        }
        lines.extend(self.warnings());
        lines
    }

    /// The trips that a mean does not tell of.
    pub fn warnings(&self) -> Vec<String> {
        let singles = [
            ("Trips that became impossible", self.became_impossible),
            ("Trips that became possible", self.became_possible),
            ("Left out, as an end has moved", self.displaced),
        ];
        let pairs = [
            ("Never finished", self.unfinished),
            ("Rescued from a deadlock", self.rescued),
        ];
        let singles = singles
            .into_iter()
            .filter(|it| it.1 > 0)
            .map(|(what, count)| format!("{what}: {count}."));
        singles
            .chain(
                pairs
                    .into_iter()
                    .filter(|it| it.1 != [0; 2])
                    .map(|(what, [before, after])| {
                        format!("{what}: {before} before, {after} after.")
                    }),
            )
            .collect()
    }
}

impl Comparison {
    pub fn findings(&self) -> Findings {
        let mut moved: Vec<Shift> = (0..self.roads.len())
            .flat_map(|index| {
                Mode::ALL
                    .into_iter()
                    .filter_map(move |mode| self.shift(index, mode))
            })
            .collect();
        moved.sort_by(|a, b| {
            b.change_per_hour()
                .abs()
                .total_cmp(&a.change_per_hour().abs())
        });
        Findings {
            modes: PerMode::from_fn(|mode| {
                Change::of(
                    &self
                        .runs
                        .iter()
                        .map(|it| it.modes[mode])
                        .collect::<Vec<_>>(),
                )
            }),
            moved,
        }
    }

    fn shift(&self, index: usize, mode: Mode) -> Option<Shift> {
        let per_hour = |weights: [f64; 2]| {
            let counts = self.runs.iter().map(|run| {
                run.passages.get(&index).map_or(0.0, |it| {
                    weights[0] * it[0][mode as usize] + weights[1] * it[1][mode as usize]
                })
            });
            Estimate::of(
                &counts
                    .map(|count| 3600.0 * count / self.duration_s.max(1.0))
                    .collect::<Vec<_>>(),
            )
        };
        let change = per_hour([-1.0, 1.0]);
        let road = &self.roads[index];
        (change.mean.abs() >= LEAST_SHIFT_PER_HOUR && !change.may_be_zero()).then(|| Shift {
            mode,
            road: road.after.or(road.before),
            name: road.name.clone(),
            per_hour: [[1.0, 0.0], [0.0, 1.0]].map(|it| per_hour(it).mean.round()),
            index,
        })
    }

    /// Where one mode's traffic moved.
    pub fn overlay(
        &self,
        findings: &Findings,
        mode: Mode,
        height_m: impl Fn(Point) -> f64,
    ) -> Overlay {
        let sizes = ["under 50", "50 to 200", "over 200"];
        let labels = sizes
            .iter()
            .map(|it| format!("{it} more"))
            .rev()
            .chain(sizes.iter().map(|it| format!("{it} fewer")));
        let colours: Vec<u32> = LESS_TO_MORE.into_iter().rev().collect();
        let who = mode.label().to_lowercase();
        if findings.moved.iter().all(|it| it.mode != mode) {
            return Overlay::new(
                format!("No road gains or loses {who}, beyond the noise"),
                &[],
                [],
            );
        }
        let mut overlay = Overlay::new(format!("Change in {who} an hour"), &colours, labels);
        for shift in findings.moved.iter().filter(|it| it.mode == mode) {
            let size = class_of(&SHIFT_CLASSES_PER_HOUR, shift.change_per_hour().abs());
            let points = &self.roads[shift.index].line;
            let class = if shift.change_per_hour() > 0.0 {
                2 - size
            } else {
                3 + size
            };
            overlay.line(
                class,
                points.iter().map(|&it| it.extend(height_m(it))).collect(),
                3.0 + 2.5 * size as f64,
                0.0,
            );
        }
        overlay
    }
}

impl Shift {
    pub fn change_per_hour(&self) -> f64 {
        self.per_hour[1] - self.per_hour[0]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interval_is_that_of_students_sleep_data() {
        // Cushny and Peebles' paired differences, for which R's t.test gives 0.700 to 2.460.
        let Estimate { mean, interval } =
            Estimate::of(&[1.2, 2.4, 1.3, 1.3, 0.0, 1.0, 1.8, 0.8, 4.6, 1.4]);
        let [low, high] = interval.unwrap();
        assert!(
            (mean - 1.58).abs() < 1e-9 && (low - 0.700).abs() < 1e-3 && (high - 2.460).abs() < 1e-3
        );
        for (freedom, tabled) in [(11, 2.201), (20, 2.086), (120, 1.980)] {
            assert!((student(freedom) - tabled).abs() < 0.003);
        }
    }
}
