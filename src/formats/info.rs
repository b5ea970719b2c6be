//! The description of a project that `roadsketch info --json` prints.

use rayon::prelude::*;
use serde::Serialize;

use crate::design::{Quantities, Works, check};
use crate::document::{
    CrossSection, Document, DriveSide, Finding, NodeId, Problem, RoadClass, RoadId, RoadKind, Span,
    Standard, Structure,
};
use crate::geometry::{Point, Segment, wrap_angle};
use crate::network::{Control, Network, Stretch};

#[derive(Serialize)]
pub struct Info<'a> {
    drive: DriveSide,
    crs: Option<&'a str>,
    standard: Standard,
    /// Of the roads that have been drawn or reshaped.
    pub works: Bill,
    pub junctions: Vec<JunctionInfo>,
    pub roads: Vec<RoadInfo<'a>>,
    pub problems: Vec<Problem>,
    pub import: &'a [Finding],
}

#[derive(Serialize)]
pub struct Bill {
    #[serde(flatten)]
    pub quantities: Quantities,
    pub cost: f64,
}

impl Bill {
    fn new(document: &Document, quantities: Quantities) -> Self {
        Self {
            quantities,
            cost: quantities.cost(&document.criteria.rates),
        }
    }
}

#[derive(Serialize)]
pub struct JunctionInfo {
    id: NodeId,
    position: Point,
    height_m: f64,
    control: Control,
    arms: usize,
    /// No simple outline was found for it, so it is drawn as a convex hull.
    has_plain_outline: bool,
    /// Signals that have the same one here have one plan.
    unit: Option<NodeId>,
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
    /// Its bridges and tunnels.
    spans: Vec<Span>,
    #[serde(flatten)]
    bill: Bill,
}

impl<'a> Info<'a> {
    pub fn new(document: &'a Document, network: &'a Network) -> Self {
        let junctions = network.par_pieces().filter_map(|piece| piece.junction());
        let junctions = junctions.map(|it| JunctionInfo {
            id: it.site.id,
            position: it.site.node.position,
            height_m: it.site.node.height_m,
            control: it.control,
            arms: it.site.arms.len(),
            has_plain_outline: it.surface().is_fallback,
            unit: it.site.signals.as_ref().map(|plan| plan.unit),
        });
        let stretches = network.par_pieces().filter_map(|piece| piece.stretch());
        let works = Works::new(document);
        Self {
            drive: document.drive,
            crs: document.crs.as_deref(),
            standard: document.criteria.standard,
            works: Bill::new(document, works.new_work()),
            junctions: junctions.collect(),
            roads: stretches
                .map(|stretch| RoadInfo::new(document, &works, stretch))
                .collect(),
            problems: check(document, &works)
                .into_iter()
                .chain(network.problems().cloned())
                .collect(),
            import: &document.report,
        }
    }
}

impl<'a> RoadInfo<'a> {
    fn new(document: &Document, works: &Works, Stretch { id, road, .. }: &'a Stretch) -> Self {
        let length_m = road.length_m();
        let traits = &road.traits;
        let spacing_m = road.profile.spacing_m(length_m);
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
            spans: road
                .runs()
                .into_iter()
                .filter(|run| run.structure != Structure::Ground)
                .collect(),
            bill: Bill::new(document, works.corridors()[id].quantities()),
        }
    }
}
