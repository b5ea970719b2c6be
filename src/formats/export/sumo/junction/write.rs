//! Writes a junction: its internal edges, itself, and its connections.

use std::collections::BTreeSet;

use super::{Node, Passage};
use crate::document::{Direction, Mode, Modes, NodeId};
use crate::formats::export::sumo::edges::{EdgeId, Edges, LaneId};
use crate::formats::export::sumo::{Lane, line_of, shape};
use crate::formats::xml::{Attributes, Xml};
use crate::geometry::{Bounds, Point, polyline};
use crate::network::{Control, Duty};

const CROSSING_WIDTH_M: f64 = 3.0;
const STRAIGHT_RAD: f64 = 0.6;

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
            let (id, path) = (self.link_id(index), &link.track.path);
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
            let (id, points) = (
                self.area_id(index),
                polyline::convex_hull(&corners)
                    .iter()
                    .map(|it| it.extend(self.junction.site.node.height_m))
                    .collect(),
            );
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
        let (mut arriving, mut mouths) = (BTreeSet::new(), vec![site.node.position]);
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
        let (link, yields) = (&self.links[index], self.betters(index).next().is_some());
        match link.duty {
            Duty::Signal(_) if yields => 'o',
            Duty::Signal(_) => 'O',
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
            let (own, unit) = (
                (self.link_id(index), 0),
                self.junction.site.signals.as_ref().map(|it| it.unit),
            );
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
                let (own, ends) = ((self.area_id(index), 0), || {
                    area.ports
                        .iter()
                        .filter(|it| it.road == pavement.0.0)
                        .map(|it| it.end)
                });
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
