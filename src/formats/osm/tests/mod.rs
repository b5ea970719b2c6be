//! Small maps that are written in metres, and real ones.

mod cities;
mod files;
mod graph;
mod junctions;
mod rules;
mod scenery;
mod tags;

use super::*;
use crate::document::{Road, Verdict};
use crate::formats::tests::{file, open_bytes};
use crate::geometry::Point;
use crate::network::{Junction, Network};

type Place = [i32; 2];

/// Of longitude and of latitude, at the equator.
const METRES_PER_DEGREE: Point = Point::new(111_319.49, 110_574.28);

const LEEDS: Point = Point::new(-1.55, 53.8);

/// A map. Ways that pass through one place share a node there. Tags are `key=value`, with commas
/// between them.
#[derive(Clone, Default)]
struct Sheet {
    origin: Point,
    /// In order of id, from 1.
    nodes: Vec<(Place, String)>,
    ways: Vec<(i64, Vec<usize>, String)>,
    relations: String,
}

fn pairs(tags: &str) -> impl Iterator<Item = (&str, &str)> {
    tags.split(',').filter_map(|tag| tag.split_once('='))
}

fn tags_xml(tags: &str) -> String {
    pairs(tags)
        .map(|(key, value)| format!("<tag k=\"{key}\" v=\"{value}\"/>"))
        .collect()
}

impl Sheet {
    fn node(&mut self, place: Place) -> usize {
        let known = self.nodes.iter().position(|node| node.0 == place);
        1 + known.unwrap_or_else(|| {
            self.nodes.push((place, String::new()));
            self.nodes.len() - 1
        })
    }

    fn way(mut self, id: i64, places: &[Place], tags: &str) -> Self {
        let nodes = places.iter().map(|&place| self.node(place)).collect();
        self.ways.push((id, nodes, tags.to_owned()));
        self
    }

    fn mark(mut self, place: Place, tags: &str) -> Self {
        let id = self.node(place);
        self.nodes[id - 1].1 = tags.to_owned();
        self
    }

    /// Of ways with their roles, and perhaps a node as its `via`.
    fn relation(mut self, ways: &[(&str, i64)], via: Option<Place>, tags: &str) -> Self {
        let via = via.map(|place| ("node", "via", self.node(place) as i64));
        let members = ways.iter().map(|&(role, id)| ("way", role, id)).chain(via);
        let members: String = members
            .map(|(kind, role, id)| format!("<member type='{kind}' role='{role}' ref='{id}'/>"))
            .collect();
        self.relations += &format!(
            "<relation id='{}'>{members}{}</relation>",
            self.relations.len(),
            tags_xml(tags)
        );
        self
    }

    fn lonlat(&self, place: Place) -> Point {
        let lonlat = self.origin + Point::from(place.map(f64::from)) / METRES_PER_DEGREE;
        (lonlat * 1e7).round() / 1e7
    }

    /// With its ways before its nodes, which no sorted file has.
    fn xml(&self) -> String {
        let ways = self.ways.iter().map(|(id, nodes, tags)| {
            let nodes: String = nodes
                .iter()
                .map(|node| format!("<nd ref='{node}'/>"))
                .collect();
            format!("<way id='{id}'>{nodes}{}</way>", tags_xml(tags))
        });
        let nodes = self.nodes.iter().zip(1..).map(|((place, tags), id)| {
            let Point { x, y } = self.lonlat(*place);
            format!(
                "<node id='{id}' lon='{x}' lat='{y}'>{}</node>",
                tags_xml(tags)
            )
        });
        format!(
            "<osm>{}{}</osm>",
            self.relations,
            ways.chain(nodes).collect::<String>()
        )
    }

    fn opened(&self) -> Opened {
        let opened = open_bytes("a.osm", self.xml()).unwrap();
        assert_eq!(opened.document.validate(), Ok(()));
        opened
    }

    fn document(&self) -> Document {
        self.opened().document
    }

    fn town(self) -> Town {
        let document = self.document();
        Town {
            network: Network::compile(&document),
            document,
            sheet: self,
        }
    }
}

struct Town {
    sheet: Sheet,
    document: Document,
    network: Network,
}

impl Town {
    fn at(&self, place: Place) -> Point {
        Projection::new(self.document.crs.as_deref().unwrap())
            .unwrap()
            .place(self.sheet.lonlat(place))
            .unwrap()
    }

    /// The ways of the fastest route.
    fn ways(&self, mode: Mode, from: Place, to: Place) -> Option<Vec<i64>> {
        Some(
            self.network
                .directions(mode, self.at(from), self.at(to))?
                .osm_ways,
        )
    }

    fn length_m(&self, mode: Mode, from: Place, to: Place) -> f64 {
        self.network
            .directions(mode, self.at(from), self.at(to))
            .map_or(f64::INFINITY, |way| way.length_m)
    }

    fn junction(&self, place: Place) -> &Junction {
        let at = self.at(place);
        let mut junctions = self.network.pieces().filter_map(|piece| piece.junction());
        junctions
            .find(|it| it.site.node.position.distance(at) < 0.5)
            .unwrap()
    }
}

/// Way 1, which runs east for 400 m.
fn street(tags: &str) -> Sheet {
    Sheet::default().way(1, &[[-200, 0], [0, 0], [200, 0]], tags)
}

/// Ways 1 to 4 run to the origin from the west, the south, the east and the north.
fn cross(tags: [&str; 4]) -> Sheet {
    let arms = (1..).zip([[-1, 0], [0, -1], [1, 0], [0, 1]]).zip(tags);
    arms.fold(Sheet::default(), |sheet, ((id, way), tags)| {
        sheet.way(id, &[200, 10, 0].map(|out| way.map(|it| it * out)), tags)
    })
}

const STREET: &str = "highway=residential";

fn road_of(document: &Document, way: i64) -> &Road {
    document
        .roads()
        .values()
        .find(|road| road.traits.osm_ways == [way])
        .unwrap()
}

/// How many of something the report has.
fn reported(document: &Document, verdict: Verdict, what: &str) -> usize {
    let findings = document.report.iter();
    findings
        .filter(|it| it.verdict == verdict && it.what.contains(what))
        .map(|it| it.count)
        .sum()
}
