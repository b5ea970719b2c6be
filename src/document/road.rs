//! A road from one node to the next.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{CrossSection, Modes, NodeId, Profile, RoadClass, RoadKind};
use crate::geometry::{Path, Point, Spline};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum End {
    Start,
    Finish,
}

impl End {
    pub const BOTH: [Self; 2] = [Self::Start, Self::Finish];
}

/// In drawing order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Structure {
    Tunnel,
    Ground,
    Bridge,
}

/// A line as it was drawn.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stroke {
    /// The pen's samples, in metres east and north.
    pub points: Vec<Point>,
    /// The zoom of drawing. Snapping and smoothing are measured in these pixels.
    pub metres_per_pixel: f64,
    /// The kind of road to make.
    pub kind: RoadKind,
    /// The steepest grade allowed, as a fraction, if not the kind's own.
    pub max_grade: Option<f64>,
    /// The road's name.
    pub name: Option<String>,
}

impl Stroke {
    /// A street drawn at one metre to the pixel.
    pub fn new(points: impl IntoIterator<Item = impl Into<Point>>) -> Self {
        Self {
            points: points.into_iter().map(Into::into).collect(),
            metres_per_pixel: 1.0,
            kind: RoadKind::default(),
            max_grade: None,
            name: None,
        }
    }

    pub(crate) fn grade_limit(&self) -> f64 {
        self.max_grade.unwrap_or(self.kind.max_grade())
    }
}

/// Everything about a road but its shape: what its parts inherit when it is split.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RoadTraits {
    pub kind: RoadKind,
    pub class: RoadClass,
    pub name: Option<String>,
    pub speed_kmh: f64,
    pub lanes: CrossSection,
    /// Who may use it. Walkers use the verge where there is no pavement.
    pub access: Modes,
    pub structure: Structure,
    /// Roads on different layers pass over one another. The ground is 0.
    pub layer: i8,
    pub roundabout: bool,
    pub osm_ways: Vec<i64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Road {
    pub from: NodeId,
    pub to: NodeId,
    pub traits: RoadTraits,
    /// Saved beside the stroke, so that a better fitter never moves an old road.
    pub plan: Spline,
    pub profile: Profile,
    /// The whole stroke that a sketched road is a part of.
    pub stroke: Option<Arc<Stroke>>,
}

impl Road {
    pub fn length_m(&self) -> f64 {
        self.plan.length_m()
    }

    pub fn speed_ms(&self) -> f64 {
        self.traits.speed_kmh / 3.6
    }

    pub fn node(&self, end: End) -> NodeId {
        match end {
            End::Start => self.from,
            End::Finish => self.to,
        }
    }

    pub fn height_m(&self, at_m: f64) -> f64 {
        self.profile.height_m(at_m / self.length_m())
    }

    /// The flattened plan with its heights. Its distances are the plan's own.
    pub fn centre_line(&self) -> Path {
        let length_m = self.length_m();
        self.plan
            .path(|at_m| self.profile.height_m(at_m / length_m))
    }

    /// The part between two distances, each with the node that stands there.
    pub fn part(&self, (from_m, from): (f64, NodeId), (to_m, to): (f64, NodeId)) -> Self {
        let length_m = self.length_m();
        let height_m = |at_m| self.profile.height_m((from_m + at_m) / length_m);
        Self {
            from,
            to,
            traits: self.traits.clone(),
            plan: self.plan.slice(from_m, to_m),
            profile: Profile::from_fn(to_m - from_m, height_m),
            stroke: self.stroke.clone(),
        }
    }
}
