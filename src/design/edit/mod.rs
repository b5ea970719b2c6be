//! The edits that are made by hand. One that fails may leave its document half changed, so each is
//! made on a draft.

mod heights;
mod overpass;
mod radius;
mod scenery;
mod topology;

use rayon::prelude::*;

pub use heights::{
    brush, overrule, pin_height, refresh_heights, regrade, set_height, unpin_height,
};
pub use overpass::{make_junction, make_overpass, overpass_at, swap_levels, through_roads};
pub use radius::{bends, set_radius};
pub use scenery::repel_from;
pub use topology::{crossed_by, delete, join, reverse, split};

use super::error::SketchError;
use super::rebuild::{rebuild, sketch_of, warped};
use super::reshape::{arms_following, falloff};
use super::resolve::{follow_regions, solved};
use super::roundabout::{RADII_M, Ring};
use super::tangents::kept_tangents;
use crate::document::{Document, NodeId, Region, RegionId, Road, RoadId, Sketch};
use crate::geometry::{Bounds, Point};

/// Dragging a point by a metre bends this many metres of road, to each side.
const DRAG_RATIO: f64 = 4.0;

/// A roundabout has this much ring for each metre of its arms' widths.
const RING_PER_WIDTH: f64 = 2.6;

/// A drag bends a road all the way to a pin or an end that is within this many times its reach.
const STUB_REACHES: f64 = 1.5;

/// Drags the point at `at_m` of a road by `shift`. At least `reach_m` to each side follows, but
/// nothing beyond a junction or a pin.
pub fn drag_point(
    document: &mut Document,
    id: RoadId,
    at_m: f64,
    shift: Point,
    reach_m: f64,
) -> Result<(), SketchError> {
    let road = &document.roads()[&id];
    let tangents = kept_tangents(document, id);
    let centre = road.centre_line();
    let reach_m = reach_m.max(DRAG_RATIO * shift.length());
    let pins_m: Vec<f64> = sketch_of(road)
        .pins
        .iter()
        .map(|&pin| centre.nearest(pin).at_m)
        .collect();
    let before_m = pins_m
        .iter()
        .copied()
        .filter(|&pin_m| pin_m < at_m)
        .fold(0.0, f64::max);
    let after_m = pins_m
        .iter()
        .copied()
        .filter(|&pin_m| pin_m > at_m)
        .fold(road.length_m(), f64::min);
    // A short remainder is bent as well, rather than left as a stub of the old curve.
    let span_m = [(before_m, -reach_m), (after_m, reach_m)].map(|(limit_m, by_m)| {
        if (limit_m - at_m).abs() < STUB_REACHES * reach_m {
            limit_m
        } else {
            at_m + by_m
        }
    });
    let level = [
        span_m[0] > 0.0 || tangents[0].is_some(),
        span_m[1] < road.length_m() || tangents[1].is_some(),
    ];
    let bent = warped(document, road, span_m, tangents, |here_m| {
        let side = usize::from(here_m > at_m);
        shift
            * falloff(
                1.0 - (here_m - at_m).abs() / (span_m[side] - at_m).abs().max(1e-9),
                [level[side], true],
            )
    })?;
    rebuild(document, vec![(id, bent)])
}

pub fn drag_node(
    document: &mut Document,
    node: NodeId,
    position: Point,
) -> Result<(), SketchError> {
    let roads = arms_following(document, &[(node, position)], &[])?;
    document.move_node(node, position);
    rebuild(document, roads.into_iter().collect())
}

/// Changes the sketches of roads, such as their pins or their easing, and solves them again.
/// Of several, one that has no room for the change stays as it is.
pub fn resketch(
    document: &mut Document,
    ids: &[RoadId],
    change: impl Fn(&mut Sketch) + Sync,
) -> Result<(), SketchError> {
    let solve = |&id: &RoadId| {
        let mut sketch = sketch_of(document.roads().get(&id)?);
        change(&mut sketch);
        Some((id, solved(document, id, sketch)?))
    };
    let roads: Vec<_> = ids.par_iter().filter_map(solve).collect();
    if roads.is_empty() {
        return Err(SketchError::NoRoom);
    }
    rebuild(document, roads)
}

/// Pins a road where it is, which does not move it.
pub fn pin(document: &mut Document, id: RoadId, at_m: f64) {
    let road = &document.roads()[&id];
    let mut sketch = sketch_of(road);
    sketch.pins.push(road.plan.pose_at(at_m).position);
    document.put_road(
        id,
        Road {
            sketch: Some(sketch.into()),
            ..Road::clone(road)
        },
    );
}

pub fn add_region(document: &mut Document, region: Region) -> Result<RegionId, SketchError> {
    region.validate().map_err(SketchError::Invalid)?;
    let id = document.add_region(region.clone());
    follow_regions(document, &[region]);
    Ok(id)
}

/// Replaces a region, or with `None` removes it.
pub fn set_region(
    document: &mut Document,
    id: RegionId,
    region: Option<Region>,
) -> Result<(), SketchError> {
    region
        .iter()
        .try_for_each(Region::validate)
        .map_err(SketchError::Invalid)?;
    let old = match &region {
        Some(region) => document.regions.insert(id, region.clone().into()),
        None => document.regions.remove(&id),
    };
    follow_regions(
        document,
        &old.as_deref()
            .cloned()
            .into_iter()
            .chain(region)
            .collect::<Vec<_>>(),
    );
    Ok(())
}

/// With a radius that leaves room for the mouths of all its arms. Gives the roads of the ring.
pub fn make_roundabout(document: &mut Document, node: NodeId) -> Result<Vec<RoadId>, SketchError> {
    let widths_m: f64 = document
        .arms_at(node)
        .iter()
        .map(|(id, _)| document.roads()[id].traits.lanes.width_m())
        .sum();
    let radius_m = (RING_PER_WIDTH * widths_m / std::f64::consts::TAU)
        .clamp(*RADII_M.start() + 4.0, *RADII_M.end());
    let before = document.clone();
    Ring::new(document, node, radius_m).apply(document)?;
    let area = Bounds::around(before.nodes()[&node].position, radius_m);
    let ring = document
        .roads_within(area)
        .filter(|(id, road)| road.traits.roundabout && before.roads().get(id).is_none());
    Ok(ring.map(|(&id, _)| id).collect())
}
