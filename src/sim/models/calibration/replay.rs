//! Has a simulated rider make an observed trip, knowing only its first and last pose and its speeds
//! (Rosman 2015, 5.3).

use crate::document::Riding;
use crate::geometry::{Path, Point, Pose, polyline, wrap_angle};
use crate::network::Kind;
use crate::sim::models::Hull;
use crate::sim::models::riding::{Course, Rider, Scene};

/// The time step of a replay.
pub const STEP_S: f64 = 0.1;

/// A heading is that of the chord over this distance, because positions are noisy.
const HEADING_M: f64 = 3.0;
/// A speed is the mean over this time, because positions are noisy.
const SPEED_S: f64 = 1.0;

/// Positions nearer than this to the last are those of a rider who stands.
const STANDING_M: f64 = 0.4;

/// The wanted speed is the one that the rider keeps below for this share of the time.
const CRUISING_SHARE: f64 = 0.85;
/// The bounds of that speed, against faults in an observation.
const LEAST_CRUISING_MS: f64 = 1.0;
const MOST_CRUISING_MS: f64 = 20.0;

/// The route goes by the corner where the first and last headings meet, if it turns by this much.
const CORNER_RAD: f64 = 0.35;
/// Each leg to that corner is at least this share of the chord that gave its heading.
const LEAST_LEG_SHARE: f64 = 0.1;
/// A rider may stray this far from the route, to cut the corner.
const ROOM_M: f64 = 2.0;

/// Others count from this near.
const NOTICE_M: f64 = 15.0;

/// A replay is given up after this many times what the route takes at cruising speed.
const SLOWEST_FACTOR: f64 = 3.0;
/// It is allowed this long besides, to get going.
const STARTING_S: f64 = 10.0;
/// No trip is followed for longer.
const LONGEST_S: f64 = 600.0;

/// One traveller, as observed.
#[derive(Clone, Debug, PartialEq)]
pub struct Observed {
    pub kind: Kind,
    /// Times and positions, in order. There is at least one.
    pub samples: Vec<(f64, Point)>,
}

impl Observed {
    pub fn span_s(&self) -> [f64; 2] {
        [self.samples[0].0, self.samples[self.samples.len() - 1].0]
    }

    pub fn at(&self, time_s: f64) -> Point {
        let after = self
            .samples
            .partition_point(|it| it.0 < time_s)
            .min(self.samples.len() - 1);
        let a = self.samples[after.saturating_sub(1)];
        let b = self.samples[after];
        a.1.lerp(
            b.1,
            ((time_s - a.0) / (b.0 - a.0).max(1e-9)).clamp(0.0, 1.0),
        )
    }

    fn velocity(&self, time_s: f64, over_s: f64) -> Point {
        let [first_s, last_s] = self.span_s();
        let from_s = (time_s - over_s / 2.0).max(first_s);
        let to_s = (time_s + over_s / 2.0).min(last_s);
        (self.at(to_s) - self.at(from_s)) / (to_s - from_s).max(1e-9)
    }

    /// The speed that the traveller keeps below for most of the time.
    fn cruising_ms(&self) -> f64 {
        let speeds_ms = self
            .samples
            .iter()
            .map(|&(time_s, _)| self.velocity(time_s, SPEED_S).length());
        let mut speeds_ms: Vec<f64> = speeds_ms.collect();
        let rank = (CRUISING_SHARE * (speeds_ms.len() - 1) as f64) as usize;
        let (_, speed_ms, _) = speeds_ms.select_nth_unstable_by(rank, f64::total_cmp);
        speed_ms.clamp(LEAST_CRUISING_MS, MOST_CRUISING_MS)
    }

    fn is_about_at(&self, time_s: f64) -> bool {
        let [from_s, to_s] = self.span_s();
        (from_s..=to_s).contains(&time_s)
    }

    /// Whether another traveller is ever near enough to be noticed.
    fn meets(&self, other: &Self) -> bool {
        let [first_s, last_s] = self.span_s();
        let [from_s, to_s] = other.span_s();
        let is_near = |&(time_s, position): &(f64, Point)| {
            other.is_about_at(time_s) && other.at(time_s).distance(position) < NOTICE_M
        };
        !std::ptr::eq(self, other)
            && from_s < last_s
            && to_s > first_s
            && self.samples.iter().any(is_near)
    }

    fn hull(&self, time_s: f64) -> Hull {
        let position = self.at(time_s);
        let velocity = self.velocity(time_s, SPEED_S);
        match self.kind {
            Kind::Walker => Hull::walker(position, velocity),
            kind => Hull::new(
                kind,
                kind.body(),
                Pose::new(position, velocity.to_angle()),
                velocity,
            ),
        }
    }
}

/// What is taken from an observation for a rider to repeat it.
pub struct Replay<'a> {
    pub observed: &'a Observed,
    /// Without the jitter of standing.
    pub track: Vec<Point>,
    /// Those who were about at the time. They go as they were seen to.
    pub others: Vec<&'a Observed>,
    start: Pose,
    route: Path,
    start_ms: f64,
    cruising_ms: f64,
}

/// A route with room to either side, and how far along it the rider is.
struct Corridor<'a> {
    route: &'a Path,
    along_m: f64,
}

impl Course for Corridor<'_> {
    fn ahead(&self, distance_m: f64) -> Pose {
        let at_m = (self.along_m + distance_m).min(self.route.length_m());
        let position = self.route.at(at_m).pose.position;
        let before = self.route.at(at_m - 1e-3).pose.position;
        Pose::new(position, (position - before).to_angle())
    }

    fn left_m(&self) -> f64 {
        self.route.length_m() - self.along_m
    }

    fn is_clear(&self, [from, to]: [Point; 2]) -> bool {
        [0.25, 0.5, 0.75, 1.0].iter().all(|&share| {
            self.route.distance_m(from.lerp(to, share)) <= ROOM_M.max(self.route.distance_m(from))
        })
    }
}

/// From a start that is left along `out` to a goal that is reached along `home`: by the corner at
/// which those meet, or straight if there is no such corner.
fn route(start: Point, out: Point, goal: Point, home: Point) -> Path {
    let chord = goal - start;
    let out_share = chord.perp_dot(home) / out.perp_dot(home);
    let home_share = out.perp_dot(chord) / out.perp_dot(home);
    let plausible = LEAST_LEG_SHARE..chord.length();
    let turns = wrap_angle(home.to_angle() - out.to_angle()).abs() > CORNER_RAD;
    if turns && plausible.contains(&out_share) && plausible.contains(&home_share) {
        Path::through(&[start, start + out * out_share, goal])
    } else {
        Path::through(&[start, goal])
    }
}

impl<'a> Replay<'a> {
    /// `None` for a trip that is too short to have two headings. `company` is everyone who was
    /// observed with it.
    pub fn new(observed: &'a Observed, company: &'a [Observed]) -> Option<Self> {
        let mut track: Vec<Point> = observed.samples.iter().map(|it| it.1).collect();
        let goal = track[track.len() - 1];
        track.dedup_by(|point, kept| point.distance(*kept) < STANDING_M);
        track.push(goal);
        let out = *track.iter().find(|it| it.distance(track[0]) >= HEADING_M)? - track[0];
        let home = goal - *track.iter().rfind(|it| it.distance(goal) >= HEADING_M)?;
        if goal.distance(track[0]) <= HEADING_M {
            return None;
        }
        let [first_s, _] = observed.span_s();
        let cruising_ms = observed.cruising_ms();
        Some(Self {
            observed,
            start: Pose::new(track[0], out.to_angle()),
            route: route(track[0], out, goal, home),
            start_ms: observed
                .velocity(first_s, SPEED_S / 2.0)
                .length()
                .min(cruising_ms),
            cruising_ms,
            others: company.iter().filter(|it| observed.meets(it)).collect(),
            track,
        })
    }

    /// Fills `near` with those who are noticed from a place at a time, the nearest first.
    fn find_others(&self, here: Point, time_s: f64, near: &mut Vec<Hull>) {
        let about = self
            .others
            .iter()
            .filter(|it| it.is_about_at(time_s))
            .map(|it| it.hull(time_s));
        near.clear();
        near.extend(about.filter(|it| it.centre.distance(here) < NOTICE_M));
        near.sort_by(|a, b| a.centre.distance(here).total_cmp(&b.centre.distance(here)));
    }

    /// The rider's position at every step, until the goal is passed.
    pub fn ride(&self, riding: &Riding) -> Vec<Point> {
        let mut rider = Rider::new(
            self.observed.kind,
            self.start,
            [self.start_ms, self.cruising_ms],
            0.0,
        );
        let mut course = Corridor {
            route: &self.route,
            along_m: 0.0,
        };
        let mut points = vec![self.start.position];
        let mut others = Vec::new();
        let [first_s, _] = self.observed.span_s();
        let goal = self.route.last().pose.position;
        let most_s =
            (STARTING_S + SLOWEST_FACTOR * self.route.length_m() / self.cruising_ms).min(LONGEST_S);
        for step in 0..(most_s / STEP_S) as u32 {
            let here = rider.pose.position;
            self.find_others(here, first_s + STEP_S * f64::from(step), &mut others);
            let control = rider.decide(
                &course,
                &Scene {
                    riding,
                    others: &others,
                    walls: &[],
                    edges: None,
                    grade: 0.0,
                    most_ms: f64::INFINITY,
                    sight_m: f64::INFINITY,
                    kerb_side: -1.0,
                    step_s: STEP_S,
                },
            );
            rider.speed_ms = control.speed_ms;
            rider.ride(control.speed_ms * STEP_S, control.curvature);
            course.along_m = course
                .along_m
                .max(self.route.nearest(rider.pose.position).at_m);
            let share = polyline::nearest_fraction(here, rider.pose.position, goal);
            if course.left_m() < ROOM_M && share < 1.0 {
                points.push(here.lerp(rider.pose.position, share));
                break;
            }
            points.push(rider.pose.position);
        }
        points
    }
}
