//! Junctions, with a connecting road for each turn.

use std::collections::BTreeMap;

use super::layout::Contact;
use super::signals::{Exported, Signals};
use super::{Layouts, linear, rule};
use crate::document::{ArmId, DriveSide, End, Id, Mode, NodeId};
use crate::formats::export::Losses;
use crate::formats::export::roundabouts::Roundabout;
use crate::formats::xml::Xml;
use crate::geometry::{Point, blend_handles_m, wrap_angle};
use crate::network::{Network, Port, Role, TrackId};

/// Lanes that end nearer together than this cannot be joined by a road.
const SHORTEST_M: f64 = 0.02;

/// A curve's length is summed over so many chords.
const CHORDS: u32 = 1000;

struct Connection {
    id: u64,
    connector: TrackId,
    arms: [ArmId; 2],
    contacts: [Contact; 2],
    is_for_cars: bool,
    speed_kmh: f32,
}

pub struct Junctions {
    /// Only those that have any.
    connections: BTreeMap<NodeId, Vec<Connection>>,
    pub signals: Signals,
}

impl Junctions {
    pub fn new(network: &Network, layouts: &Layouts, losses: &mut Losses) -> Self {
        let mut junctions = Self {
            connections: BTreeMap::new(),
            signals: Signals::default(),
        };
        let mut exported = BTreeMap::new();
        let mut last_id = network
            .pieces()
            .map(|it| u64::from(it.id.number()))
            .max()
            .unwrap_or(0);
        for (piece, junction) in network
            .pieces()
            .filter_map(|it| Some((it, it.junction()?)))
            .filter(|it| it.1.site.arms.len() > 1)
        {
            for (connector, turn) in piece
                .tracks_with_ids()
                .filter(|(_, it)| matches!(it.role, Role::Connector { .. }))
            {
                let is_dropped = |port: &Port| {
                    layouts
                        .get(&port.road)
                        .is_some_and(|it| it.is_dropped_at(port.end, port.index.into()))
                };
                if turn.ports.iter().any(is_dropped) {
                    continue;
                }
                let [from, to] = turn.ports.map(|port| {
                    layouts
                        .get(&port.road)?
                        .contact(port.end, port.index.into(), port.direction)
                });
                let Some((from, to)) = from.zip(to).filter(|(from, to)| {
                    from.pose.position.distance(to.pose.position) > SHORTEST_M
                }) else {
                    losses.add("turns that have no lane or no length", 1);
                    continue;
                };
                last_id += 1;
                exported.insert(
                    connector,
                    Exported {
                        node: junction.site.id,
                        lane: from.lane,
                    },
                );
                junctions
                    .connections
                    .entry(junction.site.id)
                    .or_default()
                    .push(Connection {
                        id: last_id,
                        connector,
                        arms: turn.ports.map(|it| it.arm()),
                        contacts: [from, to],
                        is_for_cars: turn.modes.contains(Mode::Car),
                        speed_kmh: (3.6 * turn.limit_ms).round(),
                    });
            }
        }
        for plan in network.signal_plans() {
            junctions.signals.add(plan, &exported, network.drive());
        }
        junctions
    }

    pub fn has(&self, node: NodeId) -> bool {
        self.connections.contains_key(&node)
    }

    pub fn write(&self, xml: &mut Xml, drive: DriveSide) {
        let lane = if drive == DriveSide::Left { 1 } else { -1 };
        for (node, connections) in &self.connections {
            for connection in connections {
                connection.write(xml, *node, lane, drive, &self.signals);
            }
        }
        let mut controlled = self.signals.write_controllers(xml);
        for (node, connections) in &self.connections {
            xml.with(
                "junction",
                &[("id", &node.number()), ("name", &"")],
                |xml| {
                    for (index, it) in connections.iter().enumerate() {
                        xml.with(
                            "connection",
                            &[
                                ("id", &index),
                                ("incomingRoad", &it.arms[0].0),
                                ("connectingRoad", &it.id),
                                ("contactPoint", &"start"),
                            ],
                            |xml| {
                                xml.empty(
                                    "laneLink",
                                    &[("from", &it.contacts[0].lane), ("to", &lane)],
                                )
                            },
                        );
                    }
                    for id in &controlled.remove(node).unwrap_or_default() {
                        xml.empty("controller", &[("id", id)]);
                    }
                },
            );
        }
    }

    /// A junction group for each roundabout.
    pub fn write_groups(&self, xml: &mut Xml, roundabouts: &[Roundabout]) {
        let written = roundabouts
            .iter()
            .filter(|ring| ring.nodes.iter().any(|&node| self.has(node)));
        for (id, ring) in (1..).zip(written) {
            xml.with(
                "junctionGroup",
                &[("id", &id), ("type", &"roundabout")],
                |xml| {
                    for node in ring.nodes.iter().filter(|&&node| self.has(node)) {
                        xml.empty("junctionReference", &[("junction", node)]);
                    }
                },
            );
        }
    }
}

impl Connection {
    /// The coefficients of p, p² and p³ of its middle, in the frame of its start.
    fn cubic(&self) -> [Point; 3] {
        let [from, to] = self.contacts.map(|it| it.pose);
        let (out_m, in_m) = blend_handles_m(from, to);
        let [b, c, d] = [from.local(out_m, 0.0), to.local(-in_m, 0.0), to.position]
            .map(|it| Point::from_angle(-from.heading_rad).rotate(it - from.position));
        [3.0 * b, 3.0 * c - 6.0 * b, d + 3.0 * (b - c)]
    }

    fn write(
        &self,
        xml: &mut Xml,
        junction: NodeId,
        lane: i32,
        drive: DriveSide,
        signals: &Signals,
    ) {
        let [b, c, d] = self.cubic();
        let [from, to] = self.contacts;
        let at = |chord: u32| {
            let p = f64::from(chord) / f64::from(CHORDS);
            p * (b + p * (c + p * d))
        };
        let length_m: f64 = (0..CHORDS)
            .map(|chord| at(chord).distance(at(chord + 1)))
            .sum();
        let ramp = |xml: &mut Xml, name: &str, value: &dyn Fn(Contact) -> f64| {
            linear(xml, name, &[[0.0, value(from)], [length_m, value(to)]])
        };
        xml.with(
            "road",
            &[
                ("name", &""),
                ("length", &length_m),
                ("id", &self.id),
                ("junction", &junction.number()),
                ("rule", &rule(drive)),
            ],
            |xml| {
                xml.with("link", &[], |xml| {
                    for (name, (road, end)) in
                        ["predecessor", "successor"].into_iter().zip(self.arms)
                    {
                        xml.empty(
                            name,
                            &[
                                ("elementType", &"road"),
                                ("elementId", &road),
                                (
                                    "contactPoint",
                                    &if end == End::Start { "start" } else { "end" },
                                ),
                            ],
                        );
                    }
                });
                xml.with("type", &[("s", &0), ("type", &"town")], |xml| {
                    xml.empty("speed", &[("max", &self.speed_kmh), ("unit", &"km/h")])
                });
                xml.with("planView", &[], |xml| {
                    xml.with(
                        "geometry",
                        &[
                            ("s", &0),
                            ("x", &from.pose.position.x),
                            ("y", &from.pose.position.y),
                            ("hdg", &wrap_angle(from.pose.heading_rad)),
                            ("length", &length_m),
                        ],
                        |xml| {
                            xml.empty(
                                "paramPoly3",
                                &[
                                    ("aU", &0),
                                    ("bU", &b.x),
                                    ("cU", &c.x),
                                    ("dU", &d.x),
                                    ("aV", &0),
                                    ("bV", &0),
                                    ("cV", &c.y),
                                    ("dV", &d.y),
                                    ("pRange", &"normalized"),
                                ],
                            );
                        },
                    );
                });
                xml.with("elevationProfile", &[], |xml| {
                    ramp(xml, "elevation", &|it| it.z_m)
                });
                xml.with("lateralProfile", &[], |xml| {
                    ramp(xml, "superelevation", &|it| it.roll_rad)
                });
                xml.with("lanes", &[], |xml| {
                    ramp(xml, "laneOffset", &|it| -f64::from(lane) * it.width_m / 2.0);
                    xml.with("laneSection", &[("s", &0)], |xml| {
                        self.section(xml, lane, length_m)
                    });
                });
                signals.write_references(xml, self.connector, lane);
            },
        );
    }

    fn section(&self, xml: &mut Xml, lane: i32, length_m: f64) {
        let [from, to] = self.contacts;
        let own = |xml: &mut Xml| {
            xml.with(
                "lane",
                &[
                    ("id", &lane),
                    (
                        "type",
                        &if self.is_for_cars {
                            "driving"
                        } else {
                            "biking"
                        },
                    ),
                    ("level", &false),
                ],
                |xml| {
                    xml.with("link", &[], |xml| {
                        for (name, it) in [("predecessor", from), ("successor", to)] {
                            xml.empty(name, &[("id", &it.lane)]);
                        }
                    });
                    xml.empty(
                        "width",
                        &[
                            ("sOffset", &0),
                            ("a", &from.width_m),
                            ("b", &((to.width_m - from.width_m) / length_m)),
                            ("c", &0),
                            ("d", &0),
                        ],
                    );
                },
            );
        };
        if lane > 0 {
            xml.with("left", &[], own);
        }
        xml.with("center", &[], |xml| {
            xml.empty("lane", &[("id", &0), ("type", &"none"), ("level", &false)])
        });
        if lane < 0 {
            xml.with("right", &[], own);
        }
    }
}
