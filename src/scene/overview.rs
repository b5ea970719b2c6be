//! Draws a road from far away: a line weighted by its class.

use super::shape::{Coat, Pen, Sheet};
use super::theme::Palette;
use crate::document::{RoadClass, Span, Structure};
use crate::geometry::{Point, polyline};
use crate::network::Stretch;

/// Less than half a pixel at the closest zoom that shows lines.
const SIMPLIFY_M: f64 = 0.4;

const CASING_PX: f64 = 1.4;

pub fn road(sheet: &mut Sheet, palette: &Palette, stretch: &Stretch, run: Span) {
    let traits = &stretch.road.traits;
    let centre = stretch.centre.slice(run.from_m, run.to_m);
    // The corners of the plan and those of the profile, which the 3D view needs.
    let profile: Vec<Point> = centre
        .vertices()
        .iter()
        .map(|at| Point::new(at.at_m, at.z_m))
        .collect();
    let corners = [centre.points().collect(), profile]
        .map(|line| polyline::simplified_indices(&line, SIMPLIFY_M));
    let corners: std::collections::BTreeSet<usize> = corners.into_iter().flatten().collect();
    let points = || corners.iter().map(|&at| centre.vertices()[at].point());
    let ghost = if run.structure == Structure::Tunnel {
        0.6
    } else {
        0.0
    };
    let least_px = match traits.class {
        RoadClass::Path => {
            let colour = if traits.access.has_riders() {
                palette.cycle_lane
            } else {
                palette.path_line
            };
            let pen = Pen::metres(0.8).plus_px(0.6);
            return sheet.line(
                Coat::PathLine,
                colour.mixed(palette.ground, ghost),
                pen,
                points(),
            );
        }
        RoadClass::Service => 0.0,
        RoadClass::Local => 0.6,
        RoadClass::Tertiary => 0.9,
        RoadClass::Secondary => 1.2,
        RoadClass::Primary => 1.6,
        RoadClass::Trunk | RoadClass::Motorway => 2.0,
    };
    let pen = Pen::metres(2.0 * traits.lanes.kerb_m()).plus_px(least_px);
    let [fill, casing] = palette
        .line(traits.class)
        .map(|colour| colour.mixed(palette.ground, ghost));
    let fill = if traits.lanes.0.iter().any(|lane| lane.is_closed) {
        super::markings::CLOSED
    } else {
        fill
    };
    // A casing with round ends would cut across the road on the level below.
    let casing_pen = Pen {
        round_ends: run.layer == 0,
        ..pen.plus_px(if run.structure == Structure::Bridge {
            2.0 * CASING_PX
        } else {
            CASING_PX
        })
    };
    let casing = if run.structure == Structure::Bridge {
        casing.mixed(palette.parapet, 0.85)
    } else {
        casing
    };
    if traits.class > RoadClass::Service {
        sheet.line(Coat::Casing, casing, casing_pen, points());
    } else {
        sheet.line(Coat::PathLine, casing, casing_pen, points());
    }
    sheet.line(Coat::Line(traits.class), fill, pen.rounded(), points());
}
