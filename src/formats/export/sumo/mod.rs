//! A network that SUMO runs as it is, and the demand as a route file.

mod edges;
mod junction;
mod routes;
mod signals;

use glam::DVec3;

use self::edges::Edges;
use self::junction::Node;
use super::roundabouts::{Roundabout, roundabouts};
use super::{Losses, Options, ensure_roads};
use crate::document::{Document, DriveSide, Mode, Modes};
use crate::formats::Projection;
use crate::formats::error::Fault;
use crate::formats::xml::Xml;
use crate::geometry::{Bounds, Point};
use crate::network::{Network, Track};

/// SUMO takes nothing shorter.
const LEAST_LENGTH_M: f64 = 0.1;

/// SUMO's vehicle classes.
fn classes(modes: Modes) -> String {
    let names = [
        (Mode::Car, "passenger delivery truck bus"),
        (Mode::Walk, "pedestrian"),
        (Mode::Bike, "bicycle"),
        (Mode::Scooter, "scooter"),
    ];
    names
        .iter()
        .filter(|it| modes.contains(it.0))
        .map(|it| it.1)
        .collect::<Vec<_>>()
        .join(" ")
}

fn shape(points: impl IntoIterator<Item = DVec3>) -> String {
    let mut words: Vec<String> = points
        .into_iter()
        .map(|it| format!("{:.2},{:.2},{:.2}", it.x, it.y, it.z))
        .collect();
    words.dedup();
    words.join(" ")
}

/// A track's line, with some length even if the track has none.
fn line_of(track: &Track) -> Vec<DVec3> {
    if track.path.length_m() < LEAST_LENGTH_M {
        let start = track.path.at(0.0);
        return vec![
            start.point(),
            start.pose.local(LEAST_LENGTH_M, 0.0).extend(start.z_m),
        ];
    }
    track
        .path
        .knots_m()
        .map(|at_m| track.path.at(at_m).point())
        .collect()
}

struct Lane {
    modes: Modes,
    speed_ms: f64,
    length_m: f64,
    width_m: f64,
    points: Vec<DVec3>,
}

impl Lane {
    fn write(&self, xml: &mut Xml, edge: &str, index: usize) {
        let [speed, length, width] = [
            self.speed_ms,
            self.length_m.max(LEAST_LENGTH_M),
            self.width_m,
        ]
        .map(|it| format!("{it:.2}"));
        xml.empty(
            "lane",
            &[
                ("id", &format!("{edge}_{index}")),
                ("index", &index),
                ("allow", &classes(self.modes)),
                ("speed", &speed),
                ("length", &length),
                ("width", &width),
                ("shape", &shape(self.points.iter().copied())),
            ],
        );
    }
}

fn location(xml: &mut Xml, document: &Document) {
    let extent = document.extent();
    let projection = document.crs.as_deref().and_then(Projection::new);
    let on_earth = projection.as_ref().and_then(|it| {
        Some(Bounds::of([
            it.to_lonlat(extent.min)?,
            it.to_lonlat(extent.max)?,
        ]))
    });
    let corners = |Bounds { min, max }: Bounds| {
        [min, max]
            .map(|Point { x, y }| format!("{x:.6},{y:.6}"))
            .join(",")
    };
    xml.empty(
        "location",
        &[
            ("netOffset", &"0,0"),
            ("convBoundary", &corners(extent)),
            ("origBoundary", &corners(on_earth.unwrap_or(extent))),
            (
                "projParameter",
                &projection.as_ref().map_or("!", Projection::definition),
            ),
        ],
    );
}

/// Its edges are those that vehicles use. A pavement that runs the other way is none of them.
fn roundabout(xml: &mut Xml, ring: &Roundabout, edges: &Edges) {
    let driven: Vec<String> = (ring.roads.iter())
        .flat_map(|&road| edges.of_road(road))
        .filter(|id| edges.0[id].lanes.iter().any(|lane| !lane.is_walked()))
        .map(|id| id.to_string())
        .collect();
    let nodes: Vec<String> = ring.nodes.iter().map(ToString::to_string).collect();
    if !driven.is_empty() {
        xml.empty(
            "roundabout",
            &[("nodes", &nodes.join(" ")), ("edges", &driven.join(" "))],
        );
    }
}

/// The network, and the routes.
pub fn encode(
    document: &Document,
    network: &Network,
    options: &Options,
    losses: &mut Losses,
) -> Result<[Vec<u8>; 2], Fault> {
    ensure_roads(document)?;
    let edges = Edges::new(network, losses);
    let mut nodes: Vec<Node> = network
        .pieces()
        .filter_map(|piece| Node::new(network, piece, &edges))
        .collect();
    let programs = signals::programs(network, &mut nodes);
    losses.add_surroundings(document);
    losses.add(
        "restrictions that run through several junctions, which only the routes keep",
        super::long_restrictions(document),
    );

    let mut xml = Xml::new();
    xml.with(
        "net",
        &[
            ("version", &"1.20"),
            ("lefthand", &(document.drive == DriveSide::Left)),
        ],
        |xml| {
            location(xml, document);
            for node in &nodes {
                node.write_edges(xml, &edges);
            }
            edges.write(xml, document.credit.as_deref());
            for program in &programs {
                program.write(xml);
            }
            for node in &nodes {
                node.write(xml, &edges);
            }
            for node in &nodes {
                node.write_connections(xml);
            }
            for ring in roundabouts(document) {
                roundabout(xml, &ring, &edges);
            }
        },
    );
    Ok([
        xml.into_bytes(),
        routes::encode(document, network, &edges, &nodes, options, losses),
    ])
}
