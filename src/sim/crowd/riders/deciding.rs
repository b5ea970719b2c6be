//! What a rider in the crowd decides. All decide at once, from the old state.

use glam::Vec2;

use super::course::{CrowdCourse, Stretch};
use super::perception::{NOTICE_M, Perception};
use crate::geometry::{Bounds, Point};
use crate::sim::crowd::avoidance::{PreferredVelocity, Surroundings};
use crate::sim::crowd::bodies::{Request, Snapshot};
use crate::sim::crowd::itinerary::grade;
use crate::sim::crowd::walker::{Decision, RiderState, Walker};
use crate::sim::models::Hull;
use crate::sim::models::riding::{BRAKING_MS2, Course, Edges, SHUFFLING_MS, Scene};

/// Below this speed a rider can put a foot down.
pub const FOOT_DOWN_MS: f64 = 1.5 * SHUFFLING_MS;
/// One who has made no progress for this long does so.
pub const PATIENCE_S: f32 = 1.0;
/// From this near to the start of a lane, a rider pushes the machine into line with it.
pub const LINING_UP_M: f64 = 2.0;
/// A rider whose model wants less speed than this is held up.
const HELD_UP_MS: f64 = 0.2;

/// In the open, a rider aims at the course this far ahead, and feels the grade up to there.
const AIM_M: f64 = 2.0;
/// That grade is taken over at least this length.
const GRADE_BASE_M: f64 = 1.0;

/// A rider keeps to their half of a path for anyone who comes the other way within this distance.
const ONCOMING_M: f64 = 16.0;
/// The search for them begins this far behind the rider.
const ONCOMING_BEHIND_M: f64 = 1.0;
/// They come the other way if their general direction opposes by more than this cosine.
const ONCOMING_COSINE: f32 = 0.5;
/// One who is on the wrong half goes over, and keeps only this share of their velocity.
const ASTRAY_SHARE: f32 = 0.3;

/// The speed at a corner of a path, times its angle.
const CORNERING_RAD_MS: f64 = 1.5;
/// Corners are looked for this much further than it takes to slow down.
const CORNER_MARGIN_M: f64 = 2.0;
/// Beyond a sharper corner than this, the path may lead back past the rider.
const HAIRPIN_RAD: f64 = 1.3;
/// A rider looks only this far beyond such a corner.
const BEYOND_A_HAIRPIN_M: f64 = 2.0;

/// The speed at which a rider passes between open ground and a path.
const CHANGING_WAY_MS: f64 = 1.5;
/// The speed at which a goal is reached.
const ARRIVING_MS: f64 = 2.5;
/// A rider stops this far short of a kerb.
const SHORT_OF_THE_KERB_M: f64 = 0.3;

/// A rider waits this far from a lane that another is going on to.
const QUEUE_M: f64 = 2.6;
/// They look for such a rider from this far.
const QUEUE_SIGHT_M: f64 = 12.0;

/// Someone who is stuck is made way for across a gap of up to this.
const MAKE_WAY_M: f64 = 0.45;
/// They are looked for this far from the rider's centre.
const MAKE_WAY_SIGHT_M: f64 = 2.0;
/// They must head for the rider by more than this cosine.
const IN_THE_WAY_COSINE: f32 = 0.1;
/// For each metre to the side, the rider goes this far away from them.
const BACKING_OFF: f32 = 0.6;
/// A rider backs away from a vehicle's swept path if they have less room to it than this.
const BACKING_AWAY_M: f32 = 0.2;

pub fn decide(
    walker: &Walker,
    rider: &RiderState,
    surroundings: &Surroundings,
    perception: &mut Perception,
) -> Decision {
    perception.look(walker, rider, surroundings);
    let situation = Situation::new(walker, rider, surroundings);
    let course = CrowdCourse {
        stretch: situation.stretch,
        walls: perception.walls(),
        side: surroundings.side,
    };
    let ahead = course.ahead(AIM_M).position;
    let scene = Scene {
        riding: surroundings.riding,
        others: perception.others(),
        walls: perception.near_walls(),
        edges: situation.edges,
        grade: situation.grade_to(ahead),
        most_ms: situation.most_ms(),
        sight_m: situation.sight_m(),
        kerb_side: surroundings.side.into(),
        step_s: surroundings.step_s.into(),
    };
    let mut model = *rider.model();
    let control = model.decide(&course, &scene);
    let tracker = walker.tracker();
    let aim = if tracker.is_in_the_open() {
        tracker.itinerary().place(ahead)
    } else {
        walker.next_aim(surroundings.side)
    };
    let mut decision = Decision {
        model,
        control,
        aim,
        onward: (aim - tracker.place()).normalize_or(walker.facing()),
        makes_way: false,
        request: None,
    };
    if model.speed_ms < FOOT_DOWN_MS {
        situation.put_a_foot_down(&mut decision, scene.most_ms);
    }
    decision
}

/// The speed from which a rider can slow to another within a distance, by braking gently.
fn slowing_ms(to_ms: f64, in_m: f64) -> f64 {
    (to_ms * to_ms + BRAKING_MS2 * in_m.max(0.0)).sqrt()
}

/// What several parts of one decision need.
struct Situation<'a> {
    walker: &'a Walker,
    rider: &'a RiderState,
    surroundings: &'a Surroundings<'a>,
    hull: Hull,
    stretch: Stretch<'a>,
    /// To the end of the stretch, or to the queue there.
    left_m: f64,
    has_oncoming: bool,
    /// `None` in the open.
    edges: Option<Edges>,
}

impl<'a> Situation<'a> {
    fn new(walker: &'a Walker, rider: &'a RiderState, surroundings: &'a Surroundings<'a>) -> Self {
        let hull = rider.model().hull();
        let stretch = Stretch::of(walker);
        let mut left_m = stretch.left_m();
        if let Some(entry) = rider.plan().lane_entry
            && left_m < QUEUE_SIGHT_M
            && is_queueing(walker, &hull, entry.position, surroundings)
        {
            left_m = (left_m - QUEUE_M).max(0.0);
        }
        let has_oncoming =
            !walker.tracker().is_in_the_open() && has_oncoming(walker, &hull, surroundings);
        Self {
            walker,
            rider,
            surroundings,
            hull,
            stretch,
            left_m,
            has_oncoming,
            edges: stretch.edges(surroundings.side.into(), has_oncoming, hull.radius_m),
        }
    }

    /// The speed that the end of the stretch, the next kerb and the corners allow.
    fn most_ms(&self) -> f64 {
        let last_ms = match self.rider.plan().lane_entry {
            Some(_) => 0.0,
            None if self.stretch.goes_on() => CHANGING_WAY_MS,
            None => ARRIVING_MS,
        };
        let kerb_m = f64::from(self.walker.tracker().limit_m() - self.walker.odometer_m());
        let straight_ms =
            slowing_ms(last_ms, self.left_m).min(slowing_ms(0.0, kerb_m - SHORT_OF_THE_KERB_M));
        self.stretch
            .corners(CORNER_MARGIN_M + self.rider.model().speed_ms.powi(2) / BRAKING_MS2)
            .map(|corner| {
                let cornering_ms = CORNERING_RAD_MS / corner.angle_rad.max(1e-3);
                slowing_ms(cornering_ms.max(SHUFFLING_MS), corner.in_m)
            })
            .fold(straight_ms, f64::min)
    }

    /// How far it is worth looking.
    fn sight_m(&self) -> f64 {
        self.stretch
            .corners(ONCOMING_M)
            .find(|it| it.angle_rad > HAIRPIN_RAD)
            .map_or(f64::INFINITY, |it| it.in_m + BEYOND_A_HAIRPIN_M)
    }

    /// That of the path, or in the open that to a point.
    fn grade_to(&self, ahead: Point) -> f64 {
        let tracker = self.walker.tracker();
        let Some(ground) = tracker.ground() else {
            return grade(tracker.last_waypoint(), tracker.next_waypoint()).into();
        };
        let here = self.hull.centre;
        (ground.height_m(ahead) - ground.height_m(here)) / here.distance(ahead).max(GRADE_BASE_M)
    }

    /// With a foot down, a rider makes their way as a walker does.
    fn put_a_foot_down(&self, decision: &mut Decision, most_ms: f64) {
        let asked = self.request_to_make_way();
        let swept_path = self.walker.right_of_way().swept_path();
        let away = asked.map(|(_, away)| away).or(swept_path
            .filter(|it| it.room_m < BACKING_AWAY_M)
            .map(|it| -it.towards));
        let velocity = match away {
            Some(away) => away * SHUFFLING_MS as f32,
            None => self.shuffling_velocity(decision, most_ms),
        };
        decision.control.preferred = velocity.as_dvec2();
        decision.makes_way = away.is_some();
        decision.request = asked.map(|(request, _)| request);
    }

    fn shuffling_velocity(&self, decision: &Decision, most_ms: f64) -> Vec2 {
        let walker = self.walker;
        let side = self.surroundings.side;
        let way = decision.onward;
        let is_held_up = walker.progress().stalled_s() > PATIENCE_S
            || decision.control.preferred.length() < HELD_UP_MS
            || self.rider.plan().lane_entry.is_some() && self.left_m < LINING_UP_M;
        let mut preferred = if is_held_up {
            // What is left is covered in a second, however gently one would brake.
            let least_ms = if walker.is_held() { 0.0 } else { self.left_m };
            PreferredVelocity {
                way,
                speed_ms: SHUFFLING_MS.min(most_ms.max(least_ms)) as f32,
            }
        } else {
            PreferredVelocity::of(decision.control.preferred.as_vec2(), way)
        };
        if let Some(edges) = self.edges
            && self.has_oncoming
            && edges.gaps_m[usize::from(side < 0.0)] < self.hull.radius_m
        {
            let over = edges.left.as_vec2() * side * SHUFFLING_MS as f32;
            preferred = PreferredVelocity::of(ASTRAY_SHARE * preferred.velocity() + over, way);
        }
        for other in walker.wheeled_about(self.surroundings.wheeled, NOTICE_M) {
            if other.is_on_a_lane() {
                preferred =
                    preferred.giving_room(&self.hull, other, side, walker.progress().goes_first());
            }
        }
        preferred.velocity()
    }

    /// That of someone with more right who is stuck behind the rider, and the way to go for them.
    fn request_to_make_way(&self) -> Option<(Request, Vec2)> {
        let centre = self.hull.centre;
        self.surroundings
            .snapshots
            .within(Bounds::around(centre, MAKE_WAY_SIGHT_M))
            .filter(|it| it.is_level_with(self.walker.z_m()))
            .find_map(|it| {
                let request = it.request_to(self.walker.rank())?;
                let (towards, gap_m) = self.hull.gap_to(&Hull::walker(it.position, Point::ZERO));
                let towards = towards.as_vec2();
                (gap_m < MAKE_WAY_M && it.way.dot(towards) < -IN_THE_WAY_COSINE).then(|| {
                    let aside =
                        it.way.perp() * it.way.perp_dot((centre - it.position).as_vec2()).signum();
                    (request, (aside - BACKING_OFF * towards).normalize_or_zero())
                })
            })
    }
}

/// Riders go on to a lane one at a time. Says whether another is ahead at its `entry`.
fn is_queueing(walker: &Walker, own: &Hull, entry: Point, surroundings: &Surroundings) -> bool {
    let ahead_m = QUEUE_M.min(own.centre.distance(entry));
    walker
        .wheeled_about(surroundings.wheeled, QUEUE_SIGHT_M)
        .any(|it| !it.is_on_a_lane() && it.hull.centre.distance(entry) < ahead_m)
}

/// Whether anyone comes the other way along a rider's path.
fn has_oncoming(walker: &Walker, own: &Hull, surroundings: &Surroundings) -> bool {
    let facing = walker.facing();
    let width_m = 2.0 * walker.tracker().tether().slack_m;
    let is_oncoming = |it: &Snapshot| {
        it.onward.dot(facing) < -ONCOMING_COSINE
            && it.is_level_with(walker.z_m())
            && facing.perp_dot((it.position - own.centre).as_vec2()).abs() < width_m
    };
    let half_m = ONCOMING_M / 2.0;
    let area = Bounds::around(own.centre + own.axis * (half_m - ONCOMING_BEHIND_M), half_m);
    surroundings.snapshots.within(area).any(is_oncoming)
}
