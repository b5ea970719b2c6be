//! The trips that `simulate` would make, as SUMO's vehicles and persons.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::edges::{Edges, LaneId};
use super::junction::{Node, Passage};
use crate::document::{Document, Mode};
use crate::formats::export::{Losses, Options};
use crate::formats::xml::Xml;
use crate::network::{DisjointSets, Kind, Network};
use crate::sim::{Course, Departure, timetable};

/// Each with its name, SUMO's class and its usual top speed.
const TYPES: [(Kind, &str, &str, f64); 7] = [
    (Kind::Car, "car", "passenger", 55.0),
    (Kind::Van, "van", "delivery", 33.0),
    (Kind::Lorry, "lorry", "truck", 25.0),
    (Kind::Bus, "bus", "bus", 27.0),
    (Kind::Bicycle, "bicycle", "bicycle", 5.0),
    (Kind::Scooter, "scooter", "scooter", 5.4),
    (Kind::Walker, "walker", "pedestrian", 1.34),
];

/// For each pavement, a number that it shares with those that SUMO can walk to from it.
fn walkable_parts(edges: &Edges, nodes: &[Node]) -> BTreeMap<LaneId, u32> {
    let pavements = edges
        .0
        .iter()
        .filter(|it| it.1.lanes[0].is_walked())
        .map(|it| LaneId(*it.0, 0));
    let numbers: BTreeMap<LaneId, u32> = pavements.zip(0..).collect();
    let mut parts =
        DisjointSets::new(numbers.len() + nodes.iter().map(|it| it.areas.len()).sum::<usize>());
    let mut first = numbers.len() as u32;
    for node in nodes {
        for (area, number) in node.areas.iter().zip(first..) {
            for pavement in &area.pavements {
                parts.join(numbers[pavement], number);
            }
        }
        for link in &node.links {
            if let Passage::Crossing([from, to]) = link.passage {
                parts.join(first + from as u32, first + to as u32);
            }
        }
        first += node.areas.len() as u32;
    }
    numbers
        .into_iter()
        .map(|(lane, number)| (lane, parts.of(number)))
        .collect()
}

pub fn encode(
    document: &Document,
    network: &Network,
    edges: &Edges,
    nodes: &[Node],
    options: &Options,
    losses: &mut Losses,
) -> Vec<u8> {
    let parts = walkable_parts(edges, nodes);
    let mut xml = Xml::new();
    let position = |lane: LaneId, point| {
        let edge = &edges.0[&lane.0];
        let path = &edges.0[&lane.0].lanes[lane.1].path;
        format!(
            "{:.2}",
            ((edge.length_m - 0.01) * path.nearest(point).at_m / path.length_m().max(1e-6) - 0.005)
                .max(0.0)
        )
    };
    let write = |xml: &mut Xml,
                 Departure {
                     ids,
                     time_s,
                     kind,
                     course,
                 }: &Departure| {
        let name = TYPES.iter().find(|it| it.0 == *kind)?.1;
        let (tracks, ends) = match course {
            Course::Lanes(route) => (
                &route.tracks,
                route.ends.map(|it| network.vertex(it).pose.position),
            ),
            Course::OnFoot(tracks, ends) => (tracks, *ends),
            Course::Mixed => return None,
        };
        let lanes: Vec<LaneId> = tracks
            .iter()
            .filter_map(|&it| edges.lane_of(network, it))
            .collect();
        let first = *lanes.first()?;
        let last = *lanes.last()?;
        let from_m = position(first, ends[0]);
        let to_m = position(last, ends[1]);
        if kind.mode() == Mode::Walk {
            if parts.get(&first)? != parts.get(&last)? {
                return None;
            }
            for id in ids.clone() {
                xml.with(
                    "person",
                    &[
                        ("id", &id),
                        ("type", &name),
                        ("depart", time_s),
                        ("departPos", &from_m),
                    ],
                    |xml| {
                        xml.empty(
                            "walk",
                            &[("from", &first.0), ("to", &last.0), ("arrivalPos", &to_m)],
                        )
                    },
                );
            }
        } else {
            let route = lanes
                .iter()
                .map(|it| it.0.to_string())
                .collect::<Vec<_>>()
                .join(" ");
            xml.with(
                "vehicle",
                &[
                    ("id", &ids.start),
                    ("type", &name),
                    ("depart", time_s),
                    ("departLane", &first.1),
                    ("departPos", &from_m),
                    ("arrivalPos", &to_m),
                ],
                |xml| {
                    xml.empty("route", &[("edges", &route)]);
                },
            );
        }
        Some(())
    };
    xml.with("routes", &[], |xml| {
        for (kind, name, class, top_ms) in TYPES {
            xml.empty(
                "vType",
                &[
                    ("id", &name),
                    ("vClass", &class),
                    ("length", &kind.body().length_m),
                    ("width", &kind.body().width_m),
                    ("desiredMaxSpeed", &top_ms),
                ],
            );
        }
        for departure in timetable(
            Arc::new(network.clone()),
            document.demand.clone(),
            options.seed,
            options.duration_s,
        ) {
            let is_lost = write(xml, &departure).is_none();
            losses.add(
                "trips that need open ground, a pavement for riding, or to cross where there \
                 is no crossing",
                usize::from(is_lost) * departure.ids.count(),
            );
        }
    });
    xml.into_bytes()
}
