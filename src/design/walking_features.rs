//! Places what walkers use and go round: areas, obstacles and crossings.

use std::sync::Arc;

use serde::Deserialize;

use super::{SketchError, places_near};
use crate::document::{
    Cover, Crossing, Document, Feature, LaneUse, MAX_COORDINATE_M, Node, NodeId, Regime, Structure,
};
use crate::geometry::{OrientedBox, Point, polyline};

/// A crossing is at least this far from the ends of its road.
const FROM_THE_END_M: f64 = 8.0;

const LONGEST_M: f64 = 2000.0;

/// An obstacle lies from one point towards another. A parked car, and one whose points are the
/// same, has its usual length.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Obstacle {
    pub kind: Cover,
    pub from: Point,
    pub to: Point,
}

fn refuse<T>(why: &str) -> Result<T, SketchError> {
    Err(SketchError::Invalid(why.to_owned()))
}

impl Obstacle {
    pub fn corners(&self) -> [Point; 4] {
        let drawn_m = self.from.distance(self.to);
        let axis = (self.to - self.from).normalize_or(Point::X);
        let size_m = match self.kind {
            Cover::ParkedCar => Point::new(4.4, 1.8),
            Cover::Planter => Point::new(drawn_m.max(1.0), 1.0),
            _ => Point::new(drawn_m.max(1.0), 0.3),
        };
        OrientedBox {
            centre: self.from.midpoint(self.to),
            axis,
            half_m: size_m / 2.0,
        }
        .corners()
    }
}

/// Gives its place in the scenery.
fn add_feature(document: &mut Document, feature: Feature) -> Result<usize, SketchError> {
    if !feature
        .outline
        .iter()
        .all(|point| point.abs().max_element() < MAX_COORDINATE_M)
        || feature.bounds().size().length() > LONGEST_M
    {
        return refuse("it is too large, or too far away");
    }
    Arc::make_mut(&mut document.scenery).push(feature);
    Ok(document.scenery.len() - 1)
}

#[cfg(feature = "gui")]
pub fn add_area(document: &mut Document, outline: Vec<Point>) -> Result<usize, SketchError> {
    if outline.len() < 3 || polyline::ring_area_m2(&outline).abs() < 0.5 {
        return refuse("that encloses no ground");
    }
    add_feature(document, Feature::new(Cover::Square, outline))
}

pub fn add_obstacle(document: &mut Document, obstacle: &Obstacle) -> Result<usize, SketchError> {
    if !obstacle.kind.is_obstacle() {
        return refuse("an obstacle is a wall, a planter or a parked car");
    }
    let index = add_feature(
        document,
        Feature::new(obstacle.kind, obstacle.corners().to_vec()),
    )?;
    keep_out_of_lanes(document, index)
        .inspect_err(|_| drop(Arc::make_mut(&mut document.scenery).pop()))?;
    Ok(index)
}

#[cfg(feature = "gui")]
pub fn shift_feature(document: &mut Document, index: usize, by: Point) -> Result<(), SketchError> {
    let Some(feature) = Arc::make_mut(&mut document.scenery).get_mut(index) else {
        return Ok(());
    };
    for corner in feature
        .outline
        .iter_mut()
        .chain(feature.holes.iter_mut().flatten())
    {
        *corner += by;
    }
    keep_out_of_lanes(document, index)
}

fn keep_out_of_lanes(document: &Document, index: usize) -> Result<(), SketchError> {
    let feature = &document.scenery[index];
    let is_in_a_lane = document.roads_within(feature.bounds()).any(|(_, road)| {
        let centre = road.centre_line();
        let lanes = road.traits.lanes.placed();
        road.level_at(centre.nearest(feature.outline[0]).at_m).1 == Structure::Ground
            && lanes
                .filter(|it| it.0.is_driven() && !it.0.is_closed)
                .any(|(lane, left_m)| {
                    polyline::distance_to_area_m(
                        &centre.offset(left_m).points().collect::<Vec<_>>(),
                        &feature.outline,
                    ) < 0.4 * lane.width_m
                })
    });
    if feature.cover.is_obstacle() && is_in_a_lane {
        refuse("it would stand in a lane. Put it beside the road, or close the lane")
    } else {
        Ok(())
    }
}

/// A zebra, or a crossing with signals, on the street that passes within `reach_m` of a point.
pub fn add_crossing(
    document: &mut Document,
    at: Point,
    reach_m: f64,
    has_signals: bool,
) -> Result<NodeId, SketchError> {
    let mut places = places_near(document, at, reach_m).into_iter();
    let Some((id, at_m)) =
        places.find(|(id, _)| document.roads()[id].traits.lanes.has(LaneUse::Car))
    else {
        return refuse("there is no street there");
    };
    let road = document.roads()[&id].clone();
    if !road.traits.access.contains(crate::document::Mode::Walk) {
        return refuse("that road is closed to walkers");
    }
    let node = match [(road.from, at_m), (road.to, road.length_m() - at_m)]
        .into_iter()
        .find(|it| it.1 < FROM_THE_END_M)
    {
        Some((node, _)) if document.arms_at(node).len() > 1 => node,
        Some(_) => return refuse("that is too near the end of the road"),
        None => {
            let node = document.add_node(Node {
                position: road.plan.pose_at(at_m).position,
                height_m: road.height_m(at_m),
            });
            document.split_road(id, &[(at_m, node)]);
            node
        }
    };
    let is_a_junction = document.arms_at(node).len() > 2;
    let rules = document.rules.get_or_default(node);
    rules.crossing = Some(Crossing::Marked);
    if has_signals || !is_a_junction {
        rules.regime = if has_signals {
            Regime::Signal
        } else {
            Regime::Priority
        };
    }
    Ok(node)
}
