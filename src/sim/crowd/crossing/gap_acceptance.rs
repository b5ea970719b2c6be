//! Whether a walker sets out over a street mid-block: between vehicles by one of Applegate's five
//! routes (6.3), or in a hurry by Fu's plan.

use glam::Vec2;

use crate::geometry::Point;
use crate::network::Cut;
use crate::sim::crowd::itinerary::{Crossing, Tracker};
use crate::sim::crowd::walker::Walker;
use crate::sim::models::velocity_intervals::{Obstacle, Plan, Task};
use crate::sim::reservations::Yield;

/// So many routes are tried, each less slanting than the one before. The last goes straight over.
const ROUTES: u8 = 5;
/// The first reaches this many times the street's width further along it.
const SLANT: f32 = 1.2;
/// A slant ends at least this far before the next crossing.
const BEFORE_A_KERB_M: f32 = 1.0;
/// It ends at least this far before the next bend of the pavement.
const BEFORE_A_BEND_M: f32 = 0.1;

/// The time that it takes a walker to get going.
const START_UP_S: f64 = 1.0;
/// After waiting this long, any gap in which drivers can stop will do.
const BOLD_S: f64 = 30.0;

/// Fu's acceleration.
pub const HURRYING_MS2: f64 = 1.2;
/// Someone in a hurry passes this long before or after a vehicle.
const MARGIN_S: f64 = 0.4;
/// They do not set out on a plan that loses more time than this.
const MOST_LOST_S: f64 = 4.0;
/// The direction of a crossing is that this far past its kerb.
const PAST_THE_KERB_M: f32 = 0.1;

/// A straight line over the street.
pub struct Route {
    /// The index of the waypoint on the far kerb.
    far_kerb: usize,
    /// From the itinerary's origin.
    places: [Vec2; 2],
    pub z_m: f32,
    /// The odometer readings at its ends.
    span_m: [f32; 2],
}

impl Route {
    /// Those that a walker may take over the next crossing, best first.
    pub fn numbers(walker: &Walker) -> std::ops::Range<u8> {
        if walker.person().is_hurried {
            ROUTES - 1..ROUTES
        } else {
            0..ROUTES
        }
    }

    pub fn new(tracker: &Tracker, number: u8) -> Option<Self> {
        let itinerary = tracker.itinerary();
        let &Crossing { from_m, to_m, .. } = tracker.next_crossing()?;
        let start = itinerary
            .waypoints
            .iter()
            .rposition(|it| it.along_m <= from_m)?;
        let kerb = itinerary.waypoints[start];
        let opposite = itinerary.waypoints.get(start + 1)?;
        // A slant ends on the same stretch of the far pavement.
        let next_kerb_m = tracker.following_kerb_m() - BEFORE_A_KERB_M;
        let room_m = itinerary
            .waypoints
            .get(start + 2)
            .filter(|_| !opposite.way.is_open())
            .map_or(0.0, |bend| {
                (bend.along_m - BEFORE_A_BEND_M).min(next_kerb_m) - to_m
            })
            .clamp(0.0, SLANT * (to_m - from_m));
        let end_m = to_m + room_m * f32::from(ROUTES - 1 - number) / f32::from(ROUTES - 1);
        Some(Self {
            far_kerb: start + 1,
            places: [kerb.place, itinerary.at(start, end_m).0],
            z_m: kerb.z_m,
            span_m: [from_m, end_m],
        })
    }

    pub fn ends(&self, tracker: &Tracker) -> [Point; 2] {
        self.places.map(|it| tracker.itinerary().point(it))
    }

    fn length_m(&self) -> f64 {
        self.places[0].distance(self.places[1]).into()
    }

    /// The odometer reading at a share of the way over.
    pub fn along_m(&self, share: f64) -> f64 {
        let [from_m, to_m] = self.span_m;
        f64::from(from_m) + f64::from(to_m - from_m) * share
    }

    /// Makes it part of the itinerary.
    pub fn take(&self, tracker: &mut Tracker) {
        tracker.slant_crossing(self.far_kerb, self.places[1], self.span_m[1]);
    }
}

/// A vehicle that has yet to pass a route.
pub struct Approach {
    /// Which of the route's cuts through the lanes it comes to.
    pub cut: usize,
    /// What the walker owes it if it goes first.
    pub duty: Yield,
    /// In how long it will be in the way.
    pub arrives_s: f64,
    /// In how long it will be past.
    pub clears_s: f64,
    pub can_stop: bool,
    pub is_queueing: bool,
}

/// The traffic that a route meets.
pub struct StreetTraffic<'a> {
    pub route: &'a Route,
    pub cuts: &'a [Cut],
    /// Lane by lane, each in the order in which they come.
    pub approaches: &'a [Approach],
}

impl StreetTraffic<'_> {
    /// Whether a walker can go before all of it.
    pub fn has_a_gap_for(&self, walker: &Walker) -> bool {
        let person = walker.person();
        let is_bold = walker.crossing().waited_s() > BOLD_S;
        let critical_gap_s = |it: &Approach| {
            let distance_m = self.cuts[it.cut].shares[1] * self.route.length_m();
            person.caution * (START_UP_S + distance_m / f64::from(person.cruising_ms))
        };
        self.approaches.iter().all(|it| {
            it.can_stop && (it.is_queueing || is_bold || it.arrives_s > critical_gap_s(it))
        })
    }

    /// The quickest way through it for someone in a hurry.
    pub fn plan_for(&self, walker: &Walker) -> Option<Plan> {
        let tracker = walker.tracker();
        let length_m = self.route.length_m();
        let top_ms = f64::from(walker.person().cruising_ms);
        let (_, across) = tracker.at(tracker.limit_m() + PAST_THE_KERB_M);
        let across_ms = f64::from(walker.velocity().dot(across));
        let task = Task {
            length_m,
            speeds_ms: [across_ms.clamp(0.0, top_ms), top_ms / 2.0],
            top_ms,
            acceleration_ms2: HURRYING_MS2,
        };
        let blocked = |it: &Approach| {
            // A driver who could not stop is never cut in front of.
            let from_s = if it.can_stop {
                it.arrives_s - MARGIN_S
            } else {
                0.0
            };
            Obstacle {
                span_m: self.cuts[it.cut].shares.map(|share| share * length_m),
                span_s: [from_s, it.clears_s + MARGIN_S],
            }
        };
        Plan::new(task, self.approaches.iter().map(blocked).collect())
    }

    /// Says of each vehicle whether it goes first, if a plan is worth setting out on.
    pub fn order_under(&self, plan: &Plan) -> Option<Vec<bool>> {
        let goes_first: Vec<bool> = plan
            .obstacles
            .iter()
            .map(|it| plan.at(it.span_s[0].max(0.0))[0] < it.span_m[1] - 1e-3)
            .collect();
        // No vehicle can go first if the one ahead of it in its lane waits.
        let is_in_turn = (1..self.approaches.len()).all(|at| {
            self.approaches[at].cut != self.approaches[at - 1].cut
                || goes_first[at - 1]
                || !goes_first[at]
        });
        let free_s = Plan::new(plan.task, Vec::new())?.duration_s;
        (is_in_turn && plan.duration_s < free_s + MOST_LOST_S).then_some(goes_first)
    }
}
