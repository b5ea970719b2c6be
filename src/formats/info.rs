//! The description of a project that `roadsketch info --json` prints.

use serde::Serialize;

use crate::design::check;
use crate::document::{
    CrossSection, Document, DriveSide, NodeId, Problem, RoadClass, RoadId, RoadKind, Structure,
};
use crate::geometry::{Point, Segment, wrap_angle};
use crate::network::{Control, Network, Stretch};

#[derive(Serialize)]
pub struct Info<'a> {
    drive: DriveSide,
    crs: Option<&'a str>,
    pub junctions: Vec<JunctionInfo>,
    pub roads: Vec<RoadInfo<'a>>,
    pub problems: Vec<Problem>,
}

#[derive(Serialize)]
pub struct JunctionInfo {
    id: NodeId,
    position: Point,
    control: Control,
}

#[derive(Serialize)]
pub struct RoadInfo<'a> {
    id: RoadId,
    from: NodeId,
    to: NodeId,
    pub kind: RoadKind,
    class: RoadClass,
    name: Option<&'a str>,
    structure: Structure,
    osm_ways: &'a [i64],
    pub length_m: f64,
    speed_kmh: f64,
    lanes: &'a CrossSection,
    start: Point,
    heading_rad: f64,
    segments: &'a [Segment],
    profile: Vec<[f64; 2]>,
    cut_m3: f64,
    fill_m3: f64,
}

impl<'a> Info<'a> {
    pub fn new(document: &'a Document, network: &'a Network) -> Self {
        let junctions = network.pieces().iter().filter_map(|piece| piece.junction());
        let junctions = junctions.map(|it| JunctionInfo {
            id: it.id,
            position: it.node.position,
            control: it.control,
        });
        let stretches = network.pieces().iter().filter_map(|piece| piece.stretch());
        Self {
            drive: document.drive,
            crs: document.crs.as_deref(),
            junctions: junctions.collect(),
            roads: stretches
                .map(|stretch| RoadInfo::new(document, stretch))
                .collect(),
            problems: [check(document), network.problems().to_vec()].concat(),
        }
    }
}

impl<'a> RoadInfo<'a> {
    fn new(document: &Document, Stretch { id, road, .. }: &'a Stretch) -> Self {
        let (length_m, traits) = (road.length_m(), &road.traits);
        let spacing_m = road.profile.spacing_m(length_m);
        let earthworks = crate::design::earthworks(document, road);
        Self {
            id: *id,
            from: road.from,
            to: road.to,
            kind: traits.kind,
            class: traits.class,
            name: traits.name.as_deref(),
            structure: traits.structure,
            osm_ways: &traits.osm_ways,
            length_m,
            speed_kmh: traits.speed_kmh,
            lanes: &traits.lanes,
            start: road.plan.start.position,
            heading_rad: wrap_angle(road.plan.start.heading_rad),
            segments: &road.plan.segments,
            profile: road
                .profile
                .0
                .iter()
                .enumerate()
                .map(|(step, &z_m)| [step as f64 * spacing_m, z_m])
                .collect(),
            cut_m3: earthworks.cut_m3,
            fill_m3: earthworks.fill_m3,
        }
    }
}
