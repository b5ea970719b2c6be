//! An itinerary as a rider sees it: the line ahead, and the walls or the edges of the pavement
//! about it.

use glam::Vec2;

use super::itinerary::Way;
use super::walker::Walker;
use crate::geometry::{Point, Pose, polyline};
use crate::sim::models::riding::{Course, Edges};

/// A scooter keeps this much further from the edge of a path than a walker does, and this share of
/// what is left to its side.
const INSET_M: f32 = 0.15;
const ASIDE: f32 = 0.4;

/// A corner is measured between chords of this length.
const CORNER_M: f32 = 1.5;

/// One who has been stuck for this long may go as far out as a walker, to get round a hairpin.
const SQUEEZING_S: f32 = 2.0;

/// The line of a path is taken to run on this far beyond its end.
const RUN_ON_M: f64 = 3.0;

pub struct Trail<'a> {
    pub walker: &'a Walker,
    /// Each with the distance to keep from it.
    pub walls: &'a [([Point; 2], f64)],
    pub side: f32,
}

pub fn distance_m([a, b]: [Point; 2], point: Point) -> f64 {
    a.lerp(b, polyline::nearest_fraction(a, b, point))
        .distance(point)
}

impl Walker {
    fn is_in_the_open(&self) -> bool {
        matches!(self.on(), Way::Open(_))
    }

    /// The waypoint at which the present open ground or path ends.
    fn end_of_the_stretch(&self) -> usize {
        let (waypoints, is_open) = (&self.itinerary.waypoints, self.is_in_the_open());
        let near = waypoints[self.leg..].iter().take_while(|it| {
            matches!(it.way, Way::Open(_)) == is_open && it.reading_m < self.reading_m + 60.0
        });
        (self.leg + near.count()).clamp(self.leg + 1, waypoints.len() - 1)
    }

    /// How far it is to that, and whether the way goes on there.
    pub fn stretch_m(&self) -> (f64, bool) {
        let end = self.end_of_the_stretch();
        (
            (self.itinerary.waypoints[end].reading_m - self.reading_m).into(),
            end + 1 < self.itinerary.waypoints.len(),
        )
    }

    /// The nearest point to another that a scooter may be at, on the part of its path between two
    /// readings.
    pub fn on_the_path(&self, point: Point, range_m: [f32; 2]) -> Point {
        let place = (point - self.itinerary.origin).as_vec2();
        let legs = self.itinerary.waypoints[self.leg.saturating_sub(2)..]
            .array_windows()
            .filter(|it| it[1].reading_m >= range_m[0])
            .take_while(|it| it[0].reading_m <= range_m[1]);
        let held = legs.filter_map(|[from, to]| {
            let Way::Path { slack_m, .. } = from.way else {
                return None;
            };
            let along = to.place - from.place;
            let [least, most] = range_m.map(|it| {
                ((it - from.reading_m) / (to.reading_m - from.reading_m).max(1e-6)).clamp(0.0, 1.0)
            });
            let foot = from.place
                + along
                    * ((place - from.place).dot(along) / along.length_squared().max(1e-9))
                        .min(most)
                        .max(least);
            Some(
                foot + (place - foot).clamp_length_max(
                    slack_m
                        - if self.stalled_s > SQUEEZING_S {
                            0.01
                        } else {
                            INSET_M
                        },
                ),
            )
        });
        held.min_by(|a, b| {
            a.distance_squared(place)
                .total_cmp(&b.distance_squared(place))
        })
        .filter(|&it| it.distance(place) > 1e-4)
        .map_or(point, |it| self.itinerary.point(it))
    }

    /// A unit vector to the left of the path that they are on.
    pub fn left_of_the_path(&self) -> Option<Point> {
        (!self.is_in_the_open()).then(|| {
            self.itinerary
                .at(self.leg, self.reading_m + 0.3)
                .1
                .perp()
                .as_dvec2()
        })
    }

    /// Of that path, or of the half on their own `side` if others come the other way.
    pub fn edges(&self, side: f64, has_oncoming: bool, half_width_m: f64) -> Option<Edges> {
        let left = self.left_of_the_path()?;
        let (aside_m, half_m) = (
            left.dot((self.place - self.lead.anchor).as_dvec2()),
            f64::from(self.lead.slack_m - INSET_M) + half_width_m,
        );
        let mut gaps_m = [half_m + aside_m, half_m - aside_m];
        if has_oncoming {
            gaps_m[usize::from(side < 0.0)] = side * aside_m + half_width_m / 2.0;
        }
        Some(Edges {
            left,
            gaps_m,
            own_side: if half_m > 1.2 && !has_oncoming {
                side
            } else {
                0.0
            },
        })
    }

    /// Each corner of the path near by, as its distance and its angle.
    pub fn corners(&self, within_m: f64) -> impl Iterator<Item = (f64, f64)> {
        let most_m = if self.is_in_the_open() {
            0.0
        } else {
            within_m.min(self.stretch_m().0 - f64::from(CORNER_M))
        };
        (1..=(most_m as f32 / CORNER_M) as u32).map(|step| {
            let [a, b, c] = [step - 1, step, step + 1].map(|it| {
                self.itinerary
                    .at(self.leg, self.reading_m + CORNER_M * it as f32)
                    .0
            });
            (
                f64::from(CORNER_M) * f64::from(step - 1),
                (b - a)
                    .normalize_or_zero()
                    .dot((c - b).normalize_or_zero())
                    .clamp(-1.0, 1.0)
                    .acos()
                    .into(),
            )
        })
    }
}

impl Course for Trail<'_> {
    fn ahead(&self, distance_m: f64) -> Pose {
        let (walker, itinerary) = (self.walker, &self.walker.itinerary);
        let pose =
            |place: Vec2, way: Vec2| Pose::new(itinerary.point(place), way.to_angle().into());
        let (next, within_m) = (
            itinerary.waypoints[walker.leg + 1],
            distance_m.min(walker.stretch_m().0) as f32,
        );
        if !walker.is_in_the_open() {
            let (place, way) = itinerary.at(walker.leg, walker.reading_m + within_m);
            return pose(
                place
                    + way * (distance_m as f32 - within_m)
                    + way.perp() * self.side * ASIDE * (walker.lead.slack_m - INSET_M),
                way,
            );
        }
        // In the open, the route begins where the rider is.
        let (way, first_m) = (next.place - walker.place).normalize_and_length();
        match distance_m as f32 - first_m {
            beyond_m if beyond_m > 0.0 && walker.end_of_the_stretch() > walker.leg + 1 => {
                let (place, way) = itinerary.at(
                    walker.leg + 1,
                    (next.reading_m + beyond_m)
                        .min(itinerary.waypoints[walker.end_of_the_stretch()].reading_m),
                );
                pose(place, way)
            }
            _ => pose(walker.place + way * first_m.min(distance_m as f32), way),
        }
    }

    fn left_m(&self) -> f64 {
        self.walker.stretch_m().0.max(0.01)
            + if self.walker.is_in_the_open() {
                0.0
            } else {
                RUN_ON_M
            }
    }

    fn is_clear(&self, line: [Point; 2]) -> bool {
        if !self.walker.is_in_the_open() {
            let most = (self.walker.stretch_m().0 / line[0].distance(line[1])).min(1.0);
            return [0.3, 0.55, 0.8]
                .iter()
                .map(|share| line[0].lerp(line[1], share * most))
                .all(|it| {
                    self.walker.on_the_path(
                        it,
                        [self.walker.reading_m - 1.0, self.walker.reading_m + 20.0],
                    ) == it
                });
        }
        let (middle, half_m) = (line[0].midpoint(line[1]), line[0].distance(line[1]) / 2.0);
        self.walls.iter().all(|&(wall, clearance_m)| {
            distance_m(wall, middle) > half_m + clearance_m
                || polyline::crossing(line, wall).is_none()
                    && distance_m(wall, line[1])
                        .min(distance_m(line, wall[0]))
                        .min(distance_m(line, wall[1]))
                        >= clearance_m
        })
    }
}
