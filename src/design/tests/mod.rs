mod drawing;
#[cfg(feature = "gui")]
mod editing;
mod fitting;
mod regions;

use super::*;
use crate::document::{Document, Road};
use crate::geometry::Point;

fn only_road(document: &Document) -> &Road {
    assert_eq!(document.road_count(), 1);
    document.roads().values().next().unwrap()
}

/// From a point to the nearest centre line, by the curves themselves.
fn gap_m(document: &Document, point: impl Into<Point>) -> f64 {
    let point = point.into();
    let gap_m = |road: &Road| {
        road.plan
            .pose_at(
                road.plan
                    .refine_nearest(point, road.centre_line().nearest(point).at_m),
            )
            .position
            .distance(point)
    };
    document
        .roads()
        .values()
        .map(|road| gap_m(road))
        .fold(f64::INFINITY, f64::min)
}
