//! One walker, and how far along their itinerary they are.
//!
//! On a path, a walker pulls a point along its line as if on a lead. That point waits at the kerb until the way is
//! granted, and the lead keeps the body within the band that conflicts were computed for.

use std::ops::Range;

use glam::Vec2;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;
use smallvec::SmallVec;

use super::dash::Dash;
use super::ellipse::Ellipse;
use super::figures::{Figure, NOTICE_M, Rank, Standing};
use super::itinerary::{Crossing, Itinerary, Way};
use super::kerb::Passage;
use super::steering::Priorities;
use crate::document::{Mode, WalkerModel};
use crate::geometry::Point;
use crate::sim::agent::{AgentId, Refusal};

/// Best's average half depth and half width.
const HALF_M: Vec2 = Vec2::new(0.149, 0.2286);

/// The aim is this far ahead along a path, and a little further on a wide one.
const AIM_M: f32 = 1.3;

/// A part of the path that is near, and this much further along it, lies beyond a hairpin.
const HAIRPIN_M: f32 = 0.3;

/// A walker asks to cross from this far, and has reached a goal in the open from the second figure.
pub const ASK_M: f32 = 2.6;
const GOAL_M: f32 = 0.3;

/// In the open, a walker heads for the corner after the next once they can keep this far from the walls, or the second
/// figure if they are near the first.
const BERTH_M: [f64; 2] = [0.27, 0.11];

/// A request to make way is passed on through at most so many people, one more for each so long that a walker is stuck.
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
    /// The readings that may be taken: nobody steps back into a road, or into the next without leave.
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
        Figure {
            position: self.position(),
            id: self.id,
            place: place as u32,
            z_m: self.z_m,
            reading_m: self.reading_m,
            velocity: self.velocity,
            way: self.way,
            onward: self.onward,
            keeps_aside: self.keeps_aside,
            shape: Ellipse::new(self.facing, self.half_m(model)),
            rank: self.makes_way.map_or(self.rank(), |it| it.0),
            relays: self.makes_way.map_or(self.relays(), |it| it.1),
            is_hurried: self.person.is_hurried,
            needs_attention: self.has_arrived
                || self.is_lost
                || self.passing.is_some()
                || self.overhang.is_some()
                || self.range_m[1] < self.reading_m + ASK_M
 || self.wedged_s > super::WEDGED_S,
        }
    }

    /// The place to head for. `side` is 1 to keep left, and −1 to keep right.
    pub fn aim(&self, side: f32) -> Vec2 {
        let legs = &self.itinerary.waypoints[self.leg..];
        if matches!(legs[0].way, Way::Open(_)) {
            return legs[1].place;
        }
        let wanted_m = self.reading_m + AIM_M + self.lead.slack_m;
        let mut near = legs.iter().take_while(|it| it.reading_m < wanted_m);
        let end_m = near
            .find(|it| matches!(it.way, Way::Open(_)))
            .map_or(self.itinerary.last().reading_m, |it| it.reading_m);
        let aim_m = wanted_m.min(end_m).min(self.range_m[1]);
        let (place, along) = self.itinerary.at(self.leg, aim_m);
        if aim_m == end_m && end_m < self.range_m[1] {
            // An end that is only aimed at is never quite reached.
            return place + along * if self.reading_m < end_m { 0.3 } else { 0.0 };
        }
        let slack_m = legs.iter().take_while(|it| it.reading_m <= aim_m).fold(
            self.lead.slack_m,
            |least_m, it| match it.way {
                Way::Path { slack_m, .. } => least_m.min(slack_m),
                Way::Open(_) => least_m,
            },
        );
        place + along.perp() * side * self.person.aside * slack_m
    }

    /// Follows a step. Only if `looks_about` do they see what has come into view in the open.
    pub fn progress(&mut self, looks_about: bool) {
        let count = self.itinerary.waypoints.len();
        if let Some(ground) = self.itinerary.ground(self.on()) {
            let (waypoints, position) = (&self.itinerary.waypoints, self.position());
            let (next, sees) = (waypoints[self.leg + 1], |at: usize, berth_m: f64| {
                ground.is_clear(
                    [position, self.itinerary.point(waypoints[at].place)],
                    berth_m.min(ground.clearance_m(position) - 0.01),
                )
            });
            let left_m = next.place.distance(self.place);
            let is_past = waypoints
                .get(self.leg + 2)
                .is_some_and(|after| (after.place - next.place).dot(self.place - next.place) > 0.0);
            self.reading_m = (next.reading_m - left_m).min(self.range_m[1]);
            match next.way {
                _ if self.leg + 2 == count && left_m < GOAL_M => self.has_arrived = true,
                Way::Path { slack_m, .. } if left_m < slack_m - 0.05 => {
                    (self.leg, self.reading_m, self.range_m[0]) =
                        (self.leg + 1, next.reading_m, next.reading_m)
                }
                Way::Open(_)
                    if self.leg + 2 < count
                        && (left_m < 0.05
                            || (looks_about || left_m < 0.6)
                                && sees(
                                    self.leg + 2,
                                    BERTH_M[usize::from(left_m < 0.6 || is_past)],
                                )) =>
                {
                    self.leg += 1
                }
                _ => {
                    self.is_lost = looks_about && self.stalled_s > 0.5 && !sees(self.leg + 1, 0.02)
                }
            }
        }
        if matches!(self.on(), Way::Path { .. }) {
            self.pull_the_lead(
                looks_about && self.stalled_s > 0.3
                    || self.aimed.distance_squared(self.place) < 0.5 && !self.is_held(),
            );
            let next = self.itinerary.waypoints[self.leg + 1];
            let is_through = self
                .next_crossing()
                .is_none_or(|it| it.span_m[0] >= next.reading_m);
            let has_room = |ground: &crate::network::Ground| {
                next.place.distance(self.place) < 0.1 || ground.holds(self.position(), 0.26)
            };
            if self.leg + 2 == count {
                self.has_arrived = self.reading_m > next.reading_m - 0.1;
            } else if is_through
                && self.reading_m > next.reading_m - 1.0
                && self.itinerary.ground(next.way).is_some_and(has_room)
            {
                (self.leg, self.open_m) = (self.leg + 1, 0.0);
            }
        }
    }

    /// To the point of the path near by whose slack leaves the most room. Where the path doubles back, a walker who `leaps`
    /// takes the furthest part that holds them, and does not go back.
    fn pull_the_lead(&mut self, leaps: bool) {
        let (waypoints, window_m) = (&self.itinerary.waypoints, AIM_M + self.lead.slack_m + 1.0);
        let range_m = [
            self.range_m[0].max(self.reading_m - window_m),
            self.range_m[1].min(self.reading_m + window_m),
        ];
        let first = self.leg
            - waypoints[..self.leg]
                .iter()
                .rev()
                .zip(waypoints[..=self.leg].iter().rev())
                .take_while(|(from, to)| {
                    to.reading_m > range_m[0] && matches!(from.way, Way::Path { .. })
                })
                .count();
        let (mut best_m, from_m) = (f32::INFINITY, self.reading_m);
        for (leg, [from, to]) in (first..)
            .zip(waypoints[first..].array_windows())
            .take_while(|(leg, it)| *leg == first || it[0].reading_m < range_m[1])
        {
            let Way::Path { slack_m, .. } = from.way else {
                break;
            };
            let (along, length_m) = (
                to.place - from.place,
                (to.reading_m - from.reading_m).max(1e-6),
            );
            let nearest = (self.place - from.place).dot(along) / along.length_squared().max(1e-9);
            let reading_m = (from.reading_m + length_m * nearest)
                .max(range_m[0])
                .min(range_m[1])
                .clamp(from.reading_m, to.reading_m.max(from.reading_m));
            let anchor = from.place + along * (reading_m - from.reading_m) / length_m;
            // Where two hold the walker, the later is taken as soon as it holds them as well as a narrow path does.
            let beyond_m = (anchor.distance(self.place) - slack_m)
                .max(-crate::network::WALKER_SLACK_M as f32 + anchor.distance(self.place) * 0.1);
            let has_leapt =
                leaps && reading_m > from_m + HAIRPIN_M && anchor.distance(self.place) < slack_m;
            if has_leapt {
                self.range_m[0] = from.reading_m.max(self.range_m[0]);
            }
            if beyond_m <= best_m || has_leapt {
                (best_m, self.leg, self.reading_m, self.lead) =
                    (beyond_m, leg, reading_m, Lead { anchor, slack_m });
            }
        }
        self.place = self.lead.anchor
            + (self.place - self.lead.anchor).clamp_length_max(if best_m.is_finite() {
                self.lead.slack_m
            } else {
                f32::MAX
            });
        if self.is_in_the_road() {
            self.range_m[0] = self.reading_m;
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
