//! Holds seeded runs against their recorded hashes, so that a change which is meant to leave
//! behaviour alone can show that it does.
//!
//! A hash says only that a run is the same as before, and not that it is right. The last bit of a
//! sine differs between platforms, so the hashes are for x86-64 Linux, and the test is run only
//! when asked for. With `ROADSKETCH_RECORD` set, it writes them anew.

use std::hash::{Hash, Hasher};

use super::*;
use crate::document::{CyclistModel, ScooterModel, WalkerModel, Weather};

const RECORD: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/recorded-runs.txt");

/// FNV-1a. Unlike the standard library's hasher, it is the same in every version of Rust.
struct Fnv(u64);

impl Hasher for Fnv {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.0 = (self.0 ^ u64::from(byte)).wrapping_mul(0x0100_0000_01B3);
        }
    }
}

/// A simulation, and the hash of all that has been seen of it.
struct Run {
    document: Document,
    network: Arc<Network>,
    simulation: Simulation,
    hash: Fnv,
}

impl Run {
    fn with(document: Document, settings: Settings) -> Self {
        let network = Arc::new(Network::compile(&document));
        Self {
            simulation: Simulation::new(network.clone(), &document, settings),
            document,
            network,
            hash: Fnv(0xCBF2_9CE4_8422_2325),
        }
    }

    fn of(document: Document) -> Self {
        Self::with(document, Settings::default())
    }

    fn note(&mut self, values: &[f64]) {
        for value in values {
            value.to_bits().hash(&mut self.hash);
        }
    }

    /// Runs on, and notes every body once a second.
    fn for_s(mut self, seconds: u32) -> Self {
        for _ in 0..seconds {
            for _ in 0..(1.0 / self.simulation.step_s()).round() as u32 {
                self.simulation.step();
            }
            for body in self.simulation.frame().agents {
                (body.id, body.layer, body.braking, body.indicator as u8).hash(&mut self.hash);
                self.note(&body.pose.position.to_array());
                self.note(&[body.pose.heading_rad, body.z_m, body.speed_ms]);
            }
        }
        self
    }

    fn then(mut self, action: impl FnOnce(&mut Simulation, &Document)) -> Self {
        action(&mut self.simulation, &self.document);
        self
    }

    fn edited(mut self, edit: impl FnOnce(&mut Document)) -> Self {
        edit(&mut self.document);
        self.network = Arc::new(self.network.recompile(&self.document));
        self.simulation.edit(self.network.clone(), &self.document);
        self
    }

    fn finish(mut self) -> u64 {
        let report = serde_json::to_vec(&self.simulation.report()).unwrap();
        self.hash.write(&report);
        if let Some(readings) = self.simulation.readings().cloned() {
            let delays: BTreeMap<_, _> = readings.intersections.into_iter().collect();
            let roads: BTreeMap<_, _> = readings.roads.into_iter().collect();
            for delay in delays.values().map(|it| it.whole().delay) {
                self.note(&[delay.sum, delay.count]);
            }
            for load in roads.values().flat_map(|road| road.ways) {
                self.note(&Mode::ALL.map(|mode| load.travelled_m[mode]));
            }
            for near_miss in readings.near_misses {
                self.note(&near_miss.position.to_array());
            }
        }
        self.hash.finish()
    }
}

fn with_trips(mut document: Document, per_hour: [f64; 4]) -> Document {
    for (mode, per_hour) in Mode::ALL.into_iter().zip(per_hour) {
        document.set_trips_per_hour(mode, per_hour);
    }
    document
}

fn busy(document: Document) -> Document {
    with_trips(with_many_lorries(document), [1100.0, 700.0, 250.0, 150.0])
}

fn stepped(step_s: f64) -> Settings {
    Settings {
        step_s,
        seed: 7,
        ..Settings::default()
    }
}

fn mapped(name: &str) -> Document {
    crate::open(data(&format!("osm/{name}"))).unwrap().document
}

type Case = (String, Box<dyn Fn() -> Run>);

fn case(name: impl Into<String>, run: impl Fn() -> Run + 'static) -> Case {
    (name.into(), Box::new(run))
}

fn kinds_of_control() -> Vec<Case> {
    let controls = [
        ("priority", Regime::Priority, false),
        ("all-way-stop", Regime::AllWayStop, false),
        ("mini-roundabout", Regime::MiniRoundabout, false),
        ("actuated-signal", Regime::Signal, false),
        ("fixed-signal", Regime::Signal, true),
    ];
    let junctions = controls.map(|(name, regime, is_fixed)| {
        case(name, move || {
            let document = ruled(|rules, _| {
                rules.regime = regime;
                rules.signal.is_fixed = is_fixed;
            });
            Run::of(busy(document)).for_s(400)
        })
    });
    let ring = |radius_m: f64| {
        let arms = [Point::X, Point::Y, Point::NEG_X, Point::NEG_Y]
            .map(|way| Stroke::new([way * 400.0, way * radius_m]));
        let ring = Stroke {
            metres_per_pixel: 0.3,
            ..of_kind(RoadKind::OneWay, circle(radius_m))
        };
        let document = drawn([ring].into_iter().chain(arms));
        Run::of(with_trips(document, [4000.0, 300.0, 100.0, 0.0])).for_s(600)
    };
    let rings = [
        case("roundabout", move || ring(16.0)),
        case("one-way-system", move || ring(60.0)),
    ];
    junctions.into_iter().chain(rings).collect()
}

fn vehicle_models() -> Vec<Case> {
    let city = || with_trips(scene("best-3.7-city"), [3000.0, 600.0, 300.0, 100.0]);
    vec![
        case("lane-changes", move || Run::of(city()).for_s(400)),
        case("long-step", move || {
            Run::with(city(), stepped(1.0)).for_s(900)
        }),
        case("cells", move || {
            let settings = Settings {
                detail: Detail::Cells,
                ..stepped(0.5)
            };
            Run::with(city(), settings).for_s(400)
        }),
        case("cells-beyond-the-view", move || {
            let view = Bounds::around(Point::X * 240.0, 60.0);
            Run::with(city(), stepped(0.25))
                .then(|simulation, _| simulation.set_detailed_area(Some(view)))
                .for_s(300)
        }),
        case("overtaking", || {
            let road = drawn([line([0.0, 0.0], [1500.0, 0.0])]);
            Run::of(with_trips(road, [400.0, 0.0, 500.0, 200.0])).for_s(500)
        }),
        case("hills-and-draining", || {
            Run::of(busy(scene("valley-town")))
                .then(|simulation, _| simulation.measure(Memory::Recent, &[]))
                .for_s(200)
                .then(|simulation, _| simulation.stop_demand())
                .for_s(100)
        }),
        case("paired-with-a-baseline", || {
            let baseline = Arc::new(Network::compile(&crossroads()));
            let mut document = busy(crossroads());
            document.sketch(&line([120.0, 0.0], [0.0, 150.0])).unwrap();
            Run::of(document)
                .then(|simulation, _| simulation.pair_with(baseline))
                .for_s(200)
        }),
    ]
}

fn walker_models() -> Vec<Case> {
    let models = [
        WalkerModel::Ellipses,
        WalkerModel::EllipsesFit,
        WalkerModel::EllipsesFixed,
        WalkerModel::Discs,
        WalkerModel::Steering,
        WalkerModel::Priority,
    ];
    let crossing_flows = models.map(|model| {
        case(format!("walkers-{model:?}"), move || {
            let mut document = scene("best-2.8-cross-flow");
            document.demand.walker_model = model;
            Run::of(document).for_s(40)
        })
    });
    let streets = [
        case("hurrying", || Run::of(scene("fu-5-two-cars")).for_s(50)),
        case("crossings", || {
            let mut document = scene("high-street");
            document.demand.shares.hurried = 0.2;
            Run::of(with_trips(document, [260.0, 1500.0, 60.0, 0.0])).for_s(400)
        }),
    ];
    crossing_flows.into_iter().chain(streets).collect()
}

fn rider_models() -> Vec<Case> {
    let cyclists = [
        CyclistModel::Dubins,
        CyclistModel::PurePursuit,
        CyclistModel::Rrt,
    ]
    .map(|model| {
        case(format!("cyclists-{model:?}"), move || {
            let mut document = scene("rosman-16-crossing-walkers");
            document.demand.riding.cyclist_model = model;
            Run::of(document).for_s(30)
        })
    });
    let scooters = [ScooterModel::Guarded, ScooterModel::Unguarded].map(|model| {
        case(format!("scooters-{model:?}"), move || {
            let mut document = scene("masi-5.3-across");
            document.demand.riding.scooter_model = model;
            Run::of(document).for_s(40)
        })
    });
    let shared = [
        case("pavement-scooters", || {
            let mut document = busy(crossroads());
            document.demand.riding.scooters_on_pavements = true;
            Run::of(with_trips(document, [300.0, 400.0, 0.0, 900.0])).for_s(300)
        }),
        case("square", || Run::of(sharing::town_square()).for_s(400)),
    ];
    cyclists.into_iter().chain(scooters).chain(shared).collect()
}

fn test_drives() -> Vec<Case> {
    let scenes = ["bicycle", "jaywalker", "dense-turn", "pulling-out", "city"];
    let drive = |name: &'static str| {
        case(format!("test-drive-{name}"), move || {
            Run::of(scene(&format!("best-3.7-{name}")))
                .for_s(60)
                .then(|simulation, document| simulation.begin_drive(&document.test_drive))
                .for_s(120)
        })
    };
    scenes.map(drive).into()
}

fn edits() -> Vec<Case> {
    let edited = |run: Run, strokes: [Stroke; 2]| {
        let first = run.document.clone();
        let [one, other] = strokes;
        run.for_s(120)
            .edited(|document| document.sketch(&one).unwrap())
            .for_s(40)
            .edited(|document| document.demand.conditions.weather = Weather::Rain)
            .for_s(20)
            .edited(|document| document.sketch(&other).unwrap())
            .for_s(40)
            .edited(|document| document.remove_roads(first.roads().keys().nth(1).copied()))
            .for_s(40)
            .edited(|document| *document = first)
            .for_s(60)
    };
    let streets = || {
        [
            line([120.0, -250.0], [120.0, 250.0]),
            line([-70.0, 60.0], [300.0, 60.0]),
        ]
    };
    vec![
        case("edits-at-a-crossroads", move || {
            edited(Run::of(busy(crossroads())), streets())
        }),
        case("edits-at-a-square", move || {
            let strokes = [
                line([80.0, -100.0], [80.0, 100.0]),
                line([-120.0, -80.0], [-120.0, 80.0]),
            ];
            edited(Run::of(sharing::town_square()), strokes)
        }),
        case("edits-on-a-test-drive", move || {
            let run = Run::of(busy(scene("best-3.7-city")))
                .for_s(30)
                .then(|simulation, document| simulation.begin_drive(&document.test_drive));
            edited(run, streets())
        }),
    ]
}

fn towns() -> Vec<Case> {
    let town = |name: &'static str, per_hour: [f64; 4], seconds: u32| {
        case(name, move || {
            Run::with(with_trips(mapped(name), per_hour), stepped(0.5)).for_s(seconds)
        })
    };
    vec![
        town("monaco.osm.pbf", [14_000.0, 1500.0, 500.0, 200.0], 700),
        town("london-centre.osm.pbf", [3000.0, 3000.0, 900.0, 300.0], 300),
        town("delft-station.osm.pbf", [500.0, 1500.0, 2500.0, 500.0], 300),
        town("arizona-highways.osm", [7000.0, 0.0, 0.0, 0.0], 400),
    ]
}

#[test]
#[ignore = "needs real maps, and x86-64 Linux"]
fn seeded_runs_are_as_recorded() {
    let cases: Vec<Case> = [
        towns(),
        kinds_of_control(),
        vehicle_models(),
        walker_models(),
        rider_models(),
        test_drives(),
        edits(),
    ]
    .into_iter()
    .flatten()
    .collect();
    let lines: Vec<String> = cases
        .iter()
        .map(|(name, run)| format!("{:016x} {name}", run().finish()))
        .collect();
    if std::env::var_os("ROADSKETCH_RECORD").is_some() {
        std::fs::write(RECORD, lines.join("\n") + "\n").unwrap();
    }
    let recorded = std::fs::read_to_string(RECORD).unwrap();
    let recorded: Vec<&str> = recorded.lines().collect();
    let changed: Vec<&String> = lines
        .iter()
        .filter(|line| !recorded.contains(&line.as_str()))
        .collect();
    assert!(changed.is_empty(), "these runs have changed: {changed:#?}");
    assert_eq!(lines.len(), recorded.len());
}
