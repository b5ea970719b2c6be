//! An itinerary as a rider sees it: the line ahead, and the walls or the edges of the pavement
//! about it.

use glam::Vec2;

use crate::geometry::{Point, Pose, polyline};
use crate::sim::crowd::itinerary::{Tracker, length_m};
use crate::sim::crowd::walker::Walker;
use crate::sim::models::riding::{Course, Edges};

/// A scooter keeps this much further from the edge of a path than a walker does.
const INSET_M: f32 = 0.15;
/// It keeps to its side by this share of the slack that is left.
const ASIDE: f32 = 0.4;
/// One who has made no progress for this long goes further out, to get round a hairpin.
const SQUEEZING_S: f32 = 2.0;
/// They then keep only this much further from the edge than a walker does.
const SQUEEZED_INSET_M: f32 = 0.01;

/// A path has a side to keep to if half of it is wider than this.
const TWO_WAY_HALF_M: f64 = 1.2;
/// The direction of a path is that this far ahead.
const DIRECTION_AHEAD_M: f32 = 0.3;
/// The nearest point of a path is sought from so many legs back.
const LEGS_BEHIND: usize = 2;

/// The end of a stretch is looked for this far ahead.
const LONGEST_STRETCH_M: f32 = 60.0;
/// At least this much of it is always taken to be left.
const LEAST_LEFT_M: f64 = 0.01;
/// The line of a path is taken to run on this far beyond its end.
const RUN_ON_M: f64 = 3.0;

/// A corner is measured between chords of this length.
const CHORD_M: f32 = 1.5;

/// A line is on a path if it is at these shares of its length.
const TESTED_SHARES: [f64; 3] = [0.3, 0.55, 0.8];
/// The path counts for that from this far behind the rider.
const TESTED_BEHIND_M: f32 = 1.0;
/// It counts up to this far ahead.
const TESTED_AHEAD_M: f32 = 20.0;

pub fn distance_m([a, b]: [Point; 2], point: Point) -> f64 {
    a.lerp(b, polyline::nearest_fraction(a, b, point))
        .distance(point)
}

/// A wall, and the distance to keep from it.
pub struct Wall {
    pub ends: [Point; 2],
    pub clearance_m: f64,
}

/// A bend in a path.
pub struct Corner {
    pub in_m: f64,
    pub angle_rad: f64,
}

/// The part of an itinerary up to where the present path or open ground ends.
#[derive(Clone, Copy)]
pub struct Stretch<'a> {
    tracker: &'a Tracker,
    inset_m: f32,
}

impl<'a> Stretch<'a> {
    pub fn of(walker: &'a Walker) -> Self {
        let squeezes = walker.progress().stalled_s() > SQUEEZING_S;
        Self {
            tracker: walker.tracker(),
            inset_m: if squeezes { SQUEEZED_INSET_M } else { INSET_M },
        }
    }

    /// The waypoint at which it ends.
    fn end(self) -> usize {
        let waypoints = &self.tracker.itinerary().waypoints;
        let leg = self.tracker.leg();
        let is_open = self.tracker.is_in_the_open();
        let most_m = self.tracker.odometer_m() + LONGEST_STRETCH_M;
        let alike = waypoints[leg..]
            .iter()
            .take_while(|it| it.way.is_open() == is_open && it.along_m < most_m);
        (leg + alike.count()).clamp(leg + 1, waypoints.len() - 1)
    }

    fn end_m(self) -> f32 {
        self.tracker.itinerary().waypoints[self.end()].along_m
    }

    pub fn left_m(self) -> f64 {
        (self.end_m() - self.tracker.odometer_m()).into()
    }

    /// Whether the itinerary goes on after it.
    pub fn goes_on(self) -> bool {
        self.end() + 1 < self.tracker.itinerary().waypoints.len()
    }

    /// The nearest point to another that a scooter may be at, on the part of its path between two
    /// odometer readings.
    pub fn nearest_on_the_path(self, point: Point, range_m: [f32; 2]) -> Point {
        let itinerary = self.tracker.itinerary();
        let place = itinerary.place(point);
        let legs = itinerary.waypoints[self.tracker.leg().saturating_sub(LEGS_BEHIND)..]
            .array_windows()
            .filter(|[_, to]| to.along_m >= range_m[0])
            .take_while(|[from, _]| from.along_m <= range_m[1]);
        let nearest_on_each = legs.filter_map(|[from, to]| {
            let slack_m = from.way.slack_m()?;
            let along = to.place - from.place;
            let [least, most] =
                range_m.map(|it| ((it - from.along_m) / length_m(from, to)).clamp(0.0, 1.0));
            let share = (place - from.place).dot(along) / along.length_squared().max(1e-9);
            let foot = from.place + along * share.min(most).max(least);
            Some(foot + (place - foot).clamp_length_max(slack_m - self.inset_m))
        });
        nearest_on_each
            .min_by(|a, b| {
                a.distance_squared(place)
                    .total_cmp(&b.distance_squared(place))
            })
            .filter(|&it| it.distance(place) > 1e-4)
            .map_or(point, |it| itinerary.point(it))
    }

    /// A unit vector to the left of the path. `None` in the open.
    pub fn left_of_the_path(self) -> Option<Point> {
        if self.tracker.is_in_the_open() {
            return None;
        }
        let (_, along) = self
            .tracker
            .at(self.tracker.odometer_m() + DIRECTION_AHEAD_M);
        Some(along.perp().as_dvec2())
    }

    /// Of the path, or of the half on the rider's own `side` if others come the other way.
    pub fn edges(self, side: f64, has_oncoming: bool, half_width_m: f64) -> Option<Edges> {
        let left = self.left_of_the_path()?;
        let tether = self.tracker.tether();
        let aside_m = left.dot((self.tracker.place() - tether.anchor).as_dvec2());
        let half_m = f64::from(tether.slack_m - INSET_M) + half_width_m;
        let mut gaps_m = [half_m + aside_m, half_m - aside_m];
        if has_oncoming {
            gaps_m[usize::from(side < 0.0)] = side * aside_m + half_width_m / 2.0;
        }
        Some(Edges {
            left,
            gaps_m,
            own_side: if half_m > TWO_WAY_HALF_M && !has_oncoming {
                side
            } else {
                0.0
            },
        })
    }

    /// Those of the path within a distance, nearest first. There are none in the open.
    pub fn corners(self, within_m: f64) -> impl Iterator<Item = Corner> {
        let tracker = self.tracker;
        let most_m = if tracker.is_in_the_open() {
            0.0
        } else {
            within_m.min(self.left_m() - f64::from(CHORD_M))
        };
        (1..=(most_m as f32 / CHORD_M) as u32).map(move |chord| {
            let [a, b, c] = [chord - 1, chord, chord + 1]
                .map(|it| tracker.at(tracker.odometer_m() + CHORD_M * it as f32).0);
            let cosine = (b - a).normalize_or_zero().dot((c - b).normalize_or_zero());
            Corner {
                in_m: f64::from(CHORD_M) * f64::from(chord - 1),
                angle_rad: cosine.clamp(-1.0, 1.0).acos().into(),
            }
        })
    }
}

/// A stretch, as the riding models take it.
pub struct CrowdCourse<'a> {
    pub stretch: Stretch<'a>,
    pub walls: &'a [Wall],
    /// 1 to keep left, and −1 to keep right.
    pub side: f32,
}

impl CrowdCourse<'_> {
    /// The place and the direction.
    fn ahead_on_the_path(&self, distance_m: f64) -> (Vec2, Vec2) {
        let tracker = self.stretch.tracker;
        let within_m = distance_m.min(self.stretch.left_m()) as f32;
        let (place, way) = tracker.at(tracker.odometer_m() + within_m);
        let aside = way.perp() * self.side * ASIDE * (tracker.tether().slack_m - INSET_M);
        (place + way * (distance_m as f32 - within_m) + aside, way)
    }

    /// The place and the direction, on a route that begins where the rider is.
    fn ahead_in_the_open(&self, distance_m: f32) -> (Vec2, Vec2) {
        let tracker = self.stretch.tracker;
        let next = tracker.next_waypoint();
        let (way, first_m) = (next.place - tracker.place()).normalize_and_length();
        let beyond_m = distance_m - first_m;
        if beyond_m > 0.0 && self.stretch.end() > tracker.leg() + 1 {
            let along_m = (next.along_m + beyond_m).min(self.stretch.end_m());
            tracker.itinerary().at(tracker.leg() + 1, along_m)
        } else {
            (tracker.place() + way * first_m.min(distance_m), way)
        }
    }

    fn is_on_the_path(&self, [from, to]: [Point; 2]) -> bool {
        let odometer_m = self.stretch.tracker.odometer_m();
        let range_m = [odometer_m - TESTED_BEHIND_M, odometer_m + TESTED_AHEAD_M];
        let most = (self.stretch.left_m() / from.distance(to)).min(1.0);
        TESTED_SHARES
            .iter()
            .map(|share| from.lerp(to, share * most))
            .all(|it| self.stretch.nearest_on_the_path(it, range_m) == it)
    }

    fn is_clear_of_walls(&self, line: [Point; 2]) -> bool {
        let middle = line[0].midpoint(line[1]);
        let half_m = line[0].distance(line[1]) / 2.0;
        let gap_m = |wall: [Point; 2]| {
            distance_m(wall, line[1])
                .min(distance_m(line, wall[0]))
                .min(distance_m(line, wall[1]))
        };
        self.walls.iter().all(|&Wall { ends, clearance_m }| {
            distance_m(ends, middle) > half_m + clearance_m
                || polyline::crossing(line, ends).is_none() && gap_m(ends) >= clearance_m
        })
    }
}

impl Course for CrowdCourse<'_> {
    fn ahead(&self, distance_m: f64) -> Pose {
        let tracker = self.stretch.tracker;
        let (place, way) = if tracker.is_in_the_open() {
            self.ahead_in_the_open(distance_m as f32)
        } else {
            self.ahead_on_the_path(distance_m)
        };
        Pose::new(tracker.itinerary().point(place), way.to_angle().into())
    }

    fn left_m(&self) -> f64 {
        let run_on_m = if self.stretch.tracker.is_in_the_open() {
            0.0
        } else {
            RUN_ON_M
        };
        self.stretch.left_m().max(LEAST_LEFT_M) + run_on_m
    }

    fn is_clear(&self, line: [Point; 2]) -> bool {
        if self.stretch.tracker.is_in_the_open() {
            self.is_clear_of_walls(line)
        } else {
            self.is_on_the_path(line)
        }
    }
}
