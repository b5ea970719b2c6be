//! One junction by itself, drawn or mapped and for either side of the road, and its traffic.
//!
//! Everything is described as if traffic kept right. Where it keeps left, east and west change places.

use std::f64::consts::TAU;
use std::fmt::Write;

use crate::sim::tests::*;

/// From the middle of the junction to the end of an arm.
const ARM_M: f64 = 400.0;

pub const NORTH: Point = Point::Y;
pub const EAST: Point = Point::X;
pub const SOUTH: Point = Point::NEG_Y;
pub const WEST: Point = Point::NEG_X;
pub const ARMS: [Point; 4] = [EAST, NORTH, WEST, SOUTH];

/// Nothing is counted until the queues have formed.
const WARM_UP_S: f64 = 300.0;

/// The plan of fixed signals has two stages of this green, each with 5 s of amber and all-red.
pub const GREEN_S: f64 = 30.0;
pub const CYCLE_S: f64 = 70.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    /// A crossroads whose side roads stop. The main road has the arm that is named.
    TwoWayStop {
        main: Point,
    },
    /// A crossroads whose northern and southern arms give way. It is only drawn.
    GiveWay,
    /// The side road comes from the south.
    StopAtATee,
    AllWayStop,
    /// It has no northern arm.
    AllWayStopAtATee,
    MiniRoundabout,
    /// Equal streets with no signs.
    Unsigned,
    Signals {
        lanes: usize,
        is_fixed: bool,
    },
    /// Its southern arm has `entry_lanes` each way, and the others as many as the ring.
    Roundabout {
        entry_lanes: usize,
        ring_lanes: usize,
        radius_m: f64,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    Drawn,
    Mapped,
    /// Mapped with the ring in many ways, and each arm forked round an island.
    MappedInDetail,
}

#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub layout: Layout,
    pub origin: Origin,
    pub drive: DriveSide,
}

/// From one arm to another, so many an hour.
pub type Trips = (Point, Point, f64);

/// From every arm, with a share that turns each way.
pub fn all_round(per_arm: f64, turning_share: f64) -> Vec<Trips> {
    let from_arm = |from: Point| {
        [
            (from, from.perp(), turning_share * per_arm),
            (from, -from, (1.0 - 2.0 * turning_share) * per_arm),
            (from, -from.perp(), turning_share * per_arm),
        ]
    };
    ARMS.into_iter().flat_map(from_arm).collect()
}

impl Layout {
    pub const ROUNDABOUT: Self = Self::Roundabout {
        entry_lanes: 1,
        ring_lanes: 1,
        radius_m: 20.0,
    };

    pub fn drawn(self) -> Site {
        Site {
            layout: self,
            origin: Origin::Drawn,
            drive: DriveSide::Right,
        }
    }

    pub fn mapped(self) -> Site {
        Site {
            origin: Origin::Mapped,
            ..self.drawn()
        }
    }

    /// Drawn and mapped, on both sides of the road.
    pub fn sites(self) -> [Site; 4] {
        let on_the_left = |site| Site {
            drive: DriveSide::Left,
            ..site
        };
        [
            self.drawn(),
            self.mapped(),
            on_the_left(self.drawn()),
            on_the_left(self.mapped()),
        ]
    }

    fn has_arm(self, arm: Point) -> bool {
        arm != NORTH || !matches!(self, Self::StopAtATee | Self::AllWayStopAtATee)
    }

    fn is_main(self, arm: Point) -> bool {
        match self {
            Self::TwoWayStop { main } => main.dot(arm) != 0.0,
            _ => arm.y == 0.0,
        }
    }

    /// Each way.
    fn lanes(self, arm: Point) -> usize {
        match self {
            Self::Signals { lanes, .. } => lanes,
            Self::Roundabout { entry_lanes, .. } if arm == SOUTH => entry_lanes,
            Self::Roundabout {
                entry_lanes,
                ring_lanes,
                ..
            } => entry_lanes.max(ring_lanes),
            _ => 1,
        }
    }

    /// A ring that is narrower than its entry widens after that, as far as the north.
    fn ring_lanes(self, at: Point) -> usize {
        match self {
            Self::Roundabout {
                entry_lanes,
                ring_lanes,
                ..
            } if at.x > 0.0 => entry_lanes.max(ring_lanes),
            Self::Roundabout { ring_lanes, .. } => ring_lanes,
            _ => 0,
        }
    }
}

impl Site {
    fn mirrored(self, point: Point) -> Point {
        point * Point::new(-self.drive.kerb_sign(), 1.0)
    }

    /// With its junction at the origin, cars alone, and no background trips.
    pub fn document(self) -> Document {
        let mut document = match self.origin {
            Origin::Drawn => self.draw(),
            _ => self.import(),
        };
        document.demand.per_hour = Default::default();
        document.demand.shares = Shares {
            vans: 0.0,
            lorries: 0.0,
            buses: 0.0,
            ..Shares::default()
        };
        document
    }

    fn draw(self) -> Document {
        let layout = self.layout;
        let stroke = |from: Point, to: Point| {
            let kind = if layout.lanes(from) > 1 {
                "avenue"
            } else {
                "street"
            };
            // The longer of two equal streets is the main road.
            let reach_m = ARM_M + f64::from(layout.is_main(from));
            json!({"points": [from * reach_m, to * reach_m], "kind": kind})
        };
        let mut strokes = vec![stroke(WEST, EAST)];
        match layout.has_arm(NORTH) {
            true if layout.lanes(NORTH) == layout.lanes(SOUTH) => {
                strokes.push(stroke(SOUTH, NORTH))
            }
            true => strokes.extend([SOUTH, NORTH].map(|it| stroke(it, Point::ZERO))),
            false => strokes.push(stroke(SOUTH, Point::ZERO)),
        }
        let mut document = scripted(json!({
            "drive": self.drive,
            "priority_to_the_right": layout == Layout::Unsigned,
            "strokes": strokes,
            "junctions": self.controls(),
        }));
        if let Layout::Roundabout { radius_m, .. } = layout {
            document.sketch(&circle(radius_m)).unwrap();
            self.set_ring_lanes(&mut document);
        }
        document
    }

    /// As a designer would in the inspector, where the ring is not to have the lanes that it got.
    fn set_ring_lanes(self, document: &mut Document) {
        for (&id, road) in document
            .clone()
            .roads()
            .iter()
            .filter(|it| it.1.traits.roundabout)
        {
            let middle = self.mirrored(road.plan.pose_at(road.length_m() / 2.0).position);
            let mut traits = road.traits.clone();
            let is_for_cars =
                |lane: &crate::document::Lane| lane.usage == crate::document::LaneUse::Car;
            let lanes = &mut traits.lanes.0;
            if lanes.iter().filter(|it| is_for_cars(it)).count() > self.layout.ring_lanes(middle) {
                lanes.remove(lanes.iter().position(is_for_cars).unwrap());
                document.put_road(
                    id,
                    crate::document::Road {
                        traits,
                        ..(**road).clone()
                    },
                );
            }
        }
    }

    fn controls(self) -> serde_json::Value {
        let stage = |arms: [Point; 2]| json!({"green_s": GREEN_S, "go": arms.map(|it| json!({"from": it * 50.0}))});
        let control = match self.layout {
            Layout::TwoWayStop { .. } | Layout::StopAtATee => "stop",
            Layout::AllWayStop | Layout::AllWayStopAtATee => "all_way_stop",
            Layout::MiniRoundabout => "mini_roundabout",
            Layout::Signals { is_fixed: true, .. } => {
                let plan =
                    json!({"fixed": true, "stages": [stage([WEST, EAST]), stage([SOUTH, NORTH])]});
                return json!([{"at": [0, 0], "control": "signal", "signal": plan}]);
            }
            Layout::Signals { .. } => "signal",
            Layout::GiveWay | Layout::Unsigned | Layout::Roundabout { .. } => return json!([]),
        };
        json!([{"at": [0, 0], "control": control}])
    }

    fn import(self) -> Document {
        let mut map = Map::new(self);
        match self.layout {
            Layout::Roundabout { radius_m, .. } => map.add_roundabout(radius_m),
            _ => map.add_junction(),
        }
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("site.osm");
        std::fs::write(&path, map.xml()).unwrap();
        let document = crate::open(path).unwrap().document;
        assert_eq!(document.drive, self.drive);
        match self.layout {
            Layout::Signals { is_fixed: true, .. } => {
                let script = folder.path().join("signals.json");
                std::fs::write(&script, json!({"junctions": self.controls()}).to_string()).unwrap();
                crate::formats::sketch(&script, crate::Opened::new(document), &Default::default())
                    .unwrap()
                    .document
            }
            _ => document,
        }
    }

    pub fn flow(self, mode: Mode, (from, to, per_hour): Trips) -> Flow {
        let [from, to] = [from, to].map(|it| self.mirrored(it) * (ARM_M + 1.0));
        Flow {
            mode,
            from,
            to,
            radius_m: 0.0,
            per_hour,
            count: None,
            shares: None,
        }
    }

    pub fn with(self, traffic: &[Trips]) -> Document {
        let mut document = self.document();
        document.demand.flows = traffic.iter().map(|&it| self.flow(Mode::Car, it)).collect();
        document
    }

    /// The arm that a point is on.
    pub fn arm_of(self, point: Point) -> Point {
        let nearness = |arm: &Point| self.mirrored(point).dot(*arm) as i64;
        ARMS.into_iter().max_by_key(nearness).unwrap()
    }
}

pub fn begin(document: &Document, step_s: f64) -> Simulation {
    let settings = Settings {
        step_s,
        ..Settings::default()
    };
    Simulation::new(Arc::new(Network::compile(document)), document, settings)
}

/// Shows `see` a frame for each second of a period that follows the warm-up. Nobody may be rescued.
pub fn observe(mut simulation: Simulation, for_s: f64, mut see: impl FnMut(&Frame)) {
    while simulation.time_s() < WARM_UP_S + for_s {
        simulation.step();
        if simulation.time_s() >= WARM_UP_S && simulation.clock.every(1.0) {
            see(&simulation.frame());
        }
    }
    assert_eq!(simulation.report().mode(Mode::Car).rescued, 0);
}

/// The cars an hour that come within 45 m of the middle, counted by where they do.
pub fn entering(simulation: Simulation, for_s: f64) -> impl Fn(&dyn Fn(Point) -> bool) -> f64 {
    let mut outside = BTreeSet::new();
    let mut places = Vec::new();
    observe(simulation, for_s, |frame| {
        for car in frame.agents.iter().filter(|it| it.mode == Mode::Car) {
            let at = car.pose.position;
            if at.length() < 45.0 {
                places.extend(outside.remove(&car.id).then_some(at));
            } else if at.dot(car.pose.direction()) < 0.0 {
                outside.insert(car.id);
            }
        }
    });
    move |is_counted| places.iter().filter(|&&it| is_counted(it)).count() as f64 * 3600.0 / for_s
}

/// Of the cars, once all have arrived.
pub fn report(mut simulation: Simulation, duration_s: f64) -> ModeReport {
    let period = Period {
        duration_s,
        drain_s: 3600.0,
    };
    let step = |it: &mut Simulation| {
        it.step();
        Ok::<(), ()>(())
    };
    simulation.run(period, step).unwrap();
    assert!(simulation.is_empty());
    *simulation.report().mode(Mode::Car)
}

/// An OpenStreetMap file. Ways that pass through one place share a node there.
struct Map {
    site: Site,
    nodes: Vec<(Point, &'static str)>,
    ways: Vec<(Vec<usize>, String)>,
}

impl Map {
    fn new(site: Site) -> Self {
        Self {
            site,
            nodes: Vec::new(),
            ways: Vec::new(),
        }
    }

    fn node(&mut self, at: Point, tags: &'static str) -> usize {
        let known = self.nodes.iter().position(|it| it.0.distance(at) < 0.01);
        known.unwrap_or_else(|| {
            self.nodes.push((at, tags));
            self.nodes.len() - 1
        })
    }

    fn way(&mut self, points: &[Point], tags: String) {
        let nodes = points.iter().map(|&it| self.node(it, "")).collect();
        self.ways.push((nodes, tags));
    }

    fn add_junction(&mut self) {
        let layout = self.site.layout;
        self.node(
            Point::ZERO,
            match layout {
                Layout::AllWayStop | Layout::AllWayStopAtATee => "highway=stop stop=all",
                Layout::MiniRoundabout => "highway=mini_roundabout",
                Layout::Signals { .. } => "highway=traffic_signals",
                _ => "",
            },
        );
        let has_signs = matches!(layout, Layout::TwoWayStop { .. } | Layout::StopAtATee);
        for arm in ARMS.into_iter().filter(|&it| layout.has_arm(it)) {
            let class = match layout {
                Layout::Unsigned => "residential",
                _ if has_signs && !layout.is_main(arm) => {
                    self.node(arm * 12.0, "highway=stop direction=forward");
                    "unclassified"
                }
                _ => "secondary",
            };
            let tags = format!(
                "highway={class} maxspeed=50 lanes={}",
                2 * layout.lanes(arm)
            );
            self.way(&[ARM_M, 12.0, 0.0].map(|it| arm * it), tags);
        }
        if !layout.has_arm(NORTH) {
            // A road of its own, so that the map's middle is still at the junction.
            self.way(
                &[ARM_M, ARM_M - 30.0].map(|it| NORTH * it),
                "highway=service".into(),
            );
        }
    }

    fn add_roundabout(&mut self, radius_m: f64) {
        const CORNERS: usize = 24;
        let layout = self.site.layout;
        let is_detailed = self.site.origin == Origin::MappedInDetail;
        let corner =
            |index: usize| Point::from_angle(TAU * index as f64 / CORNERS as f64) * radius_m;
        let sides = if is_detailed { 2 } else { CORNERS / 4 };
        for first in (0..CORNERS).step_by(sides) {
            let points: Vec<Point> = (first..=first + sides).map(corner).collect();
            let lanes = layout.ring_lanes(points[1] + points[sides - 1]);
            self.way(
                &points,
                format!("highway=secondary junction=roundabout lanes={lanes}"),
            );
        }
        for (index, arm) in (CORNERS..).step_by(CORNERS / 4).zip(ARMS) {
            let tags = |lanes| format!("highway=secondary maxspeed=50 lanes={lanes}");
            let lanes = layout.lanes(arm);
            let fork = arm * (radius_m + if is_detailed { 22.0 } else { 0.0 });
            self.way(&[arm * ARM_M, fork], tags(2 * lanes));
            if is_detailed {
                self.way(&[fork, corner(index + 1)], tags(lanes) + " oneway=yes");
                self.way(&[corner(index - 1), fork], tags(lanes) + " oneway=yes");
            }
        }
    }

    fn xml(&self) -> String {
        const METRES_PER_DEGREE: f64 = 111_270.0;
        let town = match self.site.drive {
            DriveSide::Right => Point::new(9.0, 50.0),
            DriveSide::Left => Point::new(-1.5, 52.5),
        };
        let degree_m = METRES_PER_DEGREE * Point::new(town.y.to_radians().cos(), 1.0);
        let tags = |tags: &str| {
            let pairs = tags.split(' ').filter_map(|it| it.split_once('='));
            pairs.fold(String::new(), |all, (key, value)| {
                format!("{all}<tag k='{key}' v='{value}'/>")
            })
        };
        let mut xml = String::from("<osm>");
        for ((at, own), id) in self.nodes.iter().zip(1..) {
            let Point { x, y } = town + self.site.mirrored(*at) / degree_m;
            write!(
                xml,
                "<node id='{id}' lon='{x:.7}' lat='{y:.7}'>{}</node>",
                tags(own)
            )
            .unwrap();
        }
        for ((nodes, own), id) in self.ways.iter().zip(1..) {
            write!(xml, "<way id='{id}'>").unwrap();
            nodes
                .iter()
                .for_each(|it| write!(xml, "<nd ref='{}'/>", it + 1).unwrap());
            write!(xml, "{}</way>", tags(own)).unwrap();
        }
        xml + "</osm>"
    }
}
