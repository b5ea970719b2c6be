//! Cuts out the places where a walk goes out and comes straight back, as mapped paths often do at a
//! junction. Two streams would cross twice within a few steps there, and lock.

use super::itinerary::{Itinerary, Over, Way, Waypoint};

/// A spur is no longer than this, and cutting it saves at least the second figure.
const LONGEST_M: f32 = 8.0;
const WORTH_M: f32 = 0.8;

/// Its ends are nearer than this share of their slacks together, so the way between is no new
/// ground.
const REACH_SHARE: f32 = 0.85;

const SAME_M: f32 = 0.01;

impl Itinerary {
    pub(super) fn cut_spurs(&mut self) {
        for index in 0..self.crossings.len() {
            let span_m = self.crossings[index].span_m;
            if span_m[1] - span_m[0] < LONGEST_M {
                span_m
                    .into_iter()
                    .for_each(|reading_m| self.split_at(reading_m));
            }
        }
        let mut from = 0;
        while from + 2 < self.waypoints.len() {
            if let Some(to) = self.spur_from(from) {
                self.go_straight([from, to]);
            }
            from += 1;
        }
    }

    fn split_at(&mut self, reading_m: f32) {
        let after = self
            .waypoints
            .partition_point(|it| it.reading_m < reading_m - SAME_M);
        if let Some(&[from, to]) = after
            .checked_sub(1)
            .and_then(|before| self.waypoints.get(before..=after))
            && to.reading_m > reading_m + SAME_M
            && matches!(from.way, Way::Path { .. })
        {
            let share = (reading_m - from.reading_m) / (to.reading_m - from.reading_m);
            self.waypoints.insert(
                after,
                Waypoint {
                    place: from.place.lerp(to.place, share),
                    z_m: from.z_m + (to.z_m - from.z_m) * share,
                    reading_m,
                    ..from
                },
            );
        }
    }

    /// The last waypoint that can be gone to directly.
    fn spur_from(&self, from: usize) -> Option<usize> {
        let start = self.waypoints[from];
        let slack_m = |it: &Waypoint| match it.way {
            Way::Path { slack_m, .. } => Some(slack_m),
            Way::Open(_) => None,
        };
        let (own_m, mut found) = (slack_m(&start)?, None);
        for (to, [before, end]) in (from + 1..).zip(self.waypoints[from..].array_windows()) {
            let Some(other_m) =
                slack_m(before).filter(|_| end.reading_m < start.reading_m + LONGEST_M)
            else {
                break;
            };
            let apart_m = start.place.distance(end.place);
            let is_a_spur = apart_m < REACH_SHARE * 2.0 * own_m.min(other_m)
                && end.reading_m - start.reading_m > apart_m + WORTH_M
                && (end.z_m - start.z_m).abs() < 0.5;
            // A crossing is left out whole or not at all.
            let splits = |[a_m, b_m]: [f32; 2]| {
                [start, *end]
                    .iter()
                    .any(|it| a_m + SAME_M < it.reading_m && it.reading_m < b_m - SAME_M)
            };
            if is_a_spur && !self.crossings.iter().any(|it| splits(it.span_m)) {
                found = Some(to);
            }
        }
        found
    }

    fn go_straight(&mut self, [from, to]: [usize; 2]) {
        let (start, end) = (self.waypoints[from], self.waypoints[to]);
        let saved_m = end.reading_m - start.reading_m - start.place.distance(end.place);
        self.waypoints.drain(from + 1..to);
        self.waypoints[from + 1..]
            .iter_mut()
            .for_each(|it| it.reading_m -= saved_m);
        self.crossings.retain(|it| {
            it.span_m[0] < start.reading_m - SAME_M || it.span_m[1] > end.reading_m + SAME_M
        });
        for crossing in self
            .crossings
            .iter_mut()
            .filter(|it| it.span_m[1] > end.reading_m + SAME_M)
        {
            crossing.span_m = crossing.span_m.map(|it| it - saved_m);
            if let Over::Zones(links) = &mut crossing.over {
                links.iter_mut().for_each(|link| link.1 -= saved_m);
            }
        }
    }
}
