//! A junction in SUMO's terms: an internal lane for each turn, walking areas at the corners,
//! crossings between them, and who yields to whom.

mod write;

use std::collections::{BTreeMap, BTreeSet};

use super::edges::{EdgeId, Edges, LaneId};
use super::line_of;
use crate::document::{Direction, Modes};
use crate::geometry::Point;
use crate::network::{Duty, Junction, Network, Piece, Port, Role, Signal, Track, TrackId};

/// SUMO needs this much of an edge to change lanes on it.
const CHANGING_M: f64 = 30.0;

/// It takes no more links at one junction.
const MOST_LINKS: usize = 256;

#[derive(Clone, Copy)]
pub enum Passage {
    Turn([LaneId; 2]),
    /// Between two of the junction's walking areas.
    Crossing([usize; 2]),
}

pub struct Link<'a> {
    id: TrackId,
    track: &'a Track,
    pub passage: Passage,
    duty: Duty,
    /// The lower goes first.
    rank: (u8, bool),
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

    pub fn signal(&self) -> Option<Signal> {
        if let Duty::Signal(signal) = self.duty {
            Some(signal)
        } else {
            None
        }
    }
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
                    precedence,
                    changes_lane,
                } => {
                    let [from, to] = track
                        .ports
                        .map(|it| edges.lane(it.road, it.index, it.direction));
                    (
                        Passage::Turn([from?, to?]),
                        mouth.duty,
                        (precedence + 1, changes_lane),
                    )
                }
                Role::Crossing(signal) if !track.path.is_reversed() => {
                    let [from, to] = track
                        .ports
                        .map(|port| areas.iter().position(|it| it.ports.contains(&port)));
                    let rank = if mouth.zebra || signal.is_some() {
                        0
                    } else {
                        u8::MAX
                    };
                    (
                        Passage::Crossing([from?, to.filter(|_| to != from)?]),
                        signal.map_or(Duty::None, Duty::Signal),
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
        self.links[own]
            .foes
            .iter()
            .copied()
            .filter(move |&other| (self.links[other].rank, other) < (self.links[own].rank, own))
    }
}
