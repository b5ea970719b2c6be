//! A stroke, and what a road remembers of it.

use serde::{Deserialize, Serialize};

use super::{RoadKind, Span, Structure};
use crate::geometry::{Path, Point};

/// A place on a road is looked for within this share of its guide, which may pass there twice.
const SEARCH_SHARE: f64 = 0.15;

/// A line as it was drawn.
#[derive(Clone, Debug, PartialEq)]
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
    /// From 0, as drawn, to 1, eased to the radii and spirals of the road's speed.
    pub easing: f64,
    /// How far regions and easing may take the road from the stroke. `None` is no limit.
    pub max_deviation_m: Option<f64>,
    /// Points that the road must pass through.
    pub pins: Vec<Point>,
    /// From 0, following the ground, to 1, cutting through it.
    pub levelling: f64,
    /// Whether the road may leave the stroke to save earthwork.
    pub meanders: bool,
    /// The speed limit, if not the kind's own.
    pub speed_kmh: Option<f64>,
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
            easing: 0.0,
            max_deviation_m: None,
            pins: Vec::new(),
            levelling: Sketch::USUAL_LEVELLING,
            meanders: false,
            speed_kmh: None,
        }
    }

    pub(crate) fn to_sketch(&self) -> Sketch {
        Sketch {
            guide: self.points.clone(),
            pins: self.pins.clone(),
            metres_per_pixel: self.metres_per_pixel,
            max_grade: self.max_grade.unwrap_or(self.kind.max_grade()),
            easing: self.easing,
            max_deviation_m: self.max_deviation_m,
            stroke_m: crate::geometry::polyline::length_m(&self.points),
            levelling: self.levelling,
            meanders: self.meanders,
            height_pins: Vec::new(),
            overrules: Vec::new(),
        }
    }
}

/// What the designer meant by one road: all that is needed to solve it again.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sketch {
    /// The road's part of the stroke, before any region, pin or easing moved it.
    pub guide: Vec<Point>,
    pub pins: Vec<Point>,
    pub metres_per_pixel: f64,
    pub max_grade: f64,
    pub easing: f64,
    pub max_deviation_m: Option<f64>,
    /// The length of the whole stroke. Where two are otherwise equal, the longer is the main road.
    pub stroke_m: f64,
    pub levelling: f64,
    pub meanders: bool,
    pub height_pins: Vec<HeightPin>,
    pub overrules: Vec<Overrule>,
}

/// A height that the road must have where it is nearest to a point. So it outlasts a change of
/// plan.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct HeightPin {
    pub position: Point,
    pub height_m: f64,
}

/// The designer's choice of structure, between the places that are nearest to two points.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Overrule {
    pub ends: [Point; 2],
    pub structure: Structure,
}

impl Overrule {
    /// Its points are a little inside the stretch, so that those of a whole loop are not the same.
    const INSET_M: f64 = 0.2;

    pub fn new(line: &Path, [from_m, to_m]: [f64; 2], structure: Structure) -> Self {
        Self {
            ends: [from_m + Self::INSET_M, to_m - Self::INSET_M]
                .map(|at_m| line.at(at_m).pose.position),
            structure,
        }
    }

    pub fn span(&self, line: &Path) -> Span {
        let [a_m, b_m] = self.ends.map(|end| line.nearest(end).at_m);
        Span::new(
            [a_m.min(b_m) - Self::INSET_M, a_m.max(b_m) + Self::INSET_M],
            self.structure,
        )
    }
}

impl Sketch {
    /// Irons out bumps of about twenty metres.
    pub const USUAL_LEVELLING: f64 = 0.2;

    /// The sketch of the part of a road between two distances along its `centre` line.
    pub fn part(&self, centre: &Path, from_m: f64, to_m: f64) -> Self {
        let guide = Path::through(&self.guide);
        let on_guide_m = |at_m: f64| {
            let share = at_m / centre.length_m();
            if !(1e-9..1.0 - 1e-9).contains(&share) {
                return share.round() * guide.length_m();
            }
            let [low_m, high_m] = [share - SEARCH_SHARE, share + SEARCH_SHARE]
                .map(|share| share.clamp(0.0, 1.0) * guide.length_m());
            low_m
                + guide
                    .slice(low_m, high_m)
                    .nearest(centre.at(at_m).pose.position)
                    .at_m
        };
        let first_m = on_guide_m(from_m);
        let last_m = on_guide_m(to_m);
        // Where the two searches cross over, the road itself is the best guide that there is.
        let part = if last_m - first_m > (to_m - from_m) / 4.0 {
            guide.slice(first_m, last_m)
        } else {
            centre.slice(from_m, to_m)
        };
        let pins = self
            .pins
            .iter()
            .filter(|&&pin| (from_m..to_m).contains(&centre.nearest(pin).at_m));
        let overrules = self
            .overrules
            .iter()
            .filter_map(|it| it.span(centre).within(from_m, to_m));
        Self {
            guide: part.points().collect(),
            pins: pins.copied().collect(),
            height_pins: self
                .height_pins
                .iter()
                .copied()
                .filter(|pin| {
                    (from_m - 1e-3..to_m + 1e-3).contains(&centre.nearest(pin.position).at_m)
                })
                .collect(),
            overrules: overrules
                .map(|span| Overrule::new(centre, [span.from_m, span.to_m], span.structure))
                .collect(),
            ..*self
        }
    }
}
