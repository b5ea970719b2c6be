//! A vehicle's route, how far along it the vehicle is, and how much of it has been reserved.
//!
//! What is reserved always ends with a storage link, and the end of that is the vehicle's *stop
//! line*. The legs from there up to and including the next storage link are its next *passage*,
//! which is reserved whole.

use std::ops::RangeInclusive;

use super::cache::LinkCache;
use super::leg::Leg;
use super::stream::Stream;
use crate::document::Mode;
use crate::geometry::Vertex;
use crate::network::{EASING_MS2, LinkKind, Network, Place, RightOfWay, Role, Route, TrackId};
use crate::sim::travellers::DriverParameters;

/// Legs are laid out this far beyond the stop line, and as much further as it takes to slow down.
const AHEAD_M: f64 = 30.0;
/// When more are needed, this many times as many are laid out, so that it happens seldom.
const LAYING_AHEAD: f64 = 2.0;
/// Legs are kept this far behind, which is more than any body reaches.
const BEHIND_M: f64 = 12.0;

/// Allows for rounding at the end of a link.
const ROUNDING_M: f64 = 1e-6;

#[derive(Clone, Debug)]
pub struct Journey {
    odometer_m: f64,
    /// Those about the vehicle. They reach to the goal, or else at least to one more storage link
    /// than has been reserved.
    legs: Vec<Leg>,
    /// Indexes into `legs`: of the one that the vehicle is on, the last that it has reserved, and
    /// the last of its next passage.
    current: usize,
    last_reserved: usize,
    passage_end: usize,
    /// That with which the next passage enters a roundabout, or else its first that gives way.
    stream: Stream,
    /// Infinite until the legs reach the goal.
    goal_m: f64,
    parks: bool,
    /// Copies of what every step needs from the legs, which lie elsewhere in memory.
    leg: Leg,
    stop_line_m: f64,
    storage_ms: f32,
    route: Route,
}

impl Journey {
    pub fn new(
        links: &mut LinkCache,
        driver: &DriverParameters,
        route: Route,
        odometer_m: f64,
    ) -> Self {
        let origin = route.ends[0];
        let mut journey = Self {
            odometer_m,
            legs: links.new_list(),
            current: 0,
            last_reserved: 0,
            passage_end: 0,
            stream: Stream::FREE,
            goal_m: f64::INFINITY,
            parks: true,
            leg: links.leg(origin.link, driver.kind),
            stop_line_m: 0.0,
            storage_ms: 0.0,
            route,
        };
        journey.begin(links, driver, 0, origin);
        journey
    }

    /// Gives its memory back for another journey to use.
    pub fn recycle(self, links: &mut LinkCache) {
        links.recycle(self.legs);
    }

    /// Lays the legs out anew from a place on one track of the route.
    fn begin(
        &mut self,
        links: &mut LinkCache,
        driver: &DriverParameters,
        route_index: usize,
        place: Place,
    ) {
        self.legs.clear();
        self.current = 0;
        self.last_reserved = 0;
        self.goal_m = f64::INFINITY;
        // A long vehicle's conflict areas reach further than the network's.
        let is_ahead = |leg: &Leg| match leg.kind {
            _ if !driver.kind.is_long() => leg.link >= place.link,
            LinkKind::ConflictArea if leg.link < place.link => place.at_m < leg.to_m - ROUNDING_M,
            LinkKind::ConflictArea => true,
            LinkKind::Storage => leg.link >= place.link && place.at_m <= leg.to_m + ROUNDING_M,
        };
        let track_start_m = self.odometer_m - place.at_m;
        self.lay_track(links, driver, route_index, track_start_m, is_ahead);
        self.look_ahead(links, driver);
    }

    /// Carries on from a place in another lane. `tracks` replace as many of the route's.
    pub fn change_lane(
        &mut self,
        links: &mut LinkCache,
        driver: &DriverParameters,
        tracks: &[TrackId],
        [place, goal]: [Place; 2],
    ) {
        let route_index = self.route_index();
        self.route.tracks[route_index..route_index + tracks.len()].copy_from_slice(tracks);
        self.route.ends[1] = goal;
        self.begin(links, driver, route_index, place);
    }

    /// Replaces all that has not been reserved by `route`, which starts at the stop line.
    pub fn divert(&mut self, links: &mut LinkCache, driver: &DriverParameters, route: Route) {
        let storage = *self.storage();
        let route_index = storage.route_index as usize;
        self.legs.truncate(self.last_reserved + 1);
        self.route.tracks.truncate(route_index);
        self.route.tracks.extend(route.tracks);
        self.route.ends[1] = route.ends[1];
        self.goal_m = f64::INFINITY;
        let is_beyond = |leg: &Leg| leg.link > storage.link;
        self.lay_track(links, driver, route_index, storage.track_start_m, is_beyond);
        self.look_ahead(links, driver);
    }

    /// Moves the stop line to the end of some legs, which have been reserved.
    pub fn reserve(
        &mut self,
        links: &mut LinkCache,
        driver: &DriverParameters,
        legs: RangeInclusive<usize>,
    ) {
        self.last_reserved = *legs.end();
        self.look_ahead(links, driver);
    }

    /// Tells of each leg that is left behind.
    pub fn move_to(&mut self, odometer_m: f64, mut left: impl FnMut(&Leg)) {
        self.odometer_m = odometer_m;
        if odometer_m > self.leg.to_m {
            while self.current < self.last_reserved && odometer_m > self.legs[self.current].to_m {
                left(&self.legs[self.current]);
                self.current += 1;
            }
            self.leg = self.legs[self.current];
        }
    }

    /// Adds the wanted legs of one track of the route.
    fn lay_track(
        &mut self,
        links: &mut LinkCache,
        driver: &DriverParameters,
        route_index: usize,
        track_start_m: f64,
        is_wanted: impl Fn(&Leg) -> bool,
    ) {
        let is_last = route_index + 1 == self.route.tracks.len();
        let goal = self.goal();
        let riding = *links.riding();
        let legs = links.legs(self.route.tracks[route_index], driver.kind);
        let wanted = legs
            .iter()
            .filter(|leg| is_wanted(leg) && (!is_last || leg.link <= goal.link));
        let known = self.legs.len();
        self.legs.extend(wanted.map(|leg| {
            Leg {
                route_index: route_index as u32,
                ..leg
                    .with_speeds_of(driver, &riding)
                    .starting_at(track_start_m)
            }
        }));
        (known..self.legs.len()).for_each(|index| self.join_stream(index));
        if is_last {
            self.goal_m = (track_start_m + goal.at_m).min(self.last_laid().to_m);
            self.parks =
                driver.kind.mode().is_rider() || !links.network().is_at_a_dead_end(goal, 1);
        }
    }

    /// Whether the legs reach the goal, or `times` as far as they must.
    fn is_laid_far_enough(&self, times: f64) -> bool {
        let slowing_m = f64::from(self.storage().open_ms.powi(2) / (2.0 * EASING_MS2));
        let unreserved = &self.legs[self.last_reserved + 1..];
        self.goal_m.is_finite()
            || self.last_laid().to_m > self.stop_line_m + times * (AHEAD_M + slowing_m)
                && unreserved.iter().any(Leg::is_storage)
    }

    /// Lays out more legs if need be, and finds the next passage.
    fn look_ahead(&mut self, links: &mut LinkCache, driver: &DriverParameters) {
        self.stop_line_m = self.storage().to_m;
        self.storage_ms = self.storage().open_ms;
        if !self.is_laid_far_enough(1.0) || self.last_laid().exit_ms2.is_infinite() {
            let passed = self.legs[..self.current]
                .iter()
                .take_while(|leg| leg.to_m < self.odometer_m - BEHIND_M)
                .count();
            self.legs.drain(..passed);
            self.current -= passed;
            self.last_reserved -= passed;
            while !self.is_laid_far_enough(LAYING_AHEAD) {
                let last = self.last_laid();
                let next = last.route_index as usize + 1;
                self.lay_track(links, driver, next, last.to_m, |_| true);
            }
            self.legs[self.current..]
                .iter_mut()
                .rfold(f32::MAX, |next_ms2, leg| leg.ease_into(next_ms2));
        }
        self.leg = self.legs[self.current];
        self.passage_end = *self.passage_from(self.last_reserved + 1).end();
        let streams = || self.passage().iter().map(|leg| leg.stream);
        let stream = streams().find(|it| matches!(it.right_of_way, RightOfWay::RoundaboutEntry(_)));
        self.stream =
            (stream.or_else(|| streams().find(|it| it.precedence() > 0))).unwrap_or(Stream::FREE);
    }

    /// Gives a new conflict area its stream. Close junctions are one to a driver, who stays a minor
    /// stream until the next storage or a roundabout's ring, and is one from the stop line on.
    fn join_stream(&mut self, index: usize) {
        let (earlier, [leg, ..]) = self.legs.split_at_mut(index) else {
            return;
        };
        let is_a_connector = |leg: &Leg| matches!(leg.role, Role::Connector { .. });
        let from = earlier
            .iter()
            .rposition(Leg::is_storage)
            .map_or(0, |it| it + 1);
        let earlier = &mut earlier[from..];
        match earlier.last().map(|it| it.stream) {
            _ if leg.is_storage() => {}
            _ if is_a_connector(leg) && !earlier.iter().any(is_a_connector) => {
                earlier.iter_mut().for_each(|it| it.stream = leg.stream);
            }
            _ if leg.stream.right_of_way == RightOfWay::Circulating => {}
            Some(before)
                if !is_a_connector(leg) || before.precedence() > leg.stream.precedence() =>
            {
                leg.stream = before;
            }
            _ => {}
        }
    }

    pub fn odometer_m(&self) -> f64 {
        self.odometer_m
    }

    pub fn route(&self) -> &Route {
        &self.route
    }

    /// The place in the route of the track that the vehicle is on.
    pub fn route_index(&self) -> usize {
        self.leg.route_index as usize
    }

    /// The rest of the route, from the track that the vehicle is on.
    pub fn tracks_ahead(&self) -> &[TrackId] {
        &self.route.tracks[self.route_index()..]
    }

    /// The leg that the vehicle's centre is on.
    pub fn leg(&self) -> &Leg {
        &self.leg
    }

    pub fn place(&self) -> Place {
        Place {
            link: self.leg.link,
            at_m: self.odometer_m - self.leg.track_start_m,
        }
    }

    /// The last leg that has been reserved: the storage link in which there is room to stand.
    pub fn storage(&self) -> &Leg {
        &self.legs[self.last_reserved]
    }

    /// The speed that the vehicle wants on that link.
    pub fn storage_ms(&self) -> f32 {
        self.storage_ms
    }

    pub fn is_in_its_storage(&self) -> bool {
        self.current == self.last_reserved
    }

    pub fn stop_line(&self) -> Place {
        Place {
            link: self.storage().link,
            at_m: self.stop_line_m - self.storage().track_start_m,
        }
    }

    /// The odometer reading at the stop line.
    pub fn stop_line_m(&self) -> f64 {
        self.stop_line_m
    }

    pub fn to_stop_line_m(&self) -> f64 {
        self.stop_line_m - self.odometer_m
    }

    /// The legs that are to be reserved next. There are none once all have been.
    pub fn passage(&self) -> &[Leg] {
        self.legs(self.next_passage())
    }

    /// The indexes of those legs.
    pub fn next_passage(&self) -> RangeInclusive<usize> {
        self.last_reserved + 1..=self.passage_end
    }

    /// The indexes of the legs from the vehicle's own up to and including the first storage link.
    pub fn present_passage(&self) -> RangeInclusive<usize> {
        self.passage_from(self.current)
    }

    fn passage_from(&self, first: usize) -> RangeInclusive<usize> {
        let storage = (first..self.legs.len()).find(|&index| self.legs[index].is_storage());
        first..=storage.unwrap_or(self.legs.len() - 1)
    }

    /// That of the next passage.
    pub fn stream(&self) -> Stream {
        self.stream
    }

    /// The passages that have been laid out whole beyond the stop line, each after the storage link
    /// that it leaves.
    pub fn passages_ahead(&self) -> impl Iterator<Item = (&Leg, &[Leg])> {
        let mut storage = self.storage();
        let passages = self.legs[self.last_reserved + 1..].split_inclusive(Leg::is_storage);
        passages.map_while(move |passage| {
            let beyond = passage.last().filter(|it| it.is_storage())?;
            Some((std::mem::replace(&mut storage, beyond), passage))
        })
    }

    pub fn legs(&self, indexes: RangeInclusive<usize>) -> &[Leg] {
        &self.legs[indexes]
    }

    /// From the vehicle's own leg, as far as they have been laid out.
    pub fn legs_ahead(&self) -> &[Leg] {
        &self.legs[self.current..]
    }

    /// From the vehicle's own leg to the stop line.
    pub fn reserved_legs(&self) -> &[Leg] {
        &self.legs[self.current..=self.last_reserved]
    }

    /// The legs that come within `reach_m` of the vehicle, behind it or ahead.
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

    /// The furthest leg that has been laid out.
    pub fn last_laid(&self) -> &Leg {
        &self.legs[self.legs.len() - 1]
    }

    pub fn goal(&self) -> Place {
        self.route.ends[1]
    }

    /// The odometer reading at the goal. It is infinite while that is far off.
    pub fn goal_m(&self) -> f64 {
        self.goal_m
    }

    /// Whether the vehicle slows down at its goal, or drives on off the map.
    pub fn parks(&self) -> bool {
        self.parks
    }

    pub fn is_fully_reserved(&self) -> bool {
        self.last_reserved + 1 == self.legs.len()
    }

    /// The odometer reading up to which the vehicle may go without another reservation.
    pub fn limit_m(&self) -> f64 {
        if self.is_fully_reserved() {
            self.goal_m
        } else {
            self.stop_line_m
        }
    }

    pub fn has_arrived(&self) -> bool {
        self.is_fully_reserved() && self.odometer_m >= self.goal_m
    }

    /// The point of the route at an odometer reading.
    pub fn vertex(&self, network: &Network, mode: Mode, odometer_m: f64) -> Vertex {
        let first = (0..=self.current).rfind(|&index| self.legs[index].from_m <= odometer_m);
        let leg = self.legs[first.unwrap_or(0)..]
            .iter()
            .find(|leg| odometer_m <= leg.to_m)
            .unwrap_or(self.last_laid());
        network
            .track_of(leg.link)
            .path_for(mode)
            .at(odometer_m - leg.track_start_m)
    }
}
