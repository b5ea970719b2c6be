//! Cuts out the detours in which a walk goes out and comes straight back, as mapped paths often do
//! at a junction. Two streams would cross twice within a few steps there, and lock.

use super::waypoints::{Crossing, CrossingKind, Itinerary, SAME_M, Waypoint};

/// A longer detour is walked as it is.
const LONGEST_DETOUR_M: f32 = 8.0;
/// A shortcut saves at least this much.
const LEAST_SAVING_M: f32 = 0.8;
/// Its ends differ in height by less than this.
const MOST_RISE_M: f32 = 0.5;
/// Its ends are nearer than this share of their slacks together, so it covers no new ground.
const REACH_SHARE: f32 = 0.85;

impl Itinerary {
    pub(super) fn take_shortcuts(&mut self) {
        for index in 0..self.crossings.len() {
            let Crossing { from_m, to_m, .. } = self.crossings[index];
            if to_m - from_m < LONGEST_DETOUR_M {
                self.split_at(from_m);
                self.split_at(to_m);
            }
        }
        let mut from = 0;
        while from + 2 < self.waypoints.len() {
            if let Some(to) = self.shortcut_from(from) {
                self.go_straight(from, to);
            }
            from += 1;
        }
    }

    /// Makes sure that a path has a waypoint at this distance.
    fn split_at(&mut self, along_m: f32) {
        let after = self
            .waypoints
            .partition_point(|it| it.along_m < along_m - SAME_M);
        if let Some(before) = after.checked_sub(1)
            && let Some(&[from, to]) = self.waypoints.get(before..=after)
            && to.along_m > along_m + SAME_M
            && !from.way.is_open()
        {
            let share = (along_m - from.along_m) / (to.along_m - from.along_m);
            let between = Waypoint {
                place: from.place.lerp(to.place, share),
                z_m: from.z_m + (to.z_m - from.z_m) * share,
                along_m,
                ..from
            };
            self.waypoints.insert(after, between);
        }
    }

    /// The last waypoint that it pays to go to directly.
    fn shortcut_from(&self, from: usize) -> Option<usize> {
        let start = self.waypoints[from];
        let own_m = start.way.slack_m()?;
        let mut found = None;
        for (to, [before, end]) in (from + 1..).zip(self.waypoints[from..].array_windows()) {
            let is_near = end.along_m < start.along_m + LONGEST_DETOUR_M;
            let Some(other_m) = before.way.slack_m().filter(|_| is_near) else {
                break;
            };
            let apart_m = start.place.distance(end.place);
            let is_a_detour = apart_m < REACH_SHARE * 2.0 * own_m.min(other_m)
                && end.along_m - start.along_m > apart_m + LEAST_SAVING_M
                && (end.z_m - start.z_m).abs() < MOST_RISE_M;
            // A crossing is left out whole or not at all.
            let is_split = |crossing: &Crossing| {
                [start.along_m, end.along_m]
                    .iter()
                    .any(|&at_m| crossing.from_m + SAME_M < at_m && at_m < crossing.to_m - SAME_M)
            };
            if is_a_detour && !self.crossings.iter().any(is_split) {
                found = Some(to);
            }
        }
        found
    }

    fn go_straight(&mut self, from: usize, to: usize) {
        let start = self.waypoints[from];
        let end = self.waypoints[to];
        let saved_m = end.along_m - start.along_m - start.place.distance(end.place);
        self.waypoints.drain(from + 1..to);
        for waypoint in &mut self.waypoints[from + 1..] {
            waypoint.along_m -= saved_m;
        }
        let is_beyond = |it: &Crossing| it.to_m > end.along_m + SAME_M;
        self.crossings
            .retain(|it| it.from_m < start.along_m - SAME_M || is_beyond(it));
        for crossing in self.crossings.iter_mut().filter(|it| is_beyond(it)) {
            crossing.from_m -= saved_m;
            crossing.to_m -= saved_m;
            if let CrossingKind::ConflictAreas(links) = &mut crossing.kind {
                for (_, track_start_m) in links {
                    *track_start_m -= saved_m;
                }
            }
        }
    }
}
