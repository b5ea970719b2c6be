//! Marks cuttings and embankments as a map does: with hachures that run down from the top of each
//! slope.

use super::shape::{Coat, Pen, Sheet};
use super::theme::Palette;
use crate::design::Corridor;
use crate::geometry::Point;

/// A narrower slope is not marked.
const LEAST_REACH_M: f64 = 1.2;

/// The width of a hachure at the top of the slope.
const HEAD_M: f64 = 0.7;

/// Between two distances along the road.
pub fn hachures(
    sheet: &mut Sheet,
    palette: &Palette,
    corridor: &Corridor,
    [from_m, to_m]: [f64; 2],
) {
    for (run, (side, sign)) in corridor
        .runs()
        .iter()
        .flat_map(|run| [(0, 1.0), (1, -1.0)].map(|side| (run, side)))
    {
        let edge_m = corridor.template.edges_m[side];
        let marked = run.sections.iter().enumerate().map(|(index, section)| {
            let slope = section.sides[side];
            let is_marked =
                slope.reach_m > LEAST_REACH_M && (from_m..to_m).contains(&section.at.at_m);
            (is_marked.then_some(slope.rise > 0.0), index, section)
        });
        for stretch in marked.collect::<Vec<_>>().chunk_by(|a, b| a.0 == b.0) {
            let Some(is_cut) = stretch[0].0 else {
                continue;
            };
            let colour = if is_cut { palette.cut } else { palette.fill }
                .mixed(palette.text, 0.4)
                .faded(0.8);
            let mut toe = Vec::new();
            for &(_, index, section) in stretch {
                let [edge, far]: [Point; 2] = [0.0, section.sides[side].reach_m]
                    .map(|out_m| section.beside(sign * (edge_m + out_m)));
                let (top, foot) = if is_cut { (far, edge) } else { (edge, far) };
                let tip = top.lerp(foot, if index % 2 == 0 { 0.92 } else { 0.5 });
                let head = section.ahead * HEAD_M / 2.0;
                sheet.fill(
                    Coat::Hachure,
                    colour,
                    [top - head, top + head, tip].map(|point| point.extend(section.at.z_m)),
                );
                toe.push(far.extend(section.at.z_m));
            }
            sheet.line(Coat::Hachure, colour, Pen::pixels(0.8), toe);
        }
    }
}
