//! One member of the crowd, in parts that each keep their own state. A rider who is off the lanes
//! is a walker with one more part: they have an itinerary, and cross roads, as a walker does.

mod adaptation;
mod body;
mod crossing_state;
mod group;
mod intent;
mod person;
mod progress;
mod rider_state;
mod right_of_way;

use std::cmp::Reverse;

use glam::Vec2;

pub use self::adaptation::LEAST_NOTICE_M;
pub use self::body::Body;
pub use self::crossing_state::{AreaCrossing, Attempt, CycleTrackHold, MidBlockCrossing};
pub use self::group::{Group, Member};
pub use self::person::Person;
pub use self::rider_state::{Decision, RiderState};
pub use self::right_of_way::SweptPath;

use self::adaptation::Adaptation;
use self::crossing_state::CrossingState;
use self::intent::Intent;
use self::progress::Progress;
use self::right_of_way::RightOfWay;

use super::bodies::{Rank, Request, Snapshot, Standing, WalkerIndex, Wheeled, WheeledGrid};
use super::itinerary::{Crossing, Itinerary, Tracker, Tracking};
use crate::document::{Mode, WalkerModel};
use crate::geometry::Point;
use crate::network::{Network, WALKER_RADIUS_M, WalkPreference};
use crate::sim::models::Hull;
use crate::sim::models::orca::Ellipse;
use crate::sim::models::riding::Rider;
use crate::sim::travellers;
use crate::sim::travellers::TravellerId;

/// The radius of a rider's snapshot.
const FRONT_WHEEL_M: f32 = 0.2;

/// A walker asks to cross from this far before the kerb.
const ASKING_M: f32 = 2.6;

/// What a walker does in one step.
pub struct Move {
    pub body: Body,
    /// The direction in which they were trying to go.
    pub way: Vec2,
    /// Whether they see what has come into view in the open.
    pub looks_about: bool,
    /// Whether they hold back of their own accord, for their group or for something on wheels.
    pub holds_back: bool,
}

/// Where a walker is who has taken another route.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rerouted {
    InTheRoad,
    OffTheRoad,
}

#[derive(Clone, Debug)]
pub struct Walker {
    id: TravellerId,
    person: Person,
    rider: Option<Box<RiderState>>,
    body: Body,
    tracker: Tracker,
    intent: Intent,
    crossing: CrossingState,
    progress: Progress,
    right_of_way: RightOfWay,
    adaptation: Adaptation,
    group: Group,
    /// Of the whole trip.
    totals: travellers::Progress,
}

impl Walker {
    pub fn on_foot(
        id: TravellerId,
        person: Person,
        tracker: Tracker,
        group: Group,
        totals: travellers::Progress,
    ) -> Self {
        let way = tracker.itinerary().first_direction();
        Self {
            id,
            person,
            rider: None,
            body: Body {
                facing: way,
                velocity: Vec2::ZERO,
            },
            tracker,
            intent: Intent::new(way),
            crossing: CrossingState::default(),
            progress: Progress::default(),
            right_of_way: RightOfWay::default(),
            adaptation: Adaptation::default(),
            group,
            totals,
        }
    }

    pub fn riding(
        id: TravellerId,
        person: Person,
        itinerary: Itinerary,
        rider: RiderState,
        totals: travellers::Progress,
    ) -> Self {
        let Rider { pose, speed_ms, .. } = *rider.model();
        let tracker = Tracker::new(itinerary, pose.position);
        let on_foot = Self::on_foot(id, person, tracker, Group::default(), totals);
        Self {
            rider: Some(Box::new(rider)),
            body: Body {
                facing: pose.direction().as_vec2(),
                velocity: (pose.direction() * speed_ms).as_vec2(),
            },
            ..on_foot
        }
    }

    pub fn id(&self) -> TravellerId {
        self.id
    }

    pub fn person(&self) -> &Person {
        &self.person
    }

    pub fn rider(&self) -> Option<&RiderState> {
        self.rider.as_deref()
    }

    pub fn tracker(&self) -> &Tracker {
        &self.tracker
    }

    pub fn tracker_mut(&mut self) -> &mut Tracker {
        &mut self.tracker
    }

    pub fn intent(&self) -> &Intent {
        &self.intent
    }

    pub fn crossing(&self) -> &CrossingState {
        &self.crossing
    }

    pub fn crossing_mut(&mut self) -> &mut CrossingState {
        &mut self.crossing
    }

    pub fn progress(&self) -> &Progress {
        &self.progress
    }

    pub fn right_of_way(&self) -> &RightOfWay {
        &self.right_of_way
    }

    pub fn right_of_way_mut(&mut self) -> &mut RightOfWay {
        &mut self.right_of_way
    }

    pub fn adaptation(&self) -> &Adaptation {
        &self.adaptation
    }

    pub fn adaptation_mut(&mut self) -> &mut Adaptation {
        &mut self.adaptation
    }

    pub fn group(&self) -> &Group {
        &self.group
    }

    pub fn totals(&self) -> travellers::Progress {
        self.totals
    }

    pub fn mode(&self) -> Mode {
        self.rider().map_or(Mode::Walk, |it| it.plan().kind.mode())
    }

    pub fn position(&self) -> Point {
        self.tracker.position()
    }

    pub fn z_m(&self) -> f32 {
        self.tracker.z_m()
    }

    pub fn odometer_m(&self) -> f32 {
        self.tracker.odometer_m()
    }

    pub fn facing(&self) -> Vec2 {
        self.body.facing
    }

    pub fn velocity(&self) -> Vec2 {
        self.body.velocity
    }

    /// With nobody about, on the way that they are on.
    pub fn free_speed_ms(&self) -> f32 {
        self.person.cruising_ms * self.tracker.last_waypoint().pace
    }

    /// Whether they must wait, at a kerb or between two lanes.
    pub fn is_held(&self) -> bool {
        self.tracker.is_held()
    }

    pub fn is_in_the_road(&self) -> bool {
        self.crossing.attempt().is_some() && self.tracker.is_past_the_kerb()
    }

    /// The next crossing, if they are on it or near enough to ask for it.
    pub fn crossing_at_hand(&self) -> Option<&Crossing> {
        self.tracker.next_crossing().filter(|it| {
            self.crossing.attempt().is_some() || it.from_m < self.odometer_m() + ASKING_M
        })
    }

    /// Their own, whether or not they are making way for someone.
    pub fn rank(&self) -> Rank {
        let standing = if self.is_held() {
            Standing::Waiting
        } else if self.is_in_the_road() {
            Standing::InTheRoad
        } else if self.person.is_hurried {
            Standing::Hurrying
        } else {
            Standing::Walking
        };
        Rank {
            standing,
            seniority: Reverse(self.id.0 as u32),
        }
    }

    /// What they ask of others: the request that they pass on, or else their own.
    pub fn request(&self) -> Request {
        self.right_of_way.heeded().unwrap_or_else(|| Request {
            rank: self.rank(),
            hops: self
                .right_of_way
                .hops(self.progress.stalled_s(), self.is_in_the_road()),
        })
    }

    fn needs_attention(&self) -> bool {
        self.tracker.has_arrived()
            || self.tracker.is_lost()
            || self.crossing.attempt().is_some()
            || self.right_of_way.swept_path().is_some()
            || self.tracker.limit_m() < self.odometer_m() + ASKING_M
            || self.progress.needs_rescue()
    }

    pub fn snapshot(&self, index: WalkerIndex, model: WalkerModel) -> Snapshot {
        let (front_m, half_m) = match self.rider() {
            Some(rider) => (rider.model().hull().core_m.x, Vec2::splat(FRONT_WHEEL_M)),
            None => (0.0, self.person.half_size_m(model)),
        };
        let request = self.request();
        Snapshot {
            position: self.position() + self.body.facing.as_dvec2() * front_m,
            id: self.id,
            index,
            z_m: self.z_m(),
            odometer_m: self.odometer_m(),
            velocity: self.body.velocity,
            way: self.intent.way(),
            onward: self.intent.onward(),
            keeps_aside: self.adaptation.keeps_aside(),
            shape: Ellipse::new(self.body.facing, half_m),
            rank: request.rank,
            request_hops: request.hops,
            is_hurried: self.person.is_hurried,
            is_in_the_open: self.tracker.is_in_the_open(),
            is_rider: self.rider.is_some(),
            group: self.group.key(),
            needs_attention: self.needs_attention(),
        }
    }

    /// `None` for one on foot.
    pub fn wheeled(&self, index: WalkerIndex) -> Option<Wheeled> {
        Some(Wheeled {
            hull: Hull {
                velocity: self.body.velocity.as_dvec2(),
                ..self.rider()?.model().hull()
            },
            id: self.id,
            z_m: self.z_m(),
            index: Some(index),
            is_eager: !self.is_held(),
        })
    }

    /// The riders and vehicles that they must heed. On a path, vehicles are dealt with at the kerb.
    pub fn wheeled_about<'a>(
        &self,
        grid: &'a WheeledGrid,
        within_m: f64,
    ) -> impl Iterator<Item = &'a Wheeled> + use<'a> {
        let id = self.id;
        let is_in_the_open = self.tracker.is_in_the_open();
        grid.near(self.position(), self.z_m(), within_m)
            .filter(move |it| it.id != id && (is_in_the_open || !it.is_on_a_lane()))
    }

    /// The place to head for. `side` is 1 to keep left, and −1 to keep right.
    pub fn next_aim(&self, side: f32) -> Vec2 {
        self.tracker.aim(side * self.person.aside)
    }

    pub fn take_aim(&mut self, side: f32) {
        self.intent.aim_at(self.next_aim(side));
    }

    /// Updates the general direction. `way` stands in for it at the very end of the itinerary.
    pub fn look_ahead(&mut self, way: Vec2) {
        self.intent.look_ahead(&self.tracker, way);
    }

    /// Where there is no room for the shoulders, one sets out facing the wall.
    pub fn face_a_near_wall(&mut self, position: Point) {
        if let Some(ground) = self.tracker.ground()
            && let Some(wall) = ground.nearest_wall(position)
            && (wall - position).length() < WALKER_RADIUS_M
        {
            self.body.facing = (wall - position).as_vec2().normalize_or(self.body.facing);
        }
    }

    /// Makes a move, and keeps account of it in every part.
    pub fn advance(&mut self, step: Move, step_s: f32) {
        let velocity = step.body.velocity;
        self.body = step.body;
        self.intent.try_to_go(step.way);
        let tracking = Tracking {
            looks_about: step.looks_about,
            stalled_s: self.progress.stalled_s(),
            aim: self.intent.aim(),
            is_at_a_crossing: self.crossing.attempt().is_some(),
            ride: self.rider.as_deref().map(RiderState::plan),
        };
        self.tracker.advance(velocity, step_s, &tracking);
        let is_waiting = step.holds_back || self.is_held();
        self.progress.note(self.odometer_m(), is_waiting, step_s);
        self.right_of_way.note(self.progress.stalled_s(), step_s);
        let useful_share = velocity.dot(step.way) / self.free_speed_ms();
        self.totals.distance_m += f64::from(velocity.length() * step_s);
        self.totals.delay_s += f64::from(step_s * (1.0 - useful_share).max(0.0));
    }

    /// For a rider, who moves only once all have decided.
    pub fn adopt(&mut self, decision: &Decision) {
        let way = if decision.makes_way {
            decision
                .control
                .preferred
                .as_vec2()
                .normalize_or(decision.onward)
        } else {
            decision.onward
        };
        self.intent.aim_at(decision.aim);
        self.intent.try_to_go(way);
        self.intent.head(decision.onward);
        self.right_of_way.heed(decision.request);
        if let Some(rider) = &mut self.rider {
            rider.adopt(decision);
        }
    }

    /// Moves a rider at a velocity, which leaves the riding model as `moved`.
    pub fn ride(&mut self, moved: &Rider, velocity: Vec2, step_s: f32) {
        let step = Move {
            body: Body {
                facing: moved.pose.direction().as_vec2(),
                velocity,
            },
            way: self.intent.way(),
            looks_about: true,
            holds_back: false,
        };
        self.advance(step, step_s);
        if let Some(rider) = &mut self.rider {
            rider.finish_move(moved, self.tracker.position());
        }
    }

    /// Makes them stop at the next crossing, and ask for it as if they had just come.
    pub fn approach_crossing_afresh(&mut self) {
        self.crossing.start_afresh();
        self.tracker.stop_at_the_kerb();
    }

    pub fn finish_crossing(&mut self) {
        self.crossing.start_afresh();
        self.tracker.finish_crossing();
    }

    /// Whether they have reserved some conflict areas.
    pub fn holds_a_crossing(&self) -> bool {
        matches!(self.crossing.attempt(), Some(Attempt::ConflictAreas(it)) if it.is_reserved)
    }

    /// Takes a new route from where they stand, and leaves their group. If there is none, nothing
    /// changes.
    pub fn reroute(&mut self, network: &Network, preference: WalkPreference) -> Option<Rerouted> {
        let position = self.position();
        let under = network.spot_under(position, self.z_m().into());
        let spot = under.map(|(spot, _)| spot);
        let old = self.tracker.itinerary();
        let itinerary = if let Some(rider) = &mut self.rider {
            let (plan, itinerary) = rider.plan().replanned(network, spot, position, old)?;
            rider.replan(plan);
            itinerary
        } else {
            let walk = network.walk([spot?, old.goal_on(network)?], preference)?;
            Itinerary::new(network, &walk, self.person.aside.into())
        };
        self.tracker.divert(itinerary);
        self.group = Group::default();
        self.progress.restart();
        self.crossing.start_afresh();
        Some(match under {
            Some((_, true)) => Rerouted::InTheRoad,
            _ => Rerouted::OffTheRoad,
        })
    }
}
