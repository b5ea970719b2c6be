//! Solves roads again from their sketches, when a region, a pin or a setting has changed.

use rayon::prelude::*;

use super::influence::touches;
use super::rebuild::{rebuild, sketch_of};
use super::shaping::Shaper;
use super::snap::roads_near;
use super::tangents::kept_tangents;
use super::tidy::Ink;
use crate::document::{Document, Region, Road, RoadId, Sketch};
use crate::geometry::{Bounds, Point};

/// The road between its nodes, as `sketch` would have it among the document's regions.
pub fn solved(document: &Document, id: RoadId, sketch: Sketch) -> Option<Road> {
    let road = document.roads().get(&id)?;
    let shaper = Shaper::new(document, &sketch, &road.traits);
    let [start, end] = [road.from, road.to].map(|node| document.nodes()[&node].position);
    let ink = Ink::at_scale(&sketch.guide, shaper.goal.pixel_m).between(start, end);
    let plan = shaper
        .shape(&ink, &sketch.pins, kept_tangents(document, id))?
        .plan;
    Some(Road {
        plan,
        sketch: Some(sketch.into()),
        ..Road::clone(road)
    })
}

/// Solves the sketched roads that any of the `changed` regions touches, or whose strokes it does.
/// Give a region as it was and as it is. A road that cannot be solved stays as it is.
pub fn follow_regions(document: &mut Document, changed: &[Region]) {
    let area: Bounds = changed.iter().map(Region::bounds).collect();
    let near: Vec<(RoadId, Vec<Point>)> = roads_near(document, area)
        .map(|near| (near.id, near.centre.points().collect()))
        .collect();
    let is_touched = |points: &[Point]| changed.iter().any(|region| touches(region, points));
    let drawn = document.edited_roads().filter(|(id, road)| {
        let course = near.iter().find(|(near, _)| near == id);
        road.sketch.as_ref().is_some_and(|sketch| {
            is_touched(&sketch.guide) || course.is_some_and(|(_, points)| is_touched(points))
        })
    });
    let drawn: Vec<_> = drawn.filter(|(_, road)| !road.traits.roundabout).collect();
    let roads = drawn
        .into_par_iter()
        .filter_map(|(id, road)| Some((id, solved(document, id, sketch_of(road))?)))
        .collect();
    rebuild(document, roads).ok();
}
