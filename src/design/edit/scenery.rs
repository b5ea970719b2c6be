//! Turns scenery into influence regions, which Applegate leaves as future work.

use rayon::prelude::*;

use crate::design::SketchError;
use crate::design::resolve::follow_regions;
use crate::document::{Cover, Document, Feature, Outline, Region};
use crate::geometry::{Bounds, Point, polyline};

/// More regions than this would slow every stroke.
const MAX_REGIONS: usize = 3000;

/// An outline loses its wobbles of under this share of its size.
const WOBBLE: f64 = 0.01;

/// Makes a repelling region of each feature of `covers` that reaches into `area` and has none.
/// Gives how many.
pub fn repel_from(
    document: &mut Document,
    covers: &[Cover],
    area: Bounds,
) -> Result<usize, SketchError> {
    let bounds = |feature: &Feature| Bounds::of(feature.outline.iter().copied());
    let features: Vec<&Feature> = document
        .scenery
        .iter()
        .filter(|it| covers.contains(&it.cover) && bounds(it).intersects(area))
        .collect();
    if features.len() > MAX_REGIONS {
        return Err(SketchError::Invalid(format!(
            "{} are in view, and {MAX_REGIONS} is the most at one time. Zoom in",
            features.len()
        )));
    }
    let region = |feature: &&Feature| {
        let corners: Vec<Point> = polyline::simplify(
            &feature.outline,
            WOBBLE * bounds(feature).size().min_element(),
        );
        let region = Region {
            outline: Outline::Polygon(corners.into()),
            weight: Region::default_weight(),
        };
        (region.validate().is_ok()
            && !document
                .regions
                .values()
                .any(|old| old.outline == region.outline))
        .then_some(region)
    };
    let regions: Vec<Region> = features.par_iter().filter_map(region).collect();
    if regions.is_empty() {
        return Err(SketchError::Invalid(
            "nothing of those kinds in view is without a region".into(),
        ));
    }
    for region in &regions {
        document.add_region(region.clone());
    }
    follow_regions(document, &regions);
    Ok(regions.len())
}
