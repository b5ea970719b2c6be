//! A road from one node to the next.

use serde::{Deserialize, Serialize};

use super::defaults::is_default;
use super::span::SLIVER_M;
use super::{NodeId, Profile, RoadId, RoadTraits, Sketch, Span, Structure};
use crate::geometry::{Bounds, Path, Spline};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum End {
    Start,
    Finish,
}

/// A road and one of its ends, so that both ends of a loop can meet at one junction.
pub type ArmId = (RoadId, End);

impl End {
    pub const BOTH: [Self; 2] = [Self::Start, Self::Finish];

    pub fn other(self) -> Self {
        if self == Self::Start {
            Self::Finish
        } else {
            Self::Start
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Road {
    pub from: NodeId,
    pub to: NodeId,
    pub traits: RoadTraits,
    /// Saved beside the sketch, so that a better fitter never moves an old road.
    pub plan: Spline,
    pub profile: Profile,
    /// Its bridges and tunnels, in order and apart.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub spans: Vec<Span>,
    /// An imported road has none until its shape is edited.
    #[serde(default, skip_serializing_if = "is_default")]
    pub sketch: Option<Box<Sketch>>,
}

impl Road {
    pub fn length_m(&self) -> f64 {
        self.plan.length_m()
    }

    pub fn is_edited(&self) -> bool {
        self.sketch.is_some() || self.traits.is_restyled
    }

    /// Holds its surface, and costs next to nothing.
    pub fn rough_bounds(&self) -> Bounds {
        Bounds::around(
            self.plan.start.position,
            self.length_m() + self.traits.lanes.width_m(),
        )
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

    /// From its start to one of its ends.
    pub fn distance_to(&self, end: End) -> f64 {
        if end == End::Start {
            0.0
        } else {
            self.length_m()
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
            spans: self
                .spans
                .iter()
                .filter_map(|span| Some(span.within(from_m, to_m)?.moved(-from_m)))
                .collect(),
            sketch: self
                .sketch
                .as_ref()
                .map(|sketch| sketch.part(&self.centre_line(), from_m, to_m).into()),
        }
    }

    fn plain_run(&self) -> Span {
        Span {
            from_m: 0.0,
            to_m: self.length_m(),
            structure: self.traits.structure,
            layer: self.traits.layer,
        }
    }

    /// The whole road, as its spans and the stretches between them: at least one.
    pub fn runs(&self) -> Vec<Span> {
        let plain = self.plain_run();
        let mut runs = Vec::new();
        let mut reached_m = 0.0;
        for &span in &self.spans {
            runs.extend(plain.within(reached_m, span.from_m));
            runs.push(span);
            reached_m = span.to_m;
        }
        runs.extend(
            plain
                .within(reached_m, plain.to_m)
                .or(runs.is_empty().then_some(plain)),
        );
        runs
    }

    /// How the road is built at a distance along it.
    pub fn level_at(&self, at_m: f64) -> (i8, Structure) {
        let span = self
            .spans
            .iter()
            .find(|span| (span.from_m - SLIVER_M..=span.to_m + SLIVER_M).contains(&at_m));
        span.map_or((self.traits.layer, self.traits.structure), |span| {
            (span.layer, span.structure)
        })
    }

    /// Whether any of it is above or below the ground's layer.
    pub fn leaves_the_ground(&self) -> bool {
        self.traits.layer != 0 || !self.spans.is_empty()
    }
}
