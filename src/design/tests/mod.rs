mod drawing;
#[cfg(feature = "gui")]
mod editing;
mod fitting;
mod heights;
#[cfg(feature = "gui")]
mod levels;
mod regions;

use super::*;
use crate::document::Document;
use crate::geometry::Point;

fn problems(document: &Document) -> Vec<crate::document::ProblemKind> {
    check(document, &Works::new(document))
        .iter()
        .map(|problem| problem.kind)
        .collect()
}

/// A gorge 40 m deep at x = −200, and a hill as high at 200. Both run from south to north.
fn gorge_and_hill(at: Point) -> f64 {
    let wedge_m = |x: f64| (40.0 - 0.4 * (at.x - x).abs()).max(0.0);
    wedge_m(200.0) - wedge_m(-200.0)
}
