//! An agent's route, how far along it they are, and how much of it they have been granted.

use std::ops::RangeInclusive;

use super::atlas::Atlas;
use super::character::Character;
use super::leg::Leg;
use crate::document::Mode;
use crate::geometry::Vertex;
use crate::network::{EASING_MS2, LinkKind, Network, Place, Role, Route, TrackId};

/// Legs are laid out this far beyond the gate, and as much further as it takes to slow down. They
/// are kept for the second figure behind.
const AHEAD_M: f64 = 30.0;
const BEHIND_M: f64 = 12.0;

#[derive(Clone, Debug)]
pub struct Journey {
    pub odometer_m: f64,
    pub current: usize,
    /// The last leg that has been granted: the bay in which there is room for this agent.
    pub berth: usize,
    /// Those about the agent. They reach to the goal, or else at least to one more bay than has
    /// been granted.
    pub legs: Vec<Leg>,
    /// The legs that are to be granted next end with this one, and have this precedence.
    pub passage_end: usize,
    pub precedence: u8,
    /// Infinite until the legs reach it.
    pub goal_m: f64,
    /// Whether a vehicle slows down there, or drives on off the map.
    pub parks: bool,
    /// Copies of what every step needs from the legs, which lie elsewhere in memory.
    leg: Leg,
    gate_m: f64,
    pub berth_ms: f32,
    route: Route,
}

impl Journey {
    pub fn new(atlas: &mut Atlas, character: &Character, route: Route, odometer_m: f64) -> Self {
        let mut journey = Self {
            odometer_m,
            current: 0,
            berth: 0,
            legs: atlas.spare.take(32),
            passage_end: 0,
            precedence: 0,
            goal_m: f64::INFINITY,
            parks: true,
            leg: atlas.leg(route.ends[0].link, character.kind),
            gate_m: 0.0,
            berth_ms: 0.0,

            route,
        };
        journey.begin(atlas, character, 0, journey.route.ends[0]);
        journey
    }

    fn begin(&mut self, atlas: &mut Atlas, character: &Character, step: usize, place: Place) {
        self.legs.clear();
        (self.current, self.berth, self.goal_m) = (0, 0, f64::INFINITY);
        // A long vehicle's zones reach further than the network's.
        let is_ahead = |leg: &Leg| match leg.kind {
            _ if !character.kind.is_long() => leg.link >= place.link,
            LinkKind::ConflictArea if leg.link < place.link => place.at_m < leg.to_m - 1e-6,
            LinkKind::ConflictArea => true,
            LinkKind::Storage => leg.link >= place.link && place.at_m <= leg.to_m + 1e-6,
        };
        self.lay(
            atlas,
            character,
            step,
            self.odometer_m - place.at_m,
            is_ahead,
        );
        self.look_ahead(atlas, character);
    }

    /// Carries on from a place in another lane, by `tracks` in place of as many of the route's.
    pub fn change_lane(
        &mut self,
        atlas: &mut Atlas,
        character: &Character,
        tracks: &[TrackId],
        [place, goal]: [Place; 2],
    ) {
        let step = self.leg.step as usize;
        self.route.tracks[step..step + tracks.len()].copy_from_slice(tracks);
        self.route.ends[1] = goal;
        self.begin(atlas, character, step, place);
    }

    /// Replaces all that lies beyond the berth by `route`, which starts at the gate.
    pub fn divert(&mut self, atlas: &mut Atlas, character: &Character, route: Route) {
        let berth = *self.berth();
        self.legs.truncate(self.berth + 1);
        self.route.tracks.truncate(berth.step as usize);
        self.route.tracks.extend(route.tracks);
        (self.route.ends[1], self.goal_m) = (route.ends[1], f64::INFINITY);
        self.lay(atlas, character, berth.step as usize, berth.zero_m, |leg| {
            leg.link > berth.link
        });
        self.look_ahead(atlas, character);
    }

    /// Tells of each leg that is left behind.
    pub fn move_to(&mut self, odometer_m: f64, mut passed: impl FnMut(&Leg)) {
        self.odometer_m = odometer_m;
        if odometer_m > self.leg.to_m {
            while self.current < self.berth && odometer_m > self.legs[self.current].to_m {
                passed(&self.legs[self.current]);
                self.current += 1;
            }
            self.leg = self.legs[self.current];
        }
    }

    /// Adds some of the legs of one track.
    fn lay(
        &mut self,
        atlas: &mut Atlas,
        character: &Character,
        step: usize,
        zero_m: f64,
        is_wanted: impl Fn(&Leg) -> bool,
    ) {
        let (is_last, goal) = (step + 1 == self.route.tracks.len(), self.goal());
        let riding = atlas.riding;
        let legs = atlas.legs(self.route.tracks[step], character.kind).iter();
        self.legs.extend(
            legs.filter(|leg| is_wanted(leg) && (!is_last || leg.link <= goal.link))
                .map(|leg| leg.taken((character, &riding), step, zero_m)),
        );
        if is_last {
            (self.goal_m, self.parks) = (
                (zero_m + goal.at_m).min(self.legs[self.legs.len() - 1].to_m),
                character.kind.mode().is_rider() || !atlas.network.is_at_a_dead_end(goal, 1),
            );
        }
    }

    fn sees_far_enough(&self, times: f64) -> bool {
        let last = &self.legs[self.legs.len() - 1];
        let far_m = AHEAD_M + f64::from(self.berth().open_ms.powi(2) / (2.0 * EASING_MS2));
        self.goal_m.is_finite()
            || last.to_m > self.gate_m() + times * far_m
                && self.legs[self.berth + 1..]
                    .iter()
                    .any(|leg| leg.kind == LinkKind::Storage)
    }

    /// Must follow any change of the berth.
    pub fn look_ahead(&mut self, atlas: &mut Atlas, character: &Character) {
        (self.gate_m, self.berth_ms) = (self.berth().to_m, self.berth().open_ms);
        if !self.sees_far_enough(1.0) || self.legs[self.legs.len() - 1].exit_ms2.is_infinite() {
            let passed = self.legs[..self.current]
                .iter()
                .take_while(|leg| leg.to_m < self.odometer_m - BEHIND_M)
                .count();
            self.legs.drain(..passed);
            (self.current, self.berth) = (self.current - passed, self.berth - passed);
            while !self.sees_far_enough(2.0) {
                let last = &self.legs[self.legs.len() - 1];
                self.lay(atlas, character, last.step as usize + 1, last.to_m, |_| {
                    true
                });
            }
            self.legs[self.current..]
                .iter_mut()
                .rfold(f32::MAX, |next_ms2, leg| leg.ease_into(next_ms2));
        }
        self.leg = self.legs[self.current];
        self.passage_end = *self.passage_from(self.berth + 1).end();
        let precedences = self.passage().iter().map(|leg| match leg.role {
            Role::Connector { precedence, .. } => precedence,
            _ => 0,
        });
        self.precedence = precedences.max().unwrap_or(0);
    }

    pub fn route(&self) -> &Route {
        &self.route
    }

    pub fn leg(&self) -> &Leg {
        &self.leg
    }

    pub fn berth(&self) -> &Leg {
        &self.legs[self.berth]
    }

    pub fn is_in_its_berth(&self) -> bool {
        self.current == self.berth
    }

    /// The legs that are to be granted next. There are none once all have been.
    pub fn passage(&self) -> &[Leg] {
        &self.legs[self.berth + 1..=self.passage_end]
    }

    /// The end of what has been granted.
    pub fn gate(&self) -> Place {
        Place {
            link: self.berth().link,
            at_m: self.gate_m() - self.berth().zero_m,
        }
    }

    /// The legs that come within `reach_m` of the agent, behind it or ahead.
    pub fn legs_within(&self, reach_m: f64) -> &[Leg] {
        let behind = self.legs[..self.current]
            .iter()
            .rev()
            .take_while(|leg| leg.to_m > self.odometer_m - reach_m);
        let ahead = self.legs[self.current + 1..]
            .iter()
            .take_while(|leg| leg.from_m < self.odometer_m + reach_m);
        &self.legs[self.current - behind.count()..=self.current + ahead.count()]
    }

    pub fn granted_legs(&self) -> &[Leg] {
        &self.legs[self.current..=self.berth]
    }

    /// The end of what has been granted.
    pub fn gate_m(&self) -> f64 {
        self.gate_m
    }

    pub fn is_fully_granted(&self) -> bool {
        self.berth + 1 == self.legs.len()
    }

    /// The furthest that the agent may go on its own account.
    pub fn limit_m(&self) -> f64 {
        if self.is_fully_granted() {
            self.goal_m
        } else {
            self.gate_m()
        }
    }

    pub fn has_arrived(&self) -> bool {
        self.is_fully_granted() && self.odometer_m >= self.goal_m
    }

    /// The legs from `first` that must be granted together: up to and including the next bay.
    pub fn passage_from(&self, first: usize) -> RangeInclusive<usize> {
        let bay =
            (first..self.legs.len()).find(|&index| self.legs[index].kind == LinkKind::Storage);
        first..=bay.unwrap_or(self.legs.len() - 1)
    }

    pub fn place(&self) -> Place {
        Place {
            link: self.leg().link,
            at_m: self.odometer_m - self.leg().zero_m,
        }
    }

    pub fn goal(&self) -> Place {
        self.route.ends[1]
    }

    /// The last leg that starts at or before a reading, looking back from the current one.
    fn leg_back_at(&self, reading_m: f64) -> usize {
        (0..=self.current)
            .rfind(|&index| self.legs[index].from_m <= reading_m)
            .unwrap_or(0)
    }

    /// The point of the route at a reading.
    pub fn vertex(&self, network: &Network, mode: Mode, reading_m: f64) -> Vertex {
        let ahead = &self.legs[self.leg_back_at(reading_m)..];
        let leg = ahead
            .iter()
            .find(|leg| reading_m <= leg.to_m)
            .unwrap_or(&ahead[ahead.len() - 1]);
        network
            .track_of(leg.link)
            .path_for(mode)
            .at(reading_m - leg.zero_m)
    }
}
