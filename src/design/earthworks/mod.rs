//! The cuttings and embankments of every road, as a layer over the untouched ground (Applegate
//! 4.1.7).
//!
//! Nothing here is saved. It is derived from the roads and the terrain, road by road and on first
//! use, and is kept for as long as neither changes.

mod carve;
mod quantities;
mod section;

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

pub use carve::Finished;
pub use quantities::Quantities;
pub use section::Section;

use self::section::Template;
use crate::document::{Document, IdMap, Problem, Road, RoadId, Span};
use crate::geometry::Bounds;
use crate::terrain::Heightmap;

/// Sections are at most this far apart.
const STATION_M: f64 = 4.0;

/// A stretch that is built in one way, with a section at each end and evenly between.
pub struct Run {
    pub span: Span,
    pub sections: Vec<Section>,
}

/// One road in its ground.
pub struct Corridor {
    pub road: Arc<Road>,
    pub terrain: Option<Arc<Heightmap>>,
    pub template: Template,
    /// Holds all that it could change.
    pub bounds: Bounds,
    runs: OnceLock<Vec<Run>>,
    /// By the standard of the works that it belongs to.
    pub(super) problems: OnceLock<Vec<Problem>>,
}

impl Corridor {
    fn new(road: &Arc<Road>, terrain: &Option<Arc<Heightmap>>) -> Self {
        let template = Template::of(road);
        Self {
            bounds: road.centre_line().bounds().grown(template.widest_m()),
            road: road.clone(),
            terrain: terrain.clone(),
            template,
            runs: OnceLock::new(),
            problems: OnceLock::new(),
        }
    }

    pub fn ground_m(&self, point: crate::geometry::Point) -> f64 {
        self.terrain
            .as_ref()
            .map_or(0.0, |terrain| terrain.height_m(point))
    }

    pub fn runs(&self) -> &[Run] {
        self.runs.get_or_init(|| {
            let surface = self.road.surface_line();
            let run = |span: Span| {
                let steps = (span.length_m() / STATION_M).ceil().max(1.0);
                let stations_m = (0..=steps as usize)
                    .map(|step| span.from_m + span.length_m() * step as f64 / steps);
                let sections = stations_m.map(|at_m| {
                    self.template
                        .section(&surface, at_m, span.structure, |at| self.ground_m(at))
                });
                Run {
                    span,
                    sections: sections.collect(),
                }
            };
            self.road.runs().into_iter().map(run).collect()
        })
    }

    /// Whether it lies on level ground from end to end, and so moves no earth.
    pub fn is_flush(&self) -> bool {
        self.terrain.is_none()
            && self
                .road
                .profile
                .0
                .iter()
                .all(|height_m| height_m.abs() < 1e-3)
    }
}

/// The corridors of one version of a project.
#[derive(Clone, Default)]
pub struct Works {
    source: Document,
    corridors: IdMap<RoadId, Arc<Corridor>>,
}

impl Works {
    pub fn new(document: &Document) -> Self {
        Self::default().updated(document)
    }

    /// The works of `document`, sharing what they can with these.
    pub fn updated(&self, document: &Document) -> Self {
        let has_same_standard = document.brief.standard == self.source.brief.standard;
        let has_same_site = has_same_standard && document.shares_terrain(&self.source);
        let corridor = |id: RoadId| {
            let road = document.roads().get(&id)?;
            let kept = self.corridors.get(&id).filter(|old| {
                has_same_standard
                    && (Arc::ptr_eq(&old.road, road) || old.road == *road)
                    && Heightmap::agree_within(
                        [old.terrain.as_deref(), document.terrain.as_deref()],
                        old.bounds,
                    )
            });
            Some(
                kept.cloned()
                    .unwrap_or_else(|| Arc::new(Corridor::new(road, &document.terrain))),
            )
        };
        let mut doubtful = document.roads().changes(self.source.roads(), Arc::ptr_eq);
        if !has_same_site {
            doubtful = doubtful
                .iter()
                .chain(document.roads().keys())
                .copied()
                .collect::<BTreeSet<_>>()
                .into_iter()
                .collect();
        }
        let mut corridors = self.corridors.clone();
        for (id, corridor) in doubtful
            .into_par_iter()
            .map(|id| (id, corridor(id)))
            .collect::<Vec<_>>()
        {
            corridors.set(id, corridor);
        }
        Self {
            source: document.clone(),
            corridors,
        }
    }

    pub fn corridors(&self) -> &IdMap<RoadId, Arc<Corridor>> {
        &self.corridors
    }

    pub fn within(&self, area: Bounds) -> impl Iterator<Item = &Corridor> {
        self.corridors
            .within(area, |it| it.bounds)
            .map(|(_, it)| &**it)
    }

    pub fn bounds(&self) -> Bounds {
        self.corridors.bounds(|it| it.bounds)
    }

    /// Of the roads that have been drawn or reshaped. Imported ones are built already.
    pub fn new_work(&self) -> Quantities {
        let new = self
            .source
            .edited_roads()
            .filter(|(_, road)| road.sketch.is_some());
        new.map(|(id, _)| self.corridors[&id].quantities()).sum()
    }
}

impl Document {
    /// What it takes to build the roads that have been drawn or reshaped.
    pub fn quantities(&self) -> Quantities {
        Works::new(self).new_work()
    }
}
