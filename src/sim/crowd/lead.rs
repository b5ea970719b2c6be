//! Keeps a walker's place on their itinerary up to date, and gives the place to head for.
//!
//! On a path, a walker pulls a point along its line as if on a lead. That point waits at the kerb
//! until the way is granted, and the lead keeps the body within the band that conflicts were
//! computed for.

use glam::Vec2;

use super::itinerary::Way;
use super::walker::{AIM_M, Lead, Walker};

/// A part of the path that is near, and this much further along it, lies beyond a hairpin.
const HAIRPIN_M: f32 = 0.3;

/// A goal in the open is reached from this far.
const GOAL_M: f32 = 0.3;
const RIDERS_GOAL_M: f32 = 1.0;

/// From this near, a rider makes straight for the start of a lane.
const DOCKING_M: f32 = 4.5;

/// In the open, a walker heads for the corner after the next once they can keep this far from the
/// walls, or the second figure if they are near the first.
const BERTH_M: [f64; 2] = [0.27, 0.11];

impl Walker {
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
                let there = self.itinerary.point(waypoints[at].place);
                // A rider's berth is wide, and a goal may lie within it.
                let berth_m = if self.mount.is_some() {
                    berth_m.min(ground.clearance_m(there) - 0.01)
                } else {
                    berth_m
                };
                ground.is_clear(
                    [position, there],
                    berth_m.min(ground.clearance_m(position) - 0.01),
                )
            });
            let left_m = next.place.distance(self.place);
            let docks = self
                .mount
                .as_ref()
                .is_some_and(|it| it.saddle.dock.is_some());
            let (berths_m, goal_m) = self.mount.as_ref().map_or((BERTH_M, GOAL_M), |it| {
                (
                    [it.saddle.clearances_m[0] - 0.05, 0.2],
                    if docks { 0.0 } else { RIDERS_GOAL_M },
                )
            });
            let is_past = waypoints
                .get(self.leg + 2)
                .is_some_and(|after| (after.place - next.place).dot(self.place - next.place) > 0.0);
            self.reading_m = (next.reading_m - left_m).min(self.range_m[1]);
            match next.way {
                _ if self.leg + 2 == count && left_m < goal_m => self.has_arrived = true,
                Way::Path { slack_m, .. } if left_m < slack_m - 0.05 => {
                    (self.leg, self.reading_m, self.range_m[0]) =
                        (self.leg + 1, next.reading_m, next.reading_m)
                }
                _ if docks
                    && self.leg + 2 < count
                    && self.itinerary.last().place.distance(self.place) < DOCKING_M =>
                {
                    self.leg = count - 2
                }
                // The last corner before a lane lines the rider up with it.
                Way::Open(_)
                    if self.leg + 2 < count
                        && (!docks || self.leg + 3 < count)
                        && (left_m < 0.05
                            || (looks_about || left_m < 0.6)
                                && sees(
                                    self.leg + 2,
                                    berths_m[usize::from(left_m < 0.6 || is_past)],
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

    /// To the point of the path near by whose slack leaves the most room. Where the path doubles
    /// back, a walker who `leaps` takes the furthest part that holds them, and does not go back.
    pub(super) fn pull_the_lead(&mut self, leaps: bool) {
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
            // Where two hold the walker, the later is taken as soon as it holds them as well as a
            // narrow path does.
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
}
