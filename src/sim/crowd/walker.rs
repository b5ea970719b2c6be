//! One walker, and how far along their itinerary they are.

use std::ops::Range;

use glam::Vec2;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;
use smallvec::SmallVec;

use super::dash::Dash;
use super::figures::{Figure, NOTICE_M, Rank, Standing};
use super::itinerary::{Crossing, Itinerary, Way};
use super::kerb::Passage;
use super::mount::Mount;
use super::steering::Priorities;
use crate::document::{Mode, WalkerModel};
use crate::geometry::Point;
use crate::sim::agent::{AgentId, Refusal};
use crate::sim::models::orca::Ellipse;
use crate::sim::report::Ending;

/// Best's average half depth and half width.
const HALF_M: Vec2 = Vec2::new(0.149, 0.2286);

const FRONT_WHEEL_M: f32 = 0.2;

/// The aim is this far ahead along a path, and a little further on a wide one.
pub const AIM_M: f32 = 1.3;

/// A walker asks to cross from this far.
pub const ASK_M: f32 = 2.6;
/// A request to make way is passed on through at most so many people, one more for each so long
/// that a walker is stuck.
const MOST_RELAYS: u8 = 6;
const RELAY_S: f32 = 3.0;

#[derive(Clone, Copy, Debug)]
pub struct Person {
    /// Half the depth of the chest and half the width of the shoulders.
    pub half_m: Vec2,
    pub cruising_ms: f32,
    /// The share of a path's slack by which they keep to the side.
    pub aside: f32,
    /// A factor on the time that they allow to cross a street.
    pub caution: f64,
    pub is_hurried: bool,
}

impl Person {
    /// Drawn from the walker's own random stream. Speeds spread about as Weidmann's do.
    pub fn draw(id: AgentId, seed: u64, is_hurried: bool) -> Self {
        let mut random = Pcg32::seed_from_u64(seed.rotate_left(32) ^ id.0);
        let mut between = |range: Range<f32>| {
            random
                .random_range(range.clone())
                .midpoint(random.random_range(range))
        };
        Self {
            half_m: HALF_M * Vec2::new(between(0.82..0.94), between(0.91..1.09)),
            cruising_ms: if is_hurried {
                between(2.2..3.2)
            } else {
                Mode::Walk.cruising_ms() as f32 + between(-0.56..0.56)
            },
            aside: between(0.1..0.8),
            caution: between(1.0..1.7).into(),
            is_hurried,
        }
    }
}

/// A walker's dealings with the vehicles at the next crossing.
#[derive(Clone, Debug)]
pub enum Passing {
    Zones(Passage),
    Street(Dash),
}

/// Where the lead holds a walker on a path.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lead {
    pub anchor: Vec2,
    pub slack_m: f32,
}

#[derive(Clone, Debug)]
pub struct Walker {
    pub id: AgentId,
    pub person: Person,
    /// Of a rider, who has an itinerary and crosses roads as a walker does.
    pub mount: Option<Box<Mount>>,
    pub itinerary: Itinerary,
    /// From the itinerary's origin.
    pub place: Vec2,
    pub z_m: f32,
    pub velocity: Vec2,
    pub facing: Vec2,
    pub way: Vec2,
    pub onward: Vec2,
    /// The place that they last headed for.
    pub aimed: Vec2,
    pub keeps_aside: f32,
    /// The waypoint that has last been passed.
    pub leg: usize,
    pub lead: Lead,
    pub reading_m: f32,
    /// The readings that may be taken: nobody steps back into a road, or into the next without
    /// leave.
    pub range_m: [f32; 2],
    /// The first of the itinerary's crossings that is not behind.
    pub crossing: usize,
    pub passing: Option<Box<Passing>>,
    pub refusal: Option<Refusal>,
    pub refused_s: f64,
    /// The whole group, itself included, each with their place in the crowd. The first leads.
    pub group: SmallVec<[(u32, AgentId); 1]>,
    /// The speed and the way that the road or a vehicle dictates.
    pub bidden_ms: Option<f32>,
    pub overhang: Option<(Vec2, f32)>,
    /// The reading that has last been a clear gain, and how long ago that was.
    pub furthest_m: f32,
    pub stalled_s: f32,
    /// The same, but for making good ground that was lost.
    pub best_m: f32,
    pub wedged_s: f32,
    /// For how much longer they ask others to make way.
    pub insists_s: f32,
    /// The request that they are passing on.
    pub makes_way: Option<(Rank, u8)>,
    pub sidestepped_s: f32,
    /// How far they look about, which is less in a crowd.
    pub notice_m: f32,
    pub priorities: Priorities,
    /// No wall is nearer than this.
    pub open_m: f32,
    /// Whether they have been pushed out of sight of their way.
    pub is_lost: bool,
    pub has_arrived: bool,
    pub started_s: f64,
    pub walked_m: f64,
    pub delay_s: f64,
}

impl Walker {
    pub fn new(
        id: AgentId,
        person: Person,
        itinerary: Itinerary,
        position: Point,
        started_s: f64,
    ) -> Self {
        let facing = itinerary.at(0, 0.5).1;
        let mut walker = Self {
            id,
            person,
            mount: None,
            place: (position - itinerary.origin).as_vec2(),
            z_m: itinerary.waypoints[0].z_m,
            itinerary,
            velocity: Vec2::ZERO,
            facing,
            way: facing,
            onward: facing,
            aimed: Vec2::ZERO,
            keeps_aside: 0.0,
            best_m: 0.0,
            wedged_s: 0.0,
            leg: 0,
            lead: Lead::default(),
            reading_m: 0.0,
            range_m: [0.0; 2],
            crossing: 0,
            passing: None,
            refusal: None,
            refused_s: 0.0,
            group: SmallVec::new(),
            bidden_ms: None,
            overhang: None,
            furthest_m: 0.0,
            stalled_s: 0.0,
            insists_s: 0.0,
            makes_way: None,
            sidestepped_s: 0.0,
            notice_m: NOTICE_M,
            priorities: Priorities::default(),
            open_m: 0.0,
            is_lost: false,
            has_arrived: false,
            started_s,
            walked_m: 0.0,
            delay_s: 0.0,
        };
        walker.begin();
        walker
    }

    /// Carries on from where they stand, by another itinerary that starts there.
    pub fn divert(&mut self, itinerary: Itinerary) {
        (self.place, self.itinerary) = ((self.position() - itinerary.origin).as_vec2(), itinerary);
        self.group.clear();
        self.begin();
    }

    fn begin(&mut self) {
        (
            self.leg,
            self.reading_m,
            self.furthest_m,
            self.open_m,
            self.is_lost,
        ) = (0, 0.0, 0.0, 0.0, false);
        self.best_m = 0.0;
        self.expect_crossing(0, 0.0);
        self.pull_the_lead(false);
    }

    /// `floor_m` is the end of the one before.
    pub fn expect_crossing(&mut self, index: usize, floor_m: f32) {
        (self.crossing, self.refusal, self.refused_s, self.bidden_ms) = (index, None, 0.0, None);
        self.range_m = [
            floor_m,
            self.next_crossing()
                .map_or(f32::INFINITY, |it| it.span_m[0]),
        ];
    }

    pub fn mode(&self) -> Mode {
        self.mount
            .as_ref()
            .map_or(Mode::Walk, |it| it.saddle.kind.mode())
    }

    pub fn so_far(&self) -> Ending {
        Ending {
            length_m: self.walked_m,
            started_s: self.started_s,
            delay_s: self.delay_s,
        }
    }

    pub fn next_crossing(&self) -> Option<&Crossing> {
        self.itinerary.crossings.get(self.crossing)
    }

    pub fn position(&self) -> Point {
        self.itinerary.point(self.place)
    }

    pub fn on(&self) -> Way {
        self.itinerary.waypoints[self.leg].way
    }

    pub fn is_in_the_road(&self) -> bool {
        self.passing.is_some()
            && self
                .next_crossing()
                .is_some_and(|it| self.reading_m > it.span_m[0] && self.range_m[1] > it.span_m[0])
    }

    /// At a kerb, or between two lanes.
    pub fn is_held(&self) -> bool {
        self.range_m[1] < self.reading_m + AIM_M + 0.7
    }

    /// Half the depth and half the width of the body.
    pub fn half_m(&self, model: WalkerModel) -> Vec2 {
        if model == WalkerModel::Discs {
            Vec2::splat(self.person.half_m.y)
        } else {
            self.person.half_m
        }
    }

    pub fn rank(&self) -> Rank {
        let standing = match self.is_held() {
            true => Standing::Waiting,
            false if self.is_in_the_road() => Standing::InTheRoad,
            false if self.person.is_hurried => Standing::Hurrying,
            false => Standing::Walking,
        };
        (standing, std::cmp::Reverse(self.id.0 as u32))
    }

    /// The longer that they are stuck, the more people they ask to make way.
    fn relays(&self) -> u8 {
        match self.insists_s > 0.0 {
            true if self.is_in_the_road() => MOST_RELAYS,
            true => MOST_RELAYS.min(1 + (self.stalled_s / RELAY_S) as u8),
            false => 0,
        }
    }

    pub fn figure(&self, place: usize, model: WalkerModel) -> Figure {
        let front_m = self.mount.as_ref().map(|it| it.rider.hull().core_m.x);
        Figure {
            position: self.position() + self.facing.as_dvec2() * front_m.unwrap_or(0.0),
            id: self.id,
            place: place as u32,
            z_m: self.z_m,
            reading_m: self.reading_m,
            velocity: self.velocity,
            way: self.way,
            onward: self.onward,
            keeps_aside: self.keeps_aside,
            shape: Ellipse::new(
                self.facing,
                front_m.map_or(self.half_m(model), |_| Vec2::splat(FRONT_WHEEL_M)),
            ),
            rank: self.makes_way.map_or(self.rank(), |it| it.0),
            relays: self.makes_way.map_or(self.relays(), |it| it.1),
            is_hurried: self.person.is_hurried,
            is_in_the_open: matches!(self.on(), Way::Open(_)),
            is_mounted: self.mount.is_some(),
            party: self
                .group
                .first()
                .and_then(|it| std::num::NonZeroU32::new(it.0 + 1)),
            needs_attention: self.has_arrived
                || self.is_lost
                || self.passing.is_some()
                || self.overhang.is_some()
                || self.range_m[1] < self.reading_m + ASK_M
                || self.wedged_s > super::WEDGED_S,
        }
    }

    /// That of the way under them.
    pub fn height_m(&self) -> f32 {
        let [from, to] = [0, 1].map(|next| &self.itinerary.waypoints[self.leg + next]);
        match self.itinerary.ground(from.way) {
            Some(ground) => ground.height_m(self.position()) as f32,
            None => {
                from.z_m
                    + (to.z_m - from.z_m) * (self.reading_m - from.reading_m)
                        / (to.reading_m - from.reading_m).max(1e-6)
            }
        }
    }
}
