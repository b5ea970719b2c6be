//! One road in its ground, as a row of cross-sections.

use std::sync::{Arc, OnceLock};

use super::section::{Section, Template};
use crate::document::{Problem, Road, Span};
use crate::geometry::{Bounds, Point};
use crate::terrain::Heightmap;

/// Sections are at most this far apart.
pub const STATION_M: f64 = 4.0;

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
    pub(in crate::design) problems: OnceLock<Vec<Problem>>,
}

impl Corridor {
    pub(super) fn new(road: &Arc<Road>, terrain: &Option<Arc<Heightmap>>) -> Self {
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

    pub fn ground_m(&self, point: Point) -> f64 {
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
