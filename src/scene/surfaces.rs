//! Draws roads and junctions from close by: asphalt, pavements, kerbs and structures.

use std::sync::Arc;

use glam::DVec3;

use super::Colour;
use super::land::SHADOW_M;
use super::markings;
use super::shape::{Coat, Dashes, Figure, Pen, Sheet, along, outline};
use super::theme::Palette;
use crate::document::{LaneUse, Regime, RoadKind, RoadTraits, Span, Structure};
use crate::geometry::Point;
use crate::network::{Junction, Piece, Stretch};

/// Half of each of these lines is hidden under the surface that it borders.
const EDGE: Pen = Pen::pixels(1.5);
const KERB: Pen = Pen::metres(0.4);
const PARAPET: Pen = Pen::metres(0.9).plus_px(1.0);

/// A road reaches this far into its junctions, so that no seam shows between them.
const SEAM_M: f64 = 0.05;

/// The radius of the disc that is painted on a mini-roundabout.
const MINI_ISLAND_M: f64 = 1.5;

/// Carriageways that overlap by more than this lie on one another.
const SHARED_M: f64 = 1.2;

/// A road is probed this often for a carriageway that it lies on.
const PROBE_M: f64 = 2.0;

/// A long road is probed no more than this many times.
const MAX_PROBES: f64 = 60.0;

const TUNNEL_DASHES: Dashes = Dashes {
    dash_m: 3.0,
    period_m: 5.0,
};

/// A bridge stands this many times as high as a house, to judge by its shadow.
const BRIDGE_SHADOW: f64 = 2.0;

fn surface(palette: &Palette, traits: &RoadTraits) -> (Coat, Colour) {
    match traits.kind {
        _ if !traits.lanes.has(LaneUse::Car) && !traits.lanes.has(LaneUse::Bus) => {
            (Coat::CycleTrack, palette.cycle_lane)
        }
        RoadKind::Shared => (Coat::Carriageway, palette.setts),
        _ => (Coat::Carriageway, palette.asphalt),
    }
}

/// `others` are the pieces about it.
pub fn road(
    sheet: &mut Sheet,
    palette: &Palette,
    stretch: &Stretch,
    run: Span,
    others: &[Arc<Piece>],
) {
    let traits = &stretch.road.traits;
    let kerb_m = traits.lanes.kerb_m();
    let pavements_m = traits.lanes.pavements_m();
    let edges_m = [kerb_m + pavements_m[0], -kerb_m - pavements_m[1]];
    // A footway runs on to its node, under whatever it meets there.
    let [from_m, to_m] = if traits.lanes.has_carriageway() {
        stretch.between_mouths_m()
    } else {
        [run.from_m, run.to_m]
    };
    let Some(part) = run.within(from_m, to_m) else {
        return;
    };
    let centre = stretch
        .centre
        .slice(part.from_m - SEAM_M, part.to_m + SEAM_M);
    match run.structure {
        Structure::Tunnel => {
            for edge_m in edges_m {
                sheet.dashes(
                    Coat::Edge,
                    palette.edge.mixed(palette.parapet, 0.3),
                    EDGE,
                    &centre.offset(edge_m),
                    TUNNEL_DASHES,
                );
            }
            return sheet.band(Coat::Pavement, palette.tunnel, &centre, edges_m);
        }
        Structure::Bridge => {
            // It stops short of the ends, or it would fall on the road that carries on.
            let inset_m = (BRIDGE_SHADOW * SHADOW_M.length()).min(centre.length_m() / 2.0);
            let shading = centre.slice(inset_m, centre.length_m() - inset_m);
            sheet.fill(
                Coat::Shadow,
                palette.shadow,
                outline(&shading, edges_m[0], edges_m[1])
                    .into_iter()
                    .map(|point| point + BRIDGE_SHADOW * SHADOW_M),
            );
            for edge_m in edges_m {
                sheet.line(
                    Coat::Edge,
                    palette.parapet,
                    PARAPET,
                    along(&centre.offset(edge_m)),
                );
            }
        }
        Structure::Ground => {}
    }
    if !traits.lanes.has_carriageway() {
        let pen = Pen {
            round_ends: run.layer == 0,
            ..Pen::metres(2.0 * kerb_m)
        };
        sheet.line(
            Coat::Edge,
            palette.path_line,
            pen.plus_px(EDGE.width_px),
            along(&centre),
        );
        return sheet.line(Coat::Footway, palette.footway, pen, along(&centre));
    }
    for (side, sign) in [(0, 1.0), (1, -1.0)] {
        sheet.line(
            Coat::Edge,
            palette.edge,
            EDGE,
            along(&centre.offset(edges_m[side])),
        );
        if pavements_m[side] > 0.0 && traits.kind != RoadKind::Shared {
            sheet.line(
                Coat::Kerb,
                palette.kerb,
                KERB,
                along(&centre.offset(sign * kerb_m)),
            );
        }
    }
    if pavements_m != [0.0; 2] {
        sheet.band(Coat::Pavement, palette.pavement, &centre, edges_m);
    }
    let (coat, colour) = surface(palette, traits);
    sheet.band(coat, colour, &centre, [kerb_m, -kerb_m]);
    markings::paint(
        sheet,
        palette,
        stretch,
        part,
        &own_stretches(stretch, part, others),
    );
}

/// The parts of a carriageway that no other lies on. Lines anywhere else would cross those of the
/// other.
fn own_stretches(stretch: &Stretch, part: Span, others: &[Arc<Piece>]) -> Vec<Span> {
    let traits = &stretch.road.traits;
    let area = stretch.centre.bounds();
    let others = others
        .iter()
        .filter(|piece| piece.is_driven && piece.bounds.intersects(area))
        .filter_map(|piece| piece.stretch());
    let others: Vec<&Stretch> = others
        .filter(|it| {
            it.id != stretch.id
                && it.road.traits.lanes.has(LaneUse::Car)
                && it.road.traits.class >= traits.class
        })
        .collect();
    let is_shared = |at_m: f64| {
        let own = stretch.centre.at(at_m);
        others.iter().any(|other| {
            let near = other.centre.nearest(own.pose.position);
            let [from_m, to_m] = other.between_mouths_m();
            let overlap_m = traits.lanes.kerb_m() + other.road.traits.lanes.kerb_m()
                - near.pose.position.distance(own.pose.position);
            (from_m..to_m).contains(&near.at_m)
                && overlap_m > SHARED_M
                && (near.z_m - own.z_m).abs() < 1.0
        })
    };
    let steps = (part.length_m() / PROBE_M).ceil().clamp(1.0, MAX_PROBES);
    let probes: Vec<(f64, bool)> = (0..=steps as usize)
        .map(|step| part.from_m + part.length_m() * step as f64 / steps)
        .map(|at_m| (at_m, is_shared(at_m)))
        .collect();
    let runs = probes.chunk_by(|a, b| a.1 == b.1).filter(|run| !run[0].1);
    runs.filter_map(|run| part.within(run[0].0, run[run.len() - 1].0))
        .collect()
}

pub fn junction(sheet: &mut Sheet, palette: &Palette, junction: &Junction) {
    let Some(leading) = junction
        .leading_road()
        .filter(|road| road.traits.lanes.has_carriageway())
    else {
        return;
    };
    let paved_area = junction.surface();
    let raised = |points: &[Point]| -> Vec<DVec3> {
        points
            .iter()
            .map(|point| point.extend(paved_area.height_m(*point)))
            .collect()
    };
    let apron = raised(&paved_area.apron);
    match junction.level().1 {
        Structure::Tunnel => return sheet.fill(Coat::Pavement, palette.tunnel, apron),
        Structure::Bridge => {
            sheet.fill(
                Coat::Shadow,
                palette.shadow,
                apron.iter().map(|&point| point + BRIDGE_SHADOW * SHADOW_M),
            );
            sheet.ring(Coat::Edge, palette.parapet, PARAPET, &apron);
        }
        Structure::Ground => sheet.ring(Coat::Edge, palette.edge, EDGE, &apron),
    }
    if junction
        .site
        .arms
        .iter()
        .any(|(_, road)| road.traits.lanes.pavements_m() != [0.0; 2])
    {
        sheet.add(Coat::Pavement, paved(junction, apron, palette.pavement));
        for kerb in paved_area
            .kerbs
            .iter()
            .filter(|_| leading.traits.kind != RoadKind::Shared)
        {
            sheet.line(Coat::Kerb, palette.kerb, KERB, raised(kerb));
        }
    }
    let (coat, colour) = surface(palette, &leading.traits);
    sheet.add(
        coat,
        paved(junction, raised(&paved_area.kerbs.concat()), colour),
    );
    let neighbours = junction
        .site
        .signals
        .as_ref()
        .map_or(&[][..], |it| &it.neighbours);
    for (index, first) in neighbours.iter().enumerate() {
        for second in &neighbours[..index] {
            sheet.fill(
                coat,
                colour,
                [first, second, &junction.site.node]
                    .map(|node| node.position.extend(node.height_m)),
            );
        }
    }
    if junction.site.rules.regime == Regime::MiniRoundabout {
        let rim = (0..24).map(|step| {
            junction.site.node.position
                + MINI_ISLAND_M * Point::from_angle(f64::from(step) * std::f64::consts::TAU / 24.0)
        });
        sheet.fill(Coat::Paint, palette.paint, raised(&rim.collect::<Vec<_>>()));
    }
}

/// A fan from the node, which keeps the node's own height, if that can see the whole outline.
fn paved(junction: &Junction, outline: Vec<DVec3>, colour: Colour) -> Figure {
    let hub = junction
        .site
        .node
        .position
        .extend(junction.site.node.height_m);
    let rim = || outline.iter().chain(outline.first());
    if rim()
        .zip(rim().skip(1))
        .all(|(a, b)| (a - hub).cross(b - hub).z >= 0.0)
    {
        Figure::Strip(rim().flat_map(|&corner| [corner, hub]).collect(), 2, colour)
    } else {
        Figure::Fill(outline, colour)
    }
}
