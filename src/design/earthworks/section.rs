//! A cross-section of a road in its ground: a level formation with verges, and a slope from each
//! edge to where it meets the ground. Crossfall is made in the paving, and moves no earth.

use crate::document::{LaneUse, Road, Structure};
use crate::geometry::{Path, Point, Vertex, wrap_angle};

/// The side of a cutting rises 1 in 1.5.
pub const CUT_SLOPE: f64 = 1.0 / 1.5;

/// The side of an embankment falls 1 in 2.
pub const FILL_SLOPE: f64 = 1.0 / 2.0;

/// The verge of a new road for motor vehicles.
const VERGE_M: f64 = 1.5;

/// The verge of an imported road, or of a path.
const NARROW_VERGE_M: f64 = 0.5;

/// A slope that would not meet the ground within this is made as steep as it must be to do so.
const MAX_REACH_M: f64 = 60.0;

/// The terrain holds a mapped road's earthworks already, so that is only benched into it.
const MAPPED_REACH_M: f64 = 8.0;

/// The ground is looked at this often across the road.
const PROBE_M: f64 = 1.5;

/// A slope may shape the ground for this many times its reach.
const TOE_MARGIN_RATIO: f64 = 1.2;

/// Even a slope with no reach may shape the ground for this far.
const TOE_MARGIN_M: f64 = 3.0;

/// The side slope from one edge of the formation.
#[derive(Clone, Copy, Debug, Default)]
pub struct Side {
    /// For each metre outwards. It is above 0 in a cutting.
    pub rise: f64,
    pub reach_m: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Section {
    pub at: Vertex,
    pub ahead: Point,
    pub grade: f64,
    /// The left and the right.
    pub sides: [Side; 2],
    /// The volumes for each metre of centre line, which in a bend are not quite the areas.
    pub cut_m2: f64,
    pub fill_m2: f64,
}

impl Section {
    pub fn beside(&self, left_m: f64) -> Point {
        self.at.pose.position + self.ahead.perp() * left_m
    }

    /// How far a point is ahead of it, and to the left.
    pub fn local(&self, point: Point) -> Point {
        let offset = point - self.at.pose.position;
        Point::new(offset.dot(self.ahead), self.ahead.perp_dot(offset))
    }
}

/// A slope is carried on a little beyond its toe, which was found on ground that is not smoothed.
pub fn with_margin_m(reach_m: f64) -> f64 {
    TOE_MARGIN_RATIO * reach_m + TOE_MARGIN_M
}

/// What all sections of one road share. Pairs are for the left and the right.
#[derive(Clone, Copy, Debug)]
pub struct Template {
    /// From the centre line to the edges of the paving, and of the formation.
    pub paved_m: [f64; 2],
    pub edges_m: [f64; 2],
    max_reach_m: f64,
}

impl Template {
    pub fn of(road: &Road) -> Self {
        let lanes = &road.traits.lanes;
        let is_new = road.sketch.is_some();
        let paved_m = lanes
            .pavements_m()
            .map(|pavement_m| lanes.kerb_m() + pavement_m);
        let verge_m = if is_new && lanes.has(LaneUse::Car) {
            VERGE_M
        } else {
            NARROW_VERGE_M
        };
        Self {
            paved_m,
            edges_m: paved_m.map(|it| it + verge_m),
            max_reach_m: if is_new { MAX_REACH_M } else { MAPPED_REACH_M },
        }
    }

    pub fn widest_m(&self) -> f64 {
        self.edges_m[0].max(self.edges_m[1]) + with_margin_m(self.max_reach_m)
    }

    pub fn section(
        &self,
        surface: &Path,
        at_m: f64,
        structure: Structure,
        ground_m: impl Fn(Point) -> f64,
    ) -> Section {
        let at = surface.at(at_m);
        let (step, _) = surface.locate(at_m);
        let [a, b] = [step, step + 1].map(|index| surface.vertices()[index]);
        let step_m = (b.at_m - a.at_m).max(1e-9);
        let curvature = wrap_angle(b.pose.heading_rad - a.pose.heading_rad) / step_m;
        let mut section = Section {
            at,
            ahead: at.pose.direction(),
            grade: (b.z_m - a.z_m) / step_m,
            sides: Default::default(),
            cut_m2: 0.0,
            fill_m2: 0.0,
        };
        if structure != Structure::Ground {
            return section;
        }
        for (side, sign) in [(0, 1.0), (1, -1.0)] {
            let here = section;
            let above_m = |out_m: f64| ground_m(here.beside(sign * out_m)) - at.z_m;
            let mut areas = Areas {
                shrinking: sign * curvature,
                ..Areas::default()
            };
            let edge_m = self.edges_m[side];
            let probes = (self.edges_m[side] / PROBE_M).ceil();
            let mut last = (0.0, above_m(0.0));
            for out_m in (1..=probes as usize).map(|probe| edge_m * probe as f64 / probes) {
                let next = (out_m, above_m(out_m));
                areas.add(std::mem::replace(&mut last, next), next);
            }
            let usual = if last.1 > 0.0 { CUT_SLOPE } else { -FILL_SLOPE };
            let (slope, areas) = self
                .daylight(last, usual, areas, above_m)
                .unwrap_or_else(|| {
                    let rise = above_m(edge_m + self.max_reach_m) / self.max_reach_m;
                    self.daylight(last, rise * (1.0 + 1e-9), areas, above_m)
                        .unwrap_or((Side::default(), areas))
                });
            section.sides[side] = slope;
            section.cut_m2 += areas.cut_m2;
            section.fill_m2 += areas.fill_m2;
        }
        section
    }

    /// Follows a slope from the `edge`, where the ground is so far above the road, until it meets
    /// the ground.
    fn daylight(
        &self,
        edge: (f64, f64),
        rise: f64,
        mut areas: Areas,
        above_m: impl Fn(f64) -> f64,
    ) -> Option<(Side, Areas)> {
        if edge.1.abs() < 1e-6 {
            return Some((Side::default(), areas));
        }
        let probes = (self.max_reach_m / PROBE_M).ceil();
        let mut last = edge;
        for reach_m in (1..=probes as usize).map(|probe| self.max_reach_m * probe as f64 / probes) {
            let next = (edge.0 + reach_m, above_m(edge.0 + reach_m) - rise * reach_m);
            if next.1 * edge.1 <= 0.0 {
                let toe = (zero_m(last, next), 0.0);
                areas.add(last, toe);
                return Some((
                    Side {
                        rise,
                        reach_m: toe.0 - edge.0,
                    },
                    areas,
                ));
            }
            areas.add(std::mem::replace(&mut last, next), next);
        }
        None
    }
}

/// Where the line through two depths, each at its distance, has none.
fn zero_m(a: (f64, f64), b: (f64, f64)) -> f64 {
    a.0 + (b.0 - a.0) * a.1 / (a.1 - b.1)
}

#[derive(Clone, Copy, Default)]
struct Areas {
    cut_m2: f64,
    fill_m2: f64,
    /// By this share for each metre outwards, a parallel is shorter than the centre line (Pappus).
    shrinking: f64,
}

impl Areas {
    /// Adds the strip between two distances from the centre line, each with the ground's height
    /// above the works.
    fn add(&mut self, a: (f64, f64), b: (f64, f64)) {
        if a.1 * b.1 < 0.0 {
            let level = (zero_m(a, b), 0.0);
            self.add(a, level);
            return self.add(level, b);
        }
        let area_m2 =
            (b.0 - a.0) * a.1.midpoint(b.1) * (1.0 - self.shrinking * a.0.midpoint(b.0)).max(0.0);
        self.cut_m2 += area_m2.max(0.0);
        self.fill_m2 -= area_m2.min(0.0);
    }
}
