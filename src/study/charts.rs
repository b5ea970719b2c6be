//! Charts as data, so that the window draws and a file holds the same figures.

use crate::document::Mode;
use crate::scene::{Colour, Units, mode_colour};
use crate::sim::autonomy::Record;
use crate::sim::output::{Detector, Pulse, Readings};

/// Cars that go along a road, and against it.
const WAYS: [(&str, u32); 2] = [
    ("Cars, with the arrow", 0x1F5FD6),
    ("Cars, against it", 0xE0A010),
];

#[derive(Clone, Debug)]
pub struct Series {
    pub name: &'static str,
    /// Tells apart the lines that share a name.
    pub id: Option<u64>,
    pub colour: Colour,
    pub points: Vec<[f64; 2]>,
}

#[derive(Clone, Debug)]
pub struct Chart {
    pub axes: [String; 2],
    pub series: Vec<Series>,
    pub is_scatter: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Plotted {
    #[default]
    Trips,
    Speed,
    Delay,
    Flow,
    FlowDensity,
    SpaceTime,
}

fn by_mode(y_label: String, points: impl Fn(Mode) -> Vec<[f64; 2]>) -> Chart {
    let series = Mode::ALL.map(|mode| Series {
        name: mode.label(),
        id: None,
        colour: mode_colour(mode),
        points: points(mode),
    });
    let series = series
        .into_iter()
        .filter(|it| it.points.iter().any(|point| point[1] != 0.0))
        .collect();
    Chart {
        axes: ["Time, min".to_owned(), y_label],
        series,
        is_scatter: false,
    }
}

impl Plotted {
    /// `None` for a counter's chart, if there is no counter.
    pub fn chart(
        self,
        readings: &Readings,
        counter: Option<&Detector>,
        units: Units,
    ) -> Option<Chart> {
        let history = |y_label: String, value: &dyn Fn(Pulse) -> f64| {
            by_mode(y_label, |mode| {
                readings
                    .history
                    .iter()
                    .map(|(time_s, pulses)| [time_s / 60.0, value(pulses[mode])])
                    .filter(|it| it[1].is_finite())
                    .collect()
            })
        };
        Some(match self {
            Self::Trips => history("Trips under way".to_owned(), &|it| it.count),
            Self::Speed => history(format!("Mean speed, {}", units.speed().0), &|it| {
                units.speed().count(it.total_speed_ms / it.count)
            }),
            Self::Delay => history("Mean delay so far, s".to_owned(), &|it| {
                it.total_delay_s / it.count
            }),
            Self::Flow => {
                let intervals = &counter?.intervals;
                by_mode("Flow an hour".to_owned(), |mode| {
                    intervals
                        .iter()
                        .map(|it| [it.end_s / 60.0, it.per_hour[0][mode] + it.per_hour[1][mode]])
                        .collect()
                })
            }
            Self::FlowDensity => flow_density(counter?, units),
            Self::SpaceTime => space_time(counter?, units),
        })
    }
}

impl Chart {
    /// A test drive's speed, lateral acceleration and clearance, against distance.
    pub fn of_a_drive(records: &[Record], units: Units) -> [Self; 3] {
        /// More than this is no concern, and would flatten what is.
        const CLEAR_M: f64 = 10.0;
        let chart = |y_label: String, value: &dyn Fn(&Record) -> f64| {
            let points = records
                .iter()
                .map(|it| [units.short().count(it.distance_m), value(it)])
                .collect();
            let series = Series {
                name: "Test vehicle",
                id: None,
                colour: mode_colour(Mode::Car),
                points,
            };
            Self {
                axes: [format!("Distance, {}", units.short().0), y_label],
                series: vec![series],
                is_scatter: false,
            }
        };
        [
            chart(format!("Speed, {}", units.speed().0), &|it| {
                units.speed().count(it.chassis.speed_ms())
            }),
            chart("To the left, m/s²".to_owned(), &|it| {
                it.chassis.acceleration_ms2.y
            }),
            chart(format!("Clearance, {}", units.short().0), &|it| {
                units.short().count(it.clearance_m.min(CLEAR_M))
            }),
        ]
    }
}

fn flow_density(counter: &Detector, units: Units) -> Chart {
    let series = [0, 1].map(|way| Series {
        name: WAYS[way].0,
        id: None,
        colour: Colour::rgb(WAYS[way].1),
        points: counter
            .intervals
            .iter()
            .map(|it| {
                [
                    it.cars_per_km[way] * units.long().1 / 1000.0,
                    it.per_hour[way][Mode::Car],
                ]
            })
            .collect(),
    });
    Chart {
        axes: [
            format!("Cars a {}", units.long().0),
            "Cars an hour".to_owned(),
        ],
        series: series.into(),
        is_scatter: true,
    }
}

fn space_time(counter: &Detector, units: Units) -> Chart {
    let series = counter.traces.iter().map(|(&id, trace)| {
        let (name, colour) = match (trace.mode, WAYS[usize::from(trace.is_backward)]) {
            (Mode::Car, (name, hex)) => (name, Colour::rgb(hex)),
            (mode, _) => (mode.label(), mode_colour(mode)),
        };
        Series {
            name,
            id: Some(id),
            colour,
            points: trace
                .points
                .iter()
                .map(|&[time_s, at_m]| [time_s / 60.0, units.short().count(at_m)])
                .collect(),
        }
    });
    Chart {
        axes: [
            "Time, min".to_owned(),
            format!("From the counter, {}", units.short().0),
        ],
        series: series.collect(),
        is_scatter: false,
    }
}
