//! Decides where a road is a bridge or a tunnel.

use super::crossings::Passing;
use crate::document::{Cover, Document, Profile, Sketch, Span, Structure};
use crate::geometry::{Bounds, Path};

/// An embankment that would anywhere be higher than this is a bridge.
const BRIDGE_FILL_M: f64 = 12.0;

/// A bridge goes on to each side for as long as the fill would be higher than this.
const ABUTMENT_FILL_M: f64 = 6.0;

/// A cutting that would anywhere be deeper than this is a tunnel.
const TUNNEL_CUT_M: f64 = 20.0;

/// A tunnel goes on for as long as the cut would be deeper than this, which leaves ground over its
/// portals.
const PORTAL_CUT_M: f64 = 10.0;

/// A bridge that is asked for may lie this far below the ground, and a tunnel this far above it.
const WRONG_SIDE_M: f64 = 1.5;

/// The ground and the water are looked at this often.
const PROBE_M: f64 = 2.0;

/// A bridge begins this far from the water or the road that it crosses.
pub const ABUTMENT_M: f64 = 8.0;

/// Two spans that are closer than this are one.
const LEAST_GAP_M: f64 = 16.0;

/// Whether a road so far above the ground, or below, would be a structure.
pub fn is_structure(above_ground_m: f64) -> bool {
    above_ground_m > BRIDGE_FILL_M || -above_ground_m > TUNNEL_CUT_M
}

/// The stretches of a line over which `holds` is true of the distance.
fn stretches(length_m: f64, holds: impl Fn(f64) -> bool) -> Vec<[f64; 2]> {
    let probes = (length_m / PROBE_M).ceil().max(1.0);
    let marks: Vec<(f64, bool)> = (0..=probes as usize)
        .map(|probe| length_m * probe as f64 / probes)
        .map(|at_m| (at_m, holds(at_m)))
        .collect();
    let runs = marks.chunk_by(|a, b| a.1 == b.1).filter(|run| run[0].1);
    runs.map(|run| [run[0].0, run[run.len() - 1].0]).collect()
}

/// The bridges over water, from abutment to abutment.
pub fn water_spans(document: &Document, line: &Path) -> Vec<Span> {
    let area = line.bounds();
    let waters = document.scenery.iter().filter(|it| {
        it.cover == Cover::Water && Bounds::of(it.outline.iter().copied()).intersects(area)
    });
    let waters: Vec<_> = waters.map(|water| water.inside_test()).collect();
    if waters.is_empty() {
        return Vec::new();
    }
    let wet = stretches(line.length_m(), |at_m| {
        waters
            .iter()
            .any(|holds| holds(line.at(at_m).pose.position))
    });
    let spans = wet.into_iter().map(|[from_m, to_m]| {
        Span::new([from_m - ABUTMENT_M, to_m + ABUTMENT_M], Structure::Bridge)
    });
    tidied(spans.collect(), line.length_m())
}

/// All that decides a road's structures, but for its heights.
pub struct Site<'a> {
    pub document: &'a Document,
    pub line: &'a Path,
    pub sketch: &'a Sketch,
    pub waters: &'a [Span],
    pub passings: &'a [Passing],
}

impl Site<'_> {
    pub fn spans(&self, profile: &Profile) -> Vec<Span> {
        let length_m = self.line.length_m();
        let fill_m = |at_m: f64| {
            profile.height_m(at_m / length_m)
                - self.document.ground_m(self.line.at(at_m).pose.position)
        };
        let mut spans = self.waters.to_vec();
        for (structure, sign, most_m, least_m) in [
            (Structure::Bridge, 1.0, BRIDGE_FILL_M, ABUTMENT_FILL_M),
            (Structure::Tunnel, -1.0, TUNNEL_CUT_M, PORTAL_CUT_M),
        ] {
            let deep = stretches(length_m, |at_m| sign * fill_m(at_m) > least_m).into_iter();
            let deep = deep.filter(|&[from_m, to_m]| {
                !stretches(to_m - from_m, |at_m| sign * fill_m(from_m + at_m) > most_m).is_empty()
            });
            spans.extend(deep.map(|ends_m| Span::new(ends_m, structure)));
        }
        // No order makes a bridge under the ground, or a tunnel above it.
        let possible = |span: Span| {
            let sign = match span.structure {
                Structure::Ground => return vec![span],
                Structure::Bridge => 1.0,
                Structure::Tunnel => -1.0,
            };
            let parts = stretches(span.length_m(), |at_m| {
                sign * fill_m(span.from_m + at_m) > -WRONG_SIDE_M
            });
            parts
                .into_iter()
                .map(|ends_m| Span::new(ends_m.map(|at_m| span.from_m + at_m), span.structure))
                .collect()
        };
        let overrules: Vec<Span> = self
            .sketch
            .overrules
            .iter()
            .flat_map(|overrule| possible(overrule.span(self.line)))
            .collect();
        spans.retain(|span| {
            overrules
                .iter()
                .all(|it| span.within(it.from_m, it.to_m).is_none())
        });
        spans.extend(
            overrules
                .into_iter()
                .filter(|it| it.structure != Structure::Ground),
        );
        spans.extend(
            self.passings
                .iter()
                .filter_map(|passing| passing.span(ABUTMENT_M)),
        );
        tidied(spans, length_m)
    }
}

/// In order, apart from each other, and within the road.
fn tidied(mut spans: Vec<Span>, length_m: f64) -> Vec<Span> {
    spans.sort_by(|a, b| a.from_m.total_cmp(&b.from_m));
    let mut tidy: Vec<Span> = Vec::new();
    for span in spans {
        match tidy.last_mut() {
            Some(last)
                if last.structure == span.structure && span.from_m < last.to_m + LEAST_GAP_M =>
            {
                last.to_m = last.to_m.max(span.to_m);
                last.layer =
                    std::cmp::max_by_key(last.layer, span.layer, |layer| layer.unsigned_abs());
            }
            last => {
                let free_m = last.map_or(0.0, |last| last.to_m);
                tidy.extend(span.within(free_m, length_m));
            }
        }
    }
    tidy
}
