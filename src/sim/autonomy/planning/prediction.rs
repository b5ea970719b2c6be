//! Where each neighbour will be over the horizon. One who goes along the road is taken to follow it
//! (Best 3.4.4).

use super::reference_line::{LinePosition, ReferenceLine};
use crate::geometry::{OrientedBox, Point};
use crate::network::LEVEL_SEPARATION_M;
use crate::sim::autonomy::dynamics::Target;
use crate::sim::autonomy::object::{Class, Object};

/// The planning horizon is so many steps.
pub const STEPS: usize = 12;
pub const STEP_S: f64 = Target::LEAD_S;

/// A neighbour who is further from the reference line does not follow it.
const ROADSIDE_M: f64 = 9.0;
/// The least cosine between the line and the heading of one who follows it: about 30°.
const ALIGNED: f64 = 0.87;

/// One who is drifting sideways goes on doing so for this long.
const DRIFTING_S: f64 = 1.2;

/// A vehicle that heads for the line from within this is crossing it.
const VEHICLE_CROSSING_M: f64 = 4.0;
/// Anyone else who heads for the line from within this is crossing it.
const OTHER_CROSSING_M: f64 = 2.2;
/// A pedestrian within this of the line is crossing it, even when heading away.
const IN_THE_LANE_M: f64 = 1.3;

/// The ground may rise or fall this steeply beside the road, and still be its level.
const SIDE_SLOPE: f64 = 0.15;

/// Beside a bend, a neighbour's way is longer or shorter than the line by no more than this factor.
const MOST_STRETCH: f64 = 2.0;

pub struct Prediction {
    pub object: Object,
    pub position: LinePosition,
    /// The cosine of its heading from the line's.
    pub alignment: f64,
    /// How far it reaches along the line, and across it.
    pub reach_m: Point,
    /// After each step of the horizon.
    pub outlines: [OrientedBox; STEPS],
}

impl Prediction {
    /// `None` for what is on another level.
    pub fn new(object: Object, line: &ReferenceLine) -> Option<Self> {
        let outline = object.outline;
        let position = line.locate(outline.centre, f64::MIN, f64::MAX);
        let aside_m = position.left_m.abs();
        let near = line.at(position.odometer_m);
        if (near.z_m - object.z_m).abs() >= LEVEL_SEPARATION_M + SIDE_SLOPE * aside_m {
            return None;
        }
        let heading = Point::new(
            near.direction.dot(outline.axis),
            near.direction.perp_dot(outline.axis),
        );
        let reach_m = Point::new(
            outline.reach_m(near.direction),
            outline.reach_m(near.direction.perp()),
        );
        let follows_the_road = object.speed_ms > 0.0
            && object.class != Class::Pedestrian
            && aside_m < ROADSIDE_M
            && heading.x.abs() > ALIGNED;
        let outlines = if follows_the_road {
            along_the_road(&object, line, position, heading)
        } else if is_crossing(&object, position.left_m, heading, reach_m.y) {
            // Whoever is about to cross the lane may stop in it.
            on_its_own_course(&object, (-position.left_m / heading.y).max(0.0))
        } else {
            on_its_own_course(&object, f64::MAX)
        };
        Some(Self {
            object,
            position,
            alignment: heading.x,
            reach_m,
            outlines,
        })
    }

    /// Whether it heads the same way as the test vehicle's route.
    pub fn goes_along(&self) -> bool {
        self.alignment > ALIGNED
    }
}

/// The time from now to the end of a step of the horizon.
pub fn end_of_step_s(step: usize) -> f64 {
    STEP_S * (step + 1) as f64
}

/// `heading` is a unit vector in the frame of the line.
fn is_crossing(object: &Object, left_m: f64, heading: Point, reach_across_m: f64) -> bool {
    let is_approaching = heading.y * left_m < 0.0;
    let is_walking_in_the_lane = object.class == Class::Pedestrian && left_m.abs() < IN_THE_LANE_M;
    let within_m = match object.class {
        Class::Vehicle => VEHICLE_CROSSING_M,
        _ => OTHER_CROSSING_M,
    };
    (is_approaching || is_walking_in_the_lane)
        && heading.x.abs() < ALIGNED
        && left_m.abs() < reach_across_m + within_m
}

/// It stops after `most_m`.
fn on_its_own_course(object: &Object, most_m: f64) -> [OrientedBox; STEPS] {
    std::array::from_fn(|step| {
        let time_s = end_of_step_s(step);
        if object.travel(time_s).distance_m > most_m {
            OrientedBox {
                centre: object.outline.centre + object.outline.axis * most_m,
                ..object.outline
            }
        } else {
            object.after(time_s).outline
        }
    })
}

/// `heading` is a unit vector in the frame of the line.
fn along_the_road(
    object: &Object,
    line: &ReferenceLine,
    from: LinePosition,
    heading: Point,
) -> [OrientedBox; STEPS] {
    let stretch = (1.0 - line.at(from.odometer_m).curvature * from.left_m)
        .clamp(1.0 / MOST_STRETCH, MOST_STRETCH);
    std::array::from_fn(|step| {
        let time_s = end_of_step_s(step);
        let at = line.at(from.odometer_m + object.travel(time_s).distance_m * heading.x / stretch);
        // One who comes the other way is not expected to drift into the lane.
        let drift_m = if heading.x > 0.0 {
            object.travel(time_s.min(DRIFTING_S)).distance_m * heading.y
        } else {
            0.0
        };
        OrientedBox {
            centre: at.beside(from.left_m + drift_m),
            axis: at.direction,
            ..object.outline
        }
    })
}
