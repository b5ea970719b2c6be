//! Has a simulated rider make an observed trip, knowing only its first and last pose and its speeds
//! (Rosman 5.3).

use crate::document::Riding;
use crate::geometry::{Path, Point, Pose, polyline, wrap_angle};
use crate::network::Kind;
use crate::sim::models::Hull;
use crate::sim::models::riding::{Course, Rider, Scene};

pub const STEP_S: f64 = 0.1;

/// A heading is that of the chord over this distance, and a speed that over this time, because
/// positions are noisy.
const HEADING_M: f64 = 3.0;
const SPEED_S: f64 = 1.0;

/// Positions nearer than this to the last are those of a rider who stands.
const STANDING_M: f64 = 0.4;

/// The wanted speed is the one that the rider keeps below for this share of the time.
const CRUISING_SHARE: f64 = 0.85;

/// The route goes by the corner at which the two headings meet, if it turns by this much. A rider
/// may cut it by the second figure.
const CORNER_RAD: f64 = 0.35;
const ROOM_M: f64 = 2.0;

/// Others count from this near.
const NOTICE_M: f64 = 15.0;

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
        let (a, b) = (self.samples[after.saturating_sub(1)], self.samples[after]);
        a.1.lerp(
            b.1,
            ((time_s - a.0) / (b.0 - a.0).max(1e-9)).clamp(0.0, 1.0),
        )
    }

    fn velocity(&self, time_s: f64, over_s: f64) -> Point {
        let [first_s, last_s] = self.span_s();
        let [from_s, to_s] = [
            (time_s - over_s / 2.0).max(first_s),
            (time_s + over_s / 2.0).min(last_s),
        ];
        (self.at(to_s) - self.at(from_s)) / (to_s - from_s).max(1e-9)
    }

    fn hull(&self, time_s: f64) -> Hull {
        let (position, velocity) = (self.at(time_s), self.velocity(time_s, SPEED_S));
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
pub struct Task<'a> {
    pub observed: &'a Observed,
    /// Without the jitter of standing.
    pub track: Vec<Point>,
    /// Those who were about at the time. They go as they were seen to.
    pub others: Vec<&'a Observed>,
    start: Pose,
    route: Path,
    speeds_ms: [f64; 2],
}

struct Corridor<'a> {
    route: &'a Path,
    along_m: f64,
}

impl Course for Corridor<'_> {
    fn ahead(&self, distance_m: f64) -> Pose {
        let at_m = (self.along_m + distance_m).min(self.route.length_m());
        let (position, before) = (
            self.route.at(at_m).pose.position,
            self.route.at(at_m - 1e-3).pose.position,
        );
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

impl<'a> Task<'a> {
    /// `None` for a trip that is too short to have two headings. `company` is everyone who was
    /// observed with it.
    pub fn new(observed: &'a Observed, company: &'a [Observed]) -> Option<Self> {
        let mut track: Vec<Point> = observed.samples.iter().map(|it| it.1).collect();
        let goal = track[track.len() - 1];
        track.dedup_by(|point, kept| point.distance(*kept) < STANDING_M);
        track.push(goal);
        let out = *track.iter().find(|it| it.distance(track[0]) >= HEADING_M)? - track[0];
        let home = goal - *track.iter().rfind(|it| it.distance(goal) >= HEADING_M)?;
        (goal.distance(track[0]) > HEADING_M).then_some(())?;
        let chord = goal - track[0];
        let shares = [chord.perp_dot(home), out.perp_dot(chord)].map(|it| it / out.perp_dot(home));
        let has_a_corner = wrap_angle(home.to_angle() - out.to_angle()).abs() > CORNER_RAD
            && shares.iter().all(|it| (0.1..chord.length()).contains(it));
        let points: Vec<Point> = [
            Some(track[0]),
            has_a_corner.then(|| track[0] + out * shares[0]),
            Some(goal),
        ]
        .into_iter()
        .flatten()
        .collect();

        let [first_s, last_s] = observed.span_s();
        let mut speeds_ms: Vec<f64> = observed
            .samples
            .iter()
            .map(|it| observed.velocity(it.0, SPEED_S).length())
            .collect();
        let rank = (CRUISING_SHARE * (speeds_ms.len() - 1) as f64) as usize;
        let cruising_ms = speeds_ms
            .select_nth_unstable_by(rank, f64::total_cmp)
            .1
            .clamp(1.0, 20.0);
        let is_met = |other: &&Observed| {
            let [from_s, to_s] = other.span_s();
            !std::ptr::eq(*other, observed)
                && from_s < last_s
                && to_s > first_s
                && observed.samples.iter().any(|it| {
                    (from_s..=to_s).contains(&it.0) && other.at(it.0).distance(it.1) < NOTICE_M
                })
        };
        Some(Self {
            observed,
            start: Pose::new(track[0], out.to_angle()),
            route: Path::through(&points),
            speeds_ms: [
                observed
                    .velocity(first_s, SPEED_S / 2.0)
                    .length()
                    .min(cruising_ms),
                cruising_ms,
            ],
            others: company.iter().filter(is_met).collect(),
            track,
        })
    }

    /// The rider's position at every step, until the goal is passed.
    pub fn ride(&self, riding: &Riding) -> Vec<Point> {
        let mut rider = Rider::new(self.observed.kind, self.start, self.speeds_ms, 0.0);
        let (mut course, mut points, mut others) = (
            Corridor {
                route: &self.route,
                along_m: 0.0,
            },
            vec![self.start.position],
            Vec::new(),
        );
        let (goal, most_s) = (
            self.route.last().pose.position,
            (10.0 + 3.0 * self.route.length_m() / rider.cruising_ms).min(LONGEST_S),
        );
        for step in 0..(most_s / STEP_S) as u32 {
            let (time_s, here) = (
                self.observed.span_s()[0] + STEP_S * f64::from(step),
                rider.pose.position,
            );
            others.clear();
            others.extend(
                self.others
                    .iter()
                    .filter(|it| it.span_s()[0] <= time_s && time_s <= it.span_s()[1])
                    .map(|it| it.hull(time_s))
                    .filter(|it| it.centre.distance(here) < NOTICE_M),
            );
            others.sort_by(|a, b| a.centre.distance(here).total_cmp(&b.centre.distance(here)));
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
