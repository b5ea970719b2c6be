//! Draws roads and junctions from close by: asphalt, pavements, kerbs and structures.

use glam::DVec3;

use super::Colour;
use super::land::SHADOW_M;
use super::markings;
use super::shape::{Coat, Pen, Sheet, along, band};
use super::theme::Palette;
use crate::document::{LaneUse, RoadKind, RoadTraits, Structure};
use crate::geometry::Point;
use crate::network::{Junction, Stretch};

/// Half of each of these lines is hidden under the surface that it borders.
const EDGE: Pen = Pen::pixels(1.5);
const KERB: Pen = Pen::metres(0.4);
const PARAPET: Pen = Pen::metres(0.9).plus_px(1.0);

/// A road reaches this far into its junctions, so that no seam shows between them.
const SEAM_M: f64 = 0.05;

const TUNNEL_DASHES_M: [f64; 2] = [3.0, 5.0];

/// A bridge stands this many times as high as a house, to judge by its shadow.
const BRIDGE_SHADOW: f64 = 2.0;

fn surface(palette: &Palette, traits: &RoadTraits) -> (Coat, Colour) {
    match traits.kind {
        _ if !traits.lanes.has(LaneUse::Car) => (Coat::CycleTrack, palette.cycle_lane),
        RoadKind::Shared => (Coat::Carriageway, palette.setts),
        _ => (Coat::Carriageway, palette.asphalt),
    }
}

pub fn road(sheet: &mut Sheet, palette: &Palette, stretch: &Stretch) {
    let traits = &stretch.road.traits;
    let (kerb_m, pavements_m) = (traits.lanes.kerb_m(), traits.lanes.pavements_m());
    let edges_m = [kerb_m + pavements_m[0], -kerb_m - pavements_m[1]];
    let [from_m, to_m] = stretch.mouths.map(|mouth| mouth.trim_m - SEAM_M);
    // A footway runs on to its node, under whatever it meets there.
    let centre = match traits.lanes.has_carriageway() {
        true => stretch
            .centre
            .slice(from_m, stretch.centre.length_m() - to_m),
        false => (*stretch.centre).clone(),
    };
    let outline = band(&centre, edges_m[0], edges_m[1]);
    match traits.structure {
        Structure::Tunnel => {
            for edge_m in edges_m {
                sheet.dashes(
                    Coat::Edge,
                    palette.edge.mixed(palette.parapet, 0.3),
                    EDGE,
                    &centre.offset(edge_m),
                    TUNNEL_DASHES_M,
                );
            }
            return sheet.fill(Coat::Pavement, palette.tunnel, outline);
        }
        Structure::Bridge => {
            sheet.fill(
                Coat::Shadow,
                palette.shadow,
                outline
                    .iter()
                    .map(|&point| point + BRIDGE_SHADOW * SHADOW_M),
            );
            for edge_m in edges_m {
                sheet.line(
                    Coat::Edge,
                    palette.parapet,
                    PARAPET,
                    along(&stretch.trimmed().offset(edge_m)),
                );
            }
        }
        Structure::Ground => {}
    }
    if !traits.lanes.has_carriageway() {
        let pen = Pen {
            round_ends: traits.layer == 0,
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
        sheet.fill(Coat::Pavement, palette.pavement, outline);
    }
    let (coat, colour) = surface(palette, traits);
    sheet.fill(coat, colour, band(&centre, kerb_m, -kerb_m));
    markings::paint(sheet, palette, stretch);
}

pub fn junction(sheet: &mut Sheet, palette: &Palette, junction: &Junction, structure: Structure) {
    let Some(leading) = junction
        .leading_road()
        .filter(|road| road.traits.lanes.has_carriageway())
    else {
        return;
    };
    let raised = |points: &[Point]| -> Vec<DVec3> {
        points
            .iter()
            .map(|point| point.extend(junction.node.height_m))
            .collect()
    };
    let apron = raised(&junction.apron);
    match structure {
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
        .arms
        .iter()
        .any(|(_, road)| road.traits.lanes.pavements_m() != [0.0; 2])
    {
        sheet.fill(Coat::Pavement, palette.pavement, apron);
        for kerb in junction
            .kerbs
            .iter()
            .filter(|_| leading.traits.kind != RoadKind::Shared)
        {
            sheet.line(Coat::Kerb, palette.kerb, KERB, raised(kerb));
        }
    }
    let (coat, colour) = surface(palette, &leading.traits);
    sheet.fill(coat, colour, raised(&junction.kerbs.concat()));
}
