//! A junction in SUMO's terms: an internal lane for each turn, walking areas at the corners,
//! crossings between them, and who yields to whom.

use std::collections::{BTreeMap, BTreeSet};

use super::edges::{EdgeId, Edges, LaneId};
use super::{Lane, line_of, shape};
use crate::document::{Direction, DriveSide, Mode, Modes, NodeId};
use crate::formats::xml::{Attributes, Xml};
use crate::geometry::{Bounds, Point, polyline};
use crate::network::{Control, Duty, Junction, Network, Piece, Port, Role, Track, TrackId};

/// SUMO needs this much of an edge to change lanes on it.
const CHANGING_M: f64 = 30.0;

/// It takes no more links at one junction.
const MOST_LINKS: usize = 256;

const CROSSING_WIDTH_M: f64 = 3.0;
const STRAIGHT_RAD: f64 = 0.6;

#[derive(Clone, Copy)]
pub enum Passage {
    Turn([LaneId; 2]),
    /// Between two of the junction's walking areas.
    Crossing([usize; 2]),
}

pub struct Link<'a> {
    pub id: TrackId,
    track: &'a Track,
    pub passage: Passage,
    duty: Duty,
    /// The lower goes first.
    rank: (u8, bool),
    /// Whether it goes after the others of its precedence.
    defers: bool,
    /// Its place among those of its signals.
    pub signal_index: Option<usize>,
    foes: BTreeSet<usize>,
}

#[derive(Default)]
pub struct Area {
    ports: Vec<Port>,
    points: Vec<Point>,
    pub pavements: Vec<LaneId>,
}

pub struct Node<'a> {
    pub junction: &'a Junction,
    /// Turns in order of the lane that they leave, and then crossings in order of the area that
    /// they leave.
    pub links: Vec<Link<'a>>,
    pub areas: Vec<Area>,
}

impl Link<'_> {
    /// Of a turn.
    fn edges(&self) -> Option<[EdgeId; 2]> {
        if let Passage::Turn(lanes) = self.passage {
            Some(lanes.map(|it| it.0))
        } else {
            None
        }
    }
}

/// A turn towards the kerb must yield to those who go straight on, since it may be made on red. A
/// rider's turn yields to a car's, or the car would wait for a rider who waits for those behind it.
fn defers_at_signals(track: &Track, drive: DriveSide) -> bool {
    let towards_kerb_rad = track.path.turn_rad() * drive.kerb_sign();
    towards_kerb_rad > STRAIGHT_RAD
        || towards_kerb_rad < -STRAIGHT_RAD && !track.modes.contains(Mode::Car)
}

/// The ends of walking lines, in the sets that are joined without crossing a road.
fn areas(piece: &Piece, junction: &Junction, edges: &Edges) -> Vec<Area> {
    let mut areas: Vec<Area> = Vec::new();
    for track in piece
        .tracks
        .iter()
        .filter(|it| it.is_walked() && !it.path.is_reversed())
    {
        let line: Vec<Point> = line_of(track).iter().map(|it| it.truncate()).collect();
        // A road that is closed to all has no edge to cross.
        let is_open =
            track.role == Role::Walkway || edges.of_road(track.ports[0].road).next().is_none();
        let parts = match is_open {
            true => vec![(track.ports.to_vec(), line)],
            false => vec![
                (vec![track.ports[0]], vec![line[0]]),
                (vec![track.ports[1]], vec![line[line.len() - 1]]),
            ],
        };
        for (ports, points) in parts {
            let joined: Vec<Area> = areas
                .extract_if(.., |it| it.ports.iter().any(|port| ports.contains(port)))
                .collect();
            areas.push(joined.into_iter().fold(
                Area {
                    ports,
                    points,
                    pavements: Vec::new(),
                },
                |mut all, part| {
                    all.ports.extend(part.ports);
                    all.points.extend(part.points);
                    all
                },
            ));
        }
    }
    for area in &mut areas {
        let own = area
            .ports
            .iter()
            .filter(|it| junction.site.arms.iter().any(|arm| arm.0 == it.arm()));
        area.pavements = own
            .filter_map(|it| edges.lane(it.road, it.index, Direction::Both))
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect();
    }
    areas
}

impl<'a> Node<'a> {
    pub fn new(network: &Network, piece: &'a Piece, edges: &Edges) -> Option<Self> {
        let junction = piece.junction()?;
        let areas = areas(piece, junction, edges);
        let link = |(track, index): (&'a Track, u16)| {
            let mouth = junction.mouth(track.ports[0].arm());
            let (passage, duty, rank) = match track.role {
                Role::Connector {
                    right_of_way,
                    changes_lane,
                } => {
                    let [from, to] = track
                        .ports
                        .map(|it| edges.lane(it.road, it.index, it.direction));
                    (
                        Passage::Turn([from?, to?]),
                        mouth.duty,
                        (right_of_way.precedence() + 1, changes_lane),
                    )
                }
                Role::Crossing(duty) if !track.path.is_reversed() => {
                    let [from, to] = track
                        .ports
                        .map(|port| areas.iter().position(|it| it.ports.contains(&port)));
                    let rank = if mouth.zebra || duty == Duty::Signal {
                        0
                    } else {
                        u8::MAX
                    };
                    (
                        Passage::Crossing([from?, to.filter(|_| to != from)?]),
                        duty,
                        (rank, false),
                    )
                }
                _ => return None,
            };
            Some(Link {
                id: TrackId {
                    piece: piece.id,
                    index,
                },
                track,
                passage,
                duty,
                rank,
                defers: duty == Duty::Signal && defers_at_signals(track, network.drive()),
                signal_index: None,
                foes: BTreeSet::new(),
            })
        };
        let mut links: Vec<Link> = piece.tracks.iter().zip(0..).filter_map(link).collect();
        // SUMO's drivers change lanes along the road, so a turn that does so is kept only where
        // they could not.
        let in_line: Vec<([EdgeId; 2], Modes)> = links
            .iter()
            .filter(|it| !it.rank.1)
            .filter_map(|it| Some((it.edges()?, it.track.modes)))
            .collect();
        links.retain(|link| {
            let served = in_line
                .iter()
                .filter(|it| Some(it.0) == link.edges())
                .fold(Modes::NONE, |all, it| all.or(it.1));
            !link.rank.1
                || !link.track.modes.without(served).is_empty()
                || link
                    .edges()
                    .is_some_and(|it| edges.0[&it[0]].length_m < CHANGING_M)
        });
        links.sort_by_key(|it| match it.passage {
            Passage::Turn(lanes) => Ok(lanes),
            Passage::Crossing(areas) => Err(areas),
        });
        links.truncate(MOST_LINKS);
        let mut node = Self {
            junction,
            links,
            areas,
        };
        node.find_foes(network);
        Some(node)
    }

    fn find_foes(&mut self, network: &Network) {
        let places: BTreeMap<TrackId, usize> = self
            .links
            .iter()
            .enumerate()
            .map(|(place, it)| (it.id, place))
            .collect();
        for own in 0..self.links.len() {
            let conflicts = network
                .links_along(self.links[own].id)
                .flat_map(|(link, _)| network.conflicts(link));
            let touched: BTreeSet<usize> = conflicts
                .filter_map(|it| places.get(&it.other.track()).copied())
                .collect();
            for other in 0..self.links.len() {
                let crosses = |crossing: &Link, turn: &Link| {
                    turn.track
                        .ports
                        .iter()
                        .any(|it| it.arm() == crossing.track.ports[0].arm())
                };
                let [a, b] = [own, other].map(|it| &self.links[it]);
                let is_foe = match (a.passage, b.passage) {
                    (Passage::Turn(a), Passage::Turn(b)) => {
                        a[0] != b[0] && (a[1] == b[1] || touched.contains(&other))
                    }
                    (Passage::Crossing(_), Passage::Turn(_)) => crosses(a, b),
                    _ => false,
                };
                if is_foe {
                    self.links[own].foes.insert(other);
                    self.links[other].foes.insert(own);
                }
            }
        }
    }

    /// Those that a link yields to. Among equals the order of the links decides, so that nobody
    /// waits in a circle.
    pub fn betters(&self, own: usize) -> impl Iterator<Item = usize> {
        let order = |index: usize| {
            let Link { rank, defers, .. } = self.links[index];
            (rank.0, defers, rank.1, index)
        };
        let foes = self.links[own].foes.iter().copied();
        foes.filter(move |&other| order(other) < order(own))
    }
}

impl Node<'_> {
    fn id(&self) -> NodeId {
        self.junction.site.id
    }

    fn area_id(&self, area: usize) -> String {
        format!(":{}_w{area}", self.id())
    }

    fn link_id(&self, index: usize) -> String {
        let turns = self.links.iter().filter(|it| it.edges().is_some()).count();
        if index < turns {
            format!(":{}_{index}", self.id())
        } else {
            format!(":{}_c{}", self.id(), index - turns)
        }
    }

    pub fn write_edges(&self, xml: &mut Xml, edges: &Edges) {
        for (index, link) in self.links.iter().enumerate() {
            let id = self.link_id(index);
            let path = &link.track.path;
            let mut lane = Lane {
                modes: link.track.modes,
                speed_ms: 1.0,
                length_m: path.length_m(),
                width_m: CROSSING_WIDTH_M,
                points: line_of(link.track),
            };
            if let Passage::Turn([from, _]) = link.passage {
                lane.speed_ms = path
                    .least_speed_ms([0.0, path.length_m()])
                    .min(link.track.limit_ms.into());
                lane.width_m = edges.0[&from.0].width_m(from.1);
                xml.with("edge", &[("id", &id), ("function", &"internal")], |xml| {
                    lane.write(xml, &id, 0)
                });
            } else {
                let crossed = edges.of_road(link.track.ports[0].road);
                let crossed = crossed
                    .map(|it| it.to_string())
                    .collect::<Vec<_>>()
                    .join(" ");
                xml.with(
                    "edge",
                    &[
                        ("id", &id),
                        ("function", &"crossing"),
                        ("crossingEdges", &crossed),
                    ],
                    |xml| lane.write(xml, &id, 0),
                );
            }
        }
        for (index, area) in self.areas.iter().enumerate() {
            let corners: Vec<Point> = area
                .points
                .iter()
                .flat_map(|&it| Bounds::around(it, 1.0).ring())
                .collect();
            let id = self.area_id(index);
            let points = polyline::convex_hull(&corners)
                .iter()
                .map(|it| it.extend(self.junction.site.node.height_m))
                .collect();
            let length_m = Bounds::of(area.points.iter().copied()).size().length();
            let lane = Lane {
                modes: Modes::only(Mode::Walk),
                speed_ms: 1.0,
                length_m,
                width_m: CROSSING_WIDTH_M,
                points,
            };
            xml.with(
                "edge",
                &[("id", &id), ("function", &"walkingarea")],
                |xml| lane.write(xml, &id, 0),
            );
        }
    }

    pub fn write(&self, xml: &mut Xml, edges: &Edges) {
        let site = &self.junction.site;
        let arms = site.arms.iter().flat_map(|&((road, end), _)| {
            Direction::Both
                .ways()
                .iter()
                .map(move |&way| (EdgeId(road, way), end))
        });
        let mut arriving = BTreeSet::new();
        let mut mouths = vec![site.node.position];
        for (id, end, edge) in arms.filter_map(|(id, end)| Some((id, end, edges.0.get(&id)?))) {
            for (index, track) in edge.lanes.iter().enumerate() {
                arriving.extend((id.arrives_at() == end).then_some(LaneId(id, index)));
                let at = track.path.at(if id.arrives_at() == end {
                    track.path.length_m()
                } else {
                    0.0
                });
                mouths
                    .extend([-0.5, 0.5].map(|side| at.pose.local(0.0, side * edge.width_m(index))));
            }
        }
        let areas: BTreeSet<usize> = self
            .links
            .iter()
            .filter_map(|it| {
                if let Passage::Crossing([from, _]) = it.passage {
                    Some(from)
                } else {
                    None
                }
            })
            .collect();
        let incoming: Vec<String> = arriving
            .iter()
            .map(LaneId::to_string)
            .chain(areas.iter().map(|&it| format!("{}_0", self.area_id(it))))
            .collect();
        let internal: Vec<String> = (0..self.links.len())
            .map(|it| format!("{}_0", self.link_id(it)))
            .collect();
        let kind = match self.junction.control {
            _ if self.links.is_empty() => "dead_end",
            _ if self.links.iter().any(|it| it.signal_index.is_some()) => "traffic_light",
            Control::AllWayStop => "allway_stop",
            _ if self.links.iter().any(|it| it.duty == Duty::Stop) => "priority_stop",
            _ => "priority",
        };
        let [x, y, z] = site
            .node
            .position
            .extend(site.node.height_m)
            .to_array()
            .map(|it| format!("{it:.2}"));
        let outline = shape(
            polyline::convex_hull(&mouths)
                .iter()
                .map(|it| it.extend(site.node.height_m)),
        );
        let attributes: Attributes = &[
            ("id", &site.id),
            ("type", &kind),
            ("x", &x),
            ("y", &y),
            ("z", &z),
            ("incLanes", &incoming.join(" ")),
            ("intLanes", &internal.join(" ")),
            ("shape", &outline),
        ];
        xml.with("junction", attributes, |xml| {
            let bits = |set: &BTreeSet<usize>| {
                (0..self.links.len())
                    .rev()
                    .map(|it| if set.contains(&it) { '1' } else { '0' })
                    .collect::<String>()
            };
            for (index, link) in self.links.iter().enumerate() {
                xml.empty(
                    "request",
                    &[
                        ("index", &index),
                        ("response", &bits(&self.betters(index).collect())),
                        ("foes", &bits(&link.foes)),
                        ("cont", &0),
                    ],
                );
            }
        });
    }

    /// SUMO's letter for a link's right of way.
    fn state(&self, index: usize) -> char {
        let link = &self.links[index];
        let yields = self.betters(index).next().is_some();
        match link.duty {
            Duty::Signal if yields => 'o',
            Duty::Signal => 'O',
            Duty::Stop if self.junction.control == Control::AllWayStop => 'w',
            Duty::Stop => 's',
            _ if yields => 'm',
            _ => 'M',
        }
    }

    pub fn write_connections(&self, xml: &mut Xml) {
        let mut connect = |[from, to]: [(String, usize); 2],
                           (direction, state): (char, char),
                           more: &[(&str, String)]| {
            let plain: Attributes = &[
                ("from", &from.0),
                ("to", &to.0),
                ("fromLane", &from.1),
                ("toLane", &to.1),
                ("dir", &direction),
                ("state", &state),
            ];
            let more = more
                .iter()
                .map(|(key, value)| (*key, value as &dyn std::fmt::Display));
            xml.empty(
                "connection",
                &plain.iter().copied().chain(more).collect::<Vec<_>>(),
            );
        };
        let named = |lane: LaneId| (lane.0.to_string(), lane.1);
        for (index, link) in self.links.iter().enumerate() {
            let own = (self.link_id(index), 0);
            let unit = self.junction.site.signals.as_ref().map(|it| it.unit);
            let mut more: Vec<_> = unit
                .zip(link.signal_index)
                .into_iter()
                .flat_map(|(unit, place)| {
                    [("tl", unit.to_string()), ("linkIndex", place.to_string())]
                })
                .collect();
            match link.passage {
                Passage::Turn([from, to]) => {
                    let direction = match link.track.path.turn_rad() {
                        _ if link.track.ports[0].arm() == link.track.ports[1].arm() => 't',
                        STRAIGHT_RAD.. => 'l',
                        turn_rad if turn_rad < -STRAIGHT_RAD => 'r',
                        _ => 's',
                    };
                    more.push(("via", format!("{}_0", own.0)));
                    connect(
                        [named(from), named(to)],
                        (direction, self.state(index)),
                        &more,
                    );
                    connect([own, named(to)], (direction, 'M'), &[]);
                }
                Passage::Crossing([from, to]) => {
                    connect(
                        [(self.area_id(from), 0), own.clone()],
                        ('s', self.state(index)),
                        &more,
                    );
                    connect([own, (self.area_id(to), 0)], ('s', 'M'), &[]);
                }
            }
        }
        for (index, area) in self.areas.iter().enumerate() {
            for &pavement in &area.pavements {
                let own = (self.area_id(index), 0);
                let ends = || {
                    area.ports
                        .iter()
                        .filter(|it| it.road == pavement.0.0)
                        .map(|it| it.end)
                };
                if ends().any(|it| it == pavement.0.arrives_at()) {
                    connect([named(pavement), own.clone()], ('s', 'M'), &[]);
                }
                if ends().any(|it| it != pavement.0.arrives_at()) {
                    connect([own, named(pavement)], ('s', 'M'), &[]);
                }
            }
        }
    }
}
