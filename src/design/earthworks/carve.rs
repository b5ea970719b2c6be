//! The ground with its earthworks, on a grid of any fineness.
//!
//! Each road gives the ground a floor, which is its embankment, and a ceiling, which is its
//! cutting. Where roads disagree the ceiling wins, so that none is ever buried.

use std::f64::consts::SQRT_2;

use super::corridor::{Corridor, Run, STATION_M};
use super::section::{CUT_SLOPE, FILL_SLOPE, Section, Side, with_margin_m};
use crate::document::Structure;
use crate::geometry::{Bounds, Point};
use crate::terrain::Lattice;

/// Under a road, the ground's mesh is lowered by this, so that it does not show through.
const BEDDING_M: f64 = 0.08;

/// Under a road, the ground's mesh is lowered by this share of a cell's width as well.
const BEDDING_IN_CELLS: f64 = 0.03;

/// Beyond its toe a slope steepens by this much more, so that it comes to the ground without a
/// step.
const BEYOND_TOE: f64 = 3.0;

/// Ahead of the end of a road, or under a bridge, a slope is this many times as steep as at the
/// side.
const END_STEEPNESS: f64 = 3.0;

/// Heights for each corner of a lattice.
pub struct Finished {
    pub heights_m: Vec<f64>,
    /// A mesh that is nowhere above these has every triangle under every road, however coarse it
    /// is.
    pub beds_m: Vec<f64>,
}

impl Finished {
    pub fn new<'a>(
        lattice: Lattice,
        ground_m: &[f64],
        corridors: impl Iterator<Item = &'a Corridor>,
    ) -> Self {
        let all = |height_m| vec![height_m; lattice.len()];
        let mut limits = Limits {
            lattice,
            floors_m: all(f64::MIN),
            ceilings_m: all(f64::MAX),
            beds_m: all(f64::MAX),
        };
        for corridor in corridors {
            for run in corridor.runs() {
                limits.add(corridor, run);
            }
        }
        let finished = |at: usize| {
            ground_m[at]
                .max(limits.floors_m[at])
                .min(limits.ceilings_m[at])
        };
        Self {
            heights_m: (0..lattice.len()).map(finished).collect(),
            beds_m: limits.beds_m,
        }
    }
}

struct Limits {
    lattice: Lattice,
    floors_m: Vec<f64>,
    ceilings_m: Vec<f64>,
    beds_m: Vec<f64>,
}

fn corners(lattice: Lattice, area: Bounds) -> impl Iterator<Item = (usize, Point)> {
    let [columns, rows] = lattice.within(area);
    rows.flat_map(move |row| {
        columns.clone().map(move |column| {
            (
                row * lattice.columns + column,
                lattice.position(column, row),
            )
        })
    })
}

impl Limits {
    fn add(&mut self, corridor: &Corridor, Run { span, sections }: &Run) {
        if span.structure == Structure::Tunnel {
            return;
        }
        for section in sections {
            self.bed(corridor, section);
        }
        if span.structure == Structure::Bridge {
            return;
        }
        for pair in sections.windows(2) {
            self.slopes(corridor, [&pair[0], &pair[1]]);
        }
        for (section, outward) in [(&sections[0], -1.0), (&sections[sections.len() - 1], 1.0)] {
            // A cutting ends at the face of its tunnel.
            if corridor.road.level_at(section.at.at_m + outward * 0.1).1 != Structure::Tunnel {
                self.cone(corridor, section, outward);
            }
        }
    }

    /// Holds the corner at `at` within the slopes of `side`, from an edge at `z_m` that is `out_m`
    /// away.
    fn hold(&mut self, at: usize, z_m: f64, out_m: f64, side: Side) {
        if out_m <= with_margin_m(side.reach_m) {
            let beyond_m = BEYOND_TOE * (out_m - side.reach_m - 1.0).max(0.0);
            self.floors_m[at] =
                self.floors_m[at].max(z_m - beyond_m - out_m * FILL_SLOPE.max(-side.rise));
            self.ceilings_m[at] =
                self.ceilings_m[at].min(z_m + beyond_m + out_m * CUT_SLOPE.max(side.rise));
        }
    }

    /// Between the planes of two sections.
    fn slopes(&mut self, corridor: &Corridor, [a, b]: [&Section; 2]) {
        let edges_m = corridor.template.edges_m;
        let toe = |section: &Section, side: usize| {
            section.beside(
                [1.0, -1.0][side] * (edges_m[side] + with_margin_m(section.sides[side].reach_m)),
            )
        };
        for (at, point) in corners(
            self.lattice,
            Bounds::of([toe(a, 0), toe(a, 1), toe(b, 0), toe(b, 1)]),
        ) {
            let from = a.local(point);
            let to = b.local(point);
            if from.x >= 0.0 && to.x <= 0.0 {
                let share = from.x / (from.x - to.x).max(1e-9);
                let mix = |a: f64, b: f64| a + (b - a) * share;
                let left_m = mix(from.y, to.y);
                let side = usize::from(left_m < 0.0);
                let slope = Side {
                    rise: mix(a.sides[side].rise, b.sides[side].rise),
                    reach_m: mix(a.sides[side].reach_m, b.sides[side].reach_m),
                };
                self.hold(
                    at,
                    mix(a.at.z_m, b.at.z_m),
                    (left_m.abs() - edges_m[side]).max(0.0),
                    slope,
                );
            }
        }
    }

    /// Round the end of a run, from the one side's slope to the other's.
    fn cone(&mut self, corridor: &Corridor, section: &Section, outward: f64) {
        let edges_m = corridor.template.edges_m;
        for (at, point) in corners(
            self.lattice,
            Bounds::around(section.at.pose.position, corridor.template.widest_m()),
        ) {
            let local = section.local(point);
            if local.x * outward > 0.0 {
                let side = usize::from(local.y < 0.0);
                let out_m =
                    (END_STEEPNESS * local.x).hypot((local.y.abs() - edges_m[side]).max(0.0));
                let reach_m = section.sides[0].reach_m.max(section.sides[1].reach_m);
                self.hold(
                    at,
                    section.at.z_m,
                    out_m,
                    Side {
                        reach_m,
                        ..section.sides[side]
                    },
                );
            }
        }
    }

    /// Keeps every corner of a cell that the road touches here under the road's own plane.
    fn bed(&mut self, corridor: &Corridor, section: &Section) {
        let cell_m = self.lattice.cell_m;
        let paved_m = corridor.template.paved_m;
        let ahead_m = SQRT_2 * cell_m + 0.75 * STATION_M;
        let aside_m = SQRT_2 * cell_m;
        let area = Bounds::around(
            section.at.pose.position,
            ahead_m.hypot(aside_m + paved_m[0].max(paved_m[1])),
        );
        for (at, point) in corners(self.lattice, area) {
            let local = section.local(point);
            if local.x.abs() <= ahead_m
                && (-paved_m[1] - aside_m..=paved_m[0] + aside_m).contains(&local.y)
            {
                let plane_m = section.at.z_beside_m(local.y) + section.grade * local.x;
                self.beds_m[at] =
                    self.beds_m[at].min(plane_m - BEDDING_M - BEDDING_IN_CELLS * cell_m);
            }
        }
    }
}
