//! Keeps a traveller's place on their itinerary up to date, and gives the place to head for.
//!
//! On a path, the traveller pulls an anchor along its line by a tether. The anchor waits at the
//! kerb until the crossing is reserved, and the tether keeps the body within the band that
//! conflicts were computed for.

use glam::Vec2;

use super::ride_plan::RidePlan;
use super::waypoints::{Crossing, Itinerary, Way, Waypoint, length_m};
use crate::geometry::Point;
use crate::network::{Ground, WALKER_SLACK_M};

/// The aim is this far ahead along a path, and further by the path's slack.
const AIM_M: f32 = 1.3;
/// The aim lies this far beyond the end of a path, or the end would never quite be reached.
const OVERSHOOT_M: f32 = 0.3;
/// One is held once the aim is this near to the furthest that one may go.
const HELD_M: f32 = 0.7;

/// The anchor is looked for this much further than the aim, ahead and behind.
const SEARCH_MARGIN_M: f32 = 1.0;
/// Of two legs that both hold a traveller well, the nearer wins by this weight on its distance.
const NEARNESS_WEIGHT: f32 = 0.1;
/// A part of the path that is near, and this much further along it, lies beyond a hairpin.
const HAIRPIN_M: f32 = 0.3;
/// A hairpin is cut after this long without progress.
const CUTTING_S: f32 = 0.3;
/// It is also cut if the square of the distance to the aim is less than this.
const NEAR_AIM_M2: f32 = 0.5;

/// The end of a path is reached from this far.
const PATH_END_M: f32 = 0.1;
/// A path may be left for open ground from this far before its end.
const LEAVING_PATH_M: f32 = 1.0;
/// The ground must then have this much room round the traveller.
const LEAVING_CLEARANCE_M: f64 = 0.26;
/// A path is joined from open ground once one is this far within its slack.
const JOINING_PATH_M: f32 = 0.05;

/// A walker reaches a goal in the open from this far.
const GOAL_M: f32 = 0.3;
/// A rider does from this far.
const RIDERS_GOAL_M: f32 = 1.0;
/// From this near, a rider makes straight for the start of a lane.
const LANE_ENTRY_M: f32 = 4.5;

/// In the open, a walker heads for the corner after the next once they can keep this far from the
/// walls.
const CLEARANCE_M: f64 = 0.27;
/// They make do with this when near the next corner or past it.
const TIGHT_CLEARANCE_M: f64 = 0.11;
/// A rider keeps this much less from the walls than their route does.
const RIDERS_TOLERANCE_M: f64 = 0.05;
/// A rider makes do with this when near the next corner or past it.
const RIDERS_TIGHT_CLEARANCE_M: f64 = 0.2;
/// A line of sight needs this much less clearance than its ends have.
const SIGHT_TOLERANCE_M: f64 = 0.01;
/// A corner is near from this far.
const NEAR_CORNER_M: f32 = 0.6;
/// From this far it has been reached, whatever is in sight.
const AT_CORNER_M: f32 = 0.05;

/// One is lost after this long without progress, if the next waypoint is out of sight.
const LOST_S: f32 = 0.5;
/// That line of sight may pass this near to a wall.
const GLIMPSE_M: f64 = 0.02;

/// The fastest that a body's height follows that of the way.
const CLIMBING_MS: f32 = 3.0;

/// A slanting crossing is straightened only if this much is left of it, along and across the street.
const LEAST_SLANT_M: f32 = 1.0;
/// The way along the far pavement then counts as this long.
const PAVEMENT_LEG_M: f32 = 0.5;

/// What the tracker must know of the traveller in one step.
pub struct Tracking<'a> {
    /// Whether they see what has come into view in the open, which is costly.
    pub looks_about: bool,
    /// How long they have made no progress.
    pub stalled_s: f32,
    /// The place that they headed for.
    pub aim: Vec2,
    /// Whether they have asked for the next crossing.
    pub is_at_a_crossing: bool,
    pub ride: Option<&'a RidePlan>,
}

/// On a path, a body stays within `slack_m` of `anchor`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tether {
    pub anchor: Vec2,
    pub slack_m: f32,
}

/// An itinerary, and where on it a traveller is.
#[derive(Clone, Debug)]
pub struct Tracker {
    itinerary: Itinerary,
    /// From the itinerary's origin.
    place: Vec2,
    z_m: f32,
    /// The waypoint that has last been passed.
    leg: usize,
    tether: Tether,
    /// The distance along the itinerary.
    odometer_m: f32,
    /// The least odometer reading, so that nobody steps back into a road.
    floor_m: f32,
    /// The greatest, so that nobody steps into the next road without a reservation.
    limit_m: f32,
    /// The first of the itinerary's crossings that is not behind.
    crossing: usize,
    /// No wall is nearer than this.
    wall_free_m: f32,
    /// Whether they have been pushed out of sight of their way.
    is_lost: bool,
    has_arrived: bool,
}

impl Tracker {
    pub fn new(itinerary: Itinerary, position: Point) -> Self {
        let mut tracker = Self {
            place: itinerary.place(position),
            z_m: itinerary.waypoints[0].z_m,
            itinerary,
            leg: 0,
            tether: Tether::default(),
            odometer_m: 0.0,
            floor_m: 0.0,
            limit_m: 0.0,
            crossing: 0,
            wall_free_m: 0.0,
            is_lost: false,
            has_arrived: false,
        };
        tracker.begin();
        tracker
    }

    /// Carries on by another itinerary, which starts where the traveller stands.
    pub fn divert(&mut self, itinerary: Itinerary) {
        self.place = itinerary.place(self.position());
        self.itinerary = itinerary;
        self.begin();
    }

    fn begin(&mut self) {
        self.leg = 0;
        self.odometer_m = 0.0;
        self.floor_m = 0.0;
        self.crossing = 0;
        self.wall_free_m = 0.0;
        self.is_lost = false;
        self.stop_at_the_kerb();
        self.pull_the_anchor(false);
    }

    pub fn itinerary(&self) -> &Itinerary {
        &self.itinerary
    }

    pub fn place(&self) -> Vec2 {
        self.place
    }

    pub fn position(&self) -> Point {
        self.itinerary.point(self.place)
    }

    pub fn z_m(&self) -> f32 {
        self.z_m
    }

    pub fn leg(&self) -> usize {
        self.leg
    }

    pub fn tether(&self) -> Tether {
        self.tether
    }

    pub fn odometer_m(&self) -> f32 {
        self.odometer_m
    }

    pub fn limit_m(&self) -> f32 {
        self.limit_m
    }

    /// The odometer readings that may be taken, within a distance of the present one.
    pub fn range_m(&self, within_m: f32) -> [f32; 2] {
        [
            self.floor_m.max(self.odometer_m - within_m),
            self.limit_m.min(self.odometer_m + within_m),
        ]
    }

    pub fn is_lost(&self) -> bool {
        self.is_lost
    }

    pub fn has_arrived(&self) -> bool {
        self.has_arrived
    }

    pub fn last_waypoint(&self) -> &Waypoint {
        &self.itinerary.waypoints[self.leg]
    }

    pub fn next_waypoint(&self) -> &Waypoint {
        &self.itinerary.waypoints[self.leg + 1]
    }

    pub fn way(&self) -> Way {
        self.last_waypoint().way
    }

    /// `None` on a path.
    pub fn ground(&self) -> Option<&Ground> {
        self.itinerary.ground(self.way())
    }

    pub fn is_in_the_open(&self) -> bool {
        self.way().is_open()
    }

    /// The place and the direction of the itinerary at an odometer reading that is not behind.
    pub fn at(&self, along_m: f32) -> (Vec2, Vec2) {
        self.itinerary.at(self.leg, along_m)
    }

    pub fn next_crossing(&self) -> Option<&Crossing> {
        self.itinerary.crossings.get(self.crossing)
    }

    /// Where the crossing after the next begins, or infinity.
    pub fn following_kerb_m(&self) -> f32 {
        let following = self.itinerary.crossings.get(self.crossing + 1);
        following.map_or(f32::INFINITY, |it| it.from_m)
    }

    /// Whether they have been let on to the next crossing, and have stepped on to it.
    pub fn is_past_the_kerb(&self) -> bool {
        self.next_crossing()
            .is_some_and(|it| self.odometer_m > it.from_m && self.limit_m > it.from_m)
    }

    /// Whether they must wait, at a kerb or between two lanes.
    pub fn is_held(&self) -> bool {
        self.limit_m < self.odometer_m + AIM_M + HELD_M
    }

    pub fn may_have_walls_within(&self, distance_m: f32) -> bool {
        self.wall_free_m <= distance_m
    }

    /// Spares the search for walls until this distance has been used up.
    pub fn note_nearest_wall(&mut self, distance_m: f32) {
        self.wall_free_m = distance_m;
    }

    pub fn stop_at_the_kerb(&mut self) {
        self.limit_m = self.next_crossing().map_or(f32::INFINITY, |it| it.from_m);
    }

    pub fn allow_up_to(&mut self, limit_m: f32) {
        self.limit_m = limit_m;
    }

    /// Puts the next crossing behind, for good.
    pub fn finish_crossing(&mut self) {
        if let Some(crossing) = self.next_crossing() {
            self.floor_m = crossing.to_m;
        }
        self.crossing += 1;
        self.stop_at_the_kerb();
    }

    /// For one who is lost, but has found no other way.
    pub fn keep_trying(&mut self) {
        self.is_lost = false;
    }

    /// For one whose way an edit has raised or lowered.
    pub fn lift_to(&mut self, z_m: f32) {
        self.z_m = z_m;
    }

    /// Moves the far kerb of the next crossing, which is the waypoint `index`, along the pavement.
    pub fn slant_crossing(&mut self, index: usize, place: Vec2, along_m: f32) {
        let far_kerb = &mut self.itinerary.waypoints[index];
        far_kerb.place = place;
        far_kerb.along_m = along_m;
        self.itinerary.crossings[self.crossing].to_m = along_m;
    }

    /// Bends what is left of a slanting crossing straight over a street that runs along `street`.
    /// The odometer still counts the way across, so what vehicles owe the walker holds.
    pub fn straighten_crossing(&mut self, street: Vec2) {
        let from = *self.last_waypoint();
        let to = *self.next_waypoint();
        let anchor = self.tether.anchor;
        let foot = to.place - street * street.dot(to.place - anchor);
        if foot.distance(to.place) > LEAST_SLANT_M && self.odometer_m < to.along_m - LEAST_SLANT_M {
            let here = Waypoint {
                place: anchor,
                along_m: self.odometer_m,
                ..from
            };
            let opposite = Waypoint {
                place: foot,
                along_m: to.along_m - PAVEMENT_LEG_M,
                ..from
            };
            self.leg += 1;
            self.itinerary
                .waypoints
                .splice(self.leg..self.leg, [here, opposite]);
        }
    }

    /// The place to head for. On a path it lies to the left by `left_share` of the slack.
    pub fn aim(&self, left_share: f32) -> Vec2 {
        let legs = &self.itinerary.waypoints[self.leg..];
        if legs[0].way.is_open() {
            return legs[1].place;
        }
        let wanted_m = self.odometer_m + AIM_M + self.tether.slack_m;
        let end_m = legs
            .iter()
            .take_while(|it| it.along_m < wanted_m)
            .find(|it| it.way.is_open())
            .map_or(self.itinerary.last().along_m, |it| it.along_m);
        let aim_m = wanted_m.min(end_m).min(self.limit_m);
        let (place, along) = self.at(aim_m);
        if aim_m == end_m && end_m < self.limit_m {
            let beyond_m = if self.odometer_m < end_m {
                OVERSHOOT_M
            } else {
                0.0
            };
            return place + along * beyond_m;
        }
        let slack_m = legs
            .iter()
            .take_while(|it| it.along_m <= aim_m)
            .filter_map(|it| it.way.slack_m())
            .fold(self.tether.slack_m, f32::min);
        place + along.perp() * left_share * slack_m
    }

    /// Moves the traveller, and finds where on the itinerary that leaves them.
    pub fn advance(&mut self, velocity: Vec2, step_s: f32, tracking: &Tracking) {
        self.place += velocity * step_s;
        self.wall_free_m -= velocity.length() * step_s;
        self.track_in_the_open(tracking);
        if !self.is_in_the_open() {
            self.track_on_the_path(tracking);
        }
        let most_m = CLIMBING_MS * step_s;
        self.z_m += (self.height_of_the_way_m() - self.z_m).clamp(-most_m, most_m);
    }

    fn track_in_the_open(&mut self, tracking: &Tracking) {
        let Some(ground) = self.itinerary.ground(self.way()) else {
            return;
        };
        let next = *self.next_waypoint();
        let left_m = next.place.distance(self.place);
        let last_leg = self.itinerary.waypoints.len() - 2;
        let ends_at_a_lane = tracking.ride.is_some_and(|it| it.lane_entry.is_some());
        let goal_m = match tracking.ride {
            None => GOAL_M,
            Some(_) if ends_at_a_lane => 0.0,
            Some(_) => RIDERS_GOAL_M,
        };
        self.odometer_m = (next.along_m - left_m).min(self.limit_m);
        if self.leg == last_leg && left_m < goal_m {
            self.has_arrived = true;
        } else if next
            .way
            .slack_m()
            .is_some_and(|it| left_m < it - JOINING_PATH_M)
        {
            self.leg += 1;
            self.odometer_m = next.along_m;
            self.floor_m = next.along_m;
        } else if ends_at_a_lane
            && self.leg < last_leg
            && self.itinerary.last().place.distance(self.place) < LANE_ENTRY_M
        {
            self.leg = last_leg;
        } else if next.way.is_open()
            // The last corner before a lane lines the rider up with it, and is not cut.
            && self.leg + usize::from(ends_at_a_lane) < last_leg
            && self.has_rounded_the_corner(ground, left_m, tracking)
        {
            self.leg += 1;
        } else {
            self.is_lost = tracking.looks_about
                && tracking.stalled_s > LOST_S
                && !self.sees(ground, next.place, GLIMPSE_M, tracking);
        }
    }

    /// Whether they can head for the waypoint after the next, which is `left_m` away.
    fn has_rounded_the_corner(&self, ground: &Ground, left_m: f32, tracking: &Tracking) -> bool {
        if left_m < AT_CORNER_M {
            return true;
        }
        let is_near = left_m < NEAR_CORNER_M;
        if !tracking.looks_about && !is_near {
            return false;
        }
        let corner = self.next_waypoint().place;
        let after = self.itinerary.waypoints[self.leg + 2].place;
        let is_tight = is_near || (after - corner).dot(self.place - corner) > 0.0;
        let clearance_m = match tracking.ride {
            None if is_tight => TIGHT_CLEARANCE_M,
            None => CLEARANCE_M,
            Some(_) if is_tight => RIDERS_TIGHT_CLEARANCE_M,
            Some(ride) => ride.wall_clearance_m - RIDERS_TOLERANCE_M,
        };
        self.sees(ground, after, clearance_m, tracking)
    }

    fn sees(
        &self,
        ground: &Ground,
        place: Vec2,
        mut clearance_m: f64,
        tracking: &Tracking,
    ) -> bool {
        let here = self.position();
        let there = self.itinerary.point(place);
        if tracking.ride.is_some() {
            // A rider's clearance is wide, and a goal may be nearer than that to a wall.
            clearance_m = clearance_m.min(ground.clearance_m(there) - SIGHT_TOLERANCE_M);
        }
        clearance_m = clearance_m.min(ground.clearance_m(here) - SIGHT_TOLERANCE_M);
        ground.is_clear([here, there], clearance_m)
    }

    fn track_on_the_path(&mut self, tracking: &Tracking) {
        let cuts_hairpins = tracking.looks_about && tracking.stalled_s > CUTTING_S
            || tracking.aim.distance_squared(self.place) < NEAR_AIM_M2 && !self.is_held();
        self.pull_the_anchor(cuts_hairpins);
        if tracking.is_at_a_crossing && self.is_past_the_kerb() {
            self.floor_m = self.odometer_m;
        }
        let next = *self.next_waypoint();
        let has_room = |ground: &Ground| {
            next.place.distance(self.place) < PATH_END_M
                || ground.holds(self.position(), LEAVING_CLEARANCE_M)
        };
        if self.leg + 2 == self.itinerary.waypoints.len() {
            self.has_arrived = self.odometer_m > next.along_m - PATH_END_M;
        } else if self
            .next_crossing()
            .is_none_or(|it| it.from_m >= next.along_m)
            && self.odometer_m > next.along_m - LEAVING_PATH_M
            && self.itinerary.ground(next.way).is_some_and(has_room)
        {
            self.leg += 1;
            self.wall_free_m = 0.0;
        }
    }

    /// Moves the anchor to the point of the path near by whose slack leaves the most room. Where
    /// the path doubles back, one who `cuts_hairpins` takes the furthest part that holds them, and
    /// does not go back.
    fn pull_the_anchor(&mut self, cuts_hairpins: bool) {
        let [least_m, most_m] = self.range_m(AIM_M + self.tether.slack_m + SEARCH_MARGIN_M);
        let waypoints = &self.itinerary.waypoints;
        let legs_behind = waypoints[..=self.leg]
            .array_windows()
            .rev()
            .take_while(|[from, to]| to.along_m > least_m && !from.way.is_open())
            .count();
        let first = self.leg - legs_behind;
        let legs = (first..)
            .zip(waypoints[first..].array_windows())
            .take_while(|(leg, [from, _])| *leg == first || from.along_m < most_m);
        let before_m = self.odometer_m;
        let mut best_m = f32::INFINITY;
        for (leg, [from, to]) in legs {
            let Some(slack_m) = from.way.slack_m() else {
                break;
            };
            let along = to.place - from.place;
            let length_m = length_m(from, to);
            let nearest = (self.place - from.place).dot(along) / along.length_squared().max(1e-9);
            let along_m = (from.along_m + length_m * nearest)
                .max(least_m)
                .min(most_m)
                .clamp(from.along_m, to.along_m.max(from.along_m));
            let anchor = from.place + along * (along_m - from.along_m) / length_m;
            let off_m = anchor.distance(self.place);
            // Where two hold the walker, the later is taken as soon as it holds them as well as a
            // narrow path does.
            let beyond_m = (off_m - slack_m).max(-WALKER_SLACK_M as f32 + off_m * NEARNESS_WEIGHT);
            let is_cut = cuts_hairpins && along_m > before_m + HAIRPIN_M && off_m < slack_m;
            if is_cut {
                self.floor_m = from.along_m.max(self.floor_m);
            }
            if beyond_m <= best_m || is_cut {
                best_m = beyond_m;
                self.leg = leg;
                self.odometer_m = along_m;
                self.tether = Tether { anchor, slack_m };
            }
        }
        let Tether { anchor, slack_m } = self.tether;
        let reach_m = if best_m.is_finite() {
            slack_m
        } else {
            f32::MAX
        };
        self.place = anchor + (self.place - anchor).clamp_length_max(reach_m);
    }

    fn height_of_the_way_m(&self) -> f32 {
        if let Some(ground) = self.ground() {
            return ground.height_m(self.position()) as f32;
        }
        let from = self.last_waypoint();
        let to = self.next_waypoint();
        from.z_m + (to.z_m - from.z_m) * (self.odometer_m - from.along_m) / length_m(from, to)
    }
}
