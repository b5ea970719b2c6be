//! Where each neighbour will be over the horizon. One who goes along the road is taken to follow it
//! (Best 3.4.4).

use super::line::Line;
use super::planner::{STEP_S, STEPS};
use super::thing::{Class, Outline, Thing};
use crate::geometry::Point;

/// A neighbour follows the road if it is within this of the line, and heads within the angle of
/// this cosine of it.
const ROADSIDE_M: f64 = 9.0;
const ALIGNED: f64 = 0.87;

/// One who is drifting sideways goes on doing so for this long.
const DRIFTING_S: f64 = 1.2;

/// A vehicle that heads for the line from within the first figure is crossing it, and anyone else
/// from within the second.
const CROSSING_M: [f64; 2] = [4.0, 2.2];

const IN_THE_LANE_M: f64 = 1.3;

const OTHER_LEVEL_M: f64 = 2.5;

pub struct Forecast {
    pub thing: Thing,
    /// Its reading on the line, and how far to the left of that it is.
    pub place_m: [f64; 2],
    /// The cosine of its heading from the line's.
    pub alignment: f64,
    /// How far it reaches along the line, and across it.
    pub reach_m: Point,
    /// After each of the planner's steps.
    pub outlines: [Outline; STEPS],
}

impl Forecast {
    /// `None` for what is on another level.
    pub fn new(thing: Thing, line: &Line) -> Option<Self> {
        let place_m @ [reading_m, left_m] = line.locate(thing.outline.centre, [f64::MIN, f64::MAX]);
        let near = line.at(reading_m);
        ((near.z_m - thing.z_m).abs() < OTHER_LEVEL_M + 0.15 * left_m.abs()).then_some(())?;
        let way = Point::new(
            near.direction.dot(thing.outline.axis),
            near.direction.perp_dot(thing.outline.axis),
        );
        let follows = thing.speed_ms > 0.0
            && thing.class != Class::Pedestrian
            && left_m.abs() < ROADSIDE_M
            && way.x.abs() > ALIGNED;
        let reach_m = Point::new(
            thing.outline.reach_m(near.direction),
            thing.outline.reach_m(near.direction.perp()),
        );
        // Whoever is about to cross the lane may stop in it.
        let is_crossing = (way.y * left_m < 0.0
            || thing.class == Class::Pedestrian && left_m.abs() < IN_THE_LANE_M)
            && way.x.abs() < ALIGNED
            && left_m.abs()
                < reach_m.y
                    + if thing.class == Class::Vehicle {
                        CROSSING_M[0]
                    } else {
                        CROSSING_M[1]
                    };
        let most_m = if is_crossing {
            (-left_m / way.y).max(0.0)
        } else {
            f64::MAX
        };
        let outlines = std::array::from_fn(|step| {
            let time_s = STEP_S * (step + 1) as f64;
            if !follows {
                let is_there = thing.travel(time_s)[0] > most_m;
                return if is_there {
                    Outline {
                        centre: thing.outline.centre + thing.outline.axis * most_m,
                        ..thing.outline
                    }
                } else {
                    thing.after(time_s).outline
                };
            }
            let at = line.at(reading_m
                + thing.travel(time_s)[0] * way.x
                    / (1.0 - near.curvature * left_m).clamp(0.5, 2.0));
            // One who comes the other way is not expected to drift into the lane.
            let drift_m = if way.x > 0.0 {
                thing.travel(time_s.min(DRIFTING_S))[0] * way.y
            } else {
                0.0
            };
            Outline {
                centre: at.position + at.direction.perp() * (left_m + drift_m),
                axis: at.direction,
                ..thing.outline
            }
        });
        Some(Self {
            thing,
            place_m,
            alignment: way.x,
            reach_m,
            outlines,
        })
    }

    pub fn goes_along(&self) -> bool {
        self.alignment > ALIGNED
    }
}
