//! Turns the readings of the running traffic into map layers.

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::level_of_service::{LevelOfService, OTHER_DELAYS_S, SIGNAL_DELAYS_S};
use super::overlay::{FEW_TO_MANY, GOOD_TO_BAD, Glyph, Mark, Overlay, class_of};
use super::performance::Performance;
use crate::document::{Direction, Document, LaneUse, Mode};
use crate::geometry::{Bounds, Path, Point};
use crate::network::{Network, Stretch};
use crate::scene::Units;
use crate::sim::output::{CROWD_CELL_M, Intersection, Readings, RoadLoad};

/// Shares of the speed limit.
const SPEEDS: [f64; 5] = [0.1, 0.25, 0.4, 0.55, 0.7];
const VOLUMES_PER_HOUR: [f64; 5] = [30.0, 100.0, 300.0, 700.0, 1500.0];

/// Fruin's for walkways, in people a m².
const DENSITIES: [f64; 5] = [0.31, 0.43, 0.72, 1.08, 2.15];

/// The length at which each class of queue begins. A queue that is in no class is not shown.
const QUEUES_M: [f64; 5] = [3.0, 15.0, 40.0, 80.0, 150.0];

/// An incident within this of an earlier mark is added to it.
const INCIDENTS_APART_M: f64 = 20.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layer {
    Speed,
    Volume,
    Delay,
    Queues,
    Crowding,
    NearMisses,
    Rescues,
}

struct Survey<'a> {
    document: &'a Document,
    network: &'a Network,
    readings: &'a Readings,
}

/// A label for each class that some limits make.
fn between(limits: &[f64], text: impl Fn(f64) -> String) -> Vec<String> {
    let label = |class: usize| match (class.checked_sub(1), limits.get(class)) {
        (None, _) => format!("under {}", text(limits[0])),
        (Some(before), Some(&limit)) => format!("{} to {}", text(limits[before]), text(limit)),
        (Some(before), None) => format!("over {}", text(limits[before])),
    };
    (0..=limits.len()).map(label).collect()
}

fn points(path: &Path) -> Vec<glam::DVec3> {
    path.vertices().iter().map(|it| it.point()).collect()
}

impl Layer {
    /// Only the volume is by `mode`.
    pub fn overlay(
        self,
        document: &Document,
        network: &Network,
        readings: &Readings,
        mode: Mode,
        units: Units,
    ) -> Overlay {
        let survey = Survey {
            document,
            network,
            readings,
        };
        let overlay = match self {
            Self::Speed => survey.speed(),
            Self::Volume => survey.volume(mode),
            Self::Delay => survey.delay(),
            Self::Queues => survey.queues(units),
            Self::Crowding => survey.crowding(),
            Self::NearMisses => {
                let class = |modes: [Mode; 2]| {
                    usize::from(modes.iter().any(|it| it.is_rider()))
                        .max(2 * usize::from(modes.contains(&Mode::Walk)))
                };
                let labels = ["between cars", "with a rider", "with a walker"].map(str::to_owned);
                let title = format!("Near misses: {}", readings.near_misses.len());
                survey.incidents(
                    Overlay::new(title, &[0, 3, 5].map(|it| GOOD_TO_BAD[it]), labels),
                    readings
                        .near_misses
                        .iter()
                        .map(|it| (it.position, class(it.modes))),
                )
            }
            Self::Rescues => {
                let overlay = Overlay::new(
                    format!("Rescues: {}", readings.rescues.len()),
                    &GOOD_TO_BAD[4..],
                    ["taken out of a deadlock".to_owned()],
                );
                survey.incidents(overlay, readings.rescues.iter().map(|&it| (it, 0)))
            }
        };
        overlay.ranked()
    }
}

impl Survey<'_> {
    fn roads(&self) -> impl Iterator<Item = (&Stretch, &RoadLoad)> {
        self.readings
            .roads
            .iter()
            .filter_map(|(&id, load)| Some((self.network.piece(id.into())?.stretch()?, load)))
    }

    /// Where the line of one direction lies, and how many lanes it has.
    fn side(&self, stretch: &Stretch, way: usize) -> (f64, usize) {
        let lanes = [Direction::Forward, Direction::Backward].map(|direction| {
            stretch
                .road
                .traits
                .lanes
                .0
                .iter()
                .filter(|it| it.usage == LaneUse::Car && it.direction.ways().contains(&direction))
                .count()
        });
        (
            if lanes[1 - way] == 0 {
                0.0
            } else {
                [0.5, -0.5][way] * self.network.drive().kerb_sign()
            },
            lanes[way].max(1),
        )
    }

    fn speed(&self) -> Overlay {
        let labels = between(&SPEEDS, |it| format!("{:.0}%", 100.0 * it));
        let mut overlay = Overlay::new(
            "Cars' speed, as a share of the limit".to_owned(),
            &GOOD_TO_BAD,
            labels.into_iter().rev(),
        );
        for (stretch, load) in self.roads() {
            for (way, load) in load
                .ways
                .iter()
                .enumerate()
                .filter(|it| it.1.driven_s > 0.5)
            {
                let share = load.travelled_m[Mode::Car] / load.driven_s / stretch.road.speed_ms();
                overlay.line(
                    SPEEDS.len() - class_of(&SPEEDS, share),
                    points(&stretch.centre),
                    4.0,
                    self.side(stretch, way).0,
                );
            }
        }
        overlay
    }

    fn volume(&self, mode: Mode) -> Overlay {
        let title = format!("{} an hour, both ways", mode.label());
        let mut overlay = Overlay::new(
            title,
            &FEW_TO_MANY,
            between(&VOLUMES_PER_HOUR, |it| it.to_string()),
        );
        for (stretch, load) in self.roads() {
            let per_hour = 3600.0 * load.passages(stretch, mode) / self.readings.period_s(load);
            if per_hour >= 1.0 {
                let class = class_of(&VOLUMES_PER_HOUR, per_hour);
                overlay.line(
                    class,
                    points(&stretch.centre),
                    3.0 + 1.5 * class as f64,
                    0.0,
                );
            }
        }
        overlay
    }

    fn delay(&self) -> Overlay {
        let [at_signals, elsewhere] =
            [SIGNAL_DELAYS_S, OTHER_DELAYS_S].map(|limits| between(&limits, |it| it.to_string()));
        let labels = (0..LevelOfService::ALL.len()).map(|it| {
            format!(
                "{}  {} ({})",
                LevelOfService::ALL[it],
                elsewhere[it],
                at_signals[it]
            )
        });
        let mut overlay = Overlay::new(
            "Seconds lost by each car (at signals)".to_owned(),
            &GOOD_TO_BAD,
            labels,
        );
        for &id in self.readings.intersections.keys() {
            let intersection = Intersection::at(self.network, id).filter(|it| it.id() == id);
            let Some(intersection) = intersection else {
                continue;
            };
            let whole = Performance::of(&intersection, self.readings).whole;
            let Some((delay_s, level)) = whole.delay_s.zip(whole.level) else {
                continue;
            };
            let (radius_px, label) = match level {
                LevelOfService::A => (9.0, level.to_string()),
                _ => (19.0, format!("{level} {delay_s:.0}")),
            };
            overlay.disc(level as usize, self.middle(&intersection), radius_px, label);
        }
        overlay
    }

    fn middle(&self, intersection: &Intersection) -> glam::DVec3 {
        let nodes = intersection
            .nodes
            .iter()
            .filter_map(|&id| Some(self.network.piece(id.into())?.junction()?.site.node));
        let sum: glam::DVec3 = nodes.map(|it| it.position.extend(it.height_m)).sum();
        sum / intersection.nodes.len() as f64
    }

    fn queues(&self, units: Units) -> Overlay {
        let labels = between(&QUEUES_M[1..], |it| units.distance(it));
        let mut overlay = Overlay::new(
            "Mean queue, drawn at its length".to_owned(),
            &GOOD_TO_BAD[1..],
            labels,
        );
        for (stretch, load) in self.roads() {
            for way in 0..2 {
                let (aside, lanes) = self.side(stretch, way);
                let [from_m, to_m] = stretch.between_mouths_m();
                let queue_m =
                    load.ways[way].queued_metre_s / self.readings.period_s(load) / lanes as f64;
                let [from_m, to_m] = if way == 0 {
                    [from_m.max(to_m - queue_m), to_m]
                } else {
                    [from_m, to_m.min(from_m + queue_m)]
                };
                if let Some(class) = class_of(&QUEUES_M, queue_m).checked_sub(1) {
                    overlay.line(
                        class,
                        points(&stretch.centre.slice(from_m, to_m)),
                        8.0,
                        aside,
                    );
                }
            }
        }
        overlay
    }

    fn crowding(&self) -> Overlay {
        let labels = between(&DENSITIES, |it| it.to_string())
            .into_iter()
            .zip(LevelOfService::ALL)
            .map(|(label, level)| format!("{level}  {label}"));
        let mut overlay = Overlay::new("Walkers on each m²".to_owned(), &GOOD_TO_BAD, labels);
        overlay
            .marks
            .extend(self.readings.crowds.iter().map(|(cell, density)| Mark {
                class: class_of(&DENSITIES, density.value()),
                bounds: Bounds::around((cell.as_dvec2() + 0.5) * CROWD_CELL_M, CROWD_CELL_M / 2.0),
                glyph: Glyph::Cell,
            }));
        overlay
    }

    /// Each mark has the number of the incidents there, and the gravest of their classes.
    fn incidents(
        &self,
        mut overlay: Overlay,
        incidents: impl Iterator<Item = (Point, usize)>,
    ) -> Overlay {
        let mut marks = RTree::<GeomWithData<[f64; 2], usize>>::new();
        let mut tallies: Vec<(Point, f64, usize)> = Vec::new();
        for (place, class) in incidents {
            let near = marks
                .nearest_neighbor(place.to_array())
                .map(|it| it.data)
                .filter(|&it| tallies[it].0.distance(place) < INCIDENTS_APART_M);
            match near {
                Some(mark) => {
                    let (_, count, gravest) = &mut tallies[mark];
                    *count += 1.0;
                    *gravest = class.max(*gravest);
                }
                None => {
                    marks.insert(GeomWithData::new(place.to_array(), tallies.len()));
                    tallies.push((place, 1.0, class));
                }
            }
        }
        for (place, count, class) in tallies {
            overlay.disc(
                class,
                place.extend(self.document.ground_m(place)),
                9.0 + 2.0 * count.ln(),
                count.to_string(),
            );
        }
        overlay
    }
}
