//! Buildings, water, woods and parks, from closed ways.

use super::extract::{Extract, Tags, Way};
use crate::document::{Cover, Feature};
use crate::formats::Projection;

pub fn cover(tags: &Tags) -> Option<Cover> {
    if tags.is("location", &["underground"]) || tags.affirms("tunnel") {
        None
    } else if tags.affirms("building") {
        Some(Cover::Building)
    } else if tags.is("natural", &["water"])
        || tags.is("waterway", &["riverbank", "dock"])
        || tags.is("landuse", &["reservoir", "basin"])
    {
        Some(Cover::Water)
    } else if tags.is("natural", &["wood"]) || tags.is("landuse", &["forest"]) {
        Some(Cover::Wood)
    } else if tags.is("leisure", &["park", "garden", "pitch", "golf_course"])
        || tags.is(
            "landuse",
            &[
                "grass",
                "meadow",
                "recreation_ground",
                "village_green",
                "cemetery",
            ],
        )
    {
        Some(Cover::Park)
    } else {
        None
    }
}

/// An outline with a node missing is left out.
pub fn features(extract: &Extract, projection: &Projection) -> Vec<Feature> {
    let feature = |way: &Way| {
        let (cover, (last, ring)) = (cover(&way.tags)?, way.nodes.split_last()?);
        if ring.len() < 3 || ring[0] != *last {
            return None;
        }
        // Whole centimetres are as exact as the map is, and halve the size of the project.
        let corner =
            |&node: &i64| Some((projection.place(extract.lonlat(node)?)? * 100.0).round() / 100.0);
        Some(Feature {
            cover,
            outline: ring.iter().map(corner).collect::<Option<_>>()?,
        })
    };
    extract.ways.iter().filter_map(feature).collect()
}
