//! Each direction of a road as an edge, whose lanes are counted from the kerb and begin with the
//! pavement there.

use std::collections::BTreeMap;
use std::fmt;

use super::{Lane, line_of};
use crate::document::{Direction, End, LaneUse, Mode, NodeId, RoadId};
use crate::formats::export::Losses;
use crate::formats::xml::{Attributes, Xml};
use crate::network::{Network, Piece, Role, Stretch, Track, TrackId};

const WALKING_MS: f64 = 2.78;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct EdgeId(pub RoadId, pub Direction);

/// With its index.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct LaneId(pub EdgeId, pub usize);

impl fmt::Display for EdgeId {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(
            formatter,
            "{}{}",
            if self.1 == Direction::Backward {
                "-"
            } else {
                ""
            },
            self.0
        )
    }
}

impl fmt::Display for LaneId {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}_{}", self.0, self.1)
    }
}

pub struct Edge<'a> {
    pub stretch: &'a Stretch,
    pub lanes: Vec<&'a Track>,
    pub length_m: f64,
}

pub struct Edges<'a>(pub BTreeMap<EdgeId, Edge<'a>>);

impl EdgeId {
    pub fn arrives_at(self) -> End {
        if self.1 == Direction::Forward {
            End::Finish
        } else {
            End::Start
        }
    }
}

impl<'a> Edge<'a> {
    fn new(piece: &'a Piece, direction: Direction, kerb_sign: f64) -> Option<Self> {
        let stretch = piece.stretch()?;
        // Lanes and walking lines are both counted from the left of the road.
        let is_kerb_first = (direction == Direction::Forward) == (kerb_sign > 0.0);
        let is_own = |line: u8| {
            if stretch.road.traits.lanes.has_carriageway() {
                (line == 0) == is_kerb_first
            } else {
                direction == Direction::Forward
            }
        };
        let mut lanes: Vec<&Track> = piece
            .tracks
            .iter()
            .filter(|it| {
                it.role == Role::Along(direction) && (!it.is_walked() || is_own(it.ports[0].index))
            })
            .collect();
        lanes.sort_by_key(|it| {
            (
                !it.is_walked(),
                i32::from(it.ports[0].index) * if is_kerb_first { 1 } else { -1 },
            )
        });
        let length_m = lanes.last()?.path.length_m().max(super::LEAST_LENGTH_M);
        Some(Self {
            stretch,
            lanes,
            length_m,
        })
    }

    pub fn width_m(&self, index: usize) -> f64 {
        let lanes = &self.stretch.road.traits.lanes;
        let place = usize::from(self.lanes[index].ports[0].index);
        match self.lanes[index].is_walked() {
            true if lanes.has_carriageway() => lanes.pavements_m()[place].max(1.5),
            true => lanes.width_m(),
            false => lanes.0[place].width_m,
        }
    }

    pub fn nodes(&self, id: EdgeId) -> [NodeId; 2] {
        [id.arrives_at().other(), id.arrives_at()].map(|end| self.stretch.road.node(end))
    }
}

impl<'a> Edges<'a> {
    pub fn new(network: &'a Network, losses: &mut Losses) -> Self {
        let mut edges = BTreeMap::new();
        for (piece, stretch) in network.pieces().filter_map(|it| Some((it, it.stretch()?))) {
            let lanes = || stretch.road.traits.lanes.0.iter();
            losses.add(
                "parking lanes and closed lanes",
                lanes()
                    .filter(|it| it.usage == LaneUse::Parking || it.is_closed)
                    .count(),
            );
            losses.add(
                "bus lanes, which became cycle lanes if riders use them",
                lanes().filter(|it| it.usage == LaneUse::Bus).count(),
            );
            losses.add(
                "two-way lanes, each of which became two",
                lanes()
                    .filter(|it| it.is_driven() && it.direction == Direction::Both)
                    .count(),
            );
            for direction in [Direction::Forward, Direction::Backward] {
                edges.extend(
                    Edge::new(piece, direction, network.drive().kerb_sign())
                        .map(|edge| (EdgeId(stretch.id, direction), edge)),
                );
            }
        }
        Self(edges)
    }

    pub fn of_road(&self, road: RoadId) -> impl Iterator<Item = EdgeId> {
        Direction::Both
            .ways()
            .iter()
            .map(move |&way| EdgeId(road, way))
            .filter(|it| self.0.contains_key(it))
    }

    /// The lane of a road with an index from its left. A walking line goes [`Direction::Both`]
    /// ways.
    pub fn lane(&self, road: RoadId, index: u8, direction: Direction) -> Option<LaneId> {
        direction.ways().iter().find_map(|&way| {
            let mut lanes = self.0.get(&EdgeId(road, way))?.lanes.iter();
            Some(LaneId(
                EdgeId(road, way),
                lanes.position(|it| {
                    it.ports[0].index == index && it.ports[0].direction == direction
                })?,
            ))
        })
    }

    /// `None` for a track through a junction.
    pub fn lane_of(&self, network: &Network, track: TrackId) -> Option<LaneId> {
        let port = network
            .piece_of(track)
            .stretch()
            .map(|_| network.track(track).ports[0])?;
        self.lane(port.road, port.index, port.direction)
    }

    pub fn write(&self, xml: &mut Xml, credit: Option<&str>) {
        for (place, (id, edge)) in self.0.iter().enumerate() {
            let traits = &edge.stretch.road.traits;
            let [from, to] = edge.nodes(*id);
            let priority = traits.class as u8;
            let name = traits.name.as_deref().unwrap_or_default();
            let attributes: Attributes = &[
                ("id", id),
                ("from", &from),
                ("to", &to),
                ("priority", &priority),
                ("name", &name),
            ];
            xml.with(
                "edge",
                &attributes[..attributes.len() - usize::from(name.is_empty())],
                |xml| {
                    for (index, track) in edge.lanes.iter().enumerate() {
                        let speed_ms = if track.modes.contains(Mode::Walk) {
                            WALKING_MS
                        } else {
                            track.limit_ms.into()
                        };
                        Lane {
                            modes: track.modes,
                            speed_ms,
                            length_m: edge.length_m,
                            width_m: edge.width_m(index),
                            points: line_of(track),
                        }
                        .write(xml, &id.to_string(), index);
                    }
                    // The format has no other place for it.
                    if let Some(credit) = credit.filter(|_| place == 0) {
                        xml.empty("param", &[("key", &"attribution"), ("value", &credit)]);
                    }
                },
            );
        }
    }
}
