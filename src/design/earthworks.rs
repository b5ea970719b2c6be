//! The volumes between a road's surface and the untouched ground, with no side slopes.

use crate::document::{Document, Road, Structure};

/// The size of the cells that are summed, along the road and at most across it.
const CELL_M: f64 = 2.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Earthworks {
    pub cut_m3: f64,
    pub fill_m3: f64,
}

/// Nothing for a bridge or a tunnel.
pub fn earthworks(document: &Document, road: &Road) -> Earthworks {
    let mut works = Earthworks::default();
    if road.traits.structure != Structure::Ground {
        return works;
    }
    let (centre, lanes) = (road.centre_line(), &road.traits.lanes);
    let cells = |span_m: f64| {
        let count = (span_m / CELL_M).ceil();
        (0..count as usize).map(move |cell| ((cell as f64 + 0.5) * span_m / count, span_m / count))
    };
    let left_edge_m = lanes.kerb_m() + lanes.pavements_m()[0];
    for (at_m, length_m) in cells(centre.length_m()) {
        let here = centre.at(at_m);
        for (across_m, width_m) in cells(lanes.width_m()) {
            let above_m =
                here.z_m - document.ground_m(here.pose.local(0.0, left_edge_m - across_m));
            works.fill_m3 += above_m.max(0.0) * length_m * width_m;
            works.cut_m3 += (-above_m).max(0.0) * length_m * width_m;
        }
    }
    works
}
